"""The keys of a traffic study, and the objects that they build."""

from pydantic import Field

from vbi.analysis.fleets import prepare_fleet
from vbi.analysis.precision import first_sample
from vbi.analysis.sites import prepare_site
from vbi.analysis.traffic_effects import DESIGN_LIFE, TrafficLoading
from vbi.errors import InputError, under_key
from vbi.io.schema.base import StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.fleet import FleetTable
from vbi.io.schema.loads import DesignLoad, DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.precision import PrecisionTable
from vbi.io.schema.road import RoadTable
from vbi.io.schema.solver import SolverTable
from vbi.io.schema.target import TargetTable
from vbi.io.schema.traffic import ON_A_BEAM, Days, TrafficTable
from vbi.structure.bridge import Bridge
from vbi.traffic.load_models import LoadModel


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
        default_factory=TargetTable,
        description=f"Its `life` is that of AASHTO's Fatigue II check: {DESIGN_LIFE:g} years by default.",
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
    ensemble: PrecisionTable = Field(
        default_factory=PrecisionTable, description="How well the damage is to be known, with `traffic.dynamic`."
    )

    def build(self) -> TrafficLoading:
        bridge = build_bridge(self.bridge)
        outputs, dynamic = build_outputs(bridge, self.outputs), self.traffic.dynamic
        with under_key("fatigue"):
            stressed = any(output.effect == "stress" for output in outputs)
            if self.fatigue and not stressed:
                raise InputError("no output is a stress", 'Add one with effect = "stress", or remove this table')
            detail = (self.fatigue or Fatigue()).build() if stressed else None
        with under_key("traffic"):
            traffic = self.traffic.build()
        design_load = self._design_load(bridge, traffic.amplified or dynamic)
        with under_key("road"):
            roads = [self.road.build()] if dynamic else []
        site = prepare_site(bridge, outputs, traffic, distribution=self.distribution, sprung=dynamic, seed=self.seed)
        fleet = precision = None
        if dynamic:
            precision = self.ensemble.build_precision()
            with under_key("fleet"):
                chosen = first_sample(self.fleet.build(), precision)
            fleet = prepare_fleet(site, roads, chosen, self.solver.build(), seed=self.seed)
        life = self.target.life or DESIGN_LIFE
        loading = TrafficLoading(site, detail, design_load, fleet, life, self.block, self.extremes, precision)
        self._set_aside_idle(loading)
        return loading

    def _design_load(self, bridge: Bridge, amplified: bool) -> LoadModel | None:
        if (table := self.design_load) is None:
            return None
        if "dynamic_allowance" not in table.model_fields_set:
            table = table.model_copy(update={"dynamic_allowance": amplified})
        with under_key("design_load"):
            return table.build(bridge)

    def _set_aside_idle(self, loading: TrafficLoading) -> None:
        site, fleet, detail = loading.site, loading.fleet, loading.detail
        self.traffic.set_aside_idle(site)
        if fleet:
            self.fleet.set_aside_idle(fleet)
            self.road.set_aside_second_track(trip.vehicle for trip in fleet.plans[0].events[0].trips)
        else:
            because = "the effects are static without traffic.dynamic = true"
            self.set_aside("road", "solver", "fleet", "ensemble", because=because)
        if site.bridge.edges is None:
            self.set_aside("distribution", because=ON_A_BEAM)
        if not site.intake.period.count:
            self.set_aside("block", because="the records have no times")
        if not (detail and detail.curve):
            self.traffic.set_aside("growth", because="only a fatigue life depends on it, and that needs an S-N curve")
        if not (detail and detail.curve and detail.curve.source.startswith("AASHTO") and site.intake.adtt):
            because = "only AASHTO's check takes it, which needs a category and a daily count"
            self.target.set_aside("life", because=because)
