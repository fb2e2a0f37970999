"""What the decision needs besides the damage: the service, the target, and the owner's schedules and costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError, under_key
from vbi.renewal.costs import Costs
from vbi.renewal.decision import rides_well
from vbi.renewal.girders import Girders, HotSpot
from vbi.renewal.service import SHORTEST_INTERVAL, Service
from vbi.road.deterioration import FEWEST_ESALS, Pavement, SurveyFit, fit_to_surveys
from vbi.road.iri import iri_of_level
from vbi.road.spectrum import DENG_CLASS_ENDS
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.tables import Existing, Owner

_NEW = Existing(age=0)


@dataclass(frozen=True)
class Surveys:
    years: Floats
    iris: Floats
    fit: SurveyFit


@dataclass(frozen=True)
class Question:
    case: Case
    service: Service
    surveys: Surveys | None
    owners: dict[str, Floats]
    """The owner's schedules, by their key in the summary."""

    @property
    def target(self) -> float:
        return self.case.target.beta

    @property
    def iri_limit(self) -> float:
        return self.case.owner.iri_limit or math.inf

    @property
    def costs(self) -> Costs | None:
        table = self.case.costs
        return Costs(**table.model_dump(exclude={"currency", "source"})) if table else None

    @property
    def opened(self) -> float:
        """What to add to a year since the opening before showing it."""
        return (self.case.existing or _NEW).opened or 0.0

    def girders(self, spots: Sequence[HotSpot]) -> Girders:
        chosen = self.case.assessment
        return Girders(
            self.service, tuple(spots), chosen.scatter, chosen.stress_error, chosen.roughness == "continuous"
        )


def pose(case: Case, trucks_per_year: float, esals_per_year: float) -> Question:
    table, existing = case.pavement, case.existing or _NEW
    # A few light trucks may add up to less than the law accepts, which wears nothing either way.
    law = (
        table.initial_iri,
        table.environment,
        table.structural_number,
        esals_per_year and max(esals_per_year, FEWEST_ESALS),
    )
    pavement = Pavement(*law, case.traffic.growth, table.conversion or "paper")
    service = Service(pavement, trucks_per_year, case.target.life, existing.age, _past(existing, case.target.life))
    surveys = _surveys(existing, service, table.conversion)
    if surveys:
        service = replace(service, pavement=surveys.fit.pavement)
        if surveys.fit.fits_start:
            table.set_aside("initial_iri", because="the surveys set a new pavement's IRI")
    if service.class_ends([existing.age, service.life])[:, -1].min() < 2 * SHORTEST_INTERVAL:
        raise InputError(
            "within this life a new pavement would pass the very poor class in under half a year",
            "Check the initial IRI, the structural number, the axles a year and the traffic's growth",
            key="pavement",
        )
    _check_iri_limit(case.owner, service)
    return Question(case, service, surveys, _owners(case, existing, service))


def _check_iri_limit(owner: Owner, service: Service) -> None:
    if not owner.iri_limit:
        return
    if owner.iri_limit > (last := iri_of_level(DENG_CLASS_ENDS[-1])):
        owner.set_aside("iri_limit", because=f"it is in m/km, and the very poor class ends first, at {last:.0f}")
    if not rides_well(service, service.every(SHORTEST_INTERVAL), owner.iri_limit):
        new = service.pavement.golden_car_iri(0.0)
        problem = f"a new pavement has an IRI of {new:.2f} m/km by the golden car, and would not last three months"
        raise InputError(
            problem, "Raise the limit, or check pavement.initial_iri and conversion", key="owner.iri_limit"
        )


def _past(existing: Existing, life: float) -> tuple[float, ...]:
    if existing.age > life - 1:
        problem = f"the bridge is {existing.age:g} years old, and its life of {life:g} years counts from the opening"
        raise InputError(problem, "Give a life that ends a year or more from today", key="target.life")
    renewals = existing.rising_years(existing.renewals, "existing.renewals")
    if renewals and renewals[-1] > existing.age:
        problem = f"a past renewal falls {renewals[-1]:g} years after the opening, and the age is {existing.age:g}"
        raise InputError(problem, "Put future ones in owner.planned_renewals", key="existing.renewals")
    return renewals


def _surveys(existing: Existing, service: Service, conversion: str | None) -> Surveys | None:
    pairs = [(existing.since_opening(survey.year, "existing.surveys"), survey.iri) for survey in existing.surveys]
    pairs += [(existing.age, existing.iri)] if existing.iri else []
    if not pairs:
        return None
    if conversion == "paper":
        problem = "a surveyed IRI is the golden car's, and the paper's conversion would misread it"
        raise InputError(problem, 'Remove this key, or set it to "golden_car"', key="pavement.conversion")
    years, iris = np.array(pairs).T
    if years.max() > existing.age:
        problem = f"a survey falls {years.max():g} years after the opening, and the age is {existing.age:g}"
        raise InputError(problem, "Correct its year, or the age", key="existing.surveys")
    layings = np.array([0.0, *service.renewals])
    laid = layings[np.searchsorted(layings, years, side="right") - 1]
    with under_key("existing.surveys" if existing.surveys else "existing.iri"):
        return Surveys(years, iris, fit_to_surveys(service.pavement, years - laid, iris, laid - service.age))


def _owners(case: Case, existing: Existing, service: Service) -> dict[str, Floats]:
    owner, schedules, key = case.owner, {}, "owner.planned_renewals"
    if owner.present_interval:
        schedules["present"] = service.every(owner.present_interval)
    if owner.planned_renewals is not None:
        years = existing.rising_years(owner.planned_renewals, key)
        if years and (years[0] < service.age or years[0] <= service.last_laid):
            problem = f"the first falls {years[0]:g} years after the opening, which is past"
            raise InputError(problem, "Count the years from the opening, and list future ones only", key=key)
        schedules["planned"] = service.in_years(years)
    return schedules
