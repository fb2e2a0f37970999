"""Holding and sorting any number of records in bounded memory."""

import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from vbi.traffic.records import Trucks, join

Item = TypeVar("Item")

MEMORY = 32 << 20
PAGES = 32  # a sorted run is held in this many pages, and a merge needs about one page of each run at a time


class Spool(Sequence[Item]):
    """A list that moves to a nameless temporary file once it is large. Threads may share it."""

    def __init__(self, items: Iterable[Item] = (), memory: int | None = None) -> None:
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(memory or MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._starts: list[int] = []
        self._lock = threading.Lock()
        self._owner: Spool[Item] | None = None
        for item in items:
            self.append(item)

    def append(self, item: Item) -> None:
        with self._lock:
            self._starts.append(self._file.seek(0, 2))
            pickle.dump(item, self._file, protocol=5)

    def __len__(self) -> int:
        return len(self._starts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Spool, (list(self),)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            part = object.__new__(Spool)  # shares the file, and keeps its owner alive
            vars(part).update(vars(self), _starts=self._starts[index], _owner=self)
            return part
        with self._lock:
            self._file.seek(self._starts[index])
            return pickle.load(self._file)


class TimeSorter:
    """An external merge sort by time. Vehicles with the same time keep the order of their numbers."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._pages: Spool[Trucks] = Spool()
        self._first_keys: list[complex] = []
        self._middle = -np.inf

    def add(self, trucks: Trucks) -> None:
        keys = _keys(trucks)
        if (keys[1:] < keys[:-1]).any():
            order = np.argsort(keys, kind="stable")
            trucks, keys = trucks.take(order), keys[order]
        if not len(trucks):
            return
        # A run that follows the one before it has little to be merged with, and can stay whole.
        size = len(trucks) if keys[0].real >= self._middle else max(len(trucks) // PAGES, 256)
        self._middle = keys[len(keys) // 2].real
        for start in range(0, len(trucks), size):
            self._pages.append(trucks.take(slice(start, start + size)))
            self._first_keys.append(keys[start])

    def chunks(self, rows: int) -> Iterator[Trucks]:
        """Everything added, in order, about `rows` at a time."""
        first_keys = np.array([*self._first_keys, complex(np.inf, 0)])
        order = np.argsort(first_keys, kind="stable")
        held: list[Trucks] = []
        fresh = left = 0
        for place, page in enumerate(order[:-1]):
            held.append(self._pages[page])
            fresh += len(held[-1])
            if fresh < max(rows, left) and place < len(self._pages) - 1:
                continue
            trucks = join(held)
            keys = _keys(trucks)
            rank = np.argsort(keys, kind="stable")
            # No unread page holds anything before the next page's first vehicle.
            ready = np.searchsorted(keys[rank], first_keys[order[place + 1]])
            yield from (trucks.take(rank[start : min(start + rows, ready)]) for start in range(0, ready, rows))
            held, fresh, left = [trucks.take(rank[ready:])], 0, len(rank) - ready


def _keys(trucks: Trucks) -> NDArray[np.complex128]:
    """Complex numbers sort by their real part and then by their imaginary one. A missing time comes first."""
    return np.where(np.isnan(trucks.time), -1e18, trucks.time) + 1j * trucks.number
