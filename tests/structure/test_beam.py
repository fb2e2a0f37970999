from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.structure.decks import beam
from vbi.errors import InputError
from vbi.structure.beam import BeamSection
from vbi.structure.bearings import Bearings
from vbi.structure.bridge import Output
from vbi.structure.segments import Segment

L, EI, MASS = 25.0, 35e9 * 1.39, 18000.0
X = np.linspace(0.05, 24.95, 84)


def line(bridge, effect, x, **keys):
    return bridge.influence(Output("", effect, x, **keys))


def frequency(wavenumber):
    return wavenumber**2 * np.sqrt(EI / MASS) / (2 * np.pi)


@pytest.mark.parametrize("count", [1, 12, 50, 200])
def test_every_mode_of_a_simple_beam_matches_the_closed_form(count):
    assert beam().modes(count).frequencies == pytest.approx(frequency(np.arange(1, count + 1) * np.pi / L), rel=1e-4)


def test_two_equal_spans_alternate_pinned_and_clamped_modes():
    clamped = [brentq(lambda z: np.tan(z) - np.tanh(z), n * np.pi + 0.1, n * np.pi + 1.5) for n in range(1, 7)]
    roots = np.sort([*clamped, *np.arange(1, 7) * np.pi])
    assert beam((L, L)).modes(12).frequencies == pytest.approx(frequency(roots / L), rel=1e-4)


def test_modes_up_to_a_frequency_do_not_depend_on_earlier_requests():
    used = beam()
    used.modes(60)
    limit = frequency(14.5 * np.pi / L)
    assert len(used.modes(up_to=limit)) == 14
    assert np.array_equal(used.modes(up_to=limit).frequencies, beam().modes(14).frequencies)
    assert len(used.modes(up_to=0.1)) == 1


def test_shapes_and_modal_values_are_those_of_sines_with_unit_modal_mass():
    modes, k, peak = beam().modes(5), np.arange(1, 6) * np.pi / L, np.sqrt(2 / (MASS * L))
    assert modes.shapes()(X) == pytest.approx(peak * np.sin(X[:, None] * k), abs=1e-4 * peak)
    expected = {
        ("moment", 7.3): EI * k**2 * np.sin(7.3 * k),
        ("shear", 7.3): EI * k**3 * np.cos(7.3 * k),
        ("reaction", 0.0): EI * k**3,
        ("stress", 7.3): EI * k**2 * np.sin(7.3 * k) / 1.5,
        ("acceleration", 7.3): np.sin(7.3 * k),
    }
    for (effect, x), values in expected.items():
        assert modes.values(Output("", effect, x)) == pytest.approx(peak * values, rel=2e-4)


@pytest.mark.parametrize("a", [0.0, 0.011, 7.3, 12.5, 25.0])
def test_influence_lines_of_a_simple_beam_are_exact(a):
    near, far = np.minimum(X, a), L - np.maximum(X, a)
    assert line(beam(), "moment", a)(X) == pytest.approx(near * far / L, abs=1e-11)
    assert line(beam(), "shear", a)(X) == pytest.approx((a < X) - X / L, abs=1e-11)
    deflection = near * far * (L**2 - near**2 - far**2) / (6 * EI * L)
    assert line(beam(), "deflection", a)(X) == pytest.approx(deflection, rel=1e-9, abs=1e-20)


def test_what_the_supports_rule_out_is_exactly_zero():
    bridge = beam((10.1, 20.2))
    for output in Output("", "moment", 30.3), Output("", "stress", 0), Output("", "deflection", 30.3):
        assert not bridge.influence(output).coefficients.any()
        assert not bridge.modes(3).values(output).any()


def test_an_inertia_in_the_wrong_unit_draws_a_warning():
    assert beam().warnings() == []
    assert "check the units" in replace(beam(), section=BeamSection(1.39e-3, 18e3)).warnings()[0]


