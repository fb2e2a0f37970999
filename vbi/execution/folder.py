"""The output folder. One run holds it at a time, and earlier results stay whole until new ones are complete."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from vbi.errors import AnalysisError, InputError


@dataclass(frozen=True)
class OutputFolder:
    path: Path

    @property
    def private(self) -> Path:
        return self.path / ".vbi"

    @property
    def staging(self) -> Path:
        """Where files are written before they are renamed into place."""
        return self.private / "staging"

    @property
    def unpublished(self) -> Path:
        """Where new results wait if an earlier file could not be replaced."""
        return self.private / "unpublished"

    def staging_of(self, point: str) -> Path:
        """For the extra files of one scenario or point, or with no name, of the run."""
        return self.staging / "scenarios" / point if point else self.staging

    def checkpoint(self, point: str = "") -> Path:
        return self.private / (f"checkpoint-{point}" if point else "checkpoint")

    def drop_checkpoints(self) -> None:
        for path in self.private.glob("checkpoint*"):
            path.unlink()

    def publish(self, *, replace_all: bool, inputs: Iterable[Path] = ()) -> None:
        """Rename the staged files into place. With `replace_all`, the earlier run's other files go, but no input."""
        listing = self.private / "files.json"
        staged = {path.relative_to(self.staging).as_posix() for path in self.staging.rglob("*") if path.is_file()}
        read = {path.resolve() for path in inputs}
        earlier = {name for name in self._listed(listing) if (self.path / name).resolve() not in read}
        for path in (self.path / name for name in staged - earlier):
            if path.resolve() in read or (path.suffix == ".toml" and path.exists()):
                raise InputError("a result would overwrite this input file", "Choose another folder with -o", file=path)
        (self.staging / listing.name).write_text(json.dumps(sorted(staged if replace_all else staged | earlier)))
        stale = earlier - staged if replace_all else set()
        self._exchange(staged, stale)
        (self.staging / listing.name).replace(listing)
        shutil.rmtree(self.unpublished, ignore_errors=True)
        for parent in (parent for name in stale for parent in Path(name).parents[:-1]):
            with suppress(OSError):
                (self.path / parent).rmdir()

    def _exchange(self, staged: set[str], stale: set[str]) -> None:
        """Move the earlier files aside and the staged ones in. If one will not move, all go back."""
        aside = self.private / "earlier"
        # summary.json goes first and comes last, so a folder that has one is never half old and half new.
        names = sorted(staged | stale, key=lambda name: (name != "summary.json", name))
        moves = [(name, self.path, aside) for name in names if (self.path / name).is_file()]
        moves += [(name, self.staging, self.path) for name in reversed(names) if name in staged]
        shutil.rmtree(aside, ignore_errors=True)
        begun = []
        try:
            for name, source, target in moves:
                begun.append((source / name, target / name))
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (source / name).replace(target / name)
        except BaseException as error:
            for source, target in reversed(begun):
                if not source.exists():
                    target.replace(source)
            if not isinstance(error, OSError):
                raise
            shutil.rmtree(self.unpublished, ignore_errors=True)
            self.staging.replace(self.unpublished)
            raise AnalysisError(
                f"{self.path / name} cannot be replaced ({error.strerror}). If another program has it open, close it "
                f"there and run the same command again. The earlier results are unchanged, and until then the new "
                f"ones are in {self.unpublished}"
            ) from error
        shutil.rmtree(aside, ignore_errors=True)

    def _listed(self, listing: Path) -> set[str]:
        """The files that the last run wrote. Nothing else in the folder is ever removed."""
        try:
            names = json.loads(listing.read_text())
            return {name for name in names if self.path.resolve() in (self.path / name).resolve().parents}
        except (OSError, ValueError, TypeError):
            return set()


@contextmanager
def held_folder(path: Path) -> Iterator[OutputFolder]:
    """Hold `path` for one run. The system frees the lock when the process ends, however it ends."""
    folder = OutputFolder(path)
    lock = FileLock(folder.private / "lock", timeout=0)
    try:
        folder.private.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout as error:
        raise InputError("another run is writing here", "Wait for it, or choose another folder", file=path) from error
    except OSError as error:
        problem = f"results cannot be written here ({error.strerror})"
        raise InputError(problem, "Choose another folder with -o", file=path) from error
    try:
        shutil.rmtree(folder.staging, ignore_errors=True)
        folder.staging.mkdir()
        yield folder
    except OSError as error:
        raise AnalysisError(
            f"{path}: a file could not be written or read ({error}). Free some space or mend the cause, then run the "
            "same command again: it resumes from the finished batches."
        ) from error
    finally:
        shutil.rmtree(folder.staging, ignore_errors=True)
        lock.release()
