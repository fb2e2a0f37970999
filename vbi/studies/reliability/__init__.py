"""What is the reliability index of this limit state?"""

from dataclasses import dataclass

import numpy as np

from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.reliability.assessment import assess
from vbi.reliability.distributions import Constant
from vbi.reliability.formula import Formula, check_name
from vbi.reliability.joint import Joint
from vbi.results.result import Fact, Result
from vbi.studies.reliability.case import Case
from vbi.studies.reliability.findings import with_assessment
from vbi.studies.reliability.fits import FittedData, fit_data, fits_result
from vbi.units import read_unit

__all__ = ["Case", "describe", "prepare", "run"]


@dataclass(frozen=True)
class Plan:
    case: Case
    fits: list[FittedData]
    problem: tuple[Formula, Joint] | None
    """None when the case only fits distributions."""
    constants: dict[str, float]
    units: dict[str, str]
    warnings: list[str]


def prepare(case: Case) -> Plan:
    for table, names in (("variables", case.variables), ("fits", case.fits)):
        for name in names:
            with under_key(f"{table}.{name}"):
                check_name(name)
    fits = [fit_data(name, table) for name, table in case.fits.items()]
    if case.limit_state is None:
        return Plan(case, fits, None, {}, {}, [])

    every = {name: table.build() for name, table in case.variables.items()} | {fit.name: fit.best for fit in fits}
    units = {name: table.unit for name, table in case.variables.items()} | {fit.name: fit.unit for fit in fits}
    constants = {name: each.value for name, each in every.items() if isinstance(each, Constant)}
    random = {name: each for name, each in every.items() if name not in constants}
    joint = Joint(random, {pair.between: pair.rho for pair in case.correlations})
    with under_key("limit_state"):
        formula = Formula(case.limit_state, joint.names, constants)
        _check_formula(formula, joint)
    warnings = [f"The limit state does not use {', '.join(formula.unused)}."] if formula.unused else []
    return Plan(
        case, fits, (formula, joint), constants, units, warnings + _mixed_units(formula, joint, constants, units)
    )


def _check_formula(formula: Formula, joint: Joint) -> None:
    if set(joint.names) <= set(formula.unused):
        raise InputError("the formula uses no random variable", f"Write it in terms of {', '.join(joint.names[:20])}")
    medians = np.zeros((len(joint), 1))
    if np.isnan(joint.evaluate(formula, medians)[0]):
        raise InputError(
            f"the formula gives NaN (not a number) at the variables' medians, {joint.describe_point(medians[:, 0])}",
            "Look for 0/0, or the root, logarithm or fractional power of a negative value",
        )


def _mixed_units(formula: Formula, joint: Joint, constants: dict[str, float], units: dict[str, str]) -> list[str]:
    """Whether a sound formula fails cannot depend on the size of the meter, the kilogram or the second."""
    if not any(units.values()):
        return []
    x = joint.from_normal(3 * np.random.default_rng(0).standard_normal((len(joint), 200)))
    margins = formula(x)
    powers = np.array([read_unit(unit).dimension[:3] if unit else (0, 0, 0) for unit in units.values()], dtype=float)
    for scales in np.vstack([1e4**powers.T, 1e-4**powers.T]):
        scale = dict(zip(units, scales, strict=True))
        rescaled = Formula(formula.text, joint.names, {name: scale[name] * value for name, value in constants.items()})
        if np.any(np.sign(margins) * np.sign(rescaled(x * [[scale[name]] for name in joint.names])) < 0):
            return [
                "The formula's terms differ in their kind of unit, unless a bare number in it stands for a quantity. "
                "Values with units enter in SI (N, m, Pa): check that each bare one is in SI too, or give it its unit."
            ]
    return []


def describe(plan: Plan) -> list[Fact]:
    facts = [Fact(f"Fit to {fit.name}", f"{fit.best.name}, from {fit.values.size:,} values") for fit in plan.fits]
    if plan.problem:
        facts += [
            Fact("Limit state", plan.problem[0].text),
            Fact("Random variables", len(plan.problem[1])),
            Fact("Samples, at most", f"{plan.case.method.options()['max_samples']:,}"),
        ]
    return facts


def run(plan: Plan, context: Context) -> Result:
    result = fits_result(plan.fits)
    if plan.problem is None:
        return result
    assessment = assess(*plan.problem, **plan.case.method.options(), seed=plan.case.seed, map=context.map)
    return with_assessment(result, assessment, plan.case, plan.constants, plan.units, plan.warnings)
