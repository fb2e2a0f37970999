"""Where a table's header and data begin, what its columns are called, and which decimal mark it uses."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import multimode

from vbi.errors import InputError
from vbi.io.tables.dates import DateOrder
from vbi.io.tables.rows import (
    COMMENT_MARKS,
    EMPTY_CELLS,
    ERROR_CELL,
    SPACES,
    Row,
    is_unit,
    is_value,
    opens_comment,
    split,
)
from vbi.numerals import with_mark

MAX_COLUMNS = 2000
_MOST_ROWS_ABOVE_DATA = 300

_BRACKETED_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", re.DOTALL)
_MISTYPED = re.compile(r"(?i)[-+<>]?(?:inf(?:inity)?|\d[\d.,]*[^\d\s][\d.,]+)")
_RULE = re.compile(r"[-=_+ ]*(?:---|===|___)[-=_+ ]*")
_TRAILING_UNIT = re.compile(r"(.+?)(?: in |[ _/,]+)(km/h|kmh|mph|m/s|[cmk]?m|ft|kn|kg|kips?|lbs?|mpa|ksi|m?s)", re.I)


@dataclass(frozen=True)
class TableFormat:
    """What a case may say about a table, where the file itself leaves a doubt."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class TableColumn:
    """`label` is the name as typed and `name` is its lower case; neither holds the unit."""

    index: int
    name: str
    unit: str | None
    label: str


@dataclass(frozen=True)
class Layout:
    columns: tuple[TableColumn, ...]
    header: list[str] | None
    first_line: int
    """Of the data."""


def name_key(name: str) -> str:
    """What two spellings of one column's name have in common."""
    return re.sub(r"[\s_-]+", "", name.casefold())


def is_comment(cells: list[str]) -> bool:
    return len(cells) == 1 and opens_comment(cells[0])


