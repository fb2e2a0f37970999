"""A site's recorded or generated trucks, sent across the bridge as sprung vehicles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vbi.analysis.sites import Site, without_cars
from vbi.arrays import DEFAULT_SEED, Bools, Floats, Ints
from vbi.batches import Arrays, BatchMap, in_turn, preparing
from vbi.checks import check_kind, check_list
from vbi.dynamics.fleet import FleetPlan, plan_fleet, run_fleet
from vbi.dynamics.passages import Reducer
from vbi.dynamics.settings import Settings
from vbi.dynamics.trips import MAX_VEHICLES, Trip, unmet_bumps
from vbi.errors import InputError, under_key
from vbi.fatigue.counting import count_passages
from vbi.road.bumps import UnmetBump
from vbi.road.surface import Road
from vbi.traffic.events import Events
from vbi.traffic.loading import LaneLines
from vbi.traffic.records import Trucks, join
from vbi.traffic.sampling import Sample, stratified_sample
from vbi.traffic.sprung import FleetSettings, Suspensions, recorded_vehicle

MAX_SAMPLE = 100000
SLOWEST = 0.1
"""In m/s. A slower record would take the solver too many steps, and is static anyway."""
_DRAW_STREAM = 0x7C


class Unsolved(NamedTuple):
    """A record that cannot cross as a sprung vehicle. Its whole event keeps its static effect."""

    record: int
    origin: str
    reason: str


class StaticCycles(NamedTuple):
    """One output's static peaks by event, and its cycles, each event counted as a closed loop."""

    max: Floats
    min: Floats
    low: Floats
    high: Floats
    event: Ints


@dataclass(frozen=True, eq=False)
class Fleet:
    """The sampled events, ready to cross each road. `solved` marks those of them that the plans hold, in order.

    Only trucks are sprung, so `site` holds their events alone. Cars keep their static effect, in `with_cars`.
    """

    site: Site
    with_cars: Site
    settings: FleetSettings
    sample: Sample
    events: Events
    static: tuple[StaticCycles, ...]
    solved: Bools
    unsolved: tuple[Unsolved, ...]
    profile: Ints
    roads: tuple[Road, ...]
    plans: tuple[FleetPlan, ...]

    @property
    def crossings(self) -> int:
        return int(self.solved.sum())

    @property
    def sampled(self) -> bool:
        return len(self.events) < self.site.events

    @property
    def gross_weights(self) -> Floats:
        """Of each sampled event's trucks together."""
        return np.add.reduceat(self.events.trucks.weight, self.events.first[:-1])

    @property
    def unmet_bumps(self) -> list[UnmetBump]:
        pairs = zip(self.roads, self.plans, strict=True)
        return list(dict.fromkeys(bump for road, plan in pairs for bump in unmet_bumps(road, plan.events)))

    @property
    def unwritten(self) -> list[int]:
        """The records to be written that are no trucks."""
        return sorted(set(self.settings.write) - set((self.events.trucks.number + 1).tolist()))


@dataclass(frozen=True, eq=False)
class FleetRun:
    """The sample on one road. Arrays run over its events, then the outputs, then the reducer's columns."""

    sample: Sample
    trucks: Ints
    max: Floats
    min: Floats
    sums: Floats
    lifted: Bools
    static_max: Floats
    static_min: Floats
    static_sums: Floats
    static_total: Floats  # over all of the site's events, with the cars

    @property
    def weights(self) -> Floats:
        return self.sample.weights

    @property
    def largest_range(self) -> Floats:
        return self.max - self.min

    def total(self) -> tuple[Floats, Floats]:
        """The sums over all of the site's events, and the standard error that sampling leaves in them."""
        return self.sample.total_given(self.sums, self.static_sums, self.static_total)


