"""A measured record as chunks of stress, one array for each channel."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from vbi.analysis.measured_fatigue import HIGHEST_STRESS
from vbi.arrays import Floats
from vbi.checks import suggestion
from vbi.errors import InputError
from vbi.fatigue.coverage import Coverage
from vbi.io.schema.signal import SignalTable
from vbi.io.tables import Chunk, TableColumn, TableFile, open_table
from vbi.io.tables.headings import converts, is_any_unit, name_key
from vbi.io.tables.time_columns import TIME_NAMES, form_of
from vbi.io.tables.timeline import Timeline, time_text
from vbi.ranks import minor, reworded
from vbi.units import conversion

_COUNTER_ROWS = 10_000
_FEW_TICKS = 20  # of a coarse clock, which then leaves the length in doubt by over 5%
# A bridge is sampled at 2 Hz to 2 kHz. Shorter steps than this are therefore seconds, and others may be milliseconds.
_DOUBTFUL_STEP = 0.499
_SECONDS_SINCE_1970 = (1e9, 2.5e9)
_GAUGE = re.compile(r"stress|strain|sigma|eps(?:ilon)?|gau?ge|sg|dms|girder|ch(?:annel)?|spannung|dehnung")
_NO_GAUGE = re.compile(
    r"temp(?:eratur[ea]?)?|ptemp|batt(?:ery)?|volt(?:age|s)?|humidity|baro\w*|acc(?:el\w*)?|disp(?:lacement)?|deflection"
)
# These tell only as a name's last word: a wind brace and a pressure flange carry gauges.
_NO_GAUGE_AT_END = re.compile(
    r"rh|wind|dir(?:ection)?|pressure|speed|record|index|sample|scan|counter|flag|status|quality|trigger|event"
    r"|id|no|nr|number"
)
_QUALIFIER = re.compile(r"\d+|avg|mean|max|min|std|smp|gust|code|count|rate|marker|value")
_NAMES_A_GAUGE = re.compile(r"(?:gau?ge|sensor|ch(?:annel)?|girder|location)(?:id|no\.?|nr|number|name)?")
_UNIT_AT_END = re.compile(r"(?i).+[ _]([kg]?pa|psi|[uµμ][eε]|(?:micro|[uµμ])strain)")


@dataclass(frozen=True)
class Channel:
    """The column is read in `unit`, and `scale` turns that into the detail's stress."""

    column: TableColumn
    unit: str
    scale: float


@dataclass(frozen=True)
class Samples:
    """Stresses (channels, rows) with NaN in the gaps, and their times if the record has any.

    A logger's channels have a row of times each, with NaN where they take no sample.
    """

    stress: Floats
    time: Floats | None


