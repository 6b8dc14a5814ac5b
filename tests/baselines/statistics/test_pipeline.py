"""The statistics and time-series detectors, built from their configs."""

import numpy as np
import pytest

import salad
from salad import SaladError, recipe
from tests.support import feed, seasonal

RULES = ["stl_mu_sigma", "gesd", "med_mad", "tau", "huber", "tdigest", "adjbox"]
REFITTED = ["sarma", "stl_arma_kf", "robust_outliers", "tbats"]
SEASONAL = [*RULES, *REFITTED, "stl", "robust_stl", "stl_sdar", "stl_robust_kf"]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def make(name, period=24, **overrides):
    return recipe.build(recipe.compose(name, overrides, period=period))


def test_raw_scores_match_a_moving_window_and_forget_a_huge_value():
    values = seasonal(200)
    values[60] = 1e18
    plain, robust = (
        feed(make(n, stl=False, window=50), values)[0] for n in ("stl_mu_sigma", "med_mad")
    )
    for row in range(61, 200):
        before = values[row - 50 : row]
        assert plain[row] == pytest.approx(abs(values[row] - before.mean()) / before.std(ddof=1))
        mad = 1.4826 * np.median(np.abs(before - np.median(before)))
        assert robust[row] == pytest.approx(abs(values[row] - np.median(before)) / mad)


@pytest.mark.parametrize("name", SEASONAL)
def test_a_spike_within_the_range_is_flagged_and_noise_mostly_is_not(name):
    values = seasonal(900)
    values[810] += 20
    detector = make(name)
    scores, alarms, _ = feed(detector, values)
    assert detector.warmup <= 72 and values[810] < values.max()
    assert alarms[810] and np.nanargmax(scores[300:]) == 510
    assert alarms[300:810].mean() < 0.04


@pytest.mark.parametrize("name", RULES)
def test_a_mostly_constant_window_gives_graded_scores(name):
    values = np.zeros(300)
    values[::10] = np.arange(30) % 3 + 1
    values[295] = 50
    scores, alarms, _ = feed(make(name, stl=False), values)
    assert alarms[295] and scores[100:295].max() < scores[295] < 1000
    assert not alarms[values == 0].any()


@pytest.mark.parametrize("name", [*SEASONAL, "sdar"])
@pytest.mark.parametrize("period", [1, 7])
def test_short_periods_an_outage_and_a_huge_value_leave_scores_finite(name, period):
    values = seasonal(700, period)
    values[1:6] = values[150:400] = np.nan
    values[500] = 1e300
    scores, alarms, ready = feed(make(name, period), values)
    assert ready[400:].all() and np.isfinite(scores[400:]).all() and alarms[500]


@pytest.mark.parametrize("name", ["sarma", "stl_arma_kf", "tbats"])
def test_a_model_of_a_constant_is_soon_replaced(name):
    values = np.r_[np.full(700, 100.0), 100 + np.random.default_rng(0).standard_normal(300)]
    alarms = feed(make(name, window=2400), values)[1]
    assert alarms[700] and alarms[900:].mean() < 0.5


@pytest.mark.parametrize("every, retrains", [(1, 27), (10, 2), (None, 1)])
def test_refits_follow_their_schedule(every, retrains):
    detector = make("sarma", refit_every=every)
    feed(detector, seasonal(100))
    assert detector.retrains == retrains


@pytest.mark.parametrize("name", ["gesd", "robust_stl", "sarma", "tbats"])
def test_a_window_too_short_for_the_period_is_refused(name):
    with pytest.raises(SaladError, match="raise window or lower period"):
        salad.load_detector(name, period=288, window=240)


@pytest.mark.parametrize("name", ["med_mad", "stl"])
def test_a_spike_in_a_short_flat_series_or_a_fixed_schedule_alarms_alone(name):
    for values in (np.ones(100), np.resize([2.0] * 14 + [9.0] * 10, 1000)):
        values[80] += 9
        alarms = salad.load_detector(name, period=24).update_many(values).alarm
        assert np.flatnonzero(alarms).tolist() == [80]


def test_a_usual_value_at_the_wrong_phase_or_a_stuck_sensor_is_no_repeat():
    nightly, stuck = np.resize([5.0] + [0.0] * 23, 600), seasonal(600)
    nightly[480], stuck[480:] = 0.0, stuck[480]
    missed, frozen = (
        salad.load_detector("med_mad", period=24).update_many(values) for values in (nightly, stuck)
    )
    assert np.flatnonzero(missed.alarm).tolist() == [480]
    assert frozen.alarm[510:560].mean() > 0.5
