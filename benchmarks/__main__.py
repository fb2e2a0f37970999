"""Measure the performance page's rows, and write the page once every row has been measured on this machine."""

import argparse
import json
import subprocess
import sys
import time
import venv
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.page import machine, write_page
from benchmarks.processes import PEERS
from benchmarks.rows import GROUPS, NEED_PEERS, Row

ROOT = Path(__file__).parents[1]
KEPT = ROOT / "build" / "benchmarks.json"


def peer_python(folder: Path) -> Path:
    """The Python of the peers' environment, which is made and filled as far as needed."""
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--requirement", PEERS / "requirements.txt"], check=True)
    return python


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"measure these alone: {', '.join(GROUPS)}")
    parser.add_argument("--peers", type=Path, default=ROOT / ".venv-peers", help="the other programs' environment")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "performance.md", help="the page to write")
    options = parser.parse_args()
    if unknown := set(options.names) - set(GROUPS):
        parser.error(f"there is no row {', '.join(sorted(unknown))}; choose from {', '.join(GROUPS)}")
    names = options.names or list(GROUPS)
    peer = peer_python(options.peers.absolute()) if NEED_PEERS & set(names) else Path()
    # Naming rows adds them to those of earlier sittings. Naming none begins afresh.
    kept = json.loads(KEPT.read_text("utf-8")).get(machine(), {}) if options.names and KEPT.exists() else {}
    KEPT.parent.mkdir(exist_ok=True)
    for name in names:
        start = time.perf_counter()
        with threadpool_limits(1):
            kept[name] = list(GROUPS[name](peer))
        KEPT.write_text(json.dumps({machine(): kept}), "utf-8")
        lines = (f"  {' | '.join(row.cells) or row.method}" for row in kept[name])
        print(f"{name}, measured in {time.perf_counter() - start:.0f} s", *lines, sep="\n", flush=True)
    if missing := [name for name in GROUPS if name not in kept]:
        print(f"The page waits for: {' '.join(missing)}")
    else:
        write_page(options.page, [Row(*row) for name in GROUPS for row in kept[name]])
        print(f"Wrote {options.page}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
