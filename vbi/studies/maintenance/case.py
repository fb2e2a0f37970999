"""The case: where the damage of a passage comes from, and which tables go with each source."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from vbi.errors import InputError
from vbi.io.schema.base import Ratio, Schema, StudyCase
from vbi.io.schema.bridge import BridgeTable
from vbi.io.schema.concrete import ConcreteSection, PermanentEffects
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.fleet import FleetTable
from vbi.io.schema.outputs import OutputTable
from vbi.io.schema.road import RoadClass, RoadTable
from vbi.io.schema.solver import EnsembleTable, SolverTable
from vbi.io.schema.traffic import TrafficTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.road.spectrum import DENG_CLASSES
from vbi.studies.maintenance.tables import Assessment, CostTable, DamageTable, Existing, Owner, PavementTable, Target

MOST_OUTPUTS = 50
_SIMULATION_KEYS = ("bridge", "outputs", "vehicle", "ensemble", "fleet", "road", "solver", "section", "reinforcement")
_COUNT_KEYS = {"adtt", "lane_fraction", "growth"}


class Traffic(TrafficTable):
    """A daily count of the case's one vehicle; or records or a mix, whose trucks all cross as sprung vehicles."""

    lane_fraction: Ratio | None = Field(
        None, gt=0, description="With one vehicle or a damage table: the share of `adtt` in its lane. By default all."
    )

    @property
    def has_trucks(self) -> bool:
        return bool(self.file or self.mix)

    @property
    def in_lane(self) -> float:
        """Passages of the one vehicle a day."""
        return (self.adtt or 0.0) * (self.lane_fraction or 1.0)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.has_trucks:
            if self.adtt is None:
                raise InputError("this key is missing", "Give the trucks a day, or a `file` or a `mix`", key="adtt")
            for key in sorted(self.model_fields_set - _COUNT_KEYS):
                raise InputError("this key goes with a `file` or a `mix`", "Remove it, or add one of them", key=key)
            return self
        if self.impact is not None or ("dynamic" in self.model_fields_set and not self.dynamic):
            key = "dynamic" if self.impact is None else "impact"
            raise InputError("here every truck is sprung, since only then does the road matter", "Remove it", key=key)
        return TrafficTable._fits_together(self)  # type: ignore[operator]


class Ensemble(EnsembleTable):
    """One vehicle, crossing each of the five classes many times: on 20 profiles at each speed, by default."""

    roads: list[RoadClass] | None = Field(None, description="Always the five classes from very good to very poor.")
    precision: Ratio | None = Field(
        None,
        gt=0,
        description="In place of `profiles`: add crossings, on the classes that need them, until half the 95% "
        "confidence interval is this share of the value. For one vehicle only.",
    )
    precision_of: Literal["interval", "damage"] = Field(
        "interval", description="The value that `precision` is for: the interval, or the mean damage on every class."
    )
    max_crossings: int = Field(200_000, ge=1, description="The search for `precision` stops here, with a warning.")

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        self.at_most_one("profiles", "precision")
        if self.roads is not None and sorted(self.roads) != sorted(DENG_CLASSES):
            raise InputError("a pavement wears through all five of Deng's classes", "Remove this key", key="roads")
        return self


class WatchedOutput(OutputTable):
    """The stress at a steel detail; or the moment or shear of a concrete girder, which wears its reinforcement."""

    fatigue: Fatigue | None = Field(None, description="For a stress: this detail, in place of the case's [fatigue].")
    section: ConcreteSection | None = Field(None, description="The concrete section here, in place of the case's.")
    permanent: PermanentEffects | None = Field(None, description="For a moment or a shear: the permanent effects here.")


class Reinforcement(Schema):
    """A concrete girder's details. By default, the median curves and Weibull Miner sums of Carneiro et al. (2021)."""

    tendons: Fatigue = Field(default_factory=Fatigue, description="The tendons.")
    bars: Fatigue = Field(default_factory=Fatigue, description="The longitudinal bars.")
    stirrups: Fatigue = Field(default_factory=Fatigue, description="The stirrups.")


