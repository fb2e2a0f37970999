import io

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from PIL import Image

from vbi.report import fonts
from vbi.report.figures import draw
from vbi.results.charts import Axis, Bars, Chart, Line, Note, Panels, Ribbons, Rule, Shape

X = np.linspace(1, 9, 5)
LENGTH = Axis("Length", "m")
CHARTS = [
    Chart("Plain", LENGTH, Axis("Two\nlines", reverse=True), [Line(X, -X, "Falling"), Rule("y", -3, "Limit")]),
    Chart("Logarithms", Axis("Cycles", log=True), Axis("", log=True), [Line(10**X, X**2)]),
    Chart(
        "Names", Axis("", ticks=[f"A name that has to slant {n}" * 2 for n in range(5)]), LENGTH, [Bars(range(5), X)]
    ),
    Chart("Powers of ten", LENGTH, Axis("Trucks"), [Line(X, 1e9 * X)]),
    Chart("A drawing", LENGTH, LENGTH, [Shape([0, 9, 9], [0, 0, 2]), Note(5, 1, "Deck")], to_scale=True),
    Chart("A colour bar", LENGTH, LENGTH, [Ribbons(X, X, X**2, 50, "Life")]),
]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=int)


@pytest.mark.parametrize("block", [CHARTS[0], Panels("All", CHARTS[1:])], ids=["chart", "panels"])
def test_the_report_shows_what_matplotlib_itself_would_save(block):
    ours, theirs = pixels(draw(block, "si")), pixels(block.figure()._repr_png_())
    assert ours.shape == theirs.shape
    assert (np.abs(ours - theirs).max(axis=2) > 60).sum() < 20  # one tick mark is about that many


@pytest.fixture
def font_folder(tmp_path, monkeypatch):
    """A machine that had no fonts when matplotlib listed them, and now has those in this folder."""
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: list(map(str, tmp_path.iterdir())))
    fonts._installed.cache_clear()
    fonts._note.cache_clear()
    yield tmp_path
    fonts._installed.cache_clear()


def save_font(path, family, letters):
    """Each letter is a full square."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in (0, 1000), (1000, 1000), (1000, 0):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "square"])
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "square"))
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "square": (1000, 0)})
    font.setupHorizontalHeader(ascent=1000, descent=0)
    font.setupNameTable({"familyName": family, "styleName": "Regular"})
    font.setupOS2(usWeightClass=500)  # as WenQuanYi Zen Hei has it
    font.setupPost()
    font.save(path)


def named(name):
    return Chart("", LENGTH, LENGTH, [Line(X, X, name)])


def test_a_font_installed_later_draws_the_letters(font_folder, caplog):
    save_font(font_folder / "squares.ttf", "Squares", "主梁")
    (font_folder / "damaged.ttf").write_bytes(b"no font")
    ink = [(pixels(draw(named(name), "si"))[-40:].max(axis=2) < 128).sum() for name in ("主", "主梁主梁主")]
    assert ink[1] - ink[0] == pytest.approx(4 * (8.5 * 130 / 72) ** 2, rel=0.15)  # four squares of 8.5 pt at 130 dpi
    assert not caplog.records


def test_each_script_finds_its_font_and_japanese_its_own(font_folder):
    for family, letters in {"Noto Sans CJK SC": "桁の", "Noto Sans CJK JP": "桁の", "Thai": "ก"}.items():
        save_font(font_folder / f"{family}.ttf", family, letters)
    assert fonts.families_for("桁 ก") == (["sans-serif", "Noto Sans CJK SC", "Thai"], "")
    assert fonts.families_for("桁の") == (["sans-serif", "Noto Sans CJK JP"], "")


def test_letters_without_a_font_get_one_note(font_folder, caplog):
    figures = [named(name).figure() for name in ("主梁", "横桁")]
    assert all("fonts-noto-cjk" in figure.get_suptitle() for figure in figures)
    assert ["fonts-noto-cjk" in record.message for record in caplog.records] == [True]


def test_greek_and_cyrillic_need_no_search(font_folder):
    assert fonts.families_for("Балка, δοκός, m/s²") == (["sans-serif"], "")
    assert not fonts._installed.cache_info().misses
