"""What a release offered stays. The files in tests/formats/ are added to, and never rewritten."""

import importlib
import inspect
import json
from pathlib import Path

import h5py
import pytest
import typer

import vbi
from vbi.case_schema import study_schemas
from vbi.cli import app
from vbi.errors import InputError
from vbi.io.case.aliases import ALIASES, renamed
from vbi.report.page import write_report
from vbi.results.store import FORMAT

FORMATS = Path(__file__).parent / "formats"
LAYERS = ("structure", "vehicles", "road", "dynamics", "fatigue", "reliability", "concrete")
LAYERS += ("analysis", "codes", "renewal", "traffic")
# Their constructors are the project's inside.
NOT_CALLED = ("AnalysisError", "PassageDamage", "Allowance")
# By format: the stored sample's keys that docs/upgrading.md lists as corrected. They stay, with other values.
CORRECTED = {
    1: (
        # These describe the answer's interval, which was FORM's 11.71 years and is the integrated 11.67.
        *("interval.years_in_worst_class", "interval.highest_iri", "interval.years_by_class", "reliability."),
        *("variants.scatter.averaged", "variants.roughness.continuous.beta", "variants.conversion.golden_car.years"),
    ),
    2: (),
}


def python_names():
    for module in (vbi, *(importlib.import_module(f"vbi.{layer}") for layer in LAYERS)):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if callable(value := getattr(module, name)) and name not in NOT_CALLED:
                for place, each in enumerate(inspect.signature(value).parameters.values()):
                    position = "" if each.kind is each.KEYWORD_ONLY else f"{place}: "
                    yield f"{module.__name__}.{name}({position}{each.name})"


def command_names():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"vbi {name}"
        yield from (f"vbi {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))


def case_keys(each_table_once):
    studies, definitions = study_schemas()
    seen = set()

    def walk(node, path, above):
        if "$ref" in node and node["$ref"] not in (seen if each_table_once else above):
            seen.add(node["$ref"])
            yield from walk(definitions[node["$ref"].rsplit("/", 1)[1]], path, (*above, node["$ref"]))
        for key, child in node.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from walk(child, f"{path}.{key}", above)
        forms = (*node.get("anyOf", ()), *node.get("oneOf", ()), node.get("items"), node.get("additionalProperties"))
        for child in forms:
            if isinstance(child, dict):
                yield from walk(child, path, above)

    for study, name in studies.items():
        yield from walk(definitions[name], study, ())


def offered(each_table_once=False):
    return {*python_names(), *command_names(), *case_keys(each_table_once)}


def test_every_released_name_flag_and_case_key_remains():
    released = set((FORMATS / "public-names.txt").read_text("utf-8").splitlines())
    keys = offered()
    for name in released - keys:
        study, _, key = name.partition(".")
        emptied = [new for old, new in ALIASES.items() if old.startswith(f"{key}.")]
        assert {f"{study}.{each}" for each in (renamed(key), *emptied)} & keys, name


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_stored_result_of_each_format_opens_whole(tmp_path, number):
    folder = FORMATS / str(number)
    stored = vbi.load(folder)
    assert stored.summary == json.loads((folder / "summary.json").read_text("utf-8"))
    crossing = stored.scenarios[0]
    history = crossing.arrays["outputs/midspan/dynamic"]
    assert (history.values.max(), history.unit) == (crossing["outputs"]["midspan"]["max"], "N*m")
    assert crossing.case["bridge"]["spans"] == ["15 m"]
    write_report(stored, tmp_path, "si")
    assert crossing["answer"] in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_stored_case_of_each_format_still_gives_its_summary(number):
    def holds(old, new, path=""):
        if isinstance(old, dict):
            kept = old.keys() - {"solver", "warnings", "minor_warnings", "next_steps", "remarks"}
            return all(holds(old[key], new[key], f"{path}.{key}") for key in kept)
        if isinstance(old, list):
            return all(holds(*pair, path) for pair in zip(old, new, strict=True))
        if isinstance(old, str) or path.removeprefix(".scenarios.").startswith(CORRECTED[number]):
            return type(new) is type(old)
        return new == (pytest.approx(old, rel=1e-3, abs=1e-6) if isinstance(old, float) else old)

    folder = FORMATS / str(number)
    assert holds(json.loads((folder / "summary.json").read_text("utf-8")), vbi.run(folder / "case.toml").summary)


def test_an_earlier_spelling_is_named_as_the_user_wrote_it():
    with pytest.raises(InputError, match="target_beta: there is no such key"):
        vbi.run("truck-crossing", set={"target_beta": 3})
    result = vbi.run("braz-evangelista", set={"years": 100, "samples": 1000, "method.sampling": "none"})
    assert any("`years` is not used" in warning for warning in result.warnings)


def test_a_newer_or_damaged_result_is_refused(tmp_path):
    with h5py.File(tmp_path / "results.h5", "w") as file:
        file.attrs.update(format=FORMAT + 1, version="99.0")
    with pytest.raises(InputError, match="Upgrade"):
        vbi.load(tmp_path)
    (tmp_path / "results.h5").write_bytes((FORMATS / "1/results.h5").read_bytes()[:5000])
    with pytest.raises(InputError, match="not a whole"):
        vbi.load(tmp_path)


# Before a release, `python -m tests.test_promises` adds the new names to the list.
if __name__ == "__main__":
    listing = FORMATS / "public-names.txt"
    names = {*listing.read_text("utf-8").splitlines(), *offered(each_table_once=True)}
    listing.write_text("".join(f"{name}\n" for name in sorted(names)), "utf-8")
