import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from salad.evaluation import ranges
from salad.evaluation.fscores import merged, runs, span_mask

N = 24
SPARSE = st.sets(st.integers(0, N - 1), min_size=1, max_size=5)
ROWS = (
    SPARSE
    | SPARSE.map(lambda rows: set(range(N)) - rows)
    | st.sets(st.integers(0, N - 1), min_size=9)
)


def flags(rows):
    return np.isin(np.arange(N), list(rows))


def harmonic(precision, recall):
    return 2 * precision * recall / (precision + recall) if precision + recall else 0


def naive_range_f1(alarms, truth):
    def recall(real, predicted, existence):
        real, predicted = ([set(range(a, b + 1)) for a, b in runs(x)] for x in (real, predicted))
        rewards = []
        for own in real:
            shares = [len(own & other) / len(own) for other in predicted if own & other]
            overlap = sum(shares) / len(shares) if shares else 0
            rewards.append(existence * bool(shares) + (1 - existence) * overlap)
        return np.mean(rewards)

    return harmonic(recall(alarms, truth, 0), recall(truth, alarms, 0.2))


def naive_affiliation_f1(alarms, truth, parts=8):
    """On moments that are the middles of eighths of a row, where every integrand is linear."""
    moments = (np.arange(N * parts) + 0.5) / parts
    edge = 0.5 / parts
    away = np.array([np.maximum(a - moments, moments - b - 1).clip(0) for a, b in runs(truth)])
    precisions, recalls = [], []
    for index, distance in enumerate(away):
        zone = away.argmin(axis=0) == index
        raised, event = zone & np.repeat(alarms, parts), moments[distance == 0]
        if not raised.any():
            recalls.append(0)
            continue

        def further(distances, than):
            """The share of the zone that is as far. A moment stands for its eighth of a row."""
            return ((distances + edge - than) * parts).clip(0, 1).mean() if than else 1

        precisions.append(np.mean([further(distance[zone], d) for d in distance[raised]]))
        nearest = [max(np.abs(moments[raised] - y).min() - edge, 0) for y in event]
        pairs = zip(event, nearest, strict=True)
        recalls.append(np.mean([further(np.abs(moments[zone] - y), d) for y, d in pairs]))
    return harmonic(np.mean(precisions), np.mean(recalls))


@settings(max_examples=150)
@given(ROWS, ROWS)
@example(set(range(N)), {0, 7, 8, N - 1})
def test_both_match_their_definitions(alarmed, anomalous):
    alarms, truth = flags(alarmed), flags(anomalous)
    lines, spans = np.array([sorted(alarmed)] * 2), runs(truth)
    assert ranges.range_f1(lines, spans) == pytest.approx([naive_range_f1(alarms, truth)] * 2)
    expected = naive_affiliation_f1(alarms, truth)
    assert ranges.affiliation_f1(lines, spans, N) == pytest.approx([expected] * 2)


def test_no_alarm_scores_nothing_and_no_event_has_no_score():
    silence, span, none = np.empty((1, 0), int), np.array([[3, 5]]), np.empty((0, 2), int)
    assert ranges.range_f1(silence, span) == ranges.affiliation_f1(silence, span, N) == 0
    assert np.isnan([ranges.range_f1(span, none), ranges.affiliation_f1(span, none, N)]).all()


@given(st.lists(st.lists(st.integers(0, N - 1), min_size=2, max_size=2).map(sorted), max_size=5))
def test_merged_spans_are_the_runs_of_their_rows(spans):
    assert merged(np.array(spans)).tolist() == runs(span_mask(spans, N)).tolist()
