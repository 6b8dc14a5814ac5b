"""Channels from wide and long tables, in a file, a stream and a DataFrame."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import salad
from salad import SaladError
from salad.read.file.loader import load_every
from tests.read.conftest import streamed
from tests.support import seasonal

NAMES = ("cpu", "memory", "valve")


def wide(count=60, seed=0):
    """Channels of very different scale, a flag, missing cells and a late start."""
    times = pd.date_range("2024-01-01", periods=count, freq="h")
    memory = (seasonal(count, seed=seed + 1) * 1e7).round()
    frame = pd.DataFrame({"time": times, "cpu": seasonal(count, seed=seed).round(2)})
    frame = frame.assign(memory=memory, valve=np.arange(count) // 7 % 2)
    frame.loc[:9, "memory"] = frame.loc[20, "cpu"] = np.nan
    return frame


def long(frame, **options):
    return frame.melt("time", var_name="metric", **options).dropna()


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def rows_of(frame):
    return frame[list(NAMES)].to_numpy(float)


def test_a_file_a_stream_and_a_frame_give_the_same_rows(read):
    frame = wide().assign(note="ok", label=0)
    series = read(text(frame), channels="all")
    points, _ = streamed(text(frame), channels="all")
    found = salad.detect(frame, "never", channels="all")
    assert series.channels == NAMES and series.period == 24
    assert "11 missing cells, in 'cpu', 'memory'" in series.warnings[0]
    for rows in (series.values, [p.value for p in points], found.filter(like="value:")):
        assert_array_equal(rows, rows_of(frame))


def test_a_list_picks_channels_in_its_order(read):
    series = read(text(wide()), channels=["Valve", 2])
    assert series.channels == ("valve", "cpu")
    assert_array_equal(series.values, wide()[["valve", "cpu"]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": ["cpu", "disk"]}, "channels=disk names no column; choose from: 'time'"),
        ({"channels": ["cpu", "cpu"]}, "names one column twice"),
        ({"channels": []}, "takes a name or a list"),
        ({"channels": "all", "value_column": "cpu"}, "value_column does not apply with"),
        ({}, "channels=all judges them together"),
    ],
)
def test_bad_options_are_refused(read, options, message):
    with pytest.raises(SaladError, match=message):
        read(text(wide()), **options)
    with pytest.raises(SaladError, match=message):
        streamed(text(wide()), **options)


def test_each_channel_has_its_own_unit_and_columns_need_no_names(read):
    content = (
        "t,wait,size\n" + "".join(f"{i},{i}.5 s,{i} kB\n" for i in range(30)) + "30,500 ms,1 MB"
    )
    assert read(content, channels="all").values[-1].tolist() == [0.5, 1000]
    assert streamed(content, channels="all")[0][-1].value.tolist() == [0.5, 1000]
    bare = text(wide().dropna()[["cpu", "memory"]], header=False)
    assert read(bare, channels="all").channels == ("1", "2")
    assert len(streamed(bare, channels="all")[0][0].value) == 2


@pytest.mark.parametrize(
    "extra", [("anomaly", "changepoint"), ("is_attack", "label"), ("label", "x")]
)
def test_a_second_column_of_marks_is_no_channel(read, extra):
    marks = (np.arange(60) == 30).astype(float)
    frame = wide().assign(**dict.fromkeys(extra, marks))
    series, (points, said) = (
        read(text(frame, sep=";"), channels="all"),
        streamed(text(frame), channels="all"),
    )
    assert series.channels == NAMES and len(points[0].value) == 3
    assert series.events.tolist() == [[30, 30]]
    assert "not taken for a channel" in " ".join(series.notes) and "not taken for a channel" in said
    with pytest.warns(UserWarning, match="not taken for a channel"):
        assert salad.detect(frame, "never", channels="all").filter(like="value:").shape[1] == 3


def test_a_run_on_value_alone_names_its_siblings(read):
    content = text(wide().dropna().set_axis(["time", "value", "value_1", "is_anomaly"], axis=1))
    for said in (" ".join(read(content).warnings), streamed(content)[1]):
        assert "not 'value_1'" in said and "channels=all" in said
    assert "channels" not in " ".join(read(content, value_column="value").warnings)
    assert read(content, channels="all").channels == ("value", "value_1")


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"resample": "3h", "aggregate": "max"}, {"counter": True}, {"timezone": "Asia/Taipei"}],
)
def test_a_long_table_is_the_wide_one(read, interleaved, options):
    table = long(wide())
    table = table.sort_values("time", kind="stable") if interleaved else table
    found = read(text(table), channels=list(NAMES), **options)
    expected = read(text(wide()), channels="all", **options)
    assert found.checksum == expected.checksum
    alone = read(text(wide()), value_column="memory", **options)
    assert_array_equal(found.channel("memory").values, alone.values)


def test_the_column_of_names_is_found_or_given(read):
    table = long(wide())
    for title, options in [("host", {}), ("what", {"channel_column": "what"})]:
        series = read(text(table.rename(columns={"metric": title})), channels="all", **options)
        assert_array_equal(series.values, rows_of(wide()))
    with pytest.raises(SaladError, match="channels=disk names no channel; choose from: 'cpu'"):
        read(text(table), channels=["disk"])
    with pytest.raises(SaladError, match="column 'metric' names a series in each row; a file"):
        streamed(text(table), channels="all")
    with pytest.raises(SaladError, match="DataFrame.pivot"):
        salad.detect(table, channels="all")


@pytest.mark.parametrize("form", [lambda frame: frame, long])
def test_each_key_has_its_own_rows(form, tmp_path):
    hosts = {"web1": wide(), "web2": wide(seed=5)}
    table = pd.concat([form(frame).assign(host=host) for host, frame in hosts.items()])
    (tmp_path / "hosts.csv").write_text(text(table))
    found = load_every(tmp_path / "hosts.csv", channels="all", key="all")
    for host, frame in hosts.items():
        assert found[host].channels == NAMES
        assert_array_equal(found[host].values, rows_of(frame))


def test_a_long_tables_labels_give_the_faulty_channels(read):
    table = long(wide())
    table["label"] = 1 * ((table["metric"] == "memory") & (table["time"].dt.hour == 15))
    series = read(text(table), channels="all")
    assert series.events.tolist() == [[15, 15], [39, 39]]
    assert series.faulty_channels == [("memory",)] * 2


def test_absent_rows_of_a_long_table_count_as_zero_and_a_log_is_counted(read):
    content = "time,metric,value\n" + "".join(
        f"2024-01-01 {hour:02}:00,{name},{value}\n"
        for hour, name, value in [(0, "a", 1), (0, "b", 2), (1, "a", ""), (2, "b", 3), (4, "a", 4)]
    )
    expected = [[1, 2], [np.nan, 0], [0, 3], [0, 0], [4, 0]]
    for options in ({}, {"resample": "1h"}):
        assert_array_equal(read(content, channels="all", absent="zero", **options).values, expected)
    counts = read(content, channels="all", aggregate="count", resample="2h").values
    assert counts[:2].tolist() == [[2, 1], [0, 1]]


def test_channels_that_share_no_time_get_advice(read):
    table = long(wide())
    table["time"] += pd.to_timedelta(table["metric"].map(NAMES.index), "s")
    assert "dataset.resample=1min" in read(text(table), channels="all").warnings[0]
    assert_array_equal(read(text(table), channels="all", resample="1h").values, rows_of(wide()))


def test_detect_judges_the_rows_of_each_key_in_place():
    hosts = [wide(400, seed).assign(host=f"web{seed}") for seed in (0, 5)]
    hosts[1].loc[350, "cpu"] += 500
    frame = pd.concat(hosts).sort_values("time", kind="stable")
    found = salad.detect(frame, "four_sigma", channels=["cpu", "memory"])
    assert found.index.equals(frame.index) and "value" not in found
    assert found["blame"][found["alarm"]].tolist() == ["cpu"]
    rows = hosts[1][["cpu", "memory"]].to_numpy()
    bare = salad.detect(rows, "four_sigma", channels=["cpu", "memory"])
    assert_array_equal(found["score"][frame["host"] == "web5"], bare["score"])
    numbered = salad.detect(rows, "four_sigma", channels="all")
    assert_array_equal(numbered["score:0"], bare["score:cpu"])
    with pytest.raises(SaladError, match="channels does not apply to a Series"):
        salad.detect(frame["cpu"], channels="all")
