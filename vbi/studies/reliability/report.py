"""The answer and the report of a reliability analysis."""

from dataclasses import replace

import numpy as np

from vbi.descriptions.reliability import (
    SAMPLING_NAMES,
    assessment_table,
    data_steps,
    finite,
    importance_chart,
    probability_chart,
    target_verdict,
    variables_table,
)
from vbi.ranks import minor
from vbi.reliability.assessment import Assessment
from vbi.reliability.first_order import FormResult
from vbi.results.display import q
from vbi.results.result import Array, Block, Column, Fact, Result, Section, Table
from vbi.studies.reliability.case import Case, FittedData, Problem
from vbi.studies.reliability.summary import fit_summary, index_summary
from vbi.units import read_unit

_MOST_COLUMNS = 8
_FEW_VALUES = 30
_FITTING = (
    "Candidates are ranked by Akaike's criterion (AIC), where a gap under 2 does not tell two of them apart. The "
    "chi-square test uses up to ten equally likely bins of at least five values. The other two tests' p-values take no "
    "account of the fitting, so a low one rejects a distribution but a high one does not confirm it."
)
_METHOD = (
    "The variables are mapped to independent standard normal ones, with Nataf's model for correlation. FORM then "
    "searches, from many starting points, for the failure that lies nearest the origin. β is its distance from the "
    "origin, and is negative if the median values already fail. SORM corrects that for the curvature of the limit "
    "state (Hohenbichler and Rackwitz, 1988).",
    "Sampling makes no assumption about the shape of the limit state. Importance sampling draws around every design "
    "point, and around the failures that a subset simulation finds. It also spreads some samples widely, to reach "
    "what both may have missed.",
)


def with_assessment(fits: Result, assessment: Assessment, case: Case, problem: Problem) -> Result:
    """The result of the fits, if any, with the reliability analysis put before it."""
    form, sampling, target = assessment.form, assessment.sampling, case.target.beta
    by_sampling = "β by sampling, a bound" if sampling and sampling.is_bound else "β by sampling"
    headline = [
        Fact("Reliability index β", assessment.beta, digits=3),
        Fact("Probability of failure", assessment.pf, digits=3),
        Fact("β by FORM", form.beta if form.converged else None),
        Fact("β by SORM", assessment.sorm.beta if assessment.sorm else None),
        Fact(by_sampling, sampling.beta if sampling else None),
    ]
    blocks: list[Block] = [variables_table(form.variables, form, problem.units)]
    if form.converged and len(form.variables) > 1:
        blocks.append(importance_chart(form))
    if len(form.points) > 1:
        blocks.append(_design_points_table(form, problem.units))
    arrays = {"design_points": Array(np.array([point.u for point in form.points]), "1")} if form.converged else {}
    return replace(
        fits,
        answer=_answer(assessment, target),
        summary=index_summary(assessment, target) | fits.summary,
        headline=[*headline, *fits.headline],
        sections=[Section("Reliability", [assessment_table(assessment)]), Section("Variables", blocks), *fits.sections],
        assumptions=_assumptions(case, problem),
        method=[*_METHOD[: 2 if sampling else 1], *fits.method],
        warnings=[*assessment.warnings, *_formula_warnings(problem), *fits.warnings],
        arrays={**arrays, **fits.arrays},
        next_steps=_next_steps(assessment, target),
        remarks=_by_form(assessment),
        verdict=None if (meets := assessment.meets(target)) is None else target_verdict(meets),
    )


def _answer(assessment: Assessment, target: float | None) -> str:
    sampling = assessment.sampling
    if sampling and assessment.sampled and sampling.is_bound:
        side, seen = ("below", "all") if sampling.failures else ("above", "none")
        answer = f"The reliability index β is {side} {sampling.beta:.2f}: {seen} of {sampling.samples:,} samples failed"
    else:
        source = SAMPLING_NAMES[sampling.method].replace("Imp", "imp") if sampling and assessment.sampled else "FORM"
        chance = q(assessment.pf, digits=2) if assessment.pf else "less than 1e-300"
        answer = (
            f"The reliability index β is {assessment.beta:.2f} by {source}, or a probability of failure of {chance}"
        )
    meets = assessment.meets(target)
    judged = "" if meets is None else f" That {'meets' if meets else 'falls short of'} the target of {target:g}."
    return f"{answer}.{judged}"


def _by_form(assessment: Assessment) -> list[str]:
    form, name = assessment.form, "The first-order reliability method (FORM)"
    return [f"{name} gives {form.beta:.2f}."] * assessment.sampled if form.converged else [f"{name} did not converge."]


def _next_steps(assessment: Assessment, target: float | None) -> list[str]:
    steps = data_steps(assessment.form)
    if target is None:
        steps.append("Give target.beta, to have the result judged against a target.")
    elif assessment.meets(target) is False:
        steps.insert(0, f"Raise the resistance or lower the load until β reaches {target:g}.")
    elif assessment.meets(target) is None:
        steps.insert(0, f"Allow more samples, to tell whether β reaches {target:g}.")
    return steps or ["Check any other way of failing as a case of its own. This β covers one limit state."]


