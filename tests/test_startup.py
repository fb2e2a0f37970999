import importlib
import subprocess
import sys

import numpy as np
import pytest

from vbi.compiled import Deferred
from vbi.reliability import search
from vbi.structure.lines import PiecewiseCubic
from vbi.traffic import sweep
from vbi.traffic.effects import axles_history

CROSSING = """
study = "crossing"
bridge = { type = "beam", spans = ["20 m"], E = "35 GPa", I = "0.5 m^4", mass = "9000 kg/m", damping = 0.02 }
vehicles = [{ model = "hs20", speed = "72 km/h" }]
outputs = [{ name = "w", effect = "deflection", x = "10 m" }]
"""
LOADED = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from vbi.__main__ import main
main()
"""
UNUSED = {
    "scipy.optimize", "scipy.special", "scipy.interpolate", "scipy.spatial", "scipy.stats", "numpy.f2py.f2py2e",
    "matplotlib.pyplot", "numba.np.linalg", "vbi.analysis", "vbi.codes", "vbi.reliability", "vbi.renewal",
    "vbi.dynamics.ensemble", "vbi.io.meshes.read", "vbi.structure.imported", "vbi.studies.impact",
}  # fmt: skip


def test_a_plain_crossing_loads_only_what_it_uses(tmp_path):
    (tmp_path / "case.toml").write_text(CROSSING)
    command = [sys.executable, "-c", LOADED, "run", "case.toml"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = set(run.stdout.splitlines()[-1].split())
    assert "vbi.studies.crossing" in loaded
    assert loaded & UNUSED <= ({"numba.np.linalg"} if "Compiling" in run.stderr else set())


@pytest.mark.parametrize("layer", ["road", "dynamics", "analysis"])
def test_a_layer_offers_its_names_and_no_others(layer):
    package = importlib.import_module(f"vbi.{layer}")
    assert dir(package) == sorted(package.__all__)
    assert all(getattr(package, name) is not None for name in package.__all__)
    assert not hasattr(package, "nonsense")


def both_ways(monkeypatch, module, name, work):
    deferred = getattr(module, name)
    for function in deferred.interpreted, deferred.compiled:
        monkeypatch.setattr(module, name, lambda *given, passes, function=function: function(*given))
        with np.errstate(all="ignore"):
            yield work()


@pytest.mark.parametrize("seed", range(10))
def test_the_sweep_gives_the_same_bits_compiled_or_not(monkeypatch, seed):
    random = np.random.default_rng(seed)
    cubics = random.normal(size=(12, 4)) * (random.random((12, 4)) < 0.7)
    lines = [PiecewiseCubic(np.cumsum(random.uniform(0.1, 3, 13)), cubics)] * (1 + 2 * seed)
    axles = random.uniform([1, -30, -20], [9, 0, 20], (len(lines), 3)).T
    np.testing.assert_array_equal(*both_ways(monkeypatch, sweep, "_sweep_events", lambda: axles_history(lines, *axles)))


@pytest.mark.parametrize("seed", range(10))
def test_form_gives_the_same_bits_compiled_or_not(monkeypatch, seed):
    random = np.random.default_rng(seed)
    bends, starts = random.normal(size=4) * 0.3, random.normal(size=(6, 4)) * np.arange(6)[:, None]
    margins = [
        lambda u: 3 - u[0] + bends @ u**2,
        lambda u: np.log(2 + u[0]) + np.sin(bends @ u),  # undefined in places
        lambda u: np.minimum(1.0, 2 - u[0] * u[1]),  # flat in places
    ]
    linearize = search.by_differences(margins[seed % 3], 4)
    interpreted, compiled = both_ways(monkeypatch, search, "_advance", lambda: search.descend(linearize, starts))
    np.testing.assert_equal(tuple(interpreted), tuple(compiled))


def first_value(values):
    return values[0]


def test_a_deferred_kernel_compiles_once_it_has_much_to_do():
    deferred = Deferred(first_value)
    deferred.compiled, deferred._waits = lambda values: "compiled", True
    sizes = 3, Deferred.FEW_PASSES + 1, 3
    assert [deferred(np.ones(3), passes=size) for size in sizes] == [1, "compiled", "compiled"]
