"""What every dynamic study says about the solver."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.dynamics.settings import Chosen
from vbi.results.result import Fact

SOLVER_METHOD = (
    "The bridge's modes and the vehicles are coupled through the tires, and their motion is solved together, step by "
    "step in time. Each load effect is its exact influence line times the tire forces at that instant, plus the "
    "dynamic part that the modes add. Accelerations include only the modes that were kept, and grow when more are "
    "kept."
)
_METHODS = {"rk4": "fourth-order Runge-Kutta", "leapfrog": "leapfrog (central differences)"}
_MUCH_LIFT_OFF = 0.1


def solver_summary(chosen: Chosen) -> dict[str, Any]:
    """The summary's `solver` block."""
    names = ("modes", "highest_frequency", "time_step", "tail", "approach", "lift_off", "method")
    return {name: getattr(chosen, name) for name in names if getattr(chosen, name) is not None}


def solver_facts(chosen: Chosen) -> list[Fact]:
    def label(text: str, asked: object) -> str:
        return f"{text} (automatic)" if asked is None else text

    approach = [] if chosen.approach is None else [Fact("Longest approach", chosen.approach, "m")]
    return [
        Fact(label("Bridge modes", chosen.asked.modes), chosen.modes),
        Fact("Highest mode kept", chosen.highest_frequency, "Hz", 3),
        Fact(label("Time integration", chosen.asked.method), _METHODS[chosen.method]),
        Fact(label("Time step", chosen.asked.time_step), chosen.time_step, "ms", 2),
        *approach,
        Fact(label("Free vibration kept", chosen.asked.tail), chosen.tail, "s", 2),
        Fact("Wheels may lift off", chosen.lift_off),
    ]


def lift_off_warnings(chosen: Chosen, shares: Mapping[str, float]) -> list[str]:
    """`shares` holds, by the road's name, the share of crossings in which a tire on the bridge lost its load."""
    roads = ", ".join(f"{name} {share:.0%}" for name, share in shares.items() if share >= _MUCH_LIFT_OFF)
    if not roads:
        return []
    if chosen.lift_off:
        return [
            f"A wheel left the deck in many crossings (by road: {roads}). There the response is not proportional to "
            "the roughness, and rests on linear springs far from their working point. A lightly damped truck may also "
            "bounce chaotically, so that only the statistics of its crossings are meaningful."
        ]
    return [
        f"A tire pulled on the deck in many crossings (by road: {roads}), which no real tire can. Remove "
        "solver.lift_off = false to let the wheels leave the road."
    ]


def history_end(time: Floats, histories: Floats, enters: float, leaves: float) -> int:
    """How many samples to draw: past every peak, and then the start of the free vibration."""
    peaks = time[np.concatenate([histories.argmax(-1), histories.argmin(-1)], axis=None)]
    return int(np.searchsorted(time, peaks.max(initial=leaves) + max((leaves - enters) / 2, 1.0)))
