"""A fatigue detail: how its cycles are weighed, and what resists their sum."""

import math
from dataclasses import dataclass

from vbi.fatigue.curves import GENERIC_LIFE_COV, SNCurve, power_law
from vbi.reliability.distributions import Distribution, Lognormal

JCSS_MINER_SUM = Lognormal.from_moments(1.0, 0.3)


@dataclass(frozen=True)
class Detail:
    """Without a `curve`, only the damage measure Σ n·Δσ^slope over the ranges above the cut-off is known.

    The life scatters in one of two ways: `constant`, a random A in MPa^m whose mean the curve has, or else
    `life_factor`, a random factor on the curve's life. `miner_sum` is the sum at which the detail fails.
    """

    slope: float
    cutoff: float = 0.0
    curve: SNCurve | None = None
    constant: Distribution | None = None
    life_factor: Distribution | None = None
    miner_sum: Distribution = JCSS_MINER_SUM

    @classmethod
    def of(
        cls, curve: SNCurve, *, life_factor: Distribution | None = None, miner_sum: Distribution = JCSS_MINER_SUM
    ) -> "Detail":
        """The detail on an S-N curve. What is left out takes the usual scatter: the curve's own, and JCSS's sum."""
        return cls(curve.slope, curve.cutoff, curve, None, life_factor or usual_life_factor(curve), miner_sum)

    @property
    def one_slope(self) -> bool:
        return self.curve is None or self.curve.constant is not None

    @property
    def counting_curve(self) -> SNCurve:
        """Its Miner sum is the damage measure with one slope, and the Miner damage with several."""
        return self.curve if self.curve and not self.one_slope else power_law(self.slope, cutoff=self.cutoff)

    @property
    def to_miner(self) -> float | None:
        """The factor from a sum on `counting_curve` to Miner damage."""
        return None if self.curve is None else 1 / (self.curve.constant or 1.0)

    @property
    def threshold(self) -> float | None:
        return self.curve.threshold if self.curve else None

    @property
    def life_source(self) -> str:
        """Where the scatter of the life comes from."""
        if self.curve is None or self.life_factor != usual_life_factor(self.curve):
            return "the case"
        scatter = "JCSS's CoV" if self.curve.life_cov == GENERIC_LIFE_COV else "the usual CoV (unconfirmed)"
        place = f"{self.curve.margin:g} standard deviations below the median" if self.curve.margin else "the median"
        return f"{scatter}, with the curve taken as {place}"


def usual_life_factor(curve: SNCurve) -> Lognormal:
    """The lognormal factor on a curve's life, from its scatter and its margin below the median."""
    log_std = math.sqrt(math.log1p(curve.life_cov**2))
    return Lognormal(curve.margin * log_std, log_std)
