"""TBATS: trigonometric seasons, Box-Cox transformation, ARMA errors, trend and smoothing."""

import math

import numpy as np

from baselines.pipeline import settling_time, window_size
from baselines.timeseries.boxcox import BoxCox
from baselines.timeseries.refitting import RefittedModel, RefittedPipeline, deviation, rounding
from baselines.timeseries.smoothing import run
from baselines.timeseries.tbats_fit import fit_tbats
from salad.core.errors import flag, number, whole
from salad.core.state import Floats


class TbatsModel(RefittedModel):
    """Alarms outside a forecast interval that is symmetric in the transformed values."""

    def __init__(
        self,
        period: int,
        window: int,
        periods: int,
        max_harmonics: int,
        box_cox: bool,
        refit_every: int | None,
        sigmas: float,
    ) -> None:
        first = 2 * period + settling_time(period)
        super().__init__(window, first, refit_every, number("sigmas", sigmas))
        self.period = period
        self.span = max(whole("periods", periods, 2) * period, 100)  #: values in a fit
        self.max_harmonics = whole("max_harmonics", max_harmonics, 0)
        self.box_cox = flag("box_cox", box_cox)
        self.parameters, self.turns, self.state = np.zeros(0), np.zeros((2, 0)), np.zeros(0)
        self.transform = BoxCox(1.0, np.zeros(1))
        self.least_spread = 0.0

    def _fit(self, values: Floats) -> None:
        values = values[np.flatnonzero(np.isfinite(values))[-self.span :][0] :]
        fit = fit_tbats(values, self.period, self.max_harmonics, self.box_cox)
        self.parameters, self.turns, self.transform = fit.parameters, fit.turns, fit.transform
        self.state, z = fit.seed, fit.transform.forward_all(values)
        errors = np.nan_to_num(z - run(self.parameters, self.turns, self.state, z))
        self.sigma = deviation(errors, z, len(fit.free) + 1 + self.turns.size)
        self.least_spread = rounding(z)

    def _advance(self, x: float) -> tuple[float, float]:
        transform = self.transform
        z = x if math.isnan(x) else transform.forward(x)
        forecast = run(self.parameters, self.turns, self.state, np.array([z])).item()
        reach = math.copysign(self.threshold * (self.sigma or self.least_spread), z - forecast)
        centre = transform.inverse(forecast)
        return centre, abs(transform.inverse(forecast + reach) - centre) / self.threshold


class Tbats(RefittedPipeline):
    """A TBATS model of the raw values, fitted to the window's last ``periods`` periods.

    Args:
        period: Steps in a season.
        window: Points that a fit may use. None is ten periods, and at least 120.
        max_harmonics: The most Fourier terms of the season.
        box_cox: Whether to try powers from 0 to 1 on positive data.
        refit_every: Points between fits. None is the window.
        sigmas: Deviations of the forecast error from which to alarm.
    """

    def __init__(
        self,
        period: int,
        window: int | None = None,
        periods: int = 5,
        max_harmonics: int = 10,
        box_cox: bool = True,
        refit_every: int | None = None,
        sigmas: float = 3.0,
    ) -> None:
        window = window_size(period, window)
        model = TbatsModel(period, window, periods, max_harmonics, box_cox, refit_every, sigmas)
        super().__init__(model, period)
