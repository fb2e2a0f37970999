"""A design load as data: vehicles, lanes and spread loads."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from vbi.checks import check_choice, check_finite, check_list, check_not_negative, check_plausible, check_positive
from vbi.codes.aashto_lrfd.distribution import design_lanes, multiple_presence
from vbi.codes.combinations import Combination
from vbi.codes.en_1991_2.lanes import notional_lanes
from vbi.codes.nbr_7188 import lane_coefficient, vertical_impact_coefficient
from vbi.errors import InputError, under_key
from vbi.structure.bridge import Bridge
from vbi.vehicles.vehicle import Vehicle

LaneRule = Literal["single", "aashto", "eurocode"]
Direction = Literal["both", "forward", "backward"]

MAX_LANE_KINDS, MAX_ROADWAY = 6, 100.0
_SMALL_FACTOR = 0.25


@dataclass(frozen=True)
class Train:
    """A design vehicle: axle loads in N, at offsets in m behind the front axle, on wheels `track` m apart.

    The spacing before the axle of index `stretch_at` may grow by up to `stretch`, in m.
    `factor` scales the lane loads that go with it too. With `piers_only` it acts only on hogging moments in the zone
    that a uniform load puts in hogging, and on the reactions of interior supports.
    """

    name: str
    loads: tuple[float, ...]
    offsets: tuple[float, ...]
    track: float = 0.0
    stretch_at: int = 0
    stretch: float = 0.0
    factor: float = 1.0
    piers_only: bool = False

    def __post_init__(self) -> None:
        check_not_negative(loads=self.loads, offsets=self.offsets, track=self.track, factor=self.factor)
        check_plausible("N", loads=self.loads)
        for name in ("loads", "offsets"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        if not 0 < len(self.loads) == len(self.offsets) or any(np.diff(self.offsets) < 0):
            raise InputError("These are not the places of its axles", "Give one for each, front to rear", key="offsets")
        if not self.stretch >= 0 or (self.stretch and self.stretch_at not in range(1, len(self.loads))):
            remedy = "Give a length of 0 or more, and the index of an axle behind the first as `stretch_at`"
            raise InputError("This is no variable spacing", remedy, key="stretch")

    @classmethod
    def of(cls, name: str, vehicle: Vehicle) -> "Train":
        """Its static axle loads. Tracks that differ give their mean, weighed by load."""
        tracks, loads = vehicle.tracks, vehicle.axle_loads
        track = tracks[0] if len(set(tracks)) == 1 else float(np.average(tracks, weights=loads))
        return cls(name, tuple(loads), tuple(vehicle.axle_x), track)

    @cached_property
    def symmetric(self) -> bool:
        """Whether it is the same from either end."""
        spacings = np.diff(self.offsets)
        return not self.stretch and self.loads == self.loads[::-1] and np.allclose(spacings, spacings[::-1], 0, 1e-12)


@dataclass(frozen=True)
class Lane:
    """One lane of a `LoadModel`.

    `axles` is the multiple of the train that stands in it. `pressure`, in Pa, replaces the roadway's there.
    """

    axles: float = 1.0
    pressure: float | None = None

    def __post_init__(self) -> None:
        check_not_negative(axles=self.axles, pressure=self.pressure)
        check_plausible("Pa", pressure=self.pressure)


@dataclass(frozen=True)
class LoadModel:
    """A design load, in N, m and Pa. The worst of `trains` stands in each loaded lane. Spread loads cover adverse
    areas only.

    `lanes` run from the heaviest, and the last stands for all further ones. `pressure` covers the rest of the roadway,
    but for a single vehicle's `footprint` (length, width). `clearance` keeps wheels from the edge of their lane.
    The two extremes of a `fatigue` model are a range, so its vehicle gives both on one line. With a `y`, one vehicle
    is held on that center line.

    `dynamic_allowance` is the increment on the axles, such as 0.33, or "nbr-7188" for CIV·CNF, which depends on the
    bridge. With `amplifies_spread` it acts on the spread loads too, as NBR 7188's always does. `includes_impact` marks
    loads that already hold theirs.
    """

    name: str
    trains: tuple[Train, ...]
    _: KW_ONLY
    lane_rule: LaneRule = "single"
    lanes: tuple[Lane, ...] = (Lane(),)
    loaded_width: float = 3.0
    pressure: float = 0.0
    footprint: tuple[float, float] | None = None
    clearance: float = 0.5
    relieving_axles: bool = True
    direction: Direction = "both"
    y: float | None = None
    factor: float = 1.0
    dynamic_allowance: float | Literal["nbr-7188"] = 0.0
    amplifies_spread: bool = False
    includes_impact: bool = False
    fatigue: bool = False
    combination: Combination | None = None
    title: str | None = None
    source: str | None = None
    notes: tuple[str, ...] = ()
    """What was assumed in making it."""
    code_factor: float | None = None
    """CIV·CNF on the bridge that it last met, which `on` fills in."""

    def __post_init__(self) -> None:
        check_list(Train, trains=self.trains)
        check_list(Lane, lanes=self.lanes)
        for name in ("trains", "lanes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        check_choice(get_args(LaneRule), lane_rule=self.lane_rule)
        check_choice(get_args(Direction), direction=self.direction)
        check_positive(loaded_width=self.loaded_width, footprint=self.footprint, factor=self.factor)
        check_not_negative(pressure=self.pressure, clearance=self.clearance)
        check_plausible("Pa", pressure=self.pressure)
        check_finite(y=self.y)
        if self.dynamic_allowance == "nbr-7188":
            object.__setattr__(self, "amplifies_spread", True)
        else:
            check_finite(dynamic_allowance=self.dynamic_allowance)
            if not 0 <= self.dynamic_allowance < 1:
                remedy = 'Give what is added to the static load: 0.33 or "33 %" for a factor of 1.33, and 0 for none'
                problem = f"{self.dynamic_allowance:g} is not a dynamic allowance"
                raise InputError(problem, remedy, key="dynamic_allowance")
        if not isinstance(self.combination, Combination | None):
            raise InputError("This is no Combination", "Take one from vbi.codes.COMBINATIONS", key="combination")
        if all(train.piers_only for train in self.trains):
            raise InputError("Every vehicle is for piers only", "Add one for the other effects", key="vehicles")
        if self.footprint and (self.lane_rule != "single" or self.lanes != (Lane(),)):
            problem = "A footprint goes with a single vehicle and `pressure` alone"
            raise InputError(problem, "Remove it", key="footprint")
        if len(self.lanes) > MAX_LANE_KINDS:
            raise InputError(f"The limit is {MAX_LANE_KINDS} lanes with values of their own", "The last one repeats")

    def on(self, bridge: Bridge) -> "LoadModel":
        """The load as it meets this bridge, on which its dynamic allowance may depend."""
        curbs = bridge.curbs or bridge.edges
        roadway = curbs[1] - curbs[0] if curbs else 0.0
        if roadway > MAX_ROADWAY:
            problem = f"The roadway is {roadway:g} m wide, over the limit of {MAX_ROADWAY:g} m"
            raise InputError(problem, "Check its unit")
        if self.dynamic_allowance != "nbr-7188":
            return self
        with under_key("dynamic_allowance"):
            factor = vertical_impact_coefficient(bridge.length / len(bridge.spans)) * lane_coefficient(roadway)
        return replace(self, code_factor=factor)

    def adjusted(
        self, axles: Sequence[float] = (1.0,), lanes: Sequence[float] = (1.0,), remaining: float = 1.0
    ) -> "LoadModel":
        """With the factors α of EN 1991-2: on the axles and the spread load of lane 1, 2, ..., and on the rest."""
        if self.footprint and list(axles) != [1.0]:
            raise InputError("This model has one vehicle", "Scale it with `factor`", key="adjustment.axles")
        if self.lanes[0].pressure is None and list(lanes) != [1.0]:
            raise InputError("This model has no lane loads", "Scale it with `factor`", key="adjustment.lanes")
        if not self.pressure and remaining != 1:
            raise InputError("This model loads nothing outside its lanes", "Remove it", key="adjustment.remaining")
        scaled = tuple(
            Lane(lane.axles * on_axles, lane.pressure and lane.pressure * on_spread)
            for lane, on_axles, on_spread in by_lane(self.lanes, axles, lanes)
        )
        return replace(self, lanes=scaled, pressure=self.pressure * remaining)

    @property
    def axle_allowance(self) -> float:
        """The dynamic factor on the axles."""
        if self.dynamic_allowance != "nbr-7188":
            return 1 + self.dynamic_allowance
        if self.code_factor is None:
            raise InputError(f"The allowance of {self.name} depends on the bridge", "Take it from `load.on(bridge)`")
        return self.code_factor

    @property
    def spread_allowance(self) -> float:
        return self.axle_allowance if self.amplifies_spread else 1.0

    @property
    def warnings(self) -> tuple[str, ...]:
        found = list(self.notes)
        if self.includes_impact and self.axle_allowance > 1:
            found.append(
                f"The loads of {self.name} already hold their dynamic allowance, so the factor of "
                f"{self.axle_allowance:.4g} counts it twice. Remove `dynamic_allowance`, unless you mean to add more, "
                "as near a joint."
            )
        if self.factor <= _SMALL_FACTOR:
            found.append(
                f"The factor leaves {self.factor:.0%} of {self.name}. To add that much, write {1 + self.factor:g}."
            )
        return tuple(found)

    @property
    def vehicle_width(self) -> float:
        """The room that one vehicle takes across the deck."""
        loaded = self.loaded_width if self.lanes[0].pressure else 0.0
        return max(max(train.track for train in self.trains) + 2 * self.clearance, loaded)

    @property
    def spreads(self) -> bool:
        """Whether it has any spread load."""
        return bool(self.pressure or any(lane.pressure for lane in self.lanes))

    def lane_layout(self, roadway: float) -> tuple[float, list[float]]:
        """The width of a lane, and the factor for each number of loaded lanes."""
        if self.lane_rule == "single":
            return min(self.vehicle_width, roadway), [1.0]
        if self.lane_rule == "eurocode":
            count, width = notional_lanes(roadway)
            return width, [1.0] * count
        count, width = design_lanes(roadway)
        return width, [multiple_presence(loaded) for loaded in range(1, count + 1)]


def by_lane(*lists: Sequence[Any]) -> list[tuple[Any, ...]]:
    """A row of values for each lane. The last of each list holds for the further lanes."""
    return [tuple(values[min(rank, len(values) - 1)] for values in lists) for rank in range(max(map(len, lists)))]
