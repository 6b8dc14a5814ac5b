"""The distance of a row from its k-th nearest neighbour in a window that slides with each row."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.rows.base import RowDetector
from baselines.rows.scales import Scales, Singles, filled
from salad.core.errors import whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats


class Knn(RowDetector):
    """A channel's score is the root mean square of its differences from the neighbours.

    Distances leave out the row's missing cells. A fit only renews the channels' scales.
    Parameters not listed here are those of :class:`RowDetector`.

    Args:
        neighbours: Which neighbour's distance is the score. An anomaly that stays in one place
            for more rows than this becomes its own neighbour.
    """

    def __init__(self, channels: Iterable[str], neighbours: int = 20, **shared: Any) -> None:
        super().__init__(channels, **shared)
        self.neighbours = whole("neighbours", neighbours, 1, self.window)
        self.columns = np.zeros(self.rows.shape[::-1], np.float32)  #: the window's z-scores

    def _rescale(self, earlier: Scales) -> None:
        self.columns[:, : self.count] = filled(self.scales(self._recent())).T

    def _score(self, rows: Floats, scores: Floats, own: Floats) -> None:
        z = self.scales(rows)
        _search(z, self.columns, self.count, self.neighbours, scores, own)


@exact_kernel
def _search(
    z: Singles, columns: Singles, start: int, neighbours: int, scores: Floats, own: Floats
) -> None:
    width, window = columns.shape
    squares = np.empty(window, np.float32)
    least, nearest = np.empty(neighbours, np.float32), np.zeros(neighbours, np.uint32)
    for i in range(len(z)):
        held, slot = min(start + i, window), (start + i) % window
        for s in range(held):
            squares[s] = 0
        for j in range(width):
            x = z[i, j]
            if not np.isnan(x):
                for s in range(held):
                    step = columns[j, s] - x
                    squares[s] += step * step
        k = min(neighbours, held)
        for rank in range(k):
            least[rank] = np.inf
        for age in range(1, held + 1):  # the newest are as a rule near, and so rule out the most
            s = slot - age + (window if age > slot else 0)
            square, rank = squares[np.uint32(s)], k - 1
            if square < least[np.uint32(rank)]:
                while rank and square < least[np.uint32(rank - 1)]:
                    here, above = np.uint32(rank), np.uint32(rank - 1)
                    least[here], nearest[here] = least[above], nearest[above]
                    rank -= 1
                least[rank], nearest[rank] = square, s
        scores[i] = math.sqrt(least[k - 1])
        for j in range(width):
            x, total = z[i, j], 0.0
            if not np.isnan(x):
                for rank in range(k):
                    total += (columns[j, nearest[rank]] - x) ** 2
            own[i, j], columns[j, slot] = math.sqrt(total / k), 0 if np.isnan(x) else x
