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
_FADING = 0.6  # point t counts t^-0.6 in the statistics, so that poor early guesses fade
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
        #: Fading means of last state², last state * state, state² and w (x - state)².
        self.statistics: list[tuple[float, float, float]] = []

    def judge(self, x: float) -> tuple[float, float]:
        forecast, spread = self.transition * self.state, math.sqrt(self.error_variance)
        self.count += 1
        self.error_variance += ((x - forecast) ** 2 - spread**2) / min(self.count, self.window)
        least = _LEAST_NOISE * self.error_variance
        if least:
            if not spread:
                self._start(self.error_variance / 2)
            self.state_noise, self.noise = max(self.state_noise, least), max(self.noise, least)
            self._learn(x)
        return forecast, spread

    def skip(self) -> None:
        self.state *= self.transition
        self.uncertainty = self.transition**2 * self.uncertainty + self.state_noise

    def _start(self, variance: float) -> None:
        """The first variation sets the scale of a first guess."""
        self.state_noise = self.noise = self.uncertainty = variance
        guess = (variance, self.transition * variance, variance, variance)
        self.statistics = [(value, 0.0, 0.0) for value in guess]

    def _filter(self, x: float) -> None:
        self.skip()
        forecast, prior = self.state, self.uncertainty
        self.weight = self.alpha / self.beta
        for step in range(_WEIGHT_STEPS + 1):
            if step:
                misfit = ((x - self.state) ** 2 + self.uncertainty) / self.noise
                self.weight = (self.alpha + 0.5) / (self.beta + misfit / 2)
            gain = prior * self.weight / (prior * self.weight + self.noise)
            self.state, self.uncertainty = forecast + gain * (x - forecast), (1 - gain) * prior

    def _learn(self, x: float) -> None:
        """One step of EM.

        Each statistic is kept as a quadratic in the newest state, so a new point also corrects
        what all older points added to it. Without that smoothing, Q decays to zero.
        """
        rate = max((self.count + FEWEST) ** -_FADING, 1 / self.window)
        keep = 1 - rate
        mean, slope, variance = self._look_back()
        self._filter(x)
        square, w = mean * mean + variance, self.weight
        added = (
            (square, 2 * mean * slope, slope * slope),
            (0.0, mean, slope),
            (0.0, 0.0, 1.0),
            (w * x * x, -2 * w * x, w),
        )
        self.statistics = [
            (
                keep * (a + b * mean + c * square) + rate * new[0],
                keep * (b + 2 * c * mean) * slope + rate * new[1],
                keep * c * slope * slope + rate * new[2],
            )
            for (a, b, c), new in zip(self.statistics, added, strict=True)
        ]
        state, square = self.state, self.state**2 + self.uncertainty
        last, cross, now, self.noise = [a + b * state + c * square for a, b, c in self.statistics]
        self.transition = a = max(-_MOST_MEMORY, min(cross / last, _MOST_MEMORY))
        self.state_noise = now - 2 * a * cross + a * a * last

    def _look_back(self) -> tuple[float, float, float]:
        """Given the next state, this one is N(mean + slope * next, variance)."""
        prior = self.transition**2 * self.uncertainty + self.state_noise
        share = self.state_noise / prior
        slope = self.transition * self.uncertainty / prior
        return share * self.state, slope, share * self.uncertainty


class StlRobustKf(ResidualPipeline):
    """The robust Kalman filter on STL residuals.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        alpha, beta: The shape and rate of the Gamma prior on a point's weight.
        sigmas: Deviations of the forecast error from which to alarm.
    """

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
