"""At what roughness should the owner repave, when will the road get there, and what does that hang on?

This is the field basis: wear as measured, a threshold under fatigue, and scatter that averages out. Years count from
the bridge's opening.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from vbi.analysis.passage_damage import PassageDamage
from vbi.analysis.plausible_ranges import Ends, plausible_ranges, together
from vbi.analysis.renewals import USUAL_BETA, USUAL_LIFE, check_service
from vbi.arrays import Floats
from vbi.checks import check_kind
from vbi.errors import InputError, under_key
from vbi.growth import DAYS_A_YEAR
from vbi.renewal.costs import Costs
from vbi.renewal.cracking import AS_GIVEN, LARGEST_BETA, Change, Cracking, DamageHistory
from vbi.renewal.girders import JCSS_STRESS_ERROR
from vbi.renewal.owner import Existing, Owner
from vbi.renewal.paving import ROUGHEST, ROUGHEST_UNSEEN, Highway, Pavements, Practice
from vbi.renewal.service import SHORTEST_INTERVAL
from vbi.renewal.triggers import LEAST_RISE, Reason, Trigger, Triggers
from vbi.road.iri import POOR_RIDE
from vbi.road.measured_wear import SHARES, MeasuredWear

HARDLY = 0.1  # of the damage to come
_PAST_THE_LIMIT, _WIDEST_GAP = 1.25, 1.4  # the second in m/km
_NEW, _NO_OWNER = Existing(age=0.0), Owner()


class Range(NamedTuple):
    """The 5, 50 and 95% values. One that is never reached is infinite."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class Answer:
    """With changed inputs: the `trigger`, and the `years` that a pavement lasts.

    Those are zero if paving matters to fatigue, and is then no longer enough. The remaining fatigue `life`, and `beta`
    at the end of service, are those if the owner keeps to the recommendation. A life past the horizon is infinite.
    """

    trigger: Trigger
    years: float
    life: float
    beta: float


@dataclass(frozen=True)
class Sensitivity:
    """The answer at the `better` and the `worse` end of one input's plausible range."""

    input: str
    better: Answer
    worse: Answer


