import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import argrelmax
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

import salad
from baselines.profile.damp import Damp
from baselines.profile.matrix_profile import MatrixProfile, self_join
from salad.evaluation.window import tsb_ad_window
from tests.support import seasonal


def distances(values, length):
    """Between all pairs of z-normalised subsequences; a flat one is all zeros."""
    windows = sliding_window_view(values, length)
    windows = windows - windows[:, :1]
    windows = windows - windows.mean(axis=1, keepdims=True)
    sigma = windows.std(axis=1, keepdims=True)
    shapes = windows / np.where(sigma > 0, sigma, 1)
    return cdist(shapes, shapes), np.subtract.outer(*[np.arange(len(shapes))] * 2)


def left_profile(values, length, memory):
    table, lag = distances(values, length)
    nearest = np.where((lag >= length) & (lag <= memory - length), table, np.inf).min(axis=1)
    return np.append(np.full(length - 1, np.inf), nearest)


@st.composite
def rough(draw):
    """Noise or ties, on any level, with flat stretches and spikes of up to 10¹² deviations."""
    rng, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(120, 700))
    values = rng.standard_normal(n) if draw(st.booleans()) else rng.integers(0, 3, n).astype(float)
    for start in rng.integers(0, n, draw(st.integers(0, 3))):
        values[start : start + rng.integers(30)] = values[start]
    spikes = rng.integers(0, n, draw(st.integers(0, 4)))
    values[spikes] += 10.0 ** rng.integers(1, 13, len(spikes))
    return values + draw(st.sampled_from([0, 1e6]))


@given(rough(), st.integers(3, 25))
def test_the_self_join_matches_all_pairs(values, length):
    table, lag = distances(values, length)
    expected = np.where(np.abs(lag) > math.ceil(length / 4), table, np.inf).min(axis=1)
    np.testing.assert_allclose(self_join(values, length) ** 2, expected**2, atol=1e-5)


@given(rough(), st.integers(3, 25), st.integers(75, 400))
def test_damp_gives_the_left_profile_within_its_memory(values, length, memory):
    found = Damp(length, length, memory).update_many(values)
    expected = left_profile(values, length, memory)[found.ready]
    np.testing.assert_allclose(found.score[found.ready] ** 2, expected**2, atol=1e-5)


def exact_ranks(values, length, allowed):
    """Of each subsequence's least distance, in whole numbers: equal distances get one rank."""
    windows = sliding_window_view(values, length)
    sums, lag = windows.sum(axis=1), np.subtract.outer(*[np.arange(len(windows))] * 2)
    products = length * windows @ windows.T - np.outer(sums, sums)
    signed_squares = products * np.abs(products) / np.outer(*[products.diagonal()] * 2)
    return rankdata(-np.where(allowed(lag), signed_squares, -1).max(axis=1), "dense")


@pytest.mark.parametrize(("unit", "noise"), [(1, 0), (0.7, 0), (1, 1e-15), (3, 1e-14)])
def test_equal_distances_are_equal_scores_however_they_are_rounded(unit, noise):
    rng, length = np.random.default_rng(0), 30
    counts = rng.integers(0, 2, 900)
    values = unit * (counts + 0.1) * (1 + noise * rng.standard_normal(900))
    expected = exact_ranks(counts, length, lambda lag: np.abs(lag) > math.ceil(length / 4))
    assert expected.max() < len(expected) / 2  # most are ties
    np.testing.assert_array_equal(rankdata(self_join(values, length), "dense"), expected)
    found = Damp(length, length).update_many(values)
    expected = exact_ranks(counts, length, lambda lag: lag >= length)[found.ready[length - 1 :]]
    np.testing.assert_array_equal(rankdata(found.score[found.ready]), rankdata(expected))


@given(rough(), st.integers(3, 6))
def test_pruning_keeps_the_discords_and_bounds_the_rest(values, length):
    exact, pruned = (Damp(8, length, 800, prune).update_many(values) for prune in (False, True))
    np.testing.assert_array_equal(pruned.alarm, exact.alarm)
    np.testing.assert_allclose(pruned.score[exact.alarm], exact.score[exact.alarm], atol=1e-4)
    assert (pruned.score >= exact.score - 1e-3)[exact.ready].all()


def test_pruning_stops_searches_early():
    exact, pruned = (Damp(24, prune=prune).update_many(seasonal(2000)) for prune in (False, True))
    assert (pruned.score > exact.score + 1e-3).mean() > 0.5


def test_damp_alarms_on_each_top_discord_of_its_memory():
    values = seasonal(1500)
    values[[300, 500, 1100]] += 80, 25, 25
    found = Damp(24, memory=400).update_many(values)
    for row in range(500, 1500):
        assert found.alarm[row] == (found.score[row] > found.score[row - 399 : row].max())
    assert found.alarm[300] and found.alarm[1100] and not found.alarm[500:524].any()


def test_the_profile_centres_on_an_odd_shape_and_passes_over_missing_values():
    values = seasonal(1500)
    values[700:712] = values[700]
    values[[0, 200, 201]] = np.nan
    found = MatrixProfile().detect(values)
    assert np.flatnonzero(np.isnan(found.scores)).tolist() == [0, 200, 201]
    assert found.alarms[706] and np.abs(np.flatnonzero(found.alarms) - 706).max() < 24
    with pytest.raises(salad.SaladError, match="two windows of 125"):
        MatrixProfile().detect(np.ones(100))


@pytest.mark.parametrize(
    ("period", "noise", "expected"),
    [(24, 1, 24), (5, 0, 125), (6, 0, 6), (303, 0, 303), (304, 0, 125)],
)
def test_the_window_is_the_highest_peak_of_statsmodels_autocorrelation(period, noise, expected):
    from statsmodels.tsa.stattools import acf

    values = np.append(seasonal(20_000, period, noise), 9 * seasonal(9000, 50))
    correlations = acf(values[:20_000], nlags=400)[3:]
    (peaks,) = argrelmax(correlations)
    assert 3 + peaks[correlations[peaks].argmax()] == period
    assert tsb_ad_window(values) == expected
