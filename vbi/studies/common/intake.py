"""From the `[traffic]` table to vehicles in order of time, with an account of every record."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from vbi.arrays import Ints
from vbi.batches import preparing
from vbi.errors import InputError
from vbi.io.schema.traffic import MOST_RECORDS, LimitsTable, TrafficTable
from vbi.io.wim.batch import RecordBatch
from vbi.io.wim.source import ROWS, RecordFile
from vbi.traffic.census import Census
from vbi.traffic.classes import LIGHT_CLASS, pattern_name
from vbi.traffic.events import Arrangement
from vbi.traffic.filters import FILTERS, KEPT, filter_names, screen
from vbi.traffic.generation import generate
from vbi.traffic.period import Period
from vbi.traffic.records import Trucks, is_truck
from vbi.traffic.spool import Spool, TimeSorter

MOST_SKIPPED = 200_000
DEFAULT_DAYS = 7.0
DAYS_A_YEAR = 365
_LEAST_OF_GROSS = 0.8
_RACING = 180 / 3.6


class Skipped(NamedTuple):
    file: str
    line: int
    reason: str


@dataclass
class Intake:
    """Every record that was read is kept, removed by a filter, or skipped as unreadable."""

    table: TrafficTable
    filters: tuple[str, ...]
    census: Census
    sorter: TimeSorter = field(default_factory=TimeSorter)
    period: Period = field(default_factory=Period)
    read: int = 0
    trucks_read: int = 0
    filtered: Counter[str] = field(default_factory=Counter)
    untested: Counter[str] = field(default_factory=Counter)  # by the column that the records lacked
    skipped: list[Skipped] = field(default_factory=list)
    removed: Spool[tuple[Trucks, Ints]] = field(default_factory=Spool)  # if they are to be written out
    formats: dict[str, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    widest: int = 1
    missing_hours: int = 0
    untimed: int = 0  # kept without a time or a speed
    timeless: int = 0  # of those, without a time
    speedless: int = 0
    speed_sum: float = 0.0
    length_is_wheelbase: int = 0
    filtered_weight: float = 0.0  # of the removed vehicles that are not light
    heaviest_filtered: float = 0.0
    racing: int = 0  # read, with a speed that suggests a wrong unit
    underweight: int = 0  # kept, with axles that add up to far less than the gross weight

    @property
    def kept(self) -> int:
        return self.census.vehicles

    @property
    def coarse_times(self) -> bool:
        """Whether the times are too coarse to tell which vehicles met."""
        return self.period.resolution >= 60

    @property
    def assumed_speed(self) -> float | None:
        """For the few records that lack a speed, so that they do not keep all the others from meeting."""
        if self.table.arrangement or not self.speedless or self.arrangement() == "alone":
            return None
        return round(self.speed_sum / (self.kept - self.speedless), 2)

    @property
    def days(self) -> float | None:
        """The time that the records cover, if it is known."""
        if self.table.mix:
            return (self.trucks_read or self.read) / daily_count(self.table)
        if self.table.duration:
            return self.table.duration
        days = self.period.days
        # Hours in which every lane is marked as missing are among the outages already.
        marked = self.missing_hours / 24 / max(len(self.census.lanes), 1) - self.period.days_off
        return days - marked if days and 0 < marked < days else days

    @property
    def counted_adtt(self) -> float | None:
        """Trucks a day in the records themselves."""
        return self.census.trucks / days if (days := self.days) else None

    @property
    def adtt(self) -> float | None:
        """Trucks a day in the first year: the case's, or else the records'."""
        return self.counted_adtt if self.table.mix else self.table.adtt or self.counted_adtt

    @property
    def per_year(self) -> float:
        """The factor from a sum over the records to the first year's. It is refused if `adtt` is None."""
        if self.table.adtt and not self.table.mix:
            return DAYS_A_YEAR * self.table.adtt / self.census.trucks
        if not (days := self.days):
            remedy = "Give the trucks a day, or the `duration` that the records cover"
            raise InputError("the records' times give no daily count", remedy, key="traffic.adtt")
        return DAYS_A_YEAR / days

    def class_name(self, category: int) -> str:
        return self.table.mix.classes[-1 - category].name if self.table.mix else pattern_name(category)

    def file_name(self, index: int) -> str:
        return self.table.file[index].name if self.table.file else "generated"

    def origin(self, trucks: Trucks, row: int) -> str:
        """Where a vehicle came from, in words."""
        if not self.table.file:
            return f"truck {trucks.number[row] + 1}"
        return f"{self.file_name(trucks.file[row])}, line {trucks.line[row]}"

    def add(self, trucks: Trucks) -> None:
        heavy = is_truck(trucks)
        self.read += len(trucks)
        self.trucks_read += int(heavy.sum())
        if not self.table.mix:
            trucks = replace(trucks, category=np.where(heavy, trucks.category, LIGHT_CLASS))
        self.period.add(trucks.time)
        self.racing += int((trucks.speed > _RACING).sum())
        self.widest = max(self.widest, trucks.loads.shape[1])
        if self.filters:
            trucks = self._filtered(trucks)
        if self.table.speed:
            trucks = replace(trucks, speed=np.full(len(trucks), self.table.speed))
        trucks = self._complete(trucks)
        self.untimed += int(np.isnan(trucks.time + trucks.speed).sum())
        self.timeless += int(np.isnan(trucks.time).sum())
        self.speedless += int(np.isnan(trucks.speed).sum())
        self.speed_sum += float(np.nansum(trucks.speed))
        self.underweight += int((trucks.weight < _LEAST_OF_GROSS * trucks.gross).sum())
        self.census.add(trucks)
        self.sorter.add(trucks)

    def skip(self, file: int, faults: dict[int, str], remedy: str = "Correct the record") -> None:
        """Account for records that cannot be used, or refuse the first of them."""
        assert self.table.file
        stop = self.table.unreadable == "stop"
        for line, reason in faults.items():
            if stop:
                remedy += ', or set traffic.unreadable = "skip" to list such records and leave them out'
                raise InputError(reason, remedy, file=self.table.file[file], line=line)
            if len(self.skipped) == MOST_SKIPPED:
                problem = f"{reason}. That is past the limit of {MOST_SKIPPED} unreadable records"
                raise InputError(problem, "Check the format and the columns", file=self.table.file[file], line=line)
            self.skipped.append(Skipped(self.file_name(file), line, reason))

    def _filtered(self, trucks: Trucks) -> Trucks:
        verdict = screen(trucks, self.filters, self.table.limits.build())
        kept = verdict == KEPT
        counts = np.bincount(verdict[~kept], minlength=len(self.filters))
        self.filtered.update(dict(zip(self.filters, counts.tolist(), strict=True)))
        for column in {FILTERS[name].needs for name in self.filters}:
            if column:
                self.untested[column] += int(np.isnan(getattr(trucks, column)[kept]).sum())
        doubtful = trucks.weight[~kept & (trucks.weight > self.table.limits.min_gross)]
        self.filtered_weight += float(doubtful.sum())
        self.heaviest_filtered = float(doubtful.max(initial=self.heaviest_filtered))
        self.length_is_wheelbase += int((np.abs(trucks.length - trucks.wheelbase) < 0.05).sum())
        if self.table.write_removed:
            self.removed.append((trucks.take(~kept), verdict[~kept]))
        return trucks.take(kept)

    def _complete(self, trucks: Trucks) -> Trucks:
        """The vehicles that have the time and the speed that this case needs."""
        table = self.table
        together = table.arrangement not in (None, "alone")
        for column, needed, remedy in (
            ("time", together, 'Choose traffic.arrangement = "alone"'),
            ("speed", together or table.impact == "carneiro", "Give traffic.speed"),
        ):
            if needed and (lacking := np.isnan(getattr(trucks, column))).any():
                reason = f"the record has no {column}, and this case needs one"
                self.skip(trucks.file[0], dict.fromkeys(trucks.line[lacking].tolist(), reason), remedy)
                trucks = trucks.take(~lacking)
        return trucks

    def arrangement(self) -> Arrangement:
        """The case's, or else the truest that the records allow."""
        chosen = self.table.arrangement
        if self.coarse_times and chosen not in (None, "alone"):
            problem = "the records' times are whole minutes or hours, which cannot tell which vehicles met"
            raise InputError(problem, 'Choose "alone"', key="arrangement")
        return chosen or ("alone" if self.coarse_times or self.untimed > self.kept / 2 else "stream")


