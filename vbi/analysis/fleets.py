"""A site's recorded or generated trucks, sent across the bridge as sprung vehicles.

Records, static cycles and plans lie in pages on disk, so that only each event's results take memory.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vbi.analysis.sites import Site, without_cars
from vbi.arrays import DEFAULT_SEED, Bools, Floats, Ints
from vbi.batches import Arrays, BatchMap, in_turn, preparing
from vbi.checks import check_kind, check_list
from vbi.dynamics.fleet import FleetPlan, plan_survey, run_fleet
from vbi.dynamics.lineup import members
from vbi.dynamics.passages import Reducer
from vbi.dynamics.planning import check_crossings
from vbi.dynamics.recorded import RecordedTrips
from vbi.dynamics.schedule import PAGE, Schedule, Survey
from vbi.dynamics.settings import Settings
from vbi.dynamics.trips import unmet_bumps
from vbi.errors import InputError, under_key
from vbi.fatigue.counting import count_passages
from vbi.road.bumps import UnmetBump
from vbi.road.surface import Road
from vbi.traffic.events import Events
from vbi.traffic.loading import LaneLines
from vbi.traffic.records import join
from vbi.traffic.sampling import Sample, stratified_sample
from vbi.traffic.spool import Spool
from vbi.traffic.sprung import FleetSettings, SprungRecords

_shelf: Callable[..., Spool[Any]] = partial(Spool, memory=4 << 20)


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
class StaticEffect:
    """One output's static peaks in each sampled event, and its cycles by the page."""

    output: int
    max: Floats
    min: Floats
    cycles: Sequence[StaticCycles]

    def sums(self, reducer: Reducer, factor: float = 1.0) -> Floats:
        """As `cycle_sums`."""
        return np.concatenate([cycle_sums(page, self.output, reducer, factor) for page in self.cycles])


@dataclass(frozen=True, eq=False)
class Fleet:
    """The sampled events, ready to cross each road. `solved` marks those of them that the plans hold, in order.

    Only trucks are sprung, so `site` holds their events alone. Cars keep their static effect, in `with_cars`.
    """

    site: Site
    with_cars: Site
    settings: FleetSettings
    sample: Sample
    pages: Sequence[Events]
    static: tuple[StaticEffect, ...]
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
        return len(self.solved) < self.site.events

    @cached_property
    def events(self) -> Events:
        """All the pages as one, which takes memory for every record."""
        return _joined(list(self.pages))

    def by_event(self, values: Callable[[Events], NDArray[Any]]) -> NDArray[Any]:
        """The values of each page's events, end to end."""
        return np.concatenate([values(page) for page in self.pages])

    def event(self, index: int) -> Events:
        """One sampled event's records."""
        for page in self.pages:
            if index < len(page):
                return _taken(page, np.array([index]))
            index -= len(page)
        raise IndexError(index)

    @cached_property
    def gross_weights(self) -> Floats:
        """Of each sampled event's trucks together."""
        return self.by_event(lambda page: np.add.reduceat(page.trucks.weight, page.first[:-1]))

    @property
    def unmet_bumps(self) -> list[UnmetBump]:
        # Every truck rides the same tracks, so the events that reach farthest speak for all.
        reaches = (Schedule.of(plan.events).outermost for plan in self.plans)
        pairs = zip(self.roads, reaches, strict=True)
        return list(dict.fromkeys(bump for road, events in pairs for bump in unmet_bumps(road, events)))

    @cached_property
    def written(self) -> dict[int, int]:
        """The event of each record that is to be written, if it is a truck."""
        found: dict[int, int] = {}
        done = 0
        for page in self.pages if self.settings.write else ():
            rows, events = _holding(page, self.settings.write)
            found.update(zip((page.trucks.number[rows] + 1).tolist(), (done + events).tolist(), strict=True))
            done += len(page)
        return found

    @property
    def unwritten(self) -> list[int]:
        """The records to be written that are no trucks."""
        return sorted(set(self.settings.write) - set(self.written))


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
        size = site.events if fleet.sample == "all" else fleet.sample or sample
        chosen = _choose(site, fleet, size, seed)
    check_crossings(len(chosen.events), len(site.outputs), "fleet.sample")
    pages = _shelf(_gather(site, chosen.events))
    trucks = _Trucks(site, pages, fleet, seed, None if profiles is None else profiles(min(size, site.events)))
    sound = _shelf(trucks.sound())
    solved, unsolved = np.concatenate(trucks.solved), tuple(trucks.unsolved)
    if not solved.any():
        remedy = "Give every vehicle a `speed`" if "speed" in unsolved[0].reason else "Check the records and [fleet]"
        raise InputError(f"no record can cross as a sprung vehicle. {unsolved[0].reason}", remedy, key="traffic")
    with under_key("traffic"):
        survey = Survey(site.bridge, sound, _shelf)
    try:
        kinds = {road.kind: road for road in roads}
        made = {
            kind: plan_survey(site.bridge, survey, site.outputs, road, fleet.approach, settings, seed)
            for kind, road in kinds.items()
        }
    except InputError as error:
        if error.key == "road.file":
            error.remedy = "Give a longer profile, place it with road.offset, or start nearer with fleet.approach"
        raise
    plans = tuple(made[road.kind].on(road) for road in roads)
    static, profile = _static_effects(site, pages), np.concatenate(trucks.profile)
    return Fleet(site, with_cars, fleet, chosen, pages, static, solved, unsolved, profile, tuple(roads), plans)


