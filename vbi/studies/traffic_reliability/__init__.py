"""How reliable is this girder in bending, under today's traffic and that of the decades to come?"""

from typing import Any

from vbi.descriptions.bridge import bridge_assumptions, bridge_facts, describe_output, distribution_facts
from vbi.descriptions.reliability import distribution_summary
from vbi.execution.context import Context
from vbi.results.result import Array, Fact, Result
from vbi.studies.common.tails import period_name
from vbi.studies.common.traffic import write_traffic
from vbi.studies.common.traffic_facts import traffic_assumptions, traffic_facts, traffic_warnings
from vbi.studies.traffic_reliability.case import CODES, Case
from vbi.studies.traffic_reliability.evidence import sections
from vbi.studies.traffic_reliability.model import HIGHEST_BETA, ClassMoment
from vbi.studies.traffic_reliability.outcomes import (
    Outcome,
    Period,
    assess_period,
    capacities,
    deciding_period,
    judged,
    resistance_beta,
)
from vbi.studies.traffic_reliability.plan import CURB_CLEARANCE, TRACK, Plan, class_moments, prepare

__all__ = ["Case", "describe", "prepare", "run"]
_LONGEST_FOR_ONE_TRUCK = 40.0
_METHOD = (
    "Each class's heaviest truck of a period is read from its line on normal probability paper (Nowak, 1999), with the "
    "line's slope as its deviation. The analysis error and the dynamic increment widen it by Eq. 11 to 13 of Oliveira "
    "(2023), and normal dead loads are added. β comes from numerical integration, and has no sampling error.",
    "A line reads low on a tail that is heavier than a normal one. So a class with records takes the larger of its "
    'line and of what the study "extreme-traffic" extrapolates from them.',
    "Against a code's moment, the capacity is that moment itself, with no scatter, resistance factor or reserve. Such "
    "a β judges the code's load against this traffic. A girder designed to the code is stronger: give its `resistance` "
    "to judge the girder.",
    "A period's target follows from the annual one by Φ(βₙ) = Φ(β₁)ⁿ.",
)


def describe(plan: Plan) -> list[Fact]:
    return [*(bridge_facts(plan.surface.bridge) if plan.surface else []), *_load_facts(plan)]


def _load_facts(plan: Plan) -> list[Fact]:
    facts = [Fact("Sense of bending", plan.sense)]
    facts += [Fact(f"Dead moment, {stage}", moment, "kN·m") for stage, moment in plan.dead.items()]
    facts += [Fact(f"Live moment, {CODES[name].title}", each.live, "kN·m") for name, each in plan.codes.items()]
    facts += [Fact(f"Nominal capacity: {each.label}", each.nominal, "kN·m") for each in capacities(plan).values()]
    facts += [Fact(f"Moment per unit weight, {each.tail.name}", each.unit_moment, "m", 3) for each in plan.given]
    facts += distribution_facts(plan.surface) if plan.surface else []
    return facts + (traffic_facts(plan.site) if plan.site else [])


def run(plan: Plan, context: Context) -> Result:
    if plan.site:
        write_traffic(plan.site, context)
    other = plan.turned if plan.turned and plan.turned.resistance else None
    classes, *others = class_moments([plan, other] if other else [plan], context.map)
    turned = {years: resistance_beta(other, others[0], years) for years in plan.case.periods} if other else {}
    periods = [assess_period(plan, classes, years) for years in plan.case.periods]
    last, against = deciding_period(plan, periods, turned), capacities(plan)
    headline = [Fact(f"Target β, {period_name(last.years)}", last.target, digits=3)]
    if other:
        headline.append(Fact(f"β: Own resistance, in {other.sense}", turned[last.years], digits=3))
    for key, each in against.items():
        if each.ultimate:
            headline.append(Fact(f"β: {each.label}", last.governing.beta[key], digits=3))
            headline.append(Fact(f"β: {each.label}, by Oliveira's model", last.by_share.beta[key], digits=3))
    arrays = {}
    for period in periods:
        edges, density = period.histogram
        arrays[f"histograms/{period_name(period.years)}/edges"] = Array(edges, "N*m")
        arrays[f"histograms/{period_name(period.years)}/density"] = Array(density, "1/(N*m)")
    return Result(
        _in_both_senses(plan, last, turned.get(last.years)),
        _summary(plan, classes, periods, turned),
        headline,
        sections(plan, classes, periods),
        _assumptions(plan),
        _METHOD,
        _warnings(plan, periods, turned),
        arrays,
    )


def _in_both_senses(plan: Plan, period: Period, turned: float | None) -> str:
    """`turned` is β in the other sense, if that was assessed."""
    answer = _answer(plan, period)
    if plan.turned is None:
        return answer
    if turned is None:
        return f"{answer} That is for {plan.sense} alone, and the live load also causes {plan.turned.sense}."
    if turned >= period.governing.beta["resistance"]:
        return f"{answer} In {plan.turned.sense}, which the live load may also cause, β is {turned:.2f}."
    verdict = f", {'which meets' if turned >= period.target else 'short of'} the target of {period.target:.2f}"
    return (
        f"The live load reverses the moment, and {plan.turned.sense} governs. "
        f"{f'Over {period_name(period.years)}' if period.years else 'Under one truck'}, β is {turned:.2f} against the "
        f"girder's own resistance{verdict * bool(period.years)}. In {plan.sense}, which the tables describe, it is "
        f"{period.governing.beta['resistance']:.2f}."
    )


