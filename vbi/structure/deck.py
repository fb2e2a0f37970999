"""A girder deck in three dimensions: a shell slab that acts with eccentric girders."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import get_args

import numpy as np

from vbi.arrays import GRAVITY, Floats
from vbi.errors import InputError
from vbi.structure.basis import mesh_lines, subdivide
from vbi.structure.beam import Beam, BeamSection
from vbi.structure.bridge import Bridge, ModalMesh, Modes, Output
from vbi.structure.layout import Deck
from vbi.structure.lines import PiecewiseCubic, Side, gauss_points
from vbi.structure.matrices import Pencil, assemble, signs_of
from vbi.structure.parts import bearing_springs, cross_frames, crosswise_parts, lengthwise_parts
from vbi.structure.recovery import Gauge, gauge_for
from vbi.structure.segments import Segment
from vbi.structure.shell import ACROSS, ALONG, Grid, Sample

UNKNOWN_LIMIT = 400_000
_MODE_LIMIT = 500
_SHAPE_LIMIT = 100_000_000
"""Modes times unknowns. The eigensolver holds about three times as many numbers."""
_ELEMENTS_PER_SPAN = 24
_ELEMENTS_PER_BAY = 3
_KEPT_OUTPUTS = 256


class GirderBridge(Bridge):
    """The finite-element model of a `Deck`, which is a `Bridge`. Nothing is assembled until a result is asked for."""

    def __init__(self, deck: Deck) -> None:
        self.deck, self.spans, self.skew, self.material = deck, deck.spans, deck.skew, deck.material
        self.edges, self.curbs = (-deck.slab.width / 2, deck.slab.width / 2), deck.curbs
        self.grid = _grid(deck)
        self.mode_limit = min(_MODE_LIMIT, self.grid.size // 8, _SHAPE_LIMIT // self.grid.size)
        points, lengths = gauss_points(mesh_lines(self.supports, _section_changes(deck)))
        girders = range(1, len(deck.girders.positions) + 1)
        weights = [sum(deck.dead_load(girder, x).total for girder in girders) for x in points.ravel()]
        self.mass = float(lengths.ravel() @ weights) / GRAVITY
        self._solved: tuple[Floats, Floats] = np.empty(0), np.empty((self.grid.size, 0))
        self._surfaces: dict[Output, tuple[Gauge, Floats]] = {}

    @cached_property
    def pencil(self) -> Pencil:
        deck, grid = self.deck, self.grid
        stations, lengths = gauss_points(grid.along.nodes)
        reach = grid.across.nodes[0], grid.across.nodes[-1]
        frames = list(cross_frames(deck, grid))
        stiffness = assemble(grid.size, [*bearing_springs(deck, grid), *(frame[:2] for frame in frames)])
        mass = assemble(grid.size, [(columns, inertia) for columns, _, inertia in frames])
        # A few hundred elements at a time, which bounds the memory that their strain operators take.
        step = max(1, 600 // len(grid.across.nodes))
        rows = [slice(first, first + step) for first in range(0, len(stations), step)]
        batches = (lengthwise_parts(deck, grid, stations[row], lengths[row], reach) for row in rows)
        for batch in (crosswise_parts(deck, grid), *batches):
            parts = list(batch)
            stiffness += assemble(grid.size, ((p.sample.columns, p.stiffness(p.sample)) for p in parts))
            mass += assemble(grid.size, ((p.sample.columns, p.inertia(p.sample)) for p in parts))
        return Pencil(stiffness, mass)

    def count_modes(self, up_to: float) -> int:
        frequencies = self._solved[0]
        if len(frequencies) and up_to < frequencies[-1]:
            return int(np.sum(frequencies <= up_to))
        return self.pencil.count_below(up_to)

    def _lowest_modes(self, count: int) -> Modes:
        frequencies, shapes = self._solved
        if len(frequencies) < count:
            frequencies, shapes = self.pencil.lowest_modes(count)
            w = shapes[: self.grid.first["u"]].reshape(self.grid.along.size, self.grid.across.size, count)
            shapes = shapes * signs_of(w[0::2, 0::2].reshape(-1, count))
            self._solved = frequencies, shapes
        return DeckModes(self, frequencies[:count], shapes[:, :count])

    def influence(self, output: Output, y: float = 0.0) -> PiecewiseCubic:
        self.check_wheel(y)
        gauge, surface = self.reciprocal(output)
        line = self.grid.path(surface, y)
        if output.effect == "acceleration":
            return 0 * line
        if gauge.lengthwise is None or gauge.crosswise is None:
            return line
        share = float(gauge.crosswise(np.clip(y, *self.grid.across.nodes[[0, -1]])))
        return line + (share * gauge.lengthwise).shifted(self.extent(y)[0])

    def reciprocal(self, output: Output) -> tuple[Gauge, Floats]:
        """An output's gauge, and the deck's shape under the gauge's weights as loads: its influence surface."""
        known = self._surfaces.get(output)
        if known is None:
            self.check_output(output)
            gauge = gauge_for(self.deck, self.grid, output, *self.section_of(output))
            if len(self._surfaces) >= _KEPT_OUTPUTS:
                self._surfaces.clear()
            known = self._surfaces[output] = gauge, self.pencil.solve(gauge.weights)
        return known

    def check_output(self, output: Output) -> None:
        super().check_output(output)
        if output.y is not None:
            self._check_point(output)
        elif output.girder is None:
            remedy = f"Give a girder from 1 to {len(self.deck.girders.positions)}; girder 1 has the lowest y"
            raise InputError("An output on a deck needs a girder", remedy, key="girder")
        else:
            self.deck.check_girder(output.girder)
        if output.effect == "reaction":
            self.support_of(output)

    def _check_point(self, output: Output) -> None:
        """Refuse an output that is placed by y, unless it is a movement of a point on the deck."""
        if output.girder is not None:
            raise InputError("An output has both a girder and a y", "Give one of them", key="y")
        if output.effect not in ("deflection", "acceleration"):
            raise InputError(f"A {output.effect} belongs to a girder", "Give `girder` in place of `y`", key="y")
        if self.edges and not self.edges[0] - 1e-6 <= (output.y or 0.0) <= self.edges[1] + 1e-6:
            raise InputError(
                f"y = {output.y:g} m is off the deck",
                f"Give a y from {self.edges[0]:g} to {self.edges[1]:g} m",
                key="y",
            )

    def warnings(self, outputs: tuple[Output, ...] = (), dynamic: bool = True) -> list[str]:
        found = super().warnings(outputs, dynamic)
        crossed = np.array([*self.supports, *(x for row in self.deck.diaphragms for x in row.stations)])
        reach = 0.99 * np.diff(self.grid.along.nodes).max()
        if twisted := [o.name for o in outputs if o.effect == "torsion" and np.abs(crossed - o.x).min() < reach]:
            found.append(
                f"Torsion changes sharply at a support or a diaphragm, and the mesh resolves that poorly "
                f"({', '.join(twisted)}): it may be out by a third or more. Take it {reach:.1f} m or more away, or "
                "compare a run with a smaller element_size."
            )
        if dynamic and not self.deck.ends_carried:
            found.append(
                "The slab's edge is free at the ends of the deck. A wheel that steps onto it loads the high modes at "
                "once, so stress ranges and damage creep up as modes are added. If an end beam carries the slab, give "
                "it as bridge.end_diaphragms."
            )
        return found + (self.deck.bearings.warnings() if dynamic else [])

    def section_of(self, output: Output) -> tuple[float, Side]:
        """At a skewed pier a girder's moment jumps. Without a side, it is read where a spread load bends it more."""
        x, side = super().section_of(output)
        bending = output.effect in ("moment", "stress")
        if output.side or not (bending and output.girder and self.skew and x in self.supports[1:-1]):
            return x, side
        self.check_output(output)
        if output.effect == "stress" and x in self.section_changes:
            return x, side

        def bending_under_spread_load(side: Side) -> float:
            lines = (self.influence(replace(output, side=side), y) for y in np.linspace(*self.deck.curbs, 15))
            return abs(sum(float(line.integral()) for line in lines))

        return x, max(get_args(Side), key=bending_under_spread_load)

    def stress_per_moment(self, output: Output, x: float, side: Side) -> float | None:
        return self.deck.composite(output.girder, x, side).stress_per_moment(output.fiber) if output.girder else None

    @property
    def section_changes(self) -> list[float]:
        return _section_changes(self.deck)

    def line_girder(self, girder: int, lasting: bool = False) -> Beam:
        """One composite girder alone, with its strip's mass, for use with a distribution factor or a `lasting` load."""
        deck = self.deck

        def section(x: float, side: Side) -> BeamSection:
            composite, load = (
                deck.composite(girder, x, side, lasting),
                deck.dead_load(girder, x + (1e-5 if side == "after" else -1e-5)),
            )
            bottom = composite.stress_per_moment("bottom")
            top, slab = composite.stress_per_moment("top") / bottom, composite.stress_per_moment("slab") / bottom
            stages = load.slab / GRAVITY, load.pavement / GRAVITY
            return BeamSection(composite.inertia, load.total / GRAVITY, 1 / bottom, top, slab, *stages)

        lines = mesh_lines([0.0, self.length], _section_changes(deck))
        # A composite inertia is far from linear along a taper, so that is followed in short stretches.
        tapers = [deck.section_at(girder, a) != deck.section_at(girder, b, "before") for a, b in pairwise(lines)]
        segments = tuple(
            Segment(a, b, section(a, "after"), section(b, "before"))
            for a, b in pairwise(subdivide(lines, np.where(tapers, 8, 1)).tolist())
        )
        usual = segments[0].section
        varying = segments if deck.girders.segments else ()
        return Beam(self.spans, deck.girders.E, usual, deck.damping, varying, deck.bearings, material=self.material)


