"""The extreme-value distributions: Gumbel, Weibull, type II maxima and minima, and the GEV that holds them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.reliability.distributions import Distribution

# Below this shape the GEV's moments lose more digits to cancellation than they differ from Gumbel's.
_GUMBEL_SHAPE = 1e-5


@dataclass(frozen=True)
class Gumbel(Distribution):
    """Type I maxima: F = exp(−exp(−z)), with z = (x − location)/scale."""

    location: float
    scale: float
    name = "gumbel"

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        scale = std * math.sqrt(6) / math.pi
        return cls(mean - np.euler_gamma * scale, scale)

    def _from_normal(self, u: Floats) -> Floats:
        return self.location - self.scale * np.log(-special.log_ndtr(u))

    def _to_normal(self, x: Floats) -> Floats:
        return special.ndtri_exp(-np.exp((self.location - x) / self.scale))

    def _log_pdf(self, x: Floats) -> Floats:
        z = (x - self.location) / self.scale
        return -z - np.exp(-z) - math.log(self.scale)

    def moments(self) -> tuple[float, float]:
        return self.location + np.euler_gamma * self.scale, self.scale * math.pi / math.sqrt(6)


@dataclass(frozen=True)
class _PowerOfExponential(Distribution):
    """x = location + side·scale·E^(sense/shape), where E is a unit exponential variable."""

    scale: float
    shape: float
    location: float = 0.0
    positive = ("scale", "shape")
    side = 1
    sense = 1

    @classmethod
    def from_moments(cls, mean: float, std: float, *, location: float = 0.0, shape: float | None = None) -> Self:
        """Two moments fix two of the three parameters: the location follows if the shape is given, else the shape."""
        if shape is None:
            shape = cls._shape_for(mean, std, location)
        unit_mean, unit_std = cls(1.0, shape).moments()
        if not math.isfinite(unit_std):
            remedy = "Give a larger shape, or the parameters in place of the moments"
            raise InputError(f"A {cls.name} variable of shape {shape:g} has no deviation", remedy, key="shape")
        scale = std / unit_std
        offset = mean - scale * unit_mean
        return cls(scale, shape, location if abs(offset - location) < 1e-7 * scale else offset)

    @classmethod
    def _shape_for(cls, mean: float, std: float, location: float) -> float:
        from scipy.optimize import brentq

        reach = cls.side * (mean - location)
        if reach <= 0:
            raise InputError(
                f"A {cls.name} variable lies {'above' if cls.side > 0 else 'below'} its location, {location:g}, "
                f"but its mean is {mean:g}",
                "Correct the mean, or give `location` or `shape`",
                key="mean",
            )
        low, high = (0.05 if cls.sense > 0 else 2 + 1e-9), 1e5
        if not cls(1.0, high).cov < std / reach < cls(1.0, low).cov:
            raise InputError(f"No {cls.name} variable has a deviation of {std:g} at this mean", "Check the scatter")
        return brentq(lambda shape: cls(1.0, shape).cov - std / reach, low, high, xtol=1e-13)

    def _from_normal(self, u: Floats) -> Floats:
        exponential = -special.log_ndtr(-self.side * self.sense * u)
        return self.location + self.side * self.scale * exponential ** (self.sense / self.shape)

    def _to_normal(self, x: Floats) -> Floats:
        z = np.abs(np.maximum(self.side * (x - self.location), 0)) / self.scale
        return -self.side * self.sense * special.ndtri_exp(-(z ** (self.sense * self.shape)))

    def _log_pdf(self, x: Floats) -> Floats:
        z, power = self.side * (x - self.location) / self.scale, self.sense * self.shape
        return math.log(self.shape / self.scale) + (power - 1) * np.log(z) - z**power

    def moments(self) -> tuple[float, float]:
        mean, std = _power_moments(self.sense / self.shape)
        return self.location + self.side * self.scale * mean, self.scale * std


def _power_moments(power: float) -> tuple[float, float]:
    """The mean and deviation of E^power, for a unit exponential E."""
    mean = float(special.gamma(1 + power)) if power > -1 else math.inf
    if power <= -0.5:
        return mean, math.inf
    return mean, mean * math.sqrt(special.expm1(special.gammaln(1 + 2 * power) - 2 * special.gammaln(1 + power)))


@dataclass(frozen=True)
class Weibull(_PowerOfExponential):
    """Type III minima: F = 1 − exp(−z^shape), with z = (x − location)/scale (Carneiro et al. 2021, Eq. 5)."""

    name = "weibull"


@dataclass(frozen=True)
class Frechet(_PowerOfExponential):
    """Type II maxima: F = exp(−z^−shape), with z = (x − location)/scale."""

    name = "frechet"
    sense = -1


@dataclass(frozen=True)
class FrechetMin(_PowerOfExponential):
    """Type II minima: F = 1 − exp(−z^−shape), with z = (location − x)/scale. The location is the upper bound."""

    name = "frechet_min"
    side = -1
    sense = -1


@dataclass(frozen=True)
class GEV(Distribution):
    """The generalized extreme value distribution: F = exp(−(1 + shape·z)^(−1/shape)), with z = (x − location)/scale.

    A positive shape is a heavy upper tail, and a negative one a bounded tail.
    """

    location: float
    scale: float
    shape: float
    name = "gev"

    @classmethod
    def from_moments(cls, mean: float, std: float, *, shape: float | None = None) -> Self:
        if shape is None or shape >= 0.5:
            raise InputError("Moments fix a gev variable only with its shape", "Give a shape below 0.5", key="shape")
        unit_mean, unit_std = cls(0.0, 1.0, shape).moments()
        return cls(mean - std / unit_std * unit_mean, std / unit_std, shape)

    def _from_normal(self, u: Floats) -> Floats:
        # Box and Cox's transform is smooth through a shape of zero.
        return self.location - self.scale * special.boxcox(-special.log_ndtr(u), -self.shape)

    def _reduced(self, x: Floats) -> Floats:
        z = (x - self.location) / self.scale
        return np.log1p(np.maximum(self.shape * z, -1)) / self.shape if self.shape else z

    def _to_normal(self, x: Floats) -> Floats:
        return special.ndtri_exp(-np.exp(-self._reduced(x)))

    def _log_pdf(self, x: Floats) -> Floats:
        y = self._reduced(x)
        return np.where(np.isfinite(y), -(1 + self.shape) * y - np.exp(-y) - math.log(self.scale), -np.inf)

    def moments(self) -> tuple[float, float]:
        if abs(self.shape) < _GUMBEL_SHAPE:
            return Gumbel(self.location, self.scale).moments()
        mean, std = _power_moments(-self.shape)
        return self.location + self.scale * (mean - 1) / self.shape, self.scale * std / abs(self.shape)
