"""A bridge from another program: a mesh, its mode shapes, and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from vbi.arrays import Floats, Ints
from vbi.checks import suggestion
from vbi.errors import InputError, under_key
from vbi.io.meshes.content import MeshContent
from vbi.io.meshes.read import read_mesh
from vbi.io.schema.base import (
    Angle,
    Frequency,
    InputFile,
    Length,
    Model,
    Number,
    Schema,
    one_or_many,
    quantity,
)
from vbi.io.schema.bridge_parts import Damping, Spans, Width
from vbi.io.schema.outputs import Place
from vbi.structure.bridge import MODE_LIMIT, Effect, Material, ModalMesh
from vbi.structure.imported import ImportedBridge, Response
from vbi.structure.surface import Surface, find_surface
from vbi.units import conversion, read_quantity

AxisName = Literal["x", "y", "z", "+x", "+y", "+z", "-x", "-y", "-z"]
ModalMass = Annotated[float, quantity("kg"), Field(gt=0)]

_LOWEST_FREQUENCY = 0.05
_POWERS: dict[Effect, tuple[int, int]] = {
    "deflection": (1, 0),
    "acceleration": (1, 0),
    "moment": (1, 1),
    "torsion": (1, 1),
    "shear": (0, 1),
    "reaction": (0, 1),
    "stress": (-2, 1),
}
"""Of length and of force, in the unit of each effect."""


@dataclass(frozen=True, eq=False)
class _Conversion:
    """From a file's units, and from the scale and order of its modes, to SI and unit modal mass."""

    length: float
    force: float
    scales: Floats
    order: Ints

    def unit(self, effect: Effect) -> float:
        of_length, of_force = _POWERS[effect]
        return self.length**of_length * self.force**of_force

    def modal(self, values: Floats, effect: Effect) -> Floats:
        return (values.T * self.scales).T[self.order] * self.unit(effect) / self.length


class FileUnits(Schema):
    """The other program's consistent units. Its unit of mass is force·s²/length: the tonne, with mm and N."""

    length: str = Field(description='Such as "mm" or "in".')
    force: str = Field(description='Such as "N", "kN" or "kip".')

    def sizes(self) -> tuple[float, float]:
        with under_key("units"):
            return conversion(self.length, "m"), conversion(self.force, "N")


class ResponseTable(Place):
    """The other program's values for one effect, in its units. It serves any output with this effect and place."""

    modal_values: list[Number] | None = Field(None, description="The effect in each mode, scaled as the file's shapes.")
    influence: str | None = Field(None, description="The array with the effect under a unit force down at each point.")

    def build(self, content: MeshContent, to_si: _Conversion, top: Surface, spans: Sequence[float]) -> Response:
        values = influence = None
        if self.modal_values is not None:
            values = to_si.modal(_one_each(self.modal_values, len(to_si.order), "modal_values"), self.effect)
        if self.influence is not None:
            influence = _arrays(content, [self.influence], "influence", (1,))[0, :, 0]
            influence = influence * to_si.unit(self.effect) / to_si.force
            _check_finite(influence[top.nodes], "influence")
        return Response(self.named("", spans), values, influence)


