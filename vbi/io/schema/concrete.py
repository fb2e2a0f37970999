"""A concrete girder's cross-section and steel, its permanent effects, and the scatter of its quantities."""

import math
from collections.abc import Collection
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vbi.analysis.girder_scatter import Scatter
from vbi.codes.nbr_6118.concrete import secant_modulus
from vbi.concrete.girder import Girder, Stirrups
from vbi.concrete.section import Concrete, Steel
from vbi.errors import InputError
from vbi.io.schema.base import (
    Angle,
    Force,
    Length,
    Model,
    Modulus,
    Moment,
    Number,
    Ratio,
    Schema,
    SectionSize,
    Stress,
    Thickness,
    quantity,
)
from vbi.io.schema.fatigue import Fatigue

MAX_LAYERS = 50

Diameter = Annotated[float, quantity("m", usual="mm", bare=(0, 0.1)), Field(gt=0, le=0.1)]
SteelArea = Annotated[float, quantity("m^2", usual="cm^2", bare=(0, 0.3)), Field(gt=0)]
ConcreteStrength = Annotated[Stress, Field(ge=10e6, le=90e6)]
SteelStrength = Annotated[Stress, Field(ge=100e6, le=3000e6)]
Effect = TypeVar("Effect")

_DEPTH = "From the very top of the section, slab included, to the layer's centroid."
_FLANGES = {
    "rectangle": (),
    "T": ("flange_width", "flange_thickness"),
    "I": ("flange_width", "flange_thickness", "bottom_flange_width", "bottom_flange_thickness"),
}
_TAPERS = {"rectangle": (), "T": ("flange_taper",), "I": ("flange_taper", "bottom_flange_taper")}


