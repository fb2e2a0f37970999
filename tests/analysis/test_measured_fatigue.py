import numpy as np
import pytest

import vbi
from vbi.analysis.measured_fatigue import assess_record
from vbi.codes import category_curve
from vbi.errors import InputError

# 50 cycles of 100 MPa in 100 s. Category 71 lasts two million cycles of 71 MPa, on a slope of 3.
STRESS, CURVE = np.arange(101) % 2 * 100e6, category_curve(71)


def test_equal_cycles_have_the_life_of_the_curve_and_of_the_case_file(tmp_path):
    found = assess_record(STRESS, CURVE, sampling_rate=1.0)
    assert found.governing.damage == pytest.approx(50 / (2e6 * 0.71**3))
    assert found.under_a_week
    np.savetxt(tmp_path / "record.csv", STRESS / 1e6, header="stress [MPa]", comments="")
    signal = {"file": str(tmp_path / "record.csv"), "sampling_rate": 1}
    stored = vbi.run({"study": "signal", "signal": signal, "fatigue": {"category": 71}})["cycles"]
    assert found.governing.life_years == pytest.approx(stored["life_years"], 1e-12)


def test_a_gap_is_no_service_and_a_dead_gauge_is_named():
    channels = {"dead": 0 * STRESS, "whole": STRESS, "half": np.where(np.arange(101) > 50, np.nan, STRESS)}
    found = assess_record(channels, CURVE, time=np.arange(101.0), gaps="join")
    whole, half = found.channels["whole"], found.channels["half"]
    assert (half.gaps, half.measured_share, half.life_years) == (50, 0.5, pytest.approx(whole.life_years))
    assert [each.name for each in found.ranked if each.dead] == ["dead"]


@pytest.mark.parametrize(
    ("slip", "key"),
    [
        ({"stress": STRESS / 1e6}, "stress"),
        ({"stress": STRESS / 200e9}, "stress"),
        ({"stress": [0, np.nan, 1e8]}, "stress"),
        ({"stress": {"a": STRESS, "b": STRESS[1:]}}, "stress"),
        ({"time": -np.arange(101.0)}, "time"),
        ({"sampling_rate": 1.0, "duration": 7}, "duration"),
        ({"curve": 71}, "curve"),
    ],
)
def test_a_slip_is_refused(slip, key):
    with pytest.raises(InputError) as refusal:
        assess_record(**{"stress": STRESS, "curve": CURVE} | slip)
    assert refusal.value.key == key


@pytest.mark.parametrize("start", [np.datetime64("2020-01-01", "ns"), np.timedelta64(0, "ms")])
def test_dates_and_durations_are_times(start):
    milliseconds = 20 * np.arange(1000)
    stress, curve = 40e6 * np.sin(milliseconds / 100), category_curve("E")
    dated = assess_record(stress, curve, time=start + milliseconds.astype("timedelta64[ms]"))
    timed = assess_record(stress, curve, time=milliseconds / 1000)
    assert dated.governing.life_years == pytest.approx(timed.governing.life_years, rel=1e-4)
