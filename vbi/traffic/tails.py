"""The upper tails of truck weights and load effects, class by class."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats, Ints
from vbi.checks import check_between, check_kind, check_not_negative
from vbi.errors import InputError
from vbi.growth import years_of_traffic
from vbi.traffic.extrapolation import FEWEST_RECORDS, TailLine, fit_tail, largest_of_all
from vbi.traffic.far_tail import Extrapolation, extrapolate
from vbi.traffic.generation import refuse_repeats
from vbi.traffic.intake import Intake
from vbi.traffic.records import LIGHTEST_TRUCK

MOST_VALUES = 100_000_000
MEETING = np.iinfo(np.int64).max  # the class of trucks that meet on the bridge


@dataclass(frozen=True, eq=False)
class Tail:
    """The heaviest values of one class of trucks, from which extremes are extrapolated.

    It holds the class's `line`, the number of its trucks `per_year` at first, and the yearly `growth` of that number,
    as a ratio. `records` are the values that the line was fitted to, if any.
    """

    name: str
    line: TailLine
    per_year: float
    growth: float = 0.0
    records: Floats | None = None

    def __post_init__(self) -> None:
        check_kind(TailLine, line=self.line)
        check_not_negative(per_year=self.per_year)
        check_between(-0.5, 0.5, "as a ratio: 3% is 0.03", growth=self.growth)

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


def check_lines(tails: Sequence[Tail], periods: Sequence[float]) -> None:
    """Refuse given lines of gross weight that lead to no real truck."""
    refuse_repeats([tail.name for tail in tails], "classes", "name")
    for index, tail in enumerate(tails):
        for weight in tail.largest(periods):
            if not LIGHTEST_TRUCK < weight < 1e7:
                remedy = "Check its units and its signs: the line is Z = slope·x − offset"
                raise InputError(
                    f"this line leads to a truck of {weight / 1e3:.4g} kN", remedy, key=f"classes[{index}].line"
                )


def check_records(intake: Intake, series: int, periods: Sequence[float]) -> None:
    """Refuse traffic that cannot be extrapolated, or whose `series` of values would not fit in memory."""
    if intake.census.trucks < FEWEST_RECORDS:
        problem = f"{intake.census.trucks} trucks are too few to show a tail"
        raise InputError(problem, f"Give {FEWEST_RECORDS} at the very least, and thousands if you can", key="traffic")
    if intake.census.trucks * series > MOST_VALUES:
        problem = f"the trucks' weights and effects pass the limit of {MOST_VALUES:,} values"
        raise InputError(problem, "Take fewer outputs or records", key="traffic")
    Tail("The traffic", TailLine(0, 0), intake.census.trucks * intake.per_year, intake.traffic.growth).count(periods)


def tails_by_class(values: Floats, categories: Ints, intake: Intake, share: float) -> list[Tail]:
    """Classes with too few records for a line of their own are pooled, with the smallest other class if need be."""
    codes, counts = np.unique(categories, return_counts=True)
    own = [code for count, code in sorted(zip(counts.tolist(), codes.tolist(), strict=True)) if count >= FEWEST_RECORDS]
    names = {code: "trucks that meet" if code == MEETING else intake.class_name(code) for code in own}
    pool = "rarer classes" if own else "all classes"
    if own and 0 < (~np.isin(categories, own)).sum() < FEWEST_RECORDS:
        pool = f"{names[own.pop(0)]} and rarer"
    # A mix numbers its classes downward from -1, so this keeps its order.
    groups = {names[code]: categories == code for code in sorted(own, key=abs)} | {pool: ~np.isin(categories, own)}
    return [
        Tail(name, fit_tail(values[rows], share), rows.sum() * intake.per_year, intake.traffic.growth, values[rows])
        for name, rows in groups.items()
        if rows.any()
    ]
