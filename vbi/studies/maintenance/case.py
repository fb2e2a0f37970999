"""The case's keys, and the objects that they build."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from vbi.analysis.concrete_girders import Component, Member
from vbi.analysis.passage_damage import (
    LARGEST_COV,
    MOST_CROSSINGS,
    Details,
    Ensemble,
    OneTruck,
    PassageDamage,
    SiteTrucks,
    median_detail,
)
from vbi.analysis.renewals import USUAL_BETA, USUAL_LIFE, Roughness
from vbi.arrays import Floats
from vbi.descriptions.fatigue import measure_unit
from vbi.errors import InputError, under_key
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import InputFile, Iri, Number, Ratio, Schema, StudyCase, Years
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.concrete import ConcreteSection, PermanentEffects, Reinforcement
from vbi.io.schema.fatigue import Fatigue, OwnCurve
from vbi.io.schema.fleet import FleetTable
from vbi.io.schema.outputs import OutputTable, build_outputs
from vbi.io.schema.road import RoadClass, RoadTable
from vbi.io.schema.solver import EnsembleTable, SolverTable
from vbi.io.schema.tables import TableOptions
from vbi.io.schema.target import TargetTable
from vbi.io.schema.traffic import TrafficTable
from vbi.io.schema.vehicle import VehicleModel
from vbi.io.tables import open_table
from vbi.renewal.costs import Costs
from vbi.renewal.gauges import LARGEST_EXPONENT
from vbi.renewal.girders import JCSS_STRESS_ERROR, Scatter
from vbi.renewal.owner import FIRST_CALENDAR_YEAR, LONGEST_LIFE, Existing, Owner
from vbi.renewal.service import CLASSES, SHORTEST_INTERVAL
from vbi.road.deterioration import Conversion, Pavement, WearLaw
from vbi.road.iri import iri_of_level
from vbi.road.spectrum import DENG_CLASS_ENDS, DENG_CLASSES

MOST_OUTPUTS = 50
_SIMULATION_KEYS = ("bridge", "outputs", "vehicle", "ensemble", "fleet", "road", "solver", "section", "reinforcement")
_COUNT_KEYS = {"adtt", "lane_fraction", "growth"}
_DAMAGE_KEYS = ("mean", "cov", "profile_cov")
_SUMMED = "a table's damage is already summed"

Amount = Annotated[Number, Field(ge=0)]
ByClass = Annotated[list[Amount], Field(min_length=CLASSES, max_length=CLASSES)]
Scatters = Annotated[list[Annotated[Amount, Field(le=LARGEST_COV)]], Field(min_length=CLASSES, max_length=CLASSES)]
YearList = Annotated[list[Annotated[Years, Field(ge=0)]], Field(max_length=1000)]


class PavementTable(Schema):
    """How the pavement wears: Eq. 8 of Deng, Wang and Cai (2017), whose values are the defaults."""

    takes = (Callable,)

    initial_iri: Iri = Field(0.9, gt=0, le=20, description="IRI₀ of a new pavement, in m/km.")
    environment: Number = Field(
        0.1, ge=0, le=1, description="The environmental coefficient η, from 0.01 to 0.7; 0.1 is wet and freezing."
    )
    structural_number: Number = Field(6.19, gt=0, le=20, description="The modified structural number SNC.")
    esals_per_year: Amount | None = Field(
        None,
        le=1e9,
        description="Standard 80 kN axles in the lane each year, today. With recorded or generated traffic, the "
        "default is what its own axles give.",
    )
    conversion: Conversion | None = Field(
        None,
        description="How the law's IRI becomes a spectrum: by the paper's formula, the default, or by the golden car. "
        "A surveyed IRI makes it the golden car's.",
    )

    @model_validator(mode="after")
    def _is_a_pavement(self) -> Self:
        self.build(0.0)
        return self

    @property
    def takes_the_traffics_axles(self) -> bool:
        return self._object is None and self.esals_per_year is None

    def build(self, site_esals: float | None) -> WearLaw:
        if self._object is not None:
            return self._object
        esals = site_esals if self.esals_per_year is None else self.esals_per_year
        if esals is None:
            remedy = "Give the lane's standard axles in a year; Deng, Wang and Cai take 12.42e6"
            raise InputError("this key is missing", remedy, key="pavement.esals_per_year")
        return Pavement(
            self.initial_iri, self.environment, self.structural_number, esals, 0.0, self.conversion or "paper"
        )


class Target(TargetTable):
    """What the girders must hold, and for how long."""

    beta: Number = Field(USUAL_BETA, gt=0, le=8, description="The target reliability index in fatigue.")
    life: Years = Field(USUAL_LIFE, description="The service life in years, counted from the bridge's opening.")


class DamageTable(TableOptions):
    """The damage of one passage on each class, very good first, in place of a simulation.

    It is Σ n·Δσ^m in MPa^m, or the Miner damage where the S-N curve has several slopes.
    """

    mean: ByClass | None = Field(None, description="The five means.")
    cov: Scatters | None = Field(None, description="The five coefficients of variation, from passage to passage.")
    profile_cov: Scatters | None = Field(
        None,
        description="The part of each `cov` that is the profile's, which the averaged scatter needs.",
    )
    exponent: Number | None = Field(
        None,
        ge=1,
        le=LARGEST_EXPONENT,
        description="The power of the stress by which the damage grows, as in a simulation's summary. By default the "
        "curve's steepest slope, and more where a cut-off lies near.",
    )
    file: InputFile | None = Field(
        None, description="A table with the columns mean and cov, and optionally class and profile cov."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.at_most_one("file", "mean")
        for key in () if self.file else ("mean", "cov"):
            if getattr(self, key) is None:
                raise InputError("this key is missing", "Give `mean` and `cov`, or a `file`", key=key)
        return self

    def read(self, unit: str) -> dict[str, Floats]:
        """The file's columns, where the mean is in this unit."""
        if not self.file:
            return {}
        table = open_table(self.file, self.table_format(self.file, dated=False))
        rows = next(iter(table.chunks(CLASSES + 1)), None)
        if rows is None or len(rows.lines) != CLASSES or not table.find("mean"):
            remedy = f"Give a header with mean and cov, then a row for each of: {', '.join(DENG_CLASSES)}"
            raise InputError("this is no damage table", remedy, file=self.file)
        order = list(range(CLASSES))
        if named := table.find("class", "road class", "road"):
            names = [" ".join(text.lower().replace("_", " ").split()) for text in rows.texts(named)]
            if sorted(names) != sorted(DENG_CLASSES):
                raise InputError("the classes are not Deng's five", f"Use {', '.join(DENG_CLASSES)}", file=self.file)
            order = [names.index(name) for name in DENG_CLASSES]
        found = {}
        for key in _DAMAGE_KEYS:
            if column := table.find(key):
                values = rows.numbers(column, unit if key == "mean" and column.unit else "")
                good = (values >= 0) & (values <= (np.inf if key == "mean" else LARGEST_COV))
                if not good.all():
                    remedy = "Give zero or more" + (", as a ratio or with [%] in the header" if key != "mean" else "")
                    line = int(rows.lines[np.argmin(good)])
                    raise InputError(f"the {column.name} is missing or out of range", remedy, file=self.file, line=line)
                found[key] = values[order]
        return found


