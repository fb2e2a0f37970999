"""The `[fatigue]` table, which every fatigue study takes: an S-N curve, and the scatter of the life on it."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from vbi.codes.sn_curves import CURVE_NAMES, category_curve, named_curve
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import MPA, SNCurve, implausible_constant, joined_branches, power_law
from vbi.fatigue.detail import Detail, positive_variable
from vbi.io.objects import is_object
from vbi.io.schema.base import POSITIVE, Number, Schema, Stress, Thickness
from vbi.io.schema.variables import RandomVariable
from vbi.reliability.distributions import Distribution

_USUAL_SLOPE = 3.0
_WEAKEST = 1 * MPA  # at two million cycles

Slope = Annotated[Number, Field(ge=1, le=25)]
CycleCount = Annotated[Number, Field(ge=1, le=1e15)]


def _table_or_value(value: Any) -> str:
    return "table" if isinstance(value, dict) or is_object(value) else "value"


class OwnCurve(Schema):
    """An S-N curve of any number of slopes, through one point."""

    stress: Stress = Field(gt=0, description="A stress range on the curve.")
    cycles: CycleCount = Field(2e6, description="The cycles to failure at that range.")
    slopes: list[Slope] = Field(min_length=1, max_length=10, description="The slopes m, from the largest ranges down.")
    knees: list[CycleCount] = Field([], description="The cycles at each change of slope: one fewer than the slopes.")
    cutoff_cycles: CycleCount | None = Field(None, description="Ranges with a longer life than this do no damage.")

    def build(self) -> SNCurve:
        curve = SNCurve(joined_branches(self.stress, self.cycles, self.slopes, self.knees))
        return curve.with_cutoff(curve.strength(self.cutoff_cycles)) if self.cutoff_cycles else curve


NameOrCurve = Annotated[
    Annotated[str, Tag("value")] | Annotated[OwnCurve, Tag("table")], Discriminator(_table_or_value)
]
NumberOrVariable = Annotated[
    Annotated[Number, POSITIVE, Tag("value")] | Annotated[RandomVariable[Number], Tag("table")],
    Discriminator(_table_or_value),
]


class Fatigue(Schema):
    """The detail. Give one of `category`, `curve` and `constant`; a `slope` alone gives the damage measure only."""

    takes = (SNCurve, Detail)

    category: str | int | None = Field(
        None, description="A steel detail: AASHTO's A, B, B', C, C', D, E or E', or EN 1993-1-9's number, such as 71."
    )
    curve: NameOrCurve | None = Field(
        None, description=f"A table of your own curve, or one of these names: {', '.join(CURVE_NAMES)}."
    )
    constant: NumberOrVariable | None = Field(
        None,
        description="The constant A of the S-N curve N = A/Δσ^m, in MPa^m. It may be a random variable, whose mean is "
        "used where a single life is reported.",
    )
    slope: Slope | None = Field(
        None, description="The slope m of the S-N curve, with a `constant` or alone. The default is 3."
    )
    cutoff: Stress | None = Field(
        None,
        ge=0,
        description="Stress ranges up to this do no damage. It replaces the curve's own cut-off, if that has one.",
    )
    threshold: Stress | None = Field(
        None,
        gt=0,
        description="The constant-amplitude fatigue limit, in place of the curve's own. Unlike a cut-off, it drops no "
        "cycles. On the field basis of `maintenance`, a detail whose ranges all stay under it does not "
        "crack.",
    )
    diameter: Thickness | None = Field(None, gt=0, description="The bar's diameter, for the fib and NBR 6118 curves.")
    strength_factor: Number = Field(
        1.0, gt=0, le=10, description="Multiplies the stresses of a `category` or `curve`, as for size or a bent bar."
    )
    miner_sum: RandomVariable[Number] | None = Field(
        None, description="The Miner sum at failure, for reliability. By default lognormal, mean 1, CoV 0.3 (JCSS)."
    )
    life_factor: RandomVariable[Number] | None = Field(
        None,
        description="The true life over the curve's, for reliability. The default is lognormal: mean 2.59 and "
        "CoV 0.45 for AASHTO, and CoV 0.58 for the rest. Your own curve is taken as the median.",
    )

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.at_most_one("category", "curve", "constant")
        self.build_with_scatter()
        return self

    @property
    def stated(self) -> set[str]:
        """The keys that are given, or that its object stands for."""
        if self._object:
            return {"curve", "miner_sum", "life_factor"} if isinstance(self._object, Detail) else {"curve"}
        return self.model_fields_set

    def build(self, default: SNCurve | None = None) -> Detail:
        """The detail for a damage or a life, with no scatter. `default` is the curve of a table that names none."""
        if given := self._object:
            return given if isinstance(given, Detail) else Detail(given.slope, given.cutoff, given)
        random = isinstance(self.constant, RandomVariable) and self.constant.build()
        constant = positive_variable(random, "constant") if random else None
        curve = self._curve(constant) or default
        if curve is None:
            return Detail(self.slope or _USUAL_SLOPE, self.cutoff or 0.0)
        if self.slope and self.slope != curve.slope:
            problem = f"the slope of {curve.name} is {curve.slope:g}, not {self.slope:g}"
            raise InputError(problem, "Remove this key, or give it the curve's first slope", key="slope")
        curve = self._adjusted(curve)
        return Detail(curve.slope, curve.cutoff, curve, constant)

    def build_with_scatter(self, default: SNCurve | None = None) -> Detail:
        """The detail for a reliability, which alone depends on `miner_sum` and `life_factor`."""
        given = {key: table.build() for key in ("miner_sum", "life_factor") if (table := getattr(self, key))}
        return replace(self.build(default), **given).with_scatter()

    def build_for_steel(self, default: SNCurve) -> SNCurve | Detail:
        """The curve alone unless a scatter is stated, so that a median curve keeps its own."""
        detail = self.build_with_scatter(default)
        return detail if self.stated & {"constant", "miner_sum", "life_factor"} else detail.curve or default

    def _curve(self, random_constant: Distribution | None) -> SNCurve | None:
        if self.category is not None:
            with under_key("category"):
                return category_curve(self.category)
        if isinstance(self.curve, OwnCurve):
            with under_key("curve"):
                return self.curve.build()
        if self.curve is not None:
            with suppress(InputError):  # most curves do not depend on the diameter
                return named_curve(self.curve)
            try:
                return named_curve(self.curve, self.diameter)
            except InputError as error:
                error.key = error.key or "curve"
                raise
        constant = random_constant.mean if random_constant else self.constant
        return self._line(constant) if isinstance(constant, float) else None

    def _line(self, constant: float) -> SNCurve:
        curve = power_law(self.slope or _USUAL_SLOPE, constant)
        if curve.strength(2e6) < _WEAKEST:
            raise implausible_constant(constant, curve.slope, curve.strength(2e6))
        if self.strength_factor != 1:
            raise InputError("this goes with a `category` or a `curve`", "Scale the constant", key="strength_factor")
        return curve

    def _adjusted(self, curve: SNCurve) -> SNCurve:
        if self.strength_factor != 1:
            curve = replace(curve.scaled(self.strength_factor), name=f"{curve.name} × {self.strength_factor:g}")
        if self.cutoff is not None:
            curve = curve.with_cutoff(self.cutoff)
        return replace(curve, threshold=self.threshold or curve.threshold)
