"""The method for many crossings: central differences, which work out the forces once a step where RK4 does four times.

A coordinate q keeps its rate u at the middle of the last step. The dampers need the rate v at the step's end, so that
is predicted, which is the explicit method of Zhai (1996):

    u += h a,    q += h u,    v = u + h a / 2.

Each mode's coefficients are fitted so that its frequency, its decay and its static deflection are exact at any step.
"""

from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.dynamics.compiling import inlined, kernel
from vbi.dynamics.contact import feel
from vbi.dynamics.forces import modal_forces, move_bodies, move_wheels, press_deck, read_outputs, trace_lane
from vbi.dynamics.lanes import fetch, fma, keep_rolled, load, store
from vbi.dynamics.layout import (
    DELAY,
    MIDDLE_RATE,
    RATE,
    SLOTS,
    STRIDE,
    STRIDES,
    VALUE,
    WHOLE,
    Equations,
    State,
    Surface,
    Wheels,
)


@kernel
def advance(
    equations: Equations,
    surface: Surface,
    wheels: Wheels,
    state: State,
    first: int,
    last: int,
    with_bridge: bool,
    history: Floats,
    trace: Floats,
) -> None:
    """As `runge_kutta.advance`. A lane's first steps may be strides, each as long as several steps."""
    clock, columns, slot = equations.clock, surface.pieces.shape[2], np.int64(VALUE)
    earlier, now = _ticks(clock, first - 1), _ticks(clock, first)
    for number in range(first, last):
        later, tick = _ticks(clock, number + 1), fetch(clock, WHOLE)
        length = (later - now) * tick
        step = 0.5 * (later - earlier) * tick, length, 0.5 * length
        loaded = feel(surface, wheels, now * tick, with_bridge)
        press_deck(equations, wheels, state, loaded, columns, slot)
        move_wheels(equations, wheels, state, slot, _leap, step)
        move_bodies(equations, state, slot, _leap, step)
        if len(trace):
            trace_lane(equations, state, trace, number - first)
        if with_bridge:
            read_outputs(equations, wheels, state, loaded, columns, history, number - first)
            _move_modes(equations, wheels, state, loaded, columns, step)
        earlier, now = now, later


@inlined
def _ticks(clock: Floats, steps: int) -> Any:
    """The time after this many of the tile's steps, in each lane's own short steps."""
    taken = max(float(steps) - fetch(clock, DELAY), 0.0)
    return fma(fetch(clock, STRIDE) - 1.0, min(taken, fetch(clock, STRIDES)), taken)


@inlined
def _leap(motion: Floats, row: int, value: Any, rate: Any, acceleration: Any, step: Any) -> None:
    between_middles, length, half = step
    middle = fma(between_middles, acceleration, load(motion, row + MIDDLE_RATE))
    store(motion, row + MIDDLE_RATE, middle)
    store(motion, row + VALUE, fma(length, middle, value))
    store(motion, row + RATE, fma(half, acceleration, middle))


@inlined
def _move_modes(equations: Equations, wheels: Wheels, state: State, loaded: int, columns: int, step: Any) -> None:
    motion, restoring, fitted = state.motion, equations.restoring, equations.fitted
    for mode in range(0, len(restoring) // 2, 2):
        keep_rolled()
        row = SLOTS * mode
        value_one, value_two = load(motion, row + VALUE), load(motion, row + SLOTS + VALUE)
        one, two = fetch(restoring, 2 * mode) * value_one, fetch(restoring, 2 * mode + 2) * value_two
        one, two = modal_forces(wheels, state, loaded, columns, mode, one, two)
        rate_one, rate_two = load(motion, row + MIDDLE_RATE), load(motion, row + SLOTS + MIDDLE_RATE)
        one = fma(fetch(fitted, 2 * mode), one, fetch(fitted, 2 * mode + 1) * rate_one)
        two = fma(fetch(fitted, 2 * mode + 2), two, fetch(fitted, 2 * mode + 3) * rate_two)
        _leap(motion, row, value_one, rate_one, one, step)
        _leap(motion, row + SLOTS, value_two, rate_two, two, step)


def fitted_modes(restoring: Floats, time_steps: Floats) -> Floats:
    """The g and c of a = g (force - ω² q) + c u, as (modes, 2, time steps).

    They give the recurrence for q the trace and the determinant of the exact step.
    """
    spring, damper = restoring.T[..., None]
    exact = exact_steps(restoring, time_steps)
    fading = np.expm1(damper * time_steps)
    bend = exact[:, 0, 0] + exact[:, 1, 1] - 2 - fading
    gain = np.divide(bend, spring * time_steps**2, out=np.ones(bend.shape), where=spring != 0)
    return np.stack([gain, fading / time_steps], axis=1)


def free_rates(restoring: Floats, time_steps: Floats, values: Floats, middle_rates: Floats) -> Floats:
    """The rates (modes, lanes) of the free vibrations that pass through each mode's last two values."""
    back = exact_steps(restoring, -time_steps)
    return ((1 - back[:, 0, 0]) * values - time_steps * middle_rates) / back[:, 0, 1]


def exact_steps(restoring: Floats, time_steps: Floats) -> Floats:
    """exp(h A), which takes a free mode's value and rate through a step, as (modes, 2, 2, time steps)."""
    spring, damper = restoring.T[..., None]
    time_steps, lanes = np.unique(time_steps, return_inverse=True)  # most lanes of a fleet have the same
    angle = np.emath.sqrt(-spring - damper**2 / 4) * time_steps
    cosine, sine = np.cos(angle).real, time_steps * np.sinc(angle / np.pi).real
    rows = [cosine - damper / 2 * sine, sine], [spring * sine, cosine + damper / 2 * sine]
    return np.moveaxis(np.exp(damper / 2 * time_steps) * np.array(rows), 2, 0).take(lanes, axis=3)
