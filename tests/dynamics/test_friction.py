"""The friction of leaf springs, against SciPy's adaptive integrator on the law as an equation in time."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import welch

import vbi
from tests.dynamics.setups import MOMENT, cross, cubes, half_car, rough, wave_slopes, waves, wavy
from vbi.dynamics import Settings, Trip, plan_crossing, plan_ensemble, plan_fleet, run_ensemble, run_fleet
from vbi.dynamics.ensemble import sample_crossing
from vbi.errors import InputError
from vbi.road import Road, Spectrum
from vbi.road.bumps import Bump
from vbi.road.iri import level_for_iri
from vbi.structure import Beam, BeamSection
from vbi.vehicles import Axle, Body, Spring, build_vehicle

SPAN, RIGIDITY, MASS, RATIO = 25.0, 4e10, 12000.0, 0.02
BEAM = Beam((SPAN,), RIGIDITY, BeamSection(1.0, MASS), RATIO)


def quarter_car(friction=8e3, slip=1.5e-3):
    spring = Spring(1.5e6, 5e3, friction, slip)
    return build_vehicle([Body(9000.0, 0.0)], [Axle(0.0, 1, Spring(3.5e6, 3e3), None, 1000.0, spring)])


def by_scipy(vehicle, speed, start, time, modes=3):
    """Tire forces on the wavy road, in the vehicle's own matrices and on sine modes."""
    size, order = vehicle.coordinates, np.arange(1, modes + 1) * np.pi / SPAN
    omega, slip = order**2 * np.sqrt(RIGIDITY / MASS), vehicle.friction / np.maximum(vehicle.locking, 1)
    slip[slip == 0] = 1
    mobility, springs, dampers = np.linalg.inv(vehicle.mass), vehicle.stiffness, vehicle.damping
    cuts = np.cumsum([size, size, modes, modes])

    def tires(t, state):
        z, dz, q, dq, _ = np.split(state, cuts)
        x = start + speed * t - vehicle.wheel_x
        on = ((x > 0) & (x < SPAN))[:, None]
        shapes, slopes = on * np.sin(np.outer(x, order)), on * order * np.cos(np.outer(x, order))
        squeeze = waves(x, vehicle.wheel_side) - shapes @ q - vehicle.contact @ z
        rate = speed * (wave_slopes(x, vehicle.wheel_side) - slopes @ q) - shapes @ dq - vehicle.contact @ dz
        return vehicle.wheel_loads + vehicle.tire_stiffness * squeeze + vehicle.tire_damping * rate, shapes

    def rates(t, state):
        z, dz, q, dq, rubbing = np.split(state, cuts)
        (force, shapes), sliding = tires(t, state), vehicle.stroke @ dz
        push = (force - vehicle.wheel_loads) @ vehicle.contact - springs @ z - dampers @ dz - rubbing @ vehicle.stroke
        deck = force @ shapes * 2 / (MASS * SPAN) - 2 * RATIO * omega * dq - omega**2 * q
        friction = (vehicle.friction * sliding - rubbing * np.abs(sliding)) / slip
        return np.concatenate([dz, mobility @ push, dq, deck, friction])

    state = np.zeros(cuts[-1] + len(slip))
    road = vehicle.tire_stiffness * waves(start - vehicle.wheel_x, vehicle.wheel_side)
    state[:size] = np.linalg.solve(vehicle.grounded_stiffness, road @ vehicle.contact)
    tolerance = np.where(np.arange(len(state)) < cuts[-1], 1e-9, 1e-2)
    states = solve_ivp(rates, (0, time[-1]), state, t_eval=time, rtol=1e-6, atol=tolerance).y.T
    return np.array([tires(*each)[0] for each in zip(time, states, strict=True)]).T


@pytest.mark.parametrize("name", ["quarter car", "dump-truck", "us-semitrailer-air"])
def test_tire_forces_match_scipys_adaptive_integrator(name):
    vehicle = quarter_car() if name == "quarter car" else vbi.load_model(name)
    road = replace(wavy(), contact_length=0.0)
    (ride,) = cross(BEAM, [Trip(vehicle, 25.0, -5.0)], road=road, modes=3).rides
    expected = by_scipy(vehicle, 25.0, -5.0, ride.time)
    swing = np.abs(expected - vehicle.wheel_loads[:, None]).max()
    assert np.abs(ride.tire_forces - expected).max() < 0.01 * swing


