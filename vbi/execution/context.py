"""What a running study may ask of its surroundings."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from vbi.batches import BatchMap, Tracker, in_turn, untracked
from vbi.names import file_name


@dataclass(frozen=True)
class Context:
    map: BatchMap = in_turn
    track: Tracker = untracked
    """For long serial work, such as reading records. `map` shows its own progress."""
    folder: Path | None = None
    """Where extra files wait until the run has succeeded. None when the caller wants no files."""

    def path(self, name: str) -> Path | None:
        """Where to write an extra file, such as a mesh; `name` may hold a user's words. None: do not write it."""
        if self.folder is None:
            return None
        self.folder.mkdir(parents=True, exist_ok=True)
        return self.folder / file_name(name)

    def write(self, name: str, writer: Callable[[Path], object]) -> None:
        """Call `writer` on the path of an extra file, if files are wanted."""
        if path := self.path(name):
            writer(path)