class Survey(Schema):
    """One measurement of the pavement's roughness."""

    year: Years = Field(ge=0, description="When. In the year of a renewal, it is taken as made after that.")
    iri: Iri = Field(gt=0, le=40, description="The golden car's IRI, in m/km.")

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, survey: Any) -> Any:
        return dict(zip(("year", "iri"), survey, strict=True)) if np.shape(survey) == (2,) else survey


class ExistingTable(Schema):
    """A bridge in service. Years count from its opening; with `opened`, calendar years will do too."""

    same_keys = Existing

    age: Years = Field(ge=0, description="Years since the opening. Today's traffic and money are those of the case.")
    opened: Number | None = Field(
        None, ge=FIRST_CALENDAR_YEAR, le=3000, description="The calendar year of the opening."
    )
    renewals: YearList = Field([], description="The years of the pavement's past renewals.")
    iri: Iri | None = Field(None, gt=0, le=40, description="Today's IRI in m/km, to which the pace of wear is fitted.")
    surveys: list[Survey] = Field([], max_length=1000, description="Past surveys, to which the wear is fitted.")

    def since_opening(self, year: float, key: str) -> float:
        if year < FIRST_CALENDAR_YEAR:
            return year
        if self.opened is None or year < self.opened:
            problem = f"{year:g} is a calendar year, and `existing.opened` is missing or later"
            raise InputError(problem, "Give the year of the opening, or count the years from it", key=key)
        return year - self.opened

    def build(self) -> Existing:
        renewals = [self.since_opening(year, "existing.renewals") for year in self.renewals]
        surveys = [(self.since_opening(survey.year, "existing.surveys"), survey.iri) for survey in self.surveys]
        with under_key("existing"):
            return Existing(self.age, renewals, self.iri, surveys)


