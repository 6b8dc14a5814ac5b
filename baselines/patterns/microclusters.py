"""What the micro-cluster methods share.

A micro-cluster is a row of ``centres`` and the same row of ``facts``. A centre, a weight and a
squared radius say the same as the papers' cluster feature (weight, linear sum, squared sum), but
lose no digits to cancellation, and fading changes the weight alone.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from baselines.patterns.base import PatternDetector
from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.state import Floats, Stateful

#: The columns of ``facts``. A weight of 0 marks a free row.
WEIGHT, SQUARED_RADIUS, BORN = 0, 1, 2
FAINTEST = 1e-100  #: weights stop fading here, so that a used row never looks free
_TIE = 1e-9  # distances this close differ by rounding alone


class MicroClusters(Stateful, ABC):
    """A summary of a stream of points, whose weights halve every ``1 / decay`` points."""

    def __init__(self, dimensions: int, capacity: int, decay: float) -> None:
        self.decay = number("decay", decay, 0, 1)
        self.centres = np.zeros((capacity, dimensions))
        self.facts = np.zeros((capacity, 3))
        self.time = 0

    @abstractmethod
    def learn(self, point: Floats, unit: float = 1.0) -> None:
        """Let one step pass and add a point. Radii are multiplied by ``unit``."""

    @abstractmethod
    def distance(self, point: Floats) -> float:
        """From ``point`` to the nearest centre that counts as normal."""


class ClusterDetector(PatternDetector):
    """Scores a pattern by its distance from the micro-clusters of earlier patterns.

    Distances and radii are root mean squares per value, in units of the stream's scale.
    """

    clusters: MicroClusters

    def _learn(self) -> None:
        if self.seen.earlier:
            unit = self.seen.scale * math.sqrt(self.length)
            self.clusters.learn(self.seen.pattern(age=self.length), unit)

    def _score(self) -> float:
        return self.clusters.distance(self.seen.pattern()) / math.sqrt(self.length)


@kernel
def squared_distance(centres: Floats, row: int, point: Floats) -> float:
    total = 0.0
    for j in range(len(point)):
        total += (centres[row, j] - point[j]) ** 2
    return total


@kernel
def is_nearer(distance: float, least: float) -> bool:
    """By more than rounding, so that the first of equally near centres wins on any processor."""
    return distance < least * (1 - _TIE)


@kernel
def nearest(centres: Floats, among: np.ndarray, point: Floats) -> tuple[int, float]:
    """The nearest row for which ``among`` is true, or -1, and its squared distance."""
    best, least = -1, math.inf
    for row in range(len(among)):
        if among[row]:
            distance = squared_distance(centres, row, point)
            if is_nearer(distance, least):
                best, least = row, distance
    return best, least


@kernel
def fade(facts: Floats, decay: float) -> None:
    factor = 2.0**-decay
    for row in range(len(facts)):
        if facts[row, WEIGHT] > FAINTEST:
            facts[row, WEIGHT] *= factor


@kernel
def lightest(facts: Floats) -> int:
    """The first free row or, failing that, the one that weighs least."""
    best = 0
    for row in range(len(facts)):
        if facts[row, WEIGHT] < facts[best, WEIGHT]:
            best = row
    return best


@kernel
def merged_radius(facts: Floats, row: int, weight: float, radius: float, distance: float) -> float:
    """The radius of ``row`` if another cluster joined it. Radii and distance are squared."""
    share = weight / (facts[row, WEIGHT] + weight)
    return (1 - share) * (facts[row, SQUARED_RADIUS] + share * distance) + share * radius


@kernel
def absorb(
    centres: Floats, facts: Floats, row: int, centre: Floats, weight: float, radius: float
) -> None:
    """Add a cluster to ``row``, which may be free. A point has weight 1 and squared radius 0."""
    distance = squared_distance(centres, row, centre)
    facts[row, SQUARED_RADIUS] = merged_radius(facts, row, weight, radius, distance)
    free = facts[row, WEIGHT] == 0
    facts[row, WEIGHT] += weight
    share = weight / facts[row, WEIGHT]
    for j in range(len(centre)):
        moved = centres[row, j] + share * (centre[j] - centres[row, j])
        centres[row, j] = centre[j] if free else moved
