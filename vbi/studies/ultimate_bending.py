"""How reliable is a concrete girder at the ultimate state in bending?

After Avila and Real (2022): g = θr·Mr − θs·(Mg + Mq), by FORM and importance sampling.
"""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from vbi.arrays import Floats
from vbi.codes.nbr_6118.concrete import stress_block
from vbi.concrete.section import Values
from vbi.concrete.ultimate import StressBlock, UltimateState, ultimate_state
from vbi.descriptions.reliability import assessment_summary, assessment_table, importance_chart
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.io.schema.base import Number
from vbi.io.schema.variables import Method
from vbi.reliability.assessment import Assessment, assess
from vbi.reliability.joint import Joint
from vbi.reliability.periods import beta_over
from vbi.results.display import q
from vbi.results.result import Array, Block, Fact, Result, Section
from vbi.studies.common.concrete import REVERSAL_ROOM, Member, strength_warnings
from vbi.studies.common.concrete_report import (
    index_text,
    section_chart,
    section_facts,
    section_summary,
    section_table,
    verdict,
)
from vbi.studies.common.concrete_scatter import Factor, choose_factors, factors_table, joint
from vbi.studies.common.girder_case import (
    LiveMoment,
    MomentCase,
    Situation,
    design_moment,
    lifetime_moment,
    reversal_warnings,
    situate_in_bending,
)
from vbi.studies.common.tails import period_name

_TABLE_5 = "Avila and Real (2022), Table 5"
VARIABLES = {
    "resistance_model": Factor("normal", 1.044, 0.092, _TABLE_5),
    "load_model": Factor("lognormal", 1.0, 0.10, _TABLE_5),
    "permanent_load": Factor("normal", 1.06, 0.12, _TABLE_5),
    "live_load": Factor("gumbel", 1.0, 0.18, f"assumed, as in {_TABLE_5}"),
    "concrete_strength": Factor("normal", 1.22, 0.15, _TABLE_5),
    "slab_strength": Factor("normal", 1.22, 0.15, _TABLE_5),
    "tendon_strength": Factor("normal", 1.07, 0.015, _TABLE_5),
    "tendon_area": Factor("lognormal", 1.03, 0.01, _TABLE_5),
    "tendon_depth": Factor("normal", 1.0, source=_TABLE_5, std=0.01),
    "bar_strength": Factor("lognormal", 1.10, 0.06, "assumed"),
    "bar_area": Factor("lognormal", 1.0, 0.02, "assumed"),
    "bar_depth": Factor("normal", 1.0, source="assumed, as for tendons", std=0.01),
}
_WEAKEST_CREDIBLE_CONCRETE = 0.4  # of its characteristic strength


class Case(MomentCase):
    target_beta: Number | None = Field(
        None, gt=0, le=10, description="The index to reach. By default fib's 3.8 over 50 years, converted to `years`."
    )
    method: Method = Field(default_factory=Method, description="How FORM is checked by sampling.")

    @property
    def target(self) -> float:
        return self.target_beta or round(beta_over(3.8, self.years / 50), 2)


@dataclass(frozen=True)
class Plan:
    case: Case
    situation: Situation
    factors: dict[str, Factor]
    variables: Joint
    block: StressBlock
    design: LiveMoment | None


@dataclass(frozen=True)
class BendingMargin:
    """Avila and Real's Eq. 8, with every moment taken in the direction in which the girder bends."""

    member: Member
    block: StressBlock
    live: float
    names: tuple[str, ...]

    def __call__(self, x: Floats) -> Floats:
        factors = dict(zip(self.names, x, strict=True))

        def factor(name: str) -> Values:
            return factors.get(name, 1.0)

        resistance = ultimate_state(self.member.varied(factors).facing, self.block).moment
        load = factor("permanent_load") * self.member.permanent("moment") + factor("live_load") * self.live
        return np.asarray(factor("resistance_model") * resistance - factor("load_model") * self.member.sign * load)


def prepare(case: Case) -> Plan:
    case.exactly_one("design_moment", "design_load", "traffic_moment", "traffic")
    situation = situate_in_bending(case)
    design, member = design_moment(case, situation), situation.member
    live_load = case.variables.get("live_load")
    if design and (live_load is None or live_load.bias is None):
        raise InputError(
            "a design moment needs its bias: the mean of the largest moment in the girder's life, over it",
            "Avila and Real take 0.619 for TB-450 and 0.531 for LM1, on one 27 m span. With traffic, none is needed",
            key="variables.live_load.bias",
        )
    if case.target_beta and not case.traffic:
        case.set_aside("years", because="the live moment and the target are both given")
    plan = _plan(case, situation, design)
    if not ultimate_state(member.facing, plan.block).moment > 0:
        problem = f"the section has no strength in {member.bending}"
        raise InputError(problem, "Check the steel's depth and area, and the sign of the moments", key="section")
    return plan


def _plan(case: Case, situation: Situation, design: LiveMoment | None) -> Plan:
    block = stress_block(float(situation.member.facing.bands[0].concrete.strength))
    factors = choose_factors(situation.member, VARIABLES, case.variables)
    return Plan(case, situation, factors, joint(factors), block, design)