class Assessment(Schema):
    """How the damage of a passage enters the reliability. The report shows the other choices beside these."""

    scatter: Scatter = Field(
        "paper",
        description="paper: one passage's scatter is drawn once for the whole life. averaged: it averages out, and "
        "leaves the profile of each pavement and a model error on the stress.",
    )
    stress_error: Ratio = Field(
        JCSS_STRESS_ERROR,
        description="The CoV of that model error. JCSS gives 0.10 for a global analysis, and 0.20 for a concentration.",
    )
    roughness: Roughness = Field(
        "steps", description="Whether the damage rises in the paper's five steps, or continuously with the roughness."
    )


class OwnerTable(Schema):
    """The owner's own schedules, which are assessed beside the recommended one."""

    same_keys = Owner

    present_interval: Years | None = Field(
        None, ge=SHORTEST_INTERVAL, le=LONGEST_LIFE, description="The years between renewals in present practice."
    )
    planned_renewals: YearList | None = Field(None, description="A list of the years of future renewals.")
    iri_limit: Iri | None = Field(
        None, gt=0, description="The golden car's IRI, in m/km, that no pavement may pass. It caps the interval."
    )

    def build(self, existing: ExistingTable) -> Owner:
        if self.iri_limit and self.iri_limit > (last := iri_of_level(DENG_CLASS_ENDS[-1])):
            self.set_aside("iri_limit", because=f"it is in m/km, and the very poor class ends first, at {last:.0f}")
        years = self.planned_renewals
        planned = years and [existing.since_opening(year, "owner.planned_renewals") for year in years]
        with under_key("owner"):
            return Owner(self.present_interval, planned, self.iri_limit)


class CostTable(Schema):
    """Costs in today's money, in any one currency. With this table, the cheapest safe schedule is sought."""

    same_keys = Costs

    discount_rate: Ratio = Field(le=0.3, description="The real yearly rate.")
    renewal: Number = Field(gt=0, description="Of one renewal of the pavement.")
    closure: Amount = Field(0.0, description="Of the delay and detours of one renewal. It grows with the traffic.")
    road_users: Amount = Field(
        0.0,
        description="Of a year's traffic, for each m/km of golden-car IRI above a new pavement's. It grows with the "
        "traffic.",
    )
    failure: Amount = Field(0.0, description="Of a fatigue failure.")
    currency: str = Field("", max_length=12, description="Shown after each sum of money.")
    source: str | None = Field(None, max_length=300, description="Where the costs come from, for the report.")

    def build(self) -> Costs:
        return Costs(**self.model_dump(exclude={"currency", "source"}))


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


