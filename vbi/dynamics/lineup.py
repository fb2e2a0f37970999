"""Many events as arrays: their trips, and their timing. One event is the smallest case."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from vbi.arrays import Floats, Ints
from vbi.dynamics.settings import Method, Rates, vehicle_rates
from vbi.dynamics.trips import MAX_DISTANCE, Event, Steps, Trip
from vbi.errors import InputError
from vbi.structure.bridge import Bridge
from vbi.vehicles.vehicle import Stacks, Vehicles, stacked


def members(first: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Where group g holds the rows `first[g]:first[g + 1]`: the same for these groups alone, and their rows."""
    counts = first[groups + 1] - first[groups]
    begins = np.concatenate([[0], np.cumsum(counts)])
    return begins, np.arange(begins[-1]) + np.repeat(first[groups] - begins[:-1], counts)


@dataclass(frozen=True, eq=False)
class Lineup:
    """The values of `Trip`, by trip. Event e has the trips `first[e]:first[e + 1]`, and wheels run trip by trip."""

    first: Ints
    speed: Floats
    start: Floats
    y: Floats
    direction: Ints
    profile: Ints
    vehicle: Ints  # its place in `stacks`, since trips may share one
    stacks: Stacks

    @property
    def velocity(self) -> Floats:
        return self.speed * self.direction

    @cached_property
    def event(self) -> Ints:
        """Of each trip."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def by_event(self, how: np.ufunc, by_trip: NDArray[Any]) -> NDArray[Any]:
        return how.reduceat(by_trip, self.first[:-1])

    def by_trip(self, value: Callable[[Vehicles], Any]) -> NDArray[Any]:
        """`value` gives one number for a stack, or an array over its vehicles. Later axes are padded with zeros."""
        parts = [np.asarray(value(stack)) for _, stack in self.stacks]
        shape = map(max, zip(*(part.shape[1:] for part in parts), strict=True))
        table = np.zeros((self.vehicle.max() + 1, *shape), parts[0].dtype)
        for (rows, _), part in zip(self.stacks, parts, strict=True):
            table[:, *map(slice, part.shape[1:])][rows] = part
        return table[self.vehicle]

    def by_wheel(self, value: Callable[[Vehicles], Floats]) -> Floats:
        """`value` gives an array by (vehicle, wheel, ...)."""
        table = self.by_trip(value)
        return np.asarray(table[np.arange(table.shape[1]) < self.wheels[:, None]])

    def over_wheels(self, how: np.ufunc, by_wheel: Floats) -> Floats:
        """By trip."""
        return how.reduceat(by_wheel, np.cumsum(self.wheels) - self.wheels)

    @cached_property
    def wheels(self) -> Ints:
        return self.by_trip(lambda stack: stack.wheel_x.shape[1])

    @cached_property
    def trip(self) -> Ints:
        """Of each wheel."""
        return np.repeat(np.arange(len(self.wheels)), self.wheels)

    @cached_property
    def wheel_x(self) -> Floats:
        return self.start[self.trip] - self.direction[self.trip] * self.by_wheel(lambda stack: stack.wheel_x)

    @cached_property
    def leftward(self) -> Floats:
        """Each wheel's y, less that of its vehicle."""
        return self.direction[self.trip] * self.by_wheel(lambda stack: stack.wheel_y)

    @cached_property
    def paths(self) -> tuple[list[float], Ints]:
        """Every y at which a wheel runs, and which of them each wheel takes."""
        across, path = np.unique(np.round(self.y[self.trip] + self.leftward, 6), return_inverse=True)
        return across.tolist(), path

    @property
    def rear(self) -> Floats:
        """The last axle's x at time zero."""
        return self.wheel_x[np.cumsum(self.wheels) - 1]

    def rates(self) -> Rates:
        """Those that govern each event."""
        return Rates(*self.by_trip(lambda stack: np.transpose(vehicle_rates(stack))).T).governing(self.first[:-1])

    def times_on(self, bridge: Bridge) -> tuple[Floats, Floats]:
        """When each trip's first wheel enters the deck, and when its last one leaves."""
        across, path = self.paths
        times = (np.array([bridge.extent(y) for y in across]).T[:, path] - self.wheel_x) / self.velocity[self.trip]
        return self.over_wheels(np.minimum, np.minimum(*times)), self.over_wheels(np.maximum, np.maximum(*times))

    def stretches(self, leaves: Floats) -> Floats:
        """(trips, 2): the lowest and highest x that each trip's wheels reach before these times."""
        return np.sort(np.column_stack([self.rear, self.start + self.velocity * leaves]))

    def astray(self, bridge: Bridge) -> Ints:
        """Events that `check_trip` refuses, if there are any."""
        across, path = self.paths
        for index, y in enumerate(across):
            try:
                bridge.check_wheel(y)
            except InputError:
                return self.event[self.trip[path == index]]
        enters, leaves = self.times_on(bridge)
        return self.event[(leaves <= 0) | ~(enters * self.speed <= MAX_DISTANCE)]

    def moved_back(self, distances: Floats) -> "Lineup":
        """Each event goes back in time, until its fastest vehicle has covered its distance."""
        shares = self.velocity / self.by_event(np.maximum, self.speed)[self.event]
        return replace(self, start=self.start - shares * distances[self.event])


