"""The energies of a deck's parts, each as a sum of rigidity times squared strain, or mass times squared motion.

The slab is a Kirchhoff plate with membrane action. Girders, barriers and diaphragms are Euler-Bernoulli beams with St
Venant torsion, whose sections stay rigid and square to the slab.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.structure.bearings import Way
from vbi.structure.layout import Deck, Diaphragms, Slab, Solid
from vbi.structure.lines import gauss_points, merge_breaks
from vbi.structure.matrices import Term
from vbi.structure.sections import Section
from vbi.structure.shell import ACROSS, ALONG, Direction, Grid, Motion, Sample

RIGID = 1e14
"""A bearing's stiffness in N/m where it does not give: 1 MN moves it by 10 nm."""


@dataclass(eq=False)
class Part(ABC):
    """Something that is integrated over a sample's points, with these lengths or areas as weights."""

    sample: Sample
    weights: Floats

    @abstractmethod
    def stiffness(self, at: Motion) -> list[Term]: ...

    @abstractmethod
    def inertia(self, at: Motion) -> list[Term]: ...


@dataclass(eq=False)
class Plate(Part):
    slab: Slab
    surfacing: Floats

    def stiffness(self, at: Motion) -> list[Term]:
        slab, nu = self.slab, self.slab.poisson
        stretching = self.weights * slab.E * slab.thickness / (1 - nu**2)
        bending = stretching * slab.thickness**2 / 12
        shear = at.derivative("u", ACROSS) + at.derivative("v", ALONG)
        strains = at.derivative("u", ALONG), at.derivative("v", ACROSS), shear
        twist = 2 * at.derivative("w", ALONG, ACROSS)
        curvatures = at.derivative("w", ALONG, ALONG), at.derivative("w", ACROSS, ACROSS), twist
        terms: list[Term] = []
        for rigidity, (xx, yy, xy) in ((stretching, strains), (bending, curvatures)):
            terms += [(rigidity, xx + nu * yy), (rigidity * (1 - nu**2), yy), (rigidity * (1 - nu) / 2, xy)]
        return terms

    def inertia(self, at: Motion) -> list[Term]:
        mass = self.weights * (self.slab.density * self.slab.thickness + self.surfacing)
        return [(mass, at.derivative("w")), (mass, at.derivative("u")), (mass, at.derivative("v"))]


@dataclass(eq=False)
class Rib(Part):
    """A beam fixed under or over the slab. Its properties are numbers, or arrays over the points."""

    axis: Direction
    depth: Floats
    E: float
    G: float
    area: Floats
    vertical: Floats
    lateral: Floats
    torsion: Floats
    mass: Floats

    @classmethod
    def of(
        cls, sample: Sample, weights: Floats, axis: Direction, top: float, solid: Solid, sections: list[Section]
    ) -> "Rib":
        """From one section, or one for each point, with its top at a depth below the slab's mid-plane."""
        table = np.array([(s.centroid, s.area, s.inertia, s.lateral_inertia, s.torsion) for s in sections])
        centroid, area, *rest = table.T.reshape(5, *(weights.shape if len(sections) > 1 else (1, 1)))
        vertical, lateral, torsion = rest
        mass = solid.density * area
        return cls(sample, weights, axis, top + centroid, solid.E, solid.G, area, vertical, lateral, torsion, mass)

    @property
    def normal(self) -> Direction:
        return -self.axis[1], self.axis[0]

    def stiffness(self, at: Motion) -> list[Term]:
        s, n = self.axis, self.normal
        return [
            (self.weights * self.E * self.area, at.sway(s, self.depth, s)),
            (self.weights * self.E * self.vertical, at.derivative("w", s, s)),
            (self.weights * self.E * self.lateral, at.sway(n, self.depth, s, s)),
            (self.weights * self.G * self.torsion, at.derivative("w", n, s)),
        ]

    def inertia(self, at: Motion) -> list[Term]:
        mass = self.weights * self.mass
        return [
            (mass, at.derivative("w")),
            (mass, at.sway(self.axis, self.depth)),
            (mass, at.sway(self.normal, self.depth)),
            (mass * (self.vertical + self.lateral) / self.area, at.derivative("w", self.normal)),
        ]


def lengthwise_parts(
    deck: Deck, grid: Grid, stations: Floats, lengths: Floats, reach: tuple[float, float]
) -> Iterator[Part]:
    """The slab, girders and barriers at these stations (rows, points), over a range of y that ends on mesh lines."""
    breaks = merge_breaks(grid.across.nodes, deck.curbs)
    offsets, widths = gauss_points(breaks[(breaks > reach[0] - 1e-6) & (breaks < reach[1] + 1e-6)])
    cells = (len(stations) * len(offsets), -1)
    xi, y = (array.reshape(cells) for array in np.broadcast_arrays(stations[:, None, :, None], offsets[:, None]))
    areas = (lengths[:, None, :, None] * widths[:, None]).reshape(cells)
    yield Plate(Sample(grid, xi, y), areas, deck.slab, deck.surfacing * (np.abs(y) < deck.curbs[1]))
    for girder, position in enumerate(deck.girders.positions, 1):
        if reach[0] - 1e-6 <= position <= reach[1] + 1e-6:
            varying = stations.ravel() if deck.girders.segments else [0.0]
            sections = [deck.section_at(girder, x) for x in varying]
            sample = Sample(grid, stations, np.array(position))
            rib = Rib.of(sample, lengths, ALONG, deck.girder_top, deck.girders, sections)
            rib.mass = rib.mass + np.reshape([deck.haunch_mass(section) for section in sections], rib.mass.shape)
            yield rib
    if barriers := deck.barriers:
        section = Section.stacked("rectangle", (barriers.width, barriers.height))
        for position in np.array([-1, 1]) * (deck.slab.width - barriers.width) / 2:
            if reach[0] <= position <= reach[1]:
                top = -deck.slab.thickness / 2 - barriers.height
                rib = Rib.of(Sample(grid, stations, position), lengths, ALONG, top, deck.slab, [section])
                rib.mass = np.array(barriers.mass)
                if not barriers.structural:
                    rib.E = rib.G = 0.0
                yield rib


