"""The whole chain, on a beam."""

from functools import cache

import numpy as np
import pytest
import rainflow

import vbi
from tests.studies.maintenance.cases import BEAM, PUBLISHED, SECTION, SIMULATED, without
from vbi.codes.sn_curves import category_curve
from vbi.dynamics.ensemble import sample_crossing
from vbi.execution.context import Context
from vbi.runner import prepare_case

TRUCK = {"name": "lorry", "share": 1, "loads": ["60 kN", "120 kN"], "spacings": [4.5]}
ONE_SUSPENSION = {
    "air_share": 0,
    **{f"{axle}_mass": [800, 800] for axle in ("steer", "axle")},
    **{f"{kind}_stiffness": [9e5, 9e5] for kind in ("steer", "steel")},
    **{f"{kind}_stiffness": [3e6, 3e6] for kind in ("steer_tire", "tire")},
    **{f"{kind}_damping": [2e4, 2e4] for kind in ("steer", "steel")},
    "tire_damping": [3e3, 3e3],
    "pitch_radius": [0.4, 0.4],
    "roll_radius": [0.8, 0.8],
}


@cache
def simulated():
    return vbi.run(SIMULATED)


def fleet_case(trucks, **fleet):
    traffic = {"mix": {"classes": [TRUCK]}, "adtt": 1700, "trucks": trucks, "speed": 20.0, "arrangement": "alone"}
    return without(SIMULATED, "vehicle", "ensemble") | {"traffic": traffic, "fleet": {"approach": 30, **fleet}}


def ranges_by_the_rainflow_package(case, road, speed, profile):
    (prepared,) = prepare_case(case)
    stress = sample_crossing(prepared.plan.source.plans[0], road, speed, profile).dynamic[0]
    peak = np.argmax(stress)
    return np.array(rainflow.count_cycles(np.r_[stress[peak:], 0.0, stress[: peak + 1]])).T


def test_a_crossings_damage_is_deng_eq_13_on_the_rainflow_packages_cycles():
    ranges, counts = ranges_by_the_rainflow_package(SIMULATED, 3, 1, 5)
    expected = counts @ np.where(ranges > 3.45e6, (ranges / 1e6) ** 3, 0)
    assert simulated().arrays["outputs/midspan/poor/damage"].values[5, 1] == pytest.approx(expected, rel=1e-6)


def test_its_damage_as_a_table_gives_the_same_decision():
    result = simulated()
    table = vbi.run(PUBLISHED | {"damage": {key: result["damage"][key] for key in ("mean", "cov", "profile_cov")}})
    assert result["interval"]["limited_by"] == "fatigue"
    assert result["interval"]["low"] < result["interval"]["years"] < result["interval"]["high"]
    assert table["variants"] == result["variants"]


def test_the_worst_detail_governs_with_its_own_curve():
    outputs = [*SIMULATED["outputs"], {"name": "cover plate", "effect": "stress", "x": 5, "fatigue": {"category": 36}}]
    case = SIMULATED | {"outputs": outputs}
    result = vbi.run(case)
    assert result["governing"] == "cover plate"
    assert "cover plate" in result["answer"]
    assert result["outputs"]["midspan"]["damage"]["mean"] == pytest.approx(simulated()["damage"]["mean"])
    assert result["damage"]["unit"] == "Miner"
    assert result["damage"]["exponent"] > 3
    ranges, counts = ranges_by_the_rainflow_package(case | {"outputs": outputs[1:]}, 4, 0, 2)
    expected = counts @ category_curve(36).damage(ranges)
    assert result.arrays["outputs/cover plate/very_poor/damage"].values[2, 0] == pytest.approx(expected, rel=1e-6)


def test_a_stress_error_lifts_ranges_past_a_high_cut_off():
    def smooth_damage(factor):
        fatigue = SIMULATED["fatigue"] | {"cutoff": 1.05 * simulated()["damage"]["static_range"]}
        bridge = BEAM | {"section_modulus": BEAM["section_modulus"] / factor}
        damage = vbi.run(SIMULATED | {"fatigue": fatigue, "bridge": bridge}, set={"ensemble.profiles": 8})["damage"]
        return sum(damage["mean"][:3]), damage["exponent"]

    (damage, exponent), (raised, _) = smooth_damage(1.0), smooth_damage(1.2)
    assert 4 < exponent == pytest.approx(np.log(raised / damage) / np.log(1.2))


