"""A traffic mix: truck classes with their shares, and how they arrive."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vbi.errors import InputError
from vbi.io.schema.base import NOT_NEGATIVE, POSITIVE, Force, Length, Model, Name, Number, Ratio, Schema, Speed, Time
from vbi.io.schema.variables import RandomVariable
from vbi.traffic.generation import Mix, TruckClass
from vbi.traffic.records import BACKWARD, FORWARD, MOST_AXLES
from vbi.traffic.sources import HEAVIEST_AXLE, LONGEST_SPACING, MOST_LANES

DailyCount = Annotated[Number, Field(ge=1e-3, le=1e6)]


class LaneName(Schema):
    """A lane, as the records name it."""

    lane: int = Field(1, ge=1, le=MOST_LANES, description="Its number within its direction, from 1.")
    direction: Literal["forward", "backward"] = Field("forward", description="Forward is toward +x.")

    @property
    def key(self) -> int:
        return self.lane * (FORWARD if self.direction == "forward" else BACKWARD)


class LaneShare(LaneName):
    """A lane of generated traffic."""

    share: Number = Field(gt=0, description="Its share of the trucks. The lanes' shares are scaled to add up to one.")


class ClassTable(Schema):
    """One class of vehicles. Those up to 3.5 t come on top of the daily count of trucks."""

    name: Name = Field(description="Its name in the results.")
    share: Number = Field(ge=0, description="Its share of the vehicles. The shares are scaled to add up to one.")
    loads: list[Annotated[Force, Field(gt=0, le=HEAVIEST_AXLE)]] = Field(
        min_length=1,
        max_length=MOST_AXLES,
        description="The axle loads, from the front. With `weight`, only their proportions count.",
    )
    spacings: list[Annotated[Length, Field(gt=0, le=LONGEST_SPACING)]] = Field(
        description="The distance from each axle to the next."
    )
    weight: RandomVariable[Force] | None = Field(None, description="The gross weight. Without it, the sum of `loads`.")
    load_cov: Ratio = Field(0.0, description="The lognormal scatter of each axle's part of the weight.")
    spacing_cov: Ratio = Field(0.0, description="The lognormal scatter of each spacing.")
    overhang: Length = Field(3.0, ge=0, le=20, description="The truck's length less its wheelbase.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self.build(self.share)
        return self

    def build(self, share: float) -> TruckClass:
        weight = self.weight.build() if self.weight else None
        scatter = self.load_cov, self.spacing_cov
        return TruckClass(self.name, share, tuple(self.loads), tuple(self.spacings), weight, *scatter, self.overhang)


class MixModel(Model):
    """Truck classes, lanes, speeds and headways, from which traffic is generated."""

    takes = (Mix,)

    classes: list[ClassTable] = Field(min_length=1, max_length=200, description="The classes of trucks.")
    shares: list[Annotated[Number, NOT_NEGATIVE]] | None = Field(
        None, description="One share for each class, in place of the classes' own."
    )
    adtt: DailyCount | None = Field(None, description="Trucks a day in all lanes together, unless the case gives it.")
    lanes: list[LaneShare] = Field(
        default_factory=list, description="The lanes and their shares. By default all trucks use forward lane 1."
    )
    speed: RandomVariable[Speed] | None = Field(None, description="The trucks' speeds. By default all go at 80 km/h.")
    gap: Time = Field(1.0, ge=0, description="The least time from a truck's tail to the next one's front in its lane.")
    hourly: list[Annotated[Number, POSITIVE]] | None = Field(
        None, min_length=24, max_length=24, description="The relative flow in each hour from midnight. Even by default."
    )
    includes_impact: bool = Field(False, description="Whether the loads already hold a dynamic allowance.")
    assumed: list[str] = Field(default_factory=list, description="What is assumed and not from the source, in words.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.shares is not None and len(self.shares) != len(self.classes):
            problem = f"there are {len(self.classes)} classes and {len(self.shares)} shares"
            raise InputError(problem, "Give one for each class", key="shares")
        self.build()
        return self

    def build(self) -> Mix:
        return self._object or Mix(
            classes=tuple(map(ClassTable.build, self.classes, self.shares or [kind.share for kind in self.classes])),
            speed=self.speed.build() if self.speed else Mix.speed,
            lanes=tuple((lane.key, lane.share) for lane in self.lanes) or Mix.lanes,
            gap=self.gap,
            hourly=tuple(self.hourly or Mix.hourly),
            adtt=self.adtt,
            includes_impact=self.includes_impact,
            assumed=tuple(self.assumed),
            title=self.title,
            source=self.source,
        )
