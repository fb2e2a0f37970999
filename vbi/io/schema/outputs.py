"""The effects that a study reports, and where."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidatorFunctionWrapHandler, WrapValidator

from vbi.errors import InputError, under_key
from vbi.io.schema.base import Length, Name, Schema
from vbi.structure.bridge import Bridge, Effect, Fiber, Output
from vbi.structure.lines import Side

if TYPE_CHECKING:
    from vbi.structure.stations import Search
from vbi.units import read_quantity

OUTPUT_LIMIT = 500


class _Share(float):
    """Of a span."""


class _AnyX(float):
    """Stands for "worst"."""


class _AnyGirder(int):
    """Stands for "worst"."""


def _word(value: Any) -> str:
    return re.sub(r"[\s_-]", "", value.lower()) if isinstance(value, str) else ""


def _number_or_worst(value: Any, as_number: ValidatorFunctionWrapHandler) -> int:
    if _word(value) == "worst":
        return _AnyGirder(1)
    if _word(value).isalpha():
        raise InputError(f"there is no girder {value!r}", 'Give its number, from 1, or "worst"')
    return as_number(value)


_Number = Annotated[int, Field(ge=1)]
_Girder = Annotated[_Number, WrapValidator(_number_or_worst, json_schema_input_type=_Number | Literal["worst"])]


def _share_or_length(value: Any, as_length: ValidatorFunctionWrapHandler) -> float:
    text = _word(value)
    if text == "worst":
        return _AnyX(0.0)
    if text == "midspan":
        return _Share(0.5)
    if not text.endswith("%"):
        return as_length(value)
    if not 0 <= (share := read_quantity(value, "")[0]) <= 1:
        raise InputError(f"{value} is outside the span", "Give 0 to 100%, and choose the span with `span`")
    return _Share(share)


class Place(Schema):
    """An effect at a place on the bridge."""

    effect: Effect = Field(
        description="What to report. On a deck, moment and shear include the girder's share of slab."
    )
    x: Annotated[Length, WrapValidator(_share_or_length)] = Field(
        description='The distance from the first support, or "midspan", or a share of the span such as "40 %". On a '
        'skewed deck it runs along the girder from its own bearing. An output may have "worst", to search '
        "for the place."
    )
    span: int | None = Field(
        None, ge=1, description='Which span, counted from 1, if `x` is "midspan", a share of a span, or "worst".'
    )
    girder: _Girder | None = Field(
        None, description='On a deck, which girder. Girder 1 has the lowest y. An output may have "worst".'
    )
    y: Length | None = Field(
        None,
        description="In place of `girder`: the distance from the center line, for a deflection or an acceleration of "
        "the slab.",
    )
    fiber: Fiber = Field("bottom", description="For a stress: the girder's bottom or top, or the top of the slab.")
    side: Side | None = Field(
        None,
        description="At a pier or a change of section: just before x, or just after it. If absent, after it, but a "
        "stress takes the weaker section, and bending at a skewed pier the side that a spread load bends more.",
    )

    @property
    def open_keys(self) -> list[str]:
        """Those that say "worst"."""
        return [key for key in ("x", "girder") if isinstance(vars(self)[key], _AnyX | _AnyGirder)]

    def named(self, name: str, spans: Sequence[float]) -> Output:
        for key in self.open_keys:
            raise InputError(
                "the values that go with this place hold there alone, so it cannot be searched for",
                'Give the place. The study "envelope" finds where a design load does most',
                key=key,
            )
        return Output(name, self.effect, self._along(spans), self.girder, self.fiber, self.side, self.y)

    def _along(self, spans: Sequence[float]) -> float:
        if not isinstance(self.x, _Share):
            if self.span:
                remedy = 'Remove it, or give x as "midspan" or a share such as "40 %"'
                raise InputError("a length counts from the first support, whatever the span", remedy, key="span")
            return self.x
        span = self.span or 1
        if span > len(spans) or (len(spans) > 1 and not self.span):
            problem = f"the bridge has {len(spans)} spans" if len(spans) > 1 else "the bridge has one span"
            raise InputError(problem, f"Say which x lies in, from 1 to {len(spans)}", key="span")
        return sum(spans[: span - 1]) + self.x * spans[span - 1]


class OutputTable(Place):
    """A load effect to report, and its place on the bridge."""

    same_keys = Output

    name: Name = Field(description="What the results call it.")

    def search(self, spans: Sequence[float]) -> "Search":
        along, girder = "x" in self.open_keys, self.girder
        from vbi.structure.stations import Search

        return Search(
            self.name,
            self.effect,
            "worst" if along else self._along(spans),
            "worst" if isinstance(girder, _AnyGirder) else girder,
            self.fiber,
            self.side,
            self.y,
            self.span if along else None,
        )

    def at(self, place: Output) -> Self:
        """The same table with this name and place."""
        return self.model_copy(update={"span": None} | {k: getattr(place, k) for k in ("name", "x", "girder", "side")})

    @property
    def built(self) -> Output | None:
        """What the run has made of this table, or of a copy `at` a place."""
        return self._use.built


def _distinct(outputs: list[OutputTable]) -> list[OutputTable]:
    if len(outputs) > OUTPUT_LIMIT:
        raise InputError(f"{len(outputs)} outputs are above the limit of {OUTPUT_LIMIT}", "Split the case")
    names = [output.name for output in outputs]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise InputError(f"two outputs are named {name!r}", "Give each its own name", key=f"[{index}].name")
    return outputs


OutputList = Annotated[list[OutputTable], AfterValidator(_distinct)]


def build_outputs(bridge: Bridge, tables: Sequence[OutputTable]) -> tuple[Output, ...]:
    outputs = []
    for index, table in enumerate(tables):
        with under_key(f"outputs[{index}]"):
            outputs.append(table.named(table.name, bridge.spans))
            bridge.check_output(outputs[-1])
        table._use.built = outputs[-1]
    return tuple(outputs)
