"""DBSTREAM (Hahsler and Bolaños, 2016): micro-clusters joined by the density that they share."""

import math
from typing import Any

import numpy as np

from baselines.patterns.microclusters import (
    WEIGHT,
    ClusterDetector,
    MicroClusters,
    absorb,
    fade,
    lightest,
    squared_distance,
)
from salad.core.errors import flag, number, whole
from salad.core.jit import kernel
from salad.core.state import Floats, Ints

DENSITY, UPDATED = 0, 1


class DbStreamClusters(MicroClusters):
    """A point adds to every cluster within ``radius``, and to the shared density of each pair.

    A cluster counts as normal if it is strong (it weighs ``min_weight``) or connected to a strong
    one: ``shared density / their mean weight > alpha``. The rest is the noise of the reclustering.
    While most of the weight is in clusters too light for that, as early on or in a noisy stream,
    the bar is lowered to half the weight of the cluster that a typical point is in.
    """

    def __init__(
        self,
        dimensions: int,
        radius: float,
        decay: float,
        min_weight: float,
        alpha: float | None,
        cleanup_every: int,
        capacity: int,
    ) -> None:
        super().__init__(dimensions, whole("max_clusters", capacity, 2, 4096), decay)
        self.radius = number("radius", radius)
        self.min_weight = number("min_weight", min_weight)
        self.alpha = None if alpha is None else number("alpha", alpha, 0, 1, closed=True)
        self.cleanup_every = whole("cleanup_every", cleanup_every)
        #: Per pair of rows, the DENSITY at the time it was last UPDATED.
        self.shared = np.zeros((capacity, capacity, 2))

    def learn(self, point: Floats, unit: float = 1.0) -> None:
        self.time += 1
        limit = (self.radius * unit) ** 2
        _update(self.centres, self.facts, self.shared, point, limit, self.decay, self.time)
        if self.time % self.cleanup_every == 0:
            weak = 2 ** (-self.decay * self.cleanup_every)
            _clean(self.facts, self.shared, weak, self.alpha or 0.0, self.decay, self.time)

    def distance(self, point: Floats) -> float:
        alpha = math.inf if self.alpha is None else self.alpha
        rules = self.min_weight, alpha, self.decay, self.time
        return math.sqrt(_to_normal(self.centres, self.facts, self.shared, point, *rules))


class DbStream(ClusterDetector):
    """Scores a pattern by its distance from the nearest micro-cluster that is not noise.

    Parameters not listed here are those of :class:`PatternDetector`.

    Args:
        radius: Of a micro-cluster, in units of the stream's scale.
        min_weight: The weight from which a micro-cluster is strong.
        shared_density: Whether a weak micro-cluster that is connected to a strong one is normal.
        alpha: The shared density, over their mean weight, that connects two.
        decay: The paper's λ: weights halve every 1 / ``decay`` points.
        cleanup_every: Points between removals of faded micro-clusters.
        max_clusters: The most micro-clusters that are kept.
    """

    def __init__(
        self,
        radius: float = 0.5,
        min_weight: float = 5.0,
        shared_density: bool = True,
        alpha: float = 0.1,
        decay: float = 0.001,
        cleanup_every: int = 1000,
        max_clusters: int = 256,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        connection = alpha if flag("shared_density", shared_density) else None
        self.clusters = DbStreamClusters(
            self.length, radius, decay, min_weight, connection, cleanup_every, max_clusters
        )


@kernel
def _density(shared: Floats, a: int, b: int, decay: float, time: int) -> float:
    if shared[a, b, DENSITY] == 0:
        return 0.0
    return shared[a, b, DENSITY] * 2.0 ** (-decay * (time - shared[a, b, UPDATED]))


@kernel
def _update(
    centres: Floats,
    facts: Floats,
    shared: Floats,
    point: Floats,
    limit: float,
    decay: float,
    time: int,
) -> None:
    fade(facts, decay)
    near, found = np.empty(len(facts), np.int64), 0
    for row in range(len(facts)):
        if facts[row, WEIGHT] > 0 and squared_distance(centres, row, point) <= limit:
            near[found] = row
            found += 1
    if not found:
        row = lightest(facts)
        facts[row, WEIGHT] = 0.0
        for other in range(len(facts)):
            shared[row, other, DENSITY] = shared[other, row, DENSITY] = 0.0
        absorb(centres, facts, row, point, 1.0, 0.0)
    for a in near[:found]:
        facts[a, WEIGHT] += 1
        for b in near[:found]:
            if a != b:
                shared[a, b, DENSITY] = _density(shared, a, b, decay, time) + 1
                shared[a, b, UPDATED] = time
    if limit > 0:
        _attract(centres, near[:found], point, limit)


@kernel
def _attract(centres: Floats, near: Ints, point: Floats, limit: float) -> None:
    """Pull centres to the point by a Gaussian of σ = radius / 3, unless they would collide."""
    moved = np.empty((len(near), len(point)))
    for i, row in enumerate(near):
        pull = math.exp(-4.5 * squared_distance(centres, row, point) / limit)
        for j in range(len(point)):
            moved[i, j] = centres[row, j] + pull * (point[j] - centres[row, j])
    for i, row in enumerate(near):
        for other in range(len(near)):
            if other != i and squared_distance(moved, other, moved[i]) < limit:
                break
        else:
            for j in range(len(point)):
                centres[row, j] = moved[i, j]


@kernel
def _clean(
    facts: Floats, shared: Floats, weak: float, alpha: float, decay: float, time: int
) -> None:
    for a in range(len(facts)):
        if facts[a, WEIGHT] < weak:
            facts[a, WEIGHT] = 0.0
        if facts[a, WEIGHT] > 0:
            for b in range(len(facts)):
                if _density(shared, a, b, decay, time) < alpha * weak:
                    shared[a, b, DENSITY] = 0.0


@kernel
def _to_normal(
    centres: Floats,
    facts: Floats,
    shared: Floats,
    point: Floats,
    min_weight: float,
    alpha: float,
    decay: float,
    time: int,
) -> float:
    total = squares = 0.0
    for row in range(len(facts)):
        total += facts[row, WEIGHT]
        squares += facts[row, WEIGHT] ** 2
    strong, least = min(min_weight, 0.5 * squares / total), math.inf
    for row in range(len(facts)):
        if facts[row, WEIGHT] >= strong:
            least = min(least, squared_distance(centres, row, point))
    for row in range(len(facts)):
        weight = facts[row, WEIGHT]
        if 0 < weight < strong and squared_distance(centres, row, point) < least:
            for other in range(len(facts)):
                theirs = facts[other, WEIGHT]
                bar = alpha * (weight + theirs) / 2
                if theirs >= strong and _density(shared, row, other, decay, time) > bar:
                    least = squared_distance(centres, row, point)
                    break
    return least
