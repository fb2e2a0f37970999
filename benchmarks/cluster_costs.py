"""What a cluster adds to a batch, which says how many cores one scheduler can feed."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from benchmarks.whole_runs import ENSEMBLE
from vbi.batches import Arrays, Item
from vbi.execution.cluster import cluster_at
from vbi.runner import prepare_case, run_prepared

PROFILES, BATCH, EMPTY_BATCHES = 2048, 2048, 500  # with so many profiles, the batches have their largest size


def _no_work(size: int, batch: int) -> Arrays:
    return {"results": np.zeros((size, 16))}


def measure_cluster() -> dict[str, float]:
    """Wall seconds: of solving one batch, and of sending one out and back."""
    import distributed

    batches = []

    def track(items: Iterable[Item], *, label: str, total: int | None = None) -> Iterator[Item]:
        start = time.perf_counter()
        for item in items:
            batches.append(time.perf_counter() - start)
            yield item
            start = time.perf_counter()

    run_prepared(prepare_case(ENSEMBLE, {"ensemble.profiles": 2}))
    prepared = prepare_case(ENSEMBLE, {"ensemble.profiles": PROFILES})
    local = run_prepared(prepared, workers=1, track=track)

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
            list(cluster(_no_work, BATCH, range(EMPTY_BATCHES), label=""))
            dispatch = (time.perf_counter() - start) / EMPTY_BATCHES
    return {"batch": float(np.median(batches)), "dispatch": dispatch}
