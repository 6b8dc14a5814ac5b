"""The t-digest (Dunning and Ertl): quantiles of a stream from a short list of centroids.

A centroid at quantile q of N points may hold max(1, 4 N delta q (1 - q)) of them, so the tails stay
exact where the middle is coarse. Weights fade with age, which holds N at ``window``.
"""

import numpy as np

from baselines.pipeline import RulePipeline, Scorer
from salad.core.errors import number
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful

_BATCH = 64  # points between merges


class Digest(Stateful):
    """Each point counts ``retention`` times as much as the next.

    >>> digest = Digest(delta=0.01, retention=1.0)
    >>> for value in range(1001):
    ...     digest.add(float(value))
    >>> [round(value) for value in digest.median_and_quantiles(0.01)]
    [10, 500, 990]
    """

    def __init__(self, delta: float, retention: float) -> None:
        self.delta, self.retention = delta, retention
        self.centroids = np.zeros((2, _BATCH))  #: means, ascending, and weights
        self.size = 0
        self.total = 0.0

    def add(self, value: float) -> None:
        if self.size == self.centroids.shape[1]:
            self.size = _merge(self.centroids, self.total, self.delta)
            self.centroids = np.hstack((self.centroids[:, : self.size], np.zeros((2, _BATCH))))
        _insert(self.centroids, self.size, value, self.retention)
        self.size += 1
        self.total = self.total * self.retention + 1.0

    def median_and_quantiles(self, tail: float) -> tuple[float, float, float]:
        """The quantiles at ``tail``, one half and ``1 - tail``."""
        return _quantiles(self.centroids, self.size, self.total, tail)


@exact_kernel
def _insert(centroids: Floats, size: int, value: float, retention: float) -> None:
    means, weights = centroids[0], centroids[1]
    for i in range(size):
        weights[i] *= retention
    while size > 0 and means[size - 1] > value:
        means[size], weights[size] = means[size - 1], weights[size - 1]
        size -= 1
    means[size], weights[size] = value, 1.0


@exact_kernel
def _merge(centroids: Floats, total: float, delta: float) -> int:
    """Join neighbours wherever the size limit allows; return how many centroids are left."""
    means, weights = centroids[0], centroids[1]
    last, before = 0, 0.0
    for i in range(1, len(means)):
        joint = weights[last] + weights[i]
        q = (before + joint / 2) / total
        if joint <= max(1.0, 4 * total * delta * q * (1 - q)):
            means[last] += (means[i] - means[last]) * weights[i] / joint
            weights[last] = joint
        else:
            before += weights[last]
            last += 1
            means[last], weights[last] = means[i], weights[i]
    return last + 1


@exact_kernel
def _walk(centroids: Floats, start: int, stop: int, mass: float) -> float:
    """The value with ``mass`` between it and the ``start`` end, interpolated between centroids."""
    means, weights = centroids[0], centroids[1]
    step = 1 if stop > start else -1
    mass -= weights[start] / 2
    for i in range(start, stop, step):
        gap = (weights[i] + weights[i + step]) / 2
        if mass < gap:
            return means[i] + (means[i + step] - means[i]) * max(mass, 0.0) / gap
        mass -= gap
    return means[stop]


@exact_kernel
def _quantiles(
    centroids: Floats, size: int, total: float, tail: float
) -> tuple[float, float, float]:
    first, last = 0, max(size - 1, 0)
    low = _walk(centroids, first, last, tail * total)
    high = _walk(centroids, last, first, tail * total)
    return low, _walk(centroids, first, last, total / 2), high


class QuantileRule(Scorer, stored_as="baselines:DigestRule"):
    """The score is 0 at the median and 1 at either end of the central ``percentile``."""

    def __init__(self, window: int, percentile: float = 99.73, delta: float = 0.01) -> None:
        self.digest = Digest(number("delta", delta, 0, 1), 1 - 1 / window)
        self.tail = (1 - number("percentile", percentile, 0, 100) / 100) / 2
        self.threshold = 1.0

    def judge(self, x: float) -> tuple[float, float]:
        low, median, high = self.digest.median_and_quantiles(self.tail)
        self.digest.add(x)
        return median, high - median if x > median else median - low


class TDigest(RulePipeline):
    """Alarms outside the central ``percentile`` of recent points.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        delta: The compression. A smaller one keeps more centroids.
    """

    rule = QuantileRule
