"""A vehicle as the solver sees it. About static equilibrium on a level road, with displacements q positive up,

    M q'' + C q' + K q = Bᵀ (F − F0),    F = F0 + kt (r − B q) + ct (r' − B q'),

where F holds the compressive tire forces, F0 their static values, r the elevation under each wheel and B `contact`.
Motions are small, and springs and dampers are linear. The friction of leaf springs acts beside them; see `Spring`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from vbi.arrays import GRAVITY, Floats, Ints
from vbi.errors import InputError
from vbi.vehicles.parts import Axle, Body


def gathered(rows: Floats, values: Floats) -> Floats:
    """Σ v aᵀa: the matrix of masses, springs or dampers v, each of which moves by its row a."""
    return (rows.swapaxes(-1, -2) * values[..., None, :]) @ rows


class _Matrices:
    """What holds for one vehicle and for a stack alike."""

    mass: Floats
    stroke: Floats
    suspension_stiffness: Floats
    suspension_damping: Floats
    contact: Floats
    tire_stiffness: Floats

    @property
    def coordinates(self) -> int:
        return int(self.mass.shape[-1])

    @property
    def stiffness(self) -> Floats:
        """K, of the suspensions alone."""
        return gathered(self.stroke, self.suspension_stiffness)

    @property
    def damping(self) -> Floats:
        """C, of the suspensions alone."""
        return gathered(self.stroke, self.suspension_damping)

    @property
    def grounded_stiffness(self) -> Floats:
        """K with the tires on rigid ground."""
        return self.stiffness + gathered(self.contact, self.tire_stiffness)


@dataclass(frozen=True, eq=False)
class Vehicle(_Matrices):
    """A vehicle, as `build_vehicle`, `moving_forces` or `vbi.load_model` makes it.

    Its `weight` and `axle_loads` are in N, its `total_mass` in kg, and its `length` and `axle_x` in m.

    Its matrices are in independent coordinates: the bodies' come first, then one for each suspended wheel. Moving
    forces have no coordinates. Wheels run axle by axle, left before right.
    """

    mass: Floats  # (coordinates, coordinates)
    stroke: Floats  # (suspensions, coordinates): the body's rise over a suspended wheel, less that wheel's
    suspension_stiffness: Floats
    suspension_damping: Floats
    contact: Floats  # (wheels, coordinates): the rise of each wheel
    tire_stiffness: Floats
    tire_damping: Floats
    wheel_x: Floats  # back from the front axle
    wheel_y: Floats  # to the driver's left of the center line
    wheel_axle: Ints
    wheel_loads: Floats
    body_motion: Floats  # (bodies, coordinates): the rise of each body's center of mass
    bodies: tuple[Body, ...] = ()
    axles: tuple[Axle, ...] = ()
    warnings: tuple[str, ...] = ()
    # Of each suspension, or empty if none has any: its friction force, and the stiffness that this adds while it holds;
    friction: Floats = field(default_factory=lambda: np.empty(0))
    locking: Floats = field(default_factory=lambda: np.empty(0))
    # and all that it gains in a small bounce, from friction and from the damper of a `Bounce`.
    stiffening: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        leaves = self.friction, self.locking
        by_wheel = self.contact, self.tire_stiffness, self.tire_damping, self.wheel_x, self.wheel_y, self.wheel_axle
        by_spring = self.suspension_stiffness, self.suspension_damping
        if not (
            all(len(each) == len(self.wheel_loads) for each in by_wheel)
            and all(len(each) == len(self.stroke) for each in by_spring)
            and len(self.friction) == len(self.locking)
            and all(len(each) in (0, len(self.stroke)) for each in (self.friction, self.stiffening))
            and all(each.shape[1:] == (len(self.mass),) for each in (self.mass, self.stroke, self.contact))
        ):
            raise InputError(
                "The vehicle's arrays do not fit each other", "Make it with build_vehicle or moving_forces"
            )
        sizes = np.concatenate([self.wheel_loads, self.tire_stiffness, self.tire_damping, *by_spring, *leaves])
        if not 0 <= sizes.min() <= sizes.max() < np.inf:
            raise InputError("A load, a stiffness or a damping is negative or not finite", "Give zero or more")

    def stiffened(self, added: Floats) -> Floats:
        """`grounded_stiffness`, with this much more in each suspension."""
        return self.grounded_stiffness + gathered(self.stroke, added) if len(added) else self.grounded_stiffness

    @property
    def tracks(self) -> list[float]:
        """The distance between each axle's wheels; zero for an axle of one."""
        return [float(np.ptp(self.wheel_y[self.wheel_axle == axle])) for axle in range(len(self.axle_x))]

    @property
    def wheel_side(self) -> Ints:
        """0 for a wheel on the driver's left profile, 1 on the right. An axle without a track rides the left."""
        return (self.wheel_y < 0).astype(np.int64)

    @property
    def axle_x(self) -> Floats:
        return np.unique(self.wheel_x)

    @property
    def axle_loads(self) -> Floats:
        return np.bincount(self.wheel_axle, self.wheel_loads).astype(np.float64)

    @property
    def weight(self) -> float:
        return float(self.wheel_loads.sum())

    @property
    def total_mass(self) -> float:
        return self.weight / GRAVITY

    @property
    def length(self) -> float:
        """From the front axle to the last."""
        return float(self.wheel_x[-1])

    @cached_property
    def frequencies(self) -> Floats:
        """In Hz, on rigid ground, in a small motion: leaf springs are locked. They are undamped, but for a `Bounce`."""
        return self._frequencies(self.stiffening)

    @cached_property
    def sliding_frequencies(self) -> Floats:
        """The same with no friction, which leaf springs approach in a large motion."""
        return self._frequencies(self.stiffening - self.locking) if len(self.locking) else self.frequencies

    def _frequencies(self, added: Floats) -> Floats:
        if not self.coordinates:
            return np.empty(0)
        inverse_root = np.linalg.inv(np.linalg.cholesky(self.mass))
        return np.sqrt(np.linalg.eigvalsh(inverse_root @ self.stiffened(added) @ inverse_root.T)) / (2 * np.pi)


