"""The cracked section in plain sagging: linear concrete that takes no tension, and no prestress."""

from dataclasses import dataclass

import numpy as np

from vbi.concrete import limits
from vbi.concrete.section import Section, Steel, Values, gross_properties
from vbi.errors import AnalysisError, InputError

MAX_ITERATIONS = 60


@dataclass(frozen=True)
class CrackedProperties:
    """The depth of the `neutral_axis` in m, and the `inertia` about it in m⁴, in concrete of this `modulus` in Pa."""

    neutral_axis: Values
    inertia: Values
    modulus: Values

    def stress(self, layer: Steel, moment: Values) -> Values:
        """The stress that a moment adds to a layer (Braz and Evangelista, Eq. 12)."""
        return layer.modulus / self.modulus * moment * (layer.depth - self.neutral_axis) / self.inertia


def cracked_properties(section: Section) -> CrackedProperties:
    """The neutral axis and the inertia of the cracked section (Braz and Evangelista, Eq. 10 and 11).

    They hold for any outline, with the neutral axis in any band. A sample that is no section, such as one with a
    negative width, may give NaN.
    """
    if not section.steel:
        raise InputError("A cracked section without steel carries no moment", "Give it bars or tendons")
    # The first moment about the axis is convex and rising in its depth, so Newton's method cannot miss the root.
    axis = _axis_in_rectangle(section)
    for _ in range(MAX_ITERATIONS):
        area, first, second = _stiffness_above(section, axis)
        previous, axis = axis, first / area
        if not np.any(np.abs(axis - previous) > 1e-7 * np.abs(axis)):
            modulus = section.concrete.modulus
            return CrackedProperties(axis, (second - first * axis) / modulus, modulus)
    raise AnalysisError("The cracked section's neutral axis was not found. Check that every size is positive.")


def branson_inertia(section: Section, cracking_moment: Values, moment: Values) -> Values:
    """The effective inertia in m⁴ under the largest service `moment`, in N·m (Carneiro et al. 2021, Eq. 13).

    It averages cracked and uncracked lengths, so it suits deflections, and it under-reads the stress at a crack.
    """
    sagging = limits.EFFECT._replace(low=0.0, unit="N·m: for hogging, flip the section")
    sagging.check(moment=moment)
    limits.EFFECT.check(cracking_moment=cracking_moment)
    gross = gross_properties(section).inertia
    cracking = np.maximum(cracking_moment, 1e-9)
    uncracked = (cracking / np.maximum(moment, cracking)) ** 3
    return np.minimum(uncracked * gross + (1 - uncracked) * cracked_properties(section).inertia, gross)


def _axis_in_rectangle(section: Section) -> Values:
    """The neutral axis if the top band went all the way down."""
    width = section.bands[0].top_width * section.bands[0].concrete.modulus
    area = sum(layer.modulus * layer.area for layer in section.steel)
    first = sum(layer.modulus * layer.area * layer.depth for layer in section.steel)
    return (np.sqrt(area**2 + 2 * width * first) - area) / width


def _stiffness_above(section: Section, axis: Values) -> list[Values]:
    """EA, ES and EI about the top face, of all the steel and of the concrete above the axis."""
    totals: list[Values] = [sum(s.modulus * s.area * s.depth**power for s in section.steel) for power in range(3)]
    for top, band in section.stacked():
        totals = [t + band.concrete.modulus * m for t, m in zip(totals, band.moments(top, 0.0, axis), strict=True)]
    return totals
