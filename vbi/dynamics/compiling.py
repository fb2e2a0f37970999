"""How the kernels are compiled. They allocate nothing, so they need no reference counts."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vbi import compiled

inlined: Any = compiled.inlined

_INLINED_SOURCES = "compiling.py", "contact.py", "forces.py", "lanes.py", "layout.py"
_DIGEST = zlib.crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _INLINED_SOURCES))


def kernel(function: Callable[..., None]) -> Any:
    """For a function that Python calls.

    numba's cache watches the function's own file alone, and stale code here would write outside its arrays. The cache
    goes by the function's name, so that name takes a digest of the other files.
    """
    function.__qualname__ += f"_{_DIGEST:08x}"
    return compiled.kernel(function)
