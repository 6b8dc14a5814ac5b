"""A random forest as plain arrays: scikit-learn grows it, and a compiled kernel walks it."""

from typing import Any, NamedTuple, Self

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats

#: One node. A row goes to ``left`` if its feature is at most ``cut``, and else to ``left + 1``.
#: A leaf is its own ``left`` with an infinite cut, so a walk that reaches it stays there.
NODE = np.dtype([("feature", "<u4"), ("cut", "<f4"), ("left", "<u4"), ("share", "<f4")])


class Forest(NamedTuple):
    nodes: np.ndarray  #: of type ``NODE``; a leaf's ``share`` is that of anomalies in it
    roots: np.ndarray

    @classmethod
    def of(cls, trees: list[Any], saw_anomaly: bool = True) -> Self:
        """From the ``tree_`` of each estimator. Anomalies, if it saw any, are its last class."""
        parts = [_flatten(tree) for tree in trees]
        roots = np.cumsum([0, *map(len, parts)])[:-1].astype(np.uint32)
        for part, root in zip(parts, roots, strict=True):
            part["left"] += root
            part["share"] *= saw_anomaly
        return cls(np.concatenate(parts), roots)

    def probabilities(self, rows: np.ndarray) -> Floats:
        """The mean share of anomalies over the trees, for each row of float32 features."""
        return _walk(self.nodes, self.roots, rows)

    def is_sound(self, features: int) -> bool:
        """Whether every walk stays inside the arrays, and ends. The kernel checks neither."""
        nodes, roots = self
        if not (nodes.dtype == NODE and roots.dtype == np.uint32 and nodes.ndim == roots.ndim == 1):
            return False
        left, own = nodes["left"].astype(np.int64), np.arange(len(nodes))
        leaf = (left == own) & (nodes["cut"] == np.inf)
        split = (left > own) & (left + 1 < len(nodes))
        share = (nodes["share"] >= 0) & (nodes["share"] <= 1)
        good = (leaf | split) & share & (nodes["feature"] < features)
        return bool(good.all() and len(roots) and (roots < len(nodes)).all())


def grow(
    rows: np.ndarray, anomalous: Bools, weights: Floats, trees: int, leaf: int, seed: int
) -> tuple[Forest, Floats]:
    """A forest, and each feature's mean decrease in impurity.

    Each tree gets a bootstrap sample in which a row's chance follows its weight. Drawing it here
    gives one meaning to the weights in every release of scikit-learn.
    """
    from sklearn import config_context
    from sklearn.tree import DecisionTreeClassifier

    rng, grown, importance = np.random.default_rng(seed), [], np.zeros(rows.shape[1])
    for _ in range(trees):
        counts = rng.multinomial(len(rows), weights / weights.sum()).astype(float)
        tree = DecisionTreeClassifier(
            max_features="sqrt", min_samples_leaf=leaf, random_state=rng.integers(2**31)
        )
        with config_context(assume_finite=True, skip_parameter_validation=True):
            tree.fit(rows, anomalous, counts, check_input=False)
        grown.append(tree.tree_)
        importance += tree.tree_.compute_feature_importances() / trees
    return Forest.of(grown, bool(anomalous.any())), importance


def _flatten(tree: Any) -> np.ndarray:
    """Renumber the nodes so that the two children of a split are neighbours."""
    splits = np.flatnonzero(tree.children_left >= 0)
    children = np.column_stack([tree.children_left[splits], tree.children_right[splits]])
    order = np.r_[0, children.ravel()]
    place = np.argsort(order)
    nodes = np.zeros(len(order), NODE)
    nodes["cut"], nodes["left"] = np.inf, np.arange(len(order))
    # The largest float32 that does not pass the float64 threshold splits float32 rows alike.
    exact = tree.threshold[splits]
    cut = exact.astype(np.float32)
    nodes["cut"][place[splits]] = np.where(cut > exact, np.nextafter(cut, np.float32(-np.inf)), cut)
    nodes["feature"][place[splits]] = tree.feature[splits]
    nodes["left"][place[splits]] = place[children[:, 0]]
    nodes["share"] = tree.value[order, 0, -1] * (tree.children_left[order] < 0)
    return nodes


@exact_kernel
def _walk(nodes: np.ndarray, roots: np.ndarray, rows: np.ndarray) -> Floats:
    """All trees descend a level at a time. Their loads overlap, and no branch is mispredicted."""
    out, walking = np.zeros(len(rows)), np.empty(len(roots), np.uint32)
    for r in range(len(rows)):
        count, total = len(roots), 0.0
        for k in range(count):
            walking[k] = roots[k]
        while count:
            kept = np.uint32(0)
            for k in range(count):
                node = nodes[walking[k]]
                done = node.left == walking[k]
                total += node.share * done
                walking[kept] = node.left + np.uint32(rows[r, node.feature] > node.cut)
                kept = np.uint32(kept + np.uint32(not done))
            count = int(kept)
        out[r] = total / len(roots)
    return out
