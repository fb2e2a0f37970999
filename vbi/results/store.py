"""`results.h5`: a whole result in one HDF5 file, which every later version opens.

    /                attributes: format, version, seed
    /summary, /case  JSON text
    /arrays/...      the study's arrays, each with the attributes `name` and `unit`
    /report          JSON text: the report's content, whose long series are the datasets in /series
    /scenarios/N     the same again, for each scenario

The names of the report's classes and of their fields are part of the format. A change to them, other than a new
field with a default, needs a new format number and a migration in `load_result`.

Format 2 added the next steps, the remarks, the opening figure, the verdict and the warnings' ranks. Format 1 migrates
by the defaults of `Result`: it opens with its first figure, and each of its warnings could change the decision.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, get_args
from urllib.parse import quote

import h5py
import numpy as np

from vbi.errors import InputError
from vbi.ranks import Minor, minor
from vbi.results.charts import Axis, Chart, Mark, Panels
from vbi.results.result import Array, Column, Fact, Result, Section, Table, Verdict
from vbi.version import VERSION

FORMAT = 2

_CLASSES = {
    kind.__name__: kind for kind in (Axis, Chart, Panels, Column, Fact, Section, Table, Verdict, *get_args(Mark))
}
_REPORT_FIELDS = (
    "answer", "headline", "sections", "assumptions", "method", "warnings", "title",
    "next_steps", "remarks", "figure_title", "verdict",
)  # fmt: skip
_LONGEST_INLINE = 64


def save_result(result: Result, path: Path) -> None:
    # Through a Python file, a full disk raises OSError; HDF5's own driver can crash on closing.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(format=FORMAT, version=VERSION, seed=result.summary["seed"])
        _write(result, file)


def load_result(path: Path) -> Result:
    """Open `results.h5`, or the folder that holds it."""
    path = path / "results.h5" if path.is_dir() else path
    if not path.is_file():
        raise InputError("there are no stored results here", "Name the folder that `vbi run` wrote", file=path)
    try:
        # Through a Python file, HDF5 asks for no lock, which a viewer that has the file open would refuse.
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            if file.attrs["format"] > FORMAT:
                problem = f"vbi {file.attrs['version']} wrote this in format {file.attrs['format']}"
                raise InputError(f"{problem}, and this is vbi {VERSION}", "Upgrade vbi to open it", file=path)
            return _read(file)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError("the file cannot be read", "Close it, or check its permissions", file=path) from error
    except (OSError, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise InputError("this is not a whole vbi result", "Run the case again", file=path) from error


def _write(result: Result, group: h5py.Group) -> None:
    series = group.create_group("series")
    group["summary"] = json.dumps(result.summary, allow_nan=False)
    group["case"] = json.dumps(result.case, default=str)
    group["report"] = json.dumps({name: _packed(getattr(result, name), series) for name in _REPORT_FIELDS})
    arrays = group.create_group("arrays")
    for name, array in result.arrays.items():
        values = np.asarray(array.values)
        stored = values.astype(h5py.string_dtype()) if values.dtype.kind in "UO" else values
        dataset = arrays.create_dataset(_dataset_path(name, result.arrays), data=stored)
        dataset.attrs.update(name=name, unit=array.unit)
    for index, scenario in enumerate(result.scenarios):
        _write(scenario, group.create_group(f"scenarios/{index}"))


def _read(group: h5py.Group) -> Result:
    arrays: dict[str, Array] = {}

    def collect(_path: str, node: Any) -> None:
        if isinstance(node, h5py.Dataset):
            values = node.asstr()[()] if node.dtype.kind == "O" else node[()]
            arrays[node.attrs["name"]] = Array(values, node.attrs["unit"])

    group["arrays"].visititems(collect)
    report = json.loads(group["report"][()], object_hook=lambda table: _unpacked(table, group["series"]))
    scenarios = [_read(group[f"scenarios/{index}"]) for index in range(len(group.get("scenarios", ())))]
    summary, case = (json.loads(group[name][()]) for name in ("summary", "case"))
    return Result(summary=summary, case=case, arrays=arrays, scenarios=scenarios, **report)


def _dataset_path(name: str, names: Collection[str]) -> str:
    """The name as a path, unless a user's words in it make that impossible: "." is no group, and no dataset is one."""
    parts = name.split("/")
    if all(part.strip(".") for part in parts) and not any("/".join(parts[:end]) in names for end in range(len(parts))):
        return name
    return "%" + quote(name, safe="")


def _packed(value: Any, series: h5py.Group) -> Any:
    if isinstance(value, Minor):
        return {"minor": str(value), "subject": value.subject}
    if is_dataclass(value):
        content = {field.name: _packed(getattr(value, field.name), series) for field in fields(value)}
        return {"is": type(value).__name__, **content}
    if isinstance(value, np.ndarray) and value.size > _LONGEST_INLINE and value.dtype.kind in "fiub":
        name = str(len(series))
        series[name] = value
        return {"series": name}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_packed(item, series) for item in value] if isinstance(value, list | tuple | range) else value


def _unpacked(table: dict[str, Any], series: Mapping[str, Any]) -> Any:
    if "minor" in table:
        return minor(table["minor"], table["subject"])
    if "is" in table:
        return _CLASSES[table.pop("is")](**table)
    return series[table["series"]][()] if "series" in table else table
