"""The answer, summary and report of an extrapolation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vbi.arrays import Floats
from vbi.descriptions.bridge import SHOWN_UNITS, describe_output
from vbi.descriptions.reliability import paper_dots
from vbi.results.charts import Axis, Chart, Line, Mark
from vbi.results.display import q
from vbi.results.result import Array, Block, Cell, Column, Fact, Result, Section, Table
from vbi.structure.bridge import SI_UNITS, Output
from vbi.structure.governing import ranked
from vbi.studies.common.intake import DAYS_A_YEAR
from vbi.studies.common.tails import Tail, paper_chart, period_name
from vbi.studies.extreme_traffic.extremes import Blocks, Extreme
from vbi.traffic.extrapolation import score_for

_WIDEST_USEFUL = 1.5
_HEADLINE_PERIODS = 4
_RETURN_VALUE = (
    "The value for all classes together is the one that a single truck of any class is expected to exceed. Such a "
    "value has a 63% chance of being passed within its period. The traffic is taken to stay as it was, without the "
    "special transports or jams that the record lacks."
)
_BY_CLASS = (
    "Each class's tail is carried on by itself, since the class that governs decades need not govern the record. "
    "Bounded, normal, exponential and heavier tails are weighed by how well they fit its largest values, and the upper "
    "bound allows for all that fit. The lower bound is a recorded value, since a legal limit or a truck's capacity may "
    "end a tail just beyond the record."
)
_LINES = (
    "Nowak's (1999) method draws each class's upper tail as a straight line on normal probability paper, and reads it "
    "at the score Z that one truck in N exceeds, N being the trucks of the period. It takes the tail as normal, and "
    "reads low if it is heavier."
)
_GEV = (
    "The GEV (generalized extreme value distribution) is fitted by L-moments to the maxima of consecutive blocks that "
    "hold equal numbers of trucks. It cannot see a class that governs only beyond the record."
)


class Series(NamedTuple):
    """An extrapolation, with what the report calls it, and the units in which it is shown and held."""

    extreme: Extreme
    label: str
    subject: str
    unit: str
    si_unit: str


def extremes_result(
    weights: Extreme, effects: dict[Output, dict[str, Extreme]], assumptions: list[Fact], warnings: list[str]
) -> Result:
    """`effects` holds each output's "max" and "min", but for a side that the output never takes."""
    periods, recorded = weights.periods, weights.recorded is not None
    series = [Series(weights, "Gross weight", "heaviest truck", "kN", "N")]
    outputs = [output for output, sides in effects.items() if sides]
    peaks = [max(each.values[-1] for each in effects[output].values()) for output in outputs]
    governing = [outputs[index] for index in ranked(outputs, peaks)]
    for output in governing:
        sides, units = effects[output], (SHOWN_UNITS[output.effect], SI_UNITS[output.effect])
        # The larger side comes first, since the answer quotes it.
        for side in sorted(sides, key=lambda side: -sides[side].values[-1]):
            series.append(Series(sides[side], f"{output.name}, {side}", f"extreme {describe_output(output)}", *units))
    summary = {
        "periods": periods,
        "weights": weights.values,
        **_bounds(weights),
        "confidence": weights.estimate.confidence if weights.estimate else None,
        "by_lines": weights.by_lines,
        "governing": governing[0].name if governing else None,
        "if_exponential": weights.if_exponential,
        "gev": _gev_summary(weights),
        "classes": [_class_summary(*pair, periods) for pair in zip(weights.classes, weights.by_class, strict=True)],
        "outputs": {
            output.name: {"max": None, "min": None} | {side: _effect_summary(each) for side, each in sides.items()}
            for output, sides in effects.items()
        },
    }
    arrays = {"periods": Array(periods, "year"), "weights": Array(weights.values, "N")}
    for each in series:
        if isinstance(each.extreme.blocks, Blocks):
            arrays[f"block_maxima/{each.label}"] = Array(each.extreme.sign * each.extreme.blocks.maxima, each.si_unit)
    return Result(
        " ".join(map(_sentence, series[:2])),
        summary,
        _headline(series),
        [Section(each.label, _evidence(each)) for each in series],
        assumptions,
        [_BY_CLASS, _RETURN_VALUE, _LINES, _GEV] if recorded else [_LINES, _RETURN_VALUE],
        [*_warnings(series), *warnings],
        arrays,
    )


def _headline(series: list[Series]) -> list[Fact]:
    """The weight in a few periods, and each effect in the longest."""
    facts = []
    for each in series:
        extreme = each.extreme
        rows = list(zip(extreme.periods, extreme.sign * extreme.values, strict=True))
        for years, value in rows[-_HEADLINE_PERIODS if each is series[0] else -1 :]:
            facts.append(Fact(f"{each.label}, {period_name(years)}", value, each.unit))
    return facts


def _sentence(series: Series) -> str:
    extreme, unit = series.extreme, series.unit
    start = f"The {series.subject} in {period_name(extreme.periods[-1])} is"
    value = q(extreme.sign * extreme.values[-1], unit)
    if extreme.estimate is None:
        return f"{start} {value} by Nowak's method."
    low, high = (q(row[-1], unit) for row in _signed(extreme.sign, extreme.estimate.low, extreme.estimate.high))
    return f"{start} about {value} ({low} to {high}, with {extreme.estimate.confidence:.0%} confidence)."


def _warnings(series: list[Series]) -> list[str]:
    loose = [
        each.label
        for each in series
        if (found := each.extreme.estimate) and found.high[-1] > _WIDEST_USEFUL * found.values[-1]
    ]
    if not loose:
        return []
    return [
        f"The record says little about how far these can go: {'; '.join(loose)}. The upper bound is over "
        f"{_WIDEST_USEFUL:g} times the estimate, because some class has few trucks in its tail. Give a longer record."
    ]


