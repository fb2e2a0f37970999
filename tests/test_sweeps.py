"""The moment under a moving force is P·L/4 at midspan, and a point of a sweep equals its case written out."""

import csv

import pytest

import vbi
from tests.report.browser import assert_sound, opened
from tests.studies.maintenance.cases import PUBLISHED
from vbi.io.case import load_case

CASE = {
    "study": "crossing",
    "bridge": "beam-25m",
    "vehicles": [{"model": {"axles": [{"x": 0, "load": "100 kN"}]}, "speed": 10}],
    "outputs": [{"name": "M", "effect": "moment", "x": "midspan"}],
    "solver": {"modes": 3},
}
SPANS = {"key": "bridge.spans[0]", "values": ["30 m", "10 m", "20 m"]}
IRIS = {"key": "road.iri", "values": [1, 8]}
SPEEDS = {"key": "vehicles[0].speed", "from": "36 km/h", "to": "20 m/s", "step": "10 m/s"}


def static(result):
    return [point["outputs"]["M"]["static_max"] for point in result["scenarios"] if "failed" not in point]


def test_a_grid_turns_its_first_sweep_slowest_and_each_point_is_its_case(tmp_path):
    result = vbi.run(CASE | {"sweeps": [SPANS, SPEEDS]}, tmp_path)
    assert static(result) == pytest.approx([750e3, 750e3, 250e3, 250e3, 500e3, 500e3])
    alone = vbi.run(CASE, set={"bridge.spans[0]": "10 m", "vehicles[0].speed": "72 km/h"})
    assert result["scenarios"][3]["outputs"] == alone["outputs"]
    assert result["scenarios"][3]["name"] == "bridge.spans[0] = 10 m, vehicles[0].speed = 72 km/h"

    (path,) = (tmp_path / "tables").iterdir()
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["vehicles[0].speed [km/h]"] for row in rows] == ["36", "72"] * 3
    assert [float(row["M: static peak [kN·m]"]) for row in rows] == [
        25 * int(row["bridge.spans[0] [m]"]) for row in rows
    ]
    with opened(tmp_path / "report.html") as page:
        assert_sound(page)

    stored = vbi.load(tmp_path)
    assert vbi.run(stored.case)["scenarios"] == stored["scenarios"]


def test_a_figure_runs_along_the_swept_key_in_order():
    charts = vbi.run(CASE | {"sweeps": [SPANS]}).charts.values()
    lines = [line for chart in charts for axes in chart.figure().axes for line in axes.lines]
    assert all(list(line.get_xdata()) == [10, 20, 30] for line in lines)
    assert any(list(line.get_ydata()) == pytest.approx([250, 500, 750]) for line in lines)


def test_impact_stands_beside_the_codes():
    """AASHTO's Standard Specifications allow 15.24 / (L + 38.1), up to 0.3."""
    case = {"base": "impact-against-span", "ensemble": {"profiles": 2, "speeds": [20]}, "codes": ["aashto_standard"]}
    result = vbi.run(case, set={"sweeps[1].values": [2]})
    (code,) = [line for line in result.charts["Peak impact factor"].marks if line.style == "dashed"]
    assert code.y == pytest.approx([min(15.24 / (span + 38.1), 0.3) for span in code.x], rel=2e-3)


def test_a_failed_point_is_named_and_loses_no_other(tmp_path):
    result = vbi.run(CASE | {"sweeps": [SPANS | {"values": ["-5 m", "10 m", "20 kN", "20 m"]}]}, tmp_path)
    assert static(result) == pytest.approx([250e3, 500e3])
    assert result["failed"] == ["bridge.spans[0] = -5 m", "bridge.spans[0] = 20 kN"]
    assert all(any(name in warning for warning in result.warnings) for name in result["failed"])
    assert "needs a length" in vbi.load(tmp_path)["scenarios"][2]["failed"]


