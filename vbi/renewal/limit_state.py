"""The fatigue limit state, g = Δ − Σ_j D_j / R (Deng, Wang and Cai 2017, Eq. 17), and its reliability index.

The D_j are independent damages. Δ is the Miner sum at failure, and R the scatter of the S-N curve, of any
distributions. β is −Φ⁻¹ of the probability of failure, which is integrated, so it is smooth and has no noise.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from vbi.arrays import Floats
from vbi.reliability.composite import Mixture, Truncated
from vbi.reliability.distributions import Distribution
from vbi.renewal.accrual import Accrued
from vbi.renewal.quantiles import SCORES, log_of_sums, plus, score_of_zero

_ROUNDING = 1e-12

_Outcome = tuple[float, Floats | None]
"""A chance, and the table of −ln of a resistance in that case. It has none where it is negative."""


@dataclass(frozen=True)
class FatigueLimit:
    """Failure is a damage above the product of the `resistances`. Each of the damage's sums is one problem."""

    resistances: dict[str, Distribution]
    damage: Accrued

    def log_damage(self) -> Floats:
        """The logarithm of each sum, at the `SCORES`."""
        spread = np.sqrt(np.log1p(self.damage.cov**2))[:, None]
        return log_of_sums(self.damage.mean @ np.exp(spread * SCORES - spread**2 / 2), self.damage.members)

    def beta(self) -> Floats:
        """Of each sum. It is infinite where there is no damage."""
        log_damage = self.log_damage()
        beta, damaged = np.full(len(log_damage), np.inf), np.isfinite(log_damage[:, -1])
        chances, betas = [], []
        for outcome in product(*(_outcomes(variable) for variable in self.resistances.values())):
            tables = [table for _, table in outcome if table is not None]
            chances.append(math.prod(chance for chance, _ in outcome))
            if len(tables) < len(outcome):  # nothing resists
                betas.append(np.full(damaged.sum(), -np.inf))
                continue
            betas.append(score_of_zero(log_damage[damaged], reduce(plus, tables)))
        beta[damaged] = mixed(np.array(chances), np.array(betas))
        return beta


def mixed(chances: Floats, betas: Floats) -> Floats:
    """The β of outcomes that exclude one another, each with its chance and its row of `betas`."""
    if len(chances) == 1:
        return betas[0]
    safe, failed = (np.logaddexp.reduce(np.log(chances)[:, None] + log_ndtr(side * betas)) for side in (1, -1))
    return np.where(failed < safe, -ndtri_exp(failed), ndtri_exp(safe))


def _outcomes(variable: Distribution, low: float = -math.inf, high: float = math.inf) -> list[_Outcome]:
    """A resistance between two bounds, in parts whose tables are smooth: a mixture's would jump between its modes."""
    if isinstance(variable, Mixture):
        parts = zip(np.divide(variable.weights, sum(variable.weights)), variable.components, strict=True)
        return [(share * chance, table) for share, part in parts for chance, table in _outcomes(part, low, high)]
    if isinstance(variable, Truncated):
        whole = sum(chance for chance, _ in _outcomes(variable.base, variable.lower, variable.upper))
        within = _outcomes(variable.base, max(low, variable.lower), min(high, variable.upper))
        return [(chance / whole, table) for chance, table in within]
    below, above = float(variable.cdf(max(low, 0.0))), float(variable.sf(high)) if high < math.inf else 0.0
    negative, positive = below - (float(variable.cdf(low)) if low > -math.inf else 0.0), 1 - below - above
    found: list[_Outcome] = [(negative, None)] if negative > 0 else []
    if positive > _ROUNDING:
        lower, upper = (ndtri(beyond + positive * ndtr(-np.abs(SCORES))) for beyond in (below, above))
        values = variable.from_normal(np.where(SCORES > 0, lower, -upper))
        least = _ROUNDING * values[len(values) // 2] if below else np.finfo(float).tiny
        found.append((positive, -np.log(np.maximum(values, least))))
    return found
