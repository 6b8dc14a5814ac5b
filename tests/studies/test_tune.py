"""A limit is tuned on series whose spikes are 6 high, among bumps of 3: it must end between."""

import pickle
import shlex
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad.launchers.job import perform
from salad.launchers.local import LocalLauncher
from salad.studies.entries import DatasetEntry
from salad.studies.tune import split
from tests.support import mlflow_runs, write

pytest.importorskip("optuna")

DETECTOR = """
    import salad
    from salad.core.errors import number

    class Limit(salad.Detector):
        def __init__(self, limit, spare):
            self.limit = number("limit", limit, 0, 9)

        def _step(self, value):
            return salad.Verdict(value, value > self.limit)
"""
TUNE = ("experiment=tune", "experiment.detector=limit", "dataset.path=data")
QUIET = (*TUNE, "tracking=none")
SPACE = "experiment.space.limit=interval(1,8)"


def write_series(file, seed, labelled_rows=(50, 120)):
    values, labels = np.random.default_rng(seed).random(200), np.zeros(200, int)
    values[[20, 80, 160]], values[[50, 120]], labels[list(labelled_rows)] = 3, 6, 1
    write(file, pd.DataFrame({"value": values, "label": labels}).to_csv(index=False))


@pytest.fixture
def ran(tmp_path, monkeypatch):
    """A project with three sources of two series. Gives the jobs that ran, here in this process."""
    write(tmp_path / "limit_detector.py", DETECTOR)
    config = "_target_: limit_detector.Limit\nlimit: 2.5\nspare: null"
    write(tmp_path / "conf/detector/limit.yaml", config)
    for seed in range(6):
        write_series(tmp_path / f"data/{'abc'[seed // 2]}/{seed}.csv", seed)
    jobs = []

    def attempt(self, waiting, again):
        for index, job in enumerate(waiting):
            jobs.append(pickle.loads(pickle.dumps(job)))
            yield index, perform(jobs[-1])

    monkeypatch.setattr(LocalLauncher, "_attempt", attempt)
    return jobs


def table(tmp_path, name, folder="outputs/studies/tune"):
    return pd.read_csv(tmp_path / folder / f"tables/{name}.csv")


def test_the_search_finds_the_limit_logs_its_trials_and_resumes(cli, ran, tmp_path):
    done = cli(*TUNE, SPACE, "experiment.trials=5")
    assert done.code == 0, done.err
    assert 3 <= table(tmp_path, "settings")["tuned"].item() < 6
    left_out, summary = table(tmp_path, "held_out"), table(tmp_path, "summary").iloc[0]
    assert (summary["tuned"], summary["defaults"]) == (1, pytest.approx(4 / 7))
    assert len(left_out) == 2 and left_out["source"].nunique() == 1
    seen = {s.name for job in ran if "trial" in job.labels for s, _ in job.arguments["runs"]}
    assert len(seen) == 4 and not seen & set(left_out["series"])

    logged = {
        int(run.data.params["trial"]): [float(run.data.params["settings.limit"]), figure]
        for run in mlflow_runs(tmp_path, "tune")[1]
        if "trial" in run.data.params and (figure := run.data.metrics["event_f1"]) >= 0
    }
    trials = table(tmp_path, "trials").set_index("trial").sort_index()
    np.testing.assert_allclose(
        [logged[n] for n in range(1, 6)], trials[["limit", "event_f1"]], 1e-5
    )

    assert trials["alert_f1"].equals(trials["event_f1"])  # no false alarm lasts here
    assert "The tuned settings are clear of their controls" in done.out
    parent = next(r for r in mlflow_runs(tmp_path, "tune")[1] if "detector" not in r.data.params)
    assert [parent.data.metrics[f"held_out_tuned_{m}_f1"] for m in ("alert", "event")] == [1, 1]

    _, *words = shlex.split(done.out.split("settings: `")[1].partition("`")[0])
    file = ("dataset=csv", "dataset.path=data/a/0.csv", "tracking=none", "figures=false")
    assert "2 of 2 found; 0 false alarms" in cli(*words, *file).out

    ran.clear()
    assert cli(*QUIET, SPACE, "experiment.trials=7").code == 0
    assert [job.labels.get("trial") for job in ran] == [6, 7]


