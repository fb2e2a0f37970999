"""The keys of a crossing, and the trips that they build."""

from dataclasses import dataclass

from pydantic import Field

from vbi.dynamics.crossing import CrossingPlan, plan_crossing
from vbi.dynamics.trips import Trip
from vbi.errors import under_key
from vbi.io.schema.base import StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadTable
from vbi.io.schema.solver import SolverTable
from vbi.io.schema.trips import Animation, TripTable
from vbi.road.surface import Road
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge

APPROACH = 100.0


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge: a table, a shipped name or a path.")
    vehicles: list[TripTable] = Field(min_length=1, description="The vehicles, which are coupled through the deck.")
    outputs: OutputList = Field(min_length=1, description="The load effects to follow.")
    road: RoadTable = Field(default_factory=RoadTable, description="The road. The default is smooth.")
    solver: SolverTable = Field(default_factory=SolverTable, description="Overrides of the automatic choices.")
    animation: Animation | None = Field(None, description="Give this table, even empty, for a ParaView time series.")


@dataclass(frozen=True)
class Trips:
    bridge: Bridge
    road: Road
    by_name: dict[str, Trip]
    """The name is the one that the report uses."""
    crossing: CrossingPlan
    animation: Animation | None


def prepare(case: Case) -> Trips:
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
    return Trips(bridge, road, trips, crossing, case.animation)


def _set_aside_idle_keys(case: Case, bridge: Bridge, road: Road, trips: list[Trip]) -> None:
    case.road.set_aside_second_track([trip.vehicle for trip in trips])
    if not any(trip.vehicle.coordinates for trip in trips):
        case.solver.set_aside("lift_off", because="constant forces have no wheels to lift")
    for table, trip in zip(case.vehicles, trips, strict=True):
        if not (road.spectrum and trip.vehicle.coordinates):
            table.set_aside("profile", because="only a sprung vehicle on a random road has profiles to choose from")
        if isinstance(bridge, Beam) and len(trips) == 1:
            table.set_aside("y", because="a beam has no lanes")
