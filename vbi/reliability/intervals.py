"""Statistics with 95% confidence intervals. Samples are by profile (rows) and speed (columns)."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, betaincinv, stdtrit

from vbi.arrays import Floats

PERCENTILE = 0.95
_TAIL = 0.025

Interval = tuple[float | None, float | None]
"""A 95% confidence interval. An end is None where the crossings are too few to place it."""


@dataclass(frozen=True)
class Spread:
    """The mean, the standard deviation and the 95th percentile, each with its 95% confidence interval."""

    mean: float
    std: float
    p95: float
    mean_interval: Interval
    std_interval: Interval
    p95_interval: Interval

    def bounded(self, statistic: str) -> tuple[float, float | None, float | None]:
        """A statistic by its name, and the two ends of its interval."""
        return getattr(self, statistic), *getattr(self, f"{statistic}_interval")


def spread(samples: Floats, random: bool) -> Spread:
    """Every speed has the same weight. A road that is not `random` has one profile, and no sampling error."""
    mean = float(samples.mean())
    if not random:
        std, p95 = float(samples.std()), float(np.quantile(samples, PERCENTILE, method="inverted_cdf"))
        return Spread(mean, std, p95, (mean, mean), (std, std), (p95, p95))
    squares = (samples - mean) ** 2 * samples.size / max(samples.size - 1, 1)
    std, p95 = math.sqrt(squares.mean()), float(np.quantile(samples, PERCENTILE, method="median_unbiased"))
    return Spread(mean, std, p95, mean_interval(samples), _std_interval(squares), _percentile_interval(samples))


def mean_interval(samples: Floats) -> Interval:
    """Student's interval on the profiles' means, so that the difference between speeds does not count as error."""
    rows = samples.mean(axis=1)
    if len(rows) < 2:
        return None, None
    half = float(stdtrit(len(rows) - 1, 1 - _TAIL) * rows.std(ddof=1) / math.sqrt(len(rows)))
    return float(rows.mean()) - half, float(rows.mean()) + half


def exceedance(samples: Floats, value: float, random: bool) -> tuple[float, Interval]:
    """The share of crossings above a value, with Clopper and Pearson's interval."""
    above, count = int(np.count_nonzero(samples > value)), samples.size
    if not random:
        return above / count, (above / count, above / count)
    low = float(betaincinv(above, count - above + 1, _TAIL)) if above else 0.0
    high = float(betaincinv(above + 1, count - above, 1 - _TAIL)) if above < count else 1.0
    return above / count, (low, high)


def first_reach(x: Floats, y: Floats, value: float) -> float | None:
    """The first x at which the line through the points rises above a value, or None if it never does."""
    above = np.flatnonzero(y > value)
    if not len(above):
        return None
    pair = slice(max(above[0] - 1, 0), above[0] + 1)
    return float(np.interp(value, y[pair], x[pair]))


def _std_interval(squares: Floats) -> Interval:
    """The variance's own interval, taken on a logarithmic scale. It assumes no shape for the distribution."""
    variance, (_, high) = float(squares.mean()), mean_interval(squares)
    if high is None:
        return None, None
    ratio = math.exp((high / variance - 1) / 2) if variance else 1.0
    return math.sqrt(variance) / ratio, math.sqrt(variance) * ratio


def _percentile_interval(samples: Floats) -> Interval:
    """Between two order statistics, whatever the distribution. The upper end needs 72 crossings."""
    ordered = np.sort(samples, axis=None)
    ranks, at_most = range(len(ordered)), lambda rank: bdtr(rank, len(ordered), PERCENTILE)
    low, high = bisect_right(ranks, _TAIL, key=at_most) - 1, bisect_left(ranks, 1 - _TAIL, key=at_most)
    return float(ordered[low]) if low >= 0 else None, float(ordered[high]) if high < len(ordered) else None
