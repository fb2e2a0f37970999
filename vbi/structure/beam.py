"""Simple and continuous Euler-Bernoulli beams, (EI w'')'' + m ẅ = p, by Hermite finite elements.

Influence lines are exact where the section is constant by stretches, and converge as h⁴ along a taper. Shear
deformation and rotary inertia are left out.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import Self, get_args

import numpy as np

from vbi.arrays import GRAVITY, Floats
from vbi.checks import check_between, check_choice, check_finite, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.structure.basis import Basis, mesh_lines, subdivide
from vbi.structure.bearings import Bearings
from vbi.structure.bridge import Bridge, DeadLoad, Fiber, Material, ModalMesh, Modes, Output
from vbi.structure.limits import WEIGHTLESS, check_damping, check_modulus, check_spans, check_width
from vbi.structure.lines import PiecewiseCubic, Side, gauss_points, merge_breaks
from vbi.structure.matrices import Pencil, assemble, signs_of
from vbi.structure.segments import Segment, check_segments, section_at

_MODE_BATCHES = (12, 25, 50, 100, 200)
"""Each has a mesh of its own, so that an answer depends on the request alone, and not on earlier ones."""
_PHASE_PER_ELEMENT = 0.5
"""Radians of the highest mode. Its frequency is then high by 0.5⁴/1440, or 4e-5."""
_TAPER_ELEMENTS = 16


@dataclass(frozen=True)
class BeamSection:
    """The cross-section of a `Beam`.

    `I` is in m⁴. `mass` is all the mass per length in kg/m, of which `slab_mass` and `pavement_mass` are added in later
    stages. A stress needs the bottom fiber's `section_modulus`, in m³. `top_ratio` and `slab_ratio` give the stress at
    the top of the girder and of the slab, over that at the bottom fiber.
    """

    I: float
    mass: float
    section_modulus: float | None = None
    top_ratio: float | None = None
    slab_ratio: float | None = None
    slab_mass: float = 0.0
    pavement_mass: float = 0.0

    def __post_init__(self) -> None:
        check_between(1e-14, 1e6, "m⁴", I=self.I)
        check_positive(mass=self.mass, section_modulus=self.section_modulus)
        check_finite(top_ratio=self.top_ratio, slab_ratio=self.slab_ratio)
        check_not_negative(slab_mass=self.slab_mass, pavement_mass=self.pavement_mass)
        if self.slab_mass + self.pavement_mass > self.mass * (1 + 1e-12):
            raise InputError("slab_mass and pavement_mass exceed it", "Give the whole mass, with them", key="mass")
        if self.section_modulus and self.section_modulus > max(200, 1e3 * self.I):
            problem = f"{self.section_modulus:g} m³ puts the bottom fiber within a millimeter of the neutral axis"
            raise InputError(problem, "Check its unit", key="section_modulus")

    def toward(self, other: Self, fraction: float) -> Self:
        pairs = zip(astuple(self), astuple(other), strict=True)
        blend: list = [None if a is None or b is None else a + fraction * (b - a) for a, b in pairs]
        return type(self)(*blend)

    def stress_per_moment(self, fiber: Fiber) -> float | None:
        ratio = {"bottom": 1.0, "top": self.top_ratio, "slab": self.slab_ratio}[fiber]
        return None if ratio is None or self.section_modulus is None else ratio / self.section_modulus


@dataclass(eq=False)
class Beam(Bridge):
    """A beam that stands for the whole deck, so that a wheel loads it alike at every y.

    `spans` are in m, and are continuous over the piers. `E` is Young's modulus in Pa, and `damping` the ratio in every
    mode. `segments` have other sections than `section`. `roadway` is the width between the curbs in m, and `material`
    is "steel" or "concrete"; design loads and codes may need them.
    """

    spans: tuple[float, ...]
    E: float
    section: BeamSection
    damping: float
    segments: tuple[Segment[BeamSection], ...] = ()
    bearings: Bearings = field(default_factory=Bearings)
    roadway: float | None = None
    material: Material | None = None

    def __post_init__(self) -> None:
        check_spans(self.spans)
        check_modulus(self.E)
        check_damping(self.damping)
        check_width(roadway=self.roadway)
        check_choice(get_args(Material), material=self.material)
        for section in (self.section, *(end for segment in self.segments for end in segment.ends)):
            # A laboratory beam is this light, but far less stiff.
            if WEIGHTLESS < section.mass < 50 and section.mass != 1 and section.I > 0.01:
                problem = f"no beam with I = {section.I:g} m⁴ is as light as {section.mass:g} kg/m"
                raise InputError(problem, "Check its unit. To leave its weight out, give 1 kg/m", key="mass")
        check_segments(self.segments, self.length)
        self.bearings.check(len(self.spans) + 1)
        self.mode_limit = _MODE_BATCHES[-1]
        self.curbs = None if self.roadway is None else (-self.roadway / 2, self.roadway / 2)
        self._lines = mesh_lines(self.supports, self.section_changes)
        points, weights = gauss_points(self._lines)
        self.mass = float(np.sum(weights * self.properties(points)[1]))
        self._meshes: dict[int, _Mesh] = {}
        self._influences: dict[Output, PiecewiseCubic] = {}

    def section_at(self, x: float, side: Side = "after") -> BeamSection:
        return section_at(self.section, self.segments, x, side)

    def stress_per_moment(self, output: Output, x: float, side: Side) -> float | None:
        return self.section_at(x, side).stress_per_moment(output.fiber)

    @property
    def section_changes(self) -> list[float]:
        return [x for segment in self.segments for x in (segment.start, segment.end)]

    def properties(self, x: Floats) -> tuple[Floats, Floats]:
        """EI and the mass per length at each x."""
        inertia, mass = np.full(x.shape, float(self.section.I)), np.full(x.shape, float(self.section.mass))
        for segment in self.segments:
            ends, inside = (segment.start, segment.end), (segment.start <= x + 1e-6) & (x + 1e-6 <= segment.end)
            first, last = segment.ends[0], segment.ends[-1]
            inertia[inside] = np.interp(x[inside], ends, (first.I, last.I))
            mass[inside] = np.interp(x[inside], ends, (first.mass, last.mass))
        return self.E * inertia, mass

    def dead_load(self, x: float | None = None) -> DeadLoad:
        """The weight per length at x, or that of the usual section."""
        section = self.section if x is None else self.section_at(x, "before" if x >= self.length else "after")
        girder = section.mass - section.slab_mass - section.pavement_mass
        return DeadLoad(GRAVITY * girder, GRAVITY * section.slab_mass, GRAVITY * section.pavement_mass)

    def check_output(self, output: Output) -> None:
        super().check_output(output)
        for key in ("girder", "y"):
            if getattr(output, key) is not None:
                raise InputError(f"A beam is one line, so its outputs have no {key}", f"Leave `{key}` out", key=key)
        if output.effect == "torsion":
            raise InputError("A beam does not twist", 'Use a bridge of type "girders" for torsion', key="effect")
        if output.effect == "reaction":
            self.support_of(output)
        if output.effect == "stress":
            self._stress_per_moment(output)

    def warnings(self, outputs: tuple[Output, ...] = (), dynamic: bool = True) -> list[str]:
        return super().warnings(outputs, dynamic) + (self.bearings.warnings() if dynamic else [])

    def count_modes(self, up_to: float) -> int:
        for batch in _MODE_BATCHES:
            count = self._mesh(batch).pencil.count_below(up_to)
            if count < batch:
                break
        return count

    def _lowest_modes(self, count: int) -> Modes:
        mesh = self._mesh(next(batch for batch in _MODE_BATCHES if batch >= count))
        frequencies, shapes = mesh.modes
        return BeamModes(self, frequencies[:count], mesh.basis.line(shapes[:, :count]))

    def influence(self, output: Output, y: float = 0.0) -> PiecewiseCubic:
        if output not in self._influences:
            self.check_output(output)
            self._influences[output] = self._influence(output)
        return self._influences[output]

    def _influence(self, output: Output) -> PiecewiseCubic:
        """By Müller-Breslau's principle: the shape that the beam takes when it is cut at the section."""
        mesh = self._mesh(0)
        x, side = self.section_of(output)
        if output.effect == "acceleration" or self._is_nil(output, x):
            return PiecewiseCubic(np.array([0.0, self.length]), np.zeros((1, 4)))
        if output.effect == "reaction":
            return mesh.reaction(self.support_of(output))
        x = mesh.basis.snap(x)
        if output.effect == "deflection":
            return mesh.deflection(x, side)
        if output.effect == "shear":
            return mesh.relaxed(mesh.basis.dislocation(x, side, 0))
        moment = mesh.relaxed(-1 * mesh.basis.dislocation(x, side, 1))
        return moment * self._stress_per_moment(output) if output.effect == "stress" else moment

    def _is_nil(self, output: Output, x: float) -> bool:
        """Whether the supports make this output zero, which a solve would give only to rounding."""
        if output.effect == "deflection":
            return x in self.supports and not self.bearings.vertical
        if output.effect in ("moment", "stress") and x in (0, self.length):
            return not self.bearings.stiffness("rotational", len(self.supports), 0)[-1 if x else 0]
        return False

    def _stress_per_moment(self, output: Output) -> float:
        factor = self.stress_per_moment(output, *self.section_of(output))
        if factor is not None:
            return factor
        if output.fiber == "slab":
            raise InputError("A beam has no slab", 'Use fiber = "top" with a top_section_modulus', key="fiber")
        needed = "section_modulus" if output.fiber == "bottom" else "section_modulus and top_section_modulus"
        raise InputError(
            f"The stress at x = {output.x:g} m needs the beam's {needed} there",
            'Give it in the bridge, as section_modulus = "0.05 m^3", or ask for the moment',
            key="effect",
        )

    def _mesh(self, modes: int) -> "_Mesh":
        """A mesh that resolves this many modes, or with none, the coarsest that gives the influence lines."""
        if modes not in self._meshes:
            points, weights = gauss_points(self._lines)
            rigidity, mass = self.properties(points)
            # Very short elements would cost more in conditioning than they gain on a short taper.
            tapered = np.ceil(np.diff(self._lines) / max(self.spans) * 400).clip(1, _TAPER_ELEMENTS)
            counts = np.where(np.ptp(rigidity, axis=1) > 0, tapered, 1)
            if modes:
                phase = np.sum(weights * (mass / rigidity) ** 0.25, axis=1)
                phase *= (modes + len(self.spans)) * np.pi / phase.sum()
                counts = np.maximum(counts, np.ceil(phase / _PHASE_PER_ELEMENT))
            self._meshes[modes] = _Mesh(self, subdivide(self._lines, counts), modes)
        return self._meshes[modes]


