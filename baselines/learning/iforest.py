"""Isolation forest (Liu, Ting and Zhou, 2008): scikit-learn grows it, a kernel walks it."""

from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.ensemble import IsolationForest

from baselines.learning.refitted import RefittedDetector
from salad.core.errors import whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints, Stateful


class Forest(Stateful):
    """A fitted ``IsolationForest`` as two arrays, which score one point without its overhead.

    The score is ``2 ** (-mean path length / c(n))``, which is ``-score_samples``.

    >>> points = np.random.default_rng(0).normal(size=(100, 2))
    >>> model = IsolationForest(random_state=0).fit(points)
    >>> bool(np.isclose(Forest(model).score(points[0]), -model.score_samples(points[:1])[0]))
    True
    """

    def __init__(self, model: IsolationForest) -> None:
        trees = [estimator.tree_ for estimator in model.estimators_]
        shape = len(trees), 2 * model.max_samples_ - 1  # the most nodes that a tree can have
        #: Per tree and node: the feature, the left child (-1 in a leaf) and the right child.
        self.links = np.zeros((*shape, 3), np.int32)
        #: The split value; in a leaf, the path length.
        self.values = np.zeros(shape)
        for links, values, tree in zip(self.links, self.values, trees, strict=True):
            size = tree.node_count
            links[:size] = np.column_stack([tree.feature, tree.children_left, tree.children_right])
            path = tree.compute_node_depths() - 1 + _usual_path(tree.n_node_samples)
            values[:size] = np.where(tree.children_left < 0, path, tree.threshold)
        self.usual = float(_usual_path(np.array(model.max_samples_)))

    def score(self, point: Floats) -> float:
        return 2.0 ** (-_mean_path(self.links, self.values, point) / self.usual)


class IForest(RefittedDetector):
    """Random splits isolate an unusual pattern in fewer steps than a usual one."""

    scores_have_unit = False
    forest: Forest

    def __init__(
        self, trees: int = 50, max_samples: int = 256, contamination: float = 0.05, **shared: Any
    ) -> None:
        super().__init__(contamination=contamination, **shared)
        self.trees = whole("trees", trees)
        self.max_samples = whole("max_samples", max_samples, 2)

    def _fit(self, available: int) -> None:
        model = IsolationForest(
            n_estimators=self.trees,
            max_samples=min(self.max_samples, available),
            random_state=int(self.rng.integers(2**32)),
        )
        with config_context(assume_finite=True, skip_parameter_validation=True):
            self.forest = Forest(model.fit(self._training_set(np.arange(available))))

    def _score(self) -> float:
        return self.forest.score(self.seen.pattern() / self.unit)


def _usual_path(sizes: Ints) -> Floats:
    """c(n), the mean depth of a failed search in a binary search tree of n keys."""
    n = np.maximum(sizes, 2)
    return np.where(sizes > 2, 2 * (np.log(n - 1) + np.euler_gamma - (n - 1) / n), sizes - 1)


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
