import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad import SaladError
from salad.read.options import Learnt
from salad.read.stream.faults import Faults
from salad.read.stream.fields import TimeReader
from salad.read.stream.lines import LONGEST, Splitter
from salad.read.stream.parser import Parser
from salad.stream.settings import Settings
from tests.support import feed, seasonal

NAIVE = ("detector=seasonal_naive", "detector.period=24")
A, B = "2024-01-13 10:00:00", "2024-01-13 11:00:00"


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n1200",
        "value\n1.5\n\n1200\n",
        f"{A},1.5\r{B},1200\r",
        f' Value , TIME \n"1.5",{A}\n"1,200",{B}\n',
        f"Zeit;Wert\n{A};1,5\n{B};1 200\n",
        f"time\tvalue\r\n{A}\t1.5\r\n{B}\t1200\r\n".encode("utf-16"),
        f"\ufefftimestamp,value\n{A},1.5\n{B},1200\n",
        "1704067200,1.5\n1704070800,1200\n",
        "0,1.5\n1,1200\n",
        "timestamp,value\n0,1.5\n1,1200\n",
        f'{{"timestamp": "{A}", "value": 1.5}}\n{{"value": "1200", "timestamp": "{B}"}}\n',
        '{"value": 1.5}\n{"value": 1200}\n',
    ],
)
def test_forms_of_input(stream, content):
    run = stream(content)
    assert run.field("value") == [1.5, 1200]
    assert run.field("row") == [0, 1]
    assert not run.messages


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        *(("7", bad) for bad in ("seven", "1,2", "1_0", "{", "\udcff", "7" * (LONGEST + 1))),
        *((f"{A},7", bad) for bad in (f"{A},x", "x,7", "7", f"{A},7,8", "x,y", "0:00,7", '"')),
        *(
            ('{"value": 7}', bad)
            for bad in (
                '{"value": true}',
                '{"value": [7]}',
                '{"n": 7}',
                "[7]",
                '{"value": 7',
                '{"a":' * 5000,
            )
        ),
    ],
    ids=lambda text: ascii(text[:24]),
)
def test_a_bad_line_is_reported_and_skipped(stream, good, bad):
    run = stream(f"{good}\n{bad}\n{good}\n".encode(errors="surrogateescape"))
    assert run.field("value") == [7, 7]
    assert "line 2 skipped" in run.messages and len(run.messages) < 500


@pytest.mark.parametrize("first", ["garbage", "x,7", "0:00,7", '{"n": 7}', "1,2,3", '{"val'])
@pytest.mark.parametrize("good", [f"{A},7", f'{{"time": "{A}", "value": 7}}'])
def test_a_bad_first_line_does_not_set_the_layout(stream, first, good):
    run = stream(f"{first}\n{good}\n")
    assert run.field("timestamp") == [A]
    assert "line 1 skipped" in run.messages


def test_another_encoding_is_noted_and_can_be_named(stream):
    content = "key,value\nМосква,1\n".encode("cp1251")
    assert "set encoding" in stream(content).messages
    run = stream(content, "encoding=cp1251")
    assert run.field("key") == ["Москва"] and not run.messages


def test_a_title_above_one_column_adds_no_point(stream):
    assert stream('Load report\n""\nvalue\n7\n').field("value") == [7]


def test_a_line_that_may_be_one_number_is_not_split_in_silence(stream):
    assert "set delimiter=none" in stream("1,234.5\n").messages
    assert stream("1,234.5\n", "delimiter=none").field("value") == [1234.5]


def test_missing_values_keep_their_rows(stream):
    run = stream(f"{A},\n{A},NaN\n{A},inf\n,3\n")
    assert run.field("value") == [None, None, None, 3]
    assert "2 repeated or backward timestamps" in run.messages


def test_verdicts_are_the_detectors_own_for_each_key(stream):
    times = pd.date_range("2024-03-05", periods=260, freq="h", tz="America/New_York")
    times = times.delete(slice(100, 131))
    values = {"a": seasonal(229, seed=1), "b": 5 * seasonal(229, seed=2)}
    values["a"][200] = 999
    rows = [f"{t},{key},{values[key][i]}" for i, t in enumerate(times) for key in values]
    text = "\n".join(["time,host,load", *rows])
    run = stream(text, *NAIVE, "key_column=host")
    for key, own in values.items():
        scores, alarms, _ = feed(salad.load_detector("seasonal_naive", period=24), own, times)
        mine = [verdict for verdict in run.verdicts if verdict["key"] == key]
        np.testing.assert_array_equal(np.array([v["score"] for v in mine], float), scores)
        assert [v["alarm"] for v in mine] == alarms.tolist()
    alerts = stream(text, *NAIVE, "key_column=host", "alerts_only=true").verdicts
    assert alerts == [verdict for verdict in run.verdicts if verdict["alarm"]]
    assert any(alert["value"] == 999 and "expected" in alert for alert in alerts)
    assert "set key_column" in stream(text, *NAIVE).messages


