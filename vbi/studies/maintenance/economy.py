"""The cheapest safe schedule, beside the owner's own, and what moves it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vbi.arrays import Floats
from vbi.renewal.costs import Choice, Costs, cheapest_interval, cheapest_trigger, present_values, safe_intervals
from vbi.renewal.girders import Girders
from vbi.studies.maintenance.findings import Findings

SWING = 0.25
_WORTH_A_TRIGGER = 1e-3  # the saving over a fixed interval, which is simpler to plan
_COSTS = {
    "renewal": "Cost of a renewal",
    "closure": "Cost of a closure",
    "road_users": "Road users' cost",
    "failure": "Cost of failure",
    "discount_rate": "Discount rate",
}


@dataclass(frozen=True)
class Sensitivity:
    """The cheapest fixed interval with one input lowered, and raised. None where no interval is then safe."""

    key: str
    label: str
    lowered: Choice | None
    raised: Choice | None

    @property
    def swing(self) -> tuple[float, float]:
        if not (self.lowered and self.raised):
            return math.inf, math.inf
        return round(abs(self.raised.setting - self.lowered.setting), 2), abs(self.raised.cost - self.lowered.cost)


class Economy:
    def __init__(self, findings: Findings, costs: Costs) -> None:
        self.findings, self.costs, self.girders = findings, costs, findings.girders
        self.iri_limit = findings.question.iri_limit
        self._safe = safe_intervals(self.girders, findings.target, self.iri_limit)
        self.interval = cheapest_interval(self.girders, costs, self._safe)
        self.trigger = cheapest_trigger(self.girders, costs, findings.target, self.iri_limit)

    @property
    def best(self) -> Choice | None:
        if self.interval and self.trigger:
            cheaper = self.interval.cost - self.trigger.cost > _WORTH_A_TRIGGER * abs(self.interval.cost)
            return self.trigger if cheaper else self.interval
        return self.interval or self.trigger

    def parts(self, schedule: Floats) -> Floats:
        return present_values(self.girders, self.costs, [schedule])[0]

    def mean_interval(self, choice: Choice) -> float:
        if choice.kind == "interval":
            return choice.setting
        return float(np.diff(choice.schedule[len(self.girders.service.renewals) :]).mean())

    @cached_property
    def practice_cost(self) -> float | None:
        """Of the present interval, or failing that of the planned years."""
        schedule = next(iter(self.findings.question.owners.values()), None)
        return None if schedule is None else float(self.parts(schedule).sum())

    @property
    def saving(self) -> float | None:
        return None if self.best is None or self.practice_cost is None else self.practice_cost - self.best.cost

    @cached_property
    def curve(self) -> Floats:
        """The parts of the cost at each interval of the scan."""
        schedules = [self.girders.service.every(interval) for interval in self.findings.scan.intervals]
        return present_values(self.girders, self.costs, schedules)

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        """The most telling first: by the change in the interval, and then in the cost."""
        if not self.interval:
            return []
        labels = {key: label for key, label in _COSTS.items() if getattr(self.costs, key)}
        labels |= {"damage": "Damage per passage", "wear": "Pace of the pavement's wear"}
        found = [
            Sensitivity(key, label, self._changed(key, 1 - SWING), self._changed(key, 1 + SWING))
            for key, label in labels.items()
        ]
        return sorted(found, key=lambda each: each.swing, reverse=True)

    def _changed(self, key: str, factor: float) -> Choice | None:
        if key in _COSTS:
            costs = replace(self.costs, **{key: factor * getattr(self.costs, key)})
            return cheapest_interval(self.girders, costs, self._safe)
        girders = _scaled(self.girders, key, factor)
        return cheapest_interval(girders, self.costs, safe_intervals(girders, self.findings.target, self.iri_limit))


def _scaled(girders: Girders, key: str, factor: float) -> Girders:
    service = girders.service
    if key == "damage":  # more trucks on the same pavement do just that
        service = replace(service, trucks_per_year=factor * service.trucks_per_year)
    elif key == "wear":
        service = replace(service, pavement=replace(service.pavement, pace=factor * service.pavement.pace))
    return replace(girders, service=service)