def prepare_fleet(
    site: Site,
    roads: Sequence[Road],
    fleet: FleetSettings,
    settings: Settings,
    *,
    seed: int = DEFAULT_SEED,
    sample: int = 10_000,
    profiles: Callable[[int], int] | None = None,
) -> Fleet:
    """`sample` is the size to take if `fleet` gives none.

    Each truck rides its own profile, unless `profiles` says how many a sample of some size is to share.
    """
    check_list(Road, roads=roads)
    check_kind(FleetSettings, fleet=fleet)
    check_kind(Settings, settings=settings)
    assert site.sprung
    if any(surface.method != "deck" for surface in site.surfaces):
        raise InputError("sprung vehicles cross the finite-element deck", 'Use "deck"', key="distribution")
    with_cars, site = site, without_cars(site)
    with under_key("fleet"):
        _check_written(with_cars, fleet.write)
        size = fleet.sample or sample
        chosen = _choose(site, fleet, size, seed)
    events = _gather(site, chosen.events)
    places = _places(site, events.trucks.number)
    shared = None if profiles is None else np.arange(len(events)) % profiles(min(size, site.events))
    each = places if shared is None else np.repeat(shared, np.diff(events.first))
    trips, unsolved = _trips(site, events, places, each, fleet.suspensions, seed)
    solved = np.array([bool(event) for event in trips])
    if not solved.any():
        remedy = "Give every vehicle a `speed`" if "speed" in unsolved[0].reason else "Check the records and [fleet]"
        raise InputError(f"no record can cross as a sprung vehicle. {unsolved[0].reason}", remedy, key="traffic")
    crossing = [event for event in trips if event]
    try:
        kinds = {road.kind: road for road in roads}
        made = {
            kind: plan_fleet(site.bridge, crossing, site.outputs, road, fleet.approach, settings, seed)
            for kind, road in kinds.items()
        }
    except InputError as error:
        if error.key == "road.file":
            error.remedy = "Give a longer profile, place it with road.offset, or start nearer with fleet.approach"
        raise
    plans = tuple(made[road.kind].on(road) for road in roads)
    static = tuple(_static_cycles(site.lines, events))
    profile = each[events.first[:-1]]
    return Fleet(site, with_cars, fleet, chosen, events, static, solved, unsolved, profile, tuple(roads), plans)


def solve_fleet(fleet: Fleet, reducer: Reducer, map: BatchMap = in_turn) -> list[FleetRun]:
    """One run for each road."""
    high, low = np.column_stack([part.max for part in fleet.static]), np.column_stack([p.min for p in fleet.static])
    sums = np.stack([cycle_sums(part, output, reducer) for output, part in enumerate(fleet.static)], axis=1)
    total = sums.sum(axis=0)
    if fleet.sampled or fleet.site is not fleet.with_cars:
        batches = map(_static_totals, (fleet.site.lines, reducer), fleet.with_cars.batches, label="Static cycles")
        total = np.sum([batch["total"] for batch in batches], axis=0)
    still = np.zeros(len(high), bool)
    at_rest = FleetRun(fleet.sample, np.diff(fleet.events.first), high, low, sums, still, high, low, sums, total)
    runs = []
    for road, plan in zip(fleet.roads, fleet.plans, strict=True):
        passages = run_fleet(plan, reducer, map, label=f"Trucks on road {road.name}")
        moving = {name: getattr(at_rest, name).copy() for name in ("max", "min", "sums", "lifted")}
        for name, values in moving.items():
            values[fleet.solved] = getattr(passages, name)
        runs.append(replace(at_rest, **moving))
    return runs


def cycle_sums(cycles: StaticCycles, output: int, reducer: Reducer, factor: float = 1.0) -> Floats:
    """(events, the reducer's columns), with every static cycle times `factor`."""
    columns = np.asarray(reducer(output, factor * cycles.low, factor * cycles.high), float)
    return np.column_stack([np.bincount(cycles.event, column, len(cycles.max)) for column in np.atleast_2d(columns.T)])


def _static_cycles(lines: LaneLines, events: Events) -> Iterator[StaticCycles]:
    for values, _, _, begins in lines.histories(events):
        high, low = np.maximum.reduceat(values, begins[:-1]), np.minimum.reduceat(values, begins[:-1])
        yield StaticCycles(high, low, *count_passages(values, begins))


def _static_totals(setup: tuple[LaneLines, Reducer], events: Events) -> Arrays:
    lines, reducer = setup
    sums = [cycle_sums(cycles, output, reducer) for output, cycles in enumerate(_static_cycles(lines, events))]
    return {"total": np.array([part.sum(axis=0) for part in sums])}


def _check_written(site: Site, records: Sequence[int]) -> None:
    missing = np.array(records, np.int64)
    for events in site.batches if records else ():
        missing = np.setdiff1d(missing, events.trucks.number + 1)
    if len(missing):
        raise InputError(f"record {missing[0]} is not among those kept", "Records count from 1", key="write")


def _places(site: Site, numbers: Ints) -> Ints:
    """Each record's place among the site's trucks. It seeds the truck's draws, so that cars between change none."""
    ordered, ahead = np.sort(numbers), np.zeros(len(numbers) + 1, np.int64)
    for events in site.batches:
        np.add.at(ahead, np.searchsorted(ordered, events.trucks.number, side="right"), 1)
    return np.cumsum(ahead)[np.searchsorted(ordered, numbers)]


