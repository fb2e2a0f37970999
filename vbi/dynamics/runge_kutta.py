"""Classical fourth-order Runge-Kutta (RK4), the method of Deng, Wang and Cai (2017) and the check on the other."""

from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.dynamics.compiling import inlined, kernel
from vbi.dynamics.contact import feel
from vbi.dynamics.forces import modal_forces, move_bodies, move_wheels, press_deck, read_outputs, trace_lane
from vbi.dynamics.lanes import fetch, fma, keep_rolled, load, store
from vbi.dynamics.layout import (
    DELAY,
    HALF,
    PER_HALF,
    RATE,
    SIXTH,
    SLOTS,
    STAGE_RATE,
    STAGE_VALUE,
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
    """Take the steps `first:last`. The bridge rests until a wheel reaches it.

    At the start of each step, the outputs go to `history` (outputs, steps, LANES). If `trace` has rows, lane 0's modal
    coordinates and `forces` go there too.
    """
    clock, columns = equations.clock, surface.pieces.shape[2]
    loaded = feel(surface, wheels, _time(clock, first + 0.0), with_bridge)
    # The stages are written out, so that each keeps only its own branches. Their numbers are not literals, for each of
    # which numba would compile them anew.
    one, two, three, four = np.int64(0), np.int64(1), np.int64(2), np.int64(3)
    for number in range(first, last):
        begun = min(max(number + 1.0 - fetch(clock, DELAY), 0.0), 1.0)
        half, whole = begun * fetch(clock, HALF), begun * fetch(clock, WHOLE)
        step = half, whole, begun * fetch(clock, SIXTH), begun * fetch(clock, PER_HALF)
        _vehicle_stage(equations, wheels, state, loaded, columns, step, one)
        if with_bridge:
            read_outputs(equations, wheels, state, loaded, columns, history, number - first)
        if len(trace):
            trace_lane(equations, state, trace, number - first)
        _bridge_stage(equations, wheels, state, loaded, columns, step, one, with_bridge)
        loaded = feel(surface, wheels, _time(clock, number + 0.5), with_bridge)
        _vehicle_stage(equations, wheels, state, loaded, columns, step, two)
        _bridge_stage(equations, wheels, state, loaded, columns, step, two, with_bridge)
        _vehicle_stage(equations, wheels, state, loaded, columns, step, three)
        _bridge_stage(equations, wheels, state, loaded, columns, step, three, with_bridge)
        loaded = feel(surface, wheels, _time(clock, number + 1.0), with_bridge)
        _vehicle_stage(equations, wheels, state, loaded, columns, step, four)
        _bridge_stage(equations, wheels, state, loaded, columns, step, four, with_bridge)


def free_steps(restoring: Floats, time_steps: Floats) -> Floats:
    """A step with no load, I + Z + Z²/2 + Z³/6 + Z⁴/24 with Z = h A, as (modes, 2, 2, time steps)."""
    spring, damper = restoring.T[..., None, None]
    identity = matrix = np.eye(2)[None, :, :, None]
    for order in (4, 3, 2, 1):
        values, rates = matrix[:, 0], matrix[:, 1]
        slopes = np.stack(np.broadcast_arrays(rates, spring * values + damper * rates), axis=1)
        matrix = identity + slopes * time_steps / order
    return matrix


@inlined
def _time(clock: Floats, steps: float) -> Any:
    return max(steps - fetch(clock, DELAY), 0.0) * fetch(clock, WHOLE)


@inlined
def _vehicle_stage(
    equations: Equations, wheels: Wheels, state: State, loaded: int, columns: int, step: Any, stage: int
) -> None:
    slot = STAGE_VALUE if stage else VALUE
    press_deck(equations, wheels, state, loaded, columns, slot)
    move_wheels(equations, wheels, state, slot, _integrate, (step, stage))
    move_bodies(equations, state, slot, _integrate, (step, stage))


@inlined
def _bridge_stage(
    equations: Equations, wheels: Wheels, state: State, loaded: int, columns: int, step: Any, stage: int, moving: bool
) -> None:
    motion, restoring, slot = state.motion, equations.restoring, STAGE_VALUE if stage else VALUE
    for mode in range(0, len(restoring) // 2 if moving else 0, 2):
        keep_rolled()
        row = SLOTS * mode
        value_one, rate_one = load(motion, row + slot), load(motion, row + slot + 1)
        value_two, rate_two = load(motion, row + SLOTS + slot), load(motion, row + SLOTS + slot + 1)
        one = fma(fetch(restoring, 2 * mode + 1), rate_one, fetch(restoring, 2 * mode) * value_one)
        two = fma(fetch(restoring, 2 * mode + 3), rate_two, fetch(restoring, 2 * mode + 2) * value_two)
        one, two = modal_forces(wheels, state, loaded, columns, mode, one, two)
        _integrate(motion, row, value_one, rate_one, one, (step, stage))
        _integrate(motion, row + SLOTS, value_two, rate_two, two, (step, stage))


@inlined
def _integrate(motion: Floats, row: int, value: Any, rate: Any, acceleration: Any, timing: Any) -> None:
    """One stage of RK4 for one coordinate, in four rows, so that a tile's state stays in the first-level cache.

    The stages' rates v2, v3, v4 already hold the first three accelerations, so the usual sums become

        q + h/6 (v + 2 v2 + 2 v3 + v4)    and    (v2 + 2 v3 + v4 - v) / 3 + h/6 a4,

    and v2 is read back from the third stage's value, q + h/2 v2.
    """
    (half, whole, sixth, per_half), stage = timing
    if stage == 0:
        store(motion, row + STAGE_VALUE, fma(half, rate, value))
        store(motion, row + STAGE_RATE, fma(half, acceleration, rate))
    elif stage == 1:
        store(motion, row + STAGE_VALUE, fma(half, rate, load(motion, row + VALUE)))
        store(motion, row + STAGE_RATE, fma(half, acceleration, load(motion, row + RATE)))
    elif stage == 2:
        start, first = load(motion, row + VALUE), load(motion, row + RATE)
        second, fourth = (value - start) * per_half, fma(whole, acceleration, first)
        common = (second + rate) + (rate + fourth)
        store(motion, row + STAGE_VALUE, fma(whole, rate, start))
        store(motion, row + STAGE_RATE, fourth)
        store(motion, row + VALUE, fma(sixth, common + (second + first), start))
        store(motion, row + RATE, (common - first) * (1 / 3))
    else:
        store(motion, row + RATE, fma(sixth, acceleration, load(motion, row + RATE)))
