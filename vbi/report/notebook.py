"""A result and its tables as a notebook shows them."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from vbi.extras import require
from vbi.report.tables import cell_text, fact_text, heading, shown_cells
from vbi.report.terms import Terms
from vbi.results.comparison import comparison, scenario_answers
from vbi.results.display import UnitSystem, plain
from vbi.results.result import Result, Table, opening_figure

_MOST_ROWS = 20


def as_frame(table: Table, system: UnitSystem) -> Any:
    pandas = require("pandas", "pandas")
    return pandas.DataFrame(shown_cells(table, system), columns=[heading(column, system) for column in table.columns])


def result_html(result: Result) -> str:
    """In the report's order, with the names under which the tables and figures are found."""
    system = result.units

    def each_in(tag: str, texts: Iterable[str], label: str = "") -> str:
        return "".join(f"<{tag}>{label}{escape(plain(text, system))}</{tag}>" for text in texts)

    if result.compares_scenarios:
        table = table_html(comparison(result.scenarios), system)
    else:
        table = _grid((), ([plain(fact.label, system), fact_text(fact, system)] for fact in result.headline))
    steps = each_in("li", result.next_steps)
    listed = {name: "; ".join(getattr(result, name)) for name in ("tables", "charts")}
    words = [
        steps and f"<p><b>What to do next</b></p><ol>{steps}</ol>",
        each_in("p", [*result.remarks, *scenario_answers(result)]),
        each_in("p", result.major_warnings, "<b>Warning:</b> "),
        table,
        each_in("p", result.minor_warnings, "Minor warning: "),
    ]
    answer = each_in("p", [result.answer])
    return "".join(
        [
            each_in("h4", [result.title]),
            answer,
            _image(result),
            *words,
            each_in("p", filter(None, [Terms().note([answer, *words])])),
            *(each_in("p", [names], f"<b>{name}:</b> ") for name, names in listed.items() if names),
        ]
    )


def _image(result: Result) -> str:
    if (figure := opening_figure(result.blocks, result.figure_title)) is None:
        return ""
    image = base64.b64encode(figure.figure(result.units)._repr_png_()).decode()
    return f'<img alt="{escape(plain(figure.title, result.units))}" width="640" src="data:image/png;base64,{image}">'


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
