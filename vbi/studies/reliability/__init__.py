"""What is the reliability index of this limit state?"""

from dataclasses import dataclass

from vbi.errors import under_key
from vbi.execution.context import Context
from vbi.reliability.assessment import assess
from vbi.reliability.distributions import Constant
from vbi.reliability.formula import Formula, check_name
from vbi.reliability.joint import Joint
from vbi.results.result import Fact, Result
from vbi.studies.reliability.case import Case, FittedData
from vbi.studies.reliability.report import fits_result, with_assessment
from vbi.units import read_unit

__all__ = ["Case", "describe", "prepare", "run"]


@dataclass(frozen=True)
class Prepared:
    case: Case
    fits: list[FittedData]
    problem: tuple[Formula, Joint] | None
    """None when the case only fits distributions."""
    constants: dict[str, float]
    units: dict[str, str]
    warnings: list[str]


def prepare(case: Case) -> Prepared:
    for table, names in (("variables", case.variables), ("fits", case.fits)):
        for name in names:
            with under_key(f"{table}.{name}"):
                check_name(name)
    fits = [table.fitted(name) for name, table in case.fits.items()]
    if case.limit_state is None:
        return Prepared(case, fits, None, {}, {}, [])

    every = {name: table.build() for name, table in case.variables.items()} | {fit.name: fit.best for fit in fits}
    units = {name: table.unit for name, table in case.variables.items()} | {fit.name: fit.unit for fit in fits}
    constants = {name: each.value for name, each in every.items() if isinstance(each, Constant)}
    random = {name: each for name, each in every.items() if name not in constants}
    joint = Joint(random, {pair.between: pair.rho for pair in case.correlations})
    with under_key("limit_state"):
        formula = Formula(case.limit_state, joint.names, constants)
        joint.check_formula(formula)
    warnings = [f"The limit state does not use {', '.join(formula.unused)}."] if formula.unused else []
    powers = {name: read_unit(unit).dimension[:3] if unit else (0, 0, 0) for name, unit in units.items()}
    if any(units.values()) and joint.mixes_units(formula, constants, powers):
        warnings.append(
            "The formula's terms differ in their kind of unit, unless a bare number in it stands for a quantity. "
            "Values with units enter in SI (N, m, Pa): check that each bare one is in SI too, or give it its unit."
        )
    return Prepared(case, fits, (formula, joint), constants, units, warnings)


def describe(prepared: Prepared) -> list[Fact]:
    facts = [Fact(f"Fit to {fit.name}", f"{fit.best.name}, from {fit.values.size:,} values") for fit in prepared.fits]
    if prepared.problem:
        facts += [
            Fact("Limit state", prepared.problem[0].text),
            Fact("Random variables", len(prepared.problem[1])),
            Fact("Samples, at most", f"{prepared.case.method.options()['max_samples']:,}"),
        ]
    return facts


def run(prepared: Prepared, context: Context) -> Result:
    result = fits_result(prepared.fits)
    if prepared.problem is None:
        return result
    assessment = assess(*prepared.problem, **prepared.case.method.options(), seed=prepared.case.seed, map=context.map)
    return with_assessment(result, assessment, prepared.case, prepared.constants, prepared.units, prepared.warnings)
