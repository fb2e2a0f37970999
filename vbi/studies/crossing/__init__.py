"""What happens as these vehicles cross?"""

from typing import Any

import numpy as np

from vbi.descriptions import bridge as bridges
from vbi.descriptions.road import road_summary
from vbi.descriptions.solver import SOLVER_METHOD, solver_facts, solver_summary
from vbi.descriptions.vehicle import vehicle_facts, vehicle_summary
from vbi.dynamics.crossing import Crossing, CrossingPlan, Ride, solve_crossing
from vbi.dynamics.trips import Trip
from vbi.execution.context import Context
from vbi.io.meshes.write import write_time_series
from vbi.results.result import Array, Fact, Result
from vbi.structure.bridge import SI_UNITS
from vbi.structure.governing import ranked
from vbi.studies.crossing import report
from vbi.studies.crossing.case import Case, Trips, prepare

__all__ = ["Case", "describe", "prepare", "run"]


def describe(trips: Trips) -> list[Fact]:
    return [
        *bridges.bridge_facts(trips.bridge),
        *(fact for name, trip in trips.by_name.items() for fact in vehicle_facts(trip.vehicle, name)),
        Fact("Road", trips.road.name),
        *solver_facts(trips.crossing.chosen),
        Fact("Time steps", trips.crossing.steps),
    ]


def run(trips: Trips, context: Context) -> Result:
    solved, outputs = solve_crossing(trips.crossing), trips.crossing.outputs
    order = ranked(outputs, solved.largest.tolist())
    _write_meshes(trips, solved, context)
    return Result(
        answer=report.answer(trips.crossing, solved, order[0]),
        summary={
            "bridge": bridges.bridge_summary(trips.bridge, trips.crossing.modes),
            "road": road_summary(trips.road),
            "solver": solver_summary(trips.crossing.chosen),
            "governing": outputs[order[0]].name,
            "outputs": {output.name: _peaks(solved, index) for index, output in enumerate(outputs)},
            "vehicles": list(map(_ride_summary, trips.by_name.values(), solved.rides)),
            "lifted": solved.lifted,
        },
        headline=[fact for index in order for fact in report.peak_facts(outputs[index], solved, index)],
        sections=report.sections(trips.bridge, trips.crossing, solved, trips.by_name, order),
        assumptions=report.assumptions(trips),
        method=[bridges.bridge_method(trips.bridge), SOLVER_METHOD],
        warnings=report.warnings(trips, solved),
        arrays=_arrays(trips.crossing, solved),
    )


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


def _write_meshes(trips: Trips, solved: Crossing, context: Context) -> None:
    bridges.write_mesh(context, trips.crossing.modes)
    if trips.animation and (path := context.path("deck.pvd")):
        shown = slice(trips.crossing.event.approach_steps, None)
        write_time_series(
            path, trips.crossing.modes, solved.time[shown], solved.modal[:, shown], trips.animation.frames
        )


def _arrays(plan: CrossingPlan, solved: Crossing) -> dict[str, Array]:
    arrays = {"time": Array(solved.time, "s"), "bridge/frequencies": Array(plan.modes.frequencies, "Hz")}
    for output, dynamic, static in zip(plan.outputs, solved.dynamic, solved.static, strict=True):
        arrays[f"outputs/{output.name}/dynamic"] = Array(dynamic, SI_UNITS[output.effect])
        arrays[f"outputs/{output.name}/static"] = Array(static, SI_UNITS[output.effect])
    for index, ride in enumerate(solved.rides):
        arrays[f"vehicles/{index}/time"] = Array(ride.time, "s")
        arrays[f"vehicles/{index}/x"] = Array(ride.x, "m")
        arrays[f"vehicles/{index}/tire_forces"] = Array(ride.tire_forces, "N")
        arrays[f"vehicles/{index}/body_accelerations"] = Array(ride.body_accelerations, "m/s^2")
    for each in report.accelerations(plan, solved):
        arrays[f"{each.path}/spectrum/frequency"] = Array(each.frequency, "Hz")
        arrays[f"{each.path}/spectrum/amplitude"] = Array(each.amplitude, "m/s^2")
    return arrays
