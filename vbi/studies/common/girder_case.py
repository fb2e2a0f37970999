"""What the girder studies share: a section under load effects that are typed in, or computed on the case's bridge."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from vbi.codes.nbr_7188 import vertical_impact_coefficient
from vbi.descriptions.bridge import bridge_assumptions, bridge_facts, describe_output, distribution_facts
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.io.schema.base import Moment, StudyCase, Years
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.concrete import ConcreteSection, Extremes, PermanentEffects, Scatter
from vbi.io.schema.loads import DesignLoad, DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.tails import TailShare
from vbi.io.schema.traffic import TrafficTable
from vbi.results.display import q
from vbi.results.result import Fact
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge, Output
from vbi.structure.deck import GirderBridge
from vbi.studies.common.concrete import Member
from vbi.studies.common.tails import check_records, event_peaks, extrapolate_records, largest_together, tails_by_class
from vbi.studies.common.traffic import Site, prepare_site, write_traffic
from vbi.studies.common.traffic_facts import traffic_assumptions, traffic_facts, traffic_warnings
from vbi.traffic.dead_load import dead_load_warnings, dead_stages
from vbi.traffic.design_effects import design_effect
from vbi.traffic.extrapolation import FEWEST_RECORDS
from vbi.traffic.surfaces import METHOD_NAMES, InfluenceSurface, influence_surface

_LONGEST_SPAN = 200.0  # that NBR 7188's dynamic factor covers


class GirderCase(StudyCase):
    section: ConcreteSection = Field(description="The girder and its steel.")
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
    years: Years = Field(50.0, gt=0, le=1000, description="The period over which the traffic acts.")
    variables: dict[str, Scatter] = Field({}, description="Changes to the study's random variables, by name.")

    def exactly_one(self, *names: str) -> None:
        self.at_most_one(*names)
        if all(getattr(self, name) is None for name in names):
            raise InputError("the live load is missing", f"Give {' or '.join(names)}", key=names[0])


class MomentCase(GirderCase):
    """For the studies that rest on the largest moment alone."""

    design_moment: Extremes[Moment] | None = Field(
        None, description="The design load's moment with its impact, unfactored; or its least and its greatest."
    )
    design_load: DesignLoad | None = Field(None, description="A load model on the bridge, in place of `design_moment`.")
    traffic_moment: Extremes[Moment] | None = Field(
        None, description="In place of `traffic`: the mean of its largest moment in the period; or of both extremes."
    )
    years: Years = Field(50.0, ge=1, le=1000, description="The period of which the live moment is the largest.")
    tail: TailShare = 0.02


@dataclass(frozen=True)
class Situation:
    """The girder under its permanent effects, on its bridge if the case has one. `surfaces` are by effect."""

    member: Member
    surfaces: Mapping[str, InfluenceSurface]
    site: Site | None = None
    warnings: tuple[str, ...] = ()

    @property
    def bridge(self) -> Bridge | None:
        return next((surface.bridge for surface in self.surfaces.values()), None)

    @property
    def growth(self) -> float:
        return self.site.growth if self.site else 0.0

    def facts(self) -> list[Fact]:
        return [
            *(bridge_facts(self.bridge) if self.bridge else []),
            *(fact for surface in self.surfaces.values() for fact in distribution_facts(surface)),
            *(traffic_facts(self.site) if self.site else []),
        ]

    def assumptions(self) -> list[Fact]:
        if self.bridge is None:
            return []
        method = METHOD_NAMES[next(iter(self.surfaces.values())).method] if self.bridge.edges else "none"
        return [
            *(Fact("Output", describe_output(surface.output)) for surface in self.surfaces.values()),
            *bridge_assumptions(self.bridge),
            *(fact for surface in self.surfaces.values() for fact in distribution_facts(surface)),
            *(traffic_assumptions(self.site) if self.site else [Fact("Transverse distribution", method)]),
        ]


@dataclass(frozen=True)
class LiveMoment:
    """The least and the greatest live moment, with where they came from."""

    low: float
    high: float
    facts: tuple[Fact, ...]
    warnings: tuple[str, ...] = ()

    @property
    def range(self) -> float:
        return self.high - self.low

    def reverses(self, member: Member, factor: float = 1.0) -> bool:
        """Whether, times this factor, it overcomes the permanent moment and bends the section the other way."""
        against = factor * (self.high if member.hogging else self.low)
        return bool(member.sign * (member.permanent("moment") + against) < 0)


def situate(case: GirderCase, effects: tuple[str, ...]) -> Situation:
    """Build the bridge and the traffic, for outputs of these effects."""
    surfaces = _surfaces(case, effects)
    stages = {effect: dead for effect, surface in surfaces.items() if (dead := _weight(surface))}
    stages |= case.permanent.build()
    permanent = round(sum(stages.get("moment", {}).values()))
    member = Member(case.section, stages, hogging=case.bending == "hogging" if case.bending else permanent < 0)
    situation = Situation(member, surfaces)
    if (bridge := situation.bridge) is None or bridge.edges is None:
        case.set_aside("distribution", because="there is no deck to share the load")
    if bridge is None:
        return situation
    outputs = tuple(surface.output for surface in surfaces.values())
    warnings = [*bridge.warnings(outputs, dynamic=False), *(w for s in surfaces.values() for w in s.warnings)]
    if case.section.tendons and len(bridge.spans) > 1 and "moment" in stages and not case.permanent.moment:
        warnings.append("The permanent moment leaves out the secondary moment of prestress. Type the sum in.")
    computed = [surface for effect, surface in surfaces.items() if effect not in case.permanent.model_fields_set]
    warnings += [warning for surface in computed for warning in dead_load_warnings(surface)]
    warnings += _other_depth(case.section, bridge, outputs)
    site = None
    if case.traffic:
        if case.traffic.dynamic:
            remedy = 'Give `traffic.impact`, for which the study "traffic" can measure a factor'
            raise InputError("this study does not send sprung vehicles across", remedy, key="traffic.dynamic")
        traffic = case.traffic
        if traffic.impact is None and not (traffic.mix and traffic.mix.includes_impact):
            factor = vertical_impact_coefficient(min(sum(bridge.spans) / len(bridge.spans), _LONGEST_SPAN))
            traffic = traffic.model_copy(update={"impact": factor})
            warnings.append(
                f"No dynamic factor is given, so the traffic takes NBR 7188's, {factor:.2f}. Set traffic.impact to "
                "change it, or to 1 for static effects."
            )
        site = prepare_site(traffic, bridge, outputs, case.seed, case.distribution)
        warnings += traffic_warnings(site)
    return Situation(member, surfaces, site, tuple(dict.fromkeys(warnings)))


def situate_in_bending(case: MomentCase) -> Situation:
    situation = situate(case, ("moment",))
    situation.member.require("moment")
    case.permanent.set_aside("shear", "torsion", because="this study assesses bending alone")
    case.section.set_aside("stirrups", because="this study assesses bending alone")
    if situation.site and situation.site.census.trucks < FEWEST_RECORDS:
        problem = f"{situation.site.census.trucks} crossings are too few to extrapolate"
        raise InputError(problem, f"Give {FEWEST_RECORDS} at the very least, or type traffic_moment", key="traffic")
    if situation.site:
        check_records(situation.site.intake, 2, [case.years])
    if case.traffic_moment:
        _typed_traffic(case, situation.member)
    return situation


def design_moment(case: MomentCase, situation: Situation) -> LiveMoment | None:
    if case.design_moment:
        return _checked(_live("Design moment", *case.design_moment), situation.member, "design_moment")
    if case.design_load is None:
        return None
    surface = _needed(situation.surfaces, "design_load")["moment"]
    with under_key("design_load"):
        load = case.design_load.build(surface.bridge)
        effect = design_effect(load, surface)
    facts = Fact("Design load", load.name), Fact("Its factor, with impact", load.factor * load.axle_allowance)
    live = _live("Design moment", effect.min, effect.max, facts, effect.warnings)
    return _checked(live, situation.member, "design_load")


def lifetime_moment(case: MomentCase, situation: Situation, context: Context) -> LiveMoment:
    """The traffic's extremes over the period, as in `extreme-traffic`: never below Nowak's lines or the records."""
    if (site := situation.site) is None:
        return _typed_traffic(case, situation.member)
    highs, lows, categories = event_peaks(site, context.map)
    write_traffic(site, context)
    peaks = -lows[0], highs[0]
    tails = [tails_by_class(side, categories, site.intake, case.tail) for side in peaks]
    years = [case.years]
    low, high = (
        float(max(extrapolate_records(classes, years, case.seed).values[0], largest_together(classes, years)[0], seen))
        if (seen := side.max()) > 0
        else 0.0
        for classes, side in zip(tails, peaks, strict=True)
    )
    side = int(not situation.member.hogging)
    facts = (
        Fact("Period", case.years, "years"),
        Fact("Crossings in the period", round(sum(float(tail.count(case.years)) for tail in tails[side]))),
        Fact("Share of a class's peaks in its tail", case.tail, "%"),
        Fact("Largest moment in the records", situation.member.sign * peaks[side].max(), "kN·m"),
    )
    return _checked(_live("Traffic moment", -low, high, facts), situation.member, "traffic")


def _typed_traffic(case: MomentCase, member: Member) -> LiveMoment:
    assert case.traffic_moment
    return _checked(_live("Traffic moment", *case.traffic_moment), member, "traffic_moment")


def _live(
    name: str, low: float, high: float, facts: tuple[Fact, ...] = (), warnings: tuple[str, ...] = ()
) -> LiveMoment:
    return LiveMoment(low, high, (*facts, Fact(name, f"{q(low, 'kN·m', 4)} to {q(high, 'kN·m', 4)}")), warnings)


def _checked(live: LiveMoment, member: Member, key: str) -> LiveMoment:
    """Refuse a moment that never bends the section the way that is assessed."""
    if max(member.sign * live.low, member.sign * live.high) <= 0:
        remedy = "Sagging is positive. Check the signs of the live and the permanent moment, or set `bending`"
        raise InputError(f"the section is assessed in {member.bending}, and this load causes none", remedy, key=key)
    return live


def reversal_warnings(member: Member, *moments: LiveMoment) -> list[str]:
    other = member.turned().bending
    if not any(live.reverses(member) for live in moments):
        return []
    return [f'The live load also puts the section in {other}, which is not assessed. Run bending = "{other}" too.']


def _surfaces(case: GirderCase, effects: tuple[str, ...]) -> dict[str, InfluenceSurface]:
    if case.bridge is None:
        for key in ("outputs", "traffic"):
            if getattr(case, key):
                _needed({}, key)
        return {}
    if not case.outputs:
        remedy = (
            'Say where the section lies, as in outputs = [{ name = "M", effect = "moment", x = "10 m", girder = 1 }]'
        )
        raise InputError("this key is missing", remedy, key="outputs")
    bridge = build_bridge(case.bridge)
    surfaces: dict[str, InfluenceSurface] = {}
    for index, output in enumerate(build_outputs(bridge, case.outputs)):
        if output.effect not in effects or output.effect in surfaces:
            problem = f"this study takes one output of each of: {', '.join(effects)}"
            raise InputError(problem, "Use scenarios for several sections", key=f"outputs[{index}].effect")
        surfaces[output.effect] = influence_surface(bridge, output, case.distribution)
    return surfaces


def _needed(surfaces: Mapping[str, InfluenceSurface], key: str) -> Mapping[str, InfluenceSurface]:
    if not surfaces:
        raise InputError("this needs a bridge", "Give `bridge` and `outputs`, or type the effects in", key=key)
    return surfaces


def _other_depth(section: ConcreteSection, bridge: Bridge, outputs: tuple[Output, ...]) -> list[str]:
    """The bridge and the section describe one girder twice, so say when they disagree."""
    if not isinstance(bridge, GirderBridge):
        return []
    deck = bridge.deck
    above = deck.girders.haunch + deck.slab.thickness
    return [
        f"The section is {q(section.height, 'm')} high, and the bridge's girder with its slab is {q(height, 'm')} at "
        f"{output.name}. The load effects are the bridge's."
        for output in outputs
        if output.girder
        and abs((height := deck.section_at(output.girder, output.x).depth + above) / section.height - 1) > 0.05
    ]


def _weight(surface: InfluenceSurface) -> dict[str, float]:
    """The dead load by stage. A beam whose mass is not split has only a total."""
    stages = dead_stages(surface)
    return {"total": sum(stages.values())} if isinstance(surface.bridge, Beam) and not stages["slab"] else stages
