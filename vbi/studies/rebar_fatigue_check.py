"""How often would the bars of a reinforced girder fail NBR 6118's fatigue check, under real traffic and real scatter?

After Braz and Evangelista Junior. The margin G = 1 − Δσ/Δf takes the place of the design value Ω, and H = G − Ω says
how often the design was too hopeful.
"""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from vbi.analysis.rebar_check import BarsInFatigue, RebarCheck, code_curves
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.nbr_6118.fatigue import STRENGTH_CYCLES
from vbi.concrete.cracked import cracked_properties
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
    verdict,
    write_records,
)
from vbi.descriptions.reliability import assessment_summary, assessment_table, importance_chart, sampling_summary
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.fatigue.curves import SNCurve
from vbi.io.schema.base import Ratio
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.girder_case import MomentCase, Situation
from vbi.reliability.sampling import MarginDistribution
from vbi.results.charts import Axis, Bars, Chart, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Array, Cell, Column, Fact, Result, Section, Table


class Case(MomentCase):
    fatigue: Fatigue | None = Field(
        None,
        description="A curve whose strength at two million cycles is allowed. By default, NBR 6118's straight bar.",
    )
    frequent_factor: Ratio = Field(
        nbr.GIRDER_FATIGUE_SHARE, gt=0, description="ψ1, the share of the design and of the traffic moment that counts."
    )
    samples: int = Field(500_000, ge=1000, description="Monte Carlo samples, for the distributions of G and H.")

    def curve(self, usual: SNCurve) -> SNCurve:
        if self.fatigue is None:
            return usual
        for key in sorted(self.fatigue.model_fields_set & {"miner_sum", "life_factor", "cutoff", "threshold"}):
            raise InputError("this check counts no cycles", "Change variables.fatigue_strength", key=f"fatigue.{key}")
        with under_key("fatigue"):
            return self.fatigue.build(usual).curve or usual


@dataclass(frozen=True)
class Prepared:
    case: Case
    situation: Situation
    bars: BarsInFatigue


def prepare(case: Case) -> Prepared:
    case.exactly_one("design_moment", "design_load")
    case.exactly_one("traffic_moment", "traffic")
    curves = [case.curve(usual) for usual in code_curves(case.section.build())]
    for layer in case.section.bars:
        layer.set_aside("yield_strength", because="this check takes the bars as elastic")
    situation = case.situate_in_bending()
    member, design, traffic = situation.member, situation.design, situation.traffic or case.traffic_moment
    assert design and traffic
    bars = BarsInFatigue(
        member, design, traffic, case.target.life, curves, case.frequent_factor, case.scatter(), case.samples
    )
    case.set_aside_variables(member, bars.factors)
    return Prepared(case, situation, bars)


def describe(prepared: Prepared) -> list[Fact]:
    return [
        *section_facts(prepared.case.section, prepared.bars.member),
        Fact("Design stress range over the allowed one", prepared.bars.design_ratio()),
        *situation_facts(prepared.situation),
        Fact("Monte Carlo samples", prepared.case.samples),
    ]


def run(prepared: Prepared, context: Context) -> Result:
    case, situation, member = prepared.case, prepared.situation, prepared.bars.member
    check = prepared.bars.solve(context.map, case.seed, **case.method.options())
    write_records(case, situation, context)
    design, sampled, found = check.design_margin, check.margin, check.assessment
    summary = {
        "design_fatigue_factor": design,
        "design_stress_ratio": 1 - design,
        "passes_design_check": design >= 0,
        "beta": found.beta,
        "pf": found.pf,
        "meets_target": None if case.target.beta is None else found.beta >= case.target.beta,
        "margin": {"mean": sampled.mean, "std": sampled.std},
        "bias": check.bias,
        "adequacy": {"mean": sampled.mean - design, "std": sampled.std, "probability_below_zero": sampled.below},
        "monte_carlo": sampling_summary(sampled.failing),
        **assessment_summary(found),
        "design_moment_range": check.design_moment_range,
        "traffic_moment_range": check.traffic_moment_range,
        "section": section_summary(member),
    }
    headline = [
        Fact("Design margin Ω", design),
        Fact("Mean margin G", sampled.mean),
        Fact("Bias, mean G over Ω", check.bias, digits=3),
        Fact("β", found.beta, digits=3),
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
    importance = [importance_chart(found.form)] if found.form.converged else []
    return Result(
        _answer(case, check) + remark,
        summary,
        headline,
        [
            Section("The margin", [_histogram(sampled, design), _moments_table(sampled, design)]),
            Section("Reliability", [assessment_table(found), *importance, factors_table(check.factors)]),
            Section("The girder", girder_blocks(member, neutral_axis)),
        ],
        [
            *section_facts(case.section, member),
            *moment_facts(case, situation, check.traffic),
            *situation_assumptions(situation),
            *_choices(prepared.bars),
        ],
        _METHOD,
        [*situation_warnings(case, situation), *reversal, *found.warnings],
        {"margin/edges": Array(sampled.edges, "1"), "margin/density": Array(sampled.density, "1")},
    )


def _answer(case: Case, check: RebarCheck) -> str:
    design, sampled, found = check.design_margin, check.margin, check.assessment
    judged = "" if case.target.beta is None else f", which {verdict(found.beta, case.target.beta)}"
    return (
        f"The bars {'pass' if design >= 0 else 'fail'} NBR 6118's fatigue check at {1 - design:.0%} of the allowed "
        f"range, and under the traffic the same check has {index_text(found)}{judged}. The margin is smaller than "
        f"the design says in {sampled.below:.0%} of the samples."
    )


def _histogram(sampled: MarginDistribution, design: float) -> Chart:
    edges = sampled.edges
    marks: list[Mark] = [
        Bars((edges[:-1] + edges[1:]) / 2, sampled.density, "G", width=np.diff(edges)),
        Rule("x", design, "Design, Ω", "black"),
        Rule("x", 0.0, "The check fails", "red"),
    ]
    caption = "Left of the design value, H = G − Ω is negative: the design saw more margin than there is."
    return Chart("Distribution of the margin", Axis("Margin, 1 − Δσ/Δf"), Axis("Probability density"), marks, caption)


def _moments_table(sampled: MarginDistribution, design: float) -> Table:
    columns = [Column("Function"), Column("Mean"), Column("Deviation"), Column("Chance of being negative", digits=3)]
    failing = sampled.failing
    chance = f"{'over' if failing.failures else 'under'} {q(failing.pf)}" if failing.is_bound else failing.pf
    rows: list[list[Cell]] = [
        ["G", sampled.mean, sampled.std, chance],
        ["H", sampled.mean - design, sampled.std, sampled.below],
    ]
    return Table("The margin G and the adequacy H", columns, rows, f"From {failing.samples:,} Monte Carlo samples.")


def _choices(bars: BarsInFatigue) -> list[Fact]:
    return [
        *dict.fromkeys(
            Fact(f"Allowed range, {curve.name}", curve.strength(STRENGTH_CYCLES), "MPa") for curve in bars.curves
        ),
        Fact("Frequent factor ψ1", bars.frequent_factor),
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
