"""`[[sweeps]]`: a key, and the values that it takes in turn."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field, model_validator

from vbi.errors import InputError, under_key
from vbi.io.case.checking import validated
from vbi.io.case.merging import Parts, key_text
from vbi.io.objects import is_object
from vbi.io.schema.base import Schema
from vbi.units import read_quantity, unit_of

MAX_POINTS = 1000
_NOT_SWEPT = re.compile(r"(base|study|name|scenarios|sweeps)\b")


class SweepTable(Schema):
    """A key that takes several values in turn. Several sweeps make a grid, in which the first turns slowest."""

    key: str = Field(description='Any key of the case, as in "bridge.spans[0]" or "road.iri".')
    values: list[Any] | None = Field(None, min_length=1, description="Its values. A table merges with the case's.")
    start: int | float | str | None = Field(None, alias="from", description="In place of `values`: the first one.")
    to: int | float | str | None = Field(None, description="The last one.")
    step: int | float | str | None = Field(None, description="From one to the next.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if _NOT_SWEPT.match(self.key):
            raise InputError(f"{self.key} cannot be swept", "Use scenarios for it", key="key")
        ends = (self.start, self.to, self.step)
        if ends.count(None) != (3 if self.values else 0):
            raise InputError("a sweep takes a list or a range", "Give `values`, or else `from`, `to` and `step`")
        return self

    def build(self) -> "Sweep":
        values = self.values or self._range()
        names = [id(value) if is_object(value) else repr(value) for value in values]
        if repeated := [index for index, name in enumerate(names) if name in names[:index]]:
            raise InputError("this value is given twice", "Keep one of the two", key=f"values[{repeated[0]}]")
        return Sweep(self.key, tuple(values))

    def _range(self) -> list[Any]:
        """In the unit of its first value."""
        unit, numbers = unit_of(self.start), []
        for key, value in (("from", self.start), ("to", self.to), ("step", self.step)):
            with under_key(key):
                number, has_unit = read_quantity(str(value), unit or "")
                if number and has_unit != bool(unit):
                    raise InputError("only some of the range's numbers have a unit", "Give each its unit")
            numbers.append(number)
        start, stop, step = numbers
        steps = (stop - start) / step if step else -1.0
        if not 0 <= steps < MAX_POINTS or not math.isclose(steps, round(steps), abs_tol=1e-6):
            remedy = f"Give a step that leads from the one to the other, in under {MAX_POINTS} whole steps"
            raise InputError(f"steps of {self.step} from {self.start} do not reach {self.to}", remedy, key="step")
        texts = [f"{start + index * step:.12g}" for index in range(round(steps) + 1)]
        return [
            f"{text} {unit}" if unit else int(text) if text.lstrip("-").isdigit() else float(text) for text in texts
        ]


class _Sweeps(Schema):
    sweeps: list[SweepTable]


@dataclass(frozen=True)
class Sweep:
    """A key and its values, as the user wrote them."""

    key: str
    values: tuple[Any, ...]

    def columns(self) -> dict[str, list[Any]]:
        """By key, each plain value that changes. There is one, unless the values are tables or lists."""
        leaves = [dict(_leaves(value, (), number)) for number, value in enumerate(self.values, 1)]
        places = dict.fromkeys(place for each in leaves for place in each)
        columns = {place: [each.get(place) for each in leaves] for place in places}
        changing = {place: column for place, column in columns.items() if len(set(column)) > 1} or columns
        return {key_text([self.key, *place]): column for place, column in changing.items()} or {self.key: ["none"]}

    def names(self) -> list[str]:
        """What tells each value from the others: its first column, or as many as it takes."""
        names = [""] * len(self.values)
        for key, column in self.columns().items():
            if len(set(names)) < len(names) or not names[0]:
                names = [f"{name}, {key} = {_shown(value)}" for name, value in zip(names, column, strict=True)]
        return [name.removeprefix(", ") for name in names]


def read_sweeps(tables: Any) -> tuple[Sweep, ...]:
    sweeps: list[Sweep] = []
    for index, table in enumerate(validated(_Sweeps, {"sweeps": tables}).sweeps):
        with under_key(f"sweeps[{index}]"):
            if any(table.key == earlier.key for earlier in sweeps):
                raise InputError(f"{table.key} is swept twice", "Join the two lists", key="key")
            sweeps.append(table.build())
    return tuple(sweeps)


def _leaves(value: Any, place: Parts, number: int) -> Iterator[tuple[Parts, Any]]:
    """An object goes by its `number` in the sweep, with its name if it has one."""
    if isinstance(value, dict | list):
        for part, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(child, (*place, part), number)
    elif is_object(value):
        name = getattr(value, "name", None) or getattr(value, "__name__", "<")
        yield place, f"{type(value).__name__} {number}" + f" ({name})" * (not str(name).startswith("<"))
    else:
        yield place, value if isinstance(value, str | int | float | None) else str(value)


def _shown(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) or value is None else str(value)
