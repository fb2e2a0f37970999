from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vbi.arrays import GRAVITY
from vbi.errors import InputError
from vbi.traffic.draws import uniform_draws
from vbi.traffic.sampling import stratified_sample
from vbi.traffic.sprung import SprungRecords, Suspensions, recorded_vehicle


def drawn(seed=0, **ranges):
    return Suspensions(**ranges).draw(np.random.default_rng(seed))


@given(st.lists(st.tuples(st.floats(0.5, 12), st.floats(2e3, 2e5)), min_size=2, max_size=12), st.integers(0, 99))
def test_any_record_becomes_a_stable_vehicle_whose_masses_balance_its_loads(axles, seed):
    spacings, loads = np.array(axles).T
    x = np.cumsum(spacings) - spacings[0]
    vehicle = recorded_vehicle(x.tolist(), loads.tolist(), 2.0, drawn(seed))
    parts = [*vehicle.bodies, *vehicle.axles]
    assert list(vehicle.axle_loads) == list(loads)
    assert list(vehicle.axle_x) == list(x)
    assert GRAVITY * sum(part.mass for part in parts) == pytest.approx(loads.sum(), rel=1e-12)
    assert GRAVITY * sum(part.mass * part.x for part in parts) == pytest.approx(loads @ x, rel=1e-12)
    # A body that is all but balanced on one axle, with next to nothing on the others, may rock as slowly as it likes.
    slowest = 0.1 if loads.max() <= 20 * loads.min() else 0.0
    assert slowest < vehicle.frequencies[0] < vehicle.frequencies[-1] < 40


@pytest.mark.parametrize(
    ("x", "owners"),
    [
        ([0, 4.5], [1, 1]),
        ([0, 1.9, 5.9, 7.2], [1, 1, 1, 1]),
        ([0, 3.2, 8.4, 9.7, 11.0], [1, 1, 2, 2, 2]),
        ([0, 3.7, 10.2, 12.7], [1, 1, 2, 2]),
        ([0, 3.5, 4.8, 9.1, 10.4, 14.9, 16.1], [1, 1, 1, 2, 2, 3, 3]),
    ],
)
def test_bodies_follow_the_groups_of_axles(x, owners):
    assert [axle.body for axle in recorded_vehicle(x, [8e4] * len(x), 2.0, drawn()).axles] == owners


def test_an_air_spring_keeps_its_frequency_and_a_steel_one_its_stiffness():
    for load in (4e4, 1.2e5):
        air = recorded_vehicle([0, 4], [6e4, load], 2.0, drawn(air_share=1, air_frequency=(1.5, 1.5))).axles[1]
        steel = recorded_vehicle([0, 4], [6e4, load], 2.0, drawn(air_share=0, steel_stiffness=(1e6, 1e6))).axles[1]
        assert np.sqrt(air.suspension.stiffness / (load / GRAVITY - air.mass)) == pytest.approx(2 * np.pi * 1.5)
        assert steel.suspension.stiffness == 1e6


@pytest.mark.parametrize(
    ("x", "loads", "words"),
    [
        ([0], [5e4], "one axle"),
        ([0, 4], [5e4, 0], "no load"),
        ([0, 4, 4], [5e4] * 3, "not behind"),
        ([0, 4], [5e4, 3e4], "own weight"),
    ],
)
def test_a_record_that_cannot_stand_is_refused_with_its_reason(x, loads, words):
    with pytest.raises(InputError, match=words):
        recorded_vehicle(x, loads, 2.0, drawn(axle_mass=(4e3, 4e3)))


@pytest.mark.parametrize("seed", [0, 2017, 2**32, 2**70 + 3, 2**130])
def test_draws_on_arrays_are_those_of_numpys_own_generators(seed):
    places = np.array([0, 1, 77, 999_999, 2**32 - 1])
    expected = [np.random.default_rng([seed, 124, place]).random(18) for place in places]
    assert np.array_equal(uniform_draws((seed, 124), places, 18).T, expected)


