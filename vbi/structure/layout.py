"""The description of a girder deck: what it is made of, and where."""

from dataclasses import dataclass, field

import numpy as np

from vbi.arrays import GRAVITY, Floats
from vbi.checks import check_between, check_count, check_finite, check_not_negative, check_positive
from vbi.errors import InputError, under_key
from vbi.structure.bearings import Bearings
from vbi.structure.bridge import ON_SUPPORT, DeadLoad, Material
from vbi.structure.limits import WEIGHTLESS, check_damping, check_modulus, check_spans, check_switch, check_width
from vbi.structure.lines import Side
from vbi.structure.sections import Composite, Section
from vbi.structure.segments import Segment, check_segments, section_at

_STEEL_MODULUS = 100e9
"""No concrete reaches this, and no steel falls to it."""
_DENSEST = 15e3
"""In kg/m³: about twice steel's density, and less than concrete's weight in N/m³."""
_HEAVY_BARRIER = 3000.0
"""In kg/m. A lighter one may well be given a nominal width."""
_CREEP = 3.0
"""AASHTO LRFD 6.10.1.1.1b: the modular ratio of a slab on steel is 3n under permanent loads."""


@dataclass(frozen=True, kw_only=True)
class Solid:
    E: float
    poisson: float
    density: float

    def __post_init__(self) -> None:
        check_modulus(self.E)
        check_between(0, 0.5, poisson=self.poisson)
        check_not_negative(density=self.density)
        if self.density > WEIGHTLESS:
            check_between(100, _DENSEST, "kg/m³; divide a unit weight in N/m³ by 9.81", density=self.density)

    @staticmethod
    def usual(E: float, poisson: float | None = None, density: float | None = None) -> "Solid":
        """Steel or concrete, by its modulus, with the usual value for whatever is not given."""
        usual = (0.3, 7850.0) if E > _STEEL_MODULUS else (0.2, 2500.0)
        return Solid(E=E, poisson=usual[0] if poisson is None else poisson, density=density or usual[1])

    @property
    def G(self) -> float:
        return self.E / (2 * (1 + self.poisson))


@dataclass(frozen=True, kw_only=True)
class Slab(Solid):
    """A deck's slab. `width` and `thickness` are in m, `E` is in Pa and `density` in kg/m³."""

    width: float
    thickness: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_width(width=self.width)
        check_between(1e-4, 10, "m", thickness=self.thickness)


@dataclass(frozen=True, kw_only=True)
class Girders(Solid):
    """The girders under a slab, with `E` in Pa and `density` in kg/m³.

    `positions` are their y in m, in rising order. `segments` have other sections than `section`. `haunch` is the gap
    between their tops and the slab, in m.
    """

    positions: tuple[float, ...]
    section: Section
    segments: tuple[Segment[Section], ...] = ()
    haunch: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_finite(positions=self.positions)
        check_between(0, 10, "m", haunch=self.haunch)
        for section in (self.section, *(end for segment in self.segments for end in segment.ends)):
            section.check_inertia("section")


@dataclass(frozen=True, kw_only=True)
class Diaphragms(Solid):
    """Cross beams parallel to the supports, at `stations` in m along the girders.

    `E` is in Pa and `density` in kg/m³. One that `carries_slab` acts with the slab from edge to edge. Others join the
    girders' webs at mid-depth.
    """

    stations: tuple[float, ...]
    section: Section
    carries_slab: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        check_not_negative(stations=self.stations)
        check_switch(carries_slab=self.carries_slab)
        self.section.check_inertia("section")


@dataclass(frozen=True)
class Barriers:
    """A barrier on each edge of a deck.

    The `width` and `height` of one are in m, and its `mass` in kg/m. A `structural` barrier bends with the deck, as a
    concrete rectangle.
    """

    width: float
    height: float
    mass: float
    structural: bool = False

    def __post_init__(self) -> None:
        check_between(1e-3, 50, "m", width=self.width, height=self.height)
        check_not_negative(mass=self.mass)
        if WEIGHTLESS < self.mass < 1:
            raise InputError(f"no barrier is as light as {self.mass:g} kg/m", "Check its unit", key="mass")
        check_switch(structural=self.structural)
        if self.mass > max(_HEAVY_BARRIER, 7850 * self.width * self.height):
            raise InputError(
                f"{self.mass:g} kg/m is more than a barrier of this width and height would have in solid steel",
                "Give the mass of one barrier; divide a weight in N/m by 9.81",
                key="mass",
            )


