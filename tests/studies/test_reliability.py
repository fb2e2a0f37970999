import math

import numpy as np
import pytest
from scipy import stats

import vbi
from vbi.errors import AnalysisError, InputError


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


def run(limit_state="R - S", **keys):
    case = {"study": "reliability", "limit_state": limit_state, "variables": {"R": normal(10, 1.5), "S": normal(4, 2)}}
    return vbi.run({key: value for key, value in (case | keys).items() if value is not None})


def test_a_normal_margin_gives_cornells_index_by_every_method():
    result = run(correlations=[{"between": ["R", "S"], "rho": 0.375}], target_beta=3.5)
    assert (result["form"]["beta"], result["sorm"]["beta"]) == pytest.approx((3, 3))
    assert result["beta"] == result["sampling"]["beta"] == pytest.approx(3, abs=0.02)
    assert result["sampling"]["cov"] <= 0.02
    assert result["meets_target"] is False
    assert "falls short of the target of 3.5" in result["answer"]


def test_values_with_units_enter_the_formula_in_si():
    variables = {"A": "10 cm^2", "fy": normal("500 MPa", "0.03 GPa"), "P": normal("350 kN", "40 kN"), "k": 1}
    result = run("k * A * fy - P", variables=variables)
    assert result["form"]["beta"] == pytest.approx(3)
    assert result["form"]["design_point"]["P"] == pytest.approx(350e3 + 3 * 0.8 * 40e3)
    assert not result["warnings"]


def test_a_bare_value_among_units_and_an_unused_variable_are_warned_of():
    result = run(variables={"R": normal("0.5 kN", "0.05 kN"), "S": normal(300, 30), "T": normal(1, 1)})
    assert "does not use T" in result["warnings"][0]
    assert "differ in their kind of unit" in result["warnings"][1]


@pytest.mark.parametrize(
    ("formula", "mixed"),
    [("fy - P", True), ("fy - 350", True), ("min(A * fy - P, fy - P / A / 2)", False), ("log(A * fy / P)", False)],
)
def test_terms_of_different_dimensions_are_warned_of(formula, mixed):
    variables = {"A": "10 cm^2", "fy": normal("500 MPa", "30 MPa"), "P": normal("350 kN", "40 kN")}
    result = run(formula, variables=variables, method={"sampling": "none"})
    assert any("kind of unit" in warning for warning in result["warnings"]) == mixed


def test_no_failure_among_a_fixed_number_of_samples_gives_a_bound():
    result = run("R + 20 - S", method={"sampling": "monte_carlo", "samples": 30_000})
    assert result["sampling"]["is_bound"]
    assert result["sampling"]["beta"] == pytest.approx(stats.norm.isf(1e-4), abs=1e-3)
    assert result["beta"] == pytest.approx(10.4)


def test_a_column_of_data_is_fitted_and_becomes_a_variable(tmp_path):
    strengths = np.round(stats.lognorm(0.2, scale=30).ppf((np.arange(400) + 0.5) / 400), 3)
    rows = "\n".join(f"{index};{value}".replace(".", ",") for index, value in enumerate(strengths))
    (tmp_path / "cores.csv").write_text(f"core;fc [MPa]\n{rows}\n400;\n")
    fits = {"fc": {"file": str(tmp_path / "cores.csv"), "column": "fc"}}
    result = run("fc - demand", variables={"demand": "15 MPa"}, fits=fits)
    assert (result["fits"]["fc"]["best"], result["fits"]["fc"]["count"]) == ("lognormal", 400)
    assert result["form"]["beta"] == pytest.approx(math.log(2) / 0.2, rel=0.005)
    assert "1 empty cell" in result["warnings"][0]


def test_data_alone_give_a_ranking():
    result = run(
        None, variables=None, fits={"x": {"values": [1, 2, 3, 4, 5], "unit": "kN", "distributions": ["normal"]}}
    )
    (only,) = result["fits"]["x"]["ranking"]
    assert (only["mean"], only["std"]) == pytest.approx((3e3, math.sqrt(2) * 1e3))
    assert only["chi_square"] is None


THREE = {name: normal(5, 1) for name in "RST"}
CONTRADICTORY = [{"between": list(pair), "rho": rho} for pair, rho in (("RS", 0.9), ("ST", 0.9), ("RT", -0.9))]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"limit_state": "R - Q"}, "limit_state: .*unknown name 'Q'"),
        ({"limit_state": "R - len(open('notes.txt').read())"}, "limit_state: .*unknown function 'len'"),
        ({"limit_state": "log(S - R)"}, "limit_state: .*NaN.*R = 10, S = 4"),
        ({"limit_state": "3"}, "no random variable"),
        ({"variables": THREE, "correlations": CONTRADICTORY}, "correlations: .*not positive definite"),
        ({"correlations": [{"between": ["R", "S"], "rho": 0.1}] * 2}, r"correlations\[1\]"),
        ({"variables": {"R": normal("30 MPa", 3)}}, "variables.R: .*only some have one"),
        ({"variables": {"pi": normal(3, 1)}}, "cannot name a variable"),
        ({"method": {"samples": 10**12}}, "method.samples: .*limit"),
        ({"fits": {"x": {"values": [1, 2]}}}, "fits.x: .*at least 5"),
    ],
)
def test_bad_input_is_refused_by_its_key(keys, words):
    with pytest.raises(InputError, match=words):
        run(**keys)


@pytest.mark.parametrize(
    ("limit_state", "words"),
    [("1 + (R - S)^2", "did not converge.*never reach zero"), ("R - sqrt(S) - 4", "NaN.*S = -")],
)
def test_an_analysis_without_an_answer_names_the_cause(limit_state, words):
    with pytest.raises(AnalysisError, match=words):
        run(limit_state, method={"max_samples": 10_000})


@pytest.mark.parametrize(("text", "meters"), [("−3 m", -3.0), ("40'-6\"", 12.3444), ("40'", 12.192)])
def test_a_variable_reads_a_typeset_minus_and_feet_and_inches(text, meters):
    variables = {"a": {"distribution": "normal", "mean": text, "std": "1 m"}}
    result = vbi.run({"study": "reliability", "limit_state": "15 - a", "variables": variables})
    assert result["form"]["beta"] == pytest.approx(15 - meters)
