"""A hook for MkDocs: turn each LaTeX equation into MathML, which a browser draws without a script."""

import html
import re
import unicodedata
from typing import Any
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from mkdocs.exceptions import PluginError

# What pymdownx.arithmatex leaves of `$...$` and `$$...$$`.
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)
# latex2mathml gets several other environments wrong, and `\mathrm` too.
_ENVIRONMENT = re.compile(r"\\begin\{(?!array\})")
_UPRIGHT = re.compile(r"\\mathrm\{([A-Za-z]+)\}")
_FUNCTION = re.compile(r"[A-Za-z]{2,}")
_OPENING, _CLOSING, _BARS = set("([{⟨⌊⌈"), set(")]}⟩⌋⌉"), set("|‖")
_ACCENTS = {"˙": "˙", "¨": "¨", "^": "ˆ", "~": "˜", "¯": "¯"}
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_TIGHT = {"lspace": "0", "rspace": "0"}


def on_page_content(content: str, page: Any, **_: Any) -> str:
    def typeset(found: re.Match[str]) -> str:
        latex = html.unescape(found[2]).strip()
        try:
            if found[1] == "span":
                return mathml(latex, "inline")
            return f'<div class="equation">{mathml(latex, "block")}</div>'
        except Exception as error:
            raise PluginError(f"{page.file.src_uri}: cannot typeset {latex}: {error!r}") from error

    return _EQUATION.sub(typeset, content)


def mathml(latex: str, display: str) -> str:
    if _ENVIRONMENT.search(latex):
        raise ValueError("use `array` for several lines")
    root = convert_to_element(_UPRIGHT.sub(r"{\\text{\1}}", latex), display=display)
    for element in root.iter():
        element.text = html.unescape(element.text or "")
        if re.match(r"\\[A-Za-z]", element.text) or element.get("linebreak"):
            raise ValueError(f"unknown command {element.text}" if element.text else "a line break outside `array`")
    for element in root.iter():
        _mend(element)
        if element.tag in ("mrow", "mtd", "mstyle", "msqrt"):
            _space(list(element))
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _mend(element: Element) -> None:
    """Bring latex2mathml's output to MathML Core, which is all that Chromium draws."""
    text = element.text or ""
    if element.tag == "mo" and text in _OPENING | _CLOSING | _BARS:
        element.attrib.update(_TIGHT)
        if not {"stretchy", "minsize", "fence"} & element.attrib.keys():
            element.set("stretchy", "false")
    elif element.tag in ("mi", "mo") and (text == "/" or (element.tag == "mo" and text.isalpha())):
        element.tag = "mo"
        element.attrib.update(_TIGHT)
    elif element.tag == "mover" and element[1].text in _ACCENTS:
        element.set("accent", "true")
        element[1].text = _ACCENTS[element[1].text]
        element[1].set("stretchy", "false")
    elif element.tag == "mi" and element.get("mathvariant", "").startswith("bold") and len(text) == 1:
        letter = re.sub(r"GREEK |LATIN |LETTER |LUNATE ", "", unicodedata.name(text))
        slant = "" if "CAPITAL" in letter else "ITALIC "
        element.text = unicodedata.lookup(f"MATHEMATICAL BOLD {slant}{letter}")
    elif element.tag == "mi" and len(text) == 1 and unicodedata.name(text, "").startswith("GREEK CAPITAL"):
        element.set("mathvariant", "normal")


def _space(row: list[Element]) -> None:
    """Space a row as TeX does: none after a sign, and a little between a function's name and a symbol."""
    for before, child, after in zip([None, *row], row, [*row[1:], None], strict=False):
        follows_operator = before is not None and before.tag == "mo" and before.text not in _CLOSING | _BARS | {"!"}
        if child.tag == "mo" and child.text in ("−", "+", "±") and (before is None or follows_operator):
            child.attrib.update(_TIGHT)
        name = child[0] if child.tag in _SCRIPTED else child
        if name.tag in ("mi", "mo") and _FUNCTION.fullmatch(name.text or ""):
            sides = [
                f"margin-{side}:0.17em"
                for side, beside in (("left", before), ("right", after))
                if beside is not None and (beside.tag not in ("mo", "mspace") or (side, beside.text) == ("left", ")"))
            ]
            child.set("style", ";".join(sides))
