import numpy as np
import pytest
from scipy import signal, stats

from vbi.compiled import njit
from vbi.errors import InputError
from vbi.road import waves
from vbi.road.spectrum import Spectrum
from vbi.road.surface import Road
from vbi.road.synthesis import random_tracks

CLASS_B = Road(Spectrum(64e-6), contact_length=0.0)


def sampled(road, x, indices=range(8), seed=1):
    tracks = random_tracks(road, seed, np.array(indices), x[0], x[-1])
    return np.array([tracks.at(x, side)[0] for side in (0, 1)])


@pytest.mark.parametrize("points", [16, 4096])
def test_the_transform_equals_numpys(points):
    values = np.random.default_rng(0).normal(size=(points, 2, 8))
    roots, places = waves.transform_tables(points)
    work = values[places]
    njit()(lambda *arrays: waves._transform(*arrays))(work, roots)
    expected = np.fft.ifft(values[:, 0] + 1j * values[:, 1], axis=0, norm="forward")
    assert np.abs(work[:, 0] + 1j * work[:, 1] - expected).max() < 1e-11


@pytest.mark.parametrize(
    "road",
    [
        CLASS_B,
        Road(Spectrum(64e-6, coherence="exponential"), contact_length=0.25),
        Road(Spectrum(16e-6, 2.5, (0.005, 4.0), "independent"), contact_length=0.0),
    ],
)
def test_scipy_estimates_the_spectrum_and_the_coherence_back(road):
    left, right = np.diff(sampled(road, np.arange(0, 8000, 0.1)), axis=1) / 0.1
    options = {"fs": 10, "nperseg": 2048, "axis": 0}
    n, shared = signal.csd(left, right, **options)
    power = [signal.welch(track, **options)[1] for track in (left, right)]
    slope_gain = (2 * np.pi * n * np.sinc(0.1 * n) * np.sinc(road.contact_length * n)) ** 2
    expected = road.spectrum.density(n) * slope_gain
    for low, high in [(0.025, 0.06), (0.06, 0.12), (0.12, 0.25), (0.25, 1.0), (1.0, 2.7)]:
        band = (n > low) & (n < high)
        for track in power:
            assert track[band].mean() == pytest.approx(expected[band].mean(), rel=0.05)
        coherence = shared[band].real.mean(axis=1) / np.sqrt(power[0][band].mean(axis=1) * power[1][band].mean(axis=1))
        assert coherence.mean() == pytest.approx(road.spectrum.track_coherence(n[band]).mean(), abs=0.03)


def test_the_variance_holds_where_one_tile_fades_into_the_next():
    elevation = sampled(CLASS_B, np.array([0.0, 80.0, 88.0, 96.0]), range(4000))
    variance = 64e-6 * 0.1**2 * (1 / 0.011 - 1 / 2.83)
    assert elevation.var(axis=2) == pytest.approx(np.full((2, 4), variance), rel=0.08)


def test_a_narrow_band_is_gaussian_as_a_lightly_damped_truck_needs():
    three_waves = Road(Spectrum(64e-6, band=(0.057, 0.068)))
    assert stats.kurtosis(sampled(three_waves, np.array([0.0]), range(12000))[0, 0]) == pytest.approx(0, abs=0.15)


def test_a_road_depends_on_its_seed_and_index_alone():
    x = np.linspace(-10, 30, 77)
    alone = random_tracks(CLASS_B, 7, np.array([12]), -10, 30).at(x, 1)[0][:, 0]
    among_others = random_tracks(CLASS_B, 7, np.arange(3, 30), -700, 900).at(x, 1)[0]
    assert np.array_equal(alone, among_others[:, 9])
    assert not np.allclose(alone, among_others[:, 10], atol=1e-4)
    assert not np.allclose(alone, sampled(CLASS_B, x, [12], seed=8)[1, :, 0], atol=1e-4)


def test_a_road_does_not_repeat():
    slope = np.diff(sampled(CLASS_B, np.arange(0, 3000, 0.125), [0])[0, :, 0])
    correlation = signal.correlate(slope, slope)[len(slope) - 1 :]
    assert np.abs(correlation[80:]).max() < 0.05 * correlation[0]


def test_each_lane_takes_its_own_level():
    lanes = random_tracks(CLASS_B, 1, np.array([4, 4, 4]), 0, 20, np.array([16e-6, 64e-6, 0.0])).coefficients
    assert lanes[..., 1] == pytest.approx(2 * lanes[..., 0])
    assert not lanes[..., 2].any()


def test_the_slope_is_the_elevations_derivative():
    tracks, x = random_tracks(CLASS_B, 1, np.arange(2), 0, 20), np.linspace(1, 19, 301)
    difference = (tracks.at(x + 1e-6, 0)[0] - tracks.at(x - 1e-6, 0)[0]) / 2e-6
    assert tracks.at(x, 0)[1] == pytest.approx(difference, abs=1e-8)


def test_identical_tracks_are_equal():
    left, right = sampled(Road(Spectrum(64e-6, coherence="identical")), np.linspace(0, 50, 99))
    assert left == pytest.approx(right, abs=1e-14)


def test_an_endless_road_is_refused():
    with pytest.raises(InputError, match="limit"):
        random_tracks(CLASS_B, 1, np.arange(1), 0, 1e9)
