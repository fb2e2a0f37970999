"""A stratified sample of loading events, and estimates from it with their standard errors."""

from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats, Ints

STRATA = 20
LEAST_PER_STRATUM = 25


@dataclass(frozen=True)
class Sample:
    """The chosen events in order, each with its stratum and the number of events that it stands for."""

    events: Ints
    strata: Ints
    weights: Floats

    @classmethod
    def of_all(cls, events: int) -> "Sample":
        return cls(np.arange(events), np.zeros(events, np.int64), np.ones(events))

    def total(self, values: Floats) -> tuple[Floats, Floats]:
        """The sum over all events of values known on the sample (first axis), and its standard error."""
        variance = np.zeros(values.shape[1:])
        for stratum in np.unique(self.strata):
            members = self.strata == stratum
            count, weight = members.sum(), self.weights[members][0]
            if weight > 1:
                variance += count * weight * (weight - 1) * values[members].var(axis=0, ddof=1)
        return np.tensordot(self.weights, values, 1), np.sqrt(variance)

    def ratio(self, values: Floats, bases: Floats) -> tuple[Floats, Floats]:
        """The ratio of two sums over all events, and its standard error. Both are zero where the bases are."""
        base = self.total(bases)[0]
        inverse = np.divide(1, base, out=np.zeros_like(base), where=base != 0)
        ratio = self.total(values)[0] * inverse
        return ratio, self.total(values - ratio * bases)[1] * np.abs(inverse)

    def total_given(self, values: Floats, bases: Floats, base_total: Floats) -> tuple[Floats, Floats]:
        """As `total`, but sharper where the values follow `bases`, whose sum over all events is known."""
        ratio = self.ratio(values, bases)[0]
        rest, error = self.total(values - ratio * bases)
        return ratio * base_total + rest, error

    def exceeded(self, values: Floats, probability: float) -> float:
        """The value that this share of all events reach or exceed; the largest, if the events are too few."""
        order = np.argsort(-values, kind="stable")
        reached = np.cumsum(self.weights[order])
        return float(values[order[np.searchsorted(reached[:-1], probability * reached[-1] * (1 - 1e-12))]])

    def exceeded_error(self, values: Floats, probability: float) -> float:
        """The standard error of `exceeded`, from that of the share of events beyond it (Woodruff's method)."""
        beyond = (values >= self.exceeded(values, probability)).astype(float)
        spread = float(self.total(beyond)[1] / self.weights.sum())
        return (self.exceeded(values, probability - spread) - self.exceeded(values, probability + spread)) / 2


def stratified_sample(severity: Floats, certain: Ints, size: int, seed: int) -> Sample:
    """All the `certain` events, and `size` of the others, or all of them if they are no more.

    Strata are ranges of severity. Each holds an equal part of the events' number and their cubed severity together, so
    that both the mean impact and the fatigue damage come out well.
    """
    others = np.delete(np.arange(len(severity)), certain)
    if len(others) <= size:
        return Sample.of_all(len(severity))
    others = others[np.argsort(severity[others], kind="stable")]
    cubes = np.cumsum(severity[others].astype(float) ** 3)
    by_number = np.arange(1, len(others) + 1) / len(others)
    share = (by_number + (cubes / cubes[-1] if cubes[-1] else by_number)) / 2
    count = int(np.clip(size // LEAST_PER_STRATUM, 1, STRATA))
    generator = np.random.default_rng([seed, 0x5A])
    parts = [(certain, 1.0)]
    for members in filter(len, np.split(others, np.searchsorted(share, np.arange(1, count) / count))):
        picked = generator.choice(members, min(len(members), max(size // count, 2)), replace=False)
        parts.append((picked, len(members) / len(picked)))
    events = np.concatenate([picked for picked, _ in parts])
    order = np.argsort(events)
    strata = np.repeat(np.arange(len(parts)), [len(picked) for picked, _ in parts])[order]
    return Sample(events[order], strata, np.array([weight for _, weight in parts])[strata])
