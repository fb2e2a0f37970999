from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vbi
from tests.structure.decks import GIRDER, beam, girder_deck
from vbi.arrays import GRAVITY
from vbi.checks import units_read
from vbi.errors import InputError
from vbi.io.case import load_model
from vbi.io.schema.loads import DesignLoad
from vbi.structure.bearings import Bearings
from vbi.structure.bridge import Output
from vbi.structure.deck import GirderBridge
from vbi.structure.layout import Barriers
from vbi.structure.lines import PiecewiseCubic
from vbi.traffic.aashto_fatigue import FATIGUE_TRUCK
from vbi.traffic.adverse import area_between, positive_part
from vbi.traffic.dead_load import dead_effects, dead_load_warnings
from vbi.traffic.design_effects import design_effect
from vbi.traffic.load_models import Train
from vbi.traffic.placing import worst_stand
from vbi.traffic.surfaces import influence_surface

KIP, FOOT = 4448.2216152605, 0.3048


def effect(model, bridge, output, method="deck", **keys):
    table = DesignLoad(model=load_model(model) if isinstance(model, str) else model, **keys)
    with units_read():  # as in a case
        load = table.build(bridge)
    return design_effect(load, influence_surface(bridge, output, method))


@pytest.fixture(scope="module")
def deck():
    return girder_deck((16.0, 20.0))


@given(st.lists(st.floats(-1, 1), min_size=12, max_size=12))
def test_positive_part_matches_a_fine_scan(coefficients):
    line = PiecewiseCubic(np.array([0.0, 1.5, 2.0, 4.0]), np.reshape(coefficients, (3, 4)))
    x = np.arange(0.0005, 4, 0.001)
    positive = np.maximum(line(x), 0)
    assert positive_part(line)(x) == pytest.approx(positive, abs=1e-8)
    assert area_between(positive_part(line), 1.0, 9.0) == pytest.approx(positive[x > 1].sum() / 1000, abs=1e-5)


@settings(max_examples=20)
@given(
    st.floats(4, 15), st.floats(4, 15), st.floats(0, 1), st.sampled_from(["moment", "shear"]), st.sampled_from([1, -1])
)
def test_no_position_or_spacing_in_a_scan_beats_the_worst_stand(first, second, where, kind, sign):
    line = sign * beam((first, second)).influence(Output("", kind, where * (first + second)))
    train = Train("", (35e3, 145e3, 145e3), (0.0, 4.3, 8.6), stretch_at=2, stretch=4.7)
    stand = worst_stand(line, train, "both")
    x, extra = np.arange(-15, 45, 0.02)[:, None], np.linspace(0, 4.7, 48)
    scan = max(
        (35e3 * line(x) + 145e3 * (line(x - way * 4.3) + line(x - way * (8.6 + extra)))).max() for way in (1, -1)
    )
    assert scan <= stand.effect + 1 <= 1.01 * scan + 2000
    assert line(stand.x) @ train.loads == pytest.approx(stand.effect, abs=1)
    assert 4.3 - 1e-6 <= abs(stand.x[2] - stand.x[1]) <= 9 + 1e-6


@pytest.mark.parametrize(("feet", "vehicle", "kip_feet"), [(100, "design truck", 1520), (30, "design tandem", 325)])
def test_hl93_takes_truck_or_tandem_and_spares_the_lane_load_the_allowance(feet, vehicle, kip_feet):
    found = effect("hl-93", beam((feet * FOOT,)), Output("M", "moment", feet * FOOT / 2))
    assert found.max == pytest.approx((1.33 * kip_feet + 0.64 * feet**2 / 8) * KIP * FOOT)
    assert found.at_max.train.name == vehicle
    assert "one lane only" in found.warnings[0]


@pytest.mark.parametrize(("feet", "lanes"), [(12, 1.2), (22, 2.0), (36, 2.55), (48, 2.6), (72, 3.9)])
def test_hl93_on_a_whole_deck_counts_lanes_with_multiple_presence(feet, lanes):
    output = Output("M", "moment", 10)
    whole, one = effect("hl-93", beam(roadway=feet * FOOT), output), effect("hl-93", beam(), output)
    assert whole.max == pytest.approx(lanes * one.max)


def test_two_trucks_govern_over_a_pier_and_nowhere_else():
    """The pier moment of two equal spans under a unit load at a from an end is a (L² - a²) / (4 L²)."""
    bridge, a = beam((120 * FOOT,) * 2), np.arange(28, 120, 0.01)[:, None] - [0, 14, 28]
    ordinates = a * (120**2 - a**2) / (4 * 120**2)
    trucks = (ordinates @ [8, 32, 32]).max() + (ordinates @ [32, 32, 8]).max()
    pier = effect("hl-93", bridge, Output("M", "moment", 120 * FOOT))
    assert pier.min == pytest.approx(-0.9 * (1.33 * trucks + 0.64 * 120**2 / 8) * KIP * FOOT)
    assert effect("hl-93", bridge, Output("R", "reaction", 120 * FOOT)).at_max.train.name == "two trucks"
    assert effect("hl-93", bridge, Output("f", "stress", 115 * FOOT)).at_min.train.name == "two trucks"
    assert effect("hl-93", bridge, Output("M", "moment", 80 * FOOT)).at_min.train.name == "design truck"


