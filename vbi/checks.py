"""The refusals with which an object or a function checks its own arguments, so that a script is as safe as a case.

Each names the argument as the refusal's key. A value may be a number or an array, and None is not checked.
"""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any

import numpy as np

from vbi.arrays import Bools, Floats
from vbi.errors import InputError

PLAUSIBLE = {"m/s": (0, 45), "N": (1e3, 1e11), "N·m": (2e4, 1e12), "Pa": (100, 1e7)}
"""The sizes of a speed, a force, a moment and a load on an area. A bare number outside them is in another unit."""

_units_were_read: ContextVar[bool] = ContextVar("units_were_read", default=False)


@contextmanager
def units_read() -> Iterator[None]:
    """While a case runs. Its tables have refused each absurd bare number, and one with a unit is meant."""
    before = _units_were_read.set(True)
    try:
        yield
    finally:
        _units_were_read.reset(before)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for a misspelled name: the nearest valid one, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word[:80].lower(), by_lower, n=1, cutoff=0.6)
    return f"Did you mean {by_lower[nearest[0]]}?" if nearest else f"Choose from {', '.join(by_lower.values())}"


def check_choice(choices: Iterable[str], /, **values: object) -> None:
    known = list(choices)
    for key, value in values.items():
        if value is not None and not (isinstance(value, str) and value in known):
            raise InputError(f"{value!r} is not a choice here", f"Choose from {', '.join(map(repr, known))}", key=key)


def check_finite(**values: Any) -> None:
    _check(values, np.isfinite, "Give a finite number")


def check_positive(**values: Any) -> None:
    _check(values, lambda numbers: numbers > 0, "Give more than 0")


def check_not_negative(**values: Any) -> None:
    _check(values, lambda numbers: numbers >= 0, "Give at least 0")


def check_between(low: float, high: float, hint: str = "", /, **values: Any) -> None:
    """Both bounds are allowed. `hint` names the unit or the likely slip, as in "in Pa" or "as a ratio: 3% is 0.03"."""
    _check(values, lambda numbers: (low <= numbers) & (numbers <= high), f"Give {low:g} to {high:g} {hint}".strip())


def check_plausible(unit: str, /, **values: Any) -> None:
    """A script's numbers carry no unit. So if the largest is not zero and not `PLAUSIBLE`, it is not in SI."""
    check_finite(**values)
    low, high = PLAUSIBLE[unit]
    for key, value in values.items():
        size = 0.0 if value is None else float(np.max(np.abs(value), initial=0.0))
        if size and not low <= size <= high and not _units_were_read.get():
            remedy = f"Give it in {unit}" + ", or as 0 if it is that small" * (size < low)
            raise InputError(f"{size:g} {unit} is not plausible here", remedy, key=key)


def check_count(least: int, /, **values: object) -> None:
    for key, value in values.items():
        if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least):
            raise InputError(f"{value!r} is not a count here", f"Give a whole number, at least {least}", key=key)


def check_kind(kind: type, /, **values: object) -> None:
    for key, value in values.items():
        if not isinstance(value, kind):
            raise InputError(f"{value!r:.60} is no {kind.__name__}", f"Give a {kind.__name__} object", key=key)


def check_list(kind: type, /, **values: object) -> None:
    """Each value is a list or a tuple of one such object or more."""
    for key, value in values.items():
        if not (isinstance(value, list | tuple) and value and all(isinstance(item, kind) for item in value)):
            raise InputError(f"{value!r:.60} is not a list here", f"List one {kind.__name__} or more", key=key)


def _check(values: dict[str, Any], holds: Callable[[Floats], Bools], remedy: str) -> None:
    for key, value in values.items():
        if value is None:
            continue
        try:
            if isinstance(value, str | bytes) or np.asarray(value).dtype.kind in "mM":
                raise TypeError(value)
            numbers = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{value!r:.60} is not a number", "Give a plain number in SI", key=key) from None
        wrong = ~(np.isfinite(numbers) & holds(numbers))
        if wrong.any():
            raise InputError(f"{numbers[wrong].flat[0]:g} is out of range", remedy, key=key)
