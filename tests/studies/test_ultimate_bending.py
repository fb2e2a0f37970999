import numpy as np
import pytest
from scipy import special

import vbi
from tests.studies.girders import MORE_STEEL, RECTANGLE, STRANDS, TEE, on_the_deck, traffic, upside_down
from vbi.analysis.ultimate_bending import VARIABLES
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.runner import prepare_case

FORM_ONLY = {"method": {"sampling": "none"}}
TYPED = {"study": "ultimate-bending", "section": RECTANGLE, "permanent": {"moment": 2.5e5}, "traffic_moment": 2e5}
FIXED = {name: {"bias": 1, "cov": 0} for name in VARIABLES}
CAPACITY = 1e6 * (0.9 - 1e6 / (2 * 0.85 * 30e6 * 0.3))


def test_normal_variables_give_cornells_index():
    variables = FIXED | {"resistance_model": {"bias": 1}, "live_load": {"distribution": "normal", "cov": 0.2}}
    result = vbi.run(TYPED | {"variables": variables})
    assert result["ultimate_moment"] == pytest.approx(CAPACITY)
    assert result["form"]["beta"] == pytest.approx((CAPACITY - 4.5e5) / np.hypot(0.092 * CAPACITY, 4e4), abs=1e-4)


def test_sampling_on_avilas_girder_agrees_with_quadrature():
    """The strength scatters too little to need more than its first two moments."""
    case = prepare_case("avila-2022")[0]
    z, w = special.roots_hermitenorm(40)
    force = 44 * 112e-6 * 1.03 * 1610e6 * 1.07
    strength = force * (2.06 - force / (2 * 0.85 * 36.6e6 * 2.0)) * (1 + 0.019 * z)
    error = np.exp(np.sqrt(np.log(1.01)) * z - np.log(1.01) / 2)
    live = 3728.3e3 / 1.615 * (1 - 0.18 * np.sqrt(6) / np.pi * (np.euler_gamma + np.log(-special.log_ndtr(z))))
    load = error[:, None, None] * (live[:, None] + 4005.3e3 * 1.06 * (1 + 0.12 * z))
    pf = special.ndtr((load[..., None] / strength / 1.044 - 1) / 0.092) @ w @ w @ w @ w / w.sum() ** 4
    assert case.study.run(case.plan, Context())["sampling"]["beta"] == pytest.approx(-special.ndtri(pf), abs=0.015)


def test_under_the_projects_traffic_more_steel_helps_and_heavier_trucks_harm():
    case = on_the_deck("ultimate-bending", **FORM_ONLY)
    usual, stronger, heavier = vbi.run(case), vbi.run(case, set=MORE_STEEL), vbi.run(case | {"traffic": traffic(500)})
    assert heavier["beta"] < usual["beta"] - 0.3 < stronger["beta"] - 0.8
    assert heavier["live_moment"] == pytest.approx(1.25 * usual["live_moment"], rel=1e-3)


def test_a_beam_gives_the_hand_values_of_its_weight_and_of_one_axles_normal_tail():
    axle = {"name": "axle", "share": 1, "loads": ["100 kN", "100 kN"], "spacings": [12.0]}
    axle["weight"] = {"distribution": "normal", "mean": "100 kN", "std": "10 kN", "lower": "40 kN"}
    case = on_the_deck("ultimate-bending", section=RECTANGLE, tail=0.2, **FORM_ONLY)
    case["bridge"] = {"type": "beam", "spans": [10], "E": 3e10, "I": 0.025, "mass": 1500, "damping": 0.02}
    case["outputs"] = [{"name": "M", "effect": "moment", "x": 5}]
    case["traffic"] |= {"mix": {"classes": [axle]}, "trucks": 20_000}
    result = vbi.run(case)
    assert result["permanent_moment"] == pytest.approx(1500 * 9.81 * 100 / 8)
    heaviest = 100e3 - 10e3 * special.ndtri(1 / (2000 * 365 * 50))
    assert result["live_moment"] == pytest.approx(1.2 * heaviest / 2 * 10 / 4, rel=0.02)


