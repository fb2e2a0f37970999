"""The coupled vehicle-bridge solver: one crossing, an ensemble of random roads, or a fleet of differing trucks."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.dynamics.crossing import Crossing, plan_crossing, solve_crossing
    from vbi.dynamics.ensemble import plan_ensemble, run_ensemble
    from vbi.dynamics.fleet import plan_fleet, run_fleet
    from vbi.dynamics.passages import Passages
    from vbi.dynamics.settings import Settings
    from vbi.dynamics.trips import Trip

__all__ = [
    "Crossing",
    "Passages",
    "Settings",
    "Trip",
    "plan_crossing",
    "plan_ensemble",
    "plan_fleet",
    "run_ensemble",
    "run_fleet",
    "solve_crossing",
]
__getattr__, __dir__ = on_first_use(__name__)
