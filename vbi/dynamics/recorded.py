"""A site's records as a `Roster`: a few hundred bytes a truck, from which a worker builds its sprung vehicle."""

from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.dynamics.lineup import Lineup, members
from vbi.dynamics.trips import MAX_VEHICLES, Trip
from vbi.traffic.sprung import SprungRecords

SLOWEST = 0.1
"""In m/s. A slower record would take the solver too many steps, and is static anyway."""


@dataclass(frozen=True, eq=False)
class RecordedTrips:
    """The arrays are as in `Lineup`."""

    first: Ints
    speed: Floats
    start: Floats
    y: Floats
    direction: Ints
    profile: Ints
    records: SprungRecords

    def __len__(self) -> int:
        return len(self.first) - 1

    def take(self, events: Ints) -> "RecordedTrips":
        first, rows = members(self.first, events)
        motion = self.speed[rows], self.start[rows], self.y[rows], self.direction[rows]
        return RecordedTrips(first, *motion, self.profile[rows], self.records.take(rows))

    def lineup(self) -> Lineup:
        motion = self.speed, self.start, self.y, self.direction
        return Lineup(self.first, *motion, self.profile, np.arange(len(self.speed)), self.records.stacks())

    def trips(self, event: int) -> list[Trip]:
        rows = range(*self.first[event : event + 2])
        columns = self.speed, self.start, self.y, self.direction, self.profile
        motions = zip(*(column[rows].tolist() for column in columns), strict=True)
        return [Trip(self.records.vehicle(row), *motion) for row, motion in zip(rows, motions, strict=True)]

    def refusals(self) -> dict[int, str]:
        """By row and in order, why a record cannot cross."""
        company = np.diff(self.first)
        crowded, still = np.repeat(company > MAX_VEHICLES, company), ~(self.speed >= SLOWEST)
        reasons = dict.fromkeys(np.flatnonzero(still).tolist(), f"It has no speed of {SLOWEST:g} m/s or more")
        reasons |= dict.fromkeys(
            np.flatnonzero(crowded).tolist(), f"Its event has more vehicles than the limit of {MAX_VEHICLES}"
        )
        rest = np.flatnonzero(~(crowded | still))
        reasons |= {int(rest[row]): reason for row, reason in self.records.take(rest).refusals().items()}
        return dict(sorted(reasons.items()))
