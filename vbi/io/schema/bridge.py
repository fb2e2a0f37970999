"""A bridge: a beam, a girder deck, or a model from another program."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from vbi.errors import InputError, under_key
from vbi.io.objects import is_object
from vbi.io.schema.base import (
    Angle,
    Density,
    Length,
    MassPerLength,
    Model,
    Modulus,
    Number,
    Schema,
    SecondMoment,
    SectionModulus,
    SectionSize,
    Thickness,
    quantity,
)
from vbi.io.schema.bridge_parts import BearingsTable, Damping, DeckBearingsTable, Spans, Width
from vbi.io.schema.imported import ImportedTable
from vbi.io.schema.sections import SectionTable
from vbi.structure.beam import Beam, BeamSection
from vbi.structure.bridge import Bridge, Material
from vbi.structure.deck import GirderBridge
from vbi.structure.layout import Barriers, Deck, Diaphragms, Girders, Slab, Solid
from vbi.structure.sections import Section
from vbi.structure.segments import Segment

GIRDER_LIMIT = 50
SEGMENT_LIMIT = 200
DIAPHRAGM_LIMIT = 100

Poisson = Annotated[Number, Field(ge=0, lt=0.5)]
Spacing = Annotated[float, quantity("m", usual="mm", bare=(0, 30)), Field(gt=0)]


class Stretch(Schema):
    start: Length = Field(ge=0, description="Where the segment begins, from the first support.")
    end: Length = Field(gt=0, description="Where it ends.")


class BeamValues(Schema):
    """Whatever is left out stays as it is."""

    I: SecondMoment | None = Field(None, gt=0, description="The second moment of area.")
    mass: MassPerLength | None = Field(None, gt=0, description="All the mass per length.")
    section_modulus: SectionModulus | None = Field(
        None,
        gt=0,
        description="The section modulus of the bottom fiber. If `I` changes, the beam's own is not inherited.",
    )
    top_section_modulus: SectionModulus | None = Field(
        None, gt=0, description="The section modulus of the top fiber. If `I` changes, the beam's own is not inherited."
    )

    def over(self, inherited: dict[str, Any]) -> dict[str, Any]:
        given = {name: value for name in BeamValues.model_fields if (value := getattr(self, name)) is not None}
        stale = {"section_modulus": None, "top_section_modulus": None} if self.I else {}
        return inherited | stale | given


class BeamSegment(Stretch, BeamValues):
    """A stretch with other properties than the beam's."""

    taper_to: BeamValues | None = Field(None, description="The values at `end`, which each varies toward linearly.")


class BeamTable(Model):
    """A simple or continuous beam that stands for the whole deck."""

    type: Literal["beam"] = Field(description="A line model, with no width.")
    spans: Spans = Field(description="The length of each span. The beam is continuous over the piers.")
    E: Modulus = Field(gt=0, description="Young's modulus.")
    I: SecondMoment = Field(gt=0, description="The second moment of area.")
    mass: MassPerLength = Field(gt=0, description="All the mass per length, pavement and barriers included.")
    damping: Damping = Field(description="The damping ratio of every mode, such as 0.02.")
    section_modulus: SectionModulus | None = Field(
        None, gt=0, description="The section modulus of the bottom fiber, for a stress there."
    )
    top_section_modulus: SectionModulus | None = Field(
        None, gt=0, description="The section modulus of the top fiber, for a stress there."
    )
    roadway: Width | None = Field(
        None, description="The width between the curbs, which sets the lanes of design loads."
    )
    material: Material | None = Field(
        None, description="The girders' material, for the codes whose factors depend on it."
    )
    slab_mass: MassPerLength = Field(
        0.0, ge=0, description="The part of `mass` that is slab and barriers, if these are cast on the girders."
    )
    pavement_mass: MassPerLength = Field(0.0, ge=0, description="The part of `mass` that is pavement.")
    segments: list[BeamSegment] = Field([], description="Stretches with other properties.")
    bearings: BearingsTable = Field(
        default_factory=BearingsTable, description="The bearings' stiffness. Without it they are rigid."
    )

    def build(self) -> Beam:
        _within(len(self.segments), SEGMENT_LIMIT, "segments")
        usual = {name: getattr(self, name) for name in BeamValues.model_fields}
        segments = []
        for index, segment in enumerate(self.segments):
            with under_key(f"segments[{index}]"):
                first = segment.over(usual)
                last = self._section(segment.taper_to.over(first)) if segment.taper_to else None
                segments.append(Segment(segment.start, segment.end, self._section(first), last))
        section, bearings = self._section(usual), self.bearings.build()
        return Beam(
            tuple(self.spans), self.E, section, self.damping, tuple(segments), bearings, self.roadway, self.material
        )

    def _section(self, values: dict[str, Any]) -> BeamSection:
        bottom, top = values["section_modulus"], values["top_section_modulus"]
        ratio = -bottom / top if bottom and top else None
        return BeamSection(values["I"], values["mass"], bottom, ratio, None, self.slab_mass, self.pavement_mass)


