"""Vehicle-bridge interaction: impact factors, fatigue reliability and pavement renewal.

`run` solves a case, `load` opens stored results, and `load_model` gives a shipped model as an object. `vbi.analysis`
answers each study's question from objects. Its inputs come from the layers `vbi.structure`, `vbi.vehicles`, `vbi.road`,
`vbi.traffic` and the like, which are usable alone through the names in their `__all__`.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from vbi import moved  # noqa: F401
from vbi.errors import AnalysisError, InputError
from vbi.version import VERSION

if TYPE_CHECKING:
    from vbi.results.result import Result

__all__ = ["AnalysisError", "InputError", "__version__", "load", "load_model", "run"]
__version__ = VERSION
"""The release of vbi, as text."""


# The imports wait until the call, so that `vbi --help` and a single layer load quickly.
def run(
    case: str | PathLike[str] | Mapping[str, Any],
    output: str | PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run a case file, a shipped case by name, or a dictionary of a case's keys, whose tables may be objects.

    Files are written only if `output` names a folder. `set` maps keys such as "bridge.damping" to new values. `workers`
    limits the cores that are used, and `scheduler` is the address of a Dask cluster.

    Raises `InputError` for input that is refused, and `AnalysisError` when there is no trustworthy answer.
    """
    from pathlib import Path

    from vbi.runner import prepare_case, run_prepared

    folder = None if output is None else Path(output)
    prepared = prepare_case(case, set, workers=workers)
    return run_prepared(prepared, folder, workers=workers, scheduler=scheduler).written_out()


def load(output: str | PathLike[str]) -> Result:
    """Open the results that a run stored, from its folder or its `results.h5`."""
    from pathlib import Path

    from vbi.results.store import load_result

    return load_result(Path(output)).written_out()


def load_model(name: str | PathLike[str], /, **changes: Any) -> Any:
    """A shipped model, or a model file, as an object: a `Bridge`, a `Vehicle`, a `LoadModel` or a `Mix`.

    `changes` are keys of the model's table, as in `load_model("steel-girders", spans=["24 m"])`.
    """
    from vbi.io.models import build_model

    return build_model(name, changes)
