"""What a study gives back. The summary, the stored file and the report are all made from this alone.

All text is plain, never markup, and may hold quantities from `vbi.results.display.q`.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vbi.results.charts import Chart, Panels
from vbi.results.display import plain

Cell = str | float | int | bool | None


@dataclass(frozen=True)
class Fact:
    """A labelled value, held in SI and shown in `unit` to `digits` significant figures.

    A sweep draws the facts of one `chart` together, and a `limit`, such as a code's value, dashed.
    """

    label: str
    value: Cell
    unit: str = ""
    digits: int = 4
    chart: str = ""
    limit: bool = False


@dataclass(frozen=True)
class Column:
    label: str
    unit: str = ""
    digits: int = 4


@dataclass(frozen=True)
class Table:
    """Shown in the report (its first rows, if it is long) and written whole as CSV. None is an empty cell."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""


Block = str | Table | Chart | Panels


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and figures."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Array:
    """Numbers for `results.h5`, with the unit that they are in: "Pa", "N*m", "year", or "1" for a ratio."""

    values: ArrayLike
    unit: str


@dataclass(frozen=True)
class Result:
    """The outcome of a run. `result["key"]` reads the summary."""

    answer: str
    """One to three sentences, which open the report. The first holds the answer."""
    summary: dict[str, Any]
    """What `summary.json` holds. NumPy values become plain ones. NaN is a fault: use None for "does not apply"."""
    headline: Sequence[Fact] = ()
    """The short table for the terminal. Scenarios are compared on it, label by label."""
    sections: Sequence[Section] = ()
    assumptions: Sequence[Fact] = ()
    """Each value that the answer rests on, defaults and automatic choices included."""
    method: Sequence[str] = ()
    warnings: Sequence[str] = ()
    arrays: Mapping[str, Array] = field(default_factory=dict)
    """By path, such as "outputs/midspan/history"."""

    # The runner fills in the rest.
    title: str = ""
    case: Mapping[str, Any] = field(default_factory=dict)
    scenarios: Sequence["Result"] = ()

    @property
    def lead(self) -> str:
        """The answer's first sentence."""
        return re.split(r"(?<=\.)(?<!\bEq\.)(?<!\bal\.) (?=[A-Z])", self.answer, maxsplit=1)[0]

    def written_out(self) -> "Result":
        """For a caller who prints them: the answer and the warnings with their quantities as SI text."""
        warnings, scenarios = [plain(text) for text in self.warnings], [each.written_out() for each in self.scenarios]
        return replace(self, answer=plain(self.answer), warnings=warnings, scenarios=scenarios)

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __repr__(self) -> str:
        return f"<Result: {plain(self.answer)}>"


def strict_json(value: Any, key: str = "summary") -> Any:
    """`value` in plain Python types. A number that is not finite raises `ArithmeticError`, naming its key."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): strict_json(item, f"{key}.{name}") for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item, f"{key}[{index}]") for index, item in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        raise ArithmeticError(f"{key} came out as {value}")
    return plain(value) if isinstance(value, str) else value
