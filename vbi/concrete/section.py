"""A concrete cross-section as a stack of trapezoids with layers of steel, and its gross properties.

Depths run down from the top face. Tension and sagging are positive. Any number may be an array of samples, and
arrays broadcast against each other.
"""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between, check_count
from vbi.concrete import limits
from vbi.concrete.limits import altered, are_plain
from vbi.errors import InputError

Values: TypeAlias = float | Floats
RUPTURE_STRAIN = 0.035  # the least that ASTM A416 and EN 10138 ask of a strand


@dataclass(frozen=True)
class Concrete:
    """A concrete's characteristic cylinder `strength` and its `modulus` of elasticity, in Pa."""

    strength: Values
    modulus: Values

    def __post_init__(self) -> None:
        limits.CONCRETE_STRENGTH.check(strength=self.strength)
        limits.MODULUS.check(modulus=self.modulus)


@dataclass(frozen=True)
class Trapezoid:
    """A band of concrete, with sizes in m. A `topping` is cast on the girder later, and starts free of stress."""

    height: Values
    top_width: Values
    bottom_width: Values
    concrete: Concrete
    topping: bool = False

    def __post_init__(self) -> None:
        limits.SIZE.check(height=self.height)
        limits.SIZE.check(top_width=self.top_width, bottom_width=self.bottom_width, or_zero=True)
        limits.SIZE.check(top_width=(self.top_width + self.bottom_width) / 2)

    def flipped(self) -> "Trapezoid":
        return altered(self, top_width=self.bottom_width, bottom_width=self.top_width)

    def moments(self, top: Values, upper: Values, lower: Values) -> tuple[Values, Values, Values]:
        """Area, first and second moment about the section's top face of the part between two depths."""
        start = np.clip(upper - top, 0.0, self.height)
        height = np.clip(lower - top, start, self.height) - start
        taper = (self.bottom_width - self.top_width) / self.height
        centre = top + start + height / 2
        area = (self.top_width + taper * (start + height / 2)) * height
        skew = taper * height * height * height / 12
        return area, area * centre + skew, area * (centre * centre + height * height / 12) + 2 * centre * skew


@dataclass(frozen=True)
class Steel:
    """A layer of bonded bars or tendons. `prestress` is its stress under the permanent loads, after all losses.

    With a `tensile_strength` it hardens in a straight line past its yield strength, and breaks at `RUPTURE_STRAIN`.
    Units are m², m and Pa. Fatigue needs to know what the layer is made of, so take `Steel.bars` or `Steel.tendons`.
    """

    area: Values
    depth: Values
    modulus: Values
    yield_strength: Values
    prestress: Values = 0.0
    tensile_strength: Values | None = None
    _: KW_ONLY
    diameter: float | None = None
    strands: int | None = None
    ducts: int | None = None
    losses: float = 0.0

    @classmethod
    def bars(
        cls, count: int, diameter: float, *, depth: float, yield_strength: float, modulus: float = 210e9
    ) -> "Steel":
        """A layer of bars, with its depth from the top face."""
        check_count(1, count=count)
        limits.DIAMETER.check(diameter=diameter)
        return cls(count * math.pi * diameter**2 / 4, depth, modulus, yield_strength, diameter=diameter)

    @classmethod
    def tendons(
        cls,
        strands: int,
        strand_area: float,
        *,
        depth: float,
        stress: float,
        losses: float,
        yield_strength: float,
        ducts: int | None = None,
        tensile_strength: float | None = None,
        modulus: float = 200e9,
    ) -> "Steel":
        """Strands that lose the share `losses` of their initial `stress`. Without ducts they are pretensioned."""
        check_between(0, 1, "as a ratio: 20% is 0.2", losses=losses)
        if stress > yield_strength:
            raise InputError("the initial stress is above the yield strength", "Check both", key="stress")
        layer = strands * strand_area, depth, modulus, yield_strength, stress * (1 - losses), tensile_strength
        return cls(*layer, strands=strands, ducts=ducts, losses=losses)

    def __post_init__(self) -> None:
        limits.DIAMETER.check(diameter=self.diameter)
        check_count(1, strands=self.strands, ducts=self.ducts)
        check_between(0, 1 - 1e-12, "as a ratio: 20% is 0.2", losses=self.losses)
        if (self.ducts or 0) > (self.strands or 0):
            raise InputError("there are more ducts than strands", "Count the strands of the whole layer", key="ducts")
        limits.STEEL_AREA.check(area=self.area, or_zero=True)
        limits.SIZE.check(depth=self.depth)
        limits.MODULUS.check(modulus=self.modulus)
        limits.STEEL_STRESS.check(yield_strength=self.yield_strength, tensile_strength=self.tensile_strength)
        limits.STEEL_STRESS.check(prestress=self.prestress, or_zero=True)
        if not are_plain(self.modulus, self.yield_strength, self.prestress, self.tensile_strength):
            return
        if self.prestress > self.yield_strength:
            raise InputError("the prestress is above the yield strength", "Check both", key="prestress")
        if self.tensile_strength is None:
            return
        if self.tensile_strength < self.yield_strength:
            raise InputError("it is below the yield strength", "Check both", key="tensile_strength")
        if self.yield_strength >= RUPTURE_STRAIN * self.modulus:
            raise InputError("this steel would break before it yields", "Check its modulus", key="tensile_strength")


