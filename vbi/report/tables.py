"""Tables and facts as text, for the page, the terminal and CSV files."""

import csv
import math
from pathlib import Path

from vbi.io.csv_text import safe_cell
from vbi.results.comparison import is_number
from vbi.results.display import UnitSystem, plain, rounded, shown_in, with_unit
from vbi.results.result import Cell, Column, Fact, Table


def heading(column: Column, system: UnitSystem) -> str:
    unit = shown_in(column.unit, system)[1]
    return plain(column.label, system) + (f" [{unit}]" if unit else "")


def cell_text(cell: Cell, column: Column, system: UnitSystem) -> str:
    return rounded(cell * shown_in(column.unit, system)[0], column.digits) if is_number(cell) else _words(cell, system)


def fact_text(fact: Fact, system: UnitSystem) -> str:
    value = fact.value
    return with_unit(value, fact.unit, fact.digits, system) if is_number(value) else _words(value, system)


def turned(table: Table, system: UnitSystem) -> list[list[str]]:
    """The table's text with its columns as rows, headings first."""
    return [
        [heading(column, system), *(cell_text(row[index], column, system) for row in table.rows)]
        for index, column in enumerate(table.columns)
    ]


def shown_cells(table: Table, system: UnitSystem) -> list[list[Cell]]:
    """The rows at full precision, in the units of the headings."""
    scales = [shown_in(column.unit, system)[0] for column in table.columns]

    def shown(cell: Cell, scale: float) -> Cell:
        if is_number(cell) and scale != 1:
            return cell * scale
        return plain(cell, system) if isinstance(cell, str) else cell

    return [[shown(*pair) for pair in zip(row, scales, strict=True)] for row in table.rows]


def write_csv(table: Table, path: Path, system: UnitSystem) -> None:
    """With a byte-order mark, so that Excel reads it as UTF-8."""

    def written(cell: Cell) -> str:
        if not is_number(cell):
            return "" if cell is None else safe_cell(_words(cell, system))
        return "" if math.isnan(cell) else safe_cell(str(cell)) if math.isinf(cell) else f"{cell:.12g}"

    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(safe_cell(heading(column, system)) for column in table.columns)
        writer.writerows(map(written, row) for row in shown_cells(table, system))


def is_numeric(table: Table, index: int) -> bool:
    return any(is_number(row[index]) for row in table.rows[:50])


def _words(cell: Cell, system: UnitSystem) -> str:
    return plain(cell, system) if isinstance(cell, str) else "–" if cell is None else "yes" if cell else "no"
