"""The case of `concrete-fatigue`, and its checks."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from vbi.concrete.girder import SIZES
from vbi.errors import InputError
from vbi.io.schema.base import Force, Moment, Number, Schema
from vbi.io.schema.concrete import Extremes, Scatter
from vbi.io.schema.fatigue import Fatigue
from vbi.reliability.joint import Joint
from vbi.results.result import Fact
from vbi.studies.common.concrete_report import section_facts
from vbi.studies.common.concrete_scatter import Factor, choose_factors, joint
from vbi.studies.common.girder_case import GirderCase, Situation, situate
from vbi.studies.concrete_fatigue.resistance import Resistance

MAX_SAMPLES, MAX_PASSAGES = 100_000, 10_000
EFFECTS = ("moment", "shear", "torsion")
StressMethod = Literal["equilibrium", "branson"]

_TABLE_6 = "Carneiro et al. (2021), Table 6"
VARIABLES = {
    "concrete_strength": Factor("normal", 1.16, 0.11, _TABLE_6),
    "concrete_modulus": Factor("normal", 1.04, 0.04, _TABLE_6),
    **{f"{steel}_modulus": Factor("normal", 1.03, 0.02, _TABLE_6) for steel in ("tendon", "bar")},
    **{f"{steel}_area": Factor("lognormal", 1.03, 0.01, _TABLE_6) for steel in ("tendon", "bar", "stirrup")},
    "initial_stress": Factor("normal", 0.97, 0.08, _TABLE_6),
    "losses": Factor("normal", 1.05, 0.10, _TABLE_6),
    **{
        size: Factor("normal", 1.0, 0.04 if size.endswith("width") or size == "web_thickness" else 0.025, _TABLE_6)
        for size in SIZES
    },
    **{f"{steel}_depth": Factor("normal", 1.0, 0.04, _TABLE_6) for steel in ("tendon", "bar")},
    "girder_weight": Factor("normal", 1.03, 0.08, _TABLE_6),
    "deck_weight": Factor("normal", 1.05, 0.10, _TABLE_6),
    "pavement_weight": Factor("normal", 1.10, 0.25, _TABLE_6),
    "stress_model": Factor("lognormal", 1.0, 0.10, "assumed, as for load effects in Avila and Real (2022), Table 5"),
}
_IN_STIRRUPS = {
    *("concrete_strength", "stirrup_area", "web_thickness", "depth", "bar_depth", "tendon_depth", "tendon_area"),
    *("initial_stress", "losses", "girder_weight", "deck_weight", "pavement_weight", "stress_model"),
}


class Passage(Schema):
    """One kind of crossing, which makes one cycle of each effect: from zero to a value, or between two."""

    per_day: Number = Field(gt=0, le=1e7, description="How many such crossings there are in a day.")
    moment: Extremes[Moment] | None = Field(None, description="With its impact.")
    shear: Extremes[Force] | None = Field(None, description="At the stirrups' section, with its impact.")
    torsion: Extremes[Moment] | None = Field(None, description="The torsion that goes with that shear.")


class Curves(Schema):
    """S-N curves in place of the defaults. A steel's table sets both its life and its β."""

    tendons: Fatigue | None = Field(
        None, description="By default, the median and the fib curve of a curved tendon in a steel duct."
    )
    bars: Fatigue | None = Field(None, description="By default, the median and the fib curve of a straight bar.")
    stirrups: Fatigue | None = Field(
        None,
        description='By default, those of a bar bent to 3 diameters. `curve = "median bar"` takes them as straight.',
    )


class Case(GirderCase):
    fatigue: Curves = Field(default_factory=Curves, description="Other S-N curves.")
    passages: list[Passage] | None = Field(None, min_length=1, description="Typed live effects, in place of `traffic`.")
    stresses: StressMethod = Field(
        "equilibrium",
        description="How a moment becomes a stress: by equilibrium of the cracked, prestressed section, or from "
        "Branson's inertia as in the paper, with its Vc for the stirrups. The report gives both.",
    )
    samples: int = Field(500, ge=20, description="The size of the Latin hypercube. The paper has 50.")
    fit: Literal["moments", "likelihood"] = Field(
        "moments", description="How the lognormal is fitted to the damage sums. Moments keep their mean."
    )
    target_beta: Number = Field(
        3.1, gt=0, le=10, description="The index to reach. The default is fib's, over 50 years."
    )


@dataclass(frozen=True)
class Plan:
    case: Case
    situation: Situation
    resistances: dict[str, Resistance]
    factors: dict[str, Factor]
    variables: Joint


def prepare(case: Case) -> Plan:
    case.exactly_one("traffic", "passages")
    for key, size, limit in (
        ("samples", case.samples, MAX_SAMPLES),
        ("passages", len(case.passages or ()), MAX_PASSAGES),
    ):
        if size > limit:
            raise InputError(f"{size:,} is above the limit of {limit:,}", "Use fewer", key=key)
    situation = situate(case, EFFECTS)
    member, section = situation.member, case.section
    key = "passages" if case.passages else "outputs"
    typed = [effect for effect in EFFECTS if any(getattr(passage, effect) for passage in case.passages or ())]
    effects = typed if case.passages else list(situation.surfaces)
    if "shear" not in effects and effects != ["moment"]:
        raise InputError("no steel is assessed by this", "Give a moment, a shear, or a shear with its torsion", key=key)
    components = []
    if "moment" in effects:
        member.check("moment")
        components += [name for name in ("tendons", "bars") if getattr(section, name)]
    if "shear" in effects:
        member.check("shear")
        components.append("stirrups")
    if "torsion" in effects and section.stirrups and section.stirrups.torsion_per_shear:
        raise InputError(f"the {key} already give a torsion", "Remove it", key="section.stirrups.torsion_per_shear")
    resistances = {name: Resistance.of(section, name, getattr(case.fatigue, name)) for name in components}
    factors = choose_factors(member, VARIABLES, case.variables)
    _set_aside(case, effects, components)
    return Plan(case, situation, resistances, factors, joint(factors))


def _set_aside(case: Case, effects: list[str], components: list[str]) -> None:
    section, stirrups = case.section, case.section.stirrups
    for layer in section.tendons:
        layer.set_aside("tensile_strength", because="strands stay elastic in service")
    twists = "torsion" in effects or (stirrups and "shear" in effects and stirrups.torsion_per_shear)
    for effect in EFFECTS:
        if not (twists if effect == "torsion" else effect in effects):
            case.permanent.set_aside(effect, because=f"there is no live {effect}")
    if stirrups and not twists:
        stirrups.set_aside("torsion_area", because="there is no live torsion")
    if stirrups and not section.tendons:
        stirrups.set_aside("tendon_angle", because="the section has no tendons")
    idle: set[str] = set()
    if "stirrups" not in components:
        section.set_aside("stirrups", because="there is no live shear")
        idle = {"stirrup_area"}
    elif "moment" not in effects:
        case.set_aside("stresses", because="there is no live moment")
        idle = set(VARIABLES) - _IN_STIRRUPS
    for name in idle & set(case.variables):
        case.variables[name].set_aside(*Scatter.model_fields, because="no steel that is assessed depends on it")


def describe(plan: Plan) -> list[Fact]:
    return [
        *section_facts(plan.situation.member),
        *plan.situation.facts(),
        Fact("Assessed", ", ".join(plan.resistances)),
        Fact("Random variables", len(plan.variables)),
        Fact("Samples of the girder", plan.case.samples),
    ]
