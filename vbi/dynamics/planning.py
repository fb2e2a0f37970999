"""The steps that every kind of run takes before solving: choosing the modes, the step and the tail, and refusing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.settings import (
    LEAST_APPROACH,
    MAX_STEPS,
    NEAR_TIME,
    Chosen,
    Method,
    Rates,
    Settings,
    accurate_step,
    check_step,
    choose_modes,
    choose_tail,
    coupled_rate,
    far_stride,
    fastest,
    misses_hop,
    rings_on,
    settles,
    settling_distance,
    tail_stride,
    vehicle_rates,
)
from vbi.dynamics.trips import MAX_DISTANCE, Event, Trip
from vbi.errors import InputError, under_key
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Modes, Output
from vbi.vehicles.vehicle import Vehicle

MAX_CROSSINGS = 50_000_000
MAX_RESULTS = 100_000_000
"""Crossings times outputs."""
SMOOTH = Road()
_COARSE_STEP = 2.5


@dataclass(frozen=True, eq=False)
class Plan:
    """What every plan tells about itself."""

    outputs: tuple[Output, ...]
    modes: Modes
    chosen: Chosen
    warnings: tuple[str, ...]
    deck: ModalDeck


class Planner:
    """Times these events, each a list of trips, on these roads, and keeps what the user should be warned of."""

    def __init__(
        self,
        bridge: Bridge,
        events: Sequence[Sequence[Trip]],
        outputs: Sequence[Output],
        roads: Sequence[Road],
        settings: Settings,
        many: bool = True,
    ) -> None:
        trips = [trip for event in events for trip in event]
        for index, output in enumerate(outputs):
            with under_key(f"outputs[{index}]"):
                bridge.check_output(output)
        self.bridge, self.outputs, self.roads, self.settings = bridge, tuple(outputs), roads, settings
        vehicles = dict.fromkeys(trip.vehicle for trip in trips)
        self.rates: dict[Vehicle, Rates] = {vehicle: vehicle_rates(vehicle) for vehicle in vehicles}
        self.modes = choose_modes(bridge, self.rates.values(), settings)
        self.deck = ModalDeck.of(bridge, self.modes, outputs, trips)
        self.tail = choose_tail(self.modes, settings)
        self.wavenumber = max(road.highest_wavenumber for road in roads)
        self.method: Method = settings.method or ("leapfrog" if many and self._may_leap(events) else "rk4")
        self.many = many
        self.warnings: dict[str, str] = {}
        if not (all(vehicle.coordinates for vehicle in vehicles) or all(road.is_smooth for road in roads)):
            self.warnings["forces"] = (
                "A vehicle given as axle loads crosses as constant forces, which do not feel the road, so its effect "
                "is that on a smooth one. Give it bodies and springs, or use the impact study, which assumes them."
            )
        hop = max(rate.frequency for rate in self.rates.values()) / (2 * math.pi)
        if misses_hop(bridge, self.modes, hop):
            self.warnings["modes"] = (
                f"The {len(self.modes)} modes in use end at {self.modes.frequencies[-1]:.3g} Hz, and the wheels hop at "
                f"up to {hop:.3g} Hz. Dynamic effects may read low without the modes up to twice that."
            )

    def _may_leap(self, events: Sequence[Sequence[Trip]]) -> bool:
        """Accelerations live in the highest modes, and a long step of the user's own needs RK4's higher order."""
        asked = self.settings.time_step
        if self.deck.accelerations.any():
            return False
        return asked is None or all(asked <= self._accurate_step(trips)[1] for trips in events)

    def _accurate_step(self, trips: Sequence[Trip]) -> tuple[float, float]:
        """The fastest coupled motion of these trips together, and the automatic step."""
        springs = dampers = 0.0
        for trip in trips:
            mobility = [path.mobility for path in self.deck.paths_of(trip)]
            springs += float(trip.vehicle.tire_stiffness @ mobility)
            dampers += float(trip.vehicle.tire_damping @ mobility)
        rates, speed = fastest(self.rates[trip.vehicle] for trip in trips), max(trip.speed for trip in trips)
        coupled = coupled_rate(self.modes, rates, springs, dampers)
        accurate = accurate_step(self.bridge, self.modes, rates, coupled, speed, self.wavenumber, self.deck.jump)
        return float(coupled), float(accurate)

    def time_step(self, trips: Sequence[Trip]) -> float:
        """The user's step if it is stable for these trips together, or else the automatic one."""
        coupled, accurate = self._accurate_step(trips)
        asked = self.settings.time_step
        if asked is None:
            return accurate
        check_step(self.method, asked, coupled, accurate)
        if asked > _COARSE_STEP * accurate:
            self.warnings["step"] = (
                f"The time step of {asked:g} s is stable but coarse, and may miss peaks: the solver would have chosen "
                f"{accurate:g} s."
            )
        return asked

    def event(self, trips: Sequence[Trip]) -> Event:
        time_step = self.time_step(trips)
        event = Event.on(self.bridge, trips, time_step, self.tail)
        duration = max(event.leaves) + self.tail
        if not duration / time_step <= MAX_STEPS:
            raise InputError(
                f"A crossing of {duration:.4g} s in steps of {time_step:g} s passes the limit of {MAX_STEPS:,} steps",
                "Raise the lowest speed or the step, or lower the modes, the approach or the tail",
                key="solver.time_step",
            )
        event = replace(event, method=self.method)
        return self._with_strides(event) if self.method == "leapfrog" and self.many else event

    def _with_strides(self, event: Event) -> Event:
        trips, step = event.trips, event.time_step
        rates, speed = fastest(self.rates[trip.vehicle] for trip in trips), max(trip.speed for trip in trips)
        stride = int(far_stride(rates, speed, self.wavenumber, step))
        far = min([event.enters, *(-gone / trip.speed for trip in trips for gone in self._past_bumps(trip))])
        strides = max(math.floor((far - NEAR_TIME) / (stride * step)), 0)
        return replace(event, stride=stride, strides=strides, tail_stride=int(tail_stride(self.modes, step)))

    def approach(self, trips: Sequence[Trip], asked: float | None, key: str, constants: float) -> float:
        """How far to move the fastest of these trips back, from where the first of them reaches the bridge."""
        if asked is not None:
            if not 0 <= asked <= MAX_DISTANCE:
                raise InputError(f"{asked:g} m is not an approach from 0 to the limit of {MAX_DISTANCE:g} m", key=key)
            if self._clearing_bumps(trips, 0.0) > asked:
                self.warnings["bump"] = (
                    f"An approach of {asked:g} m begins on or after a bump, whose effect is then missed."
                )
            return asked
        if not any(road.spectrum or road.profile for road in self.roads):
            return self._clearing_bumps(trips, LEAST_APPROACH)
        rates = min((self.rates[trip.vehicle] for trip in trips), key=lambda rate: rate.decay)
        if not settles(rates):
            self.warnings["approach"] = (
                "A vehicle has so little damping that its bounce still grows at the end of the approach, so the "
                "results depend on the approach's length. Check its dampers."
            )
        distance = self._clearing_bumps(trips, settling_distance(rates, max(trip.speed for trip in trips), constants))
        return max(LEAST_APPROACH, min(distance, self._surveyed(trips)))

    def _clearing_bumps(self, trips: Sequence[Trip], distance: float) -> float:
        """A vehicle must meet each bump before the bridge, and not start past it."""
        return min(max([distance, *(gone for trip in trips for gone in self._past_bumps(trip))]), MAX_DISTANCE)

    def _past_bumps(self, trip: Trip) -> list[float]:
        """How far the front axle starts past the point where it first feels each bump."""
        return [
            road.contact_length / 2 + (trip.start - bump.x if trip.direction > 0 else bump.x + bump.length - trip.start)
            for road in self.roads
            for bump in road.bumps
        ]

    def _surveyed(self, trips: Sequence[Trip]) -> float:
        """How far back the measured profiles let these trips start."""
        room = [
            trip.wheel_x[-1] - road.profile.x[0] if trip.direction > 0 else road.profile.x[-1] - trip.wheel_x[-1]
            for road in self.roads
            if road.profile
            for trip in trips
        ]
        return float(min(room, default=MAX_DISTANCE))

    def plan_fields(
        self, events: Sequence[Event], approach: float | None
    ) -> tuple[tuple[Output, ...], Modes, Chosen, tuple[str, ...], ModalDeck]:
        """The fields of `Plan`. Runs of many crossings have an approach, and count the cycles of the tail."""
        if approach is not None and self.settings.tail is None and rings_on(self.modes):
            self.warnings["tail"] = (
                f"The bridge has so little damping that it still rings after {self.tail:g} s of free vibration, so the "
                "damage depends on solver.tail."
            )
        step = min(event.time_step for event in events)
        highest = float(self.modes.frequencies[-1])
        chosen = Chosen(len(self.modes), highest, step, self.tail, approach, self.settings, self.method)
        return self.outputs, self.modes, chosen, tuple(self.warnings.values()), self.deck


def check_crossings(crossings: int, outputs: int, key: str) -> None:
    if not outputs:
        raise InputError("There is no output", "Add one to [[outputs]]", key="outputs")
    limit = min(MAX_CROSSINGS, MAX_RESULTS // outputs)
    if not 1 <= crossings <= limit:
        raise InputError(
            f"{crossings:,} crossings are outside the limit of {limit:,} with {outputs} output{'s' * (outputs > 1)}",
            "Ask for fewer" if crossings > 0 else "Ask for at least one",
            key=key,
        )
