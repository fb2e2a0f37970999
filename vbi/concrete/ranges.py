"""From cycles of a live load effect, given by their two ends, to stress ranges in the steel.

A section's samples are columns, of shape (samples, 1), and the ranges then have the shape (samples, cycles).
"""

from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between, check_finite
from vbi.concrete import limits
from vbi.concrete.cracked import cracked_properties
from vbi.concrete.equilibrium import stresses
from vbi.concrete.section import Section, Values
from vbi.errors import InputError

KNOTS, KNOTS_WITHIN_REACH = 401, 49


class StressRanges(Protocol):
    def __call__(self, low: Floats, high: Floats) -> Floats: ...


@dataclass(frozen=True)
class TabulatedRanges:
    """Ranges read from each layer's stress at the same live moments. In each cycle the worst layer counts."""

    moments: Floats
    layers: tuple[Floats, ...]
    factor: Values = 1.0

    def __call__(self, low: Floats, high: Floats) -> Floats:
        return self.factor * reduce(np.maximum, (self._ranges(layer, low, high) for layer in self.layers))

    def _ranges(self, layer: Floats, low: Floats, high: Floats) -> Floats:
        at_low, at_high = self._read(layer, low), self._read(layer, high)
        # Steel near the middle is stretched by sagging and by hogging, so its least stress may lie inside a cycle.
        turn = self.moments[layer.argmin(axis=-1, keepdims=True)]
        least = np.where((low < turn) & (turn < high), layer.min(axis=-1, keepdims=True), np.inf)
        return np.maximum(at_low, at_high) - np.minimum(np.minimum(at_low, at_high), least)

    def _read(self, layer: Floats, moments: Floats) -> Floats:
        """Linear between the knots, and beyond the last ones."""
        knot = np.searchsorted(self.moments[1:-1], moments)
        slopes = np.diff(layer) / np.diff(self.moments)
        return layer[..., knot] + slopes[..., knot] * (moments - self.moments[knot])


@dataclass(frozen=True)
class LinearRanges:
    """Ranges in proportion to the range of the moment."""

    stress_per_moment: Values

    def __call__(self, low: Floats, high: Floats) -> Floats:
        return self.stress_per_moment * (high - low)


@dataclass(frozen=True)
class StirrupRanges:
    """Stress ranges in vertical stirrups, in Pa, by the truss analogy (Carneiro et al. 2021, Eq. 17).

    Call it with the low and the high ends of cycles of shear, in N. `area` is that of all legs per length of girder,
    and `wall_area` that of one, in m²/m. `shear` is the permanent shear less the tendons' share. Half of
    `concrete_shear` acts in fatigue, and the struts steepen from θ to atan √(tan θ). The rest is in m, N and radians.
    """

    area: Values
    wall_area: Values
    effective_depth: Values
    torsion_area: Values
    strut_angle: float
    concrete_shear: Values
    shear: Values
    torsion: Values = 0.0
    torsion_per_shear: float = 0.0

    def __post_init__(self) -> None:
        limits.Limits(1e-9, 0.5, "m² for each m of girder").check(area=self.area, wall_area=self.wall_area)
        limits.SIZE.check(effective_depth=self.effective_depth)
        limits.Limits(1e-9, 500, "m²").check(torsion_area=self.torsion_area)
        check_between(0.1, 1.5, "in radians: 45° is 0.785", strut_angle=self.strut_angle)
        limits.EFFECT._replace(low=0.0).check(concrete_shear=self.concrete_shear)
        limits.EFFECT.check(shear=self.shear, torsion=self.torsion)
        check_between(-100, 100, "m", torsion_per_shear=self.torsion_per_shear)

    def __call__(self, low: Floats, high: Floats) -> Floats:
        """For cycles of shear, each with a torsion in proportion."""
        arm = self.torsion_per_shear
        return self.from_shear(low, high) + self.from_torsion(arm * low, arm * high)

    def from_shear(self, low: Floats, high: Floats) -> Floats:
        carried = np.abs(self._on_stirrups(high) - self._on_stirrups(low))
        return carried / (0.9 * self.effective_depth * self.area) * np.sqrt(np.tan(self.strut_angle))

    def from_torsion(self, low: Floats, high: Floats) -> Floats:
        """A torsion that changes sign unloads the stirrups on its way, so the larger end is the range."""
        first, second = self.torsion + low, self.torsion + high
        twist = np.where(first * second < 0, np.maximum(np.abs(first), np.abs(second)), np.abs(second - first))
        return twist / (2 * self.torsion_area * self.wall_area) * np.sqrt(np.tan(self.strut_angle))

    def _on_stirrups(self, live: Floats) -> Floats:
        total = self.shear + live
        return total - np.clip(total, -self.concrete_shear / 2, self.concrete_shear / 2)


def bending_ranges(
    section: Section,
    permanent: Values,
    on_precast: Values | None = None,
    bond_factor: Values = 1.0,
    reach: tuple[float, float] | None = None,
) -> dict[str, StressRanges]:
    """The stress ranges in the "tendons" and in the "bars", by equilibrium.

    Each is a function from the low and the high ends of cycles of live moment, in N·m, to ranges in Pa. `permanent` and
    `on_precast` are as in `stresses`. The bond factor raises the ranges of the bars.

    Where the least and the greatest live moment are known, giving them as `reach` makes it several times faster.
    """
    limits.Limits(1, 20, "as a factor").check(bond_factor=bond_factor)
    check_finite(reach=reach)
    if reach:
        if len(reach) != 2 or reach[0] > reach[1]:
            raise InputError("this is no range", "Give the least live moment, then the greatest", key="reach")
        live = np.linspace(reach[0], max(reach[1], reach[0] + 1.0), KNOTS_WITHIN_REACH)
    else:
        capacity = float(np.max(sum(s.area * s.yield_strength for s in section.steel) * section.height))
        # Knots crowd toward the permanent state, where most cycles lie, and go beyond what the section can carry.
        live = capacity / 12 * np.sinh(np.linspace(-1, 1, KNOTS) * np.arcsinh(14))
    state = stresses(section, permanent, live, on_precast)
    layers = {"tendons": (state.tendons, 1.0), "bars": (state.bars, bond_factor)}
    return {name: TabulatedRanges(live, tuple(map(np.asarray, s)), factor) for name, (s, factor) in layers.items() if s}


def branson_ranges(section: Section, inertia: Values, bond_factor: Values = 1.0) -> dict[str, StressRanges]:
    """The same in sagging from an effective inertia and the cracked axis (Carneiro et al. 2021, Eq. 12 and 15)."""
    cracked = cracked_properties(section)
    layers = {"tendons": (section.tendons, 1.0), "bars": (section.bars, bond_factor)}
    return {
        name: LinearRanges(
            factor * cracked.inertia / inertia * reduce(np.maximum, (np.abs(cracked.stress(s, 1.0)) for s in steel))
        )
        for name, (steel, factor) in layers.items()
        if steel
    }