def test_a_point_with_no_safe_interval_is_not_hidden_in_the_range_of_the_others():
    counts, targets = [1500, 2000, 400_000], [2 + step / 5 for step in range(5)]
    sweeps = [{"key": "traffic.adtt", "values": counts}, {"key": "target.life", "values": [50, 75]}]
    result = vbi.run(PUBLISHED | {"sweeps": [*sweeps, {"key": "target.beta", "values": targets}]})
    assert result.answer.startswith("No paving is enough") and "has no value in" in result.answer
    assert result.remarks[0].startswith("“Longest safe interval” has no value at traffic.adtt = 400000")
    none_safe = vbi.run(PUBLISHED | {"sweeps": [{"key": "traffic.adtt", "values": [4e5, 5e5]}]})
    assert "No renewal interval is safe" in none_safe.remarks[0]
    assert [len(chart.marks) for chart in result.charts["Longest safe interval"].charts] == [5, 5]


def test_a_pavement_that_outlasts_the_measured_ones_ends_the_range():
    sweeps = [{"key": "owner.iri_limit", "values": [1.2, 2.7]}]
    result = vbi.run(PUBLISHED | {"pavement": {"surface": "asphalt"}, "sweeps": sweeps})
    assert next(fact.value for fact in result.headline if fact.label == "A new pavement lasts").endswith(
        "over 30 years"
    )


def test_check_names_the_points_that_would_fail(tmp_path, vbi_command):
    text = 'study = "modes"\nbridge = "beam-25m"\n[[sweeps]]\nkey = "bridge.damping"\nvalues = [3, 0.02]'
    (tmp_path / "case.toml").write_text(text)
    run = vbi_command("check", "case.toml")
    assert run.returncode == 0
    assert "1 of the sweep's 2 points" in run.stdout
    assert "bridge.damping = 3" in run.stderr


def test_values_may_be_tables_models_or_a_lists_only_item_in_each_scenario():
    tables = {"key": "bridge", "values": [{"spans": [10], "I": 0.5}, {"spans": [20], "I": 1}]}
    scenarios = [
        {"name": "light"},
        {"name": "heavy", "vehicles": [{"model": {"axles": [{"x": 0, "load": 2e5}]}, "speed": 9}]},
    ]
    result = vbi.run(CASE | {"sweeps": [tables], "scenarios": scenarios})
    assert static(result) == pytest.approx([250e3, 500e3, 500e3, 1000e3])
    assert list(result.tables["Sweep"].to_pandas())[:3] == ["Scenario", "bridge.spans[0]", "bridge.I"]
    assert static(vbi.run(CASE | {"sweeps": [{"key": "bridge.spans", "values": [8, 16]}]})) == pytest.approx([2e5, 4e5])
    trucks = vbi.run(CASE | {"sweeps": [{"key": "vehicles[0].model", "values": ["hs20", "quarter-car"]}]})
    assert [len(point["vehicles"][0]["axle_loads"]) for point in trucks["scenarios"]] == [3, 1]


def test_a_range_may_be_in_feet_and_inches():
    sweep = {"key": "bridge.spans[0]", "from": "40'-6\"", "to": "41 ft 6 in", "step": "6 in"}
    spans = [feet * 0.3048 for feet in (40.5, 41, 41.5)]
    assert static(vbi.run(CASE | {"sweeps": [sweep]})) == pytest.approx([100e3 * span / 4 for span in spans])


def test_a_path_in_a_sweep_is_relative_to_the_file_that_holds_it(tmp_path):
    (tmp_path / "case.toml").write_text('[[sweeps]]\nkey = "road.file"\nvalues = ["a.csv", "b.csv"]')
    files = [point.keys["road"]["file"] for point in load_case(tmp_path / "case.toml").scenarios]
    assert files == [str(tmp_path / "a.csv"), str(tmp_path / "b.csv")]


