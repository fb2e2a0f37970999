"""What is the reliability index of this limit state?"""

from dataclasses import dataclass

from vbi.execution.context import Context
from vbi.reliability.assessment import assess
from vbi.results.result import Fact, Result
from vbi.studies.reliability.case import Case, FittedData, Problem
from vbi.studies.reliability.report import fits_result, with_assessment

__all__ = ["Case", "describe", "prepare", "run"]


@dataclass(frozen=True)
class Prepared:
    case: Case
    fits: list[FittedData]
    problem: Problem | None


def prepare(case: Case) -> Prepared:
    fits = [table.fitted(name) for name, table in case.fits.items()]
    return Prepared(case, fits, case.problem(fits))


def describe(prepared: Prepared) -> list[Fact]:
    facts = [Fact(f"Fit to {fit.name}", f"{fit.best.name}, from {fit.values.size:,} values") for fit in prepared.fits]
    if prepared.problem:
        facts += [
            Fact("Limit state", prepared.problem.formula.text),
            Fact("Random variables", len(prepared.problem.variables)),
            Fact("Samples, at most", f"{prepared.case.method.options()['max_samples']:,}"),
        ]
    return facts


def run(prepared: Prepared, context: Context) -> Result:
    case, problem, result = prepared.case, prepared.problem, fits_result(prepared.fits)
    if problem is None:
        return result
    assessment = assess(problem.formula, problem.variables, **case.method.options(), seed=case.seed, map=context.map)
    return with_assessment(result, assessment, case, problem)
