"""The paper's basis: the report's sections on the pavement, the reliability, the code's checks and the cost."""

import math
from dataclasses import replace

import numpy as np

from vbi.analysis.damage_simulation import CodeChecks
from vbi.analysis.renewals import Outcome, Renewals
from vbi.arrays import Floats
from vbi.descriptions.fatigue import aashto_table
from vbi.descriptions.reliability import assessment_table, finite, variables_table
from vbi.renewal.costs import SWING, LifeCycleCost
from vbi.renewal.decision import horizon
from vbi.results.charts import Axis, Chart, Line, Mark, Note, Rule, Shade
from vbi.results.result import Block, Cell, Column, Section, Table
from vbi.road.iri import iri_of_level
from vbi.road.spectrum import DENG_CLASS_ENDS, DENG_CLASSES
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.report import (
    COST_PARTS,
    LIMITS,
    OWNERS,
    in_currency,
    interval_years,
    time_axis,
    years,
)
from vbi.studies.maintenance.verdict import code_remarks

BETA_CHART = "Reliability against time, by when the pavement is renewed"
_CHOICES = {
    ("scatter", "paper"): "Scatter: one passage's, drawn once (the paper's)",
    ("scatter", "averaged"): "Scatter: averaged, with a model error on stress",
    ("roughness", "steps"): "Damage in five steps (the paper's)",
    ("roughness", "continuous"): "Damage continuous in roughness",
    ("conversion", "paper"): "IRI to spectrum: the paper's formula",
    ("conversion", "golden_car"): "IRI to spectrum: the golden car",
}
_INPUTS = {
    "renewal": "Cost of a renewal",
    "closure": "Cost of a closure",
    "road_users": "Road users' cost",
    "failure": "Cost of failure",
    "discount_rate": "Discount rate",
    "damage": "Damage per passage",
    "wear": "Pace of the pavement's wear",
}


def sections(case: Case, plan: Renewals, checks: CodeChecks) -> list[Section]:
    found = [_pavement_section(case, plan), _reliability_section(case, plan)]
    if checks.by_detail:
        found.append(Section("Code checks", [aashto_table(checks.by_detail), *code_remarks(checks)]))
    if plan.life_cycle:
        found.append(_cost_section(case, plan, plan.life_cycle))
    return found


def _pavement_section(case: Case, plan: Renewals) -> Section:
    service, opened = plan.service, case.opened
    ends, limits = service.class_ends(service.age), iri_of_level(DENG_CLASS_ENDS)
    laid, until = plan.schedule[:-1, None], np.minimum(plan.schedule[1:, None], service.life)
    time = laid + (until - laid) * np.linspace(0, 1, 40)
    marks: list[Mark] = [Line(opened + time.ravel(), iri_of_level(service.level(laid, time)).ravel(), color=0)]
    floor = min(0.8 * float(iri_of_level(service.level(0.0, 0.0))), limits[0] / 2)
    for rank, (name, low, high) in enumerate(zip(DENG_CLASSES, [floor, *limits], limits, strict=False)):
        marks.append(Note(opened + 1.08 * service.life, math.sqrt(low * high), name))
        marks += [Shade("y", low, high)] * (rank % 2)
    if case.existing and plan.survey_fit:
        surveyed, iris = case.existing.build().measured
        marks.append(Line(opened + surveyed, iris, "Surveys", "points", "black"))
    chart = Chart(
        "The pavement's decay",
        replace(time_axis(case), limits=(opened, opened + 1.16 * service.life)),
        Axis("IRI of the golden car", "m/km", log=True, limits=(floor, 1.05 * limits[-1])),
        [*marks, *_today(case, plan)],
        f"Renewed every {interval_years(plan.interval)} years. The IRI is what a survey would read. The ride and "
        "the road users' cost usually ask for an earlier renewal than fatigue does.",
    )
    columns = [Column("Class"), Column("Ends at an IRI of", "m/km", 3), Column("Ends at the age of", "years")]
    columns += [Column("Trucks in it"), Column("Years in it, from today on", digits=3)]
    trucks = [round(count) if math.isfinite(count) else None for count in service.class_trucks]
    rows = list(zip(DENG_CLASSES, limits, map(finite, ends), trucks, plan.years_by_class, strict=True))
    caption = "The ages and the trucks are for a pavement laid today. The last column is for the recommended schedule."
    return Section("The pavement", [chart, Table("Road classes", columns, rows, caption)])