class _Mesh:
    """The beam on one set of nodes, with a deflection and a slope at each."""

    def __init__(self, beam: Beam, nodes: Floats, mode_count: int) -> None:
        self.beam, self.basis, self.mode_count = beam, Basis(nodes), mode_count
        elements = np.arange(len(nodes) - 1)
        points, weights = gauss_points(nodes)
        rigidity, mass = beam.properties(points)
        self.bearings = 2 * np.searchsorted(nodes, beam.supports)
        count = len(self.bearings)
        self.springs = beam.bearings.stiffness("vertical", count, np.inf)
        columns, rigid = self.basis.columns(elements), np.isinf(self.springs)
        held = np.concatenate([self.bearings, self.bearings + 1])[:, None]
        springs = np.concatenate([np.where(rigid, 0, self.springs), beam.bearings.stiffness("rotational", count, 0)])
        bending = (columns, [(weights * rigidity, self.basis.values(elements, points, 2))])
        self.stiffness = assemble(self.basis.size, [bending, (held, [(springs[:, None], np.ones((2 * count, 1, 1)))])])
        inertia = assemble(self.basis.size, [(columns, [(weights * mass, self.basis.values(elements, points))])])
        self.free = np.setdiff1d(np.arange(self.basis.size), self.bearings[rigid])
        self.pencil = Pencil(self.stiffness[self.free][:, self.free], inertia[self.free][:, self.free])

    @cached_property
    def modes(self) -> tuple[Floats, Floats]:
        shapes = np.zeros((self.basis.size, self.mode_count))
        frequencies, shapes[self.free] = self.pencil.lowest_modes(self.mode_count)
        return frequencies, shapes * signs_of(shapes[0::2])

    def solve(self, loads: Floats) -> Floats:
        unknowns = np.zeros(self.basis.size)
        unknowns[self.free] = self.pencil.solve(loads[self.free])
        return unknowns

    def reaction(self, support: int) -> PiecewiseCubic:
        unit = np.zeros(self.basis.size)
        unit[self.bearings[support]] = 1.0
        if np.isinf(self.springs[support]):
            return self.basis.line(unit - self.solve(self.stiffness @ unit))
        return self.basis.line(self.springs[support] * self.solve(unit))

    def deflection(self, x: float, side: Side) -> PiecewiseCubic:
        """By reciprocity, the shape under a unit force at x, where the third derivative jumps by 1/EI."""
        element = self.basis.element_at([x], side)
        loads = np.zeros(self.basis.size)
        loads[self.basis.columns(element)[0]] = self.basis.values(element, np.array([[x]]))[0, 0]
        local = self.basis.dislocation(x, side, 3) * (1 / (self.beam.E * self.beam.section_at(x, side).I))
        return self.relaxed(local) + self.basis.line(self.solve(loads))

    def relaxed(self, local: PiecewiseCubic) -> PiecewiseCubic:
        """The shape once the clamps at the ends of a dislocated element are let go."""
        points, weights = gauss_points(local.breaks)
        elements = self.basis.element_at(points.mean(axis=1))
        moments = weights * self.beam.properties(points)[0] * local(points, 2)
        clamps = np.zeros(self.basis.size)
        clamps[self.basis.columns(elements)[0]] = np.tensordot(moments, self.basis.values(elements, points, 2))
        return local + self.basis.line(-self.solve(clamps))


