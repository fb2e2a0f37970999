"""numba's `njit`, with a cache that may fail. The cache only saves time, so no fault of its own stops a run."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.types import unliteral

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
        dispatcher: Any = numba.njit(no_cfunc_wrapper=True, **options)(function)  # noqa: TID251
        if typed := getattr(dispatcher, "get_call_template", None):
            # numba would compile it anew for each constant that a caller gives, such as a counter's first 0.
            dispatcher.get_call_template = lambda types, keywords: typed(tuple(map(unliteral, types)), keywords)
        try:
            if cache:
                dispatcher._cache = _Cache(function)
        except (RuntimeError, OSError):
            uncached.append(function.__name__)
        return dispatcher

    return compiled


# With no reference counts, a function compiles and loads much sooner. It cannot make an array, so its caller does.
_BARE: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """For a function that Python calls, and that allocates nothing. Dividing by zero raises nothing either."""
    return njit(cache=True, nogil=True, **_BARE)(function)


def inlined(function: Function) -> Function:
    """For a piece of a `kernel`, which Python cannot call."""
    return njit(forceinline=True, no_cpython_wrapper=True, **_BARE)(function)
