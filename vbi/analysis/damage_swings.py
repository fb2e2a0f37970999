"""How far the damage of a passage moves with the inputs that only a simulation can tell: damping, bounce and joint.

A few events cross one road with each input at each end of its plausible range. They keep their profiles, so that the
differences are the input's.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vbi.arrays import Floats
from vbi.batches import BatchMap
from vbi.dynamics.fleet import FleetPlan, plan_fleet, run_fleet
from vbi.dynamics.planning import Plan
from vbi.dynamics.roadway import Roadway
from vbi.dynamics.schedule import Schedule
from vbi.dynamics.trips import Trip
from vbi.renewal.accrual import ratio
from vbi.renewal.gauges import DAMAGE, Gauge, GaugeSums
from vbi.renewal.joint import HIGHEST_STEP
from vbi.renewal.roads import Roads, with_joint
from vbi.structure.bridge import Bridge

EVENTS = 32
DAMPING_SWING, BOUNCE_SWING = 2.0, 1.25
_APPROACH = 50.0  # m: a ratio needs no settled start
_UNSTATED_STEP, _UNSEEN_STEP = 0.02, 0.005  # m


def high_step(roads: Roads) -> float:
    """The joint's plausible range runs from flush to this height: twice the usual one, where the case gives any."""
    usual = roads.usual_step
    return min(usual + max(usual, _UNSEEN_STEP), HIGHEST_STEP) if usual else _UNSTATED_STEP


def damage_swings(
    bridge: Bridge,
    like: Plan,
    events: Sequence[Sequence[Trip]],
    weights: Floats,
    roads: Roads,
    gauges: Sequence[Gauge],
    seed: int,
    map: BatchMap,
) -> dict[str, Floats]:
    """By input, the factors on the damage by (trial, gauge). The events start where their approach does."""
    count, factors = len(events), ((1 / BOUNCE_SWING, 1.0), (BOUNCE_SWING, 1.0), (1.0, 1 / DAMPING_SWING))
    events = [_nearer(trips, bridge) for trips in events]
    bouncing = [[_bouncing(trip, *pair) for trip in trips] for pair in factors for trips in events]
    settings = replace(like.chosen.asked, modes=len(like.modes))
    stepped = with_joint(roads.usual, high_step(roads), bridge.length)
    whole = plan_fleet(bridge, [*events, *bouncing], like.outputs, stepped, 0.0, settings, seed)

    def at_step(height: float) -> FleetPlan:
        roadway = Roadway.under(
            Schedule.of(whole.events).outermost, with_joint(roads.usual, height, bridge.length), seed
        )
        return replace(whole, events=whole.events[:count], roadway=roadway)

    base = at_step(roads.usual_step)
    damped = [base.deck.restoring * [1.0, factor] for factor in (1 / DAMPING_SWING, DAMPING_SWING)]
    variants = {
        "damping": [replace(base, deck=replace(base.deck, restoring=each)) for each in damped],
        "bounce": [
            replace(base, events=whole.events[at : at + count]) for at in range(count, len(whole.events), count)
        ],
        "joint": [*[at_step(0.0)] * bool(roads.usual_step), at_step(high_step(roads))],
    }
    usual = _weighed_damage(base, weights, gauges, map)
    found = {
        name: np.array([_weighed_damage(plan, weights, gauges, map) for plan in plans])
        for name, plans in variants.items()
    }
    return {name: np.where(usual * ends > 0, ratio(ends, usual), 1.0) for name, ends in found.items()}


def _weighed_damage(plan: FleetPlan, weights: Floats, gauges: Sequence[Gauge], map: BatchMap) -> Floats:
    """Each gauge's sum over the plan's events."""
    sums = run_fleet(plan, GaugeSums(tuple(gauges)), map, "Trial crossings").sums
    return np.array([weights @ gauge.sums(sums)[:, DAMAGE] for gauge in gauges])


def _nearer(trips: Sequence[Trip], bridge: Bridge) -> list[Trip]:
    time = max(min((trip.approach_to(bridge) - _APPROACH) / trip.speed for trip in trips), 0.0)
    return [replace(trip, start=trip.start + trip.velocity * time) for trip in trips]


def _bouncing(trip: Trip, frequency: float, damping: float) -> Trip:
    """With these factors on every frequency of the vehicle, and on its damping ratios and friction."""
    vehicle = trip.vehicle
    factors = dict.fromkeys(("suspension_stiffness", "tire_stiffness", "locking", "stiffening"), frequency**2)
    factors |= {"suspension_damping": frequency * damping, "tire_damping": frequency * damping, "friction": damping}
    return replace(trip, vehicle=replace(vehicle, **{key: by * getattr(vehicle, key) for key, by in factors.items()}))