def take_in(table: TrafficTable, seed: int, rows: int = ROWS) -> Intake:
    """Read or generate every vehicle, and filter and count them."""
    intake = Intake(table, filter_names(table.filters), Census(table.legal.build()))
    source = _generated(table, seed) if table.mix else _recorded(intake, rows)
    for trucks in preparing.get()(source, label="Generating trucks" if table.mix else "Reading records"):
        intake.add(trucks)
    _set_aside_idle_keys(intake)
    if not intake.kept:
        problem = f"none of the {intake.read} records is left" if intake.read else "there are no records"
        reason, count = Counter({**intake.filtered, "unreadable": len(intake.skipped)}).most_common(1)[0]
        first = f" ({intake.skipped[0].reason})" if reason == "unreadable" and count else ""
        remedy = f"{count} were removed as {reason}{first}. Check the units" if intake.read else "Check the file"
        raise InputError(problem, remedy, key="file" if table.file else "filters")
    if table.adtt and not table.mix and not intake.census.trucks:
        raise InputError("no record weighs over 3.5 t, so there are no trucks", "Check the units", key="adtt")
    return intake


def _set_aside_idle_keys(intake: Intake) -> None:
    table = intake.table
    if table.mix:
        table.set_aside("duration", because="generated traffic takes `traffic.days`")
    else:
        table.set_aside("days", "trucks", because="every record is read, and no traffic is generated")
        if not intake.formats.keys() & {"table", "SiWIM"}:
            options = "columns", "separator", "decimal", "date_order", "sheet", "units"
            table.set_aside(*options, because="the records' format fixes their columns and units")
    idle = set(LimitsTable.model_fields).difference(*(FILTERS[name].limits for name in intake.filters))
    table.limits.set_aside(*idle, because="none of the chosen filters has such a limit")
    if not intake.filters:
        table.set_aside("write_removed", because="no filter is chosen")


