"""The answer in words, the short table, and what the reader must be warned of."""

import math
from dataclasses import replace

import numpy as np

from vbi.descriptions.reliability import finite
from vbi.renewal.decision import Interval, horizon, rides_well
from vbi.results.display import q, rounded
from vbi.results.result import Fact
from vbi.road.spectrum import DENG_CLASS_ENDS
from vbi.studies.maintenance.economy import Economy
from vbi.studies.maintenance.findings import Findings, Outcome
from vbi.studies.maintenance.summary import (
    beta_today,
    highest_iri,
    next_renewal,
    remaining_life,
    safe_years,
    worst_class,
)

OWNERS = {"present": "Present practice", "planned": "The planned years"}
LIMITS = {"fatigue": "fatigue", "ride": "the IRI limit", "pavement": "the last road class", "life": "the life"}
_TELLING, _TELLING_OF_FORM = 0.1, 0.03  # an interval shorter by these shares deserves a warning
_ALL_THE_PROFILES = (
    " That takes all of the table's `cov` as the profile's, which is too severe: give damage.profile_cov."
)
_TOO_SEVERE = " That model lets one truck, perhaps the heaviest, stand for all, which is too severe for real traffic."


def answer(findings: Findings, economy: Economy | None) -> str:
    existing = findings.question.case.existing
    sentences = [_verdict(findings), _existing(findings) if existing else _consequence(findings)]
    if existing and findings.interval.safe:
        sentences.reverse()
    if findings.question.case.prestressed and findings.interval.safe:
        sentences.append("That holds for the nominal prestress only, whose scatter can lower β by several units.")
    return " ".join(filter(None, [*sentences, _cheapest(findings, economy) if economy else ""]))


def years(value: float) -> str:
    """Rounded down, so that a shown interval is a safe one."""
    return f"{math.floor(10 * value + 1e-6) / 10:.1f}"


def interval_years(interval: Interval) -> str:
    return years(interval.years) if interval.limit in ("fatigue", "ride") else f"{interval.years:.1f}"


def money(value: float, findings: Findings) -> str:
    costs = findings.question.case.costs
    return (
        f"{float(f'{value:.3g}'):,.0f} {costs.currency if costs else ''}".strip()
        if abs(value) >= 100
        else f"{value:.3g}"
    )


def _verdict(findings: Findings) -> str:
    interval, life, target = findings.interval, f"{findings.service.life:g} years", f"{findings.question.target:g}"
    every, beta = interval_years(interval), findings.beta
    detail = "" if findings.question.case.damage else f" at {findings.governing_name}"
    if interval.limit == "fatigue":
        which = f"; {findings.governing_name} governs" if detail else ""
        return f"Renew the pavement every {every} years or sooner to hold β ≥ {target} for {life}{which}."
    if interval.limit == "ride":
        alone, limit = findings.in_fatigue, q(findings.question.iri_limit, "m/km")
        allowed = f"would allow {interval_years(alone)} years" if alone.limit == "fatigue" else "never governs"
        return (
            f"Renew the pavement every {every} years or sooner to keep its IRI under {limit}. "
            f"Fatigue{detail}, at β ≥ {target} for {life}, {allowed}."
        )
    if not interval.safe:
        return (
            f"No renewal interval is safe: the best within reach, a new pavement every {every} years, "
            f"leaves β = {beta:.2f}{detail} after {life}, below the target of {target}."
        )
    left = f"each pavement is left to the end of the very poor class, {every} years"
    if findings.service.pavement.growth:
        left = f"the interval is {every} years, the longest that keeps every pavement within the very poor class"
    reserve = f"β is still {beta:.2f}{detail} after {life}, against a target of {target}"
    return (
        f"Fatigue never governs: even if {left if interval.limit == 'pavement' else 'the pavement is never renewed'}, "
        f"{reserve if math.isfinite(findings.beta) else 'no stress range passes the cut-off'}."
    )


def _consequence(findings: Findings) -> str:
    if not findings.interval.safe:
        year = findings.recommended.year_of_target or 0.0
        when = f"after {years(year)} years" if year >= 1 else "within a year"
        return f"The target is lost {when}, so the detail or the traffic must change."
    if findings.interval.limit != "fatigue":
        return "The model says nothing of a rougher road." if findings.interval.limit == "pavement" else ""
    count, (name, spent) = len(findings.service.to_come(findings.schedule)), worst_class(findings)
    text = f"That takes {count} renewal{'s' * (count != 1)}, and leaves the road {name} for {spent:.1f} years in all."
    if not findings.bounds:
        return text
    return f"{text} The limited number of crossings makes it {confidence(findings)}."


