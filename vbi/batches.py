"""How long work is handed out: as independent batches, to whatever runs them, and how it shows its progress."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]
Setup = TypeVar("Setup")
Batch = TypeVar("Batch")
Item = TypeVar("Item")


class BatchMap(Protocol):
    """Yields `function(setup, batch)` for each batch, in order.

    A batch may run on a thread, on a cluster, or not at all when a checkpoint holds its result. So `function` is
    a pure module-level function, its arguments can be pickled, and it spends its time outside the GIL.
    """

    def __call__(
        self, function: Callable[[Setup, Batch], Arrays], setup: Setup, batches: Sequence[Batch], *, label: str
    ) -> Iterator[Arrays]: ...


def in_turn(
    function: Callable[[Setup, Batch], Arrays], setup: Setup, batches: Sequence[Batch], *, label: str
) -> Iterator[Arrays]:
    """The plainest `BatchMap`: one batch after another, in this thread."""
    return (function(setup, batch) for batch in batches)


class Tracker(Protocol):
    """Yields `items` while it shows progress. `total` is their number, where that is known."""

    def __call__(self, items: Iterable[Item], *, label: str, total: int | None = None) -> Iterable[Item]: ...


def untracked(items: Iterable[Item], *, label: str, total: int | None = None) -> Iterable[Item]:
    return items


preparing: ContextVar[Tracker] = ContextVar("preparing", default=untracked)
"""Shows the progress of long serial work, such as reading records, which goes through no `BatchMap`."""

sharing: ContextVar[BatchMap] = ContextVar("sharing", default=in_turn)
"""Spreads long checks over this machine's cores while a case is prepared, before there is a checkpoint or a cluster."""
