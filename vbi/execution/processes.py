"""Run whole jobs side by side: in this process, and in others that join it once cores have stood idle.

Threads would not do, since a job's work between its batches holds the GIL. Nor would `multiprocessing`, which runs the
user's script again in each process. The others only save time: a job that one of them loses is run here.
"""

import importlib
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Condition, Event, Thread
from typing import IO, Any, Generic, TypeVar

from vbi.execution.checkpoint import source_digest
from vbi.execution.pools import Threads
from vbi.startup import shorten_start

Outcome = TypeVar("Outcome")
Job = Callable[[Threads], Outcome]

MOST_PROCESSES = 8  # each holds the libraries and one job's models, which is 250 MB or more
IDLE_SECONDS = 2.0  # about what it costs to start one
_TICK = 0.05
_PRELOADED = "vbi.runner", "vbi.studies", "vbi.dynamics"  # as far as this process has needed them


class SideBySide(Generic[Outcome]):
    """Within `with`, yields the outcomes of `count` jobs in order. The processes share the cores of `threads`.

    `here(index)` runs a job in this process. `elsewhere(index)` gives the same job in a form that can be pickled.
    """

    def __init__(
        self, count: int, here: Callable[[int], Outcome], elsewhere: Callable[[int], Job[Outcome]], threads: Threads
    ) -> None:
        self._count, self._here, self._elsewhere, self._threads = count, here, elsewhere, threads
        self._waiting = deque(range(count))
        self._outcomes: dict[int, Outcome] = {}
        self._started: list[subprocess.Popen[bytes]] = []
        self._working: list[subprocess.Popen[bytes] | None] = []  # None is this process
        self._changed, self._ended = Condition(), Event()
        self._feeders = [Thread(target=self._start_others, daemon=True)]

    def __enter__(self) -> Iterator[Outcome]:
        # Inside another application, the executable is no interpreter.
        if self._threads.workers > 1 and Path(sys.executable or "").name.lower().startswith("python"):
            self._feeders[0].start()
        return map(self._outcome, range(self._count))

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._ended.set()
            self._waiting.clear()
            for process in self._started:
                process.kill()
        for feeder in filter(Thread.is_alive, self._feeders):
            feeder.join()

    def _outcome(self, wanted: int) -> Outcome:
        while True:
            with self._changed:
                while wanted not in self._outcomes and not self._waiting:
                    self._changed.wait(1)  # on Windows, an endless wait is deaf to Ctrl-C
                if wanted in self._outcomes:
                    return self._outcomes.pop(wanted)
                index = self._take(None)
            self._outcomes[index] = self._here(index)
            self._rest(None)

    def _take(self, process: "subprocess.Popen[bytes] | None") -> int:
        self._working.append(process)
        self._share_cores()
        return self._waiting.popleft()

    def _rest(self, process: "subprocess.Popen[bytes] | None") -> None:
        with self._changed:
            self._working.remove(process)
            if not self._waiting:
                self._share_cores()
            self._changed.notify_all()

    def _share_cores(self) -> None:
        for place, process in enumerate(self._working):
            share = (self._threads.workers + place) // len(self._working)
            if process is None:
                self._threads.limit(share)
            else:
                with suppress(OSError):
                    _send(process.stdin, share)

    def _start_others(self) -> None:
        idle = 0.0
        while idle < IDLE_SECONDS and not self._ended.wait(_TICK):
            idle += _TICK * (self._threads.running < self._threads.workers)
        modules = [name for name in list(sys.modules) if name.startswith(_PRELOADED)]
        script = f"from {__name__} import serve; serve({self._threads.workers}, {modules})"
        command = [sys.executable, "-P", "-c", script]
        same_code = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with self._changed, suppress(OSError):
            for _ in range(min(len(self._waiting), self._threads.workers - 1, MOST_PROCESSES - 1)):
                self._started.append(subprocess.Popen(command, env=same_code, **pipes))
                self._feeders.append(Thread(target=self._feed, args=self._started[-1:], daemon=True))
                self._feeders[-1].start()

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        with suppress(Exception), process:  # a fault that is the job's own shows again when it is run here
            try:
                if _receive(process.stdout) == source_digest():
                    while self._hand_over(process):
                        pass
            finally:
                process.kill()

    def _hand_over(self, process: "subprocess.Popen[bytes]") -> bool:
        with self._changed:
            if not self._waiting:
                return False
            index = self._take(process)
        try:
            job = self._elsewhere(index)
            with self._changed:
                _send(process.stdin, job)
            self._outcomes[index] = _receive(process.stdout)
        except Exception:
            with self._changed:
                if not self._ended.is_set():
                    self._waiting.appendleft(index)
            raise
        finally:
            self._rest(process)
        return True


def serve(workers: int, modules: list[str]) -> None:
    """The life of one of the other processes. It ends with its input, so it never outlives a run that is killed."""
    threads, replies = Threads(workers), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's printing must not get among the replies
    jobs: SimpleQueue[Job[Any]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                message = _receive(sys.stdin.buffer)
                if isinstance(message, int):
                    threads.limit(message)
                else:
                    jobs.put(message)
        finally:
            os._exit(0)

    try:
        shorten_start()
        for module in modules:  # before a job is asked for, so that none waits on them
            importlib.import_module(module)
        Thread(target=listen, daemon=True).start()
        _send(replies, source_digest())
        while True:
            _send(replies, jobs.get()(threads))
    finally:
        os._exit(1)


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _receive(pipe: IO[bytes] | None) -> Any:
    assert pipe
    return pickle.load(pipe)
