"""A concrete girder as a fatigue detail: from cycles of moment or shear to stress ranges in its steel."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from vbi.codes import fib_model_code
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.sn_curves import MEDIAN_BAR, MEDIAN_TENDON
from vbi.concrete.cracked import branson_inertia
from vbi.concrete.equilibrium import stresses
from vbi.concrete.ranges import StirrupRanges, StressRanges, bending_ranges, branson_ranges
from vbi.concrete.section import Section, Values, cracking_moment
from vbi.errors import AnalysisError, InputError, under_key
from vbi.fatigue.curves import SNCurve
from vbi.io.schema.concrete import ConcreteSection, PermanentEffects, StirrupsTable
from vbi.io.schema.fatigue import Fatigue
from vbi.results.display import q

# The random factor that each stage of the permanent load takes.
WEIGHTS = {
    "girder": "girder_weight",
    "slab": "deck_weight",
    "barriers": "deck_weight",
    "pavement": "pavement_weight",
    "total": "deck_weight",
}
_NOMINAL_PRESTRESS = (
    "The prestress and the permanent load are taken at their nominal values. Their scatter decides whether the cracks "
    'open, and can lower β by several units: check the girder with the study "concrete-fatigue", or raise the losses.'
)
_ONE_TOTAL = (
    "The permanent moment is one total, so the girder is taken to carry all of it before the slab hardens, which errs "
    "on the safe side. Give it by stage, or set section.slab.propped."
)
# A live moment this many times too small to overcome the permanent one does not, within the usual scatter of both.
REVERSAL_ROOM = 4.0
_DUCT_OVER_ROOT_AREA = 2.0  # Strands fill about a third of their duct.


@dataclass(frozen=True)
class Member:
    """A girder under its permanent effects, by stage. `factors` on its nominal quantities make samples of it."""

    table: ConcreteSection
    stages: Mapping[str, Mapping[str, float]]
    hogging: bool = False
    factors: Mapping[str, Values] = field(default_factory=dict)

    def varied(self, factors: Mapping[str, Values]) -> "Member":
        return replace(self, factors=factors)

    def turned(self) -> "Member":
        """The same girder, assessed in the other direction."""
        return replace(self, hogging=not self.hogging)

    @property
    def bending(self) -> str:
        return "hogging" if self.hogging else "sagging"

    @property
    def sign(self) -> float:
        return -1.0 if self.hogging else 1.0

    @property
    def facing(self) -> Section:
        """The section with its compressed face on top."""
        return self.section.flipped() if self.hogging else self.section

    @property
    def section(self) -> Section:
        tendons = self.table.tendons
        if not tendons:
            return self.table.build().scaled(self.factors, self.hogging).section()
        forces = [layer.strands * layer.strand_area * layer.stress for layer in tendons]
        lost = np.average([layer.losses for layer in tendons], weights=forces)
        left = self._factor("initial_stress") - lost * self._factor("losses")
        return self.table.build().scaled({**self.factors, "prestress": left / (1 - lost)}, self.hogging).section()

    @property
    def has_stretched_steel(self) -> bool:
        return any(self._is_stretched(layer.depth) for layer in self.table.build().section().steel)

    @property
    def is_staged(self) -> bool:
        """Whether the girder alone carries its own weight and the slab's.

        A total cannot be split. Where the split decides when the cracks open, the girder alone carries all of it.
        """
        slab = self.table.slab
        if slab is None or slab.propped or "moment" not in self.stages:
            return False
        return "total" not in self.stages["moment"] or (bool(self.table.tendons) and not self.hogging)

    def staging_warnings(self) -> list[str]:
        return [_ONE_TOTAL] if self.is_staged and "total" in self.stages["moment"] else []

    def permanent(self, effect: str, only: tuple[str, ...] = tuple(WEIGHTS)) -> Values:
        stages = self.stages.get(effect, {})
        return sum(value * self._factor(WEIGHTS[stage]) for stage, value in stages.items() if stage in only)

    def cracking_moment(self) -> Values:
        """Its size, in the direction in which the girder bends."""
        section, shape = self.facing, "T" if self.table.slab else self.table.shape
        return cracking_moment(section, nbr.flexural_tensile_strength(section.bands[-1].concrete.strength, shape))

    def opening_moment(self) -> float:
        """The live moment at which the nominal girder's stretched face is decompressed, as it was built."""
        reach = 4 * sum(t.area * t.prestress for t in self.section.tendons) * self.table.height
        live = self.sign * np.linspace(0.0, reach, 4001)
        state = stresses(self.section, self.permanent("moment"), live, self._on_precast)
        return float(live[np.argmax(np.asarray(state.top if self.hogging else state.bottom) == 0)])

    def bond_factor(self) -> Values:
        """From the steel in the half of the section that is stretched. One without both kinds."""
        table, section = self.table, self.section
        bars = [pair for pair in zip(table.bars, section.bars, strict=True) if self._is_stretched(pair[0].depth)]
        tendons = [
            pair for pair in zip(table.tendons, section.tendons, strict=True) if self._is_stretched(pair[0].depth)
        ]
        if not bars or not tendons:
            return 1.0
        bar_area, tendon_area = sum(steel.area for _, steel in bars), sum(steel.area for _, steel in tendons)
        kind = "post-tensioned" if any(layer.ducts for layer, _ in tendons) else "pretensioned"
        bundle = nbr.bundle_diameter(tendon_area / sum(layer.ducts or layer.strands for layer, _ in tendons))
        smallest = min(layer.diameter for layer, _ in bars)
        return nbr.bond_factor(bar_area, tendon_area, smallest, bundle, nbr.STRAND_BOND_RATIOS[kind])

    def by_equilibrium(self, reach: tuple[float, float] | None = None) -> dict[str, StressRanges]:
        return bending_ranges(self.section, self.permanent("moment"), self._on_precast, self.bond_factor(), reach)

    def largest_moment(self, reach: tuple[float, float]) -> Values:
        """The size of the permanent moment with the worst live one, in the direction in which the girder bends."""
        return self.sign * (self.permanent("moment") + reach[0 if self.hogging else 1])

    def by_branson(self, reach: tuple[float, float]) -> dict[str, StressRanges]:
        inertia = branson_inertia(self.facing, self.cracking_moment(), np.maximum(self.largest_moment(reach), 0.0))
        return branson_ranges(self.facing, inertia, self.bond_factor())

    def stirrups(self, reach: tuple[float, float], gain: Values = 1.0, concrete_factor: float = 1.0) -> StirrupRanges:
        """The least and the greatest live shear set model II's Vc, which prestress raises by `gain`."""
        stirrups, section = self._stirrups, self.section
        force = sum(layer.area * layer.prestress for layer in section.tendons)
        against = np.copysign(np.sin(stirrups.tendon_angle), sum(self.stages["shear"].values()))
        shear = self.permanent("shear") - force * against
        depth = self.shear_depth * self._factor("bar_depth" if self.table.bars else "tendon_depth")
        web = nbr.effective_web_width(self.table.web_thickness * self._factor("web_thickness"), self.duct_width)
        strength = section.concrete.strength
        share = nbr.basic_concrete_shear(nbr.tensile_strength(strength) / concrete_factor, web, depth)
        if stirrups.truss_model == "II":
            struts = nbr.strut_resistance(strength, web, depth, stirrups.strut_angle, concrete_factor)
            largest = np.maximum(np.abs(shear + reach[0]), np.abs(shear + reach[1]))
            share = nbr.reduced_concrete_shear(share, struts, largest)
        leg = stirrups.build().leg_area * self._factor("stirrup_area")
        return StirrupRanges(
            area=stirrups.legs * leg,
            wall_area=leg,
            effective_depth=depth,
            torsion_area=self.torsion_area * self._factor("web_thickness") * self._factor("depth"),
            strut_angle=stirrups.strut_angle,
            concrete_shear=gain * share,
            shear=shear,
            torsion=self.permanent("torsion"),
            torsion_per_shear=stirrups.torsion_per_shear,
        )

    @property
    def shear_depth(self) -> float:
        """By default to the centroid of the steel in the half that holds more of it, from the far face."""
        if self._stirrups.effective_depth:
            return self._stirrups.effective_depth
        section, halves = self.table.build().section(), []
        for side in (section, section.flipped()):
            layers = [layer for layer in side.steel if layer.depth >= self.table.height / 2]
            if area := sum(layer.area for layer in layers):
                halves.append((-area, sum(layer.area * layer.depth for layer in layers) / area))
        return float(min(halves)[1])

    @property
    def duct_width(self) -> float:
        """By default one duct, of the largest bundle."""
        if self._stirrups.duct_width is not None:
            return self._stirrups.duct_width
        bundle = max((t.strands * t.strand_area / t.ducts for t in self.table.tendons if t.ducts), default=0.0)
        return min(_DUCT_OVER_ROOT_AREA * math.sqrt(bundle), self.table.web_thickness)

    @property
    def torsion_area(self) -> float:
        """By default the web alone, as a tube whose wall is its area over its perimeter (NBR 6118, 17.5.1.4)."""
        width, height = self.table.web_thickness, self.table.height
        wall = width * height / (2 * (width + height))
        return self._stirrups.torsion_area or (width - wall) * (height - wall)

    def overstress(self, reach: tuple[float, float]) -> list[str]:
        """Warnings where the nominal section leaves the elastic range between these live moments."""
        section = self.section
        state = stresses(section, self.permanent("moment"), np.array([*reach, 0.0]), self._on_precast)
        parts = [
            (name, np.abs(stress).max(), layer.yield_strength)
            for name in ("bars", "tendons")
            for layer, stress in zip(getattr(section, name), getattr(state, name), strict=True)
        ]
        parts.append(("concrete's top face", -np.min(state.top), 0.6 * section.bands[0].concrete.strength))
        parts.append(("concrete's bottom face", -np.min(state.bottom), 0.6 * section.concrete.strength))
        return [past_elastic(name, stress, float(limit)) for name, stress, limit in parts if stress > limit]

    def require(self, effect: str) -> None:
        if effect not in self.stages:
            remedy = f"Give the {effect} from the permanent loads, by stage or as one total"
            raise InputError("this key is missing", remedy, key=f"permanent.{effect}")
        if effect == "moment" and not self.has_stretched_steel:
            half, way = ("upper", "hogging") if self.hogging else ("lower", "sagging")
            remedy = "Depths start at the top face, and sagging is positive. Check both"
            raise InputError(f"there is no steel in the {half} half, which {way} stretches", remedy, key="section")

    def check(self, effect: str) -> None:
        """Refuse a girder that lacks what this effect needs, or that cannot carry its own weight."""
        self.require(effect)
        if effect == "shear":
            self.stirrups((0.0, 0.0))
            return
        try:
            stresses(self.section, self.permanent("moment"), 0.0, self._on_precast)
        except AnalysisError as error:
            remedy = "Set slab.propped if the girder never carries this moment alone" if self.is_staged else ""
            raise InputError(str(error), remedy, key="section") from error

    @property
    def _on_precast(self) -> Values | None:
        return self.permanent("moment", only=("girder", "slab", "total")) if self.is_staged else None

    @property
    def _stirrups(self) -> StirrupsTable:
        if self.table.stirrups is None:
            raise InputError("shear is assessed, and the section has no stirrups", "Give them", key="section.stirrups")
        return self.table.stirrups

    def _is_stretched(self, depth: Values) -> bool:
        return bool(depth <= self.table.height / 2 if self.hogging else depth >= self.table.height / 2)

    def _factor(self, name: str) -> Values:
        return self.factors.get(name, 1.0)


