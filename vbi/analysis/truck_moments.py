"""The random bending moment of each class of trucks, and of the dead load (Oliveira, 2023, section 3.8)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from vbi.checks import (
    check_between,
    check_kind,
    check_positive,
)
from vbi.errors import InputError
from vbi.reliability.composite import Rescaled
from vbi.reliability.distributions import Constant, Distribution, Normal, as_distribution
from vbi.reliability.fitting import rank_fits
from vbi.traffic.effects import train_peaks
from vbi.traffic.extrapolation import TailLine
from vbi.traffic.surfaces import InfluenceSurface
from vbi.traffic.tails import Tail, extrapolate_records

TRACK, CURB_CLEARANCE = 1.9, 0.5
USUAL_IMPACT = 0.15
_POSITIONS = 25


@dataclass(frozen=True)
class WeightClass:
    """A class of trucks: the `tail` of its gross weights, and today's `weight` in N, whose shape every period keeps.

    Its `unit_moment` is the girder's moment for a unit of gross weight, in m. Or else a bridge gives that, from the
    axle `loads`, of which only the proportions count, and their `spacings` in m.
    """

    tail: Tail
    weight: Distribution
    _: KW_ONLY
    unit_moment: float | None = None
    loads: Sequence[float] | None = None
    spacings: Sequence[float] = ()

    def __post_init__(self) -> None:
        check_kind(Tail, tail=self.tail)
        vars(self)["weight"] = as_distribution(self.weight, "weight")
        check_between(1e-30, 500, "m", unit_moment=self.unit_moment)
        check_positive(loads=self.loads, spacings=self.spacings)
        if self.loads is not None and len(self.spacings) != len(self.loads) - 1:
            raise InputError(
                f"{len(self.loads)} axles need {len(self.loads) - 1} spacings", "Correct them", key="spacings"
            )
        if not (self.weight.mean > 0 and self.weight.cov < 2):
            raise InputError("the weight needs a positive mean and a finite scatter", "Check it", key="weight")
        check_between(1e3, 1e11, "N", weight=self.weight.mean)

    def moment(self, unit: float) -> "ClassMoment":
        """Eq. 10: the weight times `unit`, the moment for a unit of it."""
        weight, line = self.weight, self.tail.line
        tail = replace(self.tail, line=TailLine(unit * line.mean, unit * line.std))
        if not weight.std:
            return ClassMoment(tail, Constant(unit * weight.mean), Normal(0, 1), unit)
        return ClassMoment(tail, Rescaled(weight, unit * weight.mean, unit * weight.std), weight, unit)


@dataclass(frozen=True, kw_only=True)
class LoadScatter:
    """The bias (mean over nominal) and the coefficient of variation of each load, with Oliveira's defaults.

    `impact` is the mean dynamic increment over the static live moment. It is 0.15 by default; but where the trucks'
    loads already hold one, the default adds only its scatter, to that of the analysis.
    """

    structure_bias: float = 1.06
    structure_cov: float = 0.12
    pavement_bias: float = 1.10
    pavement_cov: float = 0.25
    analysis_cov: float = 0.12
    impact: float | None = None
    impact_cov: float = 0.80

    def __post_init__(self) -> None:
        check_between(1e-30, 5, "as a factor", structure_bias=self.structure_bias, pavement_bias=self.pavement_bias)
        ratios = {key: getattr(self, key) for key in ("structure_cov", "pavement_cov", "analysis_cov", "impact")}
        check_between(0, 1, "as a ratio: 12% is 0.12", **ratios)
        check_between(0, 3, "as a ratio", impact_cov=self.impact_cov)

    def settled(self, included: bool) -> "LoadScatter":
        if self.impact is not None or not included:
            return replace(self, impact=USUAL_IMPACT if self.impact is None else self.impact)
        return replace(self, impact=0.0, analysis_cov=math.hypot(self.analysis_cov, USUAL_IMPACT * self.impact_cov))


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

    def live(self, years: float, lane_moment: float, scatter: LoadScatter) -> Distribution:
        """Eq. 11 to 13. An extrapolated truck's deviation is the line's, and its CoV holds for the lane load too."""
        if years:
            mean, std, shape = self.largest(years), self.tail.line.std, self.later_shape
        else:
            mean, std, shape = *self.today.moments(), self.today if self.today.std else Normal(0, 1)
        static, impact = mean + lane_moment, scatter.impact or 0.0
        cov = math.hypot(std / mean if mean else 0.0, scatter.analysis_cov, scatter.impact_cov * impact)
        return Rescaled(shape, (1 + impact) * static, max(cov * static, 1.0))


def recorded_moments(tails: Sequence[Tail], periods: Sequence[float], seed: int) -> list[ClassMoment]:
    """Recorded moments take the best of three shapes today. Later ones are normal, as their lines are."""
    largest = extrapolate_records(tails, periods, seed).by_class if periods else np.empty((len(tails), 0))
    classes = []
    for tail, later in zip(tails, largest.tolist(), strict=True):
        assert tail.records is not None
        today: Distribution = Constant(float(tail.records.mean()))
        if tail.records.std() > 1e-6 * today.mean:
            today = rank_fits(tail.records, ("normal", "lognormal", "gumbel"), "moments")[0].distribution
        classes.append(ClassMoment(tail, today, Normal(0, 1), extrapolated=dict(zip(periods, later, strict=True))))
    return classes


def unit_moment(surface: InfluenceSurface, loads: Sequence[float], spacings: Sequence[float], sign: int) -> float:
    """The size of the moment of this sign for a unit of gross weight.

    The truck goes where it is worst, along and across the roadway and in either heading.
    """
    curbs, inset = surface.bridge.curbs or surface.bridge.edges, TRACK / 2 + CURB_CLEARANCE
    centers = [0.0]
    if surface.bridge.edges and curbs:
        reach = max((curbs[1] - curbs[0]) / 2 - inset, 0.0)
        centers = (sum(curbs) / 2 + np.linspace(-reach, reach, _POSITIONS)).tolist()
    shares, offsets = np.array(loads) / sum(loads), np.cumsum([0.0, *spacings])
    lines = [surface.axle_line(y, TRACK) * float(sign) for y in centers]
    moment = max(train_peaks(line, shares, offsets, backward).max for line in lines for backward in (False, True))
    return moment if moment >= 1e-9 else 0.0


def dead_moment(stages: Mapping[str, float], scatter: LoadScatter) -> Normal:
    """The structure, the barriers and the pavement vary independently (Table 3.8)."""
    pavement, barriers = stages.get("pavement", 0.0), stages.get("barriers", 0.0)
    means = np.array([sum(stages.values()) - pavement - barriers, barriers, pavement])
    means *= [scatter.structure_bias, scatter.structure_bias, scatter.pavement_bias]
    std = np.linalg.norm(means * [scatter.structure_cov, scatter.structure_cov, scatter.pavement_cov])
    return Normal(float(means.sum()), max(float(std), 1.0))