def _design_points_table(form: FormResult, units: dict[str, str]) -> Table:
    reach = np.abs([point.u for point in form.points]).max(axis=0)
    names = [form.variables.names[row] for row in sorted(np.argsort(-reach, kind="stable")[:_MOST_COLUMNS])]
    rows = [[point.beta, *map(form.values_at(point).get, names)] for point in form.points]
    columns = [Column("β"), *(Column(name, units[name]) for name in names)]
    return Table("Design points", columns, rows, "Each is a different way to fail. FORM's β counts only the first.")


def _formula_warnings(problem: Problem) -> list[str]:
    unused = problem.formula.unused
    warnings = [f"The limit state does not use {', '.join(unused)}."] if unused else []
    if problem.mixes_units:
        warnings.append(
            "The formula's terms differ in their kind of unit, unless a bare number in it stands for a quantity. "
            "Values with units enter in SI (N, m, Pa): check that each bare one is in SI too, or give it its unit."
        )
    return warnings


def _assumptions(case: Case, problem: Problem) -> list[Fact]:
    options, units = case.method.options(), problem.units
    facts = [Fact("Limit state, failing below zero", case.limit_state)]
    if any(units.values()):
        facts.append(Fact("Units in the formula", "SI: N, m, kg, Pa"))
    facts += [Fact(f"Constant {name}", value, units[name], 6) for name, value in problem.constants.items()]
    facts += [Fact(f"Correlation of {' and '.join(pair.between)}", pair.rho) for pair in case.correlations]
    facts.append(Fact("Other pairs of variables" if case.correlations else "The variables", "independent"))
    if case.method.sampling != "none":
        facts += [
            Fact("Target precision of sampling", options["precision"], "%"),
            Fact("Samples, at most", f"{options['max_samples']:,}"),
        ]
    return facts


def fits_result(fits: list[FittedData]) -> Result:
    sentences = [
        f"{fit.name} is fitted best by a {fit.best.name} distribution, with mean {q(fit.best.mean, fit.unit, 4)} and "
        f"deviation {q(fit.best.std, fit.unit)}."
        for fit in fits
    ]
    return Result(
        answer=" ".join(sentences[:3]),
        next_steps=["Check in the probability plot that the fit follows the tail that would cause a failure."],
        summary={"fits": {fit.name: fit_summary(fit) for fit in fits}} if fits else {},
        headline=[Fact(f"Best fit to {fit.name}", fit.best.name) for fit in fits],
        sections=[_section(fit, sentence) for fit, sentence in zip(fits, sentences, strict=True)],
        method=[_FITTING] if fits else [],
        warnings=[warning for fit in fits for warning in _fit_warnings(fit)],
        arrays={f"fits/{fit.name}": Array(fit.values / read_unit(fit.unit).factor, fit.unit or "1") for fit in fits},
    )


def _section(data: FittedData, sentence: str) -> Section:
    columns = [Column("Distribution"), Column("Mean", data.unit), Column("Deviation", data.unit)]
    columns += [Column("ln L", digits=5), Column("AIC above the best", digits=2)]
    columns += [Column(f"p, {test}", digits=2) for test in ("chi-square", "Kolmogorov-Smirnov", "Anderson-Darling")]
    rows = [
        [
            fit.distribution.name,
            *map(finite, (*fit.distribution.moments(), fit.log_likelihood, fit.aic - data.ranking[0].aic)),
            *(round(verdict.p_value, 4) if verdict else None for verdict in tests.values()),
        ]
        for fit, tests in zip(data.ranking, data.tests, strict=True)
    ]
    table = Table(
        f"Fits to {data.name}", columns, rows, f"From {data.values.size:,} values. A p-value under 0.05 rejects a fit."
    )
    best = [fit.distribution for fit in data.ranking[:3]]
    chart = probability_chart(data.values, best, data.name, data.unit)
    return Section(f"The fit to {data.name}", [sentence, table, chart])


def _fit_warnings(data: FittedData) -> list[str]:
    rejecting = [test for test, verdict in data.tests[0].items() if verdict and not verdict.passed]
    left_out, count = data.left_out, data.values.size
    remarks = {
        f"{data.empty_cells} empty cell(s) were passed over": data.empty_cells,
        f"even the best fit is rejected at the 5% level, by {', '.join(rejecting).replace('_', '-')}": rejecting,
        f"{count} values say little about a tail, and β takes no account of that doubt": count < _FEW_VALUES,
    }
    found = [f"In the fit to {data.name}, {remark}." for remark, applies in remarks.items() if applies]
    if left_out:
        text = f"In the fit to {data.name}, {', '.join(left_out)} cannot hold values of this sign, and is left out."
        found.append(minor(text, f"distributions left out of the fit to {data.name}"))
    return found
