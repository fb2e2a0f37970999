"""A vehicle: bodies and axles, or axle loads alone."""

from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from vbi.errors import InputError, under_key
from vbi.io.schema.base import Damper, Force, Frequency, Length, Mass, Model, Ratio, Schema, Stiffness, quantity
from vbi.vehicles.builder import build_vehicle, moving_forces
from vbi.vehicles.parts import SLIPS, Axle, Body, Bounce, Spring
from vbi.vehicles.vehicle import Vehicle

Position = Annotated[float, quantity("m", usual="mm", bare=(0, 300))]
Track = Annotated[float, quantity("m", usual="mm", bare=(0, 12))]
Inertia = Annotated[float, quantity("kg*m^2", usual="t*m^2", bare=(100, 1e12))]
AxleMass = Annotated[float, quantity("kg", usual="t", bare=(10, 1e6))]
Slip = Annotated[float, quantity("m", usual="mm", bare=(0, SLIPS[1]), possible=SLIPS)]
Friction = Annotated[float, quantity("N", usual="kN", bare=(100, 1e7), weight=True)]


class SpringTable(Schema):
    """A linear spring with a viscous damper beside it."""

    stiffness: Stiffness = Field(gt=0, description="The stiffness, for the whole axle.")
    damping: Damper = Field(0.0, ge=0, description="The viscous damper beside the spring, for the whole axle.")

    def build(self) -> Spring:
        return Spring(self.stiffness, self.damping)


class SuspensionTable(Schema):
    """A `stiffness` with its `damping`, or a `frequency` with its `damping_ratio`. Either may have friction."""

    stiffness: Stiffness | None = Field(None, gt=0, description="The stiffness, for the whole axle.")
    damping: Damper = Field(0.0, ge=0, description="The viscous damper beside the spring, for the whole axle.")
    frequency: Frequency | None = Field(
        None,
        gt=0,
        description="The frequency at which the axle's load bounces on spring and tire together, with any leaves "
        "locked.",
    )
    damping_ratio: Ratio | None = Field(
        None, description="The damping ratio of that bounce, with the tire's part. Without it there is no damper."
    )
    friction: Friction | None = Field(
        None, ge=0, description="The force at which the leaves of a steel spring slide, for the whole axle."
    )
    slip: Slip | None = Field(None, gt=0, description="The stroke over which the friction builds up: 1 to 2 mm.")

    def build(self) -> Spring | Bounce:
        self.at_most_one("stiffness", "frequency")
        if self.frequency is not None:
            if self.damping:
                raise InputError(
                    "a damper goes with a stiffness", "With a frequency, give damping_ratio", key="damping"
                )
            return Bounce(self.frequency, self.damping_ratio, self.friction, self.slip)
        if self.stiffness is None:
            remedy = 'Write stiffness = "1000 kN/m", or the bounce as frequency = "2.6 Hz"'
            raise InputError("this suspension has no spring", remedy, key="stiffness")
        if self.damping_ratio is not None:
            remedy = 'With a stiffness, give the damper, as in damping = "20 kN s/m"'
            raise InputError("a damping ratio goes with a frequency", remedy, key="damping_ratio")
        return Spring(self.stiffness, self.damping, self.friction, self.slip)


class BodyTable(Schema):
    """A rigid body that rides on the axles, such as a tractor or a trailer."""

    mass: Mass = Field(gt=0, description="The sprung mass, payload included.")
    x: Position = Field(description="The center of mass, back from the front axle.")
    pitch_inertia: Inertia | None = Field(
        None,
        gt=0,
        description="The mass moment of inertia in pitch, about the center of mass. A body needs it unless it "
        "balances on its axles.",
    )
    roll_inertia: Inertia | None = Field(
        None,
        gt=0,
        description="The mass moment of inertia in roll, about the center line. Without it, or without tracks, the "
        "body does not roll.",
    )
    hinge: Position | None = Field(
        None, description="The x at which the body is pinned to the one before it. The pin passes vertical force only."
    )

    def build(self) -> Body:
        return Body(self.mass, self.x, self.pitch_inertia, self.roll_inertia, self.hinge)


class AxleTable(Schema):
    """An axle, with its tires and its suspension."""

    x: Length = Field(ge=0, le=1000, description="The distance back from the front axle, which is listed first, at 0.")
    load: Force | None = Field(
        None,
        gt=0,
        description="The axle's load. Without bodies, it is a moving force. With them it is optional: the static load "
        "that preloaded springs set, given for every axle and in balance with the masses.",
    )
    track: Track | None = Field(
        None,
        gt=0,
        description="The distance between the wheels. With it the axle is two wheels, each with half the values.",
    )
    body: int | None = Field(None, ge=1, description="The body that it carries, from 1. With one body, that one.")
    tire: SpringTable | None = Field(None, description="The tires. Each axle of a vehicle with bodies needs them.")
    mass: AxleMass | None = Field(None, ge=0, description="The unsprung mass. An axle with a suspension needs it.")
    suspension: SuspensionTable | None = Field(
        None, description="The spring between the axle and its body. Without it the axle is fixed to the body."
    )


class VehicleModel(Model):
    """A sprung vehicle, or a set of moving forces."""

    takes = (Vehicle,)

    bodies: list[BodyTable] = Field([], description="Rigid bodies, from front to rear. None for moving forces.")
    axles: list[AxleTable] = Field(description="From front to rear.")

    def build(self) -> Vehicle:
        return self._object or vehicle_from_tables(self.bodies, self.axles)


def vehicle_from_tables(bodies: list[BodyTable], axles: list[AxleTable]) -> Vehicle:
    if bodies:
        parts, masses = [], []
        for index, axle in enumerate(axles):
            with under_key(f"axles[{index}]"):
                parts.append(_sprung_axle(axle, len(bodies)))
        for index, body in enumerate(bodies):
            with under_key(f"bodies[{index}]"):
                masses.append(body.build())
        return build_vehicle(masses, parts)
    for index, axle in enumerate(axles):
        sprung = [name for name in ("body", "tire", "mass", "suspension") if getattr(axle, name) is not None]
        if sprung:
            raise InputError(
                f"This axle has a {sprung[0]}, but the vehicle has no bodies",
                "Add `bodies`, or give each axle only x and load, as a moving force",
                key=f"axles[{index}].{sprung[0]}",
            )
        if axle.load is None:
            raise InputError("A moving force needs a load", 'Write load = "100 kN"', key=f"axles[{index}].load")
    return moving_forces([a.x for a in axles], [a.load or 0.0 for a in axles], [a.track for a in axles])


def vehicle_table(vehicle: Vehicle) -> dict[str, Any]:
    """A sprung vehicle as the table that builds it again, in SI."""

    def table(part: Body | Axle) -> dict[str, Any]:
        return asdict(part, dict_factory=lambda items: {key: value for key, value in items if value is not None})

    return {"bodies": [table(body) for body in vehicle.bodies], "axles": [table(axle) for axle in vehicle.axles]}


def _sprung_axle(axle: AxleTable, bodies: int) -> Axle:
    if axle.tire is None:
        raise InputError("This axle has no tire", 'Write tire = { stiffness = "1750 kN/m" }', key="tire")
    if axle.body is None and bodies > 1:
        raise InputError("This axle does not say which body it carries", f"Give 1 to {bodies}", key="body")
    with under_key("suspension"):
        suspension = axle.suspension.build() if axle.suspension else None
    return Axle(axle.x, axle.body or 1, axle.tire.build(), axle.track, axle.mass or 0.0, suspension, axle.load)
