"""Time responses in a universal file: dataset 58, as text or binary (58b), through pyuff."""

import re
from collections import Counter
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.extras import require
from vbi.io.loggers.labels import factor, spelled
from vbi.io.loggers.table import Heading, LoggerTable, Trace, check_width, held, trace_blocks
from vbi.io.tables import TableFormat
from vbi.ranks import minor

MAX_UFF_BYTES = 500 * 10**6
_HEADER = re.compile(rb"    -1 *\r?\n    58(?:b[^\n]*| *\r?)\n((?:[^\n]{0,400}\n){0,11})")
_PADDED_DELIMITER = re.compile(rb"    -1 {1,73}\r?\n")
_GENERAL, _TIME_RESPONSE, _REAL = 0, 1, (2, 4)
_STRESS, _STRAIN, _DISPLACEMENT, _TIME = 2, 3, 8, 17
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")
_VALUES_IN_A_LINE = 6


@dataclass
class _Function:
    name: str
    place: str
    unit: str
    against: str
    x: Floats
    y: Floats


def read(path: Path, options: TableFormat) -> LoggerTable:
    contents, records, units = _datasets(path)
    headers, guessed = _decoded(contents, options.encoding, path)
    functions: list[_Function] = []
    latest: dict[tuple[str, ...], _Function] = {}
    unread = []
    for lines, record in zip(headers, records, strict=True):
        function = _function(lines, record, units, path)
        if function is None or (functions and function.against != functions[0].against):
            unread.append(lines[0].strip())
            continue
        key = function.name, function.place, function.unit
        if (earlier := latest.get(key)) and function.x[0] > earlier.x[-1]:
            # A long record is exported in parts, each starting where the one before ends.
            earlier.x, earlier.y = np.r_[earlier.x, function.x], np.r_[earlier.y, function.y]
        else:
            functions.append(function)
            latest[key] = function
    if not functions:
        problem = "it holds no real function of time or distance (dataset 58 of type 1)"
        raise InputError(problem, "Export the time responses, and not their spectra", file=path)
    check_width(len(functions), path)
    repeats = Counter(each.name for each in functions)
    headings = [
        Heading(each.name if each.name and repeats[each.name] == 1 else f"{each.name} {each.place}", each.unit)
        for each in functions
    ]
    traces = [Trace(len(each.y), held(each.y), held(each.x)) for each in functions]
    axis = Heading("time" if functions[0].against == "s" else "distance", functions[0].against)
    longest = max(range(len(traces)), key=lambda index: traces[index].length)
    form = f"universal file, {len(records)} of dataset 58"
    table = LoggerTable(path, options, form, axis, headings, partial(trace_blocks, traces), longest, guessed)
    if unread:
        table.notes += (
            minor(
                f"these are no real functions of {axis.name}, and were left out: {', '.join(unread[:20])}",
                "functions of other kinds were left out",
            ),
        )
    return table


def _datasets(path: Path) -> tuple[list[bytes], list[Any], Any]:
    """Each function's header lines and what pyuff reads of it, and the dataset of units if there is one."""
    if path.stat().st_size > MAX_UFF_BYTES:
        raise InputError("it passes the limit of 500 MB for time responses", "Export fewer at a time", file=path)
    content, pyuff = path.read_bytes(), require("pyuff", "uff")
    if not re.search(rb"    -1 *\r?\n", content[:200]):
        problem = "this universal file is packed, is in UTF-16, or ends its lines with a carriage return alone"
        raise InputError(problem, "Save it as plain text", file=path)
    # pyuff knows a delimiter only bare or padded to 80 columns, takes all text as UTF-8, and passes over a dataset
    # that does not end.
    tidy = content if b"    58b" in content else _PADDED_DELIMITER.sub(b"    -1\n", content)
    headers = _HEADER.findall(tidy)
    try:
        with TemporaryDirectory() if tidy != content else nullcontext() as folder, np.errstate(all="ignore"):
            source = Path(folder, "tidy.uff") if folder else path
            if folder:
                source.write_bytes(tidy)
            del content, tidy
            file = pyuff.UFF(str(source))
            kinds = list(file.get_set_types())
            records = [file.read_sets(index) for index, kind in enumerate(kinds) if kind == 58]
            units = file.read_sets(kinds.index(164)) if 164 in kinds else None
    except Exception:  # pyuff raises nothing narrower, and says no more
        records = None
    if records is None or len(records) != len(headers) or any(lines.count(b"\n") < 11 for lines in headers):
        raise InputError("a dataset in this universal file is damaged or cut short", "Export it again", file=path)
    return headers, records, units


def _decoded(headers: list[bytes], encoding: str | None, path: Path) -> tuple[list[list[str]], bool]:
    """And whether their code page is a guess."""
    for name in (encoding,) if encoding else ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            return [[line.decode(name) for line in each.split(b"\n")] for each in headers], name == "cp1252" != encoding
    raise InputError(f"its names are not {encoding or 'UTF-8'} text", "Set `encoding` to their code page", file=path)


def _function(lines: list[str], record: Any, units: Any, path: Path) -> _Function | None:
    name, x_label, y_label = (spelled(text) for text in (lines[0], lines[7][46:], lines[8][46:]))
    name = name and lines[0].strip()
    kind, x_kind = record.get("func_type"), record.get("abscissa_spec_data_type")
    if not x_label and (x_kind == _TIME or (kind == _TIME_RESPONSE and not x_kind)):
        x_label = "s"
    against = next((unit for unit in ("s", "m") if factor(x_label, unit)), None)
    if kind not in (_GENERAL, _TIME_RESPONSE) or record["ord_data_type"] not in _REAL or not against:
        return None
    count, x, y = record["num_pts"], record["x"], record["data"]
    # Some programs fill the last line with zeros.
    if not 0 < count <= min(len(x), len(y)) or len(y) >= count + _VALUES_IN_A_LINE or y[count:].any():
        problem = f"{name!r} announces {count} values, and holds {len(y)}"
        raise InputError(problem, "Export it again", file=path)
    if not (np.abs(x) < 1e100).all() or (count > 1 and x[0] == x[count - 1]):
        raise InputError(f"{name!r} has no usable step or times", "Export it again", file=path)
    scale, unit = (1.0, y_label) if y_label else _implied_unit(record.get("ordinate_spec_data_type"), units)
    direction = record.get("rsp_dir") or 0
    sense = "-+"[direction > 0] + _DIRECTIONS[abs(direction)] if 0 < abs(direction) < len(_DIRECTIONS) else ""
    place = f"node {record.get('rsp_node')} {sense}".strip()
    with np.errstate(all="ignore"):
        return _Function(name, place, unit, against, x[:count] * (factor(x_label, against) or 1), y[:count] * scale)


def _implied_unit(kind: int | None, units: Any) -> tuple[float, str]:
    """For values without a label. Dataset 164 holds the factors that they are divided by to give SI."""
    length, force = (float(units.get(key) or 0) if units else 0.0 for key in ("length", "force"))
    if kind in (_STRESS, _DISPLACEMENT) and all(1e-20 < each < 1e20 for each in (length, force)):
        return (length**2 / force, "Pa") if kind == _STRESS else (1 / length, "m")
    # A force or an acceleration must not take the unit that the case gives for unlabelled gauges.
    return 1.0, "" if kind in (None, 0, 1, _STRESS, _STRAIN, _DISPLACEMENT) else "counts"