def find_layout(sample: Sequence[Row], separator: str | None, path: Path) -> Layout:
    """The header is the row of names just above the first row of data; whatever stands above it is a title."""
    rows = [(line, _trimmed(cells)) for line, cells in sample if any(cell.strip() for cell in cells)]
    content = [(line, cells) for line, cells in rows if not is_comment(cells) and not _RULE.fullmatch("".join(cells))]
    if not content:
        raise InputError("the file holds no table", "Check that it is the right file", file=path)
    width = max(multimode(len(cells) for _, cells in content[len(content) // 2 :]))
    if max(len(cells) for _, cells in content) > MAX_COLUMNS:
        raise InputError(f"the table is over the limit of {MAX_COLUMNS} columns", "Keep those in use", file=path)
    start = _data_start([cells for _, cells in content], width)
    if start is None:
        remedy = "Put rows of numbers under one header row. If they are there, set `separator`"
        raise InputError("no rows of numbers were found", remedy, file=path, line=content[0][0])
    above = [cells for _, cells in content[:start]]
    comments = [cells[0] for line, cells in rows if line < content[start][0] and is_comment(cells)]
    names, units = _header(above, comments, width, separator)
    if separator == SPACES and names and len(names) != width:
        problem = f"the header has {len(names)} names, and the rows have {width} values"
        remedy = "With spaces as the separator, fill every cell and put names in quotes; or save the table as CSV"
        raise InputError(problem, remedy, file=path, line=content[start][0])
    if names is None:
        width = max(width, len(content[start][1]))
        columns = [TableColumn(i, str(i + 1), None, f"column {i + 1}") for i in range(width)]
    else:
        columns = [_column(i, name, units[i] if i < len(units) else "") for i, name in enumerate(names)]
        for column, name in zip(columns, names, strict=True):
            if _bracketed_unit(name).lower() not in ("", (column.unit or "").lower()):
                problem = f"the header says {name}, and the row under it says {column.unit}"
                raise InputError(problem, "Keep one unit", file=path, line=content[start - 1][0])
    return Layout(tuple(columns), names, content[start][0])


def find_decimal_mark(sample: Sequence[Row]) -> str | None:
    """The mark that most of the telling numbers use. 28,125 and 28.125 tell nothing."""
    votes: Counter[str] = Counter()
    for _, cells in sample:
        for cell in cells:
            if "." in cell or "," in cell:
                marks = [mark for mark in ".," if with_mark(cell.strip(), mark) is not None]
                votes.update(marks if len(marks) == 1 else ())
        if votes.total() > 300:
            break
    return votes.most_common(1)[0][0] if votes else None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while not cells[-1]:
        cells.pop()
    return cells


def _data_start(rows: list[list[str]], width: int) -> int | None:
    """The first record. One that is damaged or half empty must be read as a record, and not pass for the header."""
    body = rows[len(rows) // 2 :][-50:]
    numeric = [i for i in range(width) if 2 * sum(is_value("".join(row[i : i + 1])) for row in body) >= len(body)]
    start = next((i for i, row in enumerate(rows[:_MOST_ROWS_ABOVE_DATA]) if _is_data(row, width, numeric)), None)
    if not start:
        return start
    named = next((i for i in reversed(range(start)) if not any(map(is_value, rows[i]))), None)
    if named is not None and len(rows[named]) >= max(width, 2) and not _has_units(rows[start - 1], width):
        start = named + 1
    while start and len(rows[start - 1]) == width and _stands_for_numbers(rows[start - 1], numeric):
        start -= 1
    if start > 1 and len(rows[start - 2]) == width and all(rows[start - 2]):
        upper, lower = rows[start - 2 : start]
        if any(map(_bracketed_unit, upper)) and not (_is_unit_row(lower) or _has_units(lower, 1)):
            return start - 1
    return start


def _stands_for_numbers(cells: list[str], numeric: list[int]) -> bool:
    """Whether the columns of numbers hold only such cells as NaN, #DIV/0!, inf or 9l.0."""
    cells = [cells[index] for index in numeric if cells[index].strip("-")]
    return bool(cells) and all(
        cell.lower() in EMPTY_CELLS or ERROR_CELL.fullmatch(cell) or _MISTYPED.fullmatch(cell) for cell in cells
    )


def _bracketed_unit(cell: str) -> str:
    match = _BRACKETED_UNIT.fullmatch(cell[:300])
    unit = (match[2] or match[3] or "").strip() if match else ""
    return unit if is_unit(unit) else ""


def _is_data(cells: list[str], width: int, numeric: list[int]) -> bool:
    if len(cells) == width and numeric and all(is_value(cells[index]) for index in numeric):
        return True
    filled = [cell for cell in cells if cell]
    values = sum(map(is_value, filled))
    if len(cells) < min(width, 2) or (len(cells) != width and values < len(filled) / 2):
        return False
    return is_value(filled[0]) or (values > 1 and not _has_units(cells, width))


def _has_units(cells: list[str], width: int) -> bool:
    return len(cells) >= width and any(cell.endswith(("]", ")")) for cell in cells)


def _header(
    above: list[list[str]], comments: list[str], width: int, separator: str | None
) -> tuple[list[str] | None, list[str]]:
    """The names, and the row of units under them if there is one."""
    units: list[str] = []
    if len(above) > 1 and _is_unit_row(above[-1]) and sum(map(bool, above[-2])) >= sum(map(bool, above[-1])):
        *above, units = above
    if above:
        names = _spaced_names(above[-1], width) if separator == SPACES else above[-1]
        if len(names) == width or (separator != SPACES and len(names) > 1) or _has_units(names, 2):
            return names, units
    # NumPy and many instruments write the header as a comment.
    for comment in reversed(comments if separator else []):
        text = comment.lstrip("".join(COMMENT_MARKS) + " ")
        for names in (split(text, separator or ","), _spaced_names(split(text.replace(",", " "), SPACES), width)):
            names = [name.strip() for name in names]
            if len(names) == width and any(_column(0, name, "").unit for name in names):
                return names, []
    return None, []


def _is_unit_row(cells: list[str]) -> bool:
    fits = [not unit or is_unit(unit) for unit in (cell.strip("[]() -") for cell in cells if cell)]
    return all(cell[0] in "[(" for cell in cells if cell) or sum(fits) > 0.75 * len(fits)


def _spaced_names(words: list[str], width: int) -> list[str]:
    """Join the words of a header such as `load 1 [kN] load 2 [kN]` into names."""
    if len(words) == width and not any(word.startswith(("[", "(")) for word in words):
        return words
    names: list[str] = []
    for word in words:
        if names and (word.startswith(("[", "(")) or word.isdigit()):
            names[-1] += " " + word
        else:
            names.append(word)
    by_units = re.findall(r"[^\])]+[\])]", " ".join(words))
    return [name.strip() for name in by_units] if len(names) != width == len(by_units) else names


def _column(index: int, header: str, unit_below: str) -> TableColumn:
    label, unit = " ".join(header[:300].split()), unit_below.strip("[]() ").removeprefix("-")
    if match := _BRACKETED_UNIT.fullmatch(label):
        label, unit = match[1], unit or match[2] or match[3] or ""
    elif not unit and (match := _TRAILING_UNIT.fullmatch(label)):
        label, unit = match[1], match[2]
    label = label or f"column {index + 1}"
    return TableColumn(index, label.lower(), unit.strip(" -") or None, label)
