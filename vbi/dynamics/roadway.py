"""Roads laid out for the kernel, as cubic B-spline coefficients: a fixed part for all lanes, and a random one each."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats, Ints, aligned_zeros
from vbi.dynamics.lanes import LANES
from vbi.dynamics.trips import Event
from vbi.road.surface import Road
from vbi.road.synthesis import Grid, random_tracks, track_grid

_FIXED_SPACING, _FINEST_SPACING = 5e-3, 1e-3
_POINTS_PER_BUMP = 40


@dataclass(frozen=True, eq=False)
class Roadway:
    """A road, the seed of its random part, and its fixed part (points, left and right) over the stretch in use."""

    road: Road
    seed: int
    fixed: Floats
    grid: Grid | None

    @classmethod
    def under(cls, events: Iterable[Event], road: Road, seed: int) -> "Roadway":
        """Refuses a measured profile that does not cover each vehicle until it has left the bridge."""
        if road.profile is None and not road.bumps:
            return cls(road, seed, np.zeros((0, 2)), None)
        ends = np.array([event.stretch(index) for event in events for index in range(len(event.trips))])
        low, high = float(ends.min()), float(ends.max())
        road.require_cover(low, high)
        shortest = min((max(bump.length, road.contact_length) for bump in road.bumps), default=math.inf)
        spacing = min(_FIXED_SPACING, max(shortest / _POINTS_PER_BUMP, _FINEST_SPACING))
        first = math.floor(low / spacing) - 2
        grid = Grid(first, math.floor(high / spacing) + 4 - first, spacing)
        x = (first + np.arange(-1, grid.points + 1, dtype=np.float64)) * spacing
        elevation = np.stack([road.fixed(x, track)[0] for track in (0, 1)], axis=1)
        # Taking off a sixth of the second difference undoes the spline's smoothing, to fourth order.
        return cls(road, seed, elevation[1:-1] - np.diff(elevation, 2, axis=0) / 6, grid)

    def fixed_origins(self, tracks: Ints) -> Ints:
        """For each wheel, the place of the first coefficient of the cell at x = 0."""
        return tracks - 2 * (self.grid.first + 1) if self.grid else tracks


@dataclass(frozen=True, eq=False)
class RandomRoads:
    """Stretches of random road end to end, with the left and the right track in turn.

    Lanes that share their wheels read one row at a time. Other lanes are each at their own x, so there each lane's
    road is kept in one piece, in an array of one column.
    """

    points: Floats
    density: float  # points a meter; 0 for smooth roads, which are four points of zeros
    origins: Ints  # (stretches, lanes in use): where the left track's first coefficient of the cell at x = 0 lies

    @classmethod
    def draw(cls, roadway: Roadway, stretches: Floats, profiles: Ints, levels: Floats, shared: bool) -> "RandomRoads":
        """`stretches` is (stretches, 2). `profiles` is like `origins`, and negative where a lane needs no road."""
        origins, width = np.zeros(profiles.shape, np.int64), LANES if shared else 1
        if not levels.any():
            return cls(aligned_zeros(8, width), 0.0, origins)
        grids = [track_grid(roadway.road, low, high) for low, high in stretches.tolist()]
        sizes = [
            2 * grid.points * (1 if shared else int((row >= 0).sum()))
            for grid, row in zip(grids, profiles, strict=True)
        ]
        points, begin = aligned_zeros(sum(sizes), width), 0
        for index, (grid, size) in enumerate(zip(grids, sizes, strict=True)):
            lanes, (low, high) = np.flatnonzero(profiles[index] >= 0), stretches[index].tolist()
            part, drawn = points[begin : begin + size], (roadway.road, roadway.seed, profiles[index, lanes], low, high)
            origins[index, lanes] = begin - 2 * (grid.first + 1)
            if shared and len(lanes) == LANES:
                random_tracks(*drawn, levels, out=part)
            elif shared:
                part[:, : len(lanes)] = random_tracks(*drawn, levels).coefficients.reshape(size, -1)
            else:
                rows = random_tracks(*drawn, levels[lanes]).coefficients.reshape(-1, len(lanes))
                part.reshape(len(lanes), -1)[:] = rows.T
                origins[index, lanes] += len(rows) * np.arange(len(lanes))
            begin += size
        return cls(points, 1 / grids[0].spacing, origins)


def spline_values(rows: Floats, origins: Ints, density: float, x: Floats) -> Floats:
    """The elevations (wheels, lanes) at x (wheels, events), for wheels whose rows begin at `origins`.

    Either there is one event, or the rows have one column.
    """
    cell, t = np.divmod(x * density, 1.0)
    u = 1 - t
    weights = np.array([u * u * u, (3 * t - 6) * t**2 + 4, (3 * u - 6) * u**2 + 4, t * t * t]) / 6
    near = rows[origins + 2 * (cell.astype(np.int64) + np.arange(4)[:, None, None])]
    return (weights[..., None] * near).sum(axis=0).reshape(len(x), -1)
