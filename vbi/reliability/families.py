"""The distributions by name."""

from vbi.errors import InputError
from vbi.reliability.distributions import (
    Constant,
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

_KINDS = Normal, Lognormal, Gumbel, Weibull, Gamma, Uniform, Exponential, Laplace, Rayleigh, Frechet, FrechetMin, GEV
FAMILIES: dict[str, type[Distribution]] = {kind.name: kind for kind in _KINDS}


def family_named(name: str) -> type[Distribution]:
    if name not in FAMILIES:
        raise InputError(f"There is no distribution {name!r}", f"Use one of {', '.join(FAMILIES)}", key="distribution")
    return FAMILIES[name]


def by_moments(name: str, mean: float, std: float, **fixed: float) -> Distribution:
    """The named distribution with this mean and deviation. `fixed` is the shape or location of a family of three."""
    family = family_named(name)
    if not std >= 0:
        raise InputError(f"The standard deviation is {std:g}", "Give zero or more", key="std")
    return family.from_moments(mean, std, **fixed) if std else Constant(mean)
