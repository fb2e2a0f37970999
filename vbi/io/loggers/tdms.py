"""NI TDMS files, through npTDMS, a segment at a time."""

import logging
import struct
import weakref
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.extras import require
from vbi.io.loggers.labels import factor, split_unit
from vbi.io.loggers.table import PLACEHOLDER_NOTE, Heading, LoggerTable, Trace, check_width, evenly, trace_blocks
from vbi.io.tables import TableFormat
from vbi.io.tables.headings import name_key
from vbi.ranks import minor

MAX_SEGMENT_BYTES, MAX_SEGMENTS = 10**9, 2 * 10**6
_LEAD_IN, _BIG_ENDIAN, _LARGEST_SCALE = 28, 1 << 6, 10**5
_TIME_NAMES = ("t", "time", "timestamp", "time*", "zeit", "tempo", "elapsedtime", "seconds")
_SETTINGS = ("wf_increment", "unit_string", "NI_UnitDescription", "NI_Scal", "NI_Number_Of_Scales")
_SCALES = (
    "Linear", "Polynomial", "Table", "Strain", "RTD", "Thermistor", "Thermocouple", "Add", "Subtract", "AdvancedAPI",
)  # fmt: skip

Reader = Callable[[int, int], Floats]


def read(path: Path, options: TableFormat) -> LoggerTable:
    segments, whole = _count_segments(path)
    nptdms, stream = require("nptdms", "tdms"), path.open("rb")
    try:
        with _guarded(path, "the file") as complaints:
            changed = _changed_settings(stream)
            # Given a stream, npTDMS does not trust an index file, which may be older than the data.
            file = nptdms.TdmsFile.open(stream)
            table = _table(path, options, file, changed, f"NI TDMS, {segments} segment{'s' * (segments != 1)}")
    except BaseException:
        stream.close()
        raise
    weakref.finalize(table, stream.close)
    if not whole or any(not each.startswith(("Error decoding", "Unsupported scale")) for each in complaints):
        table.losses += ("the file's last segment is cut short, or a segment is damaged",)
    return table


def _table(path: Path, options: TableFormat, file: Any, changed: dict[str, str], form: str) -> LoggerTable:
    every = [channel for group in file.groups() for channel in group.channels()]
    filled = [channel for channel in every if len(channel) and channel.dtype.kind in "fiuM"]
    check_width(len(filled), path)
    given = {name_key(name): unit for name, unit in options.units.items()}
    repeats, grouped = Counter(name_key(each.name) for each in filled), len({each.group_name for each in filled}) > 1

    def heading(channel: Any) -> Heading:
        full = f"{channel.group_name}/{channel.name}"
        label = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or ""
        apart = repeats[name_key(channel.name)] > 1 or (grouped and name_key(channel.name) in _TIME_NAMES)
        return Heading(full if apart else channel.name, "s" if channel.dtype.kind == "M" else str(label), full)

    def seconds(channel: Any) -> float | None:
        name, unit, *_ = heading(channel)
        name, in_name = split_unit(name)
        return factor(given.get(name_key(name)) or unit or in_name, "s")

    def values(channel: Any, scale: float = 1.0) -> Reader:
        group = file[channel.group_name]
        faults = [changed.get(each) for each in (channel.path, group.path, "/")]
        faults += [_unknown_scale(each.properties) for each in (channel, group, file)]
        return _Samples(path, channel, scale, next(filter(None, faults), None))

    timers: dict[str, list[Any]] = {}
    for channel in filled:
        named = name_key(split_unit(channel.name)[0]) in _TIME_NAMES or channel.name.lower().startswith("time")
        if seconds(channel) and (named or channel.dtype.kind == "M"):
            timers.setdefault(channel.group_name, []).append(channel)
    channels = [each for each in filled if not any(each is timer for timer in timers.get(each.group_name, ()))]
    check_width(len(channels), path)
    clocks: list[tuple[Reader, str] | None] = []
    for channel in channels:
        own = [timer for timer in timers.get(channel.group_name, ()) if len(timer) == len(channel)]
        own = own or [timer for timer in timers.get(channel.group_name, ()) if len(timer) > len(channel)][:1]
        waveform = _waveform(channel.properties)
        if own and not waveform:
            before = [timer for timer in own if filled.index(timer) < filled.index(channel)]
            timer = before[-1] if before else own[0]
            waveform = values(timer, seconds(timer) or 1), "s"
        clocks.append(waveform)
    unit = next((clock[1] for clock in clocks if clock), None)
    traces = [
        Trace(len(each), values(each), clock[0] if clock and clock[1] == unit else _no_clock(path, each.name, unit))
        for each, clock in zip(channels, clocks, strict=True)
    ]
    axis = Heading("time" if unit == "s" else "distance", unit) if unit else None
    used = {name_key(split_unit(heading(each).name)[0]) for group in timers.values() for each in group}
    options = replace(options, units={name: each for name, each in options.units.items() if name_key(name) not in used})
    longest = max(range(len(traces)), key=lambda index: (clocks[index] is not None, traces[index].length))
    headings = [heading(each) for each in channels]
    table = LoggerTable(path, options, form, axis, headings, partial(trace_blocks, traces), longest, guessed=False)
    if unread := [each.name for each in every if each not in filled]:
        table.notes += (
            minor(
                f"these channels hold no real numbers, and were left out: {', '.join(unread[:20])}",
                "channels that hold no numbers were left out",
            ),
        )
    if not unit and not table.find(*_TIME_NAMES) and any("wf_increment" in each.properties for each in channels):
        table.notes += (PLACEHOLDER_NOTE,)
    return table


