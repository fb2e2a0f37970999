"""Outputs that say "worst" in each study, against the same study with many fixed outputs."""

import numpy as np
import pytest
from typer.testing import CliRunner

import vbi
from tests.io.test_imported_bridges import strip, table, write
from vbi.cli import app
from vbi.errors import InputError
from vbi.report.figures import draw
from vbi.results.charts import Ribbons
from vbi.results.display import plain
from vbi.results.store import load_result, save_result

BEAM = {"type": "beam", "spans": [20], "E": 2e11, "I": 0.03, "mass": 9e3, "section_modulus": 0.03, "damping": 0.02}
PLATED = BEAM | {"segments": [{"start": 5, "end": 16, "I": 0.06, "section_modulus": 0.06}]}
DECK = {"base": "steel-girders", "spans": [12], "element_size": 3}
QUICK = {"modes": 3, "tail": 0.2}
MIX = {"mix": "brazil-br-381", "trucks": 400, "adtt": 2000}
ONE_TRUCK = {
    "study": "maintenance",
    "vehicle": "two-axle-truck",
    "ensemble": {"speeds": [25], "profiles": 12, "approach": 30},
    "solver": QUICK,
    "fatigue": {"category": "E"},
    "traffic": {"adtt": 500},
    "pavement": {"esals_per_year": 1e6},
    "owner": {"iri_limit": 2.7},
}
CROSSING = {"study": "crossing", "vehicles": [{"model": "two-axle-truck", "speed": 25}], "road": {"class": "B"}}
CROSSING |= {"solver": QUICK}
TRAFFIC = {"study": "traffic", "traffic": MIX, "fatigue": {"category": "E"}}
FLEET = {"fleet": {"sample": 20, "heaviest": 2, "approach": 10}, "solver": QUICK}
TEE = {"shape": "T", "depth": 1.4, "web_thickness": 0.4, "flange_width": 2.5, "flange_thickness": 0.2, "strength": 30e6}
TEE |= {"bars": [{"count": 16, "diameter": 0.025, "depth": 1.28, "yield_strength": 500e6}]}
CONCRETE = {"bridge": {"base": "concrete-tees", "element_size": 3}, "section": TEE, "traffic": MIX}


def run(case, bridge, effect="stress", **place):
    outputs = [{"name": "it", "effect": effect} | (place or {"x": "worst"})]
    return vbi.run(case | {"bridge": bridge, "outputs": outputs})


def on_grid(case, bridge, effect, places):
    outputs = [{"name": str(number), "effect": effect, "x": x} for number, x in enumerate(places)]
    return list(vbi.run(case | {"bridge": bridge, "outputs": outputs})["outputs"].values())


def place_of(result):
    return tuple(result["outputs"]["it"][key] for key in ("x", "girder", "side"))


def test_maintenance_at_the_worst_place_is_maintenance_at_that_place():
    found, fixed = run(ONE_TRUCK, PLATED), run(ONE_TRUCK, PLATED, x=5, side="before")
    assert place_of(found) == place_of(fixed) == (5, None, "before")
    assert found["outputs"]["it"].pop("search")["judged_by"]
    assert {**found, "remarks": found["remarks"][1:]} == {**fixed}
    assert found.remarks[0].endswith("at x = 5 m, just before the change of section, on its weaker side.")


def test_the_simulation_overrules_the_screening():
    """The static damage peaks short of midspan, where the span vibrates less."""
    bridge = BEAM | {"spans": [30], "I": 0.1, "section_modulus": 0.1}
    found, grid = run(ONE_TRUCK, bridge)["outputs"]["it"], on_grid(ONE_TRUCK, bridge, "stress", np.arange(10, 21.0))
    assert found["beta_at_life"] <= min(each["beta_at_life"] for each in grid) + 0.03
    first, *others = found["search"]["contenders"]
    assert first["screened"] < max(each["screened"] for each in others)


def test_an_outer_girder_that_swings_on_a_rough_road_beats_the_one_under_the_truck():
    ensemble = {"speeds": [17, 25], "profiles": 16, "y": -1.8, "approach": 30}
    case = {"base": "steel-maintenance", "ensemble": ensemble, "solver": QUICK}
    fixed = vbi.run(case | {"bridge": DECK})["outputs"]
    found = run(case, DECK, x=6, girder="worst")
    assert fixed["girder 1"]["damage"]["static_damage"] < fixed["girder 2"]["damage"]["static_damage"] / 3
    assert fixed["girder 1"]["beta_at_life"] < fixed["girder 2"]["beta_at_life"]
    assert place_of(found)[1] == 1
    (ribbons,) = [mark for mark in found.charts["Life over the deck for it"].marks if isinstance(mark, Ribbons)]
    assert ribbons.values[ribbons.y == -2.4] == pytest.approx(fixed["girder 2"]["years_to_target"], rel=0.02)


