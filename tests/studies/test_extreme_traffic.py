import numpy as np
import pytest
from scipy import stats

import vbi
from vbi.errors import InputError

LINE = {"name": "heavy", "adtt": 100, "line": {"mean": "400 kN", "std": "50 kN"}}
BEAM = {"bridge": {"base": "beam-25m", "spans": ["20 m"]}}


def one_axle(name, share, mean, std):
    weight = {"distribution": "normal", "mean": f"{mean} kN", "std": f"{std} kN"}
    return {"name": name, "share": share, "loads": ["100 kN"], "spacings": [], "weight": weight}


def traffic(*classes, **keys):
    return {"mix": {"adtt": 1000, "classes": list(classes)}, "days": 40, "arrangement": "alone"} | keys


def run(**keys):
    return vbi.run({"study": "extreme-traffic", "periods": [50]} | keys)


def test_a_given_line_is_read_where_one_truck_of_the_period_exceeds_it():
    assert run(classes=[LINE])["classes"][0]["weights"] == pytest.approx([stats.norm(400e3, 50e3).isf(1 / 1_825_000)])


def test_records_give_back_the_extremes_of_the_weights_that_made_them():
    result = run(traffic=traffic(one_axle("light", 3, 100, 10), one_axle("heavy", 1, 200, 20)), tail=0.2)
    exact = [stats.norm(100e3, 10e3).isf(1 / (750 * 365 * 50)), stats.norm(200e3, 20e3).isf(1 / (250 * 365 * 50))]
    assert [each["by_lines"][0] for each in result["classes"]] == pytest.approx(exact, rel=0.02)
    assert result["low"][0] < exact[1] < result["high"][0] < 1.2 * exact[1]
    assert result["gev"]["low"][0] < exact[1] < result["gev"]["high"][0]
    assert (result["gev"]["blocks"], result["gev"]["block_days"]) == (40, pytest.approx(1))


def test_an_exponential_tail_that_the_line_misses_is_in_the_answer():
    axle = one_axle("axle", 1, 100, 10)
    axle["weight"]["distribution"] = "exponential"
    result = run(traffic=traffic(axle), tail=0.05)
    exact = 90e3 + 10e3 * np.log(1000 * 365 * 50)
    assert result["by_lines"][0] < 0.93 * exact
    assert result["if_exponential"][0] == pytest.approx(exact, rel=0.03)
    assert result["low"][0] < exact < result["high"][0]
    assert result["weights"][0] == pytest.approx(exact, rel=0.1)
    assert f"about {result['weights'][0] / 1e3:.0f} kN" in result.answer


def test_the_interval_holds_a_class_that_governs_only_beyond_the_record():
    """The mix's own distributions give 1017 kN in 100 years, from 3T4. Nearly every daily maximum is a 3T6."""
    result = run(traffic={"mix": "brazil-federal", "days": 60}, periods=[100])
    assert max(result["by_lines"][0], result["gev"]["values"][0]) < 950e3
    assert result["weights"][0] == pytest.approx(1017e3, rel=0.05)
    assert result["low"][0] < 1017e3 < min(result["high"][0], result["gev"]["high"][0])


def test_the_answer_is_the_governing_outputs_in_any_order():
    outputs = [{"name": name, "effect": "moment", "x": x} for name, x in (("end", 1), ("midspan", 10))]
    keys = {"traffic": traffic(one_axle("axle", 1, 200, 20), days=1), **BEAM}
    one, other = (run(outputs=each, **keys) for each in (outputs, outputs[::-1]))
    assert (one.answer, one["governing"]) == (other.answer, "midspan")


def test_the_effects_of_a_single_axle_are_its_weight_times_the_influence_ordinates():
    outputs = [{"name": "moment", "effect": "moment", "x": 10}, {"name": "shear", "effect": "shear", "x": 5}]
    result = run(traffic=traffic(one_axle("axle", 1, 200, 20), days=5), outputs=outputs, **BEAM)
    weight, moment, shear = result["weights"][0], result["outputs"]["moment"], result["outputs"]["shear"]
    assert (moment["max"]["values"][0], moment["min"]) == (pytest.approx(5 * weight), None)
    assert shear["min"]["values"][0] == pytest.approx(-0.25 * weight)
    assert shear["min"]["gev"]["low"][0] == pytest.approx(-0.25 * result["gev"]["high"][0], rel=1e-3)


def test_growth_adds_trucks_year_by_year():
    result = run(traffic=traffic(one_axle("axle", 1, 200, 20), days=2, growth="3 %"))
    assert result["classes"][0]["trucks"] == pytest.approx([365_000 * (1.03 ** np.arange(50)).sum()])


def test_rare_classes_are_pooled_and_a_tail_of_few_trucks_is_warned_of():
    classes = one_axle("usual", 1000, 100, 5), one_axle("some", 200, 100, 5), one_axle("crane", 0.3, 350, 1)
    result = run(traffic=traffic(*classes, days=8), tail=0.5)
    assert [each["name"] for each in result["classes"]] == ["usual", "some and rarer"]
    assert result["weights"][0] > 350e3
    assert any("says little about how far" in warning for warning in result["warnings"])


def test_trucks_of_fixed_weights_have_no_gev():
    result = run(traffic={"mix": "flm4-long-distance", "adtt": 1000, "days": 3})
    assert (result["weights"], result["gev"]) == (pytest.approx([490e3]), None)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "no trucks"),
        ({"classes": [LINE], "periods": [50, 15]}, "do not rise"),
        ({"classes": [LINE], "periods": [0, 15]}, r"periods\[0\]"),
        ({"classes": [LINE], "periods": [1e-5]}, "periods: .*trucks in a period"),
        ({"classes": [LINE | {"line": {"slope": 0.008, "offset": 1}}]}, "1/kN"),
        ({"classes": [LINE | {"line": {"slope": "0.018 1/kN", "offset": -10}}]}, "its signs"),
        ({"classes": [LINE], "tail": 0.1}, "tail: "),
        ({"traffic": traffic(one_axle("axle", 1, 200, 20), days=0.02)}, "too few"),
        ({"traffic": traffic(one_axle("axle", 1, 200, 20), days=2), "block": 1}, "block: "),
    ],
)
def test_bad_input_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        run(**keys)
