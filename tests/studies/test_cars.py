"""Identity: cars between the trucks change no count, and add only their own small effect."""

import numpy as np
import pytest

import vbi
from vbi.errors import InputError

BEAM = {"type": "beam", "spans": [20], "E": 35e9, "I": 0.9, "mass": 1.5e4, "damping": 0.04, "section_modulus": 0.04}
SITE = {"bridge": BEAM, "outputs": [{"name": "S", "effect": "stress", "x": 10}], "fatigue": {"category": "C"}}
TRUCK = {"name": "truck", "share": 1, "loads": ["60 kN", "100 kN"], "spacings": [4]}
CAR = {"name": "car", "share": 4, "loads": ["8 kN", "7 kN"], "spacings": [2.6]}


def records(folder, cars, trucks=16):
    """A truck each minute. The first of the cars that follow it is still on the bridge with it."""
    rows = []
    for minute, load in enumerate(np.random.default_rng(0).uniform(80, 140, trucks).round()):
        rows.append(f"{60 * minute + 0.1},1,80,60,{load},4")
        rows += [f"{60 * minute + 0.15 + 10 * car},2,80,8,7,2.6" for car in range(cars)]
    path = folder / f"{cars}.csv"
    path.write_text("\n".join(["time [s],lane,speed [km/h],load 1 [kN],load 2 [kN],spacing 1 [m]", *rows]))
    return {"file": str(path), "adtt": 500}


def test_a_passage_in_maintenance_is_a_trucks(tmp_path):
    case = SITE | {"study": "maintenance", "pavement": {"structural_number": 4}, "fleet": {"approach": 20}}
    alone, mixed = (vbi.run(case | {"traffic": records(tmp_path, cars) | {"arrangement": "alone"}}) for cars in (0, 4))
    assert mixed["crossings"] == alone["crossings"]
    assert mixed["damage"]["cov"] == pytest.approx(alone["damage"]["cov"], rel=1e-9)
    assert mixed["damage"]["mean"] == pytest.approx(alone["damage"]["mean"], rel=0.005)
    assert mixed["interval"]["years"] == pytest.approx(alone["interval"]["years"], rel=0.01)


def test_maintenance_refuses_traffic_without_a_truck():
    traffic = {"mix": {"classes": [CAR]}, "adtt": 100}
    with pytest.raises(InputError, match="no trucks"):
        vbi.run(SITE | {"study": "maintenance", "pavement": {"structural_number": 4}, "traffic": traffic})


def test_the_impact_factors_are_the_trucks_and_a_car_abreast_still_adds_to_the_peak(tmp_path):
    case = SITE | {"study": "traffic", "road": {"class": "C"}, "fleet": {"approach": 20}}
    runs = [vbi.run(case | {"traffic": records(tmp_path, cars) | {"dynamic": True}}) for cars in (0, 4)]
    alone, mixed = (each["outputs"]["S"] for each in runs)
    for key in ("mean_impact", "heavy_impact", "characteristic", "fatigue_factor"):
        assert mixed[key] == pytest.approx(alone[key], rel=1e-9)
    assert mixed["max"] - alone["max"] == pytest.approx(mixed["static_max"] - alone["static_max"])
    assert mixed["static_max"] > 1.03 * alone["static_max"]
    assert runs[1]["traffic"]["classes"]["1+1"]["weight"] == runs[0]["traffic"]["classes"]["1+1"]["weight"]


@pytest.mark.parametrize("size", [{"days": 2}, {"trucks": 1000}])
def test_the_cars_of_a_mix_come_on_top_of_its_daily_count(size):
    traffic = {"mix": {"classes": [TRUCK, CAR]}, "adtt": 500, "arrangement": "alone"} | size
    result = vbi.run(SITE | {"study": "traffic", "traffic": traffic})
    assert (result["traffic"]["adtt"], result["traffic"]["trucks"]) == (
        pytest.approx(500),
        pytest.approx(1000, rel=0.1),
    )
    stress_range = (100e3 * 5 + 60e3 * 3) / 0.04
    assert result["outputs"]["S"]["cycles"]["equivalent_range"] == pytest.approx(stress_range, rel=0.005)
    assert result["life_years"] == pytest.approx(1.44e12 / (365 * 500 * (stress_range / 1e6) ** 3), rel=0.01)
