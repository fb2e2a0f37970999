"""Tables and facts as text, for the page, the terminal and CSV files."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vbi.io.csv_text import safe_cell
from vbi.results.display import UnitSystem, plain, rounded, shown_in, with_unit
from vbi.results.result import Cell, Column, Fact, Result, Table


def heading(column: Column, system: UnitSystem) -> str:
    unit = shown_in(column.unit, system)[1]
    return plain(column.label, system) + (f" [{unit}]" if unit else "")


def cell_text(cell: Cell, column: Column, system: UnitSystem) -> str:
    number = _number(cell)
    return _words(cell, system) if number is None else rounded(number * shown_in(column.unit, system)[0], column.digits)


def fact_text(fact: Fact, system: UnitSystem) -> str:
    number = _number(fact.value)
    return _words(fact.value, system) if number is None else with_unit(number, fact.unit, fact.digits, system)


def comparison(scenarios: Sequence[Result]) -> Table:
    """The scenarios' headline facts side by side, a scenario to a row."""
    facts = [{(fact.label, fact.unit): fact for fact in scenario.headline} for scenario in scenarios]
    columns = {key: Column(*key, fact.digits) for each in facts for key, fact in each.items()}
    rows = [
        [scenario.title, *(each[key].value if key in each else None for key in columns)]
        for scenario, each in zip(scenarios, facts, strict=True)
    ]
    return Table("The scenarios compared", [Column("Scenario"), *columns.values()], rows)


def turned(table: Table, system: UnitSystem) -> list[list[str]]:
    """The table's text with its columns as rows, headings first."""
    return [
        [heading(column, system), *(cell_text(row[index], column, system) for row in table.rows)]
        for index, column in enumerate(table.columns)
    ]


def write_csv(table: Table, path: Path, system: UnitSystem) -> None:
    """At full precision, with a byte-order mark so that Excel reads it as UTF-8."""
    scales = [shown_in(column.unit, system)[0] for column in table.columns]

    def written(cell: Cell, scale: float) -> str:
        number = _number(cell)
        if number is None:
            return "" if cell is None else safe_cell(_words(cell, system))
        return "" if math.isnan(number) else safe_cell(str(number)) if math.isinf(number) else f"{number * scale:.12g}"

    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(safe_cell(heading(column, system)) for column in table.columns)
        writer.writerows([written(*pair) for pair in zip(row, scales, strict=True)] for row in table.rows)


def is_numeric(table: Table, index: int) -> bool:
    return any(_number(row[index]) is not None for row in table.rows[:50])


def _number(cell: Cell) -> float | None:
    return None if cell is None or isinstance(cell, str | bool | np.bool_) else float(cell)


def _words(cell: Cell, system: UnitSystem) -> str:
    return plain(cell, system) if isinstance(cell, str) else "–" if cell is None else "yes" if cell else "no"