class Bars(Schema):
    """A layer of reinforcing bars."""

    depth: SectionSize = Field(gt=0, description=_DEPTH)
    diameter: Diameter = Field(description="The diameter of one bar.")
    count: int | None = Field(None, gt=0, le=10_000, description="The number of bars.")
    area: SteelArea | None = Field(None, description="The area of the whole layer, in place of `count`.")
    yield_strength: SteelStrength = Field(500e6, description="Characteristic yield strength. Older bars have less.")
    E: Modulus = Field(210e9, gt=0, description="Modulus of elasticity.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.at_most_one("count", "area")
        if self.count is None and self.area is None:
            raise InputError("the layer has no size", "Give its count or its area")
        self.build()
        return self

    def build(self) -> Steel:
        if self.count:
            return Steel.bars(
                self.count, self.diameter, depth=self.depth, yield_strength=self.yield_strength, modulus=self.E
            )
        return Steel(self.area or 0.0, self.depth, self.E, self.yield_strength, diameter=self.diameter)


class Tendons(Schema):
    """A layer of bonded prestressing strands."""

    depth: SectionSize = Field(gt=0, description=_DEPTH)
    strands: int = Field(gt=0, le=10_000, description="The number of strands in the layer.")
    strand_area: SteelArea = Field(description="The area of one strand.")
    stress: SteelStrength = Field(description="The initial stress, before all losses.")
    losses: Ratio = Field(lt=1, description="The share of it that is lost. The rest acts under the permanent loads.")
    yield_strength: SteelStrength = Field(description="Characteristic yield strength.")
    tensile_strength: SteelStrength | None = Field(
        None, description="With it, a strand hardens past its yield strength in the ultimate moment."
    )
    E: Modulus = Field(200e9, gt=0, description="Modulus of elasticity.")
    ducts: int | None = Field(
        None,
        gt=0,
        le=10_000,
        description="The grouted ducts that share the strands. Without any they are pretensioned.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.build()
        return self

    def build(self) -> Steel:
        return Steel.tendons(**self.model_dump(exclude={"E"}), modulus=self.E)


class StirrupsTable(Schema):
    """Vertical stirrups, and the truss at the section where the shear is taken."""

    diameter: Diameter = Field(description="The diameter of one leg.")
    spacing: Thickness = Field(gt=0, description="The distance between stirrups along the girder.")
    legs: int = Field(2, ge=1, le=20, description="Legs across the web.")
    yield_strength: SteelStrength = Field(500e6, description="Characteristic yield strength.")
    truss_model: Literal["I", "II"] = Field("I", description="NBR 6118's model. Model I has struts at 45°.")
    strut_angle: Angle = Field(
        math.pi / 4, description="In model II: the angle of the concrete struts, from 30° to 45°."
    )
    effective_depth: SectionSize | None = Field(
        None,
        gt=0,
        description="The effective depth for shear. By default it reaches the centroid of the steel in the half of "
        "the section that holds more.",
    )
    duct_width: Thickness | None = Field(
        None,
        ge=0,
        description="The diameters of the ducts side by side in the web, summed. By default, the largest duct's.",
    )
    tendon_angle: Angle = Field(
        0.0, ge=0, le=0.5, description="The tendons' mean slope there, taken to act against the permanent shear."
    )
    torsion_area: Annotated[float, quantity("m^2", usual="cm^2", bare=(0, 50))] | None = Field(
        None, gt=0, description="The area within the equivalent hollow section's wall. By default, that of the web."
    )
    torsion_per_shear: Length = Field(
        0.0, description="The live torsion that goes with a unit of live shear, where no torsion is computed."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.build()
        return self

    def build(self) -> Stirrups:
        return Stirrups(**self.model_dump())


class Slab(Schema):
    """A slab cast on the girder."""

    width: SectionSize = Field(gt=0, description="The effective width.")
    thickness: Thickness = Field(gt=0, description="The slab's thickness.")
    strength: ConcreteStrength = Field(description="Characteristic cylinder strength, fck.")
    E: Modulus | None = Field(
        None, gt=0, description="The concrete's modulus of elasticity. By default, NBR 6118's secant modulus."
    )
    propped: bool = Field(
        False,
        description="Whether the girder was propped until the slab hardened. If not, the girder alone carries its own "
        "weight and the slab's.",
    )


class ConcreteSection(Model):
    """A reinforced or prestressed girder at the section that is assessed."""

    takes = (Girder,)

    shape: Literal["rectangle", "T", "I"] = Field(description="The girder's outline, below any slab.")
    depth: SectionSize = Field(gt=0, description="The depth of the girder, without the slab.")
    web_thickness: SectionSize = Field(gt=0, description="The thickness of the web, or the width of a rectangle.")
    flange_width: SectionSize | None = Field(None, gt=0, description="The top flange's effective width.")
    flange_thickness: Thickness | None = Field(None, gt=0, description="The thickness of the top flange, at its tip.")
    flange_taper: Thickness | None = Field(
        None, gt=0, description="The height over which the top flange tapers to the web."
    )
    bottom_flange_width: SectionSize | None = Field(None, gt=0, description="For an I: the width of the bottom flange.")
    bottom_flange_thickness: Thickness | None = Field(
        None, gt=0, description="For an I: the thickness of the bottom flange, at its tip."
    )
    bottom_flange_taper: Thickness | None = Field(None, gt=0, description="The height of the bottom flange's taper.")
    strength: ConcreteStrength = Field(description="Characteristic cylinder strength, fck.")
    E: Modulus | None = Field(
        None, gt=0, description="The concrete's modulus of elasticity. By default, NBR 6118's secant modulus."
    )
    aggregate: Literal["basalt", "granite", "limestone", "sandstone"] = Field(
        "granite", description="The kind of aggregate, which sets the default modulus."
    )
    slab: Slab | None = Field(None, description="A slab that acts with the girder.")
    bars: list[Bars] = Field([], description="Layers of longitudinal bars.")
    tendons: list[Tendons] = Field([], description="Layers of bonded tendons.")
    stirrups: StirrupsTable | None = Field(None, description="The stirrups, for their fatigue.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self._object:
            return self
        self._check_outline()
        if not self.bars and not self.tendons:
            raise InputError("the section has no steel", "Give its bars or tendons: they are assessed, not designed")
        for key in ("bars", "tendons"):
            if len(getattr(self, key)) > MAX_LAYERS:
                raise InputError(f"there are more layers than the limit of {MAX_LAYERS}", "Merge some", key=key)
        self.build()
        return self

    def _check_outline(self) -> None:
        needed = _FLANGES[self.shape]
        for key in _FLANGES["I"] + _TAPERS["I"]:
            size = getattr(self, key)
            if size is None and key in needed:
                raise InputError("this key is missing", f"A section of shape {self.shape} needs it", key=key)
            if size is not None and key not in needed + _TAPERS[self.shape]:
                raise InputError(f"shape {self.shape} has no such part", "Remove it, or change the shape", key=key)

    def build(self) -> Girder:
        slab = self.slab
        return self._object or Girder(
            **{key: getattr(self, key) for key in ("depth", "web_thickness", *_FLANGES["I"], *_TAPERS["I"])},
            concrete=self._concrete(self.strength, self.E),
            slab_width=slab.width if slab else None,
            slab_thickness=slab.thickness if slab else None,
            slab_concrete=self._concrete(slab.strength, slab.E) if slab else None,
            bars=tuple(layer.build() for layer in self.bars),
            tendons=tuple(layer.build() for layer in self.tendons),
            stirrups=self.stirrups.build() if self.stirrups else None,
            propped=bool(slab and slab.propped),
        )

    def set_aside_in_fatigue(self, effects: Collection[str]) -> None:
        """What the stress ranges under these live effects do not depend on."""
        if "shear" not in effects:
            self.set_aside("stirrups", because="there is no live shear")
        if self.slab and "moment" not in effects:
            self.slab.set_aside("propped", because="there is no live moment")
        in_web = "shear" in effects and self.stirrups and self.stirrups.duct_width is None
        for layer in [] if in_web or ("moment" in effects and self.bars) else self.tendons:
            layer.set_aside("ducts", because="they count only for the bond beside bars, and for the web's width")

    def set_aside_in_bending(self) -> None:
        """What the largest moment's checks do not depend on."""
        self.set_aside("stirrups", because="this study assesses bending alone")
        if self.slab:
            self.slab.set_aside("propped", because="this study does not follow the stages of construction")
        for layer in self.tendons:
            layer.set_aside("ducts", because="the ultimate moment takes every strand as bonded")

    def _concrete(self, strength: float, modulus: float | None) -> Concrete:
        return Concrete(strength, modulus or float(secant_modulus(strength, self.aggregate)))


class Stages(Schema, Generic[Effect]):
    """A permanent effect, by what causes it. A single value in place of this table is the total."""

    girder: Effect | None = Field(None, description="From the girder's own weight.")
    slab: Effect | None = Field(None, description="From the slab and the cross-beams.")
    barriers: Effect | None = Field(None, description="From barriers and the like.")
    pavement: Effect | None = Field(None, description="From the pavement.")
    total: Effect | None = Field(None, description="The whole effect, in place of its parts.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for part in ("girder", "slab", "barriers", "pavement"):
            self.at_most_one(part, "total")
        if not self.build():
            raise InputError("the table is empty", "Give the effect of each stage, or the total")
        return self

    def build(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


def _as_stages(value: Any) -> Any:
    return value if isinstance(value, dict | Stages) else {"total": value}


StagedMoment = Annotated[
    Stages[Moment], BeforeValidator(_as_stages, json_schema_input_type=Stages[Moment] | float | str)
]
StagedForce = Annotated[Stages[Force], BeforeValidator(_as_stages, json_schema_input_type=Stages[Force] | float | str)]


def _as_pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value, 0.0]


Extremes = Annotated[
    tuple[Effect, Effect],
    BeforeValidator(_as_pair, json_schema_input_type=float | str | list[float | str]),
    AfterValidator(lambda ends: tuple(sorted(ends))),
]
"""The two ends of a live effect, least first. A single value has zero as its other end."""


class PermanentEffects(Schema):
    """The effects of the permanent loads on one girder, without factors and without the tendons' own action."""

    moment: StagedMoment | None = Field(
        None,
        description="The permanent moment, whole or by stage. Sagging is positive. In a continuous girder, add the "
        "secondary moment of prestress.",
    )
    shear: StagedForce | None = Field(
        None,
        description="The permanent shear at the stirrups' section, with the same sign convention as the live shear.",
    )
    torsion: StagedMoment | None = Field(None, description="The permanent torsion at the stirrups' section.")

    def build(self) -> dict[str, dict[str, float]]:
        """Each effect that is given, by stage."""
        return {effect: stages.build() for effect, stages in self if stages is not None}


class Reinforcement(Schema):
    """S-N curves in place of the defaults, which have the Weibull Miner sums of Carneiro et al. (2021)."""

    tendons: Fatigue | None = Field(None, description="By default, those of a curved tendon in a steel duct.")
    bars: Fatigue | None = Field(None, description="By default, those of a straight bar.")
    stirrups: Fatigue | None = Field(
        None,
        description='By default, those of a bar bent to 3 diameters. `curve = "median bar"` takes them as straight.',
    )


class ScatterTable(Schema):
    """How a quantity scatters about its nominal value. A key that is left out keeps the study's default."""

    distribution: Literal["normal", "lognormal", "gumbel", "weibull", "gamma", "uniform"] | None = Field(
        None, description="The kind of distribution."
    )
    bias: Number | None = Field(None, gt=0, le=10, description="The mean over the nominal value.")
    cov: Ratio | None = Field(None, description="The coefficient of variation. Zero fixes the quantity at its mean.")
    std: Thickness | None = Field(None, ge=0, description="For a size or a depth: its deviation, in place of `cov`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.build()
        return self

    def build(self) -> Scatter:
        return Scatter(**self.model_dump())
