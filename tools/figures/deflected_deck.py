"""The README's picture: a truck on the demo's bridge, at the instant of a solved crossing's largest stress."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import vbi
from vbi.arrays import Floats
from vbi.dynamics import Crossing, Trip, plan_crossing, solve_crossing
from vbi.road import Road, Spectrum, level_for_iri
from vbi.structure import GirderBridge, Modes, Output
from vbi.vehicles import Vehicle

EXAGGERATION = 200
LANE, SPEED, IRI = -1.8, 80 / 3.6, 2.7
TURN, TILT = np.radians(24), np.radians(19)
SAG = LinearSegmentedColormap.from_list("sag", ["#e9ecef", *colormaps["Blues"]([0.25, 0.45, 0.65, 0.85])])
CONCRETE, STEEL, ORANGE, DARK = "#d9dcdf", "#5b7083", "#e8701a", "#25282c"


class View:
    """A parallel projection from ahead of the truck and to its right. What is drawn later lies in front."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        axes.set(aspect="equal")
        axes.set_axis_off()

    @staticmethod
    def project(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats]:
        x, y, z = np.broadcast_arrays(x, y, z)
        depth = y * np.cos(TURN) - x * np.sin(TURN)
        return x * np.cos(TURN) + y * np.sin(TURN), z * np.cos(TILT) + depth * np.sin(TILT)

    def face(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, color: str, light: float = 1.0) -> None:
        shade = light * np.array(to_rgb(color))
        self.axes.fill(*self.project(x, y, z), facecolor=shade, edgecolor=0.6 * shade, linewidth=0.5, zorder=1)

    def bar(self, x: Floats, near: float, far: float, bottom: ArrayLike, top: ArrayLike, color: str) -> None:
        """A solid along x, whose bottom and top may vary with it."""
        x, bottom, top = np.broadcast_arrays(x, bottom, top)
        around = np.r_[x, x[::-1]]
        self.face(around, np.repeat([near, far], len(x)), np.r_[top, top[::-1]], color)
        self.face(around, near, np.r_[top, bottom[::-1]], color, 0.88)
        self.face(x[-1], [near, far, far, near], np.repeat([top[-1], bottom[-1]], 2), color, 0.74)


def deflected_deck() -> Figure:
    bridge, truck = vbi.load_model("cover-plate-beams"), vbi.load_model("dump-truck")
    midspan = Output("midspan", "stress", x=bridge.length / 2, girder=1)
    plan = plan_crossing(bridge, [Trip(truck, SPEED, -100.0, LANE)], [midspan], Road(Spectrum(level_for_iri(IRI))))
    crossing = solve_crossing(plan)
    peak = int(crossing.dynamic[0].argmax())
    figure = Figure(figsize=(10, 3.1), dpi=140)
    view = View(figure.add_axes((-0.01, 0.03, 0.7, 0.97)))
    sag = _scene(view, bridge, truck, plan.modes, crossing.modal[:, peak], crossing.rides[0].x[peak])
    words = f"Largest deflection {1e3 * sag:.1f} mm,\ndrawn {EXAGGERATION} times its size"
    figure.text(0.015, 0.05, words, color="#555", size=11)
    _history(figure.add_axes((0.735, 0.17, 0.255, 0.7)), crossing, peak)
    return figure


