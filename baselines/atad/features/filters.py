"""The parts of the features that are linear in the values, as one row of weights each.

STL without robustness passes is linear. So the newest trend and remainder of an STL of the last
four periods cost a dot product each, where a decomposition per point would cost a millisecond.
"""

from functools import lru_cache

import numpy as np

from baselines.decomposition import loess
from baselines.decomposition.stl import Spans, newest_residual_weights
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
    rows = np.zeros((3, max(n, window)))
    for row, weights in zip(rows, (forecast, remainder, _newest_trend(n, spans)), strict=True):
        row[-len(weights) :] = weights
    return rows


def _parabola(window: int) -> Floats:
    """The constant term of a least-squares parabola whose origin is the next step."""
    return np.asarray(np.linalg.pinv(np.vander(np.arange(-window, 0) / window, 3))[-1])


def _newest_trend(n: int, spans: Spans) -> Floats:
    """The last row of the trend's matrix: STL's two passes, run backwards and transposed."""
    period, ones = spans.period, np.ones(n)
    weights, pending = np.zeros(n), np.eye(1, n, n - 1)[0]
    for _ in range(2):
        adjusted = loess.smooth_transposed(pending, ones, spans.trend, True)
        spread = loess.smooth_transposed(adjusted, ones, spans.low_pass, True)
        for length in (period, period, 3):
            spread = np.convolve(spread, np.full(length, 1 / length))
        spread[period:-period] -= adjusted
        detrended = loess.smooth_cycles_transposed(spread, ones, period, spans.seasonal, False)
        weights += adjusted + detrended
        pending = -detrended
    return weights
