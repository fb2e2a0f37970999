"""Rainflow counting, S-N curves and fatigue damage."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.fatigue.curves import SNCurve, joined_branches, power_law
    from vbi.fatigue.damage import damage_measure, equivalent_cycles, equivalent_range, miner_damage
    from vbi.fatigue.detail import Detail
    from vbi.fatigue.rainflow import Cycles, RainflowCounter, count_cycles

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
__getattr__, __dir__ = on_first_use(__name__)
