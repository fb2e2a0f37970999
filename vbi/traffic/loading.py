"""Events in, load effects out: each event's peaks, and the rainflow cycles with the vehicles that caused them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.batches import Arrays, BatchMap, in_turn
from vbi.structure.lines import PiecewiseCubic
from vbi.traffic.counting import locate_loop_cycles, locate_open_cycles, locate_peaks
from vbi.traffic.effects import Histories, PackedLines, mirrored
from vbi.traffic.events import Events
from vbi.traffic.records import BACKWARD, Trucks, is_truck


class Amplification(NamedTuple):
    """A dynamic factor on a vehicle's static effect: `constant + per_speed * speed`."""

    constant: float = 1.0
    per_speed: float = 0.0

    def of(self, trucks: Trucks) -> Floats:
        return self.constant + self.per_speed * trucks.speed if self.per_speed else np.full(len(trucks), self.constant)


@dataclass(frozen=True)
class LaneLines:
    """Each output's influence line for a unit axle in each lane, measured from where a vehicle enters the bridge."""

    lanes: Ints  # lane keys, rising
    entries: Floats  # (lanes, 2): the x at which a forward and a backward vehicle enter
    lines: tuple[PackedLines, ...]  # for each output: lane by lane, forward and then backward
    factors: tuple[Amplification, ...]

    @classmethod
    def of(
        cls, by_lane: Mapping[int, Sequence[PiecewiseCubic]], factors: Sequence[Amplification] | None = None
    ) -> "LaneLines":
        """From each lane key's lines, one for each output, against the bridge's x."""
        lanes = sorted(by_lane)
        rows = [by_lane[lane] for lane in lanes]
        entries = np.array([(min(c.breaks[0] for c in row), max(c.breaks[-1] for c in row)) for row in rows])
        lines = []
        for output in zip(*rows, strict=True):
            ways = [(c.shifted(-x0), mirrored(c).shifted(x1)) for c, (x0, x1) in zip(output, entries, strict=True)]
            lines.append(PackedLines.of([line for both in ways for line in both]))
        return cls(np.array(lanes), entries, tuple(lines), tuple(factors or [Amplification()] * len(lines)))

    @property
    def length(self) -> float:
        """The longest way from entering the bridge to leaving it."""
        return float(np.diff(self.entries).max())

    def paths(self, events: Events) -> Ints:
        return 2 * np.searchsorted(self.lanes, events.trucks.lane_key) + (events.heading == BACKWARD)

    def fronts(self, events: Events, time: float) -> Floats:
        """The x of each front axle at a time of its event."""
        travelled = (time - events.start) * _speeds(events)
        return self.entries.ravel()[self.paths(events)] + events.heading * travelled

    def history(self, events: Events, output: int) -> Histories:
        """One output's turning points."""
        trucks, factor = events.trucks, self.factors[output]
        loads = trucks.loads if factor == Amplification() else trucks.loads * factor.of(trucks)[:, None]
        motion = self.paths(events), events.start, _speeds(events)
        return self.lines[output].histories(*motion, trucks.axles, loads, trucks.offsets, events.first)

    def histories(self, events: Events) -> Iterator[Histories]:
        return (self.history(events, output) for output in range(len(self.lines)))


class TrafficCycles(NamedTuple):
    """Whole cycles. Each is laid to the vehicle that gave most of its larger end: its class, lane key and kind."""

    low: Floats
    high: Floats
    category: Ints
    lane: Ints
    truck: Ints  # 1 for a truck, and 0 for a lighter vehicle


@dataclass(frozen=True)
class Effects:
    """One batch's results. The peaks are (outputs, events), and zero counts as a peak."""

    events: Events
    high: Floats
    low: Floats
    cycles: tuple[TrafficCycles, ...]


def stream_effects(lines: LaneLines, batches: Sequence[Events], run: BatchMap = in_turn) -> Iterator[Effects]:
    """The effects of each batch, in order.

    A stream is counted as one long history, so a cycle may join one event's peak to another's trough, and what is
    open at its end closes as if the record repeated. In the other arrangements each event is a closed loop.
    """
    outputs = range(len(lines.lines))
    still_open = [np.empty((4, 0)) for _ in outputs]
    for index, solved in enumerate(run(_solve, lines, batches, label="Load effects")):
        cycles = []
        for output in outputs:
            parts = [TrafficCycles(*(solved[f"{name} {output}"] for name in TrafficCycles._fields))]
            if (opened := solved.get(f"open {output}")) is not None:
                closed, still_open[output] = _continued(still_open[output], opened, index == len(batches) - 1)
                parts += closed
            cycles.append(TrafficCycles(*map(np.concatenate, zip(*parts, strict=True))))
        yield Effects(batches[index], solved["high"], solved["low"], tuple(cycles))


def _solve(lines: LaneLines, events: Events) -> Arrays:
    shape = len(lines.lines), len(events)
    solved: Arrays = {"high": np.empty(shape), "low": np.empty(shape)}
    tags = events.trucks.category, events.trucks.lane_key, is_truck(events.trucks).astype(np.int64)
    for output, (values, _, leaders, begins) in enumerate(lines.histories(events)):
        highest, lowest = locate_peaks(values, begins)
        solved["high"][output], solved["low"][output] = values.take(highest), values.take(lowest)
        if events.arrangement == "stream":
            one, other, residue = locate_open_cycles(values)
            # Rows of value, class, lane and kind. A float holds any class code exactly.
            solved[f"open {output}"] = np.array([values[residue], *(tag[leaders[residue]] for tag in tags)])
        else:
            one, other = locate_loop_cycles(values, begins, highest)
        low, high, larger = _ends(values, one, other)
        cycles = TrafficCycles(low, high, *(tag.take(leaders.take(larger)) for tag in tags))
        solved |= {f"{name} {output}": column for name, column in cycles._asdict().items()}
    return solved


def _continued(earlier: Floats, later: Floats, last: bool) -> tuple[list[TrafficCycles], Floats]:
    """The cycles that two stretches' open points close between them, and the points that stay open."""
    points = np.hstack([earlier, later])
    one, other, residue = locate_open_cycles(points[0])
    pairs = [(one, other)]
    if last:
        values, begins = points[0, residue], np.array([0, len(residue)])
        one, other = locate_loop_cycles(values, begins, locate_peaks(values, begins)[0])
        pairs.append((residue[one], residue[other]))
    ends = (_ends(points[0], *pair) for pair in pairs)
    return [TrafficCycles(low, high, *points[1:, at].astype(np.int64)) for low, high, at in ends], points[:, residue]


def _ends(values: Floats, one: Ints, other: Ints) -> tuple[Floats, Floats, Ints]:
    """Each cycle's low and high value, and where its end of larger size lies."""
    first, second = values.take(one), values.take(other)
    return np.minimum(first, second), np.maximum(first, second), np.where(np.abs(first) >= np.abs(second), one, other)


def _speeds(events: Events) -> Floats:
    """A vehicle alone needs no speed: its effect depends on its position only."""
    return np.ones(len(events.trucks)) if events.arrangement == "alone" else events.trucks.speed
