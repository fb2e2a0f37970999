"""Cross-sections of girders and diaphragms, by shape or by properties."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from vbi.errors import InputError
from vbi.io.schema.base import Area, Schema, SecondMoment, SectionSize, Thickness
from vbi.structure.sections import Section


class _Flanged(Schema):
    depth: SectionSize = Field(gt=0, description="The girder's whole depth, below the slab.")
    flange_width: SectionSize = Field(gt=0, description="The width of the top flange, which lies under the slab.")
    flange_thickness: Thickness = Field(gt=0, description="The thickness of the top flange.")
    web_thickness: Thickness = Field(gt=0, description="The web's thickness.")

    def _web(self, flanges: float) -> tuple[float, float]:
        if flanges >= self.depth:
            raise InputError("the flanges leave no room for a web", "Give the overall depth", key="depth")
        if self.web_thickness > self.flange_width:
            raise InputError("the web is thicker than the flange is wide", "Check its unit", key="web_thickness")
        return self.web_thickness, self.depth - flanges

    def build(self) -> Section:
        return Section.stacked("T", (self.flange_width, self.flange_thickness), self._web(self.flange_thickness))

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.build()
        return self


class TSection(_Flanged):
    """A web with a top flange of its own. Where the slab itself is the flange, use a rectangle for the web."""

    shape: Literal["T"] = Field(description="A T under the slab.")


class ISection(_Flanged):
    """A web between two flanges."""

    shape: Literal["I"] = Field(description="An I under the slab.")
    bottom_flange_width: SectionSize | None = Field(
        None, gt=0, description="The width of the bottom flange, if it differs from the top one's."
    )
    bottom_flange_thickness: Thickness | None = Field(
        None, gt=0, description="The thickness of the bottom flange, if it differs from the top one's."
    )

    def build(self) -> Section:
        top = self.flange_width, self.flange_thickness
        bottom = self.bottom_flange_width or top[0], self.bottom_flange_thickness or top[1]
        return Section.stacked("I", top, self._web(top[1] + bottom[1]), bottom)


class RectangleSection(Schema):
    """The web of a cast-in-place T-beam, whose flange is the slab, or a concrete diaphragm."""

    shape: Literal["rectangle"] = Field(description="A rectangle under the slab.")
    depth: SectionSize = Field(gt=0, description="The depth below the slab.")
    width: SectionSize = Field(gt=0, description="The web's thickness.")

    def build(self) -> Section:
        return Section.stacked("rectangle", (self.width, self.depth))


class GivenSection(Schema):
    """The properties of the girder alone, without the slab."""

    shape: Literal["given"] = Field("given", description="May be left out.")
    area: Area = Field(gt=0, description="The cross-section's area.")
    I: SecondMoment = Field(
        gt=0, description="The second moment of area for vertical bending, about the girder's own centroid."
    )
    J: SecondMoment = Field(ge=0, description="St Venant's torsion constant.")
    depth: SectionSize = Field(gt=0, description="The girder's whole depth.")
    centroid: SectionSize | None = Field(
        None, gt=0, description="The height of the centroid above the bottom. Half the depth if absent."
    )
    lateral_I: SecondMoment = Field(0.0, ge=0, description="The second moment of area for sideways bending.")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        below = self.centroid or self.depth / 2
        if below >= self.depth:
            raise InputError("the centroid lies above the section", "Give its height above the bottom", key="centroid")
        self.build().check_inertia("I")
        return self

    def build(self) -> Section:
        centroid = self.depth - (self.centroid or self.depth / 2)
        return Section(self.area, self.I, self.J, self.depth, centroid, self.lateral_I)


def _with_shape(table: object) -> object:
    return {"shape": "given", **table} if isinstance(table, dict) and "area" in table else table


SectionTable = Annotated[
    ISection | TSection | RectangleSection | GivenSection, Field(discriminator="shape"), BeforeValidator(_with_shape)
]
