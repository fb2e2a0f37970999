"""The solver on one core: against a NumPy script, against the core's peak arithmetic, and against OpenSeesPy."""

import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

from benchmarks.numpy_script import numpy_crossing
from benchmarks.processes import PEERS, last_line, peak_memory
from vbi.arrays import Floats
from vbi.dynamics import Settings, Trip, plan_crossing, plan_ensemble, run_ensemble, run_fleet, solve_crossing
from vbi.dynamics.ensemble import EnsemblePlan, member_event
from vbi.dynamics.lanes import LANES, aligned_zeros, fma, load, store
from vbi.dynamics.tile import Tile
from vbi.dynamics.trips import Event
from vbi.fatigue import count_cycles
from vbi.io.case import load_model
from vbi.io.schema.vehicle import VehicleModel
from vbi.road.spectrum import CLASS_LEVELS, DENG_CLASSES, Spectrum
from vbi.road.surface import Road
from vbi.runner import prepare_case
from vbi.structure.bridge import Bridge, Output
from vbi.vehicles import moving_forces

STRESS = Output("girder 2", "stress", 10.0, 2)
ROADS = [Road(Spectrum(CLASS_LEVELS[name]), name=name) for name in DENG_CLASSES]
FLEET, FLEET_SAMPLE = 5000, 10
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


def against_numpy() -> dict[str, float]:
    """Seconds a step on each side, the best of four rounds in turn."""
    bridge, plan = _short_crossings()
    event, found = member_event(plan, 3, 0, 0), run_ensemble(plan, cubed_ranges)
    ours = theirs = np.inf
    for _ in range(4):
        history, seconds = numpy_crossing(bridge, plan.modes, STRESS, event, ROADS[3], 0)
        ours, theirs = (
            min(ours, _best(lambda: run_ensemble(plan, cubed_ranges), 1) / plan.crossings),
            min(theirs, seconds),
        )
    _require_same(history, found[3].max[0, 0, 0], found[3].sums[0, 0, 0, 0])
    return {"ours": ours / event.steps, "theirs": theirs / event.steps}


@njit(nogil=True)
def _multiply_and_add(rows: Floats, turns: int) -> None:
    one, two, three, factor, other = load(rows, 0), load(rows, 1), load(rows, 2), load(rows, 3), load(rows, 4)
    for _ in range(turns):
        one, two, three = fma(factor, other, one), fma(factor, other, two), fma(factor, other, three)
    store(rows, 0, one + two + three)


def against_peak() -> dict[str, float]:
    """Multiply-adds a second: in registers alone, and those that the kernel needs, by `_products`."""
    _, plan = _short_crossings()
    tile, rows, turns = Tile(plan.deck, plan.roadways[0], plan.events[0], True), aligned_zeros(5, LANES), 10**6
    level = np.full(LANES, ROADS[2].level)
    peak = 3 * LANES * turns / _best(lambda: _multiply_and_add(rows, turns), 30)
    seconds = _best(lambda: list(tile.run(level, np.arange(LANES))), 30)
    products = _products(tile, plan.events[0])
    return {"peak": peak, "ours": products * LANES * plan.events[0].steps / seconds, "products": products}


def _products(tile: Tile, event: Event) -> float:
    """For one step of one crossing. A wheel off the deck counts for nothing there, nor does work that lanes share."""
    equations = tile.equations
    modes, wheels, bodies = tile.deck.modes, len(tile.wheels.drive), len(equations.bodies.begins) - 1
    span = float(np.ptp(tile.deck.paths_of(event.trips[0])[0].lines.breaks))
    loaded = wheels * span / (event.trips[0].speed * event.time_step * event.steps)
    stage = loaded * (3 * modes + 1) + 2 * modes + 5 * wheels
    stage += 2 * len(equations.mounts.columns) + len(equations.bodies.columns)
    integration, road, output = 10 * (modes + wheels + bodies), 8 * wheels, modes + loaded
    return 4 * stage + integration + road + output