def describe(plan: Plan) -> list[Fact]:
    nominal = ultimate_state(plan.situation.member.facing, plan.block)
    return [
        *section_facts(plan.situation.member),
        Fact("Nominal ultimate moment", float(nominal.moment), "kN·m"),
        *plan.situation.facts(),
        Fact("Random variables", len(plan.variables)),
    ]


def run(plan: Plan, context: Context) -> Result:
    case, situation = plan.case, plan.situation
    moments = plan.design or lifetime_moment(case, situation, context)
    plans = [plan]
    if case.bending is None and moments.reverses(situation.member, REVERSAL_ROOM):
        plans.append(_plan(case, replace(situation, member=situation.member.turned()), plan.design))
    (plan, live, found), *others = sorted((_assess(each, moments, context) for each in plans), key=lambda t: t[2].beta)
    member = plan.situation.member
    reversal = [
        f"The live load can bend the section both ways. The answer is for {member.bending}, which governs; in "
        f"{member.turned().bending} it has {index_text(other)}."
        for *_, other in others
    ] or reversal_warnings(member, moments)
    nominal = ultimate_state(member.facing, plan.block)
    capacity, permanent = member.sign * float(nominal.moment), float(member.permanent("moment"))
    summary = {
        "beta": found.beta,
        "pf": found.pf,
        "target_beta": case.target,
        "meets_target": found.beta >= case.target,
        **assessment_summary(found),
        "ultimate_moment": capacity,
        "neutral_axis": float(nominal.neutral_axis),
        "permanent_moment": permanent,
        "live_moment": live,
        "section": section_summary(member),
    }
    headline = [
        Fact("β", found.beta, digits=3),
        Fact("β by FORM", found.form.beta if found.form.converged else None, digits=3),
        Fact(f"Target β, {period_name(case.years)}", case.target, digits=3),
        Fact("Probability of failure", found.pf, digits=2),
        Fact("Nominal ultimate moment", capacity, "kN·m"),
        Fact("Permanent moment", permanent, "kN·m"),
        Fact("Nominal live moment", live, "kN·m"),
    ]
    evidence: list[Block] = [assessment_table(found), *([importance_chart(found.form)] if found.form.converged else [])]
    load = q(permanent + live, "kN·m")
    reserve = f"Its nominal strength is {q(capacity, 'kN·m')}, against {load} of unfactored load."
    if member.sign * (permanent + live) < 0:
        reserve = f"That is in {member.bending}, which only scatter brings about: the unfactored loads leave {load}."
    return Result(
        f"In ultimate bending the girder has {index_text(found)}, which {verdict(found.beta, case.target)}. {reserve}",
        summary,
        headline,
        [
            Section("Reliability", [*evidence, factors_table(plan.factors)]),
            Section("The girder", [section_chart(member, float(nominal.neutral_axis)), section_table(member)]),
        ],
        [*section_facts(member), *moments.facts, *plan.situation.assumptions(), *_block_facts(plan.block)],
        _METHOD,
        [*plan.situation.warnings, *moments.warnings, *reversal, *found.warnings, *_doubts(member, nominal, found)],
        {"steel_stresses": Array(np.array(nominal.stresses), "Pa")},
    )


def _assess(plan: Plan, moments: LiveMoment, context: Context) -> tuple[Plan, float, Assessment]:
    """The plan, its live moment and its reliability."""
    case, member = plan.case, plan.situation.member
    live = moments.low if member.hogging else moments.high
    margin = BendingMargin(member, plan.block, live, plan.variables.names)
    return plan, live, assess(margin, plan.variables, **case.method.options(), seed=case.seed, map=context.map)


def _block_facts(block: StressBlock) -> list[Fact]:
    return [
        Fact("Stress block: stress over strength", block.stress),
        Fact("Stress block: depth over the neutral axis's", block.depth),
        Fact("Crushing strain", block.strain),
    ]


def _doubts(member: Member, nominal: UltimateState, found: Assessment) -> list[str]:
    doubts = strength_warnings(member.table)
    layer, stress = max(zip(member.facing.steel, nominal.stresses, strict=True), key=lambda pair: float(pair[0].depth))
    if stress < layer.yield_strength:
        doubts.append(
            "The concrete crushes before the outermost steel yields. Such a failure gives no warning, so it calls for "
            "a higher target, and the default model error was not measured on it."
        )
    point = found.form.design_point if found.form.converged else {}
    if point.get("concrete_strength", 1.0) < _WEAKEST_CREDIBLE_CONCRETE:
        doubts.append(
            f"The likeliest failure has concrete at {point['concrete_strength']:.0%} of its characteristic strength, "
            'far out in the tail of its law. Compare with variables.concrete_strength.distribution = "lognormal".'
        )
    return doubts


_METHOD = (
    "The limit state is Avila and Real's (2022) Eq. 8: the ultimate moment and the sum of the permanent and the live "
    "moment, each times its model error. No partial factor enters.",
    "The ultimate moment follows from strain compatibility, with NBR 6118:2014's rectangular stress block on each "
    "concrete's own strength. Bars and tendons are bonded, and carry no more than their yield strength. A strand "
    "with a tensile strength hardens in a straight line up to it, and breaks at a strain of 3.5%.",
    "FORM gives the design point and the importance of each variable. Sampling checks it, and gives the headline β.",
    "One section is assessed, in bending alone. β holds for the period over which the live moment is the largest.",
)
