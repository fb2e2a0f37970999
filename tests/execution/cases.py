"""A small ensemble and a small sweep, with enough batches to be split, interrupted and resumed."""

import json

import numpy as np

import vbi

ENSEMBLE = """
study = "impact"
bridge = "beam-25m"
vehicle = "two-axle-truck"
outputs = [{ name = "w", effect = "deflection", x = "12.5 m" }]
ensemble = { roads = ["A", "C"], speeds = ["60 km/h", "75 km/h", "90 km/h"], profiles = 600 }
"""

# Points with batches, points with extra files, and points that are refused.
SWEEP = """
bridge = "beam-25m"
sweeps = [{ key = "bridge.damping", values = [0.02, 0.03, 3] }]

[[scenarios]]
name = "crossed"
study = "impact"
vehicle = "two-axle-truck"
outputs = [{ name = "w", effect = "deflection", x = "12.5 m" }]
ensemble = { roads = ["A"], speeds = ["60 km/h", "90 km/h"], profiles = 100, sweep = false }

[[scenarios]]
name = "still"
study = "modes"
"""


def write_sweep(folder):
    (folder / "sweep.toml").write_text(SWEEP)
    return folder / "sweep.toml"


def stored_files(folder):
    """Every published file. HDF5 files hold their time of writing, so the results stand as their arrays."""
    paths = [path for path in folder.rglob("*") if path.is_file() and ".vbi" not in path.parts]
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    points = vbi.load(folder).scenarios
    arrays = [{name: np.asarray(array.values).tolist() for name, array in each.arrays.items()} for each in points]
    return files | {"results.h5": repr(arrays)}


def write_ensemble(folder):
    (folder / "case.toml").write_text(ENSEMBLE)
    return folder / "case.toml"


def stored_summary(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))