class Case(StudyCase):
    """The damage comes from a `vehicle` with an `ensemble`, from the trucks of `traffic`, or from a `damage` table."""

    traffic: Traffic = Field(description="How many trucks cross, and optionally which.")
    pavement: PavementTable = Field(default_factory=PavementTable, description="How the pavement wears.")
    fatigue: Fatigue | None = Field(None, description="The steel detail.")
    target: Target = Field(default_factory=Target, description="The reliability to hold, and for how long.")
    damage: DamageTable | None = Field(None, description="The damage of one passage, in place of a simulation.")
    bridge: BridgeTable | None = Field(None, description="The bridge.")
    outputs: list[WatchedOutput] = Field([], description="The places that may crack. The worst governs.")
    vehicle: VehicleModel | None = Field(None, description="The one truck that stands for all.")
    ensemble: Ensemble | None = Field(None, description="Its speeds and lane, and the number of profiles.")
    fleet: FleetTable = Field(
        default_factory=FleetTable, description="How recorded or generated trucks become sprung vehicles."
    )
    road: RoadTable = Field(
        default_factory=RoadTable, description="What the five classes share: bumps, band and contact length."
    )
    solver: SolverTable = Field(default_factory=SolverTable, description="How crossings are solved.")
    section: ConcreteSection | None = Field(None, description="The concrete section under moment and shear outputs.")
    reinforcement: Reinforcement = Field(default_factory=Reinforcement, description="The S-N curves of its steel.")
    existing: Existing | None = Field(None, description="The age and history of a bridge in service.")
    assessment: Assessment = Field(
        default_factory=Assessment, description="The scatter model, and damage in steps or continuous."
    )
    owner: Owner = Field(default_factory=Owner, description="The owner's own schedules and limit on the IRI.")
    costs: CostTable | None = Field(None, description="The costs, for the cheapest safe schedule.")

    @property
    def prestressed(self) -> bool:
        sections = [output.section or self.section for output in self.outputs if output.effect != "stress"]
        return not self.damage and any(section and section.tendons for section in sections)

    def set_aside_unused(self) -> None:
        """What goes unused is no refusal, since a case cannot remove what it has from its `base`."""
        if self.damage:
            self.set_aside(*_SIMULATION_KEYS, because="[damage] replaces the simulation")
            return
        if not self.traffic.has_trucks:
            self.set_aside("fleet", because="there is no traffic.file or traffic.mix")
        else:
            self.set_aside("vehicle", "ensemble", because="the traffic's own trucks cross, at their own speeds")
            if self.traffic.lane_fraction != 1:
                self.traffic.set_aside("lane_fraction", because="all the trucks cross, each in its own lane")
        stresses = sum(output.effect == "stress" for output in self.outputs)
        if not stresses:
            self.set_aside("fatigue", because="no output is a stress; a concrete girder's curves go in [reinforcement]")
        if stresses == len(self.outputs):
            self.set_aside("section", "reinforcement", because="no output is a moment or a shear")

    @model_validator(mode="before")
    @classmethod
    def _no_precision_for_a_fleet(cls, keys: dict[str, Any]) -> dict[str, Any]:
        """Before the tables are checked, so that no other key of the ensemble is asked for first."""
        tables = {name: set(table) for name, table in keys.items() if isinstance(table, dict)}
        if "precision" in tables.get("ensemble", ()) and tables.get("traffic", set()) & {"file", "mix"}:
            remedy = "Remove it, and raise fleet.sample: four times the events halve the interval's uncertainty"
            raise InputError("this works for one vehicle, not for a site's trucks", remedy, key="ensemble.precision")
        return keys

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.damage and self.traffic.has_trucks:
            raise InputError("[damage] replaces the trucks", "Give `adtt` alone, or remove [damage]", key="traffic")
        if self.damage:
            return self
        for key in ("bridge", "outputs", *(() if self.traffic.has_trucks else ("vehicle", "ensemble"))):
            if not getattr(self, key):
                raise InputError(
                    "this key is missing", "Give it, or a [damage] table in place of a simulation", key=key
                )
        if self.road.names_a_surface:
            remedy = "Keep only bumps and the like here. Today's IRI goes in existing.iri"
            raise InputError("the pavement's wear sets the roughness, class by class", remedy, key="road")
        self._check_outputs()
        return self

    def _check_outputs(self) -> None:
        if len(self.outputs) > MOST_OUTPUTS:
            problem = f"{len(self.outputs)} outputs are above this study's limit of {MOST_OUTPUTS}"
            raise InputError(problem, "Keep those with the largest static ranges", key="outputs")
        for index, output in enumerate(self.outputs):
            key, steel = f"outputs[{index}]", output.effect == "stress"
            if not steel and not (output.effect in ("moment", "shear") and (output.section or self.section)):
                remedy = 'Use "stress"; or "moment" or "shear" with a concrete [section]'
                raise InputError(f"a {output.effect} alone has no fatigue life", remedy, key=f"{key}.effect")
            if not steel and not output.permanent:
                remedy = f"Give permanent.{output.effect} here: the stress range in a cracked girder depends on it"
                raise InputError("this key is missing", remedy, key=f"{key}.permanent")
            for name in ("section", "permanent") if steel else ("fatigue",):
                if getattr(output, name):
                    remedy = "Remove it" if steel else "Give a concrete girder's curves in [reinforcement]"
                    raise InputError(f"a {output.effect} does not take this", remedy, key=f"{key}.{name}")
