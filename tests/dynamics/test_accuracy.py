"""What the automatic settings promise, against double-precision RK4 at a quarter of the step, on the same roads."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm

import vbi
from tests.dynamics.setups import DEFLECTION, MOMENT, cross, cubes, half_car, rough, wavy
from tests.structure.decks import beam, girder_deck
from vbi.dynamics import Settings, Trip, plan_ensemble, plan_fleet, run_ensemble, run_fleet
from vbi.dynamics.leapfrog import exact_steps
from vbi.errors import InputError
from vbi.road.bumps import Bump
from vbi.structure import Beam, BeamSection, Output
from vbi.vehicles import moving_forces

PROMISED, PROMISED_AT_A_JUMP = 0.005, 0.01
TRUCKS = ["semitrailer", "two-axle-truck", "dump-truck", "us-semitrailer-steel", "us-semitrailer-air", "quarter-car"]
model = cache(vbi.load_model)


@cache
def deck():
    return girder_deck(element_size=2.0, skew=0.4)


def tuned_beam(span, mass, frequency, spans, damping):
    rigidity = mass * (2 * frequency * span**2 / np.pi) ** 2
    return Beam(spans=(span,) * spans, E=3e10, section=BeamSection(rigidity / 3e10, mass), damping=damping)


def drawn_beam(generator):
    span, mass = np.exp(generator.uniform(np.log(6), np.log(50))), generator.uniform(3e3, 12e3)
    frequency = generator.uniform(70, 130) / span
    return tuned_beam(span, mass, frequency, generator.integers(1, 4), generator.uniform(0.007, 0.04))


def reference(plan):
    return Settings(time_step=plan.chosen.time_step / 4, method="rk4")


def assert_keeps_the_promise(found, exact, promised):
    peaks, exact_peaks = (np.maximum(each.max, -each.min) for each in (found, exact))
    assert_allclose(found.sums[..., 0].mean(axis=0), exact.sums[..., 0].mean(axis=0), rtol=promised)
    assert_allclose(peaks.mean(axis=0), exact_peaks.mean(axis=0), rtol=promised)
    assert_allclose(peaks, exact_peaks, rtol=2 * promised)


@pytest.mark.parametrize("seed", range(18))
def test_ensembles_keep_the_promise(seed):
    generator = np.random.default_rng(seed)
    bridge, girder, y = (deck(), 2, -1.5) if seed % 5 == 0 else (drawn_beam(generator), None, 0.0)
    span, jumps = bridge.spans[0], seed >= 14
    places = {"shear": 0.1, "reaction": 0.0} if jumps else {"moment": 0.5, "deflection": 0.4}
    outputs = [Output(effect, effect, share * span, girder) for effect, share in places.items()]
    road = rough("ABCD"[seed % 4])
    if seed % 3 == 1:
        road = replace(road, bumps=(Bump("plank", generator.uniform(-30, span / 2), 0.3, 0.02),))
    case = bridge, model(TRUCKS[seed % len(TRUCKS)]), outputs, [road], [generator.uniform(8, 33)], 16, y
    plan = plan_ensemble(*case)
    assert plan.chosen.method == "leapfrog" and plan.events[0].strides
    (found,), (exact,) = run_ensemble(plan, cubes), run_ensemble(plan_ensemble(*case, settings=reference(plan)), cubes)
    assert_keeps_the_promise(found, exact, PROMISED_AT_A_JUMP if jumps else PROMISED)
    assert exact.lifted.any() or seed not in (3, 11), "these two are to hold wheels that lift off"


PLANKED = replace(rough("A"), bumps=(Bump("plank", 1.5, 0.3, 0.03),))
HARD_CASES = {  # the beam, the moment's x, the truck, the road and the speed
    "higher modes in the tail": ((56.1, 9600, 1.42, 1, 0.0067), 50.5, "us-semitrailer-steel", rough("C"), 28.0),
    "a moment beside a support": ((8.05, 9150, 11.7, 2, 0.023), 0.08, "semitrailer", rough("B"), 30.35),
    "upright edges at speed": ((8.84, 8160, 10.62, 2, 0.012), 4.42, "two-axle-truck", PLANKED, 31.61),
}


@pytest.mark.parametrize("name", HARD_CASES)
def test_hard_cases_keep_the_promise(name):
    sizes, x, truck, road, speed = HARD_CASES[name]
    case = tuned_beam(*sizes), model(truck), [Output("M", "moment", x)], [road], [speed], 16
    plan = plan_ensemble(*case)
    (found,), (exact,) = run_ensemble(plan, cubes), run_ensemble(plan_ensemble(*case, settings=reference(plan)), cubes)
    assert_keeps_the_promise(found, exact, PROMISED)


@pytest.mark.parametrize(("road", "approach"), [(rough("C"), None), (wavy(), None), (rough("B"), 0.0)])
def test_fleets_keep_the_promise_in_any_grouping(road, approach):
    generator = np.random.default_rng(1)
    trips = [Trip(model(TRUCKS[i % 6]), generator.uniform(12, 30), -2.0, -1.5, profile=i) for i in range(12)]
    events = [[trip] for trip in trips] + [[trips[0], Trip(half_car(), 20.0, 25.0, 1.8, -1, 99)]]
    case = deck(), events, [Output("s", "stress", 10.0, 2)], road, approach
    plan = plan_fleet(*case)
    found = run_fleet(plan, cubes)
    assert_keeps_the_promise(found, run_fleet(plan_fleet(*case, reference(plan)), cubes), PROMISED)
    assert_array_equal(run_fleet(plan, cubes, batch_size=5).sums, found.sums)


def test_one_crossing_finds_the_shear_at_its_jump():
    """The steps must come near the influence line's own peak, 1 - x/L."""
    shear = Output("V", "shear", 12.4)
    crossing = cross(beam(), [Trip(moving_forces([0.0], [1e5]), 30.0, -0.013)], [shear], modes=1)
    assert np.abs(crossing.static).max() == pytest.approx(1e5 * (1 - 12.4 / 25), rel=1e-3)


