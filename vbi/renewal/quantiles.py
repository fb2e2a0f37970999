"""Sums of independent random variables, each held as a table of its quantiles at the standard normal `SCORES`.

Two variables X(u) and Y(v) are added at a time. With u = t + d and v = t − d, the sum rises with t, and t and d are
independent normals of variance 1/2. So P(X + Y > z) = E[Φ(−√2·t*)], where t* is the t at which the sum reaches z for
that d. Since t* never changes faster than d, the trapezoid rule over d converges at once, whichever variable leads,
and however heavy its tail. Nothing is fitted and nothing is sampled.
"""

import math

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.compiled import inlined, kernel

_STEP, _MIDDLE = 0.125, 128
SCORES: Floats = np.linspace(-_MIDDLE * _STEP, _MIDDLE * _STEP, 2 * _MIDDLE + 1)
_STRIDE = 4  # steps between the d's
# A sum is integrated where both variables have these scores. It is the upper tail that decides a failure.
_NODES = _MIDDLE + np.array([-48, -36, -26, -18, -12, -6, 0, 5, 10, 15, 20, 25, 30, 36, 42, 49, 57, 67, 80, 96, 116])
_FINE_NODES = np.arange(_NODES[0], _NODES[-1], 2)
_AROUND, _REACH = np.array([-3, -1, 1, 3]), 92  # steps: the nodes about one value sought, and how far out it may lie
_FARTHEST = 15.2  # a sum's table runs straight past this score, where the tables' ends would begin to tell
_NEGLIGIBLE = 12.0  # the logarithm of a ratio of probabilities
_FLAT = 1e-9
_WEIGHTS = np.exp(-((_STRIDE * _STEP * np.arange(_MIDDLE)) ** 2))


def log_of_sums(tables: Floats, members: Ints) -> Floats:
    """The logarithm of each row's sum of positive variables. A row of `members` indexes `tables`; −1 is no member.

    Neighbors are added in pairs, round by round, so errors do not pile up, and rows share the pairs that they have in
    common. A row with no member gives −∞.
    """
    tables = np.vstack([tables, np.zeros(len(SCORES))])
    while members.shape[1] > 1:
        members = np.pad(members, ((0, 0), (0, members.shape[1] % 2)), constant_values=-1) % len(tables)
        keys = members[:, ::2] * len(tables) + members[:, 1::2]
        pairs, places = np.unique(keys, return_inverse=True)
        sums = _add(tables, *np.divmod(pairs, len(tables)), _NODES, True)
        tables, members = np.vstack([sums, tables[-1]]), places.reshape(keys.shape)
    with np.errstate(divide="ignore"):
        return np.log(tables[members[:, 0]])


def plus(first: Floats, second: Floats) -> Floats:
    """The table of the sum of two variables of any signs. On logarithms, this multiplies."""
    return _add(np.array([first, second]), np.array([0]), np.array([1]), _FINE_NODES, False)[0]


def score_of_zero(tables: Floats, other: Floats) -> Floats:
    """The score at which each row's variable plus one other passes zero. Far out, the sum's table runs straight on."""
    rows = np.arange(len(tables))
    near = np.clip((tables + other <= 0).sum(axis=1), _MIDDLE - _REACH, _MIDDLE + _REACH)
    sums = _add(np.vstack([tables, other]), rows, np.full_like(rows, len(rows)), near[:, None] + _AROUND, False)
    cell = np.clip((sums <= 0).sum(axis=1) - 1, 0, len(SCORES) - 2)
    low, rise = sums[rows, cell], sums[rows, cell + 1] - sums[rows, cell]
    return SCORES[cell] - _STEP * np.divide(low, rise, out=np.copysign(np.inf, low), where=rise > _FLAT * _STEP)


def _add(tables: Floats, first: Ints, second: Ints, nodes: Ints, positive: bool) -> Floats:
    """A sum of `positive` variables is nearly lognormal, so its logarithm is what is interpolated."""
    sums, nodes = np.empty((len(first), len(SCORES))), nodes + np.zeros((len(first), 1), dtype=np.int64)
    _add_pairs(tables, first, second, nodes, positive, sums, np.empty(len(SCORES)), np.empty(len(SCORES)))
    return sums


@kernel
def _add_pairs(
    tables: Floats, first: Ints, second: Ints, nodes: Ints, positive: bool, sums: Floats, values: Floats, scores: Floats
) -> None:
    for row in range(len(first)):
        x, y, table = tables[first[row]], tables[second[row]], sums[row]
        count = 0
        if min(x[-1] - x[0], y[-1] - y[0]) > _FLAT * (abs(x[_MIDDLE]) + abs(y[_MIDDLE])):
            count = _integrate(x, y, nodes[row], values, scores)
        if count < 3:  # one of them is a constant
            for i in range(len(table)):
                table[i] = x[i] + y[i]
            continue
        for i in range(count if positive else 0):
            values[i] = math.log(values[i])
        _interpolate(scores[:count], values[:count], table)
        for i in range(len(table) if positive else 0):
            table[i] = math.exp(table[i])


