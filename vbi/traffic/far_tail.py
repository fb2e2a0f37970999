"""The largest value of a long period, with an interval that allows for the unknown shape of each class's tail.

A value's rarity is y = −ln(the share of its class above it), and a tail's slope is dx/dy. With the values in falling
order, i·(xᵢ − xᵢ₊₁) is nearly an exponential variable whose mean is the slope at xᵢ (Rényi's representation). Two
families say how the slope changes with rarity:

- as y^(shape − 1), the Weibull tails: a shape of 1/2 is a normal tail, 1 an exponential one, and more is heavier;
- as exp(shape·y), the generalized Pareto tails: bounded for a negative shape, and a power law for a positive one.

Bayes's rule weighs every shape of both by the record, and tails drawn with those weights go on from the largest value.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from vbi.arrays import Bools, Floats
from vbi.checks import check_between, check_finite
from vbi.errors import InputError
from vbi.traffic.extrapolation import FEWEST_IN_TAIL, falling_order

_DRAWS = 1000
_TAIL_SHARE, _MOST_IN_TAIL = 0.1, 400
# A tail of one law passes both tests about nine times in ten.
_KOLMOGOROV, _OUTLIER = 0.9, 4.0

# No shape is zero, which would need a formula of its own.
_WEIBULL = np.linspace(0.025, 2.475, 50)
_PARETO = np.concatenate([-np.geomspace(1.5, 0.21, 20), np.linspace(-0.195, 0.295, 50)])
_SHAPES = np.concatenate([_WEIBULL, _PARETO])
_IS_PARETO = np.arange(len(_SHAPES)) >= len(_WEIBULL)


def _log_prior() -> Floats:
    """Each family has half the weight, centered on the exponential tail. Any bound stays possible."""
    weibull = np.exp(-(((_WEIBULL - 1) / 0.5) ** 2) / 2)
    density = np.where(_PARETO > 0, np.exp(-((_PARETO / 0.12) ** 2) / 2), 1 / (1 + (_PARETO / 0.2) ** 2))
    pareto = density * np.gradient(_PARETO)
    return np.log(np.concatenate([weibull / weibull.sum(), pareto / pareto.sum()]))


@dataclass(frozen=True)
class Extrapolation:
    """For each period, the value that one truck is expected to exceed, and bounds on it."""

    values: Floats
    low: Floats
    high: Floats
    by_class: Floats  # (classes, periods)


@dataclass(frozen=True)
class _Tails:
    """Tails that one class may have. Each passes through its largest value, at a rarity and a slope of its own."""

    largest: float
    rarity: Floats
    slope: Floats
    shape: Floats
    pareto: Bools

    def value_at(self, rarity: Floats) -> Floats:
        base = np.where(self.pareto, np.exp(rarity - self.rarity), rarity / self.rarity)
        return self.largest + self._reach * special.boxcox(base, self.shape)

    def share_above(self, value: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            log_base = np.log1p(np.maximum(self.shape * (value - self.largest) / self._reach, -1)) / self.shape
            rarity = np.where(self.pareto, self.rarity + log_base, self.rarity * np.exp(log_base))
        return np.exp(-np.maximum(rarity, 0))

    @property
    def _reach(self) -> Floats:
        return np.where(self.pareto, self.slope, self.slope * self.rarity)


def extrapolate(records: Sequence[Floats], counts: ArrayLike, confidence: float = 0.95, seed: int = 0) -> Extrapolation:
    """From each class's recorded values, and `counts`, its number of values in each period: (classes, periods).

    The estimate takes each class's median tail. The lower bound assumes no tail at all, since a legal limit or a
    truck's capacity may end one just beyond the record.
    """
    counts = np.asarray(counts, dtype=float)
    if counts.ndim != 2 or len(counts) != len(records) or not counts.size:
        raise InputError("the counts do not match the classes", "Give a row of counts for each class", key="counts")
    check_between(2, 1e15, "values in a period", counts=counts)
    check_between(0.5, 0.99, "as a ratio", confidence=confidence)
    generator, beyond = np.random.default_rng([seed, 0x7A]), (1 - confidence) / 2
    classes = [_possible_tails(values, generator) for values in records]
    each = counts[:, :, None]
    alone = np.array([tails.value_at(np.log(count)) for tails, count in zip(classes, each, strict=True)])
    # Where no class has more than its equal part of one exceedance, all together have no more than one.
    ceiling = np.array([tails.value_at(np.log(len(each) * count)) for tails, count in zip(classes, each, strict=True)])

    def exceedances(value: Floats) -> Floats:
        return each * np.array([tails.share_above(value) for tails in classes])

    drawn = _exceeded_once(lambda value: exceedances(value).sum(axis=0), alone.max(axis=0), ceiling.max(axis=0))
    by_class = np.median(alone, axis=-1, keepdims=True)
    values = _exceeded_once(
        lambda value: np.median(exceedances(value), axis=-1, keepdims=True).sum(axis=0),
        by_class.max(axis=0),
        np.median(ceiling, axis=-1, keepdims=True).max(axis=0),
    )[:, 0]
    low, most = _recorded_bounds(np.concatenate(records), counts.sum(axis=0), beyond)
    values = np.clip(values, low, most)
    high = np.clip(np.quantile(drawn, 1 - beyond, axis=-1), values, most)
    return Extrapolation(values, low, high, by_class[..., 0])


def _possible_tails(values: Floats, generator: np.random.Generator) -> _Tails:
    check_finite(records=values)
    size = len(values)
    count = int(np.clip(_TAIL_SHARE * size, FEWEST_IN_TAIL, _MOST_IN_TAIL))
    falling, rank = falling_order(values)[: count + 1], np.arange(1, count + 1)
    # The floor leaves equal values with a tail of no width, and not with none.
    spacings = np.maximum(-rank * np.diff(falling), 1e-13 * max(abs(falling[0]), 1e-30))
    top = special.digamma(size + 1) - special.digamma(1)
    log_slopes = _log_slope(
        _SHAPES[:, None], _IS_PARETO[:, None], top, special.digamma(size + 1) - special.digamma(rank + 0.5)
    )
    scaled = spacings * np.exp(-log_slopes)
    while True:
        totals = scaled[:, :count].sum(axis=1)
        log_weights = _log_prior() - log_slopes[:, :count].sum(axis=1) - count * np.log(totals)
        if count == FEWEST_IN_TAIL or _one_law(scaled[log_weights.argmax(), :count]):
            break
        count = max(2 * count // 3, FEWEST_IN_TAIL)
    chosen = generator.choice(len(_SHAPES), _DRAWS, p=special.softmax(log_weights))
    shape, pareto = _SHAPES[chosen], _IS_PARETO[chosen]
    rarity = -np.log(generator.beta(1, size, _DRAWS))
    slope = totals[chosen] / generator.gamma(count, size=_DRAWS) * np.exp(_log_slope(shape, pareto, top, rarity))
    return _Tails(float(falling[0]), rarity, slope, shape, pareto)


def _log_slope(shape: Floats, pareto: Bools, reference: float, rarity: Floats) -> Floats:
    """The logarithm of the slope at a rarity, over that at the reference."""
    return np.where(pareto, shape * (rarity - reference), (shape - 1) * np.log(rarity / reference))


def _one_law(spacings: Floats) -> bool:
    """Whether these could be alike exponential variables. They are not if the tail holds two kinds of truck."""
    count, shares = len(spacings), spacings / spacings.sum()
    drift = np.abs(np.cumsum(shares - 1 / count)).max() * np.sqrt(count)
    return bool(drift < _KOLMOGOROV and count * shares.max() < np.log(count) + _OUTLIER)


def _exceeded_once(exceedances: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    for _ in range(16):
        middle = (low + high) / 2
        above = exceedances(middle) > 1
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return high


def _recorded_bounds(values: Floats, counts: Floats, risk: float) -> tuple[Floats, Floats]:
    """Bounds that hold for any tail, since the number of records above a period's value is a Poisson variable.

    There is no upper one unless the record is several periods long.
    """
    expected = len(values) / counts
    most, fewest = (
        np.where(np.exp(-expected) >= share, 0, np.ceil(special.pdtrik(share, expected))).astype(int)
        for share in (1 - risk, risk)
    )
    falling = np.concatenate([[np.inf], np.sort(values)[::-1]])
    return falling.take(most + 1, mode="clip"), falling.take(fewest, mode="clip")
