"""The alarm rule that all pattern and machine-learning detectors share."""

import math

import numpy as np

from salad.core.detector import Verdict
from salad.core.errors import number
from salad.core.jit import exact_kernel
from salad.core.ring import Ring
from salad.core.state import Floats, Stateful

_TIE = 1e-6  # a score this close to the threshold differs from it by rounding alone


class QuantileRule(Stateful):
    """Alarm above the ``1 - contamination`` quantile of the last ``window`` scores.

    The default, 0.0027, is the survey's equivalent of three sigmas. A quantile needs no labels and
    assumes no distribution, so it means the same for a distance as for a tree's depth.

    >>> rule = QuantileRule(window=5, contamination=0.25)
    >>> for score in (9, 1, 2, 3, 4, 5):
    ...     rule.add(score)
    >>> rule.quantile(), rule.judge(4.0).alarm, rule.judge(4.1).alarm
    (4.0, False, True)
    """

    def __init__(self, window: int, contamination: float) -> None:
        self.contamination = number("contamination", contamination, 0, 0.5, closed=True)
        self.scores = Ring(window)
        self.ranked = np.zeros(window)

    def add(self, score: float) -> None:
        size = len(self.scores)
        full = size == self.scores.capacity
        _replace(self.ranked, size, full, self.scores.ago(size) if full else 0.0, float(score))
        self.scores.push(score)

    def quantile(self) -> float:
        """Interpolated between two ranks, as NumPy does."""
        rank = (1 - self.contamination) * max(len(self.scores) - 1, 0)
        low, high = self.ranked.item(int(rank)), self.ranked.item(math.ceil(rank))
        return float(low + (rank - int(rank)) * (high - low))

    def judge(self, score: float, unit: float = 1.0, **traces: float) -> Verdict:
        """The verdict on ``score``, with score and threshold given in multiples of ``unit``."""
        unit = unit or 1.0
        score, threshold = score / unit, self.quantile() / unit * (1 + _TIE) + _TIE
        return Verdict(score, score > threshold, True, {"threshold": threshold, **traces})


@exact_kernel
def _replace(ranked: Floats, size: int, full: bool, old: float, new: float) -> None:
    """Put ``new`` among ``size`` sorted values, in the place of ``old`` if they are ``full``."""
    hole = size
    if full:
        hole, end = 0, size - 1
        while hole < end:
            middle = (hole + end) // 2
            if ranked[middle] < old:
                hole = middle + 1
            else:
                end = middle
    while hole + 1 < size and ranked[hole + 1] < new:
        ranked[hole] = ranked[hole + 1]
        hole += 1
    while hole > 0 and ranked[hole - 1] > new:
        ranked[hole] = ranked[hole - 1]
        hole -= 1
    ranked[hole] = new
