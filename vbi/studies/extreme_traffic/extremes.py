"""One series of weights or load effects, extrapolated class by class, with Nowak's lines and a GEV beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats
from vbi.studies.common.intake import DAYS_A_YEAR, Intake
from vbi.studies.common.tails import Tail, largest_together
from vbi.traffic.extrapolation import FEWEST_BLOCKS, FEWEST_RECORDS, ReturnLevels, return_levels
from vbi.traffic.far_tail import Extrapolation

_USUAL_BLOCKS = 30


@dataclass(frozen=True)
class Blocks:
    """Block maxima, the days in a block, the blocks in each period, and the GEV's values for them."""

    maxima: Floats
    days: float
    counts: Floats
    levels: ReturnLevels
    confidence: float


@dataclass(frozen=True)
class Extreme:
    """The series is taken times `sign`, so that its extremes are maxima. Without a GEV, `blocks` is the reason.

    `if_exponential` is the largest class's value in each period, were the recorded tails exponential.
    Given lines have no records, and so no `estimate`.
    """

    periods: Sequence[float]
    classes: list[Tail]
    blocks: Blocks | str
    sign: int = 1
    if_exponential: Floats | None = None
    estimate: Extrapolation | None = None

    @property
    def values(self) -> Floats:
        return self.estimate.values if self.estimate else self.by_lines

    @property
    def by_class(self) -> Floats:
        return self.estimate.by_class if self.estimate else np.array([t.largest(self.periods) for t in self.classes])

    @property
    def by_lines(self) -> Floats:
        return largest_together(self.classes, self.periods)

    @property
    def recorded(self) -> float | None:
        return max((tail.records.max() for tail in self.classes if tail.records is not None), default=None)


def block_count(intake: Intake, values: int, block_days: float | None) -> int:
    """How many blocks the record fills; none if they would be too small."""
    days = DAYS_A_YEAR / intake.per_year
    if block_days:
        count = int(days / block_days + 1e-9)
        return count if count * FEWEST_RECORDS <= values else 0
    return min(max(int(days + 1e-9), _USUAL_BLOCKS), values // FEWEST_RECORDS)


def fit_blocks(
    values: Floats, in_periods: Floats, intake: Intake, block_days: float | None, confidence: float, seed: int
) -> Blocks | str:
    """The GEV for periods that hold `in_periods` values each, or why there is none.

    Blocks hold equal numbers of trucks, so that weekends and gaps in the record leave no block half empty.
    """
    count = block_count(intake, values.size, block_days)
    if count < FEWEST_BLOCKS:
        return f"there are too few trucks for {FEWEST_BLOCKS} blocks of {FEWEST_RECORDS}"
    maxima = np.maximum.reduceat(values, np.arange(count) * values.size // count)
    if np.isclose(np.median(maxima), [maxima.min(), maxima.max()], rtol=1e-9, atol=0).any():
        return "most blocks have the same maximum"
    counts = in_periods * count / values.size
    if counts.min() < 1:
        return "a return period is shorter than a block"
    levels = return_levels(maxima, counts, confidence, seed)
    return Blocks(maxima, DAYS_A_YEAR / intake.per_year / count, counts, levels, confidence)
