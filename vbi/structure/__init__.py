"""Bridges by finite elements: modes, influence lines and influence surfaces, in SI."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.structure.beam import Beam, BeamSection
    from vbi.structure.bearings import Bearings
    from vbi.structure.bridge import Bridge, Modes, Output
    from vbi.structure.deck import GirderBridge
    from vbi.structure.layout import Barriers, Deck, Diaphragms, Girders, Slab
    from vbi.structure.lines import PiecewiseCubic
    from vbi.structure.sections import Section
    from vbi.structure.segments import Segment
    from vbi.structure.stations import Search

__all__ = [
    "Barriers",
    "Beam",
    "BeamSection",
    "Bearings",
    "Bridge",
    "Deck",
    "Diaphragms",
    "GirderBridge",
    "Girders",
    "Modes",
    "Output",
    "PiecewiseCubic",
    "Search",
    "Section",
    "Segment",
    "Slab",
]
__getattr__, __dir__ = on_first_use(__name__)
