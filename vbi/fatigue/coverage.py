"""How much time a record's samples cover, leaving out the stretches in which nothing was measured."""

import numpy as np

from vbi.arrays import Floats

OUTAGE = 2.5
"""In usual intervals. A longer step has lost samples; a shorter one may be the rounding of the clock."""
_BINS_PER_OCTAVE, _OCTAVES = 32, 64
_STANDSTILL = 100  # equal samples in a row, which noise does not give


class Coverage:
    """Takes the samples' times chunk by chunk. It keeps a histogram of the steps, so the chunks' sizes do not count."""

    def __init__(self) -> None:
        self._last = np.empty(0)
        self._counts, self._lengths = np.zeros((2, 2 * _OCTAVES * _BINS_PER_OCTAVE + 1))

    def add(self, times: Floats) -> None:
        times = np.concatenate([self._last, times])
        steps, self._last = np.diff(times), times[-1:]
        steps = steps[steps > 0]
        bins = np.rint((np.clip(np.log2(steps), -_OCTAVES, _OCTAVES) + _OCTAVES) * _BINS_PER_OCTAVE).astype(np.int64)
        self._counts += np.bincount(bins, minlength=len(self._counts))
        self._lengths += np.bincount(bins, steps, len(self._counts))

    @property
    def interval(self) -> float:
        """The median step."""
        middle = np.searchsorted(np.cumsum(self._counts), self._counts.sum() / 2)
        return float(self._lengths[middle] / max(self._counts[middle], 1))

    @property
    def lost(self) -> float:
        """The outages, less the one interval of each that its first sample stands for."""
        long = self._lengths > OUTAGE * self.interval * self._counts
        return float((self._lengths - self.interval * self._counts)[long].sum())

    @property
    def measured(self) -> float:
        return float(self._lengths.sum()) - self.lost


class Standstills:
    """Counts the samples in long stretches of one value, chunk by chunk."""

    def __init__(self) -> None:
        self._last, self._open, self._closed = np.nan, 0, 0

    def add(self, values: Floats) -> None:
        if not len(values):
            return
        changes = np.flatnonzero(np.diff(values, prepend=self._last) != 0)
        runs = np.diff(np.concatenate([[-self._open], changes, [len(values)]]))
        self._closed += int(runs[:-1][runs[:-1] >= _STANDSTILL].sum())
        self._last, self._open = values[-1], int(runs[-1])

    @property
    def samples(self) -> int:
        return self._closed + (self._open if self._open >= _STANDSTILL else 0)
