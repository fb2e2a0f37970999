"""Textbook formulas, worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from vbi.concrete import (
    Concrete,
    Girder,
    Steel,
    StirrupRanges,
    bending_ranges,
    branson_inertia,
    cracked_properties,
    cracking_moment,
    stresses,
    ultimate_state,
)
from vbi.errors import InputError

CONCRETE = Concrete(30e6, 25e9)
BARS = Steel(20e-4, 0.9, 200e9, 500e6)
TENDON = Steel(10e-4, 0.8, 200e9, 1600e6, prestress=1000e6)
REINFORCED = Girder(1.0, 0.3, CONCRETE, bars=(BARS,))
PRESTRESSED = Girder(1.0, 0.3, CONCRETE, tendons=(TENDON,))
STIRRUPS = StirrupRanges(10e-4, 5e-4, 1.0, 0.2, np.pi / 4, concrete_shear=200e3, shear=50e3)


def test_a_cracked_rectangle_has_the_classical_k_and_j():
    n_rho = 8 * 20e-4 / (0.3 * 0.9)
    k = np.sqrt(2 * n_rho + n_rho**2) - n_rho
    cracked = cracked_properties(REINFORCED.section())
    assert cracked.neutral_axis == pytest.approx(k * 0.9)
    assert cracked.stress(BARS, 3e5) == pytest.approx(3e5 / (20e-4 * (1 - k / 3) * 0.9))


def test_a_t_whose_axis_lies_in_the_flange_is_a_rectangle_of_the_flanges_width():
    tee = replace(REINFORCED, flange_width=2.0, flange_thickness=0.2)
    wide = replace(REINFORCED, web_thickness=2.0)
    assert cracked_properties(tee.section()).inertia == pytest.approx(cracked_properties(wide.section()).inertia)


def test_whitneys_ultimate_moment():
    force = 20e-4 * 500e6
    assert ultimate_state(REINFORCED.section()).moment == pytest.approx(force * (0.9 - force / (2 * 0.85 * 30e6 * 0.3)))


def test_a_section_that_its_prestress_crushes_has_no_moment():
    weak = PRESTRESSED.scaled({"concrete_strength": np.array([1.0, 0.01])})
    sound, crushed = ultimate_state(weak.section()).moment
    assert (sound, crushed) == (pytest.approx(ultimate_state(PRESTRESSED.section()).moment), 0)


def test_prestress_and_permanent_moment_give_naviers_stresses():
    state = stresses(PRESTRESSED.section(), 2.5e5)
    bending = (2.5e5 - 1e6 * 0.3) / (0.3 / 6)
    assert (state.top, state.bottom, *state.tendons) == pytest.approx((-1e6 / 0.3 - bending, -1e6 / 0.3 + bending, 1e9))


def test_the_cracking_moment_is_the_kern_moment_plus_the_tensile_part():
    assert cracking_moment(PRESTRESSED.section(), 3e6) == pytest.approx(1e6 * (0.3 + 1 / 6) + 3e6 * 0.3 / 6)


def test_an_unpropped_slab_carries_none_of_the_weight_that_was_there_before_it():
    tendon = replace(TENDON, depth=1.0)
    composite = replace(PRESTRESSED, slab_width=2.0, slab_thickness=0.2, tendons=(tendon,)).section()
    staged = stresses(composite, 2.5e5, on_precast=2.5e5)
    assert staged.top == pytest.approx(0, abs=1)
    assert staged.bottom == pytest.approx(stresses(PRESTRESSED.section(), 2.5e5).bottom)


def test_branson_runs_from_the_gross_to_the_cracked_inertia():
    section = REINFORCED.section()
    gross, cracked = 0.3 / 12, cracked_properties(section).inertia
    found = branson_inertia(section, 1e5, np.array([-1e5, 0.5e5, 2e5, 1e9]))
    assert found == pytest.approx([gross, gross, gross / 8 + 7 * cracked / 8, cracked])


def test_the_same_cycle_does_more_once_the_section_is_decompressed():
    ranges = bending_ranges(PRESTRESSED.section(), 2.5e5)["tendons"](np.array([0, 6e5]), np.array([1e5, 7e5]))
    area, first = 0.3 + 8e-3, 8e-3 * 0.3
    inertia = 0.025 + 8e-3 * 0.3**2 - first**2 / area
    assert ranges[0] == pytest.approx(8 * 1e5 * (0.3 - first / area) / inertia)
    assert ranges[1] > 10 * ranges[0]


def test_a_known_reach_gives_the_same_ranges():
    low, high = np.zeros(20), np.linspace(2e4, 5e5, 20)
    wide, narrow = (bending_ranges(PRESTRESSED.section(), 3e5, reach=reach)["tendons"] for reach in (None, (0, 5e5)))
    assert narrow(low, high) == pytest.approx(wide(low, high), rel=5e-3)


def test_scatter_in_hogging_acts_on_the_depth_from_the_bottom():
    top_bars = replace(REINFORCED, bars=(replace(BARS, depth=0.1),))
    varied = top_bars.scaled({"bar_depth": 1.05, "depth": 1.02}, hogging=True).section().flipped()
    assert varied.bars[0].depth == pytest.approx(0.9 * 1.05)


@pytest.mark.parametrize(
    ("low", "high", "carried"),
    [(0, 40e3, 0), (0, 150e3, 100e3), (100e3, 150e3, 50e3), (-200e3, 0, 50e3), (-200e3, 150e3, 150e3)],
)
def test_stirrups_take_what_half_of_the_concretes_share_leaves(low, high, carried):
    assert STIRRUPS(np.array(low), np.array(high)) == pytest.approx(carried / (0.9 * 10e-4))


def test_flatter_struts_act_in_fatigue_as_if_tan_theta_were_its_root():
    flat = replace(STIRRUPS, strut_angle=np.radians(30))
    assert flat(np.array(1e5), np.array(2e5)) == pytest.approx(1e5 / 9e-4 * 3**-0.25)


@pytest.mark.parametrize(("permanent", "live", "twist"), [(10e3, 30e3, 30e3), (-10e3, 30e3, 20e3), (-25e3, 30e3, 25e3)])
def test_a_torsion_that_reverses_counts_its_larger_end(permanent, live, twist):
    found = replace(STIRRUPS, torsion=permanent).from_torsion(np.array(0.0), np.array(live))
    assert found == pytest.approx(twist / (2 * 0.2 * 5e-4))


@pytest.mark.parametrize("analyse", [cracked_properties, ultimate_state, lambda section: stresses(section, 1e5)])
def test_a_section_without_steel_is_refused(analyse):
    with pytest.raises(InputError, match="without steel"):
        analyse(Girder(1.0, 0.3, CONCRETE).section())


@pytest.mark.parametrize(("area", "breaks"), [(4e-4, True), (30e-4, False)])
def test_a_strand_hardens_along_the_inclined_branch_until_it_breaks(area, breaks):
    """By hand: force = area·(a + b/x) on the inclined branch gives a quadratic in the neutral axis x."""
    strand = Steel(area, 0.9, 200e9, 1600e6, 1000e6, tensile_strength=1860e6)
    girder = Girder(1.0, 1.0, Concrete(40e6, 32e9), tendons=(strand,))
    block, slope = 0.85 * 40e6 * 0.8, 260e6 / (0.035 - 0.008)
    a, b = 1600e6 + slope * (0.005 - 0.0035 - 0.008), slope * 0.0035 * 0.9
    axis = area * 1860e6 / block if breaks else np.roots([block, -area * a, -area * b]).max()
    assert ultimate_state(girder.section()).moment == pytest.approx(block * axis * (0.9 - 0.4 * axis))


def test_when_the_outer_strand_breaks_an_inner_one_has_the_strain_of_that_plane():
    outer, inner = (Steel(2e-4, depth, 200e9, 1600e6, 1000e6, 1860e6) for depth in (0.9, 0.5))
    state = ultimate_state(Girder(1.0, 1.0, Concrete(40e6, 32e9), tendons=(outer, inner)).section())
    strain = 0.005 + 0.030 * (0.5 - state.neutral_axis) / (0.9 - state.neutral_axis)
    assert state.stresses == pytest.approx((1860e6, 1600e6 + 260e6 * (strain - 0.008) / 0.027))
