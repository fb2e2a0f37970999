"""Values as a reader sees them, in SI or in US customary units.

A study hands over SI values and names the unit to show them in. The exceptions to SI are handed over as they are
shown: years, days, IRI in m/km, and the damage measure in MPa^m. Any other label, such as "trucks", scales nothing.
"""

import math
import re
from functools import cache
from typing import Literal

from vbi.errors import InputError
from vbi.units import read_unit

UnitSystem = Literal["si", "us"]

_HELD_AS_SHOWN = re.compile(r"^m/km$|^MPa[\^²³⁴⁵⁶⁷⁸⁹]|year|day|month|week")
_US_UNITS = {
    "m/km": "in/mi", "km/h": "mph", "m²": "in²", "m³": "in³", "m⁴": "in⁴", "t": "kip", "t/m": "kip/ft",
    "kN/m²": "psf", "kPa": "psf",
}  # fmt: skip
_US_WORDS = {
    "m": "ft", "cm": "in", "mm": "in", "km": "mi", "N": "lbf", "kN": "kip", "MN": "kip", "kg": "lb",
    "Pa": "psi", "MPa": "ksi", "GPa": "ksi",
}  # fmt: skip
# Private-use characters fence a quantity inside a sentence, until the unit system is known.
_FENCED = re.compile("\ue000([-+.e0-9]+|nan|-?inf)\\|([^|\ue001]*)\\|([0-9]{1,2})\ue001")


def q(value: float, unit: str = "", digits: int = 3) -> str:
    """A quantity for use in a sentence: `f"The peak is {q(12.3e6, 'MPa')}."`."""
    return f"\ue000{float(value)!r}|{unit}|{digits}\ue001"


def plain(text: str, system: UnitSystem = "si") -> str:
    """`text` with each of its quantities written out."""
    return _FENCED.sub(lambda found: with_unit(float(found[1]), found[2], int(found[3]), system), text)


def printable(text: str, system: UnitSystem = "si") -> str:
    """`plain`, without the control characters by which a file's text could drive a terminal."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", plain(text, system))


def with_unit(value: float, unit: str, digits: int, system: UnitSystem) -> str:
    scale, label = shown_in(unit, system)
    number = rounded(value * scale, digits)
    return number + label if label in ("", "%", "°") else f"{number} {label}"


def rounded(value: float, digits: int) -> str:
    """`digits` significant figures; whole numbers keep every digit, and there is no separator to misread."""
    if not math.isfinite(value):
        return {math.inf: "∞", -math.inf: "-∞"}.get(value, "–")
    if abs(value) < 1e7 and math.isclose(value, round(value), rel_tol=1e-12):
        return str(round(value))
    mantissa, exponent = f"{value:.{max(digits - 1, 0)}e}".split("e")
    if not 1e-4 <= abs(value) < 1e7:
        return f"{mantissa}e{int(exponent)}"
    return f"{value:.{max(digits - 1 - int(exponent), 0)}f}"


@cache
def shown_in(unit: str, system: UnitSystem) -> tuple[float, str]:
    """The factor from a stored value to the shown one, and the unit's label."""
    size = _size(unit)
    scale = 1.0 if _HELD_AS_SHOWN.search(unit) else 1 / size
    if system == "si":
        return scale, unit
    label = _US_UNITS.get(unit) or re.sub(r"[A-Za-z]+", lambda word: _US_WORDS.get(word[0], word[0]), unit)
    # A mass in tonnes is shown as its weight, at 1000 lb to the kip.
    return scale * size / (_size(label.replace("kip", "lb")) * 1e3 if unit in ("t", "t/m") else _size(label)), label


def _size(unit: str) -> float:
    """The size in SI of the part of a label that is a unit: kN for "kN per lane", and 1 for "trucks"."""
    for part in (unit, re.split(r"/| per ", unit)[0]):
        try:
            return read_unit(part).factor
        except InputError:
            continue
    return 1.0


def counted(number: int, one: str, several: str = "") -> str:
    """`number` with the words that agree with it: "1 record has", "2 records have"."""
    return f"{number:,} {one if number == 1 else several or one + 's'}"
