"""What earlier releases stored must open whole. Each folder here holds one release's files."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import salad
from baselines.risefall import weights
from salad.papers.atad.labelling import sheets
from tests.stored.make import KEYED, LINES, ROW_LINES, SAVED_AT, TIMES, VALUES, points
from tests.support import feed, mlflow_runs, salad_command

HERE = Path(__file__).parent
CHECKPOINTS = sorted(HERE.glob("*/detectors/*.ckpt"))


@pytest.fixture(params=sorted({path.parts[-3] for path in CHECKPOINTS}))
def stored(request, tmp_path):
    return shutil.copytree(HERE / request.param, tmp_path / "stored")


@pytest.mark.parametrize("path", CHECKPOINTS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_detector_continues(path):
    expected = json.loads((path.parents[1] / "scores.json").read_text())[path.stem]
    detector = salad.load(path)
    scores = feed(detector, points(detector)[SAVED_AT:], TIMES[SAVED_AT:])[0]
    np.testing.assert_allclose(scores, expected, rtol=1e-2, atol=1e-4)


def test_a_stream_continues(stored):
    done = salad_command("stream", "checkpoint=stream.ckpt", cwd=stored, stdin="".join(LINES))
    verdicts = [json.loads(line) for line in done.stdout.splitlines()]
    assert [verdict["row"] for verdict in verdicts] == list(range(SAVED_AT, len(LINES)))
    expected = json.loads((stored / "scores.json").read_text())["salad_plus"]
    assert [verdict["score"] for verdict in verdicts] == pytest.approx(expected)


def test_a_run_is_scored_again_and_uploaded(stored, cli, tmp_path):
    metrics = json.loads((stored / "run/metrics.json").read_text())
    assert cli("rescore", stored / "run").code == 0 and cli("upload", stored / "run").code == 0
    again = pd.read_csv(stored / "run/rescored-1.csv").iloc[0]
    assert [again["paper_f1"], again["vus_pr"]] == pytest.approx(
        [metrics["paper_f1"], metrics["vus_pr"]], rel=1e-4
    )
    assert mlflow_runs(tmp_path)[1][0].data.metrics["alarms"] == metrics["alarms"]


def test_labels_a_model_and_weights_are_read(stored):
    series = salad.load_dataset("csv", path=stored / "series.csv")
    known = sheets.read_rounds(stored / "labelled", series)
    assert list(known.labels.values()) == [True, False] and len(known.unsure) == 1
    detector = salad.load_detector("atad", period=12, model=stored / "labelled/atad.model")
    expected = np.loadtxt(stored / "labelled/scores.dat")
    np.testing.assert_allclose(feed(detector, VALUES)[0][-50:], expected, atol=1e-5)
    assert weights.load(stored / "rise-fall.json")[[0, -1]].tolist() == [0.1251, 1.5878]


def having(name):
    """The folders with a kind of file that the first release did not store."""
    folders = sorted(path.parent.name for path in HERE.glob(f"*/{name}"))
    assert folders
    return pytest.mark.parametrize("stored", folders, indirect=True)


@having("keyed.ckpt")
def test_a_stream_of_several_keys_continues(stored):
    command = "stream", "detector=four_sigma", "checkpoint=keyed.ckpt"
    done = salad_command(*command, cwd=stored, stdin="".join(KEYED))
    expected = json.loads((stored / "scores.json").read_text())["four_sigma"]
    scores = [json.loads(line)["score"] for line in done.stdout.splitlines()]
    assert scores == pytest.approx(np.repeat(expected, 2))


@having("channels.ckpt")
def test_a_stream_of_rows_continues(stored):
    command = "stream", "channels=all", "checkpoint=channels.ckpt"
    done = salad_command(*command, cwd=stored, stdin="".join(ROW_LINES))
    expected = json.loads((stored / "scores.json").read_text())["joint-salad_plus"]
    scores = [json.loads(line)["score"] for line in done.stdout.splitlines()]
    assert scores == pytest.approx(expected, rel=1e-2)


@having("sweep")
def test_a_sweep_on_channels_is_compared_and_uploaded(stored, cli, tmp_path):
    assert cli("compare", stored / "sweep").code == 0 and cli("upload", stored / "sweep").code == 0
    detectors = {run.data.params.get("detector") for run in mlflow_runs(tmp_path)[1]}
    assert {"four_sigma", "mahalanobis"} <= detectors


@having("plus.json")
def test_weights_of_salad_plus_are_read(stored):
    detector = salad.load_detector("salad_plus", weights=stored / "plus.json")
    expected = np.loadtxt(stored / "plus-scores.dat")
    np.testing.assert_allclose(feed(detector, VALUES)[0][-20:], expected, atol=1e-4)


@having("mlflow.zip")
def test_an_mlflow_store_opens_where_it_is_unpacked_and_takes_more(stored, cli, tmp_path):
    shutil.unpack_archive(stored / "mlflow.zip", tmp_path)
    assert cli("upload", stored / "run", HERE / "0.1.0/run").code == 0
    client, runs = mlflow_runs(tmp_path)
    key = json.loads((stored / "run/run.json").read_text())["id"]
    (run,) = [run for run in runs if run.data.tags["salad.id"] == key]
    assert len(runs) == 2 and run.data.params["detector"] == "sdar"
    metrics = json.loads((stored / "run/metrics.json").read_text())
    assert run.data.metrics["paper_f1"] == metrics["paper_f1"]
    alerts = client.download_artifacts(run.info.run_id, "alerts.csv")
    assert Path(alerts).read_bytes() == (stored / "run/alerts.csv").read_bytes()
