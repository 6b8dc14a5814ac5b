"""The base of the detectors that fit a batch model to the window's patterns."""

from abc import abstractmethod
from typing import Any

import numpy as np

from baselines.patterns.base import PatternDetector
from baselines.patterns.window import Schedule
from salad.core.errors import whole
from salad.core.state import Floats, Ints


class RefittedDetector(PatternDetector):
    """Calls ``_fit`` every ``refit_every`` points (default: once per window).

    Parameters not listed here are those of :class:`PatternDetector`.

    Args:
        seed: Of the samples that a fit draws.
    """

    def __init__(self, refit_every: int | None = None, seed: int = 0, **shared: Any) -> None:
        super().__init__(**shared)
        self.schedule = Schedule(refit_every, default=self.window)
        self.rng = np.random.default_rng(whole("seed", seed, 0))
        self.unit = 1.0  #: the stream's scale at the last fit

    @abstractmethod
    def _fit(self, available: int) -> None:
        """Fit the model to the oldest ``available`` patterns of the window."""

    def _learn(self) -> None:
        seen = self.seen
        if seen.earlier >= self.stretch and self.schedule.due(seen.count - self.length):
            self.unit = seen.scale or self.unit
            self._fit(seen.earlier)
            self.retrains += self.ready

    def _training_set(self, rows: Ints) -> Floats:
        """Patterns in units of the scale. Single precision hides how the unit was rounded."""
        return (self.seen.patterns(rows) / self.unit).astype(np.float32).astype(np.float64)
