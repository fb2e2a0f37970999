"""One crossing of any number of vehicles, with its histories. It is a tile of one lane."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Bools, Floats
from vbi.dynamics.planning import SMOOTH, Plan, Planner
from vbi.dynamics.roadway import Roadway
from vbi.dynamics.schedule import Survey
from vbi.dynamics.settings import AUTOMATIC, Settings
from vbi.dynamics.static import peak_impact, positive_governs, static_history, static_passage
from vbi.dynamics.tile import Tile
from vbi.dynamics.trips import Event, Trip, check_room, check_trip, check_vehicle_count
from vbi.errors import InputError, under_key
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output

MAX_SAMPLES = 100_000_000
"""Numbers in the histories of one crossing."""
_PADDING = 4


@dataclass(frozen=True, eq=False)
class CrossingPlan(Plan):
    event: Event
    roadway: Roadway

    @property
    def steps(self) -> int:
        return self.event.steps


@dataclass(frozen=True, eq=False)
class Ride:
    """One vehicle's histories, until it has left the bridge. Wheels run axle by axle, the driver's left first."""

    time: Floats
    x: Floats  # of the front axle
    tire_forces: Floats  # (wheels, time)
    on_bridge: Bools  # (wheels, time)
    body_accelerations: Floats  # (bodies, time), up positive

    @property
    def force_max(self) -> Floats:
        return self.tire_forces.max(axis=1, where=self._counted, initial=-np.inf)

    @property
    def force_min(self) -> Floats:
        return self.tire_forces.min(axis=1, where=self._counted, initial=np.inf)

    @property
    def lifted(self) -> bool:
        return bool((self.force_min <= 0).any())

    @property
    def span(self) -> slice:
        """The samples from the first wheel's entry."""
        return slice(int(self.on_bridge.any(axis=0).argmax()), None)

    @property
    def body_acceleration_max(self) -> Floats:
        """Each body's largest, while a wheel is on the bridge."""
        return np.abs(self.body_accelerations[:, self.on_bridge.any(axis=0)]).max(axis=1, initial=0)

    @property
    def _counted(self) -> Bools:
        """A wheel that started past the bridge has only its first force to show."""
        counted = self.on_bridge.copy()
        counted[:, 0] |= ~counted.any(axis=1)
        return counted


@dataclass(frozen=True, eq=False)
class Crossing:
    """What happened in one crossing. Each output is in the SI unit of its effect.

    `time` is in s. `dynamic` and `static` are histories of the shape (outputs, time). `max` and `min` are the dynamic
    peaks, and `static_max` and `static_min` the exact static ones. `modal` holds the modal coordinates (modes, time),
    and `rides` each vehicle's `tire_forces` in N and `body_accelerations` in m/s².
    """

    time: Floats
    dynamic: Floats
    static: Floats
    static_max: Floats
    static_min: Floats
    modal: Floats
    rides: tuple[Ride, ...]

    def __post_init__(self) -> None:
        shape = len(self.static_max), len(self.time)
        if not (np.shape(self.dynamic) == np.shape(self.static) == shape and len(self.static_min) == shape[0]):
            raise InputError("The histories of this crossing do not fit each other", "Take them from one run")

    @property
    def max(self) -> Floats:
        return self.dynamic.max(axis=1, initial=0.0)

    @property
    def min(self) -> Floats:
        return self.dynamic.min(axis=1, initial=0.0)

    @property
    def lifted(self) -> bool:
        return any(ride.lifted for ride in self.rides)

    @property
    def impact(self) -> Floats:
        """The dynamic peak over the static one, less one, on the side of the larger static effect; NaN without one."""
        return peak_impact(self.max, self.min, self.static_max, self.static_min)

    @property
    def largest(self) -> Floats:
        """Each output's larger extreme, with its sign."""
        return np.where(self.max >= -self.min, self.max, self.min)

    def compared_peaks(self, output: int) -> tuple[float, float | None]:
        """The dynamic and the static peak that `impact` compares. Without a static effect, the largest and None."""
        if np.isnan(self.impact[output]):
            return float(self.largest[output]), None
        if positive_governs(self.static_max[output], self.static_min[output]):
            return float(self.max[output]), float(self.static_max[output])
        return float(self.min[output]), float(self.static_min[output])