def test_a_search_that_ends_in_alarming_always_has_no_winner(cli, ran, tmp_path):
    for seed in range(6):  # the labels are on rows where nothing happens
        write_series(tmp_path / f"data/{'abc'[seed // 2]}/{seed}.csv", seed, (100,))
    done = cli(*QUIET, "experiment.space.limit=interval(0.001,0.01)", "experiment.trials=1")
    assert "are not clear of their controls" in done.out and "has no winner" in done.out


def test_the_labels_of_the_series_left_out_do_not_steer_the_search(cli, ran, tmp_path):
    arguments = (*QUIET, SPACE, "experiment.trials=12", "experiment.batch=2")
    cli(*arguments, "output_dir=a")
    for name in table(tmp_path, "held_out", "a")["series"]:
        write_series(tmp_path / f"data/{name}.csv", int(name[-1]), (20, 50, 80, 120, 160))
    cli(*arguments, "output_dir=b")
    pd.testing.assert_frame_equal(table(tmp_path, "trials", "a"), table(tmp_path, "trials", "b"))
    summary = table(tmp_path, "summary", "b").iloc[0]
    assert (summary["tuned"], summary["defaults"]) == (pytest.approx(4 / 7), 1)


def test_a_range_left_open_stays_where_the_detector_accepts_it(cli, ran, tmp_path):
    done = cli(*QUIET, "experiment.trials=10", "experiment.metric=false_alarms")
    settings = table(tmp_path, "settings").iloc[0]
    assert done.code == 0 and settings["searched"] == "0.625 to 5, log" and settings["tuned"] >= 3


def test_settings_run_once_and_refused_ones_lose_to_the_defaults(cli, ran, tmp_path):
    done = cli(*QUIET, "experiment.space.limit=0.5,20", "experiment.trials=9")
    assert done.code == 0 and "Keep the defaults" in done.out and "limit must be" in done.out
    assert sum("trial" in job.labels for job in ran) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("experiment.space.limt=1,2", "did you mean limit?"),
        ("experiment.space=[spare]", "no positive default"),
        ("experiment.space.limit=interval(2,1)", "no values to search"),
        ("experiment.space.seed=0,1", "seed cannot be tuned"),
        ("experiment.metric=event_f2", "did you mean event_f1?"),
        ("dataset.path=data/a experiment.by=source", "only one source"),
        ("experiment.held_out=[{name:csv,path:data/a/0.csv}]", "would see its data"),
        ("detector=gesd", "experiment.detector=NAME"),
    ],
)
def test_a_mistake_gets_one_clear_line(cli, ran, arguments, message):
    done = cli(*QUIET, *arguments.split())
    assert done.code == 2 and message in done.err.splitlines()[-1]


@given(st.lists(st.tuples(*[st.integers(0, 9)] * 3), min_size=2, max_size=9), st.floats(0.01, 0.99))
def test_no_source_overlap_or_copy_is_on_both_sides(facts, share):
    entries = [
        DatasetEntry(str(n), {}, f"s{a}", series=SimpleNamespace(checksum=b), cluster=f"c{c}")
        for n, (a, b, c) in enumerate(facts)
    ]
    if len(split.blocks(entries, "source")) > 1:
        sides = [
            [facts[int(e.label)] for e in side] for side in split.split(entries, share, "source", 0)
        ]
        assert all(sides) and sorted(sides[0] + sides[1]) == sorted(facts)
        assert all(x != y for a in sides[0] for b in sides[1] for x, y in zip(a, b, strict=True))
