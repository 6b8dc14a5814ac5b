from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines.learning import cut_trees
from baselines.learning.cut_trees import AXIS, CUT, LEFT, RIGHT, SIZE
from baselines.learning.rrcf import Rrcf
from tests.support import seasonal


def exact_codisp(points, point, ratio=0.0):
    """The expectation over every tree that the paper's Definition 1 grows on all the points."""
    sides, total = np.ptp(points, axis=0).sum(), 0.0
    if not sides:
        return ratio
    for axis in range(points.shape[1]):
        edges = np.unique(points[:, axis])
        for low, width in zip(edges, np.diff(edges), strict=False):
            own = points[(points[:, axis] <= low) == (point[axis] <= low)]
            below = max(ratio, (len(points) - len(own)) / len(own))
            total += width / sides * exact_codisp(own, point, below)
    return total


@pytest.mark.parametrize("last", [(9.0, 1.0), (1.5, 1.2), (1.0, 1.0)])
def test_the_score_is_that_of_trees_grown_on_the_sample_with_the_point(last):
    """Far points enter and leave again on the way, and two points are equal."""
    kept = np.array([(0.0, 0), (1, 1), (1, 1), (2, 0.5), (4, 3)])
    passing, last = np.array([(30.0, -9), (1, 1), (-5, 2)]), np.array(last)
    seed, scores = np.ones(1, np.uint64), []
    for links, boxes in zip(*cut_trees.new_trees(2000, 8, 2), strict=True):
        leaves = [cut_trees.insert(links, boxes, point, seed) for point in (*passing, *kept)]
        for leaf in leaves[:3]:
            cut_trees.delete(links, boxes, leaf)
        scores.append(cut_trees.expected_codisp(links, boxes, last, np.empty(16)))
    error = np.std(scores) / np.sqrt(len(scores))
    assert abs(np.mean(scores) - exact_codisp(np.vstack([kept, last]), last)) < 3 * error < 0.05


def contents(links, boxes, node):
    """The points under a node, whose box, size and cut are checked against them."""
    if links[node, LEFT]:
        left, right = (contents(links, boxes, links[node, side]) for side in (LEFT, RIGHT))
        axis = links[node, AXIS]
        assert left[:, axis].max() <= boxes[node, CUT] < right[:, axis].min()
        points = np.vstack([left, right])
    else:
        points = np.tile(boxes[node, :-1:2], (links[node, SIZE], 1))
    assert len(points) == links[node, SIZE]
    assert boxes[node, :-1].tolist() == np.c_[points.min(0), points.max(0)].ravel().tolist()
    return points


@given(st.lists(st.integers(0, 3) | st.floats(-1e9, 1e9), min_size=12, max_size=120))
def test_with_a_fast_decay_each_tree_is_sound_and_holds_the_newest_shingles(values):
    forest = Rrcf(trees=2, sample_size=8, shingle=3, decay=1.0)
    forest.decay = 100.0
    forest.update_many(values)
    newest = Counter(tuple(values[i - 3 : i]) for i in range(len(values) - 7, len(values) + 1))
    for links, boxes in zip(forest.links, forest.boxes, strict=True):
        assert Counter(map(tuple, contents(links, boxes, links[0, LEFT]))) == newest


@pytest.mark.parametrize(("decay", "age"), [(0.0, 2500), (0.002, 510)])
def test_the_mean_age_of_a_sample_follows_the_decay(decay, age):
    forest = Rrcf(trees=40, sample_size=32, shingle=1, decay=decay)
    forest.update_many(np.arange(5000.0)[::-1])
    trees = zip(forest.links, forest.boxes, strict=True)
    ages = [contents(links, boxes, links[0, LEFT]) for links, boxes in trees]
    assert np.mean(ages) == pytest.approx(age, rel=0.1)


def test_a_spike_has_the_top_score_and_seeds_differ():
    values = seasonal(1500)
    values[900] += 40
    one, other = (Rrcf(seed=seed).update_many(values) for seed in (0, 1))
    assert np.nanargmax(one.score) in range(900, 904) and one.alarm[900]
    assert one.score[900] != other.score[900]