def against_opensees(peer_python: Path) -> dict[str, Any]:
    """Both sides are compared under moving forces. Ours is then timed with the sprung truck on random roads."""
    bridge, truck, speed, y = _bridge(PLAIN_DECK), _hs20(), 20.0, 1.2
    forces = moving_forces(truck.axle_x, truck.axle_loads, [2.4] * 3)
    deflection = Output("w", "deflection", 10.0, 4)
    peak = solve_crossing(plan_crossing(bridge, [Trip(forces, speed, 0.0, y)], [deflection], settings=Settings(tail=0)))
    theirs = last_line(peer_python, PEERS / "opensees_crossing.py", *truck.axle_x, *truck.axle_loads)
    difference = abs(theirs["peak"] / peak.max[0] - 1)
    if difference > 0.03:
        raise RuntimeError(f"The peak deflections differ by {difference:.1%}")
    damped = _bridge(PLAIN_DECK | {"damping": 0.02})
    plan = plan_ensemble(damped, truck, [replace(STRESS, girder=4)], ROADS, [speed], 64, y)
    ours = _best(lambda: run_ensemble(plan, cubed_ranges), 3) / plan.crossings
    return {"ours": ours, "theirs": theirs["seconds"], "difference": difference, "version": theirs["version"]}


def fleet_against_numpy() -> dict[str, float]:
    """Seconds a crossing. The script solves a sample of the trucks, which also shows that both sides agree."""
    traffic = {"mix": "brazil-br-381", "trucks": FLEET, "arrangement": "alone", "dynamic": True}
    outputs = [{"name": STRESS.name, "effect": "stress", "x": STRESS.x, "girder": STRESS.girder}]
    case = {
        "study": "traffic",
        "bridge": "steel-girders",
        "outputs": outputs,
        "road": {"class": "B"},
        "traffic": traffic,
    }
    start = time.process_time()
    fleet = prepare_case(case)[0].plan[1].fleet
    preparing, (plan,) = time.process_time() - start, fleet.plans
    run_fleet(replace(plan, events=plan.events[:1]), cubed_ranges)
    start = time.process_time()
    found = run_fleet(plan, cubed_ranges)
    ours, theirs, steps = time.process_time() - start, 0.0, 0
    road, seed = plan.roadway.road, plan.roadway.seed
    for index in range(0, len(plan.events), len(plan.events) // FLEET_SAMPLE):
        history, seconds = numpy_crossing(fleet.site.bridge, plan.modes, STRESS, plan.events[index], road, seed)
        _require_same(history, found.max[index, 0], found.sums[index, 0, 0])
        theirs, steps = theirs + seconds, steps + len(history)
    count = len(plan.events)
    theirs *= np.mean([event.steps for event in plan.events]) / steps
    return {"trucks": count, "ours": ours / count, "theirs": theirs, "preparing": preparing, "memory": peak_memory()}


def _short_crossings() -> tuple[Bridge, EnsemblePlan]:
    """Twenty modes, an 11-DOF truck and steps of 0.5 ms, with a wheel on the deck throughout."""
    bridge = _bridge("steel-girders")
    return bridge, plan_ensemble(bridge, _hs20(), [STRESS], ROADS, [20.0], 1024, -1.8, 0.0, Settings(20, 5e-4, 0.0))


def _bridge(model: object) -> Bridge:
    return prepare_case({"study": "modes", "bridge": model})[0].plan.bridge


def _hs20() -> Any:
    return VehicleModel(**load_model("hs20")).build()


def _best(work: Callable[[], object], rounds: int) -> float:
    return min(timeit.repeat(work, timer=time.thread_time, repeat=rounds, number=1))


def _require_same(history: Floats, peak: float, cubes: float) -> None:
    cycles = count_cycles(np.concatenate([[0.0], history]))
    np.testing.assert_allclose([peak, cubes], [history.max(), (cycles.range**3).sum()], rtol=1e-6)
