"""The fatigue limit state, g = Δ − Σ_j D_j / R (Deng, Wang and Cai 2017, Eq. 17), and its reliability index.

The D_j are independent damages. Δ is the Miner sum at failure, and R the scatter of the S-N curve, of any
distributions. β is −Φ⁻¹ of the probability of failure, which is integrated, so it is smooth and has no noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from vbi.arrays import Floats
from vbi.reliability.distributions import Distribution
from vbi.renewal.accrual import Accrued
from vbi.renewal.quantiles import SCORES, log_of_sums, plus, score_of_zero

_LEAST_RESISTANCE = 1e-12  # of its median: rounding hides what lies below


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
        log_damage, (weakness, hopeless) = self.log_damage(), self._weakness()
        beta, damaged = np.full(len(log_damage), np.inf), np.isfinite(log_damage[:, -1])
        beta[damaged] = score_of_zero(plus(log_damage[damaged], weakness))
        if hopeless:
            beta[damaged] = either(hopeless, -np.inf, beta[damaged])
        return beta

    def _weakness(self) -> tuple[Floats, float]:
        """−ln of the resistance, given that every factor is positive; and the chance that one is not."""
        total, hopeless = np.zeros((1, len(SCORES))), 0.0
        for variable in self.resistances.values():
            negative = float(variable.cdf(0.0))
            low = ndtri(negative + (1 - negative) * ndtr(SCORES))
            values = variable.from_normal(np.where(SCORES < 0, low, -ndtri((1 - negative) * ndtr(-SCORES))))
            least = _LEAST_RESISTANCE * values[len(values) // 2] if negative else np.finfo(float).tiny
            total = plus(total, -np.log(np.maximum(values[::-1], least)))
            hopeless += negative * (1 - hopeless)
        return total[0], hopeless


def either(chance: float, beta: Floats | float, otherwise: Floats) -> Floats:
    """The β of a mixture: one outcome with this chance, and another with the rest."""
    safe, failed = (
        np.logaddexp(np.log(chance) + log_ndtr(sign * beta), np.log1p(-chance) + log_ndtr(sign * otherwise))
        for sign in (1, -1)
    )
    return np.where(failed < safe, -ndtri_exp(failed), ndtri_exp(safe))
