"""Drawings of a bridge: its cross-section with wheels on it, and its mode shapes."""

from collections.abc import Sequence

import numpy as np

from vbi.results.charts import Axis, Chart, Color, Line, Mark, Note, Panels, Rule, Shape, Surface
from vbi.results.display import q
from vbi.structure.bridge import Bridge, Modes, Output
from vbi.structure.deck import GirderBridge

_TIRE_WIDTH, _TIRE_HEIGHT = 0.4, 1.0


def cross_section_charts(
    bridge: Bridge, vehicles: Sequence[Sequence[float]] = (), outputs: Sequence[Output] = ()
) -> list[Chart]:
    """The deck's section, or nothing for a bridge without one. Each vehicle is the y of each of its wheels."""
    if not isinstance(bridge, GirderBridge):
        return []
    deck = bridge.deck
    half, watched = deck.slab.width / 2, {output.girder for output in outputs}
    marks: list[Mark] = [_box(0, 2 * half, -deck.slab.thickness, 0, "light")]
    if barriers := deck.barriers:
        marks += [
            _box(side * (half - barriers.width / 2), barriers.width, 0, barriers.height, "light") for side in (-1, 1)
        ]
    lowest = 0.0
    for girder, y in enumerate(deck.girders.positions, 1):
        section, top = deck.section_at(girder), -deck.slab.thickness - deck.girders.haunch
        layers = section.layers or ((section.area / section.depth, section.depth),)
        marks.append(_box(y, layers[0][0], top, -deck.slab.thickness, "light"))
        for width, thickness in layers:
            # Plates are thickened, or they would vanish at this scale.
            marks.append(
                _box(y, max(width, 0.04), top - max(thickness, 0.04), top, "red" if girder in watched else "gray")
            )
            top -= thickness
        marks.append(Note(y, top - 0.35, str(girder)))
        lowest = min(lowest, top)
    for color, wheels in enumerate(sorted({tuple(sorted(set(map(float, wheels)))) for wheels in vehicles})):
        marks += [_box(y, _TIRE_WIDTH, 0, _TIRE_HEIGHT, "black") for y in wheels]
        marks.append(_box((wheels[0] + wheels[-1]) / 2, wheels[-1] - wheels[0] + _TIRE_WIDTH, 1.05, 1.7, color))
    caption = "The section is at midspan, facing +x, and the girders are numbered." + (
        " The red ones have outputs." if any(watched) else ""
    )
    across = Axis("y", "m", limits=(-half - 0.3, half + 0.3), reverse=True)
    height = Axis("Height", "m", limits=(lowest - 0.7, 2.0 if len(vehicles) else 1.3))
    return [Chart("Cross-section", across, height, marks, caption, to_scale=True)]


def mode_charts(bridge: Bridge, modes: Modes, count: int = 4) -> Panels:
    """The lowest shapes, each scaled to a peak of one: in plan for a deck, and in elevation for a beam."""
    count = min(count, len(modes))
    titles = [f"Mode {number + 1}, {q(modes.frequencies[number], 'Hz')}" for number in range(count)]
    offsets = bridge.wheel_paths(25)
    x = np.array([np.linspace(*bridge.extent(y), 40 * len(bridge.spans) + 41) for y in offsets])
    paths = [modes.shapes(y) for y in offsets]
    shapes = np.array(
        [path(np.clip(row, *path.breaks[[0, -1]]))[:, :count] for path, row in zip(paths, x, strict=True)]
    )
    shapes /= np.abs(shapes).max(axis=(0, 1)).clip(1e-300)
    charts = []
    for number, title in enumerate(titles):
        if len(offsets) == 1:
            marks: list[Mark] = [Rule("y", 0.0), Line(x[0], -shapes[0, :, number])]
            marks.append(Line(bridge.supports, 0 * bridge.supports, style="points", color="black"))
            charts.append(Chart(title, Axis("x", "m"), Axis("Shape", limits=(-1.1, 1.1)), marks))
        else:
            y = np.broadcast_to(offsets[:, None], x.shape)
            marks = [Surface(x, y, shapes[:, :, number]), *_girder_lines(bridge)]
            charts.append(Chart(title, Axis("x", "m"), Axis("y", "m"), marks, to_scale=True))
    caption = (
        "Dots mark the supports."
        if len(offsets) == 1
        else "The plans show vertical motion. The two colors move in opposite directions."
    )
    return Panels("Mode shapes", charts, caption)


def _girder_lines(bridge: Bridge) -> list[Mark]:
    if not isinstance(bridge, GirderBridge):
        return []
    return [Line(bridge.extent(y), [y, y], style="thin", color="gray") for y in bridge.deck.girders.positions]


def _box(center: float, width: float, bottom: float, top: float, color: Color) -> Shape:
    left, right = center - width / 2, center + width / 2
    return Shape([left, right, right, left], [bottom, bottom, top, top], color=color)
