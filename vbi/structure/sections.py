"""Cross-sections of girders and diaphragms, and of a girder acting with its strip of slab."""

from dataclasses import astuple, dataclass
from typing import Literal, Self, get_args

import numpy as np

from vbi.checks import check_between, check_choice, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.structure.bridge import Fiber

Shape = Literal["I", "T", "rectangle", "given"]


@dataclass(frozen=True)
class Section:
    """The cross-section of a girder or a diaphragm, without the slab.

    `area` is in m². `inertia` for vertical bending, `lateral_inertia` and St Venant's constant `torsion` are in m⁴.
    `depth` is in m, and so is `centroid`, which is measured down from the top.

    `layers` are the (width, thickness) of its rectangles from the top down; a section given by properties has none.
    """

    area: float
    inertia: float
    torsion: float
    depth: float
    centroid: float
    lateral_inertia: float = 0.0
    shape: Shape = "given"
    layers: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        check_choice(get_args(Shape), shape=self.shape)
        check_between(1e-4, 50, "m", depth=self.depth)
        check_between(0, 100, "m²", area=self.area)
        check_positive(area=self.area, inertia=self.inertia, centroid=self.centroid)
        check_not_negative(torsion=self.torsion, lateral_inertia=self.lateral_inertia)
        if self.centroid >= self.depth:
            raise InputError("the centroid lies outside the section", "Give its depth below the top", key="centroid")

    def check_inertia(self, key: str) -> None:
        """Refuse more than the area would give at the two extreme fibers. A blend of two sections may pass that."""
        if (largest := self.area * self.centroid * (self.depth - self.centroid)) < self.inertia - 1e-12:
            raise InputError(
                f"no section of this area and depth has an I above {largest:.3g} m^4",
                "Give the girder's own I, without the slab, and check the units",
                key=key,
            )

    def stress_per_moment(self, fiber: Fiber) -> float:
        """Of the girder alone, which leaves the slab unstressed."""
        return {"bottom": self.depth - self.centroid, "top": -self.centroid, "slab": 0.0}[fiber] / self.inertia

    @classmethod
    def stacked(cls, shape: Shape, *layers: tuple[float, float]) -> Self:
        """A section of rectangles, one below the other. Each layer is a (width, thickness) in m."""
        if np.shape(layers)[1:] != (2,):
            raise InputError("these are not rectangles", "Give each one's (width, thickness)", key="layers")
        check_between(1e-9, 50, "m", layers=layers)
        width, thickness = np.array(layers).T
        areas, centers = width * thickness, np.cumsum(thickness) - thickness / 2
        centroid = areas @ centers / areas.sum()
        return cls(
            area=float(areas.sum()),
            inertia=float(areas @ (thickness**2 / 12 + (centers - centroid) ** 2)),
            torsion=sum(_rectangle_torsion(*layer) for layer in layers),
            depth=float(thickness.sum()),
            centroid=float(centroid),
            lateral_inertia=float(areas @ width**2 / 12),
            shape=shape,
            layers=layers,
        )

    def toward(self, other: Self, fraction: float) -> Self:
        """Between like shapes the dimensions vary linearly, and otherwise the properties."""
        if self.layers and self.shape == other.shape:
            layers = (1 - fraction) * np.array(self.layers) + fraction * np.array(other.layers)
            return self.stacked(self.shape, *map(tuple, layers.tolist()))
        pairs = zip(astuple(self)[:6], astuple(other)[:6], strict=True)
        return type(self)(*(a + fraction * (b - a) for a, b in pairs))


def _rectangle_torsion(width: float, thickness: float) -> float:
    """The usual closed approximation to St Venant's series, within 0.5% of it."""
    short, long = sorted((width, thickness))
    return long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))


@dataclass(frozen=True)
class Composite:
    """A girder with its tributary `width` of slab, uncracked, and transformed to the girder's material.

    `modular_ratio` is the girder's modulus over the slab's. `eccentricity` and `neutral_axis` are the depths of the
    girder's centroid and of the whole section's below the slab's mid-plane.
    """

    girder: Section
    width: float
    thickness: float
    modular_ratio: float
    shear_ratio: float
    eccentricity: float

    @property
    def _slab_area(self) -> float:
        return self.width * self.thickness / self.modular_ratio

    @property
    def neutral_axis(self) -> float:
        return self.eccentricity * self.girder.area / (self.girder.area + self._slab_area)

    @property
    def inertia(self) -> float:
        own = self.girder.inertia + self._slab_area * self.thickness**2 / 12
        return own + self._slab_area * self.neutral_axis * self.eccentricity

    @property
    def stiffness_parameter(self) -> float:
        """Kg = n (I + A eg²): AASHTO LRFD Eq. 4.6.2.2.1-1."""
        return self.modular_ratio * (self.girder.inertia + self.girder.area * self.eccentricity**2)

    @property
    def torsion(self) -> float:
        """The slab counts b t³/6, as in a grillage, whose transverse members carry the other half."""
        return self.girder.torsion + self.width * self.thickness**3 / 6 / self.shear_ratio

    def depth_of(self, fiber: Fiber) -> float:
        """Below the slab's mid-plane."""
        top = self.eccentricity - self.girder.centroid
        return {"bottom": top + self.girder.depth, "top": top, "slab": -self.thickness / 2}[fiber]

    def stress_per_moment(self, fiber: Fiber) -> float:
        stress = (self.depth_of(fiber) - self.neutral_axis) / self.inertia
        return stress / self.modular_ratio if fiber == "slab" else stress


def section_modulus(section: Section | Composite, fiber: Fiber) -> float | None:
    """In m³. A fiber on the neutral axis has none."""
    stress = abs(section.stress_per_moment(fiber))
    return 1 / stress if stress else None
