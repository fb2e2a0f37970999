"""A concrete girder under its permanent load: from cycles of moment or shear to stress ranges in its steel."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from vbi.checks import check_choice, check_plausible
from vbi.codes import fib_model_code
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.sn_curves import MEDIAN_BAR, MEDIAN_TENDON
from vbi.concrete import limits
from vbi.concrete.cracked import branson_inertia
from vbi.concrete.equilibrium import stresses
from vbi.concrete.girder import Girder, Stirrups
from vbi.concrete.ranges import StirrupRanges, StressRanges, bending_ranges, branson_ranges
from vbi.concrete.section import Section, Values, cracking_moment
from vbi.concrete.ultimate import StressBlock, UltimateState, ultimate_state
from vbi.errors import AnalysisError, InputError, under_key
from vbi.fatigue.curves import SNCurve

EFFECTS = ("moment", "shear", "torsion")
# The random factor that each stage of the permanent load takes.
WEIGHTS = {
    "girder": "girder_weight",
    "slab": "deck_weight",
    "barriers": "deck_weight",
    "pavement": "pavement_weight",
    "total": "deck_weight",
}
# A live moment this many times too small to overcome the permanent one does not, within the usual scatter of both.
REVERSAL_ROOM = 4.0
_DUCT_OVER_ROOT_AREA = 2.0  # Strands fill about a third of their duct.


class Overstress(NamedTuple):
    """A part whose stress under the largest load passes the limit up to which the analysis is linear. In Pa."""

    part: str
    stress: float
    limit: float


def check_effect(effect: str, /, **values: object) -> None:
    """Refuse a moment or a shear that a script gave in kN·m or kN. A torsion may well be small."""
    if effect != "torsion":
        check_plausible("N" if effect == "shear" else "N·m", **values)


def by_stage(effect: float | Mapping[str, float], key: str) -> dict[str, float]:
    """A permanent effect by what causes it. A single value is the total."""
    stages = dict(effect) if isinstance(effect, Mapping) else {"total": effect}
    if not stages or ("total" in stages and len(stages) > 1):
        raise InputError(
            "this is neither a total nor its parts", "Give the effect of each stage, or the total", key=key
        )
    for stage, value in stages.items():
        check_choice(WEIGHTS, **{key: stage})
        limits.EFFECT.check(or_zero=False, **{key: value})
    check_effect(key.rpartition(".")[2], **{key: list(stages.values())})
    return stages


@dataclass(frozen=True)
class Member:
    """A concrete girder under its permanent load, at the section that is assessed.

    `permanent` holds the "moment" and the "torsion" in N·m and the "shear" in N, as far as they matter. Each is one
    total, or its parts by "girder", "slab", "barriers" and "pavement". Sagging is positive. `bending` fixes the
    direction that is assessed; by default it is the permanent moment's, and the other too where the moment may reverse.
    """

    section: Girder
    permanent: Mapping[str, float | Mapping[str, float]]
    bending: Literal["sagging", "hogging"] | None = None
    stages: Mapping[str, Mapping[str, float]] = field(init=False, repr=False)
    factors: Mapping[str, Values] = field(init=False, repr=False, default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.section, Girder) or not self.section.section().steel:
            raise InputError("this is no girder with steel", "Give a Girder with its bars or tendons", key="section")
        if not isinstance(self.permanent, Mapping):
            raise InputError("this names no effect", 'Write it as {"moment": 1.2e6}', key="permanent")
        check_choice(("sagging", "hogging"), bending=self.bending)
        for effect in self.permanent:
            check_choice(EFFECTS, permanent=effect)
        vars(self)["stages"] = {
            effect: by_stage(each, f"permanent.{effect}") for effect, each in self.permanent.items()
        }

    def varied(self, factors: Mapping[str, Values]) -> "Member":
        """Samples of the girder, by factors on its nominal quantities."""
        return limits.altered(self, factors=factors)

    def turned(self) -> "Member":
        """The same girder, assessed in the other direction."""
        return limits.altered(self, bending="sagging" if self.hogging else "hogging")

    def factor(self, name: str) -> Values:
        return self.factors.get(name, 1.0)

    @property
    def hogging(self) -> bool:
        return self.bending == "hogging" if self.bending else round(sum(self.stages.get("moment", {}).values())) < 0

    @property
    def sense(self) -> str:
        return "hogging" if self.hogging else "sagging"

    @property
    def sign(self) -> float:
        return -1.0 if self.hogging else 1.0

    @property
    def facing(self) -> Section:
        """The section with its compressed face on top."""
        return self.upright.flipped() if self.hogging else self.upright

    @property
    def upright(self) -> Section:
        """The section as it stands, with the factors on its quantities."""
        factors, tendons = self.factors, self.section.tendons
        if tendons:
            forces = [float(layer.area * layer.prestress) / (1 - layer.losses) for layer in tendons]
            lost = np.average([layer.losses for layer in tendons], weights=forces if any(forces) else None)
            left = self.factor("initial_stress") - lost * self.factor("losses")
            factors = {**factors, "prestress": left / (1 - lost)}
        return self.section.scaled(factors, self.hogging).section()

    @property
    def has_stretched_steel(self) -> bool:
        return any(self._is_stretched(layer.depth) for layer in self.section.section().steel)

    @property
    def is_staged(self) -> bool:
        """Whether the girder alone carries its own weight and the slab's.

        A total cannot be split. Where the split decides when the cracks open, the girder alone carries all of it.
        """
        if self.section.slab_width is None or self.section.propped or "moment" not in self.stages:
            return False
        return "total" not in self.stages["moment"] or (bool(self.section.tendons) and not self.hogging)

    @property
    def carries_total_alone(self) -> bool:
        return self.is_staged and "total" in self.stages["moment"]

    def dead(self, effect: str, only: tuple[str, ...] = tuple(WEIGHTS)) -> Values:
        stages = self.stages.get(effect, {})
        return sum(value * self.factor(WEIGHTS[stage]) for stage, value in stages.items() if stage in only)

    def cracking_moment(self) -> Values:
        """Its size, in the direction in which the girder bends."""
        section, shape = self.facing, "T" if self.section.slab_width else self.section.shape
        return cracking_moment(section, nbr.flexural_tensile_strength(section.bands[-1].concrete.strength, shape))

    @property
    def stress_block(self) -> StressBlock:
        """That of the nominal concrete at the compressed face."""
        girder = self.section
        return nbr.stress_block(
            float((girder.concrete if self.hogging else girder.slab_concrete or girder.concrete).strength)
        )

    def ultimate(self) -> UltimateState:
        return ultimate_state(self.facing, self.stress_block)

    def opening_moment(self) -> float:
        """The live moment at which the nominal girder's stretched face is decompressed, as it was built."""
        reach = 4 * sum(t.area * t.prestress for t in self.upright.tendons) * self.section.height
        live = self.sign * np.linspace(0.0, reach, 4001)
        state = stresses(self.upright, self.dead("moment"), live, self._on_precast)
        return float(live[np.argmax(np.asarray(state.top if self.hogging else state.bottom) == 0)])

    def bond_factor(self) -> Values:
        """From the steel in the half of the section that is stretched. One without both kinds."""
        sampled, nominal = self.upright, self.section
        bars, tendons = (
            [each for each, layer in zip(*layers, strict=True) if self._is_stretched(layer.depth)]
            for layers in ((sampled.bars, nominal.bars), (sampled.tendons, nominal.tendons))
        )
        if not bars or not tendons:
            return 1.0
        bar_area, tendon_area = sum(layer.area for layer in bars), sum(layer.area for layer in tendons)
        kind = "post-tensioned" if any(layer.ducts for layer in tendons) else "pretensioned"
        bundle = nbr.bundle_diameter(tendon_area / sum(layer.ducts or layer.strands or 0 for layer in tendons))
        smallest = min(layer.diameter or 0.0 for layer in bars)
        return nbr.bond_factor(bar_area, tendon_area, smallest, bundle, nbr.STRAND_BOND_RATIOS[kind])

    def by_equilibrium(self, reach: tuple[float, float] | None = None) -> dict[str, StressRanges]:
        return bending_ranges(self.upright, self.dead("moment"), self._on_precast, self.bond_factor(), reach)

    def largest_moment(self, reach: tuple[float, float]) -> Values:
        """The size of the permanent moment with the worst live one, in the direction in which the girder bends."""
        return self.sign * (self.dead("moment") + reach[0 if self.hogging else 1])

    def by_branson(self, reach: tuple[float, float]) -> dict[str, StressRanges]:
        inertia = branson_inertia(self.facing, self.cracking_moment(), np.maximum(self.largest_moment(reach), 0.0))
        return branson_ranges(self.facing, inertia, self.bond_factor())

    def stirrups(self, reach: tuple[float, float], gain: Values = 1.0, concrete_factor: float = 1.0) -> StirrupRanges:
        """The least and the greatest live shear set model II's Vc, which prestress raises by `gain`."""
        stirrups, section = self._stirrups, self.upright
        force = sum(layer.area * layer.prestress for layer in section.tendons)
        against = np.copysign(np.sin(stirrups.tendon_angle), sum(self.stages["shear"].values()))
        shear = self.dead("shear") - force * against
        depth = self.shear_depth * self.factor("bar_depth" if self.section.bars else "tendon_depth")
        web = nbr.effective_web_width(self.section.web_thickness * self.factor("web_thickness"), self.duct_width)
        strength = section.concrete.strength
        share = nbr.basic_concrete_shear(nbr.tensile_strength(strength) / concrete_factor, web, depth)
        if stirrups.truss_model == "II":
            struts = nbr.strut_resistance(strength, web, depth, stirrups.strut_angle, concrete_factor)
            largest = np.maximum(np.abs(shear + reach[0]), np.abs(shear + reach[1]))
            share = nbr.reduced_concrete_shear(share, struts, largest)
        leg = stirrups.leg_area * self.factor("stirrup_area")
        return StirrupRanges(
            area=stirrups.legs * leg,
            wall_area=leg,
            effective_depth=depth,
            torsion_area=self.torsion_area * self.factor("web_thickness") * self.factor("depth"),
            strut_angle=stirrups.strut_angle,
            concrete_shear=gain * share,
            shear=shear,
            torsion=self.dead("torsion"),
            torsion_per_shear=stirrups.torsion_per_shear,
        )

    @property
    def shear_depth(self) -> float:
        """By default to the centroid of the steel in the half that holds more of it, from the far face."""
        if self._stirrups.effective_depth:
            return self._stirrups.effective_depth
        section, halves = self.section.section(), []
        for side in (section, section.flipped()):
            layers = [layer for layer in side.steel if layer.depth >= self.section.height / 2]
            if area := sum(layer.area for layer in layers):
                halves.append((-area, sum(layer.area * layer.depth for layer in layers) / area))
        return float(min(halves)[1])

    @property
    def duct_width(self) -> float:
        """By default one duct, of the largest bundle."""
        if self._stirrups.duct_width is not None:
            return self._stirrups.duct_width
        bundle = max((t.area / t.ducts for t in self.section.tendons if t.ducts), default=0.0)
        return min(_DUCT_OVER_ROOT_AREA * math.sqrt(bundle), float(self.section.web_thickness))

    @property
    def torsion_area(self) -> float:
        """By default the web alone, as a tube whose wall is its area over its perimeter (NBR 6118, 17.5.1.4)."""
        width, height = float(self.section.web_thickness), float(self.section.height)
        wall = width * height / (2 * (width + height))
        return self._stirrups.torsion_area or (width - wall) * (height - wall)

    def overstress(self, reach: tuple[float, float]) -> list[Overstress]:
        """Where the nominal section leaves the elastic range between these live moments."""
        section = self.upright
        state = stresses(section, self.dead("moment"), np.array([*reach, 0.0]), self._on_precast)
        parts = [
            (name, np.abs(stress).max(), layer.yield_strength)
            for name in ("bars", "tendons")
            for layer, stress in zip(getattr(section, name), getattr(state, name), strict=True)
        ]
        parts.append(("concrete's top face", -np.min(state.top), 0.6 * section.bands[0].concrete.strength))
        parts.append(("concrete's bottom face", -np.min(state.bottom), 0.6 * section.concrete.strength))
        return [Overstress(name, float(stress), float(limit)) for name, stress, limit in parts if stress > limit]

    def require(self, effect: str) -> None:
        if effect not in self.stages:
            remedy = f"Give the {effect} from the permanent loads, by stage or as one total"
            raise InputError("this key is missing", remedy, key=f"permanent.{effect}")
        if effect == "moment" and not self.has_stretched_steel:
            half, way = ("upper", "hogging") if self.hogging else ("lower", "sagging")
            remedy = "Depths start at the top face, and sagging is positive. Check both"
            raise InputError(f"there is no steel in the {half} half, which {way} stretches", remedy, key="section")

    def check(self, effect: str) -> None:
        """Refuse a girder that lacks what cycles of this effect need, or that cannot carry its own weight."""
        self.require(effect)
        if not all(layer.diameter for layer in self.section.bars) or not all(t.strands for t in self.section.tendons):
            remedy = "Make its layers with Steel.bars and Steel.tendons"
            raise InputError("fatigue needs the bars' diameters and the tendons' strands", remedy, key="section")
        if effect == "shear":
            self.stirrups((0.0, 0.0))
            return
        try:
            stresses(self.upright, self.dead("moment"), 0.0, self._on_precast)
        except AnalysisError as error:
            remedy = "Set slab.propped if the girder never carries this moment alone" if self.is_staged else ""
            raise InputError(str(error), remedy, key="section") from error

    @property
    def _on_precast(self) -> Values | None:
        return self.dead("moment", only=("girder", "slab", "total")) if self.is_staged else None

    @property
    def _stirrups(self) -> Stirrups:
        if self.section.stirrups is None:
            raise InputError("shear is assessed, and the section has no stirrups", "Give them", key="section.stirrups")
        return self.section.stirrups

    def _is_stretched(self, depth: Values) -> bool:
        return bool(depth <= self.section.height / 2 if self.hogging else depth >= self.section.height / 2)


