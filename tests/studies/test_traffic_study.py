import csv
import math

import numpy as np
import pytest

import vbi
from tests.traffic.streams import BEAM, MIDSPAN, busy_stream, case, saved
from vbi.errors import InputError
from vbi.runner import prepare_case
from vbi.traffic.records import make_trucks

STRESS = {"name": "S", "effect": "stress", "x": 10}
ONE_CLASS = {"classes": [{"name": "A", "share": 1, "loads": ["60 kN", "100 kN"], "spacings": [4]}], "adtt": 1000}
MOMENT = 100e3 * 5 + 60e3 * 3
RANGE_MPA = MOMENT / BEAM["section_modulus"] / 1e6


def one_class(fatigue=None, **traffic):
    traffic = {"mix": ONE_CLASS, "trucks": 100, "arrangement": "alone", **traffic}
    return vbi.run(case(traffic, [STRESS, MIDSPAN], fatigue=fatigue or {"constant": 1e12}))


def rows_of(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_damage_and_life_are_miners_closed_form():
    result = one_class()
    stress, yearly = result["outputs"]["S"], 365 * 1000 * RANGE_MPA**3 / 1e12
    assert stress["damage_per_year"] == pytest.approx(yearly)
    assert (result["governing"], result["life_years"]) == ("S", pytest.approx(1 / yearly))
    assert stress["cycles"]["equivalent_range"] == stress["cycles"]["range_per_truck"] == pytest.approx(1e6 * RANGE_MPA)
    assert result["outputs"]["M"]["life_years"] is None


def test_growth_shortens_the_life_to_the_year_in_which_the_sum_passes_one():
    stress = one_class(growth="3 %")["outputs"]["S"]
    total = np.cumsum(stress["damage_per_year"] * 1.03 ** np.arange(200))
    assert math.ceil(stress["life_years"]) == np.searchsorted(total, 1) + 1


def test_ranges_below_the_cut_off_give_no_life_and_say_so():
    result = one_class({"category": 160})  # its cut-off is 65 MPa
    assert (result["outputs"]["S"]["damage_per_year"], result["life_years"]) == (0, None)
    assert "no fatigue damage" in result.answer


@pytest.mark.parametrize(
    ("impact", "factor"),
    [
        (1.2, 1.2),
        ("nbr_7188", 1 + 1.06 * 20 / 70),
        ("carneiro", 1.099 + 1.439 * (80 / 3.6) / (2 * 95.4 * 20 ** (1 - 0.933))),
    ],
)
def test_the_dynamic_factor_scales_peaks_and_ranges(impact, factor):
    outputs = one_class(impact=impact)["outputs"]
    assert outputs["M"]["max"] == pytest.approx(factor * MOMENT)
    assert outputs["S"]["cycles"]["damage_measure"] == pytest.approx(100 * (factor * RANGE_MPA) ** 3)


def test_the_bias_sets_like_against_like():
    design = {"model": "aashto-fatigue"}
    static, dynamic = (
        vbi.run(case({"mix": ONE_CLASS, "trucks": 5, **impact}, design_load=design))["outputs"]["M"]
        for impact in ({}, {"impact": 1.15})
    )
    assert static["bias"] == pytest.approx(MOMENT / static["design"]["max"])
    assert dynamic["design"]["max"] == pytest.approx(1.15 * static["design"]["max"])
    assert dynamic["bias"] == pytest.approx(static["bias"])


@pytest.mark.parametrize(
    ("traffic", "factor"), [({"impact": 1}, 1.0), ({"mix": ONE_CLASS | {"includes_impact": True}}, 1.15)]
)
def test_the_design_load_has_its_allowance_just_when_the_traffic_has_one(traffic, factor):
    plain, other = (
        vbi.run(case({"mix": ONE_CLASS, "trucks": 5} | keys, design_load={"model": "aashto-fatigue"}))["outputs"]["M"]
        for keys in ({}, traffic)
    )
    assert other["design"]["max"] == pytest.approx(factor * plain["design"]["max"])


def test_filters_say_what_they_could_not_test_and_what_they_took(tmp_path):
    vehicles = make_trucks([[60e3, 100e3, 0], [90e3, 20e3, 170e3]], [[4, 0], [4, 3]], time=[0.5, 100], speed=20)
    result = vbi.run(case({"file": saved(tmp_path / "a.csv", vehicles), "filters": ["long", "light_axle"]}))
    for words in ("no recorded length, and passed long", "heavier than any that was kept", "of the weight"):
        assert any(words in warning for warning in result.warnings), words


def test_reading_records_shows_progress():
    labels = []
    prepare_case(case({"mix": ONE_CLASS, "trucks": 5}), track=lambda items, label, **_: labels.append(label) or items)
    assert labels == ["Generating trucks", "Sorting records"]


def test_lanes_numbered_across_both_directions_give_a_warning(tmp_path):
    vehicles = make_trucks([[60e3, 100e3]] * 2, [[4]] * 2, time=[0.5, 100], lane=[1, 2], direction=[1, -1], speed=20)
    result = vbi.run(case({"file": saved(tmp_path / "a.csv", vehicles)}, [MIDSPAN | {"girder": 1}], "steel-girders"))
    assert any("backward 2 is placed away from its curb" in warning for warning in result.warnings)


def test_cars_load_the_bridge_but_are_no_part_of_the_daily_truck_count(tmp_path):
    loads = [[60e3, 100e3], [6e3, 10e3]] * 24
    vehicles = make_trucks(loads, [[4]] * 48, time=1800.0 * np.arange(48) + 0.5, lane=[1, 2] * 24, speed=20)
    traffic = {"file": saved(tmp_path / "a.csv", vehicles)}
    counted, scaled = (
        vbi.run(case(traffic | more, [STRESS], fatigue={"constant": 1e12})) for more in ({}, {"adtt": 480})
    )
    assert counted["traffic"]["adtt"] == pytest.approx(24)
    stress = scaled["outputs"]["S"]
    assert stress["damage_per_year"] == pytest.approx(365 * 480 * 1.001 * RANGE_MPA**3 / 1e12)
    assert stress["damage_share_by_lane"] == pytest.approx({"forward 1": 1 / 1.001, "forward 2": 0.001 / 1.001})


def test_each_extreme_names_vehicles_whose_axles_give_it(tmp_path):
    trucks = busy_stream(4, 200)
    result = vbi.run(case({"file": saved(tmp_path / "a.csv", trucks)}))
    extremes = result["outputs"]["M"]["extremes"]["max"]
    assert len(extremes) == 5
    assert len(extremes[0]["vehicles"]) > 1
    for extreme in extremes:
        parts = [
            np.maximum(5 - np.abs(np.array(each["axle_x"]) - 10) / 2, 0) @ each["loads"] for each in extreme["vehicles"]
        ]
        assert (sum(parts), np.argmax(parts)) == (pytest.approx(extreme["value"]), 0)
        lead = extreme["vehicles"][0]
        assert lead["source"] == f"a.csv, line {lead['record'] + 1}"
        assert lead["weight"] == pytest.approx(trucks.weight[lead["record"] - 1])


def test_block_maxima_and_the_spectrum_match_the_single_trucks(tmp_path):
    weights = np.random.default_rng(0).uniform(50e3, 150e3, 72).round()
    vehicles = make_trucks(weights[:, None], np.empty((72, 0)), time=3600.0 * np.arange(72) + 0.5, speed=20)
    arrays = vbi.run(case({"file": saved(tmp_path / "a.csv", vehicles)})).arrays
    assert arrays["outputs/M/block_max"].values == pytest.approx(5 * weights.reshape(3, 24).max(axis=1))
    counts, edges = arrays["outputs/M/cycles"].values, arrays["outputs/M/range_edges"].values
    np.testing.assert_array_equal(counts, np.histogram(5 * weights, edges)[0])
    assert counts.sum() == 72


def test_overlapping_records_are_counted_reported_and_added(tmp_path):
    twins = make_trucks([[60e3, 100e3]] * 2, [[4]] * 2, time=10.5, speed=20)
    result = vbi.run(case({"file": saved(tmp_path / "a.csv", twins)}))
    assert (result["traffic"]["overlaps"], result["outputs"]["M"]["max"]) == (1, pytest.approx(2 * MOMENT))
    assert any("overlap" in warning and "a.csv, line 3" in warning for warning in result.warnings)


def test_written_records_give_the_same_answer_and_the_removed_ones_are_all_listed(tmp_path):
    traffic = {"mix": "brazil-br-381", "trucks": 800, "filters": "carneiro", "limits": {"min_gross": "150 kN"}}
    first = vbi.run(case(traffic | {"write_records": True, "write_removed": True}), tmp_path / "out")
    counts, removed = first["traffic"], rows_of(tmp_path / "out" / "removed.csv")
    assert 0 < counts["removed"] == len(removed) == 800 - counts["kept"]
    assert counts["removed_by"]["light"] == sum(float(row["gross [kN]"]) <= 150 for row in removed)
    again = vbi.run(case({"file": str(tmp_path / "out" / "records.csv")}))
    assert again["traffic"]["kept"] == counts["kept"]
    for key in ("max_range", "range_per_truck"):
        assert again["outputs"]["M"]["cycles"][key] == pytest.approx(first["outputs"]["M"]["cycles"][key], rel=1e-4)


def test_the_number_of_workers_changes_nothing():
    runs = [vbi.run(case({"mix": "brazil-br-381", "trucks": 40_000}), workers=workers) for workers in (1, 2)]
    assert runs[0].summary == runs[1].summary


def test_on_a_deck_each_direction_keeps_right_and_loads_its_own_girders(tmp_path):
    outputs = [{"name": f"G{girder}", "effect": "moment", "x": 10, "girder": girder} for girder in (1, 5)]
    vehicles = make_trucks([[60e3, 100e3]] * 2, [[4]] * 2, time=[0.5, 100], direction=[1, -1], speed=20)
    result = vbi.run(case({"file": saved(tmp_path / "a.csv", vehicles)}, outputs, "steel-girders"))["outputs"]
    assert [result[name]["extremes"]["max"][0]["vehicles"][0]["lane"] for name in result] == ["forward 1", "backward 1"]
    assert result["G1"]["max"] == pytest.approx(result["G5"]["max"], rel=1e-3)
    assert MOMENT / 5 < result["G1"]["max"] < MOMENT


def test_without_times_there_is_no_life_until_the_daily_count_is_given(tmp_path):
    traffic = {"file": saved(tmp_path / "a.csv", make_trucks([60e3, 100e3], [4]))}
    unknown, known = (
        vbi.run(case(traffic | more, [STRESS], fatigue={"constant": 1e12})) for more in ({}, {"adtt": 1000})
    )
    assert unknown["life_years"] is None
    assert any("traffic.adtt" in warning for warning in unknown.warnings)
    assert known["life_years"] == pytest.approx(one_class()["life_years"])


def test_times_to_the_minute_cannot_make_a_stream(tmp_path):
    vehicles = make_trucks([[60e3, 100e3]] * 40, [[4]] * 40, time=60.0 * (np.arange(40) // 2), speed=20)
    traffic = {"file": saved(tmp_path / "a.csv", vehicles)}
    assert vbi.run(case(traffic))["outputs"]["M"]["max"] == pytest.approx(MOMENT)
    with pytest.raises(InputError, match=r"traffic.arrangement.*whole minutes"):
        vbi.run(case(traffic | {"arrangement": "stream"}))


@pytest.mark.parametrize(
    ("traffic", "more", "words"),
    [
        ({"impact": 0.15}, {}, "traffic.impact.*1.15"),
        ({"impact": "nbr7188"}, {}, "traffic.impact.*nbr_7188"),
        ({"impact": 1.1, "dynamic": True}, {}, "traffic.impact"),
        ({"filters": ["carnero"]}, {}, "traffic.filters.*carneiro"),
        ({"growth": 2}, {}, "traffic.growth"),
        ({}, {"fatigue": {"category": "B"}}, "fatigue.*no output is a stress"),
        ({}, {"outputs": [MIDSPAN | {"effect": "acceleration"}]}, r"outputs\[0\].effect"),
        ({"y": 5}, {"bridge": "steel-girders", "outputs": [MIDSPAN | {"girder": 1}]}, "traffic.y.*off the deck"),
        (
            {"lanes": [{"lane": 2, "y": 0}]},
            {"bridge": "steel-girders", "outputs": [MIDSPAN | {"girder": 1}]},
            "traffic.lanes.*forward 1",
        ),
    ],
)
def test_bad_input_is_refused_by_its_key(traffic, more, words):
    with pytest.raises(InputError, match=words):
        vbi.run(case({"mix": ONE_CLASS, "trucks": 5, **traffic}, **more))


def test_the_days_of_a_mix_in_the_base_case_do_not_set_the_records_daily_count(tmp_path):
    vehicles = make_trucks([[60e3, 100e3]] * 24, [[4]] * 24, time=3600.0 * np.arange(24) + 0.5, speed=20, gross=320e3)
    traffic = {"file": saved(tmp_path / "a.csv", vehicles)}
    inherited, stated = (vbi.run(case(traffic | more)) for more in ({"days": 28}, {"duration": "2 days"}))
    assert (inherited["traffic"]["adtt"], stated["traffic"]["adtt"]) == pytest.approx((24, 12))
    assert any("wheel loads in place of axle loads" in warning for warning in stated.warnings)


def test_speeds_in_km_per_hour_under_a_heading_of_metres_per_second_give_a_warning(tmp_path):
    result = vbi.run(case({"file": saved(tmp_path / "a.csv", make_trucks([60e3, 100e3], [4], time=0.5, speed=80))}))
    assert any("unit of the speeds" in warning for warning in result.warnings)


def hourly(folder, heading, times):
    """One truck an hour, and a heavier one in the 18th hour of each 24."""
    rows = [f"{time},50,{150 if index % 24 == 18 else 60},4" for index, time in enumerate(times)]
    (folder / "hourly.csv").write_text("\n".join([f"{heading},load 1 [kN],load 2 [kN],spacing 1 [m]", *rows]))
    return {"file": str(folder / "hourly.csv")}


def test_half_a_day_is_no_daily_block(tmp_path):
    blocks = vbi.run(case(hourly(tmp_path, "time [h]", range(12, 84)), [MIDSPAN]))["outputs"]["M"]["blocks"]
    assert (blocks["count"], blocks["max"]["mean"]) == (2, pytest.approx(150e3 * 5 + 50e3 * 3))


def test_an_outage_is_no_service_and_is_warned_of(tmp_path):
    result = vbi.run(case(hourly(tmp_path, "time [h]", [*range(54), *range(90, 168)]), [MIDSPAN]))
    assert result["traffic"]["adtt"] == pytest.approx(24)
    assert any("off for 1.50 days" in warning for warning in result.warnings)


def test_times_without_a_unit_are_refused_unless_they_are_unix_times(tmp_path):
    with pytest.raises(InputError, match="has no unit"):
        vbi.run(case(hourly(tmp_path, "time", range(72)), [MIDSPAN]))
    unix = hourly(tmp_path, "time", 3600 * np.arange(480_000, 480_072))
    assert vbi.run(case(unix, [MIDSPAN]))["traffic"]["adtt"] == pytest.approx(24)


@pytest.mark.parametrize("effect", ["moment", "stress"])
def test_the_governing_output_leads_the_answer_in_any_order(effect):
    outputs = [{"name": f"at {x}", "effect": effect, "x": x} for x in range(1, 11)]
    traffic = {"mix": ONE_CLASS, "trucks": 10, "arrangement": "alone"}
    one, other = (vbi.run(case(traffic, each)) for each in (outputs, outputs[::-1]))
    assert (one.answer, one.headline) == (other.answer, other.headline)
    # The heavier axle stands over the section, with the lighter one 4 m ahead of it and nearer to midspan.
    assert (one["governing"], one.headline[2].label) == ("at 9", "at 9: peak")


@pytest.mark.parametrize(
    ("traffic", "keys", "idle"),
    [
        ({"filters": "light", "limits": {"min_gross": 5e4, "max_axle": 15e4}}, {}, "traffic.limits.max_axle"),
        ({"duration": 3}, {}, "traffic.duration"),
        ({"growth": 0.02}, {}, "traffic.growth"),
        ({"y": 1}, {}, "traffic.y"),
        ({"write_removed": True}, {}, "traffic.write_removed"),
        ({"separator": ";"}, {}, "traffic.separator"),
        ({}, {"road": {"class": "C"}}, "road"),
        ({}, {"design_life": 50}, "design_life"),
        ({"dynamic": True}, {"fleet": {"approach": 5, "air_share": 0, "air_damping": [1e4, 2e4]}}, "fleet.air_damping"),
    ],
)
def test_a_key_that_cannot_count_is_named(traffic, keys, idle):
    warnings = vbi.run(case({"mix": ONE_CLASS, "trucks": 3} | traffic, [MIDSPAN], **keys)).warnings
    assert [each.partition(" is not")[0] for each in warnings if "not used" in each] == [f"The key `{idle}`"]


def test_one_record_without_a_speed_does_not_keep_the_others_from_meeting(tmp_path):
    rows = "time [s],lane,speed [m/s],load 1 [kN]\n0.5,1,20,100\n0.5,2,20,100\n60,1,0,100\n"
    (tmp_path / "abreast.csv").write_text(rows)
    result = vbi.run(case({"file": str(tmp_path / "abreast.csv")}, [MIDSPAN]))
    assert result["outputs"]["M"]["max"] == pytest.approx(2 * 100e3 * 5)
    assert any("The others' mean of 72" in warning for warning in result.warnings)


def test_a_record_without_a_time_does_not_keep_the_others_from_meeting(tmp_path):
    path = tmp_path / "records.csv"
    rows = [f"2024-03-05 10:00:00.5,{lane},80,100,100,4" for lane in (1, 2)] + [",1,80,100,100,4"]
    path.write_text("\n".join(["time,lane,speed [km/h],load 1 [kN],load 2 [kN],spacing 1 [m]", *rows]), "utf-8")
    result = vbi.run(case({"file": path, "adtt": 3}, [STRESS, MIDSPAN], fatigue={"constant": 1e12}))
    one = 100e3 * (5 + 3) / BEAM["section_modulus"] / 1e6
    assert result["outputs"]["S"]["damage_per_year"] == pytest.approx(365 * ((2 * one) ** 3 + one**3) / 1e12)
    assert any("1 record has no time" in warning for warning in result["warnings"])