@pytest.mark.parametrize(
    ("track", "ranges", "words"),
    [
        (2.0, {}, ["one axle", "no load", "not behind", "last axle"]),
        (0.0, {"friction": True, "axle_mass": (700.0, 4e3)}, ["own weight", "no force"]),
        (1.8, {"steel_stiffness": (1e3, 1e5), "air_damping": (0.1, 4.0)}, ["would sink", "no damper"]),
    ],
)
def test_trucks_in_a_stack_are_those_built_alone_and_the_same_are_refused(track, ranges, words):
    generator, count = np.random.default_rng(5), 200
    axles = generator.integers(1, 10, count)
    gaps = generator.choice([0, 1e-7, 1.3, 2.8, 5.0, 1200.0], (count, 8), p=[0.01, 0.03, 0.45, 0.2, 0.3, 0.01])
    offsets = np.cumsum(np.insert(gaps * (np.arange(1, 9) < axles[:, None]), 0, 0, axis=1), axis=1)
    loads = generator.uniform(1e4, 15e4, (count, 9)) * generator.choice([0, 1e-4, 1], (count, 9), p=[0.01, 0.01, 0.98])
    records = SprungRecords(axles, offsets, loads, 3 * np.arange(count), track, Suspensions(**ranges), 11)
    alone, reasons = {}, {}
    for row in range(count):
        try:
            alone[row] = records.vehicle(row)
        except InputError as error:
            reasons[row] = error.problem
    assert records.refusals() == reasons
    assert all(word in " ".join(reasons.values()) for word in words)
    sound = np.array(list(alone))
    stacks = records.take(sound).stacks()
    assert sorted(np.concatenate([rows for rows, _ in stacks])) == list(range(len(sound)))
    for rows, stack in stacks:
        for name, values in vars(stack).items():
            np.testing.assert_allclose(values, [getattr(alone[row], name) for row in sound[rows]], rtol=1e-13)


def test_the_samples_errors_cover_the_true_totals_as_often_as_they_claim():
    generator = np.random.default_rng(1)
    static = generator.lognormal(0, 0.5, 20_000)
    dynamic = (static + generator.normal(0.1, 0.1, len(static))) ** 3
    heaviest = np.argsort(-static)[:50]
    scores = []
    for seed in range(150):
        sample = stratified_sample(static, heaviest, 500, seed)
        assert np.isin(heaviest, sample.events).all()
        assert sample.weights.sum() == pytest.approx(len(static))
        plain = sample.total(dynamic[sample.events])
        sharp = sample.total_given(dynamic[sample.events], static[sample.events] ** 3, (static**3).sum())
        scores.append([(estimate - dynamic.sum()) / error for estimate, error in (plain, sharp)])
    assert np.mean(scores, axis=0) == pytest.approx(0, abs=0.25)
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.18)


def test_a_characteristic_value_lies_within_its_error():
    generator = np.random.default_rng(2)
    static = generator.lognormal(0, 0.3, 20_000)
    dynamic = static * generator.normal(1.1, 0.05, len(static))
    misses, errors = [], []
    for seed in range(60):
        sample = stratified_sample(static, np.argsort(-static)[:20], 1000, seed)
        misses.append(sample.exceeded(dynamic[sample.events], 0.01) - np.sort(dynamic)[-200])
        errors.append(sample.exceeded_error(dynamic[sample.events], 0.01))
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(np.mean(errors), rel=0.35)


def test_a_sample_as_large_as_the_traffic_is_all_of_it_and_has_no_error():
    values = np.arange(1.0, 2001)
    sample = stratified_sample(values, np.array([1999]), 1999, 0)
    assert sample.total(values) == (values.sum(), 0)
    assert sample.exceeded(values, 0.001) == 1999
    assert replace(sample, weights=values).exceeded(values, 1e-9) == 2000


@pytest.mark.parametrize("air_share", [0, 1])
def test_friction_goes_to_the_steel_springs_and_changes_no_other_draw(air_share):
    x, loads = [0, 3.7, 5.0, 13.5, 14.7], [50e3, 70e3, 70e3, 60e3, 60e3]
    linear, rubbing = (
        recorded_vehicle(x, loads, 1.8, Suspensions(air_share, friction=on).draw(np.random.default_rng(3)))
        for on in (False, True)
    )
    assert np.array_equal(rubbing.mass, linear.mass)
    assert np.array_equal(rubbing.grounded_stiffness, linear.grounded_stiffness)
    assert not len(linear.friction)
    shares = rubbing.friction / rubbing.wheel_loads
    assert ((shares > 0.05) & (shares < 0.14)).tolist() == [True] * 2 + [not air_share] * 8
