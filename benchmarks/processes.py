"""Measurements in processes of their own, so that one's memory and threads do not count toward another's."""

import json
import os
import platform
import resource
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

PEERS = Path(__file__).parent / "peers"
ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("OPENBLAS", "OMP", "MKL")}
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+sse4.1,+sse4.2,+popcnt,+lzcnt,+f16c",
}


def cpu_details() -> str:
    details = Path("/proc/cpuinfo")
    return details.read_text("utf-8") if details.exists() else ""


def instruction_sets() -> dict[str, dict[str, str]]:
    """Those that this processor can run, the widest first, each with the variables that make numba compile for it."""
    if "avx512f" in cpu_details():
        return {"AVX-512": {}, "AVX2": AVX2}
    return {"AVX2" if "avx2" in cpu_details() else platform.machine(): {}}


def last_line(*command: object, variables: Mapping[str, str] = {}) -> Any:
    """The JSON that a command prints last."""
    environment = {**os.environ, **ONE_THREAD, **variables}
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True, env=environment)
    return json.loads(done.stdout.splitlines()[-1])


def apart(function: Any, *arguments: object, variables: Mapping[str, str] = {}) -> Any:
    """`function(*arguments)` in a new interpreter. The arguments are literals, and the result is fit for JSON."""
    call = f"from {function.__module__} import {function.__name__} as f; print(json.dumps(f(*{arguments!r})))"
    return last_line(sys.executable, "-c", f"import json; {call}", variables=variables)


def peak_memory() -> float:
    """Of this process, in MB. On Linux `ru_maxrss` would count the parent's peak too."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text("utf-8").split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
