"""The compiled pieces of rainflow counting, for use inside other kernels. Arrays in and out, nothing checked.

The four-point rule (Amzallag et al. 1994): of four successive turning points, the inner two make a cycle when their
range lies within that of the outer two. What never closes stays on a stack, as the residue. Stresses are only
compared, never rounded or binned, so the count is exact.
"""

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.compiled import inlined, kernel

BLOCK = 2048  # samples thinned to turning points at a time: they stay in the first-level cache


@inlined
def turning_points(values: Floats, out: Floats) -> int:
    """Write the first value, the reversals and the last value to `out`, and return how many. A plateau counts once."""
    if len(values) == 0:
        return 0
    last, direction, top = values[0], 0, 0
    out[0] = last
    # Without branches, since reversals cannot be predicted.
    for i in range(1, len(values)):
        value = values[i]
        step = int(value > last) - int(value < last)
        top += int(step != 0) & int(step != direction)
        direction = step if step != 0 else direction
        out[top] = last = value
    return top + 1


@inlined
def _encloses(first: float, second: float, third: float, fourth: float) -> bool:
    return (min(second, third) >= min(first, fourth)) & (max(second, third) <= max(first, fourth))


@inlined
def feed(values: Floats, stack: Floats, depth: int, low: Floats, high: Floats, found: int) -> tuple[int, int]:
    """Continue a history with `values`, and return the new `depth` and `found`.

    `stack[:depth]` is the residue so far, and needs room for `depth + len(values)`. Each cycle that closes is appended
    to `low[:found]` and `high[:found]`, which need room for `(depth + len(values)) // 2` more.
    """
    for value in values:
        if depth > 0 and value == stack[depth - 1]:
            continue
        if depth > 1 and (value > stack[depth - 1]) == (stack[depth - 1] > stack[depth - 2]):
            depth -= 1
        while depth > 2 and _encloses(stack[depth - 3], stack[depth - 2], stack[depth - 1], value):
            low[found], high[found] = min(stack[depth - 2], stack[depth - 1]), max(stack[depth - 2], stack[depth - 1])
            found += 1
            depth -= 2
        stack[depth] = value
        depth += 1
    return depth, found


@kernel
def feed_samples(
    values: Floats, stack: Floats, depth: int, low: Floats, high: Floats, found: int, turns: Floats
) -> tuple[int, int]:
    """`feed`, faster for a finely sampled history. `turns` needs room for a `BLOCK`."""
    for start in range(0, len(values), BLOCK):
        count = turning_points(values[start : start + BLOCK], turns)
        depth, found = feed(turns[:count], stack, depth, low, high, found)
    return depth, found


@kernel
def locate_cycles(values: Floats, residue: Ints, earlier: Ints, later: Ints) -> tuple[int, int]:
    """Count as `feed` does, by position: where each cycle's two ends and each point of the residue lie in `values`.

    Returns the lengths of `residue` and of `earlier` and `later`, which need room for all and for half of `values`.
    """
    depth = found = 0
    for i, value in enumerate(values):
        last = values[residue[depth - 1]] if depth else np.nan
        if value == last:
            continue
        depth -= int(depth > 1 and (value > last) == (last > values[residue[depth - 2]]))
        while depth > 2:
            second, third = residue[depth - 2], residue[depth - 1]
            if not _encloses(values[residue[depth - 3]], values[second], values[third], value):
                break
            earlier[found], later[found] = second, third
            found, depth = found + 1, depth - 2
        residue[depth] = i
        depth += 1
    return depth, found


@kernel
def close_residue(residue: Floats, low: Floats, high: Floats, found: int, stack: Floats) -> int:
    """Append the cycles of a residue that is read from its highest point round to that point again.

    `stack` needs room for `len(residue) + 1`.
    """
    if len(residue) < 2:
        return found
    peak = 0
    for i in range(len(residue)):
        if residue[i] > residue[peak]:
            peak = i
    depth, found = feed(residue[peak:], stack, 0, low, high, found)
    depth, found = feed(residue[: peak + 1], stack, depth, low, high, found)
    low[found], high[found] = stack[1], stack[0]  # highest, lowest, highest is all that can be left
    return found + 1


def count_passages(values: Floats, offsets: Ints) -> tuple[Floats, Floats, Ints]:
    """Count each `values[offsets[i]:offsets[i + 1]]` as a closed loop: the low end, high end and `i` of every cycle."""
    low, high, counts = np.empty(len(values) // 2), np.empty(len(values) // 2), np.diff(offsets)
    work = np.empty((3, max(BLOCK, counts.max(initial=0) + 1)))
    total = _count_loops(values, offsets, low, high, counts, work)
    return low[:total], high[:total], np.repeat(np.arange(len(counts)), counts)


@kernel
def _count_loops(values: Floats, offsets: Ints, low: Floats, high: Floats, counts: Ints, work: Floats) -> int:
    total = 0
    for i in range(len(counts)):
        depth, found = feed_samples(values[offsets[i] : offsets[i + 1]], work[0], 0, low, high, total, work[1])
        found = close_residue(work[0, :depth], low, high, found, work[2])
        counts[i], total = found - total, found
    return total
