"""A measured record as chunks of stress, one array for each channel."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vbi.analysis.measured_fatigue import HIGHEST_STRESS
from vbi.arrays import Floats
from vbi.checks import suggestion
from vbi.errors import InputError
from vbi.fatigue.coverage import Coverage
from vbi.io.schema.signal import SignalTable
from vbi.io.tables import Chunk, TableColumn, TableFile, open_table
from vbi.numerals import with_mark
from vbi.units import conversion

_TIME_NAMES = ("time", "t", "timestamp", "date time", "date/time", "elapsed time", "seconds", "zeit", "tempo")
_COUNTER_ROWS = 10_000
# A bridge is sampled at 2 Hz to 2 kHz. Shorter steps than this are therefore seconds, and others may be milliseconds.
_DOUBTFUL_STEP = 0.499
_SECONDS_SINCE_1970 = (1e9, 2.5e9)


@dataclass(frozen=True)
class Channel:
    """The column is read in `unit`, and `scale` turns that into the detail's stress."""

    column: TableColumn
    unit: str
    scale: float


@dataclass(frozen=True)
class Samples:
    """Stresses (channels, rows) with NaN in the gaps, and their times if the record has any."""

    stress: Floats
    time: Floats | None


class SignalFile:
    def __init__(self, options: SignalTable) -> None:
        self.options = options
        self.table = open_table(options.file, options.table_format(options.file))
        self.time = self._time_column()
        self.date = self.table.find("date") if self.time and self.time.name != "date" else None
        others = [column for column in self.table.columns if column not in (self.time, self.date)]
        if options.channels:
            chosen = [_named(self.table, name, "signal.channels") for name in options.channels]
        else:
            # With nothing that fits, the first column is refused below for its unit.
            chosen = self._without_counters([each for each in others if _kind(each.unit or options.unit)]) or others
        if not chosen:
            raise InputError("the table has no column of stress or strain", "Add one", file=options.file)
        for column in chosen:
            self.table.find(column.name)  # refuses two columns of one name
        self.channels = [self._channel(column) for column in dict.fromkeys(chosen)]
        self.left_out = [] if options.channels else [column.label for column in others if column not in chosen]
        self.holds_strain = any(channel.unit != "Pa" for channel in self.channels)
        self.bare_times, self._doubtful_step = self._bare_times()
        in_numbers = self.time is None or self.bare_times or _converts(self.time.unit, "s")
        if in_numbers and not self.date:
            options.set_aside("date_order", because="the record holds no dates")

    @property
    def timed(self) -> bool:
        """Whether the samples' times are known in seconds."""
        return self._doubtful_step is None if self.time else bool(self.options.sampling_rate)

    def require_time_unit(self) -> None:
        if self.time and self._doubtful_step:
            raise InputError(
                f"the times in {self.time.label!r} have no unit, and steps of {self._doubtful_step:.4g} may be "
                "seconds, milliseconds or a count of samples",
                f'Write the unit in the header, as "time [ms]", or set `units = {{ "{self.time.name}" = "s" }}`',
                file=self.options.file,
            )

    def chunks(self, rows: int = 100_000) -> Iterator[Samples]:
        latest = -np.inf
        for chunk in self.table.chunks(rows):
            time = None if self.time is None else chunk.times(self.time) + (chunk.times(self.date) if self.date else 0)
            if time is not None:
                in_order = np.diff(time, prepend=latest) >= 0
                self._refuse(chunk, ~in_order, "the time is empty or runs backward", "Sort the rows by time")
                latest = time[-1]
            yield Samples(np.array([self._stress(chunk, channel) for channel in self.channels]), time)

    def _time_column(self) -> TableColumn | None:
        if self.options.time:
            return _named(self.table, self.options.time, "signal.time")
        if self.table.has_header:
            timed = [column for column in self.table.columns if _converts(column.unit, "s")]
            return self.table.find(*_TIME_NAMES, "date") or (timed[0] if len(timed) == 1 else None)
        return self.table.columns[0] if len(self.table.columns) > 1 and not self.options.sampling_rate else None

    def _bare_times(self) -> tuple[bool, float | None]:
        """Whether the times are numbers without a unit, and their step if that leaves the unit in doubt."""
        if not self.time or self.time.unit or self.time.name == "seconds":
            return False, None
        if all(with_mark(self.table.typical_cell(self.time), mark) is None for mark in ".,"):
            return False, None
        top = next(self.table.chunks(_COUNTER_ROWS))
        times, steps = top.times(self.time), Coverage()
        if not np.array_equal(times, top.numbers(self.time)):  # dates written as digits alone
            return False, None
        steps.add(times)
        stamps = _SECONDS_SINCE_1970[0] < times[0] < _SECONDS_SINCE_1970[1] and steps.interval <= 1
        return True, steps.interval if steps.interval > _DOUBTFUL_STEP and not stamps else None

    def _without_counters(self, columns: list[TableColumn]) -> list[TableColumn]:
        """A column with no unit of its own that only rises counts records or time, and would be one huge cycle."""
        if all(column.unit for column in columns):
            return columns
        top = next(self.table.chunks(_COUNTER_ROWS, lenient=True))
        gauges = [column for column in columns if column.unit or not np.all(np.diff(top.numbers(column)) > 0)]
        return gauges or columns

    def _channel(self, column: TableColumn) -> Channel:
        if (kind := _kind(column.unit or self.options.unit)) is None:
            problem = f"the column {column.label!r} of {self.options.file.name} has no unit of stress or strain"
            remedy = 'Write it in the header, as "stress [MPa]", or set unit = "MPa" or "microstrain" here'
            raise InputError(problem, remedy, key="signal.unit")
        if kind == "stress":
            return Channel(column, "Pa", self.options.factor)
        if (modulus := self.options.E) is None:
            problem = f"the column {column.label!r} holds strain"
            raise InputError(problem, 'Give the modulus that turns it into stress, as E = "200 GPa"', key="signal.E")
        return Channel(column, "", self.options.factor * modulus)

    def _stress(self, chunk: Chunk, channel: Channel) -> Floats:
        stress = chunk.numbers(channel.column, channel.unit, channel.column.unit or self.options.unit) * channel.scale
        label = repr(channel.column.label)
        if self.options.gaps == "refuse":
            self._refuse(chunk, np.isnan(stress), f"{label} is empty", 'Fill the cell, or set gaps = "join"')
        remedy = "Check the unit, and empty the cells that hold a logger's error code"
        self._refuse(chunk, np.abs(stress) > HIGHEST_STRESS, f"{label} means more than 5 GPa", remedy)
        return stress

    def _refuse(self, chunk: Chunk, faulty: np.ndarray, problem: str, remedy: str) -> None:
        if faulty.any():
            raise InputError(problem, remedy, file=self.options.file, line=int(chunk.lines[faulty.argmax()]))


def _named(table: TableFile, name: str, key: str) -> TableColumn:
    if column := table.find(name):
        return column
    remedy = suggestion(name, [column.name for column in table.columns])
    raise InputError(f"{table.path.name} has no column {name!r}", remedy, key=key)


def _kind(unit: str | None) -> str | None:
    """A bare % is left alone: beside strain gauges it is more often humidity."""
    return "stress" if _converts(unit, "Pa") else "strain" if unit != "%" and _converts(unit, "") else None


def _converts(unit: str | None, target: str) -> bool:
    try:
        return bool(conversion(unit or "?", target))
    except InputError:
        return False