def test_a_rare_heavy_class_is_not_lost_in_the_tail_of_the_others():
    def axle(name, share, mean, std):
        weight = {"distribution": "normal", "mean": mean, "std": std, "lower": "40 kN"}
        return {"name": name, "share": share, "loads": ["100 kN"], "spacings": [], "weight": weight}

    case = on_the_deck("ultimate-bending", section=RECTANGLE, tail=0.3, **FORM_ONLY)
    case["bridge"] = {"type": "beam", "spans": [10], "E": 3e10, "I": 0.025, "mass": 1500, "damping": 0.02}
    case["outputs"] = [{"name": "M", "effect": "moment", "x": 5}]
    classes = [axle("usual", 0.98, "150 kN", "3 kN"), axle("rare", 0.02, "130 kN", "20 kN")]
    case["traffic"] |= {"mix": {"classes": classes}, "trucks": 30_000}
    heaviest = 130e3 - 20e3 * special.ndtri(1 / (40 * 365 * 50))
    assert vbi.run(case)["live_moment"] == pytest.approx(1.2 * heaviest * 10 / 4, rel=0.06)


def test_a_heavy_tail_is_not_read_as_a_normal_one():
    """The true value is the Gumbel quantile, which Nowak's line misses by about a sixth."""
    weight = {"distribution": "gumbel", "mean": "150 kN", "std": "25 kN"}
    case = on_the_deck("ultimate-bending", section=RECTANGLE, **FORM_ONLY)
    case["bridge"] = {"type": "beam", "spans": [10], "E": 3e10, "I": 0.025, "mass": 1500, "damping": 0.02}
    case["outputs"] = [{"name": "M", "effect": "moment", "x": 5}]
    axle = {"name": "axle", "share": 1, "loads": ["100 kN"], "spacings": [], "weight": weight}
    case["traffic"] |= {"mix": {"classes": [axle]}, "trucks": 30_000}
    heaviest = 150e3 + 25e3 * np.sqrt(6) / np.pi * (np.log(2000 * 365 * 50) - np.euler_gamma)
    assert vbi.run(case)["live_moment"] == pytest.approx(1.2 * heaviest * 10 / 4, rel=0.08)


def test_the_default_target_follows_the_period():
    case = on_the_deck("ultimate-bending", **FORM_ONLY)
    targets = [vbi.run(case | {"years": years})["target_beta"] for years in (1, 50)]
    assert targets == pytest.approx([4.7, 3.8], abs=0.03)  # EN 1990, Table B2


def test_a_design_load_has_the_moment_that_the_envelope_study_gives():
    deck = on_the_deck("ultimate-bending", design_load={"model": "lm1"}, variables={"live_load": {"bias": 0.53}})
    del deck["traffic"]
    envelope = {key: deck[key] for key in ("bridge", "distribution", "outputs")}
    expected = vbi.run(envelope | {"study": "envelope", "loads": [{"name": "lm1", "model": "lm1"}]})
    assert vbi.run(deck | FORM_ONLY)["live_moment"] == pytest.approx(expected["loads"]["lm1"]["outputs"]["M"]["max"])


def test_hogging_mirrors_sagging():
    sags, hogs = (vbi.run(case | FORM_ONLY) for case in (TYPED, upside_down(TYPED)))
    assert hogs["beta"] == pytest.approx(sags["beta"], abs=1e-4)
    assert hogs["ultimate_moment"] == pytest.approx(-sags["ultimate_moment"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"section.bars": [{"area": 0.015, "diameter": 0.032, "depth": 0.9}]}, "crushes before"),
        ({"traffic_moment": [-4e5, 2e5], "bending": "sagging"}, "hogging, which is not assessed"),
        ({"section.bars": [{"area": 0.002, "diameter": 0.016, "depth": 0.9}]}, "taken to yield at 500 MPa"),
        ({"permanent.shear": 1e5}, "`permanent.shear` is not used"),
        ({"variables.tendon_depth.std": 0.01}, "`variables.tendon_depth.std` is not used"),
        ({"method.samples": 1000}, "`method.samples` is not used"),
        ({"years": 75, "target_beta": 3.5}, "`years` is not used"),
    ],
)
def test_warnings(change, words):
    assert any(words in warning for warning in vbi.run(TYPED | FORM_ONLY, set=change).warnings)