def plan_crossing(
    bridge: Bridge,
    trips: Sequence[Trip],
    outputs: Sequence[Output],
    road: Road = SMOOTH,
    settings: Settings = AUTOMATIC,
    seed: int = 0,
) -> CrossingPlan:
    """Check a crossing and choose what `settings` leaves open. Everything that can be refused is refused here."""
    check_vehicle_count(trips, "vehicles")
    for index, trip in enumerate(trips):
        with under_key(f"vehicles[{index}]"):
            check_trip(bridge, trip)
    planner = Planner(bridge, Survey.of(bridge, [trips]), outputs, [road], settings)
    (event,) = planner.events
    planner.warnings |= {warning: warning for warning in check_room(bridge, event)}
    wheels = sum(len(trip.vehicle.wheel_x) for trip in trips)
    if event.steps * (len(planner.modes) + 2 * wheels + 2 * len(outputs)) > MAX_SAMPLES:
        raise InputError(
            f"The histories of {event.steps:,} steps pass the limit of {MAX_SAMPLES:,} numbers",
            "Raise the lowest speed or the step, start nearer, or lower the modes or the tail",
            key="solver.time_step",
        )
    return CrossingPlan(*planner.plan_fields, event, Roadway.under([event], road, seed))


def solve_crossing(plan: CrossingPlan) -> Crossing:
    """Solve the coupled motion of the vehicles and the bridge, as `plan_crossing` planned it."""
    deck, event, outputs = plan.deck, plan.event, range(len(plan.outputs))
    tile = Tile(deck, plan.roadway, event, plan.chosen.lift_off)
    time = event.times
    dynamic = np.zeros((len(outputs), event.steps))
    trace = np.zeros((event.steps, len(deck.restoring) + len(tile.state.forces)))
    for first, history in tile.run(np.array([plan.roadway.road.level]), trace=trace):
        dynamic[:, first : first + history.shape[1]] = history[..., 0]
    passages = [static_passage(deck, event, output) for output in outputs]
    return Crossing(
        time,
        dynamic,
        np.array([static_history(deck, event, output, time) for output in outputs]).reshape(dynamic.shape),
        np.array([passage.max for passage in passages]),
        np.array([passage.min for passage in passages]),
        trace[:, : deck.modes].T,
        _rides(tile, event, time, trace[: event.loaded_steps, len(deck.restoring) :].T),
    )


def amplitude_spectrum(history: Floats, time_step: float) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the amplitude that a steady sine at each would have.

    A crossing is a transient that starts at its first sample, so there is no window, which would hide that start.
    Padding with zeros keeps a peak from falling between two lines.
    """
    size = _PADDING * len(history)
    amplitude = 2 * np.abs(np.fft.rfft(history - history.mean(), size)) / len(history)
    return np.arange(size // 2 + 1) / (size * time_step), amplitude


def _rides(tile: Tile, event: Event, time: Floats, forces: Floats) -> tuple[Ride, ...]:
    rig, wheels = tile.rig, [len(trip.vehicle.wheel_x) for trip in event.trips]
    tire_forces, mount_forces = np.split(forces, 2)
    sizes = [trip.vehicle.coordinates - len(trip.vehicle.stroke) for trip in event.trips]
    accelerations = np.split(rig.mobility[..., 0] @ mount_forces + rig.weights, np.cumsum(sizes)[:-1])
    by_trip = np.split(tire_forces, np.cumsum(wheels)[:-1])
    rides = []
    for index, trip in enumerate(event.trips):
        kept = slice(np.searchsorted(time, event.leaves[index], side="right"))
        travel = trip.velocity * time[kept]
        ends = np.array([path.lines.breaks[[0, -1]] for path in tile.deck.paths_of(trip)])
        x = trip.wheel_x[:, None] + travel
        on_bridge = (ends[:, :1] <= x) & (x <= ends[:, 1:])
        bodies = trip.vehicle.body_motion[:, : sizes[index]] @ accelerations[index][:, kept]
        rides.append(Ride(time[kept], trip.start + travel, by_trip[index][:, kept], on_bridge, bodies))
    return tuple(rides)
