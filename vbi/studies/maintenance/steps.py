"""The study's steps: the damage of a passage, the decision, and the result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vbi.descriptions.bridge import bridge_facts
from vbi.descriptions.reliability import finite
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.io.schema.bridge import build_bridge
from vbi.io.schema.outputs import build_outputs
from vbi.results.display import q
from vbi.results.result import Fact, Result, Section
from vbi.structure.bridge import Bridge, Output
from vbi.studies.common.aashto_fatigue import AashtoChecks, aashto_checks, aashto_table
from vbi.studies.maintenance import decision_report, verdict
from vbi.studies.maintenance.assumptions import decision_facts, method, service_facts
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.economy import Economy
from vbi.studies.maintenance.estimates import Estimate
from vbi.studies.maintenance.evidence import Part, Source, damage_unit
from vbi.studies.maintenance.findings import Findings
from vbi.studies.maintenance.given import GivenDamage
from vbi.studies.maintenance.one_truck import OneTruck
from vbi.studies.maintenance.question import Question, pose
from vbi.studies.maintenance.site_trucks import SiteTrucks
from vbi.studies.maintenance.summary import decision_summary
from vbi.studies.maintenance.watches import Watch
from vbi.traffic.surfaces import influence_surface

_USUAL_YIELD = 250e6  # of the weakest structural steel
_INFINITE_LIFE = (
    "Fatigue I passes, and yet fatigue limits the interval. The code takes a detail whose ranges stay under the "
    "threshold never to crack. β counts those ranges too, since a few above it, from an overload or a rough road, let "
    "the small ones do damage. If none can ever pass the threshold, β is on the safe side."
)


@dataclass(frozen=True)
class Plan:
    question: Question
    source: Source
    bridge: Bridge | None = None
    outputs: tuple[Output, ...] = ()


def prepare(case: Case) -> Plan:
    case.set_aside_unused()
    if case.damage:
        given = GivenDamage(case, case.damage)
        return Plan(pose(case, given.trucks_per_year, given.esals_per_year), given)
    assert case.bridge
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    source: Source = (SiteTrucks if case.traffic.has_trucks else OneTruck)(case, bridge, outputs)
    return Plan(pose(case, source.trucks_per_year, source.esals_per_year), source, bridge, outputs)


def describe(plan: Plan) -> list[Fact]:
    details = Fact(
        "Details", ", ".join(f"{w.name} ({w.detail.curve.name})" for w in plan.source.watches if w.detail.curve)
    )
    return [
        *(bridge_facts(plan.bridge) if plan.bridge else ()),
        *plan.source.facts(),
        details,
        *service_facts(plan.question),
    ]


def run(plan: Plan, context: Context) -> Result:
    question, watches = plan.question, plan.source.watches
    evidence = plan.source.gather(question, context)
    findings = Findings(question, watches, evidence.estimates, evidence.today)
    economy = Economy(findings, question.costs) if question.costs else None
    part, (checks, left_out) = evidence.part(findings.governing), _code_checks(plan)
    damages = [_damage_summary(*each) for each in zip(watches, evidence.estimates, part.details, strict=True)]
    outputs = {
        watch.name: {
            "beta_at_life": finite(beta),
            "damage": damage,
            "aashto": checks[watch.name].summary() if watch.name in checks else None,
        }
        for watch, beta, damage in zip(watches, findings.beta_by_spot, damages, strict=True)
    }
    time, histories = decision_report.beta_histories(findings)
    sections = [
        *part.sections,
        decision_report.pavement_section(findings),
        decision_report.reliability_section(findings, time, histories),
    ]
    sections += [_check_section(checks, findings)] if checks else []
    sections += [decision_report.cost_section(findings, economy)] if economy else []
    warnings = [
        *verdict.warnings(findings),
        *_stress_warnings(watches, part),
        *left_out,
        *part.warnings,
    ]
    return Result(
        verdict.answer(findings, economy),
        {
            **decision_summary(findings, economy),
            "damage": damages[findings.governing],
            "outputs": outputs,
            **part.summary,
        },
        [*verdict.headline(findings, economy), *_check_facts(checks)],
        sections,
        [*part.assumptions, *decision_facts(question, watches)],
        [*part.method, *method(question)],
        list(dict.fromkeys(warnings)),
        part.arrays | decision_report.decision_arrays(findings, economy, time, histories),
    )


def _damage_summary(watch: Watch, estimate: Estimate, more: dict[str, Any]) -> dict[str, Any]:
    statistics = {key: getattr(estimate.damage, key) for key in ("mean", "cov", "profile_cov", "exponent")}
    return {"unit": damage_unit(watch) or "Miner", **statistics, "precision": estimate.precision, **more}


def _code_checks(plan: Plan) -> tuple[dict[str, AashtoChecks], list[str]]:
    """By the detail's name, and why any is left out."""
    service, checks = plan.question.service, {}
    trucks = plan.source.lane_share * float(service.trucks_between(np.array(0.0), np.array(service.life)))
    try:
        for watch in plan.source.watches:
            surface = plan.bridge and influence_surface(plan.bridge, plan.outputs[watch.output])
            if surface and trucks and (found := aashto_checks(surface, watch.detail, trucks)):
                checks[watch.name] = found
    except InputError as error:
        return {}, [f"AASHTO's fatigue checks are left out: {error.problem}."]
    return checks, []


def _check_section(checks: dict[str, AashtoChecks], findings: Findings) -> Section:
    passes = all(each.infinite_life.passes for each in checks.values())
    puzzling = passes and findings.interval.limit in ("fatigue", "none safe")
    return Section("Code checks", [aashto_table(checks), *[_INFINITE_LIFE] * puzzling])


def _check_facts(checks: dict[str, AashtoChecks]) -> Iterator[Fact]:
    for label, key in (("I", "infinite_life"), ("II", "finite_life")) if checks else ():
        worst = max(getattr(each, key).ratio for each in checks.values())
        yield Fact(
            f"AASHTO Fatigue {label}", f"{'passes' if worst <= 1 else 'fails'}, at {worst:.2f} of the resistance"
        )


def _stress_warnings(watches: Sequence[Watch], part: Part) -> Iterator[str]:
    for watch, detail in zip(watches, part.details, strict=True):
        yield from watch.warnings
        largest = max(detail.get("largest_range", [0.0]))
        if largest > _USUAL_YIELD and not watch.to_stress:
            yield (
                f"At {watch.name} the stress range reaches {q(largest, 'MPa')} on the worst road. The steel may yield, "
                "and neither the linear bridge nor the S-N curve then holds."
            )
        if "largest_range" in detail and largest <= watch.detail.cutoff:
            yield (
                f"At {watch.name} no range passes the cut-off of {q(watch.detail.cutoff, 'MPa')}; the largest is "
                f"{q(largest, 'MPa')}. Heavier trucks, or an error in the stress, could change that."
            )
