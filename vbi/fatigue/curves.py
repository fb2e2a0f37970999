"""S-N curves: straight branches on logarithmic axes, N = N₀·(Δσ₀/Δσ)^m, down to a cut-off.

Stress is in Pa. The constant A of N = A/Δσ^m is in MPa^m, as it is always printed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats
from vbi.checks import check_between, check_not_negative, check_positive
from vbi.errors import InputError

MPA = 1e6
GENERIC_LIFE_COV = 0.58  # of the life at a given range (JCSS Probabilistic Model Code, part 3, fatigue)
SLOPES = (1.0, 50.0)
STRONGEST = 2000 * MPA  # at two million cycles


def check_pascals(**stresses: float | None) -> None:
    """Refuse a stress that can only be in MPa. One under 1 Pa passes, as zero and its rounding errors must."""
    check_not_negative(**stresses)
    for key, stress in stresses.items():
        if stress is not None and 1 < stress < STRONGEST / MPA:
            raise InputError(
                f"{stress:.4g} Pa is too small to matter in fatigue", "Give stresses in Pa, not MPa", key=key
            )


@dataclass(frozen=True)
class Branch:
    """The line of this slope through (`stress`, `cycles`), for ranges above `floor`."""

    slope: float
    stress: float
    cycles: float
    floor: float = 0.0


@dataclass(frozen=True)
class SNCurve:
    """The cycles to failure N against the stress range Δσ. Stresses are in Pa, here and in its methods.

    Its `branches` run from the largest ranges down, and each is N = A/Δσ^m (Deng et al. 2017, Eq. 10; Carneiro et al.
    2021, Eq. 1). Ranges at or below the last one's floor, the cut-off, do no damage.

    `threshold` is the constant-amplitude fatigue limit. It is reported, and is no cut-off. The curve lies `margin`
    standard deviations of log N below the median life, whose coefficient of variation is `life_cov`.
    """

    branches: tuple[Branch, ...]
    name: str = "the case's own curve"
    source: str = ""
    threshold: float | None = None
    margin: float = 0.0
    life_cov: float = GENERIC_LIFE_COV

    def __post_init__(self) -> None:
        positive = [value for branch in self.branches for value in (branch.slope, branch.stress, branch.cycles)]
        if not positive or not all(0 < value < np.inf for value in positive):
            raise InputError("An S-N curve needs a positive slope, stress range and number of cycles on each branch")
        check_between(*SLOPES, "for m in N = A/Δσ^m", slope=[branch.slope for branch in self.branches])
        check_pascals(stress=self.branches[0].stress, cutoff=self.cutoff, threshold=self.threshold)
        check_between(0, 3, "as a ratio: 58% is 0.58", life_cov=self.life_cov)
        check_between(-10, 10, "standard deviations", margin=self.margin)
        if not all(upper.floor > lower.floor for upper, lower in pairwise(self.branches)):
            raise InputError("The branches of an S-N curve must run from the largest ranges down to zero or a cut-off")

    @property
    def cutoff(self) -> float:
        return self.branches[-1].floor

    @property
    def slope(self) -> float:
        """The slope of the first branch."""
        return self.branches[0].slope

    @property
    def constant(self) -> float | None:
        """A in MPa^m, or None for a curve of several slopes."""
        first = self.branches[0]
        if any(branch.slope != first.slope for branch in self.branches):
            return None
        return first.cycles * (first.stress / MPA) ** first.slope

    def damage(self, ranges: ArrayLike) -> Floats:
        """The share of the life that one cycle of each range uses, 1/N."""
        ranges = np.asarray(ranges, dtype=np.float64)
        if (ranges < -1).any():  # past a rounding error
            raise InputError("A stress range is negative", "Give the higher stress less the lower", key="ranges")
        result, ceiling = np.where(np.isnan(ranges), np.nan, 0.0), np.inf
        for branch in self.branches:
            on = (ranges > branch.floor) & (ranges <= ceiling)
            result[on] = (ranges[on] / branch.stress) ** branch.slope / branch.cycles
            ceiling = branch.floor
        return result

    def life(self, ranges: ArrayLike) -> Floats:
        """Cycles to failure at each range: infinite at and below the cut-off."""
        check_pascals(ranges=float(np.nanmax(ranges, initial=0.0)))
        with np.errstate(divide="ignore"):
            return 1 / self.damage(ranges)

    def strength(self, cycles: float) -> float:
        """The range that fails in this many cycles, or the cut-off if none does."""
        if cycles != np.inf:
            check_positive(cycles=cycles)
        for branch in self.branches:
            stress = branch.stress * (branch.cycles / cycles) ** (1 / branch.slope)
            if stress > branch.floor:
                return stress
        return self.cutoff

    def with_cutoff(self, cutoff: float) -> "SNCurve":
        """The same lines, ending at another cut-off."""
        upper = [branch for branch in self.branches[:-1] if branch.floor > cutoff]
        return replace(self, branches=(*upper, replace(self.branches[len(upper)], floor=cutoff)))

    def scaled(self, factor: float) -> "SNCurve":
        """The curve with every stress multiplied, as for a bent bar or a partial factor on the strength."""
        check_positive(factor=factor)
        check_between(0, 10, "as a ratio", factor=factor)
        branches = tuple(replace(b, stress=b.stress * factor, floor=b.floor * factor) for b in self.branches)
        return replace(self, branches=branches, threshold=self.threshold and self.threshold * factor)


def power_law(slope: float, constant: float = 1.0, cutoff: float = 0.0) -> SNCurve:
    """The S-N curve N = `constant`/Δσ^`slope`, with the constant in MPa^m and the `cutoff` in Pa.

    With a constant of one, its Miner sum is the damage measure Σ n·Δσ^m.
    """
    check_positive(slope=slope, constant=constant)
    curve = SNCurve((Branch(slope, MPA, constant, cutoff),))
    if (strength := MPA * (constant / 2e6) ** (1 / slope)) > STRONGEST:
        raise implausible_constant(constant, slope, strength)
    return curve


def implausible_constant(constant: float, slope: float, strength: float) -> InputError:
    return InputError(
        f"{constant:g} means a strength of {strength / MPA:.3g} MPa at two million cycles",
        f"Give the constant in MPa^{slope:g}; AASHTO's category B is 3.93e12 MPa³",
        key="constant",
    )


def joined_branches(
    stress: float, cycles: float, slopes: Sequence[float], knees: Sequence[float] = ()
) -> tuple[Branch, ...]:
    """The branches of a continuous `SNCurve` through the range `stress`, in Pa, at `cycles`.

    `slopes` run from the largest ranges down, and change at each of `knees`, given in cycles.
    """
    check_positive(stress=stress, cycles=cycles, knees=knees)
    check_pascals(stress=stress)
    check_between(*SLOPES, "for m in N = A/Δσ^m", slopes=slopes)
    if len(knees) != len(slopes) - 1:
        raise InputError(
            f"{len(slopes)} slopes meet at {len(slopes) - 1} knees, and {len(knees)} are given",
            "Give the number of cycles at each change of slope",
            key="knees",
        )
    if any(first >= second for first, second in pairwise(knees)):
        raise InputError("The knees do not rise", "List them from the fewest cycles to the most", key="knees")

    def fall(to: float) -> float:
        """How far log Δσ drops from one cycle to this many."""
        edges = np.log([min(1.0, to, *knees), *(min(knee, to) for knee in knees), to])
        return float(np.sum(np.diff(edges) / np.asarray(slopes)))

    anchors = [*knees, knees[-1] if knees else cycles]
    stresses = [stress * float(np.exp(fall(cycles) - fall(anchor))) for anchor in anchors]
    return tuple(map(Branch, slopes, stresses, anchors, [*stresses[:-1], 0.0]))
