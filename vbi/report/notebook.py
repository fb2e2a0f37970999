"""A result and its tables as a notebook shows them."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from vbi.extras import require
from vbi.report.tables import cell_text, fact_text, heading, shown_cells
from vbi.results.comparison import comparison
from vbi.results.display import UnitSystem, plain
from vbi.results.result import Result, Table

_MOST_ROWS = 20


def as_frame(table: Table, system: UnitSystem) -> Any:
    pandas = require("pandas", "pandas")
    return pandas.DataFrame(shown_cells(table, system), columns=[heading(column, system) for column in table.columns])


def result_html(result: Result) -> str:
    """The answer, the short table and the warnings, and the names under which the rest is found."""
    system = result.units
    if result.compares_scenarios:
        answers = [f"{each.title}: {each.lead}" for each in result.scenarios]
        table = table_html(comparison(result.scenarios), system)
    else:
        answers = [result.answer]
        table = _grid((), ([plain(fact.label, system), fact_text(fact, system)] for fact in result.headline))
    notes = [("Warning", warning) for warning in result.warnings]
    notes += [(name, "; ".join(names)) for name in ("tables", "charts") if (names := getattr(result, name))]
    return "".join(
        [
            f"<h4>{escape(result.title)}</h4>",
            *(f"<p>{escape(plain(answer, system))}</p>" for answer in answers),
            table,
            *(f"<p><b>{label}:</b> {escape(plain(text, system))}</p>" for label, text in notes),
        ]
    )


def table_html(table: Table, system: UnitSystem) -> str:
    rows = (
        [cell_text(*pair, system) for pair in zip(row, table.columns, strict=True)] for row in table.rows[:_MOST_ROWS]
    )
    more = f"<p>The first {_MOST_ROWS} of {len(table.rows)} rows.</p>" if len(table.rows) > _MOST_ROWS else ""
    return _grid([heading(column, system) for column in table.columns], rows) + more


def _grid(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>" if cells else ""

    return "<table>" + line("th", headings) + "".join(line("td", row) for row in rows) + "</table>"
