"""Keys that several types of bridge share."""

from dataclasses import replace
from typing import Annotated

from pydantic import AfterValidator, Field

from vbi.errors import InputError, under_key
from vbi.io.schema.base import Ratio, Schema, Stiffness, one_or_many, quantity
from vbi.structure.bearings import Bearings, Restraint

SPAN_LIMIT = 50


def _check_spans(spans: list[float]) -> list[float]:
    if not 1 <= len(spans) <= SPAN_LIMIT:
        raise InputError(f"there are {len(spans)} spans", f"Give at least one, up to a limit of {SPAN_LIMIT}")
    for index, span in enumerate(spans):
        if not 0.5 <= span <= 2000:
            raise InputError(
                f"a span of {span:g} m is outside the limits of 0.5 to 2000 m", "Give its length", key=f"[{index}]"
            )
    return spans


def _check_damping(ratio: float) -> float:
    if ratio > 0.3:
        raise InputError(
            f"a damping ratio of {ratio:g} is {100 * ratio:g}% of critical, far above any bridge's",
            f'For {ratio:g}%, write {ratio / 100:g} or "{ratio:g} %"',
        )
    return ratio


Span = Annotated[float, quantity("m", usual="mm", bare=(0, 2000))]
Spans = Annotated[list[Span], one_or_many(Span), AfterValidator(_check_spans)]
Width = Annotated[float, quantity("m", usual="mm", bare=(0, 100)), Field(gt=0, le=200)]
Damping = Annotated[Ratio, AfterValidator(_check_damping)]
Spring = Annotated[Stiffness, Field(ge=1e4, le=1e16)]
Springs = Annotated[list[Spring], one_or_many(Spring)]
Turning = Annotated[float, quantity("N*m/rad", usual="kN*m/rad", bare=(1e4, 1e16)), Field(ge=0, le=1e16)]


class BearingsTable(Schema):
    """The stiffness of one bearing: a value for all supports, or a list with one for each."""

    vertical: Springs = Field(
        [], description="The vertical stiffness. Rigid if absent. A beam has one bearing at each support."
    )
    rotational: Annotated[list[Turning], one_or_many(Turning)] = Field(
        [], description="The stiffness against the girder's rotation. Free if absent."
    )

    def build(self) -> Bearings:
        return Bearings(vertical=tuple(self.vertical), rotational=tuple(self.rotational))


class DeckBearingsTable(BearingsTable):
    """One bearing under each girder at each support."""

    horizontal: Springs | None = Field(
        None, description="The stiffness along and across the road, as of an elastomeric pad."
    )
    restraint: Restraint | None = Field(
        None,
        description='Without springs: "pinned" holds each girder, which clamps the deck in plan; "minimal" holds the '
        "deck as a whole, like one fixed bearing among sliding ones. If absent, minimal.",
    )
    fixed_support: int | None = Field(
        None, ge=1, description="Which support holds it along the road. The first if absent."
    )

    def build(self) -> Bearings:
        with under_key("bearings"):
            self.at_most_one("horizontal", "restraint")
            self.at_most_one("horizontal", "fixed_support")
        in_plan = tuple(self.horizontal or ())
        return replace(
            super().build(), horizontal=in_plan, restraint=self.restraint, fixed_support=self.fixed_support or 1
        )
