import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

from baselines.timeseries.arima import Arima, innovations
from baselines.timeseries.arma_kf import ArmaKalman
from baselines.timeseries.sarma import SarmaModel

SEASON = np.eye(13)[12]
SEASONAL_AR = np.convolve([1, -0.6], np.eye(13)[0] - SEASON)
SEASONAL_MA = np.convolve([1, 0.3], np.eye(13)[0] - 0.5 * SEASON)
sparse = st.lists(st.sampled_from([0.0, 0.0, 0.1, -0.12]), max_size=8).map(lambda c: np.r_[1.0, c])


def simulate(ar, ma, n):
    return lfilter(ma, ar, np.random.default_rng(0).standard_normal(n))


def run(model, values):
    """Rows of the forecasts and of their spreads, NaN where a value is missing."""
    return np.array([model.skip() or (x, x) if np.isnan(x) else model.judge(x) for x in values]).T


@given(sparse, sparse)
def test_innovations_undo_a_simulation(ar, ma):
    lead = len(ar) - 1
    errors = innovations(np.r_[np.zeros(lead), simulate(ar, ma, 50)], ar, ma, lead)
    np.testing.assert_allclose(errors[lead:], simulate([1], [1], 50), atol=1e-12)


def test_the_fit_is_near_the_maximum_likelihood_of_statsmodels():
    values = simulate([1, -1.1, 0.5], [1, 0.4], 1500)
    arima = Arima(2, 1)
    arima.fit(values + 50)
    theirs = SARIMAX(values - values.mean(), order=(2, 0, 1)).fit(disp=False)
    np.testing.assert_allclose([*-arima.ar[1:], arima.ma[1]], theirs.params[:3], atol=0.01)


@pytest.mark.parametrize("differences", [0, 1])
def test_a_seasonal_model_is_recovered_despite_missing_values(differences):
    ar = SEASONAL_AR if differences else np.convolve([1, -0.6], np.eye(13)[0] - 0.9 * SEASON)
    values = simulate(ar, SEASONAL_MA, 4000)
    values[3::97] = np.nan
    arima = Arima(1, 1, 12, 1 - differences, differences, 1)
    arima.fit(values)
    np.testing.assert_allclose(arima.ar, ar, atol=0.05)
    np.testing.assert_allclose(arima.ma, SEASONAL_MA, atol=0.05)


def test_sarma_forecasts_as_the_kalman_filter_of_statsmodels():
    values, arima = simulate(SEASONAL_AR, SEASONAL_MA, 1200), Arima(1, 1, 12, 0, 1, 1)
    model = SarmaModel(arima, 600, None, 3.0)
    forecasts, spreads = run(model, values)
    since = model.due - model.wait
    parameters = [-arima.ar[1], arima.ma[1], arima.ma[12], 1.0]
    theirs = SARIMAX(values, order=(1, 0, 1), seasonal_order=(0, 1, 1, 12)).filter(parameters)
    np.testing.assert_allclose(forecasts[since:], theirs.fittedvalues[since:], atol=1e-5)
    assert since < 1100 and spreads[-1] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("p, q", [(2, 1), (1, 3), (3, 0), (0, 1)])
def test_the_kalman_filter_matches_statsmodels_over_gaps(p, q):
    values = simulate([1, -1.1, 0.5], [1, 0.4], 500)
    values[[50, 420, 450, 451, 452]] = np.nan
    arima = Arima(p, q)
    model = ArmaKalman(arima, 500, 100, None, 3.0)
    forecasts, spreads = run(model, values)
    parameters = [*-arima.ar[1:], *arima.ma[1:], model.sigma**2]
    theirs = SARIMAX(values - arima.mean, order=(p, 0, q)).filter(parameters).get_prediction()
    rows = np.isfinite(values) & (np.arange(500) >= model.due - model.wait)
    assert rows[453]
    np.testing.assert_allclose(forecasts[rows], arima.mean + theirs.predicted_mean[rows], atol=1e-6)
    np.testing.assert_allclose(spreads[rows], theirs.se_mean[rows], atol=1e-6)
