"""What happens as these vehicles cross?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from vbi.descriptions import bridge as bridges
from vbi.descriptions.road import road_facts, road_summary, set_aside_second_track, unmet_bumps
from vbi.descriptions.solver import SOLVER_METHOD, solver_facts, solver_summary
from vbi.descriptions.vehicle import vehicle_assumptions, vehicle_facts, vehicle_summary
from vbi.dynamics.crossing import Crossing, CrossingPlan, Ride, plan_crossing, solve_crossing
from vbi.dynamics.settings import SHORT_APPROACH
from vbi.dynamics.trips import Trip
from vbi.errors import under_key
from vbi.execution.context import Context
from vbi.io.meshes.write import write_time_series
from vbi.io.schema.base import StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadTable
from vbi.io.schema.solver import SolverTable
from vbi.io.schema.trips import Animation, TripTable
from vbi.results.display import q
from vbi.results.result import Array, Fact, Result
from vbi.road.surface import Road
from vbi.structure.beam import Beam
from vbi.structure.bridge import SI_UNITS, Bridge, Output
from vbi.structure.governing import ranked
from vbi.studies.crossing.evidence import accelerations, sections

APPROACH = 100.0


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge: a table, a shipped name or a path.")
    vehicles: list[TripTable] = Field(min_length=1, description="The vehicles, which are coupled through the deck.")
    outputs: OutputList = Field(min_length=1, description="The load effects to follow.")
    road: RoadTable = Field(default_factory=RoadTable, description="The road. The default is smooth.")
    solver: SolverTable = Field(default_factory=SolverTable, description="Overrides of the automatic choices.")
    animation: Animation | None = Field(None, description="Give this table, even empty, for a ParaView time series.")


@dataclass(frozen=True)
class Plan:
    bridge: Bridge
    road: Road
    trips: dict[str, Trip]
    """By the name that the report uses."""
    crossing: CrossingPlan
    animation: Animation | None


def prepare(case: Case) -> Plan:
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    with under_key("road"):
        road = case.road.build()
    trips = {}
    for index, table in enumerate(case.vehicles):
        name = f"Vehicle {index + 1}" + (f" ({table.name})" if table.name else "")
        with under_key(f"vehicles[{index}]"):
            trips[name] = table.build(bridge, APPROACH)
    crossing = plan_crossing(bridge, list(trips.values()), outputs, road, case.solver.build(), case.seed)
    _set_aside_idle_keys(case, bridge, road, list(trips.values()))
    return Plan(bridge, road, trips, crossing, case.animation)


def _set_aside_idle_keys(case: Case, bridge: Bridge, road: Road, trips: list[Trip]) -> None:
    set_aside_second_track(case.road, [trip.vehicle for trip in trips])
    if not any(trip.vehicle.coordinates for trip in trips):
        case.solver.set_aside("lift_off", because="constant forces have no wheels to lift")
    for table, trip in zip(case.vehicles, trips, strict=True):
        if not (road.spectrum and trip.vehicle.coordinates):
            table.set_aside("profile", because="only a sprung vehicle on a random road has profiles to choose from")
        if isinstance(bridge, Beam) and len(trips) == 1:
            table.set_aside("y", because="a beam has no lanes")


def describe(plan: Plan) -> list[Fact]:
    return [
        *bridges.bridge_facts(plan.bridge),
        *(fact for name, trip in plan.trips.items() for fact in vehicle_facts(trip.vehicle, name)),
        Fact("Road", plan.road.name),
        *solver_facts(plan.crossing.chosen),
        Fact("Time steps", plan.crossing.steps),
    ]


def run(plan: Plan, context: Context) -> Result:
    solved, outputs, modes = solve_crossing(plan.crossing), plan.crossing.outputs, plan.crossing.modes
    peaks = {output.name: _peaks(solved, index) for index, output in enumerate(outputs)}
    rides = dict(zip(plan.trips, solved.rides, strict=True))
    order = ranked(outputs, [_largest(peaks[output.name]) for output in outputs])
    governing = outputs[order[0]]
    _write_meshes(plan, solved, context)
    return Result(
        answer=_answer(governing, peaks[governing.name], solved.lifted and plan.crossing.chosen.lift_off),
        summary={
            "bridge": bridges.bridge_summary(plan.bridge, modes),
            "road": road_summary(plan.road),
            "solver": solver_summary(plan.crossing.chosen),
            "governing": governing.name,
            "outputs": peaks,
            "vehicles": [_ride_summary(trip, rides[name]) for name, trip in plan.trips.items()],
            "lifted": solved.lifted,
        },
        headline=[fact for index in order for fact in _peak_facts(outputs[index], peaks[outputs[index].name])],
        sections=sections(plan.bridge, plan.crossing, solved, plan.trips, order),
        assumptions=[
            *bridges.bridge_assumptions(plan.bridge),
            *(fact for name, trip in plan.trips.items() for fact in _trip_facts(name, trip)),
            *road_facts(plan.road),
            *solver_facts(plan.crossing.chosen),
        ],
        method=[bridges.bridge_method(plan.bridge), SOLVER_METHOD],
        warnings=_warnings(plan, solved),
        arrays=_arrays(plan.crossing, solved),
    )


def _peaks(solved: Crossing, index: int) -> dict[str, Any]:
    names = ("max", "min", "static_max", "static_min", "impact")
    values = {name: float(getattr(solved, name)[index]) for name in names}
    return {name: None if np.isnan(value) and name == "impact" else value for name, value in values.items()}


def _largest(peaks: dict[str, Any]) -> float:
    return float(max(peaks["max"], peaks["min"], key=abs))


def _larger_side(peaks: dict[str, Any]) -> tuple[float, float]:
    """The dynamic and the static peak, on the side that the impact factor refers to."""
    if peaks["impact"] is None:
        return _largest(peaks), 0.0
    side = "max" if peaks["static_max"] >= -peaks["static_min"] * (1 - 1e-9) else "min"
    return peaks[side], peaks[f"static_{side}"]


def _peak_facts(output: Output, peaks: dict[str, Any]) -> list[Fact]:
    (dynamic, static), unit = _larger_side(peaks), bridges.SHOWN_UNITS[output.effect]
    facts = [Fact(f"{output.name}: dynamic peak", dynamic, unit)]
    if peaks["impact"] is None:
        return facts
    return [
        *facts,
        Fact(f"{output.name}: static peak", static, unit),
        Fact(f"{output.name}: impact", peaks["impact"], digits=3),
    ]


def _answer(output: Output, peaks: dict[str, Any], lifted: bool) -> str:
    (dynamic, static), unit = _larger_side(peaks), bridges.SHOWN_UNITS[output.effect]
    answer = f"The {bridges.describe_output(output)} peaks at {q(dynamic, unit, 4)}"
    if peaks["impact"] is not None:
        answer += f", against {q(static, unit, 4)} statically: an impact factor of {peaks['impact']:z.3f}"
    if abs(largest := _largest(peaks)) > abs(dynamic):
        answer += f". On the other side it reaches {q(largest, unit, 4)}"
    return answer + (". A wheel lifts off the deck." if lifted else ".")


def _ride_summary(trip: Trip, ride: Ride) -> dict[str, Any]:
    return {
        **vehicle_summary(trip.vehicle),
        "speed": trip.speed,
        "start": trip.start,
        "wheel_force_max": ride.force_max,
        "wheel_force_min": ride.force_min,
        "body_acceleration_max": np.abs(ride.body_accelerations[:, ride.on_bridge.any(axis=0)]).max(axis=1, initial=0),
        "lifted": ride.lifted,
    }


def _trip_facts(name: str, trip: Trip) -> list[Fact]:
    heading = "forward" if trip.direction > 0 else "backward"
    path = f"{q(trip.speed, 'km/h')} {heading}, from x = {q(trip.start, 'm', 4)}, at y = {q(trip.y, 'm')}"
    return [*vehicle_assumptions(trip.vehicle, name), Fact(f"{name}: path", path)]


def _warnings(plan: Plan, solved: Crossing) -> list[str]:
    warnings = [*plan.bridge.warnings(plan.crossing.outputs), *plan.road.notes, *plan.crossing.warnings]
    for (name, trip), ride in zip(plan.trips.items(), solved.rides, strict=True):
        warnings += [f"{name}: {warning}" for warning in trip.vehicle.warnings]
        if ride.lifted and not plan.crossing.chosen.lift_off:
            warnings.append(
                f"{name}: a tire pulls on the deck, which no real tire can. Remove solver.lift_off = false."
            )
        approach = trip.times_on(plan.bridge)[0].min() * trip.speed
        if plan.road.spectrum and trip.vehicle.coordinates and approach < SHORT_APPROACH:
            warnings.append(
                f"{name} starts at rest on its springs within {q(SHORT_APPROACH, 'm')} of the bridge, so it arrives "
                "calmer than on a real road. Start it further back."
            )
    warnings += unmet_bumps(plan.road, [plan.crossing.event])
    if plan.road.spectrum and any(trip.vehicle.coordinates for trip in plan.trips.values()):
        warnings.append("This is one random profile, and another gives other peaks. The impact study runs many.")
    return warnings


def _write_meshes(plan: Plan, solved: Crossing, context: Context) -> None:
    bridges.write_mesh(context, plan.crossing.modes)
    if plan.animation and (path := context.path("deck.pvd")):
        shown = slice(plan.crossing.event.approach_steps, None)
        write_time_series(path, plan.crossing.modes, solved.time[shown], solved.modal[:, shown], plan.animation.frames)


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
    for each in accelerations(plan, solved):
        arrays[f"{each.path}/spectrum/frequency"] = Array(each.frequency, "Hz")
        arrays[f"{each.path}/spectrum/amplitude"] = Array(each.amplitude, "m/s^2")
    return arrays
