"""How often would the bars of a reinforced girder fail NBR 6118's fatigue check, under real traffic and real scatter?

After Braz and Evangelista Junior. The margin G = 1 − Δσ/Δf takes the place of the design value Ω, and H = G − Ω says
how often the design was too hopeful.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from pydantic import Field

from vbi.arrays import Floats
from vbi.batches import Arrays
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.nbr_6118.fatigue import STRENGTH_CYCLES, reinforcement_curve
from vbi.concrete.cracked import cracked_properties
from vbi.concrete.section import Values
from vbi.descriptions.reliability import assessment_summary, assessment_table, importance_chart, sampling_summary
from vbi.errors import AnalysisError, InputError, under_key
from vbi.execution.context import Context
from vbi.fatigue.curves import SNCurve
from vbi.io.schema.base import Number, Ratio
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.variables import Method
from vbi.reliability.assessment import Assessment, assess
from vbi.reliability.joint import Joint
from vbi.reliability.sampling import Estimate, check_effort, counted
from vbi.results.charts import Axis, Bars, Chart, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Array, Cell, Column, Fact, Result, Section, Table
from vbi.studies.common.concrete import Member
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

_PAPER = "Braz and Evangelista Junior"
VARIABLES = {
    "live_load": Factor("normal", 1.0, 0.222, f"assumed, as in {_PAPER}, Table 7"),
    "fatigue_strength": Factor("weibull", 1.0, 0.10, f"{_PAPER}, Table 9"),
    "depth": Factor("normal", 1.0, source=f"{_PAPER}, Table 5", std=0.005),
    "flange_thickness": Factor("normal", 1.0, source=f"{_PAPER}, Table 5", std=0.005),
    "web_thickness": Factor("normal", 1.01, 0.04, f"{_PAPER}, Table 5"),
    "bar_depth": Factor("normal", 0.99, 0.04, f"{_PAPER}, Table 5"),
    "concrete_strength": Factor("normal", 1.12, 0.093, f"{_PAPER}, Table 5"),
    "bar_modulus": Factor("lognormal", 1.0, 0.06, f"{_PAPER}, Table 5"),
    "bar_area": Factor(),
    "flange_width": Factor(),
}
_BATCH, _BINS = 50_000, 80


class Case(MomentCase):
    fatigue: Fatigue | None = Field(
        None,
        description="A curve whose strength at two million cycles is allowed. By default, NBR 6118's straight bar.",
    )
    frequent_factor: Ratio = Field(
        nbr.GIRDER_FATIGUE_SHARE, gt=0, description="ψ1, the share of the design and of the traffic moment that counts."
    )
    target_beta: Number | None = Field(None, gt=0, le=10, description="An index to judge β by. The paper sets none.")
    samples: int = Field(500_000, ge=1000, description="Monte Carlo samples, for the distributions of G and H.")
    method: Method = Field(default_factory=Method, description="How FORM is checked by sampling, for β.")


@dataclass(frozen=True)
class Plan:
    case: Case
    situation: Situation
    factors: dict[str, Factor]
    variables: Joint
    curves: tuple[SNCurve, ...]
    design: LiveMoment

    @property
    def strengths(self) -> tuple[float, ...]:
        return tuple(curve.strength(STRENGTH_CYCLES) for curve in self.curves)

    @property
    def both_ways(self) -> bool:
        """Whether the other face has bars, and the case leaves the direction open."""
        return self.case.bending is None and self.situation.member.turned().has_stretched_steel

    def margin(self, live: LiveMoment) -> "Margin":
        frequent = self.case.frequent_factor * live.low, self.case.frequent_factor * live.high
        both_ways = self.both_ways and live.low < 0 < live.high
        return Margin(self.situation.member, self.strengths, frequent, both_ways, self.variables.names)


@dataclass(frozen=True)
class Margin:
    """G of Eq. 14, in the layer of bars that is worst off. The concrete's modulus follows its sampled strength.

    `live` is the least and the greatest frequent moment. With `both_ways`, the bars of the other face count too.
    """

    member: Member
    strengths: tuple[float, ...]
    live: tuple[float, float]
    both_ways: bool
    names: tuple[str, ...] = ()

    @property
    def moment_range(self) -> float:
        return self.live[1] - self.live[0]

    def __call__(self, x: Floats) -> Floats:
        factors: dict[str, Values] = dict(zip(self.names, x, strict=True))
        nominal = self.member.table.strength
        # A search for failure may stray to where a normal strength is negative, and its root undefined.
        sampled = nominal * np.maximum(factors.get("concrete_strength", 1.0), 0.01)
        factors["concrete_modulus"] = nbr.secant_modulus(sampled) / nbr.secant_modulus(nominal)
        return np.asarray(1 - self.stress_ratio(factors) / factors.get("fatigue_strength", 1.0))

    def stress_ratio(self, factors: Mapping[str, Values]) -> Values:
        member, load = self.member.varied(factors), factors.get("live_load", 1.0)
        usual = _per_moment(member)
        ranges = [stress * load * self.moment_range for stress in usual]
        if self.both_ways:
            # Each part of the range acts on the section as that part cracks it.
            ends = [member.sign * (member.permanent("moment") + load * end) for end in self.live]
            turned = np.abs(np.minimum(ends[0], 0.0) - np.minimum(ends[1], 0.0))
            ranges = [
                np.maximum(whole, other * turned - stress * (load * self.moment_range - turned))
                for whole, stress, other in zip(ranges, usual, _per_moment(member.turned()), strict=True)
            ]
        return reduce(np.maximum, (each / allowed for each, allowed in zip(ranges, self.strengths, strict=True)))


def _per_moment(member: Member) -> list[Values]:
    """Each layer's stress under a unit moment, on the section cracked the way that the member bends."""
    section = member.facing
    cracked = cracked_properties(section)
    return [cracked.stress(bars, 1.0) for bars in section.bars]


