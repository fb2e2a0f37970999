"""The result of `concrete-fatigue`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vbi.descriptions.fatigue import curve_facts, scatter_facts
from vbi.descriptions.reliability import assessment_summary, finite
from vbi.growth import years_to_pass
from vbi.results.display import q
from vbi.results.result import Array, Cell, Column, Fact, Result, Section, Table
from vbi.studies.common.concrete import bend_warnings, past_elastic
from vbi.studies.common.concrete_report import section_chart, section_facts, section_summary, section_table, verdict
from vbi.studies.common.concrete_scatter import factors_table
from vbi.studies.common.traffic_facts import traffic_summary
from vbi.studies.concrete_fatigue.assessment import Reliability, Steel
from vbi.studies.concrete_fatigue.case import Plan
from vbi.studies.concrete_fatigue.charts import METHOD_NAMES, beta_chart, damage_papers, method_name, range_charts
from vbi.studies.concrete_fatigue.damage import DamageModel

_FIT_AGREEMENT = 0.3  # in β


@dataclass(frozen=True)
class Nominal:
    """One steel in the nominal girder, on its characteristic curve. The life is None if it has no end."""

    largest_range: float
    damage_per_year: float
    life: float | None

    @property
    def rough_life(self) -> float | None:
        """To two figures, which is more than a ninth power of the stress deserves."""
        return self.life and float(f"{self.life:.2g}")


def result(plan: Plan, model: DamageModel, steels: list[Steel]) -> Result:
    case, member, site = plan.case, model.member, plan.situation.site
    nominal = {steel.name: _nominal(plan, model, steel.name) for steel in steels}
    indexed = [(steel.beta, steel.name) for steel in steels if steel.beta is not None]
    beta, governing = min(indexed, default=(None, None))
    summary = {
        "beta": beta,
        "governing": governing,
        "target_beta": case.target_beta,
        "meets_target": beta is None or beta >= case.target_beta,
        **{steel.name: _steel_summary(steel, nominal[steel.name]) for steel in steels},
        "section": section_summary(member),
        "opening_moment": member.opening_moment() if model.spectra.moment else None,
        "permanent": {effect: member.permanent(effect) for effect in member.stages},
        "live": {e: {"min": s.reach[0], "max": s.reach[1]} for e, s in model.spectra.by_effect().items()},
        "traffic": traffic_summary(site) if site else None,
    }
    headline = [
        Fact("Governing β", beta, digits=3),
        Fact("Target β", case.target_beta, digits=3),
        *(Fact(f"{steel.name.capitalize()}: β", steel.beta, digits=3) for steel in steels),
        *(Fact(f"{s.name.capitalize()}: β by FORM, as in the paper", s.chosen.beta, digits=3) for s in steels),
        *(
            Fact(f"{steel.name.capitalize()}: β by FORM from {method_name(steel.name, method)}", other.beta, digits=3)
            for steel in steels
            for method, other in list(steel.by_method.items())[1:]
        ),
        *(Fact(f"{name.capitalize()}: life", each.rough_life, "years", 2) for name, each in nominal.items()),
    ]
    worn = [steel for steel in steels if steel.chosen.found]
    figures = [*([beta_chart(plan, steels)] if indexed else []), *([damage_papers(worn)] if worn else [])]
    doubts = [doubt for steel in steels for doubt in _doubts(plan, steel, nominal[steel.name].life)]
    for name in plan.resistances:
        doubts += bend_warnings(name, getattr(case.fatigue, name), f"fatigue.{name}")
    return Result(
        _answer(plan, beta, governing, nominal),
        summary,
        headline,
        [
            Section("Reliability", [_beta_table(steels), *_causes(steels), *figures]),
            Section("Stress ranges and fatigue life", [_life_table(plan, nominal), range_charts(plan, model)]),
            Section("The girder", [section_chart(member), section_table(member), factors_table(plan.factors)]),
        ],
        [*section_facts(member), *_choices(plan, model), *plan.situation.assumptions()],
        _METHOD,
        [*plan.situation.warnings, *_overstress(model), *doubts],
        _arrays(model, steels),
    )


def _nominal(plan: Plan, model: DamageModel, name: str) -> Nominal:
    """Carneiro et al. (2021), Eq. 3."""
    cycles = model.cycles(name, plan.case.stresses, {})
    damage = float(cycles.damage(plan.resistances[name].life_curve))
    life = finite(years_to_pass(1 / damage, plan.situation.growth)) if damage > 0 else None
    return Nominal(float(cycles.ranges.max(initial=0.0)), damage, life)


def _steel_summary(steel: Steel, nominal: Nominal) -> dict[str, Any]:
    found, direct = steel.chosen.found, steel.direct
    return {
        **_method_summary(steel.chosen),
        "beta": steel.beta,
        **(assessment_summary(found) if found else {}),
        **({m: _method_summary(each) for m, each in steel.by_method.items()} if len(steel.by_method) > 1 else {}),
        "direct": direct and {"beta": direct.beta, "beta_error": direct.error, "importance": direct.importance},
        "life": nominal.life,
        "damage_per_year": nominal.damage_per_year,
        "max_range": nominal.largest_range,
    }


def _method_summary(reliability: Reliability) -> dict[str, Any]:
    fitted, limit = reliability.fitted, reliability.limit
    return {
        "beta": reliability.beta,
        "damage": {"mean": fitted.mean if fitted else 0.0, "std": fitted.std if fitted else 0.0},
        "miner_limit": {"mean": limit.mean, "std": limit.std},
    }


def _answer(plan: Plan, beta: float | None, governing: str | None, nominal: dict[str, Nominal]) -> str:
    case = plan.case
    if beta is None or governing is None:
        return f"Fatigue does not govern: no sample of the girder takes any damage in its {' or '.join(nominal)}."
    life, name = min(((each.life, name) for name, each in nominal.items() if each.life), default=(None, ""))
    lasting = "over 1000 years" if life is None or life > 1000 else f"{q(life, 'years', 2)}, in the {name}"
    return (
        f"Over {q(case.years, 'years')} the {governing} govern in fatigue, with β = {beta:.2f}, which "
        f"{verdict(beta, case.target_beta)}. At nominal values the shortest life is {lasting}."
    )


def _beta_table(steels: list[Steel]) -> Table:
    columns = [
        Column("Steel"),
        Column("Stresses from"),
        Column("Mean damage", digits=3),
        Column("Its deviation", digits=3),
    ]
    columns += [Column("Mean Miner limit"), *(Column(f"β, {way}", digits=3) for way in ("FORM", "sampled", "no fit"))]
    rows: list[list[Cell]] = []
    for steel in steels:
        for method, each in steel.by_method.items():
            sampling, direct = each.found and each.found.sampling, steel.direct if method == "equilibrium" else None
            origin = method_name(steel.name, method)
            moments = (each.fitted.mean, each.fitted.std) if each.fitted else (0.0, 0.0)
            unfitted = f"{direct.beta:.2f} ± {direct.error:.2f}" if direct else None
            betas = each.beta, sampling.beta if sampling else None, unfitted
            rows.append([steel.name, origin, *moments, each.limit.mean, *betas])
    caption = (
        "FORM and sampling both take the fitted lognormal damage. The last column samples the girder's own variables "
        "around their likeliest failure, and so tests that fit. The answer rests on this one."
    )
    return Table("Fatigue reliability", columns, rows, caption)


def _causes(steels: list[Steel]) -> list[str]:
    """Which of the girder's variables bring each steel to failure."""
    sentences = []
    for steel in steels:
        if steel.direct and steel.direct.beta > 0:
            ranked = sorted(steel.direct.importance.items(), key=lambda item: -item[1])[:3]
            shares = ", ".join(f"{name} ({share:.0%})" for name, share in ranked)
            sentences.append(f"The {steel.name} depend most on {shares}.")
    return [" ".join([*sentences, "These are shares among the girder's own variables."])] if sentences else []


