"""What makes a short command start sooner. Each setting holds for the whole process, so the library makes none."""

import gc
import sys
import threading
import time
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType

_SHORT_RUN = 3.0  # seconds of processor time
_SELDOM_USED = ("numpy.f2py", "numpy.testing", "yaml", "fontTools.agl", "meshio._cli")


def shorten_start() -> None:
    # Imports and numba's compiler make a host of small objects that last, which Python keeps searching for garbage.
    gc.disable()
    gc.set_threshold(20_000, 50)
    threading.Thread(target=_collect_later, daemon=True).start()
    sys.meta_path.insert(0, _Postponer())


def _collect_later() -> None:
    while time.process_time() < _SHORT_RUN:
        time.sleep(0.5)
    gc.freeze()
    gc.enable()


class _Postponer:
    """Libraries import modules that a run never calls, as SciPy does NumPy's Fortran tools. These wait for a use."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec
