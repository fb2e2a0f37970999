"""What a sweep says: its points' headline values as one table, and against the first key that it varies."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from vbi.errors import InputError
from vbi.io.case.sweeps import Sweep
from vbi.results.charts import Axis, Chart, Line, Panels
from vbi.results.comparison import comparison, is_number
from vbi.results.display import plain, q, shown_in
from vbi.results.result import Block, Column, Fact, Result, Section, Table
from vbi.units import read_quantity, unit_of

_MOST_FIGURES, _MOST_PANELS, _MOST_LINES, _MOST_NAMED, _MOST_ANSWERS = 8, 12, 9, 5, 60

Series = dict[str, tuple[Fact, list[float]]]
"""By label: a headline fact, and its value at each point."""


def sweep_result(sweeps: Sequence[Sweep], groups: Sequence[str], points: Sequence[Result]) -> Result:
    """`points` run through the grid once for each of `groups`, which are the scenarios' names, or one empty name."""
    solved = [point for point in points if "failed" not in point]
    reasons = {point.title: point["failed"] for point in points if "failed" in point}
    series = _series(points)
    changing = {label: each for label, each in series.items() if _changes(*each)}
    table = _table(sweeps, groups, points)
    blocks: list[Block] = [*_figures(sweeps, groups, series, changing), table]
    return Result(
        answer=_answer(points, series, changing),
        summary={"sweeps": [{"key": sweep.key, "points": sweep.names()} for sweep in sweeps], "failed": [*reasons]},
        headline=[Fact("Points", len(points)), *(_extent(*each) for each in changing.values())],
        sections=[Section("The sweep", blocks), Section("The answer at each point", _answers(points))],
        assumptions=[fact for fact in solved[0].assumptions if all(fact in point.assumptions for point in solved)],
        method=list(dict.fromkeys(text for point in solved for text in point.method)),
        warnings=[*failure_warnings(reasons), *_warnings(solved)],
    )


def failure_warnings(reasons: Mapping[str, str]) -> list[str]:
    """One for each reason. `reasons` are by the point's name."""
    names = {reason: [name for name in reasons if reasons[name] == reason] for reason in reasons.values()}
    return [f"There is no answer at {_listed(each)}. {reason}" for reason, each in names.items()]


def _answers(points: Sequence[Result]) -> list[str]:
    answers = [f"{point.title}: {point.answer}" for point in points[:_MOST_ANSWERS]]
    return answers + ["The others are in summary.json."] * (len(points) > _MOST_ANSWERS)


def _warnings(points: Sequence[Result]) -> list[str]:
    """Each warning once, with the points that it concerns. Of those that differ in their figures, the first stands."""
    kinds: dict[tuple[str, int], dict[str, str]] = {}
    for point in points:
        forms = [re.sub(r"\d[\d.,]*", "#", plain(warning)) for warning in point.warnings]
        for index, warning in enumerate(point.warnings):
            kinds.setdefault((forms[index], forms[:index].count(forms[index])), {})[point.title] = warning
    found = []
    for by_point in kinds.values():
        names, text = list(by_point), next(iter(by_point.values()))
        if len(set(by_point.values())) > 1:
            found.append(f"At {names[0]}: {text} Likewise, with the figures in summary.json, at {_listed(names[1:])}.")
        else:
            found.append(text if len(names) == len(points) else f"At {_listed(names)}: {text}")
    return found


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return "; ".join(names[:_MOST_NAMED]) + more


def _series(points: Sequence[Result]) -> Series:
    series: Series = {}
    for index, point in enumerate(points):
        for fact in point.headline:
            if is_number(fact.value) or fact.unit:
                values = series.setdefault(fact.label, (fact, [math.nan] * len(points)))[1]
                values[index] = float(fact.value) if is_number(fact.value) else math.nan
    return series


def _ends(values: list[float]) -> list[float]:
    finite = list(filter(math.isfinite, values))
    return [min(finite), max(finite)] if finite else []


def _changes(fact: Fact, values: list[float]) -> bool:
    """In the digits that are shown."""
    return len({f"{end:.{fact.digits}g}" for end in _ends(values)}) > 1


def _extent(fact: Fact, values: list[float]) -> Fact:
    return Fact(fact.label, " to ".join(q(end, fact.unit, fact.digits) for end in _ends(values)))


def _answer(points: Sequence[Result], series: Series, changing: Series) -> str:
    """The range of the first value that changes. A point that lacks the study's first value must not hide in it."""
    solved = [index for index, point in enumerate(points) if "failed" not in point]
    results = [each for each in changing.values() if not each[0].limit]
    sentences = [f"No headline value changes over the {len(solved)} points, in the digits shown."]
    if results:
        fact, values = results[0]
        low, high = (f"{q(end, fact.unit, fact.digits)} ({points[values.index(end)].title})" for end in _ends(values))
        sentences = [f"Over {len(solved)} points, “{fact.label}” runs from {low} to {high}."]
    if series:
        fact, values = next(iter(series.values()))
        if blank := [points[index] for index in solved if not math.isfinite(values[index])]:
            where = _listed([point.title for point in blank])
            sentences.insert(0, f"“{fact.label}” has no value at {where}. At the first of these: {blank[0].lead}")
    if failed := len(points) - len(solved):
        sentences.append(f"No answer came from {failed} more, which the warnings name.")
    return " ".join(sentences)


