"""The answer, the tables and the figures of `concrete-fatigue`."""

from dataclasses import replace

import numpy as np

from vbi.analysis.concrete_fatigue import ConcreteFatigue, SteelFatigue, StressMethod
from vbi.analysis.girder_loads import Spectrum
from vbi.descriptions.concrete import (
    bend_warnings,
    factors_table,
    girder_blocks,
    past_elastic,
    section_facts,
    situation_assumptions,
    situation_warnings,
    staging_warnings,
    verdict,
)
from vbi.descriptions.fatigue import curve_facts, scatter_facts
from vbi.descriptions.reliability import paper_dots, target_verdict
from vbi.io.schema.girder_case import Situation
from vbi.ranks import minor, reworded
from vbi.reliability.goodness import normal_scores
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule
from vbi.results.display import q
from vbi.results.result import Cell, Column, Fact, Result, Section, Table
from vbi.studies.concrete_fatigue.case import Case
from vbi.studies.concrete_fatigue.summary import arrays, summary

_BETA = "Reliability index β"
_METHOD_NAMES: dict[StressMethod, str] = {"equilibrium": "equilibrium", "branson": "Branson's inertia"}


def result(situation: Situation[Case], fatigue: ConcreteFatigue) -> Result:
    case, member, steels = situation.case, situation.member, list(fatigue.steels.values())
    headline = [
        Fact("Governing β", fatigue.beta, digits=3, chart=_BETA),
        Fact("Target β", fatigue.target_beta, digits=3, chart=_BETA, limit=True),
        *(Fact(f"{steel.name.capitalize()}: β", steel.beta, digits=3, chart=_BETA) for steel in steels),
        *(Fact(f"{s.name.capitalize()}: β by FORM, as in the paper", s.chosen.beta, digits=3) for s in steels),
        *(
            Fact(f"{steel.name.capitalize()}: β by FORM from {_method_name(steel.name, method)}", other.beta, digits=3)
            for steel in steels
            for method, other in list(steel.by_method.items())[1:]
        ),
        *(Fact(f"{steel.name.capitalize()}: life", _rough(steel.life), "years", 2) for steel in steels),
    ]
    worn = [steel for steel in steels if steel.chosen.found]
    figures = [*([_beta_chart(fatigue)] if fatigue.governing else []), *([_damage_papers(worn)] if worn else [])]
    warnings = situation_warnings(situation)
    warnings += staging_warnings(member) if fatigue.model.spectra.moment else []
    warnings += map(past_elastic, fatigue.model.overstress())
    warnings += [doubt for steel in steels for doubt in _doubts(case, fatigue, steel)]
    for name in fatigue.steels:
        warnings += bend_warnings(name, getattr(case.reinforcement, name), f"reinforcement.{name}")
    return Result(
        _answer(fatigue),
        summary(fatigue, situation.traffic),
        headline,
        [
            Section("Reliability", [_beta_table(steels), *_causes(steels), *figures]),
            Section("Stress ranges and fatigue life", [_life_table(steels), _range_charts(fatigue)]),
            Section("The girder", [*girder_blocks(member), factors_table(fatigue.factors)]),
        ],
        [*section_facts(case.section, member), *_choices(case, fatigue), *situation_assumptions(situation)],
        _METHOD,
        warnings,
        arrays(fatigue),
        next_steps=_next_steps(fatigue),
        verdict=target_verdict(fatigue.meets_target),
    )


def _rough(life: float | None) -> float | None:
    """To two figures, which is more than a ninth power of the stress deserves."""
    return life and float(f"{life:.2g}")


def _answer(fatigue: ConcreteFatigue) -> str:
    beta, governing, steels = fatigue.beta, fatigue.governing, fatigue.steels
    if beta is None or governing is None:
        return f"Fatigue does not govern: no sample of the girder takes any damage in its {' or '.join(steels)}."
    life, name = min(((each.life, name) for name, each in steels.items() if each.life), default=(None, ""))
    lasting = "over 1000 years" if life is None or life > 1000 else f"{q(life, 'years', 2)}, in the {name}"
    return (
        f"Over {q(fatigue.life, 'years')} the {governing} govern in fatigue, with a reliability index β of {beta:.2f}, "
        f"which {verdict(beta, fatigue.target_beta)}. At nominal values the shortest life is {lasting}."
    )


