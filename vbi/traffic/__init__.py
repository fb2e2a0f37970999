"""Vehicle streams and design loads on influence lines: records, filters, load effects and extrapolation."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.traffic.extrapolation import TailLine
    from vbi.traffic.filters import FilterLimits
    from vbi.traffic.generation import Mix, TruckClass
    from vbi.traffic.groups import LegalLimits
    from vbi.traffic.intake import Traffic
    from vbi.traffic.load_models import Lane, LoadModel, Train
    from vbi.traffic.sources import Records
    from vbi.traffic.sprung import FleetSettings, Suspensions
    from vbi.traffic.tails import Tail

__all__ = [
    "FilterLimits",
    "FleetSettings",
    "Lane",
    "LegalLimits",
    "LoadModel",
    "Mix",
    "Records",
    "Suspensions",
    "Tail",
    "TailLine",
    "Traffic",
    "Train",
    "TruckClass",
]
__getattr__, __dir__ = on_first_use(__name__)
