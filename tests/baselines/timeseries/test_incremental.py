import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from baselines.timeseries.robust_kf import RobustKalman
from baselines.timeseries.sdar import SdarModel


def autoregression(coefficients, n, seed=0):
    noise = np.random.default_rng(seed).standard_normal(n)
    return lfilter([1], [1, *-np.array(coefficients)], noise)


def run(model, values):
    return np.array([model.judge(x) for x in values.tolist()]).T


@pytest.mark.parametrize("order", [1, 2, 5])
def test_sdar_follows_the_published_recurrences(order):
    values, rate = autoregression([0.5, -0.3], 400) + 9, 0.01
    model = SdarModel(order, rate, 3.0)
    run(model, values[:100])
    mean, covariances, variance = model.mean, model.lags[1].copy(), model.variance
    for t in range(100, 400):
        model.judge(values[t])
        mean = (1 - rate) * mean + rate * values[t]
        recent = values[t - order : t + 1][::-1] - mean
        covariances = (1 - rate) * covariances + rate * recent[0] * recent
        weights = solve_toeplitz(covariances[:-1], covariances[1:])
        variance = (1 - rate) * variance + rate * (recent[0] - weights @ recent[1:]) ** 2
        expected = (mean + weights @ recent[:-1], variance)
        assert (model.forecast, model.variance) == pytest.approx(expected)


def test_sdar_recovers_a_model_and_forecasts_over_a_gap():
    model = SdarModel(2, 1e-4, 3.0)
    values = autoregression([0.6, -0.3], 5000) + 1000
    run(model, values)
    np.testing.assert_allclose([*model.lags[2, 1:], model.variance], [0.6, -0.3, 1], atol=0.05)
    two_ahead = model.mean + model.lags[2, 1:] @ (
        [model.forecast, values[-1]] - np.array(model.mean)
    )
    model.skip()
    assert model.forecast == pytest.approx(two_ahead)


def noisy_state(n):
    state = autoregression([0.9], n)
    return state, state + np.random.default_rng(1).standard_normal(n)


def test_with_fixed_weights_the_robust_filter_learns_the_true_system():
    model = RobustKalman(20_000, 1e9, 1e9, 3.0)
    run(model, noisy_state(20_000)[1])
    assert model.transition == pytest.approx(0.9, abs=0.04)
    assert (model.state_noise, model.noise) == pytest.approx((1, 1), abs=0.25)


def test_the_weight_and_the_state_solve_the_published_equations():
    model = RobustKalman(2000, 1.0, 1.0, 3.0)
    run(model, noisy_state(2000)[1])
    noise, forecast = model.noise, model.transition * model.state
    prior = model.transition**2 * model.uncertainty + model.state_noise
    x = forecast + 30
    model.judge(x)
    variance = 1 / (model.weight / noise + 1 / prior)
    assert model.state == pytest.approx(variance * (forecast / prior + model.weight * x / noise))
    misfit = ((x - model.state) ** 2 + variance) / noise
    assert model.weight == pytest.approx(1.5 / (1 + misfit / 2), rel=0.01)


def test_outliers_do_not_drag_the_robust_filter():
    state, values = noisy_state(4000)
    values[1000::100] += 40
    robust, plain = (run(RobustKalman(2000, a, a, 3.0), values)[0] - state for a in (1.0, 1e9))
    assert abs(robust[1001::100].mean()) < 0.7 and plain[1001::100].mean() > 3