class BeamModes(Modes):
    def __init__(self, beam: Beam, frequencies: Floats, shapes: PiecewiseCubic) -> None:
        self.frequencies, self.damping = frequencies, np.full(len(frequencies), beam.damping)
        self._beam, self._shapes = beam, shapes

    def shapes(self, y: float = 0.0) -> PiecewiseCubic:
        return self._shapes

    def values(self, output: Output) -> Floats:
        influence = self._beam.influence(output)
        if output.effect in ("deflection", "acceleration"):
            x = self._beam.section_of(output)[0]
            return self._shapes(x) * (x not in self._beam.supports or bool(self._beam.bearings.vertical))
        points, weights = gauss_points(merge_breaks(self._shapes.breaks, influence.breaks))
        loads = weights * self._beam.properties(points)[1] * influence(points)
        return self.omega**2 * np.tensordot(loads, self._shapes(points))

    def mesh(self, stations: Sequence[float] = ()) -> ModalMesh:
        x = mesh_lines(self._shapes.breaks, stations)
        shapes = np.zeros((len(self), len(x), 3))
        shapes[:, :, 2] = -self._shapes(x).T
        cells = np.arange(len(x) - 1)[:, None] + np.arange(2)
        return ModalMesh(np.outer(x, [1.0, 0.0, 0.0]), {"line": cells}, shapes)
