"""A folder that is used again: the earlier runs stay on disk, and out of the new results."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from salad.run_folder.result import Result, stored_runs
from tests.support import mlflow_runs, seasonal, write

pytestmark = pytest.mark.usefixtures("no_workers")
OUT, QUICK = Path("out"), ("tracking=none", "output_dir=out")
RANDOM = ("detector=random", "figures=false", *QUICK)
NAMED = "hydra.sweep.subdir=s${seed}"


def rescored(cli, column="seed"):
    done = cli("rescore", "out")
    assert done.code == 0, done.err
    return pd.read_csv(done.out.split()[-1])[column].tolist()


@pytest.fixture(params=["indexed", "as 0.2.0 wrote it"])
def run(request, cli):
    def call(*arguments):
        code = cli(*arguments).code
        if request.param != "indexed":
            (OUT / "sweep.jsonl").unlink(missing_ok=True)
        return code

    return call


@pytest.mark.parametrize(
    ("first", "second"), [((), ()), ([NAMED], [NAMED]), ((), [NAMED]), ([NAMED], ())]
)
def test_a_smaller_sweep_leaves_the_earlier_runs_out(cli, run, first, second):
    assert run("-m", "seed=0,1,2", *first, *RANDOM) == run("-m", "seed=7,8", *second, *RANDOM) == 0
    assert rescored(cli) == [7, 8]
    assert Result.load(OUT / ("s2" if first else "2")).labels["seed"] == 2


def test_compare_and_upload_leave_them_out_too(cli, tmp_path):
    cli("-m", "seed=0,1,2", *RANDOM)
    cli("-m", "seed=7,8", *RANDOM)
    compared = cli("compare", "out").out
    assert "seed 8" in compared and "seed 2" not in compared
    assert cli("upload", "out").code == 0
    assert sorted(run.data.params["seed"] for run in mlflow_runs(tmp_path)[1]) == ["7", "8"]


def test_a_failed_run_does_not_pass_for_the_earlier_one_in_its_folder(cli, run):
    run("-m", "seed=0,1", *RANDOM)
    assert run("-m", "seed=7", "detector.rate=0.1,5", *RANDOM) == 2
    assert [each.ok for each in stored_runs(OUT)] == [True, False] and rescored(cli) == [7]
    assert Result.load(OUT / "1").labels["seed"] == 1


def test_runs_sweeps_and_studies_take_turns_at_a_folder(cli, run):
    write(Path("experiments/s.yaml"), "{datasets: [demo], detectors: [random], seeds: [3]}")
    turns = {
        "sweep": (["-m", "seed=0,1", *RANDOM], [0, 1]),
        "run": (["seed=5", *RANDOM], [5]),
        "study": (["experiment=s", *QUICK], [3]),
    }
    for turn in ("sweep", "run", "sweep", "study", "sweep"):
        arguments, seeds = turns[turn]
        assert run(*arguments) == 0 and rescored(cli) == seeds


def test_every_series_of_a_smaller_file_and_the_run_before_them(cli, run):
    frame = pd.DataFrame({name: seasonal(100, seed=n) for n, name in enumerate("abc")})
    frame.to_csv("three.csv", index=False)
    frame[["b", "c"]].to_csv("two.csv", index=False)
    run(*RANDOM)
    alone = Result.load(OUT), (OUT / "alerts.csv").read_bytes()
    for file in ("three.csv", "two.csv"):
        assert run("dataset=csv", f"dataset.path={file}", "dataset.value_column=all", *RANDOM) == 0
    assert [each.labels["dataset"][-1] for each in stored_runs(OUT)] == ["b", "c"]
    assert Result.load(OUT / "2").ok and Result.load(OUT / "earlier-1").id == alone[0].id
    assert (OUT / "earlier-1/alerts.csv").read_bytes() == alone[1]


def test_a_stopped_sweep_holds_only_what_it_stored(cli, monkeypatch):
    cli("-m", "seed=0,1,2", *RANDOM)

    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("salad.tracking.Tracker.log", stop)
    assert cli("-m", "seed=7,8,9", *RANDOM).code == 130 and rescored(cli) == [7]


def test_a_removed_run_is_skipped_and_a_newer_index_refused(cli):
    cli("-m", "seed=0,1", *RANDOM)
    shutil.rmtree(OUT / "0")
    assert rescored(cli) == [1]
    write(OUT / "sweep.jsonl", json.dumps({"format": 2}) + "\n")
    assert "newer release" in cli("rescore", "out").err
