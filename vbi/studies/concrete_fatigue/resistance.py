"""What resists the damage: each steel's S-N curves, and the Miner sum at which it fails."""

import math
from dataclasses import dataclass

from vbi.arrays import Floats
from vbi.codes.sn_curves import MINER_LIMITS, named_curve
from vbi.errors import under_key
from vbi.fatigue.curves import SNCurve
from vbi.fatigue.detail import Detail
from vbi.io.schema.concrete import ConcreteSection
from vbi.io.schema.fatigue import Fatigue
from vbi.reliability.distributions import Distribution, Lognormal
from vbi.reliability.extremes import Weibull
from vbi.studies.common.concrete import curves


@dataclass(frozen=True)
class Resistance:
    """`curve` gives the damage for β, and `life_curve` the life. `detail` is the case's own, if it gives one."""

    component: str
    curve: SNCurve
    life_curve: SNCurve
    detail: Detail | None = None

    @classmethod
    def of(cls, section: ConcreteSection, component: str, table: Fatigue | None) -> "Resistance":
        """A table that only names the steel's median curve asks for the paper's curves, with their own limits."""
        median, characteristic = curves(section, component)
        if table is None:
            return cls(component, median, characteristic)
        if table.model_fields_set == {"curve"} and isinstance(table.curve, str):
            papers = curves(section, component, as_paper=True)
            if named_curve(table.curve).name == papers[0].name:
                return cls(component, *papers)
        with under_key(f"fatigue.{component}"):
            detail = table.build_with_scatter(characteristic)
        assert detail.curve
        return cls(component, detail.curve, detail.curve, detail)

    def limit(self, shares: Floats) -> Distribution:
        """The Miner sum at failure, for these shares of the damage on the curve's branches.

        The paper's is the Weibull variable with the moments of the branches' limits, mixed in those shares. A detail's
        is the lognormal with the moments of its Miner sum times its factor on the life.
        """
        if self.detail is None:
            branches = list(zip(shares, MINER_LIMITS[self.component], strict=True))
            mean = sum(share * mean for share, (mean, _) in branches)
            variance = sum(share * (std**2 + (each - mean) ** 2) for share, (each, std) in branches)
            return Weibull.from_moments(mean, math.sqrt(variance))
        miner, life = self.detail.miner_sum, self.detail.constant or self.detail.life_factor
        assert life
        mean = miner.mean * (1.0 if self.detail.constant else life.mean)
        cov = math.sqrt((1 + miner.cov**2) * (1 + life.cov**2) - 1)
        return Lognormal.from_moments(mean, mean * max(cov, 1e-6))