class ClassEnsemble(EnsembleTable):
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
    max_crossings: int = Field(
        MOST_CROSSINGS, ge=1, description="The search for `precision` stops here, with a warning."
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        self.at_most_one("profiles", "precision")
        if self.roads is not None and sorted(self.roads) != sorted(DENG_CLASSES):
            raise InputError("a pavement wears through all five of Deng's classes", "Remove this key", key="roads")
        return self

    def build(self) -> Ensemble:
        search = (self.precision, self.max_crossings) if self.precision else ()
        with under_key("ensemble"):
            return Ensemble(tuple(self.speeds), self.profiles, self.y, self.approach, *search)


class WatchedOutput(OutputTable):
    """The stress at a steel detail; or the moment or shear of a concrete girder, which wears its reinforcement."""

    fatigue: Fatigue | None = Field(None, description="For a stress: this detail, in place of the case's [fatigue].")
    section: ConcreteSection | None = Field(None, description="The concrete section here, in place of the case's.")
    permanent: PermanentEffects | None = Field(None, description="For a moment or a shear: the permanent effects here.")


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
    ensemble: ClassEnsemble | None = Field(None, description="Its speeds and lane, and the number of profiles.")
    fleet: FleetTable = Field(
        default_factory=FleetTable, description="How recorded or generated trucks become sprung vehicles."
    )
    road: RoadTable = Field(
        default_factory=RoadTable, description="What the five classes share: bumps, band and contact length."
    )
    solver: SolverTable = Field(default_factory=SolverTable, description="How crossings are solved.")
    section: ConcreteSection | None = Field(None, description="The concrete section under moment and shear outputs.")
    reinforcement: Reinforcement = Field(default_factory=Reinforcement, description="The S-N curves of its steel.")
    existing: ExistingTable | None = Field(None, description="The age and history of a bridge in service.")
    assessment: Assessment = Field(
        default_factory=Assessment, description="The scatter model, and damage in steps or continuous."
    )
    owner: OwnerTable = Field(default_factory=OwnerTable, description="The owner's own schedules and limit on the IRI.")
    costs: CostTable | None = Field(None, description="The costs, for the cheapest safe schedule.")

    @property
    def opened(self) -> float:
        """What to add to a year since the opening before showing it."""
        return (self.existing.opened if self.existing else None) or 0.0

    def build_history(self) -> tuple[Existing, Owner]:
        table = self.existing or ExistingTable(age=0)
        if (table.iri or table.surveys) and self.pavement.conversion == "paper":
            problem = "a surveyed IRI is the golden car's, and the paper's conversion would misread it"
            raise InputError(problem, 'Remove this key, or set it to "golden_car"', key="pavement.conversion")
        return table.build(), self.owner.build(table)

    def build_given(self, table: DamageTable) -> tuple[PassageDamage, list[str]]:
        """The damage of a table, and those of its file's columns that a key replaces."""
        detail = _steel_detail(self.fatigue, "fatigue")
        columns = table.read(measure_unit(detail.slope) if detail.one_slope else "")
        replaced = [key for key in columns if getattr(table, key)]
        columns |= {key: np.array(value) for key in _DAMAGE_KEYS if (value := getattr(table, key))}
        if "cov" not in columns:
            raise InputError("the table has no column cov", "Add one, or give damage.cov", file=table.file)
        self._set_aside_curve_keys(detail)
        with under_key("damage"):
            mean, cov, profile_cov = columns["mean"], columns["cov"], columns.get("profile_cov")
            damage = PassageDamage.from_table(detail, mean, cov, profile_cov=profile_cov, exponent=table.exponent)
        return damage, replaced

    @property
    def guesses_exponent(self) -> bool:
        """Whether the answer depends on a power of the stress that the damage table does not give."""
        counts = self.assessment.scatter == "averaged" or self.assessment.roughness == "continuous"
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
        with under_key("road"):
            road = self.road.build_for_renewal()
        with self._shared_section():
            details = Details([self._detail(*each) for each in enumerate(self.outputs)], self._reinforcing_steel)
            if self.traffic.has_trucks:
                with under_key("traffic"):
                    traffic = self.traffic.build()
                with under_key("fleet"):
                    fleet = self.fleet.build()
                site = SiteTrucks(bridge, traffic, outputs, details, road, fleet, settings, self.seed)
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
            detail = table.build_with_scatter(part.curve)
        return detail if table.has_own_resistance else median_detail(part.name, detail.curve or part.curve)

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
        if self.damage:
            self.set_aside(*_SIMULATION_KEYS, because="[damage] replaces the simulation")
            return
        if not self.traffic.has_trucks:
            self.set_aside("fleet", because="there is no traffic.file or traffic.mix")
        else:
            self.set_aside("vehicle", "ensemble", because="the traffic's own trucks cross, at their own speeds")
            if self.fleet.heaviest:
                self.fleet.set_aside("exceedance", because="`fleet.heaviest` is given")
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


def _steel_detail(table: Fatigue | None, key: str) -> Detail:
    detail = table and table.build_with_scatter()
    if not (detail and detail.curve):
        remedy = 'Give a `category`, such as "B", a `curve` or a `constant`'
        raise InputError("a reliability needs the detail's S-N curve", remedy, key=key)
    return detail
