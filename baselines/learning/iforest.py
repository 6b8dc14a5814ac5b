"""Isolation forest (Liu, Ting and Zhou, 2008): scikit-learn grows it, a kernel walks it."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.tree import ExtraTreeRegressor

from baselines.learning.refitted import RefittedDetector
from baselines.rows.base import row_options
from baselines.rows.isolation import RowForest, usual_path
from salad.core.errors import whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful


class Forest(Stateful):
    """The trees of an ``IsolationForest`` as two arrays, which score one point without overhead.

    The score is ``2 ** (-mean path length / c(n))``, which is ``-score_samples``.

    >>> from sklearn.ensemble import IsolationForest
    >>> points = np.random.default_rng(0).normal(size=(100, 2))
    >>> model = IsolationForest(random_state=0).fit(points)
    >>> score = Forest(model.estimators_).score(points[0])
    >>> bool(np.isclose(score, -model.score_samples(points[:1])[0]))
    True
    """

    def __init__(self, estimators: list[ExtraTreeRegressor]) -> None:
        trees = [estimator.tree_ for estimator in estimators]
        samples = trees[0].n_node_samples[0]
        shape = len(trees), 2 * samples - 1  # the most nodes that a tree can have
        #: Per tree and node: the feature, the left child (-1 in a leaf) and the right child.
        self.links = np.zeros((*shape, 3), np.int32)
        #: The split value; in a leaf, the path length.
        self.values = np.zeros(shape)
        for links, values, tree in zip(self.links, self.values, trees, strict=True):
            size = tree.node_count
            links[:size] = np.column_stack([tree.feature, tree.children_left, tree.children_right])
            path = tree.compute_node_depths() - 1 + usual_path(tree.n_node_samples)
            values[:size] = np.where(tree.children_left < 0, path, tree.threshold)
        self.usual = float(usual_path(np.array(samples)))

    def score(self, point: Floats) -> float:
        return 2.0 ** (-_mean_path(self.links, self.values, point) / self.usual)


class IForest(RefittedDetector):
    """Random splits isolate an unusual pattern in fewer steps than a usual one.

    Parameters not listed here are those of :class:`RefittedDetector`.

    Args:
        trees: Trees in the forest.
        max_samples: Patterns that a tree is grown on.
        contamination: The share of the window's scores above the threshold.
    """

    scores_have_unit = False
    forest: Forest

    def __init__(
        self, trees: int = 50, max_samples: int = 256, contamination: float = 0.05, **shared: Any
    ) -> None:
        super().__init__(contamination=contamination, **shared)
        self.trees = whole("trees", trees)
        self.max_samples = whole("max_samples", max_samples, 2)

    @classmethod
    def on_channels(cls, channels: Iterable[str], seed: int = 0, **options: Any) -> RowForest:
        """One forest on single rows: ``pattern_length`` and ``min_variance`` do not apply."""
        one = cls(seed=seed, **options)
        shared = row_options(one.window, one.schedule, one.rule)
        return RowForest(channels, one.trees, one.max_samples, seed, **shared)

    def _fit(self, available: int) -> None:
        patterns = self._training_set(np.arange(available))
        self.forest = Forest(grow(patterns, self.trees, self.max_samples, self.rng))

    def _score(self) -> float:
        return self.forest.score(self.seen.pattern() / self.unit)


def grow(
    points: Floats, trees: int, max_samples: int, rng: np.random.Generator
) -> list[ExtraTreeRegressor]:
    """The trees that ``IsolationForest`` grows. It spends most of its time in cloning them."""
    size, points = min(max_samples, len(points)), points.astype(np.float32)
    state, grown = np.random.RandomState(rng.integers(2**32)), []
    depth, targets = math.ceil(math.log2(max(size, 2))), rng.random(size)
    with config_context(assume_finite=True, skip_parameter_validation=True):
        for _ in range(trees):
            tree = ExtraTreeRegressor(max_features=1, max_depth=depth, random_state=state)
            sample = points[rng.choice(len(points), size, replace=False)]
            grown.append(tree.fit(sample, targets, check_input=False))
    return grown


@exact_kernel
def _mean_path(links: np.ndarray, values: Floats, point: Floats) -> float:
    total = 0.0
    for tree in range(len(links)):
        node = 0
        while links[tree, node, 1] >= 0:
            # scikit-learn compares in single precision.
            right = np.float32(point[links[tree, node, 0]]) > values[tree, node]
            node = links[tree, node, 1 + int(right)]
        total += values[tree, node]
    return total / len(links)