def daily_count(table: TrafficTable) -> float:
    """The trucks a day at which a mix is generated. Its cars come on top of them."""
    count = table.adtt or (table.mix and table.mix.adtt)
    if not count:
        raise InputError("this key is missing, and the mix has none", "Give the number of trucks a day", key="adtt")
    return count


def _generated(table: TrafficTable, seed: int) -> Iterator[Trucks]:
    assert table.mix
    mix = table.mix.build()
    per_day = daily_count(table) * mix.vehicles_per_truck
    wanted = table.trucks * mix.vehicles_per_truck if table.trucks else (table.days or DEFAULT_DAYS) * per_day
    count = max(round(wanted), 1)
    if count > MOST_RECORDS:
        problem = f"{count:.3g} vehicles are past the limit of {MOST_RECORDS}"
        raise InputError(problem, "Generate fewer: the results are scaled", key="trucks" if table.trucks else "days")
    return generate(mix, count, per_day, seed)


def _recorded(intake: Intake, rows: int) -> Iterator[Trucks]:
    table, numbered = intake.table, 0
    for index, path in enumerate(table.file or ()):
        before = intake.read
        for batch in RecordFile(path, table.format, table.table_format(path), table.columns.build()).batches(rows):
            _note(intake, index, batch)
            count = len(batch.trucks)
            if intake.read + count > MOST_RECORDS:
                raise InputError(f"the records are past the limit of {MOST_RECORDS}", "Split the period", file=path)
            yield replace(batch.trucks, number=numbered + np.arange(count), file=np.full(count, index))
            numbered += count
        if intake.read == before:
            intake.notes[f"{path.name} holds no records."] = None


def _note(intake: Intake, file: int, batch: RecordBatch) -> None:
    intake.skip(file, batch.unreadable)
    intake.read += len(batch.unreadable)
    intake.missing_hours += batch.missing_hours
    intake.formats[batch.format] = None
    intake.notes.update(dict.fromkeys(batch.notes))
