import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score, roc_auc_score

import salad
from salad.data.nab import load_nab
from salad.evaluation.accuracy import (
    OF_ALARMS,
    OF_SCORES,
    TITLES,
    control_key,
    perfect,
    with_controls,
)
from salad.evaluation.fscores import runs, span_mask
from salad.evaluation.standing import standing
from salad.evaluation.vus import vus
from tests.support import mlflow_runs

ROWS = np.arange(3000)
LABELS = np.isin(ROWS // 10, [40, 95, 170, 222, 281])
SCORE = np.random.default_rng(0).standard_normal(len(ROWS)) + 4 * LABELS
ALARM = SCORE > 3


def test_it_matches_tsb_ad(shared):
    for row in pd.read_csv(shared / "expected/field_metrics.csv").to_dict("records"):
        series = load_nab(row.pop("series"))
        score = np.abs(series.values - np.median(series.values))
        labels = span_mask(series.windows, len(series))
        figures = salad.evaluate(labels, score, score > np.quantile(score, 0.99))
        assert {key: figures[key] for key in row} == pytest.approx(row, abs=1e-5)


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 9)), min_size=2, max_size=60))
def test_the_areas_match_every_pair_and_every_threshold(rows):
    truth, ranks = np.array(rows).T
    assume(0 < truth.sum() < len(truth))
    odd, normal = ranks[truth == 1], ranks[truth == 0]
    roc = np.mean([(a > b) + (a == b) / 2 for a in odd for b in normal])
    pr = np.mean([truth[ranks >= a].mean() for a in odd])
    assert [roc, pr] == pytest.approx(
        [f(truth, ranks) for f in (roc_auc_score, average_precision_score)]
    )
    figures = salad.evaluate(truth, np.select([ranks == 0, ranks == 9], [np.nan, np.inf], ranks))
    assert [figures["auc_roc"], figures["auc_pr"]] == pytest.approx([roc, pr])


def test_a_run_rescore_and_mlflow_have_the_same_figures(cli, tmp_path):
    pd.DataFrame({"value": SCORE, "label": LABELS * 1}).to_csv(tmp_path / "a.csv", index=False)
    keys = ["dataset=csv", "dataset.path=a.csv", "dataset.period=24", "dataset.tolerance=2"]
    done = cli(*keys, "detector=four_sigma", "figures=false", "output_dir=out")
    assert "alert F" in done.out and cli("rescore", "out").code == 0
    points = pd.read_parquet(tmp_path / "out/points.parquet")
    figures = salad.evaluate(LABELS, **points[["score", "alarm", "ready"]], tolerance=2, period=24)
    assert figures.keys() >= {*TITLES, *map(control_key, TITLES), "chance_f1", "blind_f1"}
    rescored = pd.read_csv(tmp_path / "out/rescored-1.csv").iloc[0].to_dict() | dict(
        list(figures.items())[:2]
    )
    stored = json.loads((tmp_path / "out/metrics.json").read_text())
    for other in (stored, rescored, mlflow_runs(tmp_path)[1][0].data.metrics):
        assert {key: other[key] for key in figures} == pytest.approx(figures, rel=1e-5)


def test_lists_arrays_and_pandas_give_one_answer():
    score, alarm = np.where(ROWS < 50, np.nan, SCORE), ALARM & (ROWS >= 50)
    expected = salad.evaluate(LABELS, score=score, alarm=alarm)
    assert {type(value) for value in expected.values()} == {int, float}
    gaps = np.where(ROWS < 50, None, alarm)
    times = pd.date_range("2024-01-01", periods=len(ROWS), freq="h")
    for forms in (
        (LABELS.astype(int).tolist(), np.where(ROWS < 50, None, score).tolist(), gaps.tolist()),
        (LABELS[:, None] * 1.0, np.ma.masked_array(SCORE, ROWS < 50), gaps.astype(float)),
        (
            pd.Series(LABELS, times),
            pd.Series(score, times, "Float64"),
            pd.Series(gaps, times, "boolean"),
        ),
    ):
        assert salad.evaluate(*forms) == expected


