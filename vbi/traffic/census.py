"""What the traffic is made of: counts by day, lane and class, weights, overloads and multiple presence."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from vbi.arrays import Ints
from vbi.traffic.events import MOST_AT_ONCE, EventCutter, lane_overlaps, leaving_times, on_bridge, side_by_side_groups
from vbi.traffic.groups import LegalLimits
from vbi.traffic.records import DAY, Trucks, is_truck

WEIGHT_BIN = 10e3
WEIGHT_BINS = 1_000


@dataclass
class ClassWeights:
    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    lightest: float = np.inf
    heaviest: float = 0.0
    overloaded: int = 0

    @property
    def mean(self) -> float:
        return self.total / self.count

    @property
    def std(self) -> float:
        return float(np.sqrt(max(self.squares / self.count - self.mean**2, 0.0)))


@dataclass
class Presence:
    """Trucks that meet on the bridge, and vehicles whose records put them inside one another."""

    cutter: EventCutter
    vehicles: int = 0
    trucks: int = 0
    shared: int = 0
    side_by_side: int = 0
    most_at_once: int = 0
    overlaps: int = 0
    first_overlap: Trucks | None = None

    def add(self, chunk: Trucks | None) -> None:
        """Count the vehicles that have a time and a speed. Chunks come in order of time, and None ends them."""
        if chunk and (untimed := np.isnan(chunk.time + chunk.speed)).any():
            chunk = chunk.take(~untimed)
        if not (vehicles := self.cutter.cut(chunk)):
            return
        length = self.cutter.length
        self.vehicles += len(vehicles)
        overlapping = lane_overlaps(vehicles, length)
        self.overlaps += len(overlapping)
        if len(overlapping) and self.first_overlap is None:
            self.first_overlap = vehicles.take(overlapping[:1])
        if not len(trucks := vehicles.take(is_truck(vehicles))):
            return
        present = on_bridge(trucks, length)
        followed = np.append(trucks.time[1:] <= leaving_times(trucks, length)[:-1], False)
        sharing = trucks.take((present > 1) | followed)
        self.trucks += len(trucks)
        self.shared += len(sharing)
        self.most_at_once = max(self.most_at_once, int(present.max()))
        if len(sharing) and present.max() <= MOST_AT_ONCE:
            sizes = np.bincount(side_by_side_groups(sharing, length))
            self.side_by_side += int(sizes[sizes > 1].sum())


@dataclass
class Census:
    """Running totals over the vehicles that were kept."""

    legal: LegalLimits = field(default_factory=LegalLimits)
    vehicles: int = 0
    trucks: int = 0
    overloaded: int = 0
    over_limit: Ints = field(default_factory=lambda: np.zeros(4, np.int64))  # gross, single, tandem, tridem
    classes: dict[int, ClassWeights] = field(default_factory=dict)
    lanes: Counter[int] = field(default_factory=Counter)
    lane_trucks: Counter[int] = field(default_factory=Counter)
    daily: Counter[int] = field(default_factory=Counter)  # trucks, by days since 1970
    weights: Ints = field(default_factory=lambda: np.zeros(WEIGHT_BINS, np.int64))  # the last bin is open

    def add(self, vehicles: Trucks) -> None:
        weight, heavy, exceeded = vehicles.weight, is_truck(vehicles), self.legal.exceeded(vehicles)
        over = exceeded @ np.ones(4, bool)
        self.vehicles += len(vehicles)
        self.trucks += int(heavy.sum())
        self.overloaded += int(over.sum())
        self.over_limit += exceeded[over].sum(axis=0)
        self.weights += np.bincount(np.minimum(weight / WEIGHT_BIN, WEIGHT_BINS - 1).astype(int), None, WEIGHT_BINS)
        _tally(self.lanes, vehicles.lane_key)
        _tally(self.lane_trucks, vehicles.lane_key[heavy])
        _tally(self.daily, np.floor(vehicles.time[heavy & ~np.isnan(vehicles.time)] / DAY).astype(int))
        order = np.argsort(vehicles.category)
        codes, starts = np.unique(vehicles.category[order], return_index=True)
        for code, rows in zip(codes.tolist(), np.split(order, starts[1:]), strict=False):
            entry, weights = self.classes.setdefault(code, ClassWeights()), weight[rows]
            entry.count += len(rows)
            entry.total += float(weights.sum())
            entry.squares += float(weights @ weights)
            entry.lightest, entry.heaviest = min(entry.lightest, weights.min()), max(entry.heaviest, weights.max())
            entry.overloaded += int(over[rows].sum())


def _tally(counter: Counter[int], values: Ints) -> None:
    found, counts = np.unique(values, return_counts=True)
    counter.update(dict(zip(found.tolist(), counts.tolist(), strict=True)))
