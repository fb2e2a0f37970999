"""One builder for every vehicle. It checks the parts, and says why a vehicle cannot stand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import GRAVITY, Floats, Ints
from vbi.errors import InputError, under_key
from vbi.vehicles.assembly import IMPOSSIBLE_SAG, Axles, Bodies, Stance, assemble, place_wheels, stand
from vbi.vehicles.bounce import spring_for
from vbi.vehicles.parts import Axle, Body, Bounce, Spring, check_parts, check_positions, check_track
from vbi.vehicles.vehicle import Vehicle

# How far, in meters, the tire forces' resultant may lie from the center of mass of a vehicle that cannot pitch.
BALANCE_TOLERANCE = 0.005
# In meters. A body that sinks this far under its weight bounces at 0.5 Hz, half as fast as the softest truck.
DOUBTFUL_SAG = 1.0


def build_vehicle(bodies: Sequence[Body], axles: Sequence[Axle]) -> Vehicle:
    """A sprung vehicle, refused unless it stands in stable equilibrium with load on every wheel."""
    check_parts(bodies, axles)
    springs, stiffening = zip(*_springs(bodies, axles), strict=True)
    by_body = np.array([_body_row(body) for body in bodies], float)
    by_axle = np.array([_axle_row(*pair) for pair in zip(axles, springs, strict=True)], float)
    assembly = assemble(Bodies(*by_body.T[:, None]), Axles(*by_axle.T[:, None]))
    stance, axle = stand(assembly), assembly.wheel_axle
    arrays = {name: values[0].copy() for name, values in vars(assembly.vehicles).items()}
    _check_stance(stance, arrays["wheel_loads"])
    if axles[0].load is None:
        arrays["wheel_loads"] = stance.loads[0]
    _check_loads(bodies, axles, axle, arrays["wheel_x"], arrays["wheel_loads"])
    if (sag := float(stance.sag[0])) > IMPOSSIBLE_SAG:
        remedy = "Check the units of the springs and masses: a bare number is in N/m or kg"
        raise InputError(f"A body would sink {sag:.3g} m under its own weight", remedy, key="axles")
    gains = (np.array(stiffening) / np.bincount(axle))[[index for index in axle if springs[index]]]
    return Vehicle(
        **arrays,
        wheel_axle=axle,
        body_motion=assembly.bounce[0],
        bodies=tuple(bodies),
        axles=tuple(axles),
        warnings=_doubts(bodies, {each.body - 1 for each in axles if each.track}, sag),
        stiffening=gains if gains.any() else np.empty(0),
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
    axle, (y,) = place_wheels(np.array([[track or 0.0 for track in tracks]]))
    count = len(axle)
    return Vehicle(
        mass=np.empty((0, 0)),
        stroke=np.empty((0, 0)),
        suspension_stiffness=np.empty(0),
        suspension_damping=np.empty(0),
        contact=np.empty((count, 0)),
        tire_stiffness=np.zeros(count),
        tire_damping=np.zeros(count),
        wheel_x=x[axle],
        wheel_y=y,
        wheel_axle=axle,
        wheel_loads=(loads / np.bincount(axle))[axle],
        body_motion=np.empty((0, 0)),
    )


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


def _body_row(body: Body) -> tuple[float, ...]:
    hinge = np.nan if body.hinge is None else body.hinge
    return body.mass, body.x, body.pitch_inertia or 0.0, body.roll_inertia or 0.0, hinge


def _axle_row(axle: Axle, spring: Spring | None) -> tuple[float, ...]:
    suspension = (spring.stiffness, spring.damping, spring.friction or 0.0, spring.locking) if spring else (0.0,) * 4
    tire = axle.tire.stiffness, axle.tire.damping
    return axle.x, axle.body - 1, axle.track or 0.0, axle.load or 0.0, axle.mass, *tire, *suspension


def _check_stance(stance: Stance, given: Floats) -> None:
    if stance.massless[0]:
        raise InputError(
            "A hinged body can turn without moving any mass",
            "Give it a pitch_inertia, or a center of mass away from the hinge",
            key="bodies",
        )
    if stance.mechanism[0]:
        raise InputError(
            "The vehicle is a mechanism: a body can fall or tip without compressing a spring",
            "Rest each body that pitches on two points at different x, each an axle or a hinge",
            key="bodies",
        )
    if given.any() and stance.unbalanced[0]:
        raise InputError(
            f"The axle loads, {given.sum() / 1e3:.1f} kN in all, do not balance the masses, which weigh "
            f"{stance.loads.sum() / 1e3:.1f} kN, in force and in moment",
            "Remove the loads, which follow from the masses, or remove the bodies and springs to get moving forces",
            key="axles",
        )


def _doubts(bodies: Sequence[Body], rolling: set[int], sag: float) -> tuple[str, ...]:
    doubts = [
        f"Body {index + 1} has two tracks and no roll_inertia, so it is held against rolling."
        for index in sorted(rolling)
        if bodies[index].roll_inertia is None
    ]
    if sag > DOUBTFUL_SAG:
        doubts.append(f"A body sinks {sag:.3g} m under its own weight. Check the units of the springs and masses.")
    return tuple(doubts)


def _check_loads(bodies: Sequence[Body], axles: Sequence[Axle], wheel_axle: Ints, x: Floats, loads: Floats) -> None:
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
            key=f"axles[{wheel_axle[lightest]}]",
        )
