"""How large is the dynamic allowance, beside the codes' values?"""

from dataclasses import replace

from vbi.descriptions.bridge import bridge_assumptions, bridge_facts, bridge_method, bridge_summary
from vbi.descriptions.fatigue import curve_facts
from vbi.descriptions.road import road_facts, road_iri, surface_facts, unmet_bumps
from vbi.descriptions.solver import SOLVER_METHOD, lift_off_warnings, solver_facts, solver_summary
from vbi.descriptions.vehicle import vehicle_assumptions, vehicle_facts, vehicle_summary
from vbi.dynamics.ensemble import run_ensemble
from vbi.dynamics.passages import Passages
from vbi.execution.context import Context
from vbi.results.display import q
from vbi.results.result import Array, Fact, Result
from vbi.studies.impact import evidence, verdict
from vbi.studies.impact.factors import CycleDamage, Finding, RoughnessCurve, StaticDamage, factors_of
from vbi.studies.impact.plan import Case, Plan, prepare
from vbi.studies.impact.summary import code_summary, output_summary

__all__ = ["Case", "describe", "prepare", "run"]

_METHOD = (
    "The peak factor is the dynamic peak over the static one, less one, on the side of the larger static effect; it "
    "may be negative. The fatigue-equivalent factor is the increment on the static rainflow cycles that does the same "
    "damage as the crossings do on average. Every speed has the same weight.",
    "An allowance for peaks holds if the 95th percentile of the peak factor does not exceed it, and one for fatigue "
    "if the fatigue-equivalent factor does not. That is this study's test, not a code's. Codes calibrate their "
    "allowance with their own load model and load factors, and heavier or several trucks have smaller factors.",
    "The IRI at which a factor reaches an allowance is interpolated linearly between random roads, and never "
    "extrapolated. Confidence intervals cover the sampling of the profiles alone, not the error of the models.",
)


def describe(plan: Plan) -> list[Fact]:
    return [
        *bridge_facts(plan.bridge),
        *vehicle_facts(plan.vehicle),
        *_ensemble_facts(plan),
        *solver_facts(plan.ensemble.chosen),
    ]


def run(plan: Plan, context: Context) -> Result:
    ensemble, roads = plan.ensemble, plan.ensemble.roads[: plan.asked]
    damage = CycleDamage(tuple(subject.curve for subject in plan.subjects))
    passages = run_ensemble(ensemble, damage, context.map, [range(count) for count in plan.profiles])
    iris = [road_iri(road) for road in ensemble.roads]
    findings = [_finding(plan, index, passages, iris) for index in range(len(plan.subjects))]
    governing = findings[plan.governing]
    lifted = [float(on_road.lifted.mean()) for on_road in passages[: plan.asked]]
    labels = [
        {"name": road.name, "iri": iri, "lift_off": share}
        for road, iri, share in zip(roads, iris, lifted, strict=False)
    ]
    summary = {
        "governing": governing.subject.output.name,
        **code_summary(governing.subject),
        "outputs": {f.subject.output.name: output_summary(f, labels, list(ensemble.speeds)) for f in findings},
        "crossings": plan.crossings,
        "sweep": {"crossings": plan.sweep_crossings, "iri": governing.curve.iri},
        "bridge": bridge_summary(plan.bridge, ensemble.modes),
        "vehicle": vehicle_summary(plan.vehicle),
        "solver": solver_summary(ensemble.chosen),
    }
    warnings = [
        *verdict.reservations(plan, findings),
        *plan.warnings,
        *lift_off_warnings(ensemble.chosen, {road.name: share for road, share in zip(roads, lifted, strict=True)}),
        *ensemble.warnings,
        *plan.bridge.warnings(ensemble.outputs),
        *plan.vehicle.warnings,
        *(note for road in roads for note in (*road.notes, *unmet_bumps(road, ensemble.events))),
    ]
    return Result(
        verdict.answer(plan, governing),
        summary,
        headline=_headline(plan, governing),
        sections=evidence.sections(plan, findings, iris[: plan.asked], lifted),
        assumptions=_assumptions(plan),
        method=[*_METHOD, bridge_method(plan.bridge), SOLVER_METHOD],
        warnings=list(dict.fromkeys(warnings)),
        arrays=_arrays(plan, findings),
    )


def _finding(plan: Plan, index: int, passages: list[Passages], iris: list[float | None]) -> Finding:
    subject = plan.subjects[index]
    static = StaticDamage.of(subject)
    factors = [
        factors_of(subject, static, on_road, index, road.spectrum is not None)
        for road, on_road in zip(plan.ensemble.roads, passages, strict=True)
    ]
    by_iri = {iris[road] or 0.0: factors[road] for road, on_curve in enumerate(plan.on_curve) if on_curve}
    return Finding(subject, factors[: plan.asked], RoughnessCurve.through(by_iri))


def _headline(plan: Plan, governing: Finding) -> list[Fact]:
    facts = [Fact("Governing output", governing.subject.output.name)]
    for road, factors in zip(plan.ensemble.roads, governing.roads, strict=False):
        peak, fatigue = factors.pooled["peak"], factors.pooled["fatigue"]
        text = f"mean {peak.mean:.3f}, 95th percentile {peak.p95:.3f}, fatigue-equivalent {fatigue.mean:.3f}"
        facts.append(Fact(f"Road {road.name}", text))
    for allowance in verdict.leading_allowances(plan):
        title, (iri, _) = allowance.provision.title, governing.curve.reach(allowance, verdict.judged_by(allowance))
        facts += [Fact(title, allowance.value, digits=3), Fact(f"IRI at which {title} is reached", iri, "m/km", 2)]
    return [*facts, Fact("Crossings", plan.crossings + plan.sweep_crossings)]


def _ensemble_facts(plan: Plan) -> list[Fact]:
    return [
        Fact("Roads", ", ".join(road.name for road in plan.ensemble.roads[: plan.asked])),
        Fact("Speeds", ", ".join(q(speed, "km/h") for speed in plan.ensemble.speeds)),
        Fact("Profiles for each speed and random road", max(plan.profiles)),
        Fact("Crossings", plan.crossings),
        Fact("Further crossings, for the curve against roughness", plan.sweep_crossings),
    ]


def _assumptions(plan: Plan) -> list[Fact]:
    facts = [*bridge_assumptions(plan.bridge), *vehicle_assumptions(plan.vehicle)]
    if plan.bridge.edges:
        facts.append(Fact("Vehicle's center line, y", plan.y, "m"))
    facts += _ensemble_facts(plan)
    shared = [road for road, on_curve in zip(plan.ensemble.roads, plan.on_curve, strict=True) if on_curve]
    facts += surface_facts(max(shared, key=lambda road: road.level))
    for road, on_curve in zip(plan.ensemble.roads, plan.on_curve, strict=True):
        if not on_curve:
            facts += [replace(fact, label=f"{road.name}: {fact.label}") for fact in road_facts(road)[1:]]
    return [*facts, *curve_facts(plan.detail), *solver_facts(plan.ensemble.chosen)]


def _arrays(plan: Plan, findings: list[Finding]) -> dict[str, Array]:
    """Each crossing's factors, by profile and speed. Roads count from 1, in the case's order."""
    arrays = {"speeds": Array(plan.ensemble.speeds, "m/s")}
    for finding in findings:
        for number, factors in enumerate(finding.roads, 1):
            for measure, samples in factors.samples.items():
                arrays[f"outputs/{finding.subject.output.name}/road {number}/{measure}"] = Array(samples, "1")
    return arrays