@inlined
def _integrate(x: Floats, y: Floats, nodes: Ints, values: Floats, scores: Floats) -> int:
    """Fill in rising values of the sum and their scores, and return how many."""
    count = 0
    for node in nodes:
        z, side = x[node] + y[node], 1.0 if node >= _MIDDLE else -1.0  # the smaller tail keeps its digits
        if count and z <= values[count - 1]:
            continue
        tail, nearest = 0.5 * math.erfc(side * SCORES[node]), SCORES[node] * SCORES[node]
        for stride in (-_STRIDE, _STRIDE):
            shift, cell, least = stride, node, 0.0
            while least < nearest + _NEGLIGIBLE:
                cell, t = _crossing(x, y, z, shift, cell)
                d, t = abs(shift) * _STEP, side * t
                distance = d * d + t * max(t, 0.0)
                if distance < nearest + _NEGLIGIBLE:
                    tail += 0.5 * _WEIGHTS[abs(shift) // _STRIDE] * math.erfc(t)
                least = distance if d > t else (d + t) * (d + t) / 2  # of any point further along
                shift, nearest = shift + stride, min(nearest, distance)
        score = side * _score_of_tail(tail * _STRIDE * _STEP / math.sqrt(math.pi))
        if count > 3 and score > _FARTHEST:
            break
        if math.isfinite(score) and (not count or score > scores[count - 1]):
            values[count], scores[count] = z, score
            count += 1
    return count


@inlined
def _crossing(x: Floats, y: Floats, z: float, shift: int, cell: int) -> tuple[int, float]:
    """The cell and the t at which the sum reaches z, for a d of `shift` steps. The search starts from `cell`."""
    while cell > 0 and _sum_at(x, y, shift, cell) > z:
        cell -= 1
    while cell < len(x) - 1 and _sum_at(x, y, shift, cell + 1) <= z:
        cell += 1
    low, high = _sum_at(x, y, shift, cell), _sum_at(x, y, shift, cell + 1)
    if not low <= z < high:
        return cell, SCORES[cell]
    below, above = _sum_at(x, y, shift, cell - 1), _sum_at(x, y, shift, cell + 2)
    share, bend = (z - low) / (high - low), (above - high - low + below) / (2 * (high - low))
    return cell, SCORES[cell] + _STEP * share * (1 + min(max(bend, -1.0), 1.0) * (1 - share) / 2)


@inlined
def _sum_at(x: Floats, y: Floats, shift: int, i: int) -> float:
    last = len(x) - 1
    return x[min(max(i + shift, 0), last)] + y[min(max(i - shift, 0), last)]


@inlined
def _score_of_tail(tail: float) -> float:
    """−Φ⁻¹: Abramowitz and Stegun's 26.2.23, and a step of Halley's method."""
    small = min(tail, 1 - tail)
    r = math.sqrt(-2 * math.log(small))
    u = r - (2.515517 + r * (0.802853 + r * 0.010328)) / (1 + r * (1.432788 + r * (0.189269 + r * 0.001308)))
    step = (0.5 * math.erfc(u / math.sqrt(2)) - small) * math.sqrt(2 * math.pi) * math.exp(u * u / 2)
    return math.copysign(u + step / (1 - u * step / 2), 0.5 - tail)


@inlined
def _interpolate(scores: Floats, values: Floats, table: Floats) -> None:
    """A rising cubic through the points (Fritsch and Carlson 1980), which runs straight beyond them."""
    last, i = len(scores) - 1, 0
    start = mean = (values[1] - values[0]) / (scores[1] - scores[0])
    for k in range(last):
        width, end, following = scores[k + 1] - scores[k], mean, mean
        if k + 1 < last:
            following = (values[k + 2] - values[k + 1]) / (scores[k + 2] - scores[k + 1])
            share = width / (scores[k + 2] - scores[k])
            end = min((1 - share) * mean + share * following, 3 * min(mean, following))
        while i < len(table) and (SCORES[i] < scores[k + 1] or k == last - 1):
            run = SCORES[i] - scores[k]
            s = min(max(run / width, 0.0), 1.0)
            table[i] = values[k] + run * mean + width * s * (1 - s) * ((start - mean) * (1 - s) - (end - mean) * s)
            i += 1
        start, mean = end, following