@dataclass(frozen=True)
class Simulation:
    """What the Monte Carlo samples of G showed."""

    mean: float
    std: float
    failing: Estimate
    below_design: float
    edges: Floats
    density: Floats


def prepare(case: Case) -> Plan:
    case.exactly_one("design_moment", "design_load")
    case.exactly_one("traffic_moment", "traffic")
    if case.section.tendons:
        remedy = 'Use study = "concrete-fatigue", which follows the prestress'
        raise InputError("this check is for girders without prestress", remedy, key="section.tendons")
    check_effort(None, case.samples, "samples")
    curves = tuple(_curve(case, index) for index in range(len(case.section.bars)))
    for layer in case.section.bars:
        layer.set_aside("yield_strength", because="this check takes the bars as elastic")
    situation = situate_in_bending(case)
    design = design_moment(case, situation)
    assert design is not None
    factors = choose_factors(situation.member, VARIABLES, case.variables)
    return Plan(case, situation, factors, joint(factors), curves, design)


def describe(plan: Plan) -> list[Fact]:
    return [
        *section_facts(plan.situation.member),
        Fact("Design stress range over the allowed one", _design_ratio(plan)),
        *plan.situation.facts(),
        Fact("Monte Carlo samples", plan.case.samples),
    ]


def run(plan: Plan, context: Context) -> Result:
    case, member = plan.case, plan.situation.member
    traffic = lifetime_moment(case, plan.situation, context)
    margin = plan.margin(traffic)
    found = assess(margin, plan.variables, **case.method.options(), seed=case.seed, map=context.map)
    design = 1 - _design_ratio(plan)
    sampled = _simulate(margin, plan, design, context)
    bias = sampled.mean / design if design > 0 else None
    summary = {
        "design_fatigue_factor": design,
        "design_stress_ratio": 1 - design,
        "passes_design_check": design >= 0,
        "beta": found.beta,
        "pf": found.pf,
        "meets_target": None if case.target_beta is None else found.beta >= case.target_beta,
        "margin": {"mean": sampled.mean, "std": sampled.std},
        "bias": bias,
        "adequacy": {"mean": sampled.mean - design, "std": sampled.std, "probability_below_zero": sampled.below_design},
        "monte_carlo": sampling_summary(sampled.failing),
        **assessment_summary(found),
        "design_moment_range": case.frequent_factor * plan.design.range,
        "traffic_moment_range": margin.moment_range,
        "section": section_summary(member),
    }
    headline = [
        Fact("Design margin Ω", design),
        Fact("Mean margin G", sampled.mean),
        Fact("Bias, mean G over Ω", bias, digits=3),
        Fact("β", found.beta, digits=3),
        Fact("Chance that G is below Ω", sampled.below_design, "%", 2),
    ]
    reversal, remark = reversal_warnings(member, plan.design, traffic), ""
    if reversal and plan.both_ways:
        reversal, remark = [], " The live load bends the section both ways, and the bars of both faces are checked."
    elif reversal and case.bending is None:
        other = member.turned().bending
        reversal = [f"The live load also puts the section in {other}, which no bars resist. Give those of that face."]
        remark = f" That holds for {member.bending} alone: the section has no bars for the {other} that it also meets."
    neutral_axis = float(cracked_properties(member.facing).neutral_axis)
    importance = [importance_chart(found.form)] if found.form.converged else []
    return Result(
        _answer(case, design, found, sampled) + remark,
        summary,
        headline,
        [
            Section("The margin", [_histogram(sampled, design), _moments_table(sampled, design)]),
            Section("Reliability", [assessment_table(found), *importance, factors_table(plan.factors)]),
            Section("The girder", [section_chart(member, neutral_axis), section_table(member)]),
        ],
        [*section_facts(member), *plan.design.facts, *traffic.facts, *plan.situation.assumptions(), *_choices(plan)],
        _METHOD,
        [*plan.situation.warnings, *plan.design.warnings, *traffic.warnings, *reversal, *found.warnings],
        {"margin/edges": Array(sampled.edges, "1"), "margin/density": Array(sampled.density, "1")},
    )