def test_the_leapfrog_is_of_second_order():
    def deflection(method, step):
        trips = [Trip(half_car(), 25.0, -10.0)]
        found = cross(beam(), trips, [DEFLECTION], wavy(), modes=3, time_step=step, tail=0.5, method=method)
        return found.dynamic[0, :: round(2e-3 / step)][:1000]

    exact = deflection("rk4", 1e-4)
    coarse, fine = (np.abs(deflection("leapfrog", step) - exact).max() for step in (1e-3, 5e-4))
    assert coarse / fine == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize(("omega", "ratio"), [(40.0, 0.0), (400.0, 0.03), (90.0, 1.0), (90.0, 1.8), (0.0, 0.0)])
def test_a_free_step_is_scipys_matrix_exponential(omega, ratio):
    restoring = np.array([[-(omega**2), -2 * ratio * omega]])
    found = exact_steps(restoring, np.array([4e-3]))[0, :, :, 0]
    assert_allclose(found, expm(4e-3 * np.array([[0.0, 1.0], restoring[0]])), rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(
    ("output", "settings", "method"),
    [
        (MOMENT, Settings(3), "leapfrog"),
        (MOMENT, Settings(3, 5e-4), "leapfrog"),
        (MOMENT, Settings(3, 5e-3), "rk4"),
        (MOMENT, Settings(3, method="rk4"), "rk4"),
        (Output("a", "acceleration", 12.5), Settings(3), "rk4"),
    ],
)
def test_rk4_takes_over_where_the_leapfrog_would_not_do(output, settings, method):
    assert (
        plan_ensemble(beam(), half_car(), [output], [rough("A")], [20.0], 1, settings=settings).chosen.method == method
    )


def test_a_step_at_which_the_leapfrog_may_blow_up_is_refused():
    with pytest.raises(InputError, match="unstable"):
        plan_ensemble(
            beam(), half_car(), [MOMENT], [rough("A")], [20.0], 1, settings=Settings(3, 8e-3, method="leapfrog")
        )
