"""Draw charts with matplotlib."""

import io
import math
import struct
import warnings
import zlib
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike, NDArray

from vbi.arrays import Floats
from vbi.report.fonts import families_for
from vbi.report.labels import fits, fitted, told_apart, width_of
from vbi.report.rulers import use_rulers
from vbi.results.charts import Axis, Band, Bars, Chart, Color, Mark, Note, Panels, Ribbons, Rule, Shade, Shape, Surface
from vbi.results.display import UnitSystem, plain, shown_in

# The palette of Okabe and Ito, which colour-blind readers can tell apart, and three more.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b4173", "#8c6d31", "#393b79")
_NAMED = {"black": "#1a1a1a", "gray": "#707070", "light": "#cfd4da", "red": "#c0272d", "green": "#1b7837"}
_LINE_STYLES: dict[str, dict[str, Any]] = {
    "solid": {},
    "thin": {"linewidth": 0.8},
    "dashed": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "marked": {"marker": "o", "markersize": 4},
    "points": {"marker": "o", "markersize": 5, "linestyle": "none"},
    "cloud": {"marker": ".", "markersize": 3, "linestyle": "none", "alpha": 0.45},
    "steps": {"drawstyle": "steps-post"},
    "ring": {"marker": "o", "markersize": 14, "markerfacecolor": "none", "markeredgewidth": 2, "linestyle": "none"},
}
_RULE_DASHES = ("--", "-.", ":", (0, (7, 2, 1, 2, 1, 2)))
_STYLE: Any = {
    "text.parse_math": False,  # a user's "$" is a dollar sign
    "text.usetex": False,
    "font.size": 9.5,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 9),
    "grid.color": "#e4e6e9",
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "agg.path.chunksize": 10_000,
}
_WIDTH, _DPI = 7.6, 130
_NAMES_ROOM = 42  # letters, for the names along a y axis


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows this even if pyplot was never imported."""
        image = io.BytesIO()
        with rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
            self.savefig(image, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})
        return image.getvalue()


def draw(block: Chart | Panels, system: UnitSystem) -> bytes:
    """The figure as a PNG image. Its title and caption belong to the page."""
    figure = figure_of(block, system)
    canvas = FigureCanvasAgg(figure)
    with rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        use_rulers(figure)
        canvas.draw()  # once, where `savefig` would draw twice
    return _png(np.asarray(canvas.buffer_rgba()))


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """With its rows unfiltered. Trying filters, as Pillow does, takes four times as long and shrinks no chart."""
    height, width, _ = pixels.shape
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", *[round(_DPI / 0.0254)] * 2, 1),
        b"IDAT" + zlib.compress(np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0))).data, 3),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def figure_of(block: Chart | Panels, system: UnitSystem) -> _Figure:
    charts = [block] if isinstance(block, Chart) else list(block.charts)
    columns = 1 if isinstance(block, Chart) else max(1, min(block.columns, len(charts)))
    rows = math.ceil(len(charts) / columns)
    families, note = families_for("".join(text for chart in charts for text in _texts(chart, block)))
    # matplotlib would warn of each letter that the note is about, and of a log axis with nothing positive to show.
    with rc_context(_STYLE | {"font.family": families}), warnings.catch_warnings(action="ignore"):
        figure = _Figure(dpi=_DPI, layout="constrained")
        legend: dict[str, Any] = {}
        colors: dict[str, str] = {}
        heights, margins = [], []
        room = min((_room(chart, columns) for chart in charts), default=0)
        titles = told_apart([plain(chart.title, system) for chart in charts], room, 3)
        for index, (chart, title) in enumerate(zip(charts, titles, strict=True), 1):
            canvas = _Canvas(figure.add_subplot(rows, columns, index), chart, system, colors, columns)
            legend |= canvas.draw()
            heights.append(canvas.height(_WIDTH / columns, alone=len(charts) == 1))
            margins.append(canvas.names_below + 0.16 * canvas.axes.get_xlabel().count("\n"))
            if isinstance(block, Panels):
                margins[-1] += 0.16 * title.count("\n")
                canvas.axes.set_title(title, loc="left")
        height = max(heights, default=1) + max(margins, default=0)
        if note:
            figure.suptitle(note, fontsize=8.5, color=_NAMED["red"])
        figure.set_size_inches(_WIDTH, rows * height + _add_legend(figure, legend) + 0.35 * bool(note))
    return figure


def _texts(chart: Chart, block: Chart | Panels) -> list[str]:
    texts = [mark.text if isinstance(mark, Note) else mark.label for mark in chart.marks]
    texts += [text for axis in (chart.x, chart.y) for text in (axis.label, axis.unit, *(axis.ticks or ()))]
    return texts if chart is block else [*texts, chart.title]


def _add_legend(figure: Figure, entries: dict[str, Any]) -> float:
    """Under the axes, where it hides no data. Returns the height that it takes."""
    if not entries:
        return 0.0
    labels = told_apart(list(entries), 94, 2)
    columns = max(1, min(len(labels), int(110 // (max(map(width_of, labels)) + 9))))
    # matplotlib hides a label that starts with an underscore.
    labels = [" " + label if label.startswith("_") else label for label in labels]
    figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)
    return 0.1 + 0.19 * math.ceil(len(labels) / columns) + 0.15 * "".join(labels).count("\n")


@dataclass
class _Canvas:
    axes: Axes
    chart: Chart
    system: UnitSystem
    colors: dict[str, str]
    """By label, so that a series keeps its colour in every panel."""
    columns: int
    """Of panels in the figure, which share its width."""
    _rules: "count[int]" = field(default_factory=count)
    _row_height: float = 0.22
    names_below: float = 0.0
    """The inches that names take: each one along the y axis, and all of them under the x axis."""

    def draw(self) -> dict[str, Any]:
        """Returns the legend's entries."""
        self._set_scale(self.chart.x, "x")
        self._set_scale(self.chart.y, "y")
        entries = {}
        for mark in self.chart.marks:
            handle = self._mark(mark)
            if handle is not None and (label := getattr(mark, "label", "")):
                entries[plain(label, self.system)] = handle
        self._set_axis(self.chart.x, "x")
        self._set_axis(self.chart.y, "y")
        if self.chart.to_scale:
            self.axes.set_aspect("equal")
        else:
            self.axes.grid(axis="y" if self.chart.x.ticks else "x" if self.chart.y.ticks else "both")
        return entries

    def height(self, width: float, alone: bool) -> float:
        if self.chart.to_scale:
            return float(np.clip((width - 0.8) * self.axes.get_data_ratio(), 0.5, 3.6)) + (0.65 if alone else 0.85)
        return max(3.3 if alone else 2.4, 0.7 + self._row_height * len(self.chart.y.ticks or ()))

    def _scaled(self, values: ArrayLike, axis: str) -> Floats:
        return np.asarray(values, dtype=float) * shown_in(getattr(self.chart, axis).unit, self.system)[0]

    def _color(self, color: Color, label: str) -> str:
        if color is not None:
            return _NAMED[color] if isinstance(color, str) else _PALETTE[color % len(_PALETTE)]
        if label not in self.colors:
            chosen = [getattr(mark, "color", None) for mark in self.chart.marks]
            taken = {*self.colors.values(), *(_PALETTE[c % len(_PALETTE)] for c in chosen if isinstance(c, int))}
            free = [each for each in _PALETTE if each not in taken]
            self.colors[label] = free[0] if free else _PALETTE[len(self.colors) % len(_PALETTE)]
        return self.colors[label]

    def _mark(self, mark: Mark) -> Any:
        axes = self.axes
        if isinstance(mark, Note):
            place = float(self._scaled(mark.x, "x")), float(self._scaled(mark.y, "y"))
            axes.update_datalim([place])
            axes.annotate(fitted(plain(mark.text, self.system), 30, 3), place, ha="center", va="center", fontsize=8.5)
            return None
        if isinstance(mark, Surface):
            return self._surface(mark)
        if isinstance(mark, Ribbons):
            return self._ribbons(mark)
        color = self._color(mark.color, mark.label)
        if isinstance(mark, Rule):
            dashes = _RULE_DASHES[next(self._rules) % len(_RULE_DASHES)] if mark.label else ":"
            line = axes.axvline if mark.axis == "x" else axes.axhline
            return line(float(self._scaled(mark.value, mark.axis)), color=color, linestyle=dashes, linewidth=1.1)
        if isinstance(mark, Shade):
            strip = axes.axvspan if mark.axis == "x" else axes.axhspan
            return strip(*self._scaled([mark.start, mark.end], mark.axis), color=color, alpha=0.13, linewidth=0)
        x = self._scaled(mark.x, "x")
        if isinstance(mark, Band):
            low, high = self._scaled(mark.low, "y"), self._scaled(mark.high, "y")
            return axes.fill_between(x, low, high, color=color, alpha=0.2, linewidth=0)
        y = self._scaled(mark.y, "y")
        if isinstance(mark, Shape):
            return next(iter(axes.fill(x, y, facecolor=color, edgecolor=_NAMED["black"], linewidth=0.6)), None)
        if isinstance(mark, Bars):
            return self._bars(mark, x, y, color)
        if mark.low is not None and mark.high is not None:
            axes.vlines(x, self._scaled(mark.low, "y"), self._scaled(mark.high, "y"), color=color, linewidth=1)
        return next(iter(axes.plot(x, y, color=color, **_LINE_STYLES[mark.style])), None)

    def _bars(self, bars: Bars, x: Floats, y: Floats, color: str) -> Any:
        if not x.size:
            return None
        if bars.width is not None:
            return self.axes.bar(x, y, self._scaled(bars.width, "x"), color=color, edgecolor="white", linewidth=0.3)
        group = [mark for mark in self.chart.marks if isinstance(mark, Bars) and mark.width is None]
        place = next(index for index, mark in enumerate(group) if mark is bars)
        width = 0.8 * min(np.diff(np.unique(x)), default=1.0) / len(group)
        return self.axes.bar(x + (place - (len(group) - 1) / 2) * width, y, width, color=color)

    def _surface(self, surface: Surface) -> None:
        scale, unit = shown_in(surface.unit, self.system)
        x, y = self._scaled(surface.x, "x"), self._scaled(surface.y, "y")
        values = np.asarray(surface.values, dtype=float) * scale
        reach = float(np.nanmax(np.abs(values))) or 1.0
        contours = self.axes.tricontourf if values.ndim == 1 else self.axes.contourf
        filled = contours(x, y, values, levels=np.linspace(-reach, reach, 22), cmap="RdBu_r")
        if surface.label:
            label = _titled(plain(surface.label, self.system), unit, 28)
            self.axes.figure.colorbar(filled, ax=self.axes, label=label, ticks=MaxNLocator(5), shrink=0.9)

    def _ribbons(self, ribbons: Ribbons) -> None:
        scale, unit = shown_in(ribbons.unit, self.system)
        points = np.column_stack([self._scaled(ribbons.x, "x"), self._scaled(ribbons.y, "y")])
        values = np.minimum(np.asarray(ribbons.values, dtype=float), ribbons.highest) * scale
        drawn = np.isfinite(points[:-1, 0] + points[1:, 0])
        lowest, highest = float(np.nanmin(values)), ribbons.highest * scale
        lines = LineCollection(
            list(np.stack([points[:-1], points[1:]], axis=1)[drawn]),
            array=np.minimum(values[:-1], values[1:])[drawn],
            cmap=ListedColormap(colormaps["inferno"](np.linspace(0.12, 0.95, 256))),
            norm=LogNorm(lowest, highest),
            linewidths=7,
            antialiaseds=False,
        )
        self.axes.add_collection(lines)
        label = _titled(plain(ribbons.label, self.system), unit, 26)
        ticks = LogLocator(subs=(1, 2, 5) if highest < 300 * lowest else (1,))
        bar = self.axes.figure.colorbar(
            lines, ax=self.axes, label=label, ticks=ticks, format=FuncFormatter(_log_label), extend="max", aspect=14
        )
        bar.minorticks_off()

    def _set_scale(self, axis: Axis, name: str) -> None:
        if axis.log:
            getattr(self.axes, f"set_{name}scale")("log", nonpositive="clip" if self._has_bars() else "mask")

    def _has_bars(self) -> bool:
        return any(isinstance(mark, Bars | Band) for mark in self.chart.marks)

    def _set_axis(self, axis: Axis, name: str) -> None:
        scale, unit = shown_in(axis.unit, self.system)
        ruler = getattr(self.axes, f"{name}axis")
        ruler.set_label_text(
            _titled(plain(axis.label, self.system), unit, 36 if name == "y" else _room(self.chart, self.columns))
        )
        self.axes.autoscale_view()
        if axis.limits:
            getattr(self.axes, f"set_{name}lim")(*(None if end is None else end * scale for end in axis.limits))
        if axis.log:
            low, high = sorted(ruler.get_view_interval())
            if high < 300 * low:
                ruler.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else "all"))
            ruler.set_major_formatter(FuncFormatter(_log_label))
            ruler.set_minor_formatter(NullFormatter())
            if high > 1e4 * low:
                ruler.minorticks_off()
        if axis.ticks is not None:
            self._set_names(ruler, [plain(tick, self.system) for tick in axis.ticks], name)
        if axis.reverse:
            ruler.set_inverted(True)

    def _set_names(self, ruler: Any, names: list[str], axis: str) -> None:
        """Names under the x axis lie level if each can break between words to fit its place, and otherwise slant."""
        room, style = 84 / self.columns / max(len(names), 1) - 2, {}
        if axis == "y":
            labels = told_apart(names, _NAMES_ROOM / self.columns, 3)
            self._row_height += 0.18 * max((label.count("\n") for label in labels), default=0)
        elif all(fits(name, room, 4) for name in names):
            labels = told_apart(names, room, 4)
            self.names_below = 0.15 * max((label.count("\n") for label in labels), default=0)
        else:
            labels = told_apart(names, 36, 2 if room > 5 else 1)
            style = {"rotation": 40 if self.columns == 1 else 65, "ha": "right", "rotation_mode": "anchor"}
            self.names_below = 0.05 * max(map(width_of, labels))
        ruler.set_ticks(range(len(labels)), labels, **style)


def _room(chart: Chart, columns: int) -> float:
    """The letters that fit along a chart's x axis."""
    beside = min(max(map(width_of, chart.y.ticks or [""])), _NAMES_ROOM / columns)
    return max(98 / columns - max(beside, 8), 12)


def _titled(label: str, unit: str, width: float) -> str:
    return fitted(f"{label} [{unit}]" if unit else label, width, 3)


def _log_label(value: float, _position: int) -> str:
    if value <= 0 or 1e-3 <= value < 1e3:
        return f"{value:g}"
    mantissa, exponent = f"{value:.0e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if mantissa == "1" else f"{mantissa}×{power}"
