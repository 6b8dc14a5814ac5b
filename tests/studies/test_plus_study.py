"""Fitting SALAD+, and its study, on a few small series."""

import json

import numpy as np
import pandas as pd
import pytest
import torch

import salad
from salad.data.generated import families, situations
from salad.data.nab import series_names
from salad.data.series import Series
from salad.detectors.plus import network
from salad.detectors.plus.calibration import FEATURES
from salad.evaluation import fscores, nab
from salad.studies.plus import corpus, fitting, folds, pooling, tables, training, trial
from salad.studies.verdicts import NO_BETTER
from tests.promise.kept import assert_tables_kept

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


def item(name, source, group=None):
    return corpus.Item("nab", source, name, group or name, None)


@pytest.mark.parametrize(
    ("variant", "shared"), [(folds.SOURCES_OUT, "source"), (folds.GROUPS_OUT, "group")]
)
def test_no_fit_that_scores_a_series_saw_its_source_or_group(
    tmp_path, monkeypatch, variant, shared
):
    """Through the real ``fit``, down to the samples that training is given."""
    items = [item(f"file {n}", f"source {n % 4}", f"group {n % 12}") for n in range(48)]
    items.append(item("made up", corpus.GENERATED))
    drawn = fitting.Samples([(i, i.name) for i in items], [(i, "nab", i.name) for i in items])
    monkeypatch.setattr(corpus, "select", lambda: items)
    monkeypatch.setattr(fitting, "draw", lambda _: drawn)
    for name in ("fit_ranking", "fit_alerts"):
        monkeypatch.setattr(
            training, name, lambda given, _, seed, __: [seed, [n for _, n in given]]
        )
    listed = [["source 0"], ["source 1", "source 2"], ["source 3"]]
    folds.fit_variants(tmp_path, {}, listed, [[variant, seed, []] for seed in (0, 1)], 1)
    fitted = json.loads((tmp_path / folds.FITTED).read_text())
    for scored in items[:-1]:
        fits = folds.fits_for(scored, fitted, listed)
        assert [fit["seed"] for fit in fits] == [0, 1]
        kin = {i.name for i in items if getattr(i, shared) == getattr(scored, shared)}
        for fit in fits:
            for name in ("ranking", "alerts"):
                ((seed, seen),) = fit["weights"][name]
                assert seed == fit["seed"] and not kin & set(seen)
                assert "made up" in seen and len(seen) > 12


def test_a_series_is_scored_by_the_fit_that_left_it_out(tmp_path, monkeypatch):
    """One fit alarms on every candidate, and the other on none."""

    def fit(fold, bias):
        member = {"features": ["z:level_1"], "experts": [[0, bias]], "hidden": [], "output": []}
        weights = dict.fromkeys(("ranking", "alerts"), [member])
        return {"variant": folds.SOURCES_OUT, "seed": 0, "fold": fold, "weights": weights}

    (tmp_path / "f.json").write_text(json.dumps([fit(0, 50), fit(1, -50)]))
    values = np.random.default_rng(0).standard_normal(900)
    series = Series("noise", values, events=np.array([[5, 5]]))
    items = [corpus.Item("aiops", name, name, name, lambda: series) for name in "ab"]
    monkeypatch.setattr(corpus, "select", lambda: items)
    trial.score_variants(tmp_path, {}, [["a"], ["b"]], [tmp_path / "f.json"], [1.0], {})
    rows = pd.read_parquet(tmp_path / "rows.parquet").set_index(["variant", "source"])["alert_fp"]
    assert rows[folds.SOURCES_OUT, "a"] > 5 and rows[folds.SOURCES_OUT, "b"] == 0


def test_planted_incidents_and_their_series_are_left_out_together():
    series = situations.load_situation("gauge", "none", "clean", 3)
    real = corpus.Item("aiops", "IOPS", "a", "a", lambda: series)
    taught = fitting.draw([real]).alerts
    assert [kind for _, kind, _ in taught][:2] == ["aiops", fitting.PLANTED]
    assert {each for each, _, _ in taught} == {real} and taught[1][2].anomalous.all()


def test_the_pieces_of_other_sets_in_tsb_ad_count_as_their_sources(public):
    public("tsb-ad", "ucr", "aiops", "nab")
    pieces, *others = (corpus.select("*", 8, [name]) for name in ("tsb_ad", "ucr", "aiops", "nab"))
    assert {item.source for each in others for item in each} < {item.source for item in pieces}


@pytest.mark.parametrize(
    ("ours", "control", "word"),
    [(0.5, 0.1, "missed"), (np.nan, 0.1, "missed"), (0.7, 0.68, NO_BETTER), (0.7, 0.6, "met")],
)
def test_a_target_is_met_only_above_it_and_clear_of_the_control(ours, control, word):
    row = {folds.SOURCES_OUT: ours, folds.TUNED: 0.99, "four_sigma": control, "target": 0.65}
    assert tables.verdict(pooling.UCR, pd.Series(row)) == word


def test_the_study_reports_what_the_detector_does(cli, tmp_path, public, no_workers):
    public("nab", "taipei-mrt")
    options = {"series": f"'{PATTERN}'", "generated": 8, "steps": 10, "noise_seeds": 1}
    options |= {"datasets": "[{name:generated,group:generated,kind:trend}]", "detectors": "[never]"}
    options |= {"fit_seeds": 2, "folds": "[[NAB]]"}
    arguments = ["~experiment.ablations", "+experiment.ablations={clues:[clues]}"]
    options["candidates"] = "{threshold:[0.8,1.2],quiet:[32],rank:[6],caution:[14]}"
    arguments += [f"experiment.{key}={value}" for key, value in options.items()]
    done = cli("experiment=salad_plus", *arguments, "tracking=none", "output_dir=out")
    assert done.code == 0, done.err
    loaded = [salad.load_dataset("nab", series=name) for name in series_names(PATTERN)]

    def score(**options):
        runs = ((salad.load_detector("salad_plus", **options), s) for s in loaded)
        alarms = [detector.update_many(s.values, s.batch_times()).alarm for detector, s in runs]
        return pytest.approx(nab.corpus_score(alarms, [s.windows for s in loaded]), rel=1e-5)

    row = pd.read_csv(tmp_path / "out/tables/targets.csv", index_col=0).loc[pooling.NAB]
    assert [row["tuned"], row["quiet 32"]] == [score(), score(quiet=32)]
    low, high = map(float, row["its seeds"].split(" to "))
    assert low - 0.05 <= row[folds.SOURCES_OUT] <= high + 0.05
    absent = [*families.KINDS, "source", "four_sigma", folds.GROUPS_OUT, folds.SOURCES_OUT, "tuned"]
    absent += [pooling.TSB_AD, pooling.UCR, *pooling.EVENT_F, "NYC paper F", "MRT paper F"]
    absent += [pooling.MICROSOFT, pooling.AIOPS, pooling.OPERATIONS]
    absent += [pooling.NYC, pooling.NYC_NO_RULE, pooling.MRT]
    assert_tables_kept("salad_plus", tmp_path / "out/tables", absent)
    trade = pd.read_csv(tmp_path / "out/tables/threshold.csv", index_col=[0, 1])[pooling.NAB]
    assert trade["tuned", 0.8] == score(threshold=0.8)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name the file"),
        (["output=w", "networks=all"], "networks"),
        (["output=no/w.json"], "folder"),
        (["output=w", "series=z?"], "matches"),
    ],
)
def test_the_command_refuses_before_it_works(cli, arguments, cause):
    done = cli("fit-plus", *arguments)
    assert done.code == 2 and cause in done.err
