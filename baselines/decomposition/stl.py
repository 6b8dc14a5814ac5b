"""STL with the defaults of R's ``stl``: value = seasonal + trend + residual.

Each pass smooths the detrended values phase by phase, takes out what a low-pass filter finds in
the result, which leaves the seasonal part, and smooths the remainder into the trend.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from baselines.decomposition import loess
from salad.core.jit import exact_kernel
from salad.core.state import Floats

_PLAIN_PASSES = 2
#: A residual below this share of the values' variation is rounding noise.
ROUNDING = 1e-10


class Spans(NamedTuple):
    """The period, and how many points each of the three smoothers sees."""

    period: int
    seasonal: int
    trend: int
    low_pass: int

    @classmethod
    def of(cls, period: int, seasonal: int) -> "Spans":
        """
        >>> Spans.of(48, 21)
        Spans(period=48, seasonal=21, trend=79, low_pass=49)
        """
        trend = math.ceil(1.5 * period / (1 - 1.5 / seasonal))
        return cls(period, seasonal | 1, trend | 1, period | 1)


class Decomposition(NamedTuple):
    seasonal: Floats
    trend: Floats
    trust: Floats  #: the robustness weights of the last pass


def decompose(values: Floats, spans: Spans, robust_iterations: int = 0) -> Decomposition:
    """Decompose two or more periods of finite values.

    Each robustness iteration is one more pass, in which large residuals count for less.
    """
    n, period = len(values), spans.period
    ones = trust = np.ones(n)
    seasonal = trend = np.zeros(n)
    for done in range(robust_iterations + 1 if robust_iterations else _PLAIN_PASSES):
        if robust_iterations and done:
            residuals = values - seasonal - trend
            trust = bisquare(residuals, trust_limit(residuals))
        cycles = loess.smooth_cycles(values - trend, trust, period, spans.seasonal, False)
        drift = loess.smooth(_moving_averages(cycles, period), ones, spans.low_pass, True)
        seasonal = cycles[period:-period] - drift
        trend = loess.smooth(values - seasonal, trust, spans.trend, True)
    return Decomposition(seasonal, trend, trust)


def trust_limit(residuals: Floats) -> float:
    """Six times the median absolute residual: the size at which a point loses all weight."""
    sizes, n = np.sort(np.abs(residuals)), len(residuals)
    return 3.0 * float(sizes[n // 2] + sizes[(n - 1) // 2])


@exact_kernel
def bisquare(residuals: Floats, limit: float) -> Floats:
    """STL's robustness weights, with the cut-offs of the original program."""
    weights = np.ones(len(residuals))
    for i in range(len(residuals) if limit else 0):
        u = abs(residuals[i]) / limit
        weights[i] = 1.0 if u <= 0.001 else 0.0 if u > 0.999 else (1 - u * u) ** 2
    return weights


@lru_cache(maxsize=64)
def newest_residual_weights(n: int, spans: Spans) -> Floats:
    """The vector w for which ``w @ values`` is the last residual of ``decompose(values, spans)``.

    Without robustness iterations STL is linear, so w is the last row of its matrix. Running the
    passes backwards, each step transposed, gives that row for the price of one decomposition.
    The result is shared between callers and must not be changed.
    """
    newest = np.eye(1, n, n - 1)[0]
    return newest - transposed(newest, newest, spans)


def transposed(on_seasonal: Floats, on_trend: Floats, spans: Spans) -> Floats:
    """The vector w for which ``w @ values`` is ``on_seasonal @ seasonal + on_trend @ trend``."""
    n, period = len(on_trend), spans.period
    ones, weights = np.ones(n), np.zeros(n)
    for _ in range(_PLAIN_PASSES):
        via_trend = loess.smooth_transposed(on_trend, ones, spans.trend, True)
        on_seasonal = on_seasonal - via_trend
        on_drift = loess.smooth_transposed(on_seasonal, ones, spans.low_pass, True)
        # A moving average is its own transpose, once the input is padded with zeros.
        on_cycles = -_moving_averages(np.pad(on_drift, 2 * period), period)
        on_cycles[period:-period] += on_seasonal
        via_cycles = loess.smooth_cycles_transposed(on_cycles, ones, period, spans.seasonal, False)
        weights += via_trend + via_cycles
        on_seasonal, on_trend = np.zeros(n), -via_cycles
    return weights


@exact_kernel
def _moving_averages(values: Floats, period: int) -> Floats:
    """Averages over a period, a period again, and 3. The result is two periods shorter."""
    for length in (period, period, 3):
        total, means = values[: length - 1].sum(), np.empty(len(values) - length + 1)
        for start in range(len(means)):
            total += values[start + length - 1]
            means[start] = total / length
            total -= values[start]
        values = means
    return values
