import numpy as np
import pytest

import vbi
from vbi.errors import InputError

ASTM_HISTORY = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def run(tmp_path, header, rows, fatigue=None, **signal):
    path = tmp_path / "record.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return vbi.run({"study": "signal", "signal": {"file": path, **signal}, "fatigue": fatigue or {}})


def test_the_example_of_astm_e1049(tmp_path):
    cycles = run(tmp_path, "time [s],stress [MPa]", enumerate(ASTM_HISTORY))["cycles"]
    # Its table: half cycles of 3, 6 and 9, one and a half of 4, and one of 8.
    assert (cycles["count"], cycles["max_range"]) == (4, 9e6)
    assert cycles["damage_measure"] == pytest.approx(0.5 * (3**3 + 6**3 + 9**3) + 1.5 * 4**3 + 8**3)


def test_constant_amplitude_strain_gives_the_life_of_the_s_n_line(tmp_path):
    rows = [(0.5 * i, 250 * (i % 2), 100 * (i % 2), 21.5) for i in range(201)]
    result = run(tmp_path, "t (s),web (µε),flange (µε),air (°C)", rows, {"constant": 4e12}, E="200 GPa")
    assert result["governing"] == "web"
    assert result["channels"]["flange"]["equivalent_range"] == pytest.approx(20e6)
    assert result["cycles"]["life_years"] == pytest.approx(4e12 / 50**3 / (365.25 * 86400))
    assert any("air" in warning for warning in result["warnings"])


def test_the_lower_slope_of_en_1993_1_9(tmp_path):
    rows = [(40 * (i % 2),) for i in range(201)]
    cycles = run(tmp_path, "stress [MPa]", rows, {"category": 71}, sampling_rate=2)["cycles"]
    knee = 71 * (2 / 5) ** (1 / 3)
    assert cycles["damage"] == pytest.approx(100 / (5e6 * (knee / 40) ** 5))
    assert cycles["equivalent_range"] == pytest.approx(40e6)
    assert cycles["damage_measure"] is None


def test_a_pause_is_not_counted_as_service(tmp_path):
    times = np.r_[0:50, 10_000:10_051]
    result = run(tmp_path, "time [s],stress [MPa]", [(t, 30 * (i % 2)) for i, t in enumerate(times)])
    assert result["duration"] == 100
    assert any("pauses" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("time,stress [MPa]", [(0, 1), (1, ""), (2, 3)], "line 3.*gaps"),
        ("time,stress [MPa]", [(0, 1), (2, 2), (1, 3)], "line 4.*backward"),
        ("time,stress [MPa]", [(0, 1), (1, -99999), (2, 3)], "line 3.*error code"),
        ("time,gauge [microstrain]", [(0, 1), (1, 2)], "signal.E"),
        ("time,gauge", [(0, 1), (1, 2)], "signal.unit"),
    ],
)
def test_refusals(tmp_path, header, rows, words):
    with pytest.raises(InputError, match=words):
        run(tmp_path, header, rows)


def test_gaps_are_joined_on_request_and_counted(tmp_path):
    result = run(tmp_path, "time,stress [MPa]", [(0, 0), (1, ""), (2, 8), (3, 0)], gaps="join")
    assert result["cycles"]["damage_measure"] == pytest.approx(8**3)
    assert any("1 empty" in warning for warning in result["warnings"])


def test_a_record_number_and_a_temperature_are_no_channels_and_times_are_known_by_their_unit(tmp_path):
    rows = [(2 * i, 1000 * i, 20 + i % 3, 250 * (i % 2)) for i in range(11)]
    result = run(tmp_path, "Dauer [min],record,air [°C],web", rows, unit="microstrain", E="200 GPa")
    assert (list(result["channels"]), result["duration"]) == (["web"], 1200)
    assert result["cycles"]["damage_measure"] == pytest.approx(5 * 50**3)
    assert "record, air" in result["warnings"][0]


def test_a_record_cannot_stand_for_less_time_than_it_lasts(tmp_path):
    with pytest.raises(InputError, match=r"signal\.duration.*7 days"):
        run(tmp_path, "time [s],stress [MPa]", enumerate(ASTM_HISTORY), duration=7)


