"""Many events that all differ: each truck with its own axles, speed, lane and road.

Events are sorted by their count of wheels and their count of steps, and neighbors share a tile. So the lanes
stay full, with little padding and little waiting.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vbi.batches import Arrays, BatchMap, in_turn
from vbi.checks import check_count
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lanes import LANES
from vbi.dynamics.passages import Passages, Reducer, reduce_turns, run_tile
from vbi.dynamics.planning import SMOOTH, Plan, Planner, check_crossings
from vbi.dynamics.roadway import Roadway
from vbi.dynamics.settings import AUTOMATIC, SETTLED_VARIANCE, Settings
from vbi.dynamics.tile import Tile
from vbi.dynamics.trips import Event, Trip, check_trip, check_vehicle_count
from vbi.errors import under_key
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output

_FEWEST_BATCHES, _MOST_TILES = 32, 8


@dataclass(frozen=True, eq=False)
class FleetPlan(Plan):
    events: tuple[Event, ...]
    roadway: Roadway

    def on(self, road: Road) -> "FleetPlan":
        """The same plan on another road of the same `kind`."""
        return replace(self, roadway=replace(self.roadway, road=road))


def plan_fleet(
    bridge: Bridge,
    events: Sequence[Sequence[Trip]],
    outputs: Sequence[Output],
    road: Road = SMOOTH,
    approach: float | None = None,
    settings: Settings = AUTOMATIC,
    seed: int = 0,
) -> FleetPlan:
    """Check the events, each given as it stands when its first vehicle reaches the bridge, and add their approach.

    The vehicles of an event go back by the same time, so they meet on the bridge as given. They may overlap.
    """
    check_crossings(len(events), len(outputs), "traffic")
    for trips in events:
        check_vehicle_count(trips, "traffic")
        for trip in trips:
            with under_key("traffic"):
                check_trip(bridge, trip)
    planner = Planner(bridge, events, outputs, [road], settings)
    distances = [planner.approach(trips, approach, "fleet.approach", SETTLED_VARIANCE) for trips in events]
    timed = tuple(
        planner.event(_moved_back(trips, distance)) for trips, distance in zip(events, distances, strict=True)
    )
    return FleetPlan(*planner.plan_fields(timed, max(distances)), timed, Roadway.under(timed, road, seed))


def _moved_back(trips: Sequence[Trip], distance: float) -> list[Trip]:
    time = distance / max(trip.speed for trip in trips)
    return [replace(trip, start=trip.start - trip.velocity * time) for trip in trips]


@dataclass(frozen=True, eq=False)
class _Setup:
    deck: ModalDeck
    roadway: Roadway
    lift_off: bool
    reducer: Reducer | None


def run_fleet(
    plan: FleetPlan,
    reducer: Reducer | None = None,
    map: BatchMap = in_turn,
    label: str = "trucks",
    batch_size: int | None = None,
) -> Passages:
    """The passages, with one leading axis: the events, in the order given."""
    check_count(1, batch_size=batch_size)
    events = plan.events
    order = np.array(sorted(range(len(events)), key=lambda index: _likeness(events[index])))
    size = batch_size or LANES * min(math.ceil(len(events) / (LANES * _FEWEST_BATCHES)), _MOST_TILES)
    groups = np.split(order, range(size, len(order), size))
    batches = [[events[index] for index in group] for group in groups]
    setup = _Setup(plan.deck, plan.roadway, plan.chosen.lift_off, reducer)
    found = Passages.blank((len(events),), len(plan.outputs), reducer)
    for group, arrays in zip(groups, map(_solve_batch, setup, batches, label=label), strict=True):
        found.fill(group, arrays)
    return found


def _likeness(event: Event) -> tuple[int, ...]:
    vehicles = [trip.vehicle for trip in event.trips]
    wheels, coordinates = sum(len(v.wheel_x) for v in vehicles), sum(v.coordinates for v in vehicles)
    return len(vehicles), wheels, coordinates, event.loaded_steps


def _solve_batch(setup: _Setup, events: Sequence[Event]) -> Arrays:
    found = []
    for first in range(0, len(events), LANES):
        part = events[first : first + LANES]
        tile = Tile(setup.deck, setup.roadway, part, setup.lift_off)
        found.append(run_tile(tile, np.full(len(part), setup.roadway.road.level)))
    return reduce_turns(found, setup.reducer)