def _reliability_section(case: Case, plan: Renewals) -> Section:
    blocks: list[Block] = [_policy_table(plan), _variants_table(plan)]
    if math.isfinite(plan.beta):
        blocks = [_beta_chart(case, plan), blocks[0], _interval_chart(plan), blocks[1]]
    if len(plan.beta_by_detail) > 1:
        rows = [(name, finite(beta)) for name, beta in plan.beta_by_detail.items()]
        title = f"Each detail, if renewed every {interval_years(plan.interval)} years"
        blocks.append(Table(title, [Column("Detail"), Column("β at the end", digits=3)], rows))
    if plan.by_form:
        blocks.append(_policy_table(plan.by_form))
    if plan.assessment:
        form = plan.assessment.form
        table = assessment_table(plan.assessment, "The governing β at the end of the life, by each method")
        own: list[Cell] = ["Integration", plan.beta, None, plan.pf, "the answer rests on this"]
        blocks += [replace(table, rows=[own, *table.rows]), variables_table(form.variables, form)]
    return Section("Reliability", blocks)


def _every(plan: Renewals) -> str:
    return f"Every {interval_years(plan.interval)} years"


def _today(case: Case, plan: Renewals) -> list[Mark]:
    age = plan.service.age
    return [Rule("x", case.opened + age, "today")] if age else []


def _drawn(beta: Floats) -> Floats:
    return np.where(np.isfinite(beta), beta, np.nan)


def _beta_chart(case: Case, plan: Renewals) -> Chart:
    since_opening, histories = plan.histories
    time, target = case.opened + since_opening, plan.target
    marks: list[Mark] = [
        Line(time, _drawn(histories[name]), f"When {name} ends", "thin", rank)
        for rank, name in enumerate(DENG_CLASSES)
        if name in histories
    ]
    marks += [Line(time, _drawn(histories[key]), OWNERS[key], "dashed", 5 + i) for i, key in enumerate(plan.owners)]
    marks.append(Line(time, _drawn(histories["interval"]), _every(plan), color="black"))
    last = [target, *(beta[-1] for beta in histories.values() if math.isfinite(beta[-1]))]
    return Chart(
        BETA_CHART,
        time_axis(case),
        Axis("Reliability index β", limits=(min(last) - 0.5, max(last) + 3)),
        [*marks, Rule("y", target, "target", "red"), *_today(case, plan)],
        "Each line is the lowest β of the details under one policy. A renewal never restores it.",
    )


def _interval_chart(plan: Renewals) -> Chart:
    scan = plan.scan
    marks: list[Mark] = [
        Line(scan.intervals, _drawn(np.minimum.accumulate(scan.beta)), color=0),
        Rule("y", plan.target, "target", "red"),
    ]
    return Chart(
        "Reliability at the end of the life against the interval",
        Axis("Years between renewals"),
        Axis("Reliability index β"),
        [*marks, *_unsafe(plan)],
        "Each point is the lowest β of that interval and all shorter ones, so renewing early is never less safe. "
        "The curve stops where a pavement would pass the very poor class, beyond which the model says nothing.",
    )


def _unsafe(plan: Renewals) -> list[Mark]:
    """The intervals that lose the target, and those short of them that pass the IRI limit."""
    alone, scan, marks = plan.in_fatigue, plan.scan, list[Mark]()
    if label := {"ride": "IRI over its limit", "age": "Past the cap on the age"}.get(plan.interval.limit):
        marks.append(Shade("x", plan.interval.best_years, alone.best_years, label))
    if start := {"fatigue": alone.best_years, "none safe": scan.shortest}.get(alone.limit):
        marks.append(Shade("x", start, scan.longest, "Not safe", "red"))
    return marks


def _policy_table(plan: Renewals) -> Table:
    service = plan.service

    def row(label: str, outcome: Outcome, searched: float) -> list[Cell]:
        to_target = f"over {searched:g}" if outcome.year_of_target is None else outcome.year_of_target
        count = len(outcome.renewal_years)
        return [label, count, finite(outcome.beta_at_life), to_target, outcome.renewals_to_target]

    rows = [row(f"When {name} ends", each, horizon(service)) for name, each in plan.policies.items() if each]
    rows.append(row(_every(plan), plan.recommended, horizon(service)))
    columns = [Column("Renewal"), Column("Renewals to come"), Column("β at the end of the life", digits=3)]
    columns += [Column("Years to the target"), Column("Renewals to the target")]
    if plan.girders.by_form:
        caption = (
            "These values are only for comparison with Deng, Wang and Cai (2017). FORM counts one way to fail, and "
            "can overrate β."
        )
        return Table("Renewal policies by the paper's method, FORM", columns, rows, caption)
    rows += [row(OWNERS[key], each, service.life) for key, each in plan.owners.items()]
    caption = "The last two columns count from the opening."
    betas = [each.beta_at_life for each in plan.policies.values() if each and math.isfinite(each.beta_at_life)]
    if betas != sorted(betas, reverse=True):
        caption += (
            " A later renewal shows a higher β here, but is not safer. Either the life happens to end on a young "
            "pavement, or the scatter is lower because the paper's Eq. 17 draws each class separately and the trucks "
            "spread over more classes."
        )
    return Table("Renewal policies", columns, rows, caption)


