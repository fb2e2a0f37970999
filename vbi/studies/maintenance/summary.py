"""The decision's part of `summary.json`. Years count from the opening.

`interval.years` and `policies` repeat the paper's method. All else follows the answer.
"""

from typing import Any

import numpy as np

from vbi.descriptions.reliability import assessment_summary, finite
from vbi.renewal.costs import PARTS, Choice
from vbi.renewal.decision import Interval, rides_well
from vbi.road.iri import iri_of_level
from vbi.road.spectrum import DENG_CLASS_ENDS, DENG_CLASSES
from vbi.studies.maintenance.economy import Economy
from vbi.studies.maintenance.findings import Findings, Outcome


def decision_summary(findings: Findings, economy: Economy | None) -> dict[str, Any]:
    summary = {
        "governing": findings.governing_name,
        "target": {"beta": findings.target, "life": findings.service.life},
        "interval": _interval(findings),
        "reliability": findings.assessment and assessment_summary(findings.assessment),
        "policies": {
            name.replace(" ", "_"): outcome and _outcome(findings, outcome)
            for name, outcome in findings.as_in_paper.policies.items()
        },
        "pavement": _pavement(findings),
        "variants": {
            key: {
                name: {"years": safe_years(each.interval), "beta_at_life": each.beta and finite(each.beta)}
                for name, each in options.items()
            }
            for key, options in findings.variants.items()
        },
    }
    if findings.question.case.existing:
        summary["existing"] = _existing(findings)
    if findings.owners:
        summary["owner"] = {key: _owner(findings, economy, outcome) for key, outcome in findings.owners.items()}
    if economy:
        summary["optimum"] = _optimum(economy)
    return summary


def safe_years(interval: Interval) -> float | None:
    return interval.years if interval.safe else None


def worst_class(findings: Findings) -> tuple[str, float]:
    """The roughest class that the recommended schedule reaches, and the years in it from today on."""
    years = findings.service.years_by_class(findings.schedule)
    rank = int(np.flatnonzero(years > 1e-6)[-1])
    return DENG_CLASSES[rank], float(years[rank])


def highest_iri(findings: Findings) -> float:
    """The golden car's, from today on, under the recommended schedule."""
    return float(iri_of_level(findings.service.roughest([findings.schedule])[0]))


def remaining_life(findings: Findings, outcome: Outcome) -> float | None:
    return None if outcome.year_of_target is None else max(outcome.year_of_target - findings.service.age, 0.0)


def next_renewal(findings: Findings) -> float | None:
    """None if no renewal is needed, or none would do."""
    years = findings.service.to_come(findings.schedule)
    return float(years[0]) if len(years) and findings.interval.safe else None


def beta_today(findings: Findings) -> float:
    return float(findings.girders.beta([findings.schedule], [np.array([findings.service.age])])[0])


def _interval(findings: Findings) -> dict[str, Any]:
    interval, service, (worst, years) = findings.interval, findings.service, worst_class(findings)
    low, high = map(safe_years, findings.bounds) if findings.bounds else (None, None)
    return {
        "years": safe_years(findings.as_in_paper.interval),
        "limited_by": interval.limit,
        "best_years": None if interval.safe else interval.years,
        "years_by_sampling": safe_years(interval),
        "low": low,
        "high": high,
        "beta_at_life": finite(findings.beta),
        "beta_margin": findings.beta_margin,
        "years_to_target": findings.recommended.year_of_target,
        "renewals": len(service.to_come(findings.schedule)),
        "renewal_years": service.to_come(findings.schedule),
        "worst_class": worst,
        "years_in_worst_class": years,
        "highest_iri": highest_iri(findings),
        "years_by_class": service.years_by_class(findings.schedule),
    }


def _outcome(findings: Findings, outcome: Outcome) -> dict[str, Any]:
    return {
        "beta_at_life": finite(outcome.beta_at_life),
        "renewals": len(findings.service.to_come(outcome.schedule)),
        "years_to_target": outcome.year_of_target,
        "renewals_to_target": outcome.renewals_to_target,
    }


def class_trucks(findings: Findings) -> list[float | None]:
    """The trucks that a pavement laid today carries in each class."""
    service = findings.service
    edges = service.age + np.append(0.0, service.class_ends(service.age))
    with np.errstate(invalid="ignore", over="ignore"):
        return [finite(trucks) for trucks in service.trucks_between(edges[:-1], edges[1:])]


def _pavement(findings: Findings) -> dict[str, Any]:
    service, pavement = findings.service, findings.service.pavement
    return {
        "class_end_years": [finite(years) for years in service.class_ends(service.age)],
        "class_end_iri": iri_of_level(DENG_CLASS_ENDS),
        "class_trucks": class_trucks(findings),
        "trucks_per_year": service.trucks_per_year,
        **{key: getattr(pavement, key) for key in ("conversion", "esals_per_year", "initial_iri", "pace")},
    }


def _existing(findings: Findings) -> dict[str, Any]:
    service, year, opened = findings.service, next_renewal(findings), findings.question.opened
    return {
        "age": service.age,
        "iri": float(service.pavement.golden_car_iri(service.age - service.last_laid, service.last_laid - service.age)),
        "beta": finite(beta_today(findings)),
        "remaining_life": remaining_life(findings, findings.recommended),
        "next_renewal": year,
        "years_to_next_renewal": None if year is None else year - service.age,
        "next_renewal_calendar_year": opened + year if opened and year is not None else None,
    }


def _owner(findings: Findings, economy: Economy | None, outcome: Outcome) -> dict[str, Any]:
    return {
        **_outcome(findings, outcome),
        "within_classes": outcome.within_classes,
        "safe": findings.is_safe(outcome),
        "within_iri_limit": rides_well(findings.service, outcome.schedule, findings.question.iri_limit),
        "cost": economy and float(economy.parts(outcome.schedule).sum()),
    }


def _optimum(economy: Economy) -> dict[str, Any]:
    best, service = economy.best, economy.girders.service
    if best is None:
        return dict.fromkeys(("kind", "years", "cost"))

    def brief(choice: Choice | None, setting: str = "years") -> dict[str, float] | None:
        return {setting: choice.setting, "cost": choice.cost} if choice else None

    return {
        "kind": best.kind,
        "years": economy.mean_interval(best),
        "cost": best.cost,
        "parts": dict(zip(PARTS, economy.parts(best.schedule), strict=True)),
        "beta_at_life": finite(economy.girders.beta([best.schedule])[0]),
        "highest_iri": float(iri_of_level(service.roughest([best.schedule])[0])),
        "renewal_years": service.to_come(best.schedule),
        "saving": economy.saving,
        "interval": brief(economy.interval),
        "trigger": brief(economy.trigger, "iri"),
        "sensitivity": [
            {"input": each.key, "lowered": brief(each.lowered), "raised": brief(each.raised)}
            for each in economy.sensitivities
        ],
    }