def least_damping(vehicle: Vehicle) -> float:
    """The lowest damping ratio of a sprung vehicle's modes on rigid ground, from its dampers and tires alone."""
    size, dampers = vehicle.coordinates, vehicle.damping + gathered(vehicle.contact, vehicle.tire_damping)
    forces = np.linalg.solve(vehicle.mass, np.hstack([vehicle.grounded_stiffness, dampers]))
    roots = np.linalg.eigvals(np.vstack([np.eye(size, 2 * size, size), -forces]))
    return max(float(np.min(-roots.real / np.abs(roots))), 0.0)


@dataclass(frozen=True, eq=False)
class Vehicles(_Matrices):
    """A stack of vehicles of one shape: the arrays of `Vehicle` that the solver reads, with one more axis in front."""

    mass: Floats
    stroke: Floats
    suspension_stiffness: Floats
    suspension_damping: Floats
    contact: Floats
    tire_stiffness: Floats
    tire_damping: Floats
    wheel_x: Floats
    wheel_y: Floats
    wheel_loads: Floats
    friction: Floats
    locking: Floats

    @classmethod
    def of(cls, vehicles: Sequence[Vehicle]) -> "Vehicles":
        return cls(*(np.array([getattr(vehicle, each.name) for vehicle in vehicles], float) for each in fields(cls)))

    def mirror(self) -> Floats:
        """The matrix that swaps left and right in the coordinates: it swaps the wheels, and turns each roll round."""
        y, size = self.wheel_y[0], self.coordinates
        bodies, twin = size - self.stroke.shape[1], np.arange(len(y)) + np.sign(y).astype(np.int64)
        sprung, twin, mirror = self.contact[0, :, bodies:], twin % len(y), np.eye(size)
        mount = self.contact[0, :, :bodies] + sprung @ self.stroke[0, :, :bodies]
        mirror[bodies:, bodies:] = sprung.T @ sprung[twin]
        mirror[:bodies, :bodies] *= np.where((mount == mount[twin]).all(axis=0), 1, -1)
        return mirror


Stacks = list[tuple[Ints, Vehicles]]
"""Some vehicles sorted by their shape: each stack, after the places of its members."""


def stacked(vehicles: Sequence[Vehicle]) -> Stacks:
    places: dict[tuple[int, ...], list[int]] = {}
    for place, vehicle in enumerate(vehicles):
        places.setdefault((*vehicle.contact.shape, len(vehicle.stroke), len(vehicle.friction)), []).append(place)
    return [(np.array(rows), Vehicles.of([vehicles[row] for row in rows])) for rows in places.values()]
