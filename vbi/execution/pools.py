"""Run batches on this machine's cores, in order, behind the checkpoint and the progress bar."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from threading import Condition, Event
from typing import Any

from vbi.batches import Arrays, Batch, BatchMap, Setup, Tracker
from vbi.errors import AnalysisError
from vbi.execution.checkpoint import Checkpoint

MAX_WORKERS = 1024


class ClusterError(AnalysisError):
    """The cluster failed, and not the work that it was given."""


def available_cores() -> int:
    """The cores that this process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(cores, -(-int(quota) // int(period))))
    except (OSError, ValueError):
        return cores


def in_order(
    submit: Callable[[Batch], Any], wait: Callable[[Any], Arrays], batches: Sequence[Batch], ahead: int
) -> Iterator[Arrays]:
    """Keep `ahead` batches under way, so that memory stays flat however many there are."""
    waiting = iter(batches)
    futures = deque(submit(batch) for batch in islice(waiting, ahead))
    try:
        while futures:
            arrays = wait(futures.popleft())
            futures.extend(submit(batch) for batch in islice(waiting, 1))
            yield arrays
    finally:
        with suppress(RuntimeError):  # a cluster's connection may be closed already, which cancels them too
            for future in futures:
                future.cancel()


class Threads:
    """The kernels release the GIL, so threads fill the cores with no start-up and no copies."""

    def __init__(self, workers: int) -> None:
        self.workers, self.running = workers, 0
        self._share, self._changed = workers, Condition()

    def limit(self, share: int) -> None:
        """From now on, run so many batches at once: other processes have the rest of the cores."""
        with self._changed:
            self._share = share
            self._changed.notify_all()

    def _run(self, function: Callable[[Setup, Batch], Arrays], setup: Setup, batch: Batch, left: Event) -> Arrays:
        with self._changed:
            self._changed.wait_for(lambda: self.running < self._share)
            self.running += 1
        try:
            return {} if left.is_set() else function(setup, batch)
        finally:
            with self._changed:
                self.running -= 1
                self._changed.notify()

    def __call__(
        self, function: Callable[[Setup, Batch], Arrays], setup: Setup, batches: Sequence[Batch], *, label: str
    ) -> Iterator[Arrays]:
        if self.workers == 1 or len(batches) < 2:
            yield from (function(setup, batch) for batch in batches)
            return
        left = Event()  # so that Ctrl-C does not wait for the batches that wait for a core
        with ThreadPoolExecutor(self.workers) as pool:
            try:
                yield from in_order(
                    lambda batch: pool.submit(self._run, function, setup, batch, left),
                    lambda future: future.result(),
                    batches,
                    4 * self.workers,
                )
            finally:
                left.set()


class Resumable:
    """A `BatchMap` that takes finished batches from the checkpoint, and records and shows the rest."""

    def __init__(self, pool: BatchMap, checkpoint: Checkpoint | None, track: Tracker) -> None:
        self._pool, self._checkpoint, self._track = pool, checkpoint, track
        self._calls = count()

    def __call__(
        self, function: Callable[[Setup, Batch], Arrays], setup: Setup, batches: Sequence[Batch], *, label: str
    ) -> Iterator[Arrays]:
        results = self._results(function, setup, batches, label, f"{next(self._calls)} {label} {len(batches)}")
        return iter(self._track(results, label=label, total=len(batches)))

    def _results(
        self, function: Callable[[Setup, Batch], Arrays], setup: Setup, batches: Sequence[Batch], label: str, call: str
    ) -> Iterator[Arrays]:
        done = 0
        while self._checkpoint and done < len(batches):
            if (arrays := self._checkpoint.replay(f"{call} {done}")) is None:
                break
            done += 1
            yield arrays
        for index, arrays in enumerate(self._pool(function, setup, batches[done:], label=label), done):
            if self._checkpoint:
                self._checkpoint.record(f"{call} {index}", arrays)
            yield arrays
