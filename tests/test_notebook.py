"""Objects in place of tables give the tables' numbers and are stored, and a result serves a notebook."""

import copy
import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.stats

import vbi
from tests.analysis.test_concrete_girders import GIRDER, TYPED
from tests.studies.maintenance.cases import PUBLISHED, SIMULATED
from vbi.analysis import PassageDamage, plan_renewals
from vbi.codes import category_curve, named_curve
from vbi.dynamics import Settings
from vbi.reliability import Lognormal
from vbi.renewal import Costs, Existing, Owner
from vbi.road import CLASS_LEVELS, Bump, Pavement, Profile, Road, Spectrum
from vbi.structure import Output

MOMENT = {"name": "M", "effect": "moment", "x": 12.5}
ON_A_BEAM = {"bridge": "beam-25m", "outputs": [MOMENT]}
CROSSING = ON_A_BEAM | {"study": "crossing", "vehicles": [{"model": "semitrailer", "speed": 20}]}
IMPACT = ON_A_BEAM | {"study": "impact", "vehicle": "quarter-car", "ensemble": {"speeds": [20], "profiles": 4}}
ENVELOPE = ON_A_BEAM | {"study": "envelope", "loads": [{"model": "hl-93"}], "envelope": {"divisions": 0}}
TRAFFIC = ON_A_BEAM | {"study": "traffic", "traffic": {"mix": "brazil-federal", "trucks": 200}}
MARGIN = {"study": "reliability", "limit_state": "R - 4"}
CONCRETE = {"study": "concrete-fatigue", "passages": [{"per_day": 900, "moment": 7e5, "shear": 1e5}], "samples": 50}
CONCRETE |= {"permanent": {"moment": 1.2e6, "shear": 2e5}}
WITH_BARS = CONCRETE | {"section": TYPED["section"]}
PLANK, BUMP = {"shape": "plank", "x": 2, "length": 0.5, "height": 0.02}, Bump("plank", 2.0, 0.5, 0.02)
COSTS = {"discount_rate": 0.03, "renewal": 6e4, "road_users": 3e3}


def rough(name, **more):
    return Road(Spectrum(CLASS_LEVELS[name]), name=name, **more)


def numbers(node):
    if isinstance(node, dict | list):
        return [each for child in (node.values() if isinstance(node, dict) else node) for each in numbers(child)]
    return [node] if isinstance(node, int | float) else []


@pytest.mark.parametrize(
    ("case", "key", "table", "make"),
    [
        (CROSSING, "bridge", "beam-25m", lambda: vbi.load_model("beam-25m")),
        ({"study": "modes", "count": 2}, "bridge", "steel-girders", lambda: vbi.load_model("steel-girders")),
        (CROSSING, "vehicles[0].model", "hs20", lambda: vbi.load_model("hs20")),
        (CROSSING, "outputs[0]", MOMENT, lambda: Output("M", "moment", 12.5)),
        (CROSSING, "road", {"class": "B", "bumps": [PLANK]}, lambda: rough("B", bumps=[BUMP])),
        (CROSSING, "solver", {"modes": 2, "lift_off": False}, lambda: Settings(modes=2, lift_off=False)),
        (IMPACT, "road", {"class": "B", "bumps": [PLANK]}, lambda: rough("B", bumps=[BUMP])),
        (IMPACT, "ensemble.roads", ["A", "C"], lambda: [rough("A"), rough("C")]),
        (ENVELOPE, "loads[0].model", "tb-450", lambda: vbi.load_model("tb-450")),
        (ENVELOPE, "loads[0].model", "hs20", lambda: vbi.load_model("hs20")),
        (TRAFFIC, "traffic.mix", "brazil-br-381", lambda: vbi.load_model("brazil-br-381")),
        (SIMULATED, "road", {"bumps": [PLANK]}, lambda: Road(bumps=[BUMP])),
        (PUBLISHED | {"fatigue": None}, "fatigue", {"category": "B"}, lambda: category_curve("B")),
        (PUBLISHED, "pavement", {"esals_per_year": 5e6}, lambda: Pavement(0.9, 0.1, 6.19, 5e6)),
        (PUBLISHED, "costs", COSTS, lambda: Costs(**COSTS)),
        (PUBLISHED, "owner", {"iri_limit": 5}, lambda: Owner(iri_limit=5)),
        (
            PUBLISHED,
            "existing",
            {"age": 9, "surveys": [{"year": 8, "iri": 3}]},
            lambda: Existing(9, surveys=[(8, 3.0)]),
        ),
        (
            MARGIN,
            "variables.R",
            {"distribution": "lognormal", "mean": 9, "std": 2},
            lambda: Lognormal.from_moments(9, 2),
        ),
        (MARGIN, "variables.R", {"distribution": "normal", "mean": 9, "std": 2}, lambda: scipy.stats.norm(9, 2)),
        (WITH_BARS, "reinforcement.bars", {"curve": "median bar"}, lambda: named_curve("median bar")),
        (
            WITH_BARS,
            "reinforcement.bars",
            {"curve": "median bar", "strength_factor": 0.5},
            lambda: named_curve("median bar").scaled(0.5),
        ),
        (
            {"study": "road"},
            "road",
            {"class": "B", "band": [0.03, 2.83]},
            lambda: Road(Spectrum(CLASS_LEVELS["B"], band=(0.03, 2.83))),
        ),
        (PUBLISHED, "owner", {"planned_renewals": [10, 40]}, lambda: Owner(planned_renewals=np.array([10, 40]))),
        (
            PUBLISHED,
            "fatigue.constant",
            {"distribution": "normal", "mean": 2e13, "std": 2e12},
            lambda: scipy.stats.norm(2e13, 2e12),
        ),
        (CONCRETE, "section", TYPED["section"], lambda: GIRDER),
    ],
)
def test_an_object_gives_its_tables_numbers(case, key, table, make):
    typed, given = vbi.run(case, set={key: table}), vbi.run(case, set={key: make()})
    assert numbers(given.summary) == pytest.approx(numbers(typed.summary), rel=1e-9)
    assert len(given.warnings) == len(typed.warnings)
    assert " at 0x" not in json.dumps(given.case, allow_nan=True)


