"""The figures and tables of an impact study."""

import numpy as np

from vbi.codes.impact import PROVISIONS
from vbi.descriptions.bridge import SHOWN_UNITS
from vbi.descriptions.bridge_charts import cross_section_charts
from vbi.results.charts import Axis, Chart, Line, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Cell, Column, Section, Table
from vbi.studies.impact.factors import Finding, Measure, Statistic, measure_of
from vbi.studies.impact.plan import Plan
from vbi.studies.impact.statistics import Interval, Spread

_NAMES: dict[Measure, str] = {"peak": "Peak factor", "fatigue": "Fatigue-equivalent factor"}
_STATISTICS: dict[Statistic, str] = {"p95": "95th percentile", "mean": "Mean"}
_PURPOSES = {"peak": "peak", "fatigue": "fatigue", "joint": "deck joint"}


def sections(plan: Plan, findings: list[Finding], iris: list[float | None], lifted: list[float]) -> list[Section]:
    """`iris` and `lifted`, the share of crossings in which a wheel lifted, are by road."""
    governing = findings[plan.governing]
    name = governing.subject.output.name
    return [
        Section("Against roughness", [_roughness_chart(plan, governing, iris, measure) for measure in _NAMES]),
        Section("Against speed", _speed_charts(plan, governing)),
        Section("The codes", [_code_table(plan, governing, name), *_source_tables(governing)]),
        Section(
            "Every output",
            [
                *cross_section_charts(plan.bridge, [(plan.y + plan.vehicle.wheel_y).tolist()], plan.ensemble.outputs),
                _output_table(plan, findings),
                *(_factor_table(plan, findings, iris, lifted, measure) for measure in _NAMES),
                _speed_table(plan, findings),
            ],
        ),
    ]


def _code_lines(plan: Plan, finding: Finding, measure: Measure) -> list[Rule]:
    chosen = [finding.subject.allowances[key] for key in plan.codes]
    chosen = [allowance for allowance in chosen if measure_of(allowance) == measure]
    return [
        Rule("y", allowance.value, allowance.provision.title, "gray" if rank else "red")
        for rank, allowance in enumerate(chosen)
    ]


def _roughness_chart(plan: Plan, finding: Finding, iris: list[float | None], measure: Measure) -> Chart:
    # The curve is drawn only as far as it matters: over the case's roads, and until its mean has passed every code.
    lines = _code_lines(plan, finding, measure)
    passed = finding.curve.values(measure, "mean")[0] > max((line.value for line in lines), default=np.inf)
    needless = passed & (finding.curve.iri >= max(iri or 0.0 for iri in iris) - 1e-9) & (finding.curve.iri > 0)
    drawn = slice(np.argmax(needless) + 1 if needless.any() else None)
    marks: list[Mark] = []
    for color, (statistic, label) in enumerate(_STATISTICS.items()):
        value, low, high = finding.curve.values(measure, statistic)[:, drawn]
        label = "Factor for the mean damage" if (measure, statistic) == ("fatigue", "mean") else label
        marks.append(Line(finding.curve.iri[drawn], value, label, "marked", color, low, high))
    apart = [index for index, iri in enumerate(iris) if iri is not None and not plan.on_curve[index]]
    for color, index in enumerate(apart, len(_STATISTICS)):
        pooled = finding.roads[index].pooled[measure]
        x = np.full(2, iris[index])
        marks.append(Line(x, [pooled.mean, pooled.p95], plan.ensemble.roads[index].name, "points", color))
    caption = f'For "{finding.subject.output.name}", over all the speeds. The bars are 95% confidence intervals.'
    if plan.ensemble.roads[-1].bumps:
        caption += " The IRI is that of the road without its features."
    axes = Axis("IRI", "m/km"), Axis(_NAMES[measure])
    return Chart(f"{_NAMES[measure]} against roughness", *axes, [*marks, *lines], caption)


def _speed_charts(plan: Plan, finding: Finding) -> list[Chart]:
    order = np.argsort(plan.ensemble.speeds)
    speeds = np.asarray(plan.ensemble.speeds)[order]

    def chart(measure: Measure, statistic: Statistic, label: str) -> Chart:
        marks: list[Mark] = []
        for color, (road, factors) in enumerate(zip(plan.ensemble.roads, finding.roads, strict=False)):
            rows = [(getattr(s, statistic), *getattr(s, f"{statistic}_interval")) for s in factors.by_speed[measure]]
            value, low, high = np.array(rows, dtype=float)[order].T
            marks.append(Line(speeds, value, f"Road {road.name}", "marked", color, low, high))
        caption = f'For "{finding.subject.output.name}". The bars are 95% confidence intervals.'
        marks += _code_lines(plan, finding, measure)
        return Chart(f"Against speed: {label.lower()}", Axis("Speed", "km/h"), Axis(label), marks, caption)

    return [
        chart("peak", "p95", "Peak factor, 95th percentile"),
        chart("peak", "mean", "Peak factor, mean"),
        chart("fatigue", "mean", "Fatigue-equivalent factor"),
    ]


