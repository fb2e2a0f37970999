import math

import numpy as np
import pytest
from scipy import stats

import vbi
from vbi.errors import InputError
from vbi.reliability import Joint, Lognormal, Normal, assess

TRUCK = {
    "name": "a",
    "adtt": 100,
    "weight": {"distribution": "normal", "mean": "400 kN", "std": "50 kN"},
    "line": {"mean": "400 kN", "std": "50 kN"},
}
TYPED = {
    "study": "traffic-reliability",
    "periods": [0, 50],
    "classes": [TRUCK],
    "unit_moments": [2.5],
    "dead": {"girder": "1500 kN*m", "pavement": "200 kN*m"},
    "codes": ["aashto"],
    "design_moments": {"aashto": "1500 kN*m"},
    "samples": 2000,
}
DEAD = Normal(1.06 * 1500e3 + 1.1 * 200e3, math.hypot(0.12 * 1.06 * 1500e3, 0.25 * 1.1 * 200e3))
FACTORED = 1.25 * 1500e3 + 1.5 * 200e3 + 1.75 * 1500e3


def run(case=TYPED, **keys):
    return vbi.run({key: value for key, value in (case | keys).items() if value is not None})


def live(weight, unit_moment=2.5):
    """Oliveira's Eq. 11 to 13, by hand."""
    static = unit_moment * weight
    return Normal(1.15 * static, static * math.sqrt((50e3 / weight) ** 2 + 0.12**2 + (0.8 * 0.15) ** 2))


def heaviest(adtt):
    return stats.norm(400e3, 50e3).isf(1 / (adtt * 365 * 50))


def test_one_normal_class_gives_cornells_index():
    for period, moment in zip(run()["periods"], (live(400e3), live(heaviest(100))), strict=True):
        mean, std = DEAD.mean + moment.mean, math.hypot(DEAD.std, moment.std)
        assert period["beta"] == pytest.approx(
            {"aashto_factored": (FACTORED - mean) / std, "aashto": (3200e3 - mean) / std}
        )
        assert period["beta_gain"]["aashto"] == pytest.approx((FACTORED - 3200e3) / std)
        assert period["beta_after_loss"]["aashto_factored"][1] == pytest.approx((0.95 * FACTORED - mean) / std)
        assert period["ratio"]["aashto_factored"] == pytest.approx(mean / FACTORED)
        assert period["exceedance"]["aashto"] == pytest.approx(moment.sf(1500e3))


def test_a_rare_class_that_governs_is_diluted_by_the_papers_model_alone():
    classes = [TRUCK | {"adtt": 990}, TRUCK | {"name": "b", "adtt": 10}]
    resistance = {"nominal": "6000 kN*m", "bias": 1.1, "cov": 0.1}
    period = run(classes=classes, unit_moments=[2.0, 3.0], resistance=resistance)["periods"][1]
    variables = Joint(
        {"R": Lognormal.from_moments(6600e3, 660e3), "D": DEAD, "a": live(heaviest(990), 2), "b": live(heaviest(10), 3)}
    )
    either = assess(lambda x: x[0] - x[1] - np.maximum(x[2], x[3]), variables)
    each = [assess(lambda x, row=row: x[0] - x[1] - x[row], variables).pf for row in (2, 3)]
    assert period["all_classes"]["beta"]["resistance"] == pytest.approx(either.beta, abs=0.01)
    assert period["beta"] == period["all_classes"]["beta"]
    assert period["by_share"]["beta"]["resistance"] == pytest.approx(
        stats.norm.isf(0.99 * each[0] + 0.01 * each[1]), abs=0.01
    )


def test_a_beam_gives_the_moments_of_statics():
    bridge = {"base": "beam-25m", "spans": ["20 m"], "mass": "3 t/m"}
    classes = [TRUCK | {"loads": ["1 t", "1 t"], "spacings": [4]}]
    keys = {"unit_moments": None, "dead": None, "design_moments": None, "distribution_factor": 0.5}
    result = run(bridge=bridge, output={"effect": "moment", "x": 10}, classes=classes, **keys)
    assert result["classes"][0]["unit_moment"] == pytest.approx(0.5 * (5 + 3) / 2)
    assert sum(result["dead"].values()) == pytest.approx(3000 * 9.81 * 20**2 / 8)
    assert result["capacities"]["aashto"] == pytest.approx(
        sum(result["dead"].values()) + result["design_moments"]["aashto"]
    )


def test_hogging_over_a_pier_is_assessed_as_a_magnitude():
    bridge = {"base": "beam-25m", "spans": ["15 m", "15 m"], "mass": "3 t/m"}
    classes = [TRUCK | {"loads": ["1 t"]}]
    result = run(bridge=bridge, output={"effect": "moment", "x": 15}, classes=classes, unit_moments=None, dead=None)
    assert result["sense"] == "hogging"
    assert result["classes"][0]["unit_moment"] == pytest.approx(15 / (6 * math.sqrt(3)))
    assert sum(result["dead"].values()) == pytest.approx(3000 * 9.81 * 15**2 / 8)


