import pickle

import numpy as np
import pytest
from scipy import special, stats

import vbi
from tests.studies.girders import (
    MIDSPAN,
    MORE_STEEL,
    RECTANGLE,
    RECTANGLE_STRESS,
    STRANDS,
    TEE,
    on_the_deck,
    traffic,
    upside_down,
)
from vbi.analysis.concrete_fatigue import VARIABLES, DamageModel, MinerSum, Resistance, assess_concrete_fatigue
from vbi.analysis.concrete_girders import Member, components, curves
from vbi.analysis.girder_loads import yearly_spectra
from vbi.analysis.girder_scatter import joint
from vbi.analysis.sites import load_effects
from vbi.batches import in_turn
from vbi.codes.sn_curves import named_curve
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.io.schema.concrete import ConcreteSection, PermanentEffects
from vbi.runner import prepare_case

TYPED = {
    "study": "concrete-fatigue",
    "section": RECTANGLE | {"E": 21e9},
    "permanent": {"moment": 2.5e5},
    "passages": [{"per_day": 1000, "moment": 2e5}],
    "samples": 200,
}
PRESTRESSED = TYPED | {
    "section": TEE | {"bars": [{"count": 6, "diameter": "16 mm", "depth": 1.33}], "tendons": [STRANDS]},
    "permanent": {"moment": 3.0e6},
    "passages": [{"per_day": 3000, "moment": 8e5}],
}
WEB = [{"name": effect, "effect": effect, "x": "1.3 m", "girder": 1} for effect in ("shear", "torsion")]
ONLY_MODEL_ERROR = {name: {"bias": 1, "cov": 0} for name in VARIABLES} | {"stress_model": {"cov": 0.08}}


IN_SHEAR = TYPED | {"section": TEE, "permanent": {"shear": 4e5}, "passages": [{"per_day": 500, "shear": 1e5}]}


def test_one_lognormal_error_on_stress_has_a_closed_form():
    result = vbi.run(TYPED | {"variables": ONLY_MODEL_ERROR, "fit": "likelihood", "samples": 1000})["bars"]
    stress = 2e5 * RECTANGLE_STRESS
    assert result["max_range"] == pytest.approx(stress)
    assert result["life"] == pytest.approx(1e6 * (210e6 / stress) ** 9 / 365e3)
    spread = np.sqrt(np.log(1 + 0.08**2))
    z, w = special.roots_hermitenorm(60)
    damage = 50 * 365e3 / 1e7 * (stress * np.exp(spread * z - spread**2 / 2) / 205e6) ** 11
    pf = stats.weibull_min(1.97, scale=1.169 / special.gamma(1 + 1 / 1.97)).cdf(damage) @ w / w.sum()
    assert result["sampling"]["beta"] == pytest.approx(-special.ndtri(pf), abs=0.03)
    assert result["direct"]["beta"] == pytest.approx(-special.ndtri(pf), abs=0.03)


def test_the_cases_own_curve_gives_the_lognormal_closed_form():
    own = {
        "curve": {"stress": "120 MPa", "slopes": [5]},
        "life_factor": {"distribution": "lognormal", "mean": 20, "cov": 0.5},
    }
    result = vbi.run(TYPED | {"variables": ONLY_MODEL_ERROR, "reinforcement": {"bars": own}})["bars"]
    damage = 365e3 / 2e6 * (2e5 * RECTANGLE_STRESS / 120e6) ** 5
    resistance, error = np.log(1.25 * 1.09), np.log(1 + 0.08**2)
    beta = (np.log(20 / (50 * damage)) - resistance / 2 + 5 * error / 2) / np.sqrt(resistance + 25 * error)
    assert result["life"] == pytest.approx(1 / damage)
    assert (result["form"]["beta"], result["direct"]["beta"]) == pytest.approx((beta, beta), abs=0.03)


def test_the_index_with_no_fit_agrees_with_plain_monte_carlo():
    (case,) = prepare_case(PRESTRESSED | {"samples": 500})
    direct = case.study.run(case.plan, Context())["tendons"]["direct"]
    member, load, variables = case.plan.member, case.case.load(case.plan), joint(case.plan.factors)
    model = DamageModel(member, yearly_spectra(load, in_turn))
    x = variables.sample(np.random.default_rng(5), 6000)
    tendons = Resistance.of(member.section, "tendons", None)
    chances = tendons.limit(np.array([0, 1])).cdf(
        MinerSum(model, tendons, "equilibrium", variables.names, 50)(x).sum(axis=1)
    )
    assert special.ndtr(-direct["beta"]) == pytest.approx(chances.mean(), abs=3 * chances.std() / np.sqrt(6000))
    assert chances.std() / np.sqrt(6000) < 0.1 * chances.mean()


