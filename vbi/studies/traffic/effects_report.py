"""The report's account of the load effects: extremes, block maxima, spectra and damage."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from vbi.descriptions.bridge import SHOWN_UNITS, describe_output
from vbi.io.wim.writing import timestamps
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Panels, Rule
from vbi.results.display import q
from vbi.results.result import Block, Column, Section, Table
from vbi.studies.common.aashto_fatigue import aashto_table
from vbi.studies.common.traffic import Site
from vbi.studies.traffic.findings import SIGNS, Finding
from vbi.traffic.records import DAY, lane_name

Summaries = dict[str, dict[str, Any]]

_MOST_CHARTS, _MOST_BARS, _MOST_NAMED = 4, 10, 4
_WORTH_LISTING = 0.05  # of the peak of the other sign


def extremes_section(
    site: Site, findings: Sequence[Finding], ranking: Sequence[Finding], outputs: Summaries
) -> Section:
    """Tables keep the case's order. Only some outputs are drawn, so figures follow the `ranking`."""
    blocks: list[Block] = [_peaks_table(findings, outputs)]
    caption = "The static influence line of each loaded lane, and where the axles stand at the peak."
    drawn = [finding for finding in ranking if finding.extremes[finding.side]]
    blocks += _panels("The governing events", drawn, lambda finding: _position_chart(site, finding), caption)
    blocks += [_events_table(finding, outputs[finding.output.name], _basis(site)) for finding in drawn]
    if len(findings[0].blocks.peaks) > 1:
        caption = f"{_basis(site)} Blocks that the records cover only in part are left out."
        blocks += _panels("The extreme of each block of time", drawn, _block_chart, caption)
        blocks.append(_block_table(findings))
    return Section("Extremes", blocks)


def fatigue_section(site: Site, findings: Sequence[Finding], outputs: Summaries) -> Section:
    cycled = [finding for finding in findings if finding.cycles.count]
    # Stresses first, the most damaged leading.
    cycled.sort(key=lambda finding: -finding.cycles.damage if finding.detail else 1.0)
    blocks: list[Block] = [_cycles_table(site, findings, outputs)]
    if checks := {finding.output.name: finding.aashto for finding in findings if finding.aashto}:
        blocks.append(aashto_table(checks))
    blocks += _panels("Rainflow spectra", cycled, _spectrum_chart, f"Cycles in the whole record. {_basis(site)}")
    blocks += _panels("Damage by class", cycled, lambda each: _share_chart(each, outputs[each.output.name]))
    blocks += [_share_table(cycled, outputs, by) for by in ("class", "lane")]
    return Section("Cycles and fatigue", [*blocks, *map(_spectrum_table, cycled)])


def _panels(
    title: str, findings: Sequence[Finding], chart: Callable[[Finding], Chart], caption: str = ""
) -> list[Panels]:
    charts = [chart(finding) for finding in findings[:_MOST_CHARTS]]
    more = f" Only {_MOST_CHARTS} outputs are drawn." if len(findings) > _MOST_CHARTS else ""
    return [Panels(title, charts, (caption + more).strip(), min(len(charts), 2))] if charts else []


def _basis(site: Site) -> str:
    if site.table.impact:
        return "The effects hold the case's dynamic factor."
    return "The effects are those of the influence lines, with no dynamic factor."


def _unit(finding: Finding) -> str:
    return SHOWN_UNITS[finding.output.effect]


def _peaks_table(findings: Sequence[Finding], outputs: Summaries) -> Table:
    labels = ["Largest", "Least", *(["Design load", "Bias"] if findings[0].design else [])]
    rows = []
    for finding in findings:
        summary = outputs[finding.output.name]
        values = [summary["max"], summary["min"], *([summary["design"][finding.side]] if finding.design else [])]
        bias = [summary["bias"]] if finding.design else []
        rows.append(
            [finding.output.name, describe_output(finding.output), *(q(v, _unit(finding), 4) for v in values), *bias]
        )
    caption = (
        "The bias is the traffic's peak over the design load's, on the side of the larger effect. It holds for the "
        "time that the records cover: a longer time brings heavier events. The Eurocode's loads hold a "
        "dynamic allowance of their own, which static traffic lacks."
    )
    columns = [Column("Output"), Column("Effect"), *(Column(label, digits=3) for label in labels)]
    return Table("Peak effects", columns, rows, caption if findings[0].design else "")


def _events_table(finding: Finding, summary: dict[str, Any], caption: str) -> Table:
    rows = []
    for side in (side for side in SIGNS if abs(finding.peak(side)) >= _WORTH_LISTING * abs(finding.peak(finding.side))):
        for event in summary["extremes"][side]:
            lead, *others = event["vehicles"]
            company = [f"{each['class']} of {q(each['weight'], 'kN')} in {each['lane']}" for each in others]
            named = "; ".join(company[:_MOST_NAMED]) + (
                f"; {len(company) - _MOST_NAMED} more" if company[_MOST_NAMED:] else ""
            )
            vehicle = [lead["source"], lead["class"], lead["weight"], lead["lane"], lead["axle_x"][0]]
            rows.append([event["value"], event["time"] and event["time"][:19], *vehicle, named or None])
    columns = [
        Column("Effect", _unit(finding)),
        *map(Column, ("Time", "Leading vehicle", "Class")),
        Column("Weight", "kN"),
        Column("Lane"),
        Column("Front axle at", "m"),
        Column("With"),
    ]
    return Table(f"Worst events for {finding.output.name}", columns, rows, caption)


