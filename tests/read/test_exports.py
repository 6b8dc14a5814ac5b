"""Exports of real tools give the right points, in a file and in a stream alike."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from salad import SaladError
from salad.read.file.loader import load_every
from tests.read.conftest import streamed
from tests.read.exports import EXPORTS, GA4, GA4_MORE, PAIRS, TIMES, VALUES, lines


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_as_a_file(read, name):
    text, times, *options = EXPORTS[name]
    series = read(text, **dict(*options))
    np.testing.assert_allclose(series.values, VALUES)
    assert list(series.timestamps) == list(times)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_as_a_stream(name):
    text, times, *options = EXPORTS[name]
    points, _ = streamed(text, **dict(*options))
    np.testing.assert_allclose([point.value for point in points], VALUES)
    assert [point.time for point in points] == list(times)


def cells(*values):
    return "time;a\n" + "".join(f"{t};{v}\n" for t, v in zip(TIMES, values, strict=False))


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        (cells(1, ".", "unavailable", "NAN", "(empty)", "undefined"), {}, [1, *[np.nan] * 5]),
        (
            cells(1, "-9999.0", "Err", -999.9),
            {"missing": [-9999, "ERR"]},
            [1, np.nan, np.nan, -999.9],
        ),
        (cells("3 ms", "-9999 ms", "1 s"), {"missing": -9999}, [3, np.nan, 1000]),
        (cells(2, "<1", ">100"), {}, [2, 0.5, 100]),
        (cells("0", "1.5 min", "30 s"), {}, [0, 1.5, 0.5]),
        (cells("1.2 K", "950", "3 Mil"), {}, [1200, 950, 3e6]),
        (cells("$950", "$1.2K", "$2B"), {}, [950, 1200, 2e9]),
        (cells("100 °C", "32 °F"), {}, [100, 0]),
        (cells("1,5 kWh", "900 Wh"), {}, [1.5, 0.9]),
        (cells("950 ms", "1.2 s", "3"), {"unit": "s"}, [0.95, 1.2, 3]),
        (cells("5 kg", "6 ms"), {"unit": "none"}, [5, 6]),
        (cells("293 K", "294 K").replace(";a", ";Temp"), {}, [293, 294]),
    ],
)
def test_cells(read, text, options, values):
    np.testing.assert_allclose(read(text, **options).values, values, atol=1e-12)
    points, _ = streamed(text, **options)
    np.testing.assert_allclose([point.value for point in points], values, atol=1e-12)


@pytest.mark.parametrize("cell", ["#DIV/0!", "ERR", "12 monkeys", "2,5.1"])
def test_the_option_in_a_refusal_gets_past_it(read, cell):
    text = cells(1.5, 2, cell, 3)
    with pytest.raises(SaladError, match="dataset.missing") as refusal:
        read(text)
    named = re.search(r"missing=\[\"?(.*?)\"?\]", str(refusal.value))[1]
    np.testing.assert_array_equal(read(text, missing=[named]).values, [1.5, 2, np.nan, 3])


def test_what_was_assumed_is_noted(read):
    assert "'<1', read as 0.5" in " ".join(read(cells(2, "<1")).notes)
    assert "taken for a total" in " ".join(read(EXPORTS["analytics, total"][0]).notes)
    first = read(GA4 + GA4_MORE)
    assert first.values.tolist() == VALUES
    assert "dataset.table to one of: 1 ('Nth day,Users'), 2 ('Nth day,New" in first.notes[0]
    with pytest.raises(SaladError, match="it has 2 tables"):
        read(GA4 + GA4_MORE, table=3)


def two_sensors(name, interleaved):
    rows = [
        (t + pd.Timedelta(seconds=7 * n + i % 3), key, v + n)
        for n, key in enumerate(["1.10", "1.1"] if name == "host" else "ab")
        for i, (t, v) in enumerate(zip(TIMES, VALUES, strict=True))
    ]
    return f"time,{name},value\n" + "".join(
        f"{t},{key},{v}\n" for t, key, v in (sorted(rows) if interleaved else rows)
    )


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("name", ["entity_id", "host", "room"])
def test_series_stamped_seconds_apart_are_never_joined(read, tmp_path, name, interleaved):
    text = two_sensors(name, interleaved)
    with pytest.raises(SaladError, match=f"'{name}' holds several series.*dataset.key=all"):
        read(text)
    every = load_every(tmp_path / "data.csv", key="all")
    assert [list(each.values - n) for n, each in enumerate(every.values())] == [VALUES] * 2
    assert read(text, key=next(iter(every))).values.tolist() == VALUES
    assert len(read(text, key_column="none")) == 96
    if name == "room":
        with pytest.raises(SaladError, match="key_column"):
            streamed(text)
    else:
        points, _ = streamed(text)
        assert [point.value for point in points if point.key == next(iter(every))] == VALUES


def test_a_column_of_words_is_not_always_a_key(read):
    text = lines("time,tariff,value\n", lambda i, t, v: f"{t},{['day', 'night'][i % 2]},{v}")
    assert len(read(text)) == len(streamed(text)[0]) == 48


def test_prometheus_series_are_keyed_by_their_labels(read, tmp_path):
    result = [
        {"metric": {"__name__": "up", "job": job, "env": "a"}, "values": PAIRS[:count]}
        for job, count in [("shop", 48), ("mail", 20)]
    ]
    text = json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})
    assert len(read(text, key="mail")) == len(streamed(text, key="job=mail")[0]) == 20
    lengths = {k: len(v) for k, v in load_every(tmp_path / "data.csv", key="all").items()}
    assert lengths == {'up{env="a",job="shop"}': 48, 'up{env="a",job="mail"}': 20}


def test_a_series_that_is_called_all_is_that_series(read, tmp_path):
    text = lines("time,all,other\n", lambda i, t, v: f"{t},{v},{i}")
    assert read(text, value_column="all").values.tolist() == VALUES
    assert list(load_every(tmp_path / "data.csv", value_column="*")) == ["all", "other"]


JANUARY = pd.date_range("2024-01-01", periods=48, freq="8h")


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (lines("", lambda i, t, v: f"{t:%m/%d/%Y %R},{v}", JANUARY), "line 4.*date_order=mdy"),
        (lines("Time,p95,pods\n", lambda i, t, v: f"{t},{v} ms,3"), "value_column"),
        (lines("Time,p95,pods\n", lambda i, t, v: f"{t},{v if i else ''},3"), "value_column"),
        (lines("Time,p95,pods\n", lambda i, t, v: f"{t},{v if i else 'Error'},3"), "value_column"),
        (lines("Time,index,pods\n", lambda i, t, v: f"{t},{v:g},3"), "value_column"),
        (lines("time,a\n", lambda i, t, v: f"{t},{v if i < 30 else 'ERR'}"), "missing="),
        (lines("time,key,a\n", lambda i, t, v: f"{t},{i % 2},{v if i % 2 else 'on'}"), "missing="),
        (lines("time,a\n", lambda i, t, v: f"{t},{v} {'ms' if i < 30 else 'kg'}"), "unit=none"),
        (lines("time,a\n", lambda i, t, v: f"{t if i < 30 else 'soon'},{v}"), "time_format"),
        (lines("time,a\n", lambda i, t, v: f"{t},{v}{',1' * (i > 30)}"), "delimiter"),
        (lines("time,a\n", lambda i, t, v: f"{t},{v}", TIMES[::-1]), "time_column=none"),
        (cells("1.234", "987", "12,5"), "decimal=comma"),
        (cells(1, "x", "y", "z"), "missing="),
        (GA4 + GA4_MORE, "table=2"),
        ("2024031300,5\n", "time_format"),
    ],
    ids=lambda each: "" if "\n" in each else each,
)
def test_a_stream_stops_and_names_the_option(text, option):
    with pytest.raises(SaladError, match=option):
        streamed(text)
