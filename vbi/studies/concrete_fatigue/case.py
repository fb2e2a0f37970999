"""The keys of `concrete-fatigue`."""

from typing import Self

from pydantic import Field

from vbi.analysis.concrete_fatigue import Fitting, Resistance, StressMethod, live_effects, worn_steels
from vbi.analysis.concrete_girders import EFFECTS, curves
from vbi.analysis.girder_loads import GirderTraffic, Passage
from vbi.errors import under_key
from vbi.fatigue.curves import SNCurve
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import Force, Moment, Number, Schema, Years
from vbi.io.schema.concrete import Extremes, Reinforcement, ScatterTable
from vbi.io.schema.girder_case import GirderCase, Situation
from vbi.io.schema.target import TargetTable

_IN_STIRRUPS = {
    *("concrete_strength", "stirrup_area", "web_thickness", "depth", "bar_depth", "tendon_depth", "tendon_area"),
    *("initial_stress", "losses", "girder_weight", "deck_weight", "pavement_weight", "stress_model"),
}


class PassageTable(Schema):
    """One kind of crossing, which makes one cycle of each effect: from zero to a value, or between two."""

    per_day: Number = Field(gt=0, le=1e7, description="How many such crossings there are in a day.")
    moment: Extremes[Moment] | None = Field(None, description="The live moment in N·m, with its impact.")
    shear: Extremes[Force] | None = Field(
        None, description="The live shear in N at the stirrups' section, with its impact."
    )
    torsion: Extremes[Moment] | None = Field(None, description="The torsion in N·m that goes with that shear.")


class FatigueTarget(TargetTable):
    """For the steel of a concrete girder."""

    beta: Number = Field(
        3.1,
        gt=0,
        le=10,
        description="The reliability index β to reach. The default is that of the fib Model Code, over 50 years.",
    )
    life: Years = Field(50.0, gt=0, le=1000, description="The period over which the traffic acts.")


class Case(GirderCase):
    reinforcement: Reinforcement = Field(
        default_factory=Reinforcement,
        description="S-N curves in place of the defaults. A steel's curve sets both its life and its reliability "
        "index.",
    )
    passages: list[PassageTable] | None = Field(
        None, min_length=1, description="Load effects that you type in, in place of `traffic`."
    )
    stresses: StressMethod = Field(
        "equilibrium",
        description="How a moment becomes a stress: by equilibrium of the cracked, prestressed section, or from "
        "Branson's inertia as in the paper, with its Vc for the stirrups. The report gives both.",
    )
    samples: int = Field(
        500,
        ge=20,
        description="How many girders are drawn by Latin hypercube sampling. Carneiro et al. (2021) draw 50.",
    )
    fit: Fitting = Field(
        "moments",
        description="How a lognormal distribution is fitted to the sampled damage sums. A fit by moments keeps their "
        "mean.",
    )
    target: FatigueTarget = Field(
        default_factory=FatigueTarget, description="The reliability index β to reach, and over how long."
    )

    def load(self, situation: Situation[Self]) -> list[Passage] | GirderTraffic:
        return situation.traffic or [Passage(**dict(each)) for each in self.passages or ()]

    def details(self, situation: Situation[Self]) -> dict[str, SNCurve | Detail | Resistance]:
        details: dict[str, SNCurve | Detail | Resistance] = {}
        for name in worn_steels(situation.member, self.load(situation)):
            if (table := getattr(self.reinforcement, name)) is None:
                continue
            usual = curves(situation.member.section, name)
            with under_key(f"reinforcement.{name}"):
                if table.stated <= {"strength_factor", "cutoff", "threshold", "diameter"}:
                    median, characteristic = (table.build(each).curve or each for each in usual)
                    details[name] = Resistance(name, median, characteristic)
                else:
                    details[name] = table.build_for_steel(usual[1])
        return details

    def set_aside_idle(self, situation: Situation[Self]) -> None:
        section, stirrups, effects = self.section, self.section.stirrups, live_effects(self.load(situation))
        if self.traffic and situation.traffic:
            self.traffic.set_aside_idle(situation.traffic.site)
        section.set_aside_in_fatigue(effects)
        for layer in section.tendons:
            layer.set_aside("tensile_strength", because="strands stay elastic in service")
        twists = "torsion" in effects or (stirrups and "shear" in effects and stirrups.torsion_per_shear)
        for effect in EFFECTS:
            if not (twists if effect == "torsion" else effect in effects):
                self.permanent.set_aside(effect, because=f"there is no live {effect}")
        if stirrups and not twists:
            stirrups.set_aside("torsion_area", because="there is no live torsion")
        if stirrups and not section.tendons:
            stirrups.set_aside("tendon_angle", because="the section has no tendons")
        idle: set[str] = set()
        if "shear" not in effects:
            idle = {"stirrup_area"}
        elif "moment" not in effects:
            self.set_aside("stresses", because="there is no live moment")
            idle = set(self.variables) - _IN_STIRRUPS
        for name in idle & set(self.variables):
            self.variables[name].set_aside(
                *ScatterTable.model_fields, because="no steel that is assessed depends on it"
            )