def _next_steps(fatigue: ConcreteFatigue) -> list[str]:
    if fatigue.governing is None:
        return ['Check the girder\'s strength instead, with the study "ultimate-bending".']
    steel, steps = fatigue.steels[fatigue.governing], []
    if not fatigue.meets_target:
        steps.append(f"Lower the stress range in the {steel.name}: strengthen the girder, or limit the trucks.")
    steps += [f"Check which S-N curve suits the {name}, which fail on the code's." for name in fatigue.short_lived[:1]]
    if steel.direct and steel.direct.beta > 0:
        name = max(steel.direct.importance, key=steel.direct.importance.__getitem__)
        steps.append(f"Check the data behind “{name}”, on which the {steel.name} depend most.")
    return steps or [f"Give the {steel.name} priority in inspections, since they have the least margin."]


def _beta_table(steels: list[SteelFatigue]) -> Table:
    columns = [Column("Steel"), Column("Stresses from")]
    columns += [Column("Mean damage", digits=3), Column("Its deviation", digits=3), Column("Mean Miner limit")]
    columns += [Column(f"β, {way}", digits=3) for way in ("FORM", "sampled", "no fit")]
    rows: list[list[Cell]] = []
    for steel in steels:
        for method, each in steel.by_method.items():
            sampling, direct = each.found and each.found.sampling, steel.direct if method == "equilibrium" else None
            origin = _method_name(steel.name, method)
            moments = (each.fitted.mean, each.fitted.std) if each.fitted else (0.0, 0.0)
            unfitted = f"{direct.beta:.2f} ± {direct.error:.2f}" if direct else None
            betas = each.beta, sampling.beta if sampling else None, unfitted
            rows.append([steel.name, origin, *moments, each.limit.mean, *betas])
    caption = (
        "FORM and sampling both use a lognormal fitted to the damage. The last column uses no fit: it samples the "
        "girder's own variables around their likeliest failure. The answer rests on that column."
    )
    return Table("Fatigue reliability", columns, rows, caption)


def _causes(steels: list[SteelFatigue]) -> list[str]:
    """Which of the girder's variables bring each steel to failure."""
    sentences = []
    for steel in steels:
        if steel.direct and steel.direct.beta > 0:
            ranked = sorted(steel.direct.importance.items(), key=lambda item: -item[1])[:3]
            shares = ", ".join(f"{name} ({share:.0%})" for name, share in ranked)
            sentences.append(f"The {steel.name} depend most on {shares}.")
    return [" ".join([*sentences, "These are shares among the girder's own variables."])] if sentences else []


def _life_table(steels: list[SteelFatigue]) -> Table:
    columns = [Column("Steel"), Column("S-N curve"), Column("Largest range", "MPa", 3)]
    columns += [Column("Damage in the first year", digits=3), Column("Life", "years", 2)]
    rows: list[list[Cell]] = [
        [s.name, s.resistance.life_curve.name, s.largest_range, s.damage_per_year, _rough(s.life) or "no end"]
        for s in steels
    ]
    caption = (
        "The lives take nominal values, the concrete's design tensile strength, and failure at a Miner sum of one."
    )
    return Table("Fatigue life of the nominal girder", columns, rows, caption)