def confidence(findings: Findings) -> str:
    assert findings.bounds
    low, high = map(interval_years, findings.bounds)
    span = f"{low} to {high} years" if findings.bounds[0].safe else f"anything from no safe interval to {high} years"
    return f"{span} at 95% confidence"


def _existing(findings: Findings) -> str:
    service, year, left = findings.service, next_renewal(findings), remaining_life(findings, findings.recommended)
    if left == 0:
        return f"The target is already lost: β is {beta_today(findings):.2f} today, and no renewal restores it."
    life = f"over {horizon(service) - service.age:g}" if left is None else years(left + 1e-3)
    if not findings.interval.safe:
        return f"Even so the remaining fatigue life is {life} years, so the detail or the traffic must change."
    if year is None:
        return "No renewal is needed within the service life."
    return f"The next renewal is due {_due(findings, year)}, for a remaining fatigue life of {life} years."


def _due(findings: Findings, year: float) -> str:
    wait, opened = year - findings.service.age, findings.question.opened
    if wait < 0.1:
        return "now"
    return f"in {years(wait)} years" + (f" ({math.floor(opened + year)})" if opened else "")


def _cheapest(findings: Findings, economy: Economy) -> str:
    best, saving = economy.best, economy.saving
    if best is None:
        return "No safe schedule keeps the IRI under its limit." if findings.interval.safe else ""
    when = f"every {years(best.setting)} years"
    if best.kind == "trigger":
        mean = economy.mean_interval(best)
        when = f"by roughness, at an IRI of {q(best.setting, 'm/km')}, on average every {mean:.1f} years"
    if not len(coming := findings.service.to_come(best.schedule)):
        return "The cheapest safe schedule has no further renewal."
    if findings.question.case.existing:
        when += f", starting {_due(findings, coming[0])}"
    text = f"The cheapest safe schedule renews {when}, for a present value of {money(best.cost, findings)}"
    if saving is None:
        return f"{text}."
    key, outcome = next(iter(findings.owners.items()))
    fault = "" if _rides_well(findings, outcome) else ", which lets the IRI pass its limit"
    fault = fault if findings.is_safe(outcome) else ", which is not safe"
    difference = f"{money(abs(saving), findings)} {'less' if saving >= 0 else 'more'}"
    return f"{text}: {difference} than {OWNERS[key].lower()}{fault}."


def _rides_well(findings: Findings, outcome: Outcome) -> bool:
    return rides_well(findings.service, outcome.schedule, findings.question.iri_limit)


def headline(findings: Findings, economy: Economy | None) -> list[Fact]:
    interval, worst, paper = findings.interval, findings.policies["very poor"], findings.as_in_paper
    facts = [
        _interval_fact("Longest safe interval", interval),
        Fact("Limited by", LIMITS.get(interval.limit, "fatigue")),
    ]
    if interval.limit == "ride":
        facts.append(_interval_fact("Without that limit", findings.in_fatigue))
    if findings.bounds and interval.limit == "fatigue":
        facts.append(Fact("Its uncertainty", confidence(findings)))
    if paper is not findings:
        facts.append(_interval_fact("The paper's method (FORM) gives", paper.interval))
    if not findings.question.case.damage:
        facts.append(Fact("Governing detail", findings.governing_name))
    facts += [
        Fact("Highest IRI, before a renewal", highest_iri(findings), "m/km", 3),
        Fact("β at the end of the life", finite(findings.beta), digits=3),
        Fact("β if renewed only when very poor ends", finite(worst.beta_at_life) if worst else None, digits=3),
    ]
    if findings.question.case.existing:
        year = next_renewal(findings)
        wait = None if year is None else float(years(year - findings.service.age))
        facts.append(Fact("Next renewal in", wait, "years", 3))
        facts.append(Fact("Remaining fatigue life", remaining_life(findings, findings.recommended), "years", 3))
    for key, outcome in findings.owners.items():
        ride = "" if _rides_well(findings, outcome) else "; over the IRI limit"
        facts.append(Fact(OWNERS[key], ("safe in fatigue" if findings.is_safe(outcome) else "not safe") + ride))
    if economy and economy.best:
        facts.append(Fact("Cheapest safe interval", economy.mean_interval(economy.best), "years"))
        facts.append(Fact("Its present value", money(economy.best.cost, findings)))
    return facts