def test_keys_are_limited_and_stay_apart_in_any_encoding(stream):
    lines = [json.dumps({"key": k, "value": 1}, ensure_ascii=False) for k in "éèxé"]
    run = stream("\n".join(lines).encode("cp1252"), "max_keys=2")
    assert run.field("key") == ["é", "è", "é"]
    assert "line 3 skipped: the key 'x' is past max_keys=2" in run.messages


@pytest.mark.parametrize(
    ("cell", "options", "expected"),
    [
        (1704067200_000, {}, "2024-01-01 00:00:00+00:00"),
        ("1704067200", {"timezone": "Asia/Tokyo"}, "2024-01-01 09:00:00+09:00"),
        (
            "2024-07-01 00:00",
            {"timezone": "Europe/Rome", "written_in": "UTC"},
            "2024-07-01 02:00:00+02:00",
        ),
        ("1/13/2024 1:05 PM EST", {}, "2024-01-13 13:05:00-05:00"),
        ("01/02/2024", {"date_order": "dmy"}, "2024-02-01 00:00:00"),
        ("20240113", {}, "2024-01-13 00:00:00"),
        ("45304.5", {"time_format": "excel"}, "2024-01-13 12:00:00"),
        ("2024 013", {"time_format": "%Y %j"}, "2024-01-13 00:00:00"),
    ],
)
def test_times(cell, options, expected):
    assert str(TimeReader(Settings(**options)).read(cell)[0]) == expected


@pytest.mark.parametrize(
    ("content", "argument", "message"),
    [
        ("1", "colour=red", "choose from: detector"),
        ("1", "detector.colour=red", "unknown option of detector"),
        ("1", "dataset.period=4", "use detector.period"),
        ("1", "points.csv", "standard input"),
        ("1", "alerts_only=maybe", "true or false"),
        ("1", "backend=lightning", "does not apply"),
        ("1", "detector=adv", "is offline"),
        ("1", "resume=live", "does not apply without checkpoint"),
        ("1", "timezone=UTC", "does not apply"),
        ("1", "max_keys=5", "does not apply"),
        ("1", "checkpoint=nowhere/state", "folder does not exist"),
        ("a,b\n1,2", "value_column=c", "choose from: 'a', 'b'"),
        (f"time,a,b\n{A},1,2", "seed=0", "set value_column"),
        ("01/02/2024,5", "seed=0", "date_order=dmy or date_order=mdy"),
        ("some\nprose\nonly", "seed=0", "no line of the input holds a point"),
        ('{\n  "time": [\n    "2024-01-13",', "seed=0", "several lines.*dataset=csv"),
        ("1", "encoding=hex", "not a known text encoding"),
        (b"\x1f\x8b\x08\x00", "seed=0", "unpack it"),
    ],
)
def test_refusals(stream, content, argument, message):
    with pytest.raises(SaladError, match=message):
        stream(content, argument)


@given(st.text("1é,\r\n", max_size=30), st.integers(1, 5), st.sampled_from(["utf-8", "utf-16"]))
def test_lines_do_not_depend_on_how_the_bytes_arrive(text, size, encoding):
    data, splitter = text.encode(encoding), Splitter()
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    assert [line for block in (*blocks, b"") for line in splitter.feed(block)] == text.splitlines()


PIECES = [*',;\t" -.:{}é\0', "1", "1e400", "1704067200", "2024-01-13", '"value":', "time", "key"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), max_size=6))
def test_any_line_is_a_point_or_is_reported(lines):
    parser = Parser(Settings(), Faults(lambda kind, message: None), Learnt())
    for line in lines:
        try:
            points = parser.parse(line)
        except SaladError:
            return
        assert all(re.search(r"\d", line) or np.isnan(point.value) for point in points)


def test_a_counter_and_a_code_for_no_reading_are_pointed_out(stream):
    assert "set counter=true" in stream("\n".join(map(str, range(70)))).messages
    values = np.where(np.arange(70) % 20, seasonal(70), -9999)
    assert "'missing=[-9999]'" in stream("\n".join(map(str, values))).messages


def test_the_hour_that_comes_twice_is_told_by_its_order():
    times = pd.date_range("2024-11-03", periods=12, freq="20min", tz="America/New_York")
    reader = TimeReader(Settings(timezone="America/New_York"))
    moments = [reader.read(str(time.tz_localize(None)))[1] for time in times]
    assert moments == [time.timestamp() for time in times]
