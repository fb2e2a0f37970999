"""numba's `njit`, with a cache that may fail. The cache only saves time, so no fault of its own stops a run."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

uncached: list[str] = []
"""The functions for whose cache no folder could be written."""


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba would first load its whole compiler, of which finished code needs only the allocator.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged file fails in many ways as it is unpickled
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(sig, data)


def njit(*, cache: bool = False, **options: Any) -> Callable[[Function], Function]:
    def compiled(function: Function) -> Function:
        dispatcher: Any = numba.njit(**options)(function)  # noqa: TID251
        try:
            if cache:
                dispatcher._cache = _Cache(function)
        except (RuntimeError, OSError):
            uncached.append(function.__name__)
        return dispatcher

    return compiled
