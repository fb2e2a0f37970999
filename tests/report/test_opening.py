"""What a reader meets first: the answer, one figure, the next steps, and the warnings by rank."""

import copy
import json
import pickle
import shutil
from pathlib import Path

import h5py
import pytest

import vbi
from tests.report.browser import opened
from vbi.descriptions.scenarios import scenarios_result
from vbi.descriptions.series import headline_series
from vbi.ranks import Minor, by_rank, minor
from vbi.report.page import write_report
from vbi.report.terms import Terms
from vbi.results.display import plain
from vbi.results.result import Fact, Result, Verdict

FORMATS = Path(__file__).parents[1] / "formats"
# It falls short of its target. A lognormal cannot fit its values, which is minor, and they are few, which is not.
CASE = """
study = "reliability"
limit_state = "R - S"
target.beta = 3.5
method.sampling = "none"
variables.R = { distribution = "normal", mean = 4, std = 1 }
fits.S = { distributions = ["normal", "lognormal"], values = [-1.2, -0.6, -0.3, 0.1, 0.2, 0.4, 0.7, 0.9, 1.3, 1.9] }
"""
ANSWER, STEP, MAJOR, MINOR = "falls short of", "Raise the resistance", "say little about a tail", "cannot hold values"


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    return tmp_path / "case.toml"


def in_order(text, *parts):
    places = [text.index(part) for part in parts]
    return places == sorted(places)


def test_the_page_and_the_notebook_have_one_order_and_the_page_prints_whole(case, tmp_path):
    result = vbi.run(case, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    for text in (page, result._repr_html_()):
        assert in_order(text, ANSWER, "<img", STEP, MAJOR, "Probability of failure", MINOR)
    assert page.count("<img") == len(result.charts)
    with opened(tmp_path / "out/report.html") as shown:
        assert not shown.locator("pre").is_visible()
        shown.get_by_role("heading", name="Inputs").click()
        assert shown.locator("pre").is_visible()
        shown.emulate_media(media="print")
        assert all(fold.is_visible() for fold in shown.locator(".fold").all())


def test_the_terminal_gives_a_minor_warning_by_its_subject_even_when_quiet(case, vbi_command):
    loud, quiet = vbi_command("run", "case.toml"), vbi_command("run", "case.toml", "--quiet")
    assert in_order(" ".join(loud.stdout.split()), ANSWER, STEP, "Probability of failure", "Report:")
    for run in (loud, quiet):
        assert in_order(run.stderr, MAJOR, "1 minor warning", "left out of the fit to S")
        assert MINOR not in run.stderr


@pytest.mark.parametrize(
    "more",
    [
        "",
        '[[scenarios]]\nname = "a"\n[[scenarios]]\nname = "b"\nfits.S.distributions = ["normal"]',
        '[[sweeps]]\nkey = "variables.R.mean"\nvalues = [4, 9]',
    ],
    ids=["alone", "scenarios", "sweep"],
)
def test_ranks_and_steps_are_gathered_and_stored(case, tmp_path, more):
    case.write_text(CASE + more)
    fresh = vbi.run(case, tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    for result in (fresh, vbi.load(tmp_path / "out"), pickle.loads(pickle.dumps(fresh)), copy.deepcopy(fresh)):
        (major,), (lesser,) = result.major_warnings, result.minor_warnings
        assert MAJOR in major and MINOR in lesser and lesser.subject
        assert summary["warnings"] == list(result.warnings) == [major, lesser]
        assert summary["minor_warnings"] == [lesser]
        assert STEP in result.next_steps[0] and summary["next_steps"] == list(result.next_steps)


def test_a_warning_is_minor_only_while_nothing_says_otherwise():
    small = minor("A row was lost.", "a lost row")
    assert [type(each) for each in by_rank([small, "Other."])] == [str, Minor]
    assert [type(each) for each in by_rank([small, "A row was lost."])] == [str]
    assert type(f"In a file: {small}") is type(minor("Half were lost.", "rows", when=False)) is str


def test_format_1_keeps_every_warning_and_figure_and_format_2_its_ranks(tmp_path):
    with h5py.File(shutil.copy(FORMATS / "1/results.h5", tmp_path), "r+") as file:  # the sample has no warning
        file["report"][()] = json.dumps(json.loads(file["report"][()]) | {"warnings": ["A row was lost."]})
    old = vbi.load(tmp_path)
    assert (old.major_warnings, old.next_steps) == (["A row was lost."], [])
    write_report(old, tmp_path, "si")
    assert len(list((tmp_path / "figures").iterdir())) == sum(len(each.charts) for each in (old, *old.scenarios))
    new = vbi.load(FORMATS / "2")
    assert new.minor_warnings == new["minor_warnings"] != []
    assert new.scenarios[1].verdict == Verdict(False, "The target reliability is missed")


def lasting(*cells):
    """As the maintenance study gives them: a bound is words, and has no unit."""
    facts = [Fact("Lasts", cell) if isinstance(cell, str) else Fact("Lasts", cell, "years", 2) for cell in cells]
    return [Result("", {}, headline=[fact], title=str(number)) for number, fact in enumerate(facts, 1)]


@pytest.mark.parametrize(
    ("cells", "extent"),
    [
        (("over 30 years", 12.0, 25.0), "12 years to over 30 years"),
        ((12.0, "over 30 years", "over 30 years"), "12 years to over 30 years"),
        ((12.0, 25.0, "none", None), "12 years to 25 years; none at 1 point; no value at 1 point"),
    ],
)
def test_a_range_keeps_the_points_that_are_no_number(cells, extent):
    (series,) = headline_series(lasting(*cells))
    assert series.changes
    assert plain(series.extent().value) == extent


def test_a_scenario_that_falls_short_is_named_with_its_step():
    def scenario(name, beta, verdict):
        return Result("", {}, headline=[Fact("β", beta)], title=name, next_steps=[f"Mend {name}."], verdict=verdict)

    met, missed = Verdict(True, "It is met"), Verdict(False, "It is missed")
    found = scenarios_result([scenario("a", 4.0, met), scenario("b", 2.0, missed)])
    assert found.lead == "It is missed in 1 of the 2 scenarios: b."
    assert found.next_steps == ["For b: Mend b."]
    assert "met" not in scenarios_result([scenario("a", 4.0, met), scenario("b", 2.0, None)]).answer


def test_a_term_is_spelled_out_once():
    terms = Terms()
    assert terms.note(["The reliability index β, in UNIFORM traffic"]) == ""
    assert terms.note(["β by FORM"]) == "FORM: first-order reliability method."
    assert terms.note(["FORM again"]) == ""
