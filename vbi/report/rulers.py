"""A quick stand-in for an axis of a finished figure.

matplotlib makes six objects for every tick, and finds and measures all ticks some twenty times for each figure. That is
most of the time that a figure takes. A ruler looks the same, but stamps one tick at every place.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from vbi.arrays import Floats


def use_rulers(figure: Figure) -> None:
    """The figure's axes can no longer be restyled. Colour bars stay, and so does an axis with a power of ten."""
    for axes in (axes for axes in figure.axes if axes.get_label() != "<colorbar>"):
        for along, axis in enumerate((axes.xaxis, axes.yaxis)):
            axis.get_major_formatter().set_locs(list(axis.get_majorticklocs()))
            if not axis.get_major_formatter().get_offset():
                axis.set_visible(False)
                axes.add_artist(_Ruler(axis, along))
        for spine in axes.spines.values():
            spine.set_in_layout(False)


class _Ruler(Artist):
    def __init__(self, axis: Any, along: int) -> None:
        super().__init__()
        self.axis, self.along, self.tick = axis, along, axis.get_major_ticks(1)[0]
        self.set_zorder(axis.get_zorder())
        self.set_clip_on(False)
        self._corners: dict[str, Floats] = {}

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        return self._lay_out(renderer)[2]

    def draw(self, renderer: Any) -> None:
        places, labels, _ = self._lay_out(renderer)
        self.tick.gridline.set_data(self._points(np.repeat(places, 3), np.tile([0, 1, np.nan], len(places))))
        self.tick.gridline.draw(renderer)
        self._draw_marks(self.tick, places, renderer)
        if len(minor := np.asarray(self.axis.get_minorticklocs())):
            self._draw_marks(self.axis.get_minor_ticks(1)[0], minor[self._in_view(minor)], renderer)
        for point, label in zip(self._points(places, 0).T, labels, strict=True):
            self._stamp(point, label).draw(renderer)
        self.axis.label.draw(renderer)

    def _lay_out(self, renderer: Any) -> tuple[Floats, list[str], Bbox]:
        """The ticks in view, their labels, and the pixels that all take. The axis's title moves clear of them."""
        axis, across = self.axis, 1 - self.along
        places = np.asarray(axis.get_majorticklocs(), dtype=float)
        shown = self._in_view(places)
        labels = [label for label, kept in zip(axis.major.formatter.format_ticks(places), shown, strict=True) if kept]
        points = self._points(places[shown], 0).T
        anchors = self.tick.label1.get_transform().transform(points)
        corners = [axis.axes.bbox.get_points()]
        for point, anchor, label in zip(points, anchors, labels, strict=True):
            if label not in self._corners:
                self._corners[label] = self._stamp(point, label).get_window_extent(renderer).get_points() - anchor
            corners.append(anchor + self._corners[label])
        low, high = np.min(corners, axis=(0, 1)), np.max(corners, axis=(0, 1))
        if axis.label.get_text():
            axis.label.set_position(self._points(0.5, low[across] - renderer.points_to_pixels(axis.labelpad)))
            low[across] = axis.label.get_window_extent(renderer).min[across]
        return places[shown], labels, Bbox([low, high])

    def _in_view(self, places: Floats) -> Any:
        scaled = self.axis.get_transform().transform
        low, high = sorted(scaled(self.axis.get_view_interval()))
        return np.abs(scaled(places) - (low + high) / 2) <= (0.5 + 1e-10) * (high - low)

    def _points(self, along: Any, across: Any) -> Floats:
        """As rows of x and y."""
        return np.array(np.broadcast_arrays(along, across))[:: -1 if self.along else 1]

    def _stamp(self, point: Floats, label: str) -> Any:
        self.tick.label1.set_position(point)
        self.tick.label1.set_text(label)
        return self.tick.label1

    def _draw_marks(self, tick: Any, places: Floats, renderer: Any) -> None:
        tick.tick1line.set_data(self._points(places, 0))
        tick.tick1line.draw(renderer)
