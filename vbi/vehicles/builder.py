"""One builder for every vehicle: the matrices of Deng, Wang and Cai (2017), Eq. 1.

Each point that carries a mass or a spring rises by a linear combination of the coordinates, written as a row. A mass m
with row a adds m·aᵀa to the mass matrix, and a spring does the same to the stiffness. A hinged body takes the rise of
its hinge from the body before it, so the coordinates are independent and no constraint is left.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dposv

from vbi.arrays import GRAVITY, Floats
from vbi.errors import InputError, under_key
from vbi.vehicles.bounce import spring_for
from vbi.vehicles.parts import Axle, Body, Bounce, Spring, check_parts, check_positions, check_track
from vbi.vehicles.vehicle import Vehicle

# How far, in meters, the tire forces' resultant may lie from the center of mass of a vehicle that cannot pitch.
BALANCE_TOLERANCE = 0.005
# How far given axle loads may be out of balance, as a share of the weight.
PRELOAD_TOLERANCE = 1e-3
# A Cholesky pivot this small, against its diagonal term, is the rounding error of a mechanism.
SINGULAR_PIVOT = 1e-10
# In meters. A body that sinks this far under its weight bounces at 0.5 Hz, half as fast as the softest truck.
DOUBTFUL_SAG = 1.0
IMPOSSIBLE_SAG = 5.0


@dataclass(frozen=True)
class _Wheels:
    axle: list[int]
    y: list[float]


def build_vehicle(bodies: Sequence[Body], axles: Sequence[Axle]) -> Vehicle:
    """A sprung vehicle, refused unless it stands in stable equilibrium with load on every wheel."""
    check_parts(bodies, axles)
    wheels = _wheels([axle.track for axle in axles])
    table = np.array([_axle_row(axle, *spring) for axle, spring in zip(axles, _springs(bodies, axles), strict=True)])
    x, owner, hub_mass, tire_k, tire_c, spring_k, spring_c, friction, locking, stiffening = table[wheels.axle].T
    rubbing = np.flatnonzero(spring_k * friction.any())
    y, owner, sprung = np.array(wheels.y), owner.astype(np.int64), np.flatnonzero(spring_k)

    rolling = {axle.body - 1 for axle in axles if axle.track}
    bounce, pitch, roll = _body_rows(bodies, rolling, len(sprung))
    arm = x - np.array([body.x for body in bodies])[owner]
    mount = bounce[owner] + arm[:, None] * pitch[owner] + y[:, None] * roll[owner]
    contact, size = mount.copy(), mount.shape[1]
    contact[sprung] = np.eye(len(sprung), size, size - len(sprung))
    stroke = (mount - contact)[sprung]

    inertia = np.array([(body.mass, body.pitch_inertia or 0.0, body.roll_inertia or 0.0) for body in bodies])
    rows, masses = np.concatenate([bounce, pitch, roll, contact]), np.concatenate([*inertia.T, hub_mass])
    mass = (rows.T * masses) @ rows
    weight = GRAVITY * (inertia[:, 0] @ bounce + hub_mass @ contact)
    stiffness = (stroke.T * spring_k[sprung]) @ stroke + (contact.T * tire_k) @ contact
    settlement = _settlement(mass, stiffness, weight)
    loads = tire_k * (contact @ settlement)
    if axles[0].load is not None:
        given = np.array([(axle.load or 0.0) / (2 if axle.track else 1) for axle in axles])[wheels.axle]
        loads = _preloaded(given, loads, mount)

    _check_loads(bodies, axles, wheels, x, loads)
    if (sag := float((bounce @ settlement).max())) > IMPOSSIBLE_SAG:
        remedy = "Check the units of the springs and masses: a bare number is in N/m or kg"
        raise InputError(f"A body would sink {sag:.3g} m under its own weight", remedy, key="axles")
    return Vehicle(
        mass=mass,
        stroke=stroke,
        suspension_stiffness=spring_k[sprung],
        suspension_damping=spring_c[sprung],
        contact=contact,
        tire_stiffness=tire_k.copy(),
        tire_damping=tire_c.copy(),
        wheel_x=x.copy(),
        wheel_y=y,
        wheel_axle=np.array(wheels.axle),
        wheel_loads=loads,
        body_motion=bounce,
        bodies=tuple(bodies),
        axles=tuple(axles),
        warnings=_doubts(bodies, rolling, sag),
        friction=friction[rubbing],
        locking=locking[rubbing],
        stiffening=stiffening[sprung] if stiffening.any() else np.empty(0),
    )


def moving_forces(x: ArrayLike, loads: ArrayLike, tracks: Sequence[float | None] | None = None) -> Vehicle:
    """Constant axle loads, which feel neither the road nor the bridge. An axle with a track is two equal forces.

    `x` is in m back from the front axle, `loads` are in N, and `tracks` in m.
    """
    x, loads = np.asarray(x, dtype=float), np.asarray(loads, dtype=float)
    tracks = [None] * x.size if tracks is None or not len(tracks) else tracks
    if not x.shape == loads.shape == (len(tracks),):
        problem = f"There are {x.size} positions, {loads.size} loads and {len(tracks)} tracks"
        raise InputError(problem, "Give a list of each, with one value for each axle", key="axles")
    check_positions(x.tolist())
    for index, load in enumerate(loads):
        if not 0 < load < np.inf:
            raise InputError("An axle load must be above zero", "Loads act downward", key=f"axles[{index}].load")
        with under_key(f"axles[{index}]"):
            check_track(tracks[index] or None)
    wheels = _wheels(tracks)
    axle, count = np.array(wheels.axle), len(wheels.axle)
    return Vehicle(
        mass=np.empty((0, 0)),
        stroke=np.empty((0, 0)),
        suspension_stiffness=np.empty(0),
        suspension_damping=np.empty(0),
        contact=np.empty((count, 0)),
        tire_stiffness=np.zeros(count),
        tire_damping=np.zeros(count),
        wheel_x=x[axle],
        wheel_y=np.array(wheels.y),
        wheel_axle=axle,
        wheel_loads=(loads / np.bincount(axle))[axle],
        body_motion=np.empty((0, 0)),
    )


def _wheels(tracks: Sequence[float | None]) -> _Wheels:
    wheels = _Wheels([], [])
    for index, track in enumerate(tracks):
        wheels.axle.extend((index, index) if track else (index,))
        wheels.y.extend((track / 2, -track / 2) if track else (0.0,))
    return wheels


def _springs(bodies: Sequence[Body], axles: Sequence[Axle]) -> Iterator[tuple[Spring | None, float]]:
    """Each axle's spring, and the stiffness that it gains in a small bounce."""
    loads = None
    for index, axle in enumerate(axles):
        if not isinstance(axle.suspension, Bounce):
            yield axle.suspension, axle.suspension.locking if axle.suspension else 0.0
            continue
        if loads is None:
            # Where statics leaves the axles' shares open, they are those on the tires alone.
            loads = build_vehicle(bodies, [replace(each, suspension=None) for each in axles]).axle_loads
        if not (carried := float(loads[index]) / GRAVITY - axle.mass) > 0:
            raise InputError(
                "This axle carries no more than its own weight, so nothing bounces on it",
                "Check the masses, or give its suspension a stiffness",
                key=f"axles[{index}].suspension.frequency",
            )
        with under_key(f"axles[{index}].suspension"):
            spring, undamped = spring_for(axle.suspension, axle, carried)
        yield spring, undamped - spring.stiffness


