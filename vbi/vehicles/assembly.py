"""The matrices of Deng, Wang and Cai (2017), Eq. 1, for a stack of vehicles. A single vehicle is a stack of one.

Each point that carries a mass or a spring rises by a linear combination of the coordinates, written as a row. A mass m
with row a adds m·aᵀa to the mass matrix, and a spring does the same to the stiffness. A hinged body takes the rise of
its hinge from the body before it, so the coordinates are independent and no constraint is left.

The vehicles of a stack differ in their values alone: a part that the first one lacks, they all lack.
"""

from typing import NamedTuple

import numpy as np

from vbi.arrays import GRAVITY, Bools, Floats, Ints
from vbi.vehicles.vehicle import Vehicles, gathered

# How far given axle loads may be out of balance, as a share of the weight.
PRELOAD_TOLERANCE = 1e-3
# A Cholesky pivot this small, against its diagonal term, is the rounding error of a mechanism.
SINGULAR_PIVOT = 1e-10
# In meters, under a body's own weight.
IMPOSSIBLE_SAG = 5.0


class Bodies(NamedTuple):
    """As `Body`, by (vehicle, body). A missing inertia is zero, and a missing hinge NaN."""

    mass: Floats
    x: Floats
    pitch_inertia: Floats
    roll_inertia: Floats
    hinge: Floats


class Axles(NamedTuple):
    """As `Axle`, by (vehicle, axle), with bodies counted from 0. What is missing is zero."""

    x: Floats
    body: Floats
    track: Floats
    load: Floats
    mass: Floats
    tire_stiffness: Floats
    tire_damping: Floats
    stiffness: Floats
    damping: Floats
    friction: Floats
    locking: Floats


class Assembly(NamedTuple):
    """The wheels of `vehicles` carry the loads that were given, if any."""

    vehicles: Vehicles
    wheel_axle: Ints  # (wheels,)
    bounce: Floats  # (vehicles, bodies, coordinates): the rise of each center of mass
    mount: Floats  # (vehicles, wheels, coordinates): the rise of the body above each wheel
    weight: Floats  # (vehicles, coordinates)


class Stance(NamedTuple):
    """How each vehicle stands on a level road under its own weight."""

    massless: Bools  # some motion moves no mass
    mechanism: Bools  # some motion compresses no spring
    loads: Floats  # on the wheels, if no spring is preloaded
    unbalanced: Bools  # the given loads do not carry the masses
    sag: Floats  # of the body that sinks most

    @property
    def sound(self) -> Bools:
        """For vehicles whose loads are given."""
        return ~(self.massless | self.mechanism | self.unbalanced) & (self.sag <= IMPOSSIBLE_SAG)


def place_wheels(tracks: Floats) -> tuple[Ints, Floats]:
    """Each wheel's axle, and its y by (vehicle, wheel). An axle with a track has two, the left one first."""
    axle = np.repeat(np.arange(tracks.shape[1]), 1 + (tracks[0] > 0))
    return axle, tracks.take(axle, axis=1) * np.where(np.diff(axle, prepend=-1), 0.5, -0.5)


def assemble(bodies: Bodies, axles: Axles) -> Assembly:
    axle, y = place_wheels(axles.track)
    table = np.array(axles).take(axle, axis=2)
    table[Axles._fields.index("load") :] /= np.bincount(axle)[axle]
    wheels = Axles(*table)
    sprung = np.flatnonzero(wheels.stiffness[0])
    rubbing = sprung if wheels.friction.any() else sprung[:0]

    owner = np.arange(len(y))[:, None], wheels.body.astype(np.int64)
    rolling = np.bincount(owner[1][0], wheels.track[0], bodies.x.shape[1]) > 0
    bounce, pitch, roll = _body_rows(bodies, rolling, len(sprung))
    mount = bounce[owner] + (wheels.x - bodies.x[owner])[..., None] * pitch[owner] + y[..., None] * roll[owner]
    contact, size = mount.copy(), mount.shape[2]
    contact[:, sprung] = np.eye(len(sprung), size, size - len(sprung))

    rows = np.concatenate([bounce, pitch, roll, contact], axis=1)
    masses = np.concatenate([bodies.mass, bodies.pitch_inertia, bodies.roll_inertia, wheels.mass], axis=1)
    vehicles = Vehicles(
        mass=gathered(rows, masses),
        stroke=(mount - contact).take(sprung, axis=1),
        suspension_stiffness=wheels.stiffness.take(sprung, axis=1),
        suspension_damping=wheels.damping.take(sprung, axis=1),
        contact=contact,
        tire_stiffness=wheels.tire_stiffness,
        tire_damping=wheels.tire_damping,
        wheel_x=wheels.x,
        wheel_y=y,
        wheel_loads=wheels.load,
        friction=wheels.friction.take(rubbing, axis=1),
        locking=wheels.locking.take(rubbing, axis=1),
    )
    weight = GRAVITY * (bodies.mass[:, None] @ bounce + wheels.mass[:, None] @ contact)[:, 0]
    return Assembly(vehicles, axle, bounce, mount, weight)


def stand(assembly: Assembly) -> Stance:
    vehicles, mount = assembly.vehicles, assembly.mount
    stiffness = vehicles.grounded_stiffness
    massless, mechanism = _singular(vehicles.mass), _singular(stiffness)
    stiffness[mechanism] = np.eye(vehicles.coordinates)
    settlement = np.linalg.solve(stiffness, assembly.weight[..., None])
    loads = vehicles.tire_stiffness * (vehicles.contact @ settlement)[..., 0]
    # Preloads only move load between the axles, so the change does no work in any rigid motion of the bodies.
    work = np.abs((vehicles.wheel_loads - loads)[:, None] @ mount)[:, 0]
    unbalanced = (work > PRELOAD_TOLERANCE * loads.sum(axis=1, keepdims=True) * np.abs(mount).max(axis=1)).any(axis=1)
    return Stance(massless, mechanism, loads, unbalanced, (assembly.bounce @ settlement).max(axis=(1, 2)))


def _body_rows(bodies: Bodies, rolling: Bools, spare: int) -> Floats:
    """Each body's rise at its center of mass, and its slopes along x and y, with `spare` columns to follow."""
    hinged = ~np.isnan(bodies.hinge[0])
    free = np.array([~hinged, hinged | (bodies.pitch_inertia[0] > 0), rolling & (bodies.roll_inertia[0] > 0)])
    body, motion = np.nonzero(free.T)
    rows = np.zeros((3, *bodies.x.shape, len(body) + spare))
    rows[motion, :, body, np.arange(len(body))] = 1.0
    (bounce, pitch, _), x, hinge = rows, bodies.x[..., None], bodies.hinge[..., None]
    for index in np.flatnonzero(hinged):
        at_hinge = bounce[:, index - 1] + (hinge[:, index] - x[:, index - 1]) * pitch[:, index - 1]
        bounce[:, index] = at_hinge + (x[:, index] - hinge[:, index]) * pitch[:, index]
    return rows


def _singular(matrices: Floats) -> Bools:
    try:
        pivots = np.linalg.cholesky(matrices).diagonal(0, 1, 2) ** 2
    except np.linalg.LinAlgError:  # it does not say which of them failed
        if len(matrices) == 1:
            return np.ones(1, bool)
        return np.concatenate([_singular(half) for half in np.array_split(matrices, 2)])
    return np.logical_not((pivots >= SINGULAR_PIVOT * matrices.diagonal(0, 1, 2)).all(axis=1))
