import numpy as np
import pytest

from tests.renewal.sites import COV, MEAN, bridge_1
from vbi.renewal.accrual import Exposure
from vbi.road.spectrum import CLASS_LEVELS, DENG_CLASS_ENDS, DENG_CLASSES


def by_the_hour(girders, schedule, year):
    """The damage of each pavement in each class, summed over small steps."""
    service, steps = girders.service, 400_000
    years = (np.arange(steps) + 0.5) * year / steps
    pavement = np.searchsorted(schedule, years) - 1
    level = service.pavement.level(years - schedule[pavement], schedule[pavement] - service.age)
    rank = np.minimum(np.searchsorted(DENG_CLASS_ENDS, level), 4)
    grown = 1 + service.pavement.growth
    first_year = np.mean(grown ** np.linspace(0, 1, 1001))
    trucks = service.trucks_per_year * grown ** (years - service.age) / first_year * year / steps
    each = (
        girders.spots[0].damage.at_level(np.minimum(level, DENG_CLASS_ENDS[-1])) if girders.continuous else MEAN[rank]
    )
    damage = np.zeros((len(schedule), 5))
    np.add.at(damage, (pavement, rank), trucks * each)
    return damage


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("growth", [0.0, 0.02])
def test_accrued_damage_equals_a_sum_over_small_steps(growth, continuous):
    girders = bridge_1(growth, 20.0, (9.0, 16.0), continuous=continuous)
    service, years = girders.service, np.array([5.0, 16.0, 41.3, 75.0])
    schedules = [service.every(9.5), service.in_years([28, 39, 45, 55, 66])]
    exposure, damage = Exposure(service, schedules, [years, years], continuous), [girders.spots[0].damage]
    expected = [by_the_hour(girders, schedule, year) for schedule in schedules for year in years]
    np.testing.assert_allclose(exposure.by_class(damage).moments()[0], [d.sum(axis=0) for d in expected], rtol=3e-3)
    for mean, cov, each in zip(*exposure.by_pavement(damage).moments(), expected, strict=True):
        np.testing.assert_allclose((mean * cov)[mean > 0], each[each.any(axis=1)] @ COV, rtol=3e-3)


def test_continuous_damage_passes_through_each_class_and_rises():
    damage = bridge_1().spots[0].damage
    assert damage.at_level(np.array([CLASS_LEVELS[name] for name in DENG_CLASSES])) == pytest.approx(MEAN)
    assert np.all(np.diff(damage.at_level(np.geomspace(5e-6, DENG_CLASS_ENDS[-1], 200))) > 0)


def test_growing_trucks_add_up_year_by_year_from_the_coming_one():
    service = bridge_1(0.04, age=20.0).service
    expected = sum(service.trucks_per_year * 1.04**year for year in range(-20, 55))
    assert service.trucks_between(np.array(0.0), np.array(75.0)) == pytest.approx(expected)


def test_schedules():
    service = bridge_1(age=20.0, renewals=(9.0,)).service
    assert service.every(25).tolist() == [0, 9, 34, 59, 84]
    assert service.every(8)[:4].tolist() == [0, 9, 20, 28]  # already 11 years old, so renewed today
    assert service.to_come(service.every(22)).tolist() == [31, 53]  # none in the last year of the life
    assert service.in_years([30, 70]).tolist() == [0, 9, 30, 70, 110]
    assert service.years_by_class(service.every(8)).sum() == pytest.approx(55)


def test_under_growth_a_trigger_renews_at_one_level_and_ever_sooner():
    service = bridge_1(0.03).service
    (schedule,) = service.at_levels([DENG_CLASS_ENDS[2]])
    assert service.level(schedule[:-1], schedule[1:]) == pytest.approx(DENG_CLASS_ENDS[2])
    assert np.all(np.diff(schedule, 2) < 0)
    assert schedule[-2] < 75 <= schedule[-1]
