import math

import numpy as np
import pytest
from scipy import stats

from vbi.errors import InputError
from vbi.reliability import Gumbel, Joint, Lognormal, Normal, Weibull, form
from vbi.reliability.distributions import as_distribution

NEWER = pytest.mark.skipif(not hasattr(stats, "Normal"), reason="SciPy before 1.15 has only frozen distributions")


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (lambda: stats.norm(10, 3), Normal(10, 3)),
        (lambda: stats.lognorm(0.3, scale=5), Lognormal(math.log(5), 0.3)),
        (lambda: stats.lognorm(s=0.3, scale=5), Lognormal(math.log(5), 0.3)),
        (lambda: stats.gumbel_r(4, 2), Gumbel(4, 2)),
        (lambda: stats.weibull_min(2.5, scale=7), Weibull(7, 2.5)),
        pytest.param(lambda: stats.Normal(mu=10, sigma=3), Normal(10, 3), marks=NEWER),
        pytest.param(lambda: stats.exp(stats.Normal(mu=1, sigma=0.3)), Lognormal(1, 0.3), marks=NEWER),
    ],
)
def test_both_far_tails_and_a_correlation_agree_with_our_own_family(theirs, ours):
    converted, u = as_distribution(theirs(), "x"), np.linspace(-12, 12, 25)
    assert converted.from_normal(u) == pytest.approx(ours.from_normal(u), rel=1e-9)
    assert converted.to_normal(ours.from_normal(u)) == pytest.approx(u, abs=1e-8)
    assert converted.moments() == pytest.approx(ours.moments())
    betas = [
        form(lambda x: 60 - x[0] - x[1], Joint({"a": each, "b": Gumbel(4, 2)}, {("a", "b"): 0.5})).beta
        for each in (theirs(), ours)
    ]
    assert betas[0] == pytest.approx(betas[1], rel=1e-6)


def test_a_family_whose_quantiles_end_early_still_takes_its_correlation():
    class Exponential(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-x)

        def _ppf(self, p):
            return -np.log(1 - p)

    factors = [
        Joint({"a": each, "b": Normal(0, 1)}, {("a", "b"): 0.6}).factor for each in (Exponential(a=0)(), stats.expon())
    ]
    assert factors[0] == pytest.approx(factors[1], rel=1e-8)


@pytest.mark.parametrize(
    ("candidate", "words"),
    [
        (stats.poisson(3), "discrete"),
        (stats.norm, "not a distribution"),
        (stats.norm(0, -1), "not valid"),
        (stats.norm([0, 1], 1), "not valid"),
    ],
)
def test_what_is_no_single_continuous_variable_is_refused(candidate, words):
    with pytest.raises(InputError, match=words):
        Joint({"x": candidate})