class Roster(Protocol):
    """Some events, in a form that is cheap to keep and to send, and from which their vehicles can be built."""

    def __len__(self) -> int: ...

    def take(self, events: Ints) -> "Roster": ...

    def lineup(self) -> Lineup: ...

    def trips(self, event: int) -> Sequence[Trip]: ...


@dataclass(frozen=True, eq=False)
class GivenTrips:
    """A `Roster` of vehicles that have been built already."""

    events: Sequence[Sequence[Trip]]

    def __len__(self) -> int:
        return len(self.events)

    def take(self, events: Ints) -> "GivenTrips":
        return GivenTrips([self.events[index] for index in events])

    def lineup(self) -> Lineup:
        trips = [trip for event in self.events for trip in event]
        places = {vehicle: place for place, vehicle in enumerate(dict.fromkeys(trip.vehicle for trip in trips))}
        speed, start, y = np.array([(trip.speed, trip.start, trip.y) for trip in trips], float).T
        whole = np.array([(trip.direction, trip.profile, places[trip.vehicle]) for trip in trips], np.int64)
        first, (direction, profile, vehicle) = np.cumsum([0, *map(len, self.events)]), whole.T
        return Lineup(first, speed, start, y, direction, profile, vehicle, stacked(list(places)))

    def trips(self, event: int) -> Sequence[Trip]:
        return self.events[event]


@dataclass(frozen=True, eq=False)
class Timetable(Steps):
    """The values of `Event` by event, but for `start` and `leaves`, which are by trip."""

    first: Ints
    start: Floats
    leaves: Floats
    time_step: Floats
    enters: Floats
    tail: Floats
    stride: Ints
    strides: Ints
    tail_stride: Ints
    method: Method

    @classmethod
    def of(cls, events: Sequence[Event]) -> "Timetable":
        return cls(
            first=np.cumsum([0, *(len(event.trips) for event in events)]),
            start=np.array([trip.start for event in events for trip in event.trips], float),
            leaves=np.concatenate([event.leaves for event in events]),
            method=events[0].method,
            **{name: np.array([getattr(event, name) for event in events]) for name in _BY_EVENT},
        )

    @property
    def ends(self) -> Floats:
        return np.maximum.reduceat(self.leaves, self.first[:-1])

    def take(self, events: Ints) -> "Timetable":
        (first, trips), own = members(self.first, events), {name: getattr(self, name)[events] for name in _BY_EVENT}
        return Timetable(first, self.start[trips], self.leaves[trips], method=self.method, **own)

    def event(self, index: int, trips: Sequence[Trip]) -> Event:
        """One of them, whose trips are put where they start."""
        rows, own = slice(*self.first[index : index + 2]), {name: getattr(self, name).item(index) for name in _BY_EVENT}
        moved = (replace(trip, start=start) for trip, start in zip(trips, self.start[rows].tolist(), strict=True))
        return Event(tuple(moved), leaves=tuple(self.leaves[rows].tolist()), method=self.method, **own)


_BY_EVENT = "time_step", "enters", "tail", "stride", "strides", "tail_stride"
