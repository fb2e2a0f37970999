"""A script's slips are refused by the vehicles, the road, the solver and the fatigue layer themselves."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from vbi import InputError
from vbi.dynamics import Crossing, Passages, Settings, Trip, plan_ensemble, plan_fleet, run_ensemble, run_fleet
from vbi.fatigue import (
    Cycles,
    count_cycles,
    damage_measure,
    equivalent_cycles,
    equivalent_range,
    joined_branches,
    miner_damage,
    power_law,
)
from vbi.road import Bump, Profile, Road, Spectrum, level_for_iri, profile_iri, random_tracks
from vbi.structure import Beam, BeamSection, Output
from vbi.vehicles import Axle, Body, Spring, moving_forces

TIRE, FORCE = Spring(3e6), moving_forces([0], [1e5])
BEAM, OUTPUTS = Beam((15.0,), 35e9, BeamSection(I=0.5, mass=2e4), damping=0.03), [Output("m", "moment", x=7.5)]
X = np.arange(200) / 4
WAVES = 0.003 * np.sin(X)
CURVE, CYCLES, IN_MPA = power_law(3, 4e12, 10e6), count_cycles([0, 50e6, 0]), count_cycles([0, 50, 0])


def ensemble(speeds=(20.0,), profiles=1, **more):
    return plan_ensemble(BEAM, FORCE, OUTPUTS, [Road()], speeds, profiles, **more)


SLIPS = [
    (lambda: Spring(0), "stiffness"),
    (lambda: Spring(inf), "stiffness"),
    (lambda: Spring("3 MN/m"), "stiffness"),
    (lambda: Spring(1e6, -1), "damping"),
    (lambda: Spring(1e6, 0.2), "ratio"),
    (lambda: Body(0, 0), "mass"),
    (lambda: Body(1e4, nan), "x"),
    (lambda: Body(1e4, 2, -1), "pitch_inertia"),
    (lambda: Body(1e4, 2, hinge=3500), "hinge"),
    (lambda: Axle(0, 0, TIRE), "body"),
    (lambda: Axle(4200, 1, TIRE), "x"),
    (lambda: Axle(0, 1, 3e6), "Spring"),
    (lambda: Axle(0, 1, TIRE, track=1800), "track"),
    (lambda: Axle(0, 1, TIRE, mass=nan), "mass"),
    (lambda: Axle(0, 1, TIRE, suspension=TIRE), "needs a mass"),
    (lambda: Axle(0, 1, TIRE, load=-1e5), "load"),
    (lambda: moving_forces([0, 4], [1e5]), "1 loads"),
    (lambda: moving_forces([0, 4], [1e5, 1e5], [2.0]), "1 tracks"),
    (lambda: moving_forces([0, 4000], [1e5, 1e5]), "in m"),
    (lambda: moving_forces([0], [inf]), "load"),
    (lambda: moving_forces([0], [1e5], [-2.0]), "track"),
    (lambda: replace(FORCE, wheel_loads=np.array([-1e5])), "negative"),
    (lambda: replace(FORCE, wheel_loads=np.ones(2)), "do not fit"),
    (lambda: Bump("Cosine", 0, 1, 0.02), "shape"),
    (lambda: Bump("plank", 0, 1, 0.02, "Both"), "track"),
    (lambda: Bump("settlement", 0, 1, -0.02, deepest="left"), "deepest"),
    (lambda: Bump("plank", nan, 1, 0.02), "x"),
    (lambda: Bump("plank", 0, 1, 20), "rise"),
    (lambda: Bump("pothole", 0, 1, 0.05), "negative rise"),
    (lambda: Spectrum(64), "level"),
    (lambda: Spectrum(64e-6, -2), "waviness"),
    (lambda: Spectrum(64e-6, coherence="same"), "coherence"),
    (lambda: Spectrum(64e-6, track=0), "track"),
    (lambda: Spectrum(64e-6, band=(0.1,)), "band"),
    (lambda: Profile(X[::-1], WAVES), "must rise"),
    (lambda: Profile(X, np.c_[WAVES, WAVES]), "shape"),
    (lambda: Profile(X, WAVES * nan), "elevation"),
    (
        lambda: plan_fleet(BEAM, [[Trip(FORCE, 20.0, 0.0)]], OUTPUTS, Road(profile=Profile(X, 1000 * WAVES))),
        "mean slope",
    ),
    (lambda: Road("B"), "Spectrum"),
    (lambda: Road(contact_length=250), "contact_length"),
    (lambda: level_for_iri(-2), "iri"),
    (lambda: profile_iri(WAVES, 250), "spacing"),
    (lambda: profile_iri(1000 * WAVES, 0.25), "mean slope"),
    (lambda: random_tracks(Road(), 0, [0.5], 0, 10), "whole numbers"),
    (lambda: random_tracks(Road(), 0, [0], 0, nan), "stop"),
    (lambda: random_tracks(Road(), 0, [0], 0, 10, [-1e-6]), "levels"),
    (lambda: Trip(FORCE, -20.0, 0.0), "speed"),
    (lambda: Trip(FORCE, 20.0, nan), "start"),
    (lambda: Trip(FORCE, 20.0, 0.0, direction="backward"), "direction"),
    (lambda: Trip(FORCE, 20.0, 0.0, profile=0.5), "profile"),
    (lambda: Trip("hs20", 20.0, 0.0), "vehicle"),
    (lambda: Settings(modes=2.5), "modes"),
    (lambda: Settings(time_step=0), "time_step"),
    (lambda: Settings(tail=-1), "tail"),
    (lambda: Settings(lift_off="false"), "lift_off"),
    (lambda: ensemble(speeds=[20.0, nan]), "speeds"),
    (lambda: ensemble(profiles=2.5), "profiles"),
    (lambda: ensemble(approach=-1), "approach"),
    (lambda: run_ensemble(ensemble(), profiles=[range(1), range(1)]), "profiles"),
    (lambda: run_ensemble(ensemble(), lambda output, low, high: high * nan), "reducer"),
    (lambda: run_fleet(plan_fleet(BEAM, [[Trip(FORCE, 20.0, 0.0)]], OUTPUTS), batch_size=-1), "batch_size"),
    (lambda: Passages(X, X[1:], X, X), "do not fit"),
    (lambda: Crossing(X, X, X, X, X, X, ()), "do not fit"),
    (lambda: Cycles([5e7], [0.0], [1.0]), "below"),
    (lambda: Cycles([0.0], [5e7], [-1.0]), "count"),
    (lambda: Cycles([0.0], [5e7, 6e7], [1.0]), "length"),
    (lambda: power_law(1 / 3), "slope"),
    (lambda: power_law(3, 4e30), "constant"),
    (lambda: power_law(3, 4e12, 16.5), "not MPa"),
    (lambda: joined_branches(71, 2e6, [3]), "not MPa"),
    (lambda: joined_branches(71e6, 2e6, [3, -5], [5e6]), "slopes"),
    (lambda: replace(CURVE, life_cov=58), "life_cov"),
    (lambda: replace(CURVE, threshold=69), "not MPa"),
    (lambda: CURVE.with_cutoff(nan), "cutoff"),
    (lambda: CURVE.scaled(85), "factor"),
    (lambda: CURVE.strength(-1), "cycles"),
    (lambda: CURVE.life(50), "not MPa"),
    (lambda: CURVE.damage(-5e7), "negative"),
    (lambda: miner_damage(IN_MPA, CURVE), "not MPa"),
    (lambda: damage_measure(IN_MPA, 3), "not MPa"),
    (lambda: equivalent_cycles(IN_MPA, CURVE), "not MPa"),
    (lambda: equivalent_range(CYCLES, 3, 16.5), "not MPa"),
    (lambda: equivalent_range(CYCLES, -3), "slope"),
]


@pytest.mark.parametrize(("slip", "words"), SLIPS, ids=[words for _, words in SLIPS])
def test_a_slip_is_refused(slip, words):
    with pytest.raises(InputError, match=words):
        slip()


def test_what_does_not_depend_on_the_unit_takes_any():
    assert equivalent_range(IN_MPA, 3, 16.5) == pytest.approx(50)
    assert equivalent_cycles(IN_MPA, power_law(3)) == 1
