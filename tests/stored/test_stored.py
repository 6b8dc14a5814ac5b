"""What earlier releases stored must open whole. Each folder here holds one release's files."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import salad
from baselines.atad import sheets
from baselines.risefall import weights
from tests.stored.make import LINES, SAVED_AT, TIMES, VALUES
from tests.support import feed, mlflow_runs, salad_command

HERE = Path(__file__).parent
CHECKPOINTS = sorted(HERE.glob("*/detectors/*.ckpt"))


@pytest.fixture(params=sorted({path.parts[-3] for path in CHECKPOINTS}))
def stored(request, tmp_path):
    return shutil.copytree(HERE / request.param, tmp_path / "stored")


@pytest.mark.parametrize("path", CHECKPOINTS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_detector_continues(path):
    expected = json.loads((path.parents[1] / "scores.json").read_text())[path.stem]
    scores = feed(salad.load(path), VALUES[SAVED_AT:], TIMES[SAVED_AT:])[0]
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
