"""Trivial detectors. A method that does not beat them has shown nothing."""

import math

import numpy as np

from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import number, whole
from salad.core.ring import Ring
from salad.core.running import RunningMoments


class Never(Detector):
    """Raises no alarm."""

    def _step(self, value: float) -> Verdict:
        return Verdict(0.0, False)


class Random(Detector):
    """Scores are uniform noise.

    Args:
        rate: The share of points that alarm.
        seed: Of the noise.
    """

    def __init__(self, rate: float = 0.01, seed: int = 0) -> None:
        self.rate = number("rate", rate, 0, 1, closed=True)
        self.rng = np.random.default_rng(whole("seed", seed, 0))

    def _step(self, value: float) -> Verdict:
        score = self.rng.random()
        return Verdict(score, score >= 1 - self.rate)


class SeasonalNaive(Detector):
    """Expects the value of one period ago.

    Args:
        period: Steps in a season.
        sigmas: Deviations from the usual error at which to alarm.
    """

    def __init__(self, period: int, sigmas: float = 3.0) -> None:
        self.follow_time(whole("period", period))
        self.sigmas = number("sigmas", sigmas)
        self.history = Ring(period)
        self.errors = RunningMoments()
        self.warmup = period + max(period, 20)
        self.warmup_hint = "lower period"

    def _step(self, value: float) -> Verdict:
        expected = self.history.ago(self.season) if self.history.count >= self.season else math.nan
        self.history.push(value)
        if math.isnan(expected):
            return WARMING_UP
        error = value - expected
        # The floor makes rounding noise harmless and keeps a jump after a constant start finite.
        spread = max(self.errors.std, 1e-9 * max(abs(value), abs(expected)))
        score = abs(error - self.errors.mean) / spread if spread else 0.0
        self.errors.add(error)
        if self.errors.count <= self.warmup - self.season:
            return WARMING_UP
        traces = {"expected": expected, "threshold": self.sigmas}
        return Verdict(score, score > self.sigmas, True, traces)

    def _skip(self) -> None:
        known = self.history.count >= self.season
        self.history.push(self.history.ago(self.season) if known else math.nan)
