import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from scipy.linalg import block_diag
from statsmodels.tsa.holtwinters import Holt

from baselines.timeseries import smoothing
from baselines.timeseries.boxcox import BoxCox
from baselines.timeseries.tbats_fit import fit_tbats

ALPHA, BETA, PHI, AR = smoothing.ALPHA, smoothing.BETA, smoothing.PHI, smoothing.AR


def matrices(parameters, period, k):
    """w, F and g of De Livera, Hyndman and Snyder's equation 5, in our order of the state."""
    alpha, gamma1, gamma2, beta, phi, ar, ma = parameters
    angles = 2 * np.pi * np.arange(1, k + 1) / period
    cos, sin = np.diag(np.cos(angles)), np.diag(np.sin(angles))
    w = np.r_[1, phi, ar, ma, np.ones(k), np.zeros(k)]
    g = np.r_[alpha, beta, 1, 1, np.full(k, gamma1), np.full(k, gamma2)]
    f = block_diag([[1, phi], [0, phi]], np.zeros((2, 2)), np.block([[cos, sin], [-sin, cos]]))
    f[:, 2:4] = np.outer(g, [ar, ma])
    f[3] = 0
    return w, f, g


def simulate(parameters, state, n, noise=1.0):
    w, f, g = matrices(parameters, 24, (len(state) - 4) // 2)
    values = []
    for error in noise * np.random.default_rng(0).standard_normal(n):
        values.append(w @ state + error)
        state = f @ state + g * error
    return np.array(values)


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_the_recursion_and_its_stability_match_the_matrix_form(seed, k):
    rng = np.random.default_rng(seed)
    parameters = rng.uniform(
        [0, -0.01, -0.01, 0, 0.8, -0.5, -0.5], [1, 0.05, 0.01, 0.1, 1, 0.5, 0.5]
    )
    (w, f, g), turns = matrices(parameters, 24, k), smoothing.rotations(24, k)
    state, values = rng.standard_normal(4 + 2 * k), rng.standard_normal(30)
    values[7] = np.nan
    forecasts = smoothing.run(parameters, turns, state.copy(), values)
    for value, forecast in zip(values, forecasts, strict=True):
        assert forecast == pytest.approx(w @ state)
        state = f @ state + g * np.nan_to_num(value - w @ state)
    radius = np.abs(np.linalg.eigvals(f - np.outer(g, w))).max()
    assert smoothing.forecastable(parameters, turns) == (radius < 1)


def test_with_no_season_it_is_the_damped_holt_of_statsmodels():
    values = np.random.default_rng(0).standard_normal(50).cumsum()
    start = {"initialization_method": "known", "initial_level": 2.0, "initial_trend": 0.5}
    theirs = Holt(values, damped_trend=True, **start).fit(
        0.4, 0.25, damping_trend=0.9, optimized=False
    )
    parameters, state = np.array([0.4, 0, 0, 0.1, 0.9, 0, 0]), np.array([2.0, 0.5, 0, 0])
    ours = smoothing.run(parameters, smoothing.rotations(24, 0), state, values)
    np.testing.assert_allclose(ours, theirs.fittedvalues)


SEED = np.array([0, 0, 0, 0, 9, 5, 4, 3, -4, 2.0])


@pytest.mark.parametrize(
    "truth, checked",
    [
        ([0.6, 0, 0, 0, 0, 0, 0], [ALPHA]),
        ([0.5, 0, 0, 0.3, 0.9, 0, 0], [ALPHA, BETA, PHI]),
        ([0.05, 0, 0, 0, 0, 0.7, 0.3], [AR]),
    ],
)
def test_a_simulated_model_is_recovered(truth, checked):
    values = simulate(truth, SEED, 1500)
    values[40::101] = np.nan
    fit = fit_tbats(values, 24, 10, box_cox=False)
    assert fit.turns.shape[1] in (3, 4)
    np.testing.assert_allclose(fit.parameters[checked], np.array(truth)[checked], atol=0.12)
    errors = smoothing.errors_of(fit.parameters, fit.turns, fit.seed, values - np.nanmin(values))
    assert errors.std() == pytest.approx(1, abs=0.05)
    assert smoothing.forecastable(fit.parameters, fit.turns)


@pytest.mark.parametrize("power", [0.0, 0.5, 1.0])
def test_the_box_cox_power_is_recovered(power):
    z = simulate([0.05, 0, 0, 0, 0, 0, 0], SEED, 600, noise=0.3) / 12 + 1
    assert fit_tbats(special.inv_boxcox(z, power), 24, 10, True).transform.power == power


@given(st.sampled_from([0.0, 0.25, 0.75, 1.0]), st.floats(-100, 100))
def test_box_cox_is_scipys_and_inverts_anywhere(power, value):
    values = np.array([1.0, 2.0, 4.0])
    transform = BoxCox(power, values)
    assert transform.inverse(transform.forward(value)) == pytest.approx(value, abs=1e-9)
    ours = transform.forward_all(values)
    np.testing.assert_allclose(ours, [transform.forward(each) for each in values])
    np.testing.assert_allclose(np.diff(ours), np.diff(2 * special.boxcox(values / 2, power)))
