"""What the control variate saves under `precision`, and how often the stated interval holds the true mean.

Run `python -m benchmarks.sampling gains` or `python -m benchmarks.sampling coverage`. Each takes a few minutes.
"""

import sys
import time
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import vbi
from vbi.analysis import PassageDamage, linear_control, simulate_damage
from vbi.codes import category_curve
from vbi.structure import Beam, BeamSection, Output

SEEDS = 200


def _beam(span: float, inertia: float, mass: float) -> tuple[Beam, Output, float]:
    section = BeamSection(I=inertia, mass=mass, section_modulus=span / 500)
    return Beam(spans=(span,), E=35e9, section=section, damping=0.02), Output("stress", "stress", x=span / 2), 0.0


BRIDGES = {
    "12 m deck": (vbi.load_model("steel-girders", spans=["12 m"]), Output("stress", "stress", x=6.0, girder=1), -1.8),
    "25 m beam": _beam(25.0, 1.4, 18e3),
    "45 m beam": _beam(45.0, 5.0, 20e3),
    "90 m beam": _beam(90.0, 30.0, 25e3),
}
GAINS = [
    ("12 m deck", "semitrailer"),
    ("25 m beam", "two-axle-truck"),
    ("45 m beam", "semitrailer"),
    ("90 m beam", "two-axle-truck"),
    ("12 m deck", "dump-truck"),
    ("25 m beam", "us-semitrailer-steel"),
]
COVERAGE = [("25 m beam", "two-axle-truck", 0.03), ("12 m deck", "dump-truck", 0.06)]


def simulate(place: str, truck: str, **size: float) -> PassageDamage:
    bridge, output, y = BRIDGES[place]
    return simulate_damage(bridge, vbi.load_model(truck), [output], category_curve("C"), speeds=[22.0], y=y, **size)


def cost(place: str, truck: str, precision: float) -> np.ndarray:
    """The crossings and the CPU time, each scaled to exactly this precision."""
    start = time.process_time()
    damage = simulate(place, truck, precision=precision)
    return np.array([damage.crossings, time.process_time() - start]) * (damage.precision / precision) ** 2


def gains() -> None:
    simulate(*GAINS[0], precision=0.05)  # compiles
    for case in GAINS:
        for precision in (0.05, 0.02):
            controlled = cost(*case, precision)
            with patch.object(linear_control, "WORTH_A_MODEL", np.inf):
                plain = cost(*case, precision)
            crossings, seconds = plain / controlled
            print(f"{case}, ±{precision:.1%}: {plain[0]:.0f} crossings, over {crossings:.1f}; time over {seconds:.1f}")


def coverage() -> None:
    for *case, precision in COVERAGE:
        truth = simulate(*case, profiles=60_000, seed=SEEDS)["stress"].mean
        found = [simulate(*case, precision=precision, seed=seed)["stress"] for seed in range(SEEDS)]
        held = np.array([np.abs(each.mean - truth) <= each.precision * each.mean for each in found])
        bias = np.mean([each.mean for each in found], axis=0) / truth - 1
        print(f"{case}: held {held.mean():.1%}, by class {held.mean(axis=0)}; bias {bias.round(4)}")


if __name__ == "__main__":
    with threadpool_limits(1):
        {"gains": gains, "coverage": coverage}[sys.argv[1]]()
