"""The fatigue limit state by FORM, as Deng, Wang and Cai (2017) solve it, and as the general methods take it.

No decision rests on these. FORM counts one design point, and a sum of lognormals has one for each term that can lead.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.reliability.distributions import Constant, Distribution, Lognormal, normal_log_pdf
from vbi.reliability.first_order import form
from vbi.reliability.joint import Joint, LimitState
from vbi.renewal.limit_state import FatigueLimit
from vbi.renewal.quantiles import SCORES
from vbi.road.spectrum import DENG_CLASSES

_ROUNDS, _TOLERANCE = 60, 1e-8
_START, _DIFFERENCE = 6.0, 1e-6


@dataclass(frozen=True)
class _Tabulated(Distribution):
    """A positive variable whose logarithm is a spline of the score."""

    spline: Any = field(compare=False)
    name = "sum of lognormals"

    def _from_normal(self, u: Floats) -> Floats:
        return np.exp(self.spline(u))

    def _to_normal(self, x: Floats) -> Floats:
        return np.interp(np.log(np.maximum(x, 0)), self.spline(SCORES), SCORES)

    def _log_pdf(self, x: Floats) -> Floats:
        u = self._to_normal(x)
        return normal_log_pdf(u) - np.log(x * self.spline(u, 1))

    def moments(self) -> tuple[float, float]:
        values, weights = self._from_normal(SCORES), np.exp(normal_log_pdf(SCORES))
        mean = np.average(values, weights=weights)
        return float(mean), float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))


def problem_by_class(limit: FatigueLimit, row: int = 0) -> tuple[LimitState, Joint]:
    """Eq. 17, with a variable for each class."""
    mean, cov = (each[row] for each in limit.damage.moments())
    random = np.flatnonzero(cov > 0)
    factors = {f"damage, {DENG_CLASSES[j]}": Lognormal.from_moments(1.0, cov[j]) for j in random}
    return _problem(limit, dict(factors), mean[random], mean[cov == 0].sum())


def problem_of_sum(limit: FatigueLimit, row: int = 0) -> tuple[LimitState, Joint]:
    """With one variable for the sum of all the pavements, which has that sum's own distribution."""
    from scipy.interpolate import CubicSpline

    mean, cov = (each[row] for each in limit.damage.moments())
    if not cov.any():
        return _problem(limit, {}, np.zeros(0), mean.sum())
    spline = CubicSpline(SCORES[::4], limit.log_damage()[row, ::4] - np.log(mean.sum()), bc_type="natural")
    return _problem(limit, {"profiles": _Tabulated(spline)}, mean.sum(keepdims=True), 0.0)


def _problem(
    limit: FatigueLimit, factors: dict[str, Distribution], mean: Floats, fixed: float
) -> tuple[LimitState, Joint]:
    count = len(limit.resistances)

    def margin(x: Floats) -> Floats:
        # The ratio is nearly lognormal, so this form of g is nearly a plane, and it allows a negative resistance.
        return np.arcsinh(x[:count].prod(axis=0) / (fixed + mean @ x[count:]) * 1e3) - np.arcsinh(1e3)

    return margin, Joint({**limit.resistances, **factors})


def form_indices(limit: FatigueLimit) -> Floats:
    """FORM's β for each row of Eq. 17, side by side, started once from each class. Infinite without damage."""
    (mean, cov), resistances = limit.damage.moments(), list(limit.resistances.values())
    beta, damaged, terms = np.full(len(mean), np.inf), np.flatnonzero(mean.any(axis=1)), mean.shape[1]
    rows = np.repeat(damaged, terms)
    u = np.zeros((len(rows), len(resistances) + terms))
    u[:, -terms:] = np.tile(_START * np.eye(terms), (len(damaged), 1))
    beta[damaged] = _iterate(resistances, mean[rows], cov[rows], u).reshape(-1, terms).min(axis=1)
    for row in np.flatnonzero(np.isnan(beta)):
        beta[row] = form(*problem_by_class(limit, int(row))).beta
    return beta


def _iterate(resistances: list[Distribution], mean: Floats, cov: Floats, u: Floats) -> Floats:
    """Rackwitz and Fiessler's iteration on the logarithm of the limit state. NaN where it does not settle."""
    spread = np.sqrt(np.log1p(cov**2))
    median = mean * np.exp(-(spread**2) / 2)
    result, active, last = np.full(len(u), np.nan), np.arange(len(u)), np.full(len(u), np.inf)
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            g, gradient = _linearized(resistances, u, median, spread)
            steepness = np.sqrt(np.einsum("ij,ij->i", gradient, gradient))
            beta = (g - np.einsum("ij,ij->i", gradient, u)) / steepness
            settled = (np.abs(beta - last) < _TOLERANCE) | (steepness == 0)
            result[active[settled]] = beta[settled]
            going = ~settled & np.isfinite(beta)
            if not going.any():
                break
            u = (gradient * (-beta / steepness)[:, None])[going]
            active, last, median, spread = active[going], beta[going], median[going], spread[going]
    return result


def _linearized(resistances: list[Distribution], u: Floats, median: Floats, spread: Floats) -> tuple[Floats, Floats]:
    count, gradient = len(resistances), np.empty_like(u)
    terms = median * np.exp(spread * u[:, count:])
    total = terms.sum(axis=1)
    g, gradient[:, count:] = -np.log(total), -spread * terms / total[:, None]
    # Lognormals first. One other variable is then moved onto g = 0, or a step could carry it below zero.
    variables = sorted(enumerate(resistances), key=lambda each: not isinstance(each[1], Lognormal | Constant))
    for i, variable in variables:
        if isinstance(variable, Lognormal):
            value, gradient[:, i] = variable.log_mean + variable.log_std * u[:, i], variable.log_std
        else:
            if i == variables[-1][0]:
                on_surface = variable.to_normal(np.exp(-g))
                u[:, i] = np.where(np.isfinite(on_surface), on_surface, u[:, i])
            value, beyond = np.log(variable.from_normal([u[:, i], u[:, i] + _DIFFERENCE]))
            gradient[:, i] = (beyond - value) / _DIFFERENCE
        g += value
    return g, gradient
