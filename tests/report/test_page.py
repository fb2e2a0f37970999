import csv
import re

import numpy as np
import pytest

import vbi
from tests.report.browser import assert_sound, opened
from vbi.names import file_name
from vbi.results.charts import thinned
from vbi.runner import redraw

MARKUP = '<script>alert(1)</script><img src="x.png"> {{ 7 * 7 }} $\\frac{$ [/bold]'
NAMES = ['=HYPERLINK("x")', "../../escape", MARKUP, "_hidden", "..", "a/dynamic", "a", "橋" * 100]


def crossing(**keys):
    return {
        "study": "crossing",
        "bridge": "beam-25m",
        "vehicles": [{"model": "quarter-car", "speed": "72 km/h", "start": 0}],
        "outputs": [{"name": "M", "effect": "moment", "x": 12.5}],
        **keys,
    }


def test_users_text_stays_text_and_stays_in_the_folder(tmp_path):
    outputs = [{"name": name, "effect": "moment", "x": 10} for name in NAMES]
    out = tmp_path / "one/two/out"
    result = vbi.run(crossing(title=MARKUP, outputs=outputs, scenarios=[{"name": name} for name in NAMES[:2]]), out)
    assert all(out in path.parents for path in tmp_path.rglob("*") if path.is_file())
    assert vbi.load(out).scenarios[0].arrays.keys() == result.scenarios[0].arrays.keys()
    cells = [cell for path in out.rglob("*.csv") for row in csv.reader(path.open(encoding="utf-8-sig")) for cell in row]
    assert "'" + NAMES[0] in cells
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
    with opened(out / "report.html") as page:
        assert page.inner_text("h1") == page.title() == MARKUP
        assert page.locator("script, img[src='x.png']").count() == 0
        assert_sound(page)


@pytest.mark.parametrize(
    ("name", "safe"),
    [("../../a b.csv", "a-b.csv"), ("C:\\x.vtu", "c-x.vtu"), ("NUL.csv", "nul-1.csv"), ("..", "unnamed")],
)
def test_file_names(name, safe):
    assert file_name(name) == safe


def test_the_report_is_drawn_again_alike_or_in_us_units(tmp_path):
    result = vbi.run(crossing(), tmp_path)
    first = (tmp_path / "report.html").read_bytes()
    assert redraw(tmp_path).read_bytes() == first
    page = re.sub(r"base64,[^>]*|<pre>[^<]*", "", redraw(tmp_path, "us").read_text("utf-8"))
    assert "kip·ft" in page
    assert "kN" not in page
    (row,) = csv.DictReader((tmp_path / "tables/01-peaks-of-moment.csv").open(encoding="utf-8-sig"))
    assert float(row["Max [kip·ft]"]) == pytest.approx(result["outputs"]["M"]["max"] / 1355.818)
    assert (tmp_path / "summary.json").exists()


def test_thinning_keeps_the_peaks():
    y = np.random.default_rng(1).normal(size=100_003)
    _, kept = thinned(np.arange(len(y)), y)
    assert (kept.min(), kept.max()) == (y.min(), y.max())
    assert len(kept) < 4000
