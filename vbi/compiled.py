"""numba's `njit`, with a cache that may fail. The cache only saves time, so no fault of its own stops a run."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from types import FunctionType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.types import unliteral
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

uncached: list[str] = []
"""The functions for whose cache no folder could be written."""
_NEVER_CALLED_FROM_C: dict[str, Any] = {"no_cfunc_wrapper": True}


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

    def is_empty(self) -> bool:
        with suppress(Exception):
            return not self._cache_file._load_index()
        return True

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(sig, data)


def njit(*, cache: bool = False, **options: Any) -> Callable[[Function], Function]:
    def compiled(function: Function) -> Function:
        dispatcher: Any = numba.njit(**options | _NEVER_CALLED_FROM_C)(function)  # noqa: TID251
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


class Deferred:
    """A `kernel` that runs as plain Python while it has so little to do that compiling would take longer.

    It must give the same bits either way. So it may use only arithmetic, comparisons and `np.sqrt`: no library function
    whose last digit is open, such as a logarithm or a power.
    """

    FEW_PASSES, PATIENCE = 30_000, 0.5  # in one call; seconds, over all calls

    def __init__(self, function: Callable[..., Any]) -> None:
        self.compiled: Any = kernel(function)
        self._function, self._spent = function, 0.0

    def __call__(self, *arguments: Any, passes: int) -> Any:
        """`passes` is about how often the call will run its innermost loop."""
        if not self._waits or self._spent > self.PATIENCE or passes > self.FEW_PASSES:
            self._waits = False
            return self.compiled(*arguments)
        start = time.thread_time()
        with np.errstate(all="ignore"):
            found = self.interpreted(*arguments)
        self._spent += time.thread_time() - start
        return found

    @cached_property
    def _waits(self) -> bool:
        cache = getattr(self.compiled, "_cache", None)
        return not isinstance(cache, _Cache) or cache.is_empty()

    @cached_property
    def interpreted(self) -> Callable[..., Any]:
        """The function in a copy of its module, where the pieces that it calls are not compiled either."""
        names = dict(self._function.__globals__)
        pieces = {name: each.py_func for name, each in names.items() if is_jitted(each)}
        names |= {name: FunctionType(piece.__code__, names) for name, piece in pieces.items()}
        return FunctionType(self._function.__code__, names)
