"""A rectangular, T or I girder by its named sizes, with an optional slab, and samples of it."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from difflib import get_close_matches
from functools import cache
from typing import Literal

import numpy as np

from vbi.checks import check_between, check_choice, check_count
from vbi.concrete import limits
from vbi.concrete.limits import altered, are_plain, is_sample, unchecked
from vbi.concrete.section import Concrete, Section, Steel, Trapezoid, Values, check_layers
from vbi.errors import InputError

SIZES = (
    "depth",
    "web_thickness",
    "flange_width",
    "flange_thickness",
    "flange_taper",
    "bottom_flange_width",
    "bottom_flange_thickness",
    "bottom_flange_taper",
    "slab_width",
    "slab_thickness",
)
FACTORS = (
    *SIZES,
    *("concrete_strength", "slab_strength", "concrete_modulus", "prestress"),
    *(f"{kind}_{name}" for kind in ("bar", "tendon") for name in ("area", "depth", "modulus", "strength")),
)
# A part's width and its thickness, and what else needs them.
_PARTS = (
    ("flange_width", "flange_thickness", "flange_taper"),
    ("bottom_flange_width", "bottom_flange_thickness", "bottom_flange_taper"),
    ("slab_width", "slab_thickness", "slab_concrete"),
)


@dataclass(frozen=True)
class Stirrups:
    """Vertical stirrups, and NBR 6118's truss at the section where the shear is taken. Units are m, Pa and radians.

    `effective_depth` reaches by default to the steel in the half that holds more. `duct_width`, the ducts side by side
    in the web, is by default the largest duct's. `torsion_area` is by default that of the web. `tendon_angle` acts
    against the permanent shear, and `torsion_per_shear` is the live torsion that goes with a unit of live shear.
    """

    diameter: float
    spacing: float
    _: KW_ONLY
    legs: int = 2
    yield_strength: float = 500e6
    truss_model: Literal["I", "II"] = "I"
    strut_angle: float = math.pi / 4
    effective_depth: float | None = None
    duct_width: float | None = None
    tendon_angle: float = 0.0
    torsion_area: float | None = None
    torsion_per_shear: float = 0.0

    def __post_init__(self) -> None:
        limits.DIAMETER.check(diameter=self.diameter)
        check_between(1e-4, 10, "m", spacing=self.spacing)
        check_count(1, legs=self.legs)
        limits.STEEL_STRESS.check(yield_strength=self.yield_strength)
        limits.SIZE.check(effective_depth=self.effective_depth, duct_width=self.duct_width, or_zero=True)
        check_between(0, 0.5, "in radians", tendon_angle=self.tendon_angle)
        check_choice(("I", "II"), truss_model=self.truss_model)
        degrees = round(math.degrees(self.strut_angle), 1)
        if self.truss_model == "I" and degrees != 45:
            raise InputError("model I has its struts at 45°", 'Set truss_model = "II"', key="strut_angle")
        if not 30 <= degrees <= 45:
            raise InputError(f"struts at {degrees:g}° are outside model II", "Give 30 to 45 deg", key="strut_angle")

    @property
    def leg_area(self) -> float:
        """Of one leg, per length of girder."""
        return math.pi * self.diameter**2 / 4 / self.spacing


@dataclass(frozen=True)
class Girder:
    """A concrete girder at one section: a rectangle, a T or an I, with any slab and with its steel.

    Sizes are in m. `depth` excludes the slab, and the steel's depths start at the very top. A part that is absent is
    None. Unless it is `propped`, the girder alone carries its own weight and the slab's.
    """

    depth: Values
    web_thickness: Values
    concrete: Concrete
    flange_width: Values | None = None
    flange_thickness: Values | None = None
    flange_taper: Values | None = None
    bottom_flange_width: Values | None = None
    bottom_flange_thickness: Values | None = None
    bottom_flange_taper: Values | None = None
    slab_width: Values | None = None
    slab_thickness: Values | None = None
    slab_concrete: Concrete | None = None
    bars: tuple[Steel, ...] = ()
    tendons: tuple[Steel, ...] = ()
    _: KW_ONLY
    stirrups: Stirrups | None = None
    propped: bool = False

    def __post_init__(self) -> None:
        vars(self).update(bars=tuple(self.bars), tendons=tuple(self.tendons))
        limits.SIZE.check(**{name: getattr(self, name) for name in SIZES})
        for part in _PARTS:
            given = [name for name in part if getattr(self, name) is not None]
            for name in part[:2]:
                if given and name not in given:
                    raise InputError(f"{given[0]} needs this too", "Give both", key=name)
        for name in ("flange_width", "bottom_flange_width"):
            width = getattr(self, name)
            if width is not None and are_plain(width, self.web_thickness) and width < self.web_thickness:
                raise InputError("the flange is narrower than the web", "Check both widths", key=name)
        section = self.section()
        if any(are_plain(band.height) and band.height <= 0 for band in section.bands):
            raise InputError("the flanges and their tapers leave no web", "Check their thicknesses", key="depth")
        check_layers(self.bars, self.tendons, section.height)
        if self.stirrups and np.all((self.stirrups.effective_depth or 0) >= self.height):
            raise InputError("it is more than the section's height", "Check both", key="stirrups.effective_depth")
        if self.stirrups and np.all((self.stirrups.duct_width or 0) >= self.web_thickness):
            raise InputError("the ducts are as wide as the web", "Count one level only", key="stirrups.duct_width")

    @property
    def height(self) -> Values:
        """With the slab."""
        return self.depth + (0.0 if self.slab_thickness is None else self.slab_thickness)

    @property
    def shape(self) -> str:
        """The outline below any slab."""
        return "I" if self.bottom_flange_width is not None else "rectangle" if self.flange_width is None else "T"

    def section(self) -> Section:
        """The `Section` that this layer's functions take."""
        upper = self._flange(self.flange_width, self.flange_thickness, self.flange_taper)
        lower = self._flange(self.bottom_flange_width, self.bottom_flange_thickness, self.bottom_flange_taper)
        web_height = self.depth - sum(band.height for band in upper + lower)
        bands = (*upper, _band(web_height, self.web_thickness, self.web_thickness, self.concrete))
        bands += tuple(band.flipped() for band in reversed(lower))
        if self.slab_width is not None and self.slab_thickness is not None:
            concrete = self.slab_concrete or self.concrete
            bands = (_band(self.slab_thickness, self.slab_width, self.slab_width, concrete, topping=True), *bands)
        return unchecked(Section, bands=bands, bars=self.bars, tendons=self.tendons)

    def scaled(self, factors: Mapping[str, Values], hogging: bool = False) -> "Girder":
        """The girder with each named quantity times its factor. Other names pass, unless they look misspelled.

        The names are those of `SIZES`, `concrete_strength`, `slab_strength`, `concrete_modulus`, `prestress`, and
        `bar_` or `tendon_` before `area`, `depth`, `modulus` or `strength`. A factor on the steel's depth acts on its
        effective depth, which in `hogging` starts at the bottom face.
        """
        for name, factor in factors.items():
            if _is_factor(name) and not is_sample(factor):
                limits.FACTOR.check(or_zero=name == "prestress" or name.endswith("_area"), **{name: factor})
        sizes = {name: size * factors.get(name, 1.0) for name in SIZES if (size := getattr(self, name)) is not None}
        height = sizes["depth"] + sizes.get("slab_thickness", 0.0)

        def concrete(kind: str, nominal: Concrete) -> Concrete:
            strength, modulus = factors.get(f"{kind}_strength", 1.0), factors.get("concrete_modulus", 1.0)
            return altered(nominal, strength=nominal.strength * strength, modulus=nominal.modulus * modulus)

        def steel(kind: str, nominal: Steel) -> Steel:
            on_depth, on_strength = factors.get(f"{kind}_depth", 1.0), factors.get(f"{kind}_strength", 1.0)
            return altered(
                nominal,
                area=nominal.area * factors.get(f"{kind}_area", 1.0),
                depth=height - (self.height - nominal.depth) * on_depth if hogging else nominal.depth * on_depth,
                modulus=nominal.modulus * factors.get(f"{kind}_modulus", 1.0),
                yield_strength=nominal.yield_strength * on_strength,
                prestress=nominal.prestress * factors.get("prestress", 1.0),
                tensile_strength=None if nominal.tensile_strength is None else nominal.tensile_strength * on_strength,
            )

        return altered(
            self,
            concrete=concrete("concrete", self.concrete),
            slab_concrete=self.slab_concrete and concrete("slab", self.slab_concrete),
            bars=tuple(steel("bar", layer) for layer in self.bars),
            tendons=tuple(steel("tendon", layer) for layer in self.tendons),
            **sizes,
        )

    def _flange(
        self, width: Values | None, thickness: Values | None, flange_taper: Values | None
    ) -> tuple[Trapezoid, ...]:
        """A flange and its taper to the web, from the outer face inward."""
        if width is None or thickness is None:
            return ()
        flange = _band(thickness, width, width, self.concrete)
        return (
            (flange,)
            if flange_taper is None
            else (flange, _band(flange_taper, width, self.web_thickness, self.concrete))
        )


def _band(height: Values, top: Values, bottom: Values, concrete: Concrete, topping: bool = False) -> Trapezoid:
    return unchecked(Trapezoid, height=height, top_width=top, bottom_width=bottom, concrete=concrete, topping=topping)


@cache
def _is_factor(name: str) -> bool:
    if name not in FACTORS and (nearest := get_close_matches(name.lower(), FACTORS, 1, 0.85)):
        raise InputError("there is no such quantity", f"Did you mean {nearest[0]}?", key=name)
    return name in FACTORS
