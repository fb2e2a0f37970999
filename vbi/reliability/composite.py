"""Distributions made from others: truncations, mixtures, and the largest of several."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.reliability.distributions import Constant, Distribution, normal_log_pdf, require_distributions, require_ordered


def _normal_mass(low: Floats | float, high: Floats | float) -> Floats:
    """Φ(high) − Φ(low), taken in whichever tail keeps the digits."""
    return np.where(low > 0, special.ndtr(-low) - special.ndtr(-high), special.ndtr(high) - special.ndtr(low))


def quadrature(distribution: Distribution, points: int = 4801) -> tuple[Floats, Floats]:
    """Values and their probabilities, for integrals over a distribution. They reach 12 deviations of u to each side."""
    u = np.linspace(-12, 12, points)
    return distribution.from_normal(u), np.exp(normal_log_pdf(u)) * (u[1] - u[0])


def _integrated_moments(distribution: Distribution) -> tuple[float, float]:
    x, weights = quadrature(distribution)
    mean = float(weights @ x)
    return mean, math.sqrt(weights @ (x - mean) ** 2)


@dataclass(frozen=True)
class Rescaled(Distribution):
    """The shape of `base`, moved to the mean `location` and stretched to the deviation `scale`."""

    base: Distribution
    location: float
    scale: float
    name = "rescaled"

    @cached_property
    def _line(self) -> tuple[float, float]:
        mean, std = self.base.moments()
        return self.location - self.scale / std * mean, self.scale / std

    def _from_normal(self, u: Floats) -> Floats:
        return self._line[0] + self._line[1] * self.base.from_normal(u)

    def _to_normal(self, x: Floats) -> Floats:
        return self.base.to_normal((x - self._line[0]) / self._line[1])

    def _log_pdf(self, x: Floats) -> Floats:
        return self.base.log_pdf((x - self._line[0]) / self._line[1]) - math.log(self._line[1])

    def moments(self) -> tuple[float, float]:
        return self.location, self.scale


@dataclass(frozen=True)
class Truncated(Distribution):
    """`base`, given that it lies between the bounds. Its moments are therefore not those of `base`."""

    base: Distribution
    lower: float = -math.inf
    upper: float = math.inf
    name = "truncated"

    def __post_init__(self) -> None:
        require_distributions("base", self.base)
        require_ordered(self.lower, self.upper)
        if not self._window[2] > 1e-200:
            raise InputError(
                f"The {self.base.name} variable has no probability between {self.lower:g} and {self.upper:g}",
                "Check the bounds and their units",
                key="lower" if math.isfinite(self.lower) else "upper",
            )

    @cached_property
    def _window(self) -> tuple[float, float, float]:
        low, high = self.base.to_normal([self.lower, self.upper])
        return low, high, float(_normal_mass(low, high))

    def _from_normal(self, u: Floats) -> Floats:
        low, high, mass = self._window
        below = special.ndtr(low) + mass * special.ndtr(u)
        above = special.ndtr(-high) + mass * special.ndtr(-u)
        inner = np.copysign(special.ndtri(np.minimum(below, above)), below - above)
        return np.clip(self.base.from_normal(inner), self.lower, self.upper)

    def _to_normal(self, x: Floats) -> Floats:
        low, high, mass = self._window
        inner = np.clip(self.base.to_normal(x), low, high)
        below, above = _normal_mass(low, inner), _normal_mass(inner, high)
        return np.copysign(special.ndtri(np.minimum(below, above) / mass), below - above)

    def _log_pdf(self, x: Floats) -> Floats:
        inside = (x >= self.lower) & (x <= self.upper)
        return np.where(inside, self.base.log_pdf(x) - math.log(self._window[2]), -np.inf)

    def moments(self) -> tuple[float, float]:
        return _integrated_moments(self)


@dataclass(frozen=True)
class _Combination(Distribution):
    """A distribution whose F is built from its components', and is inverted numerically."""

    components: tuple[Distribution, ...]

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Pairs (u, x) close enough together to bracket any quantile tightly."""
        grid = np.concatenate([np.arange(-38, -8, 0.25), np.arange(-8, 8, 0.02), np.arange(8, 38.1, 0.25)])
        x = np.unique([component.from_normal(grid) for component in self.components])
        x = x[np.isfinite(x)]
        return np.maximum.accumulate(np.clip(self.to_normal(x), -40, 40)), x

    def _from_normal(self, u: Floats) -> Floats:
        """Newton's method on u(x), which falls back on bisection when a step leaves its bracket."""
        table_u, table_x = self._table
        target = u.ravel()
        above = np.clip(np.searchsorted(table_u, target), 1, len(table_u) - 1)
        low, high, x = table_x[above - 1], table_x[above], np.interp(target, table_u, table_x)
        todo = np.flatnonzero(np.abs(target) < 38)
        for _ in range(80):
            here = x[todo]
            reached = self._to_normal(here)
            miss = reached - target[todo]
            low[todo], high[todo] = np.where(miss < 0, here, low[todo]), np.where(miss > 0, here, high[todo])
            newton = here - miss * np.exp(normal_log_pdf(reached) - self._log_pdf(here))
            inside = (newton >= low[todo]) & (newton <= high[todo])
            x[todo] = np.where(inside, newton, (low[todo] + high[todo]) / 2)
            todo = todo[(np.abs(miss) > np.where(inside, 1e-7, 0)) & (x[todo] != here)]
            if not todo.size:
                break
        return x.reshape(u.shape)


