"""The exact turning points of a load effect while axles cross piecewise-cubic influence lines.

Between two instants at which some axle passes a breakpoint, the effect is one cubic in time. Its extremes lie at
those instants, on either side of a jump, or at a root of its derivative. The sweep visits just these: it has no step.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vbi.arrays import Floats, Ints
from vbi.compiled import Deferred, inlined

SIMULTANEOUS = 1e-9  # axles that reach their breakpoints this close in time do so together
INSIDE = 1e-8  # reported times lie this far inside their interval, on the governing side of a jump
FEW_AXLES = 12  # up to this many, passing over the axles that have left is faster than dropping them
ROUNDING = 1e-11  # a reversal below this share of one axle's largest effect is rounding error

# Columns of the table of axles: the cubic in the time since SINCE, when it ends, and the axle's own constants.
C0, C1, C2, C3, SINCE, UNTIL, DUE, LOAD, SPEED, PACE, ORIGIN = range(11)
NEXT, LAST, VEHICLE = range(3)


def turning_points(
    breaks: Floats,
    pieces: Floats,
    line_first: Ints,
    reach: float,
    line: Ints,
    start: Floats,
    speed: Floats,
    axles: Ints,
    loads: Floats,
    offsets: Floats,
    first: Ints,
) -> tuple[Floats, Floats, Ints, Ints]:
    """Values, times and leading vehicles of each event's turning points, and where each event's points begin.

    Line k has the breakpoints `breaks[line_first[k]:line_first[k + 1]]`, and `pieces[j]` is its cubic in rising
    powers of x - breaks[j]. Vehicle i moves toward +x on line `line[i]`, with its front axle at x = 0 at `start[i]`.
    Event e holds the vehicles `first[e]:first[e + 1]`, and its history runs from zero to zero.
    """
    most = np.diff(np.concatenate([[0], np.cumsum(axles)])[first]).max(initial=1)
    state, place = np.empty((most, 11)), np.empty((most, 3), np.int64)
    instants = most * np.diff(line_first).max()  # of the largest event
    size, passes, done = 8 * len(line) + 4 * instants + 2, instants * axles.sum(), 0
    values, times, leaders = np.empty(size), np.empty(size), np.empty(size, np.int64)
    begins = np.zeros(len(first), np.int64)
    given = breaks, pieces, line_first, reach, line, start, speed, axles, loads, offsets, first
    while True:
        done = _sweep_events(*given, done, state, place, values, times, leaders, begins, passes=passes)
        if done == len(first) - 1:
            return values[: begins[-1]], times[: begins[-1]], leaders[: begins[-1]], begins
        values, times, leaders = (_grown(each, begins[done]) for each in (values, times, leaders))


def _grown(array: NDArray[Any], used: int) -> NDArray[Any]:
    larger = np.empty(3 * len(array), array.dtype)
    larger[:used] = array[:used]
    return larger


@Deferred
def _sweep_events(
    breaks: Floats,
    pieces: Floats,
    line_first: Ints,
    reach: float,
    line: Ints,
    start: Floats,
    speed: Floats,
    axles: Ints,
    loads: Floats,
    offsets: Floats,
    first: Ints,
    done: int,
    state: Floats,
    place: Ints,
    values: Floats,
    times: Floats,
    leaders: Ints,
    begins: Ints,
) -> int:
    """Go on after `done` events until one might not fit into `values`, and return how many are then done."""
    for event in range(done, len(first) - 1):
        count, crossings, weight = 0, 0, 0.0
        for vehicle in range(first[event], first[event + 1]):
            begin, end = line_first[line[vehicle]], line_first[line[vehicle] + 1]
            pace = 1.0 / speed[vehicle]
            due = start[vehicle] + offsets[vehicle, 0] * pace + breaks[begin] * pace
            for axle in range(axles[vehicle]):
                origin = start[vehicle] + offsets[vehicle, axle] * pace
                state[count, C0] = state[count, C1] = state[count, C2] = state[count, C3] = state[count, SINCE] = 0.0
                state[count, UNTIL] = origin + breaks[begin] * pace
                state[count, DUE] = min(due, state[count, UNTIL])
                state[count, LOAD], state[count, ORIGIN] = loads[vehicle, axle], origin
                state[count, SPEED], state[count, PACE] = speed[vehicle], pace
                place[count, NEXT], place[count, LAST], place[count, VEHICLE] = begin, end - 1, vehicle
                weight = max(weight, abs(loads[vehicle, axle]))
                count += 1
            crossings += axles[vehicle] * (end - begin)
        used = begins[event]
        if used + 4 * crossings + 2 > len(values):
            return event
        gate = ROUNDING * weight * reach
        begins[event + 1] = _sweep(breaks, pieces, state, place, count, gate, values, times, leaders, used)
    return len(first) - 1


@inlined
def _sweep(
    breaks: Floats,
    pieces: Floats,
    state: Floats,
    place: Ints,
    count: int,
    gate: float,
    values: Floats,
    times: Floats,
    leaders: Ints,
    top: int,
) -> int:
    """Write one event's turning points from `top` on, and return the index after the last."""
    for axle in range(count - 2, -1, -1):
        state[axle, DUE] = min(state[axle, DUE], state[axle + 1, DUE])
    now = state[0, DUE]
    # The latest point, which is written when the history turns.
    last, last_time, leader, trend = 0.0, now - INSIDE, place[0, VEHICLE], 0.0
    low = high = 0  # the axles in between may be on their lines
    while True:
        while high < count and state[high, DUE] <= now:
            high += 1
        c0, c1, c2, c3, mover = _cubic_from(now, state, low, high)
        until = min(state[mover, UNTIL], state[high, DUE] if high < count else np.inf)
        if not until < np.inf:
            break
        width = until - now
        if width > SIMULTANEOUS:
            early, late = _stationary(c1, c2, c3, width)
            for lag in (0.0, early, late, width):
                value = c0 + lag * (c1 + lag * (c2 + lag * c3))
                if lag < 0.0 or abs(value - last) <= gate:
                    continue
                values[top], times[top], leaders[top] = last, last_time, leader
                top += int((value - last) * trend <= 0.0)
                margin = min(INSIDE, 0.5 * width)
                last, last_time, trend = value, now + min(max(lag, margin), width - margin), value - last
                leader = _leader(state, place, low, high, now + lag)
        now = until
        if state[mover, UNTIL] == now:
            _enter_piece(breaks, pieces, state, place, mover)
        while high - low > FEW_AXLES and state[low, UNTIL] == np.inf:
            low += 1
    values[top], times[top], leaders[top] = last, last_time, leader
    top += int(abs(last) > gate and -last * trend <= 0.0)
    values[top], times[top], leaders[top] = 0.0, now + INSIDE, leader
    return top + 1


