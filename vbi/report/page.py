"""The report: one self-contained HTML page, with its figures and tables as files beside it."""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import tomli_w

from vbi.names import slug
from vbi.report import tables
from vbi.report.figures import draw
from vbi.report.terms import Terms
from vbi.results.charts import Chart, Panels
from vbi.results.display import UnitSystem, plain
from vbi.results.result import Block, Fact, Result, Table, opening_figure

_MOST_ROWS_SHOWN, _MOST_COLUMNS_SHOWN, _LONGEST_LIST = 60, 11, 1000


def write_report(result: Result, folder: Path, system: UnitSystem) -> None:
    """Write report.html, figures/ and tables/ into `folder`."""
    writer, parts = _Writer(folder, system), result.scenarios if result.compares_scenarios else [result]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["plain"] = lambda text: plain(text, system)
    blocks = result.blocks
    figure = titled = opening_figure(blocks, result.figure_title)
    # Scenarios with nothing to draw side by side open with the first one's figure.
    if figure is None and (figure := opening_figure(parts[0].blocks, parts[0].figure_title)):
        titled = replace(figure, title=f"{parts[0].title}: {figure.title}")
    page = environment.get_template("page.html").render(
        figure=titled and writer.block(titled),
        comparison=writer.blocks(blocks, figure) if result.compares_scenarios else [],
        parts=[writer.part(part, figure) for part in parts],
        answers=_answers(result),
        explain=Terms().note,
        result=result,
        method=list(dict.fromkeys(text for part in parts for text in part.method)),
        units="US customary" if system == "us" else "SI",
    )
    (folder / "report.html").write_text(page, "utf-8")


def _answers(result: Result) -> list[str]:
    """An answer that only strings its scenarios' together takes a line for each."""
    leads = [f"{each.title}: {each.lead}" for each in result.scenarios]
    return leads if result.answer == " ".join(leads) else [result.answer]


@dataclass
class _Writer:
    """Turns blocks into what the template shows, numbering them and writing their files."""

    folder: Path
    system: UnitSystem
    figure_numbers: "count[int]" = field(default_factory=lambda: count(1))
    table_numbers: "count[int]" = field(default_factory=lambda: count(1))

    def part(self, result: Result, shown: Block | None) -> dict[str, Any]:
        sections = [(section.title, self.blocks(section.blocks, shown)) for section in result.sections]
        return {
            "result": result,
            "headline": self._facts(result.headline),
            "sections": [(title, blocks) for title, blocks in sections if blocks],
            "assumptions": self._facts(result.assumptions),
            "case": tomli_w.dumps(_as_typed(result.case)),
        }

    def blocks(self, blocks: Sequence[Block], shown: Block | None) -> list[dict[str, Any]]:
        """Without the figure that is `shown` at the top."""
        return [self.block(block) for block in blocks if block is not shown]

    def block(self, block: Block) -> dict[str, Any]:
        if isinstance(block, str):
            return {"kind": "text", "text": block}
        named = {"title": block.title, "caption": block.caption, "words": _words(block)}
        return named | (self._table(block) if isinstance(block, Table) else self._figure(block))

    def _facts(self, facts: Sequence[Fact]) -> list[tuple[str, str]]:
        return [(plain(fact.label, self.system), tables.fact_text(fact, self.system)) for fact in facts]

    def _table(self, table: Table) -> dict[str, Any]:
        number = next(self.table_numbers)
        path = self._path("tables", number, table.title, ".csv")
        tables.write_csv(table, path, self.system)
        return {
            "kind": "table",
            "number": number,
            "headings": [tables.heading(column, self.system) for column in table.columns],
            "numeric": [tables.is_numeric(table, index) for index in range(len(table.columns))],
            "rows": [
                [tables.cell_text(cell, column, self.system) for cell, column in zip(row, table.columns, strict=True)]
                for row in table.rows[:_MOST_ROWS_SHOWN]
            ],
            "groups": _column_groups(len(table.columns)),
            "total": len(table.rows),
            "file": path.relative_to(self.folder).as_posix(),
        }

    def _figure(self, figure: Chart | Panels) -> dict[str, Any]:
        number, image = next(self.figure_numbers), draw(figure, self.system)
        self._path("figures", number, figure.title, ".png").write_bytes(image)
        return {"kind": "figure", "number": number, "image": base64.b64encode(image).decode()}

    def _path(self, kind: str, number: int, title: str, suffix: str) -> Path:
        (self.folder / kind).mkdir(exist_ok=True)
        return self.folder / kind / f"{number:02d}-{slug(plain(title))}{suffix}"


def _words(block: Table | Chart | Panels) -> list[str]:
    """Those in which a reader may meet an abbreviation."""
    if isinstance(block, Table):
        cells = (cell for row in block.rows[:_MOST_ROWS_SHOWN] for cell in row if isinstance(cell, str))
        inside = [*(column.label for column in block.columns), *cells]
    elif isinstance(block, Chart):
        inside = [block.x.label, block.y.label, *(getattr(mark, "label", "") for mark in block.marks)]
    else:
        inside = [word for chart in block.charts for word in _words(chart)]
    return [block.title, block.caption, *inside]


def _column_groups(count: int) -> list[list[int]]:
    """A table too wide for paper is shown in even parts, each led by its first column."""
    parts = np.array_split(np.arange(1, count), max(1, math.ceil((count - 1) / (_MOST_COLUMNS_SHOWN - 1))))
    return [[0, *part.tolist()] for part in parts]


def _as_typed(node: Any) -> Any:
    """A case given in Python may hold None, which TOML cannot, and arrays too long for a page."""
    if isinstance(node, dict):
        return {key: _as_typed(value) for key, value in node.items() if value is not None}
    if isinstance(node, list) and len(node) > _LONGEST_LIST:
        return f"{len(node):,} values, which results.h5 holds"
    return [_as_typed(item) for item in node if item is not None] if isinstance(node, list) else node