@dataclass(frozen=True)
class Section:
    """Trapezoids from the top down, and the steel in them. The concrete that the steel displaces is not deducted."""

    bands: tuple[Trapezoid, ...]
    bars: tuple[Steel, ...] = ()
    tendons: tuple[Steel, ...] = ()

    def __post_init__(self) -> None:
        if all(band.topping for band in self.bands):
            raise InputError("the section has no girder", "Give a band that is no topping", key="bands")
        check_layers(self.bars, self.tendons, self.height)

    @property
    def steel(self) -> tuple[Steel, ...]:
        return self.bars + self.tendons

    @property
    def height(self) -> Values:
        return sum(band.height for band in self.bands)

    @property
    def concrete(self) -> Concrete:
        """The girder's own concrete, to which transformed properties refer."""
        return next(band.concrete for band in self.bands if not band.topping)

    def stacked(self) -> Iterator[tuple[Values, Trapezoid]]:
        """Each band, after the depth of its top."""
        top: Values = 0.0
        for band in self.bands:
            yield top, band
            top = top + band.height

    def flipped(self) -> "Section":
        """The section upside down, so that what is written for sagging serves for hogging."""
        height = self.height
        return altered(
            self,
            bands=tuple(band.flipped() for band in reversed(self.bands)),
            bars=tuple(altered(layer, depth=height - layer.depth) for layer in self.bars),
            tendons=tuple(altered(layer, depth=height - layer.depth) for layer in self.tendons),
        )


def check_layers(bars: tuple[Steel, ...], tendons: tuple[Steel, ...], height: Values) -> None:
    for key, layers in (("bars", bars), ("tendons", tendons)):
        for index, layer in enumerate(layers):
            if are_plain(layer.depth, height) and layer.depth >= height:
                problem = f"the layer lies below the section, which is {height:g} m high"
                raise InputError(problem, "Measure its depth from the top face", key=f"{key}[{index}].depth")
            if key == "bars" and np.any(layer.prestress):
                raise InputError("a bar has no prestress", "List it among the tendons", key=f"bars[{index}].prestress")


@dataclass(frozen=True)
class GrossProperties:
    """Of the concrete alone, in the girder's concrete: `area` in m², the `centroid`'s depth in m, `inertia` in m⁴."""

    area: Values
    centroid: Values
    inertia: Values


def gross_properties(section: Section) -> GrossProperties:
    """The area, the centroid and the inertia of the uncracked concrete."""
    totals: list[Values] = [0.0, 0.0, 0.0]
    for top, band in section.stacked():
        ratio = band.concrete.modulus / section.concrete.modulus
        totals = [t + ratio * m for t, m in zip(totals, band.moments(top, -np.inf, np.inf), strict=True)]
    area, first, second = totals
    return GrossProperties(area, first / area, second - first**2 / area)


def cracking_moment(section: Section, tensile_strength: Values) -> Values:
    """The sagging moment in N·m that cracks the bottom face (Carneiro et al. 2021, Eq. 14).

    The `tensile_strength` is in Pa. With none, it is the decompression moment.
    """
    limits.TENSILE_STRENGTH.check(tensile_strength=tensile_strength, or_zero=True)
    gross = gross_properties(section)
    modulus = gross.inertia / (section.height - gross.centroid)
    lever = modulus / gross.area - gross.centroid
    return tensile_strength * modulus + sum(t.area * t.prestress * (t.depth + lever) for t in section.tendons)
