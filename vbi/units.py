"""Units as engineers type them: `kN·m`, `kip-ft`, `m4`, `m⁴`, `Mpa`, `2%`.

Letter case never matters. That is safe because the vocabulary is closed and holds no pair that differs by case
alone: there is a megapascal and no millipascal, a kilonewton and no knot.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from vbi.arrays import GRAVITY
from vbi.errors import InputError
from vbi.numerals import read_number


@dataclass(frozen=True)
class Unit:
    """A size in SI, and the powers of length, mass, time and angle."""

    factor: float
    dimension: tuple[float, ...] = (0, 0, 0, 0)

    def __mul__(self, other: "Unit") -> "Unit":
        powers = tuple(a + b for a, b in zip(self.dimension, other.dimension, strict=True))
        return Unit(self.factor * other.factor, powers)

    def __pow__(self, power: float) -> "Unit":
        return Unit(self.factor**power, tuple(a * power for a in self.dimension))


_LENGTH, _MASS, _TIME, _ANGLE = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)
_FORCE, _STRESS, _SPEED, _NONE = (1, 1, -2, 0), (-1, 1, -2, 0), (1, 0, -1, 0), (0, 0, 0, 0)
# Exact by definition: the international yard and pound of 1959, and standard gravity.
_INCH, _FOOT, _MILE, _POUND, _KGF = 0.0254, 0.3048, 1609.344, 0.45359237, 9.80665
_LBF = _POUND * _KGF
_GRAVITY = Unit(GRAVITY, (1, 0, -2, 0))

_VOCABULARY: dict[tuple[int, ...], dict[str, float]] = {
    _LENGTH: {
        "m meter metre": 1, "dm": 0.1, "cm centimeter centimetre": 0.01, "mm millimeter millimetre": 1e-3,
        "um μm micron": 1e-6, "km kilometer kilometre": 1e3, 'in inch inches "': _INCH, "ft foot feet '": _FOOT,
        "yd yard": 3 * _FOOT, "mi mile": _MILE,
    },
    _MASS: {
        "kg kilogram": 1, "t tonne metric_ton mg": 1e3, "lb lbm pound": _POUND, "slug": _LBF / _FOOT,
        "short_ton": 2000 * _POUND, "long_ton": 2240 * _POUND,
    },
    _TIME: {
        "s sec second": 1, "ms millisecond": 1e-3, "min minute": 60, "h hr hour": 3600, "d day": 86400,
        "week": 7 * 86400, "month": 365.25 * 7200, "a y yr year": 365.25 * 86400,
    },
    _ANGLE: {"rad radian": 1, "deg degree °": math.pi / 180},
    _FORCE: {
        "n newton": 1, "dan": 10, "kn kilonewton": 1e3, "mn": 1e6, "gn": 1e9, "kgf": _KGF, "tf": 1e3 * _KGF,
        "lbf": _LBF, "k kip": 1e3 * _LBF,
    },
    _STRESS: {
        "pa pascal": 1, "kpa": 1e3, "mpa megapascal": 1e6, "gpa": 1e9, "bar": 1e5,
        "psi": _LBF / _INCH**2, "ksi": 1e3 * _LBF / _INCH**2, "psf": _LBF / _FOOT**2, "ksf": 1e3 * _LBF / _FOOT**2,
    },
    _SPEED: {"kph kmh kmph": 1 / 3.6, "mph": _MILE / 3600, "fps": _FOOT},
    (0, 0, -1, 0): {"hz hertz": 1, "khz": 1e3},
    _NONE: {"1 cycle strain ε": 1, "% percent": 0.01, "‰": 1e-3, "microstrain με ue ustrain μstrain": 1e-6},
}  # fmt: skip
_WORDS = {
    word: Unit(factor, dimension)
    for dimension, sizes in _VOCABULARY.items()
    for words, factor in sizes.items()
    for word in words.split()
}
_RUN_TOGETHER = {
    "nm": "n m", "knm": "kn m", "mnm": "mn m", "nmm": "n mm", "kncm": "kn cm", "tfm": "tf m", "kgm": "kg m",
    "tm": "t m", "ns": "n s", "kns": "kn s", "kipft": "kip ft", "kft": "kip ft", "plf": "lb/ft", "klf": "kip/ft",
    "pcf": "lb/ft3", "kcf": "kip/ft3", "per": "/",
}  # fmt: skip
_DIMENSION_NAMES = {
    _LENGTH: "a length", _MASS: "a mass", _TIME: "a time", _ANGLE: "an angle", _FORCE: "a force",
    _STRESS: "a stress", _SPEED: "a speed", _NONE: "a plain ratio",
}  # fmt: skip

_WORD = r"""[^\W\d]+|[%‰°'"]"""
_TOKEN = re.compile(rf"(/?)[ *·⋅×.-]*(?:({_WORD}|1(?!\d))|(\()|(\))) ?(?:\^? ?(-?\d{{1,2}}(?:\.\d+)?))?[ *·⋅×.-]*")
_QUANTITY = re.compile(r"([-+]?[.,]?\d(?:[\d.,_]|[ '’](?=\d{3}(?!\d)))*(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# As on US drawings: 40'-6", 40 ft 6 1/2 in, 3/4 in.
_FEET_AND_INCHES = re.compile(
    r"""(-?)(?:(\d+) ?(?:['’′]|ft|foot|feet)[ -]*)?(?:(\d+(?:\.\d+)?)(?![\d/])[ -]?)?(?:(\d+)/([1-9]\d*) ?)?"""
    r"""(?<![^\d ])(?:["”″]|''|in|inch|inches)""",
    re.IGNORECASE,
)
_LONGEST_TEXT = 100


def read_quantity(text: str, unit: str, *, weight: bool = False) -> tuple[float, bool]:
    """The value of text such as "72 km/h" in `unit`, and whether the text carried a unit of its own."""
    tidy = _tidied(text)
    if (drawn := _FEET_AND_INCHES.fullmatch(tidy)) and (drawn[3] or drawn[4]):
        sign, feet, inches, numerator, denominator = drawn.groups()
        inches = 12 * float(feet or 0) + float(inches or 0) + float(numerator or 0) / float(denominator or 1)
        return (-inches if sign else inches) * conversion("in", unit), True
    if tidy.startswith("["):
        raise InputError(
            f"{tidy!r} is text, and not a list or a number",
            """Quote each item, as in ["20 m", "30 m"], and on a command line put the whole in 'single quotes'""",
        )
    match = _QUANTITY.fullmatch(tidy)
    if not match:
        raise InputError(
            f"{text[:_LONGEST_TEXT]!r} is not a number", f'Write a number, as in "1.5 {unit}'.strip() + '"'
        )
    number = read_number(match[1])
    return (number * conversion(match[2], unit, weight=weight), True) if match[2] else (number, False)


def unit_of(value: object) -> str:
    """The unit in text such as "72 km/h", or feet in 40'-6". It is empty for a bare number, and for anything else."""
    tidy = _tidied(value) if isinstance(value, str) else ""
    if (drawn := _FEET_AND_INCHES.fullmatch(tidy)) and (drawn[3] or drawn[4]):
        return "ft" if drawn[2] else "in"
    return match[2] if (match := _QUANTITY.fullmatch(tidy)) else ""


def _tidied(text: str) -> str:
    return " ".join(text.replace("−", "-").split()) if len(text) <= _LONGEST_TEXT else ""


@lru_cache(maxsize=1024)
def conversion(source: str, target: str, *, weight: bool = False) -> float:
    """The factor from the unit `source` to the unit `target`. With `weight`, a mass stands for its weight."""
    wanted = read_unit(target)
    # US practice writes lb for the force and for the mass alike; the dimension wanted settles which.
    readings = [read_unit(source), read_unit(re.sub(r"(?<![a-z])(lb|pound)s?(?![a-z])", "lbf", _spelled_out(source)))]
    if weight:
        readings.append(readings[0] * _GRAVITY)
    for reading in readings:
        if reading.dimension == wanted.dimension:
            return reading.factor / wanted.factor
    kind, needed = (_DIMENSION_NAMES.get(unit.dimension) for unit in (readings[0], wanted))  # type: ignore[arg-type]
    problem = f"{source} measures {kind}" if kind else f"{source} is the wrong kind of unit"
    remedy = f"Use a unit that converts to {target}" if target else "Leave the unit out, or use %"
    if (readings[0] * _GRAVITY**-1).dimension == wanted.dimension:
        problem, remedy = f"{source} measures a weight", f"Divide it by g, and give the mass in {target} or the like"
    raise InputError(f"{problem}, and this needs {needed or target}", remedy)


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit:
    """Products and quotients of known words, with powers and brackets, read from left to right."""
    unknown = InputError(
        f"{text[:_LONGEST_TEXT]!r} is not a known unit", "Use one such as m, mm, ft, kN, kip, MPa, ksi, kg, t or km/h"
    )
    if len(text) > _LONGEST_TEXT:
        raise unknown
    rest, product = _spelled_out(text), Unit(1.0)
    outer: list[tuple[Unit, int]] = []
    while rest:
        token = _TOKEN.match(rest)
        if not token:
            raise unknown
        rest = rest[token.end() :]
        divide, word, opens, closes, power = token.groups()
        sign, exponent = -1 if divide else 1, float(power or 1)
        if word in ("ton", "tons"):
            raise InputError(
                f"{text!r} can be read in two ways: a ton is 1000 kg or 2000 lb",
                "Write tonne for 1000 kg, or short_ton for 2000 lb",
            )
        if not 0 < abs(exponent) <= 12 or (opens and power) or (closes and (divide or not outer)):
            raise unknown
        if opens:
            outer.append((product, sign))
            product = Unit(1.0)
        elif closes:
            before, sign = outer.pop()
            product = before * product ** (sign * exponent)
        elif unit := _WORDS.get(word) or (len(word) > 2 and _WORDS.get(word.removesuffix("s"))):
            product *= unit ** (sign * exponent)
        else:
            raise unknown
        if not 1e-25 < product.factor < 1e25 and (outer or not 1e-150 < product.factor < 1e150):
            raise unknown
    if outer:
        raise unknown
    return product


def _spelled_out(text: str) -> str:
    """Lower case, with superscripts as digits and run-together words apart."""
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("−", "-").replace("**", "^")
    plain = re.sub(r"\b(short|long|metric) ton", r"\1_ton", " ".join(plain.split()))
    # A prefix typed apart from its unit, as in "K N", is no kip and no meter.
    plain = re.sub(r"\b(k(?= [ng]\b)|[kmg](?= pa\b)) ", r"\1", plain)
    return re.sub(r"[a-z]+", lambda word: _RUN_TOGETHER.get(word[0], word[0]), plain).strip()
