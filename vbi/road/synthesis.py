"""Random wheel tracks: cosines of random phase, with a root-mean-square amplitude of √(2·G·Δn), summed by FFT.

This is Eq. 6 of Deng, Wang and Cai (2017).

One FFT gives a tile, at least twice as long as the band's longest wave. Tiles are independent and lie at fixed places.
Each fades into the next with weights whose squares sum to one, which keeps the variance. So a road is an endless
function of (seed, index, x): it never repeats, and it does not depend on which stretch of it is asked for.

A lightly damped truck answers to only a few of a tile's waves, so equal amplitudes in every tile would hide its worst
crossings. Amplitudes therefore follow Rayleigh's distribution, which makes a tile Gaussian, as any stretch of a very
long record is. From tile to tile each wave steps evenly through that distribution, so a long road meets its spectrum.

Tracks are stored as cubic B-spline coefficients, which gives a smooth slope for the tire's damper.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.checks import check_between, check_finite, check_not_negative
from vbi.errors import InputError
from vbi.road.spectrum import HIGHEST_LEVEL, Spectrum
from vbi.road.surface import Road
from vbi.road.waves import add_tile, transform_tables, workspace

MAX_POINTS = 20_000_000
_POINTS_PER_WAVE, _COARSEST = 5, 1 / 16


@dataclass(frozen=True)
class Grid:
    """Point i stands at x = (first + i)·spacing."""

    first: int
    points: int
    spacing: float

    def weights(self, x: Floats) -> tuple[Ints, Floats, Floats]:
        """For each x, the first of its four coefficients, and their weights in the elevation and in the slope."""
        cell, t = np.divmod(np.asarray(x) / self.spacing, 1.0)
        index = cell.astype(np.int64) - 1 - self.first
        if index.size and (index.min() < 0 or index.max() + 4 > self.points):
            raise ValueError("x lies outside the stretch of road that was generated")
        u = 1 - t
        value = np.stack([u**3, (3 * t - 6) * t**2 + 4, (3 * u - 6) * u**2 + 4, t**3], axis=-1) / 6
        slope = np.stack([-(u**2), (3 * t - 4) * t, (4 - 3 * u) * u, t**2], axis=-1) / (2 * self.spacing)
        return index, value, slope


@dataclass(frozen=True, eq=False)
class Tracks:
    """Random roads side by side. `coefficients` has the shape (points, left and right, lanes)."""

    coefficients: Floats
    grid: Grid

    def at(self, x: Floats, track: int) -> tuple[Floats, Floats]:
        """The elevation in m and the slope of the left (0) or right (1) track, each of shape (len(x), lanes)."""
        index, value, slope = self.grid.weights(x)
        near = [self.coefficients[index + j, track] for j in range(4)]
        # Summed term by term, so that a lane's last digit does not depend on how many lanes there are.
        elevation, gradient = (np.asarray(sum(w[..., j, None] * near[j] for j in range(4))) for w in (value, slope))
        return elevation, gradient


def track_grid(road: Road, start: float, stop: float) -> Grid:
    """The grid on which `random_tracks` gives this stretch, with a point to spare at each end."""
    spacing = _spacing(road.spectrum or road.template)
    low, high = min(start, stop), max(start, stop)
    if (high - low) / spacing > MAX_POINTS:
        raise InputError(
            f"{high - low:g} m of random road at {spacing:g} m passes the limit of {MAX_POINTS:,} points",
            "Shorten the road",
        )
    first = math.floor(low / spacing) - 2
    return Grid(first, math.floor(high / spacing) + 4 - first, spacing)


def random_tracks(
    road: Road,
    seed: int,
    indices: Ints,
    start: float,
    stop: float,
    levels: Floats | None = None,
    out: Floats | None = None,
) -> Tracks:
    """The random part of the road from `start` to `stop` in m, as the tire feels it, with one lane for each index.

    A lane is one random profile. `levels` gives each its own Gd(0.1) in m³, in place of the road's. `out`, if given, is
    the zeros to fill.
    """
    check_finite(start=start, stop=stop)
    check_not_negative(indices=indices)
    check_between(0, HIGHEST_LEVEL, "m³", levels=levels)
    if not isinstance(seed, Integral) or np.ndim(indices) != 1 or np.any(np.mod(indices, 1)):
        raise InputError("The seed is a whole number, and the indices are a list of whole numbers")
    if levels is not None and np.size(levels) not in (1, len(indices)):
        raise InputError(f"There are {np.size(levels)} levels for {len(indices)} indices", key="levels")
    grid = track_grid(road, start, stop)
    indices = np.ascontiguousarray(indices, dtype=np.int64)
    scales = np.sqrt(np.broadcast_to(np.asarray(road.level if levels is None else levels, float), indices.shape))
    shape = grid.points, 2, len(indices)
    coefficients = np.zeros(shape) if out is None else out.reshape(shape)
    if scales.any():
        tile = _tile(road.spectrum or road.template, road.contact_length)
        tables, key = (tile.waves, tile.window, *transform_tables(len(tile.window))), np.uint64(seed % 2**64)
        work = workspace(len(tile.window))
        for number in tile.numbers_over(grid):
            shift = tile.origin + number * tile.stride - grid.first
            add_tile(coefficients, *work, shift, *tables, key, indices, number, scales)
    return Tracks(coefficients, grid)


def reading_covariance(road: Road, grid: Grid, weights: Floats) -> Floats:
    """The covariance of weighted sums of the coefficients of `random_tracks`, at a level of one.

    `weights` is (sums, points, left and right). Every wave of every tile has its own phase, so their parts add.
    """
    tile = _tile(road.spectrum or road.template, road.contact_length)
    (amplitudes, coherence), size = tile.waves, len(tile.window)
    covariance = np.zeros((len(weights), len(weights)))
    for number in tile.numbers_over(grid):
        shift = tile.origin + number * tile.stride - grid.first
        low, high = max(shift, 0), min(shift + size, grid.points)
        seen = weights[:, low:high].transpose(2, 0, 1) * tile.window[low - shift : high - shift]
        left, right = np.fft.rfft(seen, size)[..., 1 : len(amplitudes) + 1] * amplitudes
        waves = np.hstack([left + coherence * right, np.sqrt(1 - coherence**2) * right])
        parts = np.hstack([waves.real, waves.imag])
        covariance += 2 * (parts @ parts.T)
    return covariance


@dataclass(frozen=True, eq=False)
class _Tile:
    """The waves of a road at unit level, and the weight of each point. Lengths are in points."""

    waves: Floats
    window: Floats
    stride: int
    origin: int

    def numbers_over(self, grid: Grid) -> range:
        first = grid.first - self.origin
        return range((first - len(self.window)) // self.stride + 1, (first + grid.points - 1) // self.stride + 1)


def _spacing(spectrum: Spectrum) -> float:
    return min(2.0 ** math.floor(-math.log2(_POINTS_PER_WAVE * spectrum.band[1])), _COARSEST)


@lru_cache(maxsize=16)
def _tile(spectrum: Spectrum, contact_length: float) -> _Tile:
    spectrum, spacing = replace(spectrum, level=1.0), _spacing(spectrum)
    period = max(256.0, 2.0 ** math.ceil(math.log2(2 / spectrum.band[0])))
    points = round(period / spacing)
    edges = (np.arange(math.ceil(spectrum.band[1] * period) + 1) + 0.5) / period
    wavenumber = edges[:-1] + 0.5 / period
    amplitudes = np.sqrt(2 * spectrum.variance_between(edges)) * np.sinc(contact_length * wavenumber)
    amplitudes /= np.sinc(spacing * wavenumber) ** 4  # undoes the B-spline's own smoothing

    fade = points // 8
    rising = np.sin(np.pi / 2 * np.sin(np.pi / 2 * (np.arange(fade) + 0.5) / fade) ** 2)
    window = np.concatenate([rising, np.ones(points - 2 * fade), rising[::-1]])
    # Tile 0 stands alone from -120 to 72 m, which holds the usual approach and bridge.
    origin = -points * 19 // 32
    return _Tile(np.array([amplitudes / 2, spectrum.track_coherence(wavenumber)]), window, points - fade, origin)
