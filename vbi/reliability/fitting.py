"""Fitting a distribution to data, by its moments or by maximum likelihood."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from vbi.arrays import Floats
from vbi.checks import check_choice
from vbi.errors import AnalysisError, InputError
from vbi.reliability.distributions import (
    Distribution,
    Exponential,
    Gamma,
    Laplace,
    Lognormal,
    Normal,
    Rayleigh,
    Uniform,
)
from vbi.reliability.extremes import GEV, Frechet, FrechetMin, Gumbel, Weibull
from vbi.reliability.families import by_moments, family_named

FitMethod = Literal["likelihood", "moments"]
USUAL_FAMILIES = ("normal", "lognormal", "gumbel", "weibull", "gamma")
FEWEST_VALUES = 5
_ONE_SIDED = {"lognormal": 1, "gamma": 1, "weibull": 1, "frechet": 1, "frechet_min": -1}


@dataclass(frozen=True)
class Fit:
    """The fitted `distribution`, and the `log_likelihood` of the data under it.

    Weibull and type II fits keep their location at zero, so only the GEV has three parameters.
    """

    distribution: Distribution
    log_likelihood: float

    @property
    def parameter_count(self) -> int:
        return 3 if isinstance(self.distribution, GEV) else 2

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k − 2·ln L. Lower is better, and a difference under 2 means little."""
        return 2 * self.parameter_count - 2 * self.log_likelihood


def fit(data: ArrayLike, family: str, method: FitMethod = "likelihood") -> Fit:
    """Fit a `family` such as "lognormal" to the data, by maximum "likelihood" or by "moments"."""
    values = checked_sample(data)
    family_named(family)
    check_choice(get_args(FitMethod), method=method or "")
    if not _admits(family, values):
        side = "above" if _ONE_SIDED[family] > 0 else "below"
        raise InputError(f"A {family} distribution needs every value {side} zero", "Choose another distribution")
    distribution = _by_moments(family, values) if method == "moments" else _by_likelihood(family, values)
    return Fit(distribution, float(distribution.log_pdf(values).sum()))


def rank_fits(data: ArrayLike, families: Iterable[str] = USUAL_FAMILIES, method: FitMethod = "likelihood") -> list[Fit]:
    """Fits of the families whose range can hold the data, best first by Akaike's criterion."""
    values = checked_sample(data)
    fits = [fit(values, family, method) for family in families if _admits(family, values)]
    if not fits:
        raise InputError("None of these distributions can hold values of this sign", "Add the normal or the Gumbel")
    return sorted(fits, key=lambda each: each.aic)


def checked_sample(data: ArrayLike) -> Floats:
    values = np.asarray(data, dtype=float).ravel()
    if values.size < FEWEST_VALUES or not np.isfinite(values).all():
        raise InputError(f"A fit needs at least {FEWEST_VALUES} values, all finite, and was given {values.size}")
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise InputError(f"Every value is {values[0]:g}, so there is no scatter to fit", "Use it as a constant")
    return values


def _admits(family: str, values: Floats) -> bool:
    return family not in _ONE_SIDED or bool((_ONE_SIDED[family] * values > 0).all())


def _by_moments(family: str, values: Floats) -> Distribution:
    if family == "gev":
        return gev_by_l_moments(values)
    return by_moments(family, float(values.mean()), float(values.std(ddof=1)))


def _by_likelihood(family: str, values: Floats) -> Distribution:
    match family:
        case "normal":
            return Normal(float(values.mean()), float(values.std()))
        case "lognormal":
            return Lognormal(float(np.log(values).mean()), float(np.log(values).std()))
        case "uniform":
            return Uniform(float(values.min()), float(values.max()))
        case "exponential":
            return Exponential(float(values.mean() - values.min()), float(values.min()))
        case "laplace":
            return Laplace(float(np.median(values)), float(np.abs(values - np.median(values)).mean()))
        case "gumbel":
            return _gumbel(values)
        case "weibull" | "frechet_min":  # −ln x, or ln(−x), is then a Gumbel variable.
            sign = _ONE_SIDED[family]
            logs = _gumbel(-sign * np.log(sign * values))
            return (Weibull if sign > 0 else FrechetMin)(math.exp(-sign * logs.location), 1 / logs.scale)
        case "frechet":
            logs = _gumbel(np.log(values))
            return Frechet(math.exp(logs.location), 1 / logs.scale)
    return {"gamma": _gamma, "rayleigh": _rayleigh, "gev": _gev}[family](values)


