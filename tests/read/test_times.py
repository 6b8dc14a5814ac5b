"""Dates, zones, order, gaps and the period."""

import io

import numpy as np
import pandas as pd
import pytest

from salad import SaladError
from tests.support import seasonal

TIMES = pd.date_range("2024-03-11 09:30", periods=5, freq="19h", unit="us")
AUTUMN = pd.date_range("2024-11-02 20:00", periods=40, freq="20min", tz="America/New_York")


def table(times, values=None):
    values = range(len(times)) if values is None else values
    return "time;value\n" + "".join(f"{t};{v}\n" for t, v in zip(times, values, strict=True))


def said(lines):
    return " ".join(lines)


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%dT%H:%M:%S.%f", "%Y/%m/%d %H:%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%S"),
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M", "%d-%m-%Y %H.%M.%S"),
        *("%d %b %Y %H:%M", "%A, %B %d, %Y %I:%M %p", "%d. März %Y, %H:%M", "%Y年%m月%d日 %H:%M"),
        *("%d-%b-%y %H:%M", "%d/%b/%Y:%H:%M:%S", "%m/%d/%y %H:%M"),
    ],
)
def test_regional_dates(read, pattern):
    assert read(table(TIMES.strftime(pattern))).timestamps.equals(TIMES)


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_epochs_are_utc_with_or_without_a_header(read, per_second):
    text = table(TIMES.asi8 // 10**6 * per_second, [5, 3, 8, 2, 7])
    for content in (text, text.replace("time", "when"), text.partition("\n")[2]):
        assert read(content).timestamps.equals(TIMES.tz_localize("UTC"))


def test_spreadsheet_day_numbers(read):
    days = (TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    series = read(table(np.round(days, 5)))
    assert series.timestamps.equals(TIMES)
    assert "time_format=excel" in said(series.warnings)


def test_a_pattern_reads_any_other_form(read):
    pattern, zoned = "%a %b %d %H:%M:%S %z %Y", TIMES.tz_localize("Asia/Kolkata")
    text = table(zoned.strftime(pattern))
    with pytest.raises(SaladError, match="dataset.time_format"):
        read(text)
    assert list(map(str, read(text, time_format=pattern).timestamps)) == list(map(str, zoned))
    parts = "y,m,d,load\n2024,1,2,5\n2024,1,3,6\n"
    series = read(parts, time_column=["y", "m", "d"], time_format="%Y %m %d")
    assert series.timestamps[1] == pd.Timestamp("2024-01-03")


def test_day_or_month_first_is_never_guessed(read):
    text = table(["01/01/2024", "01/02/2024", "01/03/2024"])
    with pytest.raises(SaladError, match="row 3.*'01/02/2024'.*dataset.date_order=dmy or .*=mdy"):
        read(text)
    assert read(text, date_order="dmy").timestamps[1] == pd.Timestamp("2024-02-01")
    assert read(text, date_order="mdy").timestamps[1] == pd.Timestamp("2024-01-02")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2024", "14/01/2024", "01/15/2024"], "row 4.*with the day first"),
        (["0001-01-01T00:00Z", "2024-01-01T00:00Z"], "row 2.*not within the years"),
        (["24-01-13", "24-01-14"], "date_order=ymd"),
        (["2024-02-28", "2024-02-30", "2024-03-01"], "row 3.*not a date"),
        (["2024-01-01 10:00Z", "2024-01-01 11:00", "2024-01-01 12:00Z"], "row 3.*dataset.timezone"),
        (["1704067200", "1704067260000", "1704067320"], "row 3.*not in epoch seconds"),
        (["1.70407E+12", "1.70407E+12", "1.70408E+12"], "spreadsheet has rounded"),
    ],
)
def test_times_that_would_be_misread(read, cells, message):
    with pytest.raises(SaladError, match=message):
        read(table(cells))


@pytest.mark.parametrize("zone", ["America/New_York", "Australia/Adelaide", "America/Santiago"])
def test_offsets_that_change_keep_their_local_time(read, zone):
    times = pd.date_range("2024-01-01", periods=400, freq="23h", tz=zone)
    series = read(table(times))
    assert list(map(str, series.timestamps)) == list(map(str, times))
    assert not series.warnings


def test_offsets_of_no_zone_keep_their_instants(read):
    series = read(
        table(["2024-01-01 00:00+01:00", "2024-01-01 09:00+09:00", "2024-01-01 02:00+01:00"])
    )
    assert series.timestamps.hour.tolist() == [0, 1, 2]
    assert "no known zone" in said(series.warnings)


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, 3), slice(None, None, -1)])
def test_a_named_zone_settles_the_hour_that_comes_twice(read, rows):
    series = read(table(AUTUMN[rows].tz_localize(None)), timezone="America/New_York")
    assert list(series.timestamps) == sorted(AUTUMN[rows])
    assert not series.warnings