def _axle_row(axle: Axle, spring: Spring | None, stiffening: float) -> tuple[float, ...]:
    """Position, body, and the mass, tire and suspension of one of its wheels."""
    share = 0.5 if axle.track else 1.0
    return (
        axle.x,
        axle.body - 1,
        share * axle.mass,
        share * axle.tire.stiffness,
        share * axle.tire.damping,
        share * spring.stiffness if spring else 0.0,
        share * spring.damping if spring else 0.0,
        share * (spring.friction or 0.0) if spring else 0.0,
        share * spring.locking if spring else 0.0,
        share * stiffening,
    )


def _body_rows(bodies: Sequence[Body], rolling: set[int], spare: int) -> tuple[Floats, Floats, Floats]:
    """Each body's rise at its center of mass, and its slopes along x and y, with `spare` columns to follow."""
    free = [
        (
            body.hinge is None,
            body.hinge is not None or body.pitch_inertia is not None,
            index in rolling and body.roll_inertia is not None,
        )
        for index, body in enumerate(bodies)
    ]
    rows = np.zeros((3, len(bodies), sum(map(sum, free)) + spare))
    bounce, pitch, roll = rows
    column = 0
    for index, body in enumerate(bodies):
        for motion in range(3):
            if free[index][motion]:
                rows[motion, index, column] = 1.0
                column += 1
        if body.hinge is not None:
            at_hinge = bounce[index - 1] + (body.hinge - bodies[index - 1].x) * pitch[index - 1]
            bounce[index] = at_hinge + (body.x - body.hinge) * pitch[index]
    return bounce, pitch, roll


