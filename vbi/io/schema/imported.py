"""A bridge from another program: a mesh, its mode shapes, and how to read them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from vbi.arrays import Floats, Ints
from vbi.errors import InputError, under_key
from vbi.io.meshes.account import listed, mesh_size, stress_source, unused
from vbi.io.meshes.content import MeshContent, ModeFacts
from vbi.io.readings import Part, Reading, account_for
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
from vbi.structure.bridge import Effect, Material, ModalMesh
from vbi.units import conversion, read_quantity

# Every case with a bridge loads these keys. What builds an imported bridge waits until there is one.
if TYPE_CHECKING:
    from vbi.structure.imported import ImportedBridge, Response
    from vbi.structure.surface import Surface

AxisName = Literal["x", "y", "z", "+x", "+y", "+z", "-x", "-y", "-z"]
ModalMass = Annotated[float, quantity("kg"), Field(gt=0)]

_LOWEST_FREQUENCY, _HUGE = 0.05, 1e30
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

    def build(self, content: MeshContent, to_si: _Conversion, top: "Surface", spans: Sequence[float]) -> "Response":
        from vbi.io.meshes.fields import check_arrays
        from vbi.structure.imported import Response

        values = influence = None
        if self.modal_values is not None:
            values = to_si.modal(_one_each(self.modal_values, len(to_si.order), "modal_values"), self.effect)
        if self.influence is not None:
            check_arrays(content, [self.influence], "influence", (1,))
            influence = content.arrays[self.influence][:, 0] * to_si.unit(self.effect) / to_si.force
            _check_finite(influence[None, top.nodes], [self.influence], "influence")
        return Response(self.named("", spans), values, influence)


class ImportedTable(Model):
    """A mesh with mode shapes. Wheels ride on the faces that are seen from above."""

    type: Literal["imported"] = Field(description="A model from another program.")
    file: InputFile = Field(description="The mesh with its modes: VTK, XDMF, Gmsh, MED, universal or CalculiX.")
    shapes: list[str] | None = Field(None, description="The arrays of displacements. If absent: mode_1, mode_2, ...")
    frequencies: list[Frequency] | None = Field(
        None, description="The natural frequency of each shape. A .uff or .frd file has its own."
    )
    normalization: Literal["mass"] | None = Field(None, description="Says that each shape has unit modal mass.")
    modal_masses: list[ModalMass] | None = Field(
        None, description="In place of `normalization`: the modal mass of each shape."
    )
    damping: Annotated[list[Damping], one_or_many(Damping)] | None = Field(
        None, description="The damping ratio: one for all modes, or one for each. A universal file may have its own."
    )
    units: FileUnits | None = Field(
        None, description="The units of the file. If absent, a universal file's own, or else m and N."
    )
    along: AxisName = Field("x", description="The file's axis that runs along the road.")
    up: AxisName = Field("z", description="The file's axis that points up.")
    node_axes: Literal["local", "global"] | None = Field(
        None, description="Whether a universal file gives each node's motion on its own axes. Needed only if asked for."
    )
    origin: tuple[Length, Length, Length] | None = Field(
        None,
        description="The first support's center, on the file's axes. If absent, the middle of the deck's near end.",
    )
    deck_level: Length | None = Field(
        None, description="The deck's greatest height on `up`, if the mesh has something higher, or no faces."
    )
    spans: Spans | None = Field(
        None, description="The length of each span, for the codes' formulas. If absent, the mesh is taken as one span."
    )
    skew: Angle = Field(
        0.0,
        gt=-1.3,
        lt=1.3,
        description="The angle of skew. With it, an output's x runs from the skewed line of supports.",
    )
    girders: list[Length] = Field([], description="The y of each girder, so that outputs can name them.")
    roadway: Width | None = Field(
        None, description="The width between the curbs, which sets the lanes of design loads."
    )
    material: Material | None = Field(
        None, description="The girders' material, for the codes whose factors depend on it."
    )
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

    def build(self, loaded: bool = True) -> "ImportedBridge":
        """A bridge that will not be `loaded` may lack its scale and damping."""
        from vbi.io.meshes.fields import mode_names, mode_numbers, motions, on_global_axes, stresses_of, tensor_doubts
        from vbi.io.meshes.read import read_mesh
        from vbi.structure.imported import ImportedBridge

        self.at_most_one("normalization", "modal_masses")
        content = read_mesh(self.file)
        length, force = self.units.sizes() if self.units else content.units or (1.0, 1.0)
        names = mode_names(content, self.shapes)
        shapes = motions(content, names, self._axes())
        frequencies = self._frequencies(content, names)
        order = np.argsort(frequencies, kind="stable")
        to_si = _Conversion(length, force, self._scales(content, names, force / length, loaded), order)
        points, top = self._deck(content, length)
        shapes, turned = on_global_axes(content, ModalMesh(points, {}, shapes), top, self._axes(), self.node_axes)
        _check_finite(shapes[:, top.nodes], names, "file")
        stress_names = self.modal_stresses or ([] if turned else stresses_of(content, names))
        responses, stresses, spans = [], self._stresses(content, stress_names, len(names)), self._spans(top, loaded)
        for index, table in enumerate(self.responses):
            with under_key(f"responses[{index}]"):
                responses.append(table.build(content, to_si, top, spans))
        damping = self._damping(content, names, loaded)[order]
        with _about(self.file):
            bridge = ImportedBridge(
                mesh=ModalMesh(points, content.cells, to_si.modal(_known(shapes), "deflection")),
                top=top,
                frequencies=frequencies[order],
                damping=damping,
                spans=spans,
                skew=self.skew,
                girders=tuple(self.girders),
                roadway=self.roadway,
                material=self.material,
                stresses=None if stresses is None else to_si.modal(stresses, "stress"),
                responses=tuple(responses),
                spans_assumed=self.spans is None,
                origin_assumed=self.origin is None,
                loaded=loaded,
                doubts=(
                    *self._overruled(content, names, frequencies, to_si),
                    *tensor_doubts(content, stress_names, self.along[-1]),
                ),
                numbers=mode_numbers(content, [names[mode] for mode in order]),
            )
        account_for(self._reading(content, names, stress_names, to_si, len(top.nodes), turned))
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

    def _deck(self, content: MeshContent, length: float) -> tuple[Floats, "Surface"]:
        """The points in meters from the bridge's origin, and the surface that wheels ride on."""
        from vbi.structure.surface import find_surface

        points = content.points @ self._axes().T * length
        ceiling = np.inf if self.deck_level is None else self.deck_level + 0.01
        if self.origin is None:
            top = find_surface(points, content.cells, ceiling)
            y = points[top.nodes, 1]
            points[:, :2] -= top.center_line()[0], (y.min() + y.max()) / 2
        else:
            points[:, :2] -= (self._axes() @ self.origin)[:2]
        return points, find_surface(points, content.cells, ceiling)

    def _frequencies(self, content: MeshContent, names: list[str]) -> Floats:
        own = _files_own(content, names, "frequency")
        if not (self.frequencies or own.any()):
            raise InputError(
                f"the {len(names)} modes in {self.file.name} have no frequencies", "List them, in Hz", key="frequencies"
            )
        frequencies = _one_each(self.frequencies or own, len(names), "frequencies")
        if len(odd := np.flatnonzero(~((frequencies >= _LOWEST_FREQUENCY) & (frequencies < 1e6)))):
            raise InputError(
                f"mode {odd[0] + 1} has a frequency of {frequencies[odd[0]]:g} Hz, which no supported bridge has",
                "Leave rigid-body modes out, by listing the others in `shapes`",
                key="frequencies",
            )
        return frequencies

    def _scales(self, content: MeshContent, names: list[str], unit_mass: float, loaded: bool) -> Floats:
        """The factor that gives each shape a modal mass of 1 kg."""
        if self.modal_masses:
            return _one_each(self.modal_masses, len(names), "modal_masses") ** -0.5
        masses = np.ones(len(names)) if self.normalization else _files_own(content, names, "mass")
        if np.all((masses > 1e-30) & (masses < 1e30)):
            return (masses * unit_mass) ** -0.5
        if loaded:
            raise InputError(
                "the scale of the mode shapes is unknown, and every response depends on it",
                'Write normalization = "mass" if they have unit modal mass, or else list their modal_masses',
                key="normalization",
            )
        return np.ones(len(names))

    def _damping(self, content: MeshContent, names: list[str], loaded: bool) -> Floats:
        ratios = np.array(self.damping or _files_own(content, names, "damping"))
        if not (self.damping or np.all(ratios > 0)):
            if loaded:
                raise InputError("this key is missing", "Give the damping ratio, such as 0.02", key="damping")
            return np.zeros(len(names))
        if not np.all(ratios < 1):
            raise InputError("the file's damping values are not ratios", "Give the ratio, such as 0.02", key="damping")
        return np.full(len(names), ratios[0]) if len(ratios) == 1 else _one_each(ratios, len(names), "damping")

    def _stresses(self, content: MeshContent, names: list[str], count: int) -> Floats | None:
        """(modes, points), along the road."""
        from vbi.io.meshes.fields import check_arrays

        if not names:
            return None
        _one_each(range(len(names)), count, "modal_stresses")
        check_arrays(content, names, "modal_stresses", (1, 3, 6, 9))
        columns = [content.stress_column(name, self.along[-1]) for name in names]
        if None in columns:
            return None
        return np.array([content.arrays[name][:, column] for name, column in zip(names, columns, strict=True)])

    def _overruled(
        self, content: MeshContent, names: list[str], frequencies: Floats, to_si: _Conversion
    ) -> Iterator[str]:
        """Where the case says one thing and the file another."""
        masses = _files_own(content, names, "mass") * to_si.force / to_si.length
        for key, things, used, own in (
            ("frequencies", "frequencies", frequencies, _files_own(content, names, "frequency")),
            ("normalization" if self.normalization else "modal_masses", "modal masses", to_si.scales**-2, masses),
            ("units", "units", np.array([to_si.length, to_si.force]), np.array(content.units or (0, 0))),
        ):
            if getattr(self, key) and np.any((own > 0) & (np.abs(used - own) > 0.02 * own)):
                yield f"The bridge's `{key}` is used, but {self.file.name} states other {things}. Check which is right."

    def _reading(
        self, content: MeshContent, names: list[str], stresses: list[str], to_si: _Conversion, deck: int, turned: bool
    ) -> Reading:
        def source(*given: Any, own: bool) -> str:
            return "from the case" if any(given) else "from the file" if own else "not given"

        influences = [table.influence for table in self.responses if table.influence]
        sizes = f"a length of {to_si.length:.6g} m and a force of {to_si.force:.6g} N"
        masses, damping = (bool(_files_own(content, names, fact).all()) for fact in ("mass", "damping"))
        axes = "" if content.node_axes is None else f", on {'each node’s own' if turned else 'global'} axes"
        parts = [
            Part("nodes", f"{deck:,} form the deck; {self.along} runs along the road and {self.up} points up"),
            Part("units", f"{sizes}, {source(self.units, own=True) if self.units or content.units else 'assumed'}"),
            Part(listed(names), f"mode shapes{axes}"),
            Part("frequencies", source(self.frequencies, own=True)),
            Part("modal masses", source(self.normalization, self.modal_masses, own=masses)),
            Part("damping", source(self.damping, own=damping)),
        ]
        if stresses:
            parts.append(
                Part(listed(stresses), f"modal stresses, {stress_source(content, stresses[0], self.along[-1])}")
            )
        if influences:
            parts.append(Part(listed(influences), "influence data"))
        return Reading(self.file, mesh_size(content), parts, left_out=unused(content, [*names, *stresses, *influences]))

    def _spans(self, top: "Surface", loaded: bool) -> tuple[float, ...]:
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


@contextmanager
def _about(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        refusal.problem += f" (in {file.name})"
        raise


def _files_own(content: MeshContent, names: list[str], fact: str) -> Floats:
    """The frequency, mass or damping that the file gives each of these modes, or zero."""
    return np.array([getattr(content.modes.get(name, ModeFacts()), fact) for name in names])


def _known(values: Floats) -> Floats:
    """Nodes off the deck need no value."""
    return np.where(np.abs(values) < _HUGE, values, 0.0)


def _check_finite(on_deck: Floats, names: list[str], key: str) -> None:
    for name, values in zip(names, on_deck, strict=True):
        if not np.all(np.abs(values) < _HUGE):
            raise InputError(
                f"some points of the deck lack a finite value of {name}", "Export one at every node", key=key
            )


def _one_each(values: Any, count: int, key: str) -> Floats:
    if len(values) != count:
        raise InputError(f"there are {len(values)} values for {count} mode shapes", "Give one for each", key=key)
    return np.array(values, dtype=float)
