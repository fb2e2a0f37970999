import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.structure.decks import CONCRETE, CROSS_BEAM, GIRDER, STEEL, girder_deck
from vbi.arrays import GRAVITY
from vbi.errors import InputError
from vbi.structure.bearings import Bearings
from vbi.structure.bridge import Output
from vbi.structure.deck import GirderBridge
from vbi.structure.layout import Barriers, Deck, Diaphragms, Girders, Slab
from vbi.structure.lines import gauss_points, merge_breaks
from vbi.structure.sections import Section
from vbi.structure.segments import Segment

GIRDERS = range(1, 6)
X = np.linspace(0.1, 19.9, 45)
FREE = Bearings(restraint="minimal")
DEEPER = Section.stacked("I", (0.36, 0.028), (0.014, 1.4), (0.45, 0.04))


@cache
def dressed(skew=0.0):
    """A deck with everything on it: unequal spacing, a taper, a haunch, cross-frames, barriers and pavement."""
    segments = Segment(4.3, 9.0, GIRDER, DEEPER), Segment(9.0, 15.0, DEEPER, girders=(1, 2))
    return girder_deck(
        girders=Girders(positions=(-4.9, -2.2, 0.0, 2.1, 4.6), section=GIRDER, segments=segments, haunch=0.05, **STEEL),
        diaphragms=(Diaphragms(stations=(6.5, 13.5), section=CROSS_BEAM, carries_slab=False, **STEEL),),
        barriers=Barriers(0.45, 0.85, 700.0, structural=True),
        surfacing=160.0,
        bearings=replace(FREE, vertical=(2e9,)),
        skew=skew,
    )


def total(bridge, effect, x, y):
    return sum(bridge.influence(Output("", effect, x, girder), y)(X + bridge.extent(y)[0]) for girder in GIRDERS)


def truck_peak(bridge, output):
    x = np.union1d(np.linspace(0, 25, 501), output.x + np.array([1e-6, 4.3 + 1e-6]))
    line = bridge.influence(output, 0.6) + bridge.influence(output, 2.4)
    return np.abs(line(x) + line(x - 4.3)).max()


@pytest.mark.parametrize(("x", "y"), [(7.13, 1.3), (6.5, -5.8), (10.0, 2.1), (0.0, 3.0), (20.0, 0.4)])
def test_girder_forces_sum_to_those_of_statics(x, y):
    # The bearings' horizontal forces are nil, so the whole deck is a simple beam.
    assert total(dressed(), "moment", x, y) == pytest.approx(np.minimum(X, x) * (20 - np.maximum(X, x)) / 20, abs=1e-4)
    assert total(dressed(), "shear", x, y) == pytest.approx((x < X) - X / 20, abs=1e-4)


def test_reactions_of_a_skewed_deck_balance_the_wheel():
    bridge, y = dressed(0.5), 3.3
    lever = force = 0
    for x in (0.0, 20.0):
        for girder, position in enumerate(bridge.deck.girders.positions, 1):
            reaction = bridge.influence(Output("", "reaction", x, girder), y)(X + bridge.extent(y)[0])
            force, lever = force + reaction, lever + reaction * position
    assert force == pytest.approx(1, abs=1e-5)
    assert lever == pytest.approx(y, abs=1e-4)


