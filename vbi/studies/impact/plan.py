"""The case of an impact study, and everything that can be settled before the crossings are run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from vbi.codes.impact import PROVISIONS, Allowance, allowances
from vbi.descriptions.road import set_aside_second_track
from vbi.descriptions.vehicle import on_springs
from vbi.dynamics.ensemble import EnsemblePlan, plan_ensemble
from vbi.dynamics.settings import SHORT_APPROACH
from vbi.dynamics.static import StaticPassage
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import SNCurve, power_law
from vbi.fatigue.damage import miner_sum
from vbi.fatigue.detail import Detail
from vbi.fatigue.rainflow import Cycles
from vbi.io.schema.base import StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadChoice, RoadTable, build_roads
from vbi.io.schema.solver import EnsembleTable, SolverTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.results.display import q
from vbi.road.spectrum import CLASS_LEVELS
from vbi.road.surface import Road
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.governing import governing as governing_output
from vbi.studies.common.allowances import setting_for
from vbi.vehicles.vehicle import Vehicle

MAX_ROADS = 50
SWEEP_PROFILES = 200
_SWEEP_LEVELS = (CLASS_LEVELS["A"] / 4, *(CLASS_LEVELS[name] for name in "ABCD"))
_USUAL_CODES = (
    "aashto_lrfd", "aashto_standard", "nbr_7188", "en_1991_2", "jtg_d60", "aashto_lrfd_fatigue", "en_1991_2_fatigue"
)  # fmt: skip
_NO_EFFECT = {"deflection": 1e-10, "stress": 1.0}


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


@dataclass(frozen=True)
class Subject:
    """One output: its static passage, the curve that weighs its cycles, and what each code allows there."""

    output: Output
    static: float
    cycles: Cycles
    curve: SNCurve
    allowances: dict[str, Allowance]
    left_out: dict[str, str]


@dataclass(frozen=True)
class Plan:
    """The ensemble's first `asked` roads are the case's; `on_curve` marks those that differ in roughness alone."""

    bridge: Bridge
    vehicle: Vehicle
    ensemble: EnsemblePlan
    y: float
    asked: int
    profiles: tuple[int, ...]
    on_curve: tuple[bool, ...]
    subjects: tuple[Subject, ...]
    governing: int
    codes: tuple[str, ...]
    detail: Detail
    warnings: tuple[str, ...]

    @property
    def crossings(self) -> int:
        return sum(self.profiles[: self.asked]) * len(self.ensemble.speeds)

    @property
    def sweep_crossings(self) -> int:
        return sum(self.profiles[self.asked :]) * len(self.ensemble.speeds)


def prepare(case: Case) -> Plan:
    table = case.ensemble
    if len(table.roads or ()) > MAX_ROADS:
        raise InputError(f"this passes the limit of {MAX_ROADS} roads", "List fewer", key="ensemble.roads")
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    with under_key("vehicle"):
        vehicle = case.vehicle.build()
    asked = _named_apart(build_roads(case.road, table.roads))
    if not all(road.is_smooth for road in asked):
        with under_key("vehicle"):
            vehicle = on_springs(vehicle)
    smooth = case.road.model_copy(update=dict.fromkeys(("road_class", "iri", "file", "y", "name"))).build()
    roads = asked + _sweep(case.road, smooth, asked, vehicle.coordinates > 0 and table.sweep)
    ensemble = plan_ensemble(
        bridge, vehicle, outputs, roads, table.speeds, table.profiles, table.y, table.approach, case.solver.build(),
        case.seed,
    )  # fmt: skip

    detail = case.fatigue.build()
    _set_aside_idle_keys(case, bridge, vehicle, roads, outputs)
    subjects = tuple(
        _subject(i, passage, bridge, vehicle, ensemble, detail) for i, passage in enumerate(ensemble.static)
    )
    governing = governing_output(outputs, [subject.static for subject in subjects])
    codes = tuple(key for key in dict.fromkeys(case.codes or _USUAL_CODES) if key in subjects[governing].allowances)
    left_out = {key: subjects[governing].left_out[key] for key in case.codes or () if key not in codes}
    if not codes:
        reasons = " ".join(f"{PROVISIONS[key].title}: {reason}" for key, reason in left_out.items())
        raise InputError(f"none of these codes applies. {reasons}", "Give what is needed, or name another", key="codes")
    warnings = [
        *(f"{PROVISIONS[key].title} is left out. {reason}" for key, reason in left_out.items()),
        *_doubts(subjects, detail, vehicle),
        *_short_approach(table.approach, asked),
        *_heavier_girder(bridge, vehicle, table.y, outputs[governing]),
    ]
    most = [table.profiles] * len(asked) + [min(table.profiles, SWEEP_PROFILES)] * (len(roads) - len(asked))
    profiles = tuple(count if road.spectrum else 1 for road, count in zip(roads, most, strict=True))
    on_curve = tuple(_alike(road, smooth) for road in roads)
    return Plan(
        bridge, vehicle, ensemble, table.y, len(asked), profiles, on_curve, subjects, governing, codes, detail,
        tuple(warnings),
    )  # fmt: skip


def _set_aside_idle_keys(
    case: Case, bridge: Bridge, vehicle: Vehicle, roads: list[Road], outputs: Sequence[Output]
) -> None:
    for table in (case.road, *(case.ensemble.roads or ())):
        set_aside_second_track(table, [vehicle])
    if not any(road.spectrum for road in roads):
        case.ensemble.set_aside("profiles", because="no road is random, so each is crossed once at each speed")
    if all(road.is_smooth for road in roads):
        case.ensemble.set_aside("approach", because="nothing moves a vehicle on a smooth approach")
    if isinstance(bridge, Beam):
        case.ensemble.set_aside("y", because="a beam has no lanes")
    if not vehicle.coordinates:
        case.solver.set_aside("lift_off", because="constant forces have no wheels to lift")
    case.fatigue.set_aside("threshold", because="it is no cut-off, and leaves the fatigue-equivalent factor as it is")
    if not any(output.effect == "stress" for output in outputs):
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


def _alike(road: Road, smooth: Road) -> bool:
    return replace(road, spectrum=None, name=smooth.name) == smooth


def _sweep(shared: RoadTable, smooth: Road, asked: list[Road], wanted: bool) -> list[Road]:
    """The roads that complete the curve against roughness: the smooth one, and each level far from those asked for."""
    levels = [road.level for road in asked if _alike(road, smooth)]
    added = [] if 0 in levels else [smooth]
    for level in _SWEEP_LEVELS if wanted else ():
        if all(abs(math.log(known / level)) > math.log(2) for known in levels if known):
            added.append(shared.build_template().at_level(level))
    return added


def _subject(
    index: int, passage: StaticPassage, bridge: Bridge, vehicle: Vehicle, ensemble: EnsemblePlan, detail: Detail
) -> Subject:
    output = ensemble.outputs[index]
    # Equal sides, as in the shear at the middle of a span, must not be parted by rounding.
    static = float(passage.max if passage.max >= -passage.min * (1 - 1e-9) else passage.min)
    if abs(static) < _NO_EFFECT.get(output.effect, 1e-2):
        raise InputError(
            f'"{output.name}" has no static value under this vehicle, so it has no impact factor',
            "Remove it, or look at it in a `crossing` study",
            key=f"outputs[{index}]",
        )
    curve = detail.counting_curve
    if output.effect != "stress" or not miner_sum(passage.cycles, curve):
        curve = power_law(detail.slope)
    compressed_below = output.effect == "stress" and output.fiber == "bottom"
    hogging = static < 0 if output.effect == "moment" or compressed_below else output.effect == "stress" and static > 0
    setting = setting_for(
        bridge,
        output,
        hogging=hogging,
        axle_x=tuple(vehicle.axle_x),
        speed=float(np.mean(ensemble.speeds)),
        top_speed=max(ensemble.speeds),
    )
    return Subject(output, static, passage.cycles, curve, *allowances(setting))


def _doubts(subjects: tuple[Subject, ...], detail: Detail, vehicle: Vehicle) -> list[str]:
    doubts = [
        f'The static range of "{subject.output.name}" lies below the cut-off, so its fatigue-equivalent factor is '
        f"taken on a slope of {detail.slope:g} with no cut-off."
        for subject in subjects
        if subject.output.effect == "stress" and subject.curve != detail.counting_curve
    ]
    if not vehicle.coordinates:
        doubts.append(
            "On a smooth road axle loads cross as constant forces, so these factors leave out roughness, their main "
            "cause. Give a road, and they ride on springs."
        )
    if not any(subject.output.effect in ("stress", "moment") for subject in subjects):
        doubts.append("No output is a stress or a moment, whose impact factors differ from those of other effects.")
    return doubts


def _short_approach(approach: float | None, roads: list[Road]) -> list[str]:
    if approach is None or approach >= SHORT_APPROACH or not any(road.spectrum or road.profile for road in roads):
        return []
    return [
        f"The vehicle starts at rest on its springs {q(approach, 'm')} before the bridge, so it arrives calmer than on "
        "a real road, and the factors read low. Lengthen ensemble.approach, or leave it out."
    ]


def _heavier_girder(bridge: Bridge, vehicle: Vehicle, y: float, output: Output) -> list[str]:
    """A warning if a girder that is no output carries more, since a lightly loaded one has a misleading factor."""
    if not isinstance(bridge, GirderBridge) or output.girder is None:
        return []
    places = np.linspace(-bridge.length, 2 * bridge.length + vehicle.length, 4001)
    peaks = []
    for girder in range(1, len(bridge.deck.girders.positions) + 1):
        lines = (bridge.influence(replace(output, girder=girder), y + side) for side in vehicle.wheel_y)
        wheels = zip(lines, vehicle.wheel_x, vehicle.wheel_loads, strict=True)
        peaks.append(np.abs(sum(load * line(places - behind) for line, behind, load in wheels)).max())
    ratio = max(peaks) / peaks[output.girder - 1]
    if ratio < 1.02:
        return []
    return [
        f"Girder {np.argmax(peaks) + 1} has {ratio:.2f} times the static {output.effect} of girder {output.girder}, on "
        "which the verdict rests. Add it as an output: a lightly loaded girder has a large factor that means little."
    ]