def test_leaves_that_never_slide_are_a_stiffer_spring():
    road, stiffer = wavy(), Spring(1.5e6 + 1e6 / 0.05, 5e3)
    locked = build_vehicle([Body(9000.0, 0.0)], [replace(quarter_car().axles[0], suspension=stiffer)])
    vehicles = quarter_car(1e6, 0.05), locked
    one, other = (cross(BEAM, [Trip(each, 20.0, -5.0)], road=road, time_step=5e-4).rides[0] for each in vehicles)
    assert np.abs(one.tire_forces - other.tire_forces).max() < 0.02 * np.ptp(other.tire_forces)
    assert vehicles[0].frequencies == pytest.approx(locked.frequencies)
    assert vehicles[0].sliding_frequencies == pytest.approx(quarter_car(None, None).frequencies)


def test_a_drop_that_slides_the_leaves_many_slips_in_a_step_stays_accurate():
    road, trips = Road(bumps=(Bump("step", 2.0, 0.0, -0.15),)), [Trip(quarter_car(2e3, 2e-4), 20.0, 0.0)]
    step = plan_crossing(BEAM, trips, [MOMENT], road).chosen.time_step
    automatic, fine = (cross(BEAM, trips, road=road, time_step=each).rides[0] for each in (step, step / 8))
    assert automatic.lifted
    assert automatic.force_max == pytest.approx(fine.force_max, rel=2e-3)


def test_a_step_that_only_the_free_spring_could_bear_is_refused():
    def plan(vehicle):
        return plan_crossing(BEAM, [Trip(vehicle, 20.0, 0.0)], [MOMENT], settings=Settings(1, 0.01))

    assert plan(quarter_car(None, None)).chosen.time_step == 0.01
    with pytest.raises(InputError, match="unstable"):
        plan(quarter_car(8e3, 1e-4))


@pytest.mark.parametrize("method", ["rk4", "leapfrog"])
def test_trucks_with_and_without_friction_share_a_fleet_and_keep_their_own_results(method):
    vehicles = [quarter_car(), half_car(), vbi.load_model("dump-truck"), quarter_car(0.0, 1e-3)]
    events = [[Trip(each, 18.0 + 3 * i, 0.0, profile=i)] for i, each in enumerate(vehicles)]
    settings = Settings(3, 1e-3, method=method)
    together = run_fleet(plan_fleet(BEAM, events, [MOMENT], rough("B"), 9.0, settings))
    for (trip,), peak in zip(events, together.max, strict=True):
        alone = cross(BEAM, [replace(trip, start=-9.0)], [MOMENT], rough("B"), **vars(settings))
        assert peak == pytest.approx(alone.max, rel=1e-9)


def test_an_ensemble_starts_each_crossing_afresh_and_has_settled():
    roads = [Road(Spectrum(level_for_iri(iri))) for iri in (0.5, 3.0)]
    plan = plan_ensemble(BEAM, vbi.load_model("dump-truck"), [MOMENT], roads, [25.0], 40)
    found = run_ensemble(plan, cubes, batch_size=96)
    assert found[1].max[39, 0] == pytest.approx(sample_crossing(plan, 1, 0, 39).max, rel=1e-9)
    longer = plan_ensemble(BEAM, vbi.load_model("dump-truck"), [MOMENT], roads, [25.0], 40, approach=1000.0)
    for one, other in zip(found, run_ensemble(longer, cubes), strict=True):
        assert one.max == pytest.approx(other.max, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("dump-truck", 2.5, 4),
        ("us-semitrailer-steel", 2.5, 4),
        ("fatigue-truck", 2.5, 4),
        ("us-semitrailer-air", 1.5, 1.8),
    ],
)
def test_on_a_fair_road_the_shipped_trucks_bounce_where_barella_and_cantieni_found(name, low, high):
    vehicle, road = vbi.load_model(name), Road(Spectrum(level_for_iri(1.5)))
    plan = plan_ensemble(
        BEAM, vehicle, [MOMENT], [road], [25.0], 1, approach=5000.0, settings=Settings(1, method="rk4")
    )
    rear = sample_crossing(plan, 0, 0).rides[0].tire_forces[vehicle.wheel_x > vehicle.length - 2].sum(axis=0)
    frequency, power = welch(rear, 1 / plan.chosen.time_step, nperseg=round(5 / plan.chosen.time_step))
    assert low <= frequency[power.argmax()] <= high