class SlabTable(Schema):
    """The concrete slab of a girder deck."""

    width: Width = Field(description="The width from edge to edge, square to the road.")
    thickness: Thickness = Field(gt=0, description="The structural thickness.")
    E: Modulus = Field(gt=0, description="Young's modulus, for short-term loads.")
    poisson: Poisson = Field(0.2, description="Poisson's ratio.")
    density: Density = Field(2500.0, gt=0, description="The concrete's density, with its reinforcement.")


class GirderSegment(Stretch):
    """A stretch with another section, such as a cover plate, a thicker flange or a haunch over a pier."""

    section: SectionTable = Field(description="The section here, or at `start` if it tapers.")
    taper_to: SectionTable | None = Field(None, description="The section at `end`. Dimensions vary linearly to it.")
    girders: list[int] = Field([], description="The girders that it applies to. All of them if absent.")

    def build(self) -> Segment[Section]:
        last = self.taper_to.build() if self.taper_to else None
        return Segment(self.start, self.end, self.section.build(), last, tuple(self.girders))


class GirdersTable(Schema):
    """The girders under the slab."""

    count: int | None = Field(None, ge=2, description="How many girders. A list of spacings implies it.")
    spacing: Spacing | list[Spacing] = Field(
        description="The distance between the girders' centers: one value, or one for each bay from girder 1."
    )
    offset: Length = Field(0.0, description="The y of the point midway between the outer girders.")
    E: Modulus = Field(gt=0, description="Young's modulus. Above 100 GPa the girders count as steel.")
    poisson: Poisson | None = Field(None, description="Poisson's ratio. If absent, 0.3 for steel and 0.2 for concrete.")
    density: Density | None = Field(
        None, gt=0, description="The density. If absent, 7850 kg/m³ for steel and 2500 kg/m³ for concrete."
    )
    section: SectionTable = Field(description="The girder below the slab.")
    haunch: Thickness = Field(0.0, ge=0, description="The concrete-filled gap between the girder's top and the slab.")
    segments: list[GirderSegment] = Field([], description="Stretches with other sections.")

    def build(self) -> Girders:
        _within(len(self.segments), SEGMENT_LIMIT, "segments")
        count = self.count or (len(self.spacing) + 1 if isinstance(self.spacing, list) else None)
        if count is None:
            raise InputError("this key is missing", "Say how many girders there are", key="count")
        _within(count, GIRDER_LIMIT, "count")
        if isinstance(self.spacing, list) and len(self.spacing) != count - 1:
            raise InputError(
                f"{count} girders have {count - 1} bays, not {len(self.spacing)}",
                "Give one spacing for each",
                key="spacing",
            )
        y = np.concatenate([[0.0], np.cumsum(np.broadcast_to(self.spacing, count - 1))])
        segments = []
        for index, segment in enumerate(self.segments):
            with under_key(f"segments[{index}]"):
                segments.append(segment.build())
        return Girders(
            **vars(Solid.usual(self.E, self.poisson, self.density)),
            positions=tuple(np.round(y - y[-1] / 2 + self.offset, 9).tolist()),
            section=self.section.build(),
            segments=tuple(segments),
            haunch=self.haunch,
        )


class EndDiaphragmsTable(Schema):
    """Cross beams on every line of supports, piers included."""

    section: SectionTable = Field(description="The cross beam, or a cross-frame's equivalent properties.")
    carries_slab: bool = Field(True, description="Whether it acts with the slab from edge to edge, or joins webs only.")
    E: Modulus | None = Field(None, gt=0, description="Young's modulus, if it is not the girders'.")
    density: Density | None = Field(None, gt=0, description="The density, if it is not the girders'.")

    def at(self, stations: list[float], girders: Girders) -> Diaphragms:
        own = Solid.usual(self.E, None, self.density) if self.E else girders
        return Diaphragms(
            E=own.E,
            poisson=own.poisson,
            density=self.density or own.density,
            stations=tuple(stations),
            section=self.section.build(),
            carries_slab=self.carries_slab,
        )


class DiaphragmsTable(EndDiaphragmsTable):
    """Cross beams within the spans, parallel to the supports."""

    carries_slab: bool = Field(
        False, description="Whether it acts with the slab from edge to edge, or joins webs only."
    )
    count: int | None = Field(None, ge=0, description="How many in each span, evenly spaced.")
    x: list[Length] | None = Field(None, description="In place of `count`, their places along the girders.")

    def stations(self, spans: list[float]) -> list[float]:
        self.at_most_one("count", "x")
        if self.x is not None:
            _within(len(self.x), DIAPHRAGM_LIMIT * len(spans), "x")
            if not all(0 < x < sum(spans) for x in self.x):
                raise InputError(
                    "a diaphragm lies outside the spans", f"Give places between 0 and {sum(spans):g} m", key="x"
                )
            return self.x
        if self.count is None:
            raise InputError("this key is missing", "Give how many there are in each span, or their x", key="count")
        _within(self.count, DIAPHRAGM_LIMIT, "count")
        fractions = np.arange(1, self.count + 1) / (self.count + 1)
        return [float(sum(spans[:index]) + span * part) for index, span in enumerate(spans) for part in fractions]