def _gumbel(values: Floats) -> Gumbel:
    from scipy.optimize import brentq

    spread = values.mean() - values.min()
    z = (values - values.min()) / spread
    scale = brentq(lambda scale: 1 - scale - np.average(z, weights=np.exp(-z / scale)), 1e-9, 2)
    return Gumbel(float(values.min() - spread * scale * np.log(np.exp(-z / scale).mean())), float(spread * scale))


def _gamma(values: Floats) -> Distribution:
    from scipy.optimize import brentq

    gap = -np.log(values / values.mean()).mean()
    if gap < 1e-7:  # The likelihood equation is lost in rounding, and the moments' answer is the same.
        return Gamma.from_moments(float(values.mean()), float(values.std()))
    shape = brentq(lambda shape: math.log(shape) - special.digamma(shape) - gap, 0.4 / gap, 1.1 / gap)
    return Gamma(shape, float(values.mean()) / shape)


def _rayleigh(values: Floats) -> Distribution:
    from scipy.optimize import brentq

    z = (values - values.min()) / values.std()
    gap = brentq(lambda gap: 2 * (z + gap).mean() / ((z + gap) ** 2).mean() - (1 / (z + gap)).mean(), 1e-14, 1e3)
    return Rayleigh(
        float(values.std() * np.sqrt(((z + gap) ** 2).mean() / 2)), float(values.min() - gap * values.std())
    )


def _gev(values: Floats) -> Distribution:
    """The shape is held within ±1: below −1 the likelihood has no maximum, and above 1 there is no mean."""
    from scipy.optimize import minimize

    center, spread = float(values.mean()), float(values.std())
    z = (values - center) / spread

    def cost(parameters: Floats) -> float:
        location, log_scale, shape = parameters
        return min(-float(GEV(location, math.exp(log_scale), shape).log_pdf(z).mean()), 1e300)

    gumbel = _gumbel(z)
    simplex = np.array([gumbel.location, math.log(gumbel.scale), 0.0]) + 0.1 * np.eye(4, 3, -1)
    options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-11, "maxiter": 3000, "maxfev": 6000}
    best = minimize(cost, simplex[0], method="Nelder-Mead", bounds=[(None, None), (-30, 30), (-1, 1)], options=options)
    if not best.success:
        raise AnalysisError("The likelihood fit of the gev distribution did not converge. Fit it by moments.")
    return GEV(center + spread * float(best.x[0]), spread * math.exp(best.x[1]), float(best.x[2]))


def l_moments(ordered: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, L-scale and L-skewness of samples sorted along the last axis (Hosking, 1990)."""
    count = ordered.shape[-1]
    first = np.arange(count) / (count - 1)
    second = first * (np.arange(count) - 1) / (count - 2)
    spread = ordered @ (2 * first - 1) / count
    return ordered.mean(axis=-1), spread, ordered @ (6 * second - 6 * first + 1) / count / spread


def gev_by_l_moments(values: Floats) -> GEV:
    """Hosking, Wallis and Wood (1985). On a few dozen maxima this is steadier than the likelihood."""
    from scipy.optimize import brentq

    mean, spread, skew = l_moments(np.sort(values))

    def excess(shape: float) -> float:
        return float(special.boxcox(3, shape) / special.boxcox(2, shape) - (3 + skew) / 2)

    low, high = -10.0, 0.99
    shape = low if excess(low) >= 0 else high if excess(high) <= 0 else brentq(excess, low, high)
    scale = float(spread / (special.boxcox(2, shape) * special.gamma(1 - shape)))
    return GEV(float(mean) - scale * GEV(0.0, 1.0, shape).mean, scale, shape)