FIELD = {key: ONE_TRUCK[key] for key in ("study", "fatigue", "solver")} | {"pavement": {"surface": "asphalt"}}


def test_on_the_field_basis_the_girder_beside_the_busier_opposite_lane_is_found():
    """The deck and the lanes are symmetric, and girder 5 has three times the trucks of girder 1."""
    lanes = [{"direction": "forward", "share": 1}, {"direction": "backward", "share": 3}]
    case = FIELD | FLEET | {"traffic": MIX | {"mix": {"base": "us-trucks", "lanes": lanes}, "trucks": 100}}
    assert place_of(run(case, DECK, x=6, girder="worst"))[1] == 5


def test_the_plan_of_a_bridge_in_service_agrees_with_the_remaining_life():
    """Growing traffic makes the code's ratios NumPy numbers, which the verdict must bear."""
    case = ONE_TRUCK | FIELD | {"traffic": {"adtt": 1000, "growth": 0.02}, "existing": {"age": 20, "iri": 2}}
    found = run(case, PLATED)
    life = found["outputs"]["it"]["years_to_target"]
    assert found["existing"]["remaining_life"] == pytest.approx(max(life - 20, 0), abs=0.05)
    assert f"lasts for {life:.3g} years" in plain(found.charts["Life over the deck for it"].caption)
    (section,) = [each for each in found.sections if each.title == "The worst place"]
    assert any("from the opening, 20" in plain(block) for block in section.blocks if isinstance(block, str))


def test_a_lighter_but_livelier_vehicle_governs_at_its_own_worst_place():
    """The heavy truck does most at the cover plate's end, and the light one, which has no damper, near midspan."""
    bridge = BEAM | {"segments": [{"start": 3, "end": 20, "I": 0.03, "section_modulus": 0.054}]}
    calm = {"stiffness": 3e5, "damping": 4e4}

    def truck(name, places, mass, spring):
        axles = [{"x": x, "mass": 500, "tire": {"stiffness": 3.5e6}, "suspension": spring} for x in places]
        return {"name": name, "bodies": [{"mass": mass, "x": np.mean(places), "pitch_inertia": 1e5}], "axles": axles}

    trucks = [truck("long", [0, 9], 20e3, calm), truck("short", [0, 1], 9e3, {"frequency": 2.6})]
    case = {"study": "impact", "solver": QUICK, "road": {"class": "B"}}
    case |= {"ensemble": {"speeds": [25], "profiles": 16, "approach": 60, "sweep": False}}
    long, short = (run(case | {"vehicles": [each]}, bridge) for each in trucks)
    assert short["outputs"]["it"]["static"] < 0.98 * long["outputs"]["it"]["static"]
    both = run(case | {"vehicles": trucks}, bridge)
    assert place_of(both) == place_of(short) != place_of(long)
    assert both["governing_vehicle"] == "short"


def test_each_search_keeps_its_own_detail_beside_fixed_outputs():
    outputs = [
        {"name": "fixed", "effect": "stress", "x": "midspan"},
        {"name": "it", "effect": "stress", "x": "Worst", "fatigue": {"category": "E'"}},
    ]
    found = vbi.run(ONE_TRUCK | {"bridge": PLATED, "outputs": outputs})
    alone = run(ONE_TRUCK | {"fatigue": {"category": "E'"}}, PLATED, x=5)["outputs"]["it"]
    assert {name: each["x"] for name, each in found["outputs"].items()} == {"fixed": 10, "it": 5}
    assert found["outputs"]["it"]["beta_at_life"] == pytest.approx(alone["beta_at_life"])
    assert found["outputs"]["it"]["years_to_target"] == pytest.approx(alone["years_to_target"])
    assert not [text for text in found.warnings if "not used" in text]


