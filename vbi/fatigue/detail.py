"""A fatigue detail: how its cycles are weighed, and what resists their sum."""

import math
from dataclasses import dataclass, replace

from vbi.checks import check_kind, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.fatigue.curves import GENERIC_LIFE_COV, SNCurve, power_law
from vbi.reliability.distributions import Distribution, Lognormal, as_distribution

JCSS_MINER_SUM = Lognormal.from_moments(1.0, 0.3)


@dataclass(frozen=True)
class Detail:
    """A fatigue detail: its S-N curve and the scatter of its life. `Detail.of` is the usual way to make one.

    Without a `curve`, only the damage measure Σ n·Δσ^`slope` over the ranges above the `cutoff`, in Pa, is known.

    The life scatters in one of two ways: `constant`, a random A in MPa^m whose mean the curve has, or else
    `life_factor`, a random factor on the curve's life. `miner_sum` is the sum at which the detail fails.
    """

    slope: float
    cutoff: float = 0.0
    curve: SNCurve | None = None
    constant: Distribution | None = None
    life_factor: Distribution | None = None
    miner_sum: Distribution = JCSS_MINER_SUM

    def __post_init__(self) -> None:
        check_positive(slope=self.slope)
        check_not_negative(cutoff=self.cutoff)
        if self.curve is not None:
            check_kind(SNCurve, curve=self.curve)
            if (self.slope, self.cutoff) != (self.curve.slope, self.curve.cutoff):
                remedy = "Use Detail.of(curve), and curve.with_cutoff for another cut-off"
                raise InputError("the slope or the cut-off is not the curve's", remedy, key="curve")
        if self.constant and self.life_factor:
            raise InputError("a random `constant` already holds the life's scatter", "Remove this", key="life_factor")
        for key in ("constant", "life_factor", "miner_sum"):
            if (variable := getattr(self, key)) is not None:
                object.__setattr__(self, key, positive_variable(variable, key))

    @classmethod
    def of(
        cls, curve: SNCurve, *, life_factor: Distribution | None = None, miner_sum: Distribution = JCSS_MINER_SUM
    ) -> "Detail":
        """The detail on an S-N curve. What is left out takes the usual scatter: the curve's own, and JCSS's sum."""
        return cls(curve.slope, curve.cutoff, curve, None, life_factor, miner_sum).with_scatter()

    def with_scatter(self) -> "Detail":
        """With the curve's usual scatter of the life, unless it has its own."""
        if self.constant or self.life_factor or self.curve is None:
            return self
        return replace(self, life_factor=usual_life_factor(self.curve))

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


def positive_variable(variable: object, key: str) -> Distribution:
    distribution = as_distribution(variable, key)
    if not (distribution.from_normal(0.0) > 0 and 0 < distribution.mean < math.inf):
        raise InputError("this variable must be positive", "Give it a finite mean above zero", key=key)
    return distribution


def usual_life_factor(curve: SNCurve) -> Lognormal:
    """The lognormal factor on a curve's life, from its scatter and its margin below the median."""
    log_std = math.sqrt(math.log1p(curve.life_cov**2))
    return Lognormal(curve.margin * log_std, log_std)
