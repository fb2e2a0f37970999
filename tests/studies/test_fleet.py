import numpy as np
import pytest

import vbi
from vbi.errors import InputError
from vbi.runner import prepare_case
from vbi.traffic.sprung import Suspensions

BEAM = {"type": "beam", "spans": [20], "E": 35e9, "I": 0.9, "mass": 1.5e4, "damping": 0.04}
OUTPUTS = [{"name": "M", "effect": "moment", "x": 10}]
HEADER = "time,lane,direction,speed [km/h],load 1 [kN],load 2 [kN],load 3 [kN],spacing 1 [m],spacing 2 [m]"
RECORDS = [
    "2024-05-01 08:00:00.0,1,forward,80,60,110,,4.5,",
    "2024-05-01 09:00:00.0,1,forward,70,65,120,130,3.6,7.0",
    "2024-05-01 09:00:00.2,1,backward,90,55,90,95,4.2,1.3",
]


def case(folder, records=RECORDS, traffic=None, **keys):
    (folder / "trucks.csv").write_text("\n".join([HEADER, *records]) + "\n")
    traffic = {"file": str(folder / "trucks.csv"), "dynamic": True, "arrangement": "alone"} | (traffic or {})
    return {"study": "traffic", "bridge": BEAM, "outputs": OUTPUTS, "traffic": traffic} | keys


def test_a_crawl_on_a_smooth_road_gives_the_influence_lines_answer(tmp_path):
    found = vbi.run(case(tmp_path, traffic={"speed": "5 km/h"}))["outputs"]["M"]
    assert found["static_max"] == pytest.approx(55e3 * 2.9 + 90e3 * 5 + 95e3 * 4.35)
    assert found["max"] == pytest.approx(found["static_max"], rel=0.005)
    assert (found["fatigue_factor"], found["characteristic_ratio"]) == pytest.approx((1, 1), abs=0.005)


@pytest.mark.parametrize(("arrangement", "records"), [("alone", [2]), ("stream", [2, 3])])
def test_records_written_out_give_the_same_peak_in_a_crossing(tmp_path, arrangement, records):
    road = {"class": "C"}
    keys = case(tmp_path, traffic={"arrangement": arrangement}, road=road, fleet={"write": records})
    site = vbi.run(keys, tmp_path / "out", set={"solver.method": "rk4"})  # as a single crossing has it
    written = site["fleet"]["records"]
    assert written["2"]["event"] == records
    vehicles = [
        {"model": str(tmp_path / "out" / f"record-{record}.toml")}
        | {key: written[str(record)][key] for key in ("speed", "start", "y", "direction", "profile")}
        for record in records
    ]
    again = vbi.run({"study": "crossing", "bridge": BEAM, "outputs": OUTPUTS, "road": road, "vehicles": vehicles})
    assert again["vehicles"][0]["axle_loads"] == [65e3, 120e3, 130e3]
    assert again["outputs"]["M"]["max"] == pytest.approx(written["2"]["outputs"]["M"]["max"], rel=1e-4)
    assert again["outputs"]["M"]["static_max"] == pytest.approx(site.arrays["fleet/outputs/M/static_max"].values[1])
    assert abs(again["outputs"]["M"]["impact"]) > 0.005


def test_a_record_that_cannot_stand_is_listed_and_keeps_its_static_effect(tmp_path):
    result = vbi.run(case(tmp_path, [*RECORDS, "2024-05-01 10:00:00.0,1,forward,80,400,,,,"], road={"class": "B"}))
    assert (result["crossings"], result["fleet"]["unsolved_count"]) == (3, 1)
    assert result["fleet"]["unsolved"] == [
        {"record": 4, "origin": "trucks.csv, line 5", "reason": "A truck cannot stand on one axle"}
    ]
    assert result["outputs"]["M"]["max"] == pytest.approx(400e3 * 5)
    assert any("keep their static effect" in warning for warning in result.warnings)


