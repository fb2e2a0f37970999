"""The estimators, on made-up damage whose moments are known."""

import numpy as np
import pytest

from vbi.renewal.jackknife import Events, from_a_fleet, from_one_truck


def lognormal(rng, cov, size):
    spread = np.sqrt(np.log1p(cov**2))
    return rng.lognormal(-(spread**2) / 2, spread, size)


def test_one_truck_separates_the_profiles_scatter_from_the_speeds():
    damage = lognormal(np.random.default_rng(0), 0.3, (4000, 2)) * [1.0, 3.0]
    found = from_one_truck([damage] * 5, 3)
    assert (found.mean[0], found.cov[0]) == pytest.approx((damage.mean(), damage.std(ddof=1) / damage.mean()))
    assert found.profile_cov[0] == pytest.approx(0.3, rel=0.03)
    assert found.precision[0] == pytest.approx(1.96 * 0.3 * np.sqrt(10 / 4000) / 4, rel=0.3)


def test_the_confidence_interval_covers_the_true_mean_about_95_times_in_100():
    rng = np.random.default_rng(1)
    estimates = [from_one_truck(list(lognormal(rng, 0.8, (5, 20, 7))), 3) for _ in range(120)]
    covered = [np.abs(each.mean - 1) <= each.precision * each.mean for each in estimates]
    assert 0.92 < np.mean(covered) < 0.98


def test_a_fleet_separates_the_profiles_scatter_from_the_trucks():
    rng, profile = np.random.default_rng(2), np.arange(16_000) % 2000
    static = lognormal(rng, 1.0, len(profile))
    damage = 2 * static * lognormal(rng, 0.3, 2000)[profile] * lognormal(rng, 0.5, len(profile))
    events = Events(np.ones(len(profile), int), rng.uniform(1, 2, len(profile)), profile)
    found = from_a_fleet([damage] * 5, static, 1.0, events, 3)
    assert found.mean[0] == pytest.approx(2, rel=0.025)
    assert found.profile_cov[0] == pytest.approx(0.3, rel=0.1)
    assert found.cov[0] == pytest.approx(np.sqrt(2 * 1.09 * 1.25 - 1), rel=0.1)
