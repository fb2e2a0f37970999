"""Several results side by side, by their headline facts."""

from collections.abc import Sequence
from typing import Any, TypeGuard, cast

import numpy as np

from vbi.results.charts import Axis, Bars, Chart, Mark, Panels, Rule
from vbi.results.result import Block, Column, Fact, Result, Table


def is_number(cell: Any) -> TypeGuard[float]:
    return cell is not None and not isinstance(cell, str | bool | np.bool_)


def scenario_answers(result: Result) -> list[str]:
    """The first sentence of each scenario's answer, for where their reports do not follow."""
    leads = [f"{each.title}: {each.lead}" for each in result.scenarios] if result.compares_scenarios else []
    return [lead for lead in leads if lead not in result.answer]


def comparison(scenarios: Sequence[Result]) -> Table:
    """A scenario to a row. Words that stand for a number, such as "none", go in the number's column."""
    facts = [fact for scenario in scenarios for fact in scenario.headline]
    numeric = {fact.label: fact for fact in reversed(facts) if is_number(fact.value)}
    columns: dict[tuple[str, str], Column] = {}
    rows = []
    for scenario in scenarios:
        cells = {}
        for fact in scenario.headline:
            like = fact if is_number(fact.value) else numeric.get(fact.label, fact)
            columns.setdefault((like.label, like.unit), Column(like.label, like.unit, like.digits))
            cells[like.label, like.unit] = fact.value
        rows.append(cells)
    cells_by_row = [[each.title, *map(row.get, columns)] for each, row in zip(scenarios, rows, strict=True)]
    return Table("The scenarios compared", [Column("Scenario"), *columns.values()], cells_by_row)


def shared_limit(results: Sequence[Result], label: str) -> Fact | None:
    """The target that goes with the fact of this label, if there is just one and all the results have it."""
    charts = {fact.chart for fact in results[0].headline if fact.label == label and fact.chart}
    limits = {fact for each in results for fact in each.headline if fact.limit and fact.chart in charts}
    limit = limits.pop() if len(limits) == 1 else None
    return limit if limit and is_number(limit.value) and all(limit in each.headline for each in results) else None


def compared(scenarios: Sequence[Result]) -> list[Block]:
    """That table, and charts of the first few numbers that differ."""
    table = comparison(scenarios)
    names = Axis("", ticks=[scenario.title for scenario in scenarios])
    charts = []
    for index, column in enumerate(table.columns):
        values: list[Any] = [row[index] for row in table.rows]
        if all(isinstance(value, float) for value in values) and len(set(values)) > 1:
            marks: list[Mark] = [Bars(range(len(values)), values)]
            if limit := shared_limit(scenarios, column.label):
                marks.append(Rule("y", cast(float, limit.value), limit.label, "red"))
            charts.append(Chart(column.label, names, Axis("", column.unit), marks))
    columns = 2 if sum(len(scenario.title) + 2 for scenario in scenarios) < 45 else 1
    return [table, Panels(table.title, charts[: 2 * columns], columns=columns)] if charts else [table]
