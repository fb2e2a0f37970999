"""From simulated crossings to the damage of one passage, with jackknife replicates for its sampling error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.renewal.accrual import ClassDamage, ratio

MOST_GROUPS = 40


class Control(NamedTuple):
    """A cheap likeness of the damage on each crossing's `own` road, and its `mean` and mean `square` on other roads.

    Each crossing has other roads of its own, so that the crossings stay independent of each other.
    """

    own: Floats
    mean: Floats
    square: Floats


def from_one_truck(
    by_class: Sequence[Floats], exponent: float, controls: Mapping[int, Control] | None = None
) -> ClassDamage:
    """Each class's damage is (profiles, speeds), on independent profiles. `controls` sharpen the classes of some ranks.

    So the profile's own scatter is known at each speed alone. It is taken to act alike at all speeds, an upper bound.
    """
    groups = min(MOST_GROUPS, *map(len, by_class))
    rows = []
    for rank, damage in enumerate(by_class):
        powers = controlled(damage, controls[rank]) if controls and rank in controls else (damage, damage**2)
        count, total, squares = (
            _with_replicates(np.arange(len(damage)) % groups, each, groups) for each in (np.ones_like(damage), *powers)
        )
        mean = total.sum(axis=1) / count.sum(axis=1)
        spread = _deviation(count.sum(axis=1), total.sum(axis=1), squares.sum(axis=1))
        by_profile = _deviation(count, total, squares).mean(axis=1) if groups > 2 else spread
        rows.append([mean, ratio(spread, mean), ratio(by_profile, mean)])
    return _estimate(np.array(rows), exponent)


def controlled(damage: Floats, control: Control) -> tuple[Floats, Floats]:
    """Values with the expectations of the damage and of its square, but with less scatter: a control variate."""
    luck, middle = control.own - control.mean, damage.mean(axis=0)
    values = _less(damage, luck)
    # Squares are taken about the middle, or the variance would be a small difference of two noisy numbers.
    square_luck = control.own**2 - control.square - 2 * control.mean.mean(axis=0) * luck
    squares = _less((damage - middle) ** 2, square_luck) + 2 * middle * values - middle**2
    # Where a few crossings do all the damage, the slope is theirs alone, and the mean might fall below zero.
    rows = values.sum(axis=1)
    if rows.sum() <= np.bincount(np.arange(len(rows)) % MOST_GROUPS, rows).max(initial=0.0):
        return damage, damage**2
    return values, squares


def _less(values: Floats, luck: Floats) -> Floats:
    """Without the part that follows `luck`, whose expectation is zero.

    Each row takes the slope of the other rows, since a slope that had seen it would bias the mean and hide its error.
    """
    parts = (((values - values.mean(axis=0)) * luck).sum(axis=1), (luck**2).sum(axis=1))
    less = values - ratio(*(each.sum() - each for each in parts))[:, None] * luck
    # On a steep S-N curve, one freak of the likeness can add more scatter than all the rest takes out.
    return less if less.var(axis=0).sum() < values.var(axis=0).sum() else values


@dataclass(frozen=True)
class Events:
    """A sample of a site's events: the trucks in each, how many events it stands for, and the profile that it rides."""

    trucks: Ints
    weights: Floats
    profile: Ints


def from_a_fleet(
    by_class: Sequence[Floats], static: Floats, static_mean: float, events: Events, exponent: float
) -> ClassDamage:
    """Each event has a damage on each class and a static one. `static_mean` is exact, for one truck of the site.

    The mean is that times the sample's ratio of dynamic to static damage, which takes out the trucks' own differences.
    """
    groups, trucks = min(MOST_GROUPS, int(events.profile.max()) + 1), events.trucks.astype(float)
    group = events.profile % groups
    if not np.all(np.bincount(group, static) > 0):
        static, static_mean = trucks, 1.0
    rows = []
    for damage in by_class:
        columns = events.weights[:, None] * np.column_stack([trucks, damage, damage**2 / trucks, static])
        count, total, squares, at_rest = _with_replicates(group, columns, groups).T
        cov = ratio(_deviation(count, total, squares), ratio(total, count))
        profile_cov = _shared_scatter(columns[:, 1], total[0] / at_rest[0] * columns[:, 3], events.profile, groups)
        rows.append([static_mean * total / at_rest, cov, profile_cov])
    return _estimate(np.array(rows), exponent)


def _shared_scatter(damage: Floats, expected: Floats, profile: Ints, groups: int) -> Floats:
    """The CoV that events on one profile have in common, from the products of their departures, pair by pair.

    Where no two events share a profile, all of their scatter is taken as the profile's.
    """
    parts = damage - expected, expected
    products: Floats = np.column_stack([np.bincount(profile, part) ** 2 for part in parts]).astype(float)
    if np.bincount(profile).min() > 1:
        products -= np.column_stack([np.bincount(profile, part**2) for part in parts])
    return np.sqrt(np.maximum(ratio(*_with_replicates(np.arange(len(products)) % groups, products, groups).T), 0.0))


def _with_replicates(group: Ints, values: Floats, groups: int) -> Floats:
    """Column sums: of all rows, and then without each group in turn."""
    sums = np.column_stack([np.bincount(group, column, groups) for column in values.T])
    total = sums.sum(axis=0)
    return np.vstack([total, total - sums]) if groups > 1 else total[None]


def _deviation(count: Floats, total: Floats, squares: Floats) -> Floats:
    return np.sqrt(np.maximum(ratio(squares - ratio(total**2, count), count - 1), 0.0))


def _estimate(table: Floats, exponent: float) -> ClassDamage:
    """`table` is (classes, the three statistics, the whole and its replicates)."""
    whole, *replicates = (ClassDamage(mean, cov, profile_cov, exponent) for mean, cov, profile_cov in table.T)
    return replace(whole, replicates=tuple(replicates))


def neyman_profiles(profiles: Ints, errors: Floats, shrink: float) -> Floats:
    """The fewest profiles on each class that multiply the joint error by `shrink`, from each class's present error.

    They go to each class in proportion to the error that one of them leaves (Neyman's allocation).
    """
    each = errors * np.sqrt(profiles)
    return each * each.sum() / ((errors**2).sum() * shrink**2)