class DeckModes(Modes):
    def __init__(self, bridge: GirderBridge, frequencies: Floats, vectors: Floats) -> None:
        self.frequencies, self.damping = frequencies, np.full(len(frequencies), bridge.deck.damping)
        self._bridge, self._vectors = bridge, vectors

    def shapes(self, y: float = 0.0) -> PiecewiseCubic:
        self._bridge.check_wheel(y)
        return self._bridge.grid.path(self._vectors, y)

    def values(self, output: Output) -> Floats:
        gauge, surface = self._bridge.reciprocal(output)
        return self.omega**2 * ((self._bridge.pencil.mass @ surface + gauge.inertia) @ self._vectors)

    def mesh(self, stations: Sequence[float] = ()) -> ModalMesh:
        """The slab's mid-plane at z = 0, and each girder's web as an upright strip below it."""
        deck, grid = self._bridge.deck, self._bridge.grid
        rows, offsets = mesh_lines(grid.along.nodes, stations), grid.across.nodes
        bottoms = [
            [deck.girder_top + deck.section_at(girder, x).depth for girder in range(1, len(deck.girders.positions) + 1)]
            for x in rows
        ]
        depth = np.hstack([np.zeros((len(rows), len(offsets))), bottoms])
        xi, y = np.meshgrid(rows, [*offsets, *deck.girders.positions], indexing="ij")
        at, below = Sample(grid, xi.reshape(-1, 1), y.reshape(-1, 1)), depth.reshape(-1, 1)
        operators = np.concatenate([at.sway(ALONG, below), at.sway(ACROSS, below), -at.derivative("w")], axis=1)
        columns = at.columns
        shapes = np.array([np.einsum("pdu,pu->pd", operators, vector[columns]) for vector in self._vectors.T])
        number = np.arange(xi.size).reshape(xi.shape)
        slab = number[:, : len(offsets)]
        tops = slab[:, np.abs(offsets - np.array(deck.girders.positions)[:, None]).argmin(axis=1)]
        strips = ((slab[:, :-1], slab[:, 1:]), (tops, number[:, len(offsets) :]))
        quads = [np.stack([a[:-1], a[1:], b[1:], b[:-1]], axis=-1).reshape(-1, 4) for a, b in strips]
        points = np.stack([xi + y * grid.tangent, y, -depth], axis=-1).reshape(-1, 3)
        return ModalMesh(points, {"quad": np.concatenate(quads)}, shapes)


