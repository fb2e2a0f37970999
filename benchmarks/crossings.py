"""The solver on one core: against a NumPy script, by one method against the other, and against OpenSeesPy."""

import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vbi
from benchmarks.numpy_script import numpy_crossing
from benchmarks.processes import PEERS, last_line
from vbi.arrays import Floats
from vbi.dynamics import Settings, Trip, plan_crossing, plan_ensemble, run_ensemble, solve_crossing
from vbi.dynamics.ensemble import member_event
from vbi.fatigue import count_cycles
from vbi.road.spectrum import CLASS_LEVELS, DENG_CLASSES, Spectrum
from vbi.road.surface import Road
from vbi.runner import prepare_case
from vbi.structure import Bridge, Output
from vbi.vehicles import moving_forces

STRESS = Output("girder 2", "stress", 10.0, 2)
ROADS = [Road(Spectrum(CLASS_LEVELS[name]), name=name) for name in DENG_CLASSES]
AGREEMENT = {"leapfrog": 5e-3, "rk4": 1e-6}
PROFILES, COMPARED = 512, 5
# The deck that `peers/opensees_crossing.py` builds.
PLAIN_DECK = {
    "type": "girders",
    "spans": [20],
    "damping": 0,
    "deck": {"width": 11.2, "thickness": 0.22, "E": 30e9, "poisson": 0.2, "density": 2500},
    "girders": {
        **{"count": 5, "spacing": 2.4, "E": 200e9, "poisson": 0.3, "density": 7850},
        "section": {
            "shape": "I",
            "depth": 1.1,
            "flange_width": 0.36,
            "flange_thickness": 0.028,
            "web_thickness": 0.014,
        },
    },
    "bearings": {"restraint": "pinned"},
}


def cubed_ranges(output: int, low: Floats, high: Floats) -> Floats:
    return (high - low) ** 3


def against_numpy() -> dict[str, dict[str, float]]:
    """By method: seconds a step on each side, the best of rounds in turn, and how far their means differ.

    There are twenty modes, an 11-DOF truck and steps of 0.5 ms, with a wheel on the deck throughout.
    """
    bridge, truck, road, found = vbi.load_model("steel-girders"), vbi.load_model("hs20"), 3, {}
    for method, agreement in AGREEMENT.items():
        settings = Settings(modes=20, time_step=5e-4, tail=0.0, method=method)
        plan = plan_ensemble(bridge, truck, [STRESS], ROADS, [20.0], PROFILES, -1.8, 0.0, settings)
        passages, rounds = run_ensemble(plan, cubed_ranges)[road], []
        for profile in range(COMPARED):
            event = member_event(plan, road, 0, profile)
            history, theirs = numpy_crossing(bridge, plan.modes, STRESS, event, ROADS[road], 0)
            cubes = (count_cycles(np.concatenate([[0.0], history])).range ** 3).sum()
            ours = _best(partial(run_ensemble, plan, cubed_ranges), 1) / plan.crossings
            rounds.append((ours / event.steps, theirs / event.steps, history.max(), cubes))
        ours, theirs = np.min(rounds, axis=0)[:2]
        means = [passages.max[:COMPARED].mean(), passages.sums[:COMPARED].mean()]
        difference = _difference(means, np.mean(rounds, axis=0)[2:], agreement)
        found[method] = {"ours": ours, "theirs": theirs, "difference": difference}
    return found


def against_rk4() -> dict[str, float]:
    """Seconds a crossing by each method with its automatic settings, and how far the roads' means differ.

    The two roughest classes are left out: the truck bounces chaotically there, and no two runs follow the same motion.
    """
    bridge, truck, seconds, means = vbi.load_model("steel-girders"), vbi.load_model("hs20"), {}, []
    for method in AGREEMENT:
        plan = plan_ensemble(bridge, truck, [STRESS], ROADS[:3], [20.0], 256, -1.8, settings=Settings(method=method))
        means.append([(road.max.mean(), road.sums.mean()) for road in run_ensemble(plan, cubed_ranges)])
        seconds[method] = _best(partial(run_ensemble, plan, cubed_ranges), 3) / plan.crossings
    return seconds | {"difference": _difference(*means, AGREEMENT["leapfrog"])}


def against_opensees(peer_python: Path) -> dict[str, Any]:
    """Both sides are compared under moving forces. Ours is then timed with the sprung truck on random roads."""
    bridge, truck, speed, y = _bridge(PLAIN_DECK), vbi.load_model("hs20"), 20.0, 1.2
    forces = moving_forces(truck.axle_x, truck.axle_loads, [2.4] * 3)
    deflection = Output("w", "deflection", 10.0, 4)
    peak = solve_crossing(plan_crossing(bridge, [Trip(forces, speed, 0.0, y)], [deflection], settings=Settings(tail=0)))
    theirs = last_line(peer_python, PEERS / "opensees_crossing.py", *truck.axle_x, *truck.axle_loads)
    difference = _difference(theirs["peak"], peak.max[0], 0.03)
    damped = _bridge(PLAIN_DECK | {"damping": 0.02})
    plan = plan_ensemble(damped, truck, [replace(STRESS, girder=4)], ROADS, [speed], 256, y)
    ours = _best(lambda: run_ensemble(plan, cubed_ranges), 3) / plan.crossings
    return {"ours": ours, "theirs": theirs["seconds"], "difference": difference, "version": theirs["version"]}


def _bridge(table: dict[str, Any]) -> Bridge:
    return prepare_case({"study": "modes", "bridge": table})[0].plan.bridge


def _best(work: Callable[[], object], rounds: int) -> float:
    return min(timeit.repeat(work, timer=time.thread_time, repeat=rounds, number=1))


def _difference(found: Any, reference: Any, allowed: float) -> float:
    """The largest, as a share. Times are worth comparing only for the same answer."""
    np.testing.assert_allclose(found, reference, rtol=allowed)
    return float(np.abs(np.divide(found, reference) - 1).max())