def _waveform(properties: dict[str, Any]) -> tuple[Reader, str] | None:
    """The clock, in "s" or "m". None without a step, or with the step of 1 that stands for none."""
    step, label = float(properties.get("wf_increment", 0)), str(properties.get("wf_xunit_string", "")).strip()
    start, against = float(properties.get("wf_start_offset", 0)), str(properties.get("wf_xname", "")).lower()
    if not (0 < step < 1e12 and abs(start) < 1e12) or (step == 1 and not label) or against.startswith("freq"):
        return None
    for unit in ("s", "m"):
        if scale := factor(label or "s", unit):
            return evenly(start * scale, step * scale), unit
    return None


def _unknown_scale(properties: dict[str, Any]) -> str | None:
    """npTDMS would give the raw counts."""
    kinds = [kind for name, kind in properties.items() if name.endswith("]_Scale_Type") and kind not in _SCALES]
    unscaled = properties.get("NI_Scaling_Status") != "scaled"
    return f"has a scale of the kind {kinds[0]!r}, which cannot be applied" if kinds and unscaled else None


def _no_clock(path: Path, name: str, unit: str | None) -> Reader:
    def refuse(first: int, end: int) -> Floats:
        problem = f"the channel {name!r} has no times, unlike the others: no wf_increment, and no channel of times"
        raise InputError(problem, "Leave it out with `channels`, or export it as a waveform", file=path)

    return refuse if unit else evenly(0, 1)


class _Samples:
    """One channel, scaled. It reads on from where it stopped, since npTDMS reads a whole chunk for any part of it."""

    def __init__(self, path: Path, channel: Any, scale: float, fault: str | None) -> None:
        self._path, self._channel, self._scale, self._fault = path, channel, scale, fault
        self._chunks: Iterator[Any] | None = None
        self._start, self._held = 0, np.empty(0)

    def __call__(self, first: int, end: int) -> Floats:
        subject = f"the channel {self._channel.name!r}"
        if self._fault:
            remedy = "Export it in scaled values at one rate, or leave it out with `channels`"
            raise InputError(f"{subject} {self._fault}", remedy, file=self._path)
        if self._chunks is None or first < self._start:
            self._chunks, self._start, self._held = self._channel.data_chunks(), 0, np.empty(0)
        parts = []
        with _guarded(self._path, subject) as complaints:
            while True:
                parts.append(self._held[max(first - self._start, 0) : end - self._start])
                if self._start + len(self._held) >= end:
                    break
                self._start += len(self._held)
                self._held = next(self._chunks)[:]
            if complaints:
                raise ValueError(complaints[0])
            values: Any = np.concatenate([part for part in parts if len(part)])
            if values.dtype.kind == "M":
                return np.asarray((values - np.datetime64("1970")) / np.timedelta64(1, "s"))
            return values.astype(float) * self._scale


@contextmanager
def _guarded(path: Path, subject: str) -> Iterator[list[str]]:
    """Gathers what npTDMS would only print."""
    complaints: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        complaints.append(record.getMessage())
        return False

    loggers = list(require("nptdms.log", "tdms").log_manager.loggers.values())
    for logger in loggers:
        logger.addFilter(keep)
    try:
        with np.errstate(all="ignore"):
            yield complaints
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in many ways inside the library
        problem = f"{subject} cannot be read as TDMS ({' '.join(str(error).split())[:200] or type(error).__name__})"
        raise InputError(problem, "Copy it again, or export it with its scales applied", file=path) from None
    finally:
        for logger in loggers:
            logger.removeFilter(keep)


def _changed_settings(stream: BinaryIO) -> dict[str, str]:
    """By object, a property that a later segment sets anew. npTDMS would apply its last value to all the samples."""
    first: dict[tuple[str, str], Any] = {}
    changed = {}

    class Watcher(require("nptdms.reader", "tdms").TdmsReader):  # type: ignore[misc]
        def _update_object_properties(self, properties: Any, *rest: Any) -> None:
            for owner, pairs in (properties or {}).items():
                for name, value in pairs:
                    if name.startswith(_SETTINGS) and first.setdefault((owner, name), value) != value:
                        changed[owner] = f"changes its {name} from one segment to another"
                    counts = name == "NI_Number_Of_Scales" or name.endswith("_Size")
                    if name.startswith("NI_") and counts and int(value) > _LARGEST_SCALE:
                        raise ValueError(f"{name} is {value}")

    Watcher(stream).read_metadata()
    stream.seek(0)
    return changed


def _count_segments(path: Path) -> tuple[int, bool]:
    """And whether the last one ends where the file does."""
    size, place, count = path.stat().st_size, 0, 0
    with path.open("rb") as stream:
        if (tag := stream.read(4)) != b"TDSm":
            problem = "this is the index of a TDMS file" if tag == b"TDSh" else "this TDMS file is packed or damaged"
            raise InputError(problem, "Name the .tdms file itself, unpacked", file=path)
        while place + _LEAD_IN <= size:
            stream.seek(place)
            tag, contents, rest = struct.unpack("<4sI20s", stream.read(_LEAD_IN))
            if tag != b"TDSm":
                raise InputError(f"the file is damaged at byte {place}", "Copy it again", file=path)
            length = struct.unpack(">IQQ" if contents & _BIG_ENDIAN else "<IQQ", rest)[1]
            count += 1
            if min(length, size - place) > MAX_SEGMENT_BYTES or count > MAX_SEGMENTS:
                problem = f"it passes the limit of {MAX_SEGMENTS:,} segments, or of 1 GB in one"
                raise InputError(problem, "Split it", file=path)
            place += _LEAD_IN + length
    return count, place == size