def _choose(site: Site, fleet: FleetSettings, size: int, seed: int) -> Sample:
    """Severity is an event's largest static range, with each output's taken against its own largest."""
    count = fleet.heaviest or max(100, min(round(3 * fleet.exceedance * site.events), size // 4))
    wanted = []
    ranges, done = np.empty((len(site.outputs), site.events), np.float32), 0
    heaviest = [(np.empty(0, np.int64), np.empty(0)) for _ in range(2 * len(site.outputs))]
    for events in preparing.get()(site.batches, label="Sampling events", total=len(site.batches)):
        rows = np.flatnonzero(np.isin(events.trucks.number + 1, fleet.write))
        wanted.append(done + np.searchsorted(events.first, rows, side="right") - 1)
        for output, static in enumerate(_static_cycles(site.lines, events)):
            ranges[output, done : done + len(events)] = static.max - static.min
            for slot, peaks in enumerate((static.max, -static.min), 2 * output):
                heaviest[slot] = _top(*heaviest[slot], done + np.arange(len(events)), peaks, count)
        done += len(events)
    certain = np.unique(np.concatenate([*wanted, *(places for places, _ in heaviest)]))
    if min(len(certain) + size, site.events) > 2 * MAX_SAMPLE:
        raise InputError(f"the limit is {2 * MAX_SAMPLE:,} events in all", "Ask for fewer", key="heaviest")
    ranges /= np.maximum(ranges.max(axis=1, keepdims=True), np.finfo(np.float32).tiny)
    return stratified_sample(ranges.max(axis=0), certain, size, seed)


def _top(places: Ints, peaks: Floats, new_places: Ints, new_peaks: Floats, count: int) -> tuple[Ints, Floats]:
    """The largest peaks above zero; among equal ones, the earliest."""
    rising = new_peaks > (peaks[-1] if len(peaks) == count else 0.0)
    places, peaks = np.concatenate([places, new_places[rising]]), np.concatenate([peaks, new_peaks[rising]])
    order = np.argsort(-peaks, kind="stable")[:count]
    return places[order], peaks[order]


def _gather(site: Site, chosen: Ints) -> Events:
    parts, sizes, done = [], [], 0
    for events in site.batches:
        picked = np.zeros(len(events), bool)
        picked[chosen[(chosen >= done) & (chosen < done + len(events))] - done] = True
        parts.append(events.trucks.take(np.repeat(picked, np.diff(events.first))))
        sizes.append(np.diff(events.first)[picked])
        done += len(events)
    return Events(join(parts), np.concatenate([[0], np.cumsum(np.concatenate(sizes))]), site.arrangement)


def _trips(
    site: Site, events: Events, places: Ints, profiles: Ints, suspensions: Suspensions, seed: int
) -> tuple[list[list[Trip]], tuple[Unsolved, ...]]:
    """Each event's trips, or none for an event that holds an unsolved record."""
    trucks, heading = events.trucks, events.heading.tolist()
    start, y = site.lines.fronts(events, 0.0).tolist(), site.y(trucks).tolist()
    found, unsolved = [], []
    for first, end in preparing.get()(pairwise(events.first.tolist()), label="Building trucks", total=len(events)):
        trips = []
        for row in range(first, end):
            try:
                speed = _speed(trucks, row, end - first)
                generator = np.random.default_rng([seed, _DRAW_STREAM, int(places[row])])
                x, loads = (part[row, : trucks.axles[row]].tolist() for part in (trucks.offsets, trucks.loads))
                vehicle = recorded_vehicle(x, loads, site.traffic.track, suspensions.draw(generator))
                trips.append(Trip(vehicle, speed, start[row], y[row], heading[row], int(profiles[row])))
            except InputError as error:
                unsolved.append(Unsolved(int(trucks.number[row]) + 1, site.intake.origin(trucks, row), error.problem))
        found.append(trips if len(trips) == end - first else [])
    return found, tuple(unsolved)


def _speed(trucks: Trucks, row: int, company: int) -> float:
    if company > MAX_VEHICLES:
        raise InputError(f"Its event has more vehicles than the limit of {MAX_VEHICLES}")
    if not trucks.speed[row] >= SLOWEST:
        raise InputError(f"It has no speed of {SLOWEST:g} m/s or more")
    return float(trucks.speed[row])
