"""What a crossing stores: `summary.json`, and its histories."""

from typing import Any

import numpy as np

from vbi.descriptions.bridge import bridge_summary
from vbi.descriptions.road import road_summary
from vbi.descriptions.solver import solver_summary
from vbi.descriptions.vehicle import vehicle_summary
from vbi.dynamics.crossing import Crossing, CrossingPlan, Ride
from vbi.dynamics.trips import Trip
from vbi.results.result import Array
from vbi.structure.bridge import SI_UNITS
from vbi.studies.crossing.case import Trips
from vbi.studies.crossing.report import accelerations


def summary(trips: Trips, solved: Crossing, governing: int) -> dict[str, Any]:
    plan = trips.crossing
    return {
        "bridge": bridge_summary(trips.bridge, plan.modes),
        "road": road_summary(trips.road),
        "solver": solver_summary(plan.chosen),
        "governing": plan.outputs[governing].name,
        "outputs": {output.name: _peaks(solved, index) for index, output in enumerate(plan.outputs)},
        "vehicles": list(map(_ride_summary, trips.by_name.values(), solved.rides)),
        "lifted": solved.lifted,
    }


def _peaks(solved: Crossing, index: int) -> dict[str, float | None]:
    peaks = {name: getattr(solved, name)[index] for name in ("max", "min", "static_max", "static_min")}
    return peaks | {"impact": None if np.isnan(solved.impact[index]) else solved.impact[index]}


def _ride_summary(trip: Trip, ride: Ride) -> dict[str, Any]:
    return {
        **vehicle_summary(trip.vehicle),
        "speed": trip.speed,
        "start": trip.start,
        "wheel_force_max": ride.force_max,
        "wheel_force_min": ride.force_min,
        "body_acceleration_max": ride.body_acceleration_max,
        "lifted": ride.lifted,
    }


def arrays(plan: CrossingPlan, solved: Crossing) -> dict[str, Array]:
    stored = {"time": Array(solved.time, "s"), "bridge/frequencies": Array(plan.modes.frequencies, "Hz")}
    for output, dynamic, static in zip(plan.outputs, solved.dynamic, solved.static, strict=True):
        stored[f"outputs/{output.name}/dynamic"] = Array(dynamic, SI_UNITS[output.effect])
        stored[f"outputs/{output.name}/static"] = Array(static, SI_UNITS[output.effect])
    for index, ride in enumerate(solved.rides):
        stored[f"vehicles/{index}/time"] = Array(ride.time, "s")
        stored[f"vehicles/{index}/x"] = Array(ride.x, "m")
        stored[f"vehicles/{index}/tire_forces"] = Array(ride.tire_forces, "N")
        stored[f"vehicles/{index}/body_accelerations"] = Array(ride.body_accelerations, "m/s^2")
    for each in accelerations(plan, solved):
        stored[f"{each.path}/spectrum/frequency"] = Array(each.frequency, "Hz")
        stored[f"{each.path}/spectrum/amplitude"] = Array(each.amplitude, "m/s^2")
    return stored
