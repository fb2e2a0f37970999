"""The paper's basis: the answer in words, the short table, the warnings, and what the answer rests on."""

import math
from collections.abc import Sequence

from vbi.analysis.damage_simulation import CodeChecks
from vbi.analysis.passage_damage import PassageDamage
from vbi.analysis.renewals import Renewals
from vbi.descriptions.fatigue import curve_facts, scatter_facts
from vbi.descriptions.reliability import finite
from vbi.descriptions.road import surface_facts
from vbi.renewal.decision import Interval, horizon
from vbi.renewal.girders import HotSpot
from vbi.renewal.service import Service
from vbi.results.charts import Axis
from vbi.results.display import q, rounded
from vbi.results.result import Fact
from vbi.road.deterioration import Pavement
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.verdict import code_facts, disagreement

OWNERS = {"present": "Present practice", "planned": "The planned years"}
LIMITS = {
    "fatigue": "fatigue",
    "ride": "the IRI limit",
    "age": "the cap on the age",
    "pavement": "the last road class",
    "life": "the life",
}
COST_PARTS = ("Renewals", "Closures", "Road users", "Expected failure", "Residual value")
_BASIS = (
    'For an answer to act on, set pavement.surface to "asphalt" or "concrete". This one is on the paper\'s basis '
    "(Deng, Wang and Cai 2017), whose model is far from measured roads."
)
_PRESTRESS = 'Check the girder with the study "concrete-fatigue". This answer holds for the nominal prestress only.'
_TELLING_OF_FORM = 0.03  # an interval shorter than FORM's by this share deserves a warning
_ALL_THE_PROFILES = (
    " That takes all of the table's `cov` to come from the road's profile, which is too severe. "
    "Give damage.profile_cov."
)
_TOO_SEVERE = " That model lets one truck, perhaps the heaviest, stand for all, which is too severe for real traffic."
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
    "target at the end of the life, as every shorter one does. It is cut short where a pavement would pass the "
    "owner's limit on the IRI, or the very poor class. A renewal restores the pavement, and none of the girders' life."
)
COST_METHOD = (
    "The cost is the present value of the renewals, closures, road users and expected failure from today on, less the "
    "unused share of the last pavement's planned life."
)


def answer(case: Case, plan: Renewals) -> str:
    sentences = [_recommendation(case, plan), _existing(case, plan) if case.existing else _consequence(plan)]
    if case.existing and plan.interval.safe:
        sentences.reverse()
    return " ".join(filter(None, sentences))


def next_steps(case: Case, damage: PassageDamage, plan: Renewals) -> list[str]:
    name = "the detail" if case.damage else plan.governing
    if not plan.interval.safe:
        return [f"Plan to strengthen {name} or to limit the trucks.", _BASIS]
    prestressed = any(part.member.section.tendons for part in damage.reinforcement.values())
    return [*[_PRESTRESS] * prestressed, _BASIS]


def remarks(case: Case, damage: PassageDamage, plan: Renewals, checks: CodeChecks) -> list[str]:
    unharmed, differs = _under_threshold(damage, plan), _differs(plan, checks)
    if unharmed and all(each.infinite_life.passes for each in checks.by_detail.values()):
        differs = ""  # it would give the same reason
    found = [differs, unharmed, _cheapest(case, plan) if plan.costs else ""]
    return list(filter(None, found))


def _differs(plan: Renewals, checks: CodeChecks) -> str:
    limits = plan.interval.limit in ("fatigue", "none safe")
    return disagreement(checks, limits, plan.interval.safe, plan.target, threshold_counts=False)


def _under_threshold(damage: PassageDamage, plan: Renewals) -> str:
    cycles = damage.cycles.get(plan.governing)
    if not (cycles and (threshold := cycles.gauge.detail.threshold)):
        return ""
    if (largest := cycles.largest_range[: plan.classes_met].max()) >= threshold:
        return ""
    return (
        f"On these roads no simulated stress range at {plan.governing} reaches the threshold of {q(threshold, 'MPa')}. "
        f"The largest is {q(largest, 'MPa')}, so the codes would expect no crack at all. The paper's model counts "
        "every range."
    )


def years(value: float) -> str:
    """Rounded down, so that a shown interval is a safe one."""
    return f"{math.floor(10 * value + 1e-6) / 10:.1f}"


def interval_years(interval: Interval) -> str:
    return years(interval.best_years) if interval.limit in ("fatigue", "ride", "age") else f"{interval.best_years:.1f}"


def money(value: float, case: Case) -> str:
    if abs(value) < 100:
        return f"{value:.3g}"
    return f"{float(f'{value:.3g}'):,.0f} {case.costs.currency if case.costs else ''}".strip()


