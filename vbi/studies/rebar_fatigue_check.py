"""How often would the bars of a reinforced girder fail NBR 6118's fatigue check, under real traffic and real scatter?

After Braz and Evangelista Junior. The margin G = 1 − Δσ/Δf takes the place of the design value Ω, and H = G − Ω says
how often the design was too hopeful.
"""

import numpy as np
from pydantic import Field

from vbi.analysis.girder_loads import LiveMoment, check_lifetime
from vbi.analysis.rebar_check import VARIABLES, RebarCheck, RebarMargin, check_rebar_fatigue, code_curves
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.nbr_6118.fatigue import STRENGTH_CYCLES
from vbi.concrete.cracked import cracked_properties
from vbi.descriptions.concrete import (
    bending_assumptions,
    bending_sections,
    index_text,
    reversal_warning,
    section_facts,
    section_summary,
    situation_facts,
    situation_warnings,
    verdict,
    write_records,
)
from vbi.descriptions.girder_places import least_reliable
from vbi.descriptions.places import Finding, Trial
from vbi.descriptions.reliability import assessment_summary, data_steps, sampling_summary, target_verdict
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.fatigue.curves import SNCurve
from vbi.io.schema.base import Ratio
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.girder_case import MomentCase, Situation
from vbi.reliability.sampling import MarginDistribution, check_effort
from vbi.results.charts import Axis, Bars, Chart, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Array, Cell, Column, Fact, Result, Section, Table, Verdict
from vbi.structure.stations import Search


class Case(MomentCase):
    fatigue: Fatigue | None = Field(
        None,
        description="A curve whose strength at two million cycles is allowed. By default, NBR 6118's straight bar.",
    )
    frequent_factor: Ratio = Field(
        nbr.GIRDER_FATIGUE_SHARE,
        gt=0,
        description="NBR 6118's factor ψ1: the share of the design moment, and of the traffic's, that counts in "
        "fatigue.",
    )
    samples: int = Field(
        500_000,
        ge=1000,
        description="The Monte Carlo samples from which the distributions of the safety margins G and H are drawn.",
    )

    def curves(self) -> list[SNCurve]:
        """For each layer of bars."""
        usual = code_curves(self.section.build())
        if self.fatigue is None:
            return usual
        for key in sorted(self.fatigue.stated & {"miner_sum", "life_factor", "cutoff", "threshold"}):
            raise InputError("this check counts no cycles", "Change variables.fatigue_strength", key=f"fatigue.{key}")
        with under_key("fatigue"):
            return [self.fatigue.build(each).curve or each for each in usual]


def prepare(case: Case) -> Situation[Case]:
    case.exactly_one("design_moment", "design_load")
    case.exactly_one("traffic_moment", "traffic")
    case.curves()  # for its refusals
    check_effort(None, case.samples, "samples")
    for layer in case.section.bars:
        layer.set_aside("yield_strength", because="this check takes the bars as elastic")
    situation = case.situate_in_bending(VARIABLES)
    if situation.traffic:
        check_lifetime(situation.member, situation.traffic, case.target.life, "traffic")
    else:
        case.target.set_aside("life", because="`traffic_moment` is already the largest of its period")
    return situation


def describe(situation: Situation[Case]) -> list[Fact]:
    case = situation.case
    assert situation.design
    design = RebarMargin(situation.member, case.curves(), LiveMoment(*situation.design), case.frequent_factor)
    return [
        *section_facts(case.section, situation.member),
        Fact("Design stress range over the allowed one", design.design_ratio()),
        *situation_facts(situation),
        Fact("Monte Carlo samples", case.samples),
    ]


def find_place(situation: Situation[Case], search: Search, trial: Trial, context: Context) -> Finding:
    return least_reliable(situation, search, lambda at: run(prepare(trial([at])), context)["beta"], context.track)


