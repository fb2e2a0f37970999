"""A measured profile: elevations at points along the road, joined by straight lines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_finite
from vbi.errors import InputError

STEEPEST_MEAN_SLOPE = 0.4


@dataclass(frozen=True, eq=False)
class Profile:
    """A measured road profile, with `x` and `elevation` in m.

    `x` increases, and `elevation` has one row for both tracks, or two for left and right. Past either end the road
    stays level. `gaps` are the stretches that were not measured, and `notes` say what was done to the survey.
    """

    x: Floats
    elevation: Floats
    name: str = "the profile"
    gaps: tuple[tuple[float, float], ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_finite(x=self.x, elevation=self.elevation)
        x, elevation = np.asarray(self.x, dtype=float), np.atleast_2d(np.asarray(self.elevation, dtype=float))
        if x.ndim != 1 or len(x) < 2 or not (np.diff(x) > 0).all():
            raise InputError("x must rise from point to point", "Give two points or more, in order", key="x")
        if elevation.shape not in ((1, len(x)), (2, len(x))):
            problem = f"There are {len(x)} points, and the elevations have the shape {elevation.shape}"
            raise InputError(problem, "Give one row for both tracks, or two for left and right", key="elevation")
        object.__setattr__(self, "x", x)
        object.__setattr__(self, "elevation", elevation)

    @cached_property
    def mean_slope(self) -> float:
        """The rises and falls of the rougher track, over its length."""
        return float(np.abs(np.diff(self.elevation)).sum(axis=1).max() / np.ptp(self.x))

    def check_slope(self) -> None:
        """Refuse elevations that no road has, as those in millimeters."""
        if self.mean_slope > STEEPEST_MEAN_SLOPE:
            raise InputError(f"The road's mean slope is {self.mean_slope:.0%}", "Give x and the elevations in m")

    @cached_property
    def spacing(self) -> float:
        """The usual distance between points."""
        return float(np.median(np.diff(self.x)))

    @property
    def measured_length(self) -> float:
        """The length without the gaps."""
        return float(self.x[-1] - self.x[0]) - sum(end - start for start, end in self.gaps)

    def height(self, x: Floats, track: int) -> Floats:
        """The elevation of the left (0) or right (1) track."""
        return np.interp(x, self.x, self.elevation[min(track, len(self.elevation) - 1)])

    def area(self, x: Floats, track: int) -> Floats:
        """The integral of the elevation from the first point to x."""
        row = min(track, len(self.elevation) - 1)
        before = np.clip(np.searchsorted(self.x, x, side="right") - 1, 0, len(self.x) - 1)
        return self._areas[row, before] + (x - self.x[before]) * (self.elevation[row, before] + self.height(x, row)) / 2

    @cached_property
    def _areas(self) -> Floats:
        strips = np.diff(self.x) * (self.elevation[:, 1:] + self.elevation[:, :-1]) / 2
        return np.pad(np.cumsum(strips, axis=1), ((0, 0), (1, 0)))