class ImportedTable(Model):
    """A mesh with mode shapes. Wheels ride on the faces that are seen from above."""

    type: Literal["imported"] = Field(description="A model from another program.")
    file: InputFile = Field(description="The mesh with its modes: .vtu, .vtk, .xdmf, .msh, .med, .uff or .unv.")
    shapes: list[str] | None = Field(None, description="The arrays of displacements. If absent: mode_1, mode_2, ...")
    frequencies: list[Frequency] | None = Field(None, description="One for each shape. A universal file has its own.")
    normalization: Literal["mass"] | None = Field(None, description="Says that each shape has unit modal mass.")
    modal_masses: list[ModalMass] | None = Field(None, description="In place of that, the modal mass of each shape.")
    damping: Annotated[list[Damping], one_or_many(Damping)] | None = Field(
        None, description="One ratio, or one for each mode. A universal file may have its own."
    )
    units: FileUnits | None = Field(None, description="If absent, a universal file's own, or else m and N.")
    along: AxisName = Field("x", description="The file's axis that runs along the road.")
    up: AxisName = Field("z", description="The file's axis that points up.")
    origin: tuple[Length, Length, Length] | None = Field(
        None,
        description="The first support's center, on the file's axes. If absent, the middle of the deck's near end.",
    )
    deck_level: Length | None = Field(
        None, description="The deck's greatest height on `up`, if the mesh has something higher, or no faces."
    )
    spans: Spans | None = Field(None, description="For the codes. If absent, the mesh is taken as one span.")
    skew: Angle = Field(0.0, gt=-1.3, lt=1.3, description="With it, an output's x runs from the skewed support line.")
    girders: list[Length] = Field([], description="The y of each girder, so that outputs can name them.")
    roadway: Width | None = Field(None, description="Between the curbs, for the lanes of design loads.")
    material: Material | None = Field(None, description="For codes whose factors depend on it.")
    modal_stresses: list[str] | None = Field(
        None, description="The arrays of stress in each mode, along the road or as tensors. If absent: stress_1, ..."
    )
    responses: list[ResponseTable] = Field([], description="Modal values and influence data for particular effects.")

    @model_validator(mode="before")
    @classmethod
    def _masses_say_their_unit(cls, table: Any) -> Any:
        if isinstance(table, dict) and table.get("units") and isinstance(masses := table.get("modal_masses"), list):
            with under_key("modal_masses"):
                if not all(isinstance(mass, str) and read_quantity(mass, "kg")[1] for mass in masses):
                    raise InputError("these may be in kg or in the file's units", 'Write the unit, as in "12.5 t"')
        return table

    def build(self, loaded: bool = True) -> ImportedBridge:
        """A bridge that will not be `loaded` may lack its scale and damping."""
        self.at_most_one("normalization", "modal_masses")
        content = read_mesh(self.file)
        length, force = self.units.sizes() if self.units else content.units or (1.0, 1.0)
        shapes = self._shapes(content)
        frequencies = self._frequencies(content, len(shapes))
        order = np.argsort(frequencies, kind="stable")
        to_si = _Conversion(length, force, self._scales(content, len(shapes), force / length, loaded), order)
        points, top = self._deck(content, length)
        _check_finite(shapes[:, top.nodes], "file")
        if loaded and np.abs(shapes[:, top.nodes, 2]).max() <= 1e-6 * np.abs(shapes[:, top.nodes]).max():
            raise InputError("no mode moves the deck up or down", 'Name the axis that points up, as up = "y"', key="up")
        responses, stresses, spans = [], self._stresses(content, len(shapes)), self._spans(top, loaded)
        for index, table in enumerate(self.responses):
            with under_key(f"responses[{index}]"):
                responses.append(table.build(content, to_si, top, spans))
        bridge = ImportedBridge(
            mesh=ModalMesh(points, content.cells, to_si.modal(np.nan_to_num(shapes), "deflection")),
            top=top,
            frequencies=frequencies[order],
            damping=self._damping(content, len(shapes), loaded)[order],
            spans=spans,
            skew=self.skew,
            girders=tuple(self.girders),
            roadway=self.roadway,
            material=self.material,
            stresses=None if stresses is None else to_si.modal(stresses, "stress"),
            responses=tuple(responses),
            spans_assumed=self.spans is None,
            origin_assumed=self.origin is None,
        )
        for index, response in enumerate(responses):
            with under_key(f"responses[{index}]"):
                bridge.check_output(response.output)
        return bridge

    def _axes(self) -> Floats:
        """The bridge's x, y and z as rows, on the file's axes."""
        along, up = (np.eye(3)["xyz".index(name[-1])] * (-1 if "-" in name else 1) for name in (self.along, self.up))
        if along @ up:
            raise InputError("`along` and `up` name the same axis", "Name two different ones", key="up")
        return np.array([along, np.cross(up, along), up])

    def _deck(self, content: MeshContent, length: float) -> tuple[Floats, Surface]:
        """The points in meters from the bridge's origin, and the surface that wheels ride on."""
        points = content.points @ self._axes().T * length
        ceiling = np.inf if self.deck_level is None else self.deck_level + 0.01
        if self.origin is None:
            top = find_surface(points, content.cells, ceiling)
            y = points[top.nodes, 1]
            points[:, :2] -= top.center_line()[0], (y.min() + y.max()) / 2
        else:
            points[:, :2] -= (self._axes() @ self.origin)[:2]
        return points, find_surface(points, content.cells, ceiling)

    def _shapes(self, content: MeshContent) -> Floats:
        """(modes, points, 3) on the bridge's axes. An array of one column is the motion along `up`."""
        names = self.shapes or content.numbered("mode", "shape", "mode.?shape")
        if not names:
            held = ", ".join(list(content.arrays)[:12]) or "none"
            raise InputError(
                f"no array is named like mode_1; the file has {held}", "List the shapes' names", key="shapes"
            )
        if len(names) > MODE_LIMIT:
            raise InputError(f"{len(names)} modes are above the limit of {MODE_LIMIT}", "List fewer", key="shapes")
        shapes = _arrays(content, names, "shapes", (1, 3, 6))
        return shapes * [0.0, 0.0, 1.0] if shapes.shape[2] == 1 else shapes[..., :3] @ self._axes().T

    def _of_shapes(self, content: MeshContent, values: Floats | None) -> Floats | None:
        """Of a universal file's value for each mode, those of the modes that `shapes` picks."""
        if values is None or not self.shapes:
            return values
        names = content.numbered("mode")
        return values[[names.index(name) for name in self.shapes if name in names]]

    def _frequencies(self, content: MeshContent, count: int) -> Floats:
        given = self.frequencies or self._of_shapes(content, content.frequencies)
        if given is None:
            raise InputError(
                f"the {count} modes in {self.file.name} have no frequencies", "List them, in Hz", key="frequencies"
            )
        frequencies = _one_each(given, count, "frequencies")
        if len(odd := np.flatnonzero(~((frequencies >= _LOWEST_FREQUENCY) & (frequencies < 1e6)))):
            raise InputError(
                f"mode {odd[0] + 1} has a frequency of {frequencies[odd[0]]:g} Hz, which no supported bridge has",
                "Leave rigid-body modes out, by listing the others in `shapes`",
                key="frequencies",
            )
        return frequencies

    def _scales(self, content: MeshContent, count: int, unit_mass: float, loaded: bool) -> Floats:
        """The factor that gives each shape a modal mass of 1 kg."""
        if self.modal_masses:
            return _one_each(self.modal_masses, count, "modal_masses") ** -0.5
        masses = np.ones(count) if self.normalization else self._of_shapes(content, content.modal_masses)
        if masses is None and loaded:
            raise InputError(
                "the scale of the mode shapes is unknown, and every response depends on it",
                'Write normalization = "mass" if they have unit modal mass, or else list their modal_masses',
                key="normalization",
            )
        return np.ones(count) if masses is None else (masses * unit_mass) ** -0.5

    def _damping(self, content: MeshContent, count: int, loaded: bool) -> Floats:
        given = self.damping or self._of_shapes(content, content.damping)
        if given is None and loaded:
            raise InputError("this key is missing", "Give the damping ratio, such as 0.02", key="damping")
        ratios = np.array([0.0] if given is None else given)
        if not np.all(ratios < 1):
            raise InputError("the file's damping values are not ratios", "Give the ratio, such as 0.02", key="damping")
        return np.full(count, ratios[0]) if len(ratios) == 1 else _one_each(ratios, count, "damping")

    def _stresses(self, content: MeshContent, count: int) -> Floats | None:
        """(modes, points), along the road. Tensors have xx, yy and zz first, or all nine components."""
        names = self.modal_stresses or content.numbered("stress")
        if not names or (self.shapes and not self.modal_stresses):
            return None
        _one_each(range(len(names)), count, "modal_stresses")
        stresses = _arrays(content, names, "modal_stresses", (1, 3, 6, 9))
        return stresses[..., "xyz".index(self.along[-1]) * {1: 0, 9: 4}.get(stresses.shape[2], 1)]

    def _spans(self, top: Surface, loaded: bool) -> tuple[float, ...]:
        start, end = top.center_line()
        if loaded and not 1.5 <= end - start <= 3000:
            raise InputError(f"the mesh is {end - start:g} m long", "Give the file's units and axes", key="units")
        length = sum(self.spans or [end])
        if length <= 0 or start > 0.05 or end < length - 0.05 or end - start > 1.25 * length + 2:
            raise InputError(
                f"the spans run from x = 0 to {length:g} m, but the mesh from {start:.4g} to {end:.4g} m",
                "Check `spans` against `units`, `along` and `origin`",
                key="spans" if self.spans else "origin",
            )
        return tuple(self.spans or [end])


def _check_finite(on_deck: Floats, key: str) -> None:
    if not np.all(np.abs(on_deck) < 1e30):
        raise InputError("some points of the deck lack a finite value", "Export one at every node", key=key)


def _one_each(values: Any, count: int, key: str) -> Floats:
    if len(values) != count:
        raise InputError(f"there are {len(values)} values for {count} mode shapes", "Give one for each", key=key)
    return np.array(values, dtype=float)


def _arrays(content: MeshContent, names: list[str], key: str, widths: tuple[int, ...]) -> Floats:
    """The named arrays as one, (arrays, points, components)."""
    for name in names:
        if name not in content.arrays:
            raise InputError(f"the mesh has no array {name!r} at its points", suggestion(name, content.arrays), key=key)
        width = content.arrays[name].shape[1]
        if width not in widths or width != content.arrays[names[0]].shape[1]:
            raise InputError(
                f"the array {name!r} has {width} components",
                f"Give arrays that all have {' or '.join(map(str, widths))}",
                key=key,
            )
    return np.array([content.arrays[name] for name in names])
