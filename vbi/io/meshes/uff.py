"""Universal files: nodes (15, 2411), elements (2412), units (164), and real normal modes (55, 2414)."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.errors import InputError
from vbi.extras import require
from vbi.io.meshes.content import MeshContent

Record = dict[Any, Any]

_NORMAL_MODE, _STRESS, _AT_NODES, _REAL = 2, 2, 1, (2, 4)
_MOTIONS = (0, 1, 8, 11, 12)
"""Unknown, general, displacement, velocity and acceleration: a normal mode has the same shape in each."""
_NORMAL_STRESSES = [0, 2, 5]
"""Of a symmetric tensor, which is stored as xx, xy, yy, xz, yz, zz."""
_SHELLS = {3: ("triangle", [0, 1, 2]), 4: ("quad", [0, 1, 2, 3])}
_SHELLS |= {6: ("triangle6", [0, 2, 4, 1, 3, 5]), 8: ("quad8", [0, 2, 4, 6, 1, 3, 5, 7])}
_SOLIDS = {111: "tetra", 112: "wedge", 115: "hexahedron"}


@dataclass(frozen=True)
class _Field:
    kind: int
    frequency: float
    mass: float
    damping: float
    nodes: Ints
    values: Floats


def read_uff(path: Path) -> MeshContent:
    file = require("pyuff", "uff").UFF(str(path))
    wanted = [index for index, kind in enumerate(file.get_set_types()) if kind in (15, 55, 164, 2411, 2412, 2414, 2420)]
    records: list[Record] = [file.read_sets(index) for index in wanted]
    nodes = [record for record in records if record["type"] in (15, 2411)]
    if not nodes:
        raise InputError("the file has no nodes (dataset 15 or 2411)", "Export the mesh with the modes", file=path)
    labels = np.concatenate([record["node_nums"] for record in nodes]).astype(np.int64)
    points = np.concatenate([np.column_stack([record[axis] for axis in "xyz"]) for record in nodes])
    _check_axes(records, nodes, path)
    index = dict(zip(labels.tolist(), range(len(labels)), strict=True))
    fields = [field for record in records if (field := _field(record))]
    modes = [field for field in fields if field.kind in _MOTIONS]
    if not modes:
        raise InputError(
            "the file has no real normal modes at nodes (dataset 55 or 2414)",
            "Export those, not complex ones",
            file=path,
        )
    arrays = {f"mode_{number}": _at_points(mode, index)[:, :3] for number, mode in enumerate(modes, 1)}
    stresses = [field for field in fields if field.kind == _STRESS]
    if [field.frequency for field in stresses] == [mode.frequency for mode in modes]:
        for number, field in enumerate(stresses, 1):
            values = _at_points(field, index)
            arrays[f"stress_{number}"] = values[:, _NORMAL_STRESSES] if values.shape[1] == 6 else values
    frequencies, masses, damping = np.array([(mode.frequency, mode.mass, mode.damping) for mode in modes]).T
    # Dataset 164 holds the factors that the file's values are divided by to give SI.
    units = next(((1 / r["length"], 1 / r["force"]) for r in records if r["type"] == 164), None)
    known = [values if np.all(values > 0) else None for values in (masses, damping)]
    return MeshContent(
        points,
        _cells(records, index, path),
        arrays,
        frequencies if frequencies.any() else None,
        known[0],
        known[1],
        units,
    )


def _field(record: Record) -> _Field | None:
    if record["type"] not in (55, 2414) or record["analysis_type"] != _NORMAL_MODE or record["data_type"] not in _REAL:
        return None
    if record["type"] == 55:
        values = np.column_stack([record[f"r{n}"] for n in range(1, 7) if f"r{n}" in record])
        numbers = record["freq"], record["modal_m"], record["modal_damp_vis"]
        return _Field(record["spec_data_type"], *numbers, record["node_nums"], values)
    if record["dataset_location"] != _AT_NODES:
        return None
    frequency, mass, damping = (float(record.get(f"record12_field{n}") or 0) for n in (2, 4, 5))
    return _Field(
        record["result_type"], frequency, mass, damping, record["node_nums"], np.array(record["data_at_node"])
    )


def _at_points(field: _Field, index: dict[int, int]) -> Floats:
    values = np.full((len(index), field.values.shape[1]), np.nan)
    values[[index[label] for label in field.nodes.tolist()]] = field.values
    return values


def _cells(records: list[Record], index: dict[int, int], path: Path) -> dict[str, Ints]:
    cells: dict[str, list[Any]] = {}
    groups = [group for r in records if r["type"] == 2412 for key, group in r.items() if isinstance(key, int)]
    for element in (element for group in groups for element in group):
        descriptor, labels = element["fe_descriptor"], element["nodes_nums"]
        if len(labels) != element["num_nodes"]:
            raise InputError(
                f"element {element['element_nums']} has {element['num_nodes']} nodes, and up to 8 can be read",
                "Export the deck's top surface as shells, or its nodes alone",
                file=path,
            )
        nodes = np.array([index[label] for label in labels])
        if descriptor < 40:
            cells.setdefault("line", []).append(nodes[[0, -1]])
        elif descriptor < 100 and len(nodes) in _SHELLS:
            kind, order = _SHELLS[len(nodes)]
            cells.setdefault(kind, []).append(nodes[order])
        elif descriptor in _SOLIDS:
            cells.setdefault(_SOLIDS[descriptor], []).append(nodes)
    return {kind: np.array(block, dtype=np.int64) for kind, block in cells.items()}


def _check_axes(records: list[Record], nodes: list[Record], path: Path) -> None:
    """Refuse nodes that move in turned or curved coordinate systems, which would be read as the global one."""
    used = {int(label) for record in nodes for label in record["disp_cs"]}
    for record in (record for record in records if record["type"] == 2420):
        for label, kind, matrix in zip(record["CS_sys_labels"], record["CS_types"], record["CS_matrices"], strict=True):
            if label in used and (kind != 0 or not np.allclose(matrix[:3], np.eye(3), atol=1e-6)):
                raise InputError(
                    f"some nodes move in the local coordinate system {label}",
                    "Export the modes in global axes",
                    file=path,
                )
