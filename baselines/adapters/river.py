"""Any detector in ``river.anomaly``, on a stream."""

import inspect
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.adapters.base import Adapter, require_methods
from baselines.adapters.rows import RowAdapter
from salad.core.state import Floats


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
        self.origins: Floats | None = None
        self.has_target = "y" in inspect.signature(model.score_one).parameters

    @classmethod
    def on_channels(cls, channels: Iterable[str], **options: Any) -> RowAdapter | None:
        """One model, whose sample is the last ``lags`` rows. A target is one channel's value."""
        one = cls(**options)
        return None if one.has_target else RowAdapter(channels, one)

    def _consult(self, scored: bool) -> float:
        features = dict(enumerate(self._sample().tolist()))
        self.varied |= self.previous not in (None, features)
        self.previous = dict(features)
        target = (features.pop(self.lags - 1),) if self.has_target else ()
        if self.scaler is not None:
            self.scaler.learn_one(features)
            features = self.scaler.transform_one(features)
        score = self.model.score_one(features, *target) if scored else 0.0
        self.model.learn_one(features, *target)
        return score

    def _sample(self) -> Floats:
        """A model learns its features from its first sample, so a late channel needs a value there.

        That is 0, and such a channel is measured from its first value.
        """
        if self.origins is None:
            self.origins = np.where(np.isnan(self.rows[0]), np.nan, 0.0)
        np.copyto(self.origins, self.rows[-1], where=np.isnan(self.origins))
        sample = (np.array(self.rows) - self.origins).ravel()
        sample[np.isnan(sample)] = 0
        return sample
