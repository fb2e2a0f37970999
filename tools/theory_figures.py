"""Draws the figures of the theory pages with the library: `python tools/theory_figures.py docs/images/theory`."""

import sys
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from vbi.codes.impact import PROVISIONS
from vbi.codes.setting import Setting
from vbi.codes.sn_curves import named_curve
from vbi.concrete import Concrete, Girder, Steel, stresses
from vbi.fatigue import count_cycles
from vbi.reliability import Gumbel, Joint, Normal, form
from vbi.road.iri import iri_of_level
from vbi.road.measured_wear import MeasuredWear
from vbi.road.spectrum import CLASS_LEVELS, ISO_BAND, power_density
from vbi.structure import Beam, BeamSection, Output
from vbi.traffic.effects import train_history

BLUE, ORANGE, GREEN, PURPLE, GRAY = "#0072b2", "#d55e00", "#009e73", "#aa4499", "#666666"
STYLE = {
    "svg.hashsalt": "vbi",  # the same ids in every run
    "svg.fonttype": "none",
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": matplotlib.cycler(color=[BLUE, ORANGE, GREEN, PURPLE, GRAY]),
    "legend.frameon": False,
}


def rainflow(axes: Axes) -> None:
    beam = Beam(spans=(10.0, 10.0), E=35e9, section=BeamSection(I=0.3, mass=9000.0), damping=0.02)
    line = beam.influence(Output("span", "moment", x=4.0))
    loads, offsets, per_mpa = np.array([35.6e3, 142.3e3, 142.3e3]), np.array([0, 4.27, 13.41]), 8e3
    x = np.linspace(0, 34, 400)
    axes.plot(x, sum(load * line(x - offset) for load, offset in zip(loads, offsets, strict=True)) / per_mpa, c=GRAY)
    places, moments = train_history(line, loads, offsets)
    history = moments / per_mpa
    cycles = count_cycles(history)
    for low, high in zip(cycles.low, cycles.high, strict=True):
        at_low, at_high = (places[np.abs(history - end).argmin()] for end in (low, high))
        if high - low > 3:
            side = at_high + 6 if high - low < cycles.max_range else 36
            axes.hlines([low, high], [at_low, at_high], side, GRAY, ":", lw=1)
            axes.annotate("", (side, low), (side, high), arrowprops={"arrowstyle": "<->", "color": ORANGE})
            axes.text(side + 0.4, (low + high) / 2, f"{high - low:.0f} MPa", color=ORANGE, va="center")
    axes.set(xlabel="Position of the front axle, m", ylabel="Stress, MPa", xlim=(0, 42))


def sn_curves(axes: Axes) -> None:
    cycles = np.geomspace(1e5, 1e9, 81)
    for name in ("EN 1992 bar", "AASHTO B", "EN 1993 71", "AASHTO E'"):
        curve = named_curve(name)
        (line,) = axes.loglog(cycles, [curve.strength(count) / 1e6 for count in cycles], label=name)
        if name.startswith("AASHTO"):
            axes.hlines(curve.threshold / 1e6, float(curve.life(curve.threshold)), 1e9, line.get_color(), "--", lw=1)
    ticks = [5, 10, 20, 50, 100, 200]
    axes.set(xlabel="Cycles to failure, N", ylabel="Stress range, MPa", yticks=ticks, yticklabels=ticks)
    axes.minorticks_off()
    axes.legend(loc="lower left")


def road_classes(axes: Axes) -> None:
    band = np.array(ISO_BAND)
    for name in "ABCDE":
        density = power_density(CLASS_LEVELS[name], band)
        axes.fill_between(
            band, density / 2, density * 2, color=BLUE, alpha=0.1 + 0.12 * ("ABCDE".index(name) % 2), lw=0
        )
        axes.loglog(band, density, c=BLUE)
        axes.text(1.08 * band[1], density[1], f"{name}: IRI {iri_of_level(CLASS_LEVELS[name]):.1f}", va="center")
    ticks = [0.01, 0.1, 1]
    axes.set(xlabel="Wavenumber n, cycles/m", ylabel="Spectral density, m³", xticks=ticks, xticklabels=ticks)
    axes.set_xlim(0.01, 12)
    axes.minorticks_off()


