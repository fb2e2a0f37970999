"""The second-order reliability method: FORM, corrected for the curvature of the surface at each design point."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.errors import AnalysisError
from vbi.reliability.distributions import normal_log_pdf
from vbi.reliability.first_order import DesignPoint, FormResult
from vbi.reliability.joint import Joint, LimitState

_DIFFERENCE = 1e-2
_MOST_WORK = 50_000_000
_APART = 2.0  # Nearer points share their probability, and would count it twice.


@dataclass(frozen=True)
class SormResult:
    """SORM's `beta` and probability of failure `pf`.

    `curvatures` are the principal ones at the nearest design point, positive where it bends away from the origin.
    """

    beta: float
    pf: float
    curvatures: Floats
    points: int


def sorm(limit_state: LimitState, first_order: FormResult) -> SormResult:
    """The second-order reliability method (SORM), which corrects FORM for the limit state's curvatures κ.

    Hohenbichler and Rackwitz (1988): pf = Φ(−β)·Π(1 + ψ·κ)^−½ with ψ = φ(β)/Φ(−β), summed over separate points.
    """
    points = [first_order.nearest]
    for point in first_order.points[1:]:
        if np.linalg.norm([point.u - other.u for other in points], axis=1).min() > _APART:
            points.append(point)
    if len(points) * len(first_order.variables) ** 3 > _MOST_WORK:
        raise AnalysisError("SORM does not apply: there are too many design points for so many variables.")
    curvatures, terms = [], []
    for point in points:
        principal = _curvatures(limit_state, first_order.variables, point)
        curvatures.append(principal)
        distance = np.abs(point.beta)
        log_tail = special.log_ndtr(-distance)
        factors = 1 + np.exp(normal_log_pdf(distance) - log_tail) * principal
        if point.corner or not (factors > 0.05).all():
            shape = "has a corner" if point.corner else "curves too sharply toward the origin"
            raise AnalysisError(f"SORM does not apply: the limit state {shape} at a design point.")
        terms.append(log_tail - 0.5 * np.log(factors).sum())
    log_beyond = np.logaddexp.reduce(terms)
    if log_beyond >= 0:
        raise AnalysisError("SORM does not apply: its correction gives a probability above one.")
    beta = float(-special.ndtri_exp(log_beyond)) * (-1 if first_order.beta < 0 else 1)
    return SormResult(beta, float(special.ndtr(-beta)), curvatures[0], len(points))


def _curvatures(limit_state: LimitState, variables: Joint, point: DesignPoint) -> Floats:
    """Eigenvalues of the Hessian in the tangent plane over the gradient's length, by central differences."""
    tangents = _DIFFERENCE * np.linalg.svd(point.alpha[None, :])[2][1:].T

    def pair(offsets: Floats) -> Floats:
        both = point.u[:, None] + np.hstack([offsets, -offsets])
        return variables.evaluate(limit_state, both).reshape(2, -1)

    ahead, behind = pair(_DIFFERENCE * point.alpha[:, None])[:, 0]
    # Second differences along tᵢ + tⱼ and tᵢ − tⱼ differ by four times the mixed derivative.
    rows = [pair(tangents + t[:, None]).sum(axis=0) - pair(tangents - t[:, None]).sum(axis=0) for t in tangents.T]
    hessian = np.reshape(rows, (len(rows), len(rows))) / (4 * _DIFFERENCE**2)
    steepness = (behind - ahead) / (2 * _DIFFERENCE)
    if not (np.isfinite(hessian).all() and steepness > 0):
        raise AnalysisError("SORM does not apply: the limit state is not smooth around a design point.")
    return np.linalg.eigvalsh(hessian) / steepness * (-1 if point.beta < 0 else 1)