@dataclass(frozen=True)
class Mixture(_Combination):
    """One of `components`, each drawn with its weight, as empty and loaded trucks (Oliveira 2023, Eq. 17 and 18)."""

    weights: tuple[float, ...]
    name = "mixture"

    def __post_init__(self) -> None:
        require_distributions("components", *self.components)
        if len(self.weights) != len(self.components) or min(self.weights, default=0) <= 0:
            raise InputError("Each component of a mixture needs a weight above zero", key="components")
        if not abs(sum(self.weights) - 1) <= 1e-3:
            problem = f"The weights of the mixture add up to {sum(self.weights):g}"
            raise InputError(problem, "Make them add up to 1", key="components")
        if any(isinstance(component, Constant) for component in self.components):
            raise InputError("A component of the mixture has no scatter", "Give it a small one", key="components")

    @cached_property
    def _shares(self) -> Floats:
        return np.array(self.weights) / sum(self.weights)

    def _to_normal(self, x: Floats) -> Floats:
        u = np.stack([component.to_normal(x) for component in self.components], axis=-1)
        below, above = special.ndtr(u) @ self._shares, special.ndtr(-u) @ self._shares
        return np.copysign(special.ndtri(np.minimum(below, above)), below - above)

    def _log_pdf(self, x: Floats) -> Floats:
        densities = np.stack([component.log_pdf(x) for component in self.components], axis=-1)
        return np.logaddexp.reduce(densities + np.log(self._shares), axis=-1)

    def moments(self) -> tuple[float, float]:
        means, stds = np.array([component.moments() for component in self.components]).T
        mean = float(self._shares @ means)
        if not np.isfinite(stds).all():
            return mean, math.inf
        return mean, math.sqrt(self._shares @ (stds**2 + (means - mean) ** 2))

    def sample(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        chosen = generator.choice(len(self.components), size, p=self._shares)
        x = generator.standard_normal(size)
        for index, component in enumerate(self.components):
            x[chosen == index] = component.from_normal(x[chosen == index])
        return x


@dataclass(frozen=True)
class Largest(_Combination):
    """The largest of independent `components`: F = Π Fᵢ."""

    name = "largest"

    def _log_below(self, x: Floats) -> Floats:
        return np.array([special.log_ndtr(component.to_normal(x)) for component in self.components])

    def _to_normal(self, x: Floats) -> Floats:
        return special.ndtri_exp(self._log_below(x).sum(axis=0))

    def _log_pdf(self, x: Floats) -> Floats:
        below = self._log_below(x)
        densities = np.array([component.log_pdf(x) for component in self.components])
        return below.sum(axis=0) + np.logaddexp.reduce(densities - below, axis=0)

    def sample(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return reduce(np.maximum, (component.sample(generator, size) for component in self.components))

    def moments(self) -> tuple[float, float]:
        return _integrated_moments(self)
