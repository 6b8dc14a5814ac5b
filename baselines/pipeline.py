"""The shape of every statistics and time-series detector: preprocessing, scorer, threshold.

::

    value -> [STL residual] -> scorer: centre, spread -> score = |x - centre| / spread -> alarm
"""

import math
from abc import ABC, abstractmethod
from inspect import Signature, signature
from typing import Any, ClassVar

from baselines.compiled import LARGEST, LEAST_SPREAD
from baselines.decomposition.streaming import StreamingSTL
from baselines.decomposition.ties import is_repeat
from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import flag, whole
from salad.core.ring import Ring
from salad.core.state import Stateful

FEWEST = 20  #: the smallest sample from which a spread is estimated


class Scorer(Stateful, ABC):
    """Says where the next number should lie."""

    #: The score above which a point is an anomaly.
    threshold: float

    @abstractmethod
    def judge(self, x: float) -> tuple[float, float]:
        """Return the centre and the spread by which to measure ``x``, then learn from it."""

    def skip(self) -> None:
        """Let one step pass with no value."""

    def exceeds(self, score: float) -> bool:
        """Whether the number just judged is an anomaly."""
        return score > self.threshold


class Pipeline(Detector):
    """Feeds a scorer with values or their STL residuals. It hears ``settle`` before any verdict."""

    warmup_hint = "lower period"

    def __init__(self, scorer: Scorer, settle: int, stl: StreamingSTL | None = None) -> None:
        self.scorer, self.stl = scorer, stl
        self.unsettled = self.warmup = settle
        if stl is not None:
            self.follow_time(stl.period)
            self.warmup += stl.lead

    def _step(self, value: float) -> Verdict:
        if abs(value) > LARGEST:
            value = math.copysign(LARGEST, value)
        history = self._history()
        repeat = history is not None and is_repeat(value, history.last(), self.season)
        x = value if self.stl is None else self.stl.residual(value)
        if math.isnan(x):
            return WARMING_UP
        scorer = self.scorer
        centre, spread = scorer.judge(0.0 if repeat and self.stl else x)
        if self.unsettled:
            self.unsettled -= 1
            return WARMING_UP
        error = 0.0 if repeat else x - centre
        spread = max(spread, LEAST_SPREAD * (abs(value) + abs(error)))
        score = abs(error) / spread if spread else 0.0
        traces = {"expected": value - error, "threshold": scorer.threshold}
        return Verdict(score, scorer.exceeds(score), True, traces)

    def _history(self) -> Ring | None:
        """The raw values that a seasonal model has learnt from."""
        return None if self.stl is None else self.stl.values

    def _skip(self) -> None:
        if self.stl is not None:
            self.stl.skip()
        self.scorer.skip()


class ResidualPipeline(Pipeline):
    """A pipeline built from the keys that the configs share.

    Args:
        period: Steps in a season.
        window: Points that the detector may use. A subclass reads None as :func:`window_size`.
        seasonal_span: Periods over which STL smooths the season.
        stl: Whether to judge STL residuals, or else raw values.
    """

    def __init__(
        self, scorer: Scorer, period: int, window: int, seasonal_span: int, stl: bool = True
    ) -> None:
        whole("seasonal_span", seasonal_span, 3)
        residuals = StreamingSTL(period, window, seasonal_span) if flag("stl", stl) else None
        super().__init__(scorer, settling_time(period), residuals)


class RulePipeline(ResidualPipeline):
    """A pipeline whose scorer is its ``rule``, a class that takes the window first.

    The rule's further parameters follow those of :class:`ResidualPipeline`, also in ``help``.
    """

    rule: ClassVar[Any]
    __signature__: ClassVar[Signature | None]

    def __init__(
        self,
        period: int,
        window: int | None = None,
        stl: bool = True,
        seasonal_span: int = 21,
        *args: Any,
        **options: Any,
    ) -> None:
        window = window_size(period, window)
        super().__init__(self.rule(window, *args, **options), period, window, seasonal_span, stl)

    def __init_subclass__(cls, stored_as: str | None = None) -> None:
        super().__init_subclass__(stored_as)
        cls.__signature__ = None
        if cls.__init__ is RulePipeline.__init__:
            _, *shared, _, _ = signature(cls.__init__).parameters.values()
            _, *own = signature(cls.rule).parameters.values()
            cls.__signature__ = Signature([*shared, *own])


def window_size(period: int, window: int | None) -> int:
    """The checked ``window`` key. Null is ten periods, and at least 120 points.

    >>> window_size(48, None), window_size(7, None), window_size(48, 2880)
    (480, 120, 2880)
    """
    period = whole("period", period)
    return max(10 * period, 120) if window is None else whole("window", window, FEWEST)


def settling_time(period: int) -> int:
    """How many errors are seen before one is judged: a period's, from 20 to 100."""
    return min(max(period, FEWEST), 100)
