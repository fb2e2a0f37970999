"""What every source of damage gives to the decision, and what the two simulations have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from vbi.arrays import Floats
from vbi.descriptions.fatigue import measure_unit
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.results.charts import Axis, Chart, Line, Rule
from vbi.results.result import Array, Column, Fact, Section, Table
from vbi.road.spectrum import CLASS_LEVELS, DENG_CLASSES
from vbi.road.surface import Road
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.estimates import Estimate, ratio
from vbi.studies.maintenance.question import Question
from vbi.studies.maintenance.watches import COUNTED, DAMAGE, EXCEEDING, Watch

CLASS_AXIS = Axis("Road class", ticks=DENG_CLASSES)


@dataclass(frozen=True)
class Part:
    """A source's share of the result. `details` holds more of each watch's summary."""

    summary: dict[str, Any] = field(default_factory=dict)
    details: Sequence[dict[str, Any]] = ()
    sections: Sequence[Section] = ()
    assumptions: Sequence[Fact] = ()
    method: Sequence[str] = ()
    warnings: Sequence[str] = ()
    arrays: dict[str, Array] = field(default_factory=dict)


class Evidence(Protocol):
    """The damage of a passage at each watch. `today` is that with the bumps that a renewal removes, if any."""

    estimates: Sequence[Estimate]
    today: Sequence[Estimate]

    def part(self, governing: int) -> Part: ...


class Source(Protocol):
    watches: tuple[Watch, ...]
    trucks_per_year: float
    """The passages that the damage is for."""
    lane_share: float
    """The busiest lane's share of those."""
    esals_per_year: float

    def facts(self) -> list[Fact]: ...

    def gather(self, question: Question, context: Context) -> Evidence: ...


def given_esals(case: Case) -> float:
    if case.pavement.esals_per_year is None:
        remedy = "Give the lane's standard axles in a year; Deng, Wang and Cai take 12.42e6"
        raise InputError("this key is missing", remedy, key="pavement.esals_per_year")
    return case.pavement.esals_per_year


def class_roads(case: Case) -> tuple[list[Road], list[Road]]:
    """The five classes after a renewal; and before it, if today's pavement has bumps that a renewal removes."""
    with under_key("road"):
        road = case.road.build_for_renewal()
    today = [road.at_level(CLASS_LEVELS[name], name) for name in DENG_CLASSES]
    return [each.renewed() for each in today], today if any(bump.removed_by_renewal for bump in road.bumps) else []


def damage_unit(watch: Watch) -> str:
    return measure_unit(watch.detail.slope) if watch.detail.one_slope else ""


def damage_axis(watch: Watch) -> Axis:
    return Axis(
        "Damage per passage" if watch.detail.one_slope else "Miner damage per passage", damage_unit(watch), True
    )


def on_log_axis(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


@dataclass(frozen=True)
class Cycling:
    """What one watch's cycles were like, by class. Means are over the crossings."""

    mean_range: Floats
    largest_range: Floats
    equivalent_cycles: Floats
    share_above_threshold: Floats | None
    static_damage: float
    static_range: float

    @staticmethod
    def of(
        watch: Watch,
        sums: Sequence[Floats],
        ranges: Sequence[Floats],
        weights: Floats | None,
        static: tuple[float, float],
    ) -> "Cycling":
        """By class: the (crossings, columns) of the sums, and each crossing's largest range."""
        totals = np.array([np.average(each, axis=0, weights=weights) for each in sums])
        curve = watch.detail.counting_curve
        equivalent = [ratio(each[:, DAMAGE], curve.damage(largest)) for each, largest in zip(sums, ranges, strict=True)]
        return Cycling(
            np.array([np.average(each, weights=weights) for each in ranges]),
            np.array([each.max() for each in ranges]),
            np.array([np.average(each, weights=weights) for each in equivalent]),
            ratio(totals[:, EXCEEDING], totals[:, COUNTED]) if watch.detail.threshold else None,
            *static,
        )


def damage_tables(watch: Watch, estimate: Estimate, cycling: Cycling, lifted: Floats) -> list[Table]:
    damage, blank = estimate.damage, [None] * len(DENG_CLASSES)
    over_static = damage.mean / cycling.static_damage if cycling.static_damage else blank
    precision = blank if estimate.precision is None else estimate.precision
    above = blank if cycling.share_above_threshold is None else cycling.share_above_threshold
    columns = [Column("Class"), Column("Mean", damage_unit(watch), 3), Column("± at 95%", "%", 2)]
    columns += [Column(label, digits=3) for label in ("CoV", "CoV of the profile", "Over the static damage")]
    rows = list(zip(DENG_CLASSES, damage.mean, precision, damage.cov, damage.profile_cov, over_static, strict=True))
    ranges = [Column("Class"), Column("Mean of the largest range", "MPa", 3), Column("Largest range of all", "MPa", 3)]
    ranges += [Column("Equivalent cycles", digits=3), Column("Cycles above the threshold", "%", 2)]
    ranges.append(Column("Crossings with lift-off", "%", 2))
    values = cycling.mean_range, cycling.largest_range, cycling.equivalent_cycles, above, lifted
    caption = "Equivalent cycles are those of a crossing's largest range that do all of its damage (Deng's Eq. 12)."
    return [
        Table(f"Damage per passage at {watch.name}", columns, rows),
        Table(f"Stress cycles at {watch.name}", ranges, list(zip(DENG_CLASSES, *values, strict=True)), caption),
    ]


def class_chart(watch: Watch, estimate: Estimate, static: float = 0.0) -> Chart:
    mean, half = estimate.damage.mean, 0.0 if estimate.precision is None else np.minimum(estimate.precision, 0.95)
    bars = (
        {"low": on_log_axis(mean * (1 - half)), "high": on_log_axis(mean * (1 + half))} if estimate.replicates else {}
    )
    line = Line(np.arange(len(mean)), on_log_axis(mean), style="marked", **bars)  # type: ignore[arg-type]
    caption = "The mean, with its 95% confidence interval." if bars else ""
    marks = [line, Rule("y", static, "static")] if static else [line]
    return Chart("Damage by road class", CLASS_AXIS, damage_axis(watch), marks, caption)  # type: ignore[arg-type]
