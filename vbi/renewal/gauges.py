"""The details that are watched in each crossing, what is summed over their cycles, and what those cycles were like."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from vbi.arrays import Floats
from vbi.fatigue.detail import Detail
from vbi.reliability.distributions import Lognormal, Normal
from vbi.reliability.goodness import FitTest, chi_square
from vbi.renewal.accrual import ratio

DAMAGE, RAISED, COUNTED, EXCEEDING = range(4)
"""The sums: the damage, that with every range raised by a fifth, and the cycles above the cut-off and threshold."""
SUMS = 4
_RAISE, _TELLING = 1.2, 1.01
LARGEST_EXPONENT = 25.0
MOST_TO_TEST, _FEWEST_TO_TEST = 5000, 50  # crossings, in a test of fit
_USUAL_YIELD = 250e6  # of the weakest structural steel


@dataclass(frozen=True)
class Gauge:
    """A steel detail on a stress, or bars, tendons or stirrups under a moment or shear. `slot` tells those apart."""

    name: str
    detail: Detail
    output: int = 0
    slot: int = 0
    to_stress: Callable[[Floats, Floats], Floats] | None = None

    def ranges(self, low: Floats, high: Floats) -> Floats:
        return self.to_stress(low, high) if self.to_stress else high - low

    def largest(self, lowest: Floats, highest: Floats) -> Floats:
        """Each crossing's largest range, from the extremes of all outputs, which run along the last axis."""
        low, high = lowest[..., self.output], highest[..., self.output]
        return self.ranges(low.ravel(), high.ravel()).reshape(low.shape)

    def sums(self, every: Floats) -> Floats:
        """This gauge's part of the solver's sums, whose last two axes are the outputs and the reducer's columns."""
        return every[..., self.output, SUMS * self.slot : SUMS * (self.slot + 1)]

    def exponent(self, totals: Floats) -> float:
        """The power of the stress by which the damage grows, from mean sums by class: the steeper of smooth and all.

        Even on one slope it may be steeper than that slope, since a higher stress lifts more ranges past the cut-off.
        """
        if self.detail.one_slope and not self.detail.cutoff:
            return self.detail.slope
        pooled = [part for part in (totals[:3].sum(axis=0), totals.sum(axis=0)) if part[DAMAGE] > 0]
        found = [np.log(part[RAISED] / part[DAMAGE]) / np.log(_RAISE) for part in pooled]
        steepest = float(max(found, default=0.0))
        return min(steepest, LARGEST_EXPONENT) if steepest > _TELLING * self.detail.slope else self.detail.slope

    def cautious_exponent(self, mean: Floats) -> float:
        """The same from each class's damage alone, which does not tell where its cycles lie.

        All are taken to lie on the steepest branch, and each passage to have one more just under the cut-off.
        """
        curve = self.detail.counting_curve
        slope = max(branch.slope for branch in curve.branches)
        pooled = [part for part in (mean[:3].mean(), mean.mean()) if part > 0]
        if not (self.detail.cutoff and pooled):
            return slope
        lifted = curve.damage(np.array([_RAISE * self.detail.cutoff]))[0] / min(pooled)
        return min(float(np.log(_RAISE**slope + lifted) / np.log(_RAISE)), LARGEST_EXPONENT)


@dataclass(frozen=True)
class GaugeSums:
    """What the solver sums over the cycles of each crossing."""

    gauges: tuple[Gauge, ...]

    def __call__(self, output: int, low: Floats, high: Floats) -> Floats:
        columns = np.zeros((len(low), 1 + max(gauge.slot for gauge in self.gauges), SUMS))
        for gauge in self.gauges:
            if gauge.output == output:
                ranges, detail, own = gauge.ranges(low, high), gauge.detail, columns[:, gauge.slot]
                own[:, DAMAGE], own[:, COUNTED] = detail.counting_curve.damage(ranges), ranges > detail.cutoff
                if detail.cutoff or not detail.one_slope:
                    own[:, RAISED] = detail.counting_curve.damage(_RAISE * ranges)
                if detail.threshold:
                    own[:, EXCEEDING] = ranges > detail.threshold
        return columns.reshape(len(low), columns.shape[1] * SUMS)


@dataclass(frozen=True, eq=False)
class StressCycles:
    """The cycles at one gauge. For each class, `sums` has every crossing's sums, and `ranges` its largest range in Pa.

    One truck's crossings run over (profiles, speeds). A site's run over its sampled events, which have `weights`.
    """

    gauge: Gauge
    sums: Sequence[Floats] = field(repr=False)
    ranges: Sequence[Floats] = field(repr=False)
    static_damage: float
    static_range: float
    weights: Floats | None = field(default=None, repr=False)

    @property
    def damage(self) -> list[Floats]:
        return [each[..., DAMAGE] for each in self.sums]

    @property
    def profiles(self) -> list[int]:
        """One truck's number of profiles at each speed, by class."""
        return [len(each) for each in self.sums]

    @property
    def mean_by_speed(self) -> Floats:
        """One truck's mean damage, by class and speed."""
        return np.array([each.mean(axis=0) for each in self.damage])

    @property
    def mean_range(self) -> Floats:
        return self._means(self.ranges)

    @property
    def largest_range(self) -> Floats:
        return np.array([each.max() for each in self.ranges])

    @property
    def equivalent_cycles(self) -> Floats:
        """The cycles of a crossing's largest range that do all of its damage (Deng, Wang and Cai 2017, Eq. 12)."""
        of_one = map(self.gauge.detail.counting_curve.damage, self.ranges)
        return self._means(list(map(ratio, self.damage, of_one)))

    @property
    def share_above_threshold(self) -> Floats | None:
        above, counted = (self._means([each[..., column] for each in self.sums]) for column in (EXCEEDING, COUNTED))
        return ratio(above, counted) if self.gauge.detail.threshold else None

    @property
    def may_yield(self) -> bool:
        """Whether a steel detail's range passes the usual yield stress, beyond which the model does not hold."""
        return bool(self.largest_range.max() > _USUAL_YIELD) and not self.gauge.to_stress

    @property
    def under_cutoff(self) -> bool:
        """Whether no range passes the cut-off, so that the damage is zero only for these very trucks."""
        return bool(self.largest_range.max() <= self.gauge.detail.cutoff)

    @property
    def fits(self) -> list[dict[str, FitTest]]:
        """By class, for one truck: the paper's χ² test of both distributions, fitted by their moments."""
        samples = [each.ravel()[:MOST_TO_TEST] for each in self.damage]
        return [
            {
                family.name: chi_square(values, family.from_moments(values.mean(), values.std(ddof=1)), freedom=10)
                for family in (Lognormal, Normal)
                if len(values) >= _FEWEST_TO_TEST and values.std() > 0
            }
            for values in samples
        ]

    def _means(self, by_class: Sequence[Floats]) -> Floats:
        return np.array([np.average(each, weights=self.weights) for each in by_class])
