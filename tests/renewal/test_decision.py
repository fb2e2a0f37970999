from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from tests.renewal.sites import bridge_1
from vbi.renewal.costs import Costs, LifeCycleCost, present_values
from vbi.renewal.decision import IntervalScan
from vbi.road.iri import iri_of_level, level_for_iri
from vbi.road.spectrum import DENG_CLASS_ENDS

COSTS = Costs(0.03, renewal=2e5, closure=5e4, road_users=1e4, failure=1e7)
SITES = {"new": {}, "growing": {"growth": 0.01}, "existing": {"age": 20.0, "renewals": (8.0, 17.0), "continuous": True}}


def cheapest_interval(girders, prices, target, **limit):
    return LifeCycleCost(girders, prices, target, **limit).interval


def cheapest_trigger(girders, prices, target, **limit):
    return LifeCycleCost(girders, prices, target, **limit).trigger


@pytest.mark.parametrize("site", SITES)
def test_every_shorter_interval_is_safe_and_the_next_longer_is_not(site):
    scan = IntervalScan(bridge_1(**SITES[site], scale=1.5))
    found = scan.longest_safe(3.5)
    assert found.limit == "fatigue"
    assert scan.beta_at(np.linspace(1, found.years, 700)).min() >= 3.5 > scan.beta_at([found.years + 1e-4])[0]


def test_fatigue_that_never_governs_and_fatigue_that_always_does():
    light, heavy = (IntervalScan(bridge_1(scale=scale)).longest_safe(3.5) for scale in (0.01, 100))
    assert (light.limit, light.years) == ("pavement", pytest.approx(12.596, abs=1e-3))
    assert not heavy.safe
    assert heavy.best_years == pytest.approx(6.63, abs=0.15)  # the end of the very good class


def test_present_values_by_hand():
    girders = bridge_1()
    service = girders.service
    (parts,) = present_values(girders, COSTS, [service.every(12.0)])
    renewals = sum(1.03 ** -(12 * k) for k in range(1, 7))
    years = (np.arange(75_000) + 0.5) / 1000
    excess = service.pavement.golden_car_iri(years % 12) - service.pavement.golden_car_iri(0)
    ends = np.arange(0, 75.01, 0.25)
    failed = ndtr(-girders.beta([service.every(12.0)], [ends]))
    assert parts[[0, 1, 4]] == pytest.approx([2e5 * renewals, 5e4 * renewals, -2e5 * 0.75 * 1.03**-75])
    assert parts[2] == pytest.approx(1e4 * np.sum(excess * 1.03**-years) / 1000, rel=1e-4)
    assert parts[3] == pytest.approx(1e7 * np.diff(failed) @ 1.03 ** -(ends[1:] - 0.125), rel=0.08)


@pytest.mark.parametrize("site", SITES)
def test_the_optimizer_matches_a_brute_force_search(site):
    girders = bridge_1(**SITES[site])
    service = girders.service
    searches = [
        (cheapest_interval, [service.every(interval) for interval in np.arange(3, 13, 0.02)]),
        (cheapest_trigger, service.at_levels(level_for_iri(1.0) * np.geomspace(1.4, 39, 500) ** 2)),
    ]
    for search, schedules in searches:
        safe = (girders.beta(schedules) >= 3.5) & (service.roughest(schedules) <= DENG_CLASS_ENDS[-1])
        least = present_values(girders, COSTS, schedules).sum(axis=1)[safe].min()
        found = search(girders, COSTS, 3.5)
        assert 0.995 * least <= found.cost <= (1 + 1e-5) * least
        assert girders.beta([found.schedule])[0] >= 3.5


def test_dearer_road_users_move_the_optimum_earlier_and_inside_the_safe_range():
    girders = bridge_1()
    years = [cheapest_interval(girders, replace(COSTS, road_users=cost), 3.5).setting for cost in (0, 1e4, 1e5)]
    assert years[0] == pytest.approx(IntervalScan(girders).longest_safe(3.5).years, abs=0.01)
    assert years[0] - 1 > years[1] > years[2] + 1 > 3


@pytest.mark.parametrize("search", [cheapest_interval, cheapest_trigger])
def test_the_iri_limit_holds_and_an_impossible_one_gives_no_choice(search):
    girders = bridge_1(0.01)
    found = search(girders, replace(COSTS, road_users=0), 3.5, iri_limit=3.0)
    assert 2.5 < iri_of_level(girders.service.roughest([found.schedule])) <= 3.0 + 1e-6
    assert search(girders, COSTS, 3.5, iri_limit=0.5) is None
    assert search(bridge_1(scale=100), COSTS, 3.5) is None
