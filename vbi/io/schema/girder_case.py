"""The keys that the girder studies share: a section under effects that are typed in, or computed on a bridge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Literal, Self, TypeVar

from pydantic import Field

from vbi.analysis.concrete_girders import Member
from vbi.analysis.girder_loads import GirderTraffic, check_outputs, live_moment, own_weight
from vbi.analysis.girder_scatter import Factor, Scatter, choose_factors, joint, quantities
from vbi.errors import InputError, under_key
from vbi.io.schema.base import Moment, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.concrete import ConcreteSection, Extremes, PermanentEffects, ScatterTable
from vbi.io.schema.loads import DesignLoad, DistributionKey
from vbi.io.schema.outputs import OutputList, OutputTable, build_outputs
from vbi.io.schema.tails import TailShare
from vbi.io.schema.target import MomentTarget
from vbi.io.schema.traffic import TrafficTable
from vbi.io.schema.variables import Method
from vbi.structure.bridge import Bridge
from vbi.traffic.design_effects import DesignEffect, design_effect
from vbi.traffic.load_models import LoadModel
from vbi.traffic.surfaces import InfluenceSurface, influence_surface

AnyCase = TypeVar("AnyCase", bound="GirderCase", covariant=True)


@dataclass(frozen=True)
class Situation(Generic[AnyCase]):
    """A case's girder, on its bridge if it has one. `surfaces` are by effect, and `design` is a design moment."""

    case: AnyCase
    member: Member
    factors: Mapping[str, Factor]
    bridge: Bridge | None
    surfaces: Mapping[str, InfluenceSurface]
    traffic: GirderTraffic | None
    design: tuple[float, float] | None = None
    design_load: tuple[LoadModel, DesignEffect] | None = None


class GirderCase(StudyCase):
    section: ConcreteSection = Field(
        description="The concrete girder's cross-section, with its bars, tendons and stirrups."
    )
    permanent: PermanentEffects = Field(
        default_factory=PermanentEffects,
        description="Permanent effects. Those that are left out come from the bridge's weight.",
    )
    bending: Literal["sagging", "hogging"] | None = Field(
        None, description="Which way the section is assessed. By default, that of the permanent moment."
    )
    bridge: BridgeTable | None = Field(None, description="The bridge, for the effects that are not typed in.")
    outputs: OutputList = Field([], description="Where the section lies on the bridge: one output for each effect.")
    distribution: DistributionKey = "deck"
    traffic: TrafficTable | None = Field(None, description="Recorded or generated traffic over the bridge.")
    variables: dict[str, ScatterTable] = Field({}, description="Changes to the study's random variables, by name.")

    def exactly_one(self, *names: str) -> None:
        self.at_most_one(*names)
        if all(getattr(self, name) is None for name in names):
            raise InputError("the live load is missing", f"Give {' or '.join(names)}", key=names[0])

    def situate(self, effects: Sequence[str], variables: Mapping[str, Factor]) -> Situation[Self]:
        """Build the bridge and the traffic, for outputs of these effects. `variables` are the study's defaults."""
        for key in ("outputs", "traffic"):
            if self.bridge is None and getattr(self, key):
                raise _no_bridge(key)
        bridge, traffic = build_bridge(self.bridge) if self.bridge else None, None
        surfaces: dict[str, InfluenceSurface] = {}
        if bridge is None or bridge.edges is None:
            self.set_aside("distribution", because="there is no deck to share the load")
        if bridge:
            outputs = build_outputs(bridge, self.outputs)
            check_outputs(outputs, effects)
            surfaces = {output.effect: influence_surface(bridge, output, self.distribution) for output in outputs}
        if bridge and self.traffic:
            if self.traffic.dynamic:
                remedy = 'Give `traffic.impact`, for which the study "traffic" can measure a factor'
                raise InputError("this study does not send sprung vehicles across", remedy, key="traffic.dynamic")
            with under_key("traffic"):
                trucks = self.traffic.build()
            traffic = GirderTraffic(trucks, bridge, outputs, distribution=self.distribution, seed=self.seed)
        weight = own_weight(surfaces.values())
        member = Member(self.section.build(), {**weight, **self.permanent.build()}, self.bending)
        return Situation(self, member, self._factors(member, variables), bridge, surfaces, traffic)

    def check_search(self, output: OutputTable, bridge: Bridge) -> None:
        """Refuse a search that would carry the values of one place to another."""
        key, envelope = output.open_keys[0], 'The study "envelope" finds where a design load does most'
        typed = [name for name in ("design_moment", "traffic_moment", "passages") if vars(self).get(name)]
        for name in typed + [f"permanent.{output.effect}"] * bool(vars(self.permanent).get(output.effect)):
            remedy = "Give the place, or leave that key out and let the bridge give the effects"
            raise InputError(f"`{name}` holds at one place, so this cannot be searched for", remedy, key=key)
        if key == "x" and (output.effect != "moment" or len(bridge.spans) > 1):
            problem = "a girder's steel changes along it, so x is searched for only for the moment in a single span"
            raise InputError(problem, f"Give an x. {envelope}", key=key)
        if output.effect != "moment" and any(each.effect == "torsion" for each in self.outputs):
            raise InputError("shear and torsion must be those of one girder", f"Give it. {envelope}", key=key)

    def scatter(self) -> dict[str, Scatter]:
        return {name: table.build() for name, table in self.variables.items()}

    def _factors(self, member: Member, defaults: Mapping[str, Factor]) -> dict[str, Factor]:
        factors = choose_factors(member, defaults, self.scatter())
        joint(factors)  # for its refusals
        for name, table in self.variables.items():
            if not quantities(member, [name]):
                table.set_aside(*ScatterTable.model_fields, because="this girder and its loads have no such quantity")
            elif not factors.get(name, Factor()).cov:
                table.set_aside("distribution", because="a variable without scatter has no distribution")
        return factors