def in_currency(case: Case) -> str:
    """To follow a label."""
    return f" ({case.costs.currency})" if case.costs and case.costs.currency else ""


def time_axis(case: Case) -> Axis:
    return Axis("Year" if case.opened else "Years since the opening")


def _recommendation(case: Case, plan: Renewals) -> str:
    interval, life, target = plan.interval, f"{plan.service.life:g} years", f"{plan.target:g}"
    every, beta = interval_years(interval), plan.beta
    detail = "" if case.damage else f" at {plan.governing}"
    if interval.limit == "fatigue":
        held = f"the reliability index β at {target} or more"
        which = f"; {plan.governing} governs" if detail else ""
        return f"Renew the pavement every {every} years or sooner, to hold {held} for {life}{which}."
    if interval.limit in ("ride", "age"):
        alone, limit = plan.in_fatigue, q(plan.owner.iri_limit or math.inf, "m/km")
        why = f" to keep its IRI under {limit}" if interval.limit == "ride" else ", which is your cap on its age"
        allowed = f"would allow {interval_years(alone)} years" if alone.limit == "fatigue" else "never governs"
        fatigue = f"Fatigue{detail} {allowed}, with a target reliability index β of {target} for {life}."
        return f"Renew the pavement every {every} years or sooner{why}. {fatigue}"
    if not interval.safe:
        return (
            f"No renewal interval is safe. Even a new pavement every {every} years, the best within reach, "
            f"leaves a reliability index β of {beta:.2f}{detail} after {life}, below the target of {target}."
        )
    left = f"each pavement is left for {every} years, to the end of the very poor class"
    if plan.service.pavement.growth:
        left = f"the interval is {every} years, the longest that keeps every pavement within the very poor class"
    reserve = f"the reliability index β is still {beta:.2f}{detail} after {life}, against a target of {target}"
    return (
        f"Fatigue never governs. Even if {left if interval.limit == 'pavement' else 'the pavement is never renewed'}, "
        f"{reserve if math.isfinite(plan.beta) else 'no stress range passes the cut-off'}."
    )


def _consequence(plan: Renewals) -> str:
    if not plan.interval.safe:
        year = plan.recommended.year_of_target or 0.0
        when = f"after {years(year)} years" if year >= 1 else "within a year"
        return f"The target is lost {when}."
    if plan.interval.limit != "fatigue":
        return "The model says nothing of a rougher road." if plan.interval.limit == "pavement" else ""
    count, (name, spent) = len(plan.recommended.renewal_years), plan.worst_class
    return f"That takes {count} renewal{'s' * (count != 1)}, and leaves the road {name} for {spent:.1f} years in all."


def _confidence(plan: Renewals) -> str:
    assert plan.bounds
    low, high = map(interval_years, plan.bounds)
    span = f"{low} to {high} years" if plan.bounds[0].safe else f"anything from no safe interval to {high} years"
    return f"{span} at 95% confidence"


def _existing(case: Case, plan: Renewals) -> str:
    service, year, left = plan.service, plan.next_renewal, plan.remaining_life
    if left == 0:
        return f"The target is already lost: β is {plan.beta_today:.2f} today, and no renewal restores it."
    life = f"over {horizon(service) - service.age:g}" if left is None else years(left + 1e-3)
    if not plan.interval.safe:
        return f"The remaining fatigue life is {life} years."
    if year is None:
        return "No renewal is needed within the service life."
    return f"The next renewal is due {_due(case, plan, year)}, for a remaining fatigue life of {life} years."


def _due(case: Case, plan: Renewals, year: float) -> str:
    wait, opened = year - plan.service.age, case.opened
    if wait < 0.1:
        return "now"
    return f"in {years(wait)} years" + (f" ({math.floor(opened + year)})" if opened else "")


def _cheapest(case: Case, plan: Renewals) -> str:
    best, saving = plan.cheapest, plan.saving
    if best is None:
        return "No safe schedule keeps the IRI under its limit." if plan.interval.safe else ""
    when = f"every {years(best.setting)} years"
    if best.kind == "trigger":
        when = f"by roughness, at an IRI of {q(best.setting, 'm/km')}, on average every {best.years:.1f} years"
    if not len(coming := plan.service.to_come(best.schedule)):
        return "The cheapest safe schedule has no further renewal."
    if case.existing:
        when += f", starting {_due(case, plan, coming[0])}"
    text = f"The cheapest safe schedule renews {when}, for a present value of {money(best.cost, case)}"
    if saving is None:
        return f"{text}."
    key, outcome = next(iter(plan.owners.items()))
    fault = "" if outcome.within_iri_limit else ", which lets the IRI pass its limit"
    fault = fault if outcome.safe else ", which is not safe"
    difference = f"{money(abs(saving), case)} {'less' if saving >= 0 else 'more'}"
    return f"{text}. That is {difference} than {OWNERS[key].lower()}{fault}."


