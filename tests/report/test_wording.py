"""Words and figures that once misled a first reader."""

import numpy as np
import pytest

import vbi
from vbi.descriptions.scenarios import scenarios_result
from vbi.descriptions.solver import history_end
from vbi.results.display import counted, plain
from vbi.results.result import Result
from vbi.vehicles.vehicle import least_damping

BEAM = {"bridge": "beam-25m", "outputs": [{"name": "midspan", "effect": "stress", "x": "12.5 m"}]}


def test_the_least_damping_of_a_quarter_car():
    """Against the roots of its characteristic polynomial."""
    car = vbi.load_model("quarter-car")
    (body, wheel), tire, tire_damper = np.diag(car.mass), car.tire_stiffness[0], car.tire_damping[0]
    spring, damper = car.suspension_stiffness[0], car.suspension_damping[0]
    both = np.polymul([body, damper, spring], [wheel, damper + tire_damper, spring + tire])
    roots = np.roots(np.polysub(both, np.polymul([damper, spring], [damper, spring])))
    assert least_damping(car) == pytest.approx(min(-roots.real / abs(roots)))


def test_a_history_is_cut_short_but_never_before_a_peak():
    time = np.linspace(0, 20, 201)
    early, late = (np.exp(-((time - peak) ** 2)) - np.exp(-((time - 1) ** 2)) for peak in (3, 12))
    assert time[history_end(time, early, 0, 4)] == pytest.approx(6)
    assert time[history_end(time, np.array([early, late]), 0, 4)] > 12


def test_scenarios_tell_once_a_warning_that_differs_in_its_figures():
    results = [Result("Safe.", {}, title=name, warnings=[f"{share}% lift off."]) for name, share in ("a3", "b9", "c3")]
    assert scenarios_result(results).warnings == [
        "a, c: 3% lift off. The same holds for b, whose figures may be worse: see summary.json."
    ]


def test_a_count_agrees_with_its_noun():
    assert [counted(1, "record"), counted(2000, "record")] == ["1 record", "2,000 records"]


def test_the_impact_study_names_roads_in_the_reports_units_and_asks_for_the_joint():
    ensemble = {"roads": ["63 in/mi", "160 in/mi"], "speeds": ["55 mph"], "profiles": 4, "sweep": False}
    case = BEAM | {"study": "impact", "vehicle": "two-axle-truck", "ensemble": ensemble}
    flush = vbi.run(case, workers=1)
    assert "Mean impact, road IRI 160.0 in/mi" in [plain(fact.label, "us") for fact in flush.headline]
    assert "step at the joint" in flush.next_steps[-1]
    stepped = vbi.run(case | {"road": {"bumps": [{"shape": "step", "x": 0, "height": "2 mm"}]}}, workers=1)
    assert "step at the joint" not in " ".join(stepped.next_steps)
