import meshio
import numpy as np
import pytest

import vbi
from vbi.dynamics.crossing import amplitude_spectrum

# One force on an undamped beam of 2 Hz, at half the critical speed.
MOVING_FORCE = {
    "study": "crossing",
    "bridge": {"type": "beam", "spans": [20], "E": 200e9, "I": 0.0129691, "mass": 10e3, "damping": 0},
    "vehicles": [{"model": {"axles": [{"x": 0, "load": 100e3}]}, "speed": 40, "start": 0}],
    "outputs": [{"name": "w", "effect": "deflection", "x": 10}, {"name": "a", "effect": "acceleration", "x": 10}],
}


def test_a_moving_force_gives_frybas_series():
    time, n = np.linspace(0, 0.5, 2001)[:, None], np.arange(1, 40, 2)
    ratio = 0.5 / n
    terms = (np.sin(2 * np.pi * n * time) - ratio * np.sin(4 * np.pi * n**2 * time)) / (n**4 * (1 - ratio**2))
    impact = 96 / np.pi**4 * (terms @ np.sin(n * np.pi / 2)).max() - 1
    outputs = vbi.run(MOVING_FORCE)["outputs"]
    assert outputs["w"]["static_max"] == pytest.approx(100e3 * 20**3 / (48 * 200e9 * 0.0129691))
    assert outputs["w"]["impact"] == pytest.approx(impact, abs=5e-4)
    assert outputs["a"]["impact"] is None


def test_the_deck_rings_at_its_first_frequency():
    arrays = vbi.run(MOVING_FORCE, set={"solver.tail": 10}).arrays
    frequency, amplitude = (arrays[f"outputs/a/spectrum/{name}"].values for name in ("frequency", "amplitude"))
    assert frequency[amplitude.argmax()] == pytest.approx(2.0, abs=0.03)


def test_the_spectrum_of_a_sine_holds_its_amplitude():
    frequency, amplitude = amplitude_spectrum(1 + 3 * np.sin(2 * np.pi * 7.3 * np.arange(4000) * 1e-3), 1e-3)
    assert (frequency[amplitude.argmax()], amplitude.max()) == pytest.approx((7.3, 3), rel=0.02)


def test_the_animation_holds_the_decks_deflection(tmp_path):
    result = vbi.run(MOVING_FORCE, tmp_path, set={"animation.frames": 60, "solver.tail": 0})
    frames = [meshio.read(path).point_data["displacement"] for path in sorted((tmp_path / "deck").glob("*.vtu"))]
    assert (tmp_path / "deck.pvd").read_text().count("<DataSet") == len(frames) == 60
    assert -np.min(frames) == pytest.approx(result["outputs"]["w"]["max"], rel=0.005)


def test_constant_forces_say_that_they_do_not_feel_the_road():
    (warning,) = vbi.run(MOVING_FORCE | {"road": {"class": "D"}})["warnings"]
    assert "do not feel the road" in warning


@pytest.mark.parametrize(("vehicle", "track"), [("quarter-car", "right"), ("quarter-car", "left"), ("hs20", "right")])
def test_a_bump_moves_the_result_or_draws_a_warning(vehicle, track):
    case = MOVING_FORCE | {"vehicles": [{"model": vehicle, "speed": 20, "start": -5}], "solver": {"tail": 0}}
    bumpy = vbi.run(case | {"road": {"bumps": [{"x": 5, "length": 1, "height": 0.02, "track": track}]}})
    moved = bumpy["outputs"]["w"]["max"] != pytest.approx(vbi.run(case)["outputs"]["w"]["max"])
    assert moved != any("has no effect" in warning for warning in bumpy["warnings"])


def test_the_governing_output_heads_the_answer_and_the_table_in_any_order():
    outputs = [{"name": f"at {x}", "effect": "moment", "x": x / 2} for x in range(1, 14)]
    outputs += [{"name": "middle", "effect": "moment", "x": 10}, {"name": "w", "effect": "deflection", "x": 10}]
    case = MOVING_FORCE | {"vehicles": [MOVING_FORCE["vehicles"][0] | {"speed": 5}], "solver": {"tail": 0}}
    one, other = (vbi.run(case | {"outputs": each}) for each in (outputs, outputs[::-1]))
    assert one["governing"] == "middle"
    assert one["answer"] == other["answer"]
    assert one.headline[0].label == other.headline[0].label == "middle: dynamic peak"