def test_pier_effects_follow_the_three_moment_equation():
    bridge = beam((L, 18.0))
    pier = -X * (L**2 - X**2) / (2 * L * (L + 18))
    assert line(bridge, "moment", L)(X) == pytest.approx(pier)
    assert line(bridge, "shear", L, side="before")(X) == pytest.approx((pier - X) / L)
    assert line(bridge, "shear", L)(X) == pytest.approx(-pier / 18)
    assert line(bridge, "reaction", L)(X) == pytest.approx((X - pier) / L - pier / 18)


def test_a_support_is_found_despite_rounding_in_the_spans():
    bridge = beam((10.1, 20.2, 10.1))
    assert bridge.supports[2] != 30.3
    assert line(bridge, "shear", 30.3, side="before")(30.2) == pytest.approx(-1, abs=0.01)


def test_elastic_bearings_give_the_exact_frequency_and_settlement():
    spring = 2e9
    bridge = beam(bearings=Bearings(vertical=(spring,)))
    # The symmetric mode cos kx + (cos z / cosh z) cosh kx, with z = kL/2, whose end shear the spring balances.
    half = brentq(lambda z: EI * (2 * z / L) ** 3 * (np.tan(z) + np.tanh(z)) - 2 * spring, 0.1, 1.57)
    assert bridge.modes(1).frequencies[0] == pytest.approx(frequency(2 * half / L), rel=1e-5)
    assert line(bridge, "deflection", L / 2)(L / 2) == pytest.approx(L**3 / (48 * EI) + 1 / (2 * spring))
    assert line(bridge, "reaction", 0)(X) == pytest.approx(1 - X / L)


def test_stiff_rotational_springs_clamp_the_ends():
    bridge = beam(bearings=Bearings(rotational=(1e16,)))
    assert line(bridge, "moment", 0)(L / 2) == pytest.approx(-L / 8, rel=1e-5)


@pytest.mark.parametrize("last", [None, BeamSection(1.39, MASS, 1.5)])
def test_varying_sections_match_the_unit_load_method(last):
    bridge = beam((L, L), segments=(Segment(18.0, 32.0, BeamSection(4.0, 25e3, 3.0), last),))

    def work(first, second):
        def moment(x, a):
            return min(x, a) * (2 * L - max(x, a)) / (2 * L)

        def density(x):
            inertia = 4.0 + (1.39 - 4.0) * (x - 18) / 14 * bool(last) if 18 < x < 32 else 1.39
            return moment(x, first) * moment(x, second) / inertia

        return quad(density, 0, 2 * L, points=[first, second, 18, 32])[0]

    assert line(bridge, "reaction", L)(11.0) == pytest.approx(work(11.0, L) / work(L, L), rel=1e-6)
    assert bridge.mass == pytest.approx(2 * L * MASS + 14 * 7e3 * (0.5 if last else 1))


def test_stress_at_a_change_of_section_takes_the_side_asked_for_or_else_the_weaker():
    bridge = beam(segments=(Segment(8.0, 17.0, BeamSection(2.0, MASS, 2.0)),))
    moment = 8 * 17 / L
    assert line(bridge, "stress", 8.0, side="before")(8.0) == pytest.approx(moment / 1.5)
    assert line(bridge, "stress", 8.0, side="after")(8.0) == pytest.approx(moment / 2.0)
    assert [line(bridge, "stress", x)(x) for x in (8.0, 17.0)] == pytest.approx([moment / 1.5] * 2)


@pytest.mark.parametrize(
    ("output", "key"),
    [
        (Output("", "moment", 26), "x"),
        (Output("", "reaction", 12), "x"),
        (Output("", "torsion", 12), "effect"),
        (Output("", "moment", 12, girder=2), "girder"),
        (Output("", "stress", 12, fiber="top"), "effect"),
    ],
)
def test_outputs_that_a_beam_lacks_are_refused(output, key):
    with pytest.raises(InputError) as refusal:
        beam().check_output(output)
    assert refusal.value.key == key
