"""The upper tails of truck weights and load effects, class by class, for the studies that extrapolate them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats, Ints
from vbi.batches import BatchMap
from vbi.descriptions.reliability import paper_dots
from vbi.errors import InputError
from vbi.growth import years_of_traffic
from vbi.io.schema.mix import refuse_repeats
from vbi.io.schema.tails import ClassLine
from vbi.reliability.goodness import normal_scores
from vbi.results.charts import Axis, Chart, Line, Mark
from vbi.studies.common.intake import DAYS_A_YEAR, Intake
from vbi.studies.common.traffic import Site, load_effects
from vbi.traffic.extrapolation import FEWEST_RECORDS, TailLine, fit_tail, largest_of_all, score_for
from vbi.traffic.far_tail import Extrapolation, extrapolate
from vbi.traffic.records import LIGHTEST_TRUCK, is_truck

MOST_VALUES = 100_000_000
_MOST_LINES = 8
_MEETING = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Tail:
    """A line, how many values it has in the first year, and the records that it was fitted to, if any."""

    name: str
    line: TailLine
    per_year: float
    growth: float = 0.0
    records: Floats | None = None

    def count(self, years: ArrayLike) -> Floats:
        """The number of values in a period, which grows by `growth` from each year to the next."""
        count = self.per_year * years_of_traffic(np.asarray(years, dtype=float), self.growth)
        if not np.all((count >= 2) & (count < 1e15)):
            remedy = "Check the periods, which are in years, the daily count and its growth"
            raise InputError(
                f"{self.name} has from {count.min():.2g} to {count.max():.2g} trucks in a period", remedy, key="periods"
            )
        return count

    def largest(self, years: ArrayLike) -> Floats:
        return self.line.largest_of(self.count(years))


def largest_together(tails: Sequence[Tail], periods: Sequence[float]) -> Floats:
    """For each period, the value that one truck of any class exceeds, by the lines."""
    counts = np.array([tail.count(periods) for tail in tails])
    return np.array([largest_of_all([tail.line for tail in tails], column) for column in counts.T])


def extrapolate_records(
    tails: Sequence[Tail], periods: Sequence[float], seed: int, confidence: float = 0.95
) -> Extrapolation:
    """The same from the classes' records, whatever the shape of their tails. The lines read low on a heavy one."""
    records = [tail.records for tail in tails if tail.records is not None]
    return extrapolate(records, [tail.count(periods) for tail in tails], confidence, seed)


def given_tails(classes: Sequence[ClassLine], periods: Sequence[float]) -> list[Tail]:
    refuse_repeats([each.name for each in classes], "classes", "name")
    tails = [Tail(each.name, each.line.build(), DAYS_A_YEAR * each.adtt) for each in classes]
    for index, tail in enumerate(tails):
        for weight in tail.largest(periods):
            if not LIGHTEST_TRUCK < weight < 1e7:
                remedy = "Check its units and its signs: the line is Z = slope·x − offset"
                raise InputError(
                    f"this line leads to a truck of {weight / 1e3:.4g} kN", remedy, key=f"classes[{index}].line"
                )
    return tails


def check_records(intake: Intake, series: int, periods: Sequence[float]) -> None:
    """Refuse traffic that cannot be extrapolated, or whose `series` of values would not fit in memory."""
    if intake.table.dynamic:
        raise InputError(
            "this study takes static effects", 'Remove it, or use the study "traffic"', key="traffic.dynamic"
        )
    if intake.census.trucks < FEWEST_RECORDS:
        problem = f"{intake.census.trucks} trucks are too few to show a tail"
        raise InputError(problem, f"Give {FEWEST_RECORDS} at the very least, and thousands if you can", key="traffic")
    if intake.census.trucks * series > MOST_VALUES:
        problem = f"the trucks' weights and effects pass the limit of {MOST_VALUES:,} values"
        raise InputError(problem, "Take fewer outputs or records", key="traffic")
    Tail("The traffic", TailLine(0, 0), intake.census.trucks * intake.per_year, intake.table.growth).count(periods)


def tails_by_class(values: Floats, categories: Ints, intake: Intake, share: float) -> list[Tail]:
    """Classes with too few records for a line of their own are pooled, with the smallest other class if need be."""
    codes, counts = np.unique(categories, return_counts=True)
    own = [code for count, code in sorted(zip(counts.tolist(), codes.tolist(), strict=True)) if count >= FEWEST_RECORDS]
    names = {code: "trucks that meet" if code == _MEETING else intake.class_name(code) for code in own}
    pool = "rarer classes" if own else "all classes"
    if own and 0 < (~np.isin(categories, own)).sum() < FEWEST_RECORDS:
        pool = f"{names[own.pop(0)]} and rarer"
    # A mix numbers its classes downward from -1, so this keeps its order.
    groups = {names[code]: categories == code for code in sorted(own, key=abs)} | {pool: ~np.isin(categories, own)}
    return [
        Tail(name, fit_tail(values[rows], share), rows.sum() * intake.per_year, intake.table.growth, values[rows])
        for name, rows in groups.items()
        if rows.any()
    ]


def event_peaks(site: Site, run: BatchMap) -> tuple[Floats, Floats, Ints]:
    """For each event that holds a truck: each output's largest and smallest value, and the truck's class.

    Trucks that meet on the bridge are a class of their own: they are rare, and would be lost in the others' tails.
    """
    highs, lows, categories = [], [], []
    for effects in load_effects(site, run):
        trucks, first = effects.events.trucks, effects.events.first[:-1]
        heavy = is_truck(trucks)
        count, category = np.add.reduceat(heavy * 1, first), np.add.reduceat(heavy * trucks.category, first)
        highs.append(effects.high[:, count > 0])
        lows.append(effects.low[:, count > 0])
        categories.append(np.where(count > 1, _MEETING, category)[count > 0])
    return np.hstack(highs), np.hstack(lows), np.concatenate(categories)


def period_name(years: float) -> str:
    return f"{years:g} year{'s' * (years != 1)}" if years else "today"


def paper_chart(title: str, label: str, unit: str, tails: Sequence[Tail], periods: Sequence[float]) -> Chart:
    """Records and lines on normal probability paper, with a dot where each line is read."""
    marks: list[Mark] = []
    shown = sorted(tails, key=lambda tail: -tail.largest(periods[-1]))[:_MOST_LINES]
    for color, tail in enumerate(each for each in tails if each in shown):
        if tail.records is not None:
            dots = paper_dots(tail.records.size)
            marks.append(
                Line(np.sort(tail.records)[dots], normal_scores(tail.records.size)[dots], style="cloud", color=color)
            )
        scores = score_for(tail.count(periods))
        reach = np.array([0.0 if tail.records is None else 1.0, scores[-1]])
        marks.append(Line(tail.line.mean + tail.line.std * reach, reach, tail.name, "thin", color))
        marks.append(Line(tail.largest(periods), scores, style="points", color=color))
    caption = f"The dots that end each line are its values at {', '.join(f'{years:g}' for years in periods)} years."
    if tails[0].records is not None:
        caption += " The clouds are the records: trust a line only if its records run straight into it."
    if len(tails) > _MOST_LINES:
        caption += f" The {_MOST_LINES} classes that reach farthest are shown."
    return Chart(title, Axis(label, unit), Axis("Standard normal score Z", limits=(0, None)), marks, caption)