class SignalFile:
    def __init__(self, options: SignalTable) -> None:
        self.options = options
        self.table = open_table(options.file, options.table_format(options.file))
        with self.table.doubting_encoding():
            chosen = [_named(self.table, name, "signal.channels") for name in options.channels or ()]
            self._axis = self._own_axis()
            self.timeline = None if self._axis else self._timeline(chosen)
            roles = self.timeline.roles if self.timeline else {self._axis: "time"} if self._axis else {}
            others = [column for column in self.table.offered if column not in roles]
            histories = [column for column in others if column.index not in self.table.no_history]
            if others and not (chosen or histories):
                problem = f"{options.file.name} holds statistics or spectra, and no history of stress"
                raise InputError(problem, "Name the table of samples", key="signal.file")
            self._refuse_gauges_in_turn([column for column in histories if column not in chosen])
            chosen = chosen or self._gauges(histories)
            for column in chosen:
                self.table.find(column.name)  # refuses two columns of one name
            self.channels = [self._channel(column) for column in dict.fromkeys(chosen)]
        self.left_out = [] if options.channels else [column.label for column in histories if column not in chosen]
        self._no_histories = [] if options.channels else [column.label for column in others if column not in histories]
        if self.table.losses and options.gaps == "refuse":
            remedy = 'Copy the file again, or set gaps = "join" to count what is there'
            raise InputError(self.table.losses[0], remedy, file=options.file)
        self.holds_strain = any(channel.unit != "Pa" for channel in self.channels)
        self.bare_times = bool(self.timeline and self.timeline.bare)
        self._doubtful_step, self._ticks = self._step_in_doubt(), 0
        if not (self.timeline and self.timeline.has_dates):
            options.set_aside("date_order", because="the record holds no dates")
        roles |= {channel.column: "stress" if channel.unit else "strain" for channel in self.channels}
        units = {channel.column: self._unit(channel.column) or "" for channel in self.channels}
        if self.timeline and self.timeline.bare:
            units[self.timeline.bare] = "s" if self.timed else "not known"
        self._reading = self.table.account(roles, units)
        self._reading.read_through = lambda: deque(self.chunks(), maxlen=0)

    @property
    def time(self) -> TableColumn | None:
        """The column of times, or the first of several."""
        return self.timeline.columns.get("time", next(iter(self.timeline.roles))) if self.timeline else self._axis

    @property
    def warnings(self) -> list[str]:
        """What a logger's file says of itself. Some are known only once it has been read through."""
        notes = [*self.table.losses, *self.table.notes]
        if names := ", ".join(self._no_histories):
            notes.append(
                minor(
                    f"these hold statistics or spectra, and were left out: {names}",
                    "channels of statistics or spectra were left out",
                )
            )
        if 0 < self._ticks < min(_FEW_TICKS, (self._reading.rows or 0) / 2) and not self.options.duration:
            notes.append(f"the samples share only {self._ticks} times, so the length is rough. Give signal.duration")
        return [reworded(note, f"In {self.options.file.name}, {note}.") for note in notes]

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
        latest: Any = -np.inf
        reading, timeline = self._reading, self.timeline
        reading.rows = self._ticks = 0
        if timeline:
            timeline.restart()
        for chunk in self.table.chunks(rows):
            time = None
            reading.rows += len(chunk)
            if timeline:
                time = timeline.seconds(chunk)
                steps = np.diff(time, prepend=latest)
                remedy = (
                    "Sort the rows by time, or if the times have lost their hour or their AM and PM, export them whole"
                )
                self._refuse(chunk, ~(steps >= 0), "the time is empty or runs backward", remedy)
                self._ticks += int(np.count_nonzero(steps))
                latest, (reading.first, reading.last) = time[-1], timeline.ends(self.timed)
            elif (time := self._clocks(chunk)) is not None:
                latest = self._check_clocks(chunk, time, latest)
            yield Samples(np.array([self._stress(chunk, channel) for channel in self.channels]), time)

    def _own_axis(self) -> TableColumn | None:
        """The times that a logger's file declares, unless the case names others."""
        axis, named = self.table.axis, self.options.time
        if axis is None or (named and _named(self.table, named, "signal.time") != axis):
            return None
        if not axis.measures("s"):
            remedy = f'Name a record of time, or if it is one, set `units = {{ "{axis.name}" = "s" }}`'
            raise InputError("its samples are not placed in time", remedy, file=self.options.file)
        return axis

    def _clocks(self, chunk: Chunk) -> Floats | None:
        clocks = [chunk.clock(channel.column) for channel in self.channels]
        if clocks[0] is None:
            return None
        step = conversion(self._axis.unit, "s") if self._axis else 1 / (self.options.sampling_rate or 1)
        return np.array(clocks) * step

    def _check_clocks(self, chunk: Chunk, time: Floats, latest: Floats | float) -> Floats:
        """Returns each channel's latest time, as a column."""
        reached = np.fmax.accumulate(np.hstack([np.broadcast_to(latest, (len(time), 1)), time]), axis=1)
        self._refuse(
            chunk, np.asarray((time < reached[:, 1:]).any(axis=0)), "the time runs backward", "Sort the rows by time"
        )
        if self.timed and not np.isnan(time).all():
            if np.isinf(latest).all():
                self._reading.first = time_text(np.nanmin(time))
            self._reading.last = time_text(reached.max())
        return reached[:, -1:]

    def _timeline(self, channels: list[TableColumn]) -> Timeline | None:
        table, options = self.table, self.options
        given = {"time": _named(table, options.time, "signal.time")} if options.time else {}
        if options.sampling_rate and not given and not any(name_key(c.stem) in TIME_NAMES for c in table.offered):
            return None
        timeline = Timeline(table, "signal.time", given, channels, sampled=True)
        unnamed = not table.has_header or table.names_in_comment
        if not timeline and unnamed and len(table.offered) > 1 and self._may_be_time(table.offered[0], channels):
            return Timeline(table, "signal.time", {"time": table.offered[0]}, sampled=True)
        return timeline if timeline.tells_samples_apart else None

    def _may_be_time(self, column: TableColumn, channels: list[TableColumn]) -> bool:
        numbers = self.table.top_numbers(column)
        return not self.table.has_header or (column not in channels and numbers == sorted(numbers))

    def _step_in_doubt(self) -> float | None:
        """The step of times without a unit, if it leaves that unit in doubt."""
        if not self.timeline or not self.timeline.bare:
            return None
        times, steps = next(self.table.chunks(_COUNTER_ROWS)).times(self.timeline.bare), Coverage()
        steps.add(times)
        stamps = _SECONDS_SINCE_1970[0] < times[0] < _SECONDS_SINCE_1970[1] and steps.interval <= 1
        return steps.interval if steps.interval > _DOUBTFUL_STEP and not stamps else None

    def _gauges(self, columns: list[TableColumn]) -> list[TableColumn]:
        """Those that hold stress or strain. One that seems to, and lacks a known unit, is refused."""
        self.table.refuse_garbled(columns)
        if not columns:
            raise InputError("the table has no column of stress or strain", "Add one", file=self.options.file)
        numeric = [c for c in columns if form_of(self.table, c) == "number" or not self.table.top_cells(c)]
        fitting = [column for column in numeric or columns if _kind(self._unit(column))]
        gauges = self._without_counters([c for c in fitting if not _is_no_gauge(c)] or fitting)
        families = {column.words[0] for column in gauges if column.words and not column.words[0].isdigit()}
        for column in numeric if gauges else ():
            alike = any(map(_GAUGE.fullmatch, column.words)) or families.intersection(column.words[:1])
            # A lone capital may be a side or a series, as in "Girder 2 (N)".
            known = column.unit and is_any_unit(column.unit) and column.unit not in tuple("ABDNS")
            if column not in fitting and alike and not known and not _is_no_gauge(column):
                remedy = f'Set `units = {{ "{column.name}" = "..." }}`, or list the gauges in signal.channels'
                raise self.table.unexplained(column, "stress or strain, in a unit that is not known", remedy)
        # With nothing that fits, the first column is refused for its unit.
        return gauges or columns

    def _refuse_gauges_in_turn(self, columns: list[TableColumn]) -> None:
        """Where each row names its gauge, the steps from one gauge to the next would count as cycles."""
        for column in columns:
            if not column.unit and _NAMES_A_GAUGE.fullmatch(name_key(column.stem)) and len(self.table.offered) > 1:
                cells = self.table.top_cells(column)
                count = len(set(cells))
                in_turn = 2 * count <= len(cells) and cells[count:] == cells[:-count]
                if count > 1 and (in_turn or not self.table.top_numbers(column)):
                    remedy = "Give each gauge a column of its own"
                    raise self.table.unexplained(column, "the gauge that each row is from", remedy)

    def _unit(self, column: TableColumn) -> str | None:
        at_end = _UNIT_AT_END.fullmatch(column.label)
        return column.unit or (at_end[1] if at_end else self.options.unit)

    def _without_counters(self, columns: list[TableColumn]) -> list[TableColumn]:
        """A column with no unit of its own that only rises counts records or time, and would be one huge cycle."""
        if all(column.unit for column in columns):
            return columns
        top = next(self.table.chunks(_COUNTER_ROWS, lenient=True))
        gauges = [column for column in columns if column.unit or not np.all(np.diff(top.numbers(column)) > 0)]
        return gauges or columns

    def _channel(self, column: TableColumn) -> Channel:
        if (kind := _kind(self._unit(column))) is None:
            problem = f"the column {column.label!r} of {self.options.file.name} has no unit of stress or strain"
            remedy = 'Write it in the header, as "stress [MPa]", or set unit = "MPa" or "microstrain" here'
            if column.unit:
                problem += f", but {column.unit}"
                remedy += f'. If that label is wrong, set `units = {{ "{column.name}" = "..." }}`'
            raise InputError(problem, remedy, key="signal.unit")
        if kind == "stress":
            return Channel(column, "Pa", self.options.factor)
        if (modulus := self.options.E) is None:
            problem = f"the column {column.label!r} holds strain"
            raise InputError(problem, 'Give the modulus that turns it into stress, as E = "200 GPa"', key="signal.E")
        return Channel(column, "", self.options.factor * modulus)

    def _stress(self, chunk: Chunk, channel: Channel) -> Floats:
        stress = chunk.numbers(channel.column, channel.unit, self._unit(channel.column)) * channel.scale
        label = repr(channel.column.label)
        if self.options.gaps == "refuse":
            clock = None if self.timeline else chunk.clock(channel.column)
            empty = np.isnan(stress) if clock is None else np.isnan(stress) & ~np.isnan(clock)
            self._refuse(chunk, empty, f"{label} is empty", 'Fill the cell, or set gaps = "join"')
        remedy = "Check the unit, and empty the cells that hold a logger's error code"
        self._refuse(chunk, np.abs(stress) > HIGHEST_STRESS, f"{label} means more than 5 GPa", remedy)
        return stress

    def _refuse(self, chunk: Chunk, faulty: np.ndarray, problem: str, remedy: str) -> None:
        if faulty.any():
            line, sample = (
                int(chunk.lines[faulty.argmax()]),
                (self._reading.rows or 0) - len(chunk) + faulty.argmax() + 1,
            )
            raise InputError(
                problem if line else f"at sample {sample}, {problem}", remedy, file=self.options.file, line=line
            )