def _interval_fact(label: str, interval: Interval) -> Fact:
    return Fact(label, interval.years, "years") if interval.safe else Fact(label, "none")


def warnings(findings: Findings) -> list[str]:
    found, by_form = [*_beyond_the_classes(findings), *_telling_choices(findings)], findings.as_in_paper.interval
    if _allows_less(findings.interval, by_form, _TELLING_OF_FORM):
        found.append(
            "The summary's `interval.years` and `policies` repeat the paper's method, FORM, which overrates β here and "
            f"allows {interval_years(by_form)} years. The answer's interval is `interval.years_by_sampling`."
        )
    if not findings.bounds and not findings.question.case.damage:
        found.append("One profile cannot tell how precise the answer is. Simulate more crossings.")
    elif findings.bounds and findings.bounds[0].safe != findings.bounds[1].safe:
        found.append("The sampling error leaves it open whether any interval is safe. Simulate more crossings.")
    elif findings.bounds and findings.bounds[0].limit != findings.interval.limit:
        found.append(f"Within the sampling error fatigue may govern, at {interval_years(findings.bounds[0])} years.")
    chosen = findings.question.case.assessment
    if chosen.scatter == "paper" and "stress_error" in chosen.model_fields_set:
        found.append(
            "assessment.stress_error does not reach the answer: the paper's scatter has no error on the stress. It "
            'acts with assessment.scatter = "averaged".'
        )
    if findings.girders.scatter == "averaged" and not findings.girders.stress_error:
        found.append("With no model error on the stress, the averaged scatter takes the stress analysis as exact.")
    if findings.question.surveys:
        found += findings.question.surveys.fit.warnings
    return found


def _beyond_the_classes(findings: Findings) -> list[str]:
    service, held = findings.service, "Its damage is held at that class's, so β is too high"
    laid = np.array([0.0, *service.renewals])
    over = np.append(laid[1:], service.age) - laid - service.class_ends(laid)[:, -1]
    found = [
        f"{OWNERS[key]} would leave a pavement past the very poor class. {held} and the cost too low."
        for key, outcome in findings.owners.items()
        if not outcome.within_classes
    ]
    # Under growth, the pavements that follow the service life wear ever faster.
    schedule, reach = findings.recommended.schedule, findings.recommended.year_of_target or horizon(service)
    later = replace(service, life=max(reach, service.life))
    if findings.question.case.existing and later.roughest([schedule])[0] > 1.001 * DENG_CLASS_ENDS[-1]:
        found.append(
            "The remaining fatigue life is too long: after the service life, the growing traffic takes each pavement "
            "past the very poor class within this interval. Raise target.life to plan that far."
        )
    if over.max() > 0.01:
        found.append(
            f"By the deterioration law, the pavement has spent {rounded(over[over > 0].sum(), 2)} years past the very "
            f"poor class. {held}. If that did not happen, list every past renewal and give a surveyed IRI."
        )
    return found


def _telling_choices(findings: Findings) -> list[str]:
    real, averaged = findings.question.case.traffic.has_trucks, findings.variants["scatter"]["averaged"].interval
    remarks = {"paper": _TOO_SEVERE * real, "averaged": _ALL_THE_PROFILES * findings.estimates[0].profile_unknown}
    found = [
        f'With assessment.{key} = "{name}", {_outcome(variant.interval)}.{remarks.get(name, "")}'
        for key in ("scatter", "roughness")
        for name, variant in findings.variants[key].items()
        if _allows_less(variant.interval, findings.interval, _TELLING)
    ]
    if real and _allows_less(findings.interval, averaged, _TELLING) and findings.girders.scatter == "paper":
        found.append(
            f'The answer takes the paper\'s model of scatter.{_TOO_SEVERE} With assessment.scatter = "averaged", '
            f"{interval_years(averaged)} years are safe."
        )
    return found


def _allows_less(other: Interval, given: Interval, share: float) -> bool:
    """By more than this share; or at all, where the answer is that fatigue never governs."""
    allowed = 1 - share if given.limit == "fatigue" else 1.0
    return given.safe and (safe_years(other) or 0.0) < allowed * given.years


def _outcome(interval: Interval) -> str:
    return (
        f"fatigue limits the interval to {interval_years(interval)} years" if interval.safe else "no interval is safe"
    )
