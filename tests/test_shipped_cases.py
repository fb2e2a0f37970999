"""Each shipped case, as a newcomer meets it: copied into an empty folder, run, and read in a browser."""

import json
import tomllib

import jsonschema
import pytest

import vbi
from tests.report.browser import assert_sound, opened
from vbi.case_schema import case_schema
from vbi.io.case.copying import copy_shipped
from vbi.io.shipped import shipped_cases
from vbi.results.result import sentences
from vbi.runner import prepare_case
from vbi.studies import study_names


@pytest.mark.parametrize("name", shipped_cases())
def test_it_runs_from_an_empty_folder_and_its_report_is_sound(tmp_path, name):
    case, *_ = copy_shipped(name, tmp_path)
    assert all(each.study.describe(each.plan) for each in prepare_case(case))
    result = vbi.run(case, tmp_path / "out")
    assert json.loads((tmp_path / "out/summary.json").read_text("utf-8")) == result.summary
    stored = vbi.load(tmp_path / "out")
    for each in (result, *result.scenarios):
        assert 1 <= len(sentences(each.answer)) <= 3 and 1 <= len(each.next_steps) <= 3
    for fresh, kept in zip(result.scenarios or [result], stored.scenarios or [stored], strict=True):
        assert (fresh.answer, fresh.warnings) == (kept["answer"], kept["warnings"])
        assert not [warning for warning in fresh.warnings if "not used" in warning]
        assert fresh.headline and fresh.assumptions and fresh.method
        assert (kept.summary, kept.arrays.keys()) == (fresh.summary, fresh.arrays.keys())
        assert all(array.unit for array in kept.arrays.values())
    with opened(tmp_path / "out/report.html") as page:
        for width in (1300, 390):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.locator(".opening img").count() == 1
            assert page.evaluate("document.querySelector('.opening').getBoundingClientRect().bottom") <= 800
        page.set_viewport_size({"width": 360, "height": 740})
        assert_sound(page)


def test_every_study_has_a_shipped_case_and_the_json_schema_accepts_each():
    cases = [tomllib.loads(path.read_text("utf-8")) for path in shipped_cases().values()]
    assert {case.get("study") for case in cases} >= set(study_names())
    validator = jsonschema.Draft202012Validator(case_schema())
    for case in cases:
        validator.validate(case)
    assert not validator.is_valid({"study": "modes", "bridge": {"type": "beam", "dampnig": 0.02}})