def _named(table: TableFile, name: str, key: str) -> TableColumn:
    if column := table.find(name):
        return column
    remedy = suggestion(name, [column.name for column in table.columns])
    raise InputError(f"{table.path.name} has no column {name!r}", remedy, key=key)


def _kind(unit: str | None) -> str | None:
    """A bare % is left alone: beside strain gauges it is more often humidity."""
    return "stress" if converts(unit, "Pa") else "strain" if unit != "%" and converts(unit, "") else None


def _is_no_gauge(column: TableColumn) -> bool:
    """By its name, as with "battery" or "gauge temperature". A "temperature-compensated strain" is a gauge."""
    words = [word for word in column.words if not _QUALIFIER.fullmatch(word)] or [""]
    if column.unit:
        return words[0] == "air" or words[-1] == "pressure" or any(word.startswith("baro") for word in words)
    if _NO_GAUGE_AT_END.fullmatch(words[-1]):
        # "Sample 2" is a specimen, and "gauge no. 2" a gauge.
        return not (column.words[-1].isdigit() and words[-1] in ("sample", "id", "no", "nr", "number"))
    telling = [word for word in words if _NO_GAUGE.fullmatch(word)]
    return bool(telling) and (words[-1] in telling or not any(map(_GAUGE.fullmatch, words)))
