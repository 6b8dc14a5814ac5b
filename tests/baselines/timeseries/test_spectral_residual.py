import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import uniform_filter1d

import salad
from baselines.timeseries.spectral_residual import SpectralResidual
from tests.support import seasonal


def by_fft(window, smoothing, local, estimated):
    earlier = window[:-1]
    gradient = np.mean([(earlier[-1] - earlier[-1 - i]) / i for i in range(1, 6)])
    spectrum = np.fft.fft(np.append(window, [earlier[-5] + 5 * gradient] * estimated))
    logs = np.log(np.abs(spectrum))
    residual = logs - uniform_filter1d(logs, smoothing, mode="wrap")
    saliency = np.abs(np.fft.ifft(np.exp(residual + 1j * np.angle(spectrum))))[: len(window)]
    usual = saliency[-1 - local : -1].mean()
    return (saliency[-1] - usual) / usual


@given(st.integers(0, 999), st.integers(8, 90), st.sampled_from([3, 5, 7]), st.integers(0, 6))
def test_it_matches_a_transform_of_each_window(seed, window, smoothing, estimated):
    values, local = seasonal(4 * window, seed=seed), 1 + seed % (window - 1)
    values[seed % window] = 1e15  # must leave no rounding behind
    scores = SpectralResidual(window, smoothing, local, estimated).update_many(values).score
    rows = range(window + seed % window, len(values))
    expected = [by_fft(values[i + 1 - window : i + 1], smoothing, local, estimated) for i in rows]
    np.testing.assert_allclose(scores[rows], expected, rtol=1e-6, atol=1e-6)


def test_a_spike_in_noise_has_the_top_score_and_an_alarm():
    values = np.random.default_rng(0).standard_normal(2000)
    values[900] = 10
    found = salad.load_detector("spectral_residual").update_many(values)
    assert np.nanargmax(found.score) == 900 and found.alarm[900] and found.alarm.mean() < 0.02


def test_an_even_smoothing_is_refused():
    with pytest.raises(salad.SaladError, match="odd"):
        SpectralResidual(smoothing=4)
