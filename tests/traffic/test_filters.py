"""Carneiro et al. (2021), section 3.2, on both sides of each limit; and classes and overloads."""

import numpy as np
import pytest

from vbi.traffic.filters import FILTERS, KEPT, FilterLimits, filter_names, screen
from vbi.traffic.groups import LegalLimits
from vbi.traffic.period import Period
from vbi.traffic.records import DAY, make_trucks, pattern_name


def truck(loads=(60, 100), spacings=(4.5,), length=8.0, speed=80, gross=None):
    weight = 1e3 * (gross or sum(loads))
    return make_trucks(np.multiply(loads, 1e3), spacings, length=length, speed=speed / 3.6, gross=weight)


def verdict(trucks):
    names = filter_names(["Carneiro"])
    place = screen(trucks, names, FilterLimits())[0]
    return None if place == KEPT else names[place]


NINE_AXLES = {"spacings": [3] * 8, "length": 30}
EDGES = {
    "light": (truck((31, 31)), truck((31, 31.1))),
    "light_axle": (truck((22, 100)), truck((22.1, 100))),
    "heavy_tandem": (truck((60, 160, 160.1), (4, 1.3)), truck((60, 160, 160), (4, 1.3))),
    "close_axles": (truck((60, 80, 80), (4.1, 0.92)), truck((60, 80, 80), (4.1, 0.93))),
    "long": (truck(length=36.1), truck(length=36)),
    "long_and_light": (truck((44.3, 60), length=15.5), truck((44.3, 60), length=15.4)),
    "heavy_axle": (truck((60, 180.1)), truck((60, 180))),
    "gross_mismatch": (truck(gross=144), truck(gross=175.9)),
    "length_mismatch": (truck(spacings=[8.1]), truck((60, 80, 80), (5.1, 1.3), length=6.4)),
    "short": (truck(length=4.9), truck(length=5)),
    "fast": (truck(speed=170.1), truck(speed=170)),
    "heavy_front_axle": (truck((100.1, 100)), truck((100, 100))),
    "heavy": (truck([100] + [175.1] * 8, **NINE_AXLES), truck([100] + [175] * 8, **NINE_AXLES)),
}


def test_the_preset_is_the_papers_thirteen_in_order():
    assert filter_names(["carneiro", "light"]) == tuple(EDGES) == tuple(FILTERS)


@pytest.mark.parametrize("name", EDGES)
def test_each_filter_has_the_papers_limit(name):
    assert [verdict(each) for each in EDGES[name]] == [name, None]


def test_what_was_not_recorded_fails_no_filter():
    assert verdict(make_trucks([60e3, 100e3], [4.5])) is None


def test_a_class_is_the_pattern_of_axle_groups():
    spacings = [[4.5, 0, 0, 0, 0], [3.5, 2.4, 6, 1.3, 1.3], [1.9, 4, 1.3, 0, 0], [3.7, 6.5, 2.5, 0, 0]]
    names = map(pattern_name, make_trucks(np.ones((4, 6)), spacings).category)
    assert list(names) == ["1+1", "1+2+3", "2+2", "1+1+1+1"]


def test_overloads_are_judged_by_group():
    limits = LegalLimits(gross=500e3, single=100e3, tandem=170e3, tridem=240e3)
    semitrailer = truck((60, 90, 85, 80, 80, 80), (3.5, 1.3, 6, 1.3, 1.3))
    assert limits.exceeded(semitrailer).tolist() == [[False, False, True, False]]
    assert limits.exceeded(truck((101, 100, 100, 100, 100), (5, 1.3, 1.3, 1.3))).tolist() == [[True, True, False, True]]


def test_days_without_a_record_do_not_dilute_the_daily_count():
    period, hours = Period(), np.arange(24 * 10)
    period.add(3600.0 * hours[(hours < 48) | (hours >= 120)] + 19_000 * DAY)
    assert (period.days, period.days_off) == pytest.approx((7, 3))


def test_times_to_the_hour_cover_the_whole_of_their_last_hour():
    period = Period()
    period.add(np.repeat(3600.0 * np.arange(24), 10))
    assert (period.days, period.resolution) == (pytest.approx(1), 3600)
