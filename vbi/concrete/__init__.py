"""Reinforced and prestressed concrete sections, on single values or on arrays of samples."""

from vbi.concrete.cracked import branson_inertia, cracked_properties
from vbi.concrete.equilibrium import stresses
from vbi.concrete.girder import Girder, Stirrups
from vbi.concrete.ranges import StirrupRanges, bending_ranges
from vbi.concrete.section import Concrete, Section, Steel, Trapezoid, cracking_moment, gross_properties
from vbi.concrete.ultimate import StressBlock, ultimate_state

__all__ = [
    "Concrete",
    "Girder",
    "Section",
    "Steel",
    "StirrupRanges",
    "Stirrups",
    "StressBlock",
    "Trapezoid",
    "bending_ranges",
    "branson_inertia",
    "cracked_properties",
    "cracking_moment",
    "gross_properties",
    "stresses",
    "ultimate_state",
]
