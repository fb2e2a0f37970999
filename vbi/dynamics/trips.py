"""A vehicle on its way across the bridge, and the vehicles that share one crossing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.checks import check_count, check_finite
from vbi.dynamics.settings import Method
from vbi.errors import InputError
from vbi.road.bumps import TRACKS, UnmetBump, bumps_outside
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge
from vbi.vehicles.vehicle import Vehicle

MAX_VEHICLES = 200
MAX_DISTANCE = 10_000.0
"""The farthest from the bridge that a vehicle may start, in m."""
_WHEEL_WIDTH = 0.3  # two vehicles whose wheel paths come closer than this cannot pass each other


@dataclass(frozen=True, eq=False)
class Trip:
    """A vehicle on its way across, at a constant `speed` in m/s.

    `start` is the front axle's x at time zero, and `y` the center line, both in m. `direction` is +1 toward +x, or -1.
    Trips with the same `profile` ride the same random road.
    """

    vehicle: Vehicle
    speed: float
    start: float
    y: float = 0.0
    direction: int = 1
    profile: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.vehicle, Vehicle):
            raise InputError("This is no Vehicle", "Make one with build_vehicle or moving_forces", key="vehicle")
        check_finite(speed=self.speed, start=self.start, y=self.y)
        check_count(0, profile=self.profile)
        if not self.speed > 0:
            raise InputError("A vehicle needs a speed above zero", "Use `direction` to go backward", key="speed")
        if self.direction not in (1, -1):
            raise InputError(f"{self.direction!r} is not a direction", "Give 1 or -1", key="direction")

    @property
    def velocity(self) -> float:
        return self.speed * self.direction

    @property
    def wheel_x(self) -> Floats:
        """At time zero."""
        return self.start - self.direction * self.vehicle.wheel_x

    @cached_property
    def wheel_y(self) -> Floats:
        return np.round(self.y + self.direction * self.vehicle.wheel_y, 6)

    @property
    def wheel_track(self) -> Ints:
        """0 on the road's left track, which is the one at the higher y, and 1 on its right."""
        return (self.direction * self.vehicle.wheel_y < 0).astype(np.int64)

    def times_on(self, bridge: Bridge) -> tuple[Floats, Floats]:
        """When each wheel enters the deck, and when it leaves."""
        across = self.wheel_y.tolist()
        extents = {y: bridge.extent(y) for y in set(across)}
        ends = np.array([extents[y] for y in across])
        times = (ends - self.wheel_x[:, None]) / self.velocity
        return times.min(axis=1), times.max(axis=1)

    def approach_to(self, bridge: Bridge) -> float:
        """How far it drives before its first wheel enters the deck, in m."""
        return float(self.times_on(bridge)[0].min() * self.speed)


class Steps:
    """The counts of steps, of one event or of an array of them."""

    time_step: Any
    enters: Any
    tail: Any
    stride: Any
    strides: Any
    tail_stride: Any

    @property
    def ends(self) -> Any:
        """When the last wheel leaves."""
        raise NotImplementedError

    @property
    def pace(self) -> tuple[Any, Any, Any, Any]:
        return self.time_step, self.stride, self.strides, self.tail_stride

    @property
    def approach_steps(self) -> Any:
        """The steps that end before any wheel is on the deck."""
        return _floor(np.maximum(self.enters / self.time_step, 1)) - 1 - self._spared

    @property
    def loaded_steps(self) -> Any:
        """The steps that begin before the last wheel has left, with one to spare."""
        return _floor(self.ends / self.time_step) + 2 - self._spared

    @property
    def steps(self) -> Any:
        return self.loaded_steps - _floor(-self.tail / (self.tail_stride * self.time_step))

    @property
    def _spared(self) -> Any:
        return self.strides * (self.stride - 1)


def _floor(value: Any) -> Any:
    return np.floor(value).astype(np.int64) if np.ndim(value) else math.floor(value)


@dataclass(frozen=True, eq=False)
class Event(Steps):
    """Trips that are solved together, and their timing.

    Far from the bridge it takes `strides` steps of `stride` time steps each, and in the tail steps of `tail_stride`.
    """

    trips: tuple[Trip, ...]
    time_step: float
    enters: float  # the first wheel
    leaves: tuple[float, ...]  # each trip's last wheel
    tail: float
    method: Method = "rk4"
    stride: int = 1
    strides: int = 0
    tail_stride: int = 1

    @property
    def ends(self) -> float:
        return max(self.leaves)

    @property
    def times(self) -> Floats:
        """When each step begins."""
        steps = np.arange(self.steps)
        far, tail = np.minimum(steps, self.strides), np.maximum(steps - self.loaded_steps, 0)
        return (steps + (self.stride - 1.0) * far + (self.tail_stride - 1) * tail) * self.time_step

    def stretch(self, index: int) -> tuple[float, float]:
        """The lowest and highest x that this trip's wheels reach before it has left the bridge."""
        trip = self.trips[index]
        rear = trip.start - trip.direction * trip.vehicle.length
        front = trip.start + trip.velocity * self.leaves[index]
        return min(rear, front), max(rear, front)


