"""A file and a stream read the same text alike, in any mixture of forms."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salad import SaladError
from salad.read.file.loader import load_file
from tests.read.conftest import streamed

ROWS = 30
TIME_FORMS = [
    *("%Y-%m-%d %H:%M", "%m/%d/%Y %H:%M", "%d/%m/%y %H:%M", "%d.%m.%Y %H:%M", "%Y%m%d%H%M"),
    *("%Y%m%d%H", "%b %d, %Y @ %X", "%Y-%m-%dT%X%z", "%F|%H:%M", "%F|%H", "ms", "excel", None),
]
#: The forms that the cells of one column may take.
NUMBER_FORMS = [
    *(["{:.0f}"], ["{:.2f}"], ["{:.3f}"], ["{:,.0f}"], ["{:,.1f}"], ["{:.0f}%"]),
    *(["{:.1f} ms", "{:.2f} s", "0"], ["${:.2f}", "(${:,.0f})", "{:.1f}"]),
    *(["{:.0f}", "{:.1f} K", "<{:.0f}"], ["{:.0f} °F", "{:.0f} °C", "0"]),
]
OTHERS = {"id": range(ROWS), "unit": ["kW"] * ROWS, "notes": ["", "ok"] * 15, "flag": [0, 1] * 15}


def one_of(*items):
    return st.sampled_from(items)


@st.composite
def time_columns(draw, count, options):
    start = draw(one_of("2024-03-13", "2024-10-26 23:00", "2024-01-01", "2024-02-11 22:00"))
    step, form = draw(one_of("h", "20min", "D")), draw(one_of(*TIME_FORMS))
    times = pd.date_range(start, periods=count, freq=step, tz="Europe/Rome", unit="ms")
    if form and draw(st.booleans()):
        options["timezone"] = "Europe/Rome"
    if form == "excel":
        options["time_format"] = form
        days = (times.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        return {"date": np.round(days, 5)}
    if form in ("ms", None):
        return {"date": times.asi8} if form else {}
    return dict(zip(["date", "hour"], map(times.strftime, form.split("|")), strict=False))


@st.composite
def tables(draw):
    """Text, and the options to read it with."""
    count, options = draw(st.integers(8, ROWS)), {}
    table = draw(time_columns(count, options))
    marks = str.maketrans(*draw(one_of(("", ""), (".,", ",."))))
    value = st.builds(str.format, one_of(*draw(one_of(*NUMBER_FORMS))), st.floats(0, 3000))
    value = value.map(lambda text: text.translate(marks))
    cells = st.lists(value | value | one_of("", "NaN", ".", "-99"), min_size=count, max_size=count)
    table[draw(one_of("value", "load"))], options["missing"] = draw(cells), [-99]
    for name in draw(st.lists(one_of(*OTHERS), max_size=2)):
        table[name] = OTHERS[name][:count]
    frame = pd.DataFrame(table)
    named = draw(one_of(True, True, False))
    if named and "date" in table and draw(st.booleans()):
        frame = pd.concat([frame.assign(host="a"), frame.assign(host="b")]).sort_index(
            kind="stable"
        )
        options["key"] = "b"
    above = draw(one_of("", "Report\n\n", "# made today\n")) if named else ""
    frame = frame[draw(st.permutations(list(frame)))]
    return above + frame.to_csv(sep=draw(one_of(*",;\t")), header=named, index=False), options


def assert_alike(series, points):
    np.testing.assert_allclose([point.value for point in points], series.values, atol=1e-9)
    times = [None] * len(series) if series.timestamps is None else list(series.timestamps)
    assert [str(point.time) for point in points] == [*map(str, times)]


def test_they_agree_or_the_stream_names_an_option(tmp_path):
    agreed = []

    @settings(max_examples=150)
    @given(tables())
    def check(table):
        text, options = table
        (tmp_path / "both.csv").write_text(text, "utf-8")
        try:
            series = load_file(tmp_path / "both.csv", period=2, **options)
        except SaladError:
            return
        try:
            points, said = streamed(text, **options)
        except SaladError as error:
            assert re.search(r"\w=|set \w+_column|header_row", str(error))
            return
        if "can be read in two ways; set decimal=" in said:  # one such line is only skipped
            assert len(points) == len(series) - 1
            return
        assert_alike(series, points)
        agreed.append(text)

    check()
    assert len(agreed) > 50


NIGHT = ["00:40", "01:00", "01:20", "01:20", "01:40", "01:00", "01:20", "02:00"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("".join(f"2024-11-03 {time},1\n" for time in NIGHT), {"timezone": "America/New_York"}),
        ("time,value\n45304.00012,1\n45304.00023,2\n45304.00035,3\n", {"time_format": "excel"}),
        ("key,value\nweb,1\nweb/cpu,2\nweb,3\n", {"key": "web"}),
        ("time,value\n13. Jan. 24,1\n14. Jan. 24,2\n", {}),
    ],
    ids=["a duplicate in the repeated hour", "day numbers", "a key within another", "dots"],
)
def test_corners(read, text, options):
    assert_alike(read(text, **options), streamed(text, **options)[0])


RECORDS = '{"time": "2024-01-13", "value": 1}\n{"time": "2024-01-14", "value": 2}\n'


@pytest.mark.parametrize(
    "text",
    [
        f"```json\n{RECORDS}```\n",
        f"// exported, 2024\n{RECORDS}# the end\n",
        "```\ntime,value\n2024-01-13,1\n2024-01-14,2\n```\n",
        "time,host,value\n2024-01-13,a,1\n2024-01-14,a,2\nTotal,,3\n",
    ],
)
def test_lines_around_the_data_are_no_faults(read, text):
    points, said = streamed(text)
    assert read(text).values.tolist() == [point.value for point in points] == [1, 2]
    assert "skipped:" not in said


def test_both_warn_of_a_mark_in_doubt(read):
    text = "time;value\n" + "".join(f"2024-01-1{n};1.23{n}\n" for n in range(8))
    assert "read as decimals" in read(text).warnings[0]
    assert streamed(text)[1].count("read as decimals") == 1
    assert "read as" not in streamed(text.replace(";", ","))[1]


def test_a_stray_byte_garbles_no_other_name(read):
    text = "host,value\n" + "Zürich,1\nGenève,2\n" * 9
    assert len(read(text.encode() + b"a\xff,3\n", key="Zürich")) == 9


def test_a_duplicate_does_not_start_the_second_hour(read):
    series = read("".join(f"2024-11-03 {time},1\n" for time in NIGHT), timezone="America/New_York")
    assert series.timestamps.strftime("%Z").tolist() == ["EDT"] * 5 + ["EST"] * 3


def test_both_speak_of_a_time_that_the_clocks_skip(read):
    text, zone = "2024-03-10 02:30,1\n", {"timezone": "America/New_York"}
    with pytest.raises(SaladError, match="does not exist.*written_in"):
        read(text, **zone)
    assert re.search("does not exist.*written_in", streamed(text, **zone)[1])
