"""Each public object refuses by itself what a case file would refuse."""

from dataclasses import replace

import numpy as np
import pytest

from tests.structure.decks import GIRDER, beam, girder_deck
from vbi.errors import InputError
from vbi.structure import Barriers, BeamSection, Bearings, Output, PiecewiseCubic, Section, Segment

BEAM, BRIDGE = beam(), girder_deck()
DECK, OUTPUT = BRIDGE.deck, Output("M", "moment", 10.0)
LINE = PiecewiseCubic(np.array([0.0, 1.0]), np.ones((1, 4)))
SLIPS = [
    (OUTPUT, {"effect": ["displacement", "Stress", None], "side": ["left"], "fiber": ["lower", "top"]}),
    (OUTPUT, {"x": [np.nan, "10 m"], "girder": [0, 1.5], "y": [np.inf]}),
    (BEAM, {"spans": [25.0, (), (25e3,), (-25.0,)], "E": [35.0, 35e3, np.nan], "damping": [3, -0.03]}),
    (BEAM, {"roadway": [-9.0, 9000.0], "material": ["Steel"]}),
    (BEAM.section, {"I": [0.0, 1.4e8], "mass": [-1.0], "section_modulus": [-0.005, 1.5e6], "slab_mass": [-1.0]}),
    (Bearings(), {"vertical": [5e8, (500.0,), (np.nan,)], "rotational": [(-1e9,)], "restraint": ["fixed"]}),
    (Bearings(horizontal=(5e6,)), {"restraint": ["minimal"], "fixed_support": [0]}),
    (DECK, {"skew": [30.0], "damping": [2.0], "surfacing": [-1.0], "element_size": [0.0], "spans": [(20e3,)]}),
    (DECK.slab, {"density": [2.5, 25.0, 25e3], "thickness": [220.0], "width": [11600.0], "poisson": [20.0]}),
    (DECK.girders, {"E": [200e3], "density": [78500.0], "haunch": [40.0, -0.04], "positions": [(0.0, np.nan)]}),
    (DECK.girders, {"section": [replace(GIRDER, inertia=1.0)]}),
    (DECK.diaphragms[0], {"stations": [(-1.0,)], "carries_slab": ["no"]}),
    (Barriers(0.45, 0.85, 650.0), {"mass": [0.65, 6400.0, -650.0], "width": [450.0], "structural": ["no"]}),
    (GIRDER, {"area": [350.0], "depth": [1100.0], "centroid": [1.2], "torsion": [-1.0], "shape": ["box"]}),
    (Segment(5.0, 10.0, GIRDER), {"start": [np.nan], "girders": [(0,)]}),
    (LINE, {"breaks": [np.array([1.0, 0.0])], "coefficients": [np.ones((2, 4)), np.full((1, 4), np.nan)]}),
]


@pytest.mark.parametrize(
    ("sound", "key", "value"),
    [(sound, key, value) for sound, slips in SLIPS for key, values in slips.items() for value in values],
)
def test_an_object_refuses_a_slip_and_names_the_argument(sound, key, value):
    with pytest.raises(InputError) as refusal:
        replace(sound, **{key: value})
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: replace(BEAM, section=BeamSection(1.4, 18.0)), "as light as"),
        (lambda: replace(DECK, diaphragms=(replace(DECK.diaphragms[0], stations=(30.0,)),)), "stations"),
        (lambda: Section.stacked("I", (360.0, 28.0)), "layers"),
        (lambda: Segment(10.0, 5.0, GIRDER), "start before its end"),
        (lambda: BEAM.modes(2.5), "count"),
        (lambda: BEAM.modes(up_to=-30.0), "up_to"),
        (lambda: BEAM.section_at(5.0, "left"), "side"),
        (lambda: BRIDGE.line_girder(0), "girder"),
        (lambda: DECK.dead_load(6), "no girder 6"),
        (lambda: LINE(0.5, side="left"), "side"),
    ],
)
def test_a_call_refuses_a_slip(call, words):
    with pytest.raises(InputError, match=words):
        call()
