"""The outlier-robust Kalman filter of Ting, Theodorou and Schaal (2007).

::

    state = A * last state + N(0, Q)      x = state + N(0, R / w)      w ~ Gamma(alpha, beta)

Each point has its own weight, w = (alpha + 1/2) / (beta + E[(x - state)²] / 2R), so an outlier
hardly moves the state. A, Q and R are learnt on the way, by one step of EM per point.
"""

import math

from baselines.pipeline import FEWEST, ResidualPipeline, Scorer, window_size
from salad.core.errors import number

_WEIGHT_STEPS = 3  # the weight and the state depend on each other
_LEAST_NOISE = 1e-3  # Q and R as shares of the error variance: EM never leaves zero
_MOST_MEMORY = 0.999  # the largest A


class RobustKalman(Scorer):
    """The spread is that of the forecast errors: R is the scale of a Student t, not a variance."""

    def __init__(self, window: int, alpha: float, beta: float, sigmas: float) -> None:
        self.window = window
        self.alpha, self.beta = number("alpha", alpha), number("beta", beta)
        self.threshold = number("sigmas", sigmas)
        self.count = 0
        self.state = self.uncertainty = self.error_variance = 0.0
        self.weight = 1.0  #: of the newest point
        self.transition, self.state_noise, self.noise = 0.5, 0.0, 0.0  #: A, Q and R
        #: Fading means of last state², last state * state, and state².
        self.moments = (0.0, 0.0, 0.0)

    def judge(self, x: float) -> tuple[float, float]:
        forecast, spread = self.transition * self.state, math.sqrt(self.error_variance)
        self.count += 1
        self.error_variance += ((x - forecast) ** 2 - spread**2) / min(self.count, self.window)
        least = _LEAST_NOISE * self.error_variance
        if least:
            if not spread:
                self._start(self.error_variance / 2)
            self.state_noise, self.noise = max(self.state_noise, least), max(self.noise, least)
            self._learn(x, *self._filter(x))
        return forecast, spread

    def skip(self) -> None:
        self.state *= self.transition
        self.uncertainty = self.transition**2 * self.uncertainty + self.state_noise

    def _start(self, variance: float) -> None:
        """The first variation sets the scale of a guess that weighs as much as 20 points."""
        self.state_noise = self.noise = self.uncertainty = variance
        self.moments = (variance, self.transition * variance, variance)

    def _filter(self, x: float) -> tuple[float, float, float]:
        """The E step. Returns this point's share of each of ``moments``."""
        last, last_uncertainty = self.state, self.uncertainty
        self.skip()
        forecast, prior = self.state, self.uncertainty
        for _ in range(_WEIGHT_STEPS):
            misfit = ((x - self.state) ** 2 + self.uncertainty) / self.noise
            self.weight = (self.alpha + 0.5) / (self.beta + misfit / 2)
            gain = prior * self.weight / (prior * self.weight + self.noise)
            self.state, self.uncertainty = forecast + gain * (x - forecast), (1 - gain) * prior
        back = self.transition * last_uncertainty / prior  # what x says of the last state
        last += back * (self.state - forecast)
        return (
            last * last + last_uncertainty + back * back * (self.uncertainty - prior),
            last * self.state + back * self.uncertainty,
            self.state * self.state + self.uncertainty,
        )

    def _learn(self, x: float, *seen: float) -> None:
        """The M step."""
        rate = 1 / min(self.count + FEWEST, self.window)
        last, cross, now = (m + rate * (s - m) for m, s in zip(self.moments, seen, strict=True))
        self.moments = (last, cross, now)
        self.transition = a = max(-_MOST_MEMORY, min(cross / last, _MOST_MEMORY))
        self.state_noise = now - 2 * a * cross + a * a * last
        self.noise += rate * (self.weight * ((x - self.state) ** 2 + self.uncertainty) - self.noise)


class StlRobustKf(ResidualPipeline):
    """The robust Kalman filter on STL residuals."""

    def __init__(
        self,
        period: int,
        window: int | None = None,
        seasonal_span: int = 21,
        alpha: float = 1.0,
        beta: float = 1.0,
        sigmas: float = 3.0,
    ) -> None:
        window = window_size(period, window)
        super().__init__(RobustKalman(window, alpha, beta, sigmas), period, window, seasonal_span)