def test_spread_loads_cover_adverse_areas_only():
    """Midspan of the first of two equal spans: 3/32 w L² with that span loaded, and -1/32 with the other."""
    model = {"axles": [{"x": 0, "load": "1e-9 N"}], "pressure": 1e3}
    found = effect(model, beam((20.0, 20.0), roadway=8.0), Output("M", "moment", 10))
    assert (found.max, found.min) == pytest.approx((3 / 32 * 8e3 * 400, -8e3 * 400 / 32))


def test_relieving_axles_count_unless_the_model_drops_them():
    model = {"axles": [{"x": 0, "load": 5e4}, {"x": 1, "load": 1e5}, {"x": 2, "load": 1e4}]}
    found = [
        effect(model | {"relieving_axles": count}, beam((10.0,)), Output("V", "shear", 5), direction="forward").max
        for count in (True, False)
    ]
    assert found == pytest.approx([0.4 * 5e4 + 0.5 * 1e5 - 0.4 * 1e4, 0.4 * 5e4 + 0.5 * 1e5])


def test_factors_of_tb450_and_adjustments_of_lm1():
    bridge, output = beam((30.0,), roadway=10.5), Output("M", "moment", 15)
    assert effect("tb-450", bridge, output, factor=1.1).max == pytest.approx(8448750 * 1.1 * 1.265 * 0.95)
    assert effect("tb-240", bridge, output, dynamic_allowance=0.2).max == pytest.approx(
        1.2 * (80e3 * 21 + 4e3 * 1059.75)
    )
    adjusted = effect("lm1", bridge, output, adjustment={"axles": [0.9, 0.8], "lanes": [0.7, 1], "remaining": 1.2})
    assert adjusted.max == pytest.approx(510e3 * 14.4 + (0.7 * 27e3 + 15e3 + 1.2 * 2.5e3 * 1.5) * 112.5)


@pytest.mark.parametrize(
    ("model", "moment"),
    [
        ("flm3", 120e3 * (7.5 + 6.9 + 4.5 + 3.9)),
        ("flm3-pair", 120e3 * (7.5 + 6.9 + 4.5 + 3.9)),
        ("flm4", 70e3 * 3.3 + 150e3 * 4.9 + 90e3 * (7.5 + 6.85 + 6.2)),
        ("aashto-fatigue", 1.15 * KIP * (8 * (7.5 - 7 * FOOT) + 32 * 7.5 + 32 * (7.5 - 15 * FOOT))),
    ],
)
def test_fatigue_models_load_one_vehicle(model, moment):
    assert effect(model, beam((30.0,), roadway=10.5), Output("M", "moment", 15)).max == pytest.approx(moment)


def test_tb450_by_the_lever_rule_by_hand():
    """The vehicle leans on the edge, 1 m outside girder 1, whose share falls from 3.4/2.4 there to 0 at 3.4 m."""
    found = effect("tb-450", girder_deck(), Output("M", "moment", 10, 1), "lever", dynamic_allowance=False)
    wheels, whole, beside = (2.9 + 0.9) / 2.4, 3.4**2 / 4.8, 0.4**2 / 4.8
    by_hand = 75e3 * wheels * 13.5 + 5e3 * (whole * 50 - (whole - beside) * 25.5)
    assert found.max == pytest.approx(by_hand, rel=1e-4)
    assert found.at_max.vehicles[0].y == pytest.approx(-4.3)


@pytest.mark.parametrize(
    "output", [Output("M", "moment", 7, 2), Output("M", "moment", 16, 5), Output("V", "shear", 17, 3)]
)
def test_lm1_on_a_deck_matches_a_search_of_every_lane_arrangement(deck, output):
    x, y = np.arange(-1.9875, 38, 0.025), np.linspace(-5.8, 5.8, 117)
    found = effect("lm1", deck, output)
    for sign, value in ((1, found.max), (-1, -found.min)):
        surface = sign * deck.surface(output, x, y)
        across = np.maximum(surface, 0).sum(axis=1) * 0.025
        so_far = np.concatenate([[0], np.cumsum(across[1:] + across[:-1]) * 0.05])
        axle = (surface[5:-25] + surface[25:-5]) / 2
        tandem, lane = (axle[:, 48:] + axle[:, :-48]).max(axis=1), so_far[30:] - so_far[:-30]
        places = np.array(np.meshgrid(*[np.arange(len(lane))] * 3)).reshape(3, -1)
        best = 0.0
        for loaded in (1, 2, 3):
            apart = places[:loaded, (np.diff(places[:loaded], axis=0) >= 30).all(axis=0)]
            for order in permutations(apart):
                axles = sum(load * tandem[at] for load, at in zip((300e3, 200e3, 100e3), order, strict=False))
                best = max(best, (axles + 6.5e3 * lane[order[0]]).max() + 2.5e3 * so_far[-1])
        assert value == pytest.approx(best, abs=0.005 * max(found.max, -found.min))


