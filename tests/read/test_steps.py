"""Logs of events, and steps with no row, in a file and in Python."""

import numpy as np
import pandas as pd
import pytest

import salad
from salad import SaladError
from salad.read.file.loader import load_every
from tests.read.logs import LOG, SHAPES, counts_of, with_absent_steps


@pytest.mark.parametrize("shape", SHAPES)
def test_a_log_is_counted_and_its_refusal_says_how(read, shape):
    with pytest.raises(SaladError, match="dataset.aggregate=count") as refusal:
        read(SHAPES[shape])
    assert "missing=" not in str(refusal.value)
    series = read(SHAPES[shape], aggregate="count")
    assert series.values.tolist() == counts_of(LOG, "1h").tolist()
    assert not series.warnings


def test_a_log_that_holds_a_number_is_told_of_counting(read):
    text = LOG.assign(status=500).to_csv(columns=["time", "status"], index=False)
    assert "dataset.aggregate=count" in " ".join(read(text).warnings)
    assert read(text, aggregate="count").values.sum() == len(LOG)


def test_each_key_is_counted_over_the_whole_log(read, tmp_path):
    log = LOG[(LOG["host"] == "a") | LOG["time"].between("2025-01-08", "2025-01-11")]
    one = read(log.to_csv(index=False), aggregate="count", resample="6h", key="b")
    every = load_every(tmp_path / "data.csv", aggregate="count", resample="6h", key="all")
    frame = salad.detect(log, "never", aggregate="count", resample="6h")["count"]["value"]
    steps = counts_of(log, "6h").index
    for key in "ab":
        expected = counts_of(log[log["host"] == key], "6h").reindex(steps, fill_value=0)
        assert every[key].values.tolist() == frame[key].tolist() == expected.tolist()
        assert list(every[key].timestamps) == list(frame[key].index) == list(steps)
    assert one.values.tolist() == every["b"].values.tolist()


@pytest.mark.parametrize(
    "data", [LOG["time"], LOG.set_index("time")["message"], LOG.set_index("time")[[]]]
)
def test_a_log_in_python(data):
    found = salad.detect(data, "never", aggregate="count")["value"]
    assert found.to_dict() == counts_of(LOG, "1h").to_dict()
    with pytest.raises(SaladError, match="aggregate='count'|empty"):
        salad.detect(data, "never")


def test_a_log_that_ends_within_a_step_ends_in_no_false_dip(read):
    times = pd.date_range("2025-01-06", "2025-01-06 05:10", freq="min", name="time")
    series = read(times.to_frame().to_csv(index=False), aggregate="count", resample="1h")
    np.testing.assert_array_equal(series.values, [60] * 5 + [np.nan])


@pytest.mark.parametrize(
    ("step", "zone"), [("h", None), ("h", "Europe/Rome"), ("D", "Europe/Rome"), ("ME", None)]
)
def test_absent_steps_count_as_zero(read, step, zone):
    whole, rows = with_absent_steps(step, zone)
    assert "dataset.absent=zero" in " ".join(read(rows.to_csv()).warnings)
    series = read(rows.to_csv(), absent="zero")
    assert list(series.timestamps) == list(whole.index)
    np.testing.assert_array_equal(series.values, whole)
    found = salad.detect(rows, "never", absent="zero")["value"]
    pd.testing.assert_series_equal(found, whole, check_freq=False, check_names=False)


def test_an_empty_cell_is_no_absent_step_and_labels_follow_their_rows(read):
    text = "time,n,label\n" + "".join(
        f"2025-01-0{day},{n},{int(day == '7')}\n" for day, n in zip("12367", "45 67", strict=True)
    )
    for options in ({}, {"resample": "1d"}, {"resample": "auto"}):
        series = read(text, absent="zero", **options)
        np.testing.assert_array_equal(series.values, [4, 5, np.nan, 0, 0, 6, 7])
        assert series.events.tolist() == [[6, 6]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1\n2\n", {"absent": "zero"}, "absent does not apply"),
        ("a\n1\n2\n", {"aggregate": "count"}, "time_column|does not apply"),
        ("", {"aggregate": "count", "value_column": "a"}, "value_column does not apply"),
        ("", {"absent": "zero", "counter": True}, "counter does not apply"),
        ("", {"aggregate": "count", "resample": "often"}, "such as 30s"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(SaladError, match=message):
        read(text, **options)
