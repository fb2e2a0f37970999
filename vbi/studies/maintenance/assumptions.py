"""The values that the decision rests on, and its method in words."""

from collections.abc import Sequence

from vbi.descriptions.fatigue import curve_facts, scatter_facts
from vbi.descriptions.road import surface_facts
from vbi.results.result import Fact
from vbi.studies.maintenance.question import Question
from vbi.studies.maintenance.watches import Watch

_SCATTERS = {
    "paper": "The limit state is Eq. 17 of Deng, Wang and Cai (2017): the Miner sum at failure, less the damage of all "
    "passages so far. Each class's damage is lognormal, and is drawn once for the whole life, as if every truck "
    "repeated one passage.",
    "averaged": "The limit state is the Miner sum at failure, less the damage of all passages so far. The scatter from "
    "passage to passage averages out. Each pavement keeps one profile as it roughens, and the stress has one lognormal "
    "model error for the whole life.",
}
_DECISION = (
    "β comes from the probability of failure, by numerical integration. The interval is the longest that holds the "
    "target at the end of the life, as every shorter one does; it stops where a pavement would pass the owner's "
    "limit on the IRI, or the very poor class. A renewal restores the pavement, and none of the "
    "girders' life."
)
_COST = (
    "The cost is the present value of the renewals, closures, road users and expected failure from today on, less the "
    "unused share of the last pavement's planned life."
)


def method(question: Question) -> list[str]:
    return [_SCATTERS[question.case.assessment.scatter], _DECISION, *([_COST] if question.costs else [])]


def service_facts(question: Question) -> list[Fact]:
    """What `vbi check` shows of the decision."""
    service, limit = question.service, question.case.owner.iri_limit
    return [
        Fact("Passages a year", round(service.trucks_per_year)),
        Fact("Standard axles a year", round(service.pavement.esals_per_year)),
        Fact("A new pavement ends the very poor class at", float(service.class_ends(service.age)[-1]), "years"),
        Fact("Target β", f"{question.target:g}"),
        Fact("Service life", service.life, "years"),
        Fact("Limit on the IRI", limit, "m/km") if limit else Fact("Limit on the IRI", "none"),
    ]


def decision_facts(question: Question, watches: Sequence[Watch]) -> list[Fact]:
    case, pavement = question.case, question.service.pavement
    facts = [] if case.damage else surface_facts(case.road.build_for_renewal().at_level(0.0))
    if not case.traffic.has_trucks:
        facts += [
            Fact("Trucks a day", case.traffic.adtt),
            Fact("Their share in the lane", case.traffic.lane_fraction or 1.0, "%"),
            Fact("Yearly growth of the traffic", pavement.growth, "%"),
        ]
    derived = "the traffic's own axles, by the fourth power, in the lane that wears fastest"
    facts += [
        *service_facts(question),
        Fact("Standard axles from", derived if case.pavement.esals_per_year is None else "the case"),
        Fact("Initial IRI" + (", after the fit" if question.surveys else ""), pavement.initial_iri, "m/km", 3),
        Fact("Environmental coefficient", pavement.environment),
        Fact("Structural number", pavement.structural_number),
        Fact("IRI to spectrum", "the golden car" if pavement.conversion == "golden_car" else "the paper's formula"),
        *_history_facts(question),
        Fact("Scatter model", case.assessment.scatter),
        Fact("Model error on the stress, in the averaged scatter", case.assessment.stress_error, "%"),
        Fact("Damage against roughness", case.assessment.roughness),
    ]
    details = dict.fromkeys(watch.detail for watch in watches)
    for detail in details:
        prefix = ", ".join(watch.name for watch in watches if watch.detail == detail) + ": " if len(details) > 1 else ""
        facts += curve_facts(detail, prefix) + scatter_facts(detail, prefix)
    return facts + _cost_facts(question)


def _history_facts(question: Question) -> list[Fact]:
    service = question.service
    if not question.case.existing:
        return []
    facts = [
        Fact("Age of the bridge", service.age, "years"),
        Fact("Past renewals", ", ".join(f"{question.opened + year:g}" for year in service.renewals) or "none"),
        Fact("Past traffic", "today's, less its growth"),
    ]
    if question.surveys:
        facts.append(Fact("Pace of wear fitted to the surveys, for every pavement", service.pavement.pace, digits=3))
    return facts


def _cost_facts(question: Question) -> list[Fact]:
    costs = question.case.costs
    if not costs:
        return []
    sums = {
        "Cost of a renewal": costs.renewal,
        "Cost of its closure": costs.closure,
        "Road users' cost, a year, for each m/km": costs.road_users,
        "Cost of failure": costs.failure,
    }
    return [
        *(Fact(label, f"{value:,.10g} {costs.currency}".strip()) for label, value in sums.items()),
        Fact("Discount rate", costs.discount_rate, "%"),
        Fact("Source of the costs", costs.source or "the case"),
    ]