def test_the_worst_girder_follows_the_lane_and_a_default_lane_is_a_warning():
    for lane, girder in (({"y": -4.2}, 1), ({"y": 2.4}, 4), ({}, 3)):
        case = {"study": "impact", "vehicle": "hs20", "solver": QUICK, "road": {"class": "A"}}
        ensemble = {"speeds": [25], "profiles": 2, "sweep": False} | lane
        found = run(case | {"ensemble": ensemble}, DECK, x="midspan", girder="worst")
        assert place_of(found) == (6, girder, None)
        assert any("Give the trucks' lane" in text for text in found.warnings) == (not lane)


@pytest.mark.parametrize(
    "case",
    [
        {key: ONE_TRUCK[key] for key in ("study", "fatigue", "owner")} | {"traffic": MIX} | FLEET,
        TRAFFIC | {"traffic": MIX | {"dynamic": True}, "road": {"class": "A"}} | FLEET,
    ],
    ids=["maintenance", "traffic"],
)
def test_a_sites_sprung_trucks_find_the_cover_plates_end(case):
    found = run(case, PLATED)
    assert place_of(found) == (5, None, "before")
    assert found["outputs"]["it"]["search"]["judged_by"]
    assert not [text for text in found.warnings if "not used" in text]


@pytest.mark.parametrize("effect", ["moment", "shear", "acceleration"])
def test_a_crossing_against_a_fine_grid(effect):
    def size(entry):
        return max(entry["max"], -entry["min"])

    bridge = BEAM | {"spans": [14, 20]}
    largest = max(map(size, on_grid(CROSSING, bridge, effect, np.arange(0, 34.1, 0.5))))
    assert size(run(CROSSING, bridge, effect)["outputs"]["it"]) >= largest * (1 - 2e-3)


def test_traffic_against_a_fine_grid():
    bridge, places = BEAM | {"spans": [14, 20]}, np.arange(0.5, 34, 0.5)
    shortest = min(each["life_years"] for each in on_grid(TRAFFIC, bridge, "stress", places))
    found = run(TRAFFIC, bridge)
    assert shortest * 0.98 < found["life_years"] <= shortest
    assert any('fiber = "top"' in text for text in found.warnings)


def test_extreme_traffic_takes_the_largest_return_value():
    case = {"study": "extreme-traffic", "traffic": MIX, "periods": [50]}
    found, (other, *_) = run(case, PLATED), on_grid(case, PLATED, "stress", [16])
    assert place_of(found) == (5, None, "before")
    assert found["outputs"]["it"]["max"]["values"][0] > other["max"]["values"][0]


def test_an_envelope_finds_the_absolute_maximum_moment_and_says_where_dead_load_moves_it():
    load = {"model": {"axles": [{"x": 0, "load": 1e5}, {"x": 4, "load": 1e5}]}, "name": "pair", "dynamic_allowance": 0}
    case = {"study": "envelope", "loads": [load | {"combination": "eurocode"}], "envelope": {"divisions": 0}}
    found = run(case, BEAM, "moment")
    assert place_of(found)[0] in (9, 11)
    assert found["loads"]["pair"]["outputs"]["it"]["max"] == pytest.approx(2e5 * 9**2 / 20)
    (warning,) = [text for text in run(case, BEAM | {"spans": [20, 20]}, "moment").warnings if "Factored" in text]
    assert "at x = 20 m, at the pier" in warning


def test_without_a_load_one_wheel_stands_in():
    for study in ("modes", "envelope"):
        assert place_of(run({"study": study}, PLATED)) == (5, None, "before")


def test_the_code_check_that_fails_at_another_girder_is_a_warning():
    case = TRAFFIC | {"traffic": MIX | {"y": 0}, "fatigue": {"category": "C", "threshold": "29 MPa"}}
    found = run(case, DECK, x=6, girder="worst")
    edge = run(case, DECK, x=6, girder=1)["outputs"]["it"]["aashto"]
    assert place_of(found)[1] == 3
    assert found["outputs"]["it"]["aashto"]["fatigue_i"]["ratio"] < 1 < edge["fatigue_i"]["ratio"]
    assert any(f"Fatigue I is at {edge['fatigue_i']['ratio']:.2f}" in text for text in found.warnings)


def test_the_plan_is_skewed_and_is_drawn_again_from_the_stored_result(tmp_path):
    case = TRAFFIC | {"fatigue": {"category": 71}}
    found = run(case, DECK | {"skew": "30 deg"}, x="worst", girder="worst")
    save_result(found, tmp_path / "results.h5")
    chart, stored = (each.charts["Life over the deck for it"] for each in (found, load_result(tmp_path)))
    assert draw(chart, "us") == draw(stored, "us")
    (ribbons,) = [mark for mark in stored.marks if isinstance(mark, Ribbons)]
    assert np.nanmin(ribbons.values) == pytest.approx(found["life_years"])
    assert np.nanmin(ribbons.x) == pytest.approx(-4.8 * np.tan(np.radians(30)))


