"""Whether a distribution fits data: three tests, and the coordinates of a probability plot."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from vbi.arrays import Floats
from vbi.checks import check_between, check_count
from vbi.errors import InputError
from vbi.reliability.distributions import Distribution
from vbi.reliability.fitting import checked_sample


@dataclass(frozen=True)
class FitTest:
    """A test of a fit, with its `p_value`. The fit has `passed` unless the `statistic` exceeds the `threshold`."""

    statistic: float
    threshold: float
    p_value: float

    @property
    def passed(self) -> bool:
        return self.statistic <= self.threshold


def chi_square(
    data: ArrayLike,
    distribution: Distribution,
    bins: int = 10,
    significance: float = 0.01,
    *,
    fitted: int = 2,
    freedom: int | None = None,
) -> FitTest:
    """Pearson's test on equally likely bins, with bins − 1 − `fitted` degrees of freedom unless `freedom` is given.

    Deng, Wang and Cai (2017) take ten bins and ten degrees of freedom, for a threshold of 23.21; the usual count of
    seven gives 18.48.
    """
    values = checked_sample(data)
    _check_significance(significance)
    check_count(2, bins=bins)
    check_count(0, fitted=fitted, freedom=freedom)
    freedom = bins - 1 - fitted if freedom is None else freedom
    if freedom < 1:
        raise InputError(f"{bins} bins leave the chi-square test no degree of freedom", "Use more bins", key="bins")
    edges = distribution.quantile(np.arange(1, bins) / bins)
    observed, expected = np.bincount(np.searchsorted(edges, values), minlength=bins), values.size / bins
    statistic = float(((observed - expected) ** 2).sum() / expected)
    return FitTest(statistic, float(special.chdtri(freedom, significance)), float(special.chdtrc(freedom, statistic)))


def kolmogorov_smirnov(data: ArrayLike, distribution: Distribution, significance: float = 0.01) -> FitTest:
    """The largest gap between the distribution functions, with Stephens's (1970) correction for a small sample.

    The threshold is for a distribution chosen beforehand, and is lenient toward one fitted to the same data.
    """
    _check_significance(significance)
    below = distribution.cdf(np.sort(checked_sample(data)))
    steps = np.arange(below.size + 1) / below.size
    statistic = float(max((steps[1:] - below).max(), (below - steps[:-1]).max()))
    size = math.sqrt(below.size) + 0.12 + 0.11 / math.sqrt(below.size)
    return FitTest(statistic, float(special.kolmogi(significance)) / size, float(special.kolmogorov(size * statistic)))


def anderson_darling(data: ArrayLike, distribution: Distribution, significance: float = 0.01) -> FitTest:
    """The Anderson-Darling test of a fit, whose statistic A² weighs the tails.

    Its threshold is lenient toward a distribution that was fitted to the same data.
    """
    from scipy.optimize import brentq

    _check_significance(significance)
    # A value on or beyond the distribution's bound counts as very unlikely, so that the statistic stays finite.
    u = np.clip(distribution.to_normal(np.sort(checked_sample(data))), -8, 8)
    odd = 2 * np.arange(u.size) + 1
    statistic = float(-u.size - (odd * (special.log_ndtr(u) + special.log_ndtr(-u[::-1]))).mean())
    threshold = brentq(lambda value: _anderson_darling_tail(value) - significance, 0.01, 50)
    return FitTest(statistic, threshold, _anderson_darling_tail(statistic))


def _check_significance(significance: float) -> None:
    check_between(1e-15, 0.5, "as the chance of rejecting a true fit: 5% is 0.05", significance=significance)


def _anderson_darling_tail(statistic: float) -> float:
    """P(A² > statistic) in a large sample, by the short formula of Marsaglia and Marsaglia (2004)."""
    if statistic < 2:
        series = np.polyval([0.00168691, -0.011672, 0.0347962, -0.0649821, 0.247105, 2.00012], statistic)
        return float(1 - math.exp(-1.2337141 / statistic) / math.sqrt(statistic) * series)
    exponent = np.polyval([-0.0003146, 0.008056, -0.082433, 0.43424, -2.30695, 1.0776], statistic)
    return -math.expm1(-math.exp(exponent))


def normal_scores(count: int) -> Floats:
    """Where `count` sorted values stand on normal probability paper: Φ⁻¹(i/(count + 1))."""
    return special.ndtri(np.arange(1, count + 1) / (count + 1))


def probability_plot(data: ArrayLike, distribution: Distribution) -> tuple[Floats, Floats]:
    """The sorted data, and the distribution's quantiles at the same positions. A good fit makes them equal."""
    values = np.sort(checked_sample(data))
    return values, distribution.from_normal(normal_scores(values.size))


def fit_tests(data: Floats, distribution: Distribution, fitted: int) -> dict[str, FitTest | None]:
    """The three tests at the 5% level, of a law with `fitted` parameters. Chi-square needs five values in each bin."""
    bins = min(10, data.size // 5)
    return {
        "chi_square": chi_square(data, distribution, bins, 0.05, fitted=fitted) if bins > fitted + 1 else None,
        "kolmogorov_smirnov": kolmogorov_smirnov(data, distribution, 0.05),
        "anderson_darling": anderson_darling(data, distribution, 0.05),
    }
