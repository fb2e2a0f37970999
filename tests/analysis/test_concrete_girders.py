"""From objects alone, each question gives the number of its case file, and refuses a slip."""

from dataclasses import replace

import pytest

import vbi
from tests.studies.girders import STRANDS, TEE, on_the_deck
from vbi.analysis.concrete_fatigue import assess_concrete_fatigue
from vbi.analysis.concrete_girders import Member
from vbi.analysis.girder_loads import GirderTraffic, Passage
from vbi.analysis.girder_scatter import Scatter
from vbi.analysis.rebar_check import check_rebar_fatigue
from vbi.analysis.traffic_reliability import BendingResistance, assess_under_traffic
from vbi.analysis.truck_moments import LoadScatter, WeightClass
from vbi.analysis.ultimate_bending import assess_bending
from vbi.codes.nbr_7188 import vertical_impact_coefficient
from vbi.concrete import Concrete, Girder, Steel, Stirrups
from vbi.errors import InputError
from vbi.reliability import Normal
from vbi.structure import Output
from vbi.traffic import Tail, TailLine, Traffic

BARS = Steel.bars(16, 0.025, depth=1.28, yield_strength=500e6)
GIRDER = Girder(1.4, 0.4, Concrete(30e6, 27e9), 2.5, 0.2, bars=(BARS,), stirrups=Stirrups(0.01, 0.15))
MEMBER = Member(GIRDER, {"moment": 1.2e6})
TYPED = {"section": TEE | {"E": 27e9}, "permanent": {"moment": 1.2e6}}
TRUCK = WeightClass(Tail("3S3", TailLine(96e3, 184e3), 36_500), Normal(450e3, 53e3), unit_moment=2.5)
CLASS = {
    "name": "3S3",
    "adtt": 100,
    "line": {"mean": 96e3, "std": 184e3},
    "weight": {"distribution": "normal", "mean": 450e3, "std": 53e3},
}
OWN = BendingResistance(GIRDER, bias=1.14, cov=0.13)
UNDER_TRAFFIC = {"periods": [50], "samples": 1000}


def test_the_fatigue_of_tendons_bars_and_stirrups_is_the_cases():
    strands = Steel.tendons(30, 1e-4, depth=1.2, stress=1400e6, losses=0.2, yield_strength=1700e6, ducts=3)
    permanent, passage = {"moment": 3.5e6, "shear": 5e5}, {"moment": 1.2e6, "shear": 3e5}
    member = Member(replace(GIRDER, tendons=(strands,)), permanent)
    found = assess_concrete_fatigue(member, [Passage(2000, **passage)], life=75, samples=50)
    case = {"study": "concrete-fatigue", "permanent": permanent, "passages": [{"per_day": 2000, **passage}]}
    result = vbi.run(case | {"section": TYPED["section"] | {"tendons": [STRANDS]}, "years": 75, "samples": 50})
    assert list(found.steels) == ["tendons", "bars", "stirrups"]
    for name, steel in found.steels.items():
        assert (steel.beta, steel.life) == pytest.approx((result[name]["beta"], result[name]["life"]))


def test_the_check_of_bars_is_the_cases():
    found = check_rebar_fatigue(MEMBER, 1.6e6, 1.8e6, samples=2000)
    moments = {"design_moment": 1.6e6, "traffic_moment": 1.8e6, "samples": 2000}
    result = vbi.run({"study": "rebar-fatigue-check", **TYPED, **moments})
    expected = result["design_fatigue_factor"], result["beta"], result["bias"]
    assert (found.design_margin, found.beta, found.bias) == pytest.approx(expected)


def test_bending_under_traffic_takes_the_codes_dynamic_factor_as_the_case_does():
    traffic = Traffic(vbi.load_model("brazil-federal"), trucks=500, adtt=1000)
    outputs = [Output("M", "moment", 9.0, girder=1)]
    load = GirderTraffic(traffic, vbi.load_model("concrete-tees"), outputs, distribution="courbon")
    found = assess_bending(MEMBER, load, sampling="none")
    keys = {"traffic": {"mix": "brazil-federal", "trucks": 500, "adtt": 1000}, "method": {"sampling": "none"}}
    result = vbi.run(on_the_deck("ultimate-bending", **TYPED, **keys))
    assert (found.beta, found.live_moment) == pytest.approx((result["beta"], result["live_moment"]))
    assert found.live.traffic.assumed_impact == vertical_impact_coefficient(18.0)


def test_the_reliability_under_classes_of_trucks_is_the_cases():
    found = assess_under_traffic([TRUCK], permanent=1.2e6, resistance=OWN, codes={"nbr": 2.5e6}, **UNDER_TRAFFIC)
    keys = {"classes": [CLASS], "unit_moments": [2.5], "codes": ["nbr"], "design_moments": {"nbr": 2.5e6}}
    case = {"study": "traffic-reliability", "resistance": {"bias": 1.14, "cov": 0.13}, **TYPED, **keys, **UNDER_TRAFFIC}
    (period,) = vbi.run(case)["periods"]
    assert found.deciding.governing.beta == pytest.approx(period["beta"])
    assert found.beta == pytest.approx(period["beta"]["resistance"])


