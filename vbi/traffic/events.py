"""Which vehicles load the bridge together.

An event is a set of vehicles whose effects add. The bridge is empty before and after it, so each event can be solved
by itself, and no result depends on where the records were cut into chunks.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vbi.arrays import Floats, Ints
from vbi.errors import InputError
from vbi.traffic.records import FORWARD, Trucks, join

Arrangement = Literal["alone", "side-by-side", "stream"]

MOST_AT_ONCE = 2_000
MOST_IN_EVENT = 1_000_000


@dataclass(frozen=True)
class Events:
    """Event e is the rows `first[e]:first[e + 1]` of `trucks`, in the order of their arrival."""

    trucks: Trucks
    first: Ints
    arrangement: Arrangement

    def __len__(self) -> int:
        return len(self.first) - 1

    @property
    def start(self) -> Floats:
        """When each vehicle reaches the bridge, in seconds after the first of its event."""
        if self.arrangement == "alone":
            return np.zeros(len(self.trucks))
        return np.nan_to_num(self.trucks.time - np.repeat(self.trucks.time[self.first[:-1]], np.diff(self.first)))

    @property
    def heading(self) -> Ints:
        """The direction in which each vehicle crosses. Alone, every one goes forward."""
        return np.full(len(self.trucks), FORWARD) if self.arrangement == "alone" else self.trucks.direction


def arrange(chunks: Iterable[Trucks], arrangement: Arrangement, length: float) -> Iterator[Events]:
    """Events on a bridge of this length. Unless each is alone, vehicles need speeds, and come in order of time.

    One without a time crosses alone.
    """
    if arrangement == "alone":
        yield from (Events(chunk, np.arange(len(chunk) + 1), "alone") for chunk in chunks if len(chunk))
        return
    cutter = EventCutter(length)
    for chunk in chain(chunks, [None]):
        if chunk and (timeless := np.isnan(chunk.time)).any():
            yield from arrange([chunk.take(timeless)], "alone", length)
            chunk = chunk.take(~timeless)
        if not (trucks := cutter.cut(chunk)):
            continue
        if (crowd := on_bridge(trucks, length).max()) > MOST_AT_ONCE:
            raise InputError(
                f"{crowd} vehicles are on the bridge at once, and the limit is {MOST_AT_ONCE}",
                'Check the records\' times and speeds, or choose "alone"',
                key="arrangement",
            )
        if arrangement == "stream":
            yield Events(trucks, event_bounds(trucks, length), "stream")
        else:
            group = side_by_side_groups(trucks, length)
            first = np.concatenate([[0], np.cumsum(np.bincount(group))])
            yield Events(trucks.take(np.argsort(group, kind="stable")), first, "side-by-side")


class EventCutter:
    """Cuts vehicles that come in order of time anew, at moments when the bridge is empty."""

    def __init__(self, length: float) -> None:
        self.length = length
        self._waiting: list[Trucks] = []

    def cut(self, chunk: Trucks | None) -> Trucks | None:
        """The events that this chunk completes, if any. None in place of a chunk ends the record."""
        if chunk is None:
            return self._waiting.pop() if self._waiting else None
        if not len(chunk):
            return None
        trucks = join([*self._waiting, chunk])
        cut = event_bounds(trucks, self.length)[-2]
        self._waiting = [trucks.take(slice(cut, None))]
        if len(trucks) - cut > MOST_IN_EVENT:
            raise InputError(
                f"The bridge is never empty while more than {MOST_IN_EVENT} vehicles pass, which is the limit",
                "Check the records' times and speeds, or filter out the light vehicles",
            )
        return trucks.take(slice(cut)) if cut else None


def leaving_times(trucks: Trucks, length: float) -> Floats:
    return trucks.time + (length + trucks.wheelbase) / trucks.speed


def event_bounds(trucks: Trucks, length: float) -> Ints:
    """The vehicles that find the bridge empty, and then the number of vehicles."""
    empty_from = np.maximum.accumulate(leaving_times(trucks, length))
    return np.concatenate([[0], 1 + np.flatnonzero(trucks.time[1:] > empty_from[:-1]), [len(trucks)]])


def on_bridge(trucks: Trucks, length: float) -> Ints:
    """How many vehicles are on the bridge as each arrives, itself included."""
    gone = np.searchsorted(np.sort(leaving_times(trucks, length), kind="stable"), trucks.time)
    return np.arange(1, len(trucks) + 1) - gone


def side_by_side_groups(trucks: Trucks, length: float) -> Ints:
    """A group number for each vehicle, rising with the arrival of the group's first.

    Carneiro et al. (2021), section 4.2: two vehicles in different lanes are side by side when their front axles are
    less than half the first one's wheelbase apart. The paper's lanes all run one way. Opposing vehicles are held to
    the same distance, between their centers as these pass the middle of the bridge.
    """
    window = trucks.wheelbase / 2 / trucks.speed
    one, other = _near_pairs(trucks.time, window)
    abreast = (trucks.direction[one] == trucks.direction[other]) & (trucks.lane[one] != trucks.lane[other])
    near, far = _near_pairs(trucks.time + length / 2 / trucks.speed + window, window)
    meeting = trucks.direction[near] != trucks.direction[far]
    pairs = np.concatenate([one[abreast], near[meeting]]), np.concatenate([other[abreast], far[meeting]])
    links = coo_array((np.ones(len(pairs[0])), pairs), shape=(len(trucks), len(trucks)))
    return connected_components(links, directed=False)[1].astype(np.int64)


def _near_pairs(time: Floats, window: Floats) -> tuple[Ints, Ints]:
    """Every two vehicles of which the later comes within the earlier one's window."""
    order = np.argsort(time, kind="stable")
    ordered = time[order]
    followers = np.maximum(np.searchsorted(ordered, ordered + window[order]) - np.arange(1, len(time) + 1), 0)
    earlier = np.repeat(np.arange(len(time)), followers)
    later = earlier + 1 + np.arange(len(earlier)) - np.repeat(np.cumsum(followers) - followers, followers)
    return order[earlier], order[later]


def lane_overlaps(trucks: Trucks, length: float) -> Ints:
    """The vehicles whose front axle, somewhere on the bridge, is ahead of the last axle of the one before them."""
    order = np.argsort(trucks.lane_key, kind="stable")
    time, speed, lane = trucks.time[order], trucks.speed[order], trucks.lane_key[order]
    clear = time + trucks.wheelbase[order] / speed
    crossing = length / speed
    overlap = (time[1:] < clear[:-1]) | (time[1:] + crossing[1:] < clear[:-1] + crossing[:-1])
    return np.sort(order[1:][overlap & (lane[1:] == lane[:-1])])