@pytest.mark.parametrize("model", ["hl-93", "lm1", "tb-450"])
@pytest.mark.parametrize("method", ["deck", "fauchart"])
def test_a_placement_gives_back_its_own_effect(deck, model, method):
    output = Output("V", "shear", 5, 2)
    found = effect(model, deck, output, method)
    surface = influence_surface(deck, output, method)
    assert [found.at_max.effect_on(surface), found.at_min.effect_on(surface)] == pytest.approx([found.max, found.min])


def test_aashto_factors_scale_one_lane_and_drop_multiple_presence_for_fatigue():
    bridge, output = girder_deck(), Output("M", "moment", 10, 3)
    stiffness = 200 / 30 * (GIRDER.inertia + GIRDER.area * 0.66**2) / (20 * 0.22**3)
    one = 0.06 + (2.4 / FOOT / 14) ** 0.4 * 0.12**0.3 * stiffness**0.1
    several = 0.075 + (2.4 / FOOT / 9.5) ** 0.6 * 0.12**0.2 * stiffness**0.1
    for model, factor in (("hl-93", several), ("two-axle-truck", several), ("aashto-fatigue", one / 1.2)):
        alone = effect(model, beam((20.0,)), Output("M", "moment", 10))
        assert effect(model, bridge, output, "aashto").max == pytest.approx(factor * alone.max)
    sag = Output("w", "deflection", 10, 3)
    one_axle = 1e5 * 20**3 / (48 * 200e9 * _transformed(200 / 30)[0])
    assert effect({"axles": [{"x": 0, "load": 1e5}]}, bridge, sag, "aashto").max == pytest.approx(several * one_axle)
    with pytest.raises(InputError, match="cannot distribute"):
        effect("lm1", bridge, output, "aashto")


@pytest.mark.parametrize(
    ("method", "words"), [("fauchart", "simple span"), ("courbon", "twice the deck's width"), ("lever", "continuity")]
)
def test_each_method_says_when_the_deck_is_outside_its_range(deck, method, words):
    assert any(words in warning for warning in influence_surface(deck, Output("M", "moment", 8, 1), method).warnings)
    assert not influence_surface(girder_deck(), Output("M", "moment", 8, 1), "fauchart").warnings


def test_fauchart_torsion_has_the_sign_and_size_of_the_decks():
    bridge, output = girder_deck(end_beams=False), Output("T", "torsion", 3, 2)
    deck, hand = (influence_surface(bridge, output, method).line(-4.8)(10.0) for method in ("deck", "fauchart"))
    assert 0.5 < hand / deck < 2


def _transformed(ratio):
    """I and the bottom section modulus of an inner girder with its slab, by parallel axes."""
    slab = 2.4 * 0.22 / ratio
    axis = (GIRDER.area * 0.55 + slab * 1.21) / (GIRDER.area + slab)
    inertia = GIRDER.inertia + GIRDER.area * (axis - 0.55) ** 2 + slab * (0.22**2 / 12 + (1.21 - axis) ** 2)
    return inertia, inertia / axis


def test_dead_load_stresses_the_bare_girder_until_the_slab_has_hardened():
    bridge = girder_deck(end_beams=False, surfacing=150.0)
    loads = GRAVITY * np.array([7850 * GIRDER.area, 2500 * 0.22 * 2.4, 150 * 2.4]) + [0, 0, 2e3 * 2.4]
    inertia, modulus = _transformed(3 * 200 / 30)

    def stages(kind, **keys):
        return list(dead_effects(influence_surface(bridge, Output("", kind, 10, 3, **keys)), 2e3).values())

    assert stages("moment") == pytest.approx(loads * 50)
    moduli = [GIRDER.inertia / 0.55] * 2 + [modulus]
    assert stages("stress") == pytest.approx(loads * 50 / moduli)
    assert stages("stress", fiber="slab")[:2] == [0, 0]
    inertias = np.array([GIRDER.inertia, GIRDER.inertia, inertia])
    assert stages("deflection") == pytest.approx(5 * loads * 20**4 / (384 * 200e9 * inertias))
    assert stages("torsion") == []


