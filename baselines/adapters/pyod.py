"""Any detector in ``pyod.models``: on the whole series, or fitted again and again on a stream."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler

from baselines.adapters.base import Adapter, blamed_on, held, require_methods, training_rows
from baselines.adapters.rows import RowAdapter
from baselines.compiled import LARGEST
from baselines.patterns.window import Schedule
from baselines.pipeline import FEWEST
from baselines.rows.scales import Scales, by_name, filled
from salad.core.detector import OfflineDetector, OfflineResult
from salad.core.errors import SaladError, whole
from salad.core.joint import OfflineJointDetector
from salad.core.state import Floats

_FAR = 1000.0  # deviations from the mean, where any model should see an outlier


def _checked(model: Any) -> Any:
    return require_methods("model", model, "a PyOD detector", "fit", "decision_function")


def _varies(rows: Floats) -> bool:
    return bool((np.fmax.reduce(rows) > np.fmin.reduce(rows)).any())


def _standardiser(rows: Floats) -> Callable[[Floats], Floats]:
    if rows.shape[1] == 1:
        moments = StandardScaler().fit(rows)
        return lambda others: (others - moments.mean_) / moments.scale_
    scales = Scales(rows)
    return lambda others: filled(scales(others)).astype(float)


def _fit(model: Any, rows: Floats, lags: int) -> tuple[Any, Callable[[Floats], Floats]]:
    """A copy of the model fitted to the standardised rows, and what standardises others."""
    standardise = _standardiser(rows)
    samples = sliding_window_view(standardise(rows).ravel(), lags * rows.shape[1])
    return clone(model).fit(samples[:: rows.shape[1]].copy()), standardise


class PyodOffline(OfflineDetector):
    """One fit to all samples. A sample's score, and the model's own label, stand at its middle.

    Args:
        model: The PyOD detector. Its ``contamination`` is the share of points that alarm.
        lags: Consecutive values that make one sample.
    """

    def __init__(self, model: Any, lags: int = 1) -> None:
        self.model, self.lags = _checked(model), whole("lags", lags)

    @classmethod
    def on_channels(cls, channels: Iterable[str], **options: Any) -> "PyodOfflineRows":
        """One model, whose sample is ``lags`` rows."""
        return PyodOfflineRows(channels, cls(**options))

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        return self.judge(np.asarray(values, float)[:, None])

    def judge(self, values: Floats) -> OfflineResult:
        """The result for values of the shape (rows, channels)."""
        rows = np.flatnonzero(np.isfinite(values).any(axis=1))
        if len(rows) <= self.lags:
            raise SaladError(f"the series has {len(rows)} values: set detector.lags below that")
        with blamed_on(self.model):
            fitted = _fit(self.model, values[rows].clip(-LARGEST, LARGEST), self.lags)[0]
        if np.isnan(fitted.decision_scores_).all() and _varies(values[rows]):
            raise SaladError(f"{type(self.model).__name__} gave every sample the score nan")
        ends = self.lags // 2, (self.lags - 1) // 2
        result = OfflineResult(np.full(len(values), np.nan), np.zeros(len(values), bool))
        result.scores[rows] = np.pad(fitted.decision_scores_, ends, "minimum")
        result.alarms[rows] = np.pad(fitted.labels_, ends)
        return result


class PyodOfflineRows(OfflineJointDetector):
    """A missing cell holds the last value. A channel's score is the size of its z-score."""

    def __init__(self, channels: Iterable[str], method: PyodOffline) -> None:
        super().__init__(channels)
        self.method = method

    def _detect(self, rows: Floats, step_seconds: float | None) -> OfflineResult:
        rows, missing = rows.clip(-LARGEST, LARGEST), np.isnan(rows)
        known = held(rows)
        known[missing.all(axis=1)] = np.nan
        result = self.method.judge(known.take(by_name(self.channels), axis=1))
        own = np.where(missing, np.nan, np.abs(filled(Scales(rows)(rows)), dtype=float))
        result.traces = self.channels.columns(own)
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
        train_rows: If given, it takes the place of ``training``: verdicts start after this many
            rows, and the model is fitted again only if ``refit_every`` is given.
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
        train_rows: int | None = None,
    ) -> None:
        kept, self.once = whole("window", window), train_rows is not None and refit_every is None
        if train_rows is not None:  # the last few of them set the first threshold
            least = whole("lags", lags) + FEWEST + 1
            training = whole("train_rows", training_rows(train_rows), least) - least + 2
            kept = max(kept, training)
        super().__init__(_checked(model), lags, training, window, contamination, kept)
        self.schedule = Schedule(refit_every, default=window)

    @classmethod
    def on_channels(cls, channels: Iterable[str], **options: Any) -> RowAdapter:
        """One model, whose sample is the last ``lags`` rows."""
        return RowAdapter(channels, cls(**options))

    def _consult(self, scored: bool) -> float:
        if not scored:
            return 0.0
        if self.schedule.due(self.count - self.lags) and not (self.once and self.ready):
            earlier = np.array(self.rows)[:-1]
            self.fitted, self.standardise = _fit(self.model, earlier, self.lags)
            self.retrains += self.ready
            self.varied = _varies(earlier)
        sample = self.standardise(np.array([self.rows[-lag] for lag in range(self.lags, 0, -1)]))
        score = self.fitted.decision_function(sample.reshape(1, -1)).item()
        if self.count == self.warmup and self.varied:
            self._require_opinion(score)
        return score

    def _require_opinion(self, score: float) -> None:
        """A model that only compares a batch's samples gives every single one the same score."""
        if set(self.rule.scores.ordered[: FEWEST - 1].tolist()) == {score}:
            far = np.full((1, self.lags * len(self.rows[0])), _FAR)
            if self.fitted.decision_function(far).item() == score:
                raise SaladError(
                    f"it gives every single sample the score {score:g}{self.silence_hint}"
                )
