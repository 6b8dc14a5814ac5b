"""The joint baselines against libraries and slow twins, and on awkward channels."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import mahalanobis
from sklearn.cluster import MiniBatchKMeans
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import NearestNeighbors

import salad
from baselines.learning.cut_trees import LEFT, SIZE
from baselines.patterns.threshold import QuantileRule
from baselines.rows.kmeans import learn_batches
from baselines.rows.mahalanobis import RIDGE

SEASONAL = ["pca", "mbkmeans", "iforest"]
JOINT = ["mahalanobis", "knn", "rrcf", *SEASONAL]
FIT = 400  # a row at which the defaults fit a model


def names(width):
    return [f"c{at:04}" for at in range(width)]


def make(name, channels, **options):
    channels = names(channels) if isinstance(channels, int) else channels
    period = {"period": 100} if name in SEASONAL else {}
    return salad.load_detector(name, channels=channels, **period, **options)


def mixed(count=FIT + 50, width=5, factors=2):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(count, factors)) @ rng.normal(size=(factors, width))
    return (shared + rng.normal(0, 0.2, (count, width)) + 9) * np.geomspace(1e-3, 1e6, width)


def z_scores(rows, window=slice(FIT)):
    return (rows - rows[window].mean(axis=0)) / rows[window].std(axis=0)


def judged(detector, rows):
    found = detector.update_many(rows)
    return found.score, detector.channels.scores(found.traces)


def test_mahalanobis_is_scipys_on_the_cells_that_a_row_has():
    rows = mixed()
    rows[FIT + 1 :][np.random.default_rng(1).random((49, 5)) < 0.3] = np.nan
    z, (scores, own) = z_scores(rows), judged(make("mahalanobis", 5), rows)
    covariance = np.corrcoef(rows[:FIT].T) + RIDGE * np.eye(5)
    for at in range(FIT, len(rows)):
        has = ~np.isnan(z[at])
        inverse = np.linalg.inv(covariance[has][:, has])
        assert scores[at] == pytest.approx(mahalanobis(z[at, has], 0 * z[at, has], inverse), 1e-4)
    others = np.linalg.solve(covariance[1:, 1:], covariance[0, 1:])
    deviation = np.sqrt(covariance[0, 0] - others @ covariance[0, 1:])
    assert own[FIT, 0] == pytest.approx(abs(z[FIT, 0] - others @ z[FIT, 1:]) / deviation, 1e-4)


@pytest.mark.parametrize("width", [10, 30, 200])
def test_low_rank_forms_are_scikit_learns_pca(width):
    rows = mixed(width=width, factors=3)
    z = z_scores(rows)
    model, new = PCA(3, svd_solver="full").fit(z[:FIT]), z[FIT:]
    covariance = model.get_covariance() * (FIT - 1) / FIT + RIDGE * np.eye(width)
    distances = np.sqrt((new @ np.linalg.inv(covariance) * new).sum(axis=1))
    found = make("mahalanobis", width, rank=3).update_many(rows).score
    np.testing.assert_allclose(found[FIT:], distances, 1e-3)
    residuals = np.linalg.norm(new - model.inverse_transform(model.transform(new)), axis=1)
    noise = model.noise_variance_ * (FIT - 1) / FIT + RIDGE
    found = make("pca", width, components=3).update_many(rows).score
    np.testing.assert_allclose(found[FIT:], residuals / np.sqrt(noise), 1e-3)


def test_knn_is_scikit_learns_on_a_window_that_slides():
    rows = mixed(FIT + 20)
    rows[-1, 2] = np.nan
    z = z_scores(rows, slice(FIT - 150, FIT))
    scores, own = judged(make("knn", 5, window=150, neighbours=7), rows)
    for at in range(FIT, len(rows)):
        has = ~np.isnan(z[at])
        window, row = z[at - 150 : at, has], z[at, has]
        [distances], [nearest] = NearestNeighbors(n_neighbors=7).fit(window).kneighbors([row])
        assert scores[at] == pytest.approx(distances[-1], 1e-4)
        np.testing.assert_allclose(own[at, has] ** 2, ((window[nearest] - row) ** 2).mean(0), 1e-3)


def test_kmeans_learns_as_scikit_learn_does_and_scores_the_latest_window():
    rng = np.random.default_rng(0)
    cells, starts = rng.normal(size=9000).astype(np.float32), rng.integers(7000, size=(3, 60))
    centres = cells[:6000].reshape(4, 1500).copy()
    model = MiniBatchKMeans(4, init=centres.copy(), n_init=1, reassignment_ratio=0)
    for batch in starts:
        model.partial_fit(cells[batch[:, None] + np.arange(1500)])
    learn_batches(centres, cells, starts)
    np.testing.assert_allclose(centres, model.cluster_centers_, atol=1e-5)

    rows, detector = mixed(FIT + 3), make("mbkmeans", 5, window=100)
    scores, own = judged(detector, rows)
    pattern = z_scores(rows, slice(FIT - 100, FIT))[-20:]
    squares = (detector.centres.reshape(10, 20, 5) - pattern) ** 2
    nearest = squares[squares.sum(axis=(1, 2)).argmin()]
    assert scores[-1] ** 2 == pytest.approx(nearest.mean(), 1e-4)
    np.testing.assert_allclose(own[-1] ** 2, nearest.mean(axis=0), 1e-4)


def test_the_isolation_forest_scores_as_scikit_learns_does_on_average():
    rows = mixed()
    rows[-5:, 1] *= np.linspace(1.1, 2, 5)
    z = z_scores(rows)
    expected = (
        -IsolationForest(n_estimators=300, random_state=0).fit(z[:FIT]).score_samples(z[FIT:])
    )
    found = make("iforest", 5, trees=2000).update_many(rows).score[FIT:]
    np.testing.assert_allclose(found, expected, atol=0.02)
    assert abs((found - expected).mean()) < 0.004


def test_rrcf_scores_one_channel_as_the_forest_of_single_values_does_on_average():
    values, options = mixed(200, 1), {"trees": 600, "sample_size": 40, "shingle": 1, "decay": 0.01}
    expected = salad.load_detector("rrcf", **options).update_many(values[:, 0]).score
    np.testing.assert_allclose(
        make("rrcf", 1, **options).update_many(values).score[45:], expected[45:], 0.25
    )


def test_regrown_trees_hold_their_samples_in_the_new_scales():
    detector = make("rrcf", 40, trees=3, sample_size=40, decay=1.0)
    detector.update_many(rows := mixed(170, 40))
    z = z_scores(rows, slice(160))
    for tree, (links, boxes) in enumerate(zip(detector.links, detector.boxes, strict=True)):
        assert links[links[0, LEFT], SIZE] == 40
        points = boxes[detector.leaves[tree], :-1:2]
        gaps = np.abs(points[:, None] - z[-55:, detector.dealt[tree]]).max(axis=2)
        assert gaps.min(axis=1).max() < 1e-5 and len(set(gaps.argmin(axis=1))) == 40


@settings(max_examples=30, deadline=None)
@given(st.lists(st.floats(0, 1e6), min_size=2, max_size=40), st.floats(0, 0.5))
def test_thresholds_are_numpys_quantiles_of_the_recent_scores(scores, share):
    found = QuantileRule(7, share).thresholds(np.array(scores))
    expected = [np.quantile(scores[:at][-7:], 1 - share) for at in range(1, len(scores))]
    np.testing.assert_allclose(found[1:], expected, 2e-6, 2e-6)


def awkward():
    """Constant, 0/1, late, empty, doubled and holed channels, and a value that is absurd."""
    rng, rows = np.random.default_rng(2), mixed(900, 9)
    rows[:, 0], rows[:, 1], rows[:, 2] = 7.3, rng.random(900) < 0.1, np.nan
    rows[:430, 3], rows[:, 4] = np.nan, 3 * rows[:, 5]
    rows[rng.random(900) < 0.2, 6] = np.nan
    rows[700:, 0], rows[850, 8] = 7.4, 1e300
    return rows


@pytest.mark.parametrize("name", JOINT)
def test_awkward_channels_get_finite_scores_in_any_order_unit_and_batch(name):
    rows, order = awkward(), np.random.default_rng(0).permutation(9)
    scores, own = judged(make(name, 9), rows)
    assert np.isfinite(own[300:]).tolist() == np.isfinite(rows[300:]).tolist()
    assert np.isfinite(scores[300:]).all() and own[500:520, 3].any()
    shuffled = make(name, [names(9)[at] for at in order])
    pieces = [judged(shuffled, piece) for piece in np.split(rows[:, order], [333, 334, 701])]
    np.testing.assert_array_equal(np.concatenate([piece[0] for piece in pieces]), scores)
    np.testing.assert_array_equal(np.concatenate([piece[1] for piece in pieces]), own[:, order])
    converted = (rows[:850] + np.nan_to_num(rows[600])) * np.geomspace(1e8, 1e-9, 9)
    np.testing.assert_allclose(make(name, 9).update_many(converted).score, scores[:850], 1e-3)


@pytest.mark.parametrize("name", JOINT)
def test_constant_rows_are_quiet(name):
    assert not make(name, 3).update_many(np.tile([0.0, 7.3, -1e9], (500, 1))).alarm.any()


@pytest.mark.parametrize("name", ["mahalanobis", "pca", "knn", "mbkmeans", "rrcf"])
def test_a_jump_among_many_channels_alarms_and_is_blamed(name):
    rows = mixed(FIT + 1, 300)
    rows[FIT, 123] += 300 * rows[:, 123].std()
    detector = make(name, 300)
    found = detector.update_many(rows)
    assert found.alarm[FIT]
    assert detector.channels.blamed(detector.channels.scores(found.traces)[FIT]) == [123]


@pytest.mark.parametrize(
    ("name", "holes"), list(product(["mahalanobis", "pca", "rrcf"], [0, 0.05]))
)
def test_a_broken_pair_alarms_within_a_few_rows_and_both_are_blamed(shared, name, holes):
    rows = pd.read_csv(next(shared.glob("cases/**/broken_pair.csv")), index_col=0)
    hidden = np.random.default_rng(0).random(rows.shape) < holes
    hidden[1700:] = False
    detector = make(name, list(rows))
    found = detector.update_many(rows.mask(hidden))
    first = 1700 + found.alarm[1700:].argmax()
    assert found.alarm[first] and first <= 1706 and found.alarm[:1700].mean() < 0.02
    assert sorted(detector.channels.blamed(detector.channels.scores(found.traces)[first])) == [0, 1]


def test_pyod_on_rows_is_its_model_on_the_last_standardised_rows():
    pytest.importorskip("pyod")
    rows = mixed(290, 3)
    z = z_scores(rows, slice(251))
    samples = np.hstack([z[:-1], z[1:]])
    expected = NearestNeighbors().fit(samples[:250]).kneighbors(samples[-10:])[0][:, -1]
    np.testing.assert_allclose(
        make("pyod_knn", 3, lags=2).update_many(rows).score[-10:], expected, 1e-4
    )


def test_river_on_rows_is_its_own_loop():
    pytest.importorskip("river")
    from river import anomaly, preprocessing

    rows, expected = mixed(300, 3), []
    model, scaler = anomaly.HalfSpaceTrees(seed=0), preprocessing.MinMaxScaler()
    for row in rows.tolist():
        scaler.learn_one(features := dict(enumerate(row)))
        expected.append(model.score_one(scaled := scaler.transform_one(features)))
        model.learn_one(scaled)
    found = make("river_hst", 3, lags=1, seed=0).update_many(rows).score
    np.testing.assert_array_equal(found[270:], expected[270:])
