"""A site's traffic from objects: statics by hand, and the numbers of the same case as a file."""

import pickle
from dataclasses import replace

import pytest

import vbi
from vbi.analysis import assess_traffic, extrapolate_extremes, simulate_site
from vbi.codes import category_curve
from vbi.errors import InputError
from vbi.fatigue import Detail
from vbi.road import CLASS_LEVELS, Road, Spectrum
from vbi.structure import Beam, BeamSection, Output
from vbi.traffic import FleetSettings, Mix, Records, Traffic, Train, TruckClass

BEAM = Beam(spans=(20.0,), E=30e9, section=BeamSection(I=1.0, mass=1e4, section_modulus=0.01), damping=0.02)
STRESS = [Output("S", "stress", 10.0)]
CASE = {
    "bridge": "beam-25m",
    "outputs": [{"name": "S", "effect": "stress", "x": 10.0}],
    "traffic": {"mix": "brazil-federal", "days": 2},
}


def generated():
    return Traffic(vbi.load_model("brazil-federal"), days=2)


def test_two_axles_give_the_stress_and_the_life_by_hand():
    traffic = Traffic(Records([[100e3, 100e3]], [[4.0]]), adtt=1000, impact=1.1)
    found = assess_traffic(BEAM, STRESS, traffic, detail=Detail.of(category_curve("E"))).governing
    stress = 1.1 * 100e3 * (5.0 + 3.0) / 0.01
    assert found.max == pytest.approx(stress)
    constant = 11e8 * 6.894757**3  # AASHTO LRFD Table 6.6.1.2.5-1, from ksi³
    assert found.life == pytest.approx(constant / (stress / 1e6) ** 3 / 365_000, rel=5e-3)


def test_static_and_sprung_effects_are_the_cases():
    bridge, road, fleet = vbi.load_model("beam-25m"), Road(Spectrum(CLASS_LEVELS["B"])), FleetSettings(sample=50)
    detail, load = Detail.of(category_curve("E")), vbi.load_model("hl-93")
    found = assess_traffic(bridge, STRESS, generated(), detail=detail, design_load=load, road=road, fleet=fleet)
    keys = {"fatigue": {"category": "E"}, "design_load": {"model": "hl-93"}, "road": {"class": "B"}}
    case = vbi.run({"study": "traffic", **CASE, **keys}, set={"traffic.dynamic": True, "fleet.sample": 50})
    ours, theirs = found.outputs["S"], case["outputs"]["S"]
    assert (ours.max, ours.life, ours.bias) == pytest.approx((theirs["max"], theirs["life_years"], theirs["bias"]))
    assert pickle.loads(pickle.dumps(found)).outputs["S"].life == ours.life
    alone = simulate_site(bridge, STRESS, generated(), road, detail=detail, fleet=fleet).outputs["S"]
    assert (alone.mean_impact, alone.fatigue_factor) == (ours.factors.mean_impact, ours.factors.fatigue_factor)


def test_a_script_is_warned_of_a_method_outside_its_range():
    traffic, shear = Traffic(Records([[100e3, 100e3]], [[4.0]])), [Output("V", "shear", 1.0, girder=1)]
    found = assess_traffic(vbi.load_model("steel-girders"), shear, traffic, distribution="courbon")
    assert any("can read shears and reactions low" in warning for warning in found.warnings)


def test_the_design_load_tells_its_factor_on_this_bridge():
    traffic = Traffic(Records([[100e3, 100e3]], [[4.0]]), impact=1.1)
    found = assess_traffic(BEAM, STRESS, traffic, design_load=vbi.load_model("tb-450"))
    assert found.design_load.axle_allowance == pytest.approx(1 + 1.06 * 20 / 70)  # NBR 7188's CIV


def test_extremes_are_the_cases():
    found = extrapolate_extremes(generated(), [50], bridge=vbi.load_model("beam-25m"), outputs=STRESS)
    case = vbi.run({"study": "extreme-traffic", "periods": [50], **CASE})
    assert found.weights.high == pytest.approx(case["high"])
    assert found.outputs["S"]["max"].values == pytest.approx(case["outputs"]["S"]["max"]["values"])


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: Traffic(vbi.load_model("brazil-federal"), speed=80), "80 m/s"),
        (lambda: replace(vbi.load_model("tb-450"), pressure=5), "5 Pa"),
        (lambda: Train("tandem", [150, 150], [0.0, 1.2]), "150 N"),
        (lambda: Records([[100, 100]], [[4.0]]), "in N"),
        (lambda: Mix([TruckClass("in kN", 1, (60, 110), (4.0,))]), "in N"),
        (lambda: assess_traffic(BEAM, STRESS, vbi.load_model("brazil-federal")), "Traffic"),
        (lambda: assess_traffic(BEAM, [Output("M", "moment", 10.0)], generated(), detail=Detail(3)), "no output is a"),
        (lambda: simulate_site(BEAM, STRESS, generated(), "B"), "no Road"),
        (lambda: extrapolate_extremes(generated(), [50, 15]), "do not rise"),
        (lambda: extrapolate_extremes(generated(), outputs=STRESS), "needs a bridge"),
    ],
)
def test_a_slip_is_refused(slip, words):
    with pytest.raises(InputError, match=words):
        slip()
