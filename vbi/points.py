"""Where a sweep's points, or a case's scenarios, are solved: here, in other processes, or whole on a cluster."""

import io
import json
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from vbi.batches import Arrays, BatchMap, Tracker, sharing, untracked
from vbi.errors import AnalysisError, InputError
from vbi.execution.checkpoint import Checkpoint
from vbi.execution.context import Context
from vbi.execution.folder import OutputFolder
from vbi.execution.pools import ClusterError, Resumable, Threads
from vbi.execution.processes import SideBySide
from vbi.results.result import Result

if TYPE_CHECKING:
    from vbi.execution.cluster import Cluster

Solve = Callable[[Context], Result]
Outcome = Result | InputError | AnalysisError


@dataclass(frozen=True)
class Point:
    name: str
    """Of its folder and its checkpoint."""
    solve: Solve
    portable: Solve | None
    """The same in a form that can be pickled. None if the case holds a script's objects."""
    reads_files: bool


@dataclass(frozen=True)
class Means:
    """What a run has to work with. `fingerprint` is that of its checkpoints."""

    threads: Threads
    cluster: "Cluster | None"
    track: Tracker
    folder: OutputFolder | None = None
    fingerprint: Callable[[], bytes] = bytes

    @contextmanager
    def context(self, point: str = "") -> Iterator[Context]:
        """For the whole run, or for the point of this name."""
        pool: BatchMap = self.cluster or self.threads
        if self.folder is None:
            yield Context(Resumable(pool, None, self.track), self.track)
            return
        with closing(Checkpoint(self.folder.checkpoint(point), self.fingerprint)) as checkpoint:
            yield Context(Resumable(pool, checkpoint, self.track), self.track, self.folder.staging_of(point))


@contextmanager
def outcomes_of(points: Sequence[Point], means: Means, label: str) -> Iterator[Iterator[Outcome]]:
    """Each point's result or refusal, in order. Leaving the block stops those that are under way."""
    portable = [point.portable for point in points if point.portable]
    travels = len(portable) == len(points)

    def here(index: int) -> Outcome:
        with means.context(points[index].name) as context:
            return _attempt(points[index].solve, context)

    def elsewhere(index: int) -> Callable[[Threads], Outcome]:
        address = means.cluster.address if means.cluster else None
        return partial(_in_process, points[index].name, portable[index], address, means.folder, means.fingerprint())

    if travels and means.cluster and len(points) >= means.cluster.cores and not any(p.reads_files for p in points):
        with means.context() as context:
            parcels = context.map(_on_worker, means.folder is not None, portable, label=label)
            folders = [means.folder.staging_of(point.name) if means.folder else None for point in points]
            yield (_unpacked(parcel, folder) for parcel, folder in zip(parcels, folders, strict=True))
    else:
        with SideBySide(len(points), here, elsewhere, means.threads if travels else Threads(1)) as outcomes:
            yield iter(means.track(outcomes, label=label, total=len(points)))


def _attempt(solve: Solve, context: Context) -> Outcome:
    try:
        return solve(context)
    except ClusterError:  # no fault of this point's, and the run can resume
        raise
    except (InputError, AnalysisError) as error:
        return error.with_traceback(None)


def _in_process(
    name: str, solve: Solve, scheduler: str | None, folder: OutputFolder | None, fingerprint: bytes, threads: Threads
) -> Outcome:
    sharing.set(threads)
    with ExitStack() as stack:
        cluster = None
        if scheduler:
            from vbi.execution.cluster import cluster_at

            cluster = stack.enter_context(cluster_at(scheduler))
        means = Means(threads, cluster, untracked, folder, lambda: fingerprint)
        return _attempt(solve, stack.enter_context(means.context(name)))


def _on_worker(with_files: bool, solve: Solve) -> Arrays:
    """A whole point as a batch. It goes into the checkpoint, which is read back, so nothing in it is a pickle."""
    from vbi.results.store import save_result

    with TemporaryDirectory() as scratch:
        files, stored, archive = Path(scratch, "files"), Path(scratch, "results.h5"), io.BytesIO()
        outcome = _attempt(solve, Context(folder=files if with_files else None))
        with zipfile.ZipFile(archive, "w") as zipped:
            for path in sorted(files.rglob("*")):
                zipped.write(path, path.relative_to(files))
        parts = {"files": archive.getvalue()}
        note: dict[str, Any]
        if isinstance(outcome, Result):
            save_result(outcome, stored)
            parts["result"], note = stored.read_bytes(), {"arrays": list(outcome.arrays)}
        else:
            note = {"refused": vars(outcome)} if isinstance(outcome, InputError) else {"failed": str(outcome)}
    parts["note"] = json.dumps(note, default=str).encode()
    return {name: np.frombuffer(content, np.uint8) for name, content in parts.items()}


def _unpacked(parcel: Arrays, folder: Path | None) -> Outcome:
    from vbi.results.store import load_result

    if folder:
        with zipfile.ZipFile(io.BytesIO(parcel["files"].tobytes())) as zipped:
            zipped.extractall(folder)
    note = json.loads(parcel["note"].tobytes())
    if "result" not in parcel:
        return InputError(**note["refused"]) if "refused" in note else AnalysisError(note["failed"])
    with TemporaryDirectory() as scratch:
        Path(scratch, "results.h5").write_bytes(parcel["result"].tobytes())
        result = load_result(Path(scratch))
    return replace(result, arrays={name: result.arrays[name] for name in note["arrays"]})
