"""Fitting SALAD+, and its study, on a few small series."""

import json

import numpy as np
import pandas as pd
import pytest
import torch

import salad
from salad.data.nab import series_names
from salad.detectors.plus import network
from salad.detectors.plus.calibration import FEATURES
from salad.evaluation import fscores, nab
from salad.studies.plus import corpus, fitting, pooling, study, training, trial

PATTERN = "*2_cp*[s3].csv"


@pytest.mark.parametrize("experts", [1, 4])
def test_the_exported_weights_compute_what_was_trained(experts):
    torch.manual_seed(0)
    member = training.Member(list(FEATURES[::3]), experts, 5)
    features = torch.randn(50, len(FEATURES))
    found = network.evaluate(tuple(network.build([member.export()])), features.numpy())
    np.testing.assert_allclose(found, member(features[:, member.columns]).detach(), atol=0.01)


def test_a_short_fit_on_generated_series_finds_anomalies_in_fresh_ones(tmp_path):
    drawn = fitting.draw(corpus.select("*", 30, ["mixed", "clean"]))
    weights = {name: fitting.fit(drawn, name, 80) for name in ("ranking", "alerts")}
    (tmp_path / "w.json").write_text(network.to_text(weights))
    counts, tops = np.zeros(3), []
    for item in corpus.select("*", 20, ["mixed"], fresh=True):
        series = item.load()
        detector = salad.load_detector("salad_plus", weights=tmp_path / "w.json")
        found = detector.update_many(series.values, series.batch_times())
        counts += fscores.event_counts(found.alarm, series.events, 3)
        tops.append(fscores.span_mask(series.events, len(series), 3)[np.nanargmax(found.score)])
    assert fscores.Counts(*counts).f() > 0.6 and np.mean(tops) > 0.7


def test_no_fit_sees_the_source_that_it_scores(tmp_path, monkeypatch):
    sources = {"tsb_ad": "IOPS", "aiops": "IOPS", "ucr": "UCR", "nab": "NAB", "mixed": "generated"}
    items = [corpus.Item(name, source, name, name, None) for name, source in sources.items()]
    monkeypatch.setattr(corpus, "select", lambda: items)
    monkeypatch.setattr(fitting, "draw", lambda _: fitting.Samples([(i, 0) for i in items], []))
    monkeypatch.setattr(fitting, "fit", lambda *given: [i.source for i in items if given[3](i)])
    folds = [["IOPS"], ["UCR"], ["NAB"]]
    trial.fit_variants(tmp_path, {}, folds, {}, 1)
    fitted = json.loads((tmp_path / "fitted.json").read_text())[trial.SOURCES_OUT]
    for item in items[:-1]:
        for seen in fitted[str(trial.fold_of(item, trial.SOURCES_OUT, folds))].values():
            assert set(seen) == set(sources.values()) - {item.source}


def test_the_pieces_of_other_sets_in_tsb_ad_count_as_their_sources(public):
    public("tsb-ad", "ucr", "aiops", "nab")
    pieces, *others = (corpus.select("*", 8, [name]) for name in ("tsb_ad", "ucr", "aiops", "nab"))
    assert {item.source for each in others for item in each} < {item.source for item in pieces}


@pytest.mark.parametrize(("ours", "control"), [(0.5, 0.1), (0.7, 0.7), (np.nan, 0.1)])
def test_a_target_is_missed_below_it_or_beside_the_control(ours, control):
    row = {trial.SOURCES_OUT: ours, trial.TUNED: 0.99, "four_sigma": control, "target": 0.65}
    assert study._verdict(pooling.UCR, pd.Series(row)) == "missed"


def test_the_study_reports_what_the_detector_does(cli, tmp_path, public):
    public("nab", "taipei-mrt")
    options = {"series": f"'{PATTERN}'", "generated": 8, "steps": 10, "noise_seeds": 1}
    options |= {"datasets": "[mrt]", "detectors": "[never]", "ablations": "null"}
    options["candidates"] = "{threshold:[0.8,1.2],quiet:[32],rank:[6],caution:[14]}"
    arguments = [f"experiment.{key}={value}" for key, value in options.items()]
    done = cli(
        "experiment=salad_plus", *arguments, "tracking=none", "output_dir=out", "launcher.workers=1"
    )
    assert done.code == 0, done.err
    loaded = [salad.load_dataset("nab", series=name) for name in series_names(PATTERN)]

    def score(**options):
        runs = ((salad.load_detector("salad_plus", **options), s) for s in loaded)
        alarms = [detector.update_many(s.values, s.batch_times()).alarm for detector, s in runs]
        return pytest.approx(nab.corpus_score(alarms, [s.windows for s in loaded]), rel=1e-5)

    row = pd.read_csv(tmp_path / "out/tables/targets.csv", index_col=0).loc[pooling.NAB]
    assert [row["tuned"], row["quiet 32"]] == [score(), score(quiet=32)]
    trade = pd.read_csv(tmp_path / "out/tables/threshold.csv", index_col=[0, 1])[pooling.NAB]
    assert trade["tuned", 0.8] == score(threshold=0.8)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name the file"),
        (["output=no/w.json"], "folder"),
        (["output=w", "series=z?"], "matches"),
    ],
)
def test_the_command_refuses_before_it_works(cli, arguments, cause):
    done = cli("fit-plus", *arguments)
    assert done.code == 2 and cause in done.err
