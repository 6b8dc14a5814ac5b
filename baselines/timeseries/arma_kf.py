"""ARMA on STL residuals, run as a Kalman filter: score = |innovation| / its deviation.

In Harvey's state-space form the first element of the state is the value itself, and::

    state[i] = phi[i + 1] * last state[0] + last state[i + 1] + theta[i] * error

The filter knows how unsure it is, so the first values after a gap are judged more leniently.
"""

import math

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from baselines.decomposition.streaming import StreamingSTL
from baselines.pipeline import settling_time, window_size
from baselines.timeseries.arima import Arima
from baselines.timeseries.refitting import RefittedModel, RefittedPipeline, deviation
from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.state import Floats


class ArmaKalman(RefittedModel):
    def __init__(
        self, arima: Arima, window: int, first: int, refit_every: int | None, sigmas: float
    ) -> None:
        super().__init__(window, first, refit_every, number("sigmas", sigmas))
        self.arima = arima
        size = max(arima.lead, len(arima.ma))
        #: Rows: phi, theta and the predicted state, with a column of zeros after the last.
        self.system = np.zeros((3, size + 1))
        self.covariance = np.zeros((size + 1, size + 1))  #: in units of the error variance

    def _fit(self, values: Floats) -> None:
        arima, (phi, theta, state) = self.arima, self.system
        arima.fit(values)
        phi[: arima.lead], theta[: len(arima.ma)], state[:] = -arima.ar[1:], arima.ma, 0.0
        transition = np.eye(len(phi), k=1)
        transition[:, 0] = phi
        self.covariance[:] = solve_discrete_lyapunov(transition, np.outer(theta, theta))
        errors = _filter_all(self.system, self.covariance, values - arima.mean)
        self.sigma = deviation(errors, values, sum(arima.orders) + 1)

    def _advance(self, x: float) -> tuple[float, float]:
        forecast, spread = _filter(self.system, self.covariance, x - self.arima.mean)
        return self.arima.mean + forecast, self.sigma * spread


@kernel
def _filter(system: Floats, covariance: Floats, x: float) -> tuple[float, float]:
    """Return the forecast of ``x`` and its relative deviation; then update and predict in place."""
    phi, theta, state = system[0], system[1], system[2]
    size, forecast, variance = len(state) - 1, state[0], covariance[0, 0]
    column = covariance[0].copy()
    if not math.isnan(x):
        for i in range(size):
            state[i] += column[i] * (x - forecast) / variance
            for j in range(size):
                covariance[i, j] -= column[i] * column[j] / variance
        column = covariance[0].copy()
    value = state[0]
    for i in range(size):
        state[i] = phi[i] * value + state[i + 1]
        for j in range(size):
            carried = phi[i] * (phi[j] * column[0] + column[j + 1]) + phi[j] * column[i + 1]
            covariance[i, j] = carried + covariance[i + 1, j + 1] + theta[i] * theta[j]
    return forecast, math.sqrt(variance)


@kernel
def _filter_all(system: Floats, covariance: Floats, values: Floats) -> Floats:
    """The innovations, each scaled to the error variance; zero where a value is missing."""
    errors = np.zeros(len(values))
    for t in range(len(values)):
        forecast, spread = _filter(system, covariance, values[t])
        if not math.isnan(values[t]):
            errors[t] = (values[t] - forecast) / spread
    return errors


class StlArmaKf(RefittedPipeline):
    """An ARMA(p, q) Kalman filter on STL residuals.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        p, q: The autoregressive and moving-average orders.
        refit_every: Points between fits. None is the window.
        sigmas: Deviations of the forecast error from which to alarm.
    """

    def __init__(
        self,
        period: int,
        window: int | None = None,
        seasonal_span: int = 21,
        p: int = 2,
        q: int = 1,
        refit_every: int | None = None,
        sigmas: float = 3.0,
    ) -> None:
        window = window_size(period, window)
        model = ArmaKalman(Arima(p, q), window, settling_time(period), refit_every, sigmas)
        super().__init__(model, period, StreamingSTL(period, window, seasonal_span))
