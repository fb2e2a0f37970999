"""The [road] table, its bumps, and the list of roads of an ensemble."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from vbi.errors import InputError, under_key
from vbi.io.objects import is_object
from vbi.io.profiles import is_crg, read_profile
from vbi.io.schema.base import InputFile, Length, Name, Number, Schema, Use, Wavenumber, quantity
from vbi.io.schema.tables import TableOptions
from vbi.road.bumps import HIGHEST_BUMP, Bump, Shape
from vbi.road.iri import HIGHEST_IRI, level_for_iri
from vbi.road.profile import Profile
from vbi.road.spectrum import CLASS_LEVELS, ISO_BAND, WAVINESS_RANGE, Coherence, Spectrum
from vbi.road.surface import Road
from vbi.vehicles.vehicle import Vehicle

MAX_BUMPS = 1000

RoadClass = Literal[
    "smooth", "A", "B", "C", "D", "E", "F", "G", "H", "very good", "good", "average", "poor", "very poor"
]  # fmt: skip
Rise = Annotated[float, quantity("m", usual="mm", bare=(0, 0.5)), Field(ge=-HIGHEST_BUMP, le=HIGHEST_BUMP)]
Contact = Annotated[float, quantity("m", usual="mm", bare=(0, 2))]
RoadIri = Annotated[float, quantity("m/km", usual="in/mi", bare=(0, 40))]
_SURFACES = ("road_class", "iri", "file")


class BumpTable(Schema):
    """A local feature, from x to x + length, which adds to the road."""

    shape: Shape = Field(
        "cosine",
        description="cosine: one wave. step: a lasting change of level, as at a joint. settlement: a sunken approach "
        "that ends in a step. pothole and plank: flat, with upright edges.",
    )
    x: Length = Field(description="Where it starts.")
    length: Length | None = Field(None, ge=0, description="The length along the road. A step with a length is a ramp.")
    height: Rise | None = Field(
        None, description="The height of a cosine, a step or a plank, positive up. A positive step rises toward +x."
    )
    depth: Rise | None = Field(None, gt=0, description="The depth of a pothole or a settlement.")
    track: Literal["both", "left", "right"] = Field("both", description="The wheel tracks that it lies in, facing +x.")
    deepest: Literal["start", "end"] | None = Field(
        None, description="The side of a settlement that meets the bridge: its end by default."
    )
    removed_by_renewal: bool = Field(False, description="Whether renewing the pavement removes it.")

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        needed, other = ("depth", "height") if self.shape in ("pothole", "settlement") else ("height", "depth")
        if getattr(self, needed) is None or getattr(self, other) is not None:
            raise InputError(
                f"a {self.shape} has a {needed}, and no {other}", f'Give {needed} alone, as in "20 mm"', key=needed
            )
        if self.deepest and self.shape != "settlement":
            raise InputError("only a settlement has a deepest side", "Remove this key", key="deepest")
        self.build()
        return self

    def build(self) -> Bump:
        rise = -self.depth if self.depth else self.height or 0.0
        return Bump(self.shape, self.x, self.length or 0.0, rise, self.track, self.deepest or "end")


class ProfileColumns(Schema):
    """Which columns of a profile to read, by name or by number from 1."""

    x: str | int = Field(description="The distance along the road.")
    left: str | int = Field(description="The elevation of the left track, or of both.")
    right: str | int | None = Field(None, description="The elevation of the right track.")


class RoadTable(TableOptions):
    """A class, an IRI or a file, with bumps added. With none of the three, the road is smooth."""

    takes = (Road,)

    road_class: RoadClass | None = Field(
        None, alias="class", description="A random road: ISO 8608's A to H, or Deng's very good to very poor."
    )
    iri: RoadIri | None = Field(
        None, ge=0, le=HIGHEST_IRI, description="A random road with this International Roughness Index (IRI)."
    )
    file: InputFile | None = Field(None, description="A measured profile: a table of x and elevations, or OpenCRG.")
    name: Name | None = Field(None, description="What the report calls this road.")
    bumps: list[BumpTable] = Field([], description="Local features, which add to the rest.")
    contact_length: Contact = Field(0.25, ge=0, le=2, description="A tire feels the mean elevation over this length.")
    band: tuple[Wavenumber, Wavenumber] = Field(
        ISO_BAND, description="The lowest and the highest wavenumber of a random road."
    )
    waviness: Number = Field(
        2.0, ge=WAVINESS_RANGE[0], le=WAVINESS_RANGE[1], description="The exponent w of a random road's spectrum."
    )
    coherence: Coherence = Field(
        "isotropic",
        description="How alike a random road's two tracks are: as on an isotropic surface, by Bogsjö's exponential "
        "fit, not at all, or wholly.",
    )
    track: Length = Field(
        2.0, gt=0, le=10, description="The distance between the two wheel tracks, which sets how alike they are."
    )
    offset: Length = Field(0.0, ge=-1e8, le=1e8, description="Added to the file's x to give the bridge's x.")
    remove_grade: bool | None = Field(
        None, description="Whether to take the grade and vertical curves out of a file. By default, where it has them."
    )
    columns: ProfileColumns | None = Field(None, description="The file's columns, where its header leaves a doubt.")
    y: Length | tuple[Length, Length] | None = Field(
        None, description="Where to read an OpenCRG surface: one y, or [left, right]. The center line by default."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.at_most_one(*_SURFACES)
        if len(self.bumps) > MAX_BUMPS:
            raise InputError(f"there are over {MAX_BUMPS} bumps, the limit", "Put them in a profile", key="bumps")
        self.spectrum()
        return self

    @property
    def names_a_surface(self) -> bool:
        """Whether a class, an IRI or a file is given."""
        if self._object:
            return bool(self._object.level or self._object.profile)
        return any(getattr(self, key) is not None for key in _SURFACES)

    @property
    def fitted_band(self) -> tuple[float, float]:
        """The wavenumbers in which to measure the road."""
        return (self._object.spectrum or self._object.template).band if self._object else self.band

    def build(self) -> Road:
        """The road, from the keys that bear on its kind. A refusal's key is relative to this table."""
        if self._object:
            return self._object
        if self.file:
            return replace(self._bare(), profile=self._profile(self.file), name=self.name or self.file.name)
        if self.y is not None:
            remedy = "To place a vehicle across the deck, give y beside its speed"
            raise InputError("this picks the tracks of an OpenCRG file, and the road has none", remedy, key="y")
        if self.iri:
            level = level_for_iri(self.iri, self.spectrum())
            return self.build_template().at_level(level, self.name or f"IRI {self.iri:.4g} m/km")
        if self.road_class in CLASS_LEVELS:
            return self.build_template().at_level(CLASS_LEVELS[self.road_class], self.name or self.road_class)
        return replace(self._bare(), name=self.name or "smooth")

    def build_smooth(self) -> Road:
        """The road without its class, IRI or file: what all the roads of an ensemble share."""
        if self._object:
            return self.build_template()
        return self.model_copy(update=dict.fromkeys((*_SURFACES, "y", "name"))).build()

    def build_template(self) -> Road:
        """A smooth road with the bumps, for a study that makes random roads of it with `Road.at_level`."""
        if road := self._object:
            return Road(None, None, road.bumps, road.contact_length, template=road.spectrum or road.template)
        return Road(
            None, None, tuple(bump.build() for bump in self.bumps), self.contact_length, template=self.spectrum()
        )

    def build_for_renewal(self) -> Road:
        """The template, whose bumps know whether a renewal removes them."""
        if self._object:
            return self.build_template()
        bumps = (replace(bump.build(), removed_by_renewal=bump.removed_by_renewal) for bump in self.bumps)
        return replace(self.build_template(), bumps=tuple(bumps))

    def spectrum(self) -> Spectrum:
        """The shape of a random road's spectrum, at a level of zero."""
        shape = Spectrum(0.0, self.waviness, self.band, self.coherence)
        return replace(shape, track=self.track) if self.coherence in ("isotropic", "exponential") else shape

    def build_over(self, shared: "RoadTable") -> Road:
        """The road, with the keys that this table does not set taken from `shared`."""
        if self._object:
            return self._object
        if shared._object:
            raise InputError("a table takes no keys from a Road object", "Give both as tables, or list Road objects")
        own = {"name", *self.model_fields_set, *((*_SURFACES, "y") if self.names_a_surface else ())}
        merged = shared._apart(**{name: vars(self)[name] for name in own})
        road = merged.build()
        for name in merged._use.read:
            (self if name in own else shared)._use.read.add(name)
        return road

    def set_aside_second_track(self, vehicles: Iterable[Vehicle]) -> None:
        """Note that the likeness of the two tracks cannot count if no wheel rides the right one."""
        if not any(vehicle.coordinates and vehicle.wheel_y.any() for vehicle in vehicles):
            self.set_aside("coherence", "track", because="axles without a track ride the left profile alone")

    def _bare(self) -> Road:
        """The template under a road that is not random, on which only the bumps and a profile meet the tire."""
        contact_length = self.contact_length if self.file or self.bumps else self._apart().contact_length
        bumps = tuple(bump.build() for bump in self.bumps)
        return Road(None, None, bumps, contact_length, template=self._apart().spectrum())

    def _profile(self, file: Path) -> Profile:
        if is_crg(file):
            return read_profile(file, y=self.y, offset=self.offset, remove_grade=self.remove_grade)
        columns = (self.columns.x, self.columns.left, self.columns.right) if self.columns else None
        return read_profile(file, self.table_format(file, dated=False), columns, self.y, self.offset, self.remove_grade)

    def _apart(self, **changes: Any) -> Self:
        """A copy whose reads do not count as this table's."""
        copy = self.model_copy(update=changes)
        copy._use = Use()
        return copy