def test_each_point_of_a_sweep_has_its_own_worst_place():
    sweep = {"key": "bridge.segments[0].start", "values": [3, 6]}
    found = run({"study": "modes", "sweeps": [sweep]}, PLATED)
    assert [place_of(each) for each in found["scenarios"]] == [(16, None, "after"), (6, None, "before")]


def test_check_counts_the_places_and_searches_none(tmp_path, monkeypatch):
    monkeypatch.delattr("vbi.studies.crossing.search.find_worst")
    text = 'base = "truck-crossing"\noutputs = [{ name = "it", effect = "reaction", x = "worst", girder = "worst" }]'
    (tmp_path / "case.toml").write_text(text)
    assert "10 places" in CliRunner().invoke(app, ["check", str(tmp_path / "case.toml")]).output


def test_an_imported_bridge_is_searched_at_its_nodes_or_refused(tmp_path):
    points, quads, shapes, stresses = strip()
    stresses[:, np.isclose(points[:, 0], 6.5)] *= 2
    arrays = {f"s{number}": each for number, each in enumerate(stresses)}
    bridge = table(write(tmp_path / "deck.vtu", points, [("quad", quads)], shapes, **arrays), spans=[20])
    assert place_of(run({"study": "envelope"}, bridge, "deflection"))[0] == pytest.approx(10, abs=0.02)
    found = run(CROSSING, bridge | {"modal_stresses": list(arrays), "girders": [-2, 2]}, x="worst", girder="worst")
    assert place_of(found)[0] == 6.5
    assert any("only the 82 places" in text for text in found.warnings)
    with pytest.raises(InputError, match=r"outputs\[0\].x: the imported bridge has no stress between x = 0 and 20 m"):
        run(CROSSING, bridge)
    with pytest.raises(InputError, match=r"outputs\[0\].girder.*`girders`"):
        run(CROSSING, bridge, "deflection", x=10, girder="worst")


@pytest.mark.parametrize(
    "case",
    [
        {"study": "ultimate-bending", "method": {"samples": 200}},
        {"study": "concrete-fatigue", "samples": 20},
        {
            "study": "rebar-fatigue-check",
            "design_load": {"model": "tb-450"},
            "samples": 1000,
            "method": {"samples": 200},
        },
    ],
    ids=lambda case: case["study"],
)
def test_a_concrete_study_takes_the_least_reliable_girder(case):
    case = CONCRETE | case | {"traffic": MIX | {"y": 2.5}}
    betas = {girder: run(case, case["bridge"], "moment", x=9, girder=girder)["beta"] for girder in (3, 4)}
    found = run(case, case["bridge"], "moment", x=9, girder="worst")
    assert (found["beta"], place_of(found)[1]) == min((beta, girder) for girder, beta in betas.items())


@pytest.mark.parametrize(
    ("case", "output", "message"),
    [
        (CROSSING | {"bridge": DECK}, {"x": "worst"}, r"\[0\].girder: An output on a deck needs a girder"),
        (CROSSING | {"bridge": DECK}, {"x": 5, "girder": "wrost"}, r'\[0\].girder.*or "worst"'),
        (CROSSING | {"bridge": BEAM}, {"x": "worst", "side": "after"}, r"\[0\].side.*both sides"),
        (CROSSING | {"bridge": BEAM}, {"x": "worst", "effect": "stress", "fiber": "top"}, "top_section_modulus"),
        (ONE_TRUCK | {"bridge": BEAM, "section": TEE}, {"x": "worst"}, r"\[0\].x: a concrete section"),
        (
            CONCRETE | {"study": "ultimate-bending", "permanent": {"moment": 1e6}},
            {"x": 9, "girder": "worst"},
            r"\[0\].girder: `permanent.moment` holds at one place",
        ),
        (CONCRETE | {"study": "concrete-fatigue"}, {"x": "worst", "girder": 1, "effect": "shear"}, "steel changes"),
    ],
)
def test_refusals_name_the_key(case, output, message):
    with pytest.raises(InputError, match=message):
        vbi.run(case | {"outputs": [{"name": "it", "effect": "moment"} | output]})
