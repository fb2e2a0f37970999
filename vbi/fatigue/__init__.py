"""Rainflow counting, S-N curves and fatigue damage."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use
from vbi.fatigue.curves import SNCurve, joined_branches, power_law
from vbi.fatigue.damage import damage_measure, equivalent_cycles, equivalent_range, miner_damage
from vbi.fatigue.rainflow import Cycles, RainflowCounter, count_cycles

if TYPE_CHECKING:
    from vbi.fatigue.detail import Detail

__all__ = [
    "Cycles",
    "Detail",
    "RainflowCounter",
    "SNCurve",
    "count_cycles",
    "damage_measure",
    "equivalent_cycles",
    "equivalent_range",
    "joined_branches",
    "miner_damage",
    "power_law",
]
# A detail brings in the reliability layer, which counting does not need.
__getattr__, _ = on_first_use(__name__, {"Detail": "detail"})


def __dir__() -> list[str]:
    return __all__
