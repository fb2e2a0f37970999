"""The manual's examples run. test_site.py tests the site and its generated pages."""

import re
import runpy
import tomllib
from pathlib import Path

import pytest

import vbi
import vbi.studies

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def examples(language):
    return [
        pytest.param(text, id=f"{page.relative_to(ROOT)}-{number}")
        for page in PAGES
        for number, text in enumerate(blocks(page, language), 1)
    ]


@pytest.mark.parametrize("text", examples("toml"))
def test_a_whole_case_runs_and_a_part_of_one_is_valid_toml(tmp_path, text):
    keys = tomllib.loads(text)
    assert keys
    if {"study", "base"} & keys.keys():
        (tmp_path / "case.toml").write_text(text, "utf-8")
        assert vbi.run(tmp_path / "case.toml").answer


@pytest.mark.parametrize("text", examples("python"))
def test_python_examples_run(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text(text, "utf-8")
    assert runpy.run_path("example.py")


def test_the_example_study_needs_only_its_own_module(tmp_path, monkeypatch):
    (text,) = blocks(ROOT / "docs/adding-a-study.md", "python")
    (tmp_path / "span_ratio.py").write_text(text, "utf-8")
    monkeypatch.setattr(vbi.studies, "__path__", [*vbi.studies.__path__, str(tmp_path)])
    result = vbi.run({"study": "span-ratio", "bridge": "beam-25m", "depth": "1.25 m"}, tmp_path / "out")
    assert result["ratios"] == [20]
    assert "is 20 times the depth" in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_architecture_names_every_layer_and_only_files_that_exist():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    assert all(f"`{folder.parent.name}/`" in text for folder in (ROOT / "vbi").glob("*/__init__.py"))
    paths = re.findall(r"`(\w+/[\w/]+\.py)`", text)
    assert [path for path in paths if not (ROOT / "vbi" / path).exists() and not (ROOT / path).exists()] == []