def test_a_samples_estimates_lie_within_their_stated_errors_of_the_full_run():
    keys = {
        "study": "traffic",
        "bridge": BEAM,
        "outputs": OUTPUTS,
        "road": {"class": "C"},
        "traffic": {"mix": "flm4-medium-distance", "trucks": 800, "arrangement": "alone", "dynamic": True},
    }
    full = vbi.run(keys | {"fleet": {"approach": 50}})
    part = vbi.run(keys | {"fleet": {"approach": 50, "sample": 150, "heaviest": 20}})
    assert (full["crossings"], full["fleet"]["sampled"], part["fleet"]["sampled"]) == (800, False, True)
    assert part["crossings"] < 200
    for key in ("mean_impact", "damage_ratio"):
        estimate, error = part["outputs"]["M"][key], part["outputs"]["M"][f"{key}_error"]
        assert abs(estimate - full["outputs"]["M"][key]) < 3 * error < 0.1
    records, peaks = (full.arrays[f"fleet/{name}"].values for name in ("record", "outputs/M/static_max"))
    assert np.isin(records[np.argsort(-peaks, kind="stable")[:20]], part.arrays["fleet/record"].values).all()
    # With one slope and no cut-off, damage goes as the cube of a factor on the ranges.
    assert full["outputs"]["M"]["fatigue_factor"] ** 3 == pytest.approx(full["outputs"]["M"]["damage_ratio"])


def test_on_a_measured_profile_every_truck_rides_that_one(tmp_path):
    x = np.arange(-45, 60, 0.25)
    np.savetxt(tmp_path / "survey.txt", np.column_stack([x, 0.005 * np.sin(x / 2)]))
    one_truck = {name: [value, value] for name, value in Suspensions().draw(np.random.default_rng(0)).items()}
    fleet = {name: ends for name, ends in one_truck.items() if name != "air"} | {"air_share": 0}
    keys = case(tmp_path, [RECORDS[0], RECORDS[0].replace("08:", "09:")], road={"file": str(tmp_path / "survey.txt")})
    with pytest.raises(InputError, match=r"fleet\.approach"):
        vbi.run(keys)
    result = vbi.run(keys | {"fleet": fleet | {"approach": 30}})
    first, second = result.arrays["fleet/outputs/M/max"].values
    assert first == second
    assert abs(result["outputs"]["M"]["mean_impact"]) > 0.01


def test_a_truck_draws_the_same_springs_whatever_else_is_in_the_file(tmp_path):
    def stiffness(records):
        return prepare_case(case(tmp_path, records))[0].plan[1].fleet.plans[0].events[1].trips[0].vehicle.stiffness

    assert np.array_equal(stiffness(RECORDS), stiffness([RECORDS[2].replace("09:00", "07:00"), RECORDS[1]]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fleet": {"write": [4]}}, "fleet.write: .*record 4"),
        ({"fleet": {"sample": "most"}}, "fleet.sample: .*all"),
        ({"fleet": {"axle_mass": [900, 700]}}, "lower first"),
        ({"fleet": {"steer_mass": ["20 t", "20 t"]}}, "no record can cross"),
        ({"records": ["2024-05-01 08:00:00.0,1,forward,,60,110,,4.5,"]}, "speed"),
        ({"bridge": "steel-girders", "outputs": [OUTPUTS[0] | {"girder": 1}], "distribution": "lever"}, "deck"),
    ],
)
def test_refusals(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        vbi.run(case(tmp_path, **keys))


def test_one_key_gives_the_trucks_friction_and_a_written_truck_keeps_it(tmp_path):
    keys = case(tmp_path, RECORDS)
    fleet = {"air_share": 0, "write": [1], "leaf_slip": ["1 mm", "1 mm"]}
    linear = vbi.run(keys | {"fleet": fleet})
    rubbing = vbi.run(keys | {"fleet": fleet | {"friction": True}}, tmp_path / "out")
    assert rubbing["outputs"]["M"]["max"] != pytest.approx(linear["outputs"]["M"]["max"], rel=1e-3)
    assert ["leaf_slip" in " ".join(each.warnings) for each in (linear, rubbing)] == [True, False]
    assert {axle.suspension.slip for axle in vbi.load_model(tmp_path / "out/record-1.toml").axles} == {1e-3}