def test_under_the_projects_traffic_more_steel_helps_and_heavier_trucks_harm():
    case = on_the_deck("concrete-fatigue", outputs=[MIDSPAN, WEB[0]], samples=100)
    usual, stronger, heavier = vbi.run(case), vbi.run(case, set=MORE_STEEL), vbi.run(case | {"traffic": traffic(500)})
    for steel in ("bars", "stirrups"):
        assert heavier[steel]["beta"] < usual[steel]["beta"] - 0.3 < stronger[steel]["beta"] - 0.6
        assert heavier[steel]["life"] < usual[steel]["life"] < stronger[steel]["life"]


def test_merged_cycles_give_the_damage_of_each_cycle_counted_alone():
    (case,) = prepare_case(on_the_deck("concrete-fatigue", outputs=[MIDSPAN, *WEB], distribution="fauchart"))
    situation = case.plan
    model = DamageModel(situation.member, yearly_spectra(situation.traffic, in_turn))
    (effects,) = load_effects(situation.traffic.site)
    bars, stirrups = situation.member.by_equilibrium()["bars"], model.stirrups(situation.member)
    moment, shear, _ = effects.cycles
    largest = stirrups.from_shear(effects.low[1], effects.high[1])
    ranges = stirrups.from_shear(shear.low, shear.high)
    twisted = largest + stirrups.from_torsion(effects.low[2], effects.high[2])
    exact = {
        "bars": np.sum(bars(moment.low, moment.high) ** 9),
        "stirrups": np.sum(ranges[~np.isin(ranges, largest)] ** 9) + np.sum(twisted**9),
    }
    for steel, total in exact.items():
        cycles = model.cycles(steel, "equilibrium", {})
        assert cycles.ranges**9 @ cycles.count == pytest.approx(total * situation.traffic.site.per_year, rel=0.01)


def test_growth_multiplies_the_damage_by_the_geometric_sum():
    case = on_the_deck("concrete-fatigue", samples=50)
    steady, growing = (vbi.run(case, set={"traffic.growth": rate})["bars"] for rate in (0, 0.02))
    assert growing["damage"]["mean"] == pytest.approx(steady["damage"]["mean"] * np.mean(1.02 ** np.arange(50)))
    assert (1.02 ** growing["life"] - 1) / 0.02 == pytest.approx(steady["life"])


def test_bransons_inertia_is_shown_but_never_raises_the_answer():
    sound, papers = vbi.run(PRESTRESSED), vbi.run(PRESTRESSED | {"stresses": "branson"})
    assert papers["tendons"]["form"]["beta"] == sound["tendons"]["branson"]["beta"] > sound["tendons"]["beta"] + 0.5
    assert papers["beta"] == sound["beta"] == min(papers[steel]["beta"] for steel in ("tendons", "bars"))
    assert papers["tendons"]["beta"] == papers["tendons"]["direct"]["beta"]
    assert any("Branson" in warning for warning in papers.warnings)


def test_hogging_mirrors_sagging():
    hogs = upside_down(TYPED) | {"passages": [{"per_day": 1000, "moment": -2e5}]}
    assert vbi.run(hogs)["bars"]["life"] == pytest.approx(vbi.run(TYPED)["bars"]["life"])


def test_stirrups_by_hand_in_model_ii_with_torsion_and_inclined_tendons():
    stirrups = {"diameter": 0.01, "spacing": 0.1, "truss_model": "II", "strut_angle": "30 deg", "tendon_angle": 0.05}
    stirrups |= {"effective_depth": 1.3, "duct_width": 0.08, "torsion_area": 0.3}
    case = PRESTRESSED | {"permanent": {"shear": -5e5}, "passages": [{"per_day": 1, "shear": -3e5, "torsion": 2e4}]}
    result = vbi.run(case, set={"section.stirrups": stirrups})
    rest = 5e5 - 30e-4 * 1120e6 * np.sin(0.05)
    basic = 0.6 * 0.15e6 * 30 ** (2 / 3) * 0.36 * 1.3
    struts = 0.27 * 0.88 * 30e6 / 1.4 * 0.36 * 1.3 * np.sin(np.pi / 3)
    half = basic * (struts - rest - 3e5) / (struts - basic) / 2
    leg = np.pi * 0.01**2 / 4 / 0.1
    carried = rest + 3e5 - half - max(rest - half, 0)
    expected = (carried / (0.9 * 1.3 * 2 * leg) + 2e4 / (2 * 0.3 * leg)) * np.sqrt(np.tan(np.pi / 6))
    assert result["stirrups"]["max_range"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("steel", "name"), [("stirrups", "NBR 6118 stirrup"), ("tendons", "EN 1992 tendon in steel duct")]
)
def test_a_default_curve_is_close_under_the_codes_for_the_worst_detail(steel, name):
    ranges = np.geomspace(20e6, 400e6, 30)
    ratio = curves(ConcreteSection(**TEE).build(), steel)[1].damage(ranges) / named_curve(name, 0.01).damage(ranges)
    assert 0.999 < ratio.min() <= ratio.max() < 1.25


