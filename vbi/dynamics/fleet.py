"""Many events that all differ: each truck with its own axles, speed, lane and road.

The events of a page are sorted by their count of wheels and their count of steps, and neighbors share a tile. So the
lanes stay full, with little padding and little waiting. A batch travels in brief, and is built where it runs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from vbi.arrays import Ints
from vbi.batches import Arrays, BatchMap, in_turn
from vbi.checks import check_count
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lanes import LANES
from vbi.dynamics.lineup import Roster, Timetable
from vbi.dynamics.passages import Passages, Reducer, reduce_turns, run_tile, usual_batch
from vbi.dynamics.planning import SMOOTH, Approach, Plan, Planner, check_crossings
from vbi.dynamics.rig import Rig
from vbi.dynamics.roadway import Roadway
from vbi.dynamics.schedule import Schedule, Survey
from vbi.dynamics.settings import AUTOMATIC, SETTLED_VARIANCE, Settings
from vbi.dynamics.tile import Tile
from vbi.dynamics.trips import Event, Trip, check_vehicle_count
from vbi.errors import under_key
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output

_FEWEST_BATCHES, _LARGEST_BATCH = 16, 512
_CROWD = 4  # vehicles in one event. With more, matrices are large, and are made for one tile at a time


@dataclass(frozen=True, eq=False)
class FleetPlan(Plan):
    events: Sequence[Event]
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
    with under_key("traffic"):
        survey = Survey.of(bridge, events)
    return plan_survey(bridge, survey, outputs, road, approach, settings, seed)


def plan_survey(
    bridge: Bridge,
    survey: Survey,
    outputs: Sequence[Output],
    road: Road,
    approach: float | None,
    settings: Settings,
    seed: int,
) -> FleetPlan:
    """As `plan_fleet`. One survey serves any number of roads."""
    planner = Planner(bridge, survey, outputs, [road], settings, Approach(approach, "fleet.approach", SETTLED_VARIANCE))
    return FleetPlan(*planner.plan_fields, planner.events, Roadway.under(planner.events.outermost, road, seed))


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
    events = Schedule.of(plan.events)
    size = batch_size or usual_batch(len(events), _FEWEST_BATCHES, _LARGEST_BATCH)
    counts = np.diff(events.begins).tolist()
    batches = _Batches(events, size, [(page, at) for page, count in enumerate(counts) for at in range(0, count, size)])
    setup = _Setup(plan.deck, plan.roadway, plan.chosen.lift_off, reducer)
    found = Passages.blank((len(events),), len(plan.outputs), reducer)
    for arrays in map(_solve_batch, setup, batches, label=label):
        found.fill(arrays["places"], {name: arrays[name] for name in vars(found)})
    return found


class _Batch(NamedTuple):
    places: Ints
    roster: Roster
    timetable: Timetable


@dataclass(frozen=True, eq=False)
class _Batches(Sequence[_Batch]):
    """Each is cut from its page only when its turn comes."""

    events: Schedule
    size: int
    starts: list[tuple[int, int]]  # the page, and the place in its order

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return replace(self, starts=self.starts[index])
        page, start = self.starts[index]
        roster, timetable, order = self.events.pages[page]
        chosen = order[start : start + self.size]
        return _Batch(self.events.begins[page] + chosen, roster.take(chosen), timetable.take(chosen))


def _solve_batch(setup: _Setup, batch: _Batch) -> Arrays:
    count, found = len(batch.places), []
    span = count if np.diff(batch.timetable.first).max() <= _CROWD else LANES
    for events in np.split(np.arange(count), range(span, count, span)):
        timetable = batch.timetable.take(events)
        rig = Rig.of(replace(batch.roster.take(events).lineup(), start=timetable.start), timetable, setup.deck)
        for first in range(0, len(rig), LANES):
            tile = Tile(setup.deck, setup.roadway, rig[first : first + LANES], setup.lift_off)
            found.append(run_tile(tile, np.full(len(tile.rig), setup.roadway.road.level)))
    return reduce_turns(found, setup.reducer) | {"places": batch.places}