def _position_chart(site: Site, finding: Finding) -> Chart:
    extreme, surface = finding.extremes[finding.side][0], site.surfaces[site.outputs.index(finding.output)]
    trucks, scale = extreme.trucks, 100e3
    marks: list[Mark] = [Rule("y", 0.0)]
    for key in dict.fromkeys(trucks.lane_key.tolist()):
        color = list(site.lane_y).index(key)
        line = surface.axle_line(site.lane_y[key], site.track)
        x = np.sort(
            np.concatenate([np.linspace(line.breaks[0], line.breaks[-1], 200), line.breaks - 1e-6, line.breaks + 1e-6])
        )
        in_lane = (trucks.lane_key == key)[:, None] & (np.arange(trucks.loads.shape[1]) < trucks.axles[:, None])
        axles = extreme.axle_x[in_lane]
        marks.append(Line(x, scale * line(x), color=color))
        marks.append(Line(axles, scale * line(axles), f"Lane {lane_name(key)}", "points", color))
    title = f"{finding.output.name}: {q(extreme.value, _unit(finding), 4)}"
    return Chart(title, Axis("x", "m"), Axis(f"Effect of a {q(scale, 'kN')} axle", _unit(finding)), marks)


def _block_chart(finding: Finding) -> Chart:
    start, high, low = finding.blocks.arrays()
    marks: list[Mark] = [Line((start - start[0]) / DAY + 1, high if finding.side == "max" else low, style="points")]
    if finding.design:
        marks.append(Rule("y", getattr(finding.design, finding.side), "Design load", "red"))
    limits = (0, None) if finding.side == "max" else (None, 0)
    effect = Axis(finding.output.effect.capitalize(), _unit(finding), limits=limits)
    return Chart(finding.output.name, Axis("Day of the record"), effect, marks)


def _block_table(findings: Sequence[Finding]) -> Table:
    columns = [Column(f"{f.output.name}, {side}", _unit(f)) for f in findings for side in SIGNS]
    values = [side.tolist() for finding in findings for side in finding.blocks.arrays()[1:]]
    starts = [stamp[:16] for stamp in timestamps(findings[0].blocks.arrays()[0])]
    return Table("Block maxima", [Column("From"), *columns], list(zip(starts, *values, strict=True)))


def _cycles_table(site: Site, findings: Sequence[Finding], outputs: Summaries) -> Table:
    rows = []
    for finding in findings:
        summary = outputs[finding.output.name]
        cycles = summary["cycles"]
        ranges = [q(cycles[key], _unit(finding), 4) for key in ("max_range", "equivalent_range", "range_per_truck")]
        above = cycles["count_above_threshold"]
        fatigue = [above and above / max(site.census.trucks, 1), summary["damage_per_year"], summary["life_years"]]
        rows.append([finding.output.name, cycles["count"], *ranges, *fatigue])
    columns = [
        Column("Output"),
        Column("Cycles", digits=12),
        Column("Largest range"),
        Column("Equivalent range"),
        Column("As one cycle a truck"),
    ]
    columns += [
        Column("Above the threshold, per truck", "%", 3),
        Column("Damage a year", digits=3),
        Column("Life", "years", 3),
    ]
    used = [index for index in range(len(columns)) if any(row[index] is not None for row in rows)]
    caption = (
        "The equivalent range does the same damage in as many cycles as lie above the cut-off, so tiny cycles lower "
        "it. An effect that is no stress has no S-N curve: its cycles are weighed by their range to the power of the "
        "first slope, or of 3."
        + (" The cycles are static; the damage and the life are the sprung vehicles'." if site.table.dynamic else "")
    )
    return Table("Cycles", [columns[i] for i in used], [[row[i] for i in used] for row in rows], caption)


def _spectrum_chart(finding: Finding) -> Chart:
    edges, counts, _ = finding.cycles.spectrum()
    marks: list[Mark] = [Bars((edges[:-1] + edges[1:]) / 2, counts, width=edges[1])]
    for value, label, color in (
        (finding.cycles.curve.cutoff, "Cut-off", "gray"),
        (finding.cycles.threshold, "Threshold", "red"),
    ):
        if value and value < 1.5 * edges[-1]:
            marks.append(Rule("x", value, label, color))  # type: ignore[arg-type]
    return Chart(
        finding.output.name, Axis("Range", _unit(finding)), Axis("Cycles", log=True, limits=(0.5, None)), marks
    )


def _spectrum_table(finding: Finding) -> Table:
    edges, counts, damage = finding.cycles.spectrum()
    columns = [Column("From", _unit(finding)), Column("To", _unit(finding)), Column("Cycles", digits=12)]
    rows = list(zip(edges[:-1], edges[1:], counts.tolist(), damage / (damage.sum() or 1.0), strict=True))
    return Table(f"Spectrum of {finding.output.name}", [*columns, Column("Share of the damage", "%", 3)], rows)


def _share_chart(finding: Finding, summary: dict[str, Any]) -> Chart:
    shares = dict(list(summary["damage_share_by_class"].items())[:_MOST_BARS])
    bars = Bars(np.arange(len(shares)), list(shares.values()))
    return Chart(finding.output.name, Axis("Class", ticks=list(shares)), Axis("Share of the damage", "%"), [bars])


def _share_table(findings: Sequence[Finding], outputs: Summaries, by: str) -> Table:
    columns, cells = [Column(by.capitalize())], []
    for name in (finding.output.name for finding in findings):
        columns.append(Column(f"{name}, share", "%", 3))
        cells.append(outputs[name][f"damage_share_by_{by}"])
        if yearly := outputs[name].get(f"damage_per_year_by_{by}"):
            columns.append(Column(f"{name}, a year", digits=3))
            cells.append(yearly)
    names = dict.fromkeys(name for parts in cells for name in parts)
    caption = "Each cycle of the influence lines is laid to the vehicle that gave most of its larger end."
    return Table(f"Damage by {by}", columns, [[name, *(c.get(name, 0.0) for c in cells)] for name in names], caption)
