"""Traffic that grows by a fixed ratio each year, counted in first years' worth.

Whole years add up to the geometric sum ((1 + growth)^n − 1) / growth. Within a year the traffic grows smoothly.
"""

import math
from typing import overload

import numpy as np

from vbi.arrays import Floats

DAYS_A_YEAR = 365


@overload
def years_of_traffic(years: float, growth: float) -> float: ...
@overload
def years_of_traffic(years: Floats, growth: float) -> Floats: ...
def years_of_traffic(years: float | Floats, growth: float) -> float | Floats:
    """How many times the first year's traffic passes in this many years."""
    return np.expm1(years * math.log1p(growth)) / growth if growth else years


def flow(years: Floats, growth: float) -> Floats:
    """The rate at which `years_of_traffic` rises. Its mean over the first year is one."""
    rate = math.log1p(growth)
    return np.exp(rate * years) * (rate / growth if growth else 1.0)


def years_to_pass(first_years: float, growth: float) -> float:
    """The inverse of `years_of_traffic`: infinite if shrinking traffic never adds up to that."""
    if not growth:
        return first_years
    return math.log1p(first_years * growth) / math.log1p(growth) if first_years * growth > -1 else math.inf
