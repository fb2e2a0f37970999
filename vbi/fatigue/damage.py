"""Fatigue damage by Miner's rule, D = Σ n/N, and the measures that Deng, Wang and Cai (2017) derive from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between, check_not_negative
from vbi.fatigue.curves import MPA, SLOPES, SNCurve, check_pascals, power_law
from vbi.fatigue.rainflow import Cycles

_FACTOR_RANGE = (0.05, 50.0)
_TABLED_FACTORS = (0.01, 1e4, 12001)


@dataclass(frozen=True)
class CycleDamage:
    """Weighs each output's cycles on its own curve: the `reducer` of an ensemble or a fleet."""

    curves: tuple[SNCurve, ...]

    def __call__(self, output: int, low: Floats, high: Floats) -> Floats:
        return self.curves[output].damage(high - low)


def miner_sum(cycles: Cycles, curve: SNCurve) -> float:
    """Σ n/N (Deng et al. 2017, Eq. 9), of cycles that are known to be in the curve's unit, however small."""
    return float(cycles.count @ curve.damage(cycles.range))


def miner_damage(cycles: Cycles, curve: SNCurve) -> float:
    """Miner's sum Σ n/N (Deng et al. 2017, Eq. 9), of cycles in Pa. Failure is expected at about one."""
    check_pascals(cycles=cycles.max_range)
    return miner_sum(cycles, curve)


def damage_measure(cycles: Cycles, slope: float, cutoff: float = 0.0) -> float:
    """Σ n·Δσ^m in MPa^m, over the ranges above the `cutoff` (Deng et al. 2017, Eq. 13). Both are given in Pa."""
    return miner_damage(cycles, power_law(slope, cutoff=cutoff))


def equivalent_cycles(cycles: Cycles, curve: SNCurve) -> float:
    """How many cycles of the largest range do the damage of all the cycles, in Pa (Deng et al. 2017, Eq. 12)."""
    if curve.cutoff or curve.constant is None:  # on one endless line, the unit cancels
        check_pascals(cycles=cycles.max_range)
    largest = float(curve.damage(cycles.max_range))
    return miner_sum(cycles, curve) / largest if largest else 0.0


def equivalent_range(cycles: Cycles, slope: float, cutoff: float = 0.0) -> float:
    """The constant range, in the cycles' unit, that does the same damage in as many cycles as lie above the cut-off."""
    check_between(*SLOPES, "for m in N = A/Δσ^m", slope=slope)
    check_not_negative(cutoff=cutoff)
    if cycles.max_range > MPA:
        check_pascals(cutoff=cutoff)
    above = cycles.range > cutoff
    counted = float(cycles.count[above].sum())
    total = float(cycles.count[above] @ (cycles.range[above] / MPA) ** slope)
    return MPA * (total / counted) ** (1 / slope) if counted else 0.0


def equivalent_factor(static_damage: Callable[[float], float], damage: float) -> float | None:
    """The fatigue-equivalent factor: that on every static cycle which does this damage. None if there is none.

    `static_damage` gives the damage of the static cycles times a factor. It is called a few times, so it may be costly.
    """
    from scipy.optimize import brentq  # it loads slowly, and few studies come here

    def excess(factor: float) -> float:
        return static_damage(factor) / damage - 1

    found = damage > 0 and excess(_FACTOR_RANGE[0]) < 0 < excess(_FACTOR_RANGE[1])
    return float(brentq(excess, *_FACTOR_RANGE, xtol=1e-9)) if found else None


def equivalent_increments(static: Cycles, curve: SNCurve) -> Callable[[Floats | float], Floats]:
    """The same factor less one, for the damage of any number of crossings: one passage's table, read backward."""
    factors = np.geomspace(*_TABLED_FACTORS)
    tabled = curve.damage(factors[:, None] * static.range) @ static.count
    log_factor, log_damage = np.log(factors[tabled > 0]), np.log(np.maximum.accumulate(tabled[tabled > 0]))
    return lambda damage: np.expm1(np.interp(np.log(np.maximum(damage, 1e-300)), log_damage, log_factor))