def test_barriers_load_the_composite_girder():
    plain, edged = (girder_deck(barriers=barriers) for barriers in (None, Barriers(0.4, 0.85, 600.0)))

    def added(fiber):
        output = Output("", "stress", 10, 3, fiber)
        return (
            dead_effects(influence_surface(edged, output))["slab"]
            - dead_effects(influence_surface(plain, output))["slab"]
        )

    moment, (inertia, modulus) = GRAVITY * 2 * 600 / 5 * 50, _transformed(200 / 30)
    assert added("bottom") == pytest.approx(moment / _transformed(3 * 200 / 30)[1])
    assert added("slab") == pytest.approx(-moment * (1.32 - inertia / modulus) / inertia * 30 / 200)


def test_end_springs_hold_only_what_comes_after_the_slab():
    """Midspan has wL²/8 on a simple span, and wL²/24 between fixed ends."""
    fixed = Bearings(rotational=(1e16,))
    cast_whole = beam((20.0,), bearings=fixed)
    staged = replace(cast_whole, section=replace(cast_whole.section, slab_mass=9e3, pavement_mass=2e3))
    for bridge, girder in ((staged, None), (girder_deck(bearings=fixed, surfacing=150.0), 3)):
        load = bridge.deck.dead_load(3) if girder else bridge.dead_load()
        found = dead_effects(influence_surface(bridge, Output("", "moment", 10, girder)))
        assert list(found.values()) == pytest.approx([load.girder * 50, load.slab * 50, load.pavement * 50 / 3], 1e-5)
    surface = influence_surface(cast_whole, Output("", "moment", 10))
    assert dead_effects(surface)["girder"] == pytest.approx(GRAVITY * 18e3 * 50 / 3, 1e-5)
    assert "slab_mass" in dead_load_warnings(surface)[0]


@pytest.mark.parametrize("method", ["deck", "courbon"])
def test_a_fatigue_range_is_the_largest_of_a_truck_held_on_each_line_in_turn(method):
    bridge, output = girder_deck(), Output("f", "stress", 10, 1)
    held = [effect("flm3", bridge, output, method, y=y) for y in np.linspace(-4.3, 4.3, 9)]
    largest = max(each.max - each.min for each in held)
    found = effect("flm3", bridge, output, method)
    assert found.max - found.min == pytest.approx(largest, rel=1e-4)
    assert max(each.max for each in held) - min(each.min for each in held) > 1.05 * largest
    truck = DesignLoad(model=load_model("flm3") | {"fatigue": False}).build(bridge)
    ranged = design_effect(replace(truck, fatigue=True), influence_surface(bridge, output, method))
    assert ranged.max - ranged.min == pytest.approx(largest, 1e-4)


def test_aashto_factors_of_twin_girders_are_no_less_than_statics_gives():
    """Two trucks from one edge of a 7.4 m deck, centered 5 ft and 17 ft from it, on girders 4.4 m apart."""
    deck = girder_deck().deck
    twin = replace(deck, slab=replace(deck.slab, width=7.4), girders=replace(deck.girders, positions=(-2.2, 2.2)))
    factors = influence_surface(GirderBridge(twin), Output("M", "moment", 10, 1), "aashto").lane_factors
    first, second = ((5.9 - feet * FOOT) / 4.4 for feet in (5, 17))
    assert factors.one_lane == pytest.approx(1.2 * first)
    assert factors.several_lanes >= first + second - 1e-9


def test_the_shipped_fatigue_truck_is_the_one_of_the_codes_checks():
    shipped = vbi.load_model("aashto-fatigue")
    (train,), (own,) = shipped.trains, FATIGUE_TRUCK.trains
    assert [*train.loads, *train.offsets, train.track] == pytest.approx([*own.loads, *own.offsets, own.track], 1e-12)
    assert shipped.clearance == pytest.approx(FATIGUE_TRUCK.clearance, 1e-12)
    assert replace(shipped, trains=(own,), clearance=FATIGUE_TRUCK.clearance, title=None, source=None) == FATIGUE_TRUCK


def test_a_load_model_finds_its_allowance_when_it_meets_a_bridge():
    load, bridge = vbi.load_model("tb-450"), beam((30.0,))
    assert load.on(bridge).axle_allowance == load.on(bridge).spread_allowance == pytest.approx(1 + 1.06 * 20 / 80)
    surface = influence_surface(bridge, Output("M", "moment", 15.0))
    bare = design_effect(replace(load, dynamic_allowance=0.0), surface)
    assert design_effect(load, surface).max == pytest.approx(1.265 * bare.max)


@pytest.mark.parametrize(
    "slip", [{"dynamic_allowance": 1.33}, {"trains": []}, {"lane_rule": "usa"}, {"factor": 0}, {"combination": "ULS"}]
)
def test_a_load_model_refuses_nonsense(slip):
    with pytest.raises(InputError) as refusal:
        replace(FATIGUE_TRUCK, **slip)
    assert refusal.value.key in slip
