"""The first-order reliability method: β is the distance from the origin of standard normal space to g = 0.

It is exact for a plane. A curved surface or a second design point makes it approximate, so check it by sampling.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.errors import AnalysisError, InputError
from vbi.reliability import search
from vbi.reliability.joint import Joint, LimitState

_RADII = np.geomspace(3, 60, 20)
_SAME_POINT = 0.1
_NEGLIGIBLE = 16.0  # A point whose β² is larger by this holds under 1/3000 of the nearest one's probability.
_CAUSES = {
    search.RUNNING: f"it was still moving after {search.MAX_ROUNDS} steps, so the limit state may be noisy or stepped, "
    "or may never reach zero",
    search.STALLED: "no step brings the limit state closer to zero, so it may never reach zero, or may jump across it",
    search.TOO_FAR: f"the limit state does not reach zero within β = {search.RADIUS:g}",
    search.FLAT: "the limit state does not change with the variables at any starting point",
    search.UNDEFINED: "the limit state is NaN or infinite at every starting point",
}


@dataclass(frozen=True)
class DesignPoint:
    """A locally most likely failure, at u = β·α in standard normal space. A corner has no single tangent plane."""

    u: Floats
    beta: float
    alpha: Floats
    corner: bool = False


@dataclass(frozen=True)
class FormResult:
    """FORM's `beta` and probability of failure `pf`, and its `design_point` in the variables' own units.

    `points` holds every design point that matters, nearest first. Without one, `problem` says why.
    """

    variables: Joint = field(repr=False)
    points: tuple[DesignPoint, ...]
    evaluations: int
    problem: str = ""

    @property
    def converged(self) -> bool:
        return bool(self.points)

    @property
    def nearest(self) -> DesignPoint:
        if not self.points:
            raise AnalysisError(self.problem)
        return self.points[0]

    @property
    def beta(self) -> float:
        """Negative when the variables' medians already fail."""
        return self.nearest.beta

    @property
    def pf(self) -> float:
        return float(special.ndtr(-self.beta))

    @property
    def design_point(self) -> dict[str, float]:
        return self.values_at(self.nearest)

    def joined(self, other: "FormResult") -> "FormResult":
        """The design points of two searches on one problem."""
        points = _distinct([*self.points, *other.points])
        return FormResult(self.variables, points, self.evaluations + other.evaluations, "" if points else self.problem)

    def values_at(self, point: DesignPoint) -> dict[str, float]:
        x = self.variables.from_normal(point.u[:, None])[:, 0]
        return dict(zip(self.variables.names, x.tolist(), strict=True))

    @property
    def sensitivity(self) -> dict[str, float]:
        """A unit vector, positive for a load and negative for a resistance.

        It is α for independent variables. For correlated ones it is Der Kiureghian's (2005) γ, which does not depend
        on their order.
        """
        alpha, factor = self.nearest.alpha, self.variables.factor
        gamma = alpha if factor is None else np.linalg.solve(factor.T, alpha)
        return dict(zip(self.variables.names, (gamma / np.linalg.norm(gamma)).tolist(), strict=True))

    @property
    def importance(self) -> dict[str, float]:
        """Each variable's share of the variance of the linearized limit state (Avila and Real 2022, Eq. 13)."""
        return {name: value**2 for name, value in self.sensitivity.items()}


def form(
    limit_state: LimitState,
    variables: Joint,
    *,
    gradient: Callable[[Floats], Floats] | None = None,
    start: FormResult | Floats | None = None,
    explore: bool = True,
    strict: bool = True,
) -> FormResult:
    """The first-order reliability method (FORM): find the design points, and from them β.

    `gradient(x)` gives ∂g/∂x in the shape of x; without it, differences are taken. `start` adds the design points of a
    similar problem, or rows of standard normal points, to the starts. With `explore` off, only those are tried, or only
    the medians, unless they lead nowhere. A search that fails raises `AnalysisError`, unless `strict` is off.
    """
    size = len(variables)
    origin = np.zeros((1, size))
    at_medians = variables.evaluate(limit_state, origin.T)[0]
    if np.isnan(at_medians):
        where = variables.describe_point(origin[0])
        raise AnalysisError(f"The limit state is NaN (not a number) at the variables' medians: {where}.")
    side = -1.0 if at_medians < 0 else 1.0
    given = np.array([point.u for point in start.points]) if isinstance(start, FormResult) else start
    if given is not None and len(given) and (np.shape(given)[-1] != size or not np.isfinite(given).all()):
        raise InputError("these are no points of this problem", f"Give rows of {size} finite values", key="start")
    starts = np.vstack([origin, _ray_starts(limit_state, variables, side)]) if explore else origin
    if given is not None and len(given):
        starts = np.vstack([given, starts]) if explore else np.array(given, dtype=float)

    linearize = _linearizer(limit_state, variables, gradient)
    ends = search.descend(linearize, starts)
    smooth = _smooth_points(ends, side)
    points = _distinct(smooth + _corner_points(linearize, ends, side, smooth))
    if not points and not explore:
        return form(limit_state, variables, gradient=gradient, strict=strict)
    problem = "" if points else _why_not(ends)
    if problem and strict:
        raise AnalysisError(problem)
    evaluations = 1 + explore * len(_rays(size)) * len(_RADII) + ends.points * (1 if gradient else size + 1)
    return FormResult(variables, points, evaluations, problem)