def _signed(sign: int, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    return (low, high) if sign > 0 else (-high, -low)


def _bounds(extreme: Extreme) -> dict[str, Floats | None]:
    found = extreme.estimate
    low, high = _signed(extreme.sign, found.low, found.high) if found else (None, None)
    return {"low": low, "high": high}


def _class_summary(tail: Tail, weights: Floats, periods: Sequence[float]) -> dict[str, Any]:
    return {
        "name": tail.name,
        "adtt": tail.per_year / DAYS_A_YEAR,
        "records": None if tail.records is None else tail.records.size,
        "line": {"mean": tail.line.mean, "std": tail.line.std},
        "trucks": tail.count(periods),
        "scores": score_for(tail.count(periods)),
        "weights": weights,
        "by_lines": tail.largest(periods),
    }


def _gev_summary(extreme: Extreme) -> dict[str, Any] | None:
    blocks = extreme.blocks
    if isinstance(blocks, str) or extreme.estimate is None:
        return None
    # The GEV's own bounds hold only while one class governs, so they are widened to those of the classes.
    bounds = np.minimum(blocks.levels.low, extreme.estimate.low), np.maximum(blocks.levels.high, extreme.estimate.high)
    low, high = _signed(extreme.sign, *bounds)
    levels = {"values": extreme.sign * blocks.levels.values, "low": low, "high": high}
    sizes = {"confidence": blocks.confidence, "blocks": blocks.maxima.size, "block_days": blocks.days}
    return levels | sizes | blocks.levels.distribution.parameters


def _effect_summary(extreme: Extreme) -> dict[str, Any]:
    recorded = extreme.recorded and extreme.sign * extreme.recorded
    assert extreme.if_exponential is not None
    return {
        "values": extreme.sign * extreme.values,
        **_bounds(extreme),
        "by_lines": extreme.sign * extreme.by_lines,
        "if_exponential": extreme.sign * extreme.if_exponential,
        "recorded": recorded,
        "gev": _gev_summary(extreme),
    }


def _evidence(series: Series) -> list[Block]:
    extreme = series.extreme
    axis = series.label if extreme.sign > 0 else f"{series.label}, as a magnitude"
    paper = paper_chart(
        f"{series.label}, on normal probability paper", axis, series.unit, extreme.classes, extreme.periods
    )
    if isinstance(extreme.blocks, str):
        return [_table(series), paper, f"No GEV is fitted, since {extreme.blocks}."]
    return [_table(series), paper, _return_chart(series, extreme.blocks, axis)]


def _table(series: Series) -> Table:
    extreme, unit, sign = series.extreme, series.unit, series.extreme.sign
    columns = [Column("Class"), Column("In a day"), Column("Recorded extreme", unit), Column("Line's deviation", unit)]
    columns += [Column(period_name(years), unit) for years in extreme.periods]
    rows: list[list[Cell]] = [
        [
            tail.name,
            tail.per_year / DAYS_A_YEAR,
            None if tail.records is None else sign * tail.records.max(),
            tail.line.std,
            *(sign * values),
        ]
        for tail, values in zip(extreme.classes, extreme.by_class, strict=True)
    ]
    daily = sum(tail.per_year for tail in extreme.classes) / DAYS_A_YEAR
    rows.append(["All classes", daily, extreme.recorded and sign * extreme.recorded, None, *(sign * extreme.values)])
    blocks, caption = extreme.blocks, ""
    if (found := extreme.estimate) and extreme.if_exponential is not None:
        others = dict(zip(("All classes, low", "All classes, high"), _signed(sign, found.low, found.high), strict=True))
        others["For comparison: Nowak's lines"] = sign * extreme.by_lines
        others["For comparison: exponential tails"] = sign * extreme.if_exponential
        caption = f"Low and high bound the value of all classes with {found.confidence:.0%} confidence."
        if isinstance(blocks, Blocks):
            others["For comparison: the GEV"] = sign * blocks.levels.values
            caption += (
                f" The GEV has a shape of {blocks.levels.distribution.shape:.2f}, from {blocks.maxima.size} blocks of "
                f"{24 * blocks.days:.3g} hours."
            )
        rows += [[name, None, None, None, *values] for name, values in others.items()]
    if extreme.recorded is None:
        columns, rows = columns[:2] + columns[3:], [row[:2] + row[3:] for row in rows]
    return Table(f"{series.label}, in each return period", columns, rows, caption)


def _return_chart(series: Series, blocks: Blocks, axis: str) -> Chart:
    count, levels, years = blocks.maxima.size, blocks.levels, blocks.days / DAYS_A_YEAR
    dots, found = paper_dots(count), series.extreme.estimate
    assert found
    # A maximum with a chance F of not being passed in a block is passed once in 1/(−ln F) blocks.
    seen = -1 / np.log((dots + 1) / (count + 1))
    curve = np.geomspace(seen[0], max(blocks.counts[-1], seen[-1]), 100)
    marks: list[Mark] = [
        Line(years * seen, np.sort(blocks.maxima)[dots], "Block maxima", "points", "black"),
        Line(years * curve, levels.distribution.quantile(np.exp(-1 / curve)), "GEV", color=0),
        Line(years * blocks.counts, series.extreme.by_lines, "Nowak's method", "marked", 1),
        Line(years * blocks.counts, found.values, "Estimate", "points", 2, low=found.low, high=found.high),
    ]
    span = "Return period, at the first year's traffic" if series.extreme.classes[0].growth else "Return period"
    caption = f"The bars are the estimate's {found.confidence:.0%} confidence intervals."
    return Chart(
        f"{series.label}, against the return period",
        Axis(span, "years", log=True),
        Axis(axis, series.unit),
        marks,
        caption,
    )
