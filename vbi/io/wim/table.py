"""Records in a table with one vehicle a row: SiWIM's export, or any other through a column mapping."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vbi.arrays import Bools, Floats, Ints
from vbi.errors import InputError
from vbi.io.tables import Chunk, TableColumn, TableFile, TableFormat, open_table
from vbi.io.tables.dates import is_clock
from vbi.io.wim.clock import clock_times
from vbi.io.wim.columns import ColumnMap, FoundColumns, find_columns
from vbi.traffic.records import BACKWARD, DAY, FORWARD
from vbi.traffic.sources import Faults, RecordBatch

_UNITS = {"speed": "m/s", "gross": "N", "length": "m"}
_SIWIM_UNITS = {"m/s": "m/s", "N": "kN", "m": "m"}  # its header has none
_BARE_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?")
_UNIX_TIMES = 3e8, 2.0**31  # in seconds: the years 1979 to 2038
_WORDS = {
    FORWARD: "forward f 1 +1 n north nb northbound e east eb eastbound",
    BACKWARD: "backward b 2 -1 s south sb southbound w west wb westbound",
}
_DIRECTIONS = {word: direction for direction, words in _WORDS.items() for word in words.split()}


def read_table(path: Path, options: TableFormat, mapping: ColumnMap, rows: int) -> Iterator[RecordBatch]:
    table = open_table(path, options)
    found = find_columns(table, mapping)
    siwim = found.loads[0].name.startswith("wim.")
    notes = () if siwim else tuple(_column_notes(table, found))
    for chunk in table.chunks(rows, lenient=True):
        batch = _batch(chunk, found, mapping)
        yield replace(batch, format="SiWIM" if siwim else "table", notes=notes + batch.notes)


def _column_notes(table: TableFile, found: FoundColumns) -> Iterator[str]:
    name, given = table.path.name, set(found.single) | ({"time"} if "hour" in found.single else set())
    if found.unused and (absent := [role for role in ("time", "lane", "direction", "speed") if role not in given]):
        unused = ", ".join(column.label[:30] for column in found.unused[:10])
        yield f"{name} gives no {' or '.join(absent)}. If one of {unused} does, name it in traffic.columns."
    if "time" in found.single and not given & {"date", "year"} and is_clock(table.typical_cell(found.single["time"])):
        yield (
            f"{name} gives times of day and no date, so all its records are taken to be from one day. If they are not, "
            "the daily count and the meetings are too many: name the date in traffic.columns.date."
        )


def _batch(chunk: Chunk, found: FoundColumns, mapping: ColumnMap) -> RecordBatch:
    def numbers(column: TableColumn, unit: str = "") -> Floats:
        usual = _SIWIM_UNITS.get(unit) if column.name.startswith("wim.") else None
        return chunk.numbers(column, unit, usual, weight=unit == "N")

    loads = np.column_stack([numbers(column, "N") for column in found.loads])
    spacings = np.column_stack([np.empty((len(chunk), 0)), *(numbers(column, "m") for column in found.spacings)])
    timing: dict[str, TableColumn] = {role: found.single[role] for role in ("date", "time") if role in found.single}
    times = {role: chunk.times(column) for role, column in timing.items()}
    if times and "year" not in found.single:
        leading = "date" if "date" in times else "time"
        _require_unit(chunk, timing[leading], times[leading])
    others = {role: c for role, c in found.single.items() if role not in ("date", "time", "direction")}
    values = {role: numbers(column, _UNITS.get(role, "")) for role, column in others.items()}

    faults = Faults(chunk.lines, chunk.faults)
    axles = _axle_counts(loads, spacings, values.get("axles"), faults)
    columns: dict[str, NDArray[Any]] = {role: values[role] for role in ("lane", *_UNITS) if role in values}
    if "lane" in columns:
        problem = "the lane is 0. If the station counts its lanes from 0, set traffic.columns.first_lane = 0"
        columns["lane"] = columns["lane"] + (1 - mapping.first_lane)
        faults.add((columns["lane"] == 0) & (mapping.first_lane == 1), problem)
    if "year" in values:
        times["date"] = clock_times(values, faults)
    if times:
        columns["time"] = _moments(chunk, times, timing)
    if "direction" in found.single:
        columns["direction"] = _directions(chunk.texts(found.single["direction"]), mapping, faults)
    present = np.arange(loads.shape[1]) < axles[:, None]
    batch = faults.batch(np.where(present, loads, 0.0), np.where(present[:, 1:], spacings, 0.0), axles, **columns)
    if np.mean(_last(spacings > 0) >= np.maximum(_last(loads > 0), 1)) > 0.1:
        note = (
            f"Records in {chunk.table.path.name} have a spacing after their last loaded axle. "
            f"{found.spacings[0].label!r} is taken to lie between the first two axles; if it lies ahead of the first, "
            "list the other spacings in traffic.columns.spacings."
        )
        return replace(batch, notes=(note,))
    return batch


def _require_unit(chunk: Chunk, column: TableColumn, times: Floats) -> None:
    """Bare numbers may count seconds, hours or days. Only those that give a likely date speak for themselves."""
    cell = chunk.table.typical_cell(column)
    dated = np.isnan(times).all() or ((times > _UNIX_TIMES[0]) & (times < _UNIX_TIMES[1])).any()
    if not column.unit and _BARE_NUMBER.fullmatch(cell) and not dated:
        remedy = f'Write it in the header, as "{column.label} [s]", or set units = {{ "{column.name}" = "s" }}'
        raise InputError(f"the time {cell[:30]} under {column.label!r} has no unit", remedy, file=chunk.table.path)


def _axle_counts(loads: Floats, spacings: Floats, stated: Floats | None, faults: Faults) -> Ints:
    """Unused axles may be empty or zero. Within a vehicle no cell may be empty, for that would drop an axle."""
    width = loads.shape[1]
    number = np.broadcast_to(np.arange(1, width + 1), loads.shape)
    loaded = _last(np.nan_to_num(loads) != 0)
    if stated is None:
        axles = np.maximum(loaded, 1 + _last(np.nan_to_num(spacings) != 0))
    else:
        sound = (stated >= 1) & (stated <= width) & (stated == np.floor(stated))
        faults.add(~sound, f"the axle count is {{:g}}, and the table has loads for 1 to {width}", stated)
        axles = np.where(sound, stated, 1).astype(np.int64)
        faults.add(loaded > axles, "the record has more axle loads than its count of {}", axles)
    faults.add(np.isnan(loads) & (number <= axles[:, None]), "the load of axle {} is missing", number)
    faults.add(np.isnan(spacings) & (number < axles[:, None])[:, :-1], "the spacing after axle {} is missing", number)
    return axles


def _last(filled: Bools) -> Ints:
    return (filled * np.arange(1, filled.shape[1] + 1)).max(axis=1, initial=0)


def _moments(chunk: Chunk, times: dict[str, Floats], columns: dict[str, TableColumn]) -> Floats:
    """A date and a time of day, joined; or the one that is there."""
    if len(times) == 1:
        return next(iter(times.values()))
    clock = columns["time"]
    sample = next((text for text in chunk.texts(clock) if text[:1].isdigit()), ":")
    if ":" not in sample and not clock.unit:
        remedy = f'Write it as 23:58:10, or set units = {{ "{clock.name}" = "s" }} for seconds since midnight'
        raise InputError(f"the time of day {sample[:30]} can be read in two ways", remedy, file=chunk.table.path)
    return np.floor(times["date"] / DAY) * DAY + np.where(times["time"] > DAY, times["time"] % DAY, times["time"])


def _directions(texts: list[str], mapping: ColumnMap, faults: Faults) -> Ints:
    given = {
        word.strip().lower(): way for word, way in ((mapping.forward, FORWARD), (mapping.backward, BACKWARD)) if word
    }
    known = given or _DIRECTIONS
    meanings = {text: known.get(text.lower().removesuffix(".0"), 0) for text in set(texts)}
    direction = np.array([meanings[text] for text in texts])
    if not direction.all():
        problem = "the direction {!r} is neither traffic.columns.forward nor traffic.columns.backward"
        faults.add(direction == 0, problem, np.array([text[:30] for text in texts], object))
    return direction
