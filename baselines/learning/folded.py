"""The base of the detectors that fold the window into a matrix with one season per row."""

import math
from abc import abstractmethod

import numpy as np

from baselines.patterns.subsequences import LARGEST, ROUNDING, mean
from baselines.patterns.threshold import QuantileRule
from baselines.patterns.window import Schedule, window_length
from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import whole
from salad.core.ring import Ring
from salad.core.state import Floats

_NARROWEST = 12  # a shorter row is fitted exactly by a few components, and leaves no residual


class FoldedDetector(Detector):
    """Scores a value by its distance from a low-rank reconstruction of the latest season.

    The model is fitted to earlier values only. The score is in units of the window's mean absolute
    residual. A missing value is replaced by the one a season before.

    Args:
        period: Steps in a season.
        window: Values that a fit may use. None is ten periods, and at least 200.
        refit_every: Points between fits. None is a tenth of the window, and at least a period.
        contamination: The share of the window's scores above the threshold.
    """

    def __init__(
        self,
        period: int,
        window: int | None = None,
        refit_every: int | None = None,
        contamination: float = 0.0027,
    ) -> None:
        self.follow_time(whole("period", period))
        self.width = period * math.ceil(_NARROWEST / period)
        window = window_length(window, period, 2 * self.width)
        self.values = Ring(window)
        self.latest = np.zeros(self.width)  #: the newest value at each phase
        self.schedule = Schedule(refit_every, default=max(self.width, window // 10))
        self.rule = QuantileRule(window, contamination)
        self.calibration = min(max(self.width, 40), window)
        self.warmup = 2 * self.width + self.calibration
        self.warmup_hint = "lower period"

    @abstractmethod
    def _fit(self, seasons: Floats, noise: float) -> None:
        """Fit to a matrix of seasons, oldest first. Differences up to ``noise`` are rounding."""

    @abstractmethod
    def _reconstruct(self, phase: int) -> float:
        """The model's value for ``self.latest[phase]``."""

    def _step(self, value: float) -> Verdict:
        value, count = max(-LARGEST, min(value, LARGEST)), self.values.count
        if count < 2 * self.width:
            self._push(value)
            return WARMING_UP
        if self.schedule.due(count):
            self._refit()
        self._push(value)
        expected = self._reconstruct(count % self.width)
        residual = abs(value - expected)
        if residual <= 1e3 * ROUNDING * abs(value):
            residual = 0.0
        verdict, scores = WARMING_UP, self.rule.scores.ordered
        if len(scores) >= self.calibration:
            usual = (mean(scores) * len(scores) + residual) / (len(scores) + 1)
            verdict = self.rule.judge(residual, usual, expected=expected)
        self.rule.add(residual)
        return verdict

    def _refit(self) -> None:
        values = self.values.last(len(self.values) // self.width * self.width)
        seasons = np.roll(values.reshape(-1, self.width), self.values.count, axis=1)
        self._fit(seasons, ROUNDING * float(np.abs(values).max()))
        self.retrains += self.ready

    def _push(self, value: float) -> None:
        self.latest[self.values.count % self.width] = value
        self.values.push(value)

    def _skip(self) -> None:
        if count := self.values.count:
            self._push(self.values.ago(self.width if count >= self.width else 1))
