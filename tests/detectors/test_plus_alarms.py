"""The kernels of SALAD+'s alarm path, each against a slow and obvious twin."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad.detectors.plus import cycles, drift, precedents, symptoms
from salad.detectors.plus.detector import SaladPlus
from salad.detectors.plus.fields import blank
from salad.detectors.plus.judge import decide
from salad.detectors.plus.layout import WARMUP
from salad.detectors.plus.noise import OUTLIER
from salad.detectors.plus.watch import FINDING, LATCH, Watch

seeds = st.integers(0, 2**32 - 1)


@given(st.integers(-40_000, 60_000), st.integers(1, 5))
def test_the_same_date_in_an_earlier_month_is_the_calendars(day, months):
    today = pd.Timestamp(day, unit="D")
    then = today - (
        pd.offsets.MonthEnd(months) if today.is_month_end else pd.DateOffset(months=months)
    )
    then -= pd.Timedelta(days=int(then.is_month_end and not today.is_month_end))
    assert cycles.days_since_this_date(day, months) == (today - then).days


@given(seeds, st.integers(20, 3000), st.integers(1, 200))
def test_precedents_are_the_earlier_blocks_that_reached_a_size(seed, count, own_rows):
    sizes, watch = np.random.default_rng(seed).exponential(size=count).astype(np.float32), Watch()
    watch.reserve(count)
    (state,), _, peaks = watch.arrays()
    for size in sizes:
        state["signs"]["size"][0] = size
        precedents.remember(state["history"], peaks, state["signs"], False)
    width = int(state["history"]["width"])
    blocks = [
        sizes[i : i + width].max()
        for i in range(WARMUP // width * width, count - own_rows - width + 1, width)
    ]
    expected = (
        sum(b >= 3 for b in blocks),
        sum(b >= 1.5 for b in blocks),
        max(blocks, default=-np.inf),
    )
    assert precedents.precedents(state["history"], peaks, 0, float(own_rows), 3.0, 1.5) == expected


def drifts(values):
    (state,) = blank(drift.DRIFTS).view(drift.DRIFTS)
    return np.array([float(drift.follow_drift(state, x, 0.0, 0.8)["size"]) for x in values])


@given(seeds, st.integers(900, 1100), st.floats(-1e6, 1e6), st.sampled_from([1, 5, 2000]))
def test_no_spike_or_shift_is_a_drift_and_a_leak_is_one_after_either(seed, row, height, rows):
    values = np.random.default_rng(seed).standard_normal(2000)
    values[row : row + rows] += height
    values[1600:] += 0.2 * np.arange(400)
    sizes = drifts(values)
    assert np.abs(sizes[600:1600]).max() < 3.5 < sizes[1600:].max()


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_usual_range_follows_the_noise_at_night_as_at_the_peak(power):
    hours = np.arange(24 * 60)
    course = 520 - 480 * np.cos(2 * np.pi * hours / 24)
    deviation = 8 * (course / 520) ** power
    values = course + deviation * np.random.default_rng(0).standard_normal(len(hours))
    traces = SaladPlus().update_many(values).traces
    reach = (traces["high"] - traces["expected"]) / (OUTLIER * np.sqrt(2 / np.pi) * deviation)
    for hour in (1, 12):
        assert 0.8 < np.median(reach[24 * 30 + hour :: 24]) < 1.6


@pytest.mark.parametrize("incident", [{"rows": 3, "factor": 500}, {"rows": 30, "factor": 0}])
def test_an_incident_leaves_the_baseline_as_it_was(incident):
    values = 100 + np.random.default_rng(0).standard_normal(1200)
    hit = values.copy()
    hit[1000 : 1000 + incident["rows"]] *= incident["factor"]
    clean, after = (SaladPlus().update_many(x).traces for x in (values, hit))
    for trace in ("low", "high"):
        np.testing.assert_allclose(after[trace][1035:], clean[trace][1035:], atol=0.7)


def test_a_gradual_symptom_alarms_once_until_it_calms_down_but_an_outlier_always_does():
    mean, point = symptoms.MEAN_16, symptoms.POINT
    rows = [
        (mean, 1, 0),
        (mean, 1, 0),
        (point, 1, 1),
        (mean, 1, 0),
        (-1, 0, 0),
        *[(-1, 0, 0)] * 12,
        (mean, 1, 0),
    ]
    findings = np.zeros(len(rows), FINDING)
    findings["leader"], raised, findings["run"] = np.transpose(rows)
    findings["elevated"], findings["surprise"] = raised << mean, 2.0 * (findings["leader"] >= 0)
    decide(np.zeros(LATCH), 1.0, findings)
    assert np.flatnonzero(findings["alarm"]).tolist() == [0, 2, 17]