def _as_table(choice: Any) -> Any:
    if isinstance(choice, str) and re.search(r"\.[A-Za-z]+$", choice):
        raise InputError(f"{choice[:80]} is neither a class nor an IRI", 'For a profile, write { file = "..." }')
    if isinstance(choice, str) and not any(character.isdigit() for character in choice):
        return {"class": choice}
    return choice if isinstance(choice, dict) or is_object(choice) else {"iri": choice}


RoadChoice = Annotated[
    RoadTable, BeforeValidator(_as_table, json_schema_input_type=RoadClass | float | str | RoadTable)
]
"""An entry of a list of roads: a class, an IRI, or a table with the keys of [road]."""


def build_roads(shared: RoadTable, choices: Sequence[RoadTable] | None) -> list[Road]:
    """A road for each choice, which takes the keys that it does not set from [road]; or else [road] alone."""
    if not choices:
        with under_key("road"):
            return [shared.build()]
    with under_key("road"):
        alone = shared._apart().build()
    if shared.names_a_surface and all(choice.names_a_surface for choice in choices):
        raise InputError(
            f"[road] names the road {alone.name}, which ensemble.roads would leave unused",
            "Move it into ensemble.roads, and keep in [road] what all the roads share",
            key="road",
        )
    if all(choice._object for choice in choices) and (shared._object or shared.model_fields_set):
        problem = "the Road objects of ensemble.roads take nothing from it"
        raise InputError(problem, "Put its bumps and the like in each", key="road")
    roads = []
    for index, choice in enumerate(choices):
        with under_key(f"ensemble.roads[{index}]"):
            roads.append(choice.build_over(shared))
    return roads
