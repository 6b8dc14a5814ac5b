"""Mini-batch k-means (Sculley, 2010), continued from the last fit's centres."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.learning.refitted import RefittedDetector
from baselines.patterns.microclusters import is_nearer, squared_distance
from baselines.rows.base import row_options
from baselines.rows.kmeans import RowKMeans
from salad.core.errors import whole
from salad.core.jit import kernel
from salad.core.state import Floats


class MiniBatchKMeans(RefittedDetector):
    """Scores a pattern by its distance from the nearest of ``clusters`` centres.

    A fit draws ``batches`` random batches from the window. A centre that attracts none of them
    starts again from a random pattern.

    Parameters not listed here are those of :class:`RefittedDetector`.

    Args:
        batch_size: Patterns in a batch.
    """

    def __init__(
        self,
        clusters: int = 10,
        batch_size: int = 200,
        batches: int = 3,
        refit_every: int | None = 20,
        **shared: Any,
    ) -> None:
        super().__init__(refit_every=refit_every, **shared)
        self.clusters = whole("clusters", clusters)
        self.batch_size = whole("batch_size", batch_size, self.clusters)
        self.batches = whole("batches", batches)
        self.centres = np.zeros((0, self.length))

    @classmethod
    def on_channels(cls, channels: Iterable[str], seed: int = 0, **options: Any) -> RowKMeans:
        """Centres of windows of ``pattern_length`` rows. ``min_variance`` does not apply."""
        one = cls(seed=seed, **options)
        shared = row_options(one.window, one.schedule, one.rule)
        batches = one.batches, one.batch_size
        return RowKMeans(channels, one.length, one.clusters, batches, seed, **shared)

    def _fit(self, available: int) -> None:
        rows = self.rng.integers(available, size=self.batches * self.batch_size)
        sample = self.seen.patterns(rows)
        if not len(self.centres):
            self.centres = sample[: self.clusters].copy()
        counts = np.zeros(self.clusters)
        for batch in sample.reshape(self.batches, self.batch_size, -1):
            learn_batch(self.centres, counts, batch)
        idle = np.flatnonzero(counts == 0)
        self.centres[idle] = sample[: len(idle)]

    def _score(self) -> float:
        return math.sqrt(_nearest(self.centres, self.seen.pattern())[1] / self.length)


@kernel
def learn_batch(centres: Floats, counts: Floats, batch: Floats) -> None:
    """Assign the whole batch, then move each point's centre towards it by 1 / its count."""
    owners = np.empty(len(batch), np.int64)
    for i in range(len(batch)):
        owners[i] = _nearest(centres, batch[i])[0]
    for i in range(len(batch)):
        owner = owners[i]
        counts[owner] += 1
        for j in range(batch.shape[1]):
            centres[owner, j] += (batch[i, j] - centres[owner, j]) / counts[owner]


@kernel
def _nearest(centres: Floats, point: Floats) -> tuple[int, float]:
    best, least = 0, math.inf
    for i in range(len(centres)):
        distance = squared_distance(centres, i, point)
        if is_nearer(distance, least):
            best, least = i, distance
    return best, least
