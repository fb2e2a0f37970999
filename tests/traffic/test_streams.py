"""Events, sorting and the cycles of a stream."""

import numpy as np
import pytest
import rainflow

from tests.traffic.lines import midspan_moment
from tests.traffic.streams import BEAM, MIDSPAN, busy_stream, case, saved
from tests.traffic.test_effects import assert_scan_is_bounded_and_close
from vbi.analysis.sites import load_effects, prepare_site
from vbi.errors import InputError
from vbi.runner import prepare_case
from vbi.traffic import events, spool
from vbi.traffic.events import arrange, lane_overlaps, side_by_side_groups
from vbi.traffic.loading import LaneLines, stream_effects
from vbi.traffic.records import join, make_trucks
from vbi.traffic.spool import Spool, TimeSorter

TWO_SPANS = BEAM | {"spans": [14, 22]}
OUTPUTS = [MIDSPAN, {"name": "V", "effect": "shear", "x": 20}, {"name": "R", "effect": "reaction", "x": 0}]


def planned(traffic, outputs=OUTPUTS, bridge=TWO_SPANS):
    return prepare_case(case(traffic, outputs, bridge))[0].plan[1]


def all_cycles(site, output):
    cycles = np.hstack([effects.cycles[output][:2] for effects in load_effects(site)])
    return cycles[:, np.lexsort(cycles)]


@pytest.mark.parametrize("seed", range(20))
def test_no_scan_beats_the_exact_peak_on_random_beams(seed):
    rng = np.random.default_rng(seed)
    spans = rng.uniform(6, 30, rng.integers(1, 4)).tolist()
    effect = ["moment", "shear", "deflection", "reaction"][seed % 4]
    x = rng.choice(np.cumsum([0, *spans])) if effect == "reaction" else rng.uniform(0.02, 0.98) * sum(spans)
    outputs = [{"name": "E", "effect": effect, "x": float(x)}]
    site = planned({"mix": "flm4-local", "trucks": 1}, outputs, BEAM | {"spans": spans}).site
    assert_scan_is_bounded_and_close(site.surfaces[0].line(), rng)


@pytest.mark.parametrize("output", range(3))
def test_a_stream_gives_the_peaks_and_cycles_of_a_fine_scan_counted_by_the_rainflow_package(output, tmp_path):
    trucks = busy_stream(1, 25)
    site = planned({"file": saved(tmp_path / "a.csv", trucks)}).site
    line, time = site.surfaces[output].line(), np.arange(-1, 50, 1e-4)
    scan = np.zeros(len(time))
    for row in range(len(trucks)):
        travelled = (time - (trucks.time[row] - trucks.time[0])) * trucks.speed[row]
        near = np.flatnonzero((travelled > -1) & (travelled < 70))
        along = travelled[near, None] - trucks.offsets[row]
        scan[near] += line(along if trucks.direction[row] > 0 else 36 - along) @ trucks.loads[row]
    assert scan[-1] == 0
    loop = np.roll(scan, -scan.argmax())
    turns = np.append(loop[np.diff(np.sign(np.diff(loop)), prepend=2, append=2) != 0], scan.max())
    low, high = all_cycles(site, output)
    assert (low.min(), high.max()) == pytest.approx((scan.min(), scan.max()), abs=1e-3 * np.ptp(scan))
    scanned = sum(count * size**3 for size, count in rainflow.count_cycles(turns))
    assert ((high - low) ** 3).sum() == pytest.approx(scanned, rel=2e-3)


