"""The collections with channels, and the rows of theirs that are streamed but not scored."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.core.detector import Verdicts
from salad.data.collections import open_collection, published
from salad.data.series import Series
from salad.read.options import ReadOptions, Report
from salad.read.suspects import inspect_values
from salad.run_folder.tables import verdict_metrics
from salad.studies.field.measures import alert_metrics, ranking_metrics
from salad.studies.field.nab_scores import Corpus
from tests.data.layouts import machine
from tests.data.test_collections import TSB, table, zipped
from tests.support import seasonal, write

MANY = "002_WEB_id_1_Sensor_tr_60_1st_100"
ROWS, LABELS = np.arange(30.0).reshape(10, 3), [0, 1, 1, 0, 0, 1, 0, 0, 1, 1]


def unpacked(folder, files):
    for name, content in files.items():
        write(folder / name, content)
    return folder


@pytest.mark.parametrize("store", [zipped, unpacked])
@pytest.mark.parametrize("folders", [("", ""), ("TSB-AD-U/", "TSB-AD-M/")])
def test_the_halves_of_tsb_ad_may_lie_together(tmp_path, store, folders):
    wide = pd.DataFrame({"a": seasonal(200, period=30), "b": seasonal(200), "Label": 0})
    files = {f"{folders[0]}{TSB}.csv": table(), f"{folders[1]}{MANY}.csv": wide.to_csv(index=False)}
    copy = store(tmp_path / "copy", files)
    (single,), (many,) = open_collection("tsb_ad", copy), open_collection("tsb_ad_m", copy)
    series = many.load()
    assert (single.name, many.name, series.channels) == (TSB, MANY, ("a", "b"))
    assert (series.vus_buffer, series.train_rows, series.scored_from) == (30, 60, 0)
    np.testing.assert_array_equal(series.values, wide[["a", "b"]])
    assert {m.load().channels for m in open_collection(path=copy)} == {None, ("a", "b")}


@given(st.permutations(["1-3:3,1", "8-9:2", "3-4:1"]), st.sampled_from(["\n", "\r\n"]))
def test_a_machine_is_its_two_parts_with_the_faults_of_each_event(tmp_path_factory, lines, end):
    files = machine("omi-1.txt", -ROWS[:4], ROWS, LABELS, end.join(lines))
    series = salad.load_dataset("asd", path=zipped(tmp_path_factory.mktemp("a") / "a.zip", files))
    np.testing.assert_array_equal(series.values, np.vstack([-ROWS[:4], ROWS]))
    assert (series.events.tolist(), series.scored_from) == ([[5, 6], [9, 9], [12, 13]], 4)
    assert series.faulty_channels == [("1", "3"), (), ("2",)]


def test_a_users_folder_may_have_smds_layout(tmp_path):
    files = machine("a.txt", ROWS, ROWS, LABELS)
    (member,) = open_collection(path=unpacked(tmp_path, {f"web/{k}": v for k, v in files.items()}))
    assert (member.name, member.source, member.load().faulty_channels) == ("web/a", "web", None)


@pytest.mark.parametrize(
    ("folder", "content", "reason"),
    [
        ("train", "1,2\n", "3 channels, and its training part 2"),
        ("train", "1,2,x\n", "only numbers"),
        ("test", "1,2,3\n1,2\n", "not a table of numbers"),
        ("test_label", "0\n1\n", "each of the 10 test rows"),
        ("interpretation_label", "1-3:4", "channels from 1 to 3"),
        ("interpretation_label", "1-3:0", "channels from 1 to 3"),
        ("interpretation_label", "words", "'words' must be"),
    ],
)
def test_a_bad_part_says_why(tmp_path, folder, content, reason):
    files = machine("omi-1.txt", ROWS, ROWS, LABELS) | {f"{folder}/omi-1.txt": content}
    with pytest.raises(salad.SaladError, match=reason):
        salad.load_dataset("asd", path=unpacked(tmp_path, files))


def test_pickles_are_left_unopened(tmp_path):
    write(tmp_path / "processed/omi-1_test.pkl", "no pickle at all")
    with pytest.raises(salad.SaladError, match="Make a text copy"):
        open_collection("asd", tmp_path)


def test_every_part_of_a_mirrored_machine_is_verified(tmp_path, public, monkeypatch):
    (member,) = open_collection("jumpstarter", public("jumpstarter"), series="service0")
    with zipfile.ZipFile(public("jumpstarter") / "jumpstarter.zip") as archive:
        archive.extractall(tmp_path / "jumpstarter", [n for n in archive.namelist() if "e0." in n])
    monkeypatch.setenv("SALAD_DATA_DIR", str(tmp_path))
    mirrored = salad.load_dataset("jumpstarter")
    assert mirrored.checksum == member.load().checksum
    write(tmp_path / "jumpstarter/test_label/service0.csv", "0\n" * 7200)
    with pytest.raises(salad.SaladError, match=r"test_label.service0.csv is corrupt"):
        salad.load_dataset("jumpstarter")


def test_the_public_files_are_as_their_publishers_describe(public):
    public("tsb-ad"), public("smd")
    facts, found = published.file_facts(half="tsb_ad_m"), open_collection("tsb_ad_m", split="eva")
    assert found.size == 180 and published.vus_pr(half="tsb_ad_m")[0].dropna().shape == (180, 29)
    for member in found.members[::8]:
        series = member.load()
        anomalous = (np.diff(series.events) + 1).sum()
        assert [len(series), anomalous, len(series.events)] == facts.loc[member.name].tolist()
    smd = salad.load_dataset("smd", series="machine-1-2")
    assert smd.values.shape == (2 * 23_694, 38) and smd.faulty_channels[1] == ("18",)
    assert (smd.events[1] - smd.scored_from).tolist() == [5486, 5490]

    with zipfile.ZipFile(public("skab") / "skab.zip") as archive:
        expected = pd.read_csv(archive.open("other/2.csv"), sep=";")
    skab = salad.load_dataset("skab", series="other/2")
    np.testing.assert_allclose(skab.values, expected.iloc[:, 1:9])
    assert (np.diff(skab.events) + 1).sum() == expected["anomaly"][400:].sum()


def nab_figures(verdicts, series):
    return Corpus({"s": series}, ["s"], ["s"], [0]).score([verdicts]).figures


@pytest.mark.parametrize("measure", [verdict_metrics, alert_metrics, ranking_metrics, nab_figures])
def test_no_metric_or_control_sees_the_unscored_rows(measure):
    scores = np.random.default_rng(0).random(900)
    scores[299:301] = 1, 0
    whole = Series("s", scores, events=[[10, 20], [290, 305], [600, 640]], scored_from=300)
    part = Series("s", scores[300:], events=[[0, 5], [300, 340]])
    found, expected = (
        measure(Verdicts(s.values, s.values > 0.99, s.values >= 0, {}), s) for s in (whole, part)
    )
    same = [key for key in expected if not key.startswith(("alarms", "treated", "calm", "best"))]
    assert [found[key] for key in same] == pytest.approx([expected[k] for k in same], nan_ok=True)
    assert whole.checksum != replace(whole, scored_from=299).checksum


def test_a_run_its_page_and_rescore_leave_out_the_training_part(cli, tmp_path):
    train, test = np.sin(np.arange(1200.0)).reshape(2, 200, 3)
    train[150, 0], test[100, 1] = 50, 50
    files = machine("omi-1.txt", train, test, np.arange(200) == 100, "100-100:2")
    data = ["dataset=asd", f"dataset.path={unpacked(tmp_path / 'copy', files)}"]
    done = cli(*data, "detector=four_sigma", "tracking=none", "output_dir=out")
    assert done.code == 0, done.err
    metrics = json.loads((tmp_path / "out/metrics.json").read_text())
    expected = {"alarms": 2, "false_alarms": 0, "scored_points": 200, "hit_rate": 1, "auc_pr": 1}
    assert {key: metrics[key] for key in expected} == expected
    assert "not scored</td>" in (tmp_path / "out/report.html").read_text()
    assert cli("rescore", "out", "tolerance=0").code == 0
    again = pd.read_csv(tmp_path / "out/rescored-1.csv")
    assert again[["alert_f1", "hit_rate", "scored_points"]].iloc[0].tolist() == [1, 1, 200]


@pytest.mark.parametrize(("level", "warns"), [(0.01, False), (500, True)])
def test_the_smallest_step_of_a_sparse_channel_is_no_extreme(level, warns):
    values, report = np.zeros(5000), Report()
    values[5:2000:100], values[2000::300] = np.linspace(0.1, 1, 20), level
    inspect_values(values, ReadOptions(), report)
    assert bool(report.warnings) == warns
