"""The robust random cut forest (Guha et al., 2016), on shingles of a stream.

Each tree holds its own sample of the shingles, weighted towards the recent ones. A shingle's score
is its collusive displacement: how many points it would push down a tree, for each point that would
have to leave with it to undo that.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.compiled import CompiledDetector
from baselines.learning.cut_trees import Links, Seed, expected_codisp, highest, new_trees, offer
from baselines.rows.rrcf import RowRrcf
from baselines.statistics.four_sigma import learn_moments
from salad.core.errors import number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints


class Rrcf(CompiledDetector):
    """Alarms where the score is far above the earlier scores.

    Args:
        trees: Trees in the forest.
        sample_size: Shingles in a tree. Verdicts start when the trees are full.
        shingle: Consecutive values that make one point.
        decay: A shingle's weight in the samples falls by this share at each step. 0 is uniform.
        sigmas: Standard deviations above the mean of the earlier scores, from which to alarm.
        seed: Of the samples and the cuts.
    """

    warmup_hint = "lower sample_size"

    def __init__(
        self,
        trees: int = 30,
        sample_size: int = 256,
        shingle: int = 4,
        decay: float = 1e-4,
        sigmas: float = 3.0,
        seed: int = 0,
    ) -> None:
        shape = whole("trees", trees), whole("sample_size", sample_size, 4)
        self.point = np.zeros(whole("shingle", shingle))
        self.links, self.boxes = new_trees(*shape, shingle)
        self.decay, self.sigmas = (
            number("decay", decay, 0, 1, closed=True),
            number("sigmas", sigmas),
        )
        self.seeds = np.random.PCG64(whole("seed", seed, 0)).random_raw(trees)
        #: Each tree keeps the shingles of the lowest keys. These are their keys and leaves.
        self.keys, self.leaves = np.full(shape, math.inf), np.zeros(shape, np.int64)
        self.worst = np.zeros(trees, np.int64)  #: where each tree's highest key is
        self.moments = np.zeros(3)  #: of the scores since the trees were half full
        self.warmup = shingle - 1 + sample_size

    @classmethod
    def on_channels(cls, channels: Iterable[str], seed: int = 0, **options: Any) -> RowRrcf:
        """One forest, whose points are single rows: ``shingle`` does not apply."""
        one = cls(seed=seed, **options)
        trees, sample_size = one.keys.shape
        return RowRrcf(channels, trees, sample_size, one.decay, one.sigmas, seed)

    def _judge(self, values: Floats, out: Floats) -> None:
        forest = self.links, self.boxes, self.keys, self.leaves, self.worst, self.seeds
        _stream(forest, self.point, self.moments, self.decay, self.sigmas, self.count, values, out)


@exact_kernel
def _stream(
    forest: tuple[Links, Floats, Floats, Ints, Ints, Seed],
    point: Floats,
    moments: Floats,
    decay: float,
    sigmas: float,
    start: int,
    values: Floats,
    out: Floats,
) -> None:
    """One tree at a time, so that it stays in the cache. Each has random numbers of its own."""
    links, boxes, keys, leaves, worst, seeds = forest
    series, length = np.concatenate((point, values)), len(point)
    shingle, ratios = np.empty(length), np.empty(links.shape[1])
    for tree in range(len(links)):
        nodes, bounds, seed = links[tree], boxes[tree], seeds[tree : tree + 1]
        own_keys, own_leaves = keys[tree], leaves[tree]
        for i in range(max(length - 1 - start, 0), len(values)):
            for axis in range(length):
                shingle[axis] = series[i + 1 + axis]
            out[i, 0] += expected_codisp(nodes, bounds, shingle, ratios)
            slot, log_weight = worst[tree], decay * (start + i)
            if offer(nodes, bounds, own_keys, own_leaves, slot, shingle, log_weight, seed):
                worst[tree] = highest(own_keys)
    point[:] = series[len(values) :]
    for i in range(len(values)):
        out[i, 0] /= len(links)
        if start + i >= length - 1 + keys.shape[1] // 2:
            mean, sigma = learn_moments(moments, out[i, 0])
            out[i, 1] = (mean + sigmas * sigma) * (1 + 1e-9)
