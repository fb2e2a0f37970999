"""Any number of events, a page at a time: first as they are surveyed, and then with their timing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vbi.arrays import Ints
from vbi.batches import Arrays, preparing, sharing
from vbi.dynamics.lineup import GivenTrips, Lineup, Roster, Timetable
from vbi.dynamics.settings import Rates
from vbi.dynamics.trips import Event, Trip, check_trip
from vbi.structure.bridge import Bridge

PAGE = 4096
"""About as many vehicles as are built at one time."""
Shelf = Callable[[], Any]
"""Makes an empty list, or something like one that keeps its items out of memory."""


class Survey:
    """What must be known of all events before any of them can be timed. It refuses a trip that misses the deck."""

    def __init__(self, bridge: Bridge, rosters: Sequence[Roster], shelf: Shelf = list) -> None:
        self.shelf = shelf
        self.pages: Sequence[tuple[Roster, Rates]] = (pages := shelf())
        self.across: set[float] = set()  # the y of every wheel
        self.has_forces = False  # whether any vehicle is a set of moving forces
        fastest, label = [], "Planning crossings"
        results = sharing.get()(_survey_page, bridge, rosters, label=label)
        if len(rosters) > 1:
            results = iter(preparing.get()(results, label=label, total=len(rosters)))
        for roster, found in zip(rosters, results, strict=True):
            rates = Rates(*found["rates"])
            pages.append((roster, rates))
            fastest.append(rates.governing())
            self.across.update(found["across"].tolist())
            self.has_forces |= not found["sprung"].all()
        self.rates = Rates(*np.hstack(fastest))  # those that govern each page

    @classmethod
    def of(cls, bridge: Bridge, events: Sequence[Sequence[Trip]]) -> "Survey":
        return cls(bridge, [GivenTrips(events[first : first + PAGE]) for first in range(0, len(events), PAGE)])


def _survey_page(bridge: Bridge, roster: Roster) -> Arrays:
    lineup = roster.lineup()
    for event in lineup.astray(bridge).tolist():
        for trip in roster.trips(event):
            check_trip(bridge, trip)
    sprung = np.array([stack.coordinates > 0 for _, stack in lineup.stacks])
    return {"rates": np.array(lineup.rates()), "across": np.array(lineup.paths[0]), "sprung": sprung}


class Page(NamedTuple):
    roster: Roster
    timetable: Timetable
    order: Ints  # of the events, with neighbors alike in their counts of vehicles, wheels, coordinates and steps

    @classmethod
    def of(cls, roster: Roster, lineup: Lineup, timetable: Timetable) -> "Page":
        counts = lineup.by_trip(lambda stack: stack.coordinates), lineup.wheels, np.ones_like(lineup.wheels)
        order = np.lexsort([timetable.loaded_steps, *(lineup.by_event(np.add, count) for count in counts)])
        return cls(roster, timetable, order)

    def event(self, index: int) -> Event:
        return self.timetable.event(index, self.roster.trips(index))


@dataclass(frozen=True, eq=False)
class Schedule(Sequence[Event]):
    """Timed events, each of which is built when it is asked for. Page p holds the events `begins[p]:begins[p + 1]`."""

    pages: Sequence[Page]
    begins: Ints
    outer: Ints  # the places of some events that together reach as far along the road as all do

    @classmethod
    def of(cls, events: Sequence[Event]) -> "Schedule":
        if isinstance(events, Schedule):
            return events
        roster = GivenTrips([event.trips for event in events])
        page = Page.of(roster, roster.lineup(), Timetable.of(events))
        return cls([page], np.array([0, len(events)]), page.order)

    @property
    def outermost(self) -> Iterator[Event]:
        return (self[place] for place in self.outer.tolist())

    def __len__(self) -> int:
        return int(self.begins[-1])

    def __iter__(self) -> Iterator[Event]:
        return (page.event(index) for page in self.pages for index in range(len(page.order)))

    def __getitem__(self, index: Any) -> Any:
        place = range(len(self))[index]
        if isinstance(place, range):
            return tuple(self[each] for each in place)
        page = int(np.searchsorted(self.begins, place, side="right")) - 1
        return self.pages[page].event(place - self.begins[page])
