"""Vehicle classes by axle pattern: "1+2+3" is a single axle, a tandem and a tridem."""

import numpy as np

from vbi.arrays import Floats, Ints

# Axles up to 2.40 m apart form a group, as in Brazil's weight limits; the US limit of 96 in is much the same.
GROUP_SPACING = 2.4 + 1e-6
LIGHT_CLASS = 0  # cars and vans, which would otherwise share a pattern with two-axle trucks


def axle_patterns(spacings: Floats, axles: Ints) -> Ints:
    """Each vehicle's pattern as a number: bit i is set when axle i is the last of its group."""
    ends = (spacings > GROUP_SPACING) @ (1 << np.arange(spacings.shape[1]))
    return ends | (1 << (axles - 1))


def pattern_name(pattern: int) -> str:
    if pattern == LIGHT_CLASS:
        return "up to 3.5 t"
    ends = [axle + 1 for axle in range(int(pattern).bit_length()) if pattern >> axle & 1]
    return "+".join(str(size) for size in np.diff(ends, prepend=0))


def group_by(keys: Ints) -> tuple[Ints, Ints]:
    """`np.unique` with its inverse, and without a sort when the keys lie close together, as most do."""
    least = keys.min(initial=0)
    if keys.max(initial=0) - least > 10 * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys - least) > 0
    return np.flatnonzero(present) + least, (np.cumsum(present) - 1).take(keys - least)