def test_stirrups_are_bent_unless_the_case_asks_for_the_papers_straight_bar():
    bent, straight = vbi.run(IN_SHEAR), vbi.run(IN_SHEAR, set={"reinforcement.stirrups.curve": "median bar"})
    stress = 1e5 / (0.9 * 1.28 * 2 * np.pi * 0.01**2 / 4 / 0.15)
    assert straight["stirrups"]["life"] == pytest.approx(1e6 * (210e6 / stress) ** 9 / (500 * 365))
    assert bent["stirrups"]["life"] == pytest.approx(straight["stirrups"]["life"] * (0.35 + 0.026 * 3) ** 9)
    assert bent["beta"] < straight["beta"] - 2
    assert any(
        "already allows" in w for w in vbi.run(IN_SHEAR, set={"reinforcement.stirrups.strength_factor": 0.5}).warnings
    )


def test_the_depth_in_shear_is_the_steels_centroid_in_any_order():
    layers = [{"count": 8, "diameter": 0.025, "depth": depth} for depth in (1.32, 0.05, 1.24)]
    for bars in (layers, layers[::-1]):
        assert Member(ConcreteSection(**TEE | {"bars": bars}).build(), {}).shear_depth == pytest.approx(1.28)


def test_a_duct_weakens_the_web_unless_the_case_says_otherwise():
    widths = [
        Member(
            ConcreteSection(**TEE | {"tendons": [STRANDS], "stirrups": TEE["stirrups"] | keys}).build(), {}
        ).duct_width
        for keys in ({}, {"duct_width": 0})
    ]
    assert widths == pytest.approx([2 * np.sqrt(10e-4), 0])


def test_prestress_raises_vc_by_the_decompression_moment_and_the_papers_way_by_the_cracking_one():
    keys = {"permanent": {"moment": 4e6, "shear": 2e5}, "passages": [{"per_day": 1, "moment": 1.5e6, "shear": 5e5}]}
    case = PRESTRESSED | keys | {"samples": 20}
    for method, opening in (("equilibrium", "decompression_moment"), ("branson", "cracking_moment")):
        result = vbi.run(case | {"stresses": method}, set={"section.stirrups.duct_width": 0})
        depth = (30e-4 * 1.2 + 6 * np.pi * 0.008**2 * 1.33) / (30e-4 + 6 * np.pi * 0.008**2)
        share = 0.6 * 0.15e6 * 30 ** (2 / 3) * 0.4 * depth * (1 + result["section"][opening] / 5.5e6)
        expected = (7e5 - share / 2) / (0.9 * depth * 2 * np.pi * 0.01**2 / 4 / 0.15)
        assert result["stirrups"]["max_range"] == pytest.approx(expected)


def test_one_total_under_an_unpropped_slab_is_no_safer_than_any_split():
    slab = {"width": 2.5, "thickness": 0.2, "strength": 30e6}
    section = ConcreteSection(**RECTANGLE | {"depth": 1.2, "bars": [], "tendons": [STRANDS], "slab": slab})
    total, *splits = (
        Member(section.build(), {"moment": stages}).opening_moment()
        for stages in ({"total": 1.5e6}, {"girder": 1.5e6}, {"girder": 1e6, "pavement": 5e5})
    )
    assert total == splits[0] < splits[1]


def test_computed_barriers_act_on_the_finished_section():
    (case, *_) = prepare_case("carneiro-2021", {"traffic.trucks": 100})
    member = case.plan.member
    stages = member.stages["moment"]
    assert stages["barriers"] > 0.5 * 580 * 9.81 * 28**2 / 8 / 2
    early = stages | {"slab": stages["slab"] + stages["barriers"], "barriers": 0.0}
    assert Member(member.section, {"moment": early}).opening_moment() < member.opening_moment()


def test_damage_that_the_hypercube_misses_under_a_cutoff_still_gives_its_index():
    """Failure is certain just above the cut-off, so β is the cut-off's score in the lognormal error."""
    spread = np.sqrt(np.log(1 + 0.08**2))
    cutoff = 2e5 * RECTANGLE_STRESS * np.exp(2.8 * spread - spread**2 / 2)
    own = {"curve": {"stress": "40 MPa", "slopes": [5]}, "cutoff": cutoff}
    result = vbi.run(TYPED | {"variables": ONLY_MODEL_ERROR, "reinforcement": {"bars": own}, "samples": 50})
    assert result["bars"]["damage"]["mean"] == 0
    assert (result["beta"], result["meets_target"]) == (pytest.approx(2.8, abs=0.1), False)