def _choices(case: Case, fatigue: ConcreteFatigue) -> list[Fact]:
    model, member = fatigue.model, fatigue.model.member
    facts = [
        Fact("Period", fatigue.life, "years"),
        Fact("Samples of the girder", case.samples),
        Fact("Fit", f"by {case.fit}"),
    ]
    for name, each in fatigue.steels.items():
        label, steel = f"{name.capitalize()}: ", each.resistance
        if steel.detail:
            facts += curve_facts(steel.detail, label) + scatter_facts(steel.detail, label)
        else:
            facts.append(Fact(f"{label}S-N curve for β", f"{steel.curve.name} ({steel.curve.source})"))
            facts.append(Fact(f"{label}its strength at two million cycles", steel.curve.strength(2e6), "MPa"))
    if model.spectra.moment:
        built = "the girder alone carries its weight and the slab's" if member.is_staged else "all at once"
        built = "the girder alone carries the whole permanent moment" if member.carries_total_alone else built
        facts += [Fact("Stresses from", _METHOD_NAMES[case.stresses]), Fact("Construction", built)]
        facts.append(Fact("Live moment that opens the cracks", member.opening_moment(), "kN·m", 3))
        facts.append(Fact("Bond factor on the bars", float(member.bond_factor())))
    if model.spectra.shear and (table := member.section.stirrups):
        stirrups = model.stirrups(member)
        twists = model.spectra.twisting or table.torsion_per_shear
        facts += [
            Fact("Stirrups", f"{table.legs} legs of {q(table.diameter, 'mm')} at {q(table.spacing, 'mm')}"),
            Fact("Truss", f"model {table.truss_model}, struts at {q(table.strut_angle, '°')}"),
            Fact("Effective depth in shear", member.shear_depth, "mm"),
            Fact("Ducts across the web", member.duct_width, "mm"),
            Fact("Permanent shear less the tendons' share", float(stirrups.shear), "kN"),
            Fact("Concrete's design share Vc, of which half acts", float(stirrups.concrete_shear), "kN"),
            Fact("Area that resists torsion", member.torsion_area, "m²") if twists else Fact("Live torsion", "none"),
        ]
    return facts


def _doubts(case: Case, fatigue: ConcreteFatigue, steel: SteelFatigue) -> list[str]:
    name, sound, direct = steel.name, steel.by_method["equilibrium"], steel.direct
    if steel.beta is None:
        return [
            minor(
                f"The {name} take no damage in any of the {case.samples:,} samples, so they have no β.",
                f"the {name} take no damage",
            )
        ]
    doubts = [reworded(each, f"{name.capitalize()}: {each}") for each in sound.found.warnings] if sound.found else []
    if steel.life and name in fatigue.short_lived:
        doubts.append(
            f"The {name} meet the target, yet last only {q(steel.life, 'years', 2)} on the characteristic curve, and "
            "so fail a code's check. Their β rests on the median curve: see whether it suits this steel."
        )
    if direct and not direct.is_precise:
        doubts.append(f"The {name}' β with no fit is uncertain by {direct.error:.2f}. Raise `samples`.")
    if direct and steel.fit_overrates:
        doubts.append(
            f"The fitted lognormal under-reads the tail of the {name}' damage: it gives β = {sound.beta:.2f}, and "
            f"sampling with no fit gives {direct.beta:.2f}. The answer rests on the latter."
        )
    if steel.method_overrates:
        doubts.append(
            f"The paper's way, from {_method_name(name, 'branson')}, under-reads the stress: it gives the {name} "
            f"β = {steel.chosen.beta:.2f}, and equilibrium gives {sound.beta:.2f}. The answer rests on equilibrium."
        )
    return doubts


def _method_name(steel: str, method: StressMethod) -> str:
    if steel == "stirrups":
        return "the truss" if method == "equilibrium" else "the paper's Vc"
    return _METHOD_NAMES[method]


def _beta_chart(fatigue: ConcreteFatigue) -> Chart:
    years = fatigue.life * np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0])
    marks: list[Mark] = [Rule("y", fatigue.target_beta, "Target", "red")]
    for color, steel in enumerate(fatigue.steels.values()):
        betas = fatigue.beta_after(years, steel.name)
        if (known := np.isfinite(betas)).any():
            marks.append(Line(years[known], betas[known], steel.name.capitalize(), "marked", color))
    caption = "β comes from sampling, with no fitted distribution. A line ends where failure is all but certain."
    return Chart("β against time", Axis("Time in service", "years", limits=(0, None)), Axis(_BETA), marks, caption)


