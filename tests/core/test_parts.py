from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.core.clock import Clock, local_seconds
from salad.core.ring import Ring
from salad.core.running import RunningMoments
from salad.core.state import decode, encode
from tests.support import feed, seasonal

VALUES = st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=60)


@given(VALUES, st.integers(1, 9))
def test_a_ring_is_the_tail_of_a_list(values, capacity):
    ring = Ring(capacity)
    for count, value in enumerate(values, 1):
        ring.push(value)
        tail = values[:count][-capacity:]
        assert ring.last().tolist() == tail
        assert ring.ago(len(tail)) == tail[0]


@given(st.integers(129, 700), st.integers(0, 900), st.integers(1, 700))
def test_a_ring_grows_with_what_it_holds(capacity, count, n):
    ring, n = Ring(capacity), min(n, capacity)
    for value in range(1, count + 1):
        ring.push(value)
    assert len(ring.data) <= max(256, 4 * count)
    ring, tail = decode(encode(ring)), [*[0] * n, *range(1, count + 1)][-n:]
    assert ring.ago(n) == tail[0]
    assert ring.last(n).tolist() == tail
    ring.push(-1)
    assert ring.last(n).tolist() == [*tail[1:], -1]


@given(VALUES)
def test_running_moments_match_numpy(values):
    moments = RunningMoments()
    for value in values[:-1]:
        moments.add(value)
    expected = pytest.approx((np.mean(values), np.std(values)), abs=1e-6)
    assert moments.including(values[-1]) == expected
    moments.add(values[-1])
    assert (moments.mean, moments.std) == expected


@given(st.lists(st.integers(-30, 500).filter(bool), max_size=30), st.integers(0, 99))
def test_the_clock_counts_steps_through_jitter(jumps, seed):
    slots = np.cumsum([1] * 20 + jumps)
    jitter = np.r_[np.zeros(20), np.random.default_rng(seed).uniform(-10, 10, len(jumps))]
    clock = Clock()
    assert [clock.advance(t) for t in slots * 60 + jitter][20:] == jumps


def test_repeated_stamps_are_settled_by_the_next_step():
    clock = Clock()
    steps = [clock.advance(60.0 * minute) for minute in [*range(20), 19, 19, 20]]
    assert steps[-3:] == [1, 1, -1] and sum(steps) == 21


def test_an_uneven_stream_is_not_sent_back_again_and_again():
    gaps = np.random.default_rng(0).exponential(60, 5000)
    clock = Clock()
    steps = np.array([clock.advance(t) for t in np.cumsum(gaps)])
    assert (steps < 1).sum() <= 1
    assert steps.sum() == pytest.approx(gaps.sum() / np.median(gaps[:256]), rel=0.05)


def test_a_sparse_start_does_not_fix_the_step():
    clock = Clock()
    for minute in [*range(0, 40, 2), *range(40, 200)]:
        clock.advance(60.0 * minute)
    assert clock.step == 60


def test_months_are_even_steps():
    clock = Clock()
    assert {clock.advance(day) for day in pd.date_range("1990", periods=400, freq="MS")} == {1}


def test_every_kind_of_timestamp_gives_the_same_time():
    stamps = [datetime(2024, 3, 1, 12), pd.Timestamp("2024-03-01 12:00", tz="Asia/Taipei")]
    stamps += [np.datetime64("2024-03-01T12:00"), "2024-03-01T12:00", 1709294400]
    assert {local_seconds(stamp) for stamp in stamps} == {1709294400.0}


@pytest.mark.parametrize("start", ["2024-03-05", "2024-10-29"])
def test_a_seasonal_forecast_follows_local_time_exactly(start):
    times = pd.date_range(start, periods=480, freq="30min", tz="America/New_York")
    times = times.delete(slice(100, 171))
    values = seasonal(48, period=48, noise=0)[times.hour * 2 + times.minute // 30]
    scores, _, ready = feed(salad.load_detector("seasonal_naive", period=48), values, times)
    assert ready.sum() > 300 and not scores[ready].any()


def test_text_is_refused_as_a_value_or_a_time():
    detector = salad.load_detector("seasonal_naive", period=4)
    with pytest.raises(salad.SaladError, match="'many' is not a number"):
        detector.update("many")
    with pytest.raises(salad.SaladError, match="'soon'"):
        detector.update(1.0, "soon")


@given(st.lists(st.sampled_from([60] * 12 + [0, 30, 61, 120, 6000, -60]), max_size=80), st.data())
def test_a_clock_advances_over_an_array_as_point_by_point(later, data):
    even = data.draw(st.sampled_from([0, 14, 20, 62, 250, 270]))  # also while it learns the step
    seconds = np.cumsum([60] * even + later + [data.draw(st.sampled_from([30, 60]))] * 300)
    cut, singly, batched = data.draw(st.integers(0, len(seconds))), Clock(), Clock()
    expected = [(singly.advance(float(each)), singly.step, singly.now) for each in seconds]
    parts = seconds[:cut], seconds[cut:].astype("datetime64[s]")
    found = np.hstack([batched.advance_many(part, len(part)) for part in parts])
    assert list(map(tuple, found.T)) == expected and vars(batched) == vars(singly)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((["1", "two"],), "must be numbers"),
        ((np.zeros((3, 2)),), "one series"),
        ((pd.date_range("2024", periods=3),), "must be numbers"),
        (([1, 2, 3], [0, 1]), "3 values and 2 timestamps"),
    ],
)
@pytest.mark.parametrize("name", ["sdar", "salad_plus"])
def test_a_bad_batch_is_refused_before_any_of_it_is_learnt(name, arguments, cause):
    detector, values = salad.load_detector(name), seasonal(60)
    with pytest.raises(salad.SaladError, match=cause):
        detector.update_many(*arguments)
    expected = salad.load_detector(name).update_many(values).score
    np.testing.assert_array_equal(detector.update_many(iter(values)).score, expected)
