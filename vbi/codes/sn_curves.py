"""Every shipped S-N curve, by the name that a case file gives it."""

import re
from collections.abc import Callable
from difflib import get_close_matches

from vbi.codes import en_1992_1_1, en_1993_1_9, fib_model_code
from vbi.codes.aashto_lrfd import fatigue as aashto
from vbi.codes.nbr_6118 import fatigue as nbr_6118
from vbi.errors import InputError
from vbi.fatigue.curves import MPA, Branch, SNCurve, joined_branches

_MEDIAN_SOURCE = "Carneiro et al. (2021), Table 2, after Crespo-Minguillón and Casas"

# The bar's printed constants put its two knees half a percent apart, and are kept so.
MEDIAN_BAR = SNCurve(
    (Branch(6, 245 * MPA, 2e6, 245 * MPA), Branch(9, 205 * MPA, 1e7, 205 * MPA), Branch(11, 205 * MPA, 1e7)),
    "median bar",
    _MEDIAN_SOURCE,
)
MEDIAN_TENDON = SNCurve(joined_branches(165 * MPA, 1e6, (3, 7), (1e6,)), "median tendon", _MEDIAN_SOURCE)

# Carneiro et al. (2021), Table 3: the mean and deviation of the Miner sum at failure, by branch of the median curve.
_BAR_LIMITS = ((1.104, 0.463), (1.154, 0.556), (1.169, 0.618))
MINER_LIMITS = {"tendons": ((1.041, 0.274), (1.072, 0.367)), "bars": _BAR_LIMITS, "stirrups": _BAR_LIMITS}

_Maker = Callable[..., SNCurve]
_CURVES: dict[str, tuple[_Maker, object]] = {
    **{f"AASHTO {key}": (lambda key, _: aashto.detail_curve(key), key) for key in aashto.CATEGORIES},
    **{f"EN 1993 {key}": (lambda key, _: en_1993_1_9.detail_curve(key), key) for key in en_1993_1_9.CATEGORIES},
    **{f"EN 1993 shear {k}": (lambda key, _: en_1993_1_9.shear_curve(key), k) for k in en_1993_1_9.SHEAR_CATEGORIES},
    **{f"EN 1992 {key}": (lambda key, _: en_1992_1_1.reinforcement_curve(key), key) for key in en_1992_1_1.CURVES},
    **{f"fib {key}": (fib_model_code.reinforcement_curve, key) for key in fib_model_code.CURVES},
    **{f"NBR 6118 {key}": (nbr_6118.reinforcement_curve, key) for key in nbr_6118.CURVES},
    **{curve.name: (lambda curve, _: curve, curve) for curve in (MEDIAN_BAR, MEDIAN_TENDON)},
}
CURVE_NAMES = tuple(_CURVES)


def named_curve(name: str, diameter: float | None = None) -> SNCurve:
    """A shipped S-N curve, such as "EN 1993 71" or "median bar", in any letter case. Some bars need a diameter in m."""
    names = {_plain(known): known for known in _CURVES}
    if _plain(name) not in names:
        nearest = get_close_matches(_plain(name), names, n=4, cutoff=0)
        raise InputError(f"No S-N curve is named {name!r}", f"The nearest are: {', '.join(names[n] for n in nearest)}")
    make, key = _CURVES[names[_plain(name)]]
    return make(key, diameter)


def category_curve(category: str | int) -> SNCurve:
    """The S-N curve of a steel detail: a letter is AASHTO's category, and a number EN 1993-1-9's."""
    text = _plain(str(category)).upper()
    return en_1993_1_9.detail_curve(int(text)) if text.isdecimal() else aashto.detail_curve(text)


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "", re.sub("[’′]", "'", name.lower()))
