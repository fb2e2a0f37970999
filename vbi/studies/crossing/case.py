"""The keys of a crossing, and the trips that they build."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from vbi.dynamics.crossing import CrossingPlan, plan_crossing
from vbi.dynamics.trips import Trip, entry_start
from vbi.errors import under_key
from vbi.io.meshes.write import FRAME_LIMIT
from vbi.io.schema.base import Length, Name, Schema, Speed, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadTable
from vbi.io.schema.solver import SolverTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.road.surface import Road
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge

APPROACH = 100.0


class TripTable(Schema):
    """A vehicle on its way across."""

    model: VehicleModel = Field(description="The vehicle: a table, a shipped name or a path.")
    name: Name | None = Field(None, description="What the report calls it.")
    speed: Speed = Field(gt=0, description="Its constant speed.")
    start: Length | None = Field(
        None, description="The front axle's x at time zero. The default is 100 m before the bridge."
    )
    direction: Literal["forward", "backward"] = Field("forward", description="Forward is toward +x.")
    y: Length = Field(0.0, description="Its center line, from the deck's; positive to the left when facing +x.")
    profile: int = Field(
        0, ge=0, lt=2**62, description="Which random profile it rides. Vehicles with one number ride one road."
    )

    def build(self, bridge: Bridge) -> Trip:
        with under_key("model"):
            vehicle = self.model.build()
        direction = 1 if self.direction == "forward" else -1
        start = entry_start(bridge, vehicle, self.y, direction, APPROACH) if self.start is None else self.start
        return Trip(vehicle, self.speed, start, self.y, direction, self.profile)


class Animation(Schema):
    """A time series of the deforming deck, `deck.pvd`, which plays in ParaView."""

    frames: int = Field(120, ge=2, le=FRAME_LIMIT, description="Frames, from the first wheel's entry to the end.")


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
            trips[name] = table.build(bridge)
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
