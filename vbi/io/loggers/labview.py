"""LabVIEW measurement files (.lvm), after NI's "Specification for the LabVIEW Measurement File"."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby, islice
from pathlib import Path

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.io.loggers.cells import Timeline, cell, check_last_line, number, numbers
from vbi.io.loggers.labels import factor, spelled
from vbi.io.loggers.table import PLACEHOLDER_NOTE, Block, Heading, LoggerTable, check_width, gathered
from vbi.io.tables import TableFormat
from vbi.io.tables.rows import Row
from vbi.io.text import read_lines
from vbi.ranks import minor

_END = "***End_of_Header***"
_MOST_TAGS = 1000
_ABSOLUTE, _FROM_1904_TO_1970 = 2.9e9, 2_082_844_800  # LabVIEW counts absolute times in seconds from 1904
_DIMENSIONS = {"s": ("", "time", "zeit", "temps", "tempo", "tiempo"), "m": ("distance", "length", "position")}
_TAG = re.compile(r"(?!(?i:nan|inf)\b)[A-Za-z*]")


@dataclass(frozen=True)
class _Channel:
    """In one segment. `key` is its name, and which of the segment's channels of that name it is."""

    key: tuple[str, int]
    column: int
    unit: str
    against: str
    """What its x measures: "s", "m", or the file's own word for anything else."""
    x_unit: str
    samples: float
    start: float
    step: float | None
    stamp: float | None


@dataclass(frozen=True, eq=False)
class _Segment:
    channels: dict[tuple[str, int], _Channel]
    line: int
    width: int
    commented: bool

    @property
    def longest(self) -> _Channel:
        """The channel that a single column of x belongs to."""
        return max(self.channels.values(), key=lambda channel: channel.samples)


def read(path: Path, options: TableFormat) -> LoggerTable:
    file = _File(path, options.encoding)
    first = file.channels[0]
    axis = Heading("time" if first.against == "s" else "distance", first.against)
    headings = [
        Heading(each.key[0], each.unit)
        if each.against == axis.unit
        else Heading(each.key[0], f"{each.unit} against {each.against}", is_history=False)
        for each in file.channels
    ]
    unset = file.has_placeholder_times()
    form = f"LabVIEW measurement file, {file.segments} segment{'s' * (file.segments != 1)}"
    longest = file.channels.index(max(file.channels, key=lambda each: each.samples))
    table = LoggerTable(path, options, form, None if unset else axis, headings, file.blocks, longest)
    table.notes += (PLACEHOLDER_NOTE,) * unset + check_last_line(path, file.separator)
    if file.comment:
        table.notes += (
            minor(
                f"rows hold comments, which were not used. The first is {file.comment[:80]!r}",
                "comments in the record were not used",
            ),
        )
    return table


