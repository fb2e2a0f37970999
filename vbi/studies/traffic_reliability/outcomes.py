"""Each period's moment against each capacity."""

from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats
from vbi.reliability.composite import Rescaled
from vbi.reliability.distributions import Constant, Distribution
from vbi.reliability.families import by_moments
from vbi.reliability.fitting import Fit, rank_fits
from vbi.reliability.periods import beta_over
from vbi.studies.traffic_reliability.case import CODES
from vbi.studies.traffic_reliability.model import ClassMoment, Demand, by_share, dead_moment, of_all_classes
from vbi.studies.traffic_reliability.plan import Plan


@dataclass(frozen=True)
class Capacity:
    """What the moment is held against. An `ultimate` one is a strength, which has a target and may decay."""

    label: str
    nominal: float
    distribution: Distribution
    ultimate: bool

    def after_loss(self, share: float) -> Distribution:
        mean, std = ((1 - share) * moment for moment in self.distribution.moments())
        return Rescaled(self.distribution, mean, std) if std else Constant(mean)


@dataclass(frozen=True)
class Outcome:
    """One model of one period. `exceedance` is the live moment's chance of passing each code's."""

    demand: Demand
    beta: dict[str, float]
    beta_after_loss: dict[str, list[float]]
    exceedance: dict[str, float]


@dataclass(frozen=True)
class Period:
    """Today has no `all_classes`, since it is one truck and no span of time. The fits are of the `drawn` model."""

    years: float
    target: float
    by_share: Outcome
    all_classes: Outcome | None
    drawn: Outcome
    fits: list[Fit]
    histogram: tuple[Floats, Floats]

    @property
    def governing(self) -> Outcome:
        return self.all_classes or self.by_share


def capacities(plan: Plan) -> dict[str, Capacity]:
    found = {}
    if plan.resistance and (table := plan.case.resistance):
        mean = table.bias * plan.resistance
        found["resistance"] = Capacity(
            "Own resistance", plan.resistance, by_moments("lognormal", mean, table.cov * mean), True
        )
    for name, moments in plan.codes.items():
        title = CODES[name].title
        found[f"{name}_factored"] = Capacity(f"{title}, factored", moments.factored, Constant(moments.factored), True)
        found[name] = Capacity(f"{title}, unfactored", moments.characteristic, Constant(moments.characteristic), False)
    return found


def assess_period(plan: Plan, classes: list[ClassMoment], years: float) -> Period:
    case = plan.case
    dead, loading = dead_moment(plan.dead, case.uncertainty), (classes, years, case.lane_moment, plan.uncertainty)
    papers = _outcome(plan, Demand(dead, by_share(*loading)))
    sounder = _outcome(plan, Demand(dead, of_all_classes(*loading))) if years else None
    drawn = sounder if sounder and case.draw == "all classes" else papers
    moments = drawn.demand.sample(np.random.default_rng(case.seed), case.samples)
    density, edges = np.histogram(moments, 60, tuple(np.quantile(moments, [1e-4, 1 - 1e-4])), density=True)
    return Period(
        years,
        beta_over(case.annual_target_beta, years or 1),
        papers,
        sounder,
        drawn,
        rank_fits(moments),
        (edges, density),
    )


def resistance_beta(plan: Plan, classes: list[ClassMoment], years: float) -> float:
    """The governing model's β against the girder's own resistance, and nothing else of the period."""
    live = (of_all_classes if years else by_share)(classes, years, plan.case.lane_moment, plan.uncertainty)
    return Demand(dead_moment(plan.dead, plan.case.uncertainty), live).beta(capacities(plan)["resistance"].distribution)


def deciding_period(plan: Plan, periods: list[Period], turned: dict[float, float]) -> Period:
    """The longest, unless it meets its target where a shorter one does not. One truck of today has no target.

    `turned` is β in the other sense of bending, by period.
    """

    def margin(period: Period) -> float:
        betas = [period.governing.beta[key] for key in judged(plan)]
        return min(*betas, turned.get(period.years, np.inf)) - period.target

    worst = min((period for period in periods if period.years), key=margin, default=periods[-1])
    return worst if margin(worst) < 0 <= margin(periods[-1]) else periods[-1]


def judged(plan: Plan) -> dict[str, str]:
    """The capacities that the verdict rests on, with their names."""
    if plan.resistance:
        return {"resistance": "the girder's own resistance"}
    return {f"{name}_factored": f"{CODES[name].title}'s factored moment" for name in plan.codes}


def _outcome(plan: Plan, demand: Demand) -> Outcome:
    against, losses = capacities(plan), plan.case.capacity_losses
    return Outcome(
        demand,
        {key: demand.beta(each.distribution) for key, each in against.items()},
        {
            key: [demand.beta(each.after_loss(loss)) for loss in losses]
            for key, each in against.items()
            if each.ultimate
        },
        {name: float(demand.live.sf(moments.live)) for name, moments in plan.codes.items()},
    )
