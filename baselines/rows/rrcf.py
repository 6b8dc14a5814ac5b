"""The robust random cut forest (Guha et al., 2016) on rows."""

import math
from collections.abc import Iterable

import numpy as np

from baselines.learning.cut_trees import (
    AXIS,
    CUT,
    LEFT,
    RIGHT,
    SIZE,
    Links,
    Seed,
    expected_codisp,
    highest,
    insert,
    new_trees,
    offer,
)
from baselines.pipeline import FEWEST
from baselines.rows.base import RowDetector
from baselines.rows.scales import Scales, Singles
from baselines.statistics.four_sigma import learn_moments
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

_TREE_WIDTH = 32  # the most channels in a tree, unless some would then be in none
_SAMPLES_PER_WINDOW = 8  # the scales come from this many times a tree's rows


class RowRrcf(RowDetector):
    """What ``rrcf`` is on channels. A point is one row's z-scores.

    Among many channels, each tree takes its own few. The trees are grown again from their samples
    when the scales are renewed. A channel's score is its mean distance from the leaves that the row
    falls into, and a missing cell takes the leaf's value.
    """

    warmup_hint = "lower sample_size"

    def __init__(
        self,
        channels: Iterable[str],
        trees: int,
        sample_size: int,
        decay: float,
        sigmas: float,
        seed: int,
    ) -> None:
        training = max(sample_size // 2, FEWEST)
        super().__init__(channels, 2 * training * _SAMPLES_PER_WINDOW, None, training=training)
        self.decay, self.sigmas, self.moments = decay, sigmas, np.zeros(3)
        rng, count = np.random.default_rng(seed), len(self.order)
        width = max(min(count, _TREE_WIDTH), math.ceil(count / trees))
        self.dealt = np.resize(rng.permutation(count), (trees, width))  #: each tree's channels
        self.holders = np.bincount(self.dealt.ravel()).astype(float)  #: each channel's trees
        self.seeds = rng.bit_generator.random_raw(trees)
        self.samples = np.zeros((trees, sample_size, width))  #: in the channels' own units
        self.keys = np.full((trees, sample_size), math.inf)
        self.leaves, self.worst = np.zeros(self.keys.shape, np.int64), np.zeros(trees, np.int64)

    def _rescale(self, earlier: Scales) -> None:
        self.links, self.boxes = new_trees(*self.samples.shape)
        for tree, seed in enumerate(self.seeds[:, None]):
            z = self.scales(self.samples[tree], self.dealt[tree])
            _regrow(self.links[tree], self.boxes[tree], self.leaves[tree], z, seed)
        if self.count == self.training:
            rows = self._recent()
            self._stream(0, rows, np.zeros(len(rows)), np.zeros(rows.shape))

    def _score(self, rows: Floats, scores: Floats, own: Floats) -> None:
        self._stream(self.count, rows, scores, own)
        scores /= len(self.links)
        own /= self.holders

    def _stream(self, start: int, rows: Floats, scores: Floats, own: Floats) -> None:
        forest = self.links, self.boxes, self.keys, self.leaves, self.worst, self.seeds
        z = self.scales(rows)
        _stream(forest, self.dealt, self.samples, self.decay, start, rows, z, scores, own)

    def _thresholds(self, scores: Floats) -> Floats:
        return _thresholds(self.moments, self.sigmas, scores)


@exact_kernel
def _thresholds(moments: Floats, sigmas: float, scores: Floats) -> Floats:
    found = np.empty(len(scores))
    for i in range(len(scores)):
        mean, sigma = learn_moments(moments, scores[i])
        found[i] = (mean + sigmas * sigma) * (1 + 1e-9)
    return found


@exact_kernel
def _stream(
    forest: tuple[Links, Floats, Floats, Ints, Ints, Seed],
    dealt: Ints,
    samples: Floats,
    decay: float,
    start: int,
    rows: Floats,
    z: Singles,
    scores: Floats,
    own: Floats,
) -> None:
    links, boxes, keys, leaves, worst, seeds = forest
    point, ratios = np.empty(dealt.shape[1]), np.empty(links.shape[1])
    for tree in range(len(links)):
        nodes, bounds, seed = links[tree], boxes[tree], seeds[tree : tree + 1]
        own_keys, own_leaves = keys[tree], leaves[tree]
        for i in range(len(z)):
            for axis in range(len(point)):
                point[axis] = z[i, np.uint64(dealt[tree, axis])]
            leaf = _complete(nodes, bounds, point)
            for axis in range(len(point)):
                own[i, np.uint64(dealt[tree, axis])] += abs(point[axis] - bounds[leaf, 2 * axis])
            scores[i] += expected_codisp(nodes, bounds, point, ratios)
            slot, log_weight = worst[tree], decay * (start + i)
            if offer(nodes, bounds, own_keys, own_leaves, slot, point, log_weight, seed):
                worst[tree] = highest(own_keys)
                for axis in range(len(point)):
                    samples[tree, slot, axis] = rows[i, dealt[tree, axis]]


@exact_kernel
def _regrow(links: Links, boxes: Floats, leaves: Ints, z: Singles, seed: Seed) -> None:
    point = np.empty(z.shape[1])
    for slot in range(len(leaves)):
        if leaves[slot]:
            for axis in range(len(point)):
                point[axis] = z[slot, axis]
            _complete(links, boxes, point)
            leaves[slot] = insert(links, boxes, point, seed)


@exact_kernel
def _complete(links: Links, boxes: Floats, point: Floats) -> int:
    """The point's leaf, from which its missing cells are filled; the header in an empty tree.

    At a cut on a missing cell the point takes the nearer box, or else the fuller one.
    """
    node = np.uint32(links[0, LEFT])
    while links[node, LEFT]:
        x = point[np.uint32(links[node, AXIS])]
        turn = x > boxes[node, CUT]
        if np.isnan(x):
            left, right = links[node, LEFT], links[node, RIGHT]
            lead = _gap(boxes, left, point) - _gap(boxes, right, point)
            turn = lead > 0 if lead else links[right, SIZE] > links[left, SIZE]
        node = np.uint32(links[node, np.uint32(turn)])
    for axis in range(len(point)):
        point[axis] = boxes[node, 2 * axis] if np.isnan(point[axis]) else point[axis]
    return int(node)


@exact_kernel
def _gap(boxes: Floats, node: int, point: Floats) -> float:
    total = 0.0
    for axis, x in enumerate(point):
        if not np.isnan(x):
            total += max(boxes[node, 2 * axis] - x, x - boxes[node, 2 * axis + 1], 0.0)
    return total
