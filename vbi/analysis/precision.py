"""A precision that is asked of a mean damage, and the sample of a site's events that grows until it is met."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from vbi.analysis.fleets import Fleet, FleetRun, prepare_fleet
from vbi.checks import check_between, check_count, check_positive
from vbi.dynamics.planning import check_crossings
from vbi.renewal.accrual import ratio, student
from vbi.traffic.sprung import FleetSettings

MOST_CROSSINGS = 200_000
FEWEST_EVENTS = 400  # in a first sample: fewer misjudge a heavy tail
_SPARE = 1.4  # a sample that falls short is solved in vain

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Precision:
    """Half the 95% confidence interval is to be this `share` of the value, within `max_crossings`."""

    share: float
    max_crossings: int = MOST_CROSSINGS

    def __post_init__(self) -> None:
        check_positive(precision=self.share)
        check_between(0, 1, "as a ratio: 1% is 0.01", precision=self.share)
        check_count(1, max_crossings=self.max_crossings)
        check_crossings(self.max_crossings, 1, "max_crossings")

    @classmethod
    def of(cls, share: float | None, max_crossings: int = MOST_CROSSINGS) -> "Precision | None":
        return None if share is None else cls(share, max_crossings)


def first_sample(fleet: FleetSettings, precision: Precision | None) -> FleetSettings:
    return replace(fleet, sample=max(fleet.sample, FEWEST_EVENTS)) if precision and fleet.sample else fleet


def solve_to_precision(
    fleet: Fleet,
    precision: Precision,
    solve: Callable[[Fleet], tuple[Answer, float]],
    profiles: Callable[[int], int] | None = None,
) -> tuple[Answer, float]:
    """The answer of the first sample that is precise enough, or of the largest there can be, and what it reached.

    `solve` gives both for one sample, and `profiles` is as `prepare_fleet` had it. A larger sample has strata of its
    own, so it replaces the smaller one.
    """
    unsized, plan, largest = replace(fleet.settings, sample=None), fleet.plans[0], False
    while True:
        answer, reached = solve(fleet)
        drawn = int((fleet.sample.weights > 1).sum())
        room = precision.max_crossings // len(fleet.roads) - (len(fleet.solved) - drawn)
        if reached <= precision.share or largest or not fleet.sampled or room <= drawn:
            return answer, reached
        size = min(math.ceil(_SPARE * len(fleet.solved) * (reached / precision.share) ** 2), room)
        largest, solver, seed = size == room, plan.chosen.asked, plan.roadway.seed
        fleet = prepare_fleet(fleet.with_cars, fleet.roads, unsized, solver, seed=seed, sample=size, profiles=profiles)


def damage_precision(run: FleetRun) -> float:
    """Half the 95% confidence interval of the least certain output's damage, over that damage.

    An event that is certain to be solved still draws its road and its springs. So unlike `Sample.total`, this takes
    no credit for the share of a stratum that was solved.
    """
    damage, static, weights = run.sums[..., 0], run.static_sums[..., 0], run.weights
    misses = weights[:, None] * (damage - ratio(weights @ damage, weights @ static) * static)
    strata = (misses[run.sample.strata == stratum] for stratum in np.unique(run.sample.strata))
    variance = np.sum([len(each) * each.var(axis=0, ddof=1) if len(each) > 1 else each[0] ** 2 for each in strata], 0)
    return student(max(len(weights), 2)) * float(ratio(np.sqrt(variance), weights @ damage).max())
