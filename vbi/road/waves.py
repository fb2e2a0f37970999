"""The compiled core of the road generator: draw the waves of eight roads, and sum them by one FFT, side by side.

SciPy's FFT was measured at about twice the cost of this one, whose every instruction serves eight roads.
The work array holds, for each point, the eight real parts and then the eight imaginary parts.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from vbi.arrays import Floats, Ints, aligned_zeros
from vbi.compiled import inlined, kernel

_LANES = 8

# Phases and amplitudes are drawn from tables of equally likely values. Each amplitude is the root mean square of its
# slice of Rayleigh's distribution.
_BITS = 10
_CHOICES = 2**_BITS
_GOLDEN_STEP, _BOTH_FIELDS = 633, 1 + 2 ** (3 * _BITS)
_SHARES = np.arange(_CHOICES + 1) / _CHOICES
_COSINE, _SINE = np.cos(2 * np.pi * _SHARES), np.sin(2 * np.pi * _SHARES)
_RAYLEIGH = np.sqrt(_CHOICES * np.diff(_SHARES - [share and share * math.log(share) for share in _SHARES]))


@lru_cache(maxsize=4)
def transform_tables(points: int) -> tuple[Floats, Ints]:
    """The roots of unity, and the bit-reversed place of each wave, for an FFT whose size is a power of two."""
    angles = 2 * np.pi * np.arange(points // 2) / points
    places = np.zeros(1, dtype=np.int64)
    while len(places) < points:
        places = np.concatenate([2 * places, 2 * places + 1])
    return np.column_stack([np.cos(angles), np.sin(angles)]), places


def workspace(points: int) -> tuple[Floats, Any]:
    """The work array, which begins on a cache line, and room for each road's two keys."""
    return aligned_zeros(points, 2, _LANES), np.empty((2, _LANES), np.uint64)


@kernel
def add_tile(
    coefficients: Floats,
    work: Floats,
    keys: Any,
    shift: int,
    waves: Floats,
    window: Floats,
    roots: Floats,
    places: Ints,
    seed: Any,
    indices: Ints,
    tile: int,
    scales: Floats,
) -> None:
    """Add one tile of every road to `coefficients`, with the tile's first point at `shift`.

    The rows of `waves` are half of each wave's amplitude, and the tracks' coherence at it.
    """
    for first in range(0, len(indices), _LANES):
        chosen = indices[first : first + _LANES]
        _draw(work, keys, waves, places, seed, chosen, tile)
        _transform(work, roots)
        for point in range(max(shift, 0), min(shift + len(window), len(coefficients))):
            for lane in range(len(chosen)):
                weight = window[point - shift] * scales[first + lane]
                coefficients[point, 0, first + lane] += weight * work[point - shift, 0, lane]
                coefficients[point, 1, first + lane] += weight * work[point - shift, 1, lane]


@inlined
def _draw(work: Floats, keys: Any, waves: Floats, places: Ints, seed: Any, indices: Ints, tile: int) -> None:
    """Fill `work` so that its transform has the left track as its real part and the right as its imaginary."""
    rayleigh, cosine, sine = _RAYLEIGH, _COSINE, _SINE  # numba writes a table out anew wherever it is named
    for lane in range(len(indices)):
        of_road = _mix(_mix(seed, 0), indices[lane])
        keys[0, lane], keys[1, lane] = _mix(of_road, 0), _mix(_mix(of_road, 1), tile)
    turn = np.uint64(tile * _GOLDEN_STEP % _CHOICES * _BOTH_FIELDS)
    for point in range(len(work)):
        for lane in range(_LANES):
            work[point, 0, lane] = work[point, 1, lane] = 0.0
    for k in range(waves.shape[1]):
        amplitude, coherence = waves[0, k], waves[1, k]
        apart = amplitude * np.sqrt(1 - coherence * coherence)
        up, down = np.uint64(places[k + 1]), np.uint64(places[len(work) - 1 - k])
        for lane in range(len(indices)):
            sizes, phases = _mix(keys[0, lane], k) + turn, _mix(keys[1, lane], k)
            shared, own = amplitude * rayleigh[_choice(sizes, 0)], apart * rayleigh[_choice(sizes, 1)]
            left_re, left_im = shared * cosine[_choice(phases, 0)], shared * sine[_choice(phases, 0)]
            right_re = coherence * left_re + own * cosine[_choice(phases, 1)]
            right_im = coherence * left_im + own * sine[_choice(phases, 1)]
            work[up, 0, lane], work[up, 1, lane] = left_re - right_im, left_im + right_re
            work[down, 0, lane], work[down, 1, lane] = left_re + right_im, right_re - left_im


@inlined
def _mix(state: Any, count: Any) -> Any:
    """Output number `count` of the SplitMix64 generator (Steele, Lea and Flood 2014), which needs no earlier one."""
    z = state + (np.uint64(count) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def _choice(bits: Any, field: int) -> Any:
    return (bits >> np.uint64(field * 3 * _BITS)) & np.uint64(_CHOICES - 1)


@inlined
def _transform(work: Floats, roots: Floats) -> None:
    """The unscaled inverse FFT, in place, from bit-reversed order. Each half is joined while it is still in cache."""
    for end in range(2, len(work) + 1, 2):
        half, stride = 1, len(roots)
        while end & (2 * half - 1) == 0:
            start = end - 2 * half
            for j in range(half):
                cosine, sine = roots[np.uint64(j * stride), 0], roots[np.uint64(j * stride), 1]
                _butterfly(work, start + j, start + half + j, cosine, sine)  # type: ignore[call-arg]
            half, stride = 2 * half, stride >> 1


@intrinsic
def _butterfly(typing_context: Any, work: Any, first: Any, second: Any, cosine: Any, sine: Any) -> Any:
    """(a, b) = (a + w·b, a − w·b) on all lanes at once. The compiler does not vectorize so short a loop by itself."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), _LANES)
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        data = builder.bitcast(array.data, ir.ArrayType(vector, 2).as_pointer())
        places = [builder.gep(data, [point, ir.IntType(32)(part)]) for point in arguments[1:3] for part in (0, 1)]
        a_re, a_im, b_re, b_im = (builder.load(place, align=8) for place in places)
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), _LANES), None)
        c, s = (
            builder.shuffle_vector(builder.insert_element(a_re, value, ir.IntType(32)(0)), a_re, everywhere)
            for value in arguments[3:]
        )

        def fused(x: Any, y: Any, z: Any) -> Any:
            return builder.fadd(builder.fmul(x, y, flags=["contract"]), z, flags=["contract"])

        re, im = fused(builder.fneg(s), b_im, fused(c, b_re, a_re)), fused(s, b_re, fused(c, b_im, a_im))
        two = ir.Constant(vector, [2.0] * _LANES)
        results = re, im, fused(two, a_re, builder.fneg(re)), fused(two, a_im, builder.fneg(im))
        for result, place in zip(results, places, strict=True):
            builder.store(result, place, align=8)
        return context.get_dummy_value()

    return types.void(work, types.intp, types.intp, types.float64, types.float64), generate
