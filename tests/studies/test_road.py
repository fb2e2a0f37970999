import numpy as np
import pytest

import vbi
from vbi.errors import InputError


def measure(**road):
    return vbi.run({"study": "road", "road": road})


def written(tmp_path, x, *tracks):
    path = tmp_path / "survey.txt"
    np.savetxt(path, np.column_stack([x, *tracks]))
    return str(path)


@pytest.mark.parametrize(("name", "iri", "letter"), [("A", 2.17, "A"), ("c", 8.69, "C"), ("Very_Poor", 27.7, "E")])
def test_a_class_comes_back_with_the_iri_of_its_spectrum(name, iri, letter):
    road = measure(**{"class": name, "length": "5 km"})["road"]
    assert road["iri"] == pytest.approx(iri, rel=0.02)
    assert (road["class"], road["waviness"]) == (letter, pytest.approx(2, abs=0.06))


def test_a_generated_road_reads_the_same_as_a_survey_on_a_grade(tmp_path):
    made = measure(iri="190 in/mi", length="1 km")
    x, tracks = made.arrays["profile/x"].values, made.arrays["profile/elevation"].values
    read = measure(file=written(tmp_path, x + 5000, *(tracks + 310 + 0.04 * x)))
    assert made["road"]["expected_iri"] == pytest.approx(3.0, rel=1e-3)
    assert read["road"]["track_iri"] == pytest.approx(made["road"]["track_iri"], rel=1e-3)
    assert "grade of 4.0%" in read["warnings"][0]


def test_a_road_of_long_waves_is_still_sampled_finely_enough_for_its_iri():
    assert measure(iri=2, band=[0.02, 0.1], length="20 km")["road"]["iri"] == pytest.approx(2, rel=0.03)


def test_the_shipped_case_finds_its_pothole():
    road = vbi.run("road-roughness")["road"]
    assert (road["roughest_segment"]["start"], road["roughest_segment"]["end"]) == (1200, 1300)
    assert road["track_iri"][1] > road["track_iri"][0]


def test_a_segment_inside_a_gap_has_no_iri(tmp_path):
    x = np.concatenate([np.arange(0, 95, 0.25), np.arange(210, 300.1, 0.25)])
    road = measure(file=written(tmp_path, x, 0.002 * np.sin(x)))["road"]
    assert [segment["iri"] is None for segment in road["segments"]] == [False, True, False]
    assert road["gaps"] == [[94.75, 210.0]]


def test_a_single_wave_has_an_iri_but_no_class(tmp_path):
    x = np.arange(0, 200, 0.25)
    result = measure(file=written(tmp_path, x, 0.002 * np.sin(x / 3)))
    assert result["road"]["class"] is None
    assert "class" in result["warnings"][0]


@pytest.mark.parametrize(
    ("road", "key", "words"),
    [
        ({}, "road", "nothing to measure"),
        ({"class": "A", "iri": 2}, "road", "alternatives"),
        ({"class": "A", "length": "1e6 km"}, "road.length", "limit"),
        ({"class": "A", "band": [0.35, 90]}, "road.band", "limit"),
        ({"bumps": [{"x": 5, "length": 1, "height": 20}]}, "road.bumps[0].height", "20 mm"),
        ({"bumps": [{"shape": "pothole", "x": 5, "length": 1, "height": "20 mm"}]}, "road.bumps[0].depth", "depth"),
        ({"bumps": [{"shape": "plank", "x": 5, "height": "20 mm"}]}, "road.bumps[0].length", "length"),
    ],
)
def test_a_bad_road_is_refused_by_key(road, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        measure(**road)
    assert refusal.value.key == key


def test_a_drawn_outline_has_no_iri(tmp_path):
    with pytest.raises(InputError, match="An IRI needs"):
        measure(file=written(tmp_path, [-50, 0, 0.1, 0.4, 0.5, 60], [0, 0, 0.02, 0.02, 0, 0]))


@pytest.mark.parametrize(("road", "words"), [({"iri": 170}, "170 in/mi"), ({"iri": 2, "y": 1.8}, "OpenCRG")])
def test_a_likely_slip_is_refused(road, words):
    with pytest.raises(InputError, match=words):
        measure(**road)


def test_a_length_inherited_by_a_measured_profile_is_reported_as_unused(tmp_path):
    x = np.arange(0, 50.1, 0.25)
    result = measure(file=written(tmp_path, x, np.sin(x) / 500), length="20 km")
    assert (result["road"]["length"], "road.length" in result["warnings"][-1]) == (50, True)
