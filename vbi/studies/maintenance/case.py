"""The case's keys, and the objects that they build."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from vbi.analysis.concrete_girders import Component, Member
from vbi.analysis.damage_simulation import Ensemble, OneTruck, SiteTrucks
from vbi.analysis.passage_damage import Details, PassageDamage, median_detail, steel_detail
from vbi.analysis.renewals import USUAL_BETA, USUAL_LIFE, Renewals, plan_renewals
from vbi.analysis.repaving import Repaving, iris_to_simulate, plan_repaving
from vbi.descriptions.fatigue import damage_unit
from vbi.errors import InputError, under_key
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import Number, Ratio, StudyCase, Years
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.concrete import ConcreteSection, PermanentEffects, Reinforcement
from vbi.io.schema.damage import DamageTable
from vbi.io.schema.fatigue import Fatigue, OwnCurve
from vbi.io.schema.fleet import FleetTable
from vbi.io.schema.outputs import OutputTable, build_outputs
from vbi.io.schema.precision import PrecisionTable
from vbi.io.schema.renewal import Assessment, CostTable, ExistingTable, JointTable, OwnerTable, PavementTable
from vbi.io.schema.road import RoadClass, RoadTable
from vbi.io.schema.solver import EnsembleTable, SolverTable, Speeds
from vbi.io.schema.target import TargetTable
from vbi.io.schema.traffic import TrafficTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.renewal.roads import Roads
from vbi.road.spectrum import DENG_CLASSES

Source = PassageDamage | OneTruck | SiteTrucks
"""Where the damage comes from: a table, or trucks that have yet to cross."""
Planner = Callable[[PassageDamage], Renewals | Repaving]

MOST_OUTPUTS = 50
_SIMULATION_KEYS = (
    "bridge",
    "outputs",
    "vehicle",
    "ensemble",
    "fleet",
    "road",
    "joint",
    "solver",
    "section",
    "reinforcement",
)
_COUNT_KEYS = {"adtt", "lane_fraction", "growth"}
_SUMMED = "a table's damage is already summed"


class Target(TargetTable):
    """What the girders must hold, and for how long."""

    beta: Number = Field(USUAL_BETA, gt=0, le=8, description="The target reliability index in fatigue.")
    life: Years = Field(USUAL_LIFE, description="The service life in years, counted from the bridge's opening.")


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


class ClassEnsemble(PrecisionTable, EnsembleTable):
    """One vehicle, crossing each road many times: on 20 profiles at each speed, by default.

    A site's trucks have their own speeds and lanes, and take only `precision`, `precision_of` and `max_crossings`.
    """

    speeds: Speeds | None = Field(None, description="One vehicle needs its speeds, which are taken as equally likely.")  # type: ignore[assignment]
    roads: list[RoadClass] | None = Field(None, description="Leave it out: the pavement's wear sets the roads.")
    precision_of: Literal["interval", "damage"] = Field(
        "interval",
        description="The value that `precision` is for: the interval, or the mean damage on every road. On the field "
        "basis it is always the damage.",
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        self.at_most_one("profiles", "precision")
        if self.roads is not None and sorted(self.roads) != sorted(DENG_CLASSES):
            raise InputError("a pavement wears through all five of Deng's classes", "Remove this key", key="roads")
        return self

    def build(self) -> Ensemble:
        assert self.speeds
        precision = self.build_precision()
        with under_key("ensemble"):
            return Ensemble(tuple(self.speeds), self.profiles, self.y, self.approach, precision)


class WatchedOutput(OutputTable):
    """The stress at a steel detail; or the moment or shear of a concrete girder, which wears its reinforcement."""

    fatigue: Fatigue | None = Field(None, description="For a stress: this detail, in place of the case's [fatigue].")
    section: ConcreteSection | None = Field(None, description="The concrete section here, in place of the case's.")
    permanent: PermanentEffects | None = Field(None, description="For a moment or a shear: the permanent effects here.")


class Case(StudyCase):
    """The damage comes from a `vehicle` with an `ensemble`, from the trucks of `traffic`, or from a `damage` table."""

    traffic: Traffic = Field(description="How many trucks cross, and optionally which.")
    pavement: PavementTable = Field(default_factory=PavementTable, description="How the pavement wears.")
    fatigue: Fatigue | None = Field(
        None, description="The steel detail at the stress outputs, such as its AASHTO or Eurocode category."
    )
    target: Target = Field(default_factory=Target, description="The reliability to hold, and for how long.")
    damage: DamageTable | None = Field(
        None, description="Your own values for the fatigue damage of one truck's passage, in place of a simulation."
    )
    bridge: BridgeTable | None = Field(None, description="The bridge. It is needed unless the case gives `damage`.")
    outputs: list[WatchedOutput] = Field([], description="The places that may crack. The worst governs.")
    vehicle: VehicleModel | None = Field(
        None, description="One truck that stands for all. Leave it out if `traffic` has a `file` or a `mix`."
    )
    ensemble: ClassEnsemble | None = Field(
        None,
        description="With `vehicle`: its speeds, its lane, and the number of random road profiles. With a site's "
        "trucks: a `precision`.",
    )
    fleet: FleetTable = Field(
        default_factory=FleetTable, description="How recorded or generated trucks become sprung vehicles."
    )
    road: RoadTable = Field(
        default_factory=RoadTable,
        description="What the roads of every roughness share: bumps, band and contact length.",
    )
    solver: SolverTable = Field(default_factory=SolverTable, description="How crossings are solved.")
    section: ConcreteSection | None = Field(None, description="The concrete section under moment and shear outputs.")
    reinforcement: Reinforcement = Field(
        default_factory=Reinforcement, description="The S-N curves of that section's bars, tendons and stirrups."
    )
    existing: ExistingTable | None = Field(None, description="The age and history of a bridge in service.")
    assessment: Assessment = Field(
        default_factory=Assessment,
        description="Whether to assess on the field basis or on the paper's, and how the scatter is modelled.",
    )
    joint: JointTable = Field(default_factory=JointTable, description="The step at the joints, and its growth.")
    owner: OwnerTable = Field(default_factory=OwnerTable, description="The owner's own schedules and limits.")
    costs: CostTable | None = Field(None, description="The costs, for the cheapest safe schedule.")

    @property
    def opened(self) -> float:
        """What to add to a year since the opening before showing it."""
        return (self.existing.opened if self.existing else None) or 0.0

    @property
    def on_field_basis(self) -> bool:
        return self.assessment.basis == "field" if self.assessment.basis else self.pavement.is_measured

    @property
    def precision_of(self) -> str | None:
        if not (self.ensemble and self.ensemble.precision):
            return None
        return "damage" if self.on_field_basis else self.ensemble.precision_of

    def build_planner(self, site: SiteTrucks | None) -> Planner:
        """`plan_repaving` or `plan_renewals`, with all but the damage."""
        existing, chosen = self.existing or ExistingTable(age=0), self.assessment
        shared: dict[str, Any] = {
            "existing": existing.build(),
            "owner": self.owner.build(existing, in_classes=not self.on_field_basis),
            "trucks_per_day": site.trucks_per_day if site else self.traffic.in_lane,
            "growth": self.traffic.growth if "growth" in self.traffic.model_fields_set else None,
            "beta": self.target.beta,
            "life": self.target.life,
            "costs": self.costs.build() if self.costs else None,
            "stress_error": chosen.stress_error,
        }
        if self.on_field_basis:
            return partial(plan_repaving, wear=self.pavement.build_measured(), **shared)
        if (existing.iri or existing.surveys) and self.pavement.conversion == "paper":
            problem = "a surveyed IRI is the golden car's, and the paper's conversion would misread it"
            raise InputError(problem, 'Remove this key, or set it to "golden_car"', key="pavement.conversion")
        shared |= {"scatter": chosen.scatter, "roughness": chosen.roughness, "seed": self.seed}
        return partial(plan_renewals, pavement=self.pavement.build(site.esals_per_year if site else None), **shared)

    def build_roads(self) -> Roads:
        with under_key("road"):
            shared = self.road.build_for_renewal()
        if not self.on_field_basis:
            return Roads(shared)
        draft = _draft(self.build_planner(None))
        assert isinstance(draft, Repaving)
        return Roads(shared, iris_to_simulate(draft), self.joint.build())

    def build_table(self, table: DamageTable) -> tuple[PassageDamage, list[str]]:
        detail = _steel_detail(self.fatigue, "fatigue")
        self._set_aside_curve_keys(detail)
        with under_key("damage"):
            return table.build(detail, damage_unit(detail))

    @property
    def guesses_exponent(self) -> bool:
        """Whether the answer depends on a power of the stress that the damage table does not give."""
        counts = self.on_field_basis or (self.assessment.scatter, self.assessment.roughness) != ("paper", "steps")
        return bool(self.damage and self.damage.exponent is None and counts)

    def _set_aside_curve_keys(self, detail: Detail) -> None:
        """A guessed exponent rests on the cut-off."""
        table, idle = self.fatigue, not (self.guesses_exponent and detail.cutoff)
        assert table
        table.set_aside(*["cutoff"] * idle, "threshold", because=_SUMMED)
        if isinstance(table.curve, OwnCurve):
            shape = ["cycles", "knees"] * (not detail.one_slope)
            table.curve.set_aside(*["cutoff_cycles"] * idle, *shape, because=_SUMMED)
        if not detail.one_slope:
            table.set_aside("strength_factor", "diameter", because=_SUMMED)

    def build_trucks(self) -> OneTruck | SiteTrucks:
        assert self.bridge
        bridge = build_bridge(self.bridge)
        outputs, settings = build_outputs(bridge, self.outputs), self.solver.build()
        road = self.build_roads()
        with self._shared_section():
            details = Details([self._detail(*each) for each in enumerate(self.outputs)], self._reinforcing_steel)
            if self.traffic.has_trucks:
                with under_key("traffic"):
                    traffic = self.traffic.build()
                with under_key("fleet"):
                    fleet = self.fleet.build(friction=self.on_field_basis)
                precision = self.ensemble.build_precision() if self.ensemble else None
                site = SiteTrucks(bridge, traffic, outputs, details, road, fleet, settings, self.seed, precision)
                self.traffic.set_aside_idle(site.site)
                self.fleet.set_aside_idle(site.fleet)
                return site
            assert self.vehicle and self.ensemble
            with under_key("vehicle"):
                vehicle = self.vehicle.build()
            truck = OneTruck(bridge, vehicle, outputs, details, road, self.ensemble.build(), settings, self.seed)
        self.road.set_aside_second_track([truck.vehicle])
        return truck

    def _detail(self, index: int, output: WatchedOutput) -> Detail | Member:
        key = f"outputs[{index}]"
        if output.effect == "stress":
            return _steel_detail(output.fatigue or self.fatigue, f"{key}.fatigue" if output.fatigue else "fatigue")
        section = output.section or self.section
        assert section and output.permanent
        section.set_aside_in_fatigue(
            {each.effect for each in self.outputs if (each.section or self.section) is section}
        )
        with under_key(key):
            return Member(section.build(), output.permanent.build())

    def _reinforcing_steel(self, part: Component) -> Detail:
        table = getattr(self.reinforcement, part.name) or Fatigue()
        with under_key(f"reinforcement.{part.name}"):
            given = table.build_for_steel(part.curve)
        if table.stated & {"category", "curve", "constant"}:
            return steel_detail(part, given)
        return given if isinstance(given, Detail) else median_detail(part.name, given)

    @contextmanager
    def _shared_section(self) -> Iterator[None]:
        """The refusal of an output's section goes to the case's own, if the output has none."""
        try:
            yield
        except InputError as error:
            for index, output in enumerate(self.outputs):
                if not output.section and error.key and error.key.startswith(f"outputs[{index}].section"):
                    error.key = error.key.removeprefix(f"outputs[{index}].")
            raise

    def set_aside_unused(self) -> None:
        """What goes unused is no refusal, since a case cannot remove what it has from its `base`."""
        self._set_aside_other_basis()
        if self.damage:
            self.set_aside(*_SIMULATION_KEYS, because="[damage] replaces the simulation")
            return
        if not self.traffic.has_trucks:
            self.set_aside("fleet", because="there is no traffic.file or traffic.mix")
        else:
            because = "the traffic's own trucks cross, at their own speeds"
            self.set_aside("vehicle", *["ensemble"] * (not self.precision_of), because=because)
            if self.ensemble:
                self.ensemble.set_aside("speeds", "y", "approach", because=because)
            if self.fleet.heaviest:
                self.fleet.set_aside("exceedance", because="`fleet.heaviest` is given")
            if self.traffic.lane_fraction != 1:
                self.traffic.set_aside("lane_fraction", because="all the trucks cross, each in its own lane")
        stresses = sum(output.effect == "stress" for output in self.outputs)
        if not stresses:
            self.set_aside("fatigue", because="no output is a stress; a concrete girder's curves go in [reinforcement]")
        if stresses == len(self.outputs):
            self.set_aside("section", "reinforcement", because="no output is a moment or a shear")

    def _set_aside_other_basis(self) -> None:
        if not self.on_field_basis:
            self.pavement.set_aside("surface", "wear", because='assessment.basis is "paper"')
            self.set_aside("joint", because="it needs the field basis: give pavement.surface, or a step in road.bumps")
            return
        fixed = {"scatter": "averaged", "roughness": "continuous"}
        others = [key for key, value in fixed.items() if getattr(self.assessment, key) != value]
        self.assessment.set_aside(*others, because="the field basis averages the scatter, on continuous roughness")
        if self.ensemble:
            own = ["precision_of"] * (self.ensemble.precision_of != "damage")
            self.ensemble.set_aside("roads", *own, because="the field basis simulates the damage at the IRIs to come")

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
        if self.ensemble and not (self.ensemble.speeds or self.traffic.has_trucks):
            raise InputError("this key is missing", 'Give the vehicle\'s, as in ["80 km/h"]', key="ensemble.speeds")
        if self.road.names_a_surface:
            remedy = "Keep only bumps and the like here. Today's IRI goes in existing.iri"
            raise InputError("the pavement's wear sets the roughness", remedy, key="road")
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
            for name in () if steel else output.open_keys:
                problem = "a concrete section and its permanent effects hold at one place, so it cannot be searched for"
                raise InputError(problem, "Give an output for each place to assess", key=f"{key}.{name}")
            if not steel and not output.permanent:
                remedy = f"Give permanent.{output.effect} here: the stress range in a cracked girder depends on it"
                raise InputError("this key is missing", remedy, key=f"{key}.permanent")
            for name in ("section", "permanent") if steel else ("fatigue",):
                if getattr(output, name):
                    remedy = "Remove it" if steel else "Give a concrete girder's curves in [reinforcement]"
                    raise InputError(f"a {output.effect} does not take this", remedy, key=f"{key}.{name}")


@dataclass(frozen=True)
class Maintenance:
    """A case that is ready to run. `replaced` are the columns of its damage table's file that a key replaces.

    `plan` turns the damage into the answer. The `draft` is a plan that has no damage yet.
    """

    case: Case
    source: Source
    replaced: list[str]
    plan: Planner
    draft: Renewals | Repaving


def prepare(case: Case) -> Maintenance:
    case.set_aside_unused()
    source, replaced = case.build_table(case.damage) if case.damage else (case.build_trucks(), [])
    planner = case.build_planner(source if isinstance(source, SiteTrucks) else None)
    draft = _draft(planner, source if isinstance(source, PassageDamage) else None)
    if isinstance(draft, Renewals) and draft.survey_fit and draft.survey_fit.fits_start:
        case.pavement.set_aside("initial_iri", because="the surveys set a new pavement's IRI")
    return Maintenance(case, source, replaced, planner, draft)


def _draft(planner: Planner, damage: PassageDamage | None = None) -> Renewals | Repaving:
    """A plan is worked out only when it is read, so one without details just refuses what is wrong, and early."""
    try:
        return planner(damage or PassageDamage(()))
    except InputError as error:
        error.key = "target.life" if error.key == "life" else error.key
        raise


def _steel_detail(table: Fatigue | None, key: str) -> Detail:
    detail = table and table.build_with_scatter()
    if not (detail and detail.curve):
        remedy = 'Give a `category`, such as "B", a `curve` or a `constant`'
        raise InputError("a reliability needs the detail's S-N curve", remedy, key=key)
    return detail
