"""The [solver] table, and the keys of [ensemble] that every study of many crossings shares."""

from typing import Annotated

from pydantic import Field

from vbi.dynamics.settings import Method, Settings
from vbi.io.schema.base import POSITIVE, Length, Schema, Speed, Time, one_or_many

Speeds = Annotated[list[Annotated[Speed, POSITIVE]], one_or_many(Speed), Field(min_length=1)]


class SolverTable(Schema):
    """How crossings are solved. What is left out is chosen automatically, and the summary gives the value used."""

    same_keys = Settings

    modes: int | None = Field(
        None,
        ge=1,
        description="How many of the bridge's modes to keep. By default, all up to well above the frequency at which "
        "the axles hop.",
    )
    time_step: Time | None = Field(
        None,
        gt=0,
        description="The time step. By default it follows from the highest frequency, the road and the speed.",
    )
    tail: Time | None = Field(
        None,
        ge=0,
        description="The free vibration kept after the last axle has left. By default, until it has died down.",
    )
    lift_off: bool = Field(True, description="Whether a wheel may leave the road. If false, a tire can pull.")
    method: Method | None = Field(
        None,
        description='How time is stepped. By default "rk4", the papers\' method, for a single crossing, and the faster '
        '"leapfrog" for many.',
    )

    def build(self) -> Settings:
        return Settings(self.modes, self.time_step, self.tail, self.lift_off, self.method)


class EnsembleTable(Schema):
    """One vehicle, crossing many times."""

    speeds: Speeds = Field(description="The vehicle's speeds, which are taken as equally likely.")
    profiles: int | None = Field(
        None, ge=1, description="How many random profiles are driven, for each speed and road."
    )
    y: Length = Field(0.0, description="The vehicle's center line, from the deck's.")
    approach: Length | None = Field(
        None,
        ge=0,
        description="The road driven before the bridge. By default 100 m, or more if the vehicle's bounce needs it "
        "to become steady.",
    )