class BarriersTable(Schema):
    """One barrier on each edge of the deck. The roadway lies between them."""

    width: SectionSize = Field(gt=0, description="The width of one barrier, with any sidewalk.")
    height: SectionSize = Field(0.85, gt=0, description="The height above the slab. The mass acts at half of it.")
    mass: MassPerLength | None = Field(
        None,
        gt=0,
        description="The mass per length of one barrier. If absent, that of a rectangle of the slab's concrete.",
    )
    structural: bool = Field(
        False, description="Whether the barrier has no joints, and bends with the deck as a concrete rectangle."
    )

    def build(self, density: float) -> Barriers:
        return Barriers(self.width, self.height, self.mass or density * self.width * self.height, self.structural)


class SurfaceTable(Schema):
    """The pavement between the barriers. It adds mass, and no stiffness."""

    thickness: Thickness = Field(ge=0, description="Its mean thickness.")
    density: Density = Field(2250.0, gt=0, description="The density. The default is that of asphalt.")


class GirderDeckTable(Model):
    """A slab that acts compositely with its girders, modelled in three dimensions."""

    type: Literal["girders"] = Field(description="A shell slab on eccentric girders.")
    spans: Spans = Field(description="The length of each span, along the girders, which are continuous over the piers.")
    skew: Angle = Field(
        0.0,
        description="The angle between a line of supports and a line square to the road. If it is positive, the left "
        "edge lies ahead.",
    )
    damping: Damping = Field(description="The damping ratio of every mode, such as 0.02.")
    deck: SlabTable = Field(description="The slab.")
    girders: GirdersTable = Field(description="The girders.")
    end_diaphragms: EndDiaphragmsTable | None = Field(None, description="Cross beams at the supports.")
    diaphragms: DiaphragmsTable | None = Field(None, description="Cross beams within the spans.")
    barriers: BarriersTable | None = Field(None, description="A barrier on each edge.")
    wearing_surface: SurfaceTable | None = Field(None, description="The pavement.")
    bearings: DeckBearingsTable = Field(
        default_factory=DeckBearingsTable, description="The bearings' stiffness. Without it they are rigid."
    )
    element_size: Spacing | None = Field(
        None, description="The elements' size. If absent, 1/24 of the span by 1/3 of the spacing; less if skewed."
    )

    @model_validator(mode="after")
    def _skew_leaves_a_span(self) -> Self:
        if abs(self.skew) > math.radians(70):
            raise InputError(
                "a skew is measured from a square line, up to a limit of 70°", "A square deck has 0", key="skew"
            )
        return self

    def build(self) -> GirderBridge:
        with under_key("girders"):
            girders = self.girders.build()
        diaphragms = []
        if self.end_diaphragms:
            with under_key("end_diaphragms"):
                diaphragms.append(self.end_diaphragms.at([0.0, *np.cumsum(self.spans).tolist()], girders))
        if self.diaphragms:
            with under_key("diaphragms"):
                stations = self.diaphragms.stations(self.spans)
                diaphragms += [self.diaphragms.at(stations, girders)] if stations else []
        with under_key("deck"):
            slab = Slab(**dict(self.deck))
        with under_key("barriers"):
            barriers = self.barriers.build(slab.density) if self.barriers else None
        surface = self.wearing_surface
        deck = Deck(
            spans=tuple(self.spans),
            slab=slab,
            girders=girders,
            damping=self.damping,
            skew=self.skew,
            diaphragms=tuple(diaphragms),
            barriers=barriers,
            surfacing=surface.thickness * surface.density if surface else 0.0,
            bearings=self.bearings.build(),
            element_size=self.element_size,
        )
        return GirderBridge(deck)


def _within(count: int, limit: int, key: str) -> None:
    if count > limit:
        raise InputError(f"{count} is above the limit of {limit}", "Give fewer", key=key)


def _or_bridge(value: Any, as_table: ValidatorFunctionWrapHandler) -> Any:
    if is_object(value) and not isinstance(value, Bridge | Schema):
        remedy = "Give a table, a Beam or a GirderBridge, which takes a Deck"
        raise InputError(f"a {type(value).__name__} cannot stand here", remedy)
    return value if isinstance(value, Bridge) else as_table(value)


BridgeTable = Annotated[
    BeamTable | GirderDeckTable | ImportedTable, Field(discriminator="type"), WrapValidator(_or_bridge)
]


def build_bridge(table: BridgeTable | Bridge, loaded: bool = True) -> Bridge:
    """An imported bridge that will not be `loaded` may lack its scale and damping."""
    if isinstance(table, Bridge):
        return table
    with under_key("bridge"):
        return table.build(loaded) if table.type == "imported" else table.build()