def test_damage_copied_into_a_table_gives_the_same_beta_and_no_more_without_its_exponent():
    fatigue = {"category": 71, "cutoff": 1.05 * simulated()["damage"]["static_range"]}
    case = SIMULATED | {"fatigue": fatigue, "assessment": {"scatter": "averaged"}}
    first = vbi.run(case, set={"ensemble.profiles": 8})
    table = {key: np.array(first["damage"][key]).tolist() for key in ("mean", "cov", "profile_cov", "exponent")}
    question = without(case, "bridge", "outputs", "vehicle", "ensemble")
    copied, guessed = (vbi.run(question | {"damage": each}) for each in (table, without(table, "exponent")))
    beta, same, cautious = (each["policies"]["good"]["beta_at_life"] for each in (first, copied, guessed))
    assert table["exponent"] > 5
    assert cautious < beta == pytest.approx(same, abs=1e-9)


def test_aashtos_checks_by_hand():
    checks = vbi.run(SIMULATED | {"fatigue": {"category": "C"}})["outputs"]["midspan"]["aashto"]
    # The middle axle at midspan and the front one 14 ft away; the rear one is off the beam.
    moment = 4448.2216 * (32 * 15 / 4 + 8 * (7.5 - 14 * 0.3048) / 2)
    stress = 1.15 * moment / BEAM["section_modulus"]
    assert checks["fatigue_i"]["ratio"] == pytest.approx(1.75 * stress / 68.94757e6)
    assert checks["fatigue_ii"]["ratio"] == pytest.approx(
        0.8 * stress / 6.894757e6 / (44e8 / (365 * 75 * 1700)) ** (1 / 3)
    )


def test_axle_loads_ride_on_springs_and_a_bump_that_they_miss_is_named():
    vehicle = {"axles": [{"x": 0, "load": "60 kN"}, {"x": 4.5, "load": "120 kN"}]}
    road = {"bumps": [{"x": 500, "length": 1, "height": "40 mm"}]}
    result = vbi.run(SIMULATED | {"vehicle": vehicle, "road": road}, set={"ensemble.profiles": 4})
    assert result["damage"]["mean"][-1] > 2 * result["damage"]["mean"][0]
    assert all(any(words in warning for warning in result.warnings) for words in ("axle loads", "has no effect"))


def test_a_bump_counts_until_a_renewal_removes_it():
    def beta(removed):
        bump = {"x": 6, "length": 1, "height": "40 mm", "removed_by_renewal": removed}
        return vbi.run(SIMULATED | {"road": {"bumps": [bump]}})["policies"]["very_good"]["beta_at_life"]

    assert beta(False) + 0.3 < beta(True) < simulated()["policies"]["very_good"]["beta_at_life"] - 0.03


@pytest.mark.parametrize(("value", "precision"), [("damage", 0.025), ("interval", 0.002)])
def test_precision_on_demand_sends_crossings_to_the_rough_classes(value, precision):
    ensemble = without(SIMULATED["ensemble"], "profiles") | {"precision": precision, "precision_of": value}
    result = vbi.run(SIMULATED | {"ensemble": ensemble})
    profiles, interval = result["ensemble"]["profiles"], result["interval"]
    assert profiles[0] == 100 < max(profiles[3:])
    assert result["crossings"] == 2 * sum(profiles)
    reached = (
        max(result["damage"]["precision"])
        if value == "damage"
        else (interval["high"] - interval["low"]) / 2 / interval["years"]
    )
    assert precision / 2 < reached <= 1.01 * precision


def test_a_precision_out_of_reach_stops_at_its_limit_and_says_so():
    ensemble = without(SIMULATED["ensemble"], "profiles") | {"precision": 1e-5, "max_crossings": 1200}
    result = vbi.run(SIMULATED | {"ensemble": ensemble})
    assert 1150 < result["crossings"] <= 1200
    assert any("max_crossings" in warning for warning in result.warnings)


