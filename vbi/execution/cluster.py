"""Run batches on a dask.distributed cluster."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from vbi.batches import Arrays, Batch, Setup
from vbi.errors import AnalysisError, InputError
from vbi.execution.checkpoint import source_digest
from vbi.execution.pools import ClusterError, in_order
from vbi.extras import require
from vbi.version import VERSION

CONNECT_SECONDS = 5
FIRST_WORKER_SECONDS = 15
NO_WORKER_SECONDS = 120
_KEY = "--scheduler"
_RESUME = "The same command resumes from the finished batches."


def build() -> str:
    return f"{VERSION} (build {source_digest()[:8]})"


def _ask_build() -> Callable[[], str]:
    """A nested function travels by value, so it also runs on a worker where vbi is missing or older."""

    def worker_build() -> str:
        import importlib

        try:
            return str(importlib.import_module("vbi.execution.cluster").build())
        except (ImportError, AttributeError):
            return "not installed"

    return worker_build


@contextmanager
def cluster_at(address: str) -> Iterator["Cluster"]:
    """Connect, and refuse a cluster that has no workers or runs other code."""
    distributed = require("distributed", "cluster")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Check that `dask scheduler` runs there, and write its address as tcp://HOST:8786"
        raise InputError(f"no scheduler answers at {address}", remedy, key=_KEY) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError as error:
            remedy = f"Start some with `dask worker {address}`"
            raise InputError(f"the scheduler at {address} has no workers", remedy, key=_KEY) from error
        for worker, theirs in client.run(_ask_build(), on_error="ignore").items():
            if theirs != build():
                problem = f"vbi on the worker {worker} is {theirs}, and here it is version {build()}"
                raise InputError(problem, "Install the same version on every worker", key=_KEY)
        yield Cluster(client, address)


class Cluster:
    """A `BatchMap`. The scheduler runs a lost worker's batches again elsewhere."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self.address = client, address

    @property
    def cores(self) -> int:
        return sum(self._client.nthreads().values())

    def __call__(
        self, function: Callable[[Setup, Batch], Arrays], setup: Setup, batches: Sequence[Batch], *, label: str
    ) -> Iterator[Arrays]:
        if not batches:
            return
        # The setup travels once, as a task: scattered data would be lost with the worker that holds it. As bytes,
        # it is safe from dask's habit of walking through containers and rebuilding dataclasses.
        with warnings.catch_warnings(action="ignore"):
            work = self._client.submit(pickle.loads, pickle.dumps((function, setup)), pure=False)
        yield from in_order(
            lambda batch: self._client.submit(_run_batch, work, pickle.dumps(batch), build(), pure=False),
            self._wait,
            batches,
            max(64, 4 * self.cores),
        )

    def _wait(self, future: Any) -> Arrays:
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < NO_WORKER_SECONDS:
            try:
                return dict(future.result(timeout=2))
            except TimeoutError:
                if self._client.status == "running" and self._client.nthreads():
                    last_seen = time.monotonic()
            except (InputError, AnalysisError):
                raise
            except Exception as error:  # a lost scheduler, a batch that ended several workers, a worker's own fault
                raise ClusterError(f"The cluster failed: {error!r}. {_RESUME}") from error
        raise ClusterError(f"The cluster has had no worker for {NO_WORKER_SECONDS} s. {_RESUME}")


def _run_batch(work: tuple[Callable[[Any, Any], Arrays], Any], batch: bytes, wanted: str) -> Arrays:
    if build() != wanted:
        raise ClusterError(f"A worker joined with vbi {build()}, and the run uses {wanted}. Stop it. {_RESUME}")
    _one_blas_thread()
    function, setup = work
    return function(setup, pickle.loads(batch))


@cache
def _one_blas_thread() -> None:
    threadpool_limits(1)
