"""Statistics of a stream in constant memory."""

import math

from salad.core.state import Stateful


class RunningMoments(Stateful):
    """Mean and population deviation of all values so far, by Welford's recurrence.

    >>> moments = RunningMoments()
    >>> for value in (2, 4, 4, 4, 5, 5, 7, 9):
    ...     moments.add(value)
    >>> moments.mean, moments.std
    (5.0, 2.0)
    """

    def __init__(self) -> None:
        self.count = 0
        self.mean = 0.0
        self._squares = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        delta = value - self.mean
        self.mean += delta / self.count
        self._squares += delta * (value - self.mean)

    @property
    def std(self) -> float:
        return math.sqrt(self._squares / self.count) if self.count else 0.0

    def including(self, value: float) -> tuple[float, float]:
        """The mean and deviation that adding ``value`` would give."""
        count = self.count + 1
        delta = value - self.mean
        mean = self.mean + delta / count
        return mean, math.sqrt((self._squares + delta * (value - mean)) / count)
