"""The manual's site builds in silence and works from a folder, and its references are whole."""

import html
import importlib
import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from mkdocs.exceptions import PluginError

import vbi
from tests.report.browser import chromium
from tests.test_promises import LAYERS, case_keys
from vbi.units import read_quantity
from vbi.validation.check import Check
from vbi.validation.page import as_markdown

ROOT = Path(__file__).parents[1]


def hook(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / f"tools/site/{name}.py")))


def page_at(path):
    return SimpleNamespace(file=SimpleNamespace(src_uri=path))


# One test, so that the site is built once however the tests are spread over cores.
def test_the_site(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    quiet_theme = os.environ | {"NO_MKDOCS_2_WARNING": "1"}
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, env=quiet_theme)
    assert build.returncode == 0, build.stderr
    assert [line for line in (build.stdout + build.stderr).splitlines() if not line.startswith("INFO")] == []
    check_every_public_name_is_explained(tmp_path)
    check_no_file_loads_from_the_network(tmp_path)
    check_in_a_browser(tmp_path)


def check_every_public_name_is_explained(site):
    for module in (vbi, *(importlib.import_module(f"vbi.{layer}") for layer in LAYERS)):
        text = (site / f"api/{module.__name__.rpartition('.')[2]}.html").read_text("utf-8")
        for name in module.__all__:
            entry = re.search(rf'<h3 id="vbi[\w.]*\.{name}".*?(?=<h[234]|</article>)', text, re.DOTALL)
            assert entry and "<p>" in entry[0], f"{module.__name__}.{name} is left out, or has no docstring"
            # mkdocstrings works out a dataclass's arguments from the source, so hold them against the real ones.
            shown = re.search(r"doc-signature.*?</pre>", entry[0], re.DOTALL)
            if shown and callable(value := getattr(module, name)):
                arguments = re.findall(r"(\w+): ", re.sub("<.*?>", "", shown[0]))
                assert arguments == list(inspect.signature(value).parameters), name


def check_no_file_loads_from_the_network(site):
    loads = re.compile(r"""(?:\bsrc(?:set)?=|<link[^>]*href=|url\(|@import\s)["']?(?:https?:)?//[^\s"')]*""")
    files = [*site.rglob("*.html"), *site.rglob("*.css"), *site.rglob("*.svg")]
    assert len(files) > 50
    assert [(file.name, found) for file in files for found in loads.findall(file.read_text("utf-8"))] == []


def check_in_a_browser(site):
    with chromium() as browser:
        page, faults = browser.new_page(viewport={"width": 390, "height": 800}, offline=True), []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        for name in ("index", "keys/maintenance", "api/analysis", "glossary"):
            page.goto((site / f"{name}.html").as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") == 390, name
        assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == ["loaded"]
        page.click("header label.md-header__button[for=__search]")
        page.locator(".md-search__input").press_sequentially("tridem")
        page.wait_for_selector(".md-search-result__link[href*='glossary.html']", timeout=120_000)
    assert faults == []


def typeset(latex):
    return hook("equations").on_page_content(
        f'<div class="arithmatex">\\[{html.escape(latex)}\\]</div>', page_at("a.md")
    )


def test_an_equation_becomes_mathml():
    text = typeset(r"\frac{\mathrm{d}x}{2} < \boldsymbol{\phi}")
    assert re.search(r"<mfrac>.*<mtext>d</mtext>.*<mn>2</mn>.*</mfrac><mo>&lt;</mo>.*𝝓.*</math>", text)


@pytest.mark.parametrize("latex", [r"\fraction{1}{2}", r"\left( x", r"a \\ b", r"\begin{aligned} a \end{aligned}"])
def test_an_equation_that_would_come_out_wrong_fails_the_build(latex):
    with pytest.raises(PluginError, match=r"a\.md: cannot typeset"):
        typeset(latex)


def test_a_link_to_source_leads_to_the_definition_or_draws_a_warning(caplog):
    def follow(name, file="vbi/fatigue/rainflow.py"):
        return hook("source_links").on_page_markdown(f"[`{name}`](../../{file})", page_at("methods/fatigue.md"))

    line = inspect.getsourcelines(importlib.import_module("vbi.fatigue").count_cycles)[1]
    assert follow("count_cycles") == f"[`count_cycles`](../source/vbi/fatigue/rainflow.py.md#line-{line})"
    follow("InputError")  # only imported there
    follow("count_cycles", "vbi/fatigue/absent.py")
    undefined, absent = (record.message for record in caplog.records if record.levelname == "WARNING")
    assert undefined.endswith("does not define InputError")
    assert absent.endswith("no file vbi/fatigue/absent.py")


@pytest.fixture(scope="module")
def key_pages():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "tools")
        return runpy.run_path(str(ROOT / "tools/case_reference.py"))["Reference"]().pages()


def test_the_case_reference_is_current(key_pages):
    files = [ROOT / "docs/case-reference.md", *(ROOT / "docs/keys").iterdir()]
    stored = {file.relative_to(ROOT / "docs").as_posix(): file.read_text("utf-8") for file in files}
    assert key_pages == stored, "run `make docs`"


def test_the_case_reference_has_a_row_for_every_key(key_pages):
    rows = set(re.findall(r"^\| \[?`\[*(?:[\w.]+\.)??(\w+)(?:\.NAME)?\]*`", "".join(key_pages.values()), re.MULTILINE))
    assert {key.rpartition(".")[2] for key in case_keys(each_table_once=True)} - rows == set()


def test_a_default_in_a_familiar_unit_is_the_schemas(key_pages):
    shown = re.search(r'`max_speed` \| m/s \| `"(.*?)"`', key_pages["keys/site-traffic.md"])[1]
    assert (shown, read_quantity(shown, "m/s")[0]) == ("170 km/h", pytest.approx(170 / 3.6))


def test_the_validation_page_opens_with_the_worst_differences_and_any_failure():
    checks = [
        Check("A table", "Moment", 200.0, 203.0, rel=0.01, unit="kN·m", group="bridges"),
        Check("A table", "Shear", 50.0, 50.1, rel=0.01, unit="kN", group="bridges"),
        Check("A table", "β", 3.0, 3.02, abs=0.05, group="bridges"),
        Check("A table", "Life", 100.0, 70.0, unit="years", departure="A misprint.", group="bridges"),
    ]
    text = as_markdown(checks)
    assert "| 2 of 3 | 1.5% or 0.02 in β | 1, by up to 30% |" in text
    assert "of which 1 FAIL" in text
