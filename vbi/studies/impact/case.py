"""The keys of an impact study, and the crossings that they ask for."""

from dataclasses import replace
from typing import Literal

from pydantic import Field

from vbi.analysis.impact_factors import ImpactCrossings
from vbi.codes.impact import PROVISIONS
from vbi.errors import InputError, under_key
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadChoice, RoadTable, build_roads
from vbi.io.schema.solver import EnsembleTable, SolverTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.road.surface import Road
from vbi.structure.beam import Beam

MAX_ROADS = 50


class ImpactEnsemble(EnsembleTable):
    """The crossings to run: every road at every speed."""

    roads: list[RoadChoice] | None = Field(
        None, description="Classes, IRIs, or tables like [road]. By default, [road] alone."
    )
    profiles: int = Field(100, ge=1, description="Random profiles for each speed and road.")
    sweep: bool = Field(
        True, description="Whether to add random roads up to class D, to find the IRI at which each code is reached."
    )


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge.")
    vehicle: VehicleModel = Field(description="The vehicle that crosses. Axle loads alone are put on springs.")
    outputs: OutputList = Field(min_length=1, description="The effects to take the impact factor of.")
    ensemble: ImpactEnsemble = Field(description="The roads and speeds.")
    road: RoadTable = Field(
        default_factory=RoadTable, description="The road, or what all of `ensemble.roads` share, such as bumps."
    )
    codes: list[Literal[tuple(PROVISIONS)]] | None = Field(  # type: ignore[valid-type]
        None,
        min_length=1,
        description="The codes to draw. The verdict is on the first for peaks and the first for fatigue: AASHTO "
        "LRFD's by default. The tables hold every code.",
    )
    fatigue: Fatigue = Field(
        default_factory=Fatigue,
        description="Weighs the cycles of the fatigue-equivalent factor: a slope of 3 by default.",
    )
    solver: SolverTable = Field(default_factory=SolverTable, description="Overrides the solver's own choices.")


def prepare(case: Case) -> tuple[ImpactCrossings, Detail]:
    table = case.ensemble
    if len(table.roads or ()) > MAX_ROADS:
        raise InputError(f"this passes the limit of {MAX_ROADS} roads", "List fewer", key="ensemble.roads")
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    with under_key("vehicle"):
        vehicle = case.vehicle.build()
    detail = case.fatigue.build()
    crossings = ImpactCrossings(
        bridge,
        vehicle,
        outputs,
        _named_apart(build_roads(case.road, table.roads)),
        table.speeds,
        profiles=table.profiles,
        y=table.y,
        approach=table.approach,
        codes=case.codes,
        curve=detail.counting_curve,
        sweep=table.sweep,
        settings=case.solver.build(),
        seed=case.seed,
        shared=case.road.build_smooth(),
    )
    _set_aside_idle_keys(case, crossings)
    return crossings, detail


def _set_aside_idle_keys(case: Case, crossings: ImpactCrossings) -> None:
    bridge, vehicle, roads = crossings.bridge, crossings.vehicle, crossings.ensemble.roads
    if any(road.spectrum for road in crossings.added):
        case.road.build_template()  # reads the keys that shape the sweep's random roads
    for table in (case.road, *(case.ensemble.roads or ())):
        table.set_aside_second_track([vehicle])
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