def _answer(plan: Plan, period: Period) -> str:
    names = judged(plan)

    def listed(outcome: Outcome, named: bool) -> str:
        bounds = {HIGHEST_BETA: "at least ", -HIGHEST_BETA: "at most "}
        parts = [
            f"{bounds.get(outcome.beta[key], '')}{outcome.beta[key]:.2f}" + f" against {name}" * named
            for key, name in names.items()
        ]
        return " and ".join(parts)

    met = [period.governing.beta[key] >= period.target for key in names]
    verdict = "which meets" if all(met) else "not all of which meet" if any(met) else "short of"
    if not period.years:
        return f"Under one truck of today's traffic, β is {listed(period.by_share, True)}. A span of years gives less."
    answer = (
        f"Over {period_name(period.years)}, β is {listed(period.governing, True)}, {verdict} the target of "
        f"{period.target:.2f}. Oliveira's model, which counts the heaviest truck of one class only, gives "
        f"{listed(period.by_share, False)}."
    )
    return answer if plan.resistance else answer + " This judges the codes' loads, not a built girder's strength."


def _summary(
    plan: Plan, classes: list[ClassMoment], periods: list[Period], turned: dict[float, float]
) -> dict[str, Any]:
    later = [period.years for period in periods if period.years]
    return {
        "sense": plan.sense,
        "dead": plan.dead,
        "design_moments": {name: each.live for name, each in plan.codes.items()},
        "capacities": {key: each.nominal for key, each in capacities(plan).items()},
        "capacity_losses": plan.case.capacity_losses,
        "classes": [
            {
                "name": each.tail.name,
                "unit_moment": each.unit_moment,
                "moments": [each.today.mean] * (len(periods) - len(later)) + list(map(each.largest, later)),
            }
            for each in classes
        ],
        "periods": [
            {
                "years": period.years,
                "target_beta": period.target,
                "beta_reversed": turned.get(period.years),
                **_outcome_summary(plan, period.drawn),
                "best_fit": period.fits[0].distribution.name,
                "fits": [
                    distribution_summary(fit.distribution) | {"log_likelihood": fit.log_likelihood}
                    for fit in period.fits
                ],
                "by_share": _outcome_summary(plan, period.by_share),
                "all_classes": period.all_classes and _outcome_summary(plan, period.all_classes),
            }
            for period in periods
        ],
    }


def _outcome_summary(plan: Plan, outcome: Outcome) -> dict[str, Any]:
    mean, std = outcome.demand.moments
    return {
        "mean": mean,
        "std": std,
        "beta": outcome.beta,
        "ratio": {key: mean / each.nominal for key, each in capacities(plan).items()},
        "exceedance": outcome.exceedance,
        "beta_gain": {name: outcome.beta[f"{name}_factored"] - outcome.beta[name] for name in plan.codes},
        "beta_after_loss": outcome.beta_after_loss,
    }


def _assumptions(plan: Plan) -> list[Fact]:
    case, surface = plan.case, plan.surface
    facts = [*_load_facts(plan), Fact("Lane load's moment around each truck", case.lane_moment, "kN·m")]
    facts += [
        Fact(key.replace("_", " ").capitalize().replace(" cov", " CoV"), value) for key, value in plan.uncertainty
    ]
    if case.resistance:
        facts += [Fact("Resistance bias", case.resistance.bias), Fact("Resistance CoV, lognormal", case.resistance.cov)]
    facts += [Fact("Target β for one year", case.annual_target_beta), Fact("Samples in each fit", case.samples)]
    if surface:
        facts += [Fact("Effect", describe_output(surface.output)), *bridge_assumptions(surface.bridge)]
        if not surface.bridge.edges:
            facts.append(Fact("The girder's share of the beam's live moments", case.distribution_factor))
        elif not plan.site:
            place = f"alone, where it is worst, on a {TRACK} m track and {CURB_CLEARANCE} m or more from a curb"
            facts.append(Fact("Each truck stands", place))
    if plan.site:
        facts += [*traffic_assumptions(plan.site), Fact("Share of the moments in a tail", case.tail, "%")]
    if plan.impact_included:
        facts.append(Fact("The mix's loads", "hold a dynamic increment of their own"))
    return list(dict.fromkeys(facts))


def _warnings(plan: Plan, periods: list[Period], turned: dict[float, float]) -> list[str]:
    warnings = [*plan.warnings, *(traffic_warnings(plan.site) if plan.site else ())]
    if plan.turned and not plan.turned.resistance:
        warnings.append(
            f"The live load also puts the girder in {plan.turned.sense}, which is not assessed. That takes a "
            "[section], and the trucks' moments from the bridge."
        )
    if turned and any(turned[period.years] < period.governing.beta["resistance"] for period in periods):
        warnings.append(f"The tables and each period's `beta` are for {plan.sense}. `beta_reversed` is lower.")
    if plan.site and (len(plan.site.census.lanes) == 1 or plan.site.arrangement == "alone"):
        warnings.append("No trucks stand side by side in this traffic. Where they can, the moment is larger.")
    if not plan.site and plan.surface and plan.surface.bridge.length > _LONGEST_FOR_ONE_TRUCK:
        warnings.append(
            "Each truck crosses alone, but several fit on a bridge this long. Give `traffic` to let them meet."
        )
    if not plan.site and not plan.case.lane_moment:
        warnings.append("Each truck has the bridge to itself. Give `lane_moment` for the traffic around and beside it.")
    if plan.impact_included and plan.uncertainty.impact:
        warnings.append("The mix's loads already hold a dynamic allowance, and uncertainty.impact adds another.")
    if "total" in plan.dead:
        warnings.append("The dead moment is one total, so its pavement is taken to vary as little as the structure.")
    outcomes = [outcome for period in periods for outcome in (period.by_share, period.governing)]
    if any(abs(beta) >= HIGHEST_BETA for outcome in outcomes for beta in outcome.beta.values()):
        warnings.append(f"A β of ±{HIGHEST_BETA:g} stands for that value or beyond.")
    return list(dict.fromkeys(warnings))
