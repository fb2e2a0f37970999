"""The report's account of the traffic itself: its counts, weights, classes, lanes and removed records."""

from dataclasses import asdict
from typing import Any

import numpy as np

from vbi.results.charts import Axis, Bars, Chart, Panels
from vbi.results.display import q
from vbi.results.result import Block, Column, Section, Table
from vbi.traffic.census import WEIGHT_BIN
from vbi.traffic.filters import FILTERS
from vbi.traffic.intake import Intake

_COUNT_DIGITS = 12
_LIMIT_UNITS = {"spacing": "m", "length": "m", "speed": "km/h", "tolerance": "%"}


def census_section(intake: Intake, summary: dict[str, Any]) -> Section:
    blocks: list[Block] = [_overview(intake, summary), _figure(intake), _classes(intake, summary), _lanes(summary)]
    if intake.filters or intake.skipped:
        blocks.append(_removals(intake))
    if intake.skipped:
        columns = [Column("File"), Column("Line", digits=_COUNT_DIGITS), Column("Reason")]
        blocks.append(Table("Unreadable records", columns, intake.skipped))
    return Section("The traffic", blocks)


def _overview(intake: Intake, summary: dict[str, Any]) -> str:
    legal, over = intake.census.legal, summary["overloads"]
    dated = summary["first"] and not intake.traffic.mix
    period = f", from {summary['first'][:16]} to {summary['last'][:16]}" if dated else ""
    sentences = [
        f"{summary['read']} {'vehicles were generated' if intake.traffic.mix else 'records were read'}{period}. "
        f"{summary['kept']} were kept, and {summary['trucks']} of those are trucks.",
        f"{over['any']} are overloaded: {over['gross']} weigh over {q(legal.gross, 'kN')}, {over['single']} have a "
        f"single axle over {q(legal.single, 'kN')}, {over['tandem']} a tandem over {q(legal.tandem, 'kN')}, and "
        f"{over['tridem']} a tridem over {q(legal.tridem, 'kN')}.",
    ]
    if presence := summary["multiple_presence"]:
        sentences.append(
            f"{q(presence['share'], '%', 2)} of the trucks share the bridge with another, and "
            f"{q(presence['side_by_side'], '%', 2)} are side by side. The most at once is {presence['most_at_once']}. "
            f"{summary['overlaps']} vehicles overlap the one ahead in their lane."
        )
    return " ".join(sentences)


def _figure(intake: Intake) -> Panels:
    census = intake.census
    counts = census.weights[: np.flatnonzero(census.weights)[-1] + 1]
    bars = Bars((np.arange(len(counts)) + 0.5) * WEIGHT_BIN, counts, width=WEIGHT_BIN)
    vehicles = Axis("Vehicles", log=True, limits=(0.5, None))
    charts = [Chart("Gross weight", Axis("Sum of the axle loads", "kN"), vehicles, [bars])]
    if len(census.daily) > 1:
        days = np.array(sorted(census.daily))
        daily = Bars(days - days[0] + 1, [census.daily[day] for day in days.tolist()], width=0.9)
        charts.append(Chart("Trucks on each day", Axis("Day of the record"), Axis("Trucks"), [daily]))
    return Panels("Weights and daily counts", charts, columns=len(charts))


def _classes(intake: Intake, summary: dict[str, Any]) -> Table:
    weights = [Column(label, "kN") for label in ("Mean weight", "Deviation", "Lightest", "Heaviest")]
    columns = [Column("Class"), Column("Vehicles", digits=_COUNT_DIGITS), Column("Share", "%", 3), *weights]
    rows = [
        [name, each["count"], each["share"], *each["weight"].values(), each["overloaded"] / each["count"]]
        for name, each in summary["classes"].items()
    ]
    caption = "A class lists its axle groups: 1+2+3 is a single axle, a tandem and a tridem."
    columns.append(Column("Overloaded", "%", 3))
    return Table("Weights by class", columns, rows, "" if intake.traffic.mix else caption)


def _lanes(summary: dict[str, Any]) -> Table:
    counts = [Column(label, digits=_COUNT_DIGITS) for label in ("Vehicles", "Trucks")]
    rows = [[name, *each.values()] for name, each in summary["lanes"].items()]
    return Table("Lanes", [Column("Lane"), *counts, Column("Share of the trucks", "%", 3)], rows)


def _removals(intake: Intake) -> Table:
    limits = {
        name: q(value, _LIMIT_UNITS.get(name.rpartition("_")[2], "kN"), 4)
        for name, value in asdict(intake.traffic.limits).items()
    }
    rows = [["unreadable", "could not be read or used", len(intake.skipped)]]
    rows += [[name, FILTERS[name].rule.format(**limits), intake.filtered[name]] for name in intake.filters]
    columns = [Column("Filter"), Column("Removes"), Column("Records", digits=_COUNT_DIGITS)]
    return Table("Records removed", columns, rows, "A record counts under the first filter that it fails.")  # type: ignore[arg-type]
