"""DenStream (Cao, Ester, Qian and Zhou, 2006): potential and outlier micro-clusters that fade."""

import math
from typing import Any

import numpy as np

from baselines.patterns.microclusters import (
    BORN,
    WEIGHT,
    ClusterDetector,
    MicroClusters,
    absorb,
    fade,
    lightest,
    merged_radius,
    nearest,
)
from salad.core.errors import number, whole
from salad.core.jit import kernel
from salad.core.state import Bools, Floats

POTENTIAL, OUTLIER = 0, 1


class DenStreamClusters(MicroClusters):
    """The online phase. ``min_weight`` is the paper's βμ.

    A point joins the nearest potential cluster if that keeps its radius within ``epsilon``, else
    the nearest outlier cluster on the same terms, else it founds one. An outlier cluster heavier
    than ``min_weight`` becomes potential.
    """

    def __init__(
        self, dimensions: int, epsilon: float, decay: float, min_weight: float, capacity: int
    ) -> None:
        super().__init__(dimensions, whole("max_clusters", capacity, 2), decay)
        self.epsilon = number("epsilon", epsilon)
        self.min_weight = number("min_weight", min_weight, 1)
        #: Tp, the least time in which a potential cluster can fade into an outlier.
        self.prune_every = max(math.ceil(math.log2(min_weight / (min_weight - 1)) / decay), 1)
        self.kinds = np.zeros((2, capacity), bool)  #: which rows are POTENTIAL, which OUTLIER

    def learn(self, point: Floats, unit: float = 1.0) -> None:
        self.time += 1
        rules = (self.epsilon * unit) ** 2, self.decay, self.min_weight
        _merge(self.centres, self.facts, self.kinds, point, rules, self.time)
        if self.time % self.prune_every == 0:
            self._prune()

    def _prune(self) -> None:
        """Drop faded potential clusters, and outlier clusters too light for their age."""
        age = self.time - self.facts[:, BORN] + self.prune_every
        xi = (1 - 2 ** (-self.decay * age)) / (1 - 2 ** (-self.decay * self.prune_every))
        weak = self.facts[:, WEIGHT] < np.where(self.kinds[POTENTIAL], self.min_weight, xi)
        self.facts[weak], self.kinds[:, weak] = 0.0, False

    def distance(self, point: Floats) -> float:
        for kind in (POTENTIAL, OUTLIER):
            row, squared = nearest(self.centres, self.kinds[kind], point)
            if row >= 0:
                return math.sqrt(squared)
        return math.hypot(*point)


class DenStream(ClusterDetector):
    """Scores a pattern by its distance from the nearest potential micro-cluster.

    Parameters not listed here are those of :class:`PatternDetector`.

    Args:
        epsilon: The largest radius, in units of the stream's scale.
        decay: The paper's λ: weights halve every 1 / ``decay`` points.
        min_weight: The paper's βμ: a heavier micro-cluster is potential.
        max_clusters: The most micro-clusters that are kept.
    """

    def __init__(
        self,
        epsilon: float = 0.9,
        decay: float = 0.01,
        min_weight: float = 2.0,
        max_clusters: int = 256,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        self.clusters = DenStreamClusters(self.length, epsilon, decay, min_weight, max_clusters)


@kernel
def _merge(
    centres: Floats, facts: Floats, kinds: Bools, point: Floats, rules: tuple[float, ...], time: int
) -> None:
    limit, decay, min_weight = rules
    fade(facts, decay)
    for kind in (POTENTIAL, OUTLIER):
        row, distance = nearest(centres, kinds[kind], point)
        if row >= 0 and merged_radius(facts, row, 1.0, 0.0, distance) <= limit:
            break
    else:
        row = lightest(facts)
        facts[row, WEIGHT], facts[row, BORN] = 0.0, time
        kinds[POTENTIAL, row], kinds[OUTLIER, row] = False, True
    absorb(centres, facts, row, point, 1.0, 0.0)
    if facts[row, WEIGHT] > min_weight:
        kinds[POTENTIAL, row], kinds[OUTLIER, row] = True, False
