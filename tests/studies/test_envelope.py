import numpy as np
import pytest

import vbi
from vbi.errors import InputError

KIP, FOOT = 4448.2216152605, 0.3048
HS20 = {"axles": [{"x": f"{x} ft", "load": f"{load} kip"} for x, load in ((0, 8), (14, 32), (28, 32))]}
BEAM = {"type": "beam", "spans": [20], "E": 35e9, "I": 1.0, "mass": 1e4, "damping": 0.02}
MOMENT = {"name": "M", "effect": "moment", "x": 10}
AXLE = {"name": "axle", "model": {"axles": [{"x": 0, "load": 1e5}]}}


def run(**keys):
    return vbi.run({"study": "envelope", "bridge": BEAM, "outputs": [MOMENT], "loads": [AXLE]} | keys)


def test_absolute_maxima_of_the_hs20_truck_are_the_closed_forms():
    """On 60 ft, with the middle axle and the resultant 28/12 ft either side of midspan: 806.5 kip·ft and 60.8 kip."""
    outputs = [MOMENT, {"name": "V", "effect": "shear", "x": 5}]
    result = run(bridge=BEAM | {"spans": ["60 ft"]}, outputs=outputs, loads=[{"name": "HS20", "model": HS20}])
    envelopes = result["loads"]["HS20"]["envelopes"]
    assert envelopes["moment"]["max"] == pytest.approx((72 * (30 - 28 / 12) ** 2 / 60 - 112) * KIP * FOOT, rel=1e-6)
    assert abs(envelopes["moment"]["max_at"] - 30 * FOOT) == pytest.approx(28 / 12 * FOOT, abs=0.02)
    assert (envelopes["shear"]["max"], envelopes["shear"]["min"]) == pytest.approx((60.8 * KIP, -60.8 * KIP))


def test_one_axle_gives_the_parabola_its_position_and_the_moment_at_peak_shear():
    result = run(outputs=[MOMENT, {"name": "V", "effect": "shear", "x": 5}])
    x = result.arrays["envelopes/moment/x"].values
    assert result.arrays["envelopes/moment/loads/axle/max"].values == pytest.approx(5e3 * x * (20 - x), abs=0.01)
    shear = result["loads"]["axle"]["outputs"]["V"]
    assert (shear["max"], shear["min"]) == pytest.approx((75e3, -25e3))
    assert shear["at_max"]["vehicles"][0]["x"] == pytest.approx(5)
    assert shear["at_max"]["with"] == pytest.approx({"moment": 375e3})


def test_dead_load_enters_the_combination():
    loads = [AXLE | {"combination": "strength-i"}]
    result = run(bridge=BEAM | {"roadway": 8}, loads=loads, envelope={"added_pavement": "2 kN/m^2"})
    structure, pavement = 98.1e3 * 50, 16e3 * 50
    assert result["outputs"]["M"]["dead_load"]["total"] == pytest.approx(structure + pavement)
    assert result["loads"]["axle"]["outputs"]["M"]["combined"] == pytest.approx(
        {"max": 1.25 * structure + 1.5 * pavement + 1.75 * 5e5, "min": 0.9 * structure + 0.65 * pavement}
    )


def test_without_loads_it_gives_the_influence_line():
    result = run(loads=[])
    x, values = (result.arrays[f"outputs/M/influence/{name}"].values for name in ("x", "values"))
    assert values[0] == pytest.approx(np.minimum(x, 20 - x) / 2)
    assert result["outputs"]["M"]["influence_max"] == pytest.approx(5)


def test_on_a_deck_the_chosen_method_answers_and_the_others_stand_beside_it():
    keys = {
        "bridge": {"base": "concrete-tees", "skew": "15 deg"},
        "outputs": [{"name": "V", "effect": "shear", "x": 1, "girder": 1}],
        "loads": [{"model": "tb-450"}],
        "envelope": {"divisions": 0},
    }
    deck, hand = (
        run(distribution=method, **keys)["loads"]["TB-450"]["outputs"]["V"] for method in ("deck", "fauchart")
    )
    assert deck["methods"] == hand["methods"]
    assert list(deck["methods"]) == ["deck", "fauchart", "courbon", "lever"]
    assert (deck["max"], hand["max"]) == (deck["methods"]["deck"]["max"], deck["methods"]["fauchart"]["max"])
    assert hand["max"] == pytest.approx(deck["max"], rel=0.15)
    assert hand["at_max"]["with"]["torsion"] * deck["at_max"]["with"]["torsion"] > 0


def test_a_factor_that_looks_like_an_increment_is_questioned():
    assert "write 1.1" in run(loads=[AXLE | {"factor": "10 %"}]).warnings[0]