def test_a_swept_key_that_does_nothing_is_said_to():
    result = vbi.run(CASE | {"sweeps": [{"key": "road.waviness", "from": 1.8, "to": 2.2, "step": 0.2}]})
    assert "No headline value changes over the 3 points" in result.answer
    assert any("`road.waviness` is not used" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("sweeps", "words"),
    [
        ([SPANS | {"key": "bridge.spnas"}], "Did you mean spans"),
        ([SPANS | {"key": "bridge.spans[3]"}], "no item 3"),
        ([SPANS | {"key": "study"}], "cannot be swept"),
        ([SPANS, SPANS], r"sweeps\[1\].key: .*twice"),
        ([SPANS | {"values": ["9 m", "9 m"]}], r"values\[1\]"),
        ([SPANS | {"to": 3}], "a list or a range"),
        ([SPEEDS | {"step": "7 km/h"}], "do not reach"),
        ([SPEEDS | {"step": "-36 km/h"}], "do not reach"),
        ([SPEEDS | {"step": 10}], "have a unit"),
        ([SPEEDS | {"to": "72 m"}], r"sweeps\[0\].to"),
        ([SPEEDS | {"step": "0.05 km/h"}, SPANS], "limit of 1000"),
        (SPANS, "a list"),
    ],
)
def test_a_wrong_sweep_is_refused(sweeps, words):
    with pytest.raises(vbi.InputError, match=words):
        vbi.run(CASE | {"sweeps": sweeps})


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"sweeps": [SPANS, {"key": "bridge", "values": ["beam-25m"]}]}, "spans.0. of an earlier sweep"),
        ({"sweeps": [IRIS, {"key": "road.class", "values": ["A"]}]}, "road.iri of an earlier sweep"),
        ({"sweeps": [IRIS], "scenarios": [{"name": "bad", "road": {"class": "D"}}]}, "class of the scenario 'bad'"),
    ],
)
def test_a_point_never_bears_the_label_of_a_value_that_it_lost(more, words):
    with pytest.raises(vbi.InputError, match=words):
        vbi.run(CASE | more)


def test_a_sweep_may_change_a_part_of_what_was_chosen_before_it():
    result = vbi.run(CASE | {"sweeps": [{"key": "bridge", "values": ["beam-25m"]}, SPANS]})
    assert static(result) == pytest.approx([750e3, 250e3, 500e3])


def test_objects_in_a_sweep_go_by_their_number():
    trucks = {"key": "vehicles[0].model", "values": [vbi.load_model("hs20"), vbi.load_model("quarter-car")]}
    assert list(vbi.run(CASE | {"sweeps": [trucks]}).tables["Sweep"].to_pandas().iloc[:, 0]) == [
        "Vehicle 1",
        "Vehicle 2",
    ]


def test_a_setting_does_not_lose_to_a_sweep_in_silence():
    with pytest.raises(vbi.InputError, match=r"would replace bridge\.spans\[0\] of --set"):
        vbi.run(CASE | {"sweeps": [SPANS]}, set={"bridge.spans[0]": 12})
    alone = vbi.run(CASE | {"sweeps": [SPANS]}, set={"bridge.spans[0]": 12, "sweeps": []})
    assert alone["outputs"]["M"]["static_max"] == pytest.approx(300e3)


@pytest.mark.parametrize(
    ("place", "x"), [({"x": "Midspan", "span": 2}, 35), ({"x": "40 %", "span": 1}, 8), ({"x": "100%", "span": 2}, 50)]
)
def test_a_share_of_a_named_span(place, x):
    def run(place):
        outputs = [{"name": "V", "effect": "shear", **place}]
        return vbi.run(CASE | {"outputs": outputs}, set={"bridge.spans": [20, 30]})["outputs"]

    assert run(place) == run({"x": x})


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ({"x": "midspan"}, "span: .*2 spans"),
        ({"x": "midspan", "span": 3}, "span: .*2 spans"),
        ({"x": "120 %", "span": 1}, "x: .*0 to 100"),
        ({"x": 0.4, "span": 1}, "span: .*40 %"),
    ],
)
def test_a_doubtful_place_is_refused(place, words):
    with pytest.raises(vbi.InputError, match=words):
        vbi.run(CASE | {"outputs": [{"name": "M", "effect": "moment", **place}]}, set={"bridge.spans": [20, 30]})
