"""The sequentially discounting autoregressive model (Yamanishi and Takeuchi, 2002).

Each point moves the mean, the autocovariances and the error variance a share r of the way to its
own. The Yule-Walker equations then give the coefficients. Until 1/r points are in, the share is
1/t, so that the start-up values count for nothing.
"""

import math

import numpy as np

from baselines.pipeline import Pipeline, ResidualPipeline, Scorer, window_size
from salad.core.errors import number, whole
from salad.core.jit import kernel
from salad.core.state import Floats

_SETTLE = 30


class SdarModel(Scorer):
    """Scores the forecast error in deviations, where the original scores its log loss."""

    def __init__(self, order: int, rate: float, sigmas: float) -> None:
        #: Rows: recent values (newest first), autocovariances, and coefficients; column = lag.
        self.lags = np.zeros((3, whole("order", order, 1, 100) + 1))
        self.rate = number("rate", rate, 0, 1)
        self.threshold = number("sigmas", sigmas)
        self.count = 0
        self.mean = self.variance = self.forecast = 0.0

    def judge(self, x: float) -> tuple[float, float]:
        estimate = self.forecast, math.sqrt(self.variance)
        if not self.count:
            self.lags[0] = self.mean = x
        self.count += 1
        rate = max(self.rate, 1 / self.count)
        self.mean += rate * (x - self.mean)
        error, self.forecast = _learn(self.lags, x, self.mean, rate)
        self.variance += rate * (error * error - self.variance)
        return estimate

    def skip(self) -> None:
        self.forecast = _learn(self.lags, self.forecast, self.mean, 0.0)[1]


@kernel
def _learn(lags: Floats, x: float, mean: float, rate: float) -> tuple[float, float]:
    """Take in ``x``. Return its error under the new coefficients, and the next forecast."""
    recent, covariances, coefficients = lags[0], lags[1], lags[2]
    for lag in range(len(recent) - 1, -1, -1):
        recent[lag] = recent[lag - 1] if lag else x
        covariances[lag] += rate * ((x - mean) * (recent[lag] - mean) - covariances[lag])
    _levinson(covariances, coefficients)
    error, forecast = x - mean, mean
    for lag in range(1, len(recent)):
        error -= coefficients[lag] * (recent[lag] - mean)
        forecast += coefficients[lag] * (recent[lag - 1] - mean)
    return error, forecast


@kernel
def _levinson(covariances: Floats, out: Floats) -> None:
    """Solve the Yule-Walker equations, up to the highest order that is stationary."""
    for lag in range(len(out)):
        out[lag] = 0.0
    unexplained = covariances[0]
    for order in range(1, len(out)):
        partial = covariances[order]
        for lag in range(1, order):
            partial -= out[lag] * covariances[order - lag]
        if abs(partial) >= unexplained:
            return
        partial /= unexplained
        for lag in range(1, order // 2 + 1):
            near, far = out[lag], out[order - lag]
            out[lag], out[order - lag] = near - partial * far, far - partial * near
        out[order] = partial
        unexplained *= 1 - partial * partial


class Sdar(Pipeline):
    """SDAR on the raw values, for series with no season.

    Args:
        order: Past values in a forecast.
        rate: The discount r. A higher one forgets faster.
        sigmas: Deviations of the forecast error from which to alarm.
    """

    warmup_hint = "lower order"

    def __init__(self, order: int = 2, rate: float = 1e-4, sigmas: float = 3.0) -> None:
        super().__init__(SdarModel(order, rate, sigmas), _SETTLE + order)


class StlSdar(ResidualPipeline):
    """SDAR on STL residuals. The parameters are :class:`Sdar`'s and :class:`ResidualPipeline`'s."""

    def __init__(
        self,
        period: int,
        window: int | None = None,
        seasonal_span: int = 21,
        order: int = 2,
        rate: float = 1e-4,
        sigmas: float = 3.0,
    ) -> None:
        model = SdarModel(order, rate, sigmas)
        super().__init__(model, period, window_size(period, window), seasonal_span)
