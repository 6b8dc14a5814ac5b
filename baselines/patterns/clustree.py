"""ClusTree (Kranen, Assent, Baldauf and Seidl, 2011): a balanced tree of fading micro-clusters."""

import math
from typing import Any

import numpy as np

from baselines.patterns.microclusters import (
    SQUARED_RADIUS,
    WEIGHT,
    ClusterDetector,
    MicroClusters,
    absorb,
    fade,
    is_nearer,
    lightest,
    nearest,
    squared_distance,
)
from baselines.patterns.subsequences import ROUNDING
from salad.core.errors import whole
from salad.core.jit import kernel
from salad.core.state import Bools, Floats, Ints

FANOUT = 3
SLOTS = FANOUT + 1  #: rows per node; the last is used only until the node is split
IRRELEVANT = 0.05  #: a leaf entry that has faded below this weight may be overwritten


class Tree(MicroClusters):
    """Each inner entry sums up one child node; the entries of the leaves are the micro-clusters.

    A point descends by the nearest entries. In the leaf it joins the nearest entry if it lies
    within its radius, and otherwise becomes an entry. A leaf that overflows drops an irrelevant
    entry; failing that it splits, as in an R-tree; and if the tree may not grow there, it merges
    its two closest entries.
    """

    def __init__(self, dimensions: int, max_height: int, decay: float) -> None:
        self.max_height = whole("max_height", max_height, 1, 8)
        rows = SLOTS * (FANOUT**max_height - 1) // (FANOUT - 1)
        super().__init__(dimensions, rows, decay)
        self.children = np.full(rows, -1)  #: the first row of an inner entry's child node
        self.is_leaf = np.zeros(rows, bool)  #: which rows are micro-clusters
        self.root, self.rows_used, self.height = 0, SLOTS, 1

    def learn(self, point: Floats, unit: float = 1.0) -> None:
        fade(self.facts, self.decay)
        path = np.empty(self.height, np.int64)  # the entries from the root down to the point
        if _descend(self.centres, self.facts, self.children, self.root, point, path):
            self._make_room(path.tolist())
        _refresh(self.centres, self.facts, self.children, self.is_leaf, path)

    def _make_room(self, path: list[int]) -> None:
        nodes = [row - row % SLOTS for row in path]
        can_grow = self.height < self.max_height or any(map(self._has_room, nodes[:-1]))
        if _shrink_leaf(self.centres, self.facts, nodes[-1], can_grow):
            return
        for level in reversed(range(len(nodes))):
            node = nodes[level]
            if not self.facts[node + FANOUT, WEIGHT]:
                return
            sibling = self._split(node)
            if level == 0:
                self.root, self.height = self._new_node(), self.height + 1
                self._adopt(self.root, node)
            self._adopt(nodes[level - 1] if level else self.root, sibling)

    def _has_room(self, node: int) -> bool:
        return not self.facts[node + FANOUT - 1, WEIGHT]

    def _new_node(self) -> int:
        self.rows_used += SLOTS
        return self.rows_used - SLOTS

    def _split(self, node: int) -> int:
        """Part four entries into the two pairs that lie closest; the second gets a new node."""

        def apart(a: int, b: int) -> float:
            return math.dist(self.centres[node + a], self.centres[node + b])

        pairings = (0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2)
        spans = {pairing: apart(*pairing[:2]) + apart(*pairing[2:]) for pairing in pairings}
        order = next(p for p in pairings if not is_nearer(min(spans.values()), spans[p]))
        sibling = self._new_node()
        for column, blank in (self.centres, 0), (self.facts, 0), (self.children, -1):
            entries = column[node + np.array(order)]
            column[node : node + SLOTS] = blank
            column[node : node + 2], column[sibling : sibling + 2] = entries[:2], entries[2:]
        self.is_leaf[:] = (self.children < 0) & (self.facts[:, WEIGHT] > 0)
        for row in np.flatnonzero(self.children == node):
            _summarise(self.centres, self.facts, int(row), node)
        return sibling

    def _adopt(self, parent: int, child: int) -> None:
        row = parent + int(np.count_nonzero(self.facts[parent : parent + SLOTS, WEIGHT]))
        self.children[row] = child
        _summarise(self.centres, self.facts, row, child)

    def distance(self, point: Floats) -> float:
        return math.sqrt(nearest(self.centres, self.is_leaf, point)[1])


class ClusTree(ClusterDetector):
    """Scores a pattern by its distance from the nearest leaf micro-cluster.

    Parameters not listed here are those of :class:`PatternDetector`.

    Args:
        max_height: Of the tree, which has at most 3 to that power of leaves.
        decay: The paper's λ: weights halve every 1 / ``decay`` points.
    """

    def __init__(self, max_height: int = 5, decay: float = 0.02, **shared: Any) -> None:
        super().__init__(**shared)
        self.clusters = Tree(self.length, max_height, decay)


@kernel
def _apart(centres: Floats, row: int, point: Floats) -> float:
    """The squared distance, and 0 from a centre that is the point but for rounding."""
    size = 0.0
    for j in range(len(point)):
        size += point[j] ** 2
    distance = squared_distance(centres, row, point)
    return distance if distance > ROUNDING**2 * size else 0.0


@kernel
def _descend(
    centres: Floats, facts: Floats, children: Ints, node: int, point: Floats, path: Ints
) -> bool:
    """Put the point into a leaf and fill in ``path``. Return whether the leaf overflows."""
    for level in range(len(path)):
        best, least, free = node, math.inf, node
        while facts[free, WEIGHT] > 0:
            distance = _apart(centres, free, point)
            if is_nearer(distance, least):
                best, least = free, distance
            free += 1
        path[level], node = best, children[best]
    row = free if is_nearer(facts[best, SQUARED_RADIUS], least) else best
    absorb(centres, facts, row, point, 1.0, 0.0)
    return row % SLOTS == FANOUT


@kernel
def _shrink_leaf(centres: Floats, facts: Floats, node: int, can_split: bool) -> bool:
    """Free the overflow row of a leaf by dropping or merging, unless it is better split."""
    last = node + FANOUT
    freed = node + lightest(facts[node:last])
    if facts[freed, WEIGHT] >= IRRELEVANT:
        if can_split:
            return False
        kept, least = node, math.inf
        for a in range(node, last):
            for b in range(a + 1, last + 1):
                distance = _apart(centres, a, centres[b])
                if is_nearer(distance, least):
                    kept, freed, least = a, b, distance
        weight, radius = facts[freed, WEIGHT], facts[freed, SQUARED_RADIUS]
        absorb(centres, facts, kept, centres[freed], weight, radius)
    if freed != last:
        facts[freed, WEIGHT] = 0.0
        absorb(centres, facts, freed, centres[last], 1.0, 0.0)
    facts[last, WEIGHT] = 0.0
    return True


@kernel
def _summarise(centres: Floats, facts: Floats, row: int, child: int) -> None:
    facts[row, WEIGHT] = 0.0
    for entry in range(child, child + SLOTS):
        weight = facts[entry, WEIGHT]
        if weight > 0:
            absorb(centres, facts, row, centres[entry], weight, facts[entry, SQUARED_RADIUS])


@kernel
def _refresh(centres: Floats, facts: Floats, children: Ints, is_leaf: Bools, path: Ints) -> None:
    """Bring the path's summaries up to date, from its leaf to the root."""
    leaf = path[-1] - path[-1] % SLOTS
    for row in range(leaf, leaf + SLOTS):
        is_leaf[row] = facts[row, WEIGHT] > 0
    for row in path[::-1]:
        if children[row] >= 0:
            _summarise(centres, facts, row, children[row])
