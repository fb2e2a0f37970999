"""The bending moment of a period, and its chance of passing a capacity (Oliveira, 2023, section 3.8).

The moment is a normal dead part plus the live part of one truck. The paper draws that truck's class by its share of the
traffic. But over a period the bridge meets the heaviest truck of every class, so the largest of them is given too.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.reliability.composite import Largest, Mixture, Rescaled, quadrature
from vbi.reliability.distributions import Distribution, Normal
from vbi.studies.common.tails import Tail
from vbi.studies.traffic_reliability.case import Uncertainty

HIGHEST_BETA = 10.0  # The integrals reach 12 deviations, which is not enough for more.


@dataclass(frozen=True)
class ClassMoment:
    """The static moment of one class: its tail, its distribution today, and the shape that it has in later periods."""

    tail: Tail
    today: Distribution
    later_shape: Distribution
    unit_moment: float | None = None
    extrapolated: Mapping[float, float] = field(default_factory=dict)
    """By period, the largest moment that its records lead to, whatever the shape of their tail."""

    def largest(self, years: float) -> float:
        """A line reads low on a tail that is heavier than a normal one."""
        return max(float(self.tail.largest(years)), self.extrapolated.get(years, -math.inf))

    def live(self, years: float, lane_moment: float, scatter: Uncertainty) -> Distribution:
        """Eq. 11 to 13. An extrapolated truck's deviation is the line's, and its CoV holds for the lane load too."""
        if years:
            mean, std, shape = self.largest(years), self.tail.line.std, self.later_shape
        else:
            mean, std, shape = *self.today.moments(), self.today if self.today.std else Normal(0, 1)
        static, impact = mean + lane_moment, scatter.impact
        cov = math.hypot(std / mean if mean else 0.0, scatter.analysis_cov, scatter.impact_cov * impact)
        return Rescaled(shape, (1 + impact) * static, max(cov * static, 1.0))


@dataclass(frozen=True)
class Demand:
    """The sum of a normal dead moment and an independent live one (Eq. 14)."""

    dead: Normal
    live: Distribution

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        return quadrature(self.live)

    @cached_property
    def moments(self) -> tuple[float, float]:
        mean, std = self.live.moments()
        return self.dead.mean + mean, math.hypot(self.dead.std, std)

    def beta(self, capacity: Distribution) -> float:
        """By integration over the live moment and the capacity, held within ±`HIGHEST_BETA`."""
        live, weights = self._nodes
        capacities, chances = quadrature(capacity, 241) if capacity.std else (np.array([capacity.mean]), np.ones(1))
        margin = self.dead.to_normal(capacities[:, None] - live)
        fails = chances @ special.ndtr(-margin) @ weights
        beta = -special.ndtri(fails) if fails < 0.5 else special.ndtri(chances @ special.ndtr(margin) @ weights)
        return float(np.clip(beta, -HIGHEST_BETA, HIGHEST_BETA))

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.dead.sample(generator, count) + self.live.sample(generator, count)


def dead_moment(stages: Mapping[str, float], scatter: Uncertainty) -> Normal:
    """The structure, the barriers and the pavement vary independently (Table 3.8)."""
    pavement, barriers = stages.get("pavement", 0.0), stages.get("barriers", 0.0)
    means = np.array([sum(stages.values()) - pavement - barriers, barriers, pavement])
    means *= [scatter.structure_bias, scatter.structure_bias, scatter.pavement_bias]
    std = np.linalg.norm(means * [scatter.structure_cov, scatter.structure_cov, scatter.pavement_cov])
    return Normal(float(means.sum()), max(float(std), 1.0))


def by_share(classes: Sequence[ClassMoment], years: float, lane_moment: float, scatter: Uncertainty) -> Distribution:
    total = sum(each.tail.per_year for each in classes)
    parts = tuple(each.live(years, lane_moment, scatter) for each in classes)
    return Mixture(parts, tuple(each.tail.per_year / total for each in classes))


def of_all_classes(
    classes: Sequence[ClassMoment], years: float, lane_moment: float, scatter: Uncertainty
) -> Distribution:
    return Largest(tuple(each.live(years, lane_moment, scatter) for each in classes))
