"""Mini-batch k-means (Sculley, 2010) on windows of rows."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.rows.base import TRAINING, RowDetector
from baselines.rows.scales import Scales, Singles, filled
from salad.core.jit import kernel
from salad.core.state import Floats, Ints

_PIECE = 1024  # cells of each centre that stay in the cache while all patterns meet them


class RowKMeans(RowDetector):
    """What ``mbkmeans`` is on channels. A pattern is the z-scores of the last ``length`` rows.

    The score is its root mean square difference from the nearest centre, and a channel's score is
    the same for its own cells. Missing cells add nothing, and move no centre.
    """

    def __init__(
        self,
        channels: Iterable[str],
        length: int,
        clusters: int,
        batches: tuple[int, int],
        seed: int,
        **shared: Any,
    ) -> None:
        super().__init__(channels, training=max(TRAINING, 2 * length), **shared)
        self.length, self.batches = length, batches  #: how many, and the patterns in each
        self.rng = np.random.default_rng(seed)
        self.centres = np.zeros((clusters, length * len(self.order)), np.float32)
        #: The window's z-scores, twice, so that each pattern is one piece of it.
        self.ring = np.zeros((2 * self.window, len(self.order)), np.float32)

    def _rescale(self, earlier: Scales) -> None:
        self.ring.reshape(2, self.window, -1)[:, : self.count] = self.scales(self._recent())
        rows = self.centres.reshape(-1, len(self.order)) * earlier.deviations + earlier.means
        self.centres = filled(self.scales(rows)).reshape(self.centres.shape)

    def _fit(self) -> None:
        oldest = max(self.count - self.window, 0)
        firsts = self.rng.integers(oldest, self.count - self.length + 1, self.batches)
        starts = firsts % self.window * len(self.order)
        if self.count == self.training:
            self._restart(np.arange(len(self.centres)), starts)
        counts = learn_batches(self.centres, self.ring.ravel(), starts)
        self._restart(np.flatnonzero(counts == 0), starts)

    def _restart(self, centres: Ints, starts: Ints) -> None:
        for centre, start in zip(centres, starts.flat, strict=False):
            self.centres[centre] = filled(self.ring.ravel()[start : start + self.centres.shape[1]])

    def _score(self, rows: Floats, scores: Floats, own: Floats) -> None:
        z = self.scales(rows)
        _distances(z, self.ring.ravel(), self.count, self.centres, scores, own)


@kernel
def learn_batches(centres: Singles, cells: Singles, starts: Ints) -> Ints:
    """For each row of ``starts``: assign its patterns, then move each centre by 1 / its count."""
    size = centres.shape[1]
    counts = np.zeros(len(centres), np.int64)
    for batch in starts:
        owners = _nearest(centres, cells, batch)
        for i, start in enumerate(batch):
            counts[owners[i]] += 1
            centre, pattern = centres[owners[i]], cells[start : start + size]
            rate = np.float32(1 / counts[owners[i]])
            for j in range(size):
                centre[j] += rate * _step(pattern[j], centre[j])
    return counts


@kernel
def _step(x: np.float32, centre: np.float32) -> np.float32:
    return x - centre if x == x else np.float32(0)


@kernel
def _nearest(centres: Singles, cells: Singles, starts: Ints) -> Ints:
    """The nearest centre of the pattern that begins at each of these cells."""
    totals, owners = np.zeros((len(starts), len(centres))), np.zeros(len(starts), np.int64)
    for first in range(0, centres.shape[1], _PIECE):
        for i, start in enumerate(starts):
            for k in range(len(centres)):
                total = np.float32(0)
                for j in range(min(_PIECE, centres.shape[1] - first)):
                    at = first + j  # unsigned indices vectorise
                    step = _step(cells[np.uint64(start + at)], centres[k, np.uint64(at)])
                    total += step * step
                totals[i, k] += total
    for i in range(len(starts)):
        for k in range(len(centres)):
            if totals[i, k] < totals[i, owners[i]]:
                owners[i] = k
    return owners


@kernel
def _distances(
    z: Singles, cells: Singles, start: int, centres: Singles, scores: Floats, own: Floats
) -> None:
    width, size, half = z.shape[1], centres.shape[1], len(cells) // 2
    starts = np.zeros(1, np.int64)
    for i in range(len(z)):
        place = (start + i) * width % half
        for j in range(width):
            cells[place + j] = cells[half + place + j] = z[i, j]
        starts[0] = half + place + width - size
        pattern, centre = cells[starts[0] :], centres[_nearest(centres, cells, starts)[0]]
        for first in range(0, size, width):
            for j in range(width):
                at = np.uint64(first + j)  # unsigned indices vectorise
                own[i, j] += _step(pattern[at], centre[at]) ** 2
        for j in range(width):
            scores[i] += own[i, j]
            own[i, j] = math.sqrt(own[i, j] * width / size)
        scores[i] = math.sqrt(scores[i] / size)
