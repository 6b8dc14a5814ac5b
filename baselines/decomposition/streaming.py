"""STL on a moving window, at one dot product per point."""

import math
from typing import Any

import numpy as np

from baselines.decomposition.stl import ROUNDING, Spans, newest_residual_weights
from salad.core.errors import SaladError, whole
from salad.core.jit import kernel
from salad.core.ring import Ring
from salad.core.state import Floats, Stateful

_CARRY = 0.8  # the share of its distance from the last season that a gap keeps at each step


class StreamingSTL(Stateful):
    """Gives the newest residual of an STL of the last ``window`` values.

    It starts at two periods and grows by a period, or by a quarter if that is more, until it spans
    ``window``. Loess would run through every point of a season of 1 to 3 steps, so such a season
    is read as one of 12.

    >>> stl = StreamingSTL(period=4, window=40)
    >>> [stl.residual(value) for value in [1, 5, 2, 0] * 3][6:9]
    [nan, 0.0, 0.0]
    """

    transient = ("weights",)

    def __init__(self, period: int, window: int, seasonal_span: int = 21) -> None:
        self.period = period if whole("period", period) > 3 else 12
        self.seasonal_span = whole("seasonal_span", seasonal_span, 3)
        if whole("window", window) < 2 * self.period:
            raise SaladError(
                f"STL needs a window of two periods, {2 * self.period} points, not {window}: "
                "raise window or lower period"
            )
        self.values = Ring(window)
        self.length = 0  #: how many values the decomposition spans now
        self.next_length = 2 * self.period
        self.weights = np.zeros(0)

    @property
    def lead(self) -> int:
        """How many values come before the first residual."""
        return 2 * self.period - 1

    @property
    def spans(self) -> Spans:
        return Spans.of(self.period, self.seasonal_span)

    def residual(self, value: float) -> float:
        """Take one finite value. Its residual is NaN until two periods are in."""
        self._push(value)
        return self._newest_residual(self.values) if self.length else math.nan

    def skip(self) -> None:
        """Fill a missing step with the value of one period ago, joined to the present level."""
        values, period = self.values, self.period
        if values.count > period:
            self._push(values.ago(period) + _CARRY * (values.ago(1) - values.ago(period + 1)))
        elif values.count:
            self._push(values.ago(1))

    def _newest_residual(self, ring: Ring) -> float:
        return _weigh(self.weights, ring.data, ring.count % ring.room + ring.room, ROUNDING)

    def _push(self, value: float) -> None:
        self.values.push(value)
        if self.values.count == self.next_length:
            self.length = self.next_length
            self.weights = newest_residual_weights(self.length, self.spans)
            longer = self.length + max(self.period, self.length // 4)
            self.next_length = min(longer, self.values.capacity)

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(fields)
        if self.length:
            self.weights = newest_residual_weights(self.length, self.spans)


@kernel
def _weigh(weights: Floats, data: Floats, end: int, rounding: float) -> float:
    """The weights sum to zero, so measuring from the newest value changes only the rounding."""
    values, newest = data[end - len(weights) : end], data[end - 1]
    total = variation = 0.0
    for i in range(len(weights)):
        total += weights[i] * (values[i] - newest)
        variation += abs(values[i] - newest)
    return total if abs(total) * len(weights) > rounding * variation else 0.0
