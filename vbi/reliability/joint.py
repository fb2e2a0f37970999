"""Several random variables together, correlated through Nataf's model (Liu and Der Kiureghian, 1986).

Independent standard normals u become correlated ones, z = L·u, and then each xᵢ = Fᵢ⁻¹(Φ(zᵢ)). The correlation of z
is solved for so that x itself has the correlation that was asked for.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.reliability.distributions import Distribution, Lognormal, Normal, as_distribution, normal_log_pdf
from vbi.reliability.formula import Formula

MAX_VARIABLES = 200

LimitState = Callable[[Floats], Floats]
"""g(x), where x has a row for each variable and a column for each point. Failure is g < 0."""


class Joint:
    """Named variables, which are our distributions or SciPy's continuous ones, and their Pearson correlations.

    `correlations` maps pairs of names to coefficients. Pairs that are left out are independent.
    """

    def __init__(
        self, variables: Mapping[str, Distribution | Any], correlations: Mapping[tuple[str, str], float] | None = None
    ) -> None:
        if not 0 < len(variables) <= MAX_VARIABLES:
            problem = f"There are {len(variables)} random variables"
            raise InputError(
                problem, f"Give at least one, and no more than the limit of {MAX_VARIABLES}", key="variables"
            )
        self.variables = {name: as_distribution(each, "variables") for name, each in variables.items()}
        self.names = tuple(variables)
        self.correlations = dict(correlations or {})
        self.factor = self._cholesky_factor() if self.correlations else None
        # Normal and lognormal rows are mapped all at once, which is most of what makes FORM quick.
        marginals = list(self.variables.values())
        lines = np.array([_normal_line(marginal) for marginal in marginals])
        self._offset, self._slope = lines[:, :1], lines[:, 1:]
        logarithmic = [isinstance(marginal, Lognormal) for marginal in marginals]
        self._logarithmic = True if all(logarithmic) else np.array(logarithmic)[:, None]
        self._any_logarithmic = any(logarithmic)
        self._others = [(row, each) for row, each in enumerate(marginals) if not isinstance(each, Normal | Lognormal)]

    def __len__(self) -> int:
        return len(self.names)

    def from_normal(self, u: Floats) -> Floats:
        """The variables' values at independent standard normals `u`, with a row for each variable."""
        x = self._slope * (u if self.factor is None else self.factor @ u)
        x += self._offset
        if self._any_logarithmic:
            np.exp(x, out=x, where=self._logarithmic)
        for row, marginal in self._others:
            x[row] = marginal.from_normal(x[row])
        return x

    def gradient_to_normal(self, gradient: Floats, u: Floats, x: Floats) -> Floats:
        """Turn ∂g/∂x into ∂g/∂u by the chain rule."""
        slope = self._slope * np.where(self._logarithmic, x, 1.0)
        z = u if self.factor is None else self.factor @ u
        for row, marginal in self._others:
            slope[row] = np.exp(normal_log_pdf(z[row]) - marginal.log_pdf(x[row]))
        return gradient * slope if self.factor is None else self.factor.T @ (gradient * slope)

    def evaluate(self, limit_state: LimitState, u: Floats) -> Floats:
        """The limit state at standard normal points. It may be NaN: the caller decides what that means."""
        if isinstance(limit_state, Formula):
            limit_state._check_rows(self.names)
        with np.errstate(all="ignore"):
            values = np.asarray(limit_state(self.from_normal(u)))
        if values.dtype == bool:
            raise InputError("The limit state gave true or false", "Return the margin, which is below zero at failure")
        if values.shape != u.shape[1:]:
            raise InputError(
                f"The limit state gave an array of shape {values.shape} for {u.shape[1]} points",
                "Return one value for each column of x; for a function of one point, use np.apply_along_axis(g, 0, x)",
            )
        return values.astype(float, copy=False)

    def check_formula(self, formula: Formula) -> None:
        if set(self.names) <= set(formula.unused):
            raise InputError(
                "the formula uses no random variable", f"Write it in terms of {', '.join(self.names[:20])}"
            )
        medians = np.zeros((len(self), 1))
        if np.isnan(self.evaluate(formula, medians)[0]):
            raise InputError(
                f"the formula gives NaN (not a number) at the variables' medians, {self.describe_point(medians[:, 0])}",
                "Look for 0/0, or the root, logarithm or fractional power of a negative value",
            )

    def mixes_units(
        self, formula: Formula, constants: Mapping[str, float], powers: Mapping[str, Sequence[float]]
    ) -> bool:
        """Whether failure depends on the size of the base units, of which each name has these `powers`."""
        x = self.from_normal(3 * np.random.default_rng(0).standard_normal((len(self), 200)))
        margins, exponents = formula(x), np.array(list(powers.values()), dtype=float).T
        for scales in np.vstack([1e4**exponents, 1e-4**exponents]):
            scale = dict(zip(powers, scales, strict=True))
            rescaled = Formula(formula.text, self.names, {name: scale[name] * each for name, each in constants.items()})
            if np.any(np.sign(margins) * np.sign(rescaled(x * [[scale[name]] for name in self.names])) < 0):
                return True
        return False

    def describe_point(self, u: Floats) -> str:
        """A point in the variables' own terms, for a message: the few that lie farthest from their medians."""
        x = self.from_normal(u[:, None])[:, 0]
        rows = sorted(np.argsort(-np.abs(u), kind="stable")[:8])
        return ", ".join(f"{self.names[row]} = {x[row]:.4g}" for row in rows)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.from_normal(generator.standard_normal((len(self), count)))

    def latin_hypercube(self, generator: np.random.Generator, count: int) -> Floats:
        return self.from_normal(stratified_normals(generator, len(self), count))

    def _cholesky_factor(self) -> Floats:
        given, normal = np.eye(len(self)), np.eye(len(self))
        for (first, second), rho in self.correlations.items():
            self._check_pair(first, second)
            i, j = self.names.index(first), self.names.index(second)
            given[i, j] = given[j, i] = rho
            normal[i, j] = normal[j, i] = self._normal_correlation(first, second, rho)
        for matrix, which in ((given, "correlation matrix"), (normal, "correlation matrix of the equivalent normals")):
            eigenvalues, vectors = np.linalg.eigh(matrix)
            if eigenvalues[0] < 1e-10:
                culprits = [name for name, part in zip(self.names, vectors[:, 0], strict=True) if abs(part) > 0.05]
                raise InputError(
                    f"The {which} is not positive definite: the correlations among {', '.join(culprits)} "
                    "cannot all hold at once",
                    "Weaken them, or add the pairs that they imply",
                    key="correlations",
                )
        return np.linalg.cholesky(normal).astype(float)

    def _check_pair(self, first: str, second: str) -> None:
        for name in (first, second):
            if name not in self.variables:
                remedy = f"Use two of {', '.join(self.names)}"
                raise InputError(f"{name!r} is not a random variable", remedy, key="correlations")
            if not 0 < self.variables[name].std < math.inf:
                problem = f"{name} has no finite, nonzero deviation, and so no correlation"
                raise InputError(problem, "Remove the pair", key="correlations")
        if first == second or (second, first) in self.correlations:
            problem = f"The pair {first}, {second} repeats a variable or another pair"
            raise InputError(problem, "Give each pair of different variables once", key="correlations")

    def _normal_correlation(self, first: str, second: str, rho: float) -> float:
        """Solve Nataf's integral equation, by Gauss-Hermite quadrature."""
        from scipy.optimize import brentq

        a, b = self.variables[first], self.variables[second]
        if abs(rho) < 1 and (rho == 0 or (isinstance(a, Normal) and isinstance(b, Normal))):
            return rho
        nodes, weights = special.roots_hermitenorm(64)
        weights = weights / weights.sum()
        xa, xb = a.from_normal(nodes), b.from_normal(nodes)
        xa, mean_b = xa - weights @ xa, weights @ xb
        spread = math.sqrt((weights @ xa**2) * (weights @ (xb - mean_b) ** 2))

        def correlation(normal: float) -> float:
            paired = b.from_normal(normal * nodes[:, None] + math.sqrt(1 - normal**2) * nodes) - mean_b
            return float((weights * xa) @ paired @ weights) / spread

        low, high = correlation(-1), correlation(1)
        if not max(low, -1) < rho < min(high, 1):
            raise InputError(
                f"{first} and {second} cannot have a correlation of {rho:g}",
                f"With their distributions it must lie strictly between {low:.3f} and {high:.3f}",
                key="correlations",
            )
        return brentq(lambda normal: correlation(normal) - rho, -1, 1)


def _normal_line(marginal: Distribution) -> tuple[float, float]:
    if isinstance(marginal, Lognormal):
        return marginal.log_mean, marginal.log_std
    return marginal.moments() if isinstance(marginal, Normal) else (0.0, 1.0)


def stratified_normals(generator: np.random.Generator, rows: int, count: int) -> Floats:
    """A Latin hypercube: each row has one value in each of `count` equally likely strata."""
    strata = generator.permuted(np.tile(np.arange(count), (rows, 1)), axis=1)
    return special.ndtri(np.clip((strata + generator.random((rows, count))) / count, 1e-300, 1 - 1e-16))
