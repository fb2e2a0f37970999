"""The decision from a damage table."""

import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import vbi
from tests.studies.maintenance.cases import COV, MEAN, PUBLISHED, SERVICE
from vbi.validation import deng

COSTS = {"discount_rate": 0.03, "renewal": 2e5, "closure": 5e4, "road_users": 1e4, "failure": 1e7}


def scaled(factor, **tables):
    return vbi.run(PUBLISHED | tables, set={"damage.mean": [factor * mean for mean in MEAN]})


def test_deng_tables_4_and_7():
    checks = list(deng.checks())
    assert all(check.holds != bool(check.departure) for check in checks)
    assert sum(check.holds for check in checks) == 15


def test_bridge_1_of_the_paper():
    result = vbi.run(PUBLISHED)
    interval = result["interval"]
    assert "every 11.7 years" in result["answer"]
    # Section 7 of the paper: six renewals, and 1.97 years in the very poor class at its 11.69 years.
    assert (interval["renewals"], interval["worst_class"]) == (6, "very poor")
    assert interval["years_in_worst_class"] == pytest.approx(
        1.97 + 6 * (interval["years_by_sampling"] - 11.69), abs=0.03
    )
    assert result["policies"]["very_poor"]["renewals_to_target"] == 1  # Table 7
    assert interval["beta_at_life"] == pytest.approx(3.5, abs=1e-3)
    assert result["reliability"]["sampling"]["beta"] == pytest.approx(3.5, abs=0.015)
    assert interval["years_by_sampling"] < interval["years"] < result["variants"]["conversion"]["golden_car"]["years"]


def test_no_safe_interval_gives_the_best_within_reach():
    result = scaled(50, costs=COSTS)
    assert result["answer"].startswith("No renewal interval is safe")
    assert result["interval"]["years"] is result["optimum"]["years"] is None
    assert result["interval"]["worst_class"] == "very good"
    assert result["interval"]["beta_at_life"] == pytest.approx(result["policies"]["very_good"]["beta_at_life"])


@pytest.mark.parametrize("factor", [0.01, 0.0])
def test_fatigue_that_never_governs(factor):
    result = scaled(factor, costs=COSTS)
    assert result["answer"].startswith("Fatigue never governs")
    assert result["interval"]["years"] == pytest.approx(12.596, abs=1e-3)
    assert result["policies"]["very_poor"]["years_to_target"] is None


def monte_carlo_beta(case, result, interval):
    """Eq. 17 by plain Monte Carlo over the damages, with the two lognormal resistances in closed form."""
    ends = np.append(0, result["pavement"]["class_end_years"])
    years = 75 // interval * np.diff(np.minimum(ends, interval)) + np.diff(np.minimum(ends, 75 % interval))
    spread = np.sqrt(np.log1p(np.square(case["damage"]["cov"])))
    scatter = np.exp(spread * np.random.default_rng(0).standard_normal((1_000_000, 5)) - spread**2 / 2)
    damage, variance = scatter @ (1700 * 365 * years * case["damage"]["mean"]), math.log((1 + 0.3**2) * (1 + 0.35**2))
    return -ndtri(ndtr((np.log(damage / 2.57e13) + variance / 2) / math.sqrt(variance)).mean())


def test_an_interval_that_form_overrates_is_never_the_answer():
    # Several classes of like weight, whose sum FORM underrates.
    case = SERVICE | {"damage": {"mean": [3e4, 12e4, 16e4, 2e5, 22e4], "cov": [0.7] * 5}, "target": {"beta": 3.4}}
    result = vbi.run(case | {"costs": COSTS | {"road_users": 0, "failure": 0}, "owner": {"present_interval": 12}})
    by_form, by_sampling = result["interval"]["years"], result["interval"]["years_by_sampling"]
    assert result["owner"]["present"]["beta_at_life"] == pytest.approx(monte_carlo_beta(case, result, 12), abs=0.01)
    assert result["interval"]["renewal_years"][0] == by_sampling
    assert any("FORM" in warning and "years_by_sampling" in warning for warning in result.warnings)
    assert monte_carlo_beta(case, result, by_sampling) == pytest.approx(3.4, abs=0.02)
    assert result["answer"].startswith(f"Renew the pavement every {math.floor(10 * by_sampling) / 10} years")
    assert result["optimum"]["years"] <= by_sampling + 1e-3 < 12 < by_form
    assert not result["owner"]["present"]["safe"]
    lenient = vbi.run(case | {"target": {"beta": 2}})
    assert f"β is still {lenient['interval']['beta_at_life']:.2f}" in lenient["answer"]
    assert lenient["interval"]["beta_at_life"] < lenient["policies"]["very_poor"]["beta_at_life"] - 0.2


