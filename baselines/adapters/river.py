"""Any detector in ``river.anomaly``, on a stream."""

import inspect
from typing import Any

from baselines.adapters.base import Adapter, require_methods


class RiverDetector(Adapter):
    """Scores each sample with ``score_one``, and then calls ``learn_one``.

    A model that takes a target, such as ``GaussianScorer``, gets the newest value as the target
    and the others as features.

    Args:
        model: The River detector.
        scaler: A River transformer for the features, or None. It learns from a sample first.
        lags: Consecutive values that make one sample.
        training: Samples that the model learns from before its scores count.
        window: Recent scores that set the threshold.
        contamination: The share of those above the threshold.
    """

    def __init__(
        self,
        model: Any,
        scaler: Any = None,
        lags: int = 1,
        training: int = 250,
        window: int = 2000,
        contamination: float = 0.0027,
    ) -> None:
        require_methods("model", model, "a River detector", "score_one", "learn_one")
        if scaler is not None:
            require_methods("scaler", scaler, "a River transformer", "transform_one", "learn_one")
        super().__init__(model, lags, training, window, contamination, kept=0)
        self.scaler = scaler
        self.previous: dict[int, float] | None = None
        self.has_target = "y" in inspect.signature(model.score_one).parameters

    def _consult(self, scored: bool) -> float:
        features = dict(enumerate(self.values.last().tolist()))
        self.varied |= self.previous not in (None, features)
        self.previous = dict(features)
        target = (features.pop(self.lags - 1),) if self.has_target else ()
        if self.scaler is not None:
            self.scaler.learn_one(features)
            features = self.scaler.transform_one(features)
        score = self.model.score_one(features, *target) if scored else 0.0
        self.model.learn_one(features, *target)
        return score
