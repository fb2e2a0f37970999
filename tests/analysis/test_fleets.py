"""A site's trucks as arrays and in pages, against the same trucks one by one."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import tomli_w

import vbi
from tests.execution.test_resuming import INTERRUPTED, posix
from vbi.analysis import fleets
from vbi.dynamics import Settings, run_fleet, solve_crossing
from vbi.dynamics.crossing import CrossingPlan
from vbi.execution.checkpoint import Checkpoint
from vbi.runner import prepare_case

BEAM = {"type": "beam", "spans": [30], "E": 35e9, "I": 2.0, "mass": 1.5e4, "damping": 0.04}
HEADER = "time,lane,direction,speed [km/h],{loads},{spacings}".format(
    loads=",".join(f"load {axle} [kN]" for axle in range(1, 7)),
    spacings=",".join(f"spacing {axle} [m]" for axle in range(1, 6)),
)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Dense traffic both ways, in which trucks meet, and every 23rd record has one axle."""
    generator, rows = np.random.default_rng(4), [HEADER]
    for index, time in enumerate(np.cumsum(generator.exponential(3.0, 90))):
        axles = generator.integers(2, 7) if index % 23 else 1
        loads, spacings = generator.uniform(40, 110, axles).round(), generator.choice([1.3, 3.6, 5.5], axles - 1)
        cells = [*loads, *[""] * (6 - axles), *spacings, *[""] * (6 - axles)]
        motion = generator.choice(["forward", "backward"]), generator.integers(60, 100)
        rows.append(",".join(map(str, [f"2024-05-01 08:{time // 60:02.0f}:{time % 60:06.3f}", 1, *motion, *cells])))
    path = tmp_path_factory.mktemp("site") / "trucks.csv"
    path.write_text("\n".join(rows) + "\n")
    return {
        "study": "traffic",
        "bridge": BEAM,
        "outputs": [{"name": "M", "effect": "moment", "x": 15}],
        "road": {"class": "C", "bumps": [{"x": x, "length": 0.5, "height": 0.01} for x in (-1, 900)]},
        "traffic": {"file": str(path), "dynamic": True, "arrangement": "stream"},
        "fleet": {"sample": "all", "friction": True, "approach": 5, "write": [80]},
    }


@pytest.fixture(scope="module")
def unbroken(case):
    return vbi.run(case, workers=1)


@pytest.fixture(scope="module")
def plan(case):
    return prepare_case(case)[0].plan[1].fleet.plans[0]


def assert_same(result, other):
    assert result.summary == other.summary
    for name, array in other.arrays.items():
        np.testing.assert_array_equal(result.arrays[name].values, array.values)


def test_each_event_is_that_crossing_alone(plan):
    found, events = run_fleet(plan), list(plan.events)
    assert {len(event.trips) for event in events} >= {1, 2, 3}
    for event, peak in zip(events, found.max, strict=True):
        alone = CrossingPlan(plan.outputs, plan.modes, plan.chosen, (), plan.deck, event, plan.roadway)
        assert peak == pytest.approx(solve_crossing(alone).max, rel=1e-9)


@pytest.mark.parametrize("size", [1, 7])
def test_any_batch_size_gives_the_same_bits(plan, size):
    def elsewhere(function, setup, batches, label):
        return (function(*pickle.loads(pickle.dumps((setup, batch)))) for batch in batches)

    whole, cut = run_fleet(plan, batch_size=1000), run_fleet(plan, map=elsewhere, batch_size=size)
    assert np.array_equal([whole.max, whole.min], [cut.max, cut.min])


def test_pages_and_workers_change_nothing(case, unbroken, monkeypatch):
    assert unbroken["fleet"]["unsolved_count"] == 4
    assert list(unbroken["fleet"]["records"]) == ["80"]
    assert any("900" in warning for warning in unbroken.warnings)
    monkeypatch.setattr(fleets, "PAGE", 11)
    assert_same(vbi.run(case, workers=3), unbroken)


def test_all_solves_more_than_the_usual_sample(case):
    site = prepare_case(case)[0].plan[1].fleet
    fleet = fleets.prepare_fleet(site.site, site.roads, site.settings, Settings(), sample=10)
    assert (fleet.sampled, len(fleet.events)) == (False, site.site.events)


@posix
def test_a_killed_run_resumes_to_the_unbroken_result(tmp_path, case, unbroken, monkeypatch):
    (tmp_path / "case.toml").write_text(tomli_w.dumps(case | {"title": unbroken.title}))
    # The static effects are two batches, and so the kill comes between the trucks' two.
    command = [sys.executable, "-c", INTERRUPTED, "run", tmp_path / "case.toml", "-o", tmp_path / "out", "9"]
    assert subprocess.run(command, capture_output=True).returncode == -9
    recorded, record = [], Checkpoint.record
    monkeypatch.setattr(Checkpoint, "record", lambda *arguments: (recorded.append(arguments[1]), record(*arguments)))
    assert_same(vbi.run(tmp_path / "case.toml", tmp_path / "out"), unbroken)
    assert recorded == ["1 Trucks on road C 2 1"]
    assert json.loads((tmp_path / "out/summary.json").read_text("utf-8")) == unbroken.summary
