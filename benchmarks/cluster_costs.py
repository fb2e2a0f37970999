"""What a cluster adds to a run, and what it cannot take from one: the costs that say where scaling ends."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from benchmarks.whole_runs import DEMO
from vbi.batches import Arrays, Item
from vbi.execution.cluster import cluster_at
from vbi.runner import prepare_case, run_prepared

PROFILES, FULL_BATCH, EMPTY_BATCHES = 192, 512, 1000


def _no_work(size: int, batch: int) -> Arrays:
    return {"results": np.zeros((size, 16))}


def measure_cluster() -> dict[str, float]:
    """Wall seconds: of a crossing, of what runs outside the batches, and of sending one batch out and back."""
    import distributed

    in_batches = 0.0

    def track(items: Iterable[Item], *, label: str, total: int | None = None) -> Iterator[Item]:
        nonlocal in_batches
        start = time.perf_counter()
        for item in items:
            in_batches += time.perf_counter() - start
            yield item
            start = time.perf_counter()

    run_prepared(prepare_case(DEMO, {"ensemble.profiles": 2}))
    start = time.perf_counter()
    prepared = prepare_case(DEMO, {"ensemble.profiles": PROFILES})
    local = run_prepared(prepared, workers=1, track=track)
    serial = time.perf_counter() - start - in_batches

    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=100, **loopback) as workers:
        if run_prepared(prepared, scheduler=workers.scheduler_address).summary != local.summary:
            raise RuntimeError("The cluster and one core give different results")
        with cluster_at(workers.scheduler_address) as cluster:
            start = time.perf_counter()
            list(cluster(_no_work, FULL_BATCH, range(EMPTY_BATCHES), label=""))
            dispatch = (time.perf_counter() - start) / EMPTY_BATCHES
    return {"crossing": in_batches / local["crossings"], "serial": serial, "dispatch": dispatch}