@dataclass(frozen=True)
class Component:
    """The tendons, bars or stirrups, with their median and their characteristic S-N curve."""

    name: str
    ranges: StressRanges
    curve: SNCurve
    design_curve: SNCurve
    warnings: tuple[str, ...] = ()


def components(
    section: ConcreteSection, permanent: PermanentEffects, effect: Literal["moment", "shear"], largest: float
) -> list[Component]:
    """What cycles of this effect wear, at nominal values. `largest` is the largest live effect to expect, signed.

    With no moment at hand, the concrete's share of the shear gets no gain from prestress.
    """
    stages, reach = permanent.build(), (min(largest, 0.0), max(largest, 0.0))
    member = Member(section, stages, hogging=sum(stages.get("moment", {}).values()) + largest < 0)
    member.check(effect)
    warnings: tuple[str, ...] = (_NOMINAL_PRESTRESS,) if section.tendons else ()
    if effect == "shear":
        return [Component("stirrups", member.stirrups(reach), *curves(section, "stirrups"), warnings)]
    warnings += (*member.staging_warnings(), *member.overstress(reach))
    return [
        Component(name, ranges, *curves(section, name), warnings) for name, ranges in member.by_equilibrium().items()
    ]


def curves(section: ConcreteSection, component: str, as_paper: bool = False) -> tuple[SNCurve, SNCurve]:
    """The median and the characteristic curve. Tendons are curved in steel ducts, and stirrups have the tightest bend.

    The median bar's tests stand for straight bars up to 16 mm, so others lose what the fib Model Code takes from them.
    Carneiro et al. (2021) take stirrups as straight, and a tendon's curve that is kinder to large ranges: `as_paper`.
    """
    if component == "tendons":
        kind = "curved tendon" if as_paper else "tendon in steel duct"
        return MEDIAN_TENDON, fib_model_code.reinforcement_curve(kind)
    layers = [section.stirrups] if component == "stirrups" and section.stirrups else section.bars
    with under_key(f"section.{component}"):
        design = fib_model_code.reinforcement_curve("bar", max(layer.diameter for layer in layers))
    thin = fib_model_code.reinforcement_curve("bar", 0.016)
    median = MEDIAN_BAR.scaled(design.strength(1e6) / thin.strength(1e6))
    if component == "bars" or as_paper:
        return median, design
    bend = fib_model_code.bend_factor(nbr.STIRRUP_BEND)
    median, design = (replace(c.scaled(bend), name=f"{c.name} × {bend:.2f} for its bends") for c in (median, design))
    return median, design


def bend_warnings(component: str, table: Fatigue | None, key: str) -> list[str]:
    """A factor that was meant for the stirrups' bends would count them twice."""
    if component != "stirrups" or table is None or table.curve or table.category or table.strength_factor >= 1:
        return []
    return [
        f"The stirrups' curve already allows for their bends, and {key}.strength_factor lowers it further. For a "
        'factor of your own for the bends, name a straight bar\'s curve with it, such as "fib bar".'
    ]


def strength_warnings(section: ConcreteSection) -> list[str]:
    """No yield strength is safe for every bar, so one that a strength rests on should be given."""
    assumed = [layer for layer in section.bars if "yield_strength" not in layer.model_fields_set]
    if not assumed:
        return []
    return [
        f"The bars are taken to yield at {q(assumed[0].yield_strength, 'MPa')}. Older and North American bars yield "
        "at 220 to 420 MPa, and the strength falls in proportion: give each layer's yield_strength."
    ]


def past_elastic(part: str, stress: float, limit: float) -> str:
    return (
        f"Under the largest load the stress in the {part} reaches {q(stress, 'MPa')}, past the {q(limit, 'MPa')} up to "
        "which the analysis is linear. Check the girder's strength before relying on its fatigue life."
    )
