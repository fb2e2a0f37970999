"""What a study gives back. The summary, the stored file and the report are all made from this alone.

All text is plain, never markup, and may hold quantities from `vbi.results.display.q`.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from vbi.checks import check_choice
from vbi.ranks import Minor, reworded
from vbi.results.charts import Chart, Panels
from vbi.results.display import UnitSystem, plain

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

    def to_pandas(self, units: UnitSystem = "si") -> Any:
        """A data frame like the table's CSV file: each heading names the unit of its column."""
        from vbi.report.notebook import as_frame

        check_choice(get_args(UnitSystem), units=units)
        return as_frame(self, units)

    def _repr_html_(self) -> str:
        from vbi.report.notebook import table_html

        return table_html(self, "si")


Block = str | Table | Chart | Panels
Titled = TypeVar("Titled", bound=Table | Chart | Panels)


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
class Verdict:
    """Whether a case meets its target or check, so that scenarios can be counted: "The target is missed"."""

    passes: bool
    words: str


@dataclass(frozen=True, eq=False)
class Result(Mapping[str, Any]):
    """The outcome of a run. As a mapping, it is its summary."""

    answer: str
    """One to three short sentences, which open the report. The first holds the answer."""
    summary: dict[str, Any]
    """What `summary.json` holds. NumPy values become plain ones. NaN is a fault: use None for "does not apply"."""
    headline: Sequence[Fact] = ()
    """The short table for the terminal. Scenarios are compared on it, label by label."""
    sections: Sequence[Section] = ()
    assumptions: Sequence[Fact] = ()
    """Each value that the answer rests on, defaults and automatic choices included."""
    method: Sequence[str] = ()
    warnings: Sequence[str] = ()
    """All of them. Those that could change the decision come first."""
    arrays: Mapping[str, Array] = field(default_factory=dict)
    """By path, such as "outputs/midspan/history"."""

    # The runner fills in these three.
    title: str = ""
    case: Mapping[str, Any] = field(default_factory=dict)
    scenarios: Sequence["Result"] = ()

    _: KW_ONLY
    next_steps: Sequence[str] = ()
    """One to three things to do, which follow from this result. The most pressing comes first."""
    remarks: Sequence[str] = ()
    """What else the reader must know of the answer. It stands right beneath the next steps."""
    figure_title: str = ""
    """The title of the figure that opens the report. If no figure has it, the first one does."""
    verdict: Verdict | None = None

    @property
    def lead(self) -> str:
        """The answer's first sentence."""
        return sentences(self.answer)[0]

    @property
    def major_warnings(self) -> list[str]:
        """Those that could change the decision."""
        return [warning for warning in self.warnings if not isinstance(warning, Minor)]

    @property
    def minor_warnings(self) -> list[Minor]:
        """Those that could not."""
        return [warning for warning in self.warnings if isinstance(warning, Minor)]

    @property
    def units(self) -> UnitSystem:
        """Those that the case asks its report to have."""
        case = self.scenarios[0].case if self.scenarios else self.case
        report = case.get("report")
        return "us" if isinstance(report, dict) and str(report.get("units")).strip().lower() == "us" else "si"

    @property
    def compares_scenarios(self) -> bool:
        """Whether it is no more than its scenarios. A sweep has a report of its own."""
        return bool(self.scenarios) and not self.sections

    @property
    def blocks(self) -> list[Block]:
        from vbi.results.comparison import compared

        return compared(self.scenarios) if self.compares_scenarios else [b for s in self.sections for b in s.blocks]

    @property
    def tables(self) -> dict[str, Table]:
        """The report's tables, by title. Each of several scenarios has its own."""
        return _by_title([block for block in self.blocks if isinstance(block, Table)])

    @property
    def charts(self) -> dict[str, Chart | Panels]:
        """The report's figures, by title."""
        return _by_title([block for block in self.blocks if isinstance(block, Chart | Panels)])

    def written_out(self) -> "Result":
        """For a caller who prints them: the opening and the warnings with their quantities as SI text."""
        return replace(
            self,
            answer=plain(self.answer),
            next_steps=[plain(text) for text in self.next_steps],
            remarks=[plain(text) for text in self.remarks],
            warnings=[reworded(text, plain(text)) for text in self.warnings],
            scenarios=[each.written_out() for each in self.scenarios],
        )

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.summary)

    def __len__(self) -> int:
        return len(self.summary)

    def __repr__(self) -> str:
        return f"<Result: {plain(self.answer)}>"

    def _repr_html_(self) -> str:
        from vbi.report.notebook import result_html

        return result_html(self)


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=\.)(?<!\bEq\.)(?<!\bal\.) (?=[A-Z“])", text)


def opening_figure(blocks: Sequence[Block], title: str) -> Chart | Panels | None:
    """The figure of this title, or else the first."""
    figures = [block for block in blocks if isinstance(block, Chart | Panels)]
    return min(figures, key=lambda figure: figure.title != title, default=None)


def _by_title(blocks: Sequence[Titled]) -> dict[str, Titled]:
    """A title that comes again is numbered."""
    titles = [plain(block.title) for block in blocks]
    repeats = [titles[:index].count(title) for index, title in enumerate(titles)]
    return {
        f"{title} ({n + 1})" if n else title: block for title, n, block in zip(titles, repeats, blocks, strict=True)
    }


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
