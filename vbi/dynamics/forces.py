"""The coupled equations of the modes and the vehicles, for `LANES` crossings at once.

With the deck's deflection w = Σ φ_j q_j positive down, and the road r and the wheel z positive up, a tire presses with

    F = max(0, F0 + k (r - w - z) + c (v dr/dx - Σ φ_j q_j' - v Σ dφ_j/dx q_j - z')),

which drives the modes, q_j'' = Σ F φ_j - 2 ζ ω_j q_j' - ω_j² q_j, and the vehicles (Deng, Wang and Cai 2017, Eq. 4).

A method of integration builds its kernel from these pieces. It names the `slot` of the state to read, and gives a
function that moves a coordinate on, `integrate(motion, row, value, rate, acceleration, step)`. The kernel is compiled
once for lanes that share their vehicles and differ in the road, and once for lanes that share nothing.
Modes and wheels are taken two at a time, so that each row that is loaded serves two products.
"""

from typing import Any

from vbi.arrays import Floats
from vbi.dynamics.compiling import inlined
from vbi.dynamics.lanes import fetch, fma, keep_rolled, load, spread, store
from vbi.dynamics.layout import (
    AWAY,
    AXLE_ENTRIES,
    DAMPER,
    FIXED,
    FRICTION,
    PER_MASS,
    PER_SLIP,
    RUBS,
    SLOTS,
    SPRING,
    SUSPENSION_DAMPER,
    SUSPENSION_SPRING,
    TIRE_ENTRIES,
    UNSPRUNG,
    VALUE,
    WEIGHT,
    Equations,
    State,
    Wheels,
)


