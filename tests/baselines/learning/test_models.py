"""The machine-learning family, against scikit-learn and known decompositions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.cluster import MiniBatchKMeans
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest
from sklearn.svm import OneClassSVM

import salad
from baselines.learning.iforest import Forest, grow
from baselines.learning.mbkmeans import learn_batch
from baselines.learning.robust_pca import pursue
from tests.support import feed, seasonal

seeds = st.integers(0, 2**32 - 1)


@settings(max_examples=15)
@given(seeds, st.integers(2, 300), st.booleans())
def test_the_forest_scores_as_scikit_learn_does(seed, count, tied):
    points = np.random.default_rng(seed).standard_normal((count + 10, 5))
    points = points.round() if tied else points
    model = IsolationForest(n_estimators=10, random_state=seed).fit(points[:count])
    ours = [Forest(model.estimators_).score(point) for point in points[-15:]]
    np.testing.assert_allclose(ours, -model.score_samples(points[-15:]), rtol=1e-12)


def test_our_many_trees_converge_on_scikit_learns_scores():
    rng = np.random.default_rng(0)
    points = rng.standard_t(3, (500, 5))
    forest = Forest(grow(points, 600, 256, rng))
    model = IsolationForest(n_estimators=600, random_state=0).fit(points)
    ours = [forest.score(point) for point in points]
    np.testing.assert_allclose(ours, -model.score_samples(points), atol=0.03)


def test_the_forest_is_refitted_at_the_chosen_interval():
    counts = []
    for every in (50, 100):
        detector = salad.load_detector("iforest", period=24, refit_every=every, trees=3)
        feed(detector, seasonal(400))
        before = detector.retrains
        feed(detector, seasonal(400))
        counts.append(detector.retrains - before)
    assert counts == [8, 4]


@given(seeds)
def test_mini_batches_move_the_centres_as_scikit_learn_does(seed):
    points = np.random.default_rng(seed).standard_normal((3, 40, 4))
    centres, counts = points[0, :5].copy(), np.zeros(5)
    model = MiniBatchKMeans(5, init=centres.copy(), n_init=1, reassignment_ratio=0)
    for batch in points:
        learn_batch(centres, counts, batch)
        model.partial_fit(batch)
    np.testing.assert_allclose(centres, model.cluster_centers_)


def test_the_svm_score_is_a_rising_function_of_scikit_learns(monkeypatch):
    models, fit = [], OneClassSVM.fit
    monkeypatch.setattr(OneClassSVM, "fit", lambda self, x: models.append(self) or fit(self, x))
    detector, values = salad.load_detector("ocsvm", period=24), seasonal(400, noise=5)
    score = feed(detector, values)[0][-1] * detector.seen.scale / detector.unit
    pattern = (values[-20:] - values[-20:].mean()) / detector.unit
    kernels = models[-1].score_samples([pattern])[0] / models[-1].dual_coef_.sum()
    assert np.exp(-0.1 * 20 * score**2) == pytest.approx(kernels)


def test_pca_reconstructs_as_scikit_learn_does():
    values = seasonal(24 * 12 + 1, noise=3)
    detector = salad.load_detector("pca", period=24, window=240, refit_every=1)
    verdict = [detector.update(value) for value in values][-1]
    model = PCA(2).fit(values[-241:-1].reshape(10, 24))
    latest = np.roll(values[-24:], 1)  # the newest value has phase 0
    expected = model.inverse_transform(model.transform([latest]))[0, 0]
    assert verdict.traces["expected"] == pytest.approx(expected)


@settings(max_examples=10)
@given(seeds)
def test_principal_component_pursuit_recovers_a_corrupted_low_rank_matrix(seed):
    rng = np.random.default_rng(seed)
    low = rng.standard_normal((60, 2)) @ rng.standard_normal((2, 60))
    spikes = (rng.random(low.shape) < 0.04) * rng.choice([-20, 20], low.shape)
    left, sizes, right = pursue(low + spikes, 60**-0.5, tolerance=1e-8, growth=1.2)
    assert np.linalg.norm(left * sizes @ right - low) < 1e-3 * np.linalg.norm(low)


@pytest.mark.parametrize("name", ["pca", "robust_pca"])
def test_a_value_out_of_season_is_flagged_though_it_is_in_range(name):
    values = seasonal(800)
    values[702] = values[714]
    scores, alarms, _ = feed(salad.load_detector(name, period=24), values)
    assert np.nanargmax(scores) == 702 and alarms[702]
