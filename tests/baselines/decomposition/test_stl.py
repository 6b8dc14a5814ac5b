import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines.decomposition.robust import RobustStreamingSTL
from baselines.decomposition.stl import Spans, decompose, newest_residual_weights
from baselines.decomposition.streaming import StreamingSTL
from benchmarks.stl import statsmodels_stl
from salad import SaladError
from tests.support import seasonal


def drifting(n, period):
    values = seasonal(n, period) + np.cumsum(np.random.default_rng(1).normal(0, 0.2, n))
    values[n // 2] += 40
    return values


@pytest.mark.parametrize("iterations", [0, 4])
@pytest.mark.parametrize("n, period, span", [(240, 24, 21), (333, 12, 7), (2880, 288, 21)])
def test_the_decomposition_matches_statsmodels(n, period, span, iterations):
    values, spans = drifting(n, period), Spans.of(period, span)
    ours, theirs = decompose(values, spans, iterations), statsmodels_stl(values, spans, iterations)
    np.testing.assert_allclose(ours.seasonal, theirs.seasonal, atol=1e-8)
    np.testing.assert_allclose(ours.trend, theirs.trend, atol=1e-8)
    np.testing.assert_allclose(ours.trust, theirs.weights, atol=1e-8)


@pytest.mark.parametrize("n, period", [(96, 48), (5000, 24), (5000, 288), (14400, 1440)])
def test_one_dot_product_gives_the_newest_residual_of_statsmodels(n, period):
    values, spans = drifting(n, period), Spans.of(period, 21)
    expected = statsmodels_stl(values, spans).resid[-1]
    assert newest_residual_weights(n, spans) @ values == pytest.approx(expected, abs=1e-8)


@given(st.integers(2, 30), st.integers(0, 200), st.integers(3, 40))
def test_the_weights_are_the_transpose_of_the_decomposition(period, extra, span):
    values = np.random.default_rng(extra).standard_normal(2 * period + extra)
    spans = Spans.of(period, span)
    parts = decompose(values, spans)
    expected = (values - parts.seasonal - parts.trend)[-1]
    assert newest_residual_weights(len(values), spans) @ values == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("iterations", [0, 4])
def test_the_stream_matches_a_refit_at_every_point_as_its_window_grows(iterations):
    values, lengths = drifting(200, 12), set()
    stl = RobustStreamingSTL(12, 100, 21, iterations, 1) if iterations else StreamingSTL(12, 100)
    for end, value in enumerate(values, 1):
        residual = stl.residual(value)
        assert np.isnan(residual) == (end < 24)
        # With few periods, robustness weights hang on ties that rounding decides.
        if stl.length >= (60 if iterations else 24):
            refit = statsmodels_stl(values[end - stl.length : end], stl.spans, iterations)
            assert residual == pytest.approx(refit.resid[-1], abs=1e-7)
        lengths.add(stl.length)
    assert sorted(lengths) == [0, 24, 36, 48, 60, 75, 93, 100]


def test_between_refits_robust_stl_stays_near_the_exact_one_and_has_no_echo():
    values = seasonal(900)
    values[600] += 80
    exact, quick, plain = (
        np.array([stl.residual(value) for value in values])
        for stl in (
            RobustStreamingSTL(24, 240, 21, 4, 1),
            RobustStreamingSTL(24, 240, 21, 4, 50),
            StreamingSTL(24, 240),
        )
    )
    assert np.median(np.abs(quick - exact)[300:]) < 0.15
    assert quick[600] == pytest.approx(80, abs=4)
    assert np.abs(quick[601:]).max() < 5 < np.abs(plain[601:]).max()


@pytest.mark.parametrize("robust", [False, True])
def test_an_exact_season_leaves_no_residual_even_over_a_gap(robust):
    stl = RobustStreamingSTL(24, 240, 21, 4, None) if robust else StreamingSTL(24, 240)
    for row in range(400):
        if 300 <= row < 330:
            stl.skip()
        else:
            assert stl.residual(7.3 * (row % 24 < 5)) == 0 or row < 47


def test_a_window_under_two_periods_is_refused():
    with pytest.raises(SaladError, match="576 points, not 240"):
        StreamingSTL(288, 240)