def _section_changes(deck: Deck) -> list[float]:
    return [x for segment in deck.girders.segments for x in (segment.start, segment.end)]


def _grid(deck: Deck) -> Grid:
    """Mesh lines on every support, diaphragm, change of section and girder, with even elements between them."""
    positions, half = np.array(deck.girders.positions), deck.slab.width / 2
    along = mesh_lines(deck.supports, [*(x for row in deck.diaphragms for x in row.stations), *_section_changes(deck)])
    across = np.concatenate(
        [[-half][: int(positions[0] > 1e-3 - half)], positions, [half][: int(positions[-1] < half - 1e-3)]]
    )
    spans = np.array(deck.spans)[np.searchsorted(deck.supports, along[:-1], side="right") - 1]
    slant = max(np.cos(deck.skew), 0.5)  # Slanted elements are less accurate.
    lengths = deck.element_size or slant * spans / _ELEMENTS_PER_SPAN
    width = deck.element_size or slant * np.diff(positions).max() / _ELEMENTS_PER_BAY
    rows = np.ceil(np.diff(along) / lengths - 0.05).clip(1)
    strips = np.ceil(np.diff(across) / width - 0.05).clip(1)
    if (unknowns := 12 * (rows.sum() + 1) * (strips.sum() + 1)) > UNKNOWN_LIMIT:
        raise InputError(
            f"The mesh would have about {unknowns:,.0f} unknowns, above the limit of {UNKNOWN_LIMIT:,}",
            "Give a larger element_size, or model fewer spans",
            key="element_size",
        )
    return Grid(subdivide(along, rows), subdivide(across, strips), deck.skew)
