import numpy as np
import pandas as pd
import pytest

import salad
from tests.support import feed, seasonal


def auto():
    return salad.load_detector("seasonal_naive")


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_it_continues_as_if_the_period_had_been_given(zone):
    times = pd.date_range("2024-03-09", periods=300, freq="h", tz=zone).delete(slice(20, 23))
    values = seasonal(24)[times.hour] + np.random.default_rng(1).standard_normal(len(times))
    values[[0, 30]] = np.nan
    detector = auto()
    scores, _, ready = feed(detector, values, times)
    given = feed(salad.load_detector("seasonal_naive", period=24), values, times)[0]
    assert detector.period == 24 and ready[72:].all()
    np.testing.assert_array_equal(scores[ready], given[ready])


@pytest.mark.parametrize(("step", "period", "wait"), [(None, 24, 360), ("10min", 144, 432)])
def test_without_a_season_it_falls_back(step, period, wait):
    times = step and pd.date_range("2024-01-01", periods=500, freq=step)
    detector = auto()
    assert detector.period is None
    ready = feed(detector, np.random.default_rng(0).standard_normal(500), times)[2]
    assert detector.period == period
    assert ready.argmax() == detector.warmup == wait - 1


def test_checkpoints_before_and_after_the_decision_continue_identically(tmp_path):
    values, detector, scores = seasonal(300), auto(), []
    for piece in np.split(values, [5, 45, 200]):
        scores.extend(feed(detector, piece)[0])
        detector.save(tmp_path / "state.ckpt")
        detector = salad.load(tmp_path / "state.ckpt")
    np.testing.assert_array_equal(scores, feed(auto(), values)[0])


def test_missing_values_are_not_held_for_ever():
    detector = auto()
    feed(detector, [1.0] + [None] * 18_000)
    assert detector.period == 24 and not detector._held


def test_bad_input_is_refused_and_loses_nothing():
    detector = auto()
    for point in (("many", None), (1.0, "yesterday")):
        with pytest.raises(salad.SaladError):
            detector.update(*point)
    np.testing.assert_array_equal(feed(detector, seasonal(99))[0], feed(auto(), seasonal(99))[0])


@pytest.mark.parametrize("cut", [10, 300])
def test_a_batch_gives_the_verdicts_of_single_points(cut):
    values, times = seasonal(400), pd.date_range("2024-01-01", periods=400, freq="h")
    detector = auto()
    parts = [detector.update_many(values[at], times[at]) for at in np.s_[:cut, cut:]]
    scores, _, ready = feed(auto(), values, times)
    np.testing.assert_array_equal(np.concatenate([part.score for part in parts]), scores)
    np.testing.assert_array_equal(np.concatenate([part.ready for part in parts]), ready)
    assert all(len(trace) == len(part.score) for part in parts for trace in part.traces.values())
