"""Running results over any number of events, in fixed memory. None depends on how the events were batched."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.fatigue.curves import SNCurve
from vbi.traffic.events import Events
from vbi.traffic.loading import TrafficCycles
from vbi.traffic.period import Period
from vbi.traffic.records import DAY

_FINE_BINS = 10_000
_MOST_SHOWN_BINS = 50


@dataclass
class Largest:
    """The events with the largest peaks above zero, each by itself. Among equal peaks the earliest wins."""

    count: int
    events: list[tuple[float, Events]] = field(default_factory=list)

    def add(self, peaks: Floats, events: Events) -> None:
        rivals = np.flatnonzero(peaks > (self.events[-1][0] if len(self.events) == self.count else 0.0))
        for event in rivals[np.argsort(-peaks[rivals], kind="stable")[: self.count]]:
            trucks = events.trucks.take(np.arange(events.first[event], events.first[event + 1]))
            self.events.append((float(peaks[event]), Events(trucks, np.array([0, len(trucks)]), events.arrangement)))
        self.events = sorted(self.events, key=lambda entry: -entry[0])[: self.count]


class BlockMaxima(NamedTuple):
    """For each block of time that the records cover whole: its start in s, and its largest and least effect."""

    start: Floats
    max: Floats
    min: Floats


@dataclass
class BlockPeaks:
    """The highest and lowest effect in each block of time that has an event. Blocks start at the first midnight."""

    length: float
    origin: float | None = None
    peaks: dict[int, tuple[float, float]] = field(default_factory=dict)

    def add(self, time: Floats, high: Floats, low: Floats) -> None:
        """Events in order of time. Those without a time are left out."""
        timed = ~np.isnan(time)
        if not timed.any():
            return
        if self.origin is None:
            self.origin = math.floor(time[timed][0] / DAY) * DAY
        block = np.floor((time[timed] - self.origin) / self.length).astype(np.int64)
        starts = np.flatnonzero(np.diff(block, prepend=-1))
        found = np.maximum.reduceat(high[timed], starts), np.minimum.reduceat(low[timed], starts)
        for index, highest, lowest in zip(block[starts].tolist(), *found, strict=True):
            before = self.peaks.get(index, (0.0, 0.0))
            self.peaks[index] = max(before[0], highest), min(before[1], lowest)

    def maxima(self, period: Period) -> BlockMaxima:
        """Only of whole blocks: part of one has fewer trucks, and so a lower maximum."""
        start = (self.origin or 0.0) + self.length * np.array(list(self.peaks))
        whole = period.whole(start, self.length)
        return BlockMaxima(start[whole], *np.array(list(self.peaks.values())).reshape(-1, 2)[whole].T)


@dataclass
class CycleTotals:
    """Sums over every cycle at its exact range. Only the spectrum, which is for the eye, is in bins."""

    curve: SNCurve
    threshold: float | None = None
    trucks_only: bool = True  # in `damaging`, where the many small cycles of cars would dilute every mean
    count: int = 0
    damaging: int = 0  # above the cut-off
    exceeding: int = 0  # above the threshold
    max_range: float = 0.0
    damage: float = 0.0
    by_class: Counter[int] = field(default_factory=Counter)
    by_lane: Counter[int] = field(default_factory=Counter)
    _decade: int = -30  # each fine bin is 10 to this power wide
    _bins: Floats = field(default_factory=lambda: np.zeros((2, _FINE_BINS)))  # cycles, damage

    def add(self, cycles: TrafficCycles) -> None:
        ranges = cycles.high - cycles.low
        damage = self.curve.damage(ranges)
        self.count += len(ranges)
        self.damaging += int(((ranges > self.curve.cutoff) & (cycles.truck >= self.trucks_only)).sum())
        self.exceeding += int((ranges > (self.threshold or np.inf)).sum())
        self.max_range = max(self.max_range, float(ranges.max(initial=0.0)))
        self.damage += float(damage.sum())
        for sums, keys in ((self.by_class, cycles.category), (self.by_lane, cycles.lane)):
            found, place = _group_by(keys)
            sums.update(dict(zip(found.tolist(), np.bincount(place, damage), strict=True)))
        while self._bin_of(np.array(self.max_range)) >= _FINE_BINS:
            self._bins = np.pad(self._merged(10), ((0, 0), (0, _FINE_BINS - _FINE_BINS // 10)))
            self._decade += 1
        place = self._bin_of(ranges).astype(np.int64)
        self._bins += [np.bincount(place, None, _FINE_BINS), np.bincount(place, damage, _FINE_BINS)]

    def equivalent_range(self, count: int) -> float:
        """The constant range that does the same damage in this many cycles."""
        return self.curve.with_cutoff(0.0).strength(count / self.damage) if self.damage and count else 0.0

    def spectrum(self) -> tuple[Floats, Ints, Floats]:
        """Round bin edges up to the largest range, and the cycles and the damage in each bin."""
        top = int(self._bin_of(np.array(self.max_range)))
        size = next(size for size in (20, 50, 100, 200) if top < size * _MOST_SHOWN_BINS)
        counts, damage = self._merged(size)[:, : top // size + 1]
        return np.linspace(0, len(counts) * size * 10.0**self._decade, len(counts) + 1), counts.astype(np.int64), damage

    def _bin_of(self, ranges: Floats) -> Floats:
        # A round range must fall on the same side of its edge, whatever the bins' width was when it came.
        return np.floor(ranges * (1 + 1e-12) / 10.0**self._decade)

    def _merged(self, size: int) -> Floats:
        return self._bins.reshape(2, -1, size).sum(axis=2)


def _group_by(keys: Ints) -> tuple[Ints, Ints]:
    """`np.unique` with its inverse, and without a sort when the keys lie close together, as most do."""
    least = keys.min(initial=0)
    if keys.max(initial=0) - least > 10 * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys - least) > 0
    return np.flatnonzero(present) + least, (np.cumsum(present) - 1).take(keys - least)
