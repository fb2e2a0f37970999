"""From days of traffic to the largest truck or load effect of decades, in two ways.

Nowak (1999) draws the upper tail as a straight line on normal probability paper, and reads it at Z = −Φ⁻¹(1/N) for N
trucks. Extreme-value theory fits a GEV to the maxima of blocks of time. Both assume that the traffic stays as it was
recorded, and that nothing, such as a legal limit or a special permit, changes the tail beyond the record.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from vbi.arrays import Floats
from vbi.checks import check_finite, check_not_negative
from vbi.errors import InputError
from vbi.reliability.extremes import GEV
from vbi.reliability.fitting import checked_sample, gev_by_l_moments, l_moments

FEWEST_RECORDS = 50
FEWEST_BLOCKS = 10
FEWEST_IN_TAIL = 10
_REPLICATES = 1000


def score_for(count: ArrayLike) -> Floats:
    """The standard normal score that one in `count` exceeds."""
    return -special.ndtri(1 / np.asarray(count, dtype=float))


@dataclass(frozen=True)
class TailLine:
    """The line x = mean + std·Z on normal probability paper: the normal variable that has this upper tail.

    `mean` and `std` are in the unit of x, which is N for a gross weight.
    """

    mean: float
    std: float

    def __post_init__(self) -> None:
        check_finite(mean=self.mean)
        check_not_negative(std=self.std)

    @classmethod
    def from_equation(cls, slope: float, offset: float) -> "TailLine":
        """From Z = slope·x − offset (Oliveira, 2023, Table 3.6)."""
        return cls(offset / slope, 1 / slope)

    def largest_of(self, count: ArrayLike) -> Floats:
        """The value that one in `count` exceeds, which Nowak takes as the mean of their maximum."""
        return self.mean + self.std * score_for(count)


def fit_tail(values: Floats, share: float) -> TailLine:
    """The least-squares line through the largest `share` of the values, each at its position i/(n + 1)."""
    tail = _upper_tail(values, share)
    std, rise = np.polyfit(score_for((values.size + 1) / np.arange(1, tail.size + 1)), tail - tail[-1], 1)
    return TailLine(float(tail[-1] + rise), max(float(std), 0.0))


def largest_if_exponential(values: Floats, share: float, count: ArrayLike) -> Floats:
    """The value that one in `count` exceeds, if the same tail falls off exponentially, with its own mean excess."""
    tail = _upper_tail(values, share)
    return tail[-1] + (tail[:-1] - tail[-1]).mean() * np.log(np.asarray(count) * tail.size / (values.size + 1))


def falling_order(values: Floats) -> Floats:
    """The values of a tail, from the largest. Too few are refused."""
    if len(values) < FEWEST_RECORDS:
        raise InputError(f"A tail cannot be drawn through {len(values)} values", f"Give {FEWEST_RECORDS} or more")
    return np.sort(values)[::-1]


def _upper_tail(values: Floats, share: float) -> Floats:
    return falling_order(values)[: max(FEWEST_IN_TAIL, round(share * values.size))]


def largest_of_all(lines: Sequence[TailLine], counts: Sequence[float]) -> float:
    """The value that one truck exceeds, among `counts` trucks of each line's class."""
    means, stds = np.array([(line.mean, max(line.std, 1e-12 * abs(line.mean), 1e-30)) for line in lines]).T
    low, high = (means - 40 * stds).min(), (means + 40 * stds).max()
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if special.ndtr((means - middle) / stds) @ np.asarray(counts) > 1 else (low, middle)
    return float(high)


@dataclass(frozen=True)
class ReturnLevels:
    """The values exceeded once in each number of blocks, with their confidence interval."""

    distribution: GEV
    values: Floats
    low: Floats
    high: Floats


def return_levels(maxima: Floats, blocks: ArrayLike, confidence: float = 0.95, seed: int = 0) -> ReturnLevels:
    """Fit a GEV to block maxima by L-moments, and read it where one exceedance is expected in `blocks` blocks.

    The interval is fiducial: each of many random samples of the same size is given the one GEV under which it would
    show the observed L-moments. That carries the doubt about the shape, which rules a long extrapolation.
    """
    ordered = np.sort(checked_sample(maxima))
    rate = 1 / np.asarray(blocks, dtype=float)
    best = gev_by_l_moments(ordered)
    mean, spread, skew = l_moments(ordered)
    # −ln F of sorted samples. A GEV's value there is location − scale·boxcox(−ln F, −shape).
    draws = -np.sort(-np.random.default_rng(seed).standard_exponential((_REPLICATES, min(ordered.size, 4000))), axis=1)
    logs = np.log(draws)
    low, high = np.full(_REPLICATES, -3.0), np.full(_REPLICATES, 1.1)
    for _ in range(14):
        shape = (low + high) / 2
        unit_mean, unit_spread, unit_skew = l_moments(np.expm1(-shape[:, None] * logs) / shape[:, None])
        low, high = np.where(unit_skew < skew, shape, low), np.where(unit_skew < skew, high, shape)
    levels = mean + spread / unit_spread * (-special.boxcox(rate[..., None], -shape) - unit_mean)
    bounds = np.quantile(levels, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1)
    return ReturnLevels(best, best.location - best.scale * special.boxcox(rate, -best.shape), *bounds)
