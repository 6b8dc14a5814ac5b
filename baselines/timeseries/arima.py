"""Seasonal ARIMA models, estimated by conditional least squares.

::

    phi(B) Phi(B^s) (1 - B^s)^D (x - mean) = theta(B) Theta(B^s) error

B shifts a series one step back. The factors of each side are multiplied out into one polynomial,
which is mostly zeros, so a long season costs no more per point than a short one.
"""

import math

import numpy as np
from scipy.optimize import leastsq

from baselines.gaps import bridged
from salad.core.errors import whole
from salad.core.jit import kernel
from salad.core.state import Floats, Stateful

_MARGIN = 0.999  # keeps roots off the unit circle
_PRIOR = 0.5  # a pull to zero worth a fraction of a point; it settles factors that cancel


class Arima(Stateful):
    """The orders of a model, and its polynomials in B as of the last :meth:`fit`."""

    def __init__(
        self,
        p: int,
        q: int,
        period: int = 1,
        seasonal_p: int = 0,
        seasonal_d: int = 0,
        seasonal_q: int = 0,
    ) -> None:
        self.period = whole("period", period)
        self.orders = (
            whole("p", p, 0, 8),
            whole("seasonal_p", seasonal_p, 0, 2),
            whole("q", q, 0, 8),
            whole("seasonal_q", seasonal_q, 0, 2),
        )
        self.differences = whole("seasonal_d", seasonal_d, 0, 1)
        self.mean = 0.0
        self.ar, self.ma = self._polynomials(np.zeros(sum(self.orders)))

    @property
    def lead(self) -> int:
        """How many first values the errors are conditional on."""
        return len(self.ar) - 1

    def fit(self, values: Floats) -> None:
        """Minimise the squared errors over stationary, invertible models. NaN is missing."""
        median = np.nanmedian(values)  # measuring from it keeps the mean of a constant exact
        self.mean = float(median + np.nanmean(values - median))
        centred, free = self._centred(values), np.zeros(sum(self.orders))
        self.ar, self.ma = self._polynomials(free)
        errors = innovations(centred.copy(), self.ar, self.ma, self.lead)
        unit = math.sqrt(errors @ errors / len(errors))
        if not unit or not len(free):
            return
        centred /= unit

        def residuals(free: Floats) -> Floats:
            errors = innovations(centred.copy(), *self._polynomials(free), self.lead)
            prior = _PRIOR * math.sqrt(errors @ errors / len(errors))
            return np.concatenate((errors, prior * free))

        # MINPACK's differences are relative to each parameter, so none may be near zero.
        shifted = leastsq(lambda x: residuals(x - 10), free + 10, ftol=1e-5, full_output=True)[0]
        self.ar, self.ma = self._polynomials(shifted - 10)

    def errors(self, values: Floats) -> tuple[Floats, Floats]:
        """The forecast errors, and the values less the mean, with forecasts in the gaps."""
        centred = self._centred(values)
        return innovations(centred, self.ar, self.ma, self.lead), centred

    def whiten(self, effect: Floats) -> Floats:
        """What adding ``effect`` to a series adds to its errors."""
        padded = np.concatenate((np.zeros(self.lead), effect))
        return innovations(padded, self.ar, self.ma, self.lead)[self.lead :]

    def _centred(self, values: Floats) -> Floats:
        centred = values - self.mean
        if np.isnan(centred[: self.lead]).any():
            centred[: self.lead] = bridged(centred)[: self.lead]
        return centred

    def _polynomials(self, free: Floats) -> tuple[Floats, Floats]:
        p, seasonal_p, q, _ = self.orders
        partials = (_MARGIN * np.tanh(free)).tolist()
        ar, ma = partials[: p + seasonal_p], partials[p + seasonal_p :]
        seasonal_ar = _stable(ar[p:])
        if self.differences:
            seasonal_ar = [a - b for a, b in zip([*seasonal_ar, 0], [0, *seasonal_ar], strict=True)]
        return (
            self._product(_stable(ar[:p]), seasonal_ar),
            self._product(_stable(ma[:q]), _stable(ma[q:])),
        )

    def _product(self, short: list[float], seasonal: list[float]) -> Floats:
        product = np.zeros(len(short) + (len(seasonal) - 1) * self.period)
        for i, outer in enumerate(seasonal):
            for j, inner in enumerate(short):
                product[i * self.period + j] += outer * inner
        return product


def _stable(partials: list[float]) -> list[float]:
    """The polynomial with these partial autocorrelations: stationary if all lie inside (-1, 1).

    >>> _stable([0.5, 0.5])
    [1.0, -0.25, -0.5]
    """
    polynomial = [1.0]
    for partial in partials:
        polynomial.append(0.0)
        polynomial = [a - partial * b for a, b in zip(polynomial, polynomial[::-1], strict=True)]
    return polynomial


@kernel
def _lags(polynomial: Floats) -> np.ndarray:
    lags, count = np.empty(len(polynomial), np.int64), 0
    for lag in range(1, len(polynomial)):
        if polynomial[lag] != 0:
            lags[count] = lag
            count += 1
    return lags[:count]


@kernel
def innovations(values: Floats, ar: Floats, ma: Floats, lead: int) -> Floats:
    """Solve ar(B) values = ma(B) errors from row ``lead``. Each NaN is replaced by its forecast."""
    errors, ar_lags, ma_lags = np.zeros(len(values)), _lags(ar), _lags(ma)
    for t in range(lead, len(values)):
        forecast = 0.0
        for i in range(len(ar_lags)):
            forecast -= ar[ar_lags[i]] * values[t - ar_lags[i]]
        for i in range(len(ma_lags)):
            if ma_lags[i] <= t:
                forecast += ma[ma_lags[i]] * errors[t - ma_lags[i]]
        if math.isnan(values[t]):
            values[t] = forecast
        errors[t] = values[t] - forecast
    return errors
