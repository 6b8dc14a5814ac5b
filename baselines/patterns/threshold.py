"""The alarm rule that all pattern and machine-learning detectors share."""

import math

from baselines.statistics.order import SortedWindow
from salad.core.detector import Verdict
from salad.core.errors import number
from salad.core.state import Stateful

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
        ordered = self.scores.ordered
        if not len(ordered):
            return 0.0
        rank = (1 - self.contamination) * (len(ordered) - 1)
        low, high = ordered.item(int(rank)), ordered.item(math.ceil(rank))
        return float(low + (rank - int(rank)) * (high - low))

    def judge(self, score: float, unit: float = 1.0, **traces: float) -> Verdict:
        """The verdict on ``score``, with score and threshold given in multiples of ``unit``."""
        unit = unit or 1.0
        score = round(score / unit, _DIGITS)
        threshold = self.quantile() / unit * (1 + _TIE) + _TIE
        return Verdict(score, score > threshold, True, {"threshold": threshold, **traces})
