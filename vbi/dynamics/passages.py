"""What is kept of each crossing when there are many: its extremes, and sums over its rainflow cycles."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vbi.arrays import Bools, Floats, Ints
from vbi.batches import Arrays
from vbi.dynamics.compiling import kernel
from vbi.dynamics.lanes import above, load, lowest_lane
from vbi.dynamics.tile import CHUNK, Tile
from vbi.errors import InputError
from vbi.fatigue.counting import count_passages

_BATCH_UNIT = 32  # not `LANES`, so that a run can resume on another processor

Reducer = Callable[[int, Floats, Floats], Floats]
"""From an output's index and the two ends of many cycles, one number or one row of numbers for each cycle.

It must treat each cycle alone, and be picklable to run on a cluster.
"""


@dataclass(frozen=True, eq=False)
class Passages:
    """The extremes of many crossings: `max` and `min` of each output, in the SI unit of its effect.

    The leading axes of each array run over the crossings. The bridge at rest counts toward the extremes. `lifted` says
    whether a tire left the deck, and `sums` adds up what the run's `reducer` made of the rainflow cycles.
    """

    max: Floats  # (..., outputs)
    min: Floats
    lifted: Bools  # (...): a tire lost its load while on the bridge
    sums: Floats  # (..., outputs, the reducer's columns)

    def __post_init__(self) -> None:
        peaks = np.shape(self.max)
        if not (peaks == np.shape(self.min) == np.shape(self.sums)[:-1] and peaks[:-1] == np.shape(self.lifted)):
            raise InputError("The arrays of these passages do not fit each other", "Take them from one run")

    @property
    def largest_range(self) -> Floats:
        return self.max - self.min

    @staticmethod
    def join(parts: Sequence["Passages"]) -> "Passages":
        return Passages(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})

    @staticmethod
    def blank(shape: tuple[int, ...], outputs: int, reducer: Reducer | None) -> "Passages":
        columns = _weights(reducer, 0, np.zeros(1), np.ones(1)).shape[1]
        peaks = np.zeros((*shape, outputs))
        return Passages(peaks, peaks.copy(), np.zeros(shape, bool), np.zeros((*shape, outputs, columns)))

    def fill(self, places: Ints | tuple[Ints, int], arrays: Arrays, rows: Bools | slice = slice(None)) -> None:
        for name, values in arrays.items():
            getattr(self, name)[places] = values[rows]


class Turns(NamedTuple):
    """The turning points of some crossings."""

    values: list[Floats]  # for each output, crossing after crossing
    counts: Ints  # (outputs, crossings)
    lifted: Bools


def usual_batch(crossings: int, batches: int, largest: int) -> int:
    """The size, in whole tiles, that cuts these crossings into about so many batches."""
    return min(_BATCH_UNIT * math.ceil(crossings / (_BATCH_UNIT * batches)), largest)


def run_tile(tile: Tile, levels: Floats, shifts: Ints | int = 0) -> Turns:
    """As `Tile.run`, keeping nothing of the histories but their turning points."""
    outputs, used = tile.deck.outputs, len(levels)
    points, counts = np.empty((outputs, used, 2 * CHUNK)), np.ones((outputs, used), np.int64)
    points[..., 0] = 0.0
    for first, history in tile.run(levels, shifts):
        if counts.max() + CHUNK >= points.shape[2]:
            points = np.concatenate([points, np.empty_like(points)], axis=2)
        for output in range(outputs):
            _thin(history[output], tile.steps - first, points[output], counts[output])
    most = counts.max()
    kept = np.arange(most) < counts[..., None]
    return Turns([points[output, :, :most][kept[output]] for output in range(outputs)], counts, tile.lifted[:used])


def reduce_turns(parts: Sequence[Turns], reducer: Reducer | None) -> Arrays:
    """The fields of `Passages`, for the crossings of all the parts."""
    counts = np.concatenate([part.counts for part in parts], axis=1)
    outputs, crossings = counts.shape
    found = Passages.blank((crossings,), outputs, reducer)
    for output in range(outputs):
        values = np.concatenate([part.values[output] for part in parts])
        begins = np.concatenate([[0], np.cumsum(counts[output])])
        found.max[:, output] = np.maximum.reduceat(values, begins[:-1])
        found.min[:, output] = np.minimum.reduceat(values, begins[:-1])
        low, high, crossing = count_passages(values, begins)
        for column, weights in enumerate(_weights(reducer, output, low, high).T):
            found.sums[:, output, column] = np.bincount(crossing, weights, crossings)
    found.lifted[:] = np.concatenate([part.lifted for part in parts])
    return vars(found)


def _weights(reducer: Reducer | None, output: int, low: Floats, high: Floats) -> Floats:
    weights = np.empty((len(low), 0)) if reducer is None else np.asarray(reducer(output, low, high), float)
    if weights.shape[:1] != low.shape or not np.isfinite(weights).all():
        raise InputError("A reducer must give a finite number, or a row of them, for each cycle", key="reducer")
    return weights[:, None] if weights.ndim == 1 else weights


@kernel
def _thin(history: Floats, remaining: Ints, points: Floats, counts: Ints) -> None:
    """Append each lane's first sample, its reversals and its last, as far as that lane's own crossing lasts."""
    rising = above(load(history, min(1, len(history) - 1)), load(history, 0))
    for lane in range(len(counts)):
        if remaining[lane] > 1:
            points[lane, counts[lane]] = history[0, lane]
            counts[lane] += 1
    for sample in range(1, len(history) - 1):
        rose, rising = rising, above(load(history, sample + 1), load(history, sample))
        turned = (rose ^ rising) & ((1 << len(counts)) - 1)
        while turned:
            lane = lowest_lane(turned)
            turned &= turned - 1
            points[lane, counts[lane]] = history[sample, lane]
            counts[lane] += sample < remaining[lane] - 1
    for lane in range(len(counts)):
        if remaining[lane] > 0:
            points[lane, counts[lane]] = history[min(len(history), remaining[lane]) - 1, lane]
            counts[lane] += 1
