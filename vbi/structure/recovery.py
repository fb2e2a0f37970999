"""A deck's outputs as linear functions of its unknowns, at any x (Deng, Wang and Cai 2017, Eq. 5).

Strains of a finite-element solution miss the kink under a wheel. So section forces come from virtual work instead: the
deck is cut at the section, and one element is given a dislocation ψ, which makes

    force = Σ F ψ(wheel) - a(solution, ψ).

This generalizes element end forces to a section inside an element. Across the deck, ψ fades from one at the girder to
zero at its neighbors. These shares add up to one, so the girders' forces add up to the whole deck's exactly. A moment
is taken about the slab's mid-plane: it holds the girder's own, the couple of its axial force, and the slab's share.
"""

from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats
from vbi.structure.bridge import Output
from vbi.structure.layout import Deck
from vbi.structure.lines import PiecewiseCubic, Side, gauss_points
from vbi.structure.matrices import Term
from vbi.structure.parts import RIGID, lengthwise_parts
from vbi.structure.shell import ACROSS, ALONG, Grid, Sample, Virtual


@dataclass(frozen=True, eq=False)
class Gauge:
    """An output: `weights` times the unknowns, plus the loads' work on ψ = lengthwise(ξ) · crosswise(y), if any.

    `inertia` times the unknowns is the integral of mass · displacement · ψ.
    """

    weights: Floats
    lengthwise: PiecewiseCubic | None = None
    crosswise: PiecewiseCubic | None = None
    inertia: Floats | float = 0.0


def gauge_for(deck: Deck, grid: Grid, output: Output, x: float, side: Side) -> Gauge:
    """The gauge of a checked output, whose section is at x."""
    girder = output.girder or 0
    y = deck.girders.positions[girder - 1] if output.y is None else output.y
    x = grid.along.snap(x)
    at = Sample(grid, np.array([[x]]), np.array(y), side)
    match output.effect:
        case "deflection" | "acceleration":
            held = output.y is None and x in deck.supports and not deck.bearings.vertical
            return Gauge(np.zeros(grid.size) if held else at.gather(at.derivative("w")))
        case "reaction":
            springs = deck.bearings.stiffness("vertical", len(deck.supports), RIGID)
            return Gauge(springs[np.argmin(np.abs(deck.supports - x))] * at.gather(at.derivative("w")))
        case "torsion":
            # Right-handed about +x with z up, which turns by -∂w/∂y.
            rigidity = deck.girders.G * deck.section_at(girder, x, side).torsion
            return Gauge(-rigidity * at.gather(at.derivative("w", ALONG, ACROSS)))
        case "shear":
            return _cut(
                deck, grid, grid.along.dislocation(x, side, 0), _share(grid, np.array(deck.girders.positions), y)
            )
        case "moment":
            share = _share(grid, np.array(deck.girders.positions), y)
            if not deck.skew:
                return _cut(deck, grid, -1 * grid.along.dislocation(x, side, 1), share)
            # A skewed cut would mix torsion into the moment, so the strains give that on a square section.
            return _corrected(deck, grid, _strain_moment(deck, grid, x, side, share, 0.0), 1.0, x, side, share)
        case "stress":
            composite = deck.composite(girder, x, side)
            modulus = deck.slab.E if output.fiber == "slab" else deck.girders.E
            stress = modulus * at.gather(at.sway(ALONG, composite.depth_of(output.fiber), ALONG))
            # Only a wheel right over the girder kinks its stress, hence the narrowest share that the mesh holds.
            share = _share(grid, grid.across.nodes, y)
            return _corrected(deck, grid, stress, composite.stress_per_moment(output.fiber), x, side, share)


def _corrected(
    deck: Deck, grid: Grid, from_strains: Floats, per_moment: float, x: float, side: Side, share: PiecewiseCubic
) -> Gauge:
    """A value from the strains, plus the effect of the moment that they fall short of equilibrium by."""
    cut = _cut(deck, grid, -per_moment * grid.along.dislocation(x, side, 1), share)
    weights = from_strains + cut.weights - per_moment * _strain_moment(deck, grid, x, side, share, grid.tangent)
    return Gauge(weights, cut.lengthwise, share, cut.inertia)


def _share(grid: Grid, lines: Floats, y: float) -> PiecewiseCubic:
    """One at the line at y and zero at its neighbors, with level ends. An outer line takes all that lies beyond it."""
    own = int(np.argmin(np.abs(lines - y)))
    first, last = grid.across.nodes[[0, -1]]
    points = {float(lines[own]): 1.0}
    points |= {lines[own - 1]: 0.0} if own > 0 else {min(first, lines[own]): 1.0}
    points |= {lines[own + 1]: 0.0} if own < len(lines) - 1 else {max(last, lines[own]): 1.0}
    breaks, values = np.array(sorted(points.items())).T
    return PiecewiseCubic.hermite(breaks, values, np.zeros(len(breaks)))


def _cut(deck: Deck, grid: Grid, dislocation: PiecewiseCubic, share: PiecewiseCubic) -> Gauge:
    weights, inertia = np.zeros(grid.size), np.zeros(grid.size)
    for part in lengthwise_parts(deck, grid, *gauss_points(dislocation.breaks), (share.breaks[0], share.breaks[-1])):
        virtual = Virtual(part.sample, dislocation, share, grid.tangent)
        weights -= _work(part.sample, part.stiffness(part.sample), part.stiffness(virtual))
        inertia += _work(part.sample, part.inertia(part.sample), part.inertia(virtual))
    return Gauge(weights, dislocation, share, inertia)


def _strain_moment(deck: Deck, grid: Grid, x: float, side: Side, share: PiecewiseCubic, tangent: float) -> Floats:
    """The moment that the strains at x give: their work on a unit kink along a line of this skew."""

    def kink(stations: Floats, order: int) -> Floats:
        return np.full(stations.shape, -1.0 if order == 2 else 0.0)

    inside = np.array([[x + (2e-6 if side == "after" else -2e-6) * (x in grid.along.nodes)]])
    weights = np.zeros(grid.size)
    for part in lengthwise_parts(deck, grid, inside, np.ones((1, 1)), (share.breaks[0], share.breaks[-1])):
        virtual = Virtual(part.sample, kink, share, tangent)
        weights += _work(part.sample, part.stiffness(part.sample), part.stiffness(virtual))
    return weights


def _work(sample: Sample, real: list[Term], virtual: list[Term]) -> Floats:
    pairs = zip(real, virtual, strict=True)
    work = sum((weight * strain[..., 0])[:, None] @ operator for (weight, operator), (_, strain) in pairs)
    return sample.gather(np.asarray(work))