def test_a_narrow_deck_is_a_composite_beam():
    slab = Slab(width=1.2, thickness=0.2, **(CONCRETE | {"poisson": 0.0}))
    bridge = GirderBridge(
        Deck((40.0,), slab, Girders(positions=(-0.3, 0.3), section=GIRDER, **STEEL), 0.02, bearings=FREE)
    )
    # The transformed section by hand, with depths from the top of the slab.
    areas, depths = np.array([1.2 * 0.2 * 30 / 200, 2 * 0.034776]), np.array([0.1, 0.75])
    axis = areas @ depths / areas.sum()
    inertia = areas @ (depths - axis) ** 2 + areas[0] * 0.2**2 / 12 + 2 * (0.36 * 1.1**3 - 0.346 * 1.044**3) / 12
    expected = {"bottom": 1.3 - axis, "top": 0.2 - axis, "slab": -axis * 30 / 200}
    for fiber, lever in expected.items():
        output = Output("", "stress", 17.0, 1, fiber)
        assert bridge.influence(output, 0.0)(25.0) == pytest.approx(17 * 15 / 40 * lever / inertia, rel=2e-3)
        alone = bridge.line_girder(1).influence(replace(output, girder=None))
        assert alone(25.0) / 2 == pytest.approx(17 * 15 / 40 * lever / inertia)
    modes = bridge.modes(3)
    vertical = np.argmax(np.abs(modes.shapes(0.0)(20.0)))
    mass = 2500 * 0.24 + 7850 * areas[1]
    assert modes.frequencies[vertical] == pytest.approx(np.pi / (2 * 40**2) * np.sqrt(200e9 * inertia / mass), rel=2e-3)


def test_a_slab_on_negligible_girders_bends_as_a_plate_strip():
    thread = Section(1e-9, 1e-15, 0.0, 1e-3, 5e-4)
    slab = Slab(width=4.0, thickness=0.3, **(CONCRETE | {"poisson": 0.0}))
    girders = Girders(positions=tuple(np.linspace(-2, 2, 11)), section=thread, **CONCRETE)
    modes = GirderBridge(Deck((12.0,), slab, girders, 0.02, bearings=FREE)).modes(1)
    # Pinned at its soffit, the slab also moves along the road as its end turns, which adds to the modal mass.
    added = 1 + 2 * (0.15 * np.pi / 12) ** 2
    expected = np.pi / (2 * 12**2) * np.sqrt(30e9 * 0.3**2 / 12 / (2500 * added))
    assert modes.frequencies[0] == pytest.approx(expected, rel=2e-4)
    assert modes.shapes(0.7)(6.0)[0] == pytest.approx(np.sqrt(2 / (2500 * 0.3 * 48)), rel=2e-3)


def test_the_default_mesh_is_converged():
    usual, fine = girder_deck(bearings=FREE), girder_deck(bearings=FREE, element_size=0.4)
    assert fine.grid.size > 3.5 * usual.grid.size
    assert usual.modes(12).frequencies == pytest.approx(fine.modes(12).frequencies, rel=3e-3)
    places = [("stress", 10), ("stress", 7.1), ("moment", 7.1), ("deflection", 10), ("shear", 0), ("reaction", 0)]
    for output in (Output("", effect, x, 4) for effect, x in places):
        assert truck_peak(usual, output) == pytest.approx(truck_peak(fine, output), rel=5e-3), output


def test_frequencies_converge_from_above_as_the_elements_are_halved():
    meshes = (girder_deck((19.2,), bearings=FREE, element_size=size) for size in (2.4, 1.2, 0.6))
    coarse, middle, fine = (bridge.modes(8).frequencies for bridge in meshes)
    assert np.all(coarse > middle)
    assert np.all(middle > fine)
    assert np.linalg.norm(coarse - middle) > 2 * np.linalg.norm(middle - fine)


@pytest.mark.parametrize("effect", ["moment", "shear", "stress", "reaction", "deflection"])
def test_a_modal_value_is_the_static_effect_of_the_modes_inertia(effect):
    light = Girders(positions=(-4.8, -2.4, 0.0, 2.4, 4.8), section=GIRDER, **(STEEL | {"density": 1e-6}))
    bridge = girder_deck(end_beams=False, girders=light, bearings=FREE, element_size=1.25)
    modes, output = bridge.modes(3), Output("", effect, 0.0 if effect == "reaction" else 6.6, 4)
    bending, inertia = np.argmax(np.abs(modes.shapes(0.0)(10.0))), 0.0
    for y, width in zip(*map(np.ravel, gauss_points(bridge.grid.across.nodes)), strict=True):
        line, shapes = bridge.influence(output, y), modes.shapes(y)
        x, lengths = gauss_points(merge_breaks(line.breaks, shapes.breaks))
        inertia += 2500 * 0.22 * width * np.sum(lengths * line(x) * shapes(x)[..., bending])
    # The slab's slight horizontal inertia is left out here.
    assert modes.values(output)[bending] == pytest.approx(modes.omega[bending] ** 2 * inertia, rel=0.01)


