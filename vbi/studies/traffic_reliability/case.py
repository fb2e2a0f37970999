"""The case file of the `traffic-reliability` study."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from vbi.analysis.traffic_reliability import CODES, BendingResistance, CodeName, Draw, GirderUnderTraffic
from vbi.analysis.truck_moments import USUAL_IMPACT, LoadScatter, WeightClass
from vbi.errors import InputError, under_key
from vbi.growth import DAYS_A_YEAR
from vbi.io.case import load_model
from vbi.io.schema.base import POSITIVE, Force, Length, Moment, Number, Ratio, Schema, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.concrete import ConcreteSection, StagedMoment
from vbi.io.schema.loads import DistributionKey, LoadModelTable
from vbi.io.schema.outputs import Place
from vbi.io.schema.tails import MAX_CLASSES, ClassLine, Periods, TailShare
from vbi.io.schema.traffic import TrafficTable
from vbi.io.schema.variables import RandomVariable
from vbi.traffic import Traffic
from vbi.traffic.load_models import LoadModel
from vbi.traffic.records import MOST_AXLES
from vbi.traffic.tails import Tail


class TruckClass(ClassLine):
    """A class of trucks: its weights today and in the tail, and its axles."""

    weight: RandomVariable[Force] = Field(description="Today's gross weight. Its shape is kept in every period.")
    loads: list[Annotated[Force, POSITIVE]] | None = Field(
        None,
        min_length=1,
        max_length=MOST_AXLES,
        description="Axle loads from the front, of which only the proportions count. For use with a bridge.",
    )
    spacings: list[Annotated[Length, POSITIVE]] = Field([], description="The distance from each axle to the next.")

    @model_validator(mode="after")
    def _is_a_truck(self) -> Self:
        self.build()
        return self

    def build(self, unit_moment: float | None = None) -> WeightClass:
        tail, weight = Tail(self.name, self.line.build(), DAYS_A_YEAR * self.adtt), self.weight.build()
        if unit_moment:
            return WeightClass(tail, weight, unit_moment=unit_moment)
        return WeightClass(tail, weight, loads=self.loads, spacings=self.spacings)


class Uncertainty(Schema):
    """The scatter of the loads. The defaults are those of Oliveira (2023), section 3.8."""

    structure_bias: Number = Field(1.06, gt=0, le=2, description="The mean over the nominal self-weight.")
    structure_cov: Ratio = Field(0.12, description="Its coefficient of variation, and that of the barriers.")
    pavement_bias: Number = Field(1.10, gt=0, le=5, description="The mean over the nominal pavement load.")
    pavement_cov: Ratio = Field(0.25, description="Its coefficient of variation.")
    analysis_cov: Ratio = Field(0.12, ge=0.001, description="The scatter of the analysis of the live load.")
    impact: Ratio = Field(USUAL_IMPACT, description="The mean dynamic increment, as a share of the static live moment.")
    impact_cov: Number = Field(0.80, ge=0, le=3, description="The increment's coefficient of variation.")

    def build(self) -> LoadScatter:
        return LoadScatter(**self.model_dump(exclude_unset=True))


class PermanentMoment(Schema):
    """The effect of the permanent loads on the girder."""

    moment: StagedMoment | None = Field(
        None, description="The nominal dead moment, negative for hogging. By default, that of the bridge."
    )


class Resistance(Schema):
    """The girder's own bending resistance, which is lognormal."""

    nominal: Moment | None = Field(
        None,
        gt=0,
        description="The nominal ultimate moment, without any partial factor. By default, that of `section`.",
    )
    bias: Number = Field(gt=0, le=3, description="The mean over the nominal value, the model's error included.")
    cov: Ratio = Field(description="The coefficient of variation, the model's error included.")