def _curve(case: Case, layer: int) -> SNCurve:
    with under_key(f"section.bars[{layer}]"):
        usual = reinforcement_curve("bar", case.section.bars[layer].diameter)
    if case.fatigue is None:
        return usual
    for key in sorted(case.fatigue.model_fields_set & {"miner_sum", "life_factor", "cutoff", "threshold"}):
        raise InputError("this check counts no cycles", "Change variables.fatigue_strength", key=f"fatigue.{key}")
    with under_key("fatigue"):
        return case.fatigue.build(usual).curve or usual


def _design_ratio(plan: Plan) -> float:
    """Δσ/Δf under the frequent design moment, with the code's modular ratio."""
    member = plan.situation.member
    section = member.facing
    modulus = max(section.bars, key=lambda bars: float(bars.depth)).modulus / nbr.FATIGUE_MODULAR_RATIO
    return float(plan.margin(plan.design).stress_ratio({"concrete_modulus": modulus / section.concrete.modulus}))


def _simulate(margin: Margin, plan: Plan, design: float, context: Context) -> Simulation:
    """Sums and a histogram, batch by batch, so that memory stays flat."""
    samples, seed = plan.case.samples, plan.case.seed
    trial = _draw(margin, plan.variables, seed, 0, 10_000)
    low, high = np.quantile(trial, [0.0005, 0.9999])
    edges = np.linspace(low - (high - low) / 10, high + (high - low) / 10 + 1e-6, _BINS + 1)
    batches = [(index, min(_BATCH, samples - start)) for index, start in enumerate(range(0, samples, _BATCH))]
    setup = (margin, plan.variables, seed, design, edges)
    totals = np.zeros(4 + _BINS)
    for tally in context.map(_tally, setup, batches, label="Monte Carlo samples"):
        totals += tally["totals"]
    mean, square, _, below = totals[:4] / samples
    std = float(np.sqrt(max(square - mean**2, 0.0)))
    return Simulation(mean, std, counted(int(totals[2]), samples), below, edges, totals[4:] / samples / np.diff(edges))


def _draw(margin: Margin, variables: Joint, seed: int, index: int, count: int) -> Floats:
    u = np.random.default_rng([seed, index, 1]).standard_normal((len(variables), count))
    values = variables.evaluate(margin, u)
    if (wrong := ~np.isfinite(values)).any():
        where = variables.describe_point(u[:, wrong.argmax()])
        raise AnalysisError(f"A sample is no girder: {where}. Give that variable less scatter, or make it lognormal.")
    return values


def _tally(setup: tuple[Margin, Joint, int, float, Floats], batch: tuple[int, int]) -> Arrays:
    margin, variables, seed, design, edges = setup
    values = _draw(margin, variables, seed, *batch)
    sums = [values.sum(), values @ values, (values < 0).sum(), (values < design).sum()]
    return {"totals": np.r_[sums, np.histogram(values, _BINS, (edges[0], edges[-1]))[0]]}


def _answer(case: Case, design: float, found: Assessment, sampled: Simulation) -> str:
    judged = "" if case.target_beta is None else f", which {verdict(found.beta, case.target_beta)}"
    return (
        f"The bars {'pass' if design >= 0 else 'fail'} NBR 6118's fatigue check at {1 - design:.0%} of the allowed "
        f"range, and under the traffic the same check has {index_text(found)}{judged}. The margin is smaller than "
        f"the design says in {sampled.below_design:.0%} of the samples."
    )


def _histogram(sampled: Simulation, design: float) -> Chart:
    edges = sampled.edges
    marks: list[Mark] = [
        Bars((edges[:-1] + edges[1:]) / 2, sampled.density, "G", width=np.diff(edges)),
        Rule("x", design, "Design, Ω", "black"),
        Rule("x", 0.0, "The check fails", "red"),
    ]
    caption = "Left of the design value, H = G − Ω is negative: the design saw more margin than there is."
    return Chart("Distribution of the margin", Axis("Margin, 1 − Δσ/Δf"), Axis("Probability density"), marks, caption)


def _moments_table(sampled: Simulation, design: float) -> Table:
    columns = [Column("Function"), Column("Mean"), Column("Deviation"), Column("Chance of being negative", digits=3)]
    failing = sampled.failing
    chance = f"{'over' if failing.failures else 'under'} {q(failing.pf)}" if failing.is_bound else failing.pf
    rows: list[list[Cell]] = [
        ["G", sampled.mean, sampled.std, chance],
        ["H", sampled.mean - design, sampled.std, sampled.below_design],
    ]
    return Table("The margin G and the adequacy H", columns, rows, f"From {failing.samples:,} Monte Carlo samples.")


def _choices(plan: Plan) -> list[Fact]:
    return [
        *dict.fromkeys(
            Fact(f"Allowed range, {curve.name}", curve.strength(STRENGTH_CYCLES), "MPa") for curve in plan.curves
        ),
        Fact("Frequent factor ψ1", plan.case.frequent_factor),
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
