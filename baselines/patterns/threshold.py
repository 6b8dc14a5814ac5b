"""The alarm rule that all pattern and machine-learning detectors share."""

import math

import numpy as np

from baselines.statistics.order import SortedWindow, replace_oldest
from salad.core.detector import Verdict
from salad.core.errors import number
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful

_TIE = 1e-6  # a score this close to the threshold differs from it by rounding alone
_DIGITS = 9  # of a verdict's score, so that a ranking sees equal scores as equal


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
        self.scores = SortedWindow(window)

    def add(self, score: float) -> None:
        self.scores.push(float(score))

    def quantile(self) -> float:
        """Interpolated between two ranks, as NumPy does."""
        return _quantile(self.scores.ranked, self.scores.count, 1 - self.contamination)

    def thresholds(self, scores: Floats) -> Floats:
        """The threshold that each of these scores meets, before it is added."""
        window, found = self.scores, np.empty(len(scores))
        share = 1 - self.contamination
        _thresholds(window.arrivals, window.ranked, window.count, share, scores, found)
        window.count += len(scores)
        return found

    def judge(self, score: float, unit: float = 1.0, **traces: float) -> Verdict:
        """The verdict on ``score``, with score and threshold given in multiples of ``unit``."""
        unit = unit or 1.0
        score = round(score / unit, _DIGITS)
        threshold = self.quantile() / unit * (1 + _TIE) + _TIE
        return Verdict(score, score > threshold, True, {"threshold": threshold, **traces})


@exact_kernel
def _quantile(ranked: Floats, count: int, share: float) -> float:
    if not count:
        return 0.0
    rank = share * (min(count, len(ranked)) - 1)
    low, high = ranked[int(rank)], ranked[math.ceil(rank)]
    return low + (rank - int(rank)) * (high - low)


@exact_kernel
def _thresholds(
    arrivals: Floats, ranked: Floats, count: int, share: float, scores: Floats, found: Floats
) -> None:
    for i in range(len(scores)):
        found[i] = _quantile(ranked, count + i, share) * (1 + _TIE) + _TIE
        replace_oldest(arrivals, ranked, count + i, scores[i])
