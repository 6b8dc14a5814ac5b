"""Any detector in ``pyod.models``: on the whole series, or fitted again and again on a stream."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler

from baselines.adapters.base import Adapter, blamed_on, require_methods
from baselines.compiled import LARGEST
from baselines.patterns.window import Schedule
from baselines.pipeline import FEWEST
from salad.core.detector import OfflineDetector, OfflineResult
from salad.core.errors import SaladError, whole
from salad.core.state import Floats

_FAR = 1000.0  # deviations from the mean, where any model should see an outlier


def _checked(model: Any) -> Any:
    return require_methods("model", model, "a PyOD detector", "fit", "decision_function")


def _fit(model: Any, values: Floats, lags: int) -> tuple[Any, float, float]:
    """A copy of the model fitted to the standardised values, and their mean and deviation."""
    moments = StandardScaler().fit(values[:, None])
    mean, sigma = moments.mean_.item(), moments.scale_.item()
    samples = sliding_window_view((values - mean) / sigma, lags).copy()
    return clone(model).fit(samples), mean, sigma


class PyodOffline(OfflineDetector):
    """One fit to all samples. A sample's score, and the model's own label, stand at its middle.

    Args:
        model: The PyOD detector. Its ``contamination`` is the share of points that alarm.
        lags: Consecutive values that make one sample.
    """

    def __init__(self, model: Any, lags: int = 1) -> None:
        self.model, self.lags = _checked(model), whole("lags", lags)

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        values = np.asarray(values, float)
        rows = np.flatnonzero(np.isfinite(values))
        if len(rows) <= self.lags:
            raise SaladError(f"the series has {len(rows)} values: set detector.lags below that")
        with blamed_on(self.model):
            fitted = _fit(self.model, values[rows].clip(-LARGEST, LARGEST), self.lags)[0]
        if np.isnan(fitted.decision_scores_).all() and np.ptp(values[rows]):
            raise SaladError(f"{type(self.model).__name__} gave every sample the score nan")
        ends = self.lags // 2, (self.lags - 1) // 2
        result = OfflineResult(np.full(len(values), np.nan), np.zeros(len(values), bool))
        result.scores[rows] = np.pad(fitted.decision_scores_, ends, "minimum")
        result.alarms[rows] = np.pad(fitted.labels_, ends)
        return result


class PyodDetector(Adapter):
    """Scores each sample with a model that was fitted to earlier ones.

    Samples are scored singly: some models, such as ECOD, would let those of a batch see each other.

    Args:
        model: The PyOD detector.
        lags: Consecutive values that make one sample.
        training: Samples in the first fit.
        window: The most samples in a fit, and the recent scores that set the threshold.
        refit_every: Points between fits, and fewer while the stream doubles sooner. None is
            the window.
        contamination: The share of the recent scores above the threshold.
    """

    silence_hint = "; to give it the whole series, use baselines.adapters.pyod.PyodOffline"

    def __init__(
        self,
        model: Any,
        lags: int = 1,
        training: int = 250,
        window: int = 2000,
        refit_every: int | None = None,
        contamination: float = 0.0027,
    ) -> None:
        kept = whole("window", window)
        super().__init__(_checked(model), lags, training, window, contamination, kept)
        self.schedule = Schedule(refit_every, default=window)

    def _consult(self, scored: bool) -> float:
        if not scored:
            return 0.0
        values = self.values.last()
        if self.schedule.due(self.values.count - self.lags):
            self.fitted, self.mean, self.sigma = _fit(self.model, values[:-1], self.lags)
            self.retrains += self.ready
            self.varied = bool(np.ptp(values[:-1]))
        sample = (values[None, -self.lags :] - self.mean) / self.sigma
        score = self.fitted.decision_function(sample).item()
        if self.values.count == self.warmup and self.varied:
            self._require_opinion(score)
        return score

    def _require_opinion(self, score: float) -> None:
        """A model that only compares a batch's samples gives every single one the same score."""
        if set(self.rule.scores.ordered[: FEWEST - 1].tolist()) == {score}:
            far = np.full((1, self.lags), _FAR)
            if self.fitted.decision_function(far).item() == score:
                raise SaladError(
                    f"it gives every single sample the score {score:g}{self.silence_hint}"
                )
