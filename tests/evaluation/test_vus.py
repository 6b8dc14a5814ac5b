import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from salad.data.nab import load_nab
from salad.evaluation.fscores import runs
from salad.evaluation.vus import vus


def naive_vus(scores, truth, max_buffer):
    n, rows, areas = len(scores), np.arange(len(scores)), []
    thresholds = np.sort(scores)[::-1][np.linspace(0, n - 1, 250).astype(int)]
    alarms = scores >= thresholds[:, None]
    for buffer in range(max_buffer + 1):
        label, groups = truth.astype(float), []
        for start, end in runs(truth):
            distance = np.maximum(start - rows, rows - end)
            wide = distance <= buffer // 2
            label[wide & (distance > 0)] += np.sqrt(1 - distance[wide & (distance > 0)] / buffer)
            groups.append(wide | groups.pop() if groups and (wide & groups[-1]).any() else wide)
        credit = alarms * label.clip(0, 1)
        hits = credit.sum(1)
        positives = truth.sum() + credit[:, ~truth].sum(1) / 2
        found = np.mean([alarms[:, group].any(1) for group in groups], axis=0)
        tpr = np.minimum(hits / positives, 1) * found
        fpr = (alarms.sum(1) - hits) / (n - positives)
        roc = np.trapezoid([0, *tpr, 1], [0, *fpr, 1])
        areas.append((roc, np.diff([0, *tpr]) @ (hits / alarms.sum(1))))
    return np.mean(areas, axis=0)


def test_it_matches_tsb_ad(shared):
    for name, max_buffer, *expected in pd.read_csv(shared / "expected/vus.csv").to_numpy():
        series = load_nab(name)
        scores = np.abs(series.values - np.median(series.values))
        assert vus(scores, series.windows, max_buffer) == pytest.approx(expected, abs=1e-5)


@given(st.integers(0, 10**6), st.integers(2, 400), st.integers(0, 14), st.integers(1, 500))
def test_it_matches_the_definition(seed, n, max_buffer, levels):
    rng = np.random.default_rng(seed)
    truth = np.repeat(rng.random(n) < 0.2, rng.integers(1, 5))[:n]
    assume(truth.any() and not truth.all())
    scores = rng.integers(0, levels, n).astype(float)
    expected = naive_vus(scores, truth, max_buffer)
    scores[scores == 0] = np.nan  # ranks lowest, as 0 did
    assert vus(scores, runs(truth), max_buffer) == pytest.approx(expected)


def test_it_is_undefined_without_both_classes():
    assert np.isnan(vus(np.arange(9.0), np.empty((0, 2), int))).all()
    assert np.isnan(vus(np.arange(9.0), np.array([[0, 8]]))).all()
