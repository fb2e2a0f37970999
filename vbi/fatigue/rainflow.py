"""Exact rainflow counting of a stress history, whole or in chunks.

The ranges are those of ASTM E1049. A cycle keeps both of its ends, so a monotonic map from moment to stress may be
applied after counting.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats
from vbi.checks import check_finite, check_not_negative
from vbi.errors import InputError
from vbi.fatigue.counting import BLOCK, close_residue, feed_samples

Residue = Literal["closed", "half", "discard"]
"""What becomes of the ranges still open at the end: whole cycles as if the record repeated, half cycles, or none."""


@dataclass(frozen=True)
class Cycles:
    """Rainflow cycles: the `low` and `high` end of each, and its `count`, which is 1, 0.5 or any weight.

    The ends, each cycle's `range` and the `max_range` are in the unit of the history. `total` is the sum of the counts.
    """

    low: Floats
    high: Floats
    count: Floats

    def __post_init__(self) -> None:
        check_finite(low=self.low, high=self.high)
        check_not_negative(count=self.count)
        for name in ("low", "high", "count"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if not self.low.shape == self.high.shape == self.count.shape:
            raise InputError("low, high and count differ in length", "Give one value of each for each cycle")
        if (self.high < self.low).any():
            raise InputError("A cycle's high end lies below its low one", "Give the lower ends first", key="high")

    @property
    def range(self) -> Floats:
        return self.high - self.low

    @property
    def total(self) -> float:
        return float(self.count.sum())

    @property
    def max_range(self) -> float:
        return float(self.range.max(initial=0.0))

    @staticmethod
    def join(parts: Iterable["Cycles"]) -> "Cycles":
        every = [Cycles(*np.empty((3, 0))), *parts]
        return Cycles(*(np.concatenate([getattr(part, name) for part in every]) for name in ("low", "high", "count")))


class RainflowCounter:
    """Counts a record chunk by chunk. Any division into chunks gives the same cycles, in the same order."""

    def __init__(self) -> None:
        self._open = np.empty(0)

    def add(self, history: ArrayLike) -> Cycles:
        """The cycles that this stretch of the record closes."""
        return self._count(_checked(history), "discard")

    def finish(self, residue: Residue) -> Cycles:
        """The cycles of the residue."""
        return self._count(np.empty(0), residue)

    def _count(self, values: Floats, residue: Residue) -> Cycles:
        if residue not in get_args(Residue):
            raise InputError(
                f"{residue!r} is no treatment of the residue", "Use closed, half or discard", key="residue"
            )
        depth = len(self._open)
        stack, low, high = (np.empty(depth + len(values)) for _ in range(3))
        stack[:depth] = self._open
        depth, whole = feed_samples(values, stack, depth, low, high, 0, np.empty(BLOCK))
        self._open = points = stack[:depth].copy()
        found = whole = close_residue(points, low, high, whole, np.empty(depth + 1)) if residue == "closed" else whole
        if residue == "half":
            found += max(depth - 1, 0)
            low[whole:found], high[whole:found] = np.sort([points[:-1], points[1:]], axis=0)
        count = np.ones(found)
        count[whole:] = 0.5
        low.resize(found, refcheck=False)  # in place, so that a chunk's few cycles do not keep its whole buffer
        high.resize(found, refcheck=False)
        return Cycles(low, high, count)


def count_cycles(history: ArrayLike, residue: Residue = "closed") -> Cycles:
    """The rainflow cycles of a whole history, in its own unit.

    By default the history is a "closed" loop, so that a single hump is one whole cycle. Otherwise the ranges that are
    open at its end, the `residue`, count as "half" cycles, or one may "discard" them.
    """
    return RainflowCounter()._count(_checked(history), residue)


def _checked(history: ArrayLike) -> Floats:
    values = np.ascontiguousarray(history, dtype=np.float64)
    if values.ndim != 1:
        raise InputError(f"A stress history has one dimension, and this has {values.ndim}", "Count each channel alone")
    if not np.isfinite(values).all():
        raise InputError(
            f"Sample {int(np.argmin(np.isfinite(values))) + 1} of the stress history is not a finite number",
            "Remove or fill the gap before counting",
        )
    return values
