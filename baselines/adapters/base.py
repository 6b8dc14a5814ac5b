"""What the adapters share: the check of a model, its errors, and the rule for alarms."""

import math
import warnings
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from baselines.compiled import LARGEST
from baselines.patterns.threshold import QuantileRule
from baselines.pipeline import FEWEST
from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import SaladError, whole
from salad.core.state import Floats
from salad.core.training import PREFIX


def require_methods(key: str, model: Any, kind: str, *methods: str) -> Any:
    """Return ``model`` if it has these methods."""
    if not all(callable(getattr(model, method, None)) for method in methods):
        raise SaladError(
            f"{key} must be {kind}, with {' and '.join(methods)}, not {model!r}: "
            "name its class under _target_"
        )
    return model


def held(rows: np.ndarray) -> np.ndarray:
    """A copy with its channel's last value in each missing cell, where there is one."""
    latest = np.maximum.accumulate(np.where(np.isnan(rows), 0, np.arange(len(rows))[:, None]))
    return np.take_along_axis(rows, latest, axis=0)


def training_rows(rows: Any) -> int:
    """A detector's ``train_rows``. A run has put a benchmark's prefix in the place of that word."""
    if rows == PREFIX:
        raise SaladError("train_rows=prefix needs a run on a benchmark's series; give a number")
    return whole("train_rows", rows)


@contextmanager
def blamed_on(model: Any) -> Iterator[None]:
    """Most models check their options only when they meet data."""
    try:
        yield
    except (ValueError, TypeError, ArithmeticError, LookupError) as error:
        raise SaladError(f"{type(model).__name__} failed: {error}") from error


class Adapter(Detector):
    """Gives a model the last ``lags`` values as one sample, and alarms on a quantile of its scores.

    The model learns from ``training`` samples, and 20 more scores set the first threshold.
    """

    unsavable = "a River or PyOD model cannot be saved in a checkpoint: run without one"
    warmup_hint = "lower training"
    silence_hint = ""

    def __init__(
        self, model: Any, lags: int, training: int, window: int, contamination: float, kept: int
    ) -> None:
        self.model, self.lags = model, whole("lags", lags)
        self.first = lags - 1 + whole("training", training, 2)  #: values before the first score
        self.rule = QuantileRule(whole("window", window, FEWEST), contamination)
        self.rows = deque[Floats](maxlen=lags + kept)  #: a single value is a row of one
        self.count = 0
        self.warmup = self.first + FEWEST
        self.varied = False  #: whether the values that the model has learnt from differ at all
        self.answered = False
        self.silent = 0  #: scores in a row that were no number, although they did

    @abstractmethod
    def _consult(self, scored: bool) -> float:
        """Score the newest sample if ``scored``, then let the model learn from it."""

    def _watch(self, score: float) -> None:
        """A model that gives no scores must not pass for one that finds nothing."""
        self.answered |= math.isfinite(score)
        self.silent = self.silent + 1 if self.varied and not math.isfinite(score) else 0
        if self.silent >= FEWEST:
            said = f"{type(self.model).__name__} gave the score {score} {FEWEST} times in a row"
            if not self.answered:
                raise SaladError(f"{said}, so it cannot judge a stream{self.silence_hint}")
            if self.silent == FEWEST:
                warnings.warn(f"{said}; such points cannot be judged", stacklevel=1)

    def _step(self, value: float) -> Verdict:
        return self.judge(np.array([value]))

    def judge(self, row: Floats) -> Verdict:
        """The verdict on one value for each channel. One that has not started yet is NaN."""
        self.rows.append(np.minimum(np.maximum(row, -LARGEST), LARGEST))
        self.count = count = self.count + 1
        if count < self.lags:
            return WARMING_UP
        with blamed_on(self.model):
            score = float(self._consult(count > self.first))
        if count <= self.first:
            return WARMING_UP
        self._watch(score)
        # Some models divide by a spread of zero. No opinion ranks as the lowest score so far.
        lowest = min(self.rule.scores.ordered[:1].tolist(), default=0.0)
        score = lowest if math.isnan(score) else max(-LARGEST, min(score, LARGEST))
        threshold = self.rule.quantile()
        threshold += 1e-9 * abs(threshold)
        self.rule.add(score)
        if count <= self.warmup:
            return WARMING_UP
        return Verdict(score, score > threshold, True, {"threshold": threshold})
