"""The survey's preprocessing (its Section 4.3.3): a stream as mean-adjusted subsequences."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.ring import Ring
from salad.core.state import Floats, Ints, Stateful

LARGEST = 1e140  #: values are clipped here, so that sums of squares stay finite
ROUNDING = 1e-12  #: a spread below this share of the level is rounding noise


class Subsequences(Stateful):
    """The subsequences of ``length`` values within the last ``window`` values.

    A *pattern* is a subsequence minus its mean. ``scale`` is the root mean square of all patterns
    in the window: the unit of every parameter that the survey gives as an absolute number. A
    subsequence whose variance is at most ``min_variance * scale**2`` is rejected as noise: its
    pattern is all zeros.

    >>> seen = Subsequences(length=2, window=8, min_variance=0.01)
    >>> for value in (10, 14, 10):
    ...     seen.push(value)
    >>> seen.pattern().tolist(), seen.pattern(age=1).tolist(), seen.scale
    ([2.0, -2.0], [-2.0, 2.0], 2.0)
    """

    def __init__(self, length: int, window: int, min_variance: float) -> None:
        self.length = length
        self.min_variance = number("min_variance", min_variance, 0, 1, closed=True)
        self.values = Ring(window)
        self.variances = Ring(window - length + 1)
        self.kept = Ring(window - length + 1)  #: 1, or 0 for a rejected subsequence
        self.scale = 0.0

    @property
    def count(self) -> int:
        """How many subsequences the stream has had."""
        return self.kept.count

    @property
    def earlier(self) -> int:
        """How many subsequences in the window end before the newest begins."""
        return max(len(self.kept) - self.length, 0)

    @property
    def floor(self) -> float:
        """The variance up to which a subsequence is rejected."""
        return self.min_variance * self.scale**2

    def push(self, value: float) -> None:
        self.values.push(max(-LARGEST, min(value, LARGEST)))
        if self.values.count >= self.length:
            spread = variance(self.values.last(self.length))
            self.variances.push(spread)
            self.scale = math.sqrt(mean(self.variances.last()))
            self.kept.push(spread > self.floor)

    def pattern(self, age: int = 0) -> Floats:
        """The pattern that ended ``age`` steps ago."""
        return _adjusted(self.values.last(self.length + age), self.length, self.kept.ago(age + 1))

    def patterns(self, rows: Ints) -> Floats:
        """One pattern per row number, where 0 is the oldest in the window."""
        chosen = sliding_window_view(self.values.last(), self.length)[rows]
        chosen -= chosen.mean(axis=1, keepdims=True)
        chosen[self.kept.last()[rows] == 0] = 0.0
        return chosen


@kernel
def mean(values: Floats) -> float:
    """``values.mean()`` at a tenth of the cost per call."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)


@kernel
def variance(values: Floats) -> float:
    """The population variance; 0 if the values differ by rounding alone."""
    centre, total = mean(values), 0.0
    for i in range(len(values)):
        total += (values[i] - centre) ** 2
    spread = total / len(values)
    return spread if spread > (ROUNDING * centre) ** 2 else 0.0


@kernel
def _adjusted(values: Floats, length: int, gain: float) -> Floats:
    centre, pattern = mean(values[:length]), np.empty(length)
    for i in range(length):
        pattern[i] = (values[i] - centre) * gain
    return pattern