def _code_table(plan: Plan, finding: Finding, name: str) -> Table:
    roads = plan.ensemble.roads[: plan.asked]
    columns = [Column("Code"), Column("For"), Column("Allowance", digits=3)]
    columns += [Column(f"Exceeded on {road.name}", "%", 2) for road in roads]
    columns += [Column("IRI at the mean", "m/km", 2), Column("IRI at the 95th percentile", "m/km", 2)]
    rows: list[list[Cell]] = [
        [
            allowance.provision.title,
            _PURPOSES[allowance.provision.kind],
            allowance.value,
            *(factors.exceedance(allowance)[0] for factors in finding.roads),
            finding.curve.reach(allowance, "mean")[0],
            finding.curve.reach(allowance, "p95")[0],
        ]
        for allowance in finding.subject.allowances.values()
    ]
    caption = (
        f'For "{name}": the share of crossings above each allowance, and the IRI of the random road on which the '
        f"factor reaches it. An empty cell lies past the roughest one that was run, {q(finding.curve.iri[-1], 'm/km')}."
    )
    return Table("The codes beside the crossings", columns, rows, caption)


def _source_tables(finding: Finding) -> list[Table]:
    provisions = [(allowance.provision, allowance.basis) for allowance in finding.subject.allowances.values()]
    sources = Table(
        "Sources",
        [Column(label) for label in ("Code", "Edition", "Clause", "Taken at", "Formula")],
        [
            [p.title, p.edition, p.clause, basis, "confirmed" if p.confirmed else "unconfirmed"]
            for p, basis in provisions
        ],
        "Confirmed means seen in a public secondary source. Check the standard itself before you quote a clause.",
    )
    rows = [[PROVISIONS[key].title, reason] for key, reason in finding.subject.left_out.items()]
    return [sources, Table("Codes left out", [Column("Code"), Column("Reason")], rows)] if rows else [sources]


def _output_table(plan: Plan, findings: list[Finding]) -> Table:
    rows = [
        [
            finding.subject.output.name,
            finding.subject.output.effect,
            q(finding.subject.static, SHOWN_UNITS[finding.subject.output.effect], 4),
            "governs" if index == plan.governing else "",
        ]
        for index, finding in enumerate(findings)
    ]
    caption = (
        "The verdict is on the largest static stress, or else moment. A lightly loaded girder's factor means little."
    )
    return Table("Outputs", [Column(label) for label in ("Output", "Effect", "Static peak", "Verdict")], rows, caption)


def _interval(interval: Interval) -> str:
    low, high = ("?" if end is None else f"{end:.3f}" for end in interval)
    return "" if interval[0] == interval[1] else f"{low} to {high}"


def _cells(spread: Spread) -> list[Cell]:
    return [
        spread.mean, _interval(spread.mean_interval), spread.std, _interval(spread.std_interval),
        spread.p95, _interval(spread.p95_interval),
    ]  # fmt: skip


def _factor_table(
    plan: Plan, findings: list[Finding], iris: list[float | None], lifted: list[float], measure: Measure
) -> Table:
    columns = [Column("Output"), Column("Road"), Column("IRI", "m/km", 3)]
    for label in ("Mean" if measure == "peak" else "For the mean damage", "Deviation", "95th percentile"):
        columns += [Column(label, digits=3), Column(f"{label}, interval")]
    rows = [
        [finding.subject.output.name, road.name, iri, *_cells(factors.pooled[measure]), share]
        for finding in findings
        for road, iri, factors, share in zip(plan.ensemble.roads, iris, finding.roads, lifted, strict=False)
    ]
    caption = "Over all the speeds, with 95% confidence intervals."
    return Table(f"{_NAMES[measure]} by road", [*columns, Column("Wheel lifted", "%", 2)], rows, caption)


def _speed_table(plan: Plan, findings: list[Finding]) -> Table:
    labels = ("Mean", "Deviation", "95th percentile", "Fatigue-equivalent")
    columns = [
        Column("Output"),
        Column("Road"),
        Column("Speed", "km/h"),
        *(Column(label, digits=3) for label in labels),
    ]
    rows: list[list[Cell]] = [
        [finding.subject.output.name, road.name, speed, peak.mean, peak.std, peak.p95, fatigue.mean]
        for finding in findings
        for road, factors in zip(plan.ensemble.roads, finding.roads, strict=False)
        for speed, peak, fatigue in zip(plan.ensemble.speeds, *factors.by_speed.values(), strict=True)
    ]
    return Table("Factors by speed", columns, rows, "Their confidence intervals are in summary.json.")
