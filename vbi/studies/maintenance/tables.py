"""The tables that only a maintenance case has."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vbi.errors import InputError
from vbi.io.schema.base import InputFile, Iri, Number, Ratio, Schema, Years
from vbi.io.schema.tables import TableOptions
from vbi.renewal.girders import JCSS_STRESS_ERROR, Scatter
from vbi.renewal.service import CLASSES, SHORTEST_INTERVAL
from vbi.road.deterioration import Conversion, Pavement

LONGEST_LIFE = 300
LARGEST_COV = 10
LARGEST_EXPONENT = 25.0
FIRST_CALENDAR_YEAR = 1500

Amount = Annotated[Number, Field(ge=0)]
ByClass = Annotated[list[Amount], Field(min_length=CLASSES, max_length=CLASSES)]
Scatters = Annotated[list[Annotated[Amount, Field(le=LARGEST_COV)]], Field(min_length=CLASSES, max_length=CLASSES)]
YearList = Annotated[list[Annotated[Years, Field(ge=0)]], Field(max_length=1000)]


class PavementTable(Schema):
    """How the pavement wears: Eq. 8 of Deng, Wang and Cai (2017), whose values are the defaults."""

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
        Pavement(self.initial_iri, self.environment, self.structural_number, self.esals_per_year or 0.0)
        return self


class Target(Schema):
    """What the girders must hold, and for how long."""

    beta: Number = Field(3.5, gt=0, le=8, description="The target reliability index in fatigue.")
    life: Years = Field(75.0, description="The service life in years, counted from the bridge's opening.")

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if not 1 <= self.life <= LONGEST_LIFE:
            problem = f"a life of {self.life:g} years is outside the limit of 1 to {LONGEST_LIFE}"
            raise InputError(problem, "Give the years from the opening to the end of service", key="life")
        return self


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


class Survey(Schema):
    """One measurement of the pavement's roughness."""

    year: Years = Field(ge=0, description="When. In the year of a renewal, it is taken as made after that.")
    iri: Iri = Field(gt=0, le=40, description="The golden car's IRI, in m/km.")


class Existing(Schema):
    """A bridge in service. Years count from its opening; with `opened`, calendar years will do too."""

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

    def rising_years(self, years: list[float], key: str) -> tuple[float, ...]:
        counted = tuple(self.since_opening(year, key) for year in years)
        if any(later - earlier < SHORTEST_INTERVAL for earlier, later in pairwise((0.0, *counted))):
            problem = f"each renewal must follow the opening or the one before it by {SHORTEST_INTERVAL} years or more"
            raise InputError(problem, "List the years in order, each once", key=key)
        return counted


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
    roughness: Literal["steps", "continuous"] = Field(
        "steps", description="Whether the damage rises in the paper's five steps, or continuously with the roughness."
    )


class Owner(Schema):
    """The owner's own schedules, which are assessed beside the recommended one."""

    present_interval: Years | None = Field(
        None, ge=SHORTEST_INTERVAL, le=LONGEST_LIFE, description="The years between renewals in present practice."
    )
    planned_renewals: YearList | None = Field(None, description="A list of the years of future renewals.")
    iri_limit: Iri | None = Field(
        None, gt=0, description="The golden car's IRI, in m/km, that no pavement may pass. It caps the interval."
    )


class CostTable(Schema):
    """Costs in today's money, in any one currency. With this table, the cheapest safe schedule is sought."""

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