def _settlement(mass: Floats, stiffness: Floats, weight: Floats) -> Floats:
    """How far the coordinates sink under the vehicle's weight."""
    if _solve_definite(mass, weight) is None:
        raise InputError(
            "A hinged body can turn without moving any mass",
            "Give it a pitch_inertia, or a center of mass away from the hinge",
            key="bodies",
        )
    settlement = _solve_definite(stiffness, weight)
    if settlement is None:
        raise InputError(
            "The vehicle is a mechanism: a body can fall or tip without compressing a spring",
            "Rest each body that pitches on two points at different x, each an axle or a hinge",
            key="bodies",
        )
    return settlement


def _preloaded(given: Floats, natural: Floats, mount: Floats) -> Floats:
    """Preloads only move load between the axles, so the change does no work in any rigid motion of the bodies."""
    if (np.abs((given - natural) @ mount) > PRELOAD_TOLERANCE * (natural.sum() * np.abs(mount).max(axis=0))).any():
        raise InputError(
            f"The axle loads, {given.sum() / 1e3:.1f} kN in all, do not balance the masses, which weigh "
            f"{natural.sum() / 1e3:.1f} kN, in force and in moment",
            "Remove the loads, which follow from the masses, or remove the bodies and springs to get moving forces",
            key="axles",
        )
    return given


def _solve_definite(matrix: Floats, load: Floats) -> Floats | None:
    root, solution, failed = dposv(matrix, load)
    return None if failed or (root.diagonal() ** 2 < SINGULAR_PIVOT * matrix.diagonal()).any() else solution


def _doubts(bodies: Sequence[Body], rolling: set[int], sag: float) -> tuple[str, ...]:
    doubts = [
        f"Body {index + 1} has two tracks and no roll_inertia, so it is held against rolling."
        for index in sorted(rolling)
        if bodies[index].roll_inertia is None
    ]
    if sag > DOUBTFUL_SAG:
        doubts.append(f"A body sinks {sag:.3g} m under its own weight. Check the units of the springs and masses.")
    return tuple(doubts)


def _check_loads(bodies: Sequence[Body], axles: Sequence[Axle], wheels: _Wheels, x: Floats, loads: Floats) -> None:
    moment = GRAVITY * (sum(body.mass * body.x for body in bodies) + sum(axle.mass * axle.x for axle in axles))
    offset = (loads @ x - moment) / loads.sum()
    locked = [index for index, body in enumerate(bodies) if body.pitch_inertia is None and body.hinge is None]
    if locked and abs(offset) > BALANCE_TOLERANCE:
        raise InputError(
            f"This body cannot pitch, so the tire forces would balance {abs(offset):.3g} m from the center of mass",
            "Give it a pitch_inertia, or put its x over its axle",
            key=f"bodies[{locked[0]}].pitch_inertia",
        )
    lightest = int(loads.argmin())
    if not loads[lightest] > 0:
        raise InputError(
            "At rest this axle would have to pull on the road, so the vehicle tips over",
            "Move the center of mass or the hinge between the supports",
            key=f"axles[{wheels.axle[lightest]}]",
        )
