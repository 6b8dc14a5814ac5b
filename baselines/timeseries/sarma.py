"""Seasonal ARMA on the raw values: score = |forecast error| / its deviation in the last fit."""

import math

import numpy as np

from baselines.pipeline import settling_time, window_size
from baselines.timeseries.arima import Arima
from baselines.timeseries.refitting import RefittedModel, RefittedPipeline, deviation, rounding
from salad.core.errors import number
from salad.core.ring import Ring
from salad.core.state import Floats


class SarmaModel(RefittedModel):
    """Forecasts by the model's own recursion, which is its Kalman filter in the steady state."""

    def __init__(
        self, arima: Arima, window: int, refit_every: int | None, threshold: float
    ) -> None:
        first = max(2 * arima.period, arima.lead) + settling_time(arima.period)
        super().__init__(window, first, refit_every, threshold)
        self.arima = arima
        self.values, self.errors = Ring(len(arima.ar)), Ring(len(arima.ma))
        self.least_spread = 0.0

    def _fit(self, values: Floats) -> None:
        arima = self.arima
        arima.fit(values)
        self.sigma = deviation(self._catch_up(values), values[arima.lead :], sum(arima.orders))

    def _catch_up(self, values: Floats) -> Floats:
        """Run the model over the values, and return its errors."""
        errors, centred = self.arima.errors(values)
        for ring, series in ((self.values, centred), (self.errors, errors)):
            for item in series[-ring.capacity :].tolist():
                ring.push(item)
        self.least_spread = rounding(values)
        return errors

    def _advance(self, x: float) -> tuple[float, float]:
        arima = self.arima
        forecast = float(
            np.dot(arima.ma[:0:-1], self.errors.last(len(arima.ma) - 1))
            - np.dot(arima.ar[:0:-1], self.values.last(arima.lead))
        )
        centred = forecast if math.isnan(x) else x - arima.mean
        self.values.push(centred)
        self.errors.push(centred - forecast)
        return arima.mean + forecast, self.sigma or self.least_spread


class Sarma(RefittedPipeline):
    """A model of orders (p, 0, q)(seasonal_p, seasonal_d, seasonal_q).

    Args:
        period: Steps in a season.
        window: Points that a fit may use. None is ten periods, and at least 120.
        p, q: The autoregressive and moving-average orders.
        seasonal_p, seasonal_d, seasonal_q: The same in periods, and the order of seasonal
            differences.
        refit_every: Points between fits. None is the window.
        sigmas: Deviations of the forecast error from which to alarm.
    """

    def __init__(
        self,
        period: int,
        window: int | None = None,
        p: int = 2,
        q: int = 1,
        seasonal_p: int = 0,
        seasonal_d: int = 1,
        seasonal_q: int = 1,
        refit_every: int | None = None,
        sigmas: float = 3.0,
    ) -> None:
        arima = Arima(p, q, period, seasonal_p, seasonal_d, seasonal_q)
        model = SarmaModel(
            arima, window_size(period, window), refit_every, number("sigmas", sigmas)
        )
        super().__init__(model, period)