def crosswise_parts(deck: Deck, grid: Grid) -> Iterator[Part]:
    """The diaphragms that carry the slab."""
    offsets, widths = gauss_points(grid.across.nodes)
    for row in deck.diaphragms:
        for station in _on_mesh(grid, row) if row.carries_slab else ():
            sample, lengths = Sample(grid, station, offsets), widths / np.cos(deck.skew)
            yield Rib.of(sample, lengths, _support_axis(deck), deck.slab.thickness / 2, row, [row.section])


def cross_frames(deck: Deck, grid: Grid) -> Iterator[tuple[Ints, list[Term], list[Term]]]:
    """The other diaphragms, each a beam from one web to the next: their unknowns, stiffness and inertia."""
    s = _support_axis(deck)
    n, y = (-s[1], s[0]), np.array(deck.girders.positions)[:, None]
    length = np.diff(y, axis=0) / s[1]
    for row in deck.diaphragms:
        for station in () if row.carries_slab else _on_mesh(grid, row):
            at = Sample(grid, station, y)
            depth = np.array([[deck.section_at(girder + 1, station).depth] for girder in range(len(y))])
            level = deck.girder_top + depth.min() / 2
            fields = (
                at.derivative("w"),
                at.sway(s, level),
                at.sway(n, level),
                at.derivative("w", s),
                at.derivative("w", n),
            )
            w, axial, lateral, slope, twist = (_at_both_ends(field) for field in fields)
            chord = (w[1] - w[0]) / length[..., None]
            stiffness: list[Term] = [
                (row.E * row.section.area / length, axial[1] - axial[0]),
                (row.E * row.section.inertia / length, slope[1] - slope[0]),
                (3 * row.E * row.section.inertia / length, slope[0] + slope[1] - 2 * chord),
                (row.G * row.section.torsion / length, twist[1] - twist[0]),
            ]
            half = row.density * row.section.area * length / 2
            inertia: list[Term] = [(half, end) for field in (w, axial, lateral) for end in field]
            yield np.concatenate([at.columns[:-1], at.columns[1:]], axis=1), stiffness, inertia


def bearing_springs(deck: Deck, grid: Grid) -> Iterator[tuple[Ints, list[Term]]]:
    """Springs at each girder's axis.

    Held at the bottom flange, a rigid section would overstate the restraint, since the real web and bearing give.
    """
    bearings, y = deck.bearings, np.array(deck.girders.positions)[:, None]
    ways: tuple[tuple[Way, float], ...] = ("vertical", RIGID), ("horizontal", RIGID), ("rotational", 0.0)
    springs = [bearings.stiffness(way, len(deck.supports), usual) for way, usual in ways]
    for support, (x, vertical, horizontal, rotational) in enumerate(zip(deck.supports, *springs, strict=True), 1):
        at = Sample(grid, x, y)
        yield at.columns, [(vertical, at.derivative("w")), (rotational, at.derivative("w", ALONG))]
        axis = deck.girder_top + np.array([[deck.section_at(girder + 1, x).centroid] for girder in range(len(y))])
        held = (ACROSS, ALONG) if bearings.horizontal or support == bearings.fixed_support else (ACROSS,)
        sways = [at.sway(way, axis) for way in held]
        if bearings.hold_each_girder:
            yield at.columns, [(horizontal, sway) for sway in sways]
        else:
            yield at.columns.reshape(1, -1), [(horizontal, sway.reshape(1, 1, -1) / len(y)) for sway in sways]


def _support_axis(deck: Deck) -> Direction:
    return float(np.sin(deck.skew)), float(np.cos(deck.skew))


def _on_mesh(grid: Grid, row: Diaphragms) -> Floats:
    """The mesh lines that stand for the diaphragms' stations."""
    nodes = grid.along.nodes
    return nodes[np.abs(nodes - np.array(row.stations)[:, None]).argmin(axis=1)]


def _at_both_ends(at_girders: Floats) -> tuple[Floats, Floats]:
    """A field at the start and at the end of each bay, over the unknowns of both ends."""
    nothing = np.zeros_like(at_girders[1:])
    return np.concatenate([at_girders[:-1], nothing], axis=2), np.concatenate([nothing, at_girders[1:]], axis=2)
