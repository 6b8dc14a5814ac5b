import numpy as np
import pandas as pd
import pytest

from salad import SaladError
from salad.read.file.labels import read_events
from tests.support import salad_command, seasonal

TIMES = pd.date_range("2024-03-01", periods=96, freq="h")


def labelled(*cells):
    return pd.DataFrame({"time": TIMES[: len(cells)], "kW": 2.5, "Is Anomaly": cells})


@pytest.fixture
def spans(tmp_path):
    def spans(text, times=TIMES):
        (tmp_path / "events.csv").write_text(text)
        return read_events(tmp_path / "events.csv", times, 96).tolist()

    return spans


def test_a_label_column_follows_its_rows(read):
    frame = labelled("0", "1", "TRUE", "", "no", "1.0")
    assert read(frame.to_csv()).events.tolist() == [[1, 2], [5, 5]]
    assert read(frame[::-1].to_csv()).events.tolist() == [[1, 2], [5, 5]]
    assert read(frame.to_csv(), resample="2h").events.tolist() == [[0, 1], [2, 2]]
    assert read(frame.to_csv(), label_column="none").events is None


def test_labels_are_never_guessed_from_content(read):
    text = labelled(0, 1, 0).to_csv().replace("Is Anomaly", "holiday")
    assert read(text).events is None
    assert read(text, label_column="holiday").events.tolist() == [[1, 1]]


def test_bad_and_empty_labels(read):
    with pytest.raises(SaladError, match="row 3, column 'Is Anomaly': '2' is not a label"):
        read(labelled(0, 2, 1).to_csv())
    series = read(labelled(0, 0, 0).to_csv())
    assert series.events is None and "no anomaly" in series.warnings[0]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("start,end\n2024-03-01 05:00,2024-03-01 07:00\n", [[5, 7]]),
        ("Cause;End;Start\nstorm;02.03.2024;02.03.2024\n", [[24, 47]]),
        ("03/02/2024 01:00,03/02/2024 02:00\n", [[25, 26]]),
        ("timestamp\n2024-03-02 01:20\n2024-03-01 00:00\n", [[0, 0], [25, 25]]),
        ("start,end\n2024-03-01 05:00,\n", [[5, 5]]),
        ("start,end\n1709251200,1709254800\n", [[0, 1]]),
        ("start,end\n3,4\n90,95\n", [[3, 4], [90, 95]]),
        ("start,end\n", []),
    ],
)
def test_spans(spans, text, rows):
    assert spans(text) == rows


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "+09:00"])
def test_spans_are_local_time_unless_they_say_otherwise(spans, zone):
    times = TIMES.tz_localize(zone)
    assert spans("2024-03-01 09:00,2024-03-01 10:00", times) == [[9, 10]]
    assert spans("2024-03-01 00:00Z,2024-03-01 01:00Z", times) == [[9, 10]]


@pytest.mark.parametrize(
    ("text", "times", "message"),
    [
        ("start,end\n2023-01-01,2023-01-02\n", TIMES, "row 2.*covers no row"),
        ("start,end\n2024-03-03,2024-03-02\n", TIMES, "row 2.*before the event's start"),
        ("start,end\n2024-03-02,later\n", TIMES, "row 2.*'later'"),
        ("start,end\n3,96\n", None, "row 2.*rows are 0 to 95"),
        ("start,end\n2024-03-01,2024-03-02\n", None, "not a row number"),
        ("time,label\n2024-03-01,0\n2024-03-02,1\n", TIMES, "columns start and end"),
    ],
)
def test_bad_spans(spans, text, times, message):
    with pytest.raises(SaladError, match=message):
        spans(text, times)


def test_a_run_keeps_every_row_and_the_local_time(tmp_path):
    times = pd.date_range("2024-03-10", periods=700, freq="h", tz="Europe/Lisbon")
    values = seasonal(24, noise=0)[times.hour] + np.random.default_rng(0).standard_normal(700)
    values[[300, 600]] = np.nan, 400
    frame = pd.DataFrame({"Zeit": times.astype(str), "Wert": values})
    frame.loc[400, "Zeit"] = ""
    frame.to_csv(tmp_path / "my.csv", sep=";", decimal=",", index=False)
    (tmp_path / "events.csv").write_text(f"start,end\n{times[600]},{times[600]}\n")
    run = salad_command(
        *("dataset=csv", "dataset.path=my.csv", "dataset.events=events.csv", "output_dir=out"),
        *("detector=seasonal_naive", "tracking=none"),
        cwd=tmp_path,
    )
    assert run.returncode == 0, run.stderr
    assert "period 24" in run.stdout and "1 of 1 found" in run.stdout
    assert "1 missing value" in run.stderr
    assert len(pd.read_parquet(tmp_path / "out/points.parquet")) == 700
    assert "2024-04-04 01:00:00+01:00" in (tmp_path / "out/alerts.csv").read_text()
