"""Identity: a scenario, a case on a base and a setting each equal the same case written out."""

import pytest

import vbi
from vbi.errors import InputError
from vbi.io.case import load_case
from vbi.io.case.aliases import ALIASES

SURVEYS = [{"year": 11, "iri": 2.0}]
LAID_OVER = [
    ("existing", {"age": 20, "surveys": SURVEYS}, {"iri": 3}, {"age": 20, "surveys": SURVEYS, "iri": 3}),
    ("existing", {"iri": 3}, {"surveys": SURVEYS}, {"iri": 3, "surveys": SURVEYS}),
    ("damage", {"mean": [1], "cov": [2], "profile_cov": [1]}, {"file": "/d.csv"}, {"file": "/d.csv"}),
    ("damage", {"mean": [1], "cov": [2]}, {"mean": [3]}, {"mean": [3], "cov": [2]}),
    ("damage", {"file": "/d.csv", "cov": [2]}, {"file": "/e.csv"}, {"file": "/e.csv", "cov": [2]}),
    ("road", {"file": "/r.crg", "y": 1, "offset": -50, "bumps": []}, {"class": "B"}, {"class": "B", "bumps": []}),
    ("traffic", {"mix": {}, "days": 7, "adtt": 90}, {"file": "/w.csv"}, {"file": "/w.csv", "adtt": 90}),
    ("traffic", {"file": "/w.csv", "duration": 3, "columns": {}}, {"mix": {}}, {"mix": {}}),
    ("fatigue", {"constant": 1e20, "slope": 5, "cutoff": 0}, {"category": "B"}, {"category": "B", "cutoff": 0}),
    ("ensemble", {"precision": 0.01, "max_crossings": 9}, {"profiles": 5}, {"profiles": 5}),
    ("method", {"samples": 100}, {"max_samples": 900}, {"max_samples": 900}),
    ("output", {"x": 5, "girder": 1}, {"y": 0}, {"x": 5, "y": 0}),
]


def keys(case, settings=None):
    return load_case(case, settings).scenarios[0].keys


@pytest.mark.parametrize(("table", "under", "over", "written_out"), LAID_OVER)
def test_an_alternative_drops_its_rival_with_what_belongs_to_it_and_nothing_else(table, under, over, written_out):
    expected = keys({table: written_out})
    assert keys({table: under, "scenarios": [{"name": "it", table: over}]}) == expected
    assert keys({table: under}, {f"{table}.{key}": value for key, value in over.items()}) == expected


def test_a_scenario_may_swap_the_source_of_its_load():
    case = {"design_moment": 1e6, "scenarios": [{"name": "it", "design_load": {"factor": 1}}]}
    assert keys(case) == {"design_load": {"factor": 1}}


def test_a_key_that_every_scenario_replaces_draws_a_warning():
    scenarios = [{"name": name, "bridge": {"spans": [span]}} for name, span in (("short", 20), ("long", 30))]
    case = {"study": "modes", "bridge": {"base": "beam-25m", "spans": [25], "damping": 0.03}, "scenarios": scenarios}
    (warning,) = vbi.run(case).warnings
    assert "`bridge.spans` is not used" in warning
    assert not vbi.run(case | {"scenarios": [*scenarios, {"name": "as given"}]}).warnings
    assert not vbi.run(case | {"bridge": "beam-25m"}).warnings


@pytest.mark.parametrize("density", [25000, "24000 kg/m^3", "18 t/m^3", "25 kN/m^3"])
def test_a_weight_is_no_density(density):
    with pytest.raises(InputError) as refusal:
        vbi.run({"study": "modes", "bridge": {"base": "steel-girders", "deck": {"density": density}}})
    assert refusal.value.key == "bridge.deck.density"


@pytest.mark.parametrize(("old", "new"), ALIASES.items())
def test_an_earlier_spelling_is_the_same_key_wherever_it_stands(tmp_path, old, new):
    (tmp_path / "old.toml").write_text(f"{old} = 1")
    (tmp_path / "new.toml").write_text(f"base = 'old.toml'\n{new} = 2\n[[scenarios]]\nname = 'it'")
    (tmp_path / "both.toml").write_text(f"{old} = 1\n{new} = 2")
    assert keys(tmp_path / "old.toml") == keys({}, {new: 1})
    assert keys(tmp_path / "new.toml") == keys({}, {new: 2})
    for setting in (old, f"scenarios[0].{old}"):
        assert keys(tmp_path / "new.toml", {setting: 3}) == keys({}, {new: 3})
    with pytest.raises(InputError, match="another name"):
        keys(tmp_path / "both.toml")


def test_a_refusal_names_a_key_as_the_user_spelled_it():
    with pytest.raises(InputError) as refusal:
        vbi.run("site-traffic", set={"design_life": -1})
    assert refusal.value.key == "design_life"
