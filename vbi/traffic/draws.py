"""The first numbers of many of NumPy's random streams at once.

Each truck draws from a generator of its own, and making one takes longer than building the truck. So this follows
NumPy's `SeedSequence` and PCG64 (O'Neill 2014) on arrays, bit for bit. NumPy promises to keep both as they are.
"""

from collections.abc import Callable, Sequence
from itertools import permutations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vbi.arrays import Floats, Ints

Words = NDArray[Any]

_POOL, _WORD = 4, 2**32 - 1
_MULTIPLIER = 0x2360ED051FC65DA4, 0x4385DF649FCCF645


def uniform_draws(key: Sequence[int], places: Ints, count: int) -> Floats:
    """Column i is `np.random.default_rng([*key, places[i]]).random(count)`, for places below 2³²."""
    words = [int(part) >> shift & _WORD for part in key for shift in range(0, int(part).bit_length() or 1, 32)]
    entropy = [*(np.full(len(places), word, np.uint32) for word in words), places.astype(np.uint32)]
    high, low, step_high, step_low = _seeds(entropy)
    increment = step_high << 1 | step_low >> 63, step_low << 1 | 1
    state = _sum(_multiplied(*_sum((high, low), increment)), increment)
    draws = np.empty((count, len(places)))
    for row in draws:
        high, low = state = _sum(_multiplied(*state), increment)
        folded, turn = high ^ low, high >> 58
        row[:] = ((folded >> turn | folded << (-turn & 63)) >> 11) * 2.0**-53
    return draws


def _seeds(entropy: list[Words]) -> list[Words]:
    """Four words of 64 bits, as `SeedSequence.generate_state` gives them."""
    entropy = entropy + [np.zeros_like(entropy[0])] * (_POOL - len(entropy))
    hashed = _hasher(0x43B0D7E5, 0x931E8875)
    pool = [*map(hashed, entropy[:_POOL]), *entropy[_POOL:]]
    for source, target in (*permutations(range(_POOL), 2), *product(range(_POOL, len(pool)), range(_POOL))):
        mixed = pool[target] * 0xCA01F9DD - hashed(pool[source]) * 0x4973F715
        pool[target] = mixed ^ mixed >> 16
    halves = [word.astype(np.uint64) for word in map(_hasher(0x8B51F9DD, 0x58F38DED), pool[:_POOL] * 2)]
    return [low | high << 32 for low, high in zip(halves[::2], halves[1::2], strict=True)]


def _hasher(constant: int, multiplier: int) -> Callable[[Words], Words]:
    def hashed(words: Words) -> Words:
        nonlocal constant
        before, constant = constant, constant * multiplier & _WORD
        words = (words ^ before) * constant
        return words ^ words >> 16

    return hashed


def _sum(one: tuple[Words, Words], other: tuple[Words, Words]) -> tuple[Words, Words]:
    """Of numbers of 128 bits, each as its high and its low half."""
    low = one[1] + other[1]
    return one[0] + other[0] + (low < one[1]), low


def _multiplied(high: Words, low: Words) -> tuple[Words, Words]:
    by_high, by_low = _MULTIPLIER
    upper, lower = low >> 32, low & _WORD
    middle = upper * (by_low & _WORD) + (lower * (by_low & _WORD) >> 32)
    carry = upper * (by_low >> 32) + (middle >> 32) + ((middle & _WORD) + lower * (by_low >> 32) >> 32)
    return high * by_low + low * by_high + carry, low * by_low
