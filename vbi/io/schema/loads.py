"""Design loads: a load model as data, and its use in a case."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from vbi.codes.combinations import COMBINATIONS, CombinationName
from vbi.errors import InputError, under_key
from vbi.io.schema.base import AreaLoad, Length, LineLoad, Model, Name, Number, Schema
from vbi.io.schema.vehicle import AxleTable, BodyTable, Track, vehicle_from_tables
from vbi.structure.bridge import Bridge
from vbi.traffic.load_models import Direction, Lane, LaneRule, LoadModel, Train, by_lane
from vbi.traffic.surfaces import Method
from vbi.vehicles.vehicle import Vehicle

MAX_ALTERNATIVES = 50

Multiple = Annotated[Number, Field(ge=0, le=20)]
DistributionKey = Annotated[
    Method,
    Field(
        description="How a girder deck shares loads among its girders: by its finite elements (deck), Fauchart's or "
        "Courbon's method, the lever rule, or AASHTO's factors. A beam ignores it."
    ),
]


class VariableSpacing(Schema):
    """An axle spacing that takes whichever length is worst."""

    axle: int = Field(ge=2, description="The axle, from 1, whose distance from the one before it may grow.")
    longest: Length | None = Field(None, gt=0, description="The longest that spacing may be. Without it, any length.")


class DesignVehicle(Schema):
    """One of the vehicles of a load model. The worst one governs."""

    name: Name = Field(description="Its name in the report.")
    axles: list[AxleTable] = Field(description="From front to rear, each with x, load and optionally track.")
    variable_spacing: VariableSpacing | None = Field(None, description="One spacing that takes its worst length.")
    factor: Multiple = Field(1.0, description="Scales this vehicle and the lane loads that go with it.")
    piers_only: bool = Field(
        False, description="Use it only for hogging between the points of contraflexure, and for reactions at piers."
    )

    def build(self) -> tuple[Train, str]:
        train, warning = _train(self.name, vehicle_from_tables([], self.axles))
        train = replace(train, factor=self.factor, piers_only=self.piers_only)
        if spacing := self.variable_spacing:
            if spacing.axle > len(train.loads):
                remedy = f"Give 2 to {len(train.loads)}"
                raise InputError(f"There is no axle {spacing.axle}", remedy, key="variable_spacing.axle")
            shortest = train.offsets[spacing.axle - 1] - train.offsets[spacing.axle - 2]
            if (stretch := (spacing.longest or np.inf) - shortest) < 0:
                raise InputError(f"This spacing is already {shortest:g} m", "Give more", key="variable_spacing.longest")
            train = replace(train, stretch_at=spacing.axle - 1, stretch=stretch)
        return train, warning


class Footprint(Schema):
    """The area under a vehicle that is free of spread load."""

    length: Length = Field(gt=0, le=100, description="Along the road, centered on the axles.")
    width: Track = Field(gt=0, description="Across the road.")


class LoadModelTable(Model):
    """Vehicles, and the spread loads that go with them. Any vehicle model is a load model too."""

    takes = (LoadModel, Vehicle)

    axles: list[AxleTable] | None = Field(None, description="The axles of its one vehicle, from front to rear.")
    bodies: list[BodyTable] = Field(
        [], description="The bodies of a sprung vehicle, whose static axle loads are then used."
    )
    vehicles: list[DesignVehicle] | None = Field(
        None, min_length=1, description="Several vehicles in place of `axles`; the worst governs."
    )
    lanes: LaneRule = Field(
        "single", description="One vehicle on the bridge, or one in each lane as AASHTO or EN 1991-2 counts them."
    )
    axle_factors: list[Multiple] = Field(
        [1.0], min_length=1, description="The vehicle's multiple in lane 1, 2, ...; the last holds for further lanes."
    )
    lane_loads: list[Annotated[LineLoad, Field(ge=0)]] = Field(
        [], description="The spread load per length in lane 1, 2, ...; the last holds for further lanes."
    )
    loaded_width: Track = Field(3.0, gt=0, description="The width over which a lane load spreads.")
    pressure: AreaLoad = Field(0.0, ge=0, description="The spread load on the rest of the roadway.")
    footprint: Footprint | None = Field(None, description="The area under a single vehicle that has no `pressure`.")
    clearance: Track = Field(0.5, ge=0, description="The least distance from a wheel to its lane's edge or the curb.")
    relieving_axles: bool = Field(True, description="Whether axles that lessen the effect are counted.")
    dynamic_allowance: Literal["nbr-7188"] | Number = Field(
        0.0, description='The increment on the axle loads, or "nbr-7188" for CIV·CNF on every load.'
    )
    includes_impact: bool = Field(False, description="Whether its loads already hold their dynamic allowance.")
    fatigue: bool = Field(
        False,
        description="A fatigue model: its vehicle keeps to the line that gives the largest range, and takes AASHTO's "
        "one-lane factor over 1.2.",
    )
    combination: CombinationName | None = Field(None, description="The ultimate combination that goes with it.")

    def build(self) -> LoadModel:
        if isinstance(self._object, LoadModel):
            return self._object
        trains = self._trains()
        if not self.lane_loads:
            self.set_aside("loaded_width", because="the model has no lane loads")
        pressures = [load / self.loaded_width for load in self.lane_loads]
        return LoadModel(
            (self.title or "load").split(":")[0],
            tuple(train for train, _ in trains),
            lane_rule=self.lanes,
            lanes=tuple(Lane(*row) for row in by_lane(self.axle_factors, pressures or [None])),
            loaded_width=self.loaded_width,
            pressure=self.pressure,
            footprint=(self.footprint.length, self.footprint.width) if self.footprint else None,
            clearance=self.clearance,
            relieving_axles=self.relieving_axles,
            dynamic_allowance=self.dynamic_allowance,
            includes_impact=self.includes_impact,
            fatigue=self.fatigue,
            combination=COMBINATIONS[self.combination] if self.combination else None,
            title=self.title,
            source=self.source,
            notes=tuple(note for _, note in trains if note),
        )

    def _trains(self) -> list[tuple[Train, str]]:
        """Its vehicles, each with a warning or none."""
        self.at_most_one("axles", "vehicles")
        if self._object:
            return [_train("vehicle", self._object)]
        if self.vehicles is None:
            if self.axles is None:
                raise InputError("A load model needs `axles` or `vehicles`", 'Give them, or a name such as "hl-93"')
            return [_train("vehicle", vehicle_from_tables(self.bodies, self.axles))]
        if len(self.vehicles) > MAX_ALTERNATIVES:
            raise InputError(f"The limit is {MAX_ALTERNATIVES} vehicles", "Use the traffic study", key="vehicles")
        built = []
        for index, vehicle in enumerate(self.vehicles):
            with under_key(f"vehicles[{index}]"):
                built.append(vehicle.build())
        return built


class Adjustment(Schema):
    """The adjustment factors α of EN 1991-2. In a list, the last holds for further lanes."""

    axles: list[Multiple] = Field([1.0], min_length=1, description="αQ on the axles in lane 1, 2, ...")
    lanes: list[Multiple] = Field([1.0], min_length=1, description="αq on the spread load in lane 1, 2, ...")
    remaining: Multiple = Field(1.0, description="αqr on the spread load of the rest of the roadway.")


class DesignLoad(Schema):
    """A load model, as a case applies it."""

    name: Name | None = Field(None, description="Its name in the results. By default, the model's title up to a colon.")
    model: LoadModelTable = Field(description='A name such as "hl-93", "lm1" or "tb-450", a path, or a table.')
    factor: Multiple = Field(1.0, gt=0, description="Scales the whole load, as 1.1 for NBR 7188's 10% near ports.")
    dynamic_allowance: StrictBool | Number = Field(
        True, description="true for the model's own, false for none, or an increment, such as 0.2, in its place."
    )
    adjustment: Adjustment = Field(
        default_factory=Adjustment, description="Factors on single lanes, such as a national annex's."
    )
    direction: Direction = Field("both", description="The headings to try.")
    y: Length | None = Field(None, description="Hold one vehicle on this center line, in place of the worst lanes.")
    combination: CombinationName | Literal["none"] | None = Field(
        None, description="The ultimate combination with dead load. By default, the model's own."
    )

    def build(self, bridge: Bridge, combined: bool = False) -> LoadModel:
        """The load on this bridge. Only a study in which it is `combined` with dead load reads the combination."""
        with under_key("model"):
            model = self.model.build()
        own = {key: getattr(self, key) for key in ("name", "direction", "y") if key in self.model_fields_set}
        load = replace(model, **own, factor=self.factor * model.factor)
        if self.dynamic_allowance is not True:
            load = replace(load, dynamic_allowance=float(self.dynamic_allowance))
            if not model.amplifies_spread:
                self.model.set_aside("dynamic_allowance", because="the load's own `dynamic_allowance` takes its place")
        if not combined:
            self.model.set_aside("combination", because="this study does not combine the load with dead load")
        elif self.combination:
            load = replace(load, combination=None if self.combination == "none" else COMBINATIONS[self.combination])
            self.model.set_aside("combination", because="the load's own `combination` takes its place")
        if bridge.edges is None and model.lane_rule == "single":
            self.set_aside("y", because="a beam has no width, so one vehicle loads it alike at every y")
        return load.adjusted(self.adjustment.axles, self.adjustment.lanes, self.adjustment.remaining).on(bridge)


def _train(name: str, vehicle: Vehicle) -> tuple[Train, str]:
    """With a warning, or none."""
    train = Train.of(name, vehicle)
    warning = "The tracks of a design vehicle differ, so their mean by load stands for all its axles."
    return train, warning * (len(set(vehicle.tracks)) > 1)
