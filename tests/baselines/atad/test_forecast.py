"""The forecasters and the linear filters against statsmodels."""

import numpy as np
import pytest
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.api import SARIMAX, STL, ExponentialSmoothing

from baselines.atad.features import forecast as f
from baselines.atad.features.filters import FORECAST, REMAINDER, TREND, linear_filters
from tests.support import seasonal

P = 12
X = seasonal(600, P) + np.random.default_rng(1).standard_normal(600).cumsum()


def forecasts(lag):
    values, innovations, season, memory = np.zeros(P), np.zeros(P), np.zeros(P), np.zeros(f.MEMORY)
    out = np.zeros((len(X), f.MODELS))
    for t, value in enumerate(X):
        f.predict(values, innovations, season, memory, lag, out[t])
        coefficients = f.autoregression(memory)
        f.learn(value, values, innovations, season, memory, lag)
    return out, coefficients


def test_holt_and_holt_winters():
    ours, known = forecasts(P)[0], {"initialization_method": "known", "initial_level": 0}
    holt = ExponentialSmoothing(X, trend="add", initial_trend=0, **known).fit(
        smoothing_level=f.HOLT_LEVEL, smoothing_trend=f.HOLT_SLOPE, optimized=False
    )
    winters = ExponentialSmoothing(
        X, seasonal="add", seasonal_periods=P, initial_seasonal=np.zeros(P), **known
    ).fit(smoothing_level=f.WINTERS_LEVEL, smoothing_seasonal=f.WINTERS_SEASON, optimized=False)
    np.testing.assert_allclose(ours[:, f.HOLT], holt.fittedvalues, atol=1e-9)
    np.testing.assert_allclose(ours[:, f.HOLT_WINTERS], winters.fittedvalues, atol=1e-9)


@pytest.mark.parametrize(
    ("lag", "orders"),
    [(P, {"order": (2, 0, 0), "seasonal_order": (0, 1, 1, P)}), (1, {"order": (2, 1, 1)})],
)
def test_sarima(lag, orders):
    ours, coefficients = forecasts(lag)
    model = SARIMAX(X[:-1], **orders).filter([*coefficients, -f.MOVING_AVERAGE, 1.0])
    assert ours[-1, f.SARIMA] == pytest.approx(model.forecast(1)[0], abs=1e-4)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_autoregression_solves_yule_walker():
    x, memory = np.diff(X), np.zeros(f.MEMORY)
    memory[f.COVARIANCE :] = [x[k:] @ x[: len(x) - k] for k in range(3)]
    expected = yule_walker(x, 2, method="mle", demean=False)[0]
    np.testing.assert_allclose(f.autoregression(memory), expected)


def test_the_ensemble_is_equation_1():
    rng = np.random.default_rng(0)
    guesses, errors = rng.normal(size=4), rng.normal(size=(4, 24)) * [[1], [2], [5], [0.1]]
    rmse = np.sqrt((errors**2).mean(axis=1))
    assert f.ensemble(guesses, errors) == pytest.approx(guesses @ (1 - rmse / rmse.sum()) / 3)
    assert f.ensemble(guesses, 0 * errors) == pytest.approx(guesses.mean())


def stl(x):
    jumps = {"seasonal_jump": 3, "trend_jump": 3, "low_pass_jump": 2}
    return STL(x, P, seasonal=21, trend=21, low_pass=13, seasonal_deg=0, **jumps).fit(2, 0)


def test_the_filters_give_the_newest_point_of_an_stl():
    x, filters = X[: 4 * P], linear_filters(P, 24, True)
    assert filters[REMAINDER] @ x == pytest.approx(stl(x).resid[-1])
    assert filters[TREND] @ x == pytest.approx(stl(x).trend[-1])
    extended = np.r_[x[1:], filters[FORECAST] @ x]
    assert stl(extended).resid[-1] == pytest.approx(0, abs=1e-9)


def test_without_a_season_the_fourth_forecast_is_a_parabola():
    expected = np.polyval(np.polyfit(np.arange(24), X[24:48], 2), 24)
    assert linear_filters(P, 24, False)[FORECAST] @ X[:48] == pytest.approx(expected)
