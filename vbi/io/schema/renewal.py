"""The tables of a decision on renewals: the pavement, the past of the bridge, the owner's schedules, and costs."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from vbi.analysis.renewals import Roughness
from vbi.errors import InputError, under_key
from vbi.io.schema.base import Iri, Number, Ratio, Schema, Years, quantity
from vbi.renewal.costs import Costs
from vbi.renewal.girders import JCSS_STRESS_ERROR, ScatterModel
from vbi.renewal.joint import HIGHEST_STEP, Joint
from vbi.renewal.owner import FIRST_CALENDAR_YEAR, LONGEST_LIFE, Existing, Owner
from vbi.renewal.service import SHORTEST_INTERVAL
from vbi.road.deterioration import Conversion, Pavement, WearLaw
from vbi.road.iri import iri_of_level
from vbi.road.measured_wear import MeasuredWear, SurfaceName
from vbi.road.spectrum import DENG_CLASS_ENDS

_OF_THE_PAPER = ("environment", "structural_number", "esals_per_year", "conversion")

Amount = Annotated[Number, Field(ge=0)]
Step = Annotated[float, quantity("m", usual="mm", bare=(0, HIGHEST_STEP)), Field(ge=0, le=HIGHEST_STEP)]
Settlement = Annotated[float, quantity("m/year", usual="mm/year", bare=(0, HIGHEST_STEP)), Field(ge=0, le=HIGHEST_STEP)]
YearList = Annotated[list[Annotated[Years, Field(ge=0)]], Field(max_length=1000)]


class PavementTable(Schema):
    """How the pavement wears: as real ones do, by `surface` or `wear`; or by Eq. 8 of Deng, Wang and Cai (2017)."""

    takes = (Callable, MeasuredWear)

    surface: SurfaceName | None = Field(
        None,
        description="The pavement wears as measured roads of this kind do, with their scatter. It selects the field "
        "basis.",
    )
    wear: Ratio | None = Field(
        None,
        description='A known yearly growth of the IRI, such as "6 %", in place of that of the `surface`. It selects '
        "the field basis.",
    )
    initial_iri: Iri = Field(
        0.9,
        gt=0,
        le=20,
        description="The International Roughness Index (IRI) of a new pavement. On the field basis the default is 0.9 "
        "for asphalt and 1.26 for concrete, or more if the surveyed pavements began rougher.",
    )
    environment: Number = Field(
        0.1,
        ge=0,
        le=1,
        description="On the paper's basis: the environmental coefficient η, from 0.01 to 0.7. A wet and freezing "
        "climate has 0.1.",
    )
    structural_number: Number = Field(
        6.19,
        gt=0,
        le=20,
        description="On the paper's basis: the pavement's modified structural number SNC, a measure of its strength.",
    )
    esals_per_year: Amount | None = Field(
        None,
        le=1e9,
        description="On the paper's basis: today's equivalent single-axle loads (ESALs) of 80 kN in the lane each "
        "year. With recorded or generated traffic, the default is what its own axles give.",
    )
    conversion: Conversion | None = Field(
        None,
        description="On the paper's basis: how the wear law's IRI becomes a road spectrum. The default is the paper's "
        'formula. "golden_car" makes the road on which a survey would read that IRI, and is used if '
        "there is a survey.",
    )

    @model_validator(mode="after")
    def _is_a_pavement(self) -> Self:
        self.build(0.0)
        return self

    @property
    def is_measured(self) -> bool:
        return isinstance(self._object, MeasuredWear) or self.surface is not None or self.wear is not None

    def build_measured(self) -> MeasuredWear:
        if isinstance(self._object, MeasuredWear):
            return self._object
        if self._object is not None:
            raise InputError("a wear law of your own is for the paper's basis", "Give a MeasuredWear", key="pavement")
        self.set_aside(*_OF_THE_PAPER, because="on the field basis the wear is that of measured roads")
        with under_key("pavement"):
            initial = self.initial_iri if "initial_iri" in self.model_fields_set else None
            return MeasuredWear(self.surface or "asphalt", self.wear, initial)

    @property
    def takes_the_traffics_axles(self) -> bool:
        return self._object is None and self.esals_per_year is None

    def build(self, site_esals: float | None) -> WearLaw:
        if self._object is not None:
            return self._object
        esals = site_esals if self.esals_per_year is None else self.esals_per_year
        if esals is None:
            remedy = (
                'Give pavement.surface = "asphalt" or "concrete", for the wear of real roads. The paper\'s law needs '
                "the lane's standard axles in a year; Deng, Wang and Cai take 12.42e6"
            )
            raise InputError("this key is missing, and so is pavement.surface", remedy, key="pavement.esals_per_year")
        return Pavement(
            self.initial_iri, self.environment, self.structural_number, esals, 0.0, self.conversion or "paper"
        )


class Survey(Schema):
    """One measurement of the pavement's roughness."""

    year: Years = Field(
        ge=0, description="The year of the survey. In the year of a renewal, it is taken as made after that."
    )
    iri: Iri = Field(gt=0, le=40, description="The measured International Roughness Index (IRI).")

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
    iri: Iri | None = Field(
        None,
        gt=0,
        le=40,
        description="Today's International Roughness Index (IRI), to which the pace of wear is fitted.",
    )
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
    """How the damage of a passage enters the reliability. `scatter` and `roughness` are for the paper's basis."""

    basis: Literal["paper", "field"] | None = Field(
        None,
        description="field: wear as measured, averaged scatter, continuous roughness and a fatigue threshold. paper: "
        "the model of Deng, Wang and Cai (2017). By default field if the pavement has a `surface` or a `wear`.",
    )
    scatter: ScatterModel = Field(
        "paper",
        description="paper: one passage's scatter is drawn once for the whole life. averaged: it averages out, and "
        "leaves the profile of each pavement and a model error on the stress.",
    )
    stress_error: Ratio = Field(
        JCSS_STRESS_ERROR,
        description="The coefficient of variation of the model error on the stress. The Joint Committee on Structural "
        "Safety (JCSS) gives 0.10 for a global analysis, and 0.20 for a stress concentration.",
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
        None,
        gt=0,
        description="The International Roughness Index (IRI) that no pavement may pass. On the field basis the "
        "default is 2.7.",
    )
    longest_interval: Years | None = Field(
        None, ge=1, le=LONGEST_LIFE, description="The age at which to repave in any case: pavements also crack and rut."
    )

    def build(self, existing: ExistingTable, in_classes: bool) -> Owner:
        limit = self.iri_limit
        if in_classes and limit and limit > (last := iri_of_level(DENG_CLASS_ENDS[-1])):
            self.set_aside("iri_limit", because=f"it is in m/km, and the very poor class ends first, at {last:.0f}")
            limit = None
        years = self.planned_renewals
        planned = years and [existing.since_opening(year, "owner.planned_renewals") for year in years]
        with under_key("owner"):
            return Owner(self.present_interval, planned, limit, self.longest_interval)


