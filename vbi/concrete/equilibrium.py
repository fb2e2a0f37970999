"""Service stresses by equilibrium of a prestressed section whose cracks open as soon as it is decompressed.

Plane sections stay plane, the materials are linear, the concrete takes no tension and the steel is bonded. The
moment may sag or hog. Creep and shrinkage enter only through the tendons' losses. The codes work those out on the
uncracked section, so a tendon has its prestress in the uncracked section under the permanent moment.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vbi.concrete import limits
from vbi.concrete.section import Section, Steel, Trapezoid, Values
from vbi.errors import AnalysisError, InputError

MAX_ITERATIONS = 100


@dataclass(frozen=True)
class Plane:
    """A plane of strain."""

    top: Values = 0.0
    curvature: Values = 0.0

    def at(self, depth: Values) -> Values:
        return self.top + self.curvature * depth

    def __sub__(self, other: "Plane") -> "Plane":
        return Plane(self.top - other.top, self.curvature - other.curvature)


@dataclass(frozen=True)
class Stresses:
    """The stress in Pa in each layer of `bars` and of `tendons`, and in the concrete at the `top` and the `bottom`."""

    bars: tuple[Values, ...]
    tendons: tuple[Values, ...]
    top: Values
    bottom: Values


@dataclass(frozen=True)
class _Band:
    top: Values
    shape: Trapezoid
    unstressed: Plane


@dataclass(frozen=True)
class _Layer:
    """Steel whose stress is `stress + modulus * strain`. A tendon held at its prestress has no modulus."""

    area: Values
    depth: Values
    modulus: Values
    stress: Values

    def stress_in(self, plane: Plane) -> Values:
        return self.stress + self.modulus * plane.at(self.depth)


def stresses(section: Section, permanent: Values, live: Values = 0.0, on_precast: Values | None = None) -> Stresses:
    """The stresses under the `permanent` moment plus the `live` one, both in N·m.

    `on_precast` is the part of the permanent moment that the girder carries, with its prestress, before its topping
    hardens. Without it the whole section carries everything.
    """
    if not section.steel:
        raise InputError("A cracked section without steel carries no moment", "Give it bars or tendons")
    limits.EFFECT.check(permanent=permanent, live=live, on_precast=on_precast)
    held = [_Layer(t.area, t.depth, 0.0, t.prestress) for t in section.tendons]
    cast = uncracked_cast = Plane()
    if on_precast is not None:
        bands = [_Band(top, band, Plane()) for top, band in section.stacked() if not band.topping]
        bars = [_Layer(b.area * (1.0 - _in_topping(section, b)), b.depth, b.modulus, 0.0) for b in section.bars]
        uncracked_cast = _step(bands, bars + held, on_precast)
        cast = _balance(bands, bars + _bonded(section, uncracked_cast), on_precast)
    bands, bars = _whole(section, uncracked_cast)
    tendons = _bonded(section, _step(bands, bars + held, permanent))
    bands, bars = _whole(section, cast)
    plane = _balance(bands, bars + tendons, permanent + live)
    top, bottom = (
        band.shape.concrete.modulus * np.minimum((plane - band.unstressed).at(depth), 0.0)
        for band, depth in ((bands[0], 0.0), (bands[-1], section.height))
    )
    return Stresses(tuple(b.stress_in(plane) for b in bars), tuple(t.stress_in(plane) for t in tendons), top, bottom)


def _whole(section: Section, cast: Plane) -> tuple[list[_Band], list[_Layer]]:
    """The concrete and the bars, with the topping and its bars free of stress in the plane `cast`."""
    bands = [_Band(top, band, cast if band.topping else Plane()) for top, band in section.stacked()]
    return bands, [
        _Layer(bar.area, bar.depth, bar.modulus, -bar.modulus * cast.at(bar.depth) * _in_topping(section, bar))
        for bar in section.bars
    ]


def _bonded(section: Section, plane: Plane) -> list[_Layer]:
    """The tendons, at their prestress in this plane."""
    return [_Layer(t.area, t.depth, t.modulus, t.prestress - t.modulus * plane.at(t.depth)) for t in section.tendons]


def _in_topping(section: Section, layer: Steel) -> Values:
    """One for a layer within the topping, and zero otherwise."""
    inside: Values = 0.0
    for top, band in section.stacked():
        if band.topping:
            inside = inside + np.logical_and(layer.depth >= top, layer.depth < top + band.height)
    return inside


def _balance(bands: Sequence[_Band], layers: Sequence[_Layer], moment: Values) -> Plane:
    """The plane that carries the moment with no axial force: Newton's method, from the uncracked section."""
    height = bands[-1].top + bands[-1].shape.height
    with np.errstate(all="ignore"):
        plane = _step(bands, layers, moment)
        for _ in range(MAX_ITERATIONS):
            previous, plane = plane, _step(bands, layers, moment, plane)
            if np.all(_size(plane - previous, height) < 1e-8 * _size(plane, height) + 1e-16):
                return plane
    raise AnalysisError(
        "The section finds no equilibrium: it cracks where it has no steel, or a sample of it is no girder. Check the "
        "sign of the moments, the depth of each layer, and any scatter."
    )


def _step(bands: Sequence[_Band], layers: Sequence[_Layer], moment: Values, cracks: Plane | None = None) -> Plane:
    """The plane of a linear section that lacks the concrete which `cracks` stretches."""
    (ea, es, ei), (force, couple) = _linearized(bands, layers, cracks)
    determinant = ea * ei - es * es
    return Plane(
        np.divide(-force * ei - (moment - couple) * es, determinant),
        np.divide((moment - couple) * ea + force * es, determinant),
    )


def _size(plane: Plane, height: Values) -> Values:
    return np.abs(plane.top) + np.abs(plane.curvature) * height


def _linearized(
    bands: Sequence[_Band], layers: Sequence[_Layer], plane: Plane | None
) -> tuple[list[Values], tuple[Values, Values]]:
    """EA, ES and EI about the top face with the cracks of `plane`, and the force and couple at zero strain."""
    stiffness: list[Values] = [sum(s.modulus * s.area * s.depth**power for s in layers) for power in range(3)]
    force = sum(s.stress * s.area for s in layers)
    couple = sum(s.stress * s.area * s.depth for s in layers)
    for band in bands:
        upper, lower = (-np.inf, np.inf) if plane is None else _compressed(plane - band.unstressed)
        ea, es, ei = (band.shape.concrete.modulus * m for m in band.shape.moments(band.top, upper, lower))
        stiffness = [stiffness[0] + ea, stiffness[1] + es, stiffness[2] + ei]
        force = force - ea * band.unstressed.top - es * band.unstressed.curvature
        couple = couple - es * band.unstressed.top - ei * band.unstressed.curvature
    return stiffness, (force, couple)


def _compressed(strain: Plane) -> tuple[Values, Values]:
    """The depths between which the strain is not tensile."""
    flat = strain.curvature == 0
    axis = np.where(flat, np.where(strain.top > 0, -np.inf, np.inf), -strain.top / np.where(flat, 1, strain.curvature))
    hogs = strain.curvature < 0
    return np.where(hogs, axis, -np.inf), np.where(hogs, np.inf, axis)
