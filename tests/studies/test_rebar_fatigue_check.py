import math

import pytest
from scipy import special

import vbi
from tests.studies.girders import MORE_STEEL, RECTANGLE, RECTANGLE_STRESS, STRANDS, on_the_deck, traffic, upside_down
from vbi.analysis.rebar_check import VARIABLES
from vbi.errors import InputError
from vbi.runner import prepare_case

QUICK = {"samples": 5000, "method": {"sampling": "none"}}
TYPED = {
    "study": "rebar-fatigue-check",
    "section": RECTANGLE | {"E": 21e9},
    "permanent": {"moment": 2.5e5},
    "design_moment": 3e5,
    "traffic_moment": 4e5,
    **QUICK,
}


def test_with_only_the_traffic_random_everything_has_a_closed_form():
    variables = {name: {"bias": 1, "cov": 0} for name in VARIABLES if name != "live_load"}
    result = vbi.run(TYPED | {"variables": variables, "samples": 120_000})
    design, used = (0.5 * moment * RECTANGLE_STRESS / 190e6 for moment in (3e5, 4e5))
    assert result["design_fatigue_factor"] == pytest.approx(1 - design)
    assert result["beta"] == pytest.approx((1 - used) / (0.222 * used), abs=1e-4)
    assert result["monte_carlo"]["beta"] == pytest.approx(result["beta"], abs=0.04)
    assert result["bias"] == pytest.approx((1 - used) / (1 - design), abs=0.003)
    worse = special.ndtr((used - design) / (0.222 * used))
    assert result["adequacy"]["probability_below_zero"] == pytest.approx(worse, abs=0.004)


def test_under_the_projects_loads_more_steel_helps_and_heavier_trucks_harm():
    case = on_the_deck("rebar-fatigue-check", design_load={"model": "tb-450"}, **QUICK)
    usual, stronger, heavier = vbi.run(case), vbi.run(case, set=MORE_STEEL), vbi.run(case | {"traffic": traffic(500)})
    assert heavier["beta"] < usual["beta"] - 0.3 < stronger["beta"] - 0.6
    assert heavier["design_fatigue_factor"] == usual["design_fatigue_factor"] < stronger["design_fatigue_factor"]


def test_hogging_mirrors_sagging():
    sags, hogs = vbi.run(TYPED), vbi.run(upside_down(TYPED))
    assert hogs["design_fatigue_factor"] == pytest.approx(sags["design_fatigue_factor"])
    assert hogs["beta"] == pytest.approx(sags["beta"], abs=1e-4)


def test_a_moment_of_both_signs_counts_with_its_whole_range():
    assert vbi.run(TYPED | {"design_moment": [2e5, -1e5]})["design_moment_range"] == pytest.approx(1.5e5)


def test_light_top_bars_govern_where_the_moment_reverses():
    """By hand, with n = 10: the top bars are stretched by 100 kN·m of hogging, and pressed by 150 kN·m of sagging."""
    width, height, layers = 0.4, 1.0, ((8, 0.95), (2, 0.05))
    area = math.pi * 0.01**2

    def top_stress(steel):
        stiffness, first = (sum(10 * n * area * depth**power for n, depth in steel) for power in (0, 1))
        axis = (math.sqrt(stiffness**2 + 2 * width * first) - stiffness) / width
        inertia = width * axis**3 / 3 + sum(10 * n * area * (depth - axis) ** 2 for n, depth in steel)
        return 10 * (steel[1][1] - axis) / inertia

    bars = [{"count": count, "diameter": 0.02, "depth": depth} for count, depth in layers]
    section = {"shape": "rectangle", "depth": height, "web_thickness": width, "strength": 30e6, "bars": bars}
    moments = {"design_moment": [-3e5, 2e5], "traffic_moment": [-3e5, 2e5], "permanent": {"moment": 5e4}}
    case = TYPED | moments | {"section": section}
    both, sagging = vbi.run(case), vbi.run(case | {"bending": "sagging"})
    expected = 1e5 * top_stress([(count, height - depth) for count, depth in layers]) - 1.5e5 * top_stress(layers)
    assert both["design_stress_ratio"] == pytest.approx(expected / 185e6)
    assert both["beta"] < 0 < sagging["beta"]
    assert vbi.run(case, set={"section.bars": bars[:1]})["answer"].endswith("for the hogging that it also meets.")


def test_a_failed_design_says_so_and_has_no_bias():
    result = vbi.run(TYPED | {"fatigue": {"curve": "NBR 6118 welded bar"}})
    assert (result["passes_design_check"], result["bias"]) == (False, None)
    assert result["beta"] < 0
    assert "fail" in result.answer


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"section": RECTANGLE | {"tendons": [STRANDS | {"depth": 0.8}]}}, "concrete-fatigue"),
        ({"section": RECTANGLE | {"bars": [{"count": 2, "diameter": 0.05, "depth": 0.9}]}}, r"bars\[0\].diameter"),
        ({"section": RECTANGLE | {"bars": [{"count": 2, "diameter": 0.02, "depth": 0.1}]}}, "no steel in the"),
        ({"samples": 10**10}, "limit"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InputError, match=words):
        prepare_case(TYPED | change)
