"""Structural reliability: random variables, FORM and SORM, sampling, and fitting."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.reliability.assessment import assess
    from vbi.reliability.composite import Mixture, Truncated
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
    from vbi.reliability.first_order import form
    from vbi.reliability.fitting import fit, rank_fits
    from vbi.reliability.formula import Formula
    from vbi.reliability.goodness import anderson_darling, chi_square, kolmogorov_smirnov, probability_plot
    from vbi.reliability.joint import Joint
    from vbi.reliability.sampling import importance_sampling, latin_hypercube, monte_carlo
    from vbi.reliability.second_order import sorm

__all__ = [
    "GEV",
    "Distribution",
    "Exponential",
    "Formula",
    "Frechet",
    "FrechetMin",
    "Gamma",
    "Gumbel",
    "Joint",
    "Laplace",
    "Lognormal",
    "Mixture",
    "Normal",
    "Rayleigh",
    "Truncated",
    "Uniform",
    "Weibull",
    "anderson_darling",
    "assess",
    "chi_square",
    "fit",
    "form",
    "importance_sampling",
    "kolmogorov_smirnov",
    "latin_hypercube",
    "monte_carlo",
    "probability_plot",
    "rank_fits",
    "sorm",
]
__getattr__, __dir__ = on_first_use(__name__)
