"""Functions of x made of cubic pieces: influence lines, and mode shapes along a wheel path."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from vbi.arrays import Floats
from vbi.checks import check_choice, check_count
from vbi.errors import InputError

Side = Literal["before", "after"]

SAME_POINT = 1e-9
"""Positions closer than this, in m, are one position."""


@dataclass(frozen=True, eq=False)
class PiecewiseCubic:
    """An influence line or a mode shape. Call it with x in m to get its values.

    It is zero outside its `breaks`, in m, and may jump at any of them. On piece i it is the sum over p of
    `coefficients[i, p] * (x - breaks[i]) ** p`. A third axis of `coefficients` makes it a bundle of lines that share
    their breaks, such as one for each mode.
    """

    breaks: Floats
    coefficients: Floats

    def __post_init__(self) -> None:
        breaks = np.asarray(self.breaks)
        if breaks.ndim != 1 or len(breaks) < 2 or not (breaks[1:] >= breaks[:-1]).all():
            raise InputError("these are not positions in rising order", "Give two or more", key="breaks")
        if np.shape(self.coefficients)[:2] != (len(breaks) - 1, 4) or not np.isfinite(self.coefficients).all():
            remedy = f"Give four finite numbers for each of the {len(breaks) - 1} pieces"
            raise InputError("these do not describe a cubic between each two breaks", remedy, key="coefficients")

    @classmethod
    def hermite(cls, breaks: Floats, values: Floats, slopes: Floats) -> Self:
        """The smooth line with these values and slopes at the breaks."""
        size = np.diff(breaks).reshape(-1, *[1] * (values.ndim - 1))
        chord = np.diff(values, axis=0) / size
        first, last = slopes[:-1], slopes[1:]
        powers = [values[:-1], first, (3 * chord - 2 * first - last) / size, (first + last - 2 * chord) / size**2]
        return cls(breaks, np.stack(powers, axis=1))

    def __call__(self, x: ArrayLike, derivative: int = 0, side: Side | None = None) -> Floats:
        """Values at x. On a break, `side` picks the limit; without it, the one after, but both ends count as inside."""
        if side is not None or derivative:
            check_choice(get_args(Side), side=side)
            check_count(0, derivative=derivative)
        x = np.asarray(x, dtype=float)
        piece = np.searchsorted(self.breaks, x, side="left" if side == "before" else "right") - 1
        last = len(self.breaks) - 2
        inside = (piece >= 0) & ((piece <= last) if side else (x <= self.breaks[-1]))
        piece = np.clip(piece, 0, last)
        bundle = (..., *[None] * (self.coefficients.ndim - 2))
        local = (x - self.breaks[piece])[bundle]
        value = np.zeros(())
        for power in range(3, derivative - 1, -1):
            value = value * local + self.coefficients[piece, power] * np.prod(np.arange(power, power - derivative, -1))
        return np.where(inside[bundle], value, 0.0)

    def __add__(self, other: "PiecewiseCubic") -> "PiecewiseCubic":
        breaks = merge_breaks(self.breaks, other.breaks)
        return _derived(breaks, self.on(breaks).coefficients + other.on(breaks).coefficients)

    def __mul__(self, factor: float | Floats) -> "PiecewiseCubic":
        return _derived(self.breaks, self.coefficients * factor)

    __rmul__ = __mul__

    def __matmul__(self, weights: Floats) -> "PiecewiseCubic":
        """The weighted sum of a bundle's lines."""
        return _derived(self.breaks, self.coefficients @ weights)

    def shifted(self, distance: float) -> "PiecewiseCubic":
        return _derived(self.breaks + distance, self.coefficients)

    def on(self, breaks: Floats) -> "PiecewiseCubic":
        """The same line on other breaks, which must hold all of its own that lie in their range."""
        middle = (breaks[:-1] + breaks[1:]) / 2
        piece = np.clip(np.searchsorted(self.breaks, middle) - 1, 0, len(self.breaks) - 2)
        bundle = (..., *[None] * (self.coefficients.ndim - 2))
        inside = ((middle > self.breaks[0]) & (middle < self.breaks[-1]))[bundle]
        t = (breaks[:-1] - self.breaks[piece])[bundle]
        a, b, c, d = (self.coefficients[piece, power] * inside for power in range(4))
        powers = [a + t * (b + t * (c + t * d)), b + t * (2 * c + 3 * t * d), c + 3 * t * d, d]
        return _derived(breaks, np.stack(powers, axis=1))

    def integral(self) -> Floats:
        """The area under the line."""
        powers = np.arange(1, 5)
        return np.einsum("ip,ip...->...", np.diff(self.breaks)[:, None] ** powers / powers, self.coefficients)


def _derived(breaks: Floats, coefficients: Floats) -> PiecewiseCubic:
    """A line made from checked ones. A search makes them by the thousand, so it is not checked again."""
    line = object.__new__(PiecewiseCubic)
    vars(line).update(breaks=breaks, coefficients=coefficients)
    return line


def merge_breaks(*breaks: ArrayLike, tolerance: float = SAME_POINT) -> Floats:
    """All the positions in order, without those that repeat one within the tolerance."""
    merged = np.sort(np.concatenate([np.ravel(part) for part in breaks]).astype(float))
    return merged[np.diff(merged, prepend=-np.inf) > tolerance]


def gauss_points(breaks: Floats, order: int = 4) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights, a row for each piece. Order 4 is exact for a product of two cubics."""
    points, weights = leggauss(order)
    half = np.diff(breaks)[:, None] / 2
    return breaks[:-1, None] + half * (points + 1), half * weights
