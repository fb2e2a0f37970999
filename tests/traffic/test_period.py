"""Against streams of a known daily count, from which known stretches are cut."""

import numpy as np
import pytest

from vbi.traffic.period import HOUR, Period
from vbi.traffic.records import DAY

MIDNIGHT = 19_000 * DAY


def covered(hours):
    period = Period()
    for part in np.array_split(np.random.default_rng(0).permutation(MIDNIGHT + HOUR * hours), 3):
        period.add(part)
    return period


def stream(days, per_day, opening=(0, 24), seed=0):
    """Arrivals in hours, at random within the opening hours."""
    generator, count = np.random.default_rng(seed), days * per_day
    return np.sort(24 * generator.integers(days, size=count) + generator.uniform(*opening, count))


@pytest.mark.parametrize(
    ("days", "opening", "off"),
    [
        (7, (0, 24), (36, 84)),  # noon to noon, with one empty date
        (7, (0, 24), (30, 66)),  # no date is empty
        (1, (0, 24), (6, 18)),
        (7, (8, 16), (33, 39)),  # six hours that hold most of a quarry's day
        (7, (8, 16), (36, 80)),
    ],
)
def test_an_outage_leaves_the_daily_count_as_it_was(days, opening, off):
    hours = stream(days, 2000, opening)
    hours = hours[(hours < off[0]) | (hours > off[1])]
    assert len(hours) / covered(hours).days == pytest.approx(2000, rel=0.04)


@pytest.mark.parametrize(("per_day", "opening"), [(20, (0, 24)), (2000, (0, 24)), (300, (8, 16))])
def test_quiet_nights_and_chance_gaps_are_no_outage(per_day, opening):
    assert [covered(stream(14, per_day, opening, seed)).days_off for seed in range(10)] == [0] * 10


def test_a_block_is_whole_only_if_the_station_ran_through_it():
    hours = stream(6, 500)
    period = covered(hours[(hours > 12) & ((hours < 54) | (hours > 66)) & (hours < 132)])
    assert period.whole(MIDNIGHT + DAY * np.arange(6), DAY).tolist() == [False, True, False, True, True, False]


def test_a_quarrys_first_day_is_whole_and_so_are_weeks_without_their_sundays():
    hours = stream(22, 200, (8, 16))
    period = covered(hours[hours // 24 % 7 != 6])
    assert period.whole(MIDNIGHT + DAY * np.arange(2), DAY).all()
    assert period.whole(MIDNIGHT + 7 * DAY * np.arange(4), 7 * DAY).tolist() == [True, True, True, False]