def headline(case: Case, plan: Renewals, checks: CodeChecks) -> list[Fact]:
    interval, worst, paper = plan.interval, plan.policies["very poor"], plan.by_form
    facts = [
        _interval_fact("Longest safe interval", interval),
        Fact("Limited by", LIMITS.get(interval.limit, "fatigue")),
    ]
    if interval.limit in ("ride", "age"):
        facts.append(_interval_fact("Without that limit", plan.in_fatigue))
    if plan.bounds and interval.limit == "fatigue":
        facts.append(Fact("Its range, from the sampling error alone", _confidence(plan)))
    if paper:
        facts.append(_interval_fact("The paper's method (FORM) gives", paper.interval))
    if not case.damage:
        facts.append(Fact("Governing detail", plan.governing))
    facts += [
        Fact("Highest IRI, before a renewal", plan.recommended.highest_iri, "m/km", 3),
        Fact("β at the end of the life", finite(plan.beta), digits=3),
        Fact(
            "β if renewed only at the end of the very poor class",
            finite(worst.beta_at_life) if worst else None,
            digits=3,
        ),
    ]
    if case.existing:
        year = plan.next_renewal
        wait = None if year is None else float(years(year - plan.service.age))
        facts.append(Fact("Next renewal in", wait, "years", 3))
        facts.append(Fact("Remaining fatigue life", plan.remaining_life, "years", 3))
    for key, outcome in plan.owners.items():
        ride = "" if outcome.within_iri_limit else "; over the IRI limit"
        facts.append(Fact(OWNERS[key], ("safe in fatigue" if outcome.safe else "not safe") + ride))
    if plan.cheapest:
        facts.append(Fact("Cheapest safe interval", plan.cheapest.years, "years"))
        facts.append(Fact("Its present value", money(plan.cheapest.cost, case)))
    return facts + code_facts(checks)


def _interval_fact(label: str, interval: Interval) -> Fact:
    return Fact(label, interval.years, "years") if interval.safe else Fact(label, "none", "years")


def warnings(case: Case, plan: Renewals) -> list[str]:
    found, by_form = [*_beyond_the_classes(case, plan), *_telling_choices(case, plan)], (plan.by_form or plan).interval
    if plan.interval.falls_short_of(by_form, _TELLING_OF_FORM):
        found.append(
            "The summary's `interval.years` and `policies` repeat the paper's method, FORM, which overrates β here and "
            f"allows {interval_years(by_form)} years. The answer's interval is `interval.years_by_sampling`."
        )
    if not plan.bounds and not case.damage:
        found.append("With only one road profile, the precision of the answer is unknown. Simulate more crossings.")
    elif plan.bounds and plan.bounds[0].safe != plan.bounds[1].safe:
        found.append("The sampling error leaves it open whether any interval is safe. Simulate more crossings.")
    elif plan.bounds and plan.bounds[0].limit != plan.interval.limit:
        found.append(f"Within the sampling error fatigue may govern, at {interval_years(plan.bounds[0])} years.")
    chosen = case.assessment
    if chosen.scatter == "paper" and "stress_error" in chosen.model_fields_set:
        found.append(
            "assessment.stress_error does not reach the answer: the paper's scatter has no error on the stress. It "
            'acts with assessment.scatter = "averaged".'
        )
    if plan.girders.scatter == "averaged" and not plan.girders.stress_error:
        found.append("With no model error on the stress, the averaged scatter takes the stress analysis as exact.")
    if plan.survey_fit:
        found += plan.survey_fit.warnings
    return found


def _beyond_the_classes(case: Case, plan: Renewals) -> list[str]:
    over, held = plan.years_past_classes, "Its damage is held at that class's, so β is too high"
    found = [
        f"{OWNERS[key]} would leave a pavement past the very poor class. {held} and the cost too low."
        for key, outcome in plan.owners.items()
        if not outcome.within_classes
    ]
    if case.existing and plan.outruns_classes:
        found.append(
            "The remaining fatigue life is too long: after the service life, the growing traffic takes each pavement "
            "past the very poor class within this interval. Raise target.life to plan that far."
        )
    if over:
        found.append(
            f"By the deterioration law, the pavement has spent {rounded(over, 2)} years past the very "
            f"poor class. {held}. If that did not happen, list every past renewal and give a surveyed IRI."
        )
    return found