class JointTable(Schema):
    """The step up onto the deck, where each approach has settled. It needs the field basis and a simulation."""

    same_keys = Joint

    step: Step = Field(0.0, description="The step's height when the approach is new or has just been levelled.")
    settlement: Settlement = Field(
        0.0, description='How fast the step grows, as in "2 mm/year". It stops growing at 50 mm.'
    )
    levelled: bool = Field(True, description="Whether each renewal of the pavement restores the first step.")

    def build(self) -> Joint:
        if not self.settlement:
            self.set_aside("levelled", because="the joint does not settle")
        with under_key("joint"):
            return Joint(self.step, self.settlement, self.levelled)


class CostTable(Schema):
    """Costs in today's money, in any one currency. With this table, the cheapest safe schedule is sought."""

    same_keys = Costs

    discount_rate: Ratio = Field(le=0.3, description="The yearly discount rate, net of inflation.")
    renewal: Number = Field(gt=0, description="The cost of one renewal of the pavement.")
    closure: Amount = Field(
        0.0, description="The cost of the delays and detours of one renewal. It grows with the traffic."
    )
    road_users: Amount = Field(
        0.0,
        description="The cost to a year's traffic of each m/km of IRI above a new pavement's. It grows with the "
        "traffic.",
    )
    failure: Amount = Field(0.0, description="The cost of a fatigue failure.")
    currency: str = Field("", max_length=12, description="Shown after each sum of money.")
    source: str | None = Field(None, max_length=300, description="Where the costs come from, for the report.")

    def build(self) -> Costs:
        return Costs(**self.model_dump(exclude={"currency", "source"}))