@dataclass(frozen=True)
class Deck:
    """The layout of a slab on girders, from which a `GirderBridge` is made.

    `spans` are in m, `skew` is in radians, and `damping` is the ratio in every mode. `surfacing` is the mass of the
    wearing surface between the barriers, in kg/m². `element_size` is in m, and is chosen to suit if it is None.
    """

    spans: tuple[float, ...]
    slab: Slab
    girders: Girders
    damping: float
    skew: float = 0.0
    diaphragms: tuple[Diaphragms, ...] = ()
    barriers: Barriers | None = None
    surfacing: float = 0.0
    bearings: Bearings = field(default_factory=Bearings)
    element_size: float | None = None

    def __post_init__(self) -> None:
        check_spans(self.spans)
        check_damping(self.damping)
        check_between(-np.radians(70), np.radians(70), "radians, which is 70°", skew=self.skew)
        check_not_negative(surfacing=self.surfacing)
        check_positive(element_size=self.element_size)
        for index, row in enumerate(self.diaphragms):
            with under_key(f"diaphragms[{index}]"):
                check_between(0, sum(self.spans) + ON_SUPPORT, "m", stations=row.stations)
        positions, half = np.array(self.girders.positions), self.slab.width / 2
        if len(positions) < 2 or np.diff(positions).min() < 0.1:
            raise InputError(
                "A deck needs two girders or more, in order of rising y and at least 0.1 m apart",
                'For one girder, use a bridge of type "beam"',
                key="girders",
            )
        if np.abs(positions).max() > half + 1e-6:
            raise InputError(
                f"The girders run from y = {positions[0]:g} to {positions[-1]:g} m, beyond a deck {2 * half:g} m wide",
                "Widen the deck, or bring the girders closer",
                key="girders.spacing",
            )
        if self.barriers and self.barriers.width >= half:
            raise InputError("The barriers leave no roadway", "Give the width of one barrier", key="barriers.width")
        self.bearings.check(len(self.spans) + 1)
        with under_key("girders"):
            check_segments(self.girders.segments, sum(self.spans), len(positions))

    @property
    def supports(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.spans)])

    @property
    def material(self) -> Material:
        return "steel" if self.girders.E > _STEEL_MODULUS else "concrete"

    @property
    def curbs(self) -> tuple[float, float]:
        half = self.slab.width / 2 - (self.barriers.width if self.barriers else 0.0)
        return -half, half

    @property
    def ends_carried(self) -> bool:
        """Whether a diaphragm holds up the slab's edge at both ends of the deck."""
        carried = [x for row in self.diaphragms if row.carries_slab for x in row.stations]
        return all(any(abs(x - end) < 0.05 for x in carried) for end in (0.0, sum(self.spans)))

    @property
    def creep(self) -> float:
        """The factor on the modular ratio under permanent loads. Concrete girders creep with their slab."""
        return _CREEP if self.material == "steel" else 1.0

    def check_girder(self, girder: int) -> None:
        check_count(1, girder=girder)
        if girder > (count := len(self.girders.positions)):
            remedy = f"Give a girder from 1 to {count}; girder 1 has the lowest y"
            raise InputError(f"There is no girder {girder}", remedy, key="girder")

    def strip(self, girder: int) -> tuple[float, float]:
        """The y range of a girder's tributary slab: halfway to its neighbors, or to the edge."""
        self.check_girder(girder)
        y = np.array(self.girders.positions)
        bounds = [-self.slab.width / 2, *(y[:-1] + y[1:]) / 2, self.slab.width / 2]
        return float(bounds[girder - 1]), float(bounds[girder])

    def section_at(self, girder: int, x: float | None = None, side: Side = "after") -> Section:
        """A girder's section at x along it, or at the middle of the longest span."""
        self.check_girder(girder)
        if x is None:
            x = float(self.supports[np.argmax(self.spans)]) + max(self.spans) / 2
        own = [segment for segment in self.girders.segments if segment.covers(girder)]
        return section_at(self.girders.section, own, x, "before" if x >= sum(self.spans) else side)

    def composite(self, girder: int, x: float | None = None, side: Side = "after", lasting: bool = False) -> Composite:
        """Under traffic, or under a `lasting` load."""
        section, (low, high) = self.section_at(girder, x, side), self.strip(girder)
        ratios = self.girders.E / self.slab.E * (self.creep if lasting else 1.0), self.girders.G / self.slab.G
        return Composite(section, high - low, self.slab.thickness, *ratios, self.girder_top + section.centroid)

    @property
    def girder_top(self) -> float:
        """The depth of the girders' tops below the slab's mid-plane."""
        return self.slab.thickness / 2 + self.girders.haunch

    def shear_softening(self) -> float | None:
        """The share by which the webs' shear deformation, which is left out, would lower the first frequency.

        It is Timoshenko's correction for a middle girder, simply supported over the longest span.
        """
        composite = self.composite((len(self.girders.positions) + 1) // 2)
        if not composite.girder.layers:
            return None
        web = min(width for width, _ in composite.girder.layers) * composite.depth_of("bottom")
        ratio = np.pi**2 * self.girders.E * composite.inertia / (self.girders.G * web * max(self.spans) ** 2)
        return float(1 - (1 + ratio) ** -0.5)

    def haunch_mass(self, section: Section) -> float:
        """Per length, for concrete as wide as the girder's top."""
        return self.slab.density * self.girders.haunch * (section.layers[0][0] if section.layers else 0.0)

    def dead_load(self, girder: int, x: float | None = None) -> DeadLoad:
        """The weight over a girder's strip. Diaphragms are spread along it, and all girders share the barriers equally.

        That sharing is the one that AASHTO LRFD 4.6.2.2.1 allows.
        """
        section, (low, high) = self.section_at(girder, x), self.strip(girder)
        positions = self.girders.positions
        own = self.girders.density * section.area
        for row in self.diaphragms:
            reach = high - low if row.carries_slab else min(high, positions[-1]) - max(low, positions[0])
            own += row.density * row.section.area * reach / np.cos(self.skew) * len(row.stations) / sum(self.spans)
        slab = self.slab.density * self.slab.thickness * (high - low) + self.haunch_mass(section)
        barriers = 2 * self.barriers.mass / len(positions) if self.barriers else 0.0
        paved = max(0.0, min(high, self.curbs[1]) - max(low, self.curbs[0]))
        return DeadLoad(*(float(GRAVITY * mass) for mass in (own, slab + barriers, self.surfacing * paved, barriers)))
