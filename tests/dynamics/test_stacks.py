"""The solver's set-up on stacks of vehicles, against the same found for each vehicle in the plainest way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigh, eigvals

from tests.dynamics.setups import half_car, hs20
from vbi.dynamics.settings import vehicle_rates
from vbi.traffic.sprung import Suspensions, recorded_vehicle
from vbi.vehicles.vehicle import Vehicles

B_TRAIN = recorded_vehicle(
    [0, 3.5, 4.8, 9.1, 10.4, 14.9], [6e4, 8e4, 8e4, 7e4, 7e4, 9e4], 2.0, Suspensions().draw(np.random.default_rng(1))
)
LOPSIDED = replace(B_TRAIN, suspension_damping=B_TRAIN.suspension_damping * np.tile([1.0, 0.2], 6))


@pytest.mark.parametrize("vehicle", [half_car(), hs20(), B_TRAIN, LOPSIDED], ids=["half", "hs20", "train", "lopsided"])
def test_rates_are_those_of_scipys_generalized_eigenproblem(vehicle):
    mass, stiffness, one = vehicle.mass, vehicle.grounded_stiffness, np.eye(vehicle.coordinates)
    damping = vehicle.damping + vehicle.contact.T @ np.diag(vehicle.tire_damping) @ vehicle.contact
    roots = eigvals(np.block([[0 * one, one], [-stiffness, -damping]]), np.block([[one, 0 * one], [0 * one, mass]]))
    rates = vehicle_rates(Vehicles.of([vehicle]))
    assert rates.frequency**2 == pytest.approx(eigh(stiffness, mass)[0][-1])
    assert rates.damping == pytest.approx(eigh(damping, mass)[0][-1])
    assert rates.decay == pytest.approx(-roots.real.max())
