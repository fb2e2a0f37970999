"""One vehicle over many roads, speeds and random profiles.

Crossings at one speed share everything but the road, so they fill the lanes of a tile, across road classes too. Each
has a profile number made from its road, speed and profile indices, which is all that its result depends on.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vbi.arrays import Ints
from vbi.batches import Arrays, BatchMap, in_turn
from vbi.checks import check_count, check_plausible, check_positive
from vbi.dynamics.crossing import Crossing, CrossingPlan, solve_crossing
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lanes import LANES
from vbi.dynamics.passages import Passages, Reducer, reduce_turns, run_tile, usual_batch
from vbi.dynamics.planning import Approach, Plan, Planner, check_crossings
from vbi.dynamics.roadway import Roadway
from vbi.dynamics.schedule import Survey
from vbi.dynamics.settings import AUTOMATIC, SETTLED_CROSSING, Settings
from vbi.dynamics.static import StaticPassage, static_passage
from vbi.dynamics.tile import Tile
from vbi.dynamics.trips import Event, Trip, check_trip, entry_start
from vbi.errors import InputError, under_key
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output
from vbi.vehicles.vehicle import Vehicle

MAX_SPEEDS = MAX_ROADS = 1000
_FEWEST_BATCHES, _LARGEST_BATCH = 32, 2048


@dataclass(frozen=True, eq=False)
class EnsemblePlan(Plan):
    roads: tuple[Road, ...]
    speeds: tuple[float, ...]
    profiles: int
    events: tuple[Event, ...]  # one for each speed
    roadways: tuple[Roadway, ...]  # one for each road; roads that differ in their level alone share one
    same_profiles: bool = False  # on every road, so that the roads differ in their level alone

    @property
    def crossings(self) -> int:
        return len(self.roads) * len(self.speeds) * self.profiles

    @property
    def static(self) -> tuple[StaticPassage, ...]:
        return tuple(static_passage(self.deck, self.events[0], output) for output in range(len(self.outputs)))


def plan_ensemble(
    bridge: Bridge,
    vehicle: Vehicle,
    outputs: Sequence[Output],
    roads: Sequence[Road],
    speeds: Sequence[float],
    profiles: int,
    y: float = 0.0,
    approach: float | None = None,
    settings: Settings = AUTOMATIC,
    seed: int = 0,
) -> EnsemblePlan:
    """Check an ensemble with `profiles` crossings for each road and speed, and choose what is left open.

    `speeds` are in m/s. The center line `y`, and the `approach` driven before the bridge, are in m.
    """
    for name, values, most in (("speeds", speeds, MAX_SPEEDS), ("roads", roads, MAX_ROADS)):
        if not 1 <= len(values) <= most:
            raise InputError(
                f"There are {len(values)}", f"Give at least 1; the limit is {most}", key=f"ensemble.{name}"
            )
    check_crossings(len(roads) * len(speeds) * profiles, len(outputs), "ensemble.profiles")
    with under_key("ensemble"):
        check_count(1, profiles=profiles)
        check_positive(speeds=speeds)
        check_trip(bridge, Trip(vehicle, max(speeds), 0.0, y))
    trips = [Trip(vehicle, speed, entry_start(bridge, vehicle, y), y) for speed in speeds]
    survey = Survey.of(bridge, [[trip] for trip in trips])
    run_up = Approach(approach, "ensemble.approach", SETTLED_CROSSING)
    planner = Planner(bridge, survey, outputs, roads, settings, run_up)
    events, fields = tuple(planner.events), planner.plan_fields
    return EnsemblePlan(*fields, tuple(roads), tuple(speeds), profiles, events, _roadways(events, roads, seed))


def check_speeds(speeds: Sequence[float]) -> None:
    check_plausible("m/s", speeds=speeds)
    if np.ndim(speeds) != 1:
        raise InputError("This is no list of speeds", "Give one, in m/s", key="speeds")


def _roadways(events: Sequence[Event], roads: Sequence[Road], seed: int) -> tuple[Roadway, ...]:
    kinds = [road.kind for road in roads]
    try:
        made = {kind: Roadway.under(events, road, seed) for kind, road in dict(zip(kinds, roads, strict=True)).items()}
    except InputError as error:
        if error.key == "road.file":
            error.remedy = "Give a longer profile or a shorter ensemble.approach, or place the profile with its offset"
        raise
    return tuple(made[kind] for kind in kinds)


class _Batch(NamedTuple):
    """The crossings `first:last` of these roads' profiles, laid end to end, at one speed."""

    speed: int
    roads: tuple[int, ...]
    profiles: tuple[range, ...]
    first: int
    last: int

    def members(self) -> tuple[Ints, Ints, Ints]:
        """The road of each crossing, its place among that road's profiles, and its profile index."""
        begins = np.cumsum([0, *map(len, self.profiles)])
        number = np.arange(self.first, self.last)
        which = np.searchsorted(begins, number, side="right") - 1
        place = number - begins[which]
        start, stride = np.array([(indices.start, indices.step) for indices in self.profiles])[which].T
        return np.array(self.roads)[which], place, start + stride * place


