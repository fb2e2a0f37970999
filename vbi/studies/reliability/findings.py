"""The answer and the report of a reliability analysis."""

from dataclasses import replace

import numpy as np

from vbi.descriptions.reliability import (
    SAMPLING_NAMES,
    assessment_summary,
    assessment_table,
    distribution_summary,
    importance_chart,
    variables_table,
)
from vbi.reliability.assessment import Assessment
from vbi.reliability.first_order import FormResult
from vbi.results.display import q
from vbi.results.result import Array, Block, Column, Fact, Result, Section, Table
from vbi.studies.reliability.case import Case

_MOST_COLUMNS = 8
_METHOD = (
    "The variables are mapped to independent standard normal ones, with Nataf's model for correlation. FORM searches "
    "from many starts for the failures that lie nearest the origin there; β is that distance, and is negative when the "
    "medians already fail. SORM corrects for curvature (Hohenbichler and Rackwitz, 1988).",
    "Sampling makes no assumption about the limit state's shape. Importance sampling draws around every design point, "
    "around the failures that a subset simulation finds, and a share widely, to reach what both may have missed.",
)


def with_assessment(
    fits: Result,
    assessment: Assessment,
    case: Case,
    constants: dict[str, float],
    units: dict[str, str],
    warnings: list[str],
) -> Result:
    """The result of the fits, if any, with the reliability analysis put before it."""
    form, sampling, target = assessment.form, assessment.sampling, case.target_beta
    summary = {"beta": assessment.beta, "pf": assessment.pf, **assessment_summary(assessment)}
    summary |= {"target_beta": target, "meets_target": _meets(assessment, target)}
    summary["variables"] = {name: distribution_summary(each) for name, each in form.variables.variables.items()}
    headline = [
        Fact("Reliability index β", assessment.beta, digits=3),
        Fact("Probability of failure", assessment.pf, digits=3),
        Fact("β by FORM", form.beta if form.converged else None),
        Fact("β by SORM", assessment.sorm.beta if assessment.sorm else None),
        Fact(
            "β by sampling, a bound" if sampling and sampling.is_bound else "β by sampling",
            sampling.beta if sampling else None,
        ),
    ]
    blocks: list[Block] = [variables_table(form.variables, form, units)]
    if form.converged and len(form.variables) > 1:
        blocks.append(importance_chart(form))
    if len(form.points) > 1:
        blocks.append(_design_points_table(form, units))
    arrays = {"design_points": Array(np.array([point.u for point in form.points]), "1")} if form.converged else {}
    return replace(
        fits,
        answer=_answer(assessment, target),
        summary=summary | fits.summary,
        headline=[*headline, *fits.headline],
        sections=[Section("Reliability", [assessment_table(assessment)]), Section("Variables", blocks), *fits.sections],
        assumptions=_assumptions(case, constants, units),
        method=[*_METHOD[: 2 if sampling else 1], *fits.method],
        warnings=[*assessment.warnings, *warnings, *fits.warnings],
        arrays={**arrays, **fits.arrays},
    )


def _meets(assessment: Assessment, target: float | None) -> bool | None:
    """None without a target, or when a lower bound on β falls short of it and so decides nothing."""
    sampling = assessment.sampling
    if target is None or (assessment.sampled and sampling and not sampling.failures and sampling.beta < target):
        return None
    return assessment.beta >= target


def _answer(assessment: Assessment, target: float | None) -> str:
    form, sampling = assessment.form, assessment.sampling
    if sampling and assessment.sampled and sampling.is_bound:
        side, seen = ("below", "all") if sampling.failures else ("above", "none")
        answer = f"The reliability index is {side} {sampling.beta:.2f}: {seen} of {sampling.samples:,} samples failed"
    else:
        source = SAMPLING_NAMES[sampling.method].replace("Imp", "imp") if sampling and assessment.sampled else "FORM"
        chance = q(assessment.pf, digits=2) if assessment.pf else "less than 1e-300"
        answer = f"The reliability index is {assessment.beta:.2f} by {source}, a probability of failure of {chance}"
    meets = _meets(assessment, target)
    if meets is not None:
        answer += f", which {'meets' if meets else 'falls short of'} the target of {target:g}"
    if not form.converged:
        return answer + ". FORM did not converge."
    name, share = max(form.importance.items(), key=lambda item: item[1])
    other = f" FORM gives {form.beta:.2f}." if assessment.sampled else ""
    tied = sum(each > share - 0.005 for each in form.importance.values()) > 1 or len(form.variables) == 1
    return f"{answer}.{other}" + (
        "" if tied or len(form.points) > 1 else f" {name} matters most, with {share:.0%} of the variance."
    )


def _design_points_table(form: FormResult, units: dict[str, str]) -> Table:
    reach = np.abs([point.u for point in form.points]).max(axis=0)
    names = [form.variables.names[row] for row in sorted(np.argsort(-reach, kind="stable")[:_MOST_COLUMNS])]
    rows = [[point.beta, *map(form.values_at(point).get, names)] for point in form.points]
    columns = [Column("β"), *(Column(name, units[name]) for name in names)]
    return Table("Design points", columns, rows, "Each is a different way to fail. FORM's β counts only the first.")


def _assumptions(case: Case, constants: dict[str, float], units: dict[str, str]) -> list[Fact]:
    options = case.method.options()
    facts = [Fact("Limit state, failing below zero", case.limit_state)]
    if any(units.values()):
        facts.append(Fact("Units in the formula", "SI: N, m, kg, Pa"))
    facts += [Fact(f"Constant {name}", value, units[name], 6) for name, value in constants.items()]
    facts += [Fact(f"Correlation of {' and '.join(pair.between)}", pair.rho) for pair in case.correlations]
    facts.append(Fact("Other pairs of variables" if case.correlations else "The variables", "independent"))
    if case.method.sampling != "none":
        facts += [
            Fact("Target precision of sampling", options["precision"], "%"),
            Fact("Samples, at most", f"{options['max_samples']:,}"),
        ]
    return facts