@dataclass(frozen=True)
class Prospect:
    """What one of the owner's own schedules does. `over_limit` is the chance that the road passes the IRI limit."""

    beta_at_life: float
    safe: bool
    renewals: int
    over_limit: float
    cost: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Repaving:
    """The answer of `plan_repaving`. Each part is worked out when first asked for.

    Start with `iri`, `limited_by`, `years`, `next_renewal`, `remaining_life` and `sensitivities`.
    """

    highway: Highway
    damage: PassageDamage
    stress_error: float
    target: float
    owner: Owner
    costs: Costs | None

    def __repr__(self) -> str:
        return f"Repaving(iri={self.iri:.3g}, limited_by={self.limited_by!r}, years={self.years})"

    @property
    def iri_limit(self) -> float:
        return self.owner.iri_limit or POOR_RIDE

    @property
    def iri(self) -> float:
        """Repave when the golden car's IRI reaches this, in m/km."""
        return self.trigger.iri

    @cached_property
    def trigger(self) -> Trigger:
        return self.triggers.best()

    @cached_property
    def triggers(self) -> Triggers:
        """The search, which also tells β, the life and the cost under any other practice."""
        details, oldest = [Cracking(each, self.stress_error) for each in self.damage.maps], self.owner.longest_interval
        return Triggers(self.highway, details, self.target, self.iri_limit, oldest or math.inf, self.costs)

    @property
    def safe(self) -> bool:
        """Whether some paving holds the target to the end of the service life."""
        return self.trigger.reason != "none safe"

    @cached_property
    def limited_by(self) -> Reason | Literal["age", "life"]:
        """What sets the IRI. Or `age` if the owner's cap usually comes first, and `life` if no renewal is needed."""
        if not self.safe:
            return "none safe"
        if not self.triggers.history(self.practice).pavements.future.any():
            return "life"
        if self.triggers.levelling:
            return "fatigue"
        return "age" if self._cap < self.years_to_iri.median else self.trigger.reason

    @property
    def practice(self) -> Practice:
        return self.triggers.at(self.iri)

    @cached_property
    def years_to_iri(self) -> Range:
        """The years that a new pavement takes to reach that IRI, by the scatter of its wear alone."""
        return Range(*self.highway.wear.years_to([self.iri]).tolist())

    @cached_property
    def years(self) -> Range:
        """The years between renewals, with any cap on the age, and with the doubt in the IRI itself."""
        own, (low, _, high) = self.years_to_iri, self.highway.wear.years_to(self._plausible_iris)
        return Range(*np.minimum([min(low, own.low), own.median, max(high, own.high)], self._cap).tolist())

    @cached_property
    def next_renewal(self) -> Range:
        """The years from today until the pavement in use reaches that IRI, or the cap on its age."""
        wear = self.highway.wear
        return Range(*np.minimum(wear.wait_for([self.iri]), max(wear.laid[-1] + self._cap - wear.today, 0.0)).tolist())

    @cached_property
    def renewal_years(self) -> Floats:
        """Those to come, if the wear is the median's."""
        first, life = self.highway.age + self.next_renewal.median, self.highway.life
        return np.arange(min(first, life), life - 1e-6, min(max(self.years.median, SHORTEST_INTERVAL), life))

    @cached_property
    def highest_iri(self) -> float:
        """From today on, if the wear is the median's."""
        highway, wear = self.highway, self.highway.wear
        ends = np.append(self.renewal_years, highway.life)
        new = wear.new_iri(np.diff(ends).max())[0, 1] if len(ends) > 1 else 0.0
        return float(max(self.iri_today.median, min(max(wear.iri(ends[0])[0, 1], new), self.iri)))

    @cached_property
    def iri_today(self) -> Range:
        """What a survey made today would read."""
        wear = self.highway.wear
        return Range(*np.minimum(wear.iri(wear.today)[0], np.inf if wear.surveyed else ROUGHEST_UNSEEN).tolist())

    @property
    def unsurveyed_peak(self) -> float:
        """The highest IRI that the median wear gives to a pavement so far that has no survey."""
        wear = self.highway.wear
        ages = [age for index, age in enumerate(np.diff([*wear.laid, wear.today])) if not wear.has_surveys(index)]
        return wear.initial_iri * math.exp(min(wear.median_pace * max(ages, default=0.0), 5.0))

    @cached_property
    def beta_by_detail(self) -> dict[str, float]:
        """At the end of the service life. It is infinite where the detail cannot crack."""
        betas = self.triggers.history(self.practice).beta_by_detail(np.array([self.highway.life]))[:, 0]
        return {spot.name: float(beta) for spot, beta in zip(self.damage.hot_spots, betas, strict=True)}

    @property
    def beta(self) -> float:
        return min(self.beta_by_detail.values())

    @property
    def pf(self) -> float:
        """The chance of a crack within the service life."""
        return float(ndtr(-self.beta))

    @cached_property
    def governing(self) -> str:
        """The name of the detail with the lowest β; of equal ones, the one that would crack first."""
        rank = np.lexsort(np.array([self._counting_all, list(self.beta_by_detail.values())]))
        return self.damage.hot_spots[rank[0]].name

    @cached_property
    def years_by_detail(self) -> dict[str, float | None]:
        """The year in which each one's β falls to the target. None if that is past the horizon."""
        pavements = self.triggers.history(self.practice, self.highway.horizon).pavements
        return {
            each.map.spot.name: DamageHistory(pavements, [each]).year_of(self.target) for each in self.triggers.details
        }

    @property
    def beta_counting_all(self) -> float:
        """The governing detail's β if it had no threshold."""
        return float(self._counting_all[self._governing])

    @property
    def limit_range(self) -> float | None:
        """There, the range in Pa that 1 passage in 10,000 passes on the roughest road. None if no threshold counts."""
        if not self.triggers.details[self._governing].threshold:
            return None
        return self.triggers.history(self.practice).limit_range(self._governing, self.highway.life)

    def beta_in(self, years: Floats | list[float]) -> Floats:
        """The lowest β of the details in these years since the opening."""
        return self.triggers.history(self.practice, self.highway.horizon).beta(np.asarray(years, dtype=float))

    @cached_property
    def beta_today(self) -> float:
        return float(self.beta_in([self.highway.age])[0])

    @cached_property
    def remaining_life(self) -> float:
        """The years from today until β falls to the target. Infinite if that is over 1000, or 200 under growth."""
        return self.triggers.life(self.practice)

    @cached_property
    def median_life(self) -> float:
        """The years from today until a crack is as likely as not."""
        return self.triggers.life(self.practice, beta=0.0)

    @cached_property
    def life_range(self) -> Range:
        """The remaining life, over the plausible ranges of all the inputs together."""
        return Range(self.together.worse.life, self.remaining_life, self.together.better.life)

    @cached_property
    def by_iri(self) -> tuple[Floats, dict[str, list[tuple[float, float]]]]:
        """IRIs at which the owner might repave, and the remaining life and the last β at each.

        They are for the inputs `as given`, and at the `better` and the `worse` end of all of them together.
        """
        iris = np.unique([*np.linspace(self.triggers.iris[0], _PAST_THE_LIMIT * self.iri_limit, 8), self.iri])
        changes = dict(zip(("as given", "better", "worse"), (AS_GIVEN, *self._together), strict=True))
        search, practices = self.triggers, list(map(self.triggers.at, iris.tolist()))
        return iris, {
            name: [(search.life(each, change), search.beta(each, change)) for each in practices]
            for name, change in changes.items()
        }

    @cached_property
    def best_life(self) -> float:
        """The remaining life if the deck were repaved every year."""
        return self.triggers.life(Practice(self.iri_limit, 1.0))

    @cached_property
    def harm(self) -> dict[str, float]:
        """The shares of the damage to come that are due to the `pavement`'s wear, the `joint` and today's `bumps`.

        They are those at the governing detail, if the owner repaves for the ride alone.
        """
        history = self.triggers.history(Practice(self.iri_limit, self.triggers.oldest))
        whole = history.damage_to_come(self._governing)
        return {
            name: max(1 - history.damage_to_come(self._governing, name) / whole, 0.0) if whole else 0.0
            for name in ("pavement", "joint", "bumps")
        }

    @property
    def paving_matters(self) -> bool:
        """Whether renewals could spare a tenth of that damage: by the smoother road, or by what else they mend."""
        harm, joint = self.harm, self.highway.joint
        return harm["pavement"] + harm["bumps"] + harm["joint"] * bool(joint.settlement and joint.levelled) >= HARDLY

    @property
    def chance_of_shortfall(self) -> float:
        """That the inputs' errors lose the target within the service life. It is a rough figure, and none under 5%."""
        worse = self.together.worse.beta
        if worse >= self.target:
            return 0.0
        best = min(self.beta, LARGEST_BETA)
        return float(ndtr(ndtri(SHARES[0]) * (best - self.target) / max(best - worse, 1e-9)))

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        """The most telling input first: by its relative swing of the years or of the life, and then by that of β."""
        longest = self.highway.horizon - self.highway.age

        def swing(each: Sensitivity) -> tuple[float, float]:
            ends = np.minimum([(end.years, end.life) for end in (each.better, each.worse)], longest)
            usual = np.clip([self.years.median, self.remaining_life], 1.0, longest)
            betas = np.minimum([each.better.beta, each.worse.beta], LARGEST_BETA)
            return round(float((np.ptp(ends, axis=0) / usual).max()), 2), float(np.ptp(betas))

        found = [Sensitivity(name, *map(self._answer, ends)) for name, ends in self._changes.items()]
        return sorted(found, key=swing, reverse=True)

    @cached_property
    def together(self) -> Sensitivity:
        """All the inputs but the wear, whose scatter β already holds, as independent errors."""
        return Sensitivity("all", *map(self._answer, self._together))

    @cached_property
    def owners(self) -> dict[str, Prospect]:
        """The owner's `present` interval and `planned` years, where given."""
        found = {}
        for key, practice in self.owner_practices.items():
            beta, pavements = self.triggers.beta(practice), self.triggers.history(practice).pavements
            over = float(pavements.chances @ (pavements.highest_iri > self.iri_limit * (1 + 1e-6)))
            cost = float(self.triggers.cost(practice).sum()) if self.costs else None
            found[key] = Prospect(beta, beta >= self.target, round(pavements.expected(pavements.future)), over, cost)
        return found

    @property
    def owner_practices(self) -> dict[str, Practice]:
        interval, years = self.owner.present_interval, self.owner.planned_renewals
        present = {"present": Practice(interval=interval)} if interval else {}
        return present | ({} if years is None else {"planned": Practice(years=tuple(years))})

    @property
    def saving(self) -> float | None:
        """Over the owner's present interval, or failing that over the planned years."""
        practice = next(iter(self.owners.values()), None)
        return (
            None
            if not practice or practice.cost is None
            else practice.cost - float(self.triggers.cost(self.practice).sum())
        )

    @property
    def _cap(self) -> float:
        return self.practice.interval

    @property
    def _governing(self) -> int:
        return list(self.beta_by_detail).index(self.governing)

    @cached_property
    def _counting_all(self) -> Floats:
        details = [replace(each, counts_all=True) if each.threshold else each for each in self.triggers.details]
        history = DamageHistory(self.triggers.history(self.practice).pavements, details)
        return history.beta_by_detail(np.array([self.highway.life]))[:, 0]

    def _answer(self, change: Change) -> Answer:
        trigger, wear = self.triggers.best(change), self.highway.wear
        years = wear.years_to([trigger.iri], [0.5])[0]
        if change.pace is not None:
            years = math.log(trigger.iri / wear.initial_iri) / change.pace if change.pace else math.inf
        years = (
            0.0 if self.safe and self.paving_matters and trigger.reason == "none safe" else min(float(years), self._cap)
        )
        return Answer(
            trigger, years, self.triggers.life(self.practice, change), self.triggers.beta(self.practice, change)
        )

    @cached_property
    def _changes(self) -> dict[str, Ends]:
        return plausible_ranges(self.highway.wear, self.damage)

    @cached_property
    def _together(self) -> Ends:
        return together(self._changes, self.damage)

    @cached_property
    def _plausible_iris(self) -> Floats:
        """Equally likely values of the IRI at which to repave. Where no paving would help, the ride still sets it."""
        worse, better = self.together.worse.trigger, self.together.better.trigger
        low = min(worse.iri, self.iri)
        if worse.reason == "none safe" and self.trigger.reason == "fatigue":
            low = self.triggers.iris[0]
        if not self.safe or low == better.iri:
            return np.array([self.iri])
        scores = ndtri((np.arange(9) + 0.5) / 9)
        return np.exp(np.interp(scores, ndtri(SHARES), np.log([low, self.iri, max(better.iri, self.iri)])))


