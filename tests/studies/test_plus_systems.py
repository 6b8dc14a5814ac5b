"""The study of SALAD+ on whole systems."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest

import salad
from salad.data.generated.system_situations import system_situation
from salad.detectors.plus import network
from salad.run_folder.result import OK
from salad.studies.plus import corpus, fitting
from salad.studies.plus.systems import study, trial
from salad.studies.report import Report
from tests.support import write


def test_the_variants_are_what_the_detector_gives_with_those_options():
    series = system_situation("commands", 4, seed=1).series
    series.values[1500:1510, np.ptp(series.values, axis=0) != 1] *= 1.02
    runs = list(trial._runs(series, str(network.BUNDLED), ["lone", "youth", "context"], [1.0, 9.0]))
    for labels, verdicts in runs:
        part = [labels["variant"][3:]] * (labels["variant"] != trial.WHOLE)
        options = {"without": part, "threshold": labels["threshold"], "channels": series.channels}
        own = salad.load_detector("salad_plus", **options)
        expected = own.update_many(series.values, series.batch_times())
        np.testing.assert_array_equal(verdicts.alarm, expected.alarm)
        np.testing.assert_allclose(verdicts.score, expected.score)
    assert len({(v.alarm.tobytes(), v.score.tobytes()) for _, v in runs}) >= 4


def test_the_fit_reads_no_series_of_a_source_that_is_left_out(tmp_path, monkeypatch):
    items = [corpus.Item("tsb_ad", source, source, source, None) for source in ("SMD", "UCR")]
    monkeypatch.setattr(corpus, "select", lambda: items)
    monkeypatch.setattr(fitting, "draw", lambda own: fitting.Samples([(i, 0) for i in own], []))
    monkeypatch.setattr(fitting, "fit", lambda drawn, *_, seed: [i.name for i in drawn.items])
    trial.fit_without(tmp_path, {}, ["SMD"], [0], 1)
    text = trial.weights_in(tmp_path, 0).read_text()
    assert "UCR" in text and "SMD" not in text


def test_a_source_takes_the_threshold_that_is_best_on_the_others():
    counts = [("a", 1, 1, 0), ("a", 2, 1, 2), ("b", 1, 1, 6), ("b", 2, 1, 0)]
    rows = pd.DataFrame(counts, columns=["set", "threshold", "tp", "fp"]).assign(fn=0)
    assert study._chosen_elsewhere(rows) == pytest.approx((0.5 + 0.25) / 2)


def test_the_study_reports_each_part(tmp_path):
    series = system_situation("broken_relation", 4).series
    (first, last), rows = series.events[0], np.arange(len(series))
    table = pd.DataFrame(series.values, columns=series.channels)
    table["label"] = ((first <= rows) & (rows <= last)).astype(int)
    write(tmp_path / "own/a.csv", table.to_csv(index=False))
    datasets = [{"name": "collection", "path": str(tmp_path / "own"), "channels": "all"}]
    own = study.PlusSystemsStudy("", datasets, [], ["relation"], [9], fit_seeds=1, draws=0)
    results = [own.jobs()[0].result(OK)]
    results[0].folder = tmp_path
    shutil.copy(network.BUNDLED, trial.weights_in(tmp_path, 0))
    (job,) = own.more(results)
    job.function(tmp_path, **job.arguments)
    results.append(job.result(OK))
    results[1].folder = tmp_path
    own.report(results, report := Report(""))
    for name, expected in (("ablation", [1, 0]), ("thresholds", [1, 0])):
        written = pd.read_csv(io.BytesIO(report.files[f"tables/{name}.csv"]))
        assert written["Systems, alert F"].tolist() == expected
    assert not own.more(results)