def test_a_moment_that_reverses_is_assessed_both_ways_and_the_worse_governs():
    bars = [*RECTANGLE["bars"], {"area": 4e-4, "diameter": 0.016, "depth": 0.1}]
    case = TYPED | FORM_ONLY | {"section": RECTANGLE | {"bars": bars}, "traffic_moment": [-3.5e5, 2e5]}
    either, sags, hogs = (vbi.run(case | keys) for keys in ({}, {"bending": "sagging"}, {"bending": "hogging"}))
    assert either["beta"] == hogs["beta"] < sags["beta"] - 1
    assert (either["live_moment"], either["ultimate_moment"]) == (-3.5e5, hogs["ultimate_moment"])
    assert "by FORM" in either.answer


def test_traffic_without_a_dynamic_factor_takes_that_of_nbr_7188():
    case = on_the_deck("ultimate-bending", **FORM_ONLY)
    del case["traffic"]["impact"]
    static = vbi.run(case, set={"traffic.impact": 1})["live_moment"]
    assert vbi.run(case)["live_moment"] == pytest.approx((1 + 1.06 * 20 / (18 + 50)) * static)


def test_strands_with_a_tensile_strength_come_near_aashtos_stress():
    """AASHTO LRFD 5.6.3.1.1 for a rectangular block, with k = 0.28."""
    strands = STRANDS | {"yield_strength": "1674 MPa", "tensile_strength": "1860 MPa"}
    section = {key: value for key, value in TEE.items() if key not in ("bars", "stirrups")} | {"tendons": [strands]}
    axis = 30e-4 * 1860e6 / (0.85 * 30e6 * 0.8 * 2.5 + 0.28 * 30e-4 * 1860e6 / 1.2)
    moment = 30e-4 * 1860e6 * (1 - 0.28 * axis / 1.2) * (1.2 - 0.4 * axis)
    assert vbi.run(TYPED | FORM_ONLY | {"section": section})["ultimate_moment"] == pytest.approx(moment, rel=0.03)


def test_a_design_moment_needs_its_bias():
    case = {key: value for key, value in TYPED.items() if key != "traffic_moment"}
    with pytest.raises(InputError, match=r"variables\.live_load\.bias"):
        prepare_case(case | {"design_moment": 3e5})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"traffic_moment": -2e5}, "traffic_moment.*causes none"),
        ({"design_moment": 2e5}, "alternatives"),
        ({"permanent": {}}, "permanent.moment"),
        ({"permanent": {"moment": {"girder": 1e5, "total": 2e5}}}, "alternatives"),
        ({"outputs": [{"name": "M", "effect": "moment", "x": 5}]}, "needs a bridge"),
        ({"bridge": "concrete-tees"}, "outputs"),
        ({"variables": {"live_lode": {"cov": 0.1}}}, "Did you mean live_load"),
        ({"variables": {"load_model": {"std": 0.1}}}, "only a size"),
        ({"variables": FIXED}, "nothing scatters"),
        ({"section": RECTANGLE | {"bars": []}}, "no steel"),
        ({"section": RECTANGLE | {"shape": "T"}}, "section.flange_width"),
        ({"section": RECTANGLE | {"flange_width": 1.0}}, "no such part"),
        ({"section": RECTANGLE | {"tendons": [STRANDS]}}, r"tendons\[0\].depth"),
        ({"section": RECTANGLE | {"tendons": [STRANDS | {"stress": "1800 MPa"}]}}, "above the yield"),
        ({"section": RECTANGLE | {"strength": 30}}, "30 MPa"),
        ({"section": RECTANGLE | {"bars": RECTANGLE["bars"] * 51}}, "limit"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InputError, match=words):
        prepare_case(TYPED | change)


def test_a_moment_that_only_its_scatter_reverses_is_assessed_both_ways():
    bars = [{"count": 16, "diameter": 0.025, "depth": 1.28}, {"count": 2, "diameter": 0.012, "depth": 0.06}]
    case = {
        "study": "ultimate-bending",
        "section": {"shape": "rectangle", "depth": 1.4, "web_thickness": 0.6, "strength": 30e6, "bars": bars},
        "permanent": {"moment": 1e6},
        "traffic_moment": [-9.5e5, 6e5],
        "method": {"sampling": "none"},
    }
    both, sagging, hogging = (
        vbi.run(case | way)["beta"] for way in ({}, {"bending": "sagging"}, {"bending": "hogging"})
    )
    assert both == hogging < 2 < 4 < sagging