def _life_table(plan: Plan, nominal: dict[str, Nominal]) -> Table:
    columns = [Column("Steel"), Column("S-N curve"), Column("Largest range", "MPa", 3)]
    columns += [Column("Damage in the first year", digits=3), Column("Life", "years", 2)]
    rows = [
        [
            name,
            plan.resistances[name].life_curve.name,
            each.largest_range,
            each.damage_per_year,
            each.rough_life or "no end",
        ]
        for name, each in nominal.items()
    ]
    caption = "At nominal values, with the concrete's design tensile strength and failure at a Miner sum of one."
    return Table("Fatigue life of the nominal girder", columns, rows, caption)


def _choices(plan: Plan, model: DamageModel) -> list[Fact]:
    case, member = plan.case, model.member
    facts = [
        Fact("Period", case.years, "years"),
        Fact("Samples of the girder", case.samples),
        Fact("Fit", f"by {case.fit}"),
    ]
    for name, steel in plan.resistances.items():
        label = f"{name.capitalize()}: "
        if steel.detail:
            facts += curve_facts(steel.detail, label) + scatter_facts(steel.detail, label)
        else:
            facts.append(Fact(f"{label}S-N curve for β", f"{steel.curve.name} ({steel.curve.source})"))
            facts.append(Fact(f"{label}its strength at two million cycles", steel.curve.strength(2e6), "MPa"))
    if model.spectra.moment:
        built = "the girder alone carries its weight and the slab's" if member.is_staged else "all at once"
        built = "the girder alone carries the whole permanent moment" if member.staging_warnings() else built
        facts += [Fact("Stresses from", METHOD_NAMES[case.stresses]), Fact("Construction", built)]
        facts.append(Fact("Live moment that opens the cracks", member.opening_moment(), "kN·m", 3))
        facts.append(Fact("Bond factor on the bars", float(member.bond_factor())))
    if model.spectra.shear and (table := case.section.stirrups):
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


