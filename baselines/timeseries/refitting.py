"""What the models that are fitted in batches share: a window and a schedule."""

import math
from abc import abstractmethod

import numpy as np

from baselines.decomposition.streaming import StreamingSTL
from baselines.pipeline import FEWEST, Pipeline, Scorer
from salad.core.errors import SaladError, whole
from salad.core.ring import Ring
from salad.core.state import Floats


class RefittedModel(Scorer):
    """A model that is fitted after ``first`` steps, and in the end every ``refit_every``.

    Fits on little data are poor, so the wait starts at 20 points and doubles. It starts again
    whenever a fit leaves no error, as on a constant, which says nothing of the noise to come.
    """

    def __init__(self, window: int, first: int, refit_every: int | None, threshold: float) -> None:
        if window < first:
            raise SaladError(
                f"this model needs a window of {first} points, not {window}: "
                "raise window or lower period"
            )
        self.history = Ring(window)  #: NaN where a value is missing
        self.first = self.due = first
        self.refit_every = (
            window if refit_every is None else whole("refit_every", refit_every, 1, window)
        )
        self.threshold = threshold
        self.wait = self.fits = 0
        self.sigma = 0.0  #: the deviation of the forecast errors, as of the last fit

    def judge(self, x: float) -> tuple[float, float]:
        if self.history.count >= self.due:
            self._refit()
        estimate = self._advance(x) if self.fits else (x, 0.0)
        self.history.push(x)
        return estimate

    def skip(self) -> None:
        if self.fits:
            self._advance(math.nan)
        if self.history.count:
            self.history.push(math.nan)

    def _refit(self) -> None:
        values = self.history.last()
        present = np.flatnonzero(np.isfinite(values))
        # After an outage the old model serves until the window holds enough again.
        if (
            len(present) < max(self.first // 4, FEWEST // 2)
            or len(values) - present[0] < self.first
        ):
            self.due = self.history.count + 1
            return
        self._fit(values[present[0] :].copy())
        self.fits += 1
        self.wait = min(max(2 * self.wait if self.sigma else 0, FEWEST), self.refit_every)
        self.due = self.history.count + self.wait

    @abstractmethod
    def _fit(self, values: Floats) -> None:
        """Estimate the model and ``sigma``, and bring the state to the end of ``values``."""

    @abstractmethod
    def _advance(self, x: float) -> tuple[float, float]:
        """Return the forecast and its spread, then move one step on. ``x`` is NaN if missing."""


class RefittedPipeline(Pipeline):
    """Gives its first verdict with the first fit, and counts later fits as retrainings."""

    scorer: RefittedModel

    def __init__(self, model: RefittedModel, period: int, stl: StreamingSTL | None = None) -> None:
        super().__init__(model, model.first, stl)
        if stl is None:
            self.follow_time(period)

    def _history(self) -> Ring:
        return self.scorer.history if self.stl is None else self.stl.values

    @property
    def retrains(self) -> int:  # type: ignore[override]
        return max(self.scorer.fits - 1, 0)


def deviation(errors: Floats, values: Floats, parameters: int) -> float:
    """The deviation of a fit's errors at present values; zero if they are only rounding."""
    present = np.isfinite(values)
    sigma = math.sqrt(errors @ errors / max(int(present.sum()) - parameters, 1))
    return sigma if sigma > rounding(values) else 0.0


def rounding(values: Floats) -> float:
    """The size of error that arithmetic alone can cause in a fit to these values."""
    return 1e-10 * float(np.nanmax(values) - np.nanmin(values))
