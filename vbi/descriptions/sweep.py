"""What a sweep says: its points' headline values as one table, and against the first key that it varies."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from vbi.descriptions.series import (
    Series,
    headline_series,
    listed,
    overall,
    shared_remarks,
    shared_steps,
    verdicts,
    warnings_by_kind,
)
from vbi.errors import InputError
from vbi.io.case.sweeps import Sweep
from vbi.ranks import reworded
from vbi.results.charts import Axis, Chart, Line, Panels
from vbi.results.comparison import comparison, is_number
from vbi.results.display import shown_in
from vbi.results.result import Block, Column, Fact, Result, Section, Table
from vbi.units import read_quantity, unit_of

_MOST_FIGURES, _MOST_PANELS, _MOST_LINES, _MOST_ANSWERS = 8, 12, 9, 60


def sweep_result(sweeps: Sequence[Sweep], groups: Sequence[str], points: Sequence[Result]) -> Result:
    """`points` run through the grid once for each of `groups`, which are the scenarios' names, or one empty name."""
    solved = [point for point in points if "failed" not in point]
    reasons = {point.title: point["failed"] for point in points if "failed" in point}
    series = headline_series(points)
    changing = [each for each in series if each.changes]
    table = _table(sweeps, groups, points)
    blocks: list[Block] = [*_figures(sweeps, groups, series, changing), table]
    steps, remarks = _next_steps(solved, list(reasons)), [*_blanks(points, series), *shared_remarks(solved)]
    return Result(
        answer=_answer(points, changing),
        next_steps=steps,
        remarks=remarks,
        summary={"sweeps": [{"key": sweep.key, "points": sweep.names()} for sweep in sweeps], "failed": [*reasons]},
        headline=[Fact("Points", len(points)), *(each.extent() for each in changing)],
        sections=[
            Section("The sweep", blocks),
            Section("The answer at each point", _answers(points, [*steps, *remarks])),
        ],
        assumptions=[fact for fact in solved[0].assumptions if all(fact in point.assumptions for point in solved)],
        method=list(dict.fromkeys(text for point in solved for text in point.method)),
        warnings=[*failure_warnings(reasons), *_warnings(solved)],
    )


def failure_warnings(reasons: Mapping[str, str]) -> list[str]:
    """One for each reason. `reasons` are by the point's name."""
    names = {reason: [name for name in reasons if reasons[name] == reason] for reason in reasons.values()}
    return [f"There is no answer at {listed(each)}. {reason}" for reason, each in names.items()]


def _answers(points: Sequence[Result], told: Sequence[str]) -> list[str]:
    """Without the steps and remarks that the sweep's opening has `told`."""
    answers = [
        " ".join([f"{point.title}:", point.answer, *(t for t in (*point.next_steps, *point.remarks) if t not in told)])
        for point in points[:_MOST_ANSWERS]
    ]
    return answers + ["The others are in summary.json."] * (len(points) > _MOST_ANSWERS)


def _warnings(points: Sequence[Result]) -> list[str]:
    """Each warning once, with the points that it concerns. Of those that differ in their figures, the first stands."""
    found = []
    for by_point in warnings_by_kind(points):
        names, text = list(by_point), next(iter(by_point.values()))
        if len(set(by_point.values())) > 1:
            others = f"The same holds at {listed(names[1:])}, whose figures may be worse: see summary.json."
            told = f"At {names[0]}: {text} {others}"
        else:
            told = text if len(names) == len(points) else f"At {listed(names)}: {text}"
        found.append(reworded(text, told))
    return found


def _answer(points: Sequence[Result], changing: Sequence[Series]) -> str:
    """The range of the first value that changes. A point that has no such value must not hide in it."""
    solved = [point for point in points if "failed" not in point]
    if results := [each for each in changing if each.ends and not each.fact.limit]:
        answer = overall(solved, results[0], "points")
    else:
        alike = f"No headline value changes over the {len(solved)} points, in the digits shown."
        answer = f"{verdicts(solved, 'points')} {alike}".strip()
    failed = len(points) - len(solved)
    return answer + f" Another {failed} gave no answer." * bool(failed)


def _blanks(points: Sequence[Result], series: Sequence[Series]) -> list[str]:
    """Why the study's first value is missing, where it is."""
    if not (series and (blank := [points[index] for index in series[0].blanks])):
        return []
    where = listed([point.title for point in blank])
    return [f"“{series[0].fact.label}” has no value at {where}. At the first of these: {blank[0].lead}"]


def _next_steps(solved: Sequence[Result], failed: Sequence[str]) -> list[str]:
    mend = [
        f"Correct or remove the points that gave no answer, such as {name}. The warnings say why." for name in failed
    ]
    own = "To act on one point, run it as a case of its own, which gives its full report."
    return [*shared_steps(solved)[:2], *mend[:1]] or [own]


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
    caption = "Each row is one point of the sweep. The stored results hold each point's own tables and figures."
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


def _in_words(key: str) -> str:
    """A key as an axis names it: "Bridge span 1" for bridge.spans[0]."""
    numbered = re.sub(r"s?\[(\d+)\]", lambda found: f" {int(found[1]) + 1}", key)
    words = re.sub(r"\b(iri|adtt)\b", lambda found: found[0].upper(), re.sub("[._]", " ", numbered))
    return words[:1].upper() + words[1:]


def _figures(
    sweeps: Sequence[Sweep], groups: Sequence[str], series: Sequence[Series], changing: Sequence[Series]
) -> list[Chart | Panels]:
    """A figure for each value that changes, with the others of its chart. Further sweeps give more lines or panels."""
    column, x = _column(*next(iter(sweeps[0].columns().items())))
    axis = Axis(_in_words(column.label), column.unit)
    if not all(map(is_number, x)):
        axis, x = Axis(axis.label, ticks=[str(value) for value in x]), list(range(len(x)))
    order = sorted(range(len(x)), key=x.__getitem__)
    names = [sweep.names() for sweep in sweeps[1:]]
    curves: dict[tuple[str, ...], list[int]] = {}
    for index, (group, _, *places) in enumerate(_grid(sweeps, groups)):
        parts = [groups[group], *(each[place] for each, place in zip(names, places, strict=True))]
        curves.setdefault(tuple(filter(None, parts)), []).append(index)

    figures = []
    for title in list(dict.fromkeys(each.chart for each in changing if each.numbers))[:_MOST_FIGURES]:
        together = [(each.fact, each.values) for each in series if each.chart == title and each.numbers]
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
        caption = f"Points that have no number are left out. The table says what they have instead. {caption}".strip()
    if len(panels) == 1:
        return replace(frame, marks=next(iter(panels.values()))[:most], caption=caption)
    finite = [value for _, values in drawn for value in values if math.isfinite(value)]
    low, high = min(finite), max(finite)
    room = 0.05 * (high - low)  # one scale for all the panels, so that they can be compared
    frame = replace(frame, y=replace(frame.y, limits=(low - room, high + room)))
    charts = [replace(frame, title=title, marks=lines[:most]) for title, lines in panels.items()]
    return Panels(frame.title, charts[:_MOST_PANELS], caption)
