"""The tutorials' cases give the numbers that their text quotes, and the gallery and the notebook are current."""

import math
import re
from pathlib import Path

import nbformat
import pytest

import vbi
from tools.figures.charts import GALLERY, TUTORIALS
from tools.figures.conventions import DRAWINGS
from tools.figures.notebook import NOTEBOOK, PAGE, executed, page_of
from tools.figures.tutorials import write_files
from vbi.io.shipped import shipped_cases

DOCS = Path(__file__).parents[1] / "docs"


@pytest.fixture
def run(tmp_path):
    """Runs a tutorial's case file, which must still have the charts that the tutorial shows."""
    write_files(tmp_path)

    def run(name, **changes):
        result = vbi.run(tmp_path / f"{name}.toml", set=changes, workers=1)
        assert {choice.title for choice in TUTORIALS.get(name, {}).values()} <= result.charts.keys()
        return result

    return run


def assert_says(page, *phrases):
    text = " ".join((DOCS / "tutorials" / page).read_text("utf-8").split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_first_tutorial_and_its_checks_by_hand(run, tmp_path):
    """A simple beam of the transformed section gives the frequency, and statics the moment."""
    mass, bending = vbi.load_model(tmp_path / "creek.toml").mass, run("modes")["bridge"]["frequencies"][1]
    steel, slab = 2 * 0.35 * 0.028 + 0.894 * 0.012, 2.4 * 0.2 * 28 / 200
    own = (0.35 * 0.95**3 - 0.338 * 0.894**3) / 12 + slab * 0.2**2 / 12
    stiffness = 4 * 200e9 * (own + steel * slab / (steel + slab) * 0.625**2)
    by_hand = math.pi / (2 * 18**2) * math.sqrt(stiffness / (mass / 18))

    crossing = run("crossing")
    front, middle, rear = crossing["vehicles"][0]["axle_loads"]
    moment = (front * (9 - 4.572) + middle * 9 + rear * (9 - 1.219)) / 2
    first, *_, last = girders = list(crossing["outputs"].values())
    total = sum(girder["static_max"] for girder in girders)
    assert_says(
        "first-case.md",
        f"mass of {mass / 1e3:.0f} t",
        f"as a whole, at {bending:.1f} Hz",
        f"of {stiffness / 1e9:.1f} × 10⁹ N·m²",
        f"which is {by_hand:.1f} Hz",
        f"peaks at {first['max'] / 1e6:.0f} MPa, against {first['static_max'] / 1e6:.0f} MPa",
        f"factor: {first['impact']:.2f} here",
        f"axles of {front / 1e3:.0f}, {middle / 1e3:.0f} and {rear / 1e3:.0f} kN",
        f"a moment of {round(moment / 1e3, -1):.0f} kN·m",
        f"add up to {total / 1e6:.0f} MPa",
        f"that is {round(total * 0.0146 / 1e3, -1):.0f} kN·m",
        f"about {round(first['static_max'] / total, 1):.0%} of it",
    )
    assert last["impact"] > 3 * first["impact"]


def test_the_maintenance_tutorial(run):
    paving, stiff, priced = run("paving"), run("paving", vehicle="hs20"), run("costs")
    today, fatigue = paving["existing"], paving["fatigue"]
    assert_says(
        "maintenance.md",
        f"the IRI reaches {paving['interval']['iri']:.1f} m/km",
        f"at {today['iri']:.1f} m/km today",
        f"the limit in {int(today['next_renewal_calendar_year'])}",
        f"is about {round(today['remaining_life'], -1):.0f} years",
        f"make that about {round(fatigue['life_if_kept_new'], -1):.0f}.",
        f"cost sets the limit at {priced['interval']['iri']:.1f} m/km",
    )
    assert [each["interval"]["limited_by"] for each in (paving, stiff, priced)] == ["ride", "none safe", "cost"]
    assert fatigue["life"]["low"] < 39
    assert stiff["existing"]["remaining_life"] < 20
    assert "do not cover another kind" in paving.major_warnings[0]
    assert "no friction, and as little as 1.2%" in " ".join(stiff.major_warnings)
    assert "Every truck is taken to weigh 320 kN" in stiff.remarks[0]
    assert priced["existing"]["years_to_next_renewal"] == 0


def test_the_impact_tutorial(run):
    results = run("impact"), run("step", **{"ensemble.sweep": False})
    flush, stepped = ([truck["outputs"]["girder 1"] for truck in result["vehicles"]] for result in results)
    dump, semitrailer, hs20 = (truck["roads"][1]["p95"] for truck in flush)
    assert_says(
        "impact.md",
        *(f"about {factor:.1f} for the two trucks on leaf springs" for factor in (dump, semitrailer)),
        f"about {hs20:.1f} for `hs20`",
    )
    always, never = [True] * 3, [False] * 3
    assert [truck["codes"]["aashto_lrfd"]["holds"] for truck in flush] == [always, always, [True, False, False]]
    assert [truck["codes"]["aashto_lrfd"]["holds"] for truck in stepped] == [always, always, never]
    assert flush[2]["codes"]["aashto_lrfd_fatigue"]["holds"] == never


def test_every_shipped_case_is_in_the_gallery_with_its_figure_and_its_command():
    text = (DOCS / "gallery.md").read_text("utf-8")
    shown = re.findall(r"\(images/gallery/([\w-]+)\.png\).*?^vbi run ([\w-]+)$", text, re.S | re.M)
    assert sorted(shown) == [(name, name) for name in sorted(shipped_cases())]
    assert {path.stem for path in (DOCS / "images/gallery").iterdir()} == GALLERY.keys() == shipped_cases().keys()


@pytest.mark.parametrize("name", DRAWINGS)
def test_the_drawings_are_current(name):
    assert DRAWINGS[name]().svg() == (DOCS / f"images/{name}.svg").read_text("utf-8"), "run `make docs`"


def test_the_notebook_is_stored_bare_and_runs_and_its_page_is_current():
    assert not any(cell.get("outputs") for cell in nbformat.read(NOTEBOOK, as_version=4).cells)
    page, images = page_of(executed())
    assert len(images) == 3
    # The last digits of a table may differ between machines.
    fresh, kept = (re.sub(r"^\| .*\n", "", text, flags=re.M) for text in (page, PAGE.read_text("utf-8")))
    assert fresh == kept, "run `make docs`"