def test_a_target_that_form_alone_holds_leaves_no_safe_interval():
    # Its past has spread the damage over all the classes.
    case = SERVICE | {"damage": {"mean": [3e4, 12e4, 16e4, 2e5, 22e4], "cov": [0.7] * 5}}
    case |= {"existing": {"age": 60, "renewals": [12, 24, 36, 48]}}
    best = vbi.run(case | {"target": {"beta": 8}})["interval"]["beta_at_life"]
    result = vbi.run(case | {"target": {"beta": best + 0.1}, "costs": COSTS})
    assert result["interval"]["years"] and result["interval"]["years_by_sampling"] is result["optimum"]["years"] is None
    assert result["answer"].startswith("No renewal interval is safe")


def test_a_pavement_that_does_not_wear_has_the_closed_form_of_one_class():
    result = vbi.run(PUBLISHED | {"pavement": {"esals_per_year": 0, "environment": 0}, "fatigue": {"category": "B"}})
    miner, life, damage = (math.log(1 + cov**2) for cov in (0.3, 0.45, COV[0]))
    median_life = 120e8 * 6.894757**3 * math.exp(2 * math.sqrt(life))
    margin = math.log(median_life / (75 * 365 * 1700 * MEAN[0])) - miner / 2 + damage / 2
    assert result["interval"]["beta_at_life"] == pytest.approx(margin / math.sqrt(miner + life + damage))
    assert (result["interval"]["limited_by"], result["interval"]["renewals"]) == ("life", 0)


def test_several_slopes_take_the_miner_damage_and_a_factor_on_the_life():
    factor = {"distribution": "lognormal", "mean": 1.0, "cov": 0.35}
    miner = scaled(1 / 2.57e13, fatigue={"category": 71, "life_factor": factor})
    assert miner["damage"]["unit"] == "Miner"
    assert miner["interval"]["years"] == pytest.approx(11.709, abs=1e-3)


def test_an_existing_bridge_that_kept_the_interval_has_the_same_answer():
    years = vbi.run(PUBLISHED)["interval"]["years_by_sampling"]
    result = vbi.run(PUBLISHED | {"existing": {"age": 30, "opened": 1995, "renewals": [1995 + years, 2 * years]}})
    assert result["interval"]["years_by_sampling"] == pytest.approx(years, abs=1e-3)
    assert result["existing"]["next_renewal_calendar_year"] == pytest.approx(1995 + 3 * years, abs=1e-3)
    assert result["existing"]["remaining_life"] == pytest.approx(45, abs=0.01)
    assert "(2030)" in result["answer"]


def test_a_neglected_bridge_has_lost_its_target_and_says_why():
    result = vbi.run(PUBLISHED | {"existing": {"age": 30}})
    assert result["existing"]["remaining_life"] == 0
    assert "already lost" in result["answer"]
    assert any("past the very poor class" in warning for warning in result.warnings)


def test_a_rougher_survey_brings_the_next_renewal_forward():
    results = [
        vbi.run(PUBLISHED | {"existing": {"age": 20, "renewals": [12], "iri": iri}})["existing"] for iri in (3, 6)
    ]
    assert [result["iri"] for result in results] == pytest.approx([3, 6])
    assert results[0]["next_renewal"] > results[1]["next_renewal"] + 5


@pytest.mark.parametrize("costs", [{}, {"costs": COSTS | {"road_users": 0}}])
def test_the_iri_limit_caps_the_interval_where_eq_8_reaches_it(costs):
    pavement = {"esals_per_year": 12.42e6, "conversion": "golden_car"}
    owner = {"iri_limit": 4, "present_interval": 12, "planned_renewals": list(range(9, 75, 9))}
    result = vbi.run(PUBLISHED | costs | {"pavement": pavement, "owner": owner})
    interval, years = result["interval"], result["interval"]["years"]
    assert 1.04 * 0.9 * math.exp(0.1 * years) + 263 * 7.19**-5 * 12.42 * years == pytest.approx(4)
    assert (interval["limited_by"], interval["years_by_sampling"]) == ("ride", years)
    assert [each["within_iri_limit"] for each in result["owner"].values()] == [False, True]
    assert "every 9.4 years" in result["answer"] and "would allow 28." in result["answer"]
    assert not costs or result["optimum"]["years"] <= years


