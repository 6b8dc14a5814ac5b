"""The study's counting rules, and the whole study on a small stand-in for the data."""

import math

import numpy as np
import pandas as pd
import pytest

import salad
from salad import paths
from salad.config import instantiate, override, read_yaml
from salad.data.series import Series
from salad.launchers.job import perform
from salad.papers.atad import claims
from salad.papers.atad import study as paper
from salad.papers.atad.domain import Labelled, relabel
from salad.papers.atad.outcomes import Outcome, match
from salad.studies.report import Report
from salad.studies.verdicts import NO_BETTER
from tests.promise.kept import assert_tables_kept
from tests.support import seasonal

SMALL = {
    "seeds": 1,
    "labels": ["windows", "tails"],
    "plan.label_share": 0.03,
    "plan.rounds": 2,
    "plan.domains": [2],
    "plan.supervised_shares": [0.03, 0.2],
    "plan.naive_starts": [0.01],
    "plan.contexts": [30],
    "plan.round_size": 10,
    "forests.domains": 2,
    "forests.trees": 3,
    "forests.source_points": 200,
}


def study(**changes):
    config = read_yaml(paths.yaml_file("experiments", "atad_paper"))
    return instantiate(override(config, SMALL | changes, "the study"))


def windowed(name, *_):
    values = seasonal(400, seed=len(name))
    values[300:320] += 80
    return Series(name, values, events=[[305, 305]], windows=[[300, 319]])


def test_label_sets():
    spans = [
        relabel(windowed("a"), name).events.tolist() for name in ("windows", "tails", "points")
    ]
    assert spans == [[[300, 319]], [[305, 319]], [[305, 305]]]


def test_queried_points_leave_the_test_set_and_warm_up_anomalies_are_misses():
    data = Labelled.of([Series("a", seasonal(200), events=[[10, 12], [100, 109]])])
    rows = data.points.rows
    alarms, queried = np.isin(rows, [100, 101, 102, 150, 151]), np.isin(rows, [100, 109, 150])
    assert data.counts(alarms) == (3, 2, 10)
    assert data.counts(alarms, queried) == (2, 1, 9)
    assert rows[data.nearest_label(np.isin(rows, [90, 105, 130]))].tolist() == [*range(98, 118)]


def test_a_ladder_that_falls_short_gives_a_lower_bound():
    ladder = [Outcome(f1=0.2, labels=10), Outcome(f1=0.4, labels=30)]
    assert match(ladder, 0.9)[1:] == (30, False) and match(ladder, 0.1)[1:] == (10, True)
    assert math.isnan(match([], 0.5).labels)


def outcome(f1, labels=100):
    return Outcome(scores=(f1 - 0.01, f1, f1 + 0.01), f1=f1, labels=labels)


@pytest.mark.parametrize(
    ("rival", "control", "word"),
    [(0.5, 0.2, "holds"), (0.699, 0.2, "does not hold"), (0.5, 0.86, NO_BETTER)],
)
def test_a_claim_fails_within_the_seeds_spread_and_is_void_below_its_control(rival, control, word):
    ours, rival, control = outcome(0.702), outcome(rival), outcome(control)
    assert claims.leads({"ATAD": ours}, {"RF": rival}, {"nearest": control})[2] == word
    assert claims.gains([outcome(0.1), rival, ours], control)[2] == word
    ladder = [rival, outcome(0.7, 400), outcome(0.9, 900)] if rival.f1 < 0.6 else [outcome(0.71)]
    assert claims.saves_labels(ladder, ours, control, 3)[2] == word


@pytest.mark.parametrize(
    "change",
    [
        {"targets": ["aws"]},
        {"targets": []},
        {"seeds": 0},
        {"plan.domains": 3},
        {"forests.trees": 0},
    ],
)
def test_bad_settings_are_refused(change):
    with pytest.raises(salad.SaladError):
        study(**change)


def test_no_target_series_is_in_its_source(public):
    public("nab")
    sides = study()._load()
    assert [len(target) for _, target in sides.values()] == [17, 6, 10]
    for source, target in sides.values():
        assert not {each.name for each in source} & {each.name for each in target}
    assert not any(each.name.startswith("art_") for each in sides["Artificial"][0])


def test_the_study_runs_with_yahoo_and_reports_even_with_cells_missing(tmp_path, monkeypatch):
    names = ["realTweets/a.csv", "realTweets/bb.csv", "realTraffic/cc.csv"]
    monkeypatch.setattr(paper.nab, "series_names", lambda: names)
    monkeypatch.setattr(paper.nab, "load_nab", windowed)
    (tmp_path / "A1Benchmark").mkdir()
    for n in (1, 2):
        table = pd.DataFrame({"timestamp": range(400), "value": windowed("y" * n).values})
        table["is_anomaly"] = table["timestamp"].between(300, 319) * 1
        table.to_csv(tmp_path / "A1Benchmark" / f"real_{n}.csv", index=False)
    ours = study(targets=["Twitter"], yahoo_path=str(tmp_path))
    results = [perform(job) for job in ours.jobs()]
    assert [result.reason for result in results if not result.ok] == []
    for index, result in enumerate(results):
        result.save(tmp_path / str(index))

    def tables(results):
        report = Report("ATAD")
        ours.report(results, report)
        for name, content in report.files.items():
            (tmp_path / name.partition("/")[2]).write_bytes(content)
        return {file.stem: pd.read_csv(file) for file in tmp_path.glob("*.csv")}

    found = tables(results)
    assert_tables_kept("atad_paper", tmp_path, without=["AWS", "Artificial", "round 2"])
    said = found["claims"].query("target == 'Twitter'")
    assert said["Twitter"].equals(said["verdict"])
    assert {f"table-{n}" for n in range(4, 11)} < found.keys()
    assert (tmp_path / "figure-4.png").exists() and (tmp_path / "figure-5.png").exists()
    assert found["summary"]["paper"].tolist() == [0.5547, 0.7755]
    assert (found["summary"]["F1"] > 0.8).all() and (found["summary"]["always alarm"] < 0.2).all()
    # These labels mark 5% of the points, and the paper's 1.8% and 0.15%.
    assert set(found["summary"]["verdict"]) == {"no verdict, other labels"}
    assert "no result" not in set(found["claims"].query("claim.str.contains('beat')")["verdict"])
    compared = found["table-5"].query("method in ('RF', 'ATAD')")
    assert (compared["labels"] == 24).all()
    assert set(tables(results[-1:])["summary"]["verdict"]) == {"no result"}
