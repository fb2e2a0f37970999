"""AASHTO LRFD design lanes, and distribution factors for a concrete slab on steel or concrete girders (types a, e, k).

Factors are lanes per girder, multiple presence included. Arguments are in SI, and the formulas in the code's US units.
The formulas were confirmed from public implementations, not from the standard's own text.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vbi.arrays import Floats
from vbi.structure.distribution import courbon_shares, lever_shares

FOOT, INCH = 0.3048, 0.0254
LANE_WIDTH, TRACK, WHEEL_CLEARANCE = 12 * FOOT, 6 * FOOT, 2 * FOOT
_ROUNDING = 1e-9


class LaneFactors(NamedTuple):
    one_lane: float
    several_lanes: float

    @property
    def design(self) -> float:
        """For any vehicle but the fatigue truck. A roadway of one lane has no factor for several, which is then 0."""
        return max(self)

    @property
    def fatigue(self) -> float:
        """3.6.1.1.2: one truck alone, without the multiple presence factor."""
        return self.one_lane / multiple_presence(1)


@dataclass(frozen=True)
class GirderLayout:
    """`stiffness` is Kg = n (I + A eg²), Eq. 4.6.2.2.1-1. `skew` is in radians."""

    spacing: float
    span: float
    slab_thickness: float
    stiffness: float
    girders: int
    skew: float = 0.0

    @property
    def stiffness_ratio(self) -> float:
        """Kg / (12 L ts³) in the code's units, which is Kg / (L ts³) in any consistent ones."""
        return self.stiffness / (self.span * self.slab_thickness**3)


def design_lanes(roadway: float) -> tuple[int, float]:
    """3.6.1.1.1: the number of design lanes, and their width."""
    if 20 * FOOT - _ROUNDING <= roadway < 24 * FOOT:
        return 2, roadway / 2
    return max(1, math.floor(roadway / LANE_WIDTH + _ROUNDING)), min(LANE_WIDTH, roadway)


def multiple_presence(lanes: int) -> float:
    """Table 3.6.1.1.2-1."""
    return {1: 1.20, 2: 1.00, 3: 0.85}.get(lanes, 0.65)


def interior_moment(layout: GirderLayout) -> LaneFactors:
    """Table 4.6.2.2.2b-1."""
    feet, aspect, stiffness = layout.spacing / FOOT, layout.spacing / layout.span, layout.stiffness_ratio**0.1
    return LaneFactors(
        0.06 + (feet / 14) ** 0.4 * aspect**0.3 * stiffness, 0.075 + (feet / 9.5) ** 0.6 * aspect**0.2 * stiffness
    )


def interior_shear(layout: GirderLayout) -> LaneFactors:
    """Table 4.6.2.2.3a-1."""
    feet = layout.spacing / FOOT
    return LaneFactors(0.36 + feet / 25, 0.2 + feet / 12 - (feet / 35) ** 2)


def exterior_moment_ratio(curb_offset: float) -> float:
    """Table 4.6.2.2.2d-1: e, on the interior factor for several lanes. The offset de is positive outside the girder."""
    return 0.77 + max(curb_offset / FOOT, -1.0) / 9.1


def exterior_shear_ratio(curb_offset: float) -> float:
    """Table 4.6.2.2.3b-1: e, on the interior factor for several lanes."""
    return 0.6 + max(curb_offset / FOOT, -1.0) / 10


def exterior_factors(from_curb: Floats, roadway: float, several_lanes: float, braced: bool) -> LaneFactors:
    """4.6.2.2.2d: the lever rule for one lane. With diaphragms, no less than a rigid cross-section gives.

    `from_curb` holds every girder's distance inward from the exterior girder's curb, that girder first.
    """
    wheels = WHEEL_CLEARANCE + np.array([0.0, TRACK])
    one_lane = multiple_presence(1) * float(lever_shares(from_curb, wheels)[:, 0].mean())
    if not braced:
        return LaneFactors(one_lane, several_lanes)
    count, width = design_lanes(roadway)
    lanes = courbon_shares(from_curb, np.ones(len(from_curb)), wheels.mean() + width * np.arange(count))[:, 0]
    rigid = [multiple_presence(index + 1) * float(total) for index, total in enumerate(np.cumsum(lanes))]
    return LaneFactors(max(one_lane, rigid[0]), max([several_lanes, *rigid[1:]]))


def needs_lever_rule(layout: GirderLayout, bending: bool) -> bool:
    """Where the formulas give way to the lever rule: past their widest spacing, and for too few girders.

    The tables keep the formula for the moment in three girders, and do not cover two.
    """
    return layout.spacing > 16 * FOOT * (1 + _ROUNDING) or layout.girders < (3 if bending else 4)


def moment_skew_factor(layout: GirderLayout) -> float:
    """Table 4.6.2.2.2e-1."""
    skew = min(abs(layout.skew), math.radians(60))
    if skew < math.radians(30) - _ROUNDING:
        return 1.0
    return 1 - 0.25 * layout.stiffness_ratio**0.25 * math.sqrt(layout.spacing / layout.span) * math.tan(skew) ** 1.5


def shear_skew_factor(layout: GirderLayout) -> float:
    """Table 4.6.2.2.3c-1, for the obtuse corner."""
    return 1 + 0.2 * layout.stiffness_ratio**-0.3 * math.tan(abs(layout.skew))


def outside_range(layout: GirderLayout, curb_offset: float | None = None) -> list[str]:
    """Each of the tables' limits that this girder breaks. An exterior girder has a curb offset."""
    limits = [
        ("girder spacing", layout.spacing / FOOT, 3.5, 16, "ft"),
        ("slab thickness", layout.slab_thickness / INCH, 4.5, 12, "in"),
        ("span", layout.span / FOOT, 20, 240, "ft"),
        ("stiffness Kg", layout.stiffness / INCH**4, 1e4, 7e6, "in⁴"),
        ("skew", math.degrees(abs(layout.skew)), 0, 60, "degrees"),
    ]
    if curb_offset is not None:
        limits.append(("curb offset de", curb_offset / FOOT, -1, 5.5, "ft"))
    faults = [
        f"the {name} is {value:.4g} {unit}, outside {low:g} to {high:g}"
        for name, value, low, high, unit in limits
        if not low - _ROUNDING * abs(low) <= value <= high * (1 + _ROUNDING)
    ]
    return faults + ([f"there are {layout.girders} girders, fewer than 4"] if layout.girders < 4 else [])
