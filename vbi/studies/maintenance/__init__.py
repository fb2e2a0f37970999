"""How often must the pavement be renewed to hold the target fatigue reliability?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from vbi.analysis.passage_damage import OneTruck, PassageDamage, SiteTrucks
from vbi.analysis.renewals import Renewals, check_scatter, plan_renewals, put_in_service
from vbi.codes.aashto_lrfd.fatigue import AashtoChecks
from vbi.descriptions.bridge import write_mesh
from vbi.descriptions.fleet import write_vehicles
from vbi.descriptions.traffic import write_traffic
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.renewal.service import Service
from vbi.results.result import Fact, Result
from vbi.studies.maintenance import damage_report, renewal_report, report
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.summary import renewal_arrays, simulation_arrays, simulation_summary, summary
from vbi.traffic.aashto_fatigue import aashto_checks
from vbi.traffic.surfaces import influence_surface

__all__ = ["Case", "describe", "prepare", "run"]


@dataclass(frozen=True)
class Maintenance:
    """Where the damage comes from, and how the renewals follow from it. `warnings` are those of a damage table."""

    case: Case
    source: PassageDamage | OneTruck | SiteTrucks
    service: Service
    plan_renewals: Callable[[PassageDamage], Renewals]
    warnings: Sequence[str]


def prepare(case: Case) -> Maintenance:
    case.set_aside_unused()
    source: PassageDamage | OneTruck | SiteTrucks
    if case.damage:
        source, replaced = case.build_given(case.damage)
        check_scatter(source, case.assessment.scatter)
        warnings = damage_report.given_warnings(case, source, replaced)
    else:
        source, warnings = case.build_trucks(), []
    site = source if isinstance(source, SiteTrucks) else None
    existing, owner = case.build_history()
    in_service: dict[str, Any] = {
        "pavement": case.pavement.build(site.esals_per_year if site else None),
        "trucks_per_day": site.trucks_per_day if site else case.traffic.in_lane,
        "growth": case.traffic.growth if "growth" in case.traffic.model_fields_set else None,
        "life": case.target.life,
        "existing": existing,
        "owner": owner,
    }
    try:
        service, fit = put_in_service(**in_service)
    except InputError as error:
        error.key = "target.life" if error.key == "life" else error.key
        raise
    if fit and fit.fits_start:
        case.pavement.set_aside("initial_iri", because="the surveys set a new pavement's IRI")
    costs, choices = case.costs.build() if case.costs else None, case.assessment.model_dump()
    plan = partial(plan_renewals, **in_service, **choices, beta=case.target.beta, costs=costs, seed=case.seed)
    return Maintenance(case, source, service, plan, warnings)


def describe(job: Maintenance) -> list[Fact]:
    case, source = job.case, job.source
    if isinstance(source, PassageDamage):
        facts, details = [damage_report.given_fact(case)], {spot.name: spot.detail for spot in source.hot_spots}
    else:
        facts, details = damage_report.facts(source), {gauge.name: gauge.detail for gauge in source.gauges}
    curves = ", ".join(f"{name} ({detail.curve.name})" for name, detail in details.items() if detail.curve)
    return [*facts, Fact("Details", curves), *report.service_facts(case, job.service)]


def run(job: Maintenance, context: Context) -> Result:
    case, source = job.case, job.source
    if isinstance(source, PassageDamage):
        sections, facts = [damage_report.given_section(source)], [damage_report.given_fact(case)]
        given = Result("", {}, sections=sections, assumptions=facts, warnings=job.warnings)
        return _with_renewals(given, case, source, job.plan_renewals(source), {})
    damage, written = _simulate(job, source, context)
    plan, (checks, left_out) = job.plan_renewals(damage), _code_checks(source, job.service)
    warnings = damage_report.stress_warnings(case, damage), damage_report.simulation_warnings(case, source, damage)
    simulated = Result(
        "",
        simulation_summary(case, source, damage, written),
        sections=damage_report.sections(source, damage, plan.governing),
        assumptions=damage_report.assumptions(case, source, damage),
        method=damage_report.method(source),
        warnings=[*warnings[0], *left_out, *warnings[1]],
        arrays=simulation_arrays(source, damage),
    )
    return _with_renewals(simulated, case, damage, plan, checks)


def _simulate(
    job: Maintenance, trucks: OneTruck | SiteTrucks, context: Context
) -> tuple[PassageDamage, dict[str, Any]]:
    """The damage, and the files written for a site's vehicles."""
    write_mesh(context, trucks.plans[0].modes)
    if isinstance(trucks, OneTruck):
        table = job.case.ensemble
        of_interval = table and table.precision and table.precision_of == "interval"
        return trucks.solve(context.map, job.plan_renewals if of_interval else None), {}
    write_traffic(job.case.traffic, trucks.site, context)
    runs = trucks.cross(context.map)
    return trucks.damage(runs), write_vehicles(trucks.fleet, runs[0], context)


def _code_checks(trucks: OneTruck | SiteTrucks, service: Service) -> tuple[dict[str, AashtoChecks], list[str]]:
    """By the detail's name, and why any is left out."""
    in_lane = service.trucks_in_life * (trucks.busiest_lane_share if isinstance(trucks, SiteTrucks) else 1.0)
    checks = {}
    try:
        for gauge in trucks.gauges:
            surface = influence_surface(trucks.bridge, trucks.plans[0].outputs[gauge.output])
            if in_lane and (found := aashto_checks(surface, gauge.detail, in_lane)):
                checks[gauge.name] = found
    except InputError as error:
        return {}, [f"AASHTO's fatigue checks are left out: {error.problem}."]
    return checks, []


def _with_renewals(
    passage: Result, case: Case, damage: PassageDamage, plan: Renewals, checks: dict[str, AashtoChecks]
) -> Result:
    """The whole result, from its part on the damage of a passage."""
    time, histories = renewal_report.beta_histories(plan)
    sections = [
        *passage.sections,
        renewal_report.pavement_section(case, plan),
        renewal_report.reliability_section(case, plan, time, histories),
        *([damage_report.check_section(checks, plan.interval)] if checks else []),
        *([renewal_report.cost_section(case, plan, plan.life_cycle)] if plan.life_cycle else []),
    ]
    return Result(
        report.answer(case, damage, plan),
        summary(case, damage, plan, checks) | passage.summary,
        [*report.headline(case, plan), *damage_report.check_facts(checks)],
        sections,
        [*passage.assumptions, *report.assumptions(case, plan)],
        [*passage.method, *report.method(case)],
        list(dict.fromkeys([*report.warnings(case, plan), *passage.warnings])),
        {**passage.arrays, **renewal_arrays(plan, time, histories)},
    )