def _scene(view: View, bridge: GirderBridge, truck: Vehicle, modes: Modes, modal: Floats, front: float) -> float:
    """Draws the bridge and the truck, and gives the deck's largest deflection in m."""
    deck, (near, far), span = bridge.deck, bridge.edges, bridge.length
    along, across = np.linspace(0, span, 61), np.linspace(near, far, 31)
    curb, soffit = deck.barriers.width, -deck.slab.thickness
    foot = soffit - deck.girders.section.depth

    def level(y: float, x: Floats = along) -> Floats:
        return -EXAGGERATION * modes.shapes(y)(np.clip(x, 1e-6, span - 1e-6)) @ modal

    view.bar(np.array([-2.5, 0]), near, far, foot - 1.3, 0, CONCRETE)
    for start in (0, span - 0.7):
        view.bar(np.array([start, start + 0.7]), near, far, foot - 1.3, foot, CONCRETE)
    for y in reversed(deck.girders.positions):
        view.bar(along, y - 0.18, y + 0.18, level(y) + foot, level(y) + foot + 0.06, STEEL)
        view.bar(along, y - 0.01, y + 0.01, level(y) + foot + 0.06, level(y) + soffit, STEEL)

    levels = np.array([level(y) for y in across])
    shown = view.project(along, across[:, None], levels)
    view.axes.contourf(*shown, -levels, np.linspace(0, -levels.min(), 13), cmap=SAG, extend="both", zorder=1)
    for u, v in (np.array(shown)[:, ::5], np.array(shown)[:, :, ::5].transpose(0, 2, 1)):
        view.axes.plot(u.T, v.T, color="white", linewidth=0.4, alpha=0.6, zorder=1)
    view.bar(along, far - curb / 2, far, levels[-1], levels[-1] + 0.3, CONCRETE)
    view.bar(along, near, near + curb / 2, levels[0] + soffit, levels[0] + 0.12, CONCRETE)
    view.bar(np.array([span, span + 2.5]), near, far, foot - 1.3, 0, CONCRETE)

    wheels = np.column_stack([front - truck.wheel_x, LANE + truck.wheel_y])
    _truck(view, wheels, np.array([level(y, np.array([x]))[0] for x, y in wheels]))
    return float(-levels.min() / EXAGGERATION)


def _truck(view: View, wheels: Floats, levels: Floats) -> None:
    """The wheels stand where the model has them. The body's outline is for show."""
    front, rear, turn = wheels[:, 0].max(), wheels[:, 0].min(), np.linspace(0, 2 * np.pi, 33)
    ground = np.poly1d(np.polyfit(wheels[:, 0], levels, 1))
    near, far = LANE - 1.2, LANE + 1.2

    def part(ends: list[float], bottom: float, top: ArrayLike, color: str, inset: float = 0) -> None:
        view.bar(np.array(ends), near + inset, far - inset, ground(ends) + bottom, ground(ends) + top, color)

    def tires(side: Floats) -> None:
        for (x, y), z in sorted(zip(wheels[side].tolist(), levels[side], strict=True)):
            for radius, offset, color in [
                *((0.53, o, DARK) for o in np.linspace(0.2, -0.3, 8)),
                (0.25, -0.3, CONCRETE),
            ]:
                view.face(x + radius * np.cos(turn), y + offset, z + 0.53 + radius * np.sin(turn), color)

    tires(wheels[:, 1] > LANE)
    part([rear - 0.9, front + 0.9], 0.65, 1.2, "#4a4f55", 0.25)
    part([rear - 1.1, front - 1.25], 1.2, 2.9, ORANGE)
    for x in np.linspace(rear - 0.6, front - 1.9, 5):
        view.face(x + np.array([0, 0.14, 0.14, 0]), near, ground(x) + np.array([1.25, 1.25, 2.85, 2.85]), ORANGE, 0.75)
    part([front - 1, front + 1.1], 0.7, 2.75, "#fafafa")
    panes = np.array([1.8, 1.8, 2.55, 2.55])
    side = front + np.array([-0.3, 0.95, 0.95, -0.3])
    view.face(side, near, ground(side) + panes, "#39566e")
    wide = LANE + np.array([-1, 1, 1, -1])
    view.face(front + 1.1, wide, ground(front + 1.1) + panes, "#39566e")
    view.face(
        front + 1.1, LANE + 0.6 * (wide - LANE), ground(front + 1.1) + np.array([0.9, 0.9, 1.45, 1.45]), "#4a4f55"
    )
    tires(wheels[:, 1] < LANE)


def _history(axes: Axes, crossing: Crossing, peak: int) -> None:
    time = crossing.time - crossing.time[crossing.rides[0].span.start]
    dynamic, static = crossing.dynamic[0] / 1e6, crossing.static[0] / 1e6
    axes.plot(time, static, color="#707070", linestyle="--", linewidth=1.2, label="static")
    axes.plot(time, dynamic, color="#0072b2", linewidth=1.6, label="dynamic")
    axes.plot(time[peak], dynamic[peak], "o", color=ORANGE, label="as drawn")
    axes.set(xlim=(0, 1.8), xlabel="Time [s]")
    axes.set_title("Stress in the edge beam [MPa]", loc="left", size=11)
    axes.legend(frameon=False, handlelength=1.4, borderaxespad=0, loc="upper right")
    axes.spines[["top", "right"]].set_visible(False)
