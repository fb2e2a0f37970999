"""The values that a bridge can have. They are wide, so as to admit laboratory models and parts made rigid."""

from collections.abc import Sequence

import numpy as np

from vbi.checks import check_between
from vbi.errors import InputError

WEIGHTLESS = 0.01
"""A density or a mass per length below this is meant to leave a part's weight out, and is no slip of units."""


def check_spans(spans: Sequence[float]) -> None:
    if np.ndim(spans) != 1 or not len(spans):
        raise InputError(f"{spans!r:.60} is not a list of spans", "Give their lengths, as in (25.0,)", key="spans")
    check_between(0.5, 2000, "m", spans=spans)


def check_damping(damping: float) -> None:
    check_between(0, 0.3, "as a ratio: 3% is 0.03", damping=damping)


def check_modulus(E: float) -> None:
    check_between(1e9, 1e16, "Pa: 35 GPa is 35e9", E=E)


def check_width(**widths: float | None) -> None:
    check_between(1e-3, 200, "m", **widths)


def check_switch(**switches: bool) -> None:
    for key, value in switches.items():
        if value not in (True, False):
            raise InputError(f"{value!r:.60} is not a switch", "Give True or False", key=key)
