"""The manual's performance page."""

import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.processes import cpu_details, instruction_sets
from benchmarks.rows import COLUMNS, Row
from vbi.execution.pools import available_cores

INTRODUCTION = """\
# Performance

These figures were measured on {machine}.

Each ratio comes from one run, in which both sides first had to give the same answer. On virtual cores a time can
nearly double from one minute to the next, and a ratio can move by a fifth. [The solver](methods/solver.md) explains
where the speed comes from, and [Large runs](large-runs.md) explains how to use more cores.
"""
REPEATING = """\
## Measuring again

`make bench` measures everything and writes this page. It installs the other programs into an
environment of their own, where OpenSeesPy needs the system's BLAS and LAPACK libraries.
`python -m benchmarks step fleet` measures only those rows, and keeps the others from earlier runs.
`--help` lists the names.

Comparisons on one core use processor time, and runs on two cores use the time on the clock. Memory is the peak of the
process. All arithmetic is in double precision.
"""


def write_page(path: Path, rows: Sequence[Row]) -> None:
    parts = [INTRODUCTION.format(machine=machine())]
    for section, columns in COLUMNS.items():
        own = [row for row in rows if row.section == section]
        lines = [columns, ["---"] * len(columns), *(row.cells for row in own if row.cells)]
        parts += [f"## {section}\n", *(f"| {' | '.join(cells)} |" for cells in lines), ""]
        parts += [f"{method}\n" for method in dict.fromkeys(row.method for row in own) if method]
    path.write_text("\n".join([*parts, REPEATING]), "utf-8")


def machine() -> str:
    text = cpu_details()
    name = re.search(r"model name\s*: (.*)", text)
    libraries = ", ".join(f"{package} {version(package)}" for package in ("numpy", "scipy", "numba"))
    return (
        f"{available_cores()} {'virtual ' * ('hypervisor' in text)}cores of {name[1] if name else 'a processor'} with "
        f"{next(iter(instruction_sets()))}, under {platform.system()}, with Python {platform.python_version()}, "
        f"{libraries}"
    )