class Case(StudyCase):
    periods: Periods = Field(
        [0, 15, 50, 75],
        description="The periods over which the heaviest truck is sought. Zero stands for one truck of today's "
        "traffic.",
    )
    classes: list[TruckClass] | None = Field(
        None, min_length=1, max_length=MAX_CLASSES, description="The trucks, class by class, in place of `traffic`."
    )
    unit_moments: list[Annotated[Length, Field(gt=0, le=500)]] | None = Field(
        None,
        description="For each class, the girder's moment per unit of gross weight, in kN·m per kN, which is meters. "
        "By default, from the class's axles on the bridge.",
    )
    traffic: TrafficTable | None = Field(None, description="Recorded or generated trucks, sent over the bridge.")
    tail: TailShare = 0.02
    bridge: BridgeTable | None = Field(None, description="Gives whichever moments are not typed in.")
    output: Place | None = Field(None, description="With a bridge: the moment to assess.")
    distribution: DistributionKey = "deck"
    distribution_factor: Number = Field(
        1.0, gt=0, le=10, description="On a beam: the girder's share of every live moment that the beam gives."
    )
    permanent: PermanentMoment = Field(default_factory=PermanentMoment, description="The dead moment.")
    lane_moment: Moment = Field(
        0.0, ge=0, description="The size of the static moment of the lighter traffic around each truck."
    )
    codes: list[CodeName] = Field(
        ["nbr", "aashto"], description="The codes to compare with, by TB-450, HL-93 and Load Model 1."
    )
    design_moments: dict[CodeName, Annotated[Moment, POSITIVE]] = Field(
        {}, description="The size of each code's live moment, with its dynamic allowance. By default, from the bridge."
    )
    resistance: Resistance | None = Field(None, description="To assess the girder itself, beside the codes' moments.")
    section: ConcreteSection | None = Field(None, description="A concrete section that gives the nominal resistance.")
    capacity_losses: list[Annotated[Ratio, Field(lt=1)]] = Field(
        [0.025, 0.05, 0.075], max_length=20, description="Shares of the capacity that may be lost to decay."
    )
    uncertainty: Uncertainty = Field(default_factory=Uncertainty, description="The scatter of the loads.")
    draw: Draw = Field(
        "all classes",
        description="Which model fills each period of the summary: the heaviest truck of all classes, or Oliveira's "
        "one class, drawn by its share, which reads β too high. The answer rests on all classes in either case.",
    )
    annual_target_beta: Number = Field(
        4.7,
        gt=0,
        le=8,
        description="The target for one year, from which each period's follows: fib's 4.7, or JCSS's 4.2.",
    )
    samples: int = Field(100_000, description="The samples behind each histogram and fit. β does not depend on them.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self.at_most_one("classes", "traffic")
        if not self.classes and not self.traffic:
            raise InputError("there are no trucks", "Give `classes`, or a `traffic` table with a bridge")
        if self.unit_moments is not None and len(self.unit_moments) != len(self.classes or ()):
            problem = f"there are {len(self.unit_moments)} values for {len(self.classes or ())} classes"
            raise InputError(problem, "Give one for each of `classes`", key="unit_moments")
        if bool(self.bridge) != bool(self.output):
            key = "output" if self.bridge else "bridge"
            raise InputError("this key is missing", "Give `bridge` and `output` together", key=key)
        if self.section and not self.resistance:
            raise InputError("this key is missing", "Give the section's `bias` and `cov`", key="resistance")
        if self.resistance and (self.resistance.nominal is None) == (self.section is None):
            raise InputError(
                "the resistance needs one source", "Give either this or a `section`", key="resistance.nominal"
            )
        if not 1000 <= self.samples <= 10_000_000:
            raise InputError(
                f"{self.samples:,} samples", "Give from 1,000 up to the limit of 10,000,000", key="samples"
            )
        return self

    def build(self) -> GirderUnderTraffic:
        units: Sequence[float | None] = self.unit_moments or [None] * len(self.classes or ())
        trucks: list[WeightClass] | Traffic = list(map(TruckClass.build, self.classes or (), units))
        if self.traffic:
            self.traffic.refuse_dynamic()
            with under_key("traffic"):
                trucks = self.traffic.build()
        own, resistance = self.resistance, None
        if own:
            nominal = self.section.build() if self.section else own.nominal or 0.0
            resistance = BendingResistance(nominal, bias=own.bias, cov=own.cov)
        bridge = build_bridge(self.bridge) if self.bridge else None
        with under_key("output"):
            output = self.output.named("moment", bridge.spans) if self.output and bridge else None
        girder = GirderUnderTraffic(
            trucks,
            self.permanent.moment.build() if self.permanent.moment else None,
            resistance,
            {name: self.design_moments.get(name) or _load(CODES[name].load) for name in self.codes},
            bridge,
            output,
            self.distribution,
            self.distribution_factor,
            self.periods,
            self.seed,
        )
        self._set_aside_idle(girder)
        return girder

    def _set_aside_idle(self, girder: GirderUnderTraffic) -> None:
        if self.traffic and girder.site:
            self.traffic.set_aside_idle(girder.site)
        else:
            self.set_aside("tail", because="the classes' lines are given")
        if self.unit_moments and all(name in self.design_moments for name in self.codes):
            idle = ("distribution", "distribution_factor", *(("bridge", "output") if self.permanent.moment else ()))
            self.set_aside(*idle, because="the moments are typed in")
        elif girder.surface and girder.surface.bridge.edges is None:
            self.set_aside("distribution", because="there is no deck to share the load")
        if not girder.dead.get("pavement"):
            self.uncertainty.set_aside("pavement_bias", "pavement_cov", because="the dead moment has no `pavement`")
        if not self.uncertainty.impact:
            self.uncertainty.set_aside("impact_cov", because="there is no dynamic increment")
        if self.section:
            because = "the ultimate moment does not depend on the concrete's modulus"
            self.section.set_aside("E", "aggregate", because=because)
            if self.section.slab:
                self.section.slab.set_aside("E", because=because)
            self.section.set_aside_in_bending()


def _load(name: str) -> LoadModel:
    return LoadModelTable.model_validate(load_model(name)).build()
