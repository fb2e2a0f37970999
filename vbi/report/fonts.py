"""Fonts for the letters that matplotlib's own lacks. It has Latin, Greek and Cyrillic, but no Chinese, for example."""

import logging
import unicodedata
from contextlib import suppress
from dataclasses import replace
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.ft2font import FT2Font

# Any font that has the letters will do, but these suit the figures. Japanese writes some Chinese letters its own way.
_PREFERRED = (
    "DejaVu Sans", "Microsoft YaHei", "PingFang SC", "Hiragino Sans GB", "Noto Sans CJK SC", "WenQuanYi Micro Hei",
    "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Arial Unicode MS",
)  # fmt: skip
_JAPANESE = ("Yu Gothic", "Hiragino Sans", "Noto Sans CJK JP", "IPAGothic")
_UNREADABLE = (OSError, RuntimeError, ValueError)  # a font that was removed, is damaged, or holds only pictures


def families_for(text: str) -> tuple[list[str], str]:
    """The font families that draw this text, and a note that says what to install if some letters have no font."""
    families = ["sans-serif"]
    letters = {letter for letter in text if not letter.isascii() and letter.isprintable()}
    if lacking := letters - _letters_in(fontManager.findfont(FontProperties(family=families)), letters):
        preferred = _JAPANESE * any("\u3040" <= letter <= "\u30ff" for letter in lacking) + _PREFERRED
        installed = _installed()
        for family in [*(name for name in preferred if name in installed), *installed]:
            if found := _letters_in(installed[family].fname, lacking):
                # matplotlib would complain at each size of type if the family had no regular weight.
                if (regular := replace(installed[family], weight=400)) not in fontManager.ttflist:
                    fontManager.ttflist.append(regular)
                families.append(family)
                if not (lacking := lacking - found):
                    break
    return families, _note(_font_for(min(lacking))) if lacking else ""


def _letters_in(path: str, letters: set[str]) -> set[str]:
    with suppress(*_UNREADABLE):
        font = FT2Font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()


@cache
def _installed() -> dict[str, FontEntry]:
    """Each family's plainest font, sans-serif first. matplotlib lists the fonts once, and would miss any newer one."""
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(*_UNREADABLE):
            fontManager.addfont(path)
    # Last Resort has a box for every letter.
    fonts = [font for font in fontManager.ttflist if "lastresort" not in font.name.lower().replace(" ", "")]
    fonts.sort(key=lambda font: ("Sans" not in font.name, font.name, -_oddness(font)))
    return {font.name: font for font in fonts}


def _oddness(font: FontEntry) -> float:
    return fontManager.score_style("normal", font.style) + fontManager.score_weight(400, font.weight)


def _font_for(letter: str) -> str:
    if unicodedata.east_asian_width(letter) in "WFH" and unicodedata.category(letter) != "So":
        return "Noto Sans CJK (on Debian or Ubuntu, fonts-noto-cjk)"
    return f"a font that has U+{ord(letter):04X}, such as one of the Noto fonts"


@cache
def _note(font: str) -> str:
    """It is logged once, however many figures carry it."""
    note = (
        "Some letters in the figures are boxes, since this machine has no font for them.\n"
        f"Install {font}, and draw them again with `vbi report`."
    )
    logging.getLogger("vbi").warning(note.replace("\n", " "))
    return note
