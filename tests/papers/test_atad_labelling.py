"""`salad label`, as a user goes through it, and the label files."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from baselines.atad.generated import generated_series
from baselines.atad.model import Model
from salad.data.series import Series
from salad.papers.atad.labelling import command, sheets
from tests.support import feed, seasonal

TIMES = pd.date_range("2024-03-01", periods=700, freq="h")
VALUES = seasonal(700)
SPIKES = [200, 330, 470, 610]
VALUES[SPIKES] += 60
SERIES = Series("s", VALUES, TIMES)


@pytest.fixture
def label(tmp_path, monkeypatch):
    """Runs the command on a user's file, with a small source."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "generated_series", lambda: generated_series(8))
    monkeypatch.setattr(command, "SETTINGS", replace(command.SETTINGS, trees=9, source_points=800))
    pd.DataFrame({"time": TIMES, "value": VALUES}).to_csv("=my $x^$.csv", index=False)
    return lambda *more: command.main(["dataset=csv", "dataset.path==my $x^$.csv", *more])


@pytest.fixture
def sheet(tmp_path):
    """A first round, and its cells as text."""
    path = tmp_path / "round-1.csv"
    sheets.write_round(path, SERIES, pd.DataFrame({"row": [100, 200, 300], "value": [1.5, 2, 3]}))
    return path, pd.read_csv(path, dtype=str, keep_default_na=False)


def test_rounds_ask_anew_keep_labels_and_change_the_model(label, tmp_path, capsys):
    folder = tmp_path / "labels" / "my-x"
    label("count=2")
    first = pd.read_csv(folder / "round-1.csv")
    assert first["label"].isna().all() and np.ptp(first["row"]) > 10
    np.testing.assert_allclose(first["value"], VALUES[first["row"]])
    assert all((folder / name).read_bytes()[1:4] == b"PNG" for name in first["picture"])

    def alarms():
        detector = salad.load_detector("atad", period=24, model=folder / "atad.model")
        return feed(detector, VALUES, TIMES)[1][SPIKES]

    label("count=2")  # nothing is filled in yet
    assert not (folder / "round-2.csv").exists() and alarms().all()

    # These spikes are normal, says the user, in lines of their own.
    added = pd.DataFrame({"row": [*SPIKES, 3], "label": 0})
    pd.concat([first.assign(label=["?", ""]), added]).to_csv(folder / "round-1.csv", index=False)
    filled = (folder / "round-1.csv").read_bytes()
    label("count=2")
    assert (folder / "round-1.csv").read_bytes() == filled and not alarms().any()
    assert not set(pd.read_csv(folder / "round-2.csv")["row"]) & {*first["row"], *SPIKES}
    assert Model.load(folder / "atad.model").about["labels"] == 5
    assert "1 cannot be used" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("cuont=3", "did you mean count"),
        ("count=-1", "count must be"),
        ("source=web", "unknown source"),
        ("detector=salad", "unknown option"),
        ("dataset.nothing=1", "unknown option"),
        ("dataset.period=350", "too short"),
        ("my.csv", "name the series"),
    ],
)
def test_bad_arguments_are_refused_and_write_nothing(label, tmp_path, argument, message):
    with pytest.raises(salad.SaladError, match=message):
        label(argument)
    assert not (tmp_path / "labels").exists()


def test_help(capsys):
    with pytest.raises(SystemExit):
        command.main(["--help"])
    assert "usage: salad label" in capsys.readouterr().out


def test_another_file_in_the_models_place_is_kept(label, tmp_path):
    (tmp_path / "atad.model").write_text("notes")
    with pytest.raises(salad.SaladError, match="not a SALAD model"):
        label("folder=.")
    assert (tmp_path / "atad.model").read_text() == "notes"


@pytest.mark.parametrize(
    "save",
    [
        lambda table, path: table.to_csv(path, index=False, sep=";", encoding="utf-8-sig"),
        lambda table, path: table[::-1].to_csv(path, index=False, sep="\t", encoding="utf-16"),
        lambda table, path: table.rename(columns=str.title).assign(n="é").to_csv(path, index=False),
        lambda table, path: table.to_excel(path.with_suffix(".xlsx"), index=False),
        lambda table, path: table.to_csv(path.with_name("mine.csv"), index=False),
    ],
)
def test_labels_survive_a_spreadsheet(sheet, save):
    path, table = sheet
    save(table.assign(label=["1,0", " FALSE", "?"]), path)
    (path.parent / "data.csv").write_text("time,value\n1,2\n2,3\n")
    read = sheets.read_rounds(path.parent, SERIES)
    assert (read.labels, read.unsure, read.waiting) == ({100: True, 200: False}, {300}, None)


@given(st.dictionaries(st.integers(0, 699), st.sampled_from(["0", "1", ""]), min_size=1))
def test_any_filled_round_reads_back(tmp_path_factory, answers):
    path = tmp_path_factory.mktemp("labels") / "round-1.csv"
    sheets.write_round(path, SERIES, pd.DataFrame({"row": list(answers)}))
    pd.read_csv(path).assign(label=list(answers.values())).to_csv(path, index=False)
    read = sheets.read_rounds(path.parent, SERIES)
    assert read.labels == {row: word == "1" for row, word in answers.items() if word}
    assert read.asked == set(answers)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"label": ["1", "maybe", ""]}, "line 3: the label 'maybe'"),
        ({"label": "0.5"}, "is not 1"),
        ({"row": "700"}, "row must be from 0 to 699"),
        ({"row": "1.5"}, "row must be"),
        ({"row": "5", "label": ["1", "0", ""]}, "disagree on row 5"),
        ({"format": "salad-labels-2"}, "newer release"),
        ({"format": ""}, "format column"),
        ({"series": ""}, "another series"),
        ({"Label": "1"}, "one column called label"),
    ],
)
def test_a_faulty_file_is_refused(sheet, change, message):
    path, table = sheet
    table.assign(**change).to_csv(path, index=False)
    with pytest.raises(salad.SaladError, match=message):
        sheets.read_rounds(path.parent, SERIES)


def test_labels_fit_a_series_that_grew_and_no_other(sheet):
    folder = sheet[0].parent
    assert sheets.read_rounds(folder, Series("renamed", np.r_[VALUES, 1, 2])).rounds == 1
    for other in (VALUES[1:], VALUES[:500], VALUES + 1):
        with pytest.raises(salad.SaladError, match="another series"):
            sheets.read_rounds(folder, Series("s", other))


def test_a_round_is_never_written_twice(sheet):
    before = sheet[0].read_bytes()
    with pytest.raises(salad.SaladError, match="exists already"):
        sheets.write_round(sheet[0], SERIES, pd.DataFrame({"row": [1]}))
    assert sheet[0].read_bytes() == before


def test_a_first_round_of_the_first_format_still_reads(tmp_path):
    (tmp_path / "round-1.csv").write_text(
        "row,label,value,probability,picture,series,format\n"
        '"1,204",1,1204.0,0.5,round-1/row-1204.png,n1999-1438fb110c2c6e49,salad-labels-1\n'
    )
    assert sheets.read_rounds(tmp_path, Series("s", np.arange(2000))).labels == {1204: True}