def _telling_choices(case: Case, plan: Renewals) -> list[str]:
    real, averaged = case.traffic.has_trucks, plan.variants["scatter"]["averaged"].interval
    unknown = plan.girders.spots[0].damage.profile_unknown
    remarks = {"paper": _TOO_SEVERE * real, "averaged": _ALL_THE_PROFILES * unknown}
    found = [
        f'With assessment.{key} = "{name}", {_outcome(interval)}.{remarks.get(name, "")}'
        for (key, name), interval in plan.stricter_variants.items()
    ]
    if real and plan.interval.falls_short_of(averaged) and plan.girders.scatter == "paper":
        found.append(
            f'The answer takes the paper\'s model of scatter.{_TOO_SEVERE} With assessment.scatter = "averaged", '
            f"{interval_years(averaged)} years are safe."
        )
    return found


def _outcome(interval: Interval) -> str:
    return (
        f"fatigue limits the interval to {interval_years(interval)} years" if interval.safe else "no interval is safe"
    )


def method(case: Case) -> list[str]:
    return [_SCATTERS[case.assessment.scatter], _DECISION, *([COST_METHOD] if case.costs else [])]


def service_facts(case: Case, service: Service) -> list[Fact]:
    """What `vbi check` shows of the decision."""
    limit, pavement = case.owner.iri_limit, service.pavement
    return [
        Fact("Basis", "the paper's"),
        Fact("Passages a year", round(service.trucks_per_year)),
        Fact("Standard axles a year", round(pavement.esals_per_year))
        if isinstance(pavement, Pavement)
        else Fact("Wear law", "your own"),
        Fact("A new pavement ends the very poor class at", float(service.class_ends(service.age)[-1]), "years"),
        Fact("Target β", f"{case.target.beta:g}"),
        Fact("Service life", service.life, "years"),
        Fact("Limit on the IRI", limit, "m/km") if limit else Fact("Limit on the IRI", "none"),
    ]


def assumptions(case: Case, plan: Renewals) -> list[Fact]:
    pavement, facts = plan.service.pavement, service_facts(case, plan.service)
    if isinstance(pavement, Pavement):
        derived = case.pavement.takes_the_traffics_axles
        axles = "the traffic's own axles, by the fourth power, in the lane that wears fastest"
        facts += [
            Fact("Standard axles from", axles if derived else "the case"),
            Fact("Initial IRI" + (", after the fit" if plan.survey_fit else ""), pavement.initial_iri, "m/km", 3),
            Fact("Environmental coefficient", pavement.environment),
            Fact("Structural number", pavement.structural_number),
            Fact("IRI to spectrum", "the golden car" if pavement.conversion == "golden_car" else "the paper's formula"),
        ]
    if plan.survey_fit:
        facts.append(Fact("Pace of wear fitted to the surveys, for every pavement", pavement.pace, digits=3))
    facts += [
        Fact("Scatter model", case.assessment.scatter),
        Fact("Model error on the stress, in the averaged scatter", case.assessment.stress_error, "%"),
        Fact("Damage against roughness", case.assessment.roughness),
    ]
    return shared_assumptions(case, plan.girders.spots, pavement.growth, facts)


def shared_assumptions(case: Case, spots: Sequence[HotSpot], growth: float, own: Sequence[Fact]) -> list[Fact]:
    """Those of either basis, around its `own`."""
    facts = [] if case.damage else surface_facts(case.road.build_for_renewal().at_level(0.0))
    if not case.traffic.has_trucks:
        facts += [
            Fact("Trucks a day", case.traffic.adtt),
            Fact("Their share in the lane", case.traffic.lane_fraction or 1.0, "%"),
            Fact("Yearly growth of the traffic", growth, "%"),
        ]
    facts += [*own, *_history_facts(case)]
    details = dict.fromkeys(spot.detail for spot in spots)
    for detail in details:
        prefix = ", ".join(spot.name for spot in spots if spot.detail == detail) + ": " if len(details) > 1 else ""
        facts += curve_facts(detail, prefix) + scatter_facts(detail, prefix)
    return facts + _cost_facts(case)


def _history_facts(case: Case) -> list[Fact]:
    if not case.existing:
        return []
    renewals = case.existing.build().renewals
    return [
        Fact("Age of the bridge", case.existing.age, "years"),
        Fact("Past renewals", ", ".join(f"{case.opened + year:g}" for year in renewals) or "none"),
        Fact("Past traffic", "today's, less its growth"),
    ]


def _cost_facts(case: Case) -> list[Fact]:
    costs = case.costs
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