def _overstress(model: DamageModel) -> list[str]:
    member, moment, shear = model.member, model.spectra.moment, model.spectra.shear
    warnings = [*member.staging_warnings(), *member.overstress(moment.reach)] if moment else []
    if shear and member.table.stirrups:
        stirrups = model.stirrups(member)
        peak = float(stirrups.from_shear(np.full(2, -stirrups.shear), np.array(shear.reach)).max())
        if peak > member.table.stirrups.yield_strength:
            warnings.append(past_elastic("stirrups", peak, member.table.stirrups.yield_strength))
    return warnings


def _doubts(plan: Plan, steel: Steel, life: float | None) -> list[str]:
    name, sound, direct = steel.name, steel.by_method["equilibrium"], steel.direct
    if steel.beta is None:
        return [f"The {name} take no damage in any of the {plan.case.samples:,} samples, so they have no β."]
    doubts = [f"{name.capitalize()}: {warning}" for warning in sound.found.warnings] if sound.found else []
    if life and life < plan.case.years and steel.beta >= plan.case.target_beta:
        doubts.append(
            f"The {name} meet the target, yet last only {q(life, 'years', 2)} on the characteristic curve, and so fail "
            "a code's check. Their β rests on the median curve: see whether it suits this steel."
        )
    if direct and not direct.is_precise:
        doubts.append(f"The {name}' β with no fit is uncertain by {direct.error:.2f}. Raise `samples`.")
    if sound.beta is None:
        return doubts
    if direct and sound.beta - direct.beta > _FIT_AGREEMENT:
        doubts.append(
            f"The fitted lognormal under-reads the tail of the {name}' damage: it gives β = {sound.beta:.2f}, and "
            f"sampling with no fit gives {direct.beta:.2f}. The answer rests on the latter."
        )
    if steel.chosen.beta is not None and steel.chosen.beta > sound.beta + 0.05:
        doubts.append(
            f"The paper's way, from {method_name(name, 'branson')}, under-reads the stress: it gives the {name} "
            f"β = {steel.chosen.beta:.2f}, and equilibrium gives {sound.beta:.2f}. The answer rests on equilibrium."
        )
    return doubts


def _arrays(model: DamageModel, steels: list[Steel]) -> dict[str, Array]:
    arrays = {f"{steel.name}/damage": Array(steel.chosen.damages, "1") for steel in steels}
    for effect, spectrum in model.spectra.by_effect().items():
        for end, values in zip(("low", "high"), spectrum.ends, strict=True):
            arrays[f"cycles/{effect}/{end}"] = Array(values, "N" if effect == "shear" else "N*m")
        arrays[f"cycles/{effect}/per_year"] = Array(spectrum.count, "1")
    return arrays


_METHOD = (
    "Each cycle of live moment becomes a stress range by equilibrium of the prestressed section, whose cracks open as "
    "soon as it is decompressed. Carneiro et al. (2021) take the range from Branson's inertia, which averages cracked "
    "and uncracked lengths. Both are shown. Bars beside tendons take the bond factor.",
    "Stirrups follow NBR 6118's truss, with half of the concrete's share of the shear (their Eq. 17). Each crossing's "
    "largest cycle of torsion is added to its largest cycle of shear. By default their curves are those of a bent bar.",
    "A Latin hypercube of the girder's variables gives Miner sums on the median S-N curves, and a lognormal is fitted "
    "to them. The Miner sum at failure is a Weibull variable, weighted by the damage on each branch of the curve. FORM "
    "gives β for one against the other. A steel with a curve from the case has a lognormal limit instead.",
    "A prestressed girder's damage is far from lognormal, since its cracks open in some samples only. So β is also "
    "found with no fit, by importance sampling of the girder's variables, and the answer rests on that one.",
    "The traffic itself is taken as known. The variable stress_model is the error of the analysis. "
    "The concrete's own fatigue, anchorages, couplers, welds and corrosion are not assessed.",
)
