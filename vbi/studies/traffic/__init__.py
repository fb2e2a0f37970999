"""What does recorded or generated traffic do to the bridge?"""

from typing import Any

import numpy as np

from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions, bridge_facts, bridge_method
from vbi.descriptions.fatigue import curve_facts
from vbi.execution.context import Context
from vbi.results.display import q
from vbi.results.result import Array, Fact, Result
from vbi.structure.bridge import SI_UNITS
from vbi.structure.governing import ranked
from vbi.studies.common.fleet_report import SiteDynamics, site_dynamics
from vbi.studies.common.traffic import Site, write_traffic
from vbi.studies.common.traffic_facts import traffic_assumptions, traffic_facts, traffic_summary, traffic_warnings
from vbi.studies.traffic.census_report import census_section
from vbi.studies.traffic.effects_report import Summaries, extremes_section, fatigue_section
from vbi.studies.traffic.findings import Finding, find_all, output_summary
from vbi.studies.traffic.plan import Case, Plan, prepare
from vbi.traffic.census import WEIGHT_BIN

__all__ = ["Case", "describe", "prepare", "run"]

_STATIC = SiteDynamics("", {}, {}, [], [], [], [], [], {})
_HEADLINE_OUTPUTS = 6
_VERY_LONG_LIFE = 1000
_EXACT = (
    "Static effects are exact for the influence lines. They are evaluated whenever an axle passes a breakpoint of its "
    "line, on both sides of each jump, and at every stationary point between; there is no time step."
)
_COUNTING = {
    True: "The stream is rainflow-counted as one history, without bins, and closed at its end as if it repeated.",
    False: "Each event is rainflow-counted as a closed loop, without bins.",
}
_LIFE = (
    "The life is the time in which Miner's sum on the S-N curve reaches one, with no partial factor, from today's "
    "traffic onward. Growth adds trucks and leaves their weights alone. Damage done in the past is not included."
)


def describe(plan: Plan) -> list[Fact]:
    return [*bridge_facts(plan.site.bridge), *traffic_facts(plan.site), *(plan.fleet.facts() if plan.fleet else [])]


def run(plan: Plan, context: Context) -> Result:
    site = plan.site
    findings = find_all(plan, context.map)
    dynamics = _STATIC
    if plan.fleet:
        static = {each.output.name: output_summary(site, each, {}) for each in findings}
        dynamics = site_dynamics(plan.fleet, context, plan.damage, _ranking(findings, static)[0].output.name)
    write_traffic(site, context)
    traffic = traffic_summary(site)
    outputs = {f.output.name: output_summary(site, f, dynamics.outputs.get(f.output.name, {})) for f in findings}
    ranking = _ranking(findings, outputs)
    governing = ranking[0].output.name
    life, rated = outputs[governing]["life_years"], outputs[governing]["damage_per_year"] is not None
    peak = _peak_sentence(plan, _by_peak(findings, outputs)[0], outputs)
    sentences = [_life_sentence(plan, governing, outputs) if rated else "", peak, dynamics.sentence]
    return Result(
        answer=" ".join(filter(None, sentences)),
        summary={
            "traffic": traffic,
            "outputs": outputs,
            "governing": governing,
            "life_years": life,
            **dynamics.summary,
        },
        headline=[*_headline(site, ranking, outputs), *dynamics.headline],
        sections=[
            extremes_section(site, findings, ranking, outputs),
            fatigue_section(site, findings, outputs),
            *dynamics.sections,
            census_section(site.intake, traffic),
        ],
        assumptions=[*_assumptions(plan, findings), *dynamics.assumptions],
        method=[
            bridge_method(site.bridge),
            _EXACT,
            _COUNTING[site.arrangement == "stream"],
            *([_LIFE] if rated else []),
            *dynamics.method,
        ],
        warnings=list(dict.fromkeys([*_warnings(plan, findings), *dynamics.warnings])),
        arrays=_arrays(site, findings) | dynamics.arrays,
    )


def _by_peak(findings: list[Finding], outputs: Summaries) -> list[Finding]:
    """From the largest bias, or without a design load from the largest effect."""
    order = ranked([each.output for each in findings], [outputs[each.output.name][each.side] for each in findings])
    return sorted((findings[index] for index in order), key=lambda each: -(outputs[each.output.name].get("bias") or 0))


def _ranking(findings: list[Finding], outputs: Summaries) -> list[Finding]:
    """The most damaged output, if any has a life, and then the others by their peaks."""
    by_peak = _by_peak(findings, outputs)
    rated = [each for each in by_peak if outputs[each.output.name]["damage_per_year"] is not None]
    worst = max(rated, key=lambda f: (outputs[f.output.name]["damage_per_year"], f.cycles.max_range), default=None)
    return sorted(by_peak, key=lambda each: each is not worst)


