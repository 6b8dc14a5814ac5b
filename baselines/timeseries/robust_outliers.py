"""Intervention analysis on a stream.

Each refit estimates the model and the window's outliers together. The newest point is then judged
by its forecast error, less what known outliers add to it. At that moment every kind of outlier has
the same statistic, so its kind is settled over the points that follow.
"""

import math

import numpy as np

from baselines.pipeline import window_size
from baselines.timeseries.arima import Arima
from baselines.timeseries.interventions import TIE, analyse, total_effect
from baselines.timeseries.refitting import RefittedPipeline
from baselines.timeseries.sarma import SarmaModel
from salad.core.errors import flag, number
from salad.core.state import Floats

_HORIZON = 12  # points after which an outlier's kind and size are final


class InterventionModel(SarmaModel):
    def __init__(
        self,
        arima: Arima,
        window: int,
        refit_every: int | None,
        critical: float,
        innovational: bool,
    ) -> None:
        super().__init__(arima, window, refit_every, number("critical", critical))
        self.innovational = flag("innovational", innovational)
        self.patterns = np.zeros((0, 0))
        #: What settled outliers add to the errors, by steps since the fit.
        self.effects = np.zeros(self.refit_every + _HORIZON)
        self.age = 0  #: steps since the fit
        self.open: list[float] = []  #: the errors since the outlier that is not yet settled

    def _fit(self, values: Floats) -> None:
        n, ahead = len(values), len(self.effects)
        analysis = analyse(self.arima, values, self.threshold, self.innovational, ahead)
        self._catch_up(analysis.filled)
        self.sigma, self.patterns = analysis.sigma, analysis.patterns[:, :ahead].copy()
        self.effects = total_effect(analysis.outliers, analysis.patterns, n + ahead)[n:]
        self.age, self.open = 0, []

    def _advance(self, x: float) -> tuple[float, float]:
        forecast, spread = super()._advance(x)
        if self.age == len(self.effects):  # an outage has put the refit off
            return forecast, spread
        forecast += self.effects.item(self.age)
        carried = self._explain(self.open)[len(self.open)].item() if self.open else 0.0
        if math.isnan(x):
            self._settle()
            # The recursion went on from its own forecast, which leaves out the outliers' effects.
            missed = self.effects.item(self.age)
            for ring in (self.values, self.errors):
                newest = ring.ago(1)
                ring.count -= 1
                ring.push(newest + missed)
        else:
            self._follow(x - forecast, carried, self.threshold * spread)
        self.age += 1
        return forecast + carried, spread

    def _follow(self, error: float, carried: float, limit: float) -> None:
        """Add the error to the open outlier if some kind explains it; else it may open the next."""
        if 0 < len(self.open) < _HORIZON:
            errors = [*self.open, error]
            miss = error - self._explain(errors)[len(self.open)]
            if min(abs(miss), abs(error - carried)) <= limit:
                self.open = errors
                return
        self._settle()
        if abs(error - carried) > limit:
            self.open = [error - carried]

    def _explain(self, errors: list[float]) -> Floats:
        """The effect, from its first row on, of the one outlier that best explains these errors."""
        start = self.patterns[:, : len(errors)]
        products, energies = start @ errors, (start * start).sum(axis=1)
        strengths = products * products / energies
        kind = (strengths * TIE >= strengths.max()).argmax()
        return self.patterns[kind] * (products[kind] / energies[kind])

    def _settle(self) -> None:
        if self.open:
            ahead = self.effects[self.age - len(self.open) :]
            ahead += self._explain(self.open)[: len(ahead)]
            self.open = []


class RobustOutliers(RefittedPipeline):
    """Chen and Liu's procedure on a seasonal ARMA model of the raw values.

    Parameters not listed here are those of :class:`Sarma`.

    Args:
        critical: The t statistic of an outlier. None is 3 to 4, rising with the window.
        innovational: Whether to look for innovational outliers too.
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
        critical: float | None = None,
        innovational: bool = False,
    ) -> None:
        window = window_size(period, window)
        if critical is None:  # the rule of R's tsoutliers
            critical = min(max(3 + 0.0025 * (window - 50), 3.0), 4.0)
        arima = Arima(p, q, period, seasonal_p, seasonal_d, seasonal_q)
        model = InterventionModel(arima, window, refit_every, critical, innovational)
        super().__init__(model, period)
