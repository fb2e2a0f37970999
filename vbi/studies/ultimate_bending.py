"""How reliable is a concrete girder at the ultimate state in bending?

After Avila and Real (2022): g = θr·Mr − θs·(Mg + Mq), by FORM and importance sampling.
"""

import numpy as np
from pydantic import Field

from vbi.analysis.girder_loads import Ends, GirderTraffic
from vbi.analysis.ultimate_bending import VARIABLES, BendingReliability, assess_bending, check_bending
from vbi.descriptions.concrete import (
    bending_assumptions,
    bending_sections,
    index_text,
    reversal_warning,
    section_facts,
    section_summary,
    situation_facts,
    situation_warnings,
    strength_warnings,
    verdict,
    write_records,
)
from vbi.descriptions.girder_places import least_reliable
from vbi.descriptions.places import Finding, Trial
from vbi.descriptions.reliability import assessment_summary, data_steps, target_verdict
from vbi.descriptions.traffic import period_name
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.io.schema.girder_case import MomentCase, Situation
from vbi.io.schema.target import MomentTarget
from vbi.ranks import minor
from vbi.results.display import q
from vbi.results.result import Array, Fact, Result
from vbi.structure.stations import Search


class Case(MomentCase):
    target: MomentTarget = Field(
        default_factory=MomentTarget, description="By default, fib's β of 3.8 over 50 years, converted to `life`."
    )


def prepare(case: Case) -> Situation[Case]:
    case.exactly_one("design_moment", "design_load", "traffic_moment", "traffic")
    situation, changes = case.situate_in_bending(VARIABLES), case.scatter()
    if situation.design and ("live_load" not in changes or changes["live_load"].bias is None):
        raise InputError(
            "a design moment needs its bias: the mean of the largest moment in the girder's life, over it",
            "Avila and Real take 0.619 for TB-450 and 0.531 for LM1, on one 27 m span. With traffic, none is needed",
            key="variables.live_load.bias",
        )
    if case.target.beta and not case.traffic:
        case.target.set_aside("life", because="the live moment and the target are both given")
    check_bending(situation.member, _live(situation), case.target.life)
    return situation


def _live(situation: Situation[Case]) -> Ends | GirderTraffic:
    live = situation.design or situation.traffic or situation.case.traffic_moment
    assert live
    return live


def describe(situation: Situation[Case]) -> list[Fact]:
    return [
        *section_facts(situation.case.section, situation.member),
        Fact("Nominal ultimate moment", float(situation.member.ultimate().moment), "kN·m"),
        *situation_facts(situation),
        Fact("Random variables", len(situation.factors)),
    ]


def find_place(situation: Situation[Case], search: Search, trial: Trial, context: Context) -> Finding:
    return least_reliable(situation, search, lambda at: run(prepare(trial([at])), context)["beta"], context.track)


def run(situation: Situation[Case], context: Context) -> Result:
    case = situation.case
    bending = assess_bending(
        situation.member,
        _live(situation),
        life=case.target.life,
        target_beta=case.target.beta,
        variables=case.scatter(),
        **case.method.options(),
        seed=case.seed,
        map=context.map,
    )
    write_records(situation, context)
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
    load = q(permanent + live, "kN·m")
    reserve = f"Its nominal strength is {q(capacity, 'kN·m')}, against {load} of unfactored load."
    if member.sign * (permanent + live) < 0:
        reserve = f"That is in {member.sense}, which only scatter brings about: the unfactored loads leave {load}."
    block = member.stress_block
    assumptions = [
        *bending_assumptions(situation, member, bending.live),
        Fact("Stress block: stress over strength", block.stress),
        Fact("Stress block: depth over the neutral axis's", block.depth),
        Fact("Crushing strain", block.strain),
    ]
    return Result(
        f"In ultimate bending the girder has {index_text(found)}, which {verdict(found.beta, target)}. {reserve}",
        summary,
        headline,
        bending_sections(found, bending.factors, member, float(nominal.neutral_axis)),
        assumptions,
        _METHOD,
        [*situation_warnings(situation), *_warnings(case, bending)],
        {"steel_stresses": Array(np.array(nominal.stresses), "Pa")},
        next_steps=_next_steps(bending),
        verdict=target_verdict(bending.meets_target),
    )


def _next_steps(bending: BendingReliability) -> list[str]:
    step = "Check shear and the other sections too. This β is for bending at one section."
    if not bending.meets_target:
        step = f"Strengthen the section in {bending.member.sense}, or limit the trucks."
    return [step, *data_steps(bending.assessment.form)]


def _warnings(case: Case, bending: BendingReliability) -> list[str]:
    member = bending.member
    warnings = [reversal_warning(member)] if bending.unassessed_reversal else []
    if bending.other_way:
        warnings.append(
            minor(
                f"The live load can bend the section both ways. The answer is for {member.sense}, which governs; in "
                f"{member.turned().sense} it has {index_text(bending.other_way)}.",
                "both senses of bending were assessed",
                when=bending.other_way.beta >= bending.target_beta,
            )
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