@pytest.mark.parametrize(("x", "reverses"), [(11.5, True), (15, False)])
def test_a_moment_that_the_live_load_reverses_is_warned_of(x, reverses):
    bridge = {"base": "beam-25m", "spans": ["15 m", "15 m"]}
    result = run(bridge=bridge, output={"effect": "moment", "x": x}, dead=None, design_moments=None)
    assert any("in sagging, which is not assessed" in warning for warning in result.warnings) == reverses


def test_a_section_that_is_weak_the_other_way_is_judged_that_way():
    """With next to no dead moment, the other sense must give what a case in that sense gives."""
    bars = [{"count": count, "diameter": 0.025, "depth": depth} for count, depth in ((20, 1.3), (3, 0.06))]
    case = TYPED | {
        "bridge": {"base": "beam-25m", "spans": ["15 m", "15 m"]},
        "output": {"effect": "moment", "x": 11},
        "classes": [TRUCK | {"loads": ["1 t"]}],
        "section": {"shape": "rectangle", "depth": 1.4, "web_thickness": 0.6, "strength": 30e6, "bars": bars},
        "resistance": {"bias": 1.14, "cov": 0.13},
    }
    sags, hogs = (
        run(case, dead={"girder": dead}, unit_moments=None, design_moments=None) for dead in ("1 N*m", "-1 N*m")
    )
    sagging, hogging = sags["periods"][1], hogs["periods"][1]
    assert sagging["beta_reversed"] == pytest.approx(hogging["beta"]["resistance"], abs=0.01)
    assert sagging["beta_reversed"] < sagging["target_beta"] < sagging["beta"]["resistance"]
    assert "hogging governs" in sags["answer"]
    assert "short of the target" in sags["answer"]


def test_on_a_deck_under_generated_traffic_beta_rises_with_steel_and_falls_with_heavier_trucks():
    def beta(bars, weight):
        truck = {
            "name": "a",
            "share": 1,
            "loads": ["6 t", "10 t", "17 t"],
            "spacings": [3.6, 4.5],
            "weight": {"distribution": "lognormal", "mean": f"{weight} kN", "cov": 0.12},
        }
        settings = {
            "section.bars": [{"depth": "1.27 m", "diameter": "32 mm", "count": bars}],
            "traffic.mix.classes": [truck],
            "traffic.days": 3,
            "periods": [50],
            "codes": [],
            "samples": 1000,
        }
        return vbi.run("traffic-reliability", set=settings)["periods"][0]["all_classes"]["beta"]["resistance"]

    usual = beta(9, 400)
    assert beta(9, 500) + 0.3 < usual < beta(11, 400) - 0.3


def test_the_report_leads_with_the_sounder_index_and_gives_the_papers_beside_it():
    result = run(classes=[TRUCK, TRUCK | {"name": "b"}], unit_moments=[2.5, 2.0], draw="by share")
    period = result["periods"][1]
    sounder, papers = (f"{each['beta']['aashto_factored']:.2f}" for each in (period["all_classes"], period))
    assert float(sounder) < float(papers)
    assert result["answer"].index(sounder) < result["answer"].index(papers)


def test_a_shorter_period_that_misses_its_target_leads_the_answer():
    result = run(periods=[1, 50], resistance={"nominal": "5600 kN*m", "bias": 1.1, "cov": 0.1})
    year, fifty = (period["beta"]["resistance"] - period["target_beta"] for period in result["periods"])
    assert year < 0 < fifty
    assert result.answer.startswith("Over 1 year") and "short of" in result.answer


def test_an_allowance_that_the_mix_holds_is_not_added_again():
    keys = {"bridge": "beam-25m", "output": {"effect": "moment", "x": 12.5}, "classes": None, "unit_moments": None}
    keys |= {"traffic": {"mix": "flm4-local", "trucks": 200}, "periods": [0]}
    usual, static, twice = (run(**keys, uncertainty=each) for each in (None, {"impact": 0}, {"impact": 0.15}))
    assert usual["periods"][0]["mean"] == pytest.approx(static["periods"][0]["mean"])
    assert usual["periods"][0]["std"] > static["periods"][0]["std"]
    assert [any("adds another" in w for w in each.warnings) for each in (usual, static, twice)] == [False, False, True]


def test_keys_that_cannot_count_are_named():
    keys = {"dead": "1700 kN*m", "uncertainty": {"pavement_cov": 0.3}, "design_moments": {"aashto": 2e6, "nbr": 2e6}}
    warnings = " ".join(run(**keys).warnings)
    assert "`design_moments.nbr` is not used" in warnings and "`uncertainty.pavement_cov` is not used" in warnings


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"dead": None}, "permanent.moment: .*missing"),
        ({"codes": ["nbr"]}, "design_moments.nbr: .*no bridge"),
        ({"unit_moments": None}, "unit_moments: .*no bridge"),
        ({"unit_moments": [1, 2]}, "2 values for 1 class"),
        ({"distribution_factor": 0.5}, "already the girder's own"),
        ({"bridge": "beam-25m", "output": {"effect": "shear", "x": 1}}, "output.effect"),
        ({"resistance": {"bias": 1.1, "cov": 0.1}}, "resistance.nominal"),
        ({"samples": 10**9}, "limit"),
    ],
)
def test_bad_input_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        run(**keys)