@dataclass(frozen=True, eq=False)
class _Setup:
    deck: ModalDeck
    events: tuple[Event, ...]
    roadways: tuple[Roadway, ...]
    levels: tuple[float, ...]
    lift_off: bool
    reducer: Reducer | None
    same_profiles: bool


def run_ensemble(
    plan: EnsemblePlan,
    reducer: Reducer | None = None,
    map: BatchMap = in_turn,
    profiles: Sequence[range] | None = None,
    label: str = "crossings",
    batch_size: int | None = None,
) -> list[Passages]:
    """One `Passages` for each road, with the leading axes (profiles, speeds).

    `profiles` holds the profile indices to run on each road, so a later call can add to an earlier one.
    """
    wanted = [range(plan.profiles)] * len(plan.roads) if profiles is None else profiles
    check_count(1, batch_size=batch_size)
    if len(wanted) != len(plan.roads) or not all(
        isinstance(r, range) and (not r or min(r[0], r[-1]) >= 0) for r in wanted
    ):
        remedy = f"Give a range of indices from 0 up for each of the {len(plan.roads)} roads"
        raise InputError("These are not the profiles of the plan's roads", remedy, key="profiles")
    speeds, outputs = len(plan.speeds), len(plan.outputs)
    crossings = speeds * sum(len(indices) for indices in wanted)
    check_crossings(max(crossings, 1), outputs, "ensemble.profiles")
    size = batch_size or usual_batch(crossings + 1, _FEWEST_BATCHES, _LARGEST_BATCH)
    batches = _batches(plan, wanted, size)
    levels = tuple(road.level for road in plan.roads)
    setup = _Setup(plan.deck, plan.events, plan.roadways, levels, plan.chosen.lift_off, reducer, plan.same_profiles)
    found = [Passages.blank((len(indices), speeds), outputs, reducer) for indices in wanted]
    for batch, arrays in zip(batches, map(_solve_batch, setup, batches, label=label), strict=True):
        roads, places, _ = batch.members()
        for road in np.unique(roads):
            found[road].fill((places[roads == road], batch.speed), arrays, roads == road)
    return found


def member_numbers(plan: EnsemblePlan, road: int, speed: int, profiles: Ints) -> Ints:
    """The indices by which `random_tracks` knows these profiles."""
    return _profile_numbers(np.array(0 if plan.same_profiles else road), speed, profiles)


def member_event(plan: EnsemblePlan, road: int, speed: int, profile: int) -> Event:
    event = plan.events[speed]
    number = int(member_numbers(plan, road, speed, np.array(profile)))
    return replace(event, trips=(replace(event.trips[0], profile=number),))


def sample_crossing(plan: EnsemblePlan, road: int, speed: int, profile: int = 0) -> Crossing:
    """One member of the ensemble, by its indices, with its histories."""
    roadway = replace(plan.roadways[road], road=plan.roads[road])
    fields = plan.outputs, plan.modes, plan.chosen, plan.warnings, plan.deck
    return solve_crossing(CrossingPlan(*fields, member_event(plan, road, speed, profile), roadway))


def _batches(plan: EnsemblePlan, wanted: Sequence[range], size: int) -> list[_Batch]:
    batches = []
    for roadway in dict.fromkeys(plan.roadways):
        roads = tuple(road for road, own in enumerate(plan.roadways) if own is roadway)
        profiles = tuple(wanted[road] for road in roads)
        total = sum(len(indices) for indices in profiles)
        batches += [
            _Batch(speed, roads, profiles, first, min(first + size, total))
            for first in range(0, total, size)
            for speed in range(len(plan.speeds))
        ]
    return batches


def _profile_numbers(roads: Ints, speed: int, profiles: Ints) -> Ints:
    return (roads << 50) | (speed << 40) | profiles


def _solve_batch(setup: _Setup, batch: _Batch) -> Arrays:
    roads, _, profiles = batch.members()
    levels = np.array(setup.levels)[roads]
    numbers = _profile_numbers(0 * roads if setup.same_profiles else roads, batch.speed, profiles)
    tile = Tile(setup.deck, setup.roadways[batch.roads[0]], setup.events[batch.speed], setup.lift_off)
    parts = (slice(first, first + LANES) for first in range(0, len(roads), LANES))
    return reduce_turns([run_tile(tile, levels[part], numbers[part]) for part in parts], setup.reducer)
