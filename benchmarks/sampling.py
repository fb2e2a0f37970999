"""What the control variate saves under `precision`, and how often the stated interval holds the true mean.

Run `python -m benchmarks.sampling gains`, or with `coverage` or `fleets`. Each takes a few minutes.
"""

import sys
import time
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import vbi
from vbi.analysis import PassageDamage, linear_control, simulate_damage
from vbi.analysis.fleets import prepare_fleet
from vbi.analysis.precision import FEWEST_EVENTS, Precision
from vbi.analysis.site_factors import SiteFactors, damage_on, solve_factors
from vbi.analysis.sites import prepare_site
from vbi.codes import category_curve
from vbi.dynamics.settings import AUTOMATIC
from vbi.road import CLASS_LEVELS, Road, Spectrum
from vbi.structure import Beam, BeamSection, Output
from vbi.traffic import FleetSettings, Traffic

FLEET_SEEDS = 60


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
COVERAGE = [("25 m beam", "two-axle-truck", 0.03, 200, 60_000), ("12 m deck", "dump-truck", 0.07, 100, 20_000)]
"""Each with its precision, its number of seeds, and the profiles of the plain run that gives the true mean."""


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
    for *case, precision, seeds, profiles in COVERAGE:
        truth = simulate(*case, profiles=profiles, seed=seeds)["stress"].mean
        found = [simulate(*case, precision=precision, seed=seed)["stress"] for seed in range(seeds)]
        held = np.array([np.abs(each.mean - truth) <= each.precision * each.mean for each in found])
        bias = np.mean([each.mean for each in found], axis=0) / truth - 1
        print(f"{case}: held {held.mean():.1%}, by class {held.mean(axis=0)}; bias {bias.round(4)}")


def fleets() -> None:
    """One fixed traffic. Each seed draws its own sample, suspensions and roads."""
    (bridge, output, _), road = _beam(15.0, 0.4, 12e3), Road(Spectrum(CLASS_LEVELS["poor"]))
    traffic = Traffic(vbi.load_model("us-trucks"), adtt=1000, trucks=3000, arrangement="alone")
    site, damage = prepare_site(bridge, [output], traffic, sprung=True), damage_on([output], None)

    def solve(seed: int, sample: int, precision: Precision | None = None) -> SiteFactors:
        fleet = prepare_fleet(
            site, [road], FleetSettings(sample=sample, heaviest=20, approach=40.0), AUTOMATIC, seed=seed
        )
        return solve_factors(fleet, damage, precision=precision)

    found = [solve(seed, FEWEST_EVENTS, Precision(0.10)) for seed in range(FLEET_SEEDS)]
    ratios = np.array([each.outputs["stress"].damage_ratio for each in found])
    truth = np.mean([solve(200 + seed, site.events).outputs["stress"].damage_ratio for seed in range(6)])
    held = np.abs(ratios - truth) <= ratios * [each.precision for each in found]
    events = np.mean([len(each.fleet.solved) for each in found])
    print(f"A fleet of about {events:.0f} events: held {held.mean():.1%}; bias {ratios.mean() / truth - 1:.4f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        {"gains": gains, "coverage": coverage, "fleets": fleets}[sys.argv[1]]()
