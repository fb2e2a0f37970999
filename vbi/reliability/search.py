"""The search for the points of g(u) = 0 that lie nearest the origin, from many starts side by side.

Each start takes steps of sequential quadratic programming, the first of which is Hasofer, Lind, Rackwitz and
Fiessler's. A damped BFGS update learns the curvature, and a line search on the merit ½|u|² + c·|g| keeps the steps from
oscillating (Zhang and Der Kiureghian, 1995). The limit state is Python, so it is called once per round for all the
starts; the rest is compiled.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.compiled import Deferred, inlined

RUNNING, CONVERGED, MERGED, FLAT, UNDEFINED, STALLED, TOO_FAR = range(7)
MAX_ROUNDS = 200
RADIUS = 200.0
_LONGEST_STEP = 4.0
_NEAR_SURFACE = 0.3
_DIFFERENCE = 1e-6
_OFF_SURFACE, _OFF_NORMAL = 1e-6, 1e-4

Linearize = Callable[[Floats], tuple[Floats, Floats]]
"""Takes points as rows, and gives g at each and its gradient as a row."""


class Ends(NamedTuple):
    """Where each start ended, and why."""

    u: Floats
    g: Floats
    gradient: Floats
    status: Ints
    points: int


def by_differences(function: Callable[[Floats], Floats], size: int) -> Linearize:
    """Forward differences of `function`, which takes points as columns, in one call."""
    stencil = _DIFFERENCE * np.eye(size, size + 1, 1)[:, None, :]

    def linearize(points: Floats) -> tuple[Floats, Floats]:
        values = function((points.T[:, :, None] + stencil).reshape(size, -1)).reshape(-1, size + 1)
        return values[:, 0].copy(), (values[:, 1:] - values[:, :1]) / _DIFFERENCE

    return linearize


def descend(linearize: Linearize, starts: Floats) -> Ends:
    count, size = starts.shape
    u, gradient, direction = starts.copy(), np.zeros((count, size)), np.zeros((count, size))
    inverse_hessian, scalars = np.zeros((count, size, size)), np.zeros((count, 4))
    status = np.zeros(count, dtype=np.int64)
    state = u, gradient, direction, inverse_hessian, scalars, status, np.empty((4, size))
    trials, points = starts.copy(), 0
    with np.errstate(all="ignore"):
        for _ in range(MAX_ROUNDS):
            points += len(trials)
            values, slopes = linearize(trials)
            trials = trials[: _advance(trials, values, slopes, *state, passes=4 * trials.size * (size + count))]
            if not len(trials):
                break
    return Ends(u, scalars[:, 0], gradient, status, points)


@Deferred
def _advance(
    trials: Floats,
    values: Floats,
    slopes: Floats,
    u: Floats,
    gradient: Floats,
    direction: Floats,
    inverse_hessian: Floats,
    scalars: Floats,
    status: Ints,
    work: Floats,
) -> int:
    """Accept or shorten each running start's trial step. The next trials replace the first rows; returns how many.

    A row of `scalars` is g, the step along `direction` (zero before the first), the multiplier and the penalty.
    """
    row = kept = 0
    for k in range(len(u)):
        if status[k] != RUNNING:
            continue
        trial, value, slope = trials[row], values[row], slopes[row]
        row += 1
        step, multiplier = scalars[k, 1], scalars[k, 2]
        steepness = _dot(slope, slope)
        usable = math.isfinite(value) and 0 < steepness < np.inf
        if step == 0 and not usable:
            status[k] = FLAT if steepness == 0 else UNDEFINED
        elif step == 0 or (usable and _improves(u[k], gradient[k], direction[k], scalars[k], trial, value)):
            _learn(inverse_hessian[k], direction[k], step, multiplier, u[k], gradient[k], slope, work)
            for i in range(len(trial)):
                u[k, i], gradient[k, i] = trial[i], slope[i]
            scalars[k, 0] = value
            status[k] = _verdict(k, u, value, slope, status)
            _aim(inverse_hessian[k], u[k], slope, direction[k], scalars[k])
        else:
            scalars[k, 1] = step * 0.4
            if step * np.sqrt(_dot(direction[k], direction[k])) < 1e-7:
                status[k] = STALLED
        if status[k] == RUNNING:
            for i in range(len(trial)):
                trials[kept, i] = u[k, i] + scalars[k, 1] * direction[k, i]
            kept += 1
    return kept


@inlined
def _improves(u: Floats, gradient: Floats, direction: Floats, scalars: Floats, trial: Floats, value: float) -> bool:
    """Armijo's test on the merit, or close to the surface on the augmented Lagrangian.

    There the merit alone would reject good steps, only because the surface curves away from them (Maratos's effect).
    """
    g, step, multiplier, penalty = scalars[0], scalars[1], scalars[2], scalars[3]
    change, slope = (_dot(trial, trial) - _dot(u, u)) / 2, _dot(u, direction)
    if change + penalty * (abs(value) - abs(g)) <= 1e-4 * step * (slope - penalty * abs(g)):
        return True
    steepness = _dot(gradient, gradient)
    gain = change + multiplier * (value - g) + (value * value - g * g) / steepness
    near = max(value * value, g * g) < _NEAR_SURFACE**2 * steepness
    return near and gain <= 0.1 * step * min(slope - multiplier * g - 2 * g * g / steepness, 0.0)


@inlined
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inlined
def _verdict(k: int, u: Floats, g: float, gradient: Floats, status: Ints) -> int:
    steepness, radius = _dot(gradient, gradient), _dot(u[k], u[k])
    along = _dot(u[k], gradient)
    off_normal = radius - along * along / steepness
    if g * g <= _OFF_SURFACE**2 * steepness and off_normal <= _OFF_NORMAL**2 * max(radius, 1.0):
        return CONVERGED
    for other in range(len(u)):
        # A start that has caught up with an earlier one would only repeat its path.
        if status[other] == CONVERGED or (other < k and status[other] == RUNNING):
            apart = radius + _dot(u[other], u[other]) - 2 * _dot(u[k], u[other])
            if apart < 0.03**2:
                return MERGED
    return TOO_FAR if radius > RADIUS**2 else RUNNING


@inlined
def _aim(inverse_hessian: Floats, u: Floats, gradient: Floats, direction: Floats, scalars: Floats) -> None:
    """Solve the quadratic subproblem for the direction, and set the first step along it and the merit's penalty."""
    along = across = 0.0
    for i in range(len(u)):
        direction[i] = _dot(inverse_hessian[i], gradient)
        along, across = along + direction[i] * u[i], across + direction[i] * gradient[i]
    multiplier = (scalars[0] - along) / across
    for i in range(len(u)):
        direction[i] = -_dot(inverse_hessian[i], u) - multiplier * direction[i]
    scalars[1] = min(1.0, _LONGEST_STEP / np.sqrt(_dot(direction, direction)))
    scalars[2] = multiplier
    scalars[3] = 1.2 * max(abs(multiplier), np.sqrt(_dot(u, u) / _dot(gradient, gradient)))


@inlined
def _learn(
    inverse_hessian: Floats,
    direction: Floats,
    step: float,
    multiplier: float,
    u: Floats,
    old: Floats,
    new: Floats,
    work: Floats,
) -> None:
    """The BFGS update with Powell's damping. After a long step, whose curvature is not the solution's, start afresh."""
    size = len(u)
    if step == 0 or step * step * _dot(direction, direction) > 4.0:
        for i in range(size):
            for j in range(size):
                inverse_hessian[i, j] = 1.0 if i == j else 0.0
        return
    s, y, expected, mapped = work[0], work[1], work[2], work[3]
    for i in range(size):
        s[i] = step * direction[i]
        y[i] = s[i] + multiplier * (new[i] - old[i])
        expected[i] = -step * (u[i] + multiplier * old[i])
    seen, foreseen = _dot(s, y), _dot(s, expected)
    if not foreseen > 0:
        return
    if seen < 0.2 * foreseen:
        share = 0.8 * foreseen / (foreseen - seen)
        for i in range(size):
            y[i] = share * y[i] + (1 - share) * expected[i]
        seen = 0.2 * foreseen
    for i in range(size):
        mapped[i] = _dot(inverse_hessian[i], y)
    stretch = 1 + _dot(y, mapped) / seen
    for i in range(size):
        for j in range(size):
            inverse_hessian[i, j] += (stretch * s[i] * s[j] - s[i] * mapped[j] - mapped[i] * s[j]) / seen


def settle_in_corner(linearize: Linearize, u: Floats, side: float) -> Floats | None:
    """The nearest point where the surface has an edge, as `max` makes one, and so no single gradient.

    Tangent planes are taken on all sides of the point, which moves to the nearest place beyond them all; then they are
    taken closer in. `side` is the sign of g at the origin. None means that the point did not settle.
    """
    from scipy.optimize import nnls

    generator, reach = np.random.default_rng(0), 0.3
    for _ in range(100):
        offsets = generator.standard_normal((min(8 * len(u), 100), len(u)))
        around = u + reach * np.vstack([offsets, -offsets]) / np.sqrt(len(u))
        with np.errstate(all="ignore"):
            g, gradient = linearize(around)
            normals = -side * gradient / np.linalg.norm(gradient, axis=1, keepdims=True)
            distances = (normals * around).sum(axis=1) + side * g / np.linalg.norm(gradient, axis=1)
        if not np.isfinite(distances).all():
            return None
        # The least-distance problem as non-negative least squares (Lawson and Hanson, 1974).
        system, target = np.vstack([normals.T, distances]), np.eye(len(u) + 1)[-1]
        try:
            residual = system @ nnls(system, target, maxiter=50 * len(around))[0] - target
        except RuntimeError:  # its way of saying that it did not converge
            return None
        if residual[-1] > -1 / (1 + RADIUS**2):
            return None
        move = -residual[:-1] / residual[-1] - u
        length = float(np.linalg.norm(move))
        u = u + move * min(1.0, 2 * reach / max(length, 1e-300))
        reach *= 0.6 if length < 2 * reach else 0.95
        if reach < 1e-4:
            return u
    return None