@inlined
def _cubic_from(now: float, state: Floats, low: int, high: int) -> tuple[float, float, float, float, int]:
    """The effect in powers of the time from now, and the axle that is next to reach a breakpoint."""
    c0 = c1 = c2 = c3 = 0.0
    mover, until = low, np.inf
    for axle in range(low, high):
        mover, until = (axle, state[axle, UNTIL]) if state[axle, UNTIL] < until else (mover, until)
        lag = now - state[axle, SINCE]
        cubic = state[axle, C3] * lag
        c0 += state[axle, C0] + lag * (state[axle, C1] + lag * (state[axle, C2] + cubic))
        c1 += state[axle, C1] + lag * (2.0 * state[axle, C2] + 3.0 * cubic)
        c2 += state[axle, C2] + 3.0 * cubic
        c3 += state[axle, C3]
    return c0, c1, c2, c3, mover


@inlined
def _enter_piece(breaks: Floats, pieces: Floats, state: Floats, place: Ints, axle: int) -> None:
    piece, load, speed = place[axle, NEXT], state[axle, LOAD], state[axle, SPEED]
    state[axle, C0] = load * pieces[piece, 0]
    state[axle, C1] = load * pieces[piece, 1] * speed
    state[axle, C2] = load * pieces[piece, 2] * speed * speed
    state[axle, C3] = load * pieces[piece, 3] * speed * speed * speed
    state[axle, SINCE] = state[axle, UNTIL]
    leaves = piece == place[axle, LAST]
    state[axle, UNTIL] = np.inf if leaves else state[axle, ORIGIN] + breaks[piece + 1] * state[axle, PACE]
    place[axle, NEXT] = piece + 1


@inlined
def _stationary(c1: float, c2: float, c3: float, width: float) -> tuple[float, float]:
    """The roots of c1 + 2 c2 t + 3 c3 t² inside (0, width), in order; -1 stands for none."""
    # A slope that is monotonic over the interval has no root unless its sign changes.
    if c1 * (c1 + width * (2.0 * c2 + 3.0 * c3 * width)) >= 0.0 and c2 * (c2 + 3.0 * c3 * width) >= 0.0:
        return -1.0, -1.0
    discriminant = c2 * c2 - 3.0 * c3 * c1
    if discriminant <= 0.0:
        return -1.0, -1.0
    # This form loses no digits when c3 is small or zero.
    q = -(c2 + math.copysign(np.sqrt(discriminant), c2))
    one, other = c1 / q, q / (3.0 * c3)
    early, late = min(one, other), max(one, other)
    return early if 0.0 < early < width else -1.0, late if 0.0 < late < width else -1.0


@inlined
def _leader(state: Floats, place: Ints, low: int, high: int, time: float) -> int:
    """The vehicle that gives the largest part of the effect at this instant."""
    leader = place[low, VEHICLE]
    if leader == place[high - 1, VEHICLE]:
        return leader
    largest, part = 0.0, 0.0
    for axle in range(low, high):
        lag = time - state[axle, SINCE]
        part += state[axle, C0] + lag * (state[axle, C1] + lag * (state[axle, C2] + lag * state[axle, C3]))
        if axle == high - 1 or place[axle + 1, VEHICLE] != place[axle, VEHICLE]:
            if abs(part) > largest:
                leader, largest = place[axle, VEHICLE], abs(part)
            part = 0.0
    return leader