def test_a_loggers_error_code_draws_a_warning(tmp_path):
    result = run(tmp_path, "time [s],web [µε]", enumerate([0, 90, -9999, 80, 0]), E="200 GPa")
    assert "error code" in result["warnings"][0]


def steady(count=4000):
    """Times at 20 Hz, and a range of 40 MPa on every fourth step."""
    return np.arange(count) / 20, 40.0 * (np.arange(count) % 4 == 2)


STEADY_LIFE = 4e12 / 40**3 * 0.2 / (365.25 * 86400)


@pytest.mark.parametrize("lost", [4, 12, 400])
@pytest.mark.parametrize("empty_cells", [False, True])
def test_lost_samples_leave_the_life_of_a_steady_record(tmp_path, lost, empty_cells):
    time, stress = steady()
    kept = np.arange(len(time)) // lost % 3 != 1
    rows = [(t, s if there else "") for t, s, there in zip(time, stress, kept, strict=True) if there or empty_cells]
    result = run(tmp_path, "time [s],stress [MPa]", rows, {"constant": 4e12}, gaps="join")
    assert result["cycles"]["life_years"] == pytest.approx(STEADY_LIFE, rel=2e-3)


@pytest.mark.parametrize(("signal", "stretch"), [({}, 1), ({"duration": "2000 s"}, 10)])
def test_the_channel_with_the_shortest_life_governs_though_it_was_dead_for_most_of_the_record(
    tmp_path, signal, stretch
):
    rows = [(t, 0.8 * s, s if t < 50 else "") for t, s in zip(*steady(), strict=True)]
    result = run(tmp_path, "time [s],sound [MPa],dead [MPa]", rows, {"constant": 4e12}, gaps="join", **signal)
    assert result["governing"] == "dead"
    assert result["cycles"]["life_years"] == pytest.approx(stretch * STEADY_LIFE, rel=2e-3)
    assert result["channels"]["sound"]["life_years"] == pytest.approx(stretch * STEADY_LIFE / 0.8**3, rel=2e-3)


def test_a_slower_channel_and_a_coarse_clock_lose_no_time(tmp_path):
    rows = [(int(t), s, "" if i % 2 else s) for i, (t, s) in enumerate(zip(*steady(), strict=True))]
    channels = run(tmp_path, "time [s],fast [MPa],slow [MPa]", rows, gaps="join")["channels"]
    assert channels["fast"]["duration"] == channels["slow"]["duration"] == 199


def test_times_that_may_be_milliseconds_give_no_life(tmp_path):
    time, stress = steady()
    rows, curve = list(zip(np.rint(1000 * time), stress, strict=True)), {"constant": 4e12}
    with pytest.raises(InputError, match="may be seconds, milliseconds"):
        run(tmp_path, "time,stress [MPa]", rows, curve)
    assert run(tmp_path, "time,stress [MPa]", rows)["duration"] is None
    stated = run(tmp_path, "time,stress [MPa]", rows, curve, units={"time": "ms"})
    in_seconds = run(tmp_path, "time,stress [MPa]", zip(time, stress, strict=True), curve)
    assert [each["cycles"]["life_years"] for each in (stated, in_seconds)] == pytest.approx([STEADY_LIFE] * 2, rel=1e-3)


@pytest.mark.parametrize("key", [{"E": "200 GPa"}, {"unit": "ksi"}, {"sheet": "one"}, {"date_order": "dmy"}])
def test_a_key_that_the_record_does_not_need_draws_a_warning(tmp_path, key):
    (warning,) = run(tmp_path, "time [s],stress [MPa]", enumerate(ASTM_HISTORY), **key)["warnings"]
    assert f"`signal.{next(iter(key))}` is not used" in warning


def test_a_stuck_gauge_draws_a_warning_and_clean_pulses_do_not(tmp_path):
    index = np.arange(4000)
    pulses = 40 * np.sin(np.pi * (index % 400) / 80) * (index % 400 < 80)
    noisy = pulses + np.random.default_rng(1).normal(0, 0.2, len(index))
    rows = zip(index / 20, pulses, noisy, np.where(index < 3000, noisy, 7.0), 0 * pulses, strict=True)
    stuck, dead = run(tmp_path, "time [s],clean [MPa],noisy [MPa],stuck [MPa],dead [MPa]", rows)["warnings"]
    assert "“stuck” is stuck at one value for 25%" in stuck
    assert "“dead” never moves" in dead