def test_the_stored_result_records_the_objects(tmp_path):
    x = np.arange(-150, 60, 0.1)
    road = Road(profile=Profile(x, 0.002 * np.sin(x)), name="survey")
    trip = {"model": vbi.load_model("quarter-car"), "speed": 20}
    vbi.run(CROSSING | {"bridge": vbi.load_model("beam-25m"), "vehicles": [trip], "road": road}, tmp_path)
    case = vbi.load(tmp_path).case
    assert (case["bridge"]["object"], case["bridge"]["spans"]) == ("Beam", [25])
    assert case["vehicles"][0]["model"]["bodies"][0]["mass"] == trip["model"].bodies[0].mass
    assert case["road"]["profile"]["x"] == x.tolist()
    assert "2,100 values" in (tmp_path / "report.html").read_text("utf-8")


def test_an_own_wear_law_runs_in_a_case_and_is_recorded(tmp_path):
    pace = 0.7

    def my_law(age):
        return 1.0 + pace * age

    result = vbi.run(PUBLISHED | {"pavement": my_law, "fatigue": {"category": "B"}, "costs": COSTS}, tmp_path)
    damage = PassageDamage.from_table(category_curve("B"), **PUBLISHED["damage"])
    assert result["interval"]["years_by_sampling"] == plan_renewals(damage, my_law, trucks_per_day=1700).interval.years
    stored = vbi.load(tmp_path).case["pavement"]
    assert stored["source"].endswith("return 1.0 + pace * age")
    assert stored["iri_by_year"][:3] == pytest.approx([1.0, 1.7, 2.4])


def test_a_load_model_keeps_its_own_factor():
    def peak(model, **keys):
        result = vbi.run(ENVELOPE | {"loads": [{"model": model, "name": "load", **keys}]})
        return result["loads"]["load"]["outputs"]["M"]["max"]

    assert peak(replace(vbi.load_model("hl-93"), factor=2.0), factor=1.5) == pytest.approx(3 * peak("hl-93"))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (CROSSING | {"bridge": rough("A")}, "bridge: a Road cannot stand here"),
        (CROSSING | {"road": Spectrum(1e-5)}, "road: a Spectrum cannot stand here.*a table or a Road"),
        (CROSSING | {"road": rough("A"), "scenarios": [{"name": "a", "road": {"bumps": [PLANK]}}]}, "Road object"),
        (CROSSING | {"road": rough("A"), "sweeps": [{"key": "road.iri", "values": [1]}]}, "Road object"),
        (IMPACT | {"road": Road(bumps=[BUMP]), "ensemble": {"speeds": [20], "roads": ["A"]}}, "Road object"),
        (IMPACT | {"road": {"bumps": [PLANK]}, "ensemble": {"speeds": [20], "roads": [rough("A")]}}, "take nothing"),
        (SIMULATED | {"road": rough("A")}, "wear sets the roughness"),
        (MARGIN | {"variables": {"R": scipy.stats.poisson(3)}}, "variables.R: .*discrete"),
    ],
)
def test_an_object_that_would_be_lost_or_misread_is_refused(case, words):
    with pytest.raises(vbi.InputError, match=words):
        vbi.run(case)


def test_a_result_is_a_mapping_with_frames_figures_and_a_page():
    result = vbi.run(CROSSING | {"title": "<b>mine</b>"})
    assert dict(result) == result.summary
    assert "nothing" not in result
    assert result == copy.deepcopy(result)
    assert "&lt;b&gt;mine" in result._repr_html_()
    peak = result["outputs"]["M"]["max"] / 1e3
    frames = [table.to_pandas().select_dtypes("number") for table in result.tables.values()]
    assert any(np.isclose(frame.to_numpy(float), peak).any() for frame in frames)
    lines = [line for chart in result.charts.values() for axes in chart.figure().axes for line in axes.lines]
    assert any(max(line.get_ydata()) == pytest.approx(peak, rel=1e-3) for line in lines)