class _File:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self.encoding = path, encoding
        with closing(read_lines(path, encoding)) as lines:
            head = list(islice(lines, _MOST_TAGS))
        self.separator = next((line[9] for line in head if re.match("Separator.", line)), "\t")
        tags = {cells[0]: cell(cells, 1) for line in reversed(head) if (cells := line.split(self.separator))}
        self.x_columns = tags.get("X_Columns", "One")
        if self.x_columns not in ("No", "One", "Multi"):
            raise InputError(f"X_Columns is {self.x_columns!r}", "It must be No, One or Multi", file=path)
        self.segments, self.comment = 0, ""
        self.channels = self._survey()

    def has_placeholder_times(self) -> bool:
        if any(each.step != 1 or each.x_unit or each.against != "s" for each in self.channels):
            return False
        steps = np.diff(next(self.blocks(1000)).clock(0))
        return bool(np.isin(steps[~np.isnan(steps)], (0, 1)).all())

    def blocks(self, rows: int) -> Iterator[Block]:
        return gathered(self._blocks(rows), rows)

    def _survey(self) -> list[_Channel]:
        """Each channel as it first appears, those against time or distance first. A segment may bring new ones."""
        found: dict[tuple[str, int], _Channel] = {}
        for segment, rows in groupby(self._rows(), key=lambda row: row[0]):
            self.segments += 1
            for key, channel in segment.channels.items():
                first = found.setdefault(key, channel)
                if first.against != channel.against or not _rescaling(channel, first):
                    problem = f"here {key[0]!r} changes from {first.unit!r} against {first.against} to "
                    problem += f"{channel.unit!r} against {channel.against}"
                    raise InputError(problem, "Split the file at this segment", file=self.path, line=segment.line)
            check_width(len(found), self.path)
            for _, (line, cells) in rows:
                if len(cells) > segment.width and (rest := " ".join(cells[segment.width :]).strip()):
                    if not segment.commented or (self.separator == "," and number(rest.split()[-1]) is not None):
                        problem = f"the row has {len(cells)} cells, and its header has {segment.width} columns"
                        raise InputError(problem, "Mend the row", file=self.path, line=line)
                    self.comment = self.comment or rest
        channels = sorted(found.values(), key=lambda each: each.against not in _DIMENSIONS)
        if not channels or channels[0].against not in _DIMENSIONS:
            raise InputError("it holds no samples against time or distance", "Export the waveforms", file=self.path)
        return channels

    def _rows(self) -> Iterator[tuple[_Segment, Row]]:
        tags: dict[str, list[str]] = {}
        segment, special, in_header = None, 0, False
        with closing(read_lines(self.path, self.encoding)) as lines:
            for line, text in enumerate(lines, 1):
                cells = text.split(self.separator)
                if special or cells[0] == "***Start_Special***":
                    special = 0 if cells[0] == "***End_Special***" else special or line
                elif cells[0] == "X_Value":
                    segment, in_header = self._segment(tags, cells, line), False
                elif _TAG.match(cells[0].lstrip("\ufeff")):
                    if not in_header:
                        tags, in_header, opened = {}, True, line
                    if cells[0] == _END and "Channels" not in tags:
                        self._check_file_header(tags, line)
                        tags = {}
                    elif len(tags) < _MOST_TAGS:
                        tags[cells[0]] = cells
                elif text.strip(self.separator + " "):
                    if segment is None or in_header:
                        problem = "a header above these values has no row of names, which starts with X_Value"
                        raise InputError(problem, "Mend the lines above", file=self.path, line=line)
                    yield segment, (line, cells)
        if special or (in_header and segment):
            problem = "the file ends within the header or special block that opens here"
            raise InputError(problem, "Copy it again, or remove the rest", file=self.path, line=special or opened)

    def _check_file_header(self, tags: dict[str, list[str]], line: int) -> None:
        if (cell(tags.get("X_Columns", ()), 1) or "One") != self.x_columns:
            problem = "a file with other X_Columns is joined on here"
            raise InputError(problem, "Keep the two files apart", file=self.path, line=line)

    def _segment(self, tags: dict[str, list[str]], names: list[str], line: int) -> _Segment:
        while not names[-1].strip():
            names.pop()
        commented = names[-1].strip() == "Comment"
        width, stride = len(names) - commented, 1 + (self.x_columns == "Multi")
        columns, seen, channels = range(1, width, stride), Counter[str](), {}
        check_width(len(columns), self.path)
        declared = number(cell(tags.get("Channels", ()), 1))
        if declared not in (None, len(columns)) or names.count("X_Value") != (len(columns) if stride > 1 else 1):
            problem = "this row of names does not fit the header's Channels and X_Columns"
            raise InputError(problem, "Mend the header", file=self.path, line=line)
        for column in columns:
            # With a column of x for each channel, a header's values may stand over either of the two.
            own = {tag: cell(cells, column) or cell(cells, column + 1) * (stride - 1) for tag, cells in tags.items()}
            name = _unescaped(names[column].strip())
            seen[name] += 1
            channels[name, seen[name]] = self._channel((name, seen[name]), column, defaultdict(str, own), line)
        return _Segment(channels, line, width, commented)

    def _channel(self, key: tuple[str, int], column: int, tags: dict[str, str], line: int) -> _Channel:
        word, x_unit = tags["X_Dimension"].lower(), tags["X_Unit_Label"]
        against = next((unit for unit, words in _DIMENSIONS.items() if word in words), word)
        step = number(tags["Delta_X"])
        if against in _DIMENSIONS and x_unit and not factor(x_unit, against):
            against = next((unit for unit in _DIMENSIONS if factor(x_unit, unit)), x_unit)
        if self.x_columns == "No" and not (step and step > 0):
            problem = f"{key[0]!r} has neither a column of x nor a Delta_X above zero"
            raise InputError(problem, "Mend the header above", file=self.path, line=line)
        stamp = None
        with suppress(ValueError):
            clock, _, fraction = tags["Time"].replace(",", ".").partition(".")
            whole = datetime.fromisoformat(f"{tags['Date'].replace('/', '-')} {clock}").replace(tzinfo=UTC)
            stamp = whole.timestamp() + (number(f"0.{fraction}") or 0) if against == "s" else None
        unit, samples = spelled(_unescaped(tags["Y_Unit_Label"])), number(tags["Samples"]) or 0
        return _Channel(key, column, unit, against, x_unit, samples, number(tags["X0"]) or 0, step, stamp)

    def _packets(self) -> Iterator[tuple[tuple[_Segment, int], Row]]:
        """Under one header, LabVIEW may write packet after packet, and start x again in each."""
        for segment, rows in groupby(self._rows(), key=lambda row: row[0]):
            size, packet, opening = segment.longest.samples, 0, None
            for index, (_, row) in enumerate(rows):
                opening = row[1][0] if opening is None else opening
                packet += bool(index and opening and size >= 1 and not index % size and row[1][0] == opening)
                yield (segment, packet), row

    def _blocks(self, size: int) -> Iterator[Block]:
        timelines: dict[tuple[str, int], Timeline] = defaultdict(Timeline)
        for (segment, packet), placed in groupby(self._packets(), key=lambda row: row[0]):
            taken, rest = dict.fromkeys(segment.channels, 0), (row for _, row in placed)
            while rows := list(islice(rest, size)):
                clocks, longest = {}, segment.longest
                shared = numbers(rows, 0, "X_Value", self.path) if self.x_columns == "One" else None
                for key, channel in segment.channels.items():
                    scale = factor(channel.x_unit, channel.against) or 1.0
                    times = self._times(rows, channel, longest, shared, taken[key]) * scale
                    times[times > _ABSOLUTE] -= _FROM_1904_TO_1970
                    stamp, step = None if packet else channel.stamp, (channel.step or 0) * scale
                    clocks[key] = timelines[key].place(times, not taken[key], stamp, step)
                    taken[key] += int((~np.isnan(times)).sum())
                yield self._block(rows, segment, clocks)

    def _times(
        self, rows: list[Row], channel: _Channel, longest: _Channel, shared: Floats | None, taken: int
    ) -> Floats:
        alike = (channel.start, channel.step) == (longest.start, longest.step) or channel.step is None
        if self.x_columns == "Multi":
            times = numbers(rows, channel.column - 1, "X_Value", self.path)
        elif shared is not None and alike:
            times = shared.copy()
        else:
            times = np.zeros(len(rows))
        if np.isnan(times).any() or channel.samples < longest.samples or not alike:
            filled = np.array([bool(cell(cells, channel.column)) for _, cells in rows])
            if (lost := filled & np.isnan(times)).any():
                problem = f"a value of {channel.key[0]!r} has no X_Value"
                raise InputError(problem, "Mend the row", file=self.path, line=rows[lost.argmax()][0])
            if self.x_columns != "Multi":
                times[~filled] = np.nan
        if self.x_columns == "No" or (shared is not None and not alike):
            times += channel.start + (channel.step or 0) * (taken + np.cumsum(~np.isnan(times)) - 1)
        return times

    def _block(self, rows: list[Row], segment: _Segment, clocks: dict[tuple[str, int], Floats]) -> Block:
        absent = np.full(len(rows), np.nan)

        def values(index: int) -> Floats:
            first = self.channels[index]
            if (channel := segment.channels.get(first.key)) is None:
                return absent
            return numbers(rows, channel.column, first.key[0], self.path) * (_rescaling(channel, first) or 1)

        lines = np.array([line for line, _ in rows])
        return Block(lines, values, lambda index: clocks.get(self.channels[index].key, absent))


def _rescaling(channel: _Channel, first: _Channel) -> float | None:
    """From a later segment's unit to the first one's."""
    return 1.0 if channel.unit == first.unit else factor(channel.unit, first.unit or "?")


def _unescaped(text: str) -> str:
    """A separator or a line ending within text is written as a backslash and its code."""
    return re.sub(r"\\(09|0A|0D|2C|5C)", lambda code: chr(int(code[1], 16)), text)