def _life_sentence(plan: Plan, governing: str, outputs: Summaries) -> str:
    assert plan.detail and plan.detail.curve
    site, summary, curve = plan.site, outputs[governing], plan.detail.curve.name
    volume = f"{q(site.adtt or 0.0)} trucks a day" + (
        f" and a growth of {q(site.growth, '%', 2)} a year" if site.growth else ""
    )
    if not summary["damage_per_year"]:
        return f"These vehicles do no fatigue damage on {curve}: none of their stress ranges is above the cut-off."
    if summary["life_years"] is None:
        return f"At {volume}, the damage at “{governing}” never adds up to failure on {curve}."
    life = (
        f"over {_VERY_LONG_LIFE} years"
        if summary["life_years"] > _VERY_LONG_LIFE
        else q(summary["life_years"], "years")
    )
    basis = " with no dynamic factor" if _is_static(plan.case) else ""
    return f"At {volume}, the fatigue life{basis} is {life} on {curve}, and “{governing}” governs."


def _is_static(case: Case) -> bool:
    traffic = case.traffic
    return traffic.impact is None and not traffic.dynamic and not (traffic.mix and traffic.mix.includes_impact)


def _peak_sentence(plan: Plan, finding: Finding, outputs: Summaries) -> str:
    summary, intake = outputs[finding.output.name], plan.site.intake
    period = f" over {q(intake.days, 'days')}" if intake.days and intake.days > 1 else ""
    peak = q(summary[finding.side], SHOWN_UNITS[finding.output.effect], 4)
    sentence = (
        f"Under {intake.kept} vehicles{period}, the {finding.output.effect} “{finding.output.name}” reaches {peak}"
    )
    if summary.get("bias") and plan.design_load:
        sentence += f", which is {summary['bias']:.2f} times the effect of {plan.design_load.name}"
    return sentence + "."


def _headline(site: Site, ranking: list[Finding], outputs: Summaries) -> list[Fact]:
    facts = [Fact("Vehicles kept", site.intake.kept), Fact("Trucks a day", site.adtt)]
    for finding in ranking[:_HEADLINE_OUTPUTS]:
        name, summary = finding.output.name, outputs[finding.output.name]
        facts.append(Fact(f"{name}: peak", summary[finding.side], SHOWN_UNITS[finding.output.effect]))
        if finding.design:
            facts.append(Fact(f"{name}: bias", summary["bias"], digits=3))
        if summary["damage_per_year"] is not None:
            facts.append(Fact(f"{name}: fatigue life", summary["life_years"] or "not reached", "years", 3))
    return facts


def _assumptions(plan: Plan, findings: list[Finding]) -> list[Fact]:
    facts = [*bridge_assumptions(plan.site.bridge), *traffic_assumptions(plan.site)]
    facts.append(Fact("Length of a block", plan.case.block, "days"))
    if any(finding.aashto for finding in findings):
        facts.append(Fact("Design life in AASHTO's checks", plan.case.target.life or 75.0, "years"))
    if load := plan.design_load:
        facts.append(Fact("Design load", load.name + (f", times {load.factor:g}" if load.factor != 1 else "")))
        facts.append(Fact("Dynamic factor on its axles", load.axle_allowance))
    return [*facts, *(curve_facts(plan.detail) if plan.detail else [])]


def _warnings(plan: Plan, findings: list[Finding]) -> list[str]:
    site, case = plan.site, plan.case
    found = [*site.bridge.warnings(site.outputs, dynamic=bool(plan.fleet)), *traffic_warnings(site)]
    found += [warning for finding in findings if finding.design for warning in finding.design.warnings]
    if plan.fleet:
        return [*found, *plan.fleet.roads[0].notes]
    if plan.detail and plan.detail.curve and _is_static(case):
        found.append("The life is for static effects, and so likely too long. Set traffic.impact or traffic.dynamic.")
    return found


def _arrays(site: Site, findings: list[Finding]) -> dict[str, Array]:
    census = site.census
    days = sorted(census.daily)
    arrays: dict[str, Any] = {
        "traffic/day": Array(np.array(days, np.int64), "day since 1970"),
        "traffic/trucks_on_day": Array(np.array([census.daily[day] for day in days], np.int64), "1"),
        "traffic/weight_edges": Array(np.arange(len(census.weights) + 1) * WEIGHT_BIN, "N"),
        "traffic/vehicles_by_weight": Array(census.weights, "1"),
        "traffic/block_start": Array(findings[0].blocks.arrays()[0], "s since 1970"),
    }
    for finding in findings:
        path, unit = f"outputs/{finding.output.name}", SI_UNITS[finding.output.effect]
        _, high, low = finding.blocks.arrays()
        edges, counts, _ = finding.cycles.spectrum()
        arrays |= {f"{path}/block_max": Array(high, unit), f"{path}/block_min": Array(low, unit)}
        arrays |= {f"{path}/range_edges": Array(edges, unit), f"{path}/cycles": Array(counts, "1")}
    return arrays
