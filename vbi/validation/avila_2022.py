"""Avila and Real (2022): Tables 6 and 7, from the shipped case."""

from collections.abc import Iterator
from dataclasses import replace

from vbi.analysis.girder_scatter import Factor, joint
from vbi.analysis.ultimate_bending import BendingMargin
from vbi.io.schema.girder_case import MomentCase, Situation
from vbi.reliability.first_order import FormResult, form
from vbi.reliability.sampling import importance_sampling
from vbi.runner import prepare_case
from vbi.validation.check import Check

PAPER = "Avila and Real (2022)"
CASES = ("NBR design, TB-450", "NBR design, LM1", "Eurocode design, TB-450", "Eurocode design, LM1")
FORM, MONTE_CARLO = (5.60, 5.68, 6.20, 6.28), (5.63, 5.71, 6.25, 6.33)
SAMPLED_APART = (5.535, 5.612, 6.152, 6.229)  # by tests/oracles/avila_2022.py
IMPORTANCE = {
    "live_load": (29.34, 27.71, 29.71, 27.79),
    "resistance_model": (41.99, 43.32, 44.63, 46.36),
    "load_model": (21.75, 21.79, 19.84, 19.78),
    "permanent_load": (6.58, 6.84, 5.50, 5.75),
    "slab_strength": (0.04, 0.04, 0.05, 0.05),
    "tendon_strength": (0.04, 0.04, 0.04, 0.04),
    "tendon_depth": (0.05, 0.05, 0.05, 0.05),
    "tendon_area": (0.21, 0.21, 0.19, 0.19),
}
_TWO_READINGS = (
    "The paper's FORM row fits 0.092 as the model error's coefficient of variation, and its Monte Carlo row fits 0.092 "
    "as its deviation. With one reading, sampling lies 0.08 below FORM, since the limit state is curved."
)
_STRENGTH = (
    "The tendons' strength and area enter as a product, and the strength scatters 1.5 times as much, so its importance "
    "is 2.25 times the area's. The printed value is a fifth of it."
)


def checks() -> Iterator[Check]:
    for index, (name, case) in enumerate(zip(CASES, prepare_case("avila-2022"), strict=True)):
        situation, factors = case.plan, case.plan.factors
        found, sampled = _solve(situation, factors)
        model = factors["resistance_model"]
        _, as_deviation = _solve(situation, factors | {"resistance_model": replace(model, cov=0.092 / model.bias)})
        source, printed = f"{PAPER}, Table 6", MONTE_CARLO[index]
        yield Check(source, f"β by FORM, {name}", FORM[index], found.beta, abs=0.05)
        yield Check(source, f"β by sampling, 0.092 as a deviation, {name}", printed, as_deviation, abs=0.05)
        yield Check(source, f"β by sampling, {name}", printed, sampled, departure=_TWO_READINGS)
        apart = "Avila and Real's girders, by a separate SciPy script"
        yield Check(apart, f"β by sampling, {name}", SAMPLED_APART[index], sampled, abs=0.02)
        for variable, shares in IMPORTANCE.items():
            yield Check(
                f"{PAPER}, Table 7",
                f"Importance of {variable}, {name}",
                shares[index],
                100 * found.importance[variable],
                rel=0.02,
                abs=0.05,
                unit="%",
                departure=_STRENGTH if variable == "tendon_strength" else "",
            )


def _solve(situation: Situation[MomentCase], factors: dict[str, Factor]) -> tuple[FormResult, float]:
    assert situation.design
    variables = joint(factors)
    margin = BendingMargin(situation.member, situation.design[1], variables.names)
    found = form(margin, variables, explore=False)
    return found, importance_sampling(margin, variables, found, precision=None, max_samples=10_000).beta