def design_point(axes: Axes) -> None:
    resistance, load = Normal(300, 30), Gumbel.from_moments(150, 20)
    found = form(lambda x: x[0] - x[1], Joint({"R": resistance, "S": load})).nearest
    u = np.linspace(-6, 3, 46)
    scores = load.to_normal(resistance.from_normal(u))
    axes.fill_between(u, scores, 6, color=ORANGE, alpha=0.15, lw=0)
    axes.plot(u, scores, c=ORANGE)
    along = np.outer([-2.6, 2.6], [found.alpha[1], -found.alpha[0]]) + found.u
    axes.plot(*along.T, "--", c=GRAY, lw=1)
    for radius in (1, 2):
        axes.add_patch(Circle((0, 0), radius, fill=False, color=GRAY, lw=0.5))
    axes.plot([0, found.u[0]], [0, found.u[1]], "o-", c=BLUE)
    axes.text(0.7 * found.u[0] + 0.15, 0.7 * found.u[1], f"β = {found.beta:.2f}", color=BLUE)
    axes.text(found.u[0] - 0.1, found.u[1] + 0.3, "Design point", color=BLUE, ha="right")
    axes.text(-5.7, 4.3, "Failure: g < 0", color=ORANGE)
    axes.text(0.15, -0.45, "Medians")
    axes.set(xlabel="Resistance, as a standard normal variable", ylabel="Load, as a standard normal variable")
    axes.set(xlim=(-6, 3), ylim=(-0.8, 5), aspect="equal")


def decompression(axes: Axes) -> None:
    live = np.linspace(0, 3e6, 61)
    for losses in (0.15, 0.25, 0.35):
        strands = Steel.tendons(36, 1e-4, depth=1.42, stress=1400e6, losses=losses, yield_strength=1700e6)
        girder = Girder(1.6, 0.25, Concrete(40e6, 32e9), flange_width=2.4, flange_thickness=0.2, tendons=[strands])
        (stress,) = stresses(girder.section(), 3e6, live).tendons
        axes.plot(live / 1e3, (stress - stress[0]) / 1e6, label=f"Losses of {losses:.0%}")
    axes.set(xlabel="Live moment, kN·m", ylabel="Rise in the tendons' stress, MPa")
    axes.legend()


def repaving(axes: Axes) -> None:
    forecast, limit = MeasuredWear("asphalt").forecast(), 2.7
    years = np.linspace(0, 75, 1501)
    for pace, name in zip(forecast.pace([0.95, 0.75, 0.5]), ("1 road in 20", "1 in 4", "Median"), strict=True):
        age = years % (np.log(limit / forecast.initial_iri) / pace)
        axes.plot(years, forecast.initial_iri * np.exp(pace * age), label=f"{name}: {np.expm1(pace):.1%} a year")
    axes.axhline(limit, c=GRAY, ls="--", lw=1)
    axes.set(xlabel="Years", ylabel="IRI, m/km", ylim=(0, 3), xlim=(0, 75))
    axes.legend(loc="lower right", ncols=2, fontsize=9.5)


def allowances(axes: Axes) -> None:
    spans = np.arange(5, 80.1, 0.25)
    for key in ("aashto_lrfd", "nbr_7188", "jra", "irc_6", "aashto_standard"):
        provision = PROVISIONS[key]
        values = [provision.rule(Setting(spans=(span,), x=span / 2, material="steel"))[0] for span in spans]
        axes.plot(spans, values, label=provision.title)
    axes.set(xlabel="Span, m", ylabel="Dynamic allowance", ylim=(0, 0.55))
    axes.legend(loc="upper right", ncols=2, fontsize=9.5)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(STYLE):
        for draw in (rainflow, sn_curves, road_classes, design_point, decompression, repaving, allowances):
            figure = Figure(figsize=(6, 3.5), layout="constrained")
            draw(figure.subplots())
            figure.savefig(folder / f"{draw.__name__.replace('_', '-')}.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