def entry_start(bridge: Bridge, vehicle: Vehicle, y: float = 0.0, direction: int = 1, approach: float = 0.0) -> float:
    """The `start` that puts the first wheel to reach the deck `approach` meters before it."""
    enters, _ = Trip(vehicle, 1.0, 0.0, y, direction).times_on(bridge)
    return direction * (float(enters.min()) - approach)


def check_trip(bridge: Bridge, trip: Trip) -> None:
    """Refuse a trip that does not cross the bridge on its deck. The refusal's key is the trip's own."""
    for y in sorted(set(trip.wheel_y.tolist())):
        try:
            bridge.check_wheel(y)
        except InputError as error:
            problem = f"{error.problem.rstrip('.')}. The vehicle's center line is at y = {trip.y:g} m"
            raise InputError(problem, error.remedy, key="y") from None
    enters, leaves = trip.times_on(bridge)
    if leaves.max() <= 0:
        raise InputError(
            f"A vehicle that starts at x = {trip.start:g} m and heads {'for' if trip.direction > 0 else 'back'}ward "
            "has already left the bridge",
            f"Start it at {'0 m or less' if trip.direction > 0 else f'{bridge.length:g} m or more'}, or turn it round",
            key="start",
        )
    if enters.min() * trip.speed > MAX_DISTANCE * (1 + 1e-9):
        raise InputError(
            f"x = {trip.start:g} m is farther from the bridge than the limit of {MAX_DISTANCE:g} m",
            "Start nearer",
            key="start",
        )


def check_vehicle_count(trips: Sequence[Trip], key: str) -> None:
    if not 1 <= len(trips) <= MAX_VEHICLES:
        raise InputError(
            f"There are {len(trips)} vehicles in one crossing", f"Give at least 1; the limit is {MAX_VEHICLES}", key=key
        )


def check_room(bridge: Bridge, event: Event) -> list[str]:
    """Refuse vehicles that head the same way and overlap at the start, and warn of those that would meet later."""
    warnings = []
    for (i, one), (j, other) in combinations(enumerate(event.trips), 2):
        same_way = one.direction == other.direction
        if not (_share_lane(one, other) and (same_way or bridge.edges)):
            continue
        # They overlap while the distance from one's front to the other's lies between these two.
        lengths = one.direction * one.vehicle.length, other.direction * other.vehicle.length
        nearest, farthest = min(0, -lengths[0]) + min(0, lengths[1]), max(0, -lengths[0]) + max(0, lengths[1])
        gap = other.start - one.start
        if same_way and nearest <= gap <= farthest:
            raise InputError(
                f"Vehicles {i + 1} and {j + 1} head the same way and overlap at the start: their axles stand from "
                f"x = {one.wheel_x[-1]:g} to {one.start:g} m and from {other.wheel_x[-1]:g} to {other.start:g} m",
                "Move one back, or give it a `y` in another lane",
                key=f"vehicles[{j}].start",
            )
        later = gap + (other.velocity - one.velocity) * min(event.leaves[i], event.leaves[j])
        if min(gap, later) <= farthest and max(gap, later) >= nearest:
            warnings.append(f"Vehicles {i + 1} and {j + 1} are in one lane and pass through each other.")
    return warnings


def unmet_bumps(road: Road, events: Iterable[Event]) -> list[UnmetBump]:
    """The bumps that no sprung wheel of these crossings reaches, along the road or across it."""
    reached: dict[str, list[float]] = {}
    for event in events if road.bumps else ():
        for index, trip in enumerate(event.trips):
            ridden = {TRACKS[track] for track in trip.wheel_track.tolist()}
            for track in ("both", *ridden) if trip.vehicle.coordinates else ():
                reached.setdefault(track, []).extend(event.stretch(index))
    stretches = {track: (min(ends), max(ends)) for track, ends in reached.items()}
    unmet = []
    for bump in road.bumps if stretches else ():
        unmet += bumps_outside([bump], *stretches[bump.track]) if bump.track in stretches else [UnmetBump(bump, None)]
    return unmet


def _share_lane(one: Trip, other: Trip) -> bool:
    apart = max(one.wheel_y.min() - other.wheel_y.max(), other.wheel_y.min() - one.wheel_y.max())
    return bool(apart < _WHEEL_WIDTH)
