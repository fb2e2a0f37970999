"""How reliable is a concrete girder at the ultimate state in bending?

After Avila and Real (2022): g = θr·Mr − θs·(Mg + Mq), by FORM and importance sampling.
"""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from vbi.analysis.ultimate_bending import BendingReliability, GirderInBending
from vbi.concrete.ultimate import StressBlock
from vbi.descriptions.concrete import (
    factors_table,
    girder_blocks,
    index_text,
    moment_facts,
    reversal_warning,
    section_facts,
    section_summary,
    situation_assumptions,
    situation_facts,
    situation_warnings,
    strength_warnings,
    verdict,
    write_records,
)
from vbi.descriptions.reliability import assessment_summary, assessment_table, importance_chart
from vbi.descriptions.traffic import period_name
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.io.schema.girder_case import MomentCase, Situation
from vbi.io.schema.target import MomentTarget
from vbi.results.display import q
from vbi.results.result import Array, Fact, Result, Section


class Case(MomentCase):
    target: MomentTarget = Field(
        default_factory=MomentTarget, description="By default, fib's β of 3.8 over 50 years, converted to `life`."
    )


@dataclass(frozen=True)
class Prepared:
    case: Case
    situation: Situation
    girder: GirderInBending


def prepare(case: Case) -> Prepared:
    case.exactly_one("design_moment", "design_load", "traffic_moment", "traffic")
    situation, changes = case.situate_in_bending(), case.scatter()
    if situation.design and ("live_load" not in changes or changes["live_load"].bias is None):
        raise InputError(
            "a design moment needs its bias: the mean of the largest moment in the girder's life, over it",
            "Avila and Real take 0.619 for TB-450 and 0.531 for LM1, on one 27 m span. With traffic, none is needed",
            key="variables.live_load.bias",
        )
    if case.target.beta and not case.traffic:
        case.target.set_aside("life", because="the live moment and the target are both given")
    live = situation.design or situation.traffic or case.traffic_moment
    assert live
    girder = GirderInBending(situation.member, live, case.target.life, case.target.beta, changes)
    case.set_aside_variables(situation.member, girder.factors)
    return Prepared(case, situation, girder)


def describe(prepared: Prepared) -> list[Fact]:
    girder = prepared.girder
    return [
        *section_facts(prepared.case.section, girder.member),
        Fact("Nominal ultimate moment", float(girder.member.ultimate().moment), "kN·m"),
        *situation_facts(prepared.situation),
        Fact("Random variables", len(girder.variables)),
    ]


def run(prepared: Prepared, context: Context) -> Result:
    case, situation = prepared.case, prepared.situation
    bending = prepared.girder.solve(context.map, **case.method.options(), seed=case.seed)
    write_records(case, situation, context)
    member, found, target = bending.member, bending.assessment, bending.target_beta
    nominal, permanent = member.ultimate(), float(member.dead("moment"))
    capacity, live = bending.ultimate_moment, bending.live_moment
    summary = {
        "beta": found.beta,
        "pf": found.pf,
        "target_beta": target,
        "meets_target": bending.meets_target,
        **assessment_summary(found),
        "ultimate_moment": capacity,
        "neutral_axis": float(nominal.neutral_axis),
        "permanent_moment": permanent,
        "live_moment": live,
        "section": section_summary(member),
    }
    headline = [
        Fact("β", found.beta, digits=3, chart="Reliability index β"),
        Fact("β by FORM", found.form.beta if found.form.converged else None, digits=3),
        Fact(f"Target β, {period_name(case.target.life)}", target, digits=3, chart="Reliability index β", limit=True),
        Fact("Probability of failure", found.pf, digits=2),
        Fact("Nominal ultimate moment", capacity, "kN·m"),
        Fact("Permanent moment", permanent, "kN·m"),
        Fact("Nominal live moment", live, "kN·m"),
    ]
    importance = [importance_chart(found.form)] if found.form.converged else []
    load = q(permanent + live, "kN·m")
    reserve = f"Its nominal strength is {q(capacity, 'kN·m')}, against {load} of unfactored load."
    if member.sign * (permanent + live) < 0:
        reserve = f"That is in {member.sense}, which only scatter brings about: the unfactored loads leave {load}."
    return Result(
        f"In ultimate bending the girder has {index_text(found)}, which {verdict(found.beta, target)}. {reserve}",
        summary,
        headline,
        [
            Section("Reliability", [assessment_table(found), *importance, factors_table(bending.factors)]),
            Section("The girder", girder_blocks(member, float(nominal.neutral_axis))),
        ],
        [
            *section_facts(case.section, member),
            *moment_facts(case, situation, bending.live),
            *situation_assumptions(situation),
            *_block_facts(member.stress_block),
        ],
        _METHOD,
        [*situation_warnings(case, situation), *_warnings(case, bending)],
        {"steel_stresses": Array(np.array(nominal.stresses), "Pa")},
    )


def _block_facts(block: StressBlock) -> list[Fact]:
    return [
        Fact("Stress block: stress over strength", block.stress),
        Fact("Stress block: depth over the neutral axis's", block.depth),
        Fact("Crushing strain", block.strain),
    ]


def _warnings(case: Case, bending: BendingReliability) -> list[str]:
    member = bending.member
    warnings = [reversal_warning(member)] if bending.unassessed_reversal else []
    if bending.other_way:
        warnings.append(
            f"The live load can bend the section both ways. The answer is for {member.sense}, which governs; in "
            f"{member.turned().sense} it has {index_text(bending.other_way)}."
        )
    warnings += [*bending.assessment.warnings, *strength_warnings(case.section)]
    if bending.brittle:
        warnings.append(
            "The concrete crushes before the outermost steel yields. Such a failure gives no warning, so it calls for "
            "a higher target, and the default model error was not measured on it."
        )
    if (share := bending.incredible_concrete) is not None:
        warnings.append(
            f"The likeliest failure has concrete at {share:.0%} of its characteristic strength, "
            'far out in the tail of its law. Compare with variables.concrete_strength.distribution = "lognormal".'
        )
    return warnings


_METHOD = (
    "The limit state is Avila and Real's (2022) Eq. 8: the ultimate moment and the sum of the permanent and the live "
    "moment, each times its model error. No partial factor enters.",
    "The ultimate moment follows from strain compatibility, with NBR 6118:2014's rectangular stress block on each "
    "concrete's own strength. Bars and tendons are bonded, and carry no more than their yield strength. A strand "
    "with a tensile strength hardens in a straight line up to it, and breaks at a strain of 3.5%.",
    "FORM gives the design point and the importance of each variable. Sampling checks it, and gives the headline β.",
    "One section is assessed, in bending alone. β holds for the period over which the live moment is the largest.",
)
