"""The present value of a schedule, and the cheapest one that is safe.

    cost = renewals + closures + road users + expected failure − the last pavement's residual value

Each is discounted to today, and counted from today to the end of the life.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtr

from vbi.arrays import Bools, Floats, Ints
from vbi.checks import check_between, check_not_negative, check_positive
from vbi.renewal.decision import IntervalScan, last_true
from vbi.renewal.girders import Girders
from vbi.renewal.paving import Highway
from vbi.renewal.service import Service
from vbi.road.iri import iri_of_level, level_of_iri
from vbi.road.spectrum import DENG_CLASS_ENDS

Kind = Literal["interval", "trigger"]

PARTS = ("renewals", "closures", "road_users", "failure", "residual_value")
SWING = 0.25  # of each input, for its sensitivity
_WORTH_A_TRIGGER = 1e-3  # the saving over a fixed interval, which is simpler to plan
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_TRIGGERS, _ZOOMS = 48, 3
_IN_THE_RUNNING = 0.05  # a schedule this much dearer than another may still lie beside the cheapest


@dataclass(frozen=True)
class Costs:
    """The costs of a pavement and its bridge, in today's money and in any one currency.

    `discount_rate` is the real yearly rate, as a ratio. `renewal` and `closure` are for each renewal, and `road_users`
    for a year at each m/km of IRI above a new pavement's; the last two are at today's traffic, and grow with it.
    `failure` is the cost of a fatigue failure.
    """

    discount_rate: float
    renewal: float
    closure: float = 0.0
    road_users: float = 0.0
    failure: float = 0.0

    def __post_init__(self) -> None:
        check_between(0, 0.5, "as a ratio: 3% is 0.03", discount_rate=self.discount_rate)
        check_positive(renewal=self.renewal)
        check_not_negative(closure=self.closure, road_users=self.road_users, failure=self.failure)

    def discount(self, service: Service | Highway, year: Floats | float) -> Floats:
        return np.power(1 + self.discount_rate, service.age - np.asarray(year, dtype=float))


@dataclass(frozen=True)
class Choice:
    """A fixed interval, whose `setting` is in years, or a trigger, whose `setting` is the golden car's IRI in m/km.

    `years` is the mean time between renewals, and `cost` the present value.
    """

    kind: Kind
    setting: float
    years: float
    cost: float
    schedule: Floats = field(repr=False)


@dataclass(frozen=True)
class Sensitivity:
    """The cheapest fixed interval with one input lowered by `SWING`, and raised. None where none is then safe."""

    input: str
    lowered: Choice | None
    raised: Choice | None

    @property
    def swing(self) -> tuple[float, float]:
        if not (self.lowered and self.raised):
            return math.inf, math.inf
        return round(abs(self.raised.setting - self.lowered.setting), 2), abs(self.raised.cost - self.lowered.cost)


@dataclass(frozen=True, eq=False)
class LifeCycleCost:
    """The cheapest safe schedule of each kind, and what moves it. Each is None where none of its kind is safe."""

    girders: Girders = field(repr=False)
    costs: Costs
    target: float
    iri_limit: float = math.inf
    oldest: float = math.inf

    @cached_property
    def interval(self) -> Choice | None:
        """The cheapest fixed interval, up to the longest safe one that also keeps the IRI under its limit."""
        return self._cheapest_of(self._safe_intervals)

    @cached_property
    def trigger(self) -> Choice | None:
        """The cheapest IRI at which to renew, up to the highest one that is safe, as every lower one is."""
        service = self.girders.service
        lowest, highest = iri_of_level([float(service.level(service.age, service.age + 1.0)), self._highest_level])

        def safe(iris: Floats) -> Bools:
            trials = self._schedules("trigger", iris)
            within = service.roughest(trials) <= self._highest_level * (1 + 1e-9)
            young = [np.diff(trial[len(service.renewals) :]).max() <= self.oldest for trial in trials]
            return within & young & (self.girders.beta(trials) >= self.target)

        settings = np.geomspace(min(lowest, highest), highest, _TRIGGERS)
        first = int(np.argmin(np.append(safe(settings), False)))
        if first == 0:
            return None
        if first < len(settings):
            settings = np.append(settings[:first], last_true(safe, settings[first - 1], settings[first], 3))
        return self._search("trigger", settings, safe)

    @property
    def cheapest(self) -> Choice | None:
        if self.interval and self.trigger:
            cheaper = self.interval.cost - self.trigger.cost > _WORTH_A_TRIGGER * abs(self.interval.cost)
            return self.trigger if cheaper else self.interval
        return self.interval or self.trigger

    def parts(self, schedule: Floats) -> Floats:
        """The present value of each of `PARTS`."""
        return present_values(self.girders, self.costs, [schedule])[0]

    def curve(self, intervals: Floats) -> Floats:
        """A row of those parts for each fixed interval."""
        return present_values(self.girders, self.costs, self._schedules("interval", intervals))

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        """To each cost, the damage and the pace of wear. The most telling first: by the interval, and then the cost."""
        if not self.interval:
            return []
        prices = ("renewal", "closure", "road_users", "failure", "discount_rate")
        inputs = [*(name for name in prices if getattr(self.costs, name)), "damage", "wear"]
        found = [Sensitivity(name, self._changed(name, 1 - SWING), self._changed(name, 1 + SWING)) for name in inputs]
        return sorted(found, key=lambda each: each.swing, reverse=True)

    @property
    def _highest_level(self) -> float:
        return min(float(level_of_iri(self.iri_limit)), DENG_CLASS_ENDS[-1])

    @cached_property
    def _safe_intervals(self) -> Floats:
        service, scan = self.girders.service, IntervalScan(self.girders, self._highest_level)
        longest = scan.longest_safe(self.target)
        if not longest.safe or service.roughest([service.every(scan.shortest)])[0] > self._highest_level:
            return np.zeros(0)
        years = min(longest.best_years, self.oldest)
        return np.append(scan.intervals[scan.intervals < years], years)

    def _changed(self, name: str, factor: float) -> Choice | None:
        service = self.girders.service
        if name == "damage":  # more trucks on the same pavement do just that
            service = replace(service, trucks_per_year=factor * service.trucks_per_year)
        elif name == "wear":
            service = replace(service, pavement=replace(service.pavement, pace=factor * service.pavement.pace))
        else:
            costs = replace(self.costs, **{name: factor * getattr(self.costs, name)})
            return replace(self, costs=costs)._cheapest_of(self._safe_intervals)
        return replace(self, girders=replace(self.girders, service=service)).interval

    def _cheapest_of(self, intervals: Floats) -> Choice | None:
        return self._search("interval", intervals) if len(intervals) else None

    def _schedules(self, kind: Kind, settings: Floats) -> list[Floats]:
        service = self.girders.service
        return list(map(service.every, settings)) if kind == "interval" else service.at_levels(level_of_iri(settings))

    def _search(self, kind: Kind, settings: Floats, safe: Callable[[Floats], Bools] | None = None) -> Choice:
        """Close in on each of the cheapest dips: the cost jumps wherever one more renewal falls within the life."""
        girders, costs = self.girders, self.costs
        for _ in range(_ZOOMS + 1):
            trials = self._schedules(kind, settings)
            totals = present_values(girders, replace(costs, failure=0.0), trials).sum(axis=1)
            if safe:
                totals[~safe(settings)] = np.inf
            if costs.failure:
                totals = _with_failure(girders, costs, trials, totals)
            best = int(np.argmin(totals))
            setting, cost, schedule = float(settings[best]), float(totals[best]), trials[best]
            padded, beside = np.pad(totals, 1, constant_values=np.inf), np.pad(settings, 1, mode="edge")
            dips = np.flatnonzero(np.isfinite(totals) & (totals <= padded[:-2]) & (totals <= padded[2:]))
            dips = dips[np.argsort(totals[dips], kind="stable")[:3]]
            settings = np.unique([setting, *np.linspace(beside[dips], beside[dips + 2], 13).ravel()])
        years = setting if kind == "interval" else float(np.diff(schedule[len(girders.service.renewals) :]).mean())
        return Choice(kind, setting, years, cost, schedule)


def present_values(girders: Girders, costs: Costs, schedules: list[Floats]) -> Floats:
    """A row for each schedule and a column for each of `PARTS`. The residual value is negative, so a row sums."""
    service, values = girders.service, np.zeros((len(schedules), len(PARTS)))
    for row, schedule in zip(values, schedules, strict=True):
        years = service.to_come(schedule)
        discount = costs.discount(service, years)
        row[:2] = costs.renewal * discount.sum(), costs.closure * discount @ service.traffic_factor(years)
        unused = (schedule[-1] - service.life) / (schedule[-1] - schedule[-2])
        row[4] = -costs.renewal * unused * costs.discount(service, service.life)
    values[:, 2] = costs.road_users * _discounted_roughness(service, costs, schedules)
    if costs.failure:
        values[:, 3] = costs.failure * discounted_risk(service, costs, *girders.beta_to_come(schedules))
    return values


def _discounted_roughness(service: Service, costs: Costs, schedules: list[Floats]) -> Floats:
    """The integral of the IRI above a new pavement's, weighed by traffic and discount."""
    laid, until, owner = service.pavements_to_come(schedules)
    start = np.maximum(laid, service.age)
    half = (until - start)[:, None] / 2
    years = start[:, None] + half * (_NODES + 1)
    excess = iri_of_level(service.level(laid[:, None], years)) - iri_of_level(service.level(0.0, 0.0))
    weighed = (half * excess * service.traffic_factor(years) * costs.discount(service, years)) @ _WEIGHTS
    return np.bincount(owner, weighed, len(schedules)).astype(float)


def discounted_risk(service: Service | Highway, costs: Costs, years: Floats, beta: Floats) -> Floats:
    """The discounted probability of failing in each step of the remaining life, given that the bridge stands today.

    `beta` has a row for each schedule, at these years.
    """
    failed, discount = ndtr(-beta), costs.discount(service, (years[:-1] + years[1:]) / 2)
    return np.diff(failed) @ discount / np.maximum(1 - failed[:, 0], 1e-12)


def _with_failure(girders: Girders, costs: Costs, schedules: list[Floats], others: Floats) -> Floats:
    """The totals. The risk is slow to find, so a schedule that is too dear even without it is left at infinity."""

    def totals(rows: Ints) -> Floats:
        years, beta = girders.beta_to_come([schedules[row] for row in rows])
        return others[rows] + costs.failure * discounted_risk(girders.service, costs, years, beta)

    bound, found = totals(np.argmin(others, keepdims=True))[0], np.full(len(others), np.inf)
    running = np.flatnonzero(others <= bound + _IN_THE_RUNNING * (abs(bound) + costs.renewal))
    found[running] = totals(running)
    return found
