"""Counters, codes for no reading, and the calendar's words."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad.read.counter import rates
from tests.support import seasonal

NAN = np.nan


def table(values, times=None):
    times = pd.date_range("2024-01-01", periods=len(values), freq="h") if times is None else times
    return pd.Series(values, times, name="value").to_csv()


@given(st.lists(st.tuples(st.integers(0, 100), st.integers(1, 3)), min_size=2, max_size=50))
def test_a_rate_is_the_increase_over_the_time(steps):
    increases, hours = np.array(steps, float).T
    found, note = rates(increases.cumsum(), 3600 * hours.cumsum())
    np.testing.assert_allclose(found, [NAN, *(increases / hours)[1:]])
    assert "per hour" in note


@pytest.mark.parametrize(
    ("totals", "seconds", "expected"),
    [
        ([100, 110, 3, 13], [0, 1, 2, 3], [NAN, 10, NAN, 10]),
        ([100, 110, NAN, 130], [0, 1, 2, 3], [NAN, 10, NAN, 10]),
        ([900, 910, 0, 0, 940, 950], range(6), [NAN, 10, NAN, 0, 10, 10]),
        ([0, 10, 110, 120], [0, 1, 21, 22], [NAN, 10, NAN, 10]),
        ([0, 10, 2010], [0, 1, 21], [NAN, 10, 100]),
        ([0, 10, 12, 20], [0, 1, 1, 2], [NAN, 10, NAN, 10]),
        ([0, 10, NAN, 30], None, [NAN, 10, NAN, 10]),
    ],
    ids=["reset", "missing", "glitch", "gap", "burst in a gap", "repeated time", "no times"],
)
def test_rates_across_faults(totals, seconds, expected):
    moments = None if seconds is None else np.array(seconds, float)
    np.testing.assert_allclose(rates(np.array(totals, float), moments)[0], expected)


def test_a_counter_is_noted_and_can_be_judged_by_its_rate(read):
    increases = seasonal(300).round().clip(1)
    totals = np.concatenate([part.cumsum() for part in np.split(increases, [120, 200])])
    assert "dataset.counter=true" in " ".join(read(table(totals)).notes)
    assert "counter" not in " ".join(read(table(increases)).notes)
    increases[[0, 120, 200]] = NAN
    np.testing.assert_allclose(read(table(totals), counter=True).values, increases)


@pytest.mark.parametrize("code", [-9999, -999.9, 65535, 0])
def test_a_repeated_extreme_is_named_with_its_option(read, code):
    values = 1000 + seasonal(300)
    values[[5, 50, 51, 200]] = code
    assert f"'dataset.missing=[{code}]'" in " ".join(read(table(values)).warnings)
    series = read(table(values), missing=[code])
    assert np.flatnonzero(np.isnan(series.values)).tolist() == [5, 50, 51, 200]
    assert "extreme" not in " ".join(series.warnings)


@pytest.mark.parametrize(
    ("level", "rows"),
    [
        (0, np.r_[100:112]),
        (0, np.r_[100:112, 200:203]),
        (0, np.r_[20:30, 100:112, 200:206]),
        (5000, np.r_[100:112]),
        (9999, np.r_[100:112]),
    ],
    ids=["an outage", "two", "three", "a pinned gauge", "a timeout"],
)
def test_no_advice_would_erase_an_incident(read, level, rows):
    values = 1000 + seasonal(300)
    values[rows] = level
    assert not read(table(values)).warnings
    values[rows] = -9999
    assert "missing=[-9999]" in " ".join(read(table(values)).warnings)


def test_ordinary_repeats_are_not_suspected(read):
    rng = np.random.default_rng(0)
    bursts = rng.poisson(0.05, 500) * rng.integers(1, 50, 500)
    for values in (
        bursts,
        rng.integers(0, 2, 500),
        seasonal(500).clip(90, 110),
        rng.poisson(3, 500),
    ):
        assert not read(table(values)).warnings


def test_months_are_called_months(read):
    times = pd.date_range("2019-01-01", periods=60, freq="MS")
    notes = " ".join(read(table(seasonal(60, period=12), times)).notes)
    assert "a step of a month" in notes and "period 12 (a year)" in notes


def test_office_hours_have_the_period_of_a_day(read):
    times = pd.date_range("2024-01-01", periods=144 * 30, freq="10min")
    times = times[(times.hour >= 8) & (times.hour < 18) & (times.day_of_week < 5)]
    assert read(table(seasonal(len(times), period=60), times)).period == 144