def _linearizer(
    limit_state: LimitState, variables: Joint, gradient: Callable[[Floats], Floats] | None
) -> search.Linearize:
    if gradient is None:
        return search.by_differences(lambda u: limit_state(variables.from_normal(u)), len(variables))

    def linearize(points: Floats) -> tuple[Floats, Floats]:
        x = variables.from_normal(points.T)
        slopes = variables.gradient_to_normal(gradient(x), points.T, x)
        return np.array(limit_state(x), dtype=float), np.ascontiguousarray(slopes.T)

    return linearize


def _ray_starts(limit_state: LimitState, variables: Joint, side: float) -> Floats:
    """A start on each ray: where it first crosses the surface, if that is not far beyond the others, or else near in.

    Near the origin, every gradient may point to one mode of failure. On the surface, each ray's own mode rules.
    """
    rays = _rays(len(variables))
    values = variables.evaluate(limit_state, (rays.T[:, :, None] * _RADII).reshape(len(variables), -1))
    crossed = (side * values < 0) & np.isfinite(values)
    radius = np.where(crossed.reshape(len(rays), -1), _RADII, np.inf).min(axis=1)
    return rays * np.where(radius < 2.5 * radius.min(), radius, _RADII[0])[:, None]


@cache
def _rays(size: int) -> Floats:
    """Both ways along the first axes, and a few directions at random; all a little askew, to miss saddles."""
    generator = np.random.default_rng(0)
    axes = np.eye(min(size, 16), size) + 0.03 * generator.standard_normal((min(size, 16), size))
    rays = np.vstack([axes, generator.standard_normal((3, size))])
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    return np.vstack([rays, -rays])


def _smooth_points(ends: search.Ends, side: float) -> list[DesignPoint]:
    points = []
    for k, status in enumerate(ends.status.tolist()):
        if status == search.CONVERGED:
            steepness = float(ends.gradient[k] @ ends.gradient[k]) ** 0.5
            alpha = ends.gradient[k] / -steepness
            beta = float(alpha @ ends.u[k] + ends.g[k] / steepness)
            # The wrong sign marks the far side of a failure region, which is no design point.
            if side * beta > -1e-6:
                points.append(DesignPoint(ends.u[k], beta, alpha))
    return points


def _corner_points(
    linearize: search.Linearize, ends: search.Ends, side: float, found: list[DesignPoint]
) -> list[DesignPoint]:
    """Follow up the starts that came to a halt near the surface, nearest first."""
    stuck = [k for k, status in enumerate(ends.status.tolist()) if status in (search.STALLED, search.RUNNING)]
    reach = min((point.beta**2 for point in found), default=np.inf) + _NEGLIGIBLE
    stuck = [
        k for k in stuck if abs(ends.g[k]) < 4 * np.linalg.norm(ends.gradient[k]) and ends.u[k] @ ends.u[k] < reach
    ]
    corners: list[DesignPoint] = []
    for k in sorted(stuck, key=lambda k: ends.u[k] @ ends.u[k])[:12]:
        if any(np.linalg.norm(ends.u[k] - point.u) < 0.5 for point in corners):
            continue
        u = search.settle_in_corner(linearize, ends.u[k], side)
        if u is None or not u.any():
            continue
        with np.errstate(all="ignore"):
            before, beyond = side * linearize(np.outer([0.999, 1.001], u))[0]
        if before > 0 > beyond:
            beta = side * float(np.linalg.norm(u))
            corners.append(DesignPoint(u, beta, u / beta, corner=True))
    return corners


def _distinct(points: list[DesignPoint]) -> tuple[DesignPoint, ...]:
    kept: list[DesignPoint] = []
    for point in sorted(points, key=lambda point: abs(point.beta) + 1e-3 * point.corner):
        if kept and point.beta**2 > kept[0].beta ** 2 + _NEGLIGIBLE:
            break
        if not kept or ((np.array([other.u for other in kept]) - point.u) ** 2).sum(axis=1).min() > _SAME_POINT**2:
            kept.append(point)
    return tuple(kept)


def _why_not(ends: search.Ends) -> str:
    counts = {status: int((ends.status == status).sum()) for status in _CAUSES}
    moved = [status for status in (search.RUNNING, search.STALLED, search.TOO_FAR) if counts[status]]
    cause = _CAUSES[max(moved or counts, key=counts.__getitem__)]
    if (ends.status == search.CONVERGED).any():
        cause = "it found only the far side of a failure region"
    return f"The search for the design point did not converge from any of {len(ends.u)} starts: {cause}."
