"""The effects that a study reports, and where."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, Field, model_validator

from vbi.errors import InputError, under_key
from vbi.io.schema.base import Length, Name, Schema
from vbi.structure.bridge import Bridge, Effect, Fiber, Output
from vbi.structure.lines import Side

OUTPUT_LIMIT = 500


class Place(Schema):
    """An effect at a place on the bridge."""

    effect: Effect = Field(
        description="What to report. On a deck, moment and shear include the girder's share of slab."
    )
    x: Length = Field(description="From the first support. On a skewed deck, along the girder from its own bearing.")
    girder: int | None = Field(None, ge=1, description="On a deck, which girder. Girder 1 has the lowest y.")
    y: Length | None = Field(None, description="In place of a girder, for a deflection or acceleration of the slab.")
    fiber: Fiber = Field("bottom", description="For a stress: the girder's bottom or top, or the top of the slab.")
    side: Side | None = Field(
        None,
        description="At a pier or a change of section: just before x, or just after it. If absent, after it, but a "
        "stress takes the weaker section, and bending at a skewed pier the side that a spread load bends more.",
    )

    @model_validator(mode="after")
    def _possible(self) -> "Place":
        self.named("")
        return self

    def named(self, name: str) -> Output:
        return Output(name, self.effect, self.x, self.girder, self.fiber, self.side, self.y)


class OutputTable(Place):
    name: Name = Field(description="What the results call it.")

    def build(self) -> Output:
        return self.named(self.name)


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
    outputs = tuple(table.build() for table in tables)
    for index, output in enumerate(outputs):
        with under_key(f"outputs[{index}]"):
            bridge.check_output(output)
    return outputs