def plan_repaving(
    damage: PassageDamage,
    wear: MeasuredWear,
    *,
    trucks_per_day: float | None = None,
    growth: float | None = None,
    beta: float = USUAL_BETA,
    life: float = USUAL_LIFE,
    existing: Existing = _NEW,
    owner: Owner = _NO_OWNER,
    costs: Costs | None = None,
    stress_error: float = JCSS_STRESS_ERROR,
) -> Repaving:
    """The IRI at which to repave, so that the road rides well and the reliability index `beta` holds for `life` years.

    `damage` is best simulated at the `iris` that the road will have; a table's five classes do too. The ride's limit is
    the `owner`'s, or else 2.7 m/km. The other arguments are those of `plan_renewals`.
    """
    check_kind(MeasuredWear, wear=wear)
    trucks_per_day, growth = check_service(
        damage, trucks_per_day, growth, beta, life, existing, owner, costs, stress_error
    )
    with under_key("existing"):
        forecast = wear.forecast([0.0, *existing.renewals], existing.age, existing.measured, existing.iri)
    highway = Highway(forecast, damage.joint, DAYS_A_YEAR * trucks_per_day, growth or 0.0, life)
    plan = Repaving(highway, damage, stress_error, beta, owner, costs)
    if plan.iri_limit < LEAST_RISE * forecast.initial_iri:
        problem = f"a new pavement has an IRI of {forecast.initial_iri:.2f} m/km, and the limit is {plan.iri_limit:g}"
        raise InputError(problem, "Raise the limit, or give a lower pavement.initial_iri", key="owner.iri_limit")
    if plan.iri_limit > ROUGHEST:
        problem = f"no highway is left to an IRI of {plan.iri_limit:g} m/km, and measured wear says nothing of one"
        raise InputError(problem, f"Give {ROUGHEST:g} m/km or less: 170 in/mi are 2.7", key="owner.iri_limit")
    with under_key("owner"):
        owner.check_planned(existing)
    return plan


def iris_to_simulate(plan: Repaving) -> tuple[float, ...]:
    """From a new road to somewhat past the limit, or to the roughest that the past and the owner's schedules bring."""
    wear, highway = plan.highway.wear, replace(plan.highway, pace=plan.highway.wear.median_pace)
    highest = _PAST_THE_LIMIT * plan.iri_limit
    for practice in (Practice(plan.iri_limit), *plan.owner_practices.values()):
        pavements = Pavements(highway, practice, highway.life)
        ends = np.minimum(pavements.end, highway.life)[:, None]
        highest = max(highest, float(pavements.iri(pavements.rows, ends).max()))
    lowest, highest = min(wear.initial_iri, wear.surveyed_start or math.inf), min(highest, ROUGHEST)
    gaps = max(math.ceil((highest - lowest) / _WIDEST_GAP), 2)
    return tuple(np.linspace(lowest, highest, gaps + 1).round(2).tolist())
