"""When must the pavement be renewed, for the ride and for the girders' reliability in fatigue?"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from vbi.analysis.damage_simulation import CodeChecks, OneTruck, RenewalPlanner, Simulation
from vbi.analysis.passage_damage import PassageDamage
from vbi.analysis.renewals import Renewals
from vbi.analysis.repaving import Repaving
from vbi.descriptions.bridge import write_mesh
from vbi.descriptions.fleet import write_vehicles
from vbi.descriptions.precision import with_precision
from vbi.descriptions.traffic import write_traffic
from vbi.execution.context import Context
from vbi.extras import on_first_use
from vbi.results.result import Fact, Result
from vbi.studies.maintenance import damage_report, field_answer, field_report, field_summary, renewal_report, report
from vbi.studies.maintenance.case import Case, Maintenance, prepare
from vbi.studies.maintenance.summary import arrays, simulation_arrays, simulation_summary, summary
from vbi.studies.maintenance.verdict import PAST_SAVING

if TYPE_CHECKING:
    from vbi.studies.maintenance.search import find_place

__all__ = ["Case", "describe", "find_place", "prepare", "run"]
__getattr__, __dir__ = on_first_use(__name__)


def describe(job: Maintenance) -> list[Fact]:
    draft = job.draft
    own = (
        field_report.service_facts(draft)
        if isinstance(draft, Repaving)
        else report.service_facts(job.case, draft.service)
    )
    return [*damage_report.facts(job.case, job.source), *own]


def run(job: Maintenance, context: Context) -> Result:
    case, source = job.case, job.source
    damage, written = _find_damage(job, context)
    plan = job.plan(damage)
    trucks = (plan.highway if isinstance(plan, Repaving) else plan.service).trucks_in_life
    checks = source.code_checks(trucks) if isinstance(source, Simulation) else CodeChecks({})
    own = _on_field_basis(job, plan, checks) if isinstance(plan, Repaving) else _on_papers(case, damage, plan, checks)
    of_damage = damage_report.sections(source, damage, plan.governing)
    result = replace(
        own,
        summary=own.summary | simulation_summary(source, damage, written),
        sections=[*own.sections, *of_damage] if case.on_field_basis else [*of_damage, *own.sections],
        assumptions=[*damage_report.assumptions(case, source, damage), *own.assumptions],
        method=[*damage_report.method(case, source), *own.method],
        warnings=list(dict.fromkeys([*own.warnings, *damage_report.warnings(job, damage, checks)])),
        arrays={**simulation_arrays(source, damage), **own.arrays},
    )
    if not (isinstance(source, Simulation) and source.precision and case.precision_of):
        return result
    return with_precision(result, source.precision, damage.precision, case.precision_of, damage.fleet)


def _on_field_basis(job: Maintenance, plan: Repaving, checks: CodeChecks) -> Result:
    case, truck = job.case, job.source.vehicle if isinstance(job.source, OneTruck) else None
    return Result(
        field_answer.answer(case, plan),
        field_summary.summary(case, plan, checks),
        headline=field_answer.headline(case, plan, checks),
        sections=field_report.sections(case, job.source, plan, checks),
        assumptions=field_report.assumptions(case, plan),
        method=[*field_report.METHOD, *[report.COST_METHOD] * bool(case.costs)],
        warnings=[*field_answer.warnings(case, plan), *field_answer.suspension_warnings(plan, truck)],
        arrays=field_summary.arrays(plan),
        next_steps=field_answer.next_steps(case, plan),
        remarks=field_answer.remarks(case, plan, checks, truck),
        verdict=None if plan.safe else PAST_SAVING,
    )


def _on_papers(case: Case, damage: PassageDamage, plan: Renewals, checks: CodeChecks) -> Result:
    return Result(
        report.answer(case, plan),
        summary(case, damage, plan, checks),
        headline=report.headline(case, plan, checks),
        sections=renewal_report.sections(case, plan, checks),
        assumptions=report.assumptions(case, plan),
        method=report.method(case),
        warnings=report.warnings(case, plan),
        arrays=arrays(plan),
        next_steps=report.next_steps(case, damage, plan),
        remarks=report.remarks(case, damage, plan, checks),
        figure_title=renewal_report.BETA_CHART,
        verdict=None if plan.interval.safe else PAST_SAVING,
    )


def _find_damage(job: Maintenance, context: Context) -> tuple[PassageDamage, dict[str, Any]]:
    """The damage, and the files written for a site's vehicles."""
    source = job.source
    if isinstance(source, PassageDamage):
        return source, {}
    write_mesh(context, source.plans[0].modes)
    planner = cast(RenewalPlanner, job.plan) if job.case.precision_of == "interval" else None
    if isinstance(source, OneTruck):
        return source.with_swings(source.solve(context.map, planner), context.map), {}
    write_traffic(job.case.traffic, source.site, context)
    damage, first = source.solve(context.map, planner)
    return source.with_swings(damage, context.map), write_vehicles(source.fleet, first, context)
