"""The keys of an impact study, and the crossings that they ask for."""

import re
from dataclasses import replace
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from vbi.analysis.impact_factors import ImpactCrossings
from vbi.codes.impact import PROVISIONS
from vbi.errors import InputError, under_key
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import Name, Schema, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadChoice, RoadTable, build_roads
from vbi.io.schema.solver import EnsembleTable, SolverTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.road.surface import Road
from vbi.structure.beam import Beam
from vbi.vehicles.vehicle import Vehicle

MAX_ROADS = MAX_VEHICLES = 50


class ImpactEnsemble(EnsembleTable):
    """The crossings to run: every road at every speed."""

    roads: list[RoadChoice] | None = Field(
        None,
        description="The roads to compare: each a class, an IRI in m/km, or a table like `[road]`. By default, "
        "`[road]` alone.",
    )
    profiles: int = Field(100, ge=1, description="How many random profiles are driven, for each speed and road.")
    sweep: bool = Field(
        True, description="Whether to add random roads up to class D, to find the IRI at which each code is reached."
    )


class ListedVehicle(Schema):
    """One of several vehicles. A shipped name, a path or a vehicle's own table may stand in place of this table."""

    model: VehicleModel = Field(description="The vehicle: a table, a shipped name or a path.")
    name: Name | None = Field(None, description="What the report calls it. By default, the start of its title.")


def _listed(value: Any) -> Any:
    if not isinstance(value, dict):
        return {"model": value}
    if "model" in value or not value.keys() & {"axles", "bodies"}:
        return value
    return {"name": value.get("name"), "model": {key: item for key, item in value.items() if key != "name"}}


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge.")
    vehicle: VehicleModel | None = Field(
        None, description="The vehicle that crosses. Axle loads alone are put on springs."
    )
    vehicles: list[Annotated[ListedVehicle, BeforeValidator(_listed, ListedVehicle | VehicleModel | str)]] | None = (
        Field(
            None,
            min_length=1,
            max_length=MAX_VEHICLES,
            description="Several in place of `vehicle`. Each crosses alone, and the study says which governs.",
        )
    )
    outputs: OutputList = Field(min_length=1, description="The effects to take the impact factor of.")
    ensemble: ImpactEnsemble = Field(description="The roads and speeds at which the vehicle crosses.")
    road: RoadTable = Field(
        default_factory=RoadTable, description="The road. With `ensemble.roads`, what they all share, such as bumps."
    )
    codes: list[Literal[tuple(PROVISIONS)]] | None = Field(  # type: ignore[valid-type]
        None,
        min_length=1,
        description="The codes whose allowances are drawn. The verdict is on the first one for peaks and the first "
        "one for fatigue, which are AASHTO LRFD's by default. The report's tables hold every code.",
    )
    fatigue: Fatigue = Field(
        default_factory=Fatigue,
        description="The S-N curve that weighs the stress cycles in the impact factor for fatigue. By default it has "
        "one slope of 3.",
    )
    solver: SolverTable = Field(default_factory=SolverTable, description="Overrides the solver's own choices.")


class Job(NamedTuple):
    by_vehicle: dict[str, ImpactCrossings]
    """The name is the one that the report uses."""
    detail: Detail
    listed: bool
    """Whether the case gives `vehicles`."""


def prepare(case: Case) -> Job:
    table = case.ensemble
    if len(table.roads or ()) > MAX_ROADS:
        raise InputError(f"this passes the limit of {MAX_ROADS} roads", "List fewer", key="ensemble.roads")
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    vehicles, detail = _vehicles(case), case.fatigue.build()
    roads, settings = _named_apart(build_roads(case.road, table.roads)), case.solver.build()
    by_vehicle = {}
    for index, (name, vehicle) in enumerate(vehicles.items()):
        try:
            by_vehicle[name] = ImpactCrossings(
                bridge,
                vehicle,
                outputs,
                roads,
                table.speeds,
                profiles=table.profiles,
                y=table.y,
                approach=table.approach,
                codes=case.codes,
                curve=detail.counting_curve,
                sweep=table.sweep,
                settings=settings,
                seed=case.seed,
                shared=case.road.build_smooth(),
            )
        except InputError as error:
            if case.vehicles:
                error.key = error.key and re.sub(r"^vehicle\b", f"vehicles[{index}]", error.key)
                error.problem = f'With "{name}": {error.problem}'
            raise
    _set_aside_idle_keys(case, list(by_vehicle.values()))
    return Job(by_vehicle, detail, listed=case.vehicles is not None)


def _vehicles(case: Case) -> dict[str, Vehicle]:
    case.at_most_one("vehicle", "vehicles")
    if case.vehicle is not None:
        with under_key("vehicle"):
            return {"Vehicle": case.vehicle.build()}
    if case.vehicles is None:
        remedy = 'Write vehicle = "dump-truck", or list several in `vehicles`'
        raise InputError("this key is missing", remedy, key="vehicle")
    names = [each.name or (each.model.title or "").split(":")[0].strip() or "Vehicle" for each in case.vehicles]
    vehicles = {}
    for index, (name, each) in enumerate(zip(names, case.vehicles, strict=True)):
        while name in vehicles or names.count(name) > 1:
            name = f"{name} ({index + 1})"
        with under_key(f"vehicles[{index}].model"):
            vehicles[name] = each.model.build()
    return vehicles


def _set_aside_idle_keys(case: Case, every: list[ImpactCrossings]) -> None:
    # A key counts if it does for any vehicle, and a sprung one uses the most.
    crossings = max(every, key=lambda each: each.vehicle.coordinates)
    bridge, vehicle, roads = crossings.bridge, crossings.vehicle, crossings.ensemble.roads
    if any(road.spectrum for road in crossings.added):
        case.road.build_template()  # reads the keys that shape the sweep's random roads
    for table in (case.road, *(case.ensemble.roads or ())):
        table.set_aside_second_track(each.vehicle for each in every)
    if not any(road.spectrum for road in roads):
        case.ensemble.set_aside("profiles", because="no road is random, so each is crossed once at each speed")
    if all(road.is_smooth for road in roads):
        case.ensemble.set_aside("approach", because="nothing moves a vehicle on a smooth approach")
    if isinstance(bridge, Beam):
        case.ensemble.set_aside("y", because="a beam has no lanes")
    if not vehicle.coordinates:
        case.solver.set_aside("lift_off", because="constant forces have no wheels to lift")
        case.ensemble.set_aside("sweep", because="constant forces do not feel a road's roughness")
    case.fatigue.set_aside("threshold", because="it is no cut-off, and leaves the fatigue-equivalent factor as it is")
    if not any(output.effect == "stress" for output in crossings.ensemble.outputs):
        reason = "no output is a stress, and other effects take the curve's first slope alone"
        case.fatigue.set_aside("cutoff", "strength_factor", "diameter", "constant", because=reason)
        if case.fatigue.build().slope == Fatigue().build().slope:
            case.fatigue.set_aside("category", "curve", because=reason)


def _named_apart(roads: list[Road]) -> list[Road]:
    names = [road.name for road in roads]
    return [
        replace(road, name=f"{road.name} ({number})") if names.count(road.name) > 1 else road
        for number, road in enumerate(roads, 1)
    ]