def run(situation: Situation[Case], context: Context) -> Result:
    case, member, traffic = situation.case, situation.member, situation.traffic or situation.case.traffic_moment
    assert situation.design and traffic
    check = check_rebar_fatigue(
        member,
        situation.design,
        traffic,
        life=case.target.life,
        curves=case.curves(),
        variables=case.scatter(),
        **case.model_dump(include={"frequent_factor", "samples", "seed"}),
        **case.method.options(),
        map=context.map,
    )
    write_records(situation, context)
    design, sampled, found = check.design_margin, check.margin, check.assessment
    summary = {
        "design_fatigue_factor": design,
        "design_stress_ratio": 1 - design,
        "passes_design_check": check.passes,
        "beta": found.beta,
        "pf": found.pf,
        "meets_target": None if case.target.beta is None else found.beta >= case.target.beta,
        "margin": {"mean": sampled.mean, "std": sampled.std},
        "bias": check.bias,
        "adequacy": {"mean": check.adequacy, "std": sampled.std, "probability_below_zero": sampled.below},
        "monte_carlo": sampling_summary(sampled.failing),
        **assessment_summary(found),
        "design_moment_range": check.design_moment_range,
        "traffic_moment_range": check.traffic_moment_range,
        "section": section_summary(member),
    }
    headline = [
        Fact("β", found.beta, digits=3),
        Fact("Design margin Ω", design),
        Fact("Mean margin G", sampled.mean),
        Fact("Bias, mean G over Ω", check.bias, digits=3),
        Fact("Chance that G is below Ω", sampled.below, "%", 2),
    ]
    reversal, remark = [reversal_warning(member)] if check.reverses else [], ""
    if reversal and check.both_ways:
        reversal, remark = [], " The live load bends the section both ways, and the bars of both faces are checked."
    elif reversal and case.bending is None:
        other = member.turned().sense
        reversal = [f"The live load also puts the section in {other}, which no bars resist. Give those of that face."]
        remark = f" That holds for {member.sense} alone: the section has no bars for the {other} that it also meets."
    neutral_axis = float(cracked_properties(member.facing).neutral_axis)
    margin = Section("The margin", [_histogram(sampled, design), _moments_table(check)])
    return Result(
        _answer(case, check) + remark,
        summary,
        headline,
        [margin, *bending_sections(found, check.factors, member, neutral_axis)],
        [*bending_assumptions(situation, member, check.traffic), *_choices(case)],
        _METHOD,
        [*situation_warnings(situation), *reversal, *found.warnings],
        {"margin/edges": Array(sampled.edges, "1"), "margin/density": Array(sampled.density, "1")},
        next_steps=_next_steps(case, check),
        remarks=[f"The margin is smaller than the design says in {sampled.below:.0%} of the samples."],
        verdict=_verdict(case, check),
    )


def _verdict(case: Case, check: RebarCheck) -> Verdict:
    if check.passes and case.target.beta is not None:
        return target_verdict(check.assessment.beta >= case.target.beta)
    return Verdict(check.passes, f"The bars {'pass' if check.passes else 'fail'} NBR 6118's fatigue check")


def _next_steps(case: Case, check: RebarCheck) -> list[str]:
    remedy = [] if _verdict(case, check).passes else ["Lower the bars' stress range: add steel, or limit the trucks."]
    cycles = 'For the chance that a bar breaks, run the study "concrete-fatigue". This check counts no cycles.'
    return [*remedy, cycles, *data_steps(check.assessment.form)]


def _answer(case: Case, check: RebarCheck) -> str:
    design, found = check.design_margin, check.assessment
    judged = "" if case.target.beta is None else f", which {verdict(found.beta, case.target.beta)}"
    return (
        f"The bars {'pass' if check.passes else 'fail'} NBR 6118's fatigue check at {1 - design:.0%} of the allowed "
        f"stress range. Under the traffic, the same check has {index_text(found)}{judged}."
    )


def _histogram(sampled: MarginDistribution, design: float) -> Chart:
    edges = sampled.edges
    marks: list[Mark] = [
        Bars((edges[:-1] + edges[1:]) / 2, sampled.density, "G", width=np.diff(edges)),
        Rule("x", design, "Design, Ω", "black"),
        Rule("x", 0.0, "The check fails", "red"),
    ]
    caption = "G is the margin under the traffic, and Ω that of the design. Left of Ω, the design overstates it."
    return Chart("Distribution of the margin", Axis("Margin, 1 − Δσ/Δf"), Axis("Probability density"), marks, caption)


def _moments_table(check: RebarCheck) -> Table:
    columns = [Column("Function"), Column("Mean"), Column("Deviation"), Column("Chance of being negative", digits=3)]
    sampled, failing = check.margin, check.margin.failing
    chance = f"{'over' if failing.failures else 'under'} {q(failing.pf)}" if failing.is_bound else failing.pf
    rows: list[list[Cell]] = [
        ["G", sampled.mean, sampled.std, chance],
        ["H", check.adequacy, sampled.std, sampled.below],
    ]
    return Table("The margin G and the adequacy H", columns, rows, f"From {failing.samples:,} Monte Carlo samples.")


def _choices(case: Case) -> list[Fact]:
    allowed = [Fact(f"Allowed range, {curve.name}", curve.strength(STRENGTH_CYCLES), "MPa") for curve in case.curves()]
    return [
        *dict.fromkeys(allowed),
        Fact("Frequent factor ψ1", case.frequent_factor),
        Fact("Modular ratio in the design check", nbr.FATIGUE_MODULAR_RATIO),
    ]


_METHOD = (
    "The design check takes ψ1 times the range of the design moment on the cracked section, with a modular ratio of "
    "10. Its margin Ω = 1 − Δσ/Δf is what Braz and Evangelista Junior tabulate as the fatigue factor. The "
    "permanent moment says which face is cracked, and a bar's diameter picks its column of the code's table. Where "
    "the moment reverses, the other face's bars take each part of the range on the section as that part cracks it.",
    "G is the same margin under ψ1 times the largest moment range of the traffic, with the sizes, the materials and "
    "the fatigue strength drawn at random, and the concrete's secant modulus from its drawn strength (their Eq. 14).",
    "β is the index of this check, which counts no cycles. It is not the chance that a bar breaks: the study "
    "concrete-fatigue sums the damage of the whole traffic, and gives that.",
)
