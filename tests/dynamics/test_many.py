"""Ensembles and fleets, against single crossings and the `rainflow` package."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import rainflow
from numpy.testing import assert_allclose, assert_array_equal

from tests.dynamics.setups import DEFLECTION, MOMENT, cross, cubes, half_car, hs20, rough, wavy
from tests.structure.decks import beam, girder_deck
from vbi.dynamics import Passages, Settings, Trip, plan_ensemble, plan_fleet, run_ensemble, run_fleet
from vbi.dynamics.ensemble import sample_crossing
from vbi.road.bumps import Bump
from vbi.road.surface import Road
from vbi.structure.bridge import Output
from vbi.vehicles import moving_forces

BUMPS = (Bump("plank", 3.0, 0.4, 0.02, "right"),)
ROADS = [rough("A"), wavy(), rough("E"), replace(rough("B"), bumps=BUMPS), Road()]


@pytest.fixture(scope="module")
def plan():
    return plan_ensemble(beam(), hs20(), [DEFLECTION, MOMENT], ROADS, [15.0, 30.0], 20, 0, 30.0, Settings(tail=0.5), 7)


@pytest.fixture(scope="module")
def passages(plan):
    return run_ensemble(plan, cubes)


def closed_cubes(history):
    history = np.concatenate([[0.0], history])
    peak = history.argmax()
    return sum(count * size**3 for size, count in rainflow.count_cycles([*history[peak:], *history[: peak + 1]]))


def assert_identical(one, other):
    for name, values in vars(one).items():
        assert_array_equal(values, getattr(other, name))


def through_pickle(function, setup, batches, *, label):
    return (function(*pickle.loads(pickle.dumps((setup, batch)))) for batch in batches)


@pytest.mark.parametrize(("road", "speed", "profile"), [(0, 0, 0), (1, 1, 3), (2, 1, 19), (3, 0, 7), (4, 1, 0)])
def test_a_member_is_that_crossing_alone(plan, passages, road, speed, profile):
    alone, found = sample_crossing(plan, road, speed, profile), passages[road]
    assert_array_equal(found.max[profile, speed], alone.max)
    assert_array_equal(found.min[profile, speed], alone.min)
    assert found.lifted[profile, speed] == alone.lifted
    assert_allclose(found.sums[profile, speed, :, 0], [closed_cubes(history) for history in alone.dynamic], rtol=1e-10)


def test_each_random_crossing_has_its_own_road(passages):
    assert len(np.unique([passages[road].max[..., 0] for road in (0, 2, 3)])) == 3 * 40
    assert len(np.unique(passages[1].max[..., 0])) == 2
    assert passages[2].lifted.any() and not passages[0].lifted.any()


@pytest.mark.parametrize("size", [7, 1000])
def test_any_batch_size_gives_the_same_bits(plan, passages, size):
    for one, other in zip(run_ensemble(plan, cubes, through_pickle, batch_size=size), passages, strict=True):
        assert_identical(one, other)


def test_a_later_range_continues_an_earlier_one(plan, passages):
    first, later = (
        run_ensemble(plan, cubes, profiles=[range(0), range(0), indices, range(0), range(0)])
        for indices in (range(6), range(6, 20))
    )
    assert_identical(Passages.join([first[2], later[2]]), passages[2])
    assert first[0].sums.shape == (0, 2, 2, 2)


def test_the_static_passage_of_one_force_is_one_cycle():
    (static,) = plan_ensemble(beam(), moving_forces([0.0], [1e5]), [MOMENT], [Road()], [20.0], 1).static
    assert static.cycles.range.tolist() == [pytest.approx(1e5 * 25 / 4)] == [static.max]


@pytest.fixture(scope="module")
def fleet():
    rng, events = np.random.default_rng(1), []
    for number in range(45):
        kinds = half_car(1.0, rng.uniform(9e3, 2e4), rng.uniform(3, 6)), hs20(), moving_forces([0, 4], [5e4, 9e4])
        direction = int(rng.choice([1, -1]))
        trips = [
            Trip(kinds[number % 3], rng.uniform(15, 30), 10.0 - 11 * direction, 2.0 * direction, direction, number)
        ]
        if number % 7 == 0:
            trips.append(Trip(kinds[0], 22.0, 10.0 + 16 * direction, -2.0 * direction, -direction, 100 + number))
        events.append(trips)
    bridge, road = girder_deck(element_size=2.6, skew=0.3), replace(rough("D"), bumps=BUMPS)
    outputs = [Output("s", "stress", 10.0, 4), Output("V", "shear", 2.0, 2), Output("a", "acceleration", 10.0, 5)]
    plan = plan_fleet(bridge, events, outputs, road, 20.0, Settings(modes=7, tail=0.3))
    return bridge, plan, run_fleet(plan, cubes)


@pytest.mark.parametrize("index", [0, 1, 2, 7, 35, 43, 44])
def test_a_fleet_event_is_that_crossing_alone(fleet, index):
    bridge, plan, found = fleet
    event = plan.events[index]
    alone = cross(bridge, event.trips, plan.outputs, plan.roadway.road, modes=7, tail=0.3, time_step=event.time_step)
    assert_allclose([found.max[index], found.min[index]], [alone.max, alone.min], rtol=1e-8)
    assert_allclose(found.sums[index, :, 0], [closed_cubes(history) for history in alone.dynamic], rtol=1e-8)
    assert found.lifted[index] == alone.lifted


def test_any_grouping_of_a_fleet_gives_the_same_bits(fleet):
    _, plan, found = fleet
    assert_identical(run_fleet(plan, cubes, through_pickle, batch_size=11), found)


def test_the_vehicles_of_an_event_meet_as_given():
    trips = [Trip(half_car(), 20.0, 0.0), Trip(half_car(), 10.0, 30.0, direction=-1)]
    (event,) = plan_fleet(beam(), [trips], [MOMENT], approach=100.0).events
    assert [trip.start for trip in event.trips] == [-100.0, 80.0]