class MomentCase(GirderCase):
    """For the studies that rest on the largest moment alone."""

    design_moment: Extremes[Moment] | None = Field(
        None,
        description="The design load's moment in N·m, with its impact and without load factors, "
        "or a pair for its least and "
        "its greatest.",
    )
    design_load: DesignLoad | None = Field(None, description="A load model on the bridge, in place of `design_moment`.")
    traffic_moment: Extremes[Moment] | None = Field(
        None,
        description="In place of `traffic`: the mean of the traffic's largest moment in the period, "
        "in N·m, or a pair for its "
        "least and its greatest.",
    )
    target: MomentTarget = Field(default_factory=MomentTarget, description="The period, and a β to judge by, if any.")
    tail: TailShare = 0.02
    method: Method = Field(
        default_factory=Method, description="How the first-order reliability method (FORM) is checked by sampling."
    )

    def situate_in_bending(self, variables: Mapping[str, Factor]) -> Situation[Self]:
        situation = self.situate(["moment"], variables)
        member, design, design_load = situation.member, self.design_moment, None
        member.require("moment")
        self.permanent.set_aside("shear", "torsion", because="this study assesses bending alone")
        self.section.set_aside_in_bending()
        if self.design_load:
            if situation.bridge is None:
                raise _no_bridge("design_load")
            with under_key("design_load"):
                load = self.design_load.build(situation.bridge)
                effect = design_effect(load, situation.surfaces["moment"])
            design, design_load = (effect.min, effect.max), (load, effect)
        design_key = "design_load" if design_load else "design_moment"
        for key, moment in (("traffic_moment", self.traffic_moment), (design_key, design)):
            if moment:
                live_moment(member, moment, key)
        traffic = situation.traffic and replace(situation.traffic, tail=self.tail)
        if self.traffic and traffic:
            self.traffic.set_aside_idle(traffic.site)
        return replace(situation, traffic=traffic, design=design, design_load=design_load)


def _no_bridge(key: str) -> InputError:
    return InputError("this needs a bridge", "Give `bridge` and `outputs`, or type the effects in", key=key)
