"""Weighed trucks from a file, as a stream, through three outputs with rainflow: against PyBTLS, and by the million."""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import vbi
from benchmarks.processes import PEERS, last_line, peak_memory
from benchmarks.wim_files import write_mon, write_table

PEER_TRUCKS = 100_000  # within PyBTLS's months of 25 days
PEER_STEPS = (0.005, 0.002, 0.001)  # its default of 0.1 s is 20% off
SAME = 0.01
_CASE = {
    "study": "traffic",
    "bridge": {"base": "beam-25m", "spans": [20]},
    "outputs": [
        {"name": "midspan", "effect": "moment", "x": 10},
        {"name": "entry", "effect": "reaction", "x": 0},
        {"name": "exit", "effect": "reaction", "x": 20},
    ],
}


def measure_file(path: Path) -> dict[str, Any]:
    """The whole study on one core, once compiled. Times are CPU seconds, and memory is the process's peak in MB."""
    for _ in range(1 + (path.stat().st_size < 5e7)):
        start = time.process_time()
        result = vbi.run(_CASE | {"traffic": {"file": str(path), "arrangement": "stream"}}, workers=1)
        seconds = time.process_time() - start
    outputs = result["outputs"].values()
    return {
        "seconds": seconds,
        "memory": peak_memory(),
        "read": result["traffic"]["read"],
        "peaks": [each["max"] for each in outputs],
        "cubes": [each["cycles"]["count"] * each["cycles"]["equivalent_range"] ** 3 for each in outputs],
    }


def measure_records(count: int, table: bool = False) -> dict[str, Any]:
    """In a process of its own, so that the memory is this run's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trucks.csv" if table else "trucks.mon")
        (write_table if table else write_mon)(path, count)
        figures = last_line(sys.executable, "-m", "benchmarks.weighed_traffic", path)
    assert figures["read"] == count
    return figures


def against_pybtls(peer_python: Path) -> list[dict[str, float]]:
    """PyBTLS steps in time. Its step is cut until its peaks and its Σ n·range³ are within SAME of the exact ones."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trucks.mon")
        write_mon(path, PEER_TRUCKS)
        ours = measure_file(path)
        for step in PEER_STEPS:
            theirs = last_line(peer_python, PEERS / "pybtls_stream.py", path, step)
            pairs = zip(theirs["peaks"] + theirs["cubes"], ours["peaks"] + ours["cubes"], strict=True)
            difference = max(abs(peer / exact - 1) for peer, exact in pairs)
            rows.append({"step": step, "difference": difference, "ours": ours["seconds"], "theirs": theirs["seconds"]})
            if difference < SAME:
                return rows
    raise AssertionError(f"PyBTLS does not come within {SAME:.0%} at any step: {rows}")


if __name__ == "__main__":
    print(json.dumps(measure_file(Path(sys.argv[1]))))
