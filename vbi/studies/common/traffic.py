"""The one way from a `[traffic]` table to load effects, for every study that takes traffic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.batches import BatchMap, in_turn, preparing
from vbi.codes.impact import allowance
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.io.schema.traffic import TrafficTable
from vbi.io.wim.source import ROWS
from vbi.io.wim.writing import Labels, write_records
from vbi.structure.bridge import Bridge, Output
from vbi.structure.lines import PiecewiseCubic, merge_breaks
from vbi.studies.common.allowances import setting_for
from vbi.studies.common.intake import Intake, take_in
from vbi.traffic.census import Census, Presence
from vbi.traffic.events import Arrangement, EventCutter, Events, arrange
from vbi.traffic.lanes import usual_lanes
from vbi.traffic.loading import Amplification, Effects, LaneLines, stream_effects
from vbi.traffic.records import FORWARD, Trucks, is_truck, lane_name
from vbi.traffic.spool import Spool
from vbi.traffic.surfaces import InfluenceSurface, Method, in_hogging_zone, influence_surface

ON_A_BEAM = "a beam stands for the whole deck, and every vehicle loads it in full"
_USUAL_OUTPUTS = 8  # with more, batches are smaller, since a batch's cycles are all held at once


@dataclass(frozen=True, eq=False)
class Site:
    """A bridge under its traffic, with every record read, checked and put into its event."""

    table: TrafficTable
    bridge: Bridge
    outputs: tuple[Output, ...]
    surfaces: tuple[InfluenceSurface, ...]
    intake: Intake
    arrangement: Arrangement
    lane_y: dict[int, float]  # by lane key
    lines: LaneLines
    batches: Sequence[Events]
    events: int
    presence: Presence | None  # None if the records cannot tell which vehicles met
    notes: tuple[str, ...]

    @property
    def census(self) -> Census:
        return self.intake.census

    @property
    def growth(self) -> float:
        return self.table.growth

    @property
    def track(self) -> float:
        return self.table.track

    @property
    def adtt(self) -> float | None:
        return self.intake.adtt

    @property
    def per_year(self) -> float:
        return self.intake.per_year

    def class_name(self, category: int) -> str:
        return self.intake.class_name(category)

    def y(self, trucks: Trucks) -> Floats:
        """Each vehicle's center line."""
        centers = np.array([self.lane_y[key] for key in self.lines.lanes.tolist()])
        return centers[np.searchsorted(self.lines.lanes, trucks.lane_key)]


