from dataclasses import replace

import numpy as np
import pytest

from vbi.concrete import (
    Concrete,
    Girder,
    Section,
    Steel,
    StirrupRanges,
    StressBlock,
    Trapezoid,
    bending_ranges,
    branson_inertia,
    cracking_moment,
    stresses,
    ultimate_state,
)
from vbi.errors import InputError
from vbi.reliability import Joint, Normal, form

CONCRETE, BARS = Concrete(30e6, 27e9), Steel(20e-4, 0.9, 210e9, 500e6)
BAND, GIRDER = Trapezoid(1.0, 0.3, 0.3, CONCRETE), Girder(1.0, 0.3, CONCRETE, bars=(BARS,))
SECTION, STIRRUPS = GIRDER.section(), StirrupRanges(1e-3, 5e-4, 0.9, 0.1, 0.7, 1e5, 2e5)


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        (CONCRETE, "strength", 30),
        (CONCRETE, "strength", np.array([28.0, 35.0])),
        (CONCRETE, "strength", "30 MPa"),
        (CONCRETE, "modulus", 27e3),
        (BARS, "area", 20),
        (BARS, "area", -20e-4),
        (BARS, "depth", 900),
        (BARS, "modulus", 210),
        (BARS, "yield_strength", float("nan")),
        (BARS, "prestress", 400),
        (BARS, "prestress", 600e6),
        (BARS, "tensile_strength", 400e6),
        (BAND, "height", 0),
        (BAND, "bottom_width", 300),
        (GIRDER, "web_thickness", -0.3),
        (GIRDER, "depth", np.array([990.0, 1010.0])),
        (GIRDER, "bars", (replace(BARS, depth=1.1),)),
        (GIRDER, "bars", (replace(BARS, prestress=4e8),)),
        (Section((BAND,)), "bands", ()),
        (Section((BAND,)), "tendons", (replace(BARS, depth=1.1),)),
        (StressBlock(), "stress", 85),
        (StressBlock(), "strain", 3.5),
        (STIRRUPS, "strut_angle", 45),
        (STIRRUPS, "area", 10),
        (STIRRUPS, "concrete_shear", -1e5),
    ],
)
def test_a_part_refuses_nonsense(part, key, value):
    with pytest.raises(InputError, match=key):
        replace(part, **{key: value})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: replace(GIRDER, flange_width=2.0), "flange_thickness"),
        (lambda: replace(GIRDER, slab_concrete=CONCRETE), "slab_width"),
        (lambda: replace(GIRDER, flange_width=2.0, flange_thickness=15), "leave no web"),
        (lambda: GIRDER.scaled({"bar_strenght": 0.9}), "Did you mean bar_strength"),
        (lambda: GIRDER.scaled({"bar_area": 90}), "bar_area"),
        (lambda: stresses(SECTION, float("nan")), "permanent"),
        (lambda: cracking_moment(SECTION, 2.9), "tensile_strength"),
        (lambda: branson_inertia(SECTION, 1e5, -3e5), "flip the section"),
        (lambda: bending_ranges(SECTION, 1e5, bond_factor=0.5), "bond_factor"),
        (lambda: bending_ranges(SECTION, 1e5, reach=(2e5, 0.0)), "reach"),
        (lambda: ultimate_state(GIRDER.scaled({"bar_area": np.full(3, np.nan)}).section()), "NaN"),
    ],
)
def test_a_call_refuses_nonsense(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_search_may_take_a_sample_past_zero():
    def margin(x):
        steel = Steel(20e-4, 0.9, 210e9, x[0])
        return steel.area * steel.yield_strength - 5e5

    variables = Joint({"fy": Normal(500e6, 50e6)})
    assert form(margin, variables).beta == pytest.approx(5.0)
    assert form(lambda x: np.apply_along_axis(margin, 0, x), variables).beta == pytest.approx(5.0)
