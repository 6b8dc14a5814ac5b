import itertools
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from salad.evaluation.blame import blame_figures, hit_rates, z_scores
from salad.evaluation.bootstrap import mean_interval

TABLES = arrays(float, (6, 4), elements=st.sampled_from([np.nan, -2, 0, 1, 1.5, 7]))


def slow_hit_rate(scores, first, last, faulty):
    """The mean over every way to break the ties."""
    peaks = [max((x for x in own if x == x), default=-np.inf) for own in scores[first : last + 1].T]
    orders = itertools.permutations(range(len(peaks)))
    tops = [sorted(order, key=lambda at: -peaks[at])[: len(faulty)] for order in orders]
    return np.mean([len(faulty & set(top)) / len(faulty) for top in tops])


@given(TABLES, st.integers(0, 3), st.integers(0, 2), st.sets(st.integers(0, 3), min_size=1))
def test_the_hit_rate_is_that_of_its_slow_twin(scores, first, more, faulty):
    (rate,) = hit_rates(scores, np.array([[first, first + more]]), [list(faulty)])
    assert rate == pytest.approx(slow_hit_rate(scores, first, first + more, faulty))


@given(TABLES, st.sampled_from([1, 2.0**-600, 2.0**600]), st.sampled_from([0, 2**30]))
def test_z_scores_use_only_earlier_cells_in_any_unit(values, unit, offset):
    for (row, channel), score in np.ndenumerate(z_scores((values + offset) * unit)):
        value, earlier = values[row, channel], [x for x in values[:row, channel] if x == x]
        if np.isnan(value) or not earlier:
            assert np.isnan(score)
            continue
        distance, deviation = abs(value - statistics.mean(earlier)), statistics.pstdev(earlier)
        expected = distance / deviation if deviation else np.inf if distance else 0
        assert score == pytest.approx(expected, abs=1e-9)


def test_the_figures_rest_on_the_events_with_known_channels():
    values, scores = np.sin(np.arange(400.0)).reshape(100, 4), np.zeros((100, 4))
    values[50, 0], scores[50, 1], values[90, 2:], scores[90, 2:] = 99, 1, 99, 1
    labels = (values, np.array([[50, 51], [70, 70], [90, 90]]), [[0], [], [2, 3]])
    figures = blame_figures(scores, *labels)
    keys = ["hit_rate", "hit_rate_events", "hit_rate_chance", "control_hit_rate"]
    assert [figures[key] for key in keys] == [0.5, 2, 0.375, 1]
    assert "hit_rate" not in blame_figures(None, *labels)
    assert blame_figures(scores, *labels[:2], [[], [], []]) == {}


def test_an_interval_over_sources_weighs_each_alike():
    assert mean_interval(np.array([0, 0, 0, 1.0]), [*"abcd"], [*"xxxy"]) == (0.5, 0.5)


def test_a_lead_over_z_scores_on_few_events_may_be_luck():
    values = np.sin(np.arange(2000.0)).reshape(100, 20)
    values[50, 0], values[90, 1] = 99, 99
    figures = blame_figures(None, values, np.array([[50, 50], [90, 90]]), [[0], [2]])
    assert (figures["control_hit_rate"], figures["luck_hit_rate"]) == (0.5, 1)