def _damage_papers(steels: list[SteelFatigue]) -> Chart:
    marks: list[Mark] = []
    for color, steel in enumerate(steels):
        damages, fitted = np.sort(steel.chosen.damages), steel.chosen.fitted
        assert fitted
        scores, dots = normal_scores(damages.size), paper_dots(damages.size)
        dots = dots[damages[dots] > 1e-8 * damages[-1]]
        marks.append(Line(damages[dots], scores[dots], steel.name.capitalize(), "points", color))
        marks.append(Line(fitted.from_normal(scores[[0, -1]]), scores[[0, -1]], style="thin", color=color))
    caption = "The points are the samples, and the lines are the lognormals fitted to them. The upper tail decides β."
    x = Axis("Miner sum over the period", log=True)
    return Chart("Damage on lognormal paper", x, Axis("Standard normal score"), marks, caption)


def _range_charts(fatigue: ConcreteFatigue) -> Panels:
    """For each effect, how often it occurs and what stress it causes."""
    charts, model = [], fatigue.model
    for effect, spectrum in model.spectra.by_effect().items():
        unit = "kN" if effect == "shear" else "kN·m"
        live = np.linspace(*spectrum.reach, 101)
        ends = np.minimum(live, 0.0), np.maximum(live, 0.0)
        if effect == "shear":
            marks = [
                Line(live, model.stirrups(model.member).from_shear(*ends), "Stirrups", color=len(fatigue.steels) - 1)
            ]
        else:
            marks = []
            for color, (name, ranges) in enumerate(model.bending(model.member, "equilibrium").items()):
                marks.append(line := Line(live, ranges(*ends), name.capitalize(), color=color))
                branson = model.bending(model.member, "branson")[name](*ends)
                marks.append(replace(line, y=branson, label=f"{line.label}, Branson", style="dashed"))
        stress = Axis("Stress range", "MPa", limits=(0, None))
        charts.append(_exceedance(effect, unit, spectrum))
        charts.append(Chart(f"Stress from the {effect}", Axis(f"Live {effect}", unit), stress, marks))
    caption = "The stress ranges are those of the nominal girder in a cycle from no live load, without torsion."
    return Panels("Cycles and stress ranges", charts, caption)


def _exceedance(effect: str, unit: str, spectrum: Spectrum) -> Chart:
    ranges = spectrum.ends[1] - spectrum.ends[0]
    order = np.argsort(-ranges)
    line = Line(
        ranges[order], np.cumsum(spectrum.count[order]), style="marked" if order.size < 30 else "solid", color="black"
    )
    return Chart(
        f"Cycles of {effect}", Axis(f"Range of the {effect}", unit), Axis("At least as large, a year", log=True), [line]
    )


_METHOD = (
    "Each cycle of live moment becomes a stress range by equilibrium of the prestressed section, whose cracks open as "
    "soon as it is decompressed. Carneiro et al. (2021) take the range from Branson's inertia, which averages cracked "
    "and uncracked lengths. Both are shown. Bars beside tendons take the bond factor.",
    "Stirrups follow NBR 6118's truss, with half of the concrete's share of the shear (their Eq. 17). Each crossing's "
    "largest cycle of torsion is added to its largest cycle of shear. By default their curves are those of a bent bar.",
    "The girder's variables are sampled by a Latin hypercube. Each sample gives a Miner sum on the median S-N curves, "
    "and a lognormal is fitted to these sums. The Miner sum at failure is a Weibull variable, weighted by the damage "
    "on each branch of the curve, or a lognormal one if the case gives the curve. FORM gives β from the one against "
    "the other.",
    "A prestressed girder's damage is far from lognormal, since its cracks open in some samples only. So β is also "
    "found with no fit, by importance sampling of the girder's variables, and the answer rests on that one.",
    "The traffic itself is taken as known. The variable stress_model is the error of the analysis. "
    "The concrete's own fatigue, anchorages, couplers, welds and corrosion are not assessed.",
)
