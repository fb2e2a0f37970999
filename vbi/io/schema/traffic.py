"""The `[traffic]` table: recorded or generated vehicles, and how they load the bridge."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from vbi.analysis.sites import Site
from vbi.errors import InputError
from vbi.io.schema.base import Force, InputFile, Length, Ratio, Schema, Speed, one_or_many, quantity
from vbi.io.schema.mix import DailyCount, LaneName, MixModel
from vbi.io.schema.tables import TableOptions
from vbi.io.wim.columns import ColumnMap
from vbi.io.wim.source import Format, RecordFile
from vbi.traffic.events import Arrangement
from vbi.traffic.filters import FILTERS, FilterLimits
from vbi.traffic.generation import refuse_repeats
from vbi.traffic.groups import LegalLimits
from vbi.traffic.intake import Intake, Traffic

ON_A_BEAM = "a beam stands for the whole deck, and every vehicle loads it in full"

_AS_TEXT = BeforeValidator(lambda value: str(value) if type(value) is int else value, json_schema_input_type=str | int)
Heading = Annotated[str, _AS_TEXT]
Days = Annotated[float, quantity("day")]


class ColumnsTable(Schema):
    """Which column of a plain table holds what. Name a column by its heading, or by its number if it has none."""

    time: Heading | None = Field(
        None, description="Date and time, or a number with a unit; with `date`, the time of day."
    )
    date: Heading | None = Field(None, description="The date, where it has a column of its own.")
    year: Heading | None = Field(None, description="The year, where it has a column of its own.")
    month: Heading | None = Field(None, description="The month, where it has a column of its own.")
    day: Heading | None = Field(None, description="The day, where it has a column of its own.")
    hour: Heading | None = Field(None, description="The hour, where it has a column of its own.")
    minute: Heading | None = Field(None, description="The minute, where it has a column of its own.")
    second: Heading | None = Field(None, description="The second, where it has a column of its own.")
    millisecond: Heading | None = Field(None, description="The millisecond, where it has a column of its own.")
    lane: Heading | None = Field(None, description="The lane within its direction.")
    direction: Heading | None = Field(None, description="The direction.")
    speed: Heading | None = Field(None, description="The speed.")
    gross: Heading | None = Field(None, description="The gross weight, which only the filters use.")
    length: Heading | None = Field(None, description="The vehicle's length, which only the filters use.")
    axles: Heading | None = Field(None, description="The number of axles.")
    loads: Heading | list[Heading] | None = Field(
        None, description='The axle loads: a list of columns, or a pattern such as "W{}" for W1, W2, ...'
    )
    spacings: Heading | list[Heading] | None = Field(
        None, description='The axle spacings: a list of columns, or a pattern such as "S{}".'
    )
    forward: Heading | None = Field(None, description="What the direction column says for forward.")
    backward: Heading | None = Field(None, description="What it says for backward.")
    first_lane: Literal[0, 1] = Field(1, description="The station's number for the slow lane, which becomes lane 1.")

    def build(self) -> ColumnMap:
        return ColumnMap(**self.model_dump())


class LanePlace(LaneName):
    """Where a lane lies on the deck."""

    y: Length = Field(description="Its center line.")


class LimitsTable(Schema):
    """The filters' limits. The defaults are those of Carneiro et al. (2021)."""

    min_gross: Force = Field(FilterLimits.min_gross, ge=0, description="`light` drops a gross weight up to this.")
    min_axle: Force = Field(FilterLimits.min_axle, ge=0, description="`light_axle` drops an axle load up to this.")
    max_tandem: Force = Field(FilterLimits.max_tandem, gt=0, description="`heavy_tandem` drops a heavier tandem.")
    min_spacing: Length = Field(FilterLimits.min_spacing, ge=0, description="`close_axles` drops a spacing up to this.")
    max_length: Length = Field(FilterLimits.max_length, gt=0, description="`long` drops a longer vehicle.")
    long_length: Length = Field(
        FilterLimits.long_length,
        gt=0,
        description="`long_and_light` drops a longer vehicle, if it weighs no more than `long_min_gross`.",
    )
    long_min_gross: Force = Field(
        FilterLimits.long_min_gross,
        ge=0,
        description="The gross weight up to which `long_and_light` drops a long vehicle.",
    )
    max_axle: Force = Field(FilterLimits.max_axle, gt=0, description="`heavy_axle` drops a heavier axle.")
    gross_tolerance: Ratio = Field(
        FilterLimits.gross_tolerance, gt=0, description="`gross_mismatch` drops a gross this far from the axles' sum."
    )
    min_length: Length = Field(FilterLimits.min_length, ge=0, description="`short` drops a shorter vehicle.")
    max_speed: Speed = Field(FilterLimits.max_speed, gt=0, description="`fast` drops a faster vehicle.")
    max_front_axle: Force = Field(
        FilterLimits.max_front_axle, gt=0, description="`heavy_front_axle` drops a heavier first axle."
    )
    max_gross: Force = Field(FilterLimits.max_gross, gt=0, description="`heavy` drops a heavier vehicle.")

    def build(self) -> FilterLimits:
        return FilterLimits(**self.model_dump())


