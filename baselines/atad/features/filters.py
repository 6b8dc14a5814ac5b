"""The parts of the features that are linear in the values, as one row of weights each.

STL without robustness passes is linear. So the newest trend and remainder of an STL of the last
four periods cost a dot product each, where a decomposition per point would cost a millisecond.
"""

from functools import lru_cache

import numpy as np

from baselines.decomposition.stl import Spans, newest_residual_weights, transposed
from salad.core.state import Floats

FORECAST, REMAINDER, TREND = range(3)
STL_PERIODS, SEASONAL_SPAN = 4, 21


@lru_cache(maxsize=32)
def linear_filters(period: int, window: int, seasonal: bool) -> Floats:
    """Rows to multiply with the newest values, oldest first. Callers must not change them.

    ``FORECAST`` predicts the next value. For a seasonal series that is the value which STL would
    leave no remainder on; for another, it extends a parabola through the last ``window`` values.
    """
    n, spans = STL_PERIODS * period, Spans.of(period, SEASONAL_SPAN)
    remainder = newest_residual_weights(n, spans)
    forecast = -remainder[:-1] / remainder[-1] if seasonal else _parabola(window)
    trend = transposed(np.zeros(n), np.eye(1, n, n - 1)[0], spans)
    rows = np.zeros((3, max(n, window)))
    for row, weights in zip(rows, (forecast, remainder, trend), strict=True):
        row[-len(weights) :] = weights
    return rows


def _parabola(window: int) -> Floats:
    """The constant term of a least-squares parabola whose origin is the next step."""
    return np.asarray(np.linalg.pinv(np.vander(np.arange(-window, 0) / window, 3))[-1])
