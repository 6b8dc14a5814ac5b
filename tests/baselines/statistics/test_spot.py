import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import genpareto

from baselines.statistics.spot import Spot, fit_pareto


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([-0.3, 0.0, 0.2, 1.0, 2.0]), st.integers(80, 400))
def test_the_fit_is_as_likely_as_scipys(seed, shape, size):
    excesses = genpareto.rvs(shape, scale=3, size=size, random_state=seed)
    ours, (their_shape, _, their_scale) = fit_pareto(excesses), genpareto.fit(excesses, floc=0)
    assert ours == pytest.approx((their_shape, their_scale), rel=2e-3, abs=2e-3)


def plain_upper_levels(values, risk, calibration):
    """The paper's Algorithm 2, with SciPy's fit."""

    def level():
        shape, _, scale = genpareto.fit(peaks, floc=0)
        return start + genpareto.isf(risk * seen / len(peaks), shape, scale=scale)

    start = np.quantile(values[:calibration], 0.98, method="inverted_cdf")
    peaks, seen = [x - start for x in values[:calibration] if x > start], calibration
    levels = [level()]
    for x in values[calibration:-1]:
        seen += x <= levels[-1]
        if is_peak := start < x <= levels[-1]:
            peaks.append(x - start)
        levels.append(level() if is_peak else levels[-1])
    return levels


def test_both_levels_follow_the_papers_algorithm_and_anomalies_are_not_learnt():
    values = np.random.default_rng(0).standard_t(4, 3300)
    values[[3100, 3101, 3200]] = 500, 500, -500
    found = Spot(calibration=3000).update_many(values)
    for trace, sign in (("high", 1), ("low", -1)):
        expected = plain_upper_levels(sign * values, 1e-4, 3000)
        np.testing.assert_allclose(sign * found.traces[trace][3000:], expected, rtol=2e-3)
    outside = (values > found.traces["high"]) | (values < found.traces["low"])
    assert found.alarm[[3100, 3101, 3200]].all() and (found.alarm == outside).all()


def test_a_depth_follows_a_drift():
    values = np.arange(5000) / 50 + np.random.default_rng(0).standard_t(8, 5000)
    values[4000] += 30
    plain, drifting = (Spot(depth=depth).update_many(values).alarm for depth in (0, 50))
    assert plain[2000:].all() and drifting[4000] and drifting.mean() < 0.005