def _table(sweeps: Sequence[Sweep], groups: Sequence[str], points: Sequence[Result]) -> Table:
    swept = [[_column(key, values) for key, values in sweep.columns().items()] for sweep in sweeps]
    columns = [column for each in swept for column, _ in each]
    results = comparison(points)
    rows = []
    for (group, *places), point, row in zip(_grid(sweeps, groups), points, results.rows, strict=True):
        values = [cells[place] for each, place in zip(swept, places, strict=True) for _, cells in each]
        rows.append([groups[group], *values, *row[1:], point.get("failed")])
    columns = [Column("Scenario"), *columns, *results.columns[1:], Column("Failure")]
    kept = [index for index in range(len(columns)) if any(row[index] not in (None, "") for row in rows)]
    caption = "One row for each point. The stored results hold each point's own tables and figures."
    return Table("Sweep", [columns[i] for i in kept], [[row[i] for i in kept] for row in rows], caption)


def _grid(sweeps: Sequence[Sweep], groups: Sequence[str]) -> list[tuple[int, ...]]:
    return list(product(range(len(groups)), *(range(len(sweep.values)) for sweep in sweeps)))


def _column(key: str, values: list[Any]) -> tuple[Column, list[Any]]:
    """Quantities become numbers, to be shown in the unit of the first. Anything else stays as it was written."""
    unit = unit_of(values[0])
    if unit and all(map(unit_of, values)):
        with suppress(InputError):
            numbers = [read_quantity(text, unit)[0] for text in values]
            return Column(key, unit, _digits(numbers)), [number / shown_in(unit, "si")[0] for number in numbers]
    return Column(key, digits=_digits([value for value in values if is_number(value)])), values


def _digits(numbers: Sequence[float]) -> int:
    """The fewest that show each number as it was given."""
    return next((n for n in range(3, 7) if all(math.isclose(float(f"{x:.{n}g}"), x) for x in numbers)), 7)


def _figures(sweeps: Sequence[Sweep], groups: Sequence[str], series: Series, changing: Series) -> list[Chart | Panels]:
    """A figure for each value that changes, with the others of its chart. Further sweeps give more lines or panels."""
    column, x = _column(*next(iter(sweeps[0].columns().items())))
    axis = Axis(column.label, column.unit)
    if not all(map(is_number, x)):
        axis, x = Axis(column.label, ticks=[str(value) for value in x]), list(range(len(x)))
    order = sorted(range(len(x)), key=x.__getitem__)
    names = [sweep.names() for sweep in sweeps[1:]]
    curves: dict[tuple[str, ...], list[int]] = {}
    for index, (group, _, *places) in enumerate(_grid(sweeps, groups)):
        parts = [groups[group], *(each[place] for each, place in zip(names, places, strict=True))]
        curves.setdefault(tuple(filter(None, parts)), []).append(index)

    figures = []
    for title in list(dict.fromkeys(fact.chart or label for label, (fact, _) in changing.items()))[:_MOST_FIGURES]:
        together = [each for each in series.values() if (each[0].chart or each[0].label) == title and _ends(each[1])]
        panels: dict[str, list[Line]] = {}
        for (curve, indices), (fact, values) in product(curves.items(), together):
            # Several values take a panel for each curve. One alone takes a line for each, in panels if they are many.
            cut = len(curve) if len(together) > 1 else len(curve) - 1 if len(curves) > _MOST_LINES else 0
            y = [value if math.isfinite(value := values[indices[place]]) else math.nan for place in order]
            style: Any = "dashed" if fact.limit else "marked" if axis.ticks is None else "points"
            label = fact.label if len(together) > 1 else ", ".join(curve[cut:])
            panels.setdefault(", ".join(curve[:cut]), []).append(Line(sorted(x), y, label, style))
        figures.append(_figure(Chart(title, axis, Axis(title, together[0][0].unit), []), panels, together))
    return figures


def _figure(frame: Chart, panels: dict[str, list[Line]], drawn: list[tuple[Fact, list[float]]]) -> Chart | Panels:
    most = max(_MOST_LINES, len(drawn))
    whole = len(panels) <= _MOST_PANELS and all(len(lines) <= most for lines in panels.values())
    caption = "" if whole else "Only the first curves are drawn; the table holds them all."
    if not all(math.isfinite(value) for _, values in drawn for value in values):
        caption = f"A point that has no value is left out; the table tells why. {caption}".strip()
    if len(panels) == 1:
        return replace(frame, marks=next(iter(panels.values()))[:most], caption=caption)
    low, high = _ends([value for _, values in drawn for value in values])
    room = 0.05 * (high - low)  # one scale for all the panels, so that they can be compared
    frame = replace(frame, y=replace(frame.y, limits=(low - room, high + room)))
    charts = [replace(frame, title=title, marks=lines[:most]) for title, lines in panels.items()]
    return Panels(frame.title, charts[:_MOST_PANELS], caption)
