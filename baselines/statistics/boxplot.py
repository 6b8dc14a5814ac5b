"""Tukey's box plot: a point is an outlier ``whisker`` box lengths beyond the box."""

from baselines.statistics.order import WindowRule, fallback_sigma
from salad.core.errors import number
from salad.core.state import Floats

_QUARTILE = 0.6745  # of a standard Gaussian


def hinges(ordered: Floats) -> tuple[float, float, float]:
    """The lower hinge, median and upper hinge of sorted values, as R's ``fivenum``."""
    n, at = len(ordered), ordered.item
    half = (n + 1) // 2
    outer, inner = (half - 1) // 2, half // 2
    median = (at((n - 1) // 2) + at(n // 2)) / 2
    return (at(outer) + at(inner)) / 2, median, (at(-1 - outer) + at(-1 - inner)) / 2


class BoxplotRule(WindowRule):
    """The score is 0 at the median and 1 at either fence."""

    def __init__(self, window: int, whisker: float) -> None:
        super().__init__(window, 1.0)
        self.whisker = number("whisker", whisker)

    def fences(self, ordered: Floats) -> tuple[float, float, float]:
        """The lower fence, the median and the upper fence."""
        lower, median, upper = hinges(ordered)
        down, up = self._stretch(ordered)
        if lower == upper:
            half = _QUARTILE * fallback_sigma(ordered, median)
            lower, upper, down, up = median - half, median + half, 1.0, 1.0
        reach = self.whisker * (upper - lower)
        return lower - down * reach, median, upper + up * reach

    def _stretch(self, ordered: Floats) -> tuple[float, float]:
        """The factors on the lower and the upper whisker."""
        return 1.0, 1.0

    def _estimate(self, ordered: Floats, x: float) -> tuple[float, float]:
        low, median, high = self.fences(ordered)
        return median, high - median if x > median else median - low