@inlined
def press_deck(equations: Equations, wheels: Wheels, state: State, loaded: int, columns: int, slot: int) -> None:
    """Begin the force of each tire on the deck: its drive, and the part that the deck's motion gives."""
    motion, shapes = state.motion, wheels.shapes
    for pair in range(0, loaded, 2):
        one, two = wheels.loaded[pair], wheels.loaded[pair + 1]
        at_one, at_two = 2 * one * columns, 2 * two * columns
        force_one, force_two = load(wheels.drive, one), load(wheels.drive, two)
        sinking_one = sinking_two = spread(0.0)
        for mode in range(len(equations.restoring) // 2):
            keep_rolled()
            value = load(motion, SLOTS * mode + slot)
            force_one = fma(fetch(shapes, at_one + columns + mode), value, force_one)
            force_two = fma(fetch(shapes, at_two + columns + mode), value, force_two)
            rate = load(motion, SLOTS * mode + slot + 1)
            sinking_one = fma(fetch(shapes, at_one + mode), rate, sinking_one)
            sinking_two = fma(fetch(shapes, at_two + mode), rate, sinking_two)
        store(state.forces, one, fma(fetch(wheels.tires, one * TIRE_ENTRIES + DAMPER), sinking_one, force_one))
        store(state.forces, two, fma(fetch(wheels.tires, two * TIRE_ENTRIES + DAMPER), sinking_two, force_two))


@inlined
def move_wheels(equations: Equations, wheels: Wheels, state: State, slot: int, integrate: Any, step: Any) -> None:
    """Finish each tire's force, find the force on its mount, and move the wheel between the two."""
    begins, columns, gains = equations.mounts
    motion, forces, axles, count = state.motion, state.forces, equations.axles, len(wheels.drive)
    first = len(equations.restoring) // 2
    for wheel in range(count):
        keep_rolled()
        axle, tire, row = wheel * AXLE_ENTRIES, wheel * TIRE_ENTRIES, SLOTS * (first + wheel)
        rise, rate = load(motion, row + slot), load(motion, row + slot + 1)
        stroke, stroke_rate = rise, rate
        for entry in range(begins[wheel], begins[wheel + 1]):
            keep_rolled()
            body, gain = SLOTS * (first + count + columns[entry]) + slot, fetch(gains, entry)
            stroke, stroke_rate = fma(gain, load(motion, body), stroke), fma(gain, load(motion, body + 1), stroke_rate)
        spring, damper = fetch(wheels.tires, tire + SPRING), fetch(wheels.tires, tire + DAMPER)
        force = load(forces, wheel) if wheels.is_loaded[wheel] else load(wheels.drive, wheel)
        force = fma(damper, rate, fma(spring, rise, force))
        kind = equations.kinds[wheel]
        if kind & FIXED:
            # Such a wheel's own coordinate stays at zero, so its stroke is the fall of its mount.
            force = force - fetch(axles, axle + UNSPRUNG) * fma(damper, stroke_rate, spring * stroke)
        force = max(equations.least_force, force)
        lift = fetch(axles, axle + SUSPENSION_SPRING) * stroke
        lift = fma(fetch(axles, axle + SUSPENSION_DAMPER), stroke_rate, lift)
        if kind & FIXED:
            lift = fma(fetch(axles, axle + UNSPRUNG), force, lift)
        if kind & RUBS:
            lift = lift + _rub(axles, state.leaves, wheel, stroke, slot == VALUE)
        acceleration = fma(fetch(axles, axle + PER_MASS), force - lift, fetch(axles, axle + WEIGHT))
        store(forces, wheel, force)
        store(forces, count + wheel, lift)
        integrate(motion, row, rise, rate, acceleration, step)


@inlined
def _rub(axles: Floats, leaves: Floats, wheel: int, stroke: Any, begins_step: bool) -> Any:
    """The friction force of a leaf spring, df = (friction ds - f |ds|) / slip (after Fancher et al. 1980).

    As an equation in time, it would blow up once a step's stroke passed a few slips, as in a pothole. So it is
    solved along the stroke: f = ±friction + (f0 ∓ friction) / exp(|s - s0| / slip). With the exponential's series to
    fourth order, f still lies between f0 and ±friction after a stroke of any length.
    """
    slid = (stroke - load(leaves, 2 * wheel)) * fetch(axles, wheel * AXLE_ENTRIES + PER_SLIP)
    far = max(slid, 0.0 - slid)
    series = fma(far, fma(far, fma(far, 1 / 24, 1 / 6), 0.5), 1.0)
    force = fma(fetch(axles, wheel * AXLE_ENTRIES + FRICTION) * slid, series, load(leaves, 2 * wheel + 1))
    force = force / fma(far, series, 1.0)
    if begins_step:
        store(leaves, 2 * wheel, stroke)
        store(leaves, 2 * wheel + 1, force)
    return force


@inlined
def move_bodies(equations: Equations, state: State, slot: int, integrate: Any, step: Any) -> None:
    begins, columns, gains = equations.bodies
    motion, wheels = state.motion, len(equations.kinds)
    for coordinate in range(len(begins) - 1):
        keep_rolled()
        acceleration = spread(fetch(equations.weights, coordinate))
        for entry in range(begins[coordinate], begins[coordinate + 1]):
            keep_rolled()
            acceleration = fma(fetch(gains, entry), load(state.forces, wheels + columns[entry]), acceleration)
        row = SLOTS * (len(equations.restoring) // 2 + wheels + coordinate)
        integrate(motion, row, load(motion, row + slot), load(motion, row + slot + 1), acceleration, step)


@inlined
def modal_forces(wheels: Wheels, state: State, loaded: int, columns: int, mode: int, one: Any, two: Any) -> Any:
    """`one` and `two`, plus Σ F φ of this mode and of the next."""
    for index in range(loaded):
        keep_rolled()
        wheel = wheels.loaded[index]
        force = load(state.forces, wheel)
        one = fma(fetch(wheels.shapes, 2 * wheel * columns + mode), force, one)
        two = fma(fetch(wheels.shapes, 2 * wheel * columns + mode + 1), force, two)
    return one, two


@inlined
def read_outputs(
    equations: Equations, wheels: Wheels, state: State, loaded: int, columns: int, history: Floats, sample: int
) -> None:
    """Each output is a sum over the modes, plus a direct part from the tires, which holds the static correction."""
    motion, readings, modes = state.motion, equations.readings, len(equations.restoring) // 2
    for output in range(len(readings)):
        total = spread(0.0)
        for slot in range(1 + equations.reads_rates[output]):
            for mode in range(modes):
                keep_rolled()
                total = fma(readings[output, slot, mode], load(motion, SLOTS * mode + slot), total)
        for index in range(loaded):
            keep_rolled()
            wheel = wheels.loaded[index]
            total = fma(fetch(wheels.shapes, 2 * wheel * columns + modes + output), load(state.forces, wheel), total)
        store(history, output * history.shape[1] + sample, total)
    least = load(state.least, 0)
    for index in range(loaded):
        keep_rolled()
        wheel = wheels.loaded[index]
        least = min(least, load(state.forces, wheel) + fetch(wheels.tires, wheel * TIRE_ENTRIES + AWAY))
    store(state.least, 0, least)


@inlined
def trace_lane(equations: Equations, state: State, trace: Floats, sample: int) -> None:
    modes = len(equations.restoring) // 2
    for mode in range(modes):
        trace[sample, mode] = state.motion[SLOTS * mode + VALUE, 0]
    for row in range(len(state.forces)):
        trace[sample, modes + row] = state.forces[row, 0]