def test_an_iri_limit_that_fatigue_does_not_reach_changes_nothing():
    assert vbi.run(PUBLISHED | {"owner": {"iri_limit": 35}})["interval"]["years"] == pytest.approx(11.709, abs=1e-3)


def test_the_averaged_scatter_has_one_beta_which_importance_sampling_confirms():
    damage = {"mean": [8e3, 1e4, 1.6e4, 4e4, 1.5e5], "cov": [2.0] * 5, "profile_cov": [2.0] * 5}
    result = vbi.run(SERVICE | {"damage": damage, "assessment": {"scatter": "averaged"}, "target": {"beta": 3.8}})
    assert result["interval"]["limited_by"] == "fatigue"
    assert result["interval"]["years"] == result["interval"]["years_by_sampling"]
    assert result["reliability"]["sampling"]["beta"] == pytest.approx(3.8, abs=0.015)


def test_a_table_on_several_slopes_says_which_power_of_the_stress_it_takes():
    """One more cycle at the cut-off, of damage 1e-8, doubles this damage: 5 + ln 2 / ln 1.2 = 8.8."""
    damage = {"mean": [1e-8] * 5, "cov": [0.2] * 5, "profile_cov": [0.1] * 5}
    result = vbi.run(SERVICE | {"damage": damage, "fatigue": {"category": 71}, "assessment": {"scatter": "averaged"}})
    assert any("power 8.8," in warning for warning in result.warnings)


def test_a_stress_error_that_the_papers_scatter_ignores_is_warned_of():
    result = vbi.run(PUBLISHED | {"assessment": {"stress_error": 0.2}})
    assert any("stress_error does not reach the answer" in warning for warning in result.warnings)


def test_a_remaining_life_that_outruns_the_road_classes_is_warned_of():
    result = scaled(0.1, existing={"age": 5}, traffic={"adtt": 1700, "growth": 0.01})
    assert any("remaining fatigue life is too long" in warning for warning in result.warnings)


def test_growth_shortens_the_interval():
    assert vbi.run(PUBLISHED, set={"traffic.growth": "1 %"})["interval"]["years"] < 11


def test_the_owners_schedules_and_the_saving():
    result = vbi.run(PUBLISHED | {"costs": COSTS, "owner": {"present_interval": 12, "planned_renewals": [20, 55]}})
    present, planned, optimum = result["owner"]["present"], result["owner"]["planned"], result["optimum"]
    assert optimum["saving"] == pytest.approx(present["cost"] - optimum["cost"])
    assert sum(optimum["parts"].values()) == pytest.approx(optimum["cost"])
    assert optimum["trigger"]["cost"] == pytest.approx(optimum["cost"], rel=1e-3)  # one thing, without growth
    assert (present["within_classes"], present["safe"], planned["within_classes"]) == (True, False, False)
    assert "which is not safe" in result.remarks[-1]
    users = next(row for row in optimum["sensitivity"] if row["input"] == "road_users")
    assert users["raised"]["years"] < optimum["years"] < users["lowered"]["years"]


def test_a_damage_file_in_any_order_and_unit(tmp_path):
    names = ["Very good", "good", "AVERAGE", "poor", "very_poor"]
    rows = [
        f"{100 * cov};{name};{mean / 6.894757**3}".replace(".", ",")
        for name, mean, cov in zip(names, MEAN, COV, strict=True)
    ]
    (tmp_path / "damage.csv").write_text("\n".join(["CoV [%];Class;Mean [ksi³]", *rows[::-1]]), encoding="utf-8")
    damage = vbi.run(SERVICE | {"damage": {"file": str(tmp_path / "damage.csv")}})["damage"]
    np.testing.assert_allclose([damage["mean"], damage["cov"]], [MEAN, COV], rtol=1e-6)
