"""Whole studies, as a user runs them: on one core and on two, with a million trucks, and from a cold start."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import vbi
from benchmarks.processes import peak_memory

DEMO, ENSEMBLE = "cover-plate-bridge", "steel-maintenance"
SWEEP = {"sweeps": [{"key": "bridge.spans[0]", "from": "11 m", "to": "14.5 m", "step": "0.5 m"}]}
SMALL_CASE = """
study = "crossing"
bridge = "beam-25m"
vehicles = [{ model = "two-axle-truck", speed = "80 km/h", start = "-20 m" }]
outputs = [{ name = "midspan", effect = "moment", x = "12.5 m" }]
"""


def on_two_cores(settings: dict[str, Any]) -> dict[str, float]:
    """Wall seconds of a maintenance study without its report, the best of two rounds, and its count of crossings."""
    seconds, results = {1: [], 2: []}, {}
    vbi.run(ENSEMBLE, set={"ensemble.profiles": 2})
    for workers in (1, 2, 1, 2):
        start = time.perf_counter()
        results[workers] = vbi.run(ENSEMBLE, set=settings, workers=workers).summary
        seconds[workers].append(time.perf_counter() - start)
    if results[1] != results[2] or results[1].get("failed"):
        raise RuntimeError("One worker and two give different results, or a point failed")
    crossings = sum(each["crossings"] for each in results[1].get("scenarios", [results[1]]))
    return {"one": min(seconds[1]), "two": min(seconds[2]), "crossings": crossings}


def whole_fleet(trucks: int) -> dict[str, float]:
    """Every truck as a sprung vehicle, on two cores, with the checkpoint and the report. Wall seconds, and MB."""
    case = {
        "study": "traffic",
        "bridge": "steel-girders",
        "outputs": [{"name": "girder 2", "effect": "stress", "x": 10, "girder": 2}],
        "road": {"class": "B"},
        "traffic": {"mix": "brazil-br-381", "trucks": trucks, "arrangement": "alone", "dynamic": True},
        "fleet": {"sample": "all"},
    }
    vbi.run(case, set={"traffic.trucks": 100})
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        crossings = vbi.run(case, folder, workers=2)["crossings"]
        return {"crossings": crossings, "seconds": time.perf_counter() - start, "memory": peak_memory()}


def start_up() -> dict[str, float]:
    """Wall seconds of the command. Each case's first run begins with an empty cache of compiled code."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "small.toml").write_text(SMALL_CASE, "utf-8")

        def seconds(*arguments: str, rounds: int = 3, cache: str = "compiled") -> float:
            command, times = [sys.executable, "-m", "vbi", *arguments], []
            environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, cache))}
            for _ in range(rounds):
                start = time.perf_counter()
                subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
                times.append(time.perf_counter() - start)
            return min(times)

        return {
            "first": seconds("run", DEMO, rounds=1),
            "demo": seconds("run", DEMO, rounds=2),
            "first small": seconds("run", "small.toml", rounds=1, cache="other"),
            "small": seconds("run", "small.toml", cache="other"),
        }
