"""Robust STL on a moving window."""

import math

import numpy as np

from baselines.decomposition.stl import ROUNDING, decompose, trust_limit
from baselines.decomposition.streaming import StreamingSTL
from salad.core.errors import whole
from salad.core.ring import Ring


class RobustStreamingSTL(StreamingSTL):
    """Gives the newest residual of an STL with robustness iterations.

    That is not linear, so the whole window is decomposed every ``refit_every`` points. In between,
    older points keep their robustness weights and only the newest point's is iterated. This takes
    one dot product, because a weighted fit is close to the plain fit of the *cleaned* values
    ``fit + weight * residual``.
    """

    def __init__(
        self, period: int, window: int, seasonal_span: int, iterations: int, refit_every: int | None
    ) -> None:
        super().__init__(period, window, seasonal_span)
        self.iterations = whole("robust_iterations", iterations)
        default = math.ceil(window / 50)
        self.refit_every = default if refit_every is None else whole("refit_every", refit_every)
        self.cleaned = Ring(window)
        self.limit = 0.0  #: the residual at which a point loses all weight
        self.until_refit = 1  #: values, not counting missing ones

    def residual(self, value: float) -> float:
        self._push(value)
        if not self.length:
            return math.nan
        self.until_refit -= 1
        return self._reweigh(value) if self.until_refit else self._refit()

    def _push(self, value: float) -> None:
        super()._push(value)
        self.cleaned.push(value)

    def _refit(self) -> float:
        self.until_refit = self.refit_every
        values = self.values.last(self.length)
        centred = values - values[-1]
        seasonal, trend, trust = decompose(centred, self.spans, self.iterations)
        residuals = centred - seasonal - trend
        residuals[np.abs(residuals) <= ROUNDING * np.abs(centred).mean()] = 0.0
        self.limit = trust_limit(residuals)
        ring = self.cleaned
        slots = np.arange(ring.count - self.length, ring.count) % ring.room
        ring.data[slots] = ring.data[slots + ring.room] = values - (1 - trust) * residuals
        return float(residuals[-1])

    def _reweigh(self, value: float) -> float:
        plain = residual = self._newest_residual(self.cleaned)
        if not self.limit:
            return plain
        leverage, trust = 1.0 - self.weights.item(-1), 1.0
        for _ in range(self.iterations):
            trust = (1.0 - min(abs(residual) / self.limit, 1.0) ** 2) ** 2
            residual = plain / (1.0 - leverage * (1.0 - trust))
        self.cleaned.count -= 1
        self.cleaned.push(value - (1.0 - trust) * residual)
        return residual