def test_the_mass_matrix_and_the_dead_load_weigh_the_same():
    bridge = dressed(0.5)
    drop = np.zeros(bridge.grid.size)
    drop[: bridge.grid.first["u"]].reshape(bridge.grid.along.size, -1)[::2, ::2] = 1
    assert drop @ bridge.pencil.mass @ drop == pytest.approx(bridge.mass, rel=1e-9)
    plain = girder_deck(end_beams=False)
    assert plain.mass == pytest.approx(20 * (11.6 * 0.22 * 2500 + 5 * 0.034776 * 7850))
    assert plain.deck.dead_load(3).slab == pytest.approx(2.4 * 0.22 * 2500 * GRAVITY)


def test_minimal_restraint_leaves_the_deck_symmetric_and_its_ends_free():
    def moments(bearings):
        bridge = girder_deck(bearings=bearings, element_size=1.25)
        return [bridge.influence(Output("", "moment", x, 5), 4.0)(10.0) for x in (0.0, 5.0, 15.0)]

    at_end, left, right = moments(FREE)
    assert left == pytest.approx(right, rel=1e-6)
    assert abs(at_end) < 0.005 * left
    assert moments(Bearings()) == [at_end, left, right]
    assert moments(Bearings(restraint="pinned"))[0] < -0.2 * left


def test_shapes_have_no_kink_along_a_skewed_wheel_path():
    shapes = dressed(0.5).modes(8).shapes(1.3)
    assert shapes.breaks[[0, -1]] == pytest.approx(1.3 * np.tan(0.5) + np.array([0, 20]))
    inner = shapes.breaks[1:-1]
    assert shapes(inner, 1, "before") == pytest.approx(shapes(inner, 1, "after"), abs=1e-12)


def test_the_count_of_modes_agrees_with_the_eigensolver():
    frequencies = dressed().modes(15).frequencies
    fresh = pickle.loads(pickle.dumps(dressed().pencil))
    assert [fresh.count_below(1.0001 * frequencies[n]) for n in (0, 6, 13)] == [1, 7, 14]


def test_warnings_name_piers_and_free_edges():
    pier, span = Output("pier", "stress", 21.0, 2), Output("span", "stress", 8.0, 2)
    assert girder_deck((20.0, 20.0), bearings=FREE).warnings((span,)) == []
    (cracking,) = girder_deck((20.0, 20.0), bearings=FREE).warnings((pier, span))
    assert "(pier)" in cracking
    assert "top flange" in cracking
    (edge,) = girder_deck(end_beams=False, bearings=FREE).warnings((span,))
    assert "end_diaphragms" in edge
    assert girder_deck(end_beams=False, bearings=FREE).warnings((span,), dynamic=False) == []
    (torsion,) = girder_deck(bearings=FREE).warnings(tuple(Output(f"T{x}", "torsion", x, 2) for x in (0, 3)))
    assert "(T0)" in torsion


def test_a_wheel_off_the_deck_and_a_huge_mesh_are_refused():
    with pytest.raises(InputError, match=r"5\.9 m is off the deck"):
        girder_deck().influence(Output("", "moment", 10, 1), 5.9)
    with pytest.raises(InputError, match="limit"):
        girder_deck(element_size=1e-9)


def test_the_estimate_of_shear_deformation_is_timoshenkos():
    deck = girder_deck().deck
    bending = 200e9 * deck.composite(3).inertia * (np.pi / 20) ** 2
    web = 200e9 / 2.6 * 0.014 * 1.21
    assert (1 - deck.shear_softening()) ** 2 == pytest.approx(web / (web + bending))


def test_torsion_constants_match_timoshenko_and_goodier():
    for ratio, factor in {1: 0.1406, 2: 0.229, 5: 0.291, 10: 0.312}.items():
        assert Section.stacked("rectangle", (1.0, ratio)).torsion == pytest.approx(factor * ratio, rel=5e-3)