def test_other_zones_convert_to_local_time(read):
    utc, zone = AUTUMN.tz_convert("UTC"), "America/New_York"
    parquet = io.BytesIO()
    pd.DataFrame({"value": range(40)}, AUTUMN).to_parquet(parquet)
    for series in (
        read(table(utc), timezone=zone),
        read(table(utc.tz_localize(None)), timezone=zone, written_in="UTC"),
        read(parquet.getvalue()),
    ):
        assert list(map(str, series.timestamps)) == list(map(str, AUTUMN))
    with pytest.raises(SaladError, match="row 2.*does not exist in America/New_York"):
        read(table(["2024-03-10 02:30"]), timezone=zone)


DISORDER = table(pd.date_range("2024-01-01", periods=9, freq="h")[[0, 1, 2, 2, 4, 3, 5, 6, 7, 8]])


@pytest.mark.parametrize(
    ("options", "values"),
    [
        ({}, [0, 1, 2, 3, 4, 5]),
        ({"order": "sort"}, [0, 1, 2, 3, 5, 4]),
        ({"repeats": "first"}, [0, 1, 2, 4, 5]),
        ({"repeats": "last"}, [0, 1, 3, 4, 5]),
        ({"repeats": "mean", "order": "sort"}, [0, 1, 2.5, 5, 4]),
        ({"resample": "auto", "aggregate": "sum"}, [0, 1, 5, 5, 4]),
    ],
)
def test_repeated_and_backward_timestamps(read, options, values):
    series = read(DISORDER, **options)
    assert series.values.tolist() == [*values, 6, 7, 8, 9]
    assert "1 backward timestamp, the first at row 7" in said(series.warnings)
    assert "1 repeated timestamp, the first at row 5" in said(series.warnings)


@pytest.mark.parametrize("option", ["order", "repeats"])
def test_disorder_can_be_refused(read, option):
    with pytest.raises(SaladError, match=f"dataset.{option}"):
        read(DISORDER, **{option: "refuse"})


def test_a_shuffled_file_is_sorted(read):
    order = np.random.default_rng(0).permutation(40)
    series = read(table(AUTUMN[order], order))
    assert series.values.tolist() == list(range(40))
    assert "sorted" in said(series.warnings)


def test_a_row_without_a_time_is_kept(read):
    series = read(table(["2024-01-01", "", "2024-01-03"]))
    assert series.values.tolist() == [0, 1, 2]
    assert "1 row without a time, the first at row 3" in said(series.warnings)


def test_several_series_in_one_table_are_not_mixed(read):
    rows = "".join(
        f"{t},{host},{i + n}\n" for i, t in enumerate(TIMES) for n, host in [(0, "a"), (10, "b")]
    )
    text = "time,host,value\n" + rows
    with pytest.raises(SaladError, match="column 'host' holds several series"):
        read(text)
    assert read(text, key_column="host", key="b").values.tolist() == [10, 11, 12, 13, 14]
    assert read(text, repeats="sum").values.tolist() == [10, 12, 14, 16, 18]


def test_four_days_at_ten_minutes(read):
    times = pd.date_range("2024-03-01", periods=576, freq="10min")
    series = read(table(times, seasonal(576, period=144)))
    assert (series.period, series.b, series.tolerance) == (144, 144, 18)
    assert "period 144 (1 d), estimated from the first 576 rows" in said(series.notes)


def test_a_gap_is_reported_and_keeps_the_period(read):
    keep = np.r_[0:60, 137:400]
    times, values = pd.date_range("2024-03-01", periods=400, freq="h"), seasonal(400, period=17)
    text = table(times[keep], values[keep])
    series = read(text)
    assert (len(series), series.period) == (len(keep), 17)
    assert "1 gap with 77 steps missing" in said(series.warnings)
    even = read(text, resample="auto")
    assert list(even.timestamps) == list(times)
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(even.values)), keep)


@pytest.mark.parametrize(("rule", "theirs"), [("1h", "1h"), ("1d", "1D"), ("45min", "45min")])
def test_resampling_matches_pandas(read, rule, theirs):
    rng = np.random.default_rng(0)
    times = AUTUMN[0] + pd.to_timedelta(np.sort(rng.integers(0, 3 * 86_400, 300)), "s")
    data = pd.Series(rng.standard_normal(300), times)
    assert "uneven spacing" in said(read(table(times, data)).warnings)
    series, expected = read(table(times, data), resample=rule), data.resample(theirs).mean()
    assert list(series.timestamps) == list(expected.index)
    np.testing.assert_allclose(series.values, expected)


def test_the_period_comes_from_the_leading_stretch_alone(read):
    values = np.r_[seasonal(1000, period=10), 50 * seasonal(4000, period=37)]
    series = read("\n".join(map(str, values)))
    assert series.period == 10
    assert "first 1,000 rows" in said(series.notes)


@pytest.mark.parametrize(("step", "period"), [("15min", 96), ("D", 7), ("W", 52), ("MS", 12)])
def test_without_a_season_the_calendar_gives_the_period(read, step, period):
    noise = np.random.default_rng(0).standard_normal(300)
    series = read(table(pd.date_range("1990-01-01", periods=300, freq=step), noise))
    assert series.period == period
    assert not series.warnings