def _variants_table(plan: Renewals) -> Table:
    rows: list[list[Cell]] = []
    for key, options in plan.variants.items():
        for name, each in options.items():
            limit = LIMITS.get(each.interval.limit, "none is safe")
            rows.append([_CHOICES[key, name], each.in_use, each.interval.years, limit, each.beta and finite(each.beta)])
    columns = [Column("Choice"), Column("In use"), Column("Longest safe interval", "years"), Column("Limited by")]
    columns.append(Column(f"β if renewed every {interval_years(plan.interval)} years", digits=3))
    return Table("The answer under each modelling choice", columns, rows, "One choice is changed at a time.")


def _cost_section(case: Case, plan: Renewals, life_cycle: LifeCycleCost) -> Section:
    currency = in_currency(case)
    blocks: list[Block] = [_cost_chart(case, plan, life_cycle, currency), _cost_table(plan, life_cycle, currency)]
    if life_cycle.sensitivities:
        blocks.append(_sensitivity_table(life_cycle, currency))
    return Section("Cost", blocks)


def _cost_chart(case: Case, plan: Renewals, life_cycle: LifeCycleCost, currency: str) -> Chart:
    intervals, parts, scan = plan.scan.intervals, life_cycle.curve(plan.scan.intervals), plan.scan
    total = parts.sum(axis=1)
    marks: list[Mark] = [
        Line(intervals, total, "Total", color="black"),
        Line(intervals, parts[:, [0, 1, 4]].sum(axis=1), "Renewals and closures, less residual value", "thin", 0),
        *(Line(intervals, parts[:, k], COST_PARTS[k], "thin", k - 1) for k in (2, 3) if parts[:, k].any()),
        *_unsafe(plan),
    ]
    if best := life_cycle.interval:
        marks.append(Line([best.setting], [best.cost], "Cheapest safe", "points", "green"))
    present = case.owner.present_interval
    marks += [Rule("x", present, "present practice")] if present and present <= scan.longest else []
    top = max(2 * total.min(), 1.1 * total[-1], 1.3 * (best.cost if best else 0.0))
    return Chart(
        "Cost against the interval",
        Axis("Years between renewals"),
        Axis(f"Present value{currency}", limits=(min(0.0, total.min()), top if top > 0 else None)),
        marks,
        "The cost counts from today to the end of the life. It steps up where one more renewal falls within that time.",
    )


def _cost_table(plan: Renewals, life_cycle: LifeCycleCost, currency: str) -> Table:
    schedules = {}
    if life_cycle.interval:
        schedules[f"Cheapest interval, {years(life_cycle.interval.setting)} years"] = life_cycle.interval.schedule
    if life_cycle.trigger:
        schedules["Cheapest IRI trigger"] = life_cycle.trigger.schedule
    schedules["Longest safe interval" if plan.interval.safe else "Best β within reach"] = plan.schedule
    schedules |= {OWNERS[key]: outcome.schedule for key, outcome in plan.owners.items()}
    service, rows = plan.service, []
    for label, schedule in schedules.items():
        parts, level = life_cycle.parts(schedule), service.roughest([schedule])[0]
        iri = float(iri_of_level(level)) if service.within_classes(schedule) else "past very poor"
        rows.append([label, finite(plan.girders.beta([schedule])[0]), iri, *np.round([parts.sum(), *parts]).tolist()])
    columns = [Column("Schedule"), Column("β at the end", digits=3), Column("Highest IRI", "m/km", 3)]
    return Table(f"Present values{currency}", [*columns, *map(Column, ("Total", *COST_PARTS))], rows)


def _sensitivity_table(life_cycle: LifeCycleCost, currency: str) -> Table:
    rows: list[list[Cell]] = []
    for each in life_cycle.sensitivities:
        intervals = (choice.setting if choice else "none safe" for choice in (each.lowered, each.raised))
        costs = (round(choice.cost) if choice else None for choice in (each.lowered, each.raised))
        rows.append([_INPUTS[each.input], *intervals, *costs])
    signs = f"−{SWING:.0%}", f"+{SWING:.0%}"
    columns = [Column(f"Interval at {sign}", "years", 3) for sign in signs]
    columns += [Column(f"Cost at {sign}{currency}") for sign in signs]
    caption = (
        "Each row gives the cheapest safe interval with one input changed, starting with the input that matters most."
    )
    return Table("What moves the answer", [Column("Input"), *columns], rows, caption)
