"""The report's sections on the pavement, the reliability and the cost."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from vbi.arrays import Floats
from vbi.descriptions.reliability import assessment_table, finite, variables_table
from vbi.renewal.decision import horizon
from vbi.results.charts import Axis, Chart, Line, Mark, Note, Rule, Shade
from vbi.results.result import Array, Block, Cell, Column, Section, Table
from vbi.road.iri import iri_of_level
from vbi.road.spectrum import DENG_CLASS_ENDS, DENG_CLASSES
from vbi.studies.maintenance.economy import SWING, Economy
from vbi.studies.maintenance.findings import Findings, Outcome
from vbi.studies.maintenance.summary import class_trucks, safe_years
from vbi.studies.maintenance.verdict import LIMITS, OWNERS, interval_years, years

_CHOICES = {
    ("scatter", "paper"): "Scatter: one passage's, drawn once (the paper's)",
    ("scatter", "averaged"): "Scatter: averaged, with a model error on stress",
    ("roughness", "steps"): "Damage in five steps (the paper's)",
    ("roughness", "continuous"): "Damage continuous in roughness",
    ("conversion", "paper"): "IRI to spectrum: the paper's formula",
    ("conversion", "golden_car"): "IRI to spectrum: the golden car",
}
_PARTS = ("Renewals", "Closures", "Road users", "Expected failure", "Residual value")


def pavement_section(findings: Findings) -> Section:
    service, opened, surveys = findings.service, findings.question.opened, findings.question.surveys
    ends, limits = service.class_ends(service.age), iri_of_level(DENG_CLASS_ENDS)
    laid, until = findings.schedule[:-1, None], np.minimum(findings.schedule[1:, None], service.life)
    time = laid + (until - laid) * np.linspace(0, 1, 40)
    marks: list[Mark] = [Line(opened + time.ravel(), iri_of_level(service.level(laid, time)).ravel(), color=0)]
    floor = min(0.8 * float(iri_of_level(service.level(0.0, 0.0))), limits[0] / 2)
    for rank, (name, low, high) in enumerate(zip(DENG_CLASSES, [floor, *limits], limits, strict=False)):
        marks.append(Note(opened + 1.08 * service.life, math.sqrt(low * high), name))
        marks += [Shade("y", low, high)] * (rank % 2)
    if surveys:
        marks.append(Line(opened + surveys.years, surveys.iris, "Surveys", "points", "black"))
    chart = Chart(
        "The pavement's decay",
        replace(_time_axis(findings), limits=(opened, opened + 1.16 * service.life)),
        Axis("IRI of the golden car", "m/km", log=True, limits=(floor, 1.05 * limits[-1])),
        [*marks, *_today(findings)],
        f"Renewed every {interval_years(findings.interval)} years. The IRI is what a survey would read. The ride and "
        "the road users' cost usually ask for an earlier renewal than fatigue does.",
    )
    columns = [Column("Class"), Column("Ends at an IRI of", "m/km", 3), Column("Ends at the age of", "years")]
    columns += [Column("Trucks in it"), Column("Years in it, from today on", digits=3)]
    spent = service.years_by_class(findings.schedule)
    rows = list(
        zip(
            DENG_CLASSES,
            limits,
            map(finite, ends),
            [n and round(n) for n in class_trucks(findings)],
            spent,
            strict=True,
        )
    )
    caption = "Ages and trucks are for a pavement laid today; the last column is for the schedule above."
    return Section("The pavement", [chart, Table("Road classes", columns, rows, caption)])


def beta_histories(findings: Findings) -> tuple[Floats, dict[str, Floats]]:
    """β against the year, under the recommended interval and each policy."""
    time = np.linspace(0, findings.service.life, 226)[1:]
    outcomes = {"interval": findings.recommended, **findings.policies, **findings.owners}
    schedules = {name: outcome.schedule for name, outcome in outcomes.items() if outcome}
    beta = findings.girders.beta(list(schedules.values()), [time] * len(schedules))
    return time, dict(zip(schedules, beta.reshape(len(schedules), -1), strict=True))


def reliability_section(findings: Findings, time: Floats, histories: dict[str, Floats]) -> Section:
    blocks: list[Block] = [_policy_table(findings), _variants_table(findings)]
    if math.isfinite(findings.beta):
        blocks = [_beta_chart(findings, time, histories), blocks[0], _interval_chart(findings), blocks[1]]
    if len(findings.girders.spots) > 1:
        rows = [(s.name, finite(b)) for s, b in zip(findings.girders.spots, findings.beta_by_spot, strict=True)]
        title = f"Each detail, if renewed every {interval_years(findings.interval)} years"
        blocks.append(Table(title, [Column("Detail"), Column("β at the end", digits=3)], rows))
    if (paper := findings.as_in_paper) is not findings:
        blocks.append(_policy_table(paper))
    if findings.assessment:
        form = findings.assessment.form
        table = assessment_table(findings.assessment, "The governing β at the end of the life, by each method")
        own: list[Cell] = ["Integration", findings.beta, None, float(ndtr(-findings.beta)), "the answer rests on this"]
        blocks += [replace(table, rows=[own, *table.rows]), variables_table(form.variables, form)]
    return Section("Reliability", blocks)


def _time_axis(findings: Findings) -> Axis:
    return Axis("Year" if findings.question.opened else "Years since the opening")


def _today(findings: Findings) -> list[Mark]:
    age = findings.service.age
    return [Rule("x", findings.question.opened + age, "today")] if age else []


def _drawn(beta: Floats) -> Floats:
    return np.where(np.isfinite(beta), beta, np.nan)


def _beta_chart(findings: Findings, time: Floats, histories: dict[str, Floats]) -> Chart:
    time, target = findings.question.opened + time, findings.target
    marks: list[Mark] = [
        Line(time, _drawn(histories[name]), f"When {name} ends", "thin", rank)
        for rank, name in enumerate(DENG_CLASSES)
        if name in histories
    ]
    marks += [Line(time, _drawn(histories[key]), OWNERS[key], "dashed", 5 + i) for i, key in enumerate(findings.owners)]
    marks.append(
        Line(time, _drawn(histories["interval"]), f"Every {interval_years(findings.interval)} years", color="black")
    )
    last = [target, *(beta[-1] for beta in histories.values() if math.isfinite(beta[-1]))]
    return Chart(
        "Reliability against time, by when the pavement is renewed",
        _time_axis(findings),
        Axis("Reliability index β", limits=(min(last) - 0.5, max(last) + 3)),
        [*marks, Rule("y", target, "target", "red"), *_today(findings)],
        "The lowest β of the details. It falls fastest late in each pavement's life, and a renewal never restores it.",
    )


def _interval_chart(findings: Findings) -> Chart:
    scan = findings.scan
    marks: list[Mark] = [
        Line(scan.intervals, _drawn(np.minimum.accumulate(scan.beta)), color=0),
        Rule("y", findings.target, "target", "red"),
    ]
    return Chart(
        "Reliability at the end of the life against the interval",
        Axis("Years between renewals"),
        Axis("Reliability index β"),
        [*marks, *_unsafe(findings)],
        "The lowest β of this interval and every shorter one, so that renewing early is never the less safe. The curve "
        "stops where a pavement would pass the very poor class, beyond which the model says nothing.",
    )


def _unsafe(findings: Findings) -> list[Mark]:
    """The intervals that lose the target, and those short of them that pass the IRI limit."""
    alone, scan, marks = findings.in_fatigue, findings.scan, list[Mark]()
    if findings.interval.limit == "ride":
        marks.append(Shade("x", findings.interval.years, alone.years, "IRI over its limit"))
    if start := {"fatigue": alone.years, "none safe": scan.shortest}.get(alone.limit):
        marks.append(Shade("x", start, scan.longest, "Not safe", "red"))
    return marks


def _policy_table(findings: Findings) -> Table:
    service = findings.service

    def row(label: str, outcome: Outcome, searched: float) -> list[Cell]:
        to_target = f"over {searched:g}" if outcome.year_of_target is None else outcome.year_of_target
        count = len(service.to_come(outcome.schedule))
        return [label, count, finite(outcome.beta_at_life), to_target, outcome.renewals_to_target]

    rows = [row(f"When {name} ends", each, horizon(service)) for name, each in findings.policies.items() if each]
    rows.append(row(f"Every {interval_years(findings.interval)} years", findings.recommended, horizon(service)))
    columns = [Column("Renewal"), Column("Renewals to come"), Column("β at the end of the life", digits=3)]
    columns += [Column("Years to the target"), Column("Renewals to the target")]
    if findings.girders.by_form:
        caption = "For comparison with Deng, Wang and Cai (2017) only. FORM counts one way to fail, and can overrate β."
        return Table("Renewal policies by the paper's method, FORM", columns, rows, caption)
    rows += [row(OWNERS[key], each, service.life) for key, each in findings.owners.items()]
    caption = "The last two columns count from the opening."
    if np.any(
        np.diff([each.beta_at_life for each in findings.policies.values() if each and math.isfinite(each.beta_at_life)])
        > 0
    ):
        caption += (
            " A later renewal shows a higher β here, and is not safer: Eq. 17 draws each class apart, so spreading the "
            "trucks over more classes lowers the scatter; or the life happens to end on a young pavement."
        )
    return Table("Renewal policies", columns, rows, caption)


def _variants_table(findings: Findings) -> Table:
    case = findings.question.case.assessment
    used = {"scatter": case.scatter, "roughness": case.roughness, "conversion": findings.service.pavement.conversion}
    rows = [
        [
            _CHOICES[key, name],
            used[key] == name,
            safe_years(v.interval),
            LIMITS.get(v.interval.limit, "none is safe"),
            v.beta and finite(v.beta),
        ]
        for key, options in findings.variants.items()
        for name, v in options.items()
    ]
    columns = [Column("Choice"), Column("In use"), Column("Longest safe interval", "years"), Column("Limited by")]
    columns.append(Column(f"β if renewed every {interval_years(findings.interval)} years", digits=3))
    return Table("The answer under each modelling choice", columns, rows, "One choice is changed at a time.")


def cost_section(findings: Findings, economy: Economy) -> Section:
    table = findings.question.case.costs
    currency = f" ({table.currency})" if table and table.currency else ""
    blocks: list[Block] = [_cost_chart(findings, economy, currency), _cost_table(findings, economy, currency)]
    if economy.sensitivities:
        blocks.append(_sensitivity_table(economy, currency))
    return Section("Cost", blocks)


def _cost_chart(findings: Findings, economy: Economy, currency: str) -> Chart:
    intervals, parts, scan = findings.scan.intervals, economy.curve, findings.scan
    total = parts.sum(axis=1)
    marks: list[Mark] = [
        Line(intervals, total, "Total", color="black"),
        Line(intervals, parts[:, [0, 1, 4]].sum(axis=1), "Renewals and closures, less residual value", "thin", 0),
        *(Line(intervals, parts[:, k], _PARTS[k], "thin", k - 1) for k in (2, 3) if parts[:, k].any()),
        *_unsafe(findings),
    ]
    if economy.interval:
        marks.append(Line([economy.interval.setting], [economy.interval.cost], "Cheapest safe", "points", "green"))
    present = findings.question.case.owner.present_interval
    marks += [Rule("x", present, "present practice")] if present and present <= scan.longest else []
    top = max(2 * total.min(), 1.1 * total[-1], 1.3 * (economy.interval.cost if economy.interval else 0.0))
    return Chart(
        "Cost against the interval",
        Axis("Years between renewals"),
        Axis(f"Present value{currency}", limits=(min(0.0, total.min()), top if top > 0 else None)),
        marks,
        "From today to the end of the life. The total steps where one renewal more falls within it.",
    )


def _cost_table(findings: Findings, economy: Economy, currency: str) -> Table:
    schedules = {}
    if economy.interval:
        schedules[f"Cheapest interval, {years(economy.interval.setting)} years"] = economy.interval.schedule
    if economy.trigger:
        schedules["Cheapest IRI trigger"] = economy.trigger.schedule
    schedules["Longest safe interval" if findings.interval.safe else "Best β within reach"] = findings.schedule
    schedules |= {OWNERS[key]: outcome.schedule for key, outcome in findings.owners.items()}
    service, rows = findings.service, []
    for label, schedule in schedules.items():
        parts, level = economy.parts(schedule), service.roughest([schedule])[0]
        iri = float(iri_of_level(level)) if level <= 1.001 * DENG_CLASS_ENDS[-1] else "past very poor"
        rows.append(
            [label, finite(findings.girders.beta([schedule])[0]), iri, *np.round([parts.sum(), *parts]).tolist()]
        )
    columns = [Column("Schedule"), Column("β at the end", digits=3), Column("Highest IRI", "m/km", 3)]
    return Table(f"Present values{currency}", [*columns, *map(Column, ("Total", *_PARTS))], rows)


def _sensitivity_table(economy: Economy, currency: str) -> Table:
    rows: list[Sequence[Cell]] = []
    for each in economy.sensitivities:
        pair = each.lowered, each.raised
        rows.append(
            [
                each.label,
                *(c.setting if c else "none safe" for c in pair),
                *(round(c.cost) if c else None for c in pair),
            ]
        )
    signs = f"−{SWING:.0%}", f"+{SWING:.0%}"
    columns = [Column(f"Interval at {sign}", "years", 3) for sign in signs] + [
        Column(f"Cost at {s}{currency}") for s in signs
    ]
    caption = "The cheapest safe fixed interval with one input changed, the most telling input first."
    return Table("What moves the answer", [Column("Input"), *columns], rows, caption)


def decision_arrays(
    findings: Findings, economy: Economy | None, time: Floats, histories: dict[str, Floats]
) -> dict[str, Array]:
    arrays = {
        "time/years": Array(time, "year"),
        **{f"time/beta/{name.replace(' ', '_')}": Array(beta, "1") for name, beta in histories.items()},
        "intervals/years": Array(findings.scan.intervals, "year"),
        "intervals/beta_at_life": Array(findings.scan.beta, "1"),
    }
    return arrays | ({"intervals/cost": Array(economy.curve.sum(axis=1), "1")} if economy else {})
