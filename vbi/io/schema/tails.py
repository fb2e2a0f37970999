"""Classes of trucks whose heaviest weights are given as a line on normal probability paper."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from vbi.errors import InputError
from vbi.io.schema.base import Force, Name, Number, Ratio, Schema, Years, quantity
from vbi.io.schema.mix import DailyCount
from vbi.traffic.extrapolation import TailLine

MAX_PERIODS = 50
MAX_CLASSES = 200


def _rising(periods: list[float]) -> list[float]:
    if not 0 < len(periods) <= MAX_PERIODS:
        raise InputError(f"there are {len(periods)} periods", f"Give from one up to the limit of {MAX_PERIODS}")
    if periods != sorted(set(periods)):
        raise InputError("the periods do not rise", "List each once, from the shortest to the longest")
    return periods


Periods = Annotated[list[Annotated[Years, Field(ge=0, le=10_000)]], AfterValidator(_rising)]
TailShare = Annotated[
    Ratio,
    Field(
        gt=0,
        description="With `traffic`: the share of the largest values from which the extremes are extrapolated. "
        "At least ten values are used.",
    ),
]


class LineTable(Schema):
    """The upper tail of the gross weight x: as Z = slope·x − offset, or as the normal variable that has that tail."""

    slope: Annotated[float, quantity("1/N", usual="1/kN", bare=(0, 1e-3))] | None = Field(
        None, gt=0, description='The rise of the standard normal variable Z with the weight, such as "0.008 1/kN".'
    )
    offset: Number | None = Field(None, description="Minus Z at a weight of zero.")
    mean: Force | None = Field(None, description="The weight at Z = 0, in place of `slope` and `offset`.")
    std: Force | None = Field(None, gt=0, description="The rise of the weight with Z.")

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.build()
        return self

    def build(self) -> TailLine:
        match self.slope, self.offset, self.mean, self.std:
            case float(slope), float(offset), None, None:
                return TailLine.from_equation(slope, offset)
            case None, None, float(mean), float(std):
                return TailLine(mean, std)
        raise InputError("a line takes one pair of keys", "Give `slope` and `offset`, or `mean` and `std`")


class ClassLine(Schema):
    """A class of trucks, with the line of its heaviest weights."""

    name: Name = Field(description="Its name in the results.")
    adtt: DailyCount = Field(description="Trucks of this class in a day.")
    line: LineTable = Field(description="The upper tail of its gross weights on normal probability paper.")