def test_a_fleet_of_one_truck_gives_that_trucks_ordinary_result(tmp_path):
    (prepared,) = prepare_case(fleet_case(480, write=[1], **ONE_SUSPENSION))
    fleet = prepared.study.run(prepared.plan, Context(folder=tmp_path))
    ensemble = {"speeds": [20.0], "profiles": 400, "approach": 30}
    alone = vbi.run(SIMULATED | {"vehicle": str(tmp_path / "record-1.toml"), "ensemble": ensemble})
    ours, theirs = fleet["damage"], alone["damage"]
    assert ours["static_damage"] == pytest.approx(theirs["static_damage"], rel=1e-6)
    assert np.all(
        np.abs(np.divide(ours["mean"], theirs["mean"]) - 1) < 1.5 * np.hypot(ours["precision"], theirs["precision"])
    )
    assert ours["profile_cov"] == pytest.approx(theirs["profile_cov"], rel=0.3)
    margin = np.hypot(fleet["interval"]["beta_margin"], alone["interval"]["beta_margin"])
    assert fleet["policies"]["very_poor"]["beta_at_life"] == pytest.approx(
        alone["policies"]["very_poor"]["beta_at_life"], abs=1.5 * margin
    )


def test_the_standard_axles_come_from_the_trucks_own():
    (prepared,) = prepare_case(fleet_case(20) | {"pavement": {}})
    assert prepared.plan.draft.service.pavement.esals_per_year == pytest.approx(365 * 1700 * (0.75**4 + 1.5**4))


def test_the_answer_itself_says_that_the_prestress_is_nominal():
    tendons = [
        {"depth": 1, "strands": 20, "strand_area": 1e-4, "stress": 1.3e9, "losses": 0.2, "yield_strength": 1.7e9}
    ]
    output = {"name": "midspan", "effect": "moment", "x": 7.5, "permanent": {"moment": "1500 kN*m"}}
    case = without(SIMULATED, "fatigue") | {"outputs": [output], "section": SECTION | {"tendons": tendons}}
    result = vbi.run(case, set={"ensemble.profiles": 2})
    assert "nominal prestress" in result.next_steps[0]
    assert any("concrete-fatigue" in warning for warning in result.warnings)


def test_a_concrete_girders_bars_and_stirrups():
    outputs = [
        {"name": "midspan", "effect": "moment", "x": 7.5, "permanent": {"moment": "700 kN*m"}},
        {"name": "support", "effect": "shear", "x": 1, "permanent": {"shear": "200 kN"}},
    ]
    case = without(SIMULATED, "fatigue") | {"outputs": outputs, "section": SECTION}
    result = vbi.run(case)
    bars = result["outputs"]["midspan bars"]
    assert set(result["outputs"]) == {"midspan bars", "support stirrups"}
    # In a cracked T with a shallow compression zone the lever arm is about 0.95 d.
    moment = simulated()["damage"]["static_range"] * BEAM["section_modulus"]
    assert bars["damage"]["static_range"] == pytest.approx(moment / (0.95 * 1.1 * 14 * 4.909e-4), rel=0.03)
    assert result["interval"]["beta_at_life"] == min(each["beta_at_life"] for each in result["outputs"].values())
    assert result["governing"] == "support stirrups"  # on a bent bar's curve
    case |= {"outputs": outputs[:1]}
    result, weaker = vbi.run(case), vbi.run(case | {"reinforcement": {"bars": {"curve": "EN 1992 welded bar"}}})
    assert weaker["policies"]["poor"]["beta_at_life"] < result["policies"]["poor"]["beta_at_life"] - 1


def test_naming_the_bars_median_curve_gives_the_default():
    output = {"name": "M", "effect": "moment", "x": 7.5, "permanent": {"moment": "600 kN*m"}}
    case = without(SIMULATED, "fatigue") | {"section": SECTION, "outputs": [output]}
    usual, named = (
        vbi.run(case, set={"ensemble.profiles": 4} | more) for more in ({}, {"reinforcement.bars.curve": "median bar"})
    )
    assert named["interval"]["beta_at_life"] == pytest.approx(usual["interval"]["beta_at_life"])
