"""The decision: the longest safe interval, how sure it is, and what each other schedule would do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vbi.arrays import Floats
from vbi.reliability.assessment import Assessment, assess
from vbi.renewal.decision import Interval, IntervalScan, horizon, sampling_error, within_ride, years_to_target
from vbi.renewal.first_order import problem_by_class, problem_of_sum
from vbi.renewal.girders import Girders, HotSpot
from vbi.renewal.service import SHORTEST_INTERVAL
from vbi.road.spectrum import DENG_CLASS_ENDS, DENG_CLASSES
from vbi.studies.maintenance.estimates import Estimate, student
from vbi.studies.maintenance.question import Question
from vbi.studies.maintenance.watches import Watch

_FARTHEST_SAMPLED = 8.0  # in β


@dataclass(frozen=True)
class Outcome:
    """What one schedule does. `year_of_target` is None if β is still above it at the search's horizon."""

    schedule: Floats
    beta_at_life: float
    year_of_target: float | None
    within_classes: bool

    @property
    def renewals_to_target(self) -> int | None:
        return None if self.year_of_target is None else int(np.sum(self.schedule[1:] < self.year_of_target))


@dataclass(frozen=True)
class Variant:
    """The answer under one other modelling choice. `beta` is for the recommended interval, where that applies."""

    interval: Interval
    beta: float | None


class Findings:
    """Each part is worked out when it is first asked for. With `by_form`, every β is FORM's, as in the paper."""

    def __init__(
        self,
        question: Question,
        watches: Sequence[Watch],
        estimates: Sequence[Estimate],
        today: Sequence[Estimate] = (),
        by_form: bool = False,
    ) -> None:
        self.question, self.service, self.target = question, question.service, question.target
        self.estimates, self._watches, self._today = estimates, watches, today
        first = [estimate.damage for estimate in today] or [None] * len(watches)  # type: ignore[list-item]
        spots = [HotSpot(w.name, w.detail, e.damage, t) for w, e, t in zip(watches, estimates, first, strict=True)]
        self.girders = replace(question.girders(spots), by_form=by_form)
        self.scan = IntervalScan(self.girders)
        self.in_fatigue = self.scan.longest_safe(self.target)
        self.interval = within_ride(self.in_fatigue, self.service, question.iri_limit)
        self.schedule = self.service.every(self.interval.years)
        self.beta_by_spot = self.girders.beta_by_spot([self.schedule])[:, 0]
        self.governing = int(np.argmin(self.beta_by_spot))
        self.beta = float(self.beta_by_spot[self.governing])

    @property
    def governing_name(self) -> str:
        return self.girders.spots[self.governing].name

    @cached_property
    def as_in_paper(self) -> "Findings":
        """By FORM, to set beside the paper. With the averaged scatter, which it lacks, these same findings."""
        if self.girders.scatter != "paper":
            return self
        return Findings(self.question, self._watches, self.estimates, self._today, by_form=True)

    @cached_property
    def assessment(self) -> Assessment | None:
        """The governing detail's β by the general FORM, SORM and importance sampling. Nothing rests on them."""
        if abs(self.beta) > _FARTHEST_SAMPLED:
            return None
        problem = problem_by_class if self.girders.scatter == "paper" else problem_of_sum
        limit = self.girders.limits([self.schedule])[self.governing]
        return assess(*problem(limit), sampling="importance", seed=self.question.case.seed)

    def is_safe(self, outcome: Outcome) -> bool:
        return outcome.within_classes and outcome.beta_at_life >= self.target

    def _longest(self, scan: IntervalScan, target: float) -> Interval:
        return within_ride(scan.longest_safe(target), scan.girders.service, self.question.iri_limit)

    def error_of_beta(self, estimates: Sequence[Estimate]) -> float:
        spots = self.girders.spots
        replicates = [
            replace(self.girders, spots=tuple(replace(s, damage=d) for s, d in zip(spots, damages, strict=True)))
            for damages in zip(*(estimate.replicates for estimate in estimates), strict=True)
        ]
        return sampling_error(replicates, self.schedule)

    @cached_property
    def beta_margin(self) -> float | None:
        """Half the 95% confidence interval that the finite ensemble leaves in β."""
        groups = len(self.estimates[0].replicates)
        return student(groups) * self.error_of_beta(self.estimates) if groups else None

    @cached_property
    def bounds(self) -> tuple[Interval, Interval] | None:
        """The interval with β at each end of that confidence interval."""
        if self.beta_margin is None:
            return None
        low, high = (self._longest(self.scan, self.target + sign * self.beta_margin) for sign in (1, -1))
        return low, high

    @cached_property
    def recommended(self) -> Outcome:
        return self._outcome(self.service.every(self.interval.years, horizon(self.service)))

    @cached_property
    def policies(self) -> dict[str, Outcome | None]:
        """Renewal at the end of each class. None where a new pavement is hardly better than that."""
        schedules = self.service.at_levels(DENG_CLASS_ENDS, horizon(self.service))
        ends = self.service.class_ends(self.service.age)
        return {
            name: self._outcome(schedule) if end > SHORTEST_INTERVAL else None
            for name, schedule, end in zip(DENG_CLASSES, schedules, ends, strict=True)
        }

    @cached_property
    def owners(self) -> dict[str, Outcome]:
        return {key: self._outcome(schedule, self.service.life) for key, schedule in self.question.owners.items()}

    def _outcome(self, schedule: Floats, until: float | None = None) -> Outcome:
        year = years_to_target(self.girders, schedule, self.target, until or horizon(self.service))
        within = self.service.roughest([schedule])[0] <= DENG_CLASS_ENDS[-1] * (1 + 1e-6)
        return Outcome(schedule, float(self.girders.beta([schedule])[0]), year, bool(within))

    @cached_property
    def variants(self) -> dict[str, dict[str, Variant]]:
        """By choice and value, with the other choices as the case has them."""
        girders, pavement = self.girders, self.service.pavement
        found = {
            "scatter": {name: replace(girders, scatter=name) for name in ("paper", "averaged")},
            "roughness": {name: replace(girders, continuous=name != "steps") for name in ("steps", "continuous")},
        }
        if not self.question.surveys:
            pavements = {name: replace(pavement, conversion=name) for name in ("paper", "golden_car")}
            found["conversion"] = {
                name: replace(girders, service=replace(self.service, pavement=law)) for name, law in pavements.items()
            }
        return {key: {name: self._variant(each) for name, each in options.items()} for key, options in found.items()}

    def _variant(self, girders: Girders) -> Variant:
        same = (girders.scatter, girders.continuous, girders.service)
        if same == (self.girders.scatter, self.girders.continuous, self.service):
            return Variant(self.interval, self.beta)
        scan = IntervalScan(girders)
        applies = self.interval.years <= scan.longest * (1 + 1e-6)
        return Variant(self._longest(scan, self.target), float(girders.beta([self.schedule])[0]) if applies else None)
