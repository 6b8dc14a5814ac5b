"""The isolation forest (Liu, Ting and Zhou, 2008) on rows, grown and walked by kernels.

A tree is a heap: its root is node 1, and the children of node n are 2n and 2n + 1.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baselines.learning.cut_trees import Seed, uniform
from baselines.rows.base import RowDetector
from baselines.rows.scales import Singles, filled
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

Nodes = NDArray[np.int32]
_LEAF = -1  # in place of the channel that a node splits


class RowForest(RowDetector):
    """What ``iforest`` is on channels. The score is ``2 ** (-mean path length / c(n))``.

    A channel's score is the mean number of halvings that its splits save on the row's way down.
    At a split on a missing cell, the row goes with the majority.
    """

    def __init__(
        self, channels: Iterable[str], trees: int, max_samples: int, seed: int, **shared: Any
    ) -> None:
        super().__init__(channels, **shared)
        self.trees, self.max_samples = trees, max_samples
        self.seed = np.random.PCG64(seed).random_raw(1)

    def _fit(self) -> None:
        columns = np.ascontiguousarray(filled(self.scales(self._recent())).T)
        size = min(self.max_samples, columns.shape[1])
        shape = self.trees, 2 << math.ceil(math.log2(size))
        self.splits, self.sizes = np.full(shape, _LEAF, np.int32), np.zeros(shape, np.int32)
        self.cuts, self.sizes[:, 1] = np.zeros(shape, np.float32), size
        self.usual = usual_path(np.arange(size + 1))
        self.halvings = np.log2(np.arange(size + 1).clip(1))
        varied = np.flatnonzero(self.scales.deviations > 0)
        _grow(columns, varied, self.splits, self.cuts, self.sizes, self.seed)

    def _score(self, rows: Floats, scores: Floats, own: Floats) -> None:
        z = self.scales(rows)
        _walk(z, self.splits, self.cuts, self.sizes, self.usual, self.halvings, scores, own)


def usual_path(sizes: Ints) -> Floats:
    """c(n), the mean depth of a failed search in a binary search tree of n keys."""
    n = np.maximum(sizes, 2)
    return np.where(sizes > 2, 2 * (np.log(n - 1) + np.euler_gamma - (n - 1) / n), sizes - 1)


@exact_kernel
def _draw(items: Ints, place: int, seed: Seed) -> int:
    """One step of a shuffle: bring a random one of the items from ``place`` on to that place."""
    other = place + int(uniform(seed) * (len(items) - place))
    items[place], items[other] = items[other], items[place]
    return items[place]


@exact_kernel
def _grow(
    columns: Singles, varied: Ints, splits: Nodes, cuts: Singles, sizes: Nodes, seed: Seed
) -> None:
    rows, firsts = np.arange(columns.shape[1]), np.zeros(splits.shape[1], np.int64)
    for tree in range(len(splits)):
        for place in range(sizes[tree, 1]):
            _draw(rows, place, seed)
        for node in range(1, splits.shape[1] // 2):
            first, size = firsts[node], sizes[tree, node]
            for tried in range(len(varied) if size > 1 else 0):
                channel = _draw(varied, tried, seed)
                low, high = np.float32(np.inf), np.float32(-np.inf)
                for place in range(first, first + size):
                    x = columns[channel, np.uint64(rows[np.uint64(place)])]
                    low, high = x if x < low else low, x if x > high else high
                if low == high:
                    continue
                cut, middle = np.float32(low + uniform(seed) * (high - low)), first
                cut = cut if cut < high else low
                for place in range(first, first + size):  # with no branch to mispredict
                    row = rows[np.uint64(place)]
                    rows[np.uint64(place)], rows[np.uint64(middle)] = rows[np.uint64(middle)], row
                    middle += columns[channel, np.uint64(row)] <= cut
                splits[tree, node], cuts[tree, node] = channel, cut
                firsts[2 * node], sizes[tree, 2 * node] = first, middle - first
                firsts[2 * node + 1], sizes[tree, 2 * node + 1] = middle, first + size - middle
                break


@exact_kernel
def _walk(
    z: Singles,
    splits: Nodes,
    cuts: Singles,
    sizes: Nodes,
    usual: Floats,
    halvings: Floats,
    scores: Floats,
    own: Floats,
) -> None:
    for tree in range(len(splits)):
        for i in range(len(z)):
            node, depth = np.uint32(1), 0
            while splits[tree, node] != _LEAF:
                channel, left = np.uint32(splits[tree, node]), np.uint32(2 * node)
                child = np.uint32(left + (z[i, channel] > cuts[tree, node]))
                if np.isnan(z[i, channel]):
                    child = np.uint32(left + (sizes[tree, left + 1] > sizes[tree, left]))
                above, below = np.uint32(sizes[tree, node]), np.uint32(sizes[tree, child])
                own[i, channel] += max(halvings[above] - halvings[below] - 1, 0.0)
                node, depth = child, depth + 1
            scores[i] += depth + usual[sizes[tree, node]]
    for i in range(len(z)):
        scores[i] = 2.0 ** (-scores[i] / len(splits) / usual[-1])
        for j in range(z.shape[1]):
            own[i, j] /= len(splits)