def solve_fleet(fleet: Fleet, reducer: Reducer, map: BatchMap = in_turn) -> list[FleetRun]:
    """One run for each road."""
    high, low = np.column_stack([part.max for part in fleet.static]), np.column_stack([p.min for p in fleet.static])
    sums = np.stack([part.sums(reducer) for part in fleet.static], axis=1)
    total = sums.sum(axis=0)
    if fleet.sampled or fleet.site is not fleet.with_cars:
        batches = map(_static_totals, (fleet.site.lines, reducer), fleet.with_cars.batches, label="Static cycles")
        total = np.sum([batch["total"] for batch in batches], axis=0)
    still, trucks = np.zeros(len(high), bool), fleet.by_event(lambda page: np.diff(page.first))
    at_rest = FleetRun(fleet.sample, trucks, high, low, sums, still, high, low, sums, total)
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


def _static_effects(site: Site, pages: Sequence[Events]) -> tuple[StaticEffect, ...]:
    # One file holds every output's cycles, since a process may open only so many.
    cycles, outputs = _shelf(part for page in pages for part in _static_cycles(site.lines, page)), len(site.outputs)
    effects = []
    for output in range(outputs):
        high, low = np.hstack([(page.max, page.min) for page in cycles[output::outputs]])
        effects.append(StaticEffect(output, high, low, cycles[output::outputs]))
    return tuple(effects)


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
    if size >= site.events:
        return Sample.of_all(site.events)
    count = fleet.heaviest or max(100, min(round(3 * fleet.exceedance * site.events), size // 4))
    wanted = []
    ranges, done = np.empty((len(site.outputs), site.events), np.float32), 0
    heaviest = [(np.empty(0, np.int64), np.empty(0)) for _ in range(2 * len(site.outputs))]
    for events in preparing.get()(site.batches, label="Sampling events", total=len(site.batches)):
        wanted.append(done + _holding(events, fleet.write)[1])
        for output, static in enumerate(_static_cycles(site.lines, events)):
            ranges[output, done : done + len(events)] = static.max - static.min
            for slot, peaks in enumerate((static.max, -static.min), 2 * output):
                heaviest[slot] = _top(*heaviest[slot], done + np.arange(len(events)), peaks, count)
        done += len(events)
    certain = np.unique(np.concatenate([*wanted, *(places for places, _ in heaviest)]))
    ranges /= np.maximum(ranges.max(axis=1, keepdims=True), np.finfo(np.float32).tiny)
    return stratified_sample(ranges.max(axis=0), certain, size, seed)


def _top(places: Ints, peaks: Floats, new_places: Ints, new_peaks: Floats, count: int) -> tuple[Ints, Floats]:
    """The largest peaks above zero; among equal ones, the earliest."""
    rising = new_peaks > (peaks[-1] if len(peaks) == count else 0.0)
    places, peaks = np.concatenate([places, new_places[rising]]), np.concatenate([peaks, new_peaks[rising]])
    order = np.argsort(-peaks, kind="stable")[:count]
    return places[order], peaks[order]


def _holding(events: Events, records: Sequence[int]) -> tuple[Ints, Ints]:
    """The rows of those of these records that are here, and their events."""
    rows = np.flatnonzero(np.isin(events.trucks.number + 1, records))
    return rows, np.searchsorted(events.first, rows, side="right") - 1


def _taken(events: Events, chosen: Ints) -> Events:
    first, rows = members(events.first, chosen)
    return Events(events.trucks.take(rows), first, events.arrangement)


def _joined(parts: Sequence[Events]) -> Events:
    sizes = np.concatenate([[0], *(np.diff(part.first) for part in parts)])
    return Events(join([part.trucks for part in parts]), np.cumsum(sizes), parts[0].arrangement)


def _gather(site: Site, chosen: Ints) -> Iterator[Events]:
    """The chosen events in pages of about `PAGE` trucks, however the site's batches were cut."""
    held: list[Events] = []
    done = 0
    for events in site.batches:
        own = chosen[slice(*np.searchsorted(chosen, [done, done + len(events)]))] - done
        rest, done = _joined([*held, _taken(events, own)]), done + len(events)
        while len(rest.trucks) >= PAGE:
            page, others = np.split(np.arange(len(rest)), [int(np.searchsorted(rest.first, PAGE))])
            yield _taken(rest, page)
            rest = _taken(rest, others)
        held = [rest] * bool(len(rest))
    yield from held


class _Trucks:
    """Makes trips of the sampled records, and notes page by page what becomes of each event.

    The events take `shared` profiles in turn. Without that, each truck has its own.
    """

    def __init__(
        self, site: Site, pages: Sequence[Events], fleet: FleetSettings, seed: int, shared: int | None
    ) -> None:
        self._site, self._pages, self._fleet, self._seed, self._shared = site, pages, fleet, seed, shared
        self.solved: list[Bools] = []
        self.profile: list[Ints] = []
        self.unsolved: list[Unsolved] = []

    def sound(self) -> Iterator[RecordedTrips]:
        """Each page's events, but for those that hold a record which cannot cross."""
        site, done, rows = self._site, 0, 0
        places = _places(site, np.concatenate([page.trucks.number for page in self._pages]))
        for page in preparing.get()(self._pages, label="Checking trucks", total=len(self._pages)):
            trucks, trips = page.trucks, self._trips(page, done, places[rows : rows + len(page.trucks)])
            refused, done, rows = trips.refusals(), done + len(page), rows + len(trucks)
            for row, reason in refused.items():
                self.unsolved.append(Unsolved(int(trucks.number[row]) + 1, site.intake.origin(trucks, row), reason))
            solved = np.ones(len(page), bool)
            solved[np.searchsorted(page.first, list(refused), side="right") - 1] = False
            self.solved.append(solved)
            self.profile.append(trips.profile[page.first[:-1]])
            if solved.any():
                yield trips.take(np.flatnonzero(solved))

    def _trips(self, page: Events, done: int, places: Ints) -> RecordedTrips:
        site, trucks, profiles = self._site, page.trucks, places
        if self._shared:
            profiles = np.repeat((done + np.arange(len(page))) % self._shared, np.diff(page.first))
        drawing = site.traffic.track, self._fleet.suspensions, self._seed
        records = SprungRecords(trucks.axles, trucks.offsets, trucks.loads, places, *drawing)
        motion = trucks.speed, site.lines.fronts(page, 0.0), site.y(trucks), page.heading
        return RecordedTrips(page.first, *motion, profiles, records)