def test_a_score_or_alarms_alone_give_their_own_metrics():
    both = salad.evaluate(LABELS, SCORE, ALARM)
    scored, alarmed = salad.evaluate(LABELS, score=SCORE), salad.evaluate(LABELS, alarm=ALARM)
    assert scored | alarmed == both
    assert not scored.keys() & OF_ALARMS and not alarmed.keys() & OF_SCORES


@pytest.mark.parametrize("label", [0, 1])
@pytest.mark.parametrize("rows", [1, 30])
def test_labels_of_one_kind_leave_the_areas_undefined(label, rows):
    figures = salad.evaluate([label] * rows, [np.nan] * rows, [1] * rows)
    assert np.isnan([figures[key] for key in OF_SCORES]).all() and figures["alert_f1"] == label


def test_the_control_of_a_score_is_the_best_of_shuffled_shifted_and_the_row_number():
    def control(labels, score, **options):
        return salad.evaluate(labels, score, **options)["control_vus_pr"]

    def area(labels, score):
        return vus(score, runs(labels))[1]

    early, rng = LABELS[::-1] & (ROWS < 2200), np.random.default_rng(1)
    shuffled = np.mean([area(early, rng.permutation(SCORE)) for _ in range(60)])
    assert control(early, SCORE, period=2000) == pytest.approx(shuffled, rel=0.15)
    late = ROWS >= 2900
    assert control(late, SCORE) == pytest.approx(area(late, ROWS * 1.0), abs=0.005)
    nightly, hour = np.isin(ROWS // 10, [40, 90, 170]), -(ROWS % 100) * 1.0
    assert control(nightly, hour, period=100, max_buffer=0) == pytest.approx(0.1)


def clear(figures, metric):
    own = (np.array([figures[key]]) for key in with_controls(metric))
    return standing(*own, ["one"], perfect(metric)).clear


@pytest.mark.parametrize("metric", TITLES)
def test_a_detector_is_clear_of_its_controls_and_no_cheat_is(metric):
    assert clear(salad.evaluate(LABELS, SCORE, ALARM), metric)
    for alarm in (ROWS >= 0, ROWS < 0, ROWS % 4 == 0, ROWS % 13 == 1):
        assert not clear(salad.evaluate(LABELS, alarm, alarm), metric)
    assert not clear(salad.evaluate(LABELS, ROWS, ROWS > 2970), metric)


def test_many_series_need_a_lead_beyond_their_spread():
    control, groups = np.full(8, 0.3), list("abcdefgh")

    def is_clear(leads, groups=groups, control=control):
        return standing(control + leads, control, control + 0.5, groups).clear

    assert is_clear(0.02) and not is_clear(0.005)
    assert not is_clear(np.tile([0.3, -0.25], 4))
    assert not is_clear(0.02, list("aabbccdd"))  # too few, so luck decides
    assert not is_clear(0.2, control=-control)  # silence does better


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({}, "give score=, alarm=, or both"),
        ({"score": [1, 2]}, "labels has 3 rows and score has 2"),
        ({"alarm": [0, 0.7, 0]}, "row 1 has 0.7; give scores as score="),
        ({"alarm": [1, -1, 1]}, "row 1 has -1$"),
        ({"score": ["a", "b", "c"]}, "score must hold numbers"),
        ({"score": [1, None, "c"]}, "score must hold one number per row"),
        ({"score": [[1, 2]] * 3}, r"the shape \(3, 2\)"),
        ({"score": 0.5}, "not float"),
        ({"score": [], "labels": []}, "labels is empty"),
        ({"score": [1, 2, 3], "labels": None}, "labels must be a list"),
        (
            {"score": [1, 2, 3], "labels": [0, np.nan, 1]},
            "labels must be 0 or 1, but row 1 has nan",
        ),
        ({"score": pd.Series([1, 2, 3], [2, 1, 0])}, "different indexes"),
        ({"alarm": [0, 1, 0], "tolerance": -1}, "tolerance"),
        ({"alarm": [0, 1, 0], "period": 0}, "period"),
    ],
)
def test_bad_input_is_named(arguments, reason):
    with pytest.raises(salad.SaladError, match=reason):
        salad.evaluate(**{"labels": pd.Series([0, 1, 0])} | arguments)
