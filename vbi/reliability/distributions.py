"""Probability distributions, each defined by its map to and from a standard normal variable u.

F(x) = Φ(u). Working with u, and with logarithms of probabilities, keeps both tails accurate far past β = 8, where
1 − F would have lost every digit.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from vbi.arrays import Floats
from vbi.checks import check_between, check_finite, check_positive
from vbi.errors import InputError

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_LARGEST_LOG = 709.0  # of a float


@dataclass(frozen=True)
class Distribution(ABC):
    """A random variable, in any unit. Every method takes a number or an array.

    Each has a `mean`, a standard deviation `std` and a coefficient of variation `cov`.
    """

    name: ClassVar[str]
    positive: ClassVar[tuple[str, ...]] = ("scale",)

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is float and not isinstance(value, Real):
                if isinstance(value, np.ndarray):
                    (check_positive if field.name in self.positive else check_finite)(**{field.name: value})
                    continue
                raise InputError(f"{value!r:.60} is not a number", "Give a plain number in SI", key=field.name)
        for key, value in self.parameters.items():
            if not math.isfinite(value) or (key in self.positive and value <= 0):
                wanted = "a number above zero" if key in self.positive else "a finite number"
                raise InputError(f"The {key} of a {self.name} variable is {value:g}", f"Give {wanted}", key=key)

    @abstractmethod
    def _from_normal(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _to_normal(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _log_pdf(self, x: Floats) -> Floats:
        """May be NaN outside the support."""

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation; infinite where a tail is too heavy to have them."""

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        """The member of this family with this mean and standard deviation."""
        raise InputError(f"A {cls.name} variable is not fixed by its moments", "Give its parameters")

    @property
    def parameters(self) -> dict[str, float]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: float(value) for key, value in values.items() if np.isscalar(value) and np.isreal(value)}  # type: ignore[arg-type]

    @property
    def mean(self) -> float:
        return self.moments()[0]

    @property
    def std(self) -> float:
        return self.moments()[1]

    @property
    def cov(self) -> float:
        mean, std = self.moments()
        return std / abs(mean) if mean and math.isfinite(mean) else math.inf

    def from_normal(self, u: ArrayLike) -> Floats:
        """The value that is as likely to be exceeded as the standard normal value `u`."""
        with np.errstate(all="ignore"):
            return self._from_normal(np.asarray(u, dtype=float))

    def to_normal(self, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return self._to_normal(np.asarray(x, dtype=float))

    def log_pdf(self, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            density = self._log_pdf(np.asarray(x, dtype=float))
        return np.where(np.isnan(density), -np.inf, density)

    def pdf(self, x: ArrayLike) -> Floats:
        """The probability density at `x`."""
        return np.exp(self.log_pdf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of a value up to `x`."""
        return special.ndtr(self.to_normal(x))

    def sf(self, x: ArrayLike) -> Floats:
        """The probability of exceeding `x`."""
        return special.ndtr(-self.to_normal(x))

    def quantile(self, probability: ArrayLike) -> Floats:
        """The value that is not exceeded with this probability."""
        check_between(0, 1, "as a ratio: 95% is 0.95", probability=probability)
        return self.from_normal(special.ndtri(probability))

    def sample(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        """Independent draws."""
        return self.from_normal(generator.standard_normal(size))


def normal_log_pdf(u: Floats) -> Floats:
    return -0.5 * u * u - LOG_ROOT_TWO_PI


def require_positive_mean(name: str, mean: float) -> None:
    if not mean > 0:
        raise InputError(
            f"A {name} variable is positive, but its mean is {mean:g}",
            "Give a mean above zero, or choose another distribution",
            key="mean",
        )


def require_distributions(key: str, *candidates: object) -> None:
    for each in candidates:
        if not isinstance(each, Distribution):
            raise InputError(f"{each!r:.60} is not a distribution", "Give one such as Normal(mean, std)", key=key)


def _require_scatter(std: float) -> None:
    if not std > 0:
        raise InputError(f"The standard deviation is {std:g}", "Give a number above zero", key="std")


@dataclass(frozen=True)
class Constant(Distribution):
    """A value without scatter, which may stand wherever a random variable does."""

    value: float
    name = "constant"

    def _from_normal(self, u: Floats) -> Floats:
        return np.full_like(u, self.value)

    def _to_normal(self, x: Floats) -> Floats:
        return np.where(x < self.value, -np.inf, np.inf)

    def _log_pdf(self, x: Floats) -> Floats:
        return np.where(x == self.value, np.inf, -np.inf)

    def moments(self) -> tuple[float, float]:
        return self.value, 0.0


@dataclass(frozen=True)
class Normal(Distribution):
    """The normal distribution, whose mean is `location` and whose standard deviation is `scale`."""

    location: float
    scale: float
    name = "normal"

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        return cls(mean, std)

    def _from_normal(self, u: Floats) -> Floats:
        return self.location + self.scale * u

    def _to_normal(self, x: Floats) -> Floats:
        return (x - self.location) / self.scale

    def _log_pdf(self, x: Floats) -> Floats:
        return normal_log_pdf(self._to_normal(x)) - math.log(self.scale)

    def moments(self) -> tuple[float, float]:
        return self.location, self.scale


@dataclass(frozen=True)
class Lognormal(Distribution):
    """ln x is normal, with mean `log_mean` and deviation `log_std`."""

    log_mean: float
    log_std: float
    name = "lognormal"
    positive = ("log_std",)

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, value in self.parameters.items():
            if value > _LARGEST_LOG:
                remedy = "Give the mean and the deviation of ln x, or else those of x with `from_moments`"
                raise InputError(f"{value:g} is too large for a logarithm", remedy, key=key)

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        require_positive_mean(cls.name, mean)
        _require_scatter(std)
        variance = math.log1p((std / mean) * (std / mean))
        return cls(math.log(mean) - variance / 2, math.sqrt(variance))

    def _from_normal(self, u: Floats) -> Floats:
        return np.exp(self.log_mean + self.log_std * u)

    def _to_normal(self, x: Floats) -> Floats:
        return (np.log(np.maximum(x, 0)) - self.log_mean) / self.log_std

    def _log_pdf(self, x: Floats) -> Floats:
        return normal_log_pdf(self._to_normal(x)) - np.log(x * self.log_std)

    def moments(self) -> tuple[float, float]:
        with np.errstate(over="ignore"):
            mean = np.exp(self.log_mean + np.square(self.log_std) / 2)
            return float(mean), float(mean * np.sqrt(np.expm1(np.square(self.log_std))))


@dataclass(frozen=True)
class Gamma(Distribution):
    """A density in proportion to x^(shape − 1)·exp(−x/scale) (Oliveira 2023, Eq. 19 and 20)."""

    shape: float
    scale: float
    name = "gamma"
    positive = ("shape", "scale")

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        require_positive_mean(cls.name, mean)
        _require_scatter(std)
        return cls((mean / std) * (mean / std), std * std / mean)

    def _from_normal(self, u: Floats) -> Floats:
        tail, low, x = special.ndtr(-np.abs(u)), u < 0, np.empty_like(u)
        x[low] = special.gammaincinv(self.shape, tail[low])
        x[~low] = special.gammainccinv(self.shape, tail[~low])
        return self.scale * x

    def _to_normal(self, x: Floats) -> Floats:
        z = np.maximum(x, 0) / self.scale
        below, above = special.gammainc(self.shape, z), special.gammaincc(self.shape, z)
        return np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))

    def _log_pdf(self, x: Floats) -> Floats:
        z = x / self.scale
        return (self.shape - 1) * np.log(z) - z - special.gammaln(self.shape) - math.log(self.scale)

    def moments(self) -> tuple[float, float]:
        return self.shape * self.scale, math.sqrt(self.shape) * self.scale


@dataclass(frozen=True)
class Uniform(Distribution):
    """Every value between `lower` and `upper` is equally likely."""

    lower: float
    upper: float
    name = "uniform"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_ordered(self.lower, self.upper)

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        return cls(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std)

    def _from_normal(self, u: Floats) -> Floats:
        inset = (self.upper - self.lower) * special.ndtr(-np.abs(u))
        return np.where(u < 0, self.lower + inset, self.upper - inset)

    def _to_normal(self, x: Floats) -> Floats:
        below, above = x - self.lower, self.upper - x
        tail = special.ndtri(np.maximum(np.minimum(below, above), 0) / (self.upper - self.lower))
        return np.where(below < above, tail, -tail)

    def _log_pdf(self, x: Floats) -> Floats:
        return np.where((x >= self.lower) & (x <= self.upper), -math.log(self.upper - self.lower), -np.inf)

    def moments(self) -> tuple[float, float]:
        return (self.lower + self.upper) / 2, (self.upper - self.lower) / math.sqrt(12)


def require_ordered(lower: float, upper: float) -> None:
    if not lower < upper:
        raise InputError(
            f"The lower bound, {lower:g}, is not below the upper one, {upper:g}", "Correct the bounds", key="lower"
        )


@dataclass(frozen=True)
class Exponential(Distribution):
    """F = 1 − exp(−z), with z = (x − location)/scale. The location is the lower bound."""

    scale: float
    location: float = 0.0
    name = "exponential"

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        return cls(std, mean - std)

    def _from_normal(self, u: Floats) -> Floats:
        return self.location - self.scale * special.log_ndtr(-u)

    def _to_normal(self, x: Floats) -> Floats:
        return -special.ndtri_exp(-np.maximum(x - self.location, 0) / self.scale)

    def _log_pdf(self, x: Floats) -> Floats:
        return np.where(x >= self.location, (self.location - x) / self.scale - math.log(self.scale), -np.inf)

    def moments(self) -> tuple[float, float]:
        return self.location + self.scale, self.scale


@dataclass(frozen=True)
class Rayleigh(Distribution):
    """F = 1 − exp(−z²/2), with z = (x − location)/scale. The location is the lower bound."""

    scale: float
    location: float = 0.0
    name = "rayleigh"

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        scale = std / math.sqrt(2 - math.pi / 2)
        return cls(scale, mean - scale * math.sqrt(math.pi / 2))

    def _from_normal(self, u: Floats) -> Floats:
        return self.location + self.scale * np.sqrt(-2 * special.log_ndtr(-u))

    def _to_normal(self, x: Floats) -> Floats:
        return -special.ndtri_exp(-0.5 * (np.maximum(x - self.location, 0) / self.scale) ** 2)

    def _log_pdf(self, x: Floats) -> Floats:
        z = (x - self.location) / self.scale
        return np.log(z / self.scale) - z * z / 2

    def moments(self) -> tuple[float, float]:
        return self.location + self.scale * math.sqrt(math.pi / 2), self.scale * math.sqrt(2 - math.pi / 2)


@dataclass(frozen=True)
class Laplace(Distribution):
    """The double exponential: a density in proportion to exp(−|x − location|/scale)."""

    location: float
    scale: float
    name = "laplace"

    @classmethod
    def from_moments(cls, mean: float, std: float) -> Self:
        return cls(mean, std / math.sqrt(2))

    def _from_normal(self, u: Floats) -> Floats:
        return self.location - np.sign(u) * self.scale * (math.log(2) + special.log_ndtr(-np.abs(u)))

    def _to_normal(self, x: Floats) -> Floats:
        z = (x - self.location) / self.scale
        return -np.sign(z) * special.ndtri_exp(-np.abs(z) - math.log(2))

    def _log_pdf(self, x: Floats) -> Floats:
        return -np.abs(x - self.location) / self.scale - math.log(2 * self.scale)

    def moments(self) -> tuple[float, float]:
        return self.location, math.sqrt(2) * self.scale


@dataclass(frozen=True)
class FromScipy(Distribution):
    """A continuous SciPy distribution, frozen or of the newer kind. Each tail is read from its own side."""

    law: Any
    name = "scipy"

    def _call(self, frozen: str, newer: str, *values: Floats) -> Floats:
        return np.asarray(getattr(self.law, frozen if hasattr(self.law, "ppf") else newer)(*values), dtype=float)

    def _quantiles(self, u: Floats) -> Floats:
        x, upper, chance = np.empty(u.shape), u > 0, np.asarray(special.ndtr(-np.abs(u)))
        x[upper], x[~upper] = self._call("isf", "iccdf", chance[upper]), self._call("ppf", "icdf", chance[~upper])
        return x

    @cached_property
    def _ends(self) -> list[tuple[float, float, float]]:
        """For each tail: the last whole u at which SciPy gives a finite quantile, that quantile, and its last step."""
        ends = []
        for side in (-1.0, 1.0):
            x = self._quantiles(side * np.arange(38.0))
            last = int(np.cumprod(np.isfinite(x)).sum()) - 1
            ends.append((side * last, float(x[last]), float(abs(x[last] - x[last - 1]))))
        return ends

    def _from_normal(self, u: Floats) -> Floats:
        x = self._quantiles(u)
        # Some of SciPy's families take 1 − p, and end near u = 8. Integrals over u reach farther, with no weight there.
        if (lost := np.isfinite(u) & ~np.isfinite(x)).any():
            low, high = (value + step * (u - end) for end, value, step in self._ends)
            x = np.where(lost, np.where(u > 0, high, low), x)
        return x[()]

    def _to_normal(self, x: Floats) -> Floats:
        below, above = self._call("logcdf", "logcdf", x), self._call("logsf", "logccdf", x)
        return np.where(below < above, special.ndtri_exp(below), -special.ndtri_exp(above))[()]

    def _log_pdf(self, x: Floats) -> Floats:
        return self._call("logpdf", "logpdf", x)

    def moments(self) -> tuple[float, float]:
        mean, std = float(self.law.mean()), float(self._call("std", "standard_deviation"))
        return math.inf if math.isnan(mean) else mean, math.inf if math.isnan(std) else std


def as_distribution(candidate: Any, key: str) -> Distribution:
    """One of ours as it is, or one of SciPy's as ours. Its frozen normal and lognormal become our own families."""
    if isinstance(candidate, Distribution):
        return candidate
    family = getattr(candidate, "dist", None)
    # The newer kind's base classes are not public.
    kinds = {kind.__name__ for kind in type(family or candidate).__mro__ if kind.__module__.startswith("scipy.stats")}
    if kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise InputError("a discrete distribution has no design point", "Give a continuous one", key=key)
    if not kinds & ({"rv_continuous"} if family else {"ContinuousDistribution", "Mixture"}):
        remedy = "Give one such as Normal(mean, std), or scipy.stats.norm(mean, std)"
        raise InputError(f"{candidate!r:.60} is not a distribution", remedy, key=key)
    if np.ndim(median := candidate.median()) or not np.isfinite(median):
        raise InputError(
            "this distribution's parameters are not valid", "Give each as one number in its range", key=key
        )
    name = getattr(family, "name", "")
    if name == "norm":
        return Normal(float(median), float(candidate.std()))
    if name == "lognorm" and candidate.support()[0] == 0:
        return Lognormal(math.log(median), float(candidate.args[0] if candidate.args else candidate.kwds["s"]))
    return FromScipy(candidate)
