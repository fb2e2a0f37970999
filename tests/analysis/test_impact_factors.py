import numpy as np
import pytest

import vbi
from vbi.analysis.impact_factors import assess_impact
from vbi.errors import InputError
from vbi.road import CLASS_LEVELS, Bump, Road, Spectrum
from vbi.structure import Output
from vbi.vehicles import moving_forces

STRESS = Output("s", "stress", 12.5)
ROADS = [Road(Spectrum(CLASS_LEVELS[name])) for name in "AC"]
CASE = {
    "study": "impact",
    "seed": 5,
    "bridge": "beam-25m",
    "vehicle": "two-axle-truck",
    "outputs": [{"name": "s", "effect": "stress", "x": 12.5}],
    "ensemble": {"roads": ["A", "C"], "speeds": [15, 25], "profiles": 8, "approach": 40},
}


def assess(**changes):
    usual = {"bridge": vbi.load_model("beam-25m"), "vehicle": vbi.load_model("two-axle-truck"), "outputs": [STRESS]}
    usual |= {"roads": ROADS, "speeds": [15, 25], "profiles": 8, "approach": 40, "seed": 5}
    return assess_impact(**usual | changes)


def test_objects_give_the_numbers_of_the_case_file():
    impact, stored = assess(), vbi.run(CASE)["outputs"]["s"]
    for road, block in zip(impact.governing.roads, stored["roads"], strict=True):
        assert (road.peak.p95, road.fatigue.mean) == pytest.approx((block["p95"], block["fatigue"]["mean"]), 1e-12)
    check, block = impact.codes["aashto_lrfd"], stored["codes"]["aashto_lrfd"]
    assert list(check.holds) == block["holds"]
    assert check.iri == pytest.approx(block["iri_at_p95"])


def test_axle_loads_feel_the_road_and_what_is_doubtful_is_told():
    missed = Bump("cosine", 500.0, 1.0, 0.02)
    road = Road(Spectrum(CLASS_LEVELS["C"]), bumps=(missed,))
    truck = moving_forces([0.0, 4.0], [6e4, 1e5])
    impact = assess(vehicle=truck, roads=[road], approach=5, sweep=False, codes=["aashto_lrfd", "jra"])
    assert np.ptp(impact.governing.roads[0].peak.samples[:, 0]) > 0.01
    assert impact.short_approach
    assert [unmet.bump for unmet in impact.unmet_bumps] == [missed]
    assert (list(impact.codes), list(impact.codes_left_out)) == (["aashto_lrfd"], ["jra"])


def test_the_curve_against_roughness_keeps_the_shape_of_the_first_road():
    impact = assess(roads=[Road(Spectrum(CLASS_LEVELS["B"], waviness=2.5))], profiles=2)
    assert impact.governing.roads[0] in impact.governing.curve.roads
    assert {each.road.spectrum.waviness for each in impact.governing.curve.roads[1:]} == {2.5}


def test_the_headline_of_one_road_has_the_same_labels_at_any_roughness():
    results = [vbi.run(CASE | {"ensemble": CASE["ensemble"] | {"roads": [iri], "sweep": False}}) for iri in (1, 3)]
    good, poor = ({fact.label: fact for fact in result.headline} for result in results)
    assert good.keys() == poor.keys()
    assert good["Mean impact"].value < poor["Mean impact"].value
    assert good["AASHTO LRFD"].limit
    assert good["AASHTO LRFD"].chart == good["Mean impact"].chart != good["AASHTO LRFD fatigue"].chart


@pytest.mark.parametrize(
    ("slip", "key"),
    [
        ({"speeds": [80]}, "speeds"),
        ({"speeds": 20}, "speeds"),
        ({"roads": ["B"]}, "roads"),
        ({"bridge": "beam-25m"}, "bridge"),
        ({"outputs": [STRESS, STRESS]}, "outputs[1].name"),
        ({"outputs": [Output("M", "moment", 40.0)]}, "outputs[0].x"),
        ({"codes": ["aashto"]}, "codes"),
        ({"codes": "aashto_lrfd"}, "codes"),
    ],
)
def test_a_slip_is_refused(slip, key):
    with pytest.raises(InputError) as refusal:
        assess(**slip)
    assert refusal.value.key == key
