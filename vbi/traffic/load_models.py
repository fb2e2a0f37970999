"""A design load as data: vehicles, lanes and spread loads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from vbi.codes.aashto_lrfd.distribution import design_lanes, multiple_presence
from vbi.codes.en_1991_2.lanes import notional_lanes

LaneRule = Literal["single", "aashto", "eurocode"]
Direction = Literal["both", "forward", "backward"]


@dataclass(frozen=True)
class Train:
    """Axle loads at offsets behind the front one. The spacing before axle `stretch_at` may grow by up to `stretch`.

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

    @cached_property
    def symmetric(self) -> bool:
        """Whether it is the same from either end."""
        spacings = np.diff(self.offsets)
        return not self.stretch and self.loads == self.loads[::-1] and np.allclose(spacings, spacings[::-1], 0, 1e-12)


@dataclass(frozen=True)
class Lane:
    """The multiple of the train that stands in a lane, and the pressure there in place of the roadway's."""

    axles: float = 1.0
    pressure: float | None = None


@dataclass(frozen=True)
class LoadModel:
    """The worst of `trains` stands in each loaded lane. Spread loads cover adverse areas only.

    `lanes` run from the heaviest, and the last stands for all further ones. `pressure` covers the rest of the roadway,
    but for a single vehicle's `footprint` (length, width). `clearance` keeps wheels from the edge of their lane.
    The two extremes of a `fatigue` model are a range, so its vehicle gives both on one line.
    """

    name: str
    trains: tuple[Train, ...]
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
    axle_allowance: float = 1.0
    spread_allowance: float = 1.0
    fatigue: bool = False
    warnings: tuple[str, ...] = ()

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
