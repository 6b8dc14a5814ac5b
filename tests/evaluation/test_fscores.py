import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import f1_score, fbeta_score

from salad.evaluation import controls, fscores, ranks, survey
from salad.evaluation.accuracy import accuracy

N = 40
FLAGS = st.lists(st.booleans(), min_size=N, max_size=N).map(np.array)
SPARSE = st.sets(st.integers(0, N - 1), max_size=8).map(lambda r: np.isin(np.arange(N), list(r)))
SPANS = st.lists(st.tuples(st.integers(0, N - 7), st.integers(0, 6)), max_size=4).map(
    lambda pairs: np.array([[start, start + more] for start, more in pairs], int).reshape(-1, 2)
)


def naive(alarms, events, x):
    rows = set(np.flatnonzero(alarms))
    valid = [set(range(s - x, e + x + 1)) for s, e in events]
    hit = [bool(rows & each) for each in valid]
    return hit, sorted(rows.difference(*valid))


@pytest.mark.parametrize(("false", "precision"), [(18, 0.913), (4, 0.979), (59, 0.762)])
def test_the_count_gives_the_papers_table_vi(false, precision):
    alarms = np.zeros(609, bool)
    alarms[[200, *range(400, 400 + false)]] = True
    counts = fscores.paper_counts(alarms, np.array([[147, 335]]), 3)
    assert (round(counts.precision, 3), counts.recall) == (precision, 1)


@given(SPARSE | FLAGS, SPANS, st.integers(0, 12))
def test_every_rule_matches_sets_also_where_events_overlap(alarms, events, x):
    hit, stray = naive(alarms, events, x)
    sizes = sum(e - s + 1 for s, e in events)
    tp = sum(e - s + 1 for (s, e), found in zip(events, hit, strict=True) if found)
    assert fscores.paper_counts(alarms, events, x) == (tp, len(stray), sizes - tp)
    alerts = sum(b - a - 1 > x for a, b in itertools.pairwise([-99, *stray]))
    assert fscores.event_counts(alarms, events, x) == (sum(hit), alerts, len(hit) - sum(hit))
    counted = []
    for row in stray:
        if not set(range(row - 9, row)) & set(counted):
            counted.append(row)
    assert fscores.alert_counts(alarms, events, x) == (sum(hit), len(counted), hit.count(False))
    assert fscores.hits(alarms, events, x).tolist() == hit
    truth = fscores.span_mask(events, N)
    rows = [(alarms & truth).sum(), (alarms & ~truth).sum(), (~alarms & truth).sum()]
    assert list(fscores.point_counts(alarms, events)) == rows


def test_a_fast_clock_wins_the_event_f_and_loses_the_alert_f():
    clock, events = np.arange(10_000) % 4 == 0, np.array([[r, r] for r in range(500, 10_000, 1000)])
    assert fscores.event_counts(clock, events, 3).f() > 0.6
    assert fscores.alert_counts(clock, events, 3).f() < 0.03


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 4), min_size=1))
def test_pooling_with_weights_is_pooling_that_many_copies(lines):
    counts, weights = np.array(lines)[:, :3], np.array(lines)[:, 3]
    tp, fp, fn = np.repeat(counts, weights, axis=0).sum(axis=0)
    expected = 2 * tp / (2 * tp + fp + fn) if tp else 0
    assert fscores.pooled_f(counts, weights) == pytest.approx(expected)
    assert fscores.pooled_f(np.repeat(counts, weights, axis=0)) == pytest.approx(expected)


@given(FLAGS, FLAGS)
def test_point_scores_match_scikit_learn(alarms, truth):
    counts = fscores.point_counts(alarms, fscores.runs(truth))
    assert counts.f() == pytest.approx(f1_score(truth, alarms, zero_division=0))
    assert counts.f(2) == pytest.approx(fbeta_score(truth, alarms, beta=2, zero_division=0))
    assert survey.pattern_counts(alarms, np.flatnonzero(truth)) == counts


def test_chance_is_the_mean_over_every_placement():
    events, ready = np.array([[1, 2], [8, 10], [15, 15]]), np.arange(20) >= 4
    scores = [
        fscores.paper_counts(np.isin(np.arange(20), rows), events, 1).f()
        for rows in itertools.combinations(range(4, 20), 3)
    ]
    drawn = controls.at_random(3, np.flatnonzero(ready), 5000)
    assert (np.diff(drawn) > 0).all() and len(np.unique(drawn, axis=0)) == len(scores)
    chance = fscores.f_score(fscores.tally(drawn, events, 1)["paper"]).mean()
    assert chance == pytest.approx(np.mean(scores), abs=0.01)


def test_delay_and_lead_count_from_the_events_start():
    alarms = np.isin(np.arange(300), [44, 52, 154])
    events, windows = np.array([[50, 55], [150, 160], [250, 250]]), np.array([[40, 60]])
    figures = accuracy(alarms * 1.0, alarms, np.ones(300, bool), events, windows, 2)
    assert (figures["lead_mean_rows"], figures["delay_mean_rows"]) == (6 / 2, 4 / 2)
    assert (figures["events_found"], figures["false_alarms"]) == (2, 1)


@given(SPARSE, SPARSE, st.integers(2, 6))
def test_pattern_counts_match_sets(alarms, truth, length):
    labelled = set(np.flatnonzero(truth))
    patterns = [set(range(end - length + 1, end + 1)) for end in np.flatnonzero(alarms)]
    kept = []
    for pattern in patterns:
        if not pattern & labelled and not any(pattern & other for other in kept):
            kept.append(pattern)
    found = len(labelled & set().union(*patterns))
    counts = survey.pattern_counts(alarms, np.flatnonzero(truth), length)
    assert counts == (found, len(kept), len(labelled) - found)


@given(st.sets(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1))
def test_the_pareto_front_is_the_undominated_set(points):
    points = sorted(points)
    front = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in points)]
    assert [points[i] for i in survey.pareto_front(*np.array(points, float).T)] == front


def test_ranks_match_scipy_and_demsars_critical_difference():
    scores = np.random.default_rng(0).integers(0, 6, (14, 4)) + np.array([0, 0, 1, 2.0])
    ranking = ranks.rank(scores)
    assert ranking.p_value == pytest.approx(stats.friedmanchisquare(*scores.T).pvalue)
    assert ranking.critical_difference == pytest.approx(1.25, abs=0.005)  # his 4 methods, 14 sets
    assert ranking.mean_ranks.argmin() == scores.mean(axis=0).argmax()