class LegalTable(Schema):
    """The loads above which a vehicle counts as overloaded. The defaults are Brazil's."""

    gross: Force = Field(LegalLimits.gross, gt=0, description="The whole vehicle.")
    single: Force = Field(LegalLimits.single, gt=0, description="A single axle.")
    tandem: Force = Field(LegalLimits.tandem, gt=0, description="Two axles up to 2.4 m apart.")
    tridem: Force = Field(LegalLimits.tridem, gt=0, description="Three such axles; a longer group in proportion.")

    def build(self) -> LegalLimits:
        return LegalLimits(**self.model_dump())


def _code_or_factor(value: Any) -> Any:
    quoted = isinstance(value, str) and value.strip()[:1].isdigit()
    if quoted or (isinstance(value, int | float) and not 1 <= value <= 3):
        raise InputError(f"{value!r} is no dynamic factor", "Give the factor as a number from 1 to 3: 1.15 adds 15%")
    return value.strip().lower() if isinstance(value, str) else value


class TrafficTable(TableOptions):
    """The site's traffic: a `file` of weigh-in-motion records, or a `mix` to generate it from."""

    file: Annotated[list[InputFile], one_or_many(Path), Field(min_length=1)] | None = Field(
        None, description="One file of records or several, in any order. They may be gzipped."
    )
    format: Format | None = Field(None, description="The files' format. By default each file's is recognized.")
    columns: ColumnsTable = Field(
        default_factory=ColumnsTable, description="A plain table's columns, where they have other names."
    )
    station: Annotated[list[Heading], one_or_many(Heading)] = Field(
        default_factory=list, description="The station to read, in a file that holds several; or those of one road."
    )
    unreadable: Literal["stop", "skip"] = Field(
        "stop", description="What a record that cannot be read does: stop the run, or be counted, listed and skipped."
    )
    mix: MixModel | None = Field(None, description="A mix to generate traffic from, in place of `file`.")
    trucks: int | None = Field(None, ge=1, description="How many trucks to generate, in place of `days`.")
    days: Days | None = Field(None, gt=0, description="How many days of traffic to generate: 7 by default.")
    duration: Days | None = Field(
        None,
        gt=0,
        description="The days of traffic that the records stand for, if their time stamps would give a wrong count.",
    )
    filters: Annotated[list[str], one_or_many(str)] = Field(
        default_factory=list,
        description='Filters that drop implausible records: "carneiro" for all thirteen of Carneiro et al. (2021), or '
        "a list of some of them.",
    )
    limits: LimitsTable = Field(default_factory=LimitsTable, description="The filters' limits.")
    legal: LegalTable = Field(default_factory=LegalTable, description="The legal limits, for counting overloads.")
    arrangement: Arrangement | None = Field(
        None,
        description="alone: each vehicle by itself, forward. side-by-side: alone, but for vehicles abreast. stream: "
        "all at their times, speeds and directions, which is the default where the records allow it.",
    )
    lanes: list[LanePlace] = Field(
        default_factory=list, description="Where each lane lies on a deck. By default, 3.5 m lanes from each curb."
    )
    y: Length | None = Field(None, description="One center line for every vehicle, in place of `lanes`.")
    track: Length = Field(Traffic.track, ge=0, le=5, description="The distance between an axle's wheels.")
    adtt: DailyCount | None = Field(
        None,
        description="The average daily truck traffic (ADTT), in all lanes together. By default, the records' own "
        "count or the mix's.",
    )
    growth: Annotated[float, quantity("", bare=(0, 0.2))] = Field(
        0.0, ge=-0.5, le=0.5, description="The yearly growth in the number of trucks, compounded."
    )
    impact: Annotated[float | str, BeforeValidator(_code_or_factor)] | None = Field(
        None, description='A dynamic factor on every vehicle: a number, a code such as "nbr_7188", or "carneiro".'
    )
    speed: Speed | None = Field(None, ge=0.1, description="One speed for every vehicle, in place of its own.")
    dynamic: bool = Field(False, description="Send each record across as a sprung vehicle, on the case's road.")
    write_records: bool = Field(False, description="Write the vehicles that the filters kept to records.csv.")
    write_removed: bool = Field(False, description="Write those that a filter removed to removed.csv.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self.at_most_one("file", "mix")
        self.at_most_one("trucks", "days")
        if self.file is None and self.mix is None:
            raise InputError("there is no traffic", 'Give a `file` of records, or a `mix` such as "flm4-long-distance"')
        if self.limits.model_fields_set and not self.filters:
            raise InputError("no filter is chosen to use these", 'Add filters = "carneiro"', key="limits")
        refuse_repeats([str(path.resolve()) for path in self.file or ()], "file", "file")
        refuse_repeats([lane.key for lane in self.lanes], "lanes", "lane")
        return self

    def build(self) -> Traffic:
        keys = ["adtt", "growth", "filters", "arrangement", "y", "track", "speed", "impact"]
        keys += ["days", "trucks"] if self.mix else ["duration"]
        files = [
            RecordFile(
                path, self.format, self.table_format(path), self.columns.build(), tuple(self.station), bool(self.speed)
            )
            for path in self.file or ()
        ]
        return Traffic(
            self.mix.build() if self.mix else files,
            limits=self.limits.build(),
            legal=self.legal.build(),
            lanes={lane.key: lane.y for lane in self.lanes},
            skip_unreadable=bool(files) and self.unreadable == "skip",
            keep_removed=self.write_removed,
            **{key: getattr(self, key) for key in keys},
        )

    def refuse_dynamic(self) -> None:
        if self.dynamic:
            remedy = 'Remove it, or use the study "traffic"'
            raise InputError("this study takes static effects", remedy, key="traffic.dynamic")

    def set_aside_idle(self, site: Site | Intake) -> None:
        """Without a bridge there is no site, and the intake alone tells."""
        intake = site.intake if isinstance(site, Site) else site
        if self.mix:
            self.set_aside("duration", because="generated traffic takes `traffic.days`")
            if self.adtt:
                self.mix.set_aside("adtt", because="`traffic.adtt` takes its place")
        else:
            self.set_aside("days", "trucks", because="every record is read, and no traffic is generated")
            if not intake.formats.keys() & {"table", "SiWIM"}:
                options = "columns", "separator", "decimal", "date_order", "sheet", "units", "ignore"
                self.set_aside(*options, because="the records' format fixes their columns and units")
        idle = set(LimitsTable.model_fields).difference(*(FILTERS[name].limits for name in intake.filters))
        self.limits.set_aside(*idle, because="none of the chosen filters has such a limit")
        if not intake.filters:
            self.set_aside("write_removed", because="no filter is chosen")
        if not isinstance(site, Site):
            crossing = "arrangement", "speed", "lanes", "y", "track"
            self.set_aside(*crossing, because="gross weights do not depend on how trucks cross")
        elif site.bridge.edges is None:
            self.set_aside("lanes", *([] if site.sprung else ["y", "track"]), because=ON_A_BEAM)