def prepare_site(
    table: TrafficTable,
    bridge: Bridge,
    outputs: Sequence[Output],
    seed: int,
    distribution: Method = "deck",
    rows: int = ROWS,
) -> Site:
    """Read or generate the traffic, and refuse whatever is wrong with it. No result depends on `rows`."""
    for index, output in enumerate(outputs):
        if output.effect == "acceleration":
            remedy = 'Ask for a static effect here, and for accelerations in the study "crossing"'
            raise InputError("an influence line gives no acceleration", remedy, key=f"outputs[{index}].effect")
    surfaces = tuple(influence_surface(bridge, output, distribution) for output in outputs)
    with under_key("traffic"):
        factors = [_amplification(table.impact, surface) for surface in surfaces]
        intake = take_in(table, seed, rows)
        arrangement = intake.arrangement()
        lane_y, notes = _lane_centers(table, bridge, sorted(intake.census.lanes), arrangement)
        by_lane = {key: [_lane_line(surface, y, table.track) for surface in surfaces] for key, y in lane_y.items()}
        lines = LaneLines.of(by_lane, factors)
        presence = None if intake.coarse_times else Presence(EventCutter(lines.length))
        batches: Spool[Events] = Spool()
        events, size = 0, max(rows * _USUAL_OUTPUTS // max(len(outputs), _USUAL_OUTPUTS), 1)
        for batch in arrange(_watched(intake, size, presence), arrangement, lines.length):
            batches.append(batch)
            events += len(batch)
    intake.sorter.clear()
    seen = presence if presence and presence.vehicles else None
    return Site(
        table, bridge, tuple(outputs), surfaces, intake, arrangement, lane_y, lines, batches, events, seen, notes
    )


def without_cars(site: Site) -> Site:
    """The same site with the events that its trucks make by themselves. Its census still holds every vehicle."""
    if site.census.trucks in (0, site.census.vehicles):
        return site

    def trucks_of(vehicles: Trucks) -> Trucks:
        trucks = vehicles.take(is_truck(vehicles))
        return trucks if site.arrangement == "alone" else trucks.take(np.lexsort((trucks.number, trucks.time)))

    chunks = (trucks_of(events.trucks) for events in site.batches)
    batches = Spool(arrange(chunks, site.arrangement, site.lines.length))
    return replace(site, batches=batches, events=sum(map(len, batches)))


def load_effects(site: Site, run: BatchMap = in_turn) -> Iterator[Effects]:
    """The exact static peaks and cycles of each batch, in order, times the case's dynamic factor."""
    return stream_effects(site.lines, site.batches, run)


def write_traffic(site: Site, context: Context) -> None:
    """Write the tables of records that the case asks for."""
    intake = site.intake

    def labelled(trucks: Trucks, **more: Sequence[str]) -> tuple[Trucks, Labels]:
        names = {code: intake.class_name(code) for code in np.unique(trucks.category).tolist()}
        return trucks, {"class": [names[code] for code in trucks.category.tolist()], **more}

    if site.table.write_records:
        kept = (labelled(events.trucks) for events in context.track(site.batches, label="Writing records"))
        context.write("records.csv", lambda path: write_records(path, kept, intake.widest))
    if site.table.write_removed:
        removed = (
            labelled(
                trucks,
                filter=[intake.filters[place] for place in verdict],
                source=[intake.origin(trucks, row) for row in range(len(trucks))],
            )
            for trucks, verdict in intake.removed
        )
        context.write("removed.csv", lambda path: write_records(path, removed, intake.widest))


def _lane_line(surface: InfluenceSurface, y: float, track: float) -> PiecewiseCubic:
    """From end to end of the bridge, even if it is zero on some spans: its ends are where the vehicles enter."""
    line = surface.axle_line(y, track)
    return line.on(merge_breaks(line.breaks, surface.bridge.extent(y)))


def _watched(intake: Intake, rows: int, presence: Presence | None) -> Iterator[Trucks]:
    """The vehicles in order of time. On the way, `presence` counts those that have a time and a speed."""
    for trucks in preparing.get()(intake.sorter.chunks(rows), label="Sorting records", total=-(-intake.kept // rows)):
        if speed := intake.assumed_speed:
            trucks = replace(trucks, speed=np.nan_to_num(trucks.speed, nan=speed))
        if presence:
            presence.add(trucks)
        yield trucks
    if presence:
        presence.add(None)


def _amplification(impact: float | str | None, surface: InfluenceSurface) -> Amplification:
    if not isinstance(impact, str):
        return Amplification(impact or 1.0)
    bridge, output = surface.bridge, surface.output
    hogging = output.effect in ("moment", "stress") and in_hogging_zone(bridge, output.x)
    with under_key("impact"):
        if impact != "carneiro":
            return Amplification(1 + allowance(impact, setting_for(bridge, output, hogging=hogging)).value)
        # Eq. 10 is a straight line in the speed.
        still, moving = (allowance(impact, setting_for(bridge, output, speed=speed)).value for speed in (0.0, 1.0))
        return Amplification(1 + still, moving - still)


def _lane_centers(
    table: TrafficTable, bridge: Bridge, keys: list[int], arrangement: Arrangement
) -> tuple[dict[int, float], tuple[str, ...]]:
    """The y of each lane that carries traffic, and what was assumed to find it."""
    if bridge.edges is None:
        table.set_aside("lanes", *([] if table.dynamic else ["y", "track"]), because=ON_A_BEAM)
        return dict.fromkeys(keys, table.y or 0.0), ()
    curbs, notes = bridge.curbs or bridge.edges, []
    example = 'as in lanes = [{ lane = 1, direction = "forward", y = "-1.8 m" }]'
    if table.y is not None:
        centers: dict[int, float] | None = dict.fromkeys(keys, table.y)
        if arrangement != "alone" and len(keys) > 1:
            notes.append(f"All {len(keys)} lanes lie on one line, so vehicles abreast stand on the same spot.")
    elif table.lanes:
        given = {lane.key: lane.y for lane in table.lanes}
        if missing := [lane_name(key) for key in keys if key not in given]:
            raise InputError(f"the traffic also uses lane {missing[0]}", f"Place every lane, {example}", key="lanes")
        centers = {key: given[key] for key in keys}
    elif (centers := usual_lanes(keys, curbs)) is None and arrangement == "alone":
        centers = dict.fromkeys(keys, (usual_lanes([FORWARD], curbs) or {FORWARD: sum(curbs) / 2})[FORWARD])
        notes.append("The traffic's lanes do not fit on the roadway, so every vehicle takes the right-hand lane.")
    elif inner := [key for key in keys if abs(key) > 1 and key - np.sign(key) not in keys]:
        notes.append(
            f"Lane {lane_name(inner[0])} is placed away from its curb, beside an empty lane. If the station numbers "
            "its lanes across both directions, place them with traffic.lanes."
        )
    if centers is None:
        names = ", ".join(map(lane_name, keys))
        problem = f"the traffic's lanes ({names}) do not fit on a roadway of {curbs[1] - curbs[0]:g} m"
        raise InputError(problem, f"Say where each lies, {example}", key="lanes")
    with under_key("lanes" if table.y is None else "y"):
        for y in centers.values():
            bridge.check_wheel(y - table.track / 2)
            bridge.check_wheel(y + table.track / 2)
    return centers, tuple(notes)
