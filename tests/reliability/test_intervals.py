import numpy as np
import pytest
from scipy import stats

from vbi.reliability.intervals import exceedance, first_reach, spread


def test_intervals_cover_the_truth_of_a_skewed_factor_about_95_times_in_100():
    law, generator = stats.gamma(4, scale=0.03), np.random.default_rng(0)
    truths = {"mean": law.mean(), "std": law.std(), "p95": law.ppf(0.95)}
    spreads = [spread(law.rvs((150, 2), random_state=generator), True) for _ in range(600)]
    for name, truth in truths.items():
        low, high = np.array([getattr(one, f"{name}_interval") for one in spreads]).T
        assert 0.92 <= np.mean((low <= truth) & (truth <= high)) <= 0.985, name


def test_the_difference_between_speeds_is_scatter_but_not_error():
    found = spread(np.tile([0.1, 0.3], (50, 1)), True)
    assert found.mean_interval == pytest.approx((0.2, 0.2))
    assert found.std == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize(("count", "bounded"), [(71, False), (72, True)])
def test_a_percentile_has_no_upper_bound_from_too_few_crossings(count, bounded):
    assert (spread(np.arange(count, dtype=float)[:, None], True).p95_interval[1] is not None) == bounded


def test_one_profile_gives_no_interval():
    assert spread(np.array([[0.2]]), True).mean_interval == (None, None)


@pytest.mark.parametrize("above", [0, 3, 40])
def test_a_share_has_the_exact_binomial_interval_of_scipy(above):
    share, interval = exceedance(np.arange(40.0)[:, None], 39.5 - above, True)
    assert (share, *interval) == pytest.approx((above / 40, *stats.binomtest(above, 40).proportion_ci()))


@pytest.mark.parametrize(("value", "x"), [(0.05, 0.0), (0.2, 1.0), (0.35, 7.0), (0.4, None)])
def test_the_first_reach_is_interpolated_and_never_extrapolated(value, x):
    assert first_reach(np.array([0.0, 2, 4, 8]), np.array([0.1, 0.3, 0.2, 0.4]), value) == pytest.approx(x)
