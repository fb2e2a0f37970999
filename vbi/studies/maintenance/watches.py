"""The details that a case watches, and what is summed over their cycles in each crossing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.codes.sn_curves import MINER_LIMITS
from vbi.errors import InputError, under_key
from vbi.fatigue.detail import Detail
from vbi.io.schema.fatigue import Fatigue
from vbi.reliability.extremes import Weibull
from vbi.studies.common.concrete import bend_warnings, components
from vbi.studies.maintenance.case import Case, WatchedOutput
from vbi.studies.maintenance.tables import LARGEST_EXPONENT

DAMAGE, RAISED, COUNTED, EXCEEDING = range(4)
"""The sums: the damage, that with every range raised by a fifth, and the cycles above the cut-off and threshold."""
SUMS = 4
_RAISE, _TELLING = 1.2, 1.01
_DYNAMIC_ROOM = 1.3


@dataclass(frozen=True)
class Watch:
    """A steel detail on a stress, or bars, tendons or stirrups under a moment or shear. `slot` tells those apart."""

    name: str
    detail: Detail
    output: int = 0
    slot: int = 0
    to_stress: Callable[[Floats, Floats], Floats] | None = None
    warnings: tuple[str, ...] = ()

    def ranges(self, low: Floats, high: Floats) -> Floats:
        return self.to_stress(low, high) if self.to_stress else high - low

    def largest(self, lowest: Floats, highest: Floats) -> Floats:
        """Each crossing's largest range, from the extremes of all outputs, which run along the last axis."""
        low, high = lowest[..., self.output], highest[..., self.output]
        return self.ranges(low.ravel(), high.ravel()).reshape(low.shape)

    def sums(self, every: Floats) -> Floats:
        """This watch's part of the solver's sums, whose last two axes are the outputs and the reducer's columns."""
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
class Reducer:
    """What the solver sums over the cycles of each crossing."""

    watches: tuple[Watch, ...]

    def __call__(self, output: int, low: Floats, high: Floats) -> Floats:
        columns = np.zeros((len(low), 1 + max(watch.slot for watch in self.watches), SUMS))
        for watch in self.watches:
            if watch.output == output:
                ranges, detail, own = watch.ranges(low, high), watch.detail, columns[:, watch.slot]
                own[:, DAMAGE], own[:, COUNTED] = detail.counting_curve.damage(ranges), ranges > detail.cutoff
                if detail.cutoff or not detail.one_slope:
                    own[:, RAISED] = detail.counting_curve.damage(_RAISE * ranges)
                if detail.threshold:
                    own[:, EXCEEDING] = ranges > detail.threshold
        return columns.reshape(len(low), columns.shape[1] * SUMS)


def steel_detail(table: Fatigue | None, key: str) -> Detail:
    detail = table and table.build_with_scatter()
    if not (detail and detail.curve):
        remedy = 'Give a `category`, such as "B", a `curve` or a `constant`'
        raise InputError("a reliability needs the detail's S-N curve", remedy, key=key)
    return detail


def watch_outputs(case: Case, static_peaks: Sequence[float]) -> tuple[Watch, ...]:
    """`static_peaks` is each output's larger static extreme, with its sign."""
    watches: list[Watch] = []
    for index, (output, peak) in enumerate(zip(case.outputs, static_peaks, strict=True)):
        key = f"outputs[{index}]"
        if output.effect == "stress":
            detail = steel_detail(output.fatigue or case.fatigue, f"{key}.fatigue" if output.fatigue else "fatigue")
            watches.append(Watch(output.name, detail, index))
        else:
            watches += [replace(watch, output=index) for watch in _reinforcement(case, output, peak, key)]
        if len({watch.name for watch in watches}) < len(watches):
            raise InputError(f"{output.name!r} repeats another detail's name", "Give each its own", key=f"{key}.name")
    return tuple(watches)


def _reinforcement(case: Case, output: WatchedOutput, peak: float, key: str) -> list[Watch]:
    section = output.section or case.section
    assert section and output.permanent and output.effect in ("moment", "shear")
    try:
        parts = components(section, output.permanent, output.effect, _DYNAMIC_ROOM * peak)
    except InputError as error:
        if output.section or not (error.key or "").startswith("section"):
            error.key = f"{key}.{error.key}"
        raise
    watches = []
    for slot, part in enumerate(parts):
        with under_key(f"reinforcement.{part.name}"):
            table = getattr(case.reinforcement, part.name)
            detail = table.build_with_scatter(part.curve)
        if not table.model_fields_set & {"category", "curve", "constant", "miner_sum", "life_factor"}:
            # The median curve's own limit holds all the scatter. The lowest branch's is the widest, and the usual one.
            detail = replace(detail, life_factor=None, miner_sum=Weibull.from_moments(*MINER_LIMITS[part.name][-1]))
        warnings = (*part.warnings, *bend_warnings(part.name, table, f"reinforcement.{part.name}"))
        watches.append(Watch(f"{output.name} {part.name}", detail, 0, slot, part.ranges, warnings))
    return watches
