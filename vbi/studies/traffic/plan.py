"""The case of the traffic study, and everything that is checked before it runs."""

from dataclasses import dataclass

from pydantic import Field

from vbi.arrays import Floats
from vbi.descriptions.road import set_aside_second_track
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import SNCurve, power_law
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.fleet import FleetTable
from vbi.io.schema.loads import DesignLoad, DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.road import RoadTable
from vbi.io.schema.solver import SolverTable
from vbi.io.schema.target import TargetTable
from vbi.io.schema.traffic import Days, TrafficTable
from vbi.structure.bridge import Bridge
from vbi.studies.common.fleet import Fleet, prepare_fleet
from vbi.studies.common.traffic import ON_A_BEAM, Site, prepare_site
from vbi.traffic.design_effects import DesignEffect, design_effect
from vbi.traffic.load_models import LoadModel

_USUAL_SLOPE = 3.0


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge.")
    outputs: OutputList = Field(min_length=1, description="The effects to report.")
    traffic: TrafficTable = Field(description="The site's traffic.")
    distribution: DistributionKey = "deck"
    fatigue: Fatigue | None = Field(None, description="The detail at each stress output, for its damage and life.")
    design_load: DesignLoad | None = Field(
        None,
        description="A design load to set the traffic against. Unless it says otherwise, it has its dynamic allowance "
        "just when the traffic has one.",
    )
    target: TargetTable = Field(
        default_factory=TargetTable, description="Its `life` is that of AASHTO's Fatigue II check: 75 years by default."
    )
    block: Days = Field(1.0, ge=0.01, le=36_500, description="The length of the blocks whose maxima are reported.")
    extremes: int = Field(
        5, ge=1, le=1000, description="How many of the worst events to list for each output and sign."
    )
    road: RoadTable = Field(default_factory=RoadTable, description="The road, with `traffic.dynamic`.")
    solver: SolverTable = Field(
        default_factory=SolverTable, description="The solver's settings, with `traffic.dynamic`."
    )
    fleet: FleetTable = Field(
        default_factory=FleetTable, description="The suspensions and the sample, with `traffic.dynamic`."
    )


@dataclass(frozen=True)
class CycleDamage:
    """Each output's cycles on its own curve."""

    curves: tuple[SNCurve, ...]

    def __call__(self, output: int, low: Floats, high: Floats) -> Floats:
        return self.curves[output].damage(high - low)


@dataclass(frozen=True)
class Plan:
    case: Case
    site: Site
    detail: Detail | None
    design_load: LoadModel | None
    designs: tuple[DesignEffect | None, ...]
    fleet: Fleet | None

    def detail_at(self, output: int) -> Detail | None:
        return self.detail if self.site.outputs[output].effect == "stress" else None

    @property
    def damage(self) -> CycleDamage:
        """An effect that is no stress has no S-N curve, and its cycles are weighed by a power of their range."""
        plain = power_law(self.detail.slope if self.detail else _USUAL_SLOPE)
        details = map(self.detail_at, range(len(self.site.outputs)))
        return CycleDamage(tuple(detail.counting_curve if detail else plain for detail in details))


def prepare(case: Case) -> Plan:
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    with under_key("fatigue"):
        stressed = any(output.effect == "stress" for output in outputs)
        if case.fatigue and not stressed:
            raise InputError("no output is a stress", 'Add one with effect = "stress", or remove this table')
        detail = (case.fatigue or Fatigue()).build() if stressed else None
    design_load = _design_load(case, bridge)
    with under_key("road"):
        roads = [case.road.build()] if case.traffic.dynamic else []
    site = prepare_site(case.traffic, bridge, outputs, case.seed, case.distribution)
    with under_key("design_load"):
        designs = tuple(design_effect(design_load, surface) if design_load else None for surface in site.surfaces)
    fleet = prepare_fleet(site, case.fleet, roads, case.solver.build(), case.seed) if roads else None
    if fleet:
        set_aside_second_track(case.road, (trip.vehicle for event in fleet.plans[0].events for trip in event.trips))
    _set_aside_idle_keys(case, site, detail)
    return Plan(case, site, detail, design_load, designs, fleet)


def _set_aside_idle_keys(case: Case, site: Site, detail: Detail | None) -> None:
    if not case.traffic.dynamic:
        case.set_aside("road", "solver", "fleet", because="the effects are static without traffic.dynamic = true")
    if site.bridge.edges is None:
        case.set_aside("distribution", because=ON_A_BEAM)
    if not site.intake.period.count:
        case.set_aside("block", because="the records have no times")
    if not (detail and detail.curve):
        case.traffic.set_aside("growth", because="only a fatigue life depends on it, and that needs an S-N curve")


def _design_load(case: Case, bridge: Bridge) -> LoadModel | None:
    if (table := case.design_load) is None:
        return None
    if "dynamic_allowance" not in table.model_fields_set:
        traffic = case.traffic
        amplified = traffic.impact not in (None, 1) or traffic.dynamic or (traffic.mix and traffic.mix.includes_impact)
        table = table.model_copy(update={"dynamic_allowance": bool(amplified)})
    with under_key("design_load"):
        return table.build(bridge)