def test_beta_against_time_is_that_of_a_run_over_that_time():
    (case,) = prepare_case(PRESTRESSED)
    options = {"variables": case.case.scatter(), "samples": case.case.samples}
    fatigue = assess_concrete_fatigue(case.plan.member, case.case.load(case.plan), **options)
    shorter = vbi.run(PRESTRESSED | {"target": {"life": 10}})["tendons"]["beta"]
    assert fatigue.beta_after([10, 50], "tendons") == pytest.approx([shorter, fatigue.steels["tendons"].beta], abs=0.08)


def test_keys_that_no_assessed_steel_depends_on_are_named():
    idle = {"variables.bar_modulus.cov": 0.1, "permanent.moment": 1e5, "section.stirrups.torsion_area": 0.3}
    warnings = " ".join(vbi.run(IN_SHEAR, set=idle).warnings)
    assert all(f"`{key}` is not used" in warnings for key in idle)


def test_stirrups_that_never_work_have_no_index():
    case = TYPED | {"section": TEE, "permanent": {"shear": 2e4}, "passages": [{"per_day": 100, "shear": 1e4}]}
    result = vbi.run(case)
    assert (result["beta"], result["stirrups"]["life"], result["meets_target"]) == (None, None, True)
    assert "does not govern" in result.answer


def test_a_short_characteristic_life_beside_a_good_index_is_warned_of():
    passages = [{"per_day": 2, "moment": 400e6 / RECTANGLE_STRESS}]
    result = vbi.run(TYPED | {"passages": passages, "target_beta": 0.1, "variables": ONLY_MODEL_ERROR})
    assert result["bars"]["life"] == pytest.approx(1e6 * (210 / 400) ** 5 / 730)
    assert not any("fail a code's check" in warning for warning in result.warnings)
    longer = vbi.run(TYPED | {"passages": passages, "target_beta": 0.1, "variables": ONLY_MODEL_ERROR, "years": 60})
    assert any("fail a code's check" in warning for warning in longer.warnings)


def test_steel_past_yield_is_warned_of():
    result = vbi.run(TYPED | {"passages": [{"per_day": 1, "moment": 7e5}]})
    assert any("stress in the bars" in warning for warning in result.warnings)


def test_the_miner_limit_takes_the_moments_of_the_weighted_branches():
    limit = Resistance.of(ConcreteSection(**TEE).build(), "tendons", None).limit(np.array([0.25, 0.75]))
    mean = 0.25 * 1.041 + 0.75 * 1.072
    square = 0.25 * (1.041**2 + 0.274**2) + 0.75 * (1.072**2 + 0.367**2)
    assert (limit.mean, limit.std) == pytest.approx((mean, np.sqrt(square - mean**2)))


def test_components_for_other_studies_can_be_pickled_and_give_this_studys_ranges():
    section, permanent = ConcreteSection(**PRESTRESSED["section"]), PermanentEffects(**PRESTRESSED["permanent"])
    result = vbi.run(PRESTRESSED)
    found = pickle.loads(pickle.dumps(components(Member(section.build(), permanent.build()), "moment", 8e5)))
    ranges = {each.name: each.ranges(np.zeros(1), np.array([8e5]))[0] for each in found}
    assert ranges == pytest.approx({name: result[name]["max_range"] for name in ("tendons", "bars")}, rel=5e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"passages": [{"per_day": 1}]}, "no steel is assessed"),
        ({"passages": [{"per_day": 1, "moment": 1e5, "torsion": 1e5}]}, "shear with its torsion"),
        ({"passages": [{"per_day": 1, "shear": 1e5}]}, "permanent.shear"),
        ({"passages": [{"per_day": 1, "shear": 1e5}], "permanent": {"shear": 1e5}}, "section.stirrups"),
        ({"section": TEE | {"stirrups": TEE["stirrups"] | {"strut_angle": "30 deg"}}}, "model I"),
        ({"permanent": {"moment": -2.5e5}}, "no steel in the"),
        ({"samples": 10**7}, "limit"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InputError, match=words):
        prepare_case(TYPED | change)


@pytest.mark.parametrize("key", [{"strength_factor": 0.999}, {"cutoff": "1 MPa"}, {"threshold": "100 MPa"}])
@pytest.mark.parametrize("named", [{}, {"curve": "median bar"}])
def test_a_slight_change_to_the_median_curve_changes_the_answer_slightly(named, key):
    case = {"study": "concrete-fatigue", "section": TEE, "permanent": {"moment": 1.2e6}, "samples": 50}
    case |= {"passages": [{"per_day": 900, "moment": 7e5}]}
    usual, changed = (vbi.run(case | more)["bars"] for more in ({}, {"reinforcement": {"bars": named | key}}))
    assert usual["beta"] - 0.02 < changed["beta"] <= usual["beta"] + 1e-9
    assert changed["life"] == pytest.approx(usual["life"], rel=0.02)
