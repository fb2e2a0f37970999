"""How recorded trucks become sprung vehicles, and how many of them are solved."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, field_validator

from vbi.analysis.fleets import Fleet
from vbi.errors import InputError
from vbi.io.schema.base import Damper, Frequency, Length, Ratio, Schema, Stiffness
from vbi.io.schema.vehicle import AxleMass, Slip, Track
from vbi.traffic.sprung import FleetSettings, Suspensions

_TRIAL_SAMPLE = 200

Value = TypeVar("Value")
Range = tuple[Value, Value]


def _range(name: str, description: str) -> Any:
    return Field(getattr(Suspensions, name), description=description)


class FleetTable(Schema):
    """Each range is [lowest, highest], for a whole axle, and is drawn uniformly, once for each truck."""

    sample: Annotated[int, Field(ge=10)] | Literal["all"] | None = Field(
        None,
        description='How many events to solve besides the heaviest, or "all". An event is one truck, or several on the '
        "bridge together. By default 10,000 in a traffic study, and 2,000 on each road in a maintenance study. "
        "If there are more, they are sampled by strata.",
    )
    heaviest: int | None = Field(
        None,
        ge=1,
        description="How many of the heaviest events, for each output and sign, are always solved. By default 100, "
        "or three times the events that exceed the characteristic effect, up to a quarter of the sample.",
    )
    exceedance: Ratio = Field(
        FleetSettings.exceedance, gt=0, description="The share of events that exceed a characteristic effect."
    )
    write: list[Annotated[int, Field(ge=1)]] = Field(
        [], description="Records to write out as vehicle models, each by its place in the traffic, from 1."
    )
    approach: Length | None = Field(
        None, ge=0, description="How far before the bridge each truck starts. By default, 100 m or more."
    )
    air_share: Ratio = Field(Suspensions.air_share, description="The share of trucks on air springs, not steel ones.")
    steer_mass: Range[AxleMass] = _range("steer_mass", "The unsprung mass of a steer axle.")
    steer_stiffness: Range[Stiffness] = _range(
        "steer_stiffness", "The stiffness of a steer axle's spring, which is steel on every truck."
    )
    steer_damping: Range[Damper] = _range("steer_damping", "The damper of a steer axle.")
    steer_tire_stiffness: Range[Stiffness] = _range("steer_tire_stiffness", "The stiffness of a steer axle's tires.")
    axle_mass: Range[AxleMass] = _range("axle_mass", "The unsprung mass of any other axle.")
    steel_stiffness: Range[Stiffness] = _range("steel_stiffness", "The stiffness of any other axle's steel spring.")
    steel_damping: Range[Damper] = _range("steel_damping", "The viscous damper that stands for the leaves' friction.")
    air_frequency: Range[Frequency] = _range(
        "air_frequency", "The frequency at which the load bounces on an air spring, with the tires taken as rigid."
    )
    air_damping: Range[Damper] = _range("air_damping", "The damper beside an air spring.")
    tire_stiffness: Range[Stiffness] = _range(
        "tire_stiffness", "The stiffness of the tires of any axle that does not steer."
    )
    tire_damping: Range[Damper] = _range("tire_damping", "The damping of the tires of every axle.")
    pitch_radius: Range[Ratio] = _range(
        "pitch_radius", "A body's radius of gyration in pitch, over its supported length."
    )
    roll_radius: Range[Track] = _range("roll_radius", "A body's radius of gyration in roll.")
    friction: bool | None = Field(
        None,
        description="Whether the leaves of steel springs rub, as real ones do: they then lock on a fair road. By "
        "default they do on a maintenance study's field basis, and otherwise not.",
    )
    leaf_friction: Range[Ratio] = _range("leaf_friction", "With `friction`: its force, over the load on the spring.")
    leaf_slip: Range[Slip] = _range("leaf_slip", "With `friction`: the stroke over which it builds up.")
    leaf_damping: Range[Damper] = _range("leaf_damping", "With `friction`: the damper, in place of `steel_damping`.")

    @field_validator("sample", mode="before")
    @classmethod
    def _count_or_all(cls, sample: object) -> object:
        if isinstance(sample, str) and sample != "all":
            raise InputError(f"{sample!r} is not a number of events", 'Give a whole number, or "all"')
        return sample

    def build(self, friction: bool = False) -> FleetSettings:
        """`friction` holds unless the table says otherwise."""
        ranges = self.model_dump()
        ranges["friction"] = friction if self.friction is None else self.friction
        chosen = {key: ranges.pop(key) for key in ("sample", "heaviest", "exceedance", "write", "approach")}
        return FleetSettings(**chosen, suspensions=Suspensions(**ranges))

    def for_trial(self, heaviest: int) -> Self:
        """With few events, which are enough to rank places that all feel the same ones."""
        sample = min(self.sample, _TRIAL_SAMPLE) if isinstance(self.sample, int) else _TRIAL_SAMPLE
        fewer = {"sample": sample, "write": []}
        return self.model_copy(update=fewer | {"heaviest": min(self.heaviest or heaviest, heaviest)}, deep=True)

    def set_aside_idle(self, fleet: Fleet) -> None:
        if not fleet.sampled:
            self.set_aside("heaviest", because="every event is solved")
        if self.air_share == 0:
            self.set_aside("air_frequency", "air_damping", because="no truck is on air springs")
        if self.air_share == 1:
            self.set_aside("steel_stiffness", "steel_damping", "leaf_damping", because="every truck is on air springs")
        if fleet.settings.suspensions.friction:
            self.set_aside("steel_damping", because="with friction, leaf_damping takes its place")
        else:
            self.set_aside("leaf_friction", "leaf_slip", "leaf_damping", because="fleet.friction is off")
