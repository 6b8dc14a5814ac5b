"""The micro-cluster methods, against plain twins that keep the papers' own cluster features."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from baselines.patterns.clustree import Tree
from baselines.patterns.dbstream import DbStreamClusters
from baselines.patterns.denstream import DenStreamClusters
from baselines.patterns.microclusters import WEIGHT
from baselines.patterns.threshold import QuantileRule
from tests.support import feed, seasonal

seeds = st.integers(0, 2**32 - 1)


def blobs(seed, count=150):
    rng = np.random.default_rng(seed)
    return rng.choice([[0, 0], [4, 0], [0, 5]], count) + 0.6 * rng.standard_normal((count, 2))


def rows(clusters):
    used = clusters.facts[:, WEIGHT] > 0
    return np.array(sorted(np.c_[clusters.centres[used], clusters.facts[used, WEIGHT]].tolist()))


def plain_denstream(points, epsilon, decay, least):
    """A cluster is [weight, linear sum, squared sum, time of birth, is potential]."""
    clusters, every = [], int(np.ceil(np.log2(least / (least - 1)) / decay))
    for time, point in enumerate(points, 1):
        for cluster in clusters:
            cluster[:3] = [part * 2**-decay for part in cluster[:3]]
        for potential in (True, False):
            kind = [cluster for cluster in clusters if cluster[4] == potential]
            if kind:
                near = min(kind, key=lambda c: np.linalg.norm(c[1] / c[0] - point))
                w, linear, squared = near[0] + 1, near[1] + point, near[2] + point @ point
                if squared / w - linear @ linear / w**2 <= epsilon**2:
                    near[:] = w, linear, squared, near[3], potential or w > least
                    break
        else:
            clusters.append([1.0, point, point @ point, time, False])
        if time % every == 0:
            fading = 2 ** (-decay * every) - 1
            xi = [(2 ** (-decay * (time - c[3] + every)) - 1) / fading for c in clusters]
            pairs = zip(clusters, xi, strict=True)
            clusters = [c for c, bar in pairs if c[0] >= (least if c[4] else bar)]
    return np.array(sorted([*(c[1] / c[0]), c[0]] for c in clusters))


def plain_dbstream(points, radius, decay):
    centres, weights, shared = [], np.zeros(0), {}
    for point in points:
        weights = weights * 2**-decay
        shared = {pair: density * 2**-decay for pair, density in shared.items()}
        near = [i for i, centre in enumerate(centres) if np.linalg.norm(centre - point) <= radius]
        if not near:
            centres, weights = [*centres, point], np.append(weights, 1)
        weights[near] += 1
        moved = {}
        for i in near:
            pull = np.exp(-np.sum((point - centres[i]) ** 2) / (2 * (radius / 3) ** 2))
            moved[i] = centres[i] + pull * (point - centres[i])
            shared |= {(i, j): shared.get((i, j), 0) + 1 for j in near if j != i}
        for i in near:
            if all(np.linalg.norm(moved[i] - moved[j]) >= radius for j in near if j != i):
                centres[i] = moved[i]
    return np.array(centres), weights, shared


@given(seeds)
def test_denstream_equals_its_twin(seed):
    clusters = DenStreamClusters(2, epsilon=0.5, decay=0.05, min_weight=2.0, capacity=200)
    for point in blobs(seed):
        clusters.learn(point)
    np.testing.assert_allclose(rows(clusters), plain_denstream(blobs(seed), 0.5, 0.05, 2.0))


@given(seeds)
def test_dbstream_equals_its_twin(seed):
    clusters = DbStreamClusters(2, 0.8, 0.01, 5.0, 0.1, cleanup_every=10**6, capacity=200)
    for point in blobs(seed):
        clusters.learn(point)
    centres, weights, shared = plain_dbstream(blobs(seed), 0.8, 0.01)
    np.testing.assert_allclose(clusters.centres[: len(centres)], centres)
    np.testing.assert_allclose(clusters.facts[: len(centres), WEIGHT], weights)
    for pair, density in shared.items():
        stored, updated = clusters.shared[pair]
        assert stored * 2 ** (-0.01 * (clusters.time - updated)) == pytest.approx(density)


@given(seeds, st.integers(1, 4))
def test_clustree_loses_no_point_and_each_entry_sums_up_its_child(seed, height):
    tree, points, decay = Tree(2, height, decay=1e-3), blobs(seed), 1e-3
    for point in points:
        tree.learn(point)
    weights, faded = tree.facts[:, WEIGHT], 2 ** (-decay * np.arange(len(points)))[::-1]
    leaves = tree.is_leaf
    assert leaves.sum() <= 3**height and weights[leaves].sum() == pytest.approx(faded.sum())
    np.testing.assert_allclose(weights[leaves] @ tree.centres[leaves], faded @ points)
    for row in np.flatnonzero(tree.children >= 0):
        child = slice(tree.children[row], tree.children[row] + 4)
        mean = np.average(tree.centres[child], axis=0, weights=weights[child])
        np.testing.assert_allclose(tree.centres[row], mean, atol=1e-9)


@given(st.lists(st.floats(0, 9).map(round), min_size=1, max_size=60), st.floats(0, 0.5))
def test_the_threshold_is_numpys_quantile_of_the_window(scores, contamination):
    rule = QuantileRule(16, contamination)
    for score in scores:
        rule.add(score)
    assert rule.quantile() == pytest.approx(np.quantile(scores[-16:], 1 - contamination))


@pytest.mark.parametrize("name", ["denstream", "dbstream", "clustree", "mbkmeans", "ocsvm"])
def test_a_burst_scores_highest_and_alarms(name):
    values = seasonal(900)
    values[700:704] += 120
    scores, alarms, _ = feed(salad.load_detector(name, period=24), values)
    assert 700 <= np.nanargmax(scores) < 724 and alarms[700:724].any()
    assert alarms[:700].mean() < 0.05


@pytest.mark.parametrize("name", ["denstream", "clustree", "dbstream", "hotsax", "rra", "ocsvm"])
def test_rounding_does_not_decide_between_equal_distances(name):
    rng = np.random.default_rng(0)
    switch = 1.0 + (rng.random(700) < 0.06)
    blurred = switch * (1 + 1e-15 * rng.standard_normal(700))
    one, other = (feed(salad.load_detector(name, period=24), x) for x in (switch, blurred))
    np.testing.assert_array_equal(one[0], other[0])
    np.testing.assert_array_equal(one[1], other[1])