@dataclass(frozen=True)
class Component:
    """The tendons, bars or stirrups of a nominal `member`, with their median S-N curve."""

    name: str
    member: Member
    ranges: StressRanges
    curve: SNCurve
    overstress: tuple[Overstress, ...] = ()


def components(member: Member, effect: Literal["moment", "shear"], largest: float) -> list[Component]:
    """What cycles of this effect wear, at nominal values. `largest` is the largest live effect to expect, signed.

    With no moment at hand, the concrete's share of the shear gets no gain from prestress.
    """
    reach = min(largest, 0.0), max(largest, 0.0)
    member = replace(
        member, bending=member.bending or ("hogging" if member.dead("moment") + largest < 0 else "sagging")
    )
    member.check(effect)
    if effect == "shear":
        return [Component("stirrups", member, member.stirrups(reach), curves(member.section, "stirrups")[0])]
    overstress = tuple(member.overstress(reach))
    return [
        Component(name, member, ranges, curves(member.section, name)[0], overstress)
        for name, ranges in member.by_equilibrium().items()
    ]


def curves(section: Girder, component: str, as_paper: bool = False) -> tuple[SNCurve, SNCurve]:
    """The median and the characteristic curve. Tendons are curved in steel ducts, and stirrups have the tightest bend.

    The median bar's tests stand for straight bars up to 16 mm, so others lose what the fib Model Code takes from them.
    Carneiro et al. (2021) take stirrups as straight, and a tendon's curve that is kinder to large ranges: `as_paper`.
    """
    if component == "tendons":
        kind = "curved tendon" if as_paper else "tendon in steel duct"
        return MEDIAN_TENDON, fib_model_code.reinforcement_curve(kind)
    layers = [section.stirrups] if component == "stirrups" and section.stirrups else section.bars
    with under_key(f"section.{component}"):
        design = fib_model_code.reinforcement_curve("bar", max(layer.diameter or 0.0 for layer in layers))
    thin = fib_model_code.reinforcement_curve("bar", 0.016)
    median = MEDIAN_BAR.scaled(design.strength(1e6) / thin.strength(1e6))
    if component == "bars" or as_paper:
        return median, design
    bend = fib_model_code.bend_factor(nbr.STIRRUP_BEND)
    median, design = (replace(c.scaled(bend), name=f"{c.name} × {bend:.2f} for its bends") for c in (median, design))
    return median, design


def papers_curves(section: Girder, component: str, given: SNCurve) -> tuple[SNCurve, SNCurve] | None:
    """If `given` is this steel's median curve, perhaps scaled or cut off: the paper's two `curves`, changed alike."""
    median = MEDIAN_TENDON if component == "tendons" else MEDIAN_BAR
    if given.source != median.source or given.slope != median.slope:
        return None
    factor = given.branches[0].stress / median.branches[0].stress
    own, design = (each.scaled(factor) for each in curves(section, component, as_paper=True))
    if given.cutoff:
        own, design = own.with_cutoff(given.cutoff), design.with_cutoff(given.cutoff)
    return replace(own, name=given.name), replace(design, name=design.name + f" × {factor:.3g}" * (factor != 1))