@pytest.mark.parametrize("arrangement", ["alone", "side-by-side", "stream"])
def test_any_chunk_size_and_any_order_of_the_records_give_the_same_cycles(arrangement, tmp_path):
    trucks = busy_stream(2, 150)
    ordered = planned({"file": saved(tmp_path / "a.csv", trucks), "arrangement": arrangement})
    shuffled = trucks.take(np.random.default_rng(0).permutation(len(trucks)))
    files = [saved(tmp_path / f"{start}.csv", shuffled.take(slice(start, None, 2))) for start in (0, 1)]
    whole, traffic = ordered.site, planned({"file": files, "arrangement": arrangement}).site.traffic
    for rows in (1, 7, 64):
        site = prepare_site(whole.bridge, whole.outputs, traffic, rows=rows)
        assert len(site.batches) > 1
        assert (site.events, site.presence.shared) == (whole.events, whole.presence.shared)
        assert (site.presence.overlaps, site.presence.side_by_side) == (
            whole.presence.overlaps,
            whole.presence.side_by_side,
        )
        np.testing.assert_allclose(all_cycles(site, 1), all_cycles(whole, 1), rtol=1e-12, atol=1e-6)


def test_the_sorter_spills_to_disk_and_returns_every_record_in_order(monkeypatch):
    monkeypatch.setattr(spool, "MEMORY", 10_000)
    trucks, sorter = busy_stream(3, 5000, headway=0.005), TimeSorter()  # many equal times
    for rows in np.array_split(np.random.default_rng(0).permutation(5000), 6):
        sorter.add(trucks.take(rows))
    chunks = list(sorter.chunks(300))
    assert max(map(len, chunks)) <= 300
    np.testing.assert_array_equal(join(chunks).loads, trucks.loads)


def test_a_slice_of_a_spool_outlives_it():
    assert list(Spool("abcd")[1:]) == ["b", "c", "d"]


def pair(time, lane=(1, 2), direction=(1, 1), speed=(20, 20)):
    """Two trucks, each with a wheelbase of 10 m."""
    return make_trucks([[1e5, 1e5]] * 2, [[10]] * 2, time=time, lane=lane, direction=direction, speed=speed)


@pytest.mark.parametrize(
    ("trucks", "abreast"),
    [
        (pair((0, 0.24)), True),  # 4.8 m apart, within half the wheelbase
        (pair((0, 0.26)), False),
        (pair((0, 0.1), lane=(1, 1)), False),
        (pair((0, 0.24), lane=(1, 1), direction=(1, -1)), True),
        (pair((0, 0.75), direction=(1, -1), speed=(10, 20)), True),  # both centers are at midspan after 1.5 s
        (pair((0, 0.0), direction=(1, -1), speed=(10, 20)), False),
    ],
)
def test_side_by_side_follows_carneiros_definition(trucks, abreast):
    assert side_by_side_groups(trucks, 20).tolist() == ([0, 0] if abreast else [0, 1])


def test_only_the_stream_adds_trucks_that_meet_without_being_abreast():
    lines = LaneLines.of({1: [midspan_moment(40)], 2: [midspan_moment(40)]})
    trucks = join([pair((0, 0)), pair((100, 100.5))])

    def peaks(arrangement):
        batches = list(arrange([trucks], arrangement, 40))
        return np.hstack([effects.high[0] for effects in stream_effects(lines, batches)]).tolist()

    alone = 1e5 * (10 + 5)
    assert peaks("alone") == pytest.approx([alone] * 4)
    assert peaks("side-by-side") == pytest.approx([2 * alone, alone, alone])
    assert peaks("stream") == pytest.approx([2 * alone, 1e5 * (5 + 10 + 10 + 5)])


@pytest.mark.parametrize(
    ("time", "speed", "found"), [((0, 0.4), (20, 20), [1]), ((0, 0.6), (20, 20), []), ((0, 1.2), (10, 30), [1])]
)
def test_an_overlap_is_found_at_the_entry_or_on_the_bridge(time, speed, found):
    assert lane_overlaps(pair(time, lane=(1, 1), speed=speed), 20).tolist() == found


@pytest.mark.parametrize("limit", ["MOST_AT_ONCE", "MOST_IN_EVENT"])
def test_a_crowd_is_refused_at_its_limit(limit, monkeypatch):
    monkeypatch.setattr(events, limit, 20)
    with pytest.raises(InputError, match="limit"):
        list(arrange([busy_stream(0, 50, headway=0.01)], "stream", 20))
