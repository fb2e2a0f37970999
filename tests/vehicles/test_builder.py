import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import eigh, null_space

from vbi.arrays import GRAVITY
from vbi.errors import InputError
from vbi.vehicles import Axle, Body, Spring, build_vehicle, moving_forces

TIRE, SPRING = Spring(2e6, 3e3), Spring(5e5, 1e4)


def axle(x, body=1, **keys):
    return Axle(**{"x": x, "body": body, "tire": TIRE, "mass": 800.0, "suspension": SPRING} | keys)


def test_sprung_mass_has_the_oscillators_frequency():
    vehicle = build_vehicle([Body(5000, 0)], [Axle(0, 1, TIRE, mass=750)])
    assert vehicle.frequencies == pytest.approx([np.sqrt(2e6 / 5750) / (2 * np.pi)])
    assert vehicle.axle_loads == pytest.approx([5750 * GRAVITY])


def test_quarter_car_has_the_roots_of_its_characteristic_equation():
    vehicle = build_vehicle([Body(9000, 0)], [axle(0)])
    squares = np.roots([9000 * 800, -(9000 * 2.5e6 + 800 * 5e5), 5e5 * 2e6])
    assert vehicle.frequencies == pytest.approx(np.sort(np.sqrt(squares)) / (2 * np.pi))
    assert vehicle.damping == pytest.approx(1e4 * np.array([[1, -1], [-1, 1]]))


def test_two_tracks_add_roll_modes_to_those_of_the_half_car():
    flat = build_vehicle([Body(16e3, 3, 7e4, 12e3)], [axle(0), axle(5)])
    wide = build_vehicle([Body(16e3, 3, 7e4, 12e3)], [axle(0, track=2.0), axle(5, track=2.0)])
    roll = np.sqrt(np.roots([12e3 * 1600, -(12e3 * 5e6 + 1600 * 1e6), 1e6 * 4e6])) / (2 * np.pi)
    twist = np.sqrt(2.5e6 / 800) / (2 * np.pi)
    assert wide.frequencies == pytest.approx(np.sort([*flat.frequencies, *roll, twist]))
    assert wide.wheel_loads == pytest.approx(np.repeat([7200, 10400], 2) * GRAVITY / 2)
    assert list(wide.wheel_y) == [1, -1, 1, -1]
    assert list(wide.wheel_side) == [0, 1, 0, 1]


def test_a_body_without_roll_inertia_is_held_and_says_so():
    vehicle = build_vehicle([Body(16e3, 3, 7e4)], [axle(0, track=2.0), axle(5, track=2.0)])
    assert vehicle.coordinates == 6
    assert "roll" in vehicle.warnings[0]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(0.8, 1.25), min_size=9, max_size=9))
def test_b_double_matches_free_bodies_under_hinge_constraints(scale):
    """The reference keeps bounce and pitch of each body, and removes the hinges' constraints numerically."""
    bodies = [
        Body(5e3 * scale[0], 1.0 * scale[1], 9e3),
        Body(2e4 * scale[2], 6.0 * scale[3], 1e5 * scale[4], hinge=3.0),
        Body(2e4 * scale[5], 14.0 * scale[6] ** 0.3, 1e5 * scale[7], hinge=9.5 * scale[8] ** 0.3),
    ]
    axles = [axle(0), axle(3.6), axle(9, 2), axle(10.3, 2), axle(17, 3)]

    def rise(body, x):
        return np.eye(11)[2 * body] + (x - bodies[body].x) * np.eye(11)[2 * body + 1]

    mass = np.diag([value for body in bodies for value in (body.mass, body.pitch_inertia)] + [800.0] * 5)
    stiffness = np.diag([0.0] * 6 + [2e6] * 5)
    for index, each in enumerate(axles):
        stroke = rise(each.body - 1, each.x) - np.eye(11)[6 + index]
        stiffness += 5e5 * np.outer(stroke, stroke)
    free = null_space([rise(k, bodies[k].hinge) - rise(k - 1, bodies[k].hinge) for k in (1, 2)])
    weight = GRAVITY * np.diag(mass) * ([1, 0] * 3 + [1] * 5)
    sink = free @ np.linalg.solve(free.T @ stiffness @ free, free.T @ weight)

    vehicle = build_vehicle(bodies, axles)
    squares = eigh(free.T @ stiffness @ free, free.T @ mass @ free, eigvals_only=True)
    assert vehicle.frequencies == pytest.approx(np.sqrt(squares) / (2 * np.pi))
    assert vehicle.axle_loads == pytest.approx(2e6 * sink[6:])


def test_moving_forces_have_no_coordinates():
    forces = moving_forces([0, 4], [6e4, 1e5], [None, 2.0])
    assert forces.coordinates == len(forces.frequencies) == 0
    assert list(forces.wheel_loads) == [6e4, 5e4, 5e4]
    assert list(forces.axle_loads) == [6e4, 1e5]


@pytest.mark.parametrize(
    ("bodies", "axles", "words"),
    [
        ([], [axle(0)], "0 bodies"),
        ([Body(1e4, 0)], [], "0 axles"),
        ([Body(1e4, 0)], [axle(0, body=2)], "no body 2"),
        ([Body(1e4, 1)], [axle(1)], "front axle"),
        ([Body(1e4, 2, 1e4)], [axle(0), axle(4), axle(1.3)], "not its spacing"),
        ([Body(1e4, 0, 1e4)], [axle(0)], "mechanism"),
        ([Body(1e4, 2, 1e4), Body(1e4, 8, 1e4, hinge=3)], [axle(0), axle(4)], "mechanism"),
        ([Body(1e4, 2, 1e4), Body(1e4, 3, hinge=3)], [axle(0), axle(4), axle(9, 2)], "without moving any mass"),
        ([Body(1e4, 2, 1e4, hinge=1)], [axle(0), axle(4)], "no body before it"),
        ([Body(1e4, 3)], [axle(0), axle(4)], "cannot pitch"),
        ([Body(1e4, 6, 1e4)], [axle(0), axle(4)], "tips over"),
        ([Body(1e4, 0)], [axle(0, tire=Spring(3500))], "would sink"),
    ],
)
def test_refusals_give_the_reason(bodies, axles, words):
    with pytest.raises(InputError, match=words):
        build_vehicle(bodies, axles)


def test_a_very_soft_spring_draws_a_warning():
    (warning,) = build_vehicle([Body(25e3, 0)], [Axle(0, 1, Spring(175e3))]).warnings
    assert "sinks 1.4 m" in warning
