import re
from dataclasses import replace

import numpy as np
import pytest

from tests.dynamics.setups import MOMENT, cross, half_car, hs20, rough, wavy
from tests.structure.decks import beam, girder_deck
from vbi.dynamics import Settings, Trip, plan_crossing, plan_ensemble, plan_fleet
from vbi.errors import InputError
from vbi.road.bumps import Bump
from vbi.road.surface import Road
from vbi.structure.beam import BeamSection
from vbi.structure.bridge import Output

CAR = half_car()
DECK = girder_deck(element_size=2.6)
STRESS = Output("s", "stress", 10.0, 4)


def refusal(plan, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        plan(*arguments, **keywords)
    return caught.value


@pytest.mark.parametrize(
    ("bridge", "car"),
    [
        (beam(), CAR),
        (beam(), half_car(damping=60.0)),
        (replace(beam(), section=BeamSection(I=0.01, mass=20.0)), CAR),
    ],
    ids=["usual", "overdamped", "light deck"],
)
def test_an_unstable_step_is_refused_and_the_step_named_is_stable(bridge, car):
    trips = [Trip(car, 10.0, -5.0)]
    error = refusal(plan_crossing, bridge, trips, [MOMENT], settings=Settings(modes=2, time_step=0.2))
    assert error.key == "solver.time_step"
    stable = float(re.search(r"up to (\S+) s", error.remedy)[1])
    coarse, fine = (cross(bridge, trips, road=wavy(), modes=2, time_step=step) for step in (stable, None))
    np.testing.assert_allclose(coarse.max, fine.max, rtol=0.05)


def test_a_coarse_step_is_warned_of():
    plan = plan_crossing(beam(), [Trip(CAR, 10.0, 0.0)], [MOMENT], settings=Settings(modes=1, time_step=0.02))
    assert "coarse" in plan.warnings[-1]


@pytest.mark.parametrize(
    ("trips", "key", "word"),
    [
        ([Trip(hs20(), 20.0, 0.0, 5.5)], "vehicles[0].y", "5.5"),
        ([Trip(CAR, 20.0, 0.0), Trip(CAR, 20.0, -5.0)], "vehicles[1].start", "overlap"),
        ([Trip(CAR, 20.0, 30.0, 0, -1), Trip(hs20(), 9.0, 20.0, 1.0, -1)], "vehicles[1].start", "overlap"),
        ([Trip(CAR, 20.0, 26.0)], "vehicles[0].start", "already left"),
        ([Trip(CAR, 20.0, -6.0, direction=-1)], "vehicles[0].start", "already left"),
        ([Trip(CAR, 20.0, -1e6)], "vehicles[0].start", "limit"),
        ([Trip(CAR, 1e-6, 0.0)], "solver.time_step", "limit"),
        ([Trip(CAR, 1e-3, 0.0)], "solver.time_step", "limit"),
        ([Trip(CAR, 20.0, -10.0 * i) for i in range(201)], "vehicles", "limit"),
        ([Trip(CAR, 20.0, -146.0)], "road.file", "-151"),
    ],
)
def test_refusals_name_their_key(trips, key, word):
    error = refusal(plan_crossing, DECK, trips, [STRESS], wavy(), Settings(modes=4))
    assert error.key == key
    assert word in str(error)


@pytest.mark.parametrize(
    ("bridge", "other", "warned"),
    [
        (DECK, Trip(hs20(), 20.0, 0.0, 2.0), False),
        (DECK, Trip(hs20(), 20.0, -14.0, -2.0), False),
        (DECK, Trip(hs20(), 30.0, -15.0, -2.0), True),
        (DECK, Trip(hs20(), 20.0, 20.0, -2.0, -1), True),
        (beam(), Trip(hs20(), 20.0, -3.0, -2.0, -1), False),
    ],
    ids=["side by side", "following", "catching up", "head on", "a beam has no lanes"],
)
def test_vehicles_that_pass_through_each_other_are_warned_of(bridge, other, warned):
    other = other if bridge.edges else replace(other, start=1.0)
    plan = plan_crossing(bridge, [Trip(hs20(), 20.0, 5.0 * (not bridge.edges), -2.0), other], [], settings=Settings(4))
    assert any("pass through" in warning for warning in plan.warnings) == warned


def test_too_many_crossings_are_refused():
    error = refusal(plan_ensemble, beam(), CAR, [MOMENT], [rough("A")], [20.0], 10**12)
    assert error.key == "ensemble.profiles"
    assert "limit" in str(error)


def test_a_wheel_off_the_deck_is_refused_in_ensembles_and_fleets():
    assert refusal(plan_ensemble, DECK, hs20(), [STRESS], [Road()], [20.0], 1, y=5.5).key == "ensemble.y"
    assert "off the deck" in str(refusal(plan_fleet, DECK, [[Trip(hs20(), 20.0, 0.0, 5.5)]], [STRESS]))


def approach(vehicle, road, speed=30.0):
    return plan_ensemble(beam(), vehicle, [MOMENT], [road], [speed], 1).chosen.approach


def test_the_automatic_approach():
    assert approach(CAR, rough("B"), 5.0) == approach(hs20(), Road()) == 100
    assert approach(hs20(), rough("B")) > 2 * approach(CAR, rough("B"))
    assert approach(hs20(), wavy()) == pytest.approx(150 - 13.411)
    assert approach(CAR, Road(bumps=(Bump("cosine", -130.0, 1.0, 0.02),))) > 130


def test_an_undamped_vehicle_on_a_random_road_is_warned_of():
    assert "damping" in plan_ensemble(beam(), half_car(damping=0.0), [MOMENT], [rough("B")], [20.0], 1).warnings[0]


@pytest.mark.parametrize(
    ("bridge", "road", "keywords", "word"),
    [
        (replace(beam(), damping=0.0), Road(), {}, "rings"),
        (beam(), Road(), {"settings": Settings(modes=1)}, "hop"),
        (beam(), Road(bumps=(Bump("cosine", -30.0, 1.0, 0.02),)), {"approach": 20.0}, "bump"),
    ],
)
def test_settings_that_leave_something_out_are_warned_of(bridge, road, keywords, word):
    (warning,) = plan_ensemble(bridge, hs20(), [MOMENT], [road], [20.0], 1, **keywords).warnings
    assert word in warning


def test_the_automatic_tail_lets_the_bridge_come_to_rest():
    crossing = cross(beam(), [Trip(CAR, 25.0, -20.0)], road=rough("C"))
    free = np.abs(crossing.dynamic[0, len(crossing.rides[0].time) :])
    assert 0.02 < free[-len(free) // 20 :].max() / free.max() < 0.07