def test_a_sprung_vehicle_serves_as_a_load():
    found = run(loads=[{"name": "truck", "model": "two-axle-truck"}])["loads"]["truck"]["outputs"]["M"]["max"]
    assert found == pytest.approx(130e3 * 5 + 70e3 * 2.75, rel=1e-5)


DECK = {"bridge": "steel-girders", "outputs": [MOMENT | {"girder": 1}]}
INNER = {"bridge": "steel-girders", "outputs": [MOMENT | {"girder": 2}], "envelope": {"divisions": 0}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"loads": [AXLE, AXLE]}, r"loads\[1\].name: .*named"),
        ({"loads": [{"model": {"pressure": 5e3}}]}, "axles"),
        ({"outputs": [MOMENT | {"effect": "acceleration"}]}, "no acceleration"),
        ({"loads": [AXLE | {"dynamic_allowance": 1.33}]}, "what is added"),
        ({"loads": [AXLE | {"dynamic_allowance": 1}]}, "what is added"),
        ({"envelope": {"divisions": 10**9}}, "limit"),
        ({"envelope": {"added_pavement": 2e3}}, "roadway"),
        ({"bridge": BEAM | {"spans": [250]}, "loads": [{"model": "tb-450"}]}, "special study"),
        (DECK | {"loads": [{"model": "flm3", "y": 5.5}]}, r"loads\[0\].y: .*off the deck"),
        (DECK | {"loads": [{"model": "lm1"}], "distribution": "aashto"}, "cannot distribute"),
        (DECK | {"outputs": [MOMENT | {"girder": 1, "effect": "torsion"}], "distribution": "lever"}, "no torsion"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        run(**keys)


def test_a_y_means_one_lane_on_a_beam_and_nothing_under_aashtos_factors():
    load = {"name": "one", "model": "hl-93", "y": 3, "dynamic_allowance": False}
    one_lane = 72 * KIP * 5 - 40 * KIP * 7 * FOOT + 0.64 * KIP / FOOT * 50
    assert run(bridge=BEAM | {"roadway": 11}, loads=[load])["loads"]["one"]["outputs"]["M"]["max"] == pytest.approx(
        one_lane
    )
    result = run(**INNER, loads=[AXLE, AXLE | {"name": "held", "y": 3}], distribution="aashto")
    assert result["loads"]["held"]["outputs"]["M"]["max"] == result["loads"]["axle"]["outputs"]["M"]["max"]
    assert any("`loads[1].y` is not used" in warning for warning in result.warnings)


@pytest.mark.parametrize(("model", "key", "value"), [("tb-450", "lanes", [2]), ("hl-93", "remaining", 2)])
def test_an_adjustment_with_nothing_to_adjust_is_refused(model, key, value):
    with pytest.raises(InputError, match=f"adjustment.{key}"):
        run(loads=[{"model": model, "adjustment": {key: value}}])


def test_dead_load_at_a_skewed_support_draws_a_warning():
    reaction = {"name": "R", "effect": "reaction", "x": 0, "girder": 4}
    result = run(bridge={"base": "concrete-tees", "skew": "35 deg"}, outputs=[reaction], loads=[])
    assert any("obtuse corner" in warning for warning in result["warnings"])


def test_the_answer_and_the_table_hold_the_governing_output_in_any_order():
    outputs = [MOMENT | {"name": f"at {x}", "x": x / 2} for x in range(1, 15)]
    outputs += [MOMENT, {"name": "V", "effect": "shear", "x": 0}]
    one, other = (run(outputs=each, envelope={"divisions": 0}) for each in (outputs, outputs[::-1]))
    assert one.answer == other.answer
    assert one["governing"] == other["governing"] == "M"
    rows = {fact.label: fact.value for fact in one.headline}
    assert (rows["M under axle"], rows["V under axle"]) == pytest.approx((5e5, 1e5))
    assert rows["Smaller peaks, in the report"] == 4


def test_few_divisions_still_find_the_peak_and_the_answer_names_it():
    """By the three-moment equation, for a force at a from the far end of the 30 m span."""
    a = np.linspace(0, 30, 3001)
    moments = 1e5 * (a * (30 - a) / 30 - a / 30 * a * (30**2 - a**2) / (2 * 30 * 50))
    result = run(bridge=BEAM | {"spans": [20, 30]}, envelope={"divisions": 1})
    peaks = result["loads"]["axle"]["envelopes"]["moment"]
    assert peaks["max"] == pytest.approx(moments.max(), rel=1e-6)
    assert peaks["max_at"] == pytest.approx(50 - a[moments.argmax()], abs=0.02)
    assert "Away from the outputs" in result.answer


def test_on_a_deck_one_division_finds_the_peak_at_midspan():
    load = AXLE | {"y": 0}
    found = run(
        bridge="concrete-tees", outputs=[MOMENT | {"girder": 2, "x": 1}], loads=[load], envelope={"divisions": 1}
    )
    middle = run(
        bridge="concrete-tees", outputs=[MOMENT | {"girder": 2, "x": 9}], loads=[load], envelope={"divisions": 0}
    )
    assert (
        found["loads"]["axle"]["envelopes"]["moment in girder 2"]["max"]
        >= middle["loads"]["axle"]["outputs"]["M"]["max"]
    )


def test_a_stress_envelope_finds_the_end_of_a_cover_plate():
    plate = {"start": 6.3, "end": 13.7, "I": 1.0, "section_modulus": 2.0}
    bridge = BEAM | {"section_modulus": 1.0, "segments": [plate]}
    peaks = run(bridge=bridge, outputs=[MOMENT | {"effect": "stress"}])["loads"]["axle"]["envelopes"]["bottom stress"]
    assert peaks["max"] == pytest.approx(1e5 * 6.3 * 13.7 / 20)


def test_the_factors_kg_and_the_moduli_are_given_and_explain_the_answer():
    outputs = [MOMENT | {"girder": 2, "effect": "stress"}, {"name": "edge", "effect": "deflection", "x": 10, "y": 5.5}]
    result = run(**INNER | {"outputs": outputs}, distribution="aashto")
    section, factors = (result["outputs"]["M"][key] for key in ("section", "aashto_factors"))
    area, first_moment = 0.006 + 0.010224 + 0.0112, 0.006 * 0.01 + 0.010224 * 0.446 + 0.0112 * 0.886
    kg = 200 / 30 * (section["bare"]["I"] + area * (0.15 + first_moment / area) ** 2)
    assert section["Kg"] == pytest.approx(kg)
    stress = result["loads"]["axle"]["outputs"]["M"]
    assert stress["distribution_factor"] == pytest.approx(factors["several_lanes"])
    assert stress["max"] == pytest.approx(factors["several_lanes"] * 5e5 / section["composite"]["section_modulus"])
    assert {"M: Kg", "M: bottom modulus, bare", "M: AASHTO's distribution, fatigue"} <= {
        f.label for f in result.headline
    }
    by_deck = run(**INNER | {"outputs": outputs[1:]})
    assert result["loads"]["axle"]["outputs"]["edge"]["max"] == by_deck["loads"]["axle"]["outputs"]["edge"]["max"]


@pytest.mark.parametrize("model", ["lm1", "flm3", "flm3-pair", "flm4"])
def test_an_allowance_on_loads_that_hold_theirs_draws_a_warning(model):
    keys = {"bridge": BEAM | {"roadway": 8}, "envelope": {"divisions": 0}}
    assert "twice" in run(**keys, loads=[{"model": model, "dynamic_allowance": 0.3}]).warnings[0]
    assert not run(**keys, loads=[{"model": model}]).warnings


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"distribution": "lever"}, "distribution"),
        ({"loads": [], "envelope": {"divisions": 5}}, "envelope.divisions"),
        ({"loads": [AXLE | {"y": 1}]}, "loads[0].y"),
    ],
)
def test_a_key_that_cannot_count_draws_a_warning(keys, key):
    assert f"`{key}` is not used" in run(**keys).warnings[0]


def test_a_pier_without_a_side_gives_the_worse_moment_and_warns_of_the_shear():
    sides = {"unsaid": {}, "before": {"side": "before"}, "after": {"side": "after"}}
    outputs = [
        {"name": f"{name} {girder}", "effect": "moment", "x": 12, "girder": girder, **side}
        for girder in (1, 5)
        for name, side in sides.items()
    ]
    result = vbi.run(
        {
            "study": "envelope",
            "bridge": {"base": "steel-girders", "spans": [12, 12], "skew": "35 deg"},
            "envelope": {"divisions": 0},
            "loads": [{"name": "truck", "model": "hs20"}],
            "outputs": [*outputs, {"name": "V", "effect": "shear", "x": 12, "girder": 1}],
        }
    )
    least = {name: each["min"] for name, each in result["loads"]["truck"]["outputs"].items()}
    for girder in (1, 5):
        assert least[f"unsaid {girder}"] == min(least[f"before {girder}"], least[f"after {girder}"])
    assert least["unsaid 1"] == pytest.approx(least["unsaid 5"], rel=1e-3)  # half a turn maps one onto the other
    assert any("V just after it" in warning for warning in result["warnings"])
