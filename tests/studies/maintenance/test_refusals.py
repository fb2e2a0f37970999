import re

import pytest

import vbi
from tests.studies.maintenance.cases import PUBLISHED, SECTION, SIMULATED, without
from vbi.errors import InputError
from vbi.runner import prepare_case

MIX = {"mix": "flm4-local", "trucks": 10}
MOMENT = {"name": "M", "effect": "moment", "x": 7.5}


@pytest.mark.parametrize(
    ("case", "key", "words"),
    [
        (PUBLISHED | {"fatigue": {"slope": 3}}, "fatigue", "S-N curve"),
        (PUBLISHED | {"fatigue": {"category": "F"}}, "fatigue.category", "no AASHTO"),
        (PUBLISHED | {"fatigue": {"category": "B", "slope": 5}}, "fatigue.slope", "is 3"),
        (PUBLISHED | {"fatigue": {"constant": 2.57e31}}, "fatigue.constant", "MPa^3"),
        (PUBLISHED | {"fatigue": {"curve": "fib bar"}}, "fatigue.diameter", "diameter"),
        (PUBLISHED | {"fatigue": {"curve": {"stress": "80 MPa", "slopes": [3, 5]}}}, "fatigue.curve.knees", "knees"),
        (PUBLISHED | {"fatigue": {"curve": {"stress": 80, "slopes": [3]}}}, "fatigue.curve.stress", "80 MPa"),
        (PUBLISHED | {"fatigue": {"category": 71}}, "damage.mean", "Miner"),
        (PUBLISHED | {"damage": {"mean": [1, 2], "cov": [0] * 5}}, "damage.mean", "5"),
        (PUBLISHED | {"pavement": {}}, "pavement.esals_per_year", "missing"),
        (PUBLISHED | {"pavement": {"esals_per_year": 12.42}}, "pavement.esals_per_year", "12.42e6"),
        (PUBLISHED | {"pavement": {"esals_per_year": 1e6, "initial_iri": 6}}, "pavement", "half a year"),
        (PUBLISHED | {"traffic": {"lane_fraction": 0.85}}, "traffic.adtt", "missing"),
        (PUBLISHED | {"traffic": {"adtt": 10, "speed": 20}}, "traffic.speed", "`file`"),
        (PUBLISHED | {"assessment": {"scatter": "averaged"}}, "damage.profile_cov", "summary"),
        (PUBLISHED | {"owner": {"iri_limit": 1}}, "owner.iri_limit", "a new pavement"),
        (PUBLISHED | {"target": {"life": 1e4}}, "target.life", "limit"),
        (PUBLISHED | {"existing": {"age": 80}}, "target.life", "from the opening"),
        (PUBLISHED | {"existing": {"age": 20, "renewals": [2015]}}, "existing.renewals", "opened"),
        (PUBLISHED | {"existing": {"age": 20, "renewals": [12, 6]}}, "existing.renewals", "in order"),
        (PUBLISHED | {"existing": {"age": 20, "renewals": [25]}}, "existing.renewals", "planned_renewals"),
        (PUBLISHED | {"existing": {"age": 9}, "owner": {"planned_renewals": [5]}}, "owner.planned_renewals", "past"),
        (
            PUBLISHED | {"existing": {"age": 9, "iri": 3}, "pavement": {"esals_per_year": 1e6, "conversion": "paper"}},
            "pavement.conversion",
            "golden",
        ),
        (SIMULATED | {"traffic": MIX, "ensemble": {"precision": 2}}, "ensemble.precision", "2 %"),
        (SIMULATED | {"ensemble": {"precision": 0.02}}, "ensemble.speeds", "missing"),
        (without(SIMULATED, "ensemble"), "ensemble", "missing"),
        (SIMULATED | {"road": {"class": "B"}}, "road", "existing.iri"),
        (SIMULATED | {"ensemble": {"speeds": [20], "profiles": 10**12}}, "ensemble.profiles", "limit"),
        (SIMULATED | {"outputs": [MOMENT]}, "outputs[0].effect", "[section]"),
        (SIMULATED | {"outputs": [MOMENT], "section": SECTION}, "outputs[0].permanent", "missing"),
        (SIMULATED | {"outputs": SIMULATED["outputs"] * 2}, "outputs[1].name", "two outputs are named"),
        (SIMULATED | {"ensemble": {"speeds": [20], "roads": ["B"]}}, "ensemble.roads", "five"),
        (without(SIMULATED, "vehicle", "ensemble") | {"traffic": MIX | {"impact": 1.2}}, "traffic.impact", "sprung"),
    ],
)
def test_a_refusal_names_the_key_and_the_remedy(case, key, words):
    with pytest.raises(InputError) as refusal:
        prepare_case(case)
    assert refusal.value.key == key
    assert words in str(refusal.value)


FEW = SIMULATED | {"ensemble": {"speeds": [20], "profiles": 2, "approach": 30}}
MINER = {"mean": [1e-9] * 5, "cov": [0.2] * 5}
SURVEYED = {"age": 9, "iri": 3, "surveys": [{"year": 2, "iri": 1.5}]}


@pytest.mark.parametrize(
    ("case", "unused"),
    [
        (FEW, ""),
        (FEW | PUBLISHED, "bridge outputs vehicle ensemble"),
        (FEW | {"traffic": MIX | {"lane_fraction": 0.85}}, "traffic.lane_fraction vehicle ensemble"),
        (FEW | {"section": SECTION}, "section"),
        (FEW | {"ensemble": FEW["ensemble"] | {"max_crossings": 5}}, "ensemble.max_crossings"),
        (PUBLISHED | {"fatigue": {"category": "B", "cutoff": "40 MPa"}}, "fatigue.cutoff"),
        (PUBLISHED | {"fatigue": {"category": "B", "strength_factor": 0.9}}, ""),
        (PUBLISHED | {"fatigue": {"category": 71, "strength_factor": 0.9}, "damage": MINER}, "fatigue.strength_factor"),
        (
            PUBLISHED | {"pavement": {"esals_per_year": 1e6, "initial_iri": 2}, "existing": SURVEYED},
            "pavement.initial_iri",
        ),
        (PUBLISHED | {"owner": {"iri_limit": 170}}, "owner.iri_limit"),
    ],
)
def test_keys_that_cannot_reach_the_answer_are_named(case, unused):
    subjects = [warning.split("not used")[0] for warning in vbi.run(case).warnings if "not used" in warning]
    assert set(re.findall("`(.*?)`", "".join(subjects))) == set(unused.split())
