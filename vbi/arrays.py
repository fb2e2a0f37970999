"""Array types, and the little else that every layer may need."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

GRAVITY = 9.81
DEFAULT_SEED = 2017


def in_seconds(time: ArrayLike) -> ArrayLike:
    """NumPy's or pandas's dates, counted from 1970, or their durations. As plain floats they would be nanoseconds."""
    time = np.asarray(time)
    if time.dtype.kind == "M":
        time = time - np.datetime64("1970")
    return time / np.timedelta64(1, "s") if time.dtype.kind == "m" else time


_CACHE_LINE = 64


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + _CACHE_LINE // 8)
    skip = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[skip : skip + size].reshape(shape)
