import numpy as np
import pytest

from vbi.dynamics.springing import sprung_vehicle
from vbi.vehicles import moving_forces


def test_any_axle_loads_keep_their_wheels_on_springs():
    random = np.random.default_rng(4)
    for count in random.integers(1, 14, 100):
        x = np.cumsum([0, *random.choice([1.3, 3, 9], count - 1)])
        forces = moving_forces(x, random.uniform(5e3, 300e3, count), [random.choice([None, 1.8, 2.4]) for _ in x])
        sprung = sprung_vehicle(forces)
        assert sprung.coordinates
        for name in ("wheel_x", "wheel_y", "wheel_loads"):
            assert getattr(sprung, name) == pytest.approx(getattr(forces, name))


def test_doubling_heavy_axles_keeps_the_frequencies():
    one, other = (sprung_vehicle(moving_forces([0, 4, 5.5], [k * 80e3, k * 150e3, k * 150e3])) for k in (1, 2))
    assert one.frequencies == pytest.approx(other.frequencies)