def test_without_a_codes_load_the_trucks_show_that_the_moment_reverses():
    truck = replace(TRUCK, unit_moment=None, loads=[1, 2, 2], spacings=[4, 1.3])
    bridge = replace(vbi.load_model("beam-25m"), spans=(15.0, 15.0))
    place = {"bridge": bridge, "output": Output("M", "moment", 11.0), "permanent": 5e4}
    found = assess_under_traffic([truck], resistance=OWN, **place, **UNDER_TRAFFIC)
    assert found.reverses
    assert found.beta == found.deciding.beta_reversed < 0 < found.deciding.governing.beta["resistance"]


@pytest.mark.parametrize(
    ("slip", "key"),
    [
        (lambda: Steel.bars(16, 25, depth=1.28, yield_strength=500e6), "diameter"),
        (lambda: Steel.tendons(30, 1e-4, depth=1.2, stress=1400e6, losses=20, yield_strength=1700e6), "losses"),
        (lambda: Stirrups(0.01, 150), "spacing"),
        (lambda: Member(GIRDER, {"moments": 1e6}), "permanent"),
        (lambda: Member(GIRDER, {"moment": {"total": 1e6, "slab": 1e5}}), "permanent.moment"),
        (lambda: Scatter(cov=10), "cov"),
        (lambda: LoadScatter(impact=15), "impact"),
        (lambda: assess_bending(MEMBER, -1e6), "live"),
        (lambda: assess_bending(MEMBER, 1e6, variables={"live": Scatter(cov=0.1)}), "variables.live"),
        (lambda: check_rebar_fatigue(MEMBER, 1e6, 1e6, frequent_factor=50), "frequent_factor"),
        (lambda: assess_concrete_fatigue(MEMBER, [Passage(10, shear=1e5)]), "permanent.shear"),
        (lambda: assess_concrete_fatigue(MEMBER, [Passage(10, moment=1e5)], life=-1), "life"),
        (lambda: assess_under_traffic([TRUCK], permanent=1e6), "codes"),
        (lambda: assess_under_traffic([TRUCK], resistance=OWN), "permanent.moment"),
    ],
)
def test_a_slip_is_refused_by_name(slip, key):
    with pytest.raises(InputError, match=f"^{key}:"):
        slip()


def test_fatigue_refuses_steel_whose_bars_are_not_known():
    plain = Member(replace(GIRDER, bars=(Steel(80e-4, 1.28, 210e9, 500e6),)), {"moment": 1.2e6})
    with pytest.raises(InputError, match=r"Steel\.bars"):
        assess_concrete_fatigue(plain, [Passage(10, moment=1e5)])
    with pytest.raises(InputError, match=r"Steel\.bars"):
        check_rebar_fatigue(plain, 1e6, 1e6)


@pytest.mark.parametrize(
    "slip",
    [
        lambda: Member(GIRDER, {"moment": 1200}),
        lambda: assess_bending(MEMBER, 1400),
        lambda: assess_concrete_fatigue(MEMBER, [Passage(1000, moment=700)]),
        lambda: check_rebar_fatigue(MEMBER, 1600, 1.8e6),
        lambda: assess_under_traffic([TRUCK], permanent=1700, resistance=OWN),
        lambda: assess_under_traffic([TRUCK], permanent=1.7e6, resistance=OWN, lane_moment=230),
    ],
)
def test_a_moment_in_kilonewton_meters_is_refused(slip):
    with pytest.raises(InputError, match="N·m is not plausible"):
        slip()


def test_a_case_may_mean_a_small_moment_by_writing_its_unit():
    small = {"study": "concrete-fatigue", **TYPED, "passages": [{"per_day": 10, "moment": "15 kN*m"}], "samples": 20}
    assert vbi.run(small)["bars"]["beta"] > 8


def test_a_script_learns_that_the_moment_may_reverse():
    """HL-93 on the other span hogs this section by about 700 kN·m in each of two lanes."""
    bridge, output = vbi.load_model("beam-25m", spans=[20, 20]), Output("M", "moment", 14.0)
    truck = replace(TRUCK, unit_moment=None, loads=[1, 2], spacings=[4])
    own = BendingResistance(8e6, bias=1.1, cov=0.1)
    light, heavy = (
        assess_under_traffic([truck], bridge=bridge, output=output, permanent=dead, resistance=own, **UNDER_TRAFFIC)
        for dead in (1e6, 2e6)
    )
    assert (light.reverses, heavy.reverses) == (True, False)


def test_a_girders_traffic_gives_the_bridges_own_weight():
    traffic = Traffic(vbi.load_model("brazil-federal"), trucks=50)
    load = GirderTraffic(traffic, vbi.load_model("beam-25m"), [Output("M", "moment", 12.5)])
    assert load.permanent == {"moment": {"total": pytest.approx(18e3 * 9.81 * 25**2 / 8)}}
