"""The two entry points of Twitter's AnomalyDetection package. They differ in the period."""

from abc import abstractmethod

import numpy as np

from baselines.shesd.method import seasonal_hybrid_esd
from salad.core.detector import OfflineDetector, OfflineResult
from salad.core.errors import SaladError, choice, number, whole
from salad.core.state import Floats

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400


class _SeasonalHybridEsd(OfflineDetector):
    def __init__(self, max_anoms: float, direction: str, alpha: float) -> None:
        self.max_anoms = number("max_anoms", max_anoms, 0, 0.5)
        self.direction = choice("direction", direction, ("both", "pos", "neg"))
        self.alpha = number("alpha", alpha, 0, 1)

    @abstractmethod
    def _layout(self, step_seconds: float | None) -> tuple[int, int | None]:
        """The period, and the rows in a piece of the long-term mode."""

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        values = np.asarray(values, dtype=np.float64)
        n, present = len(values), int(np.isfinite(values).sum())
        period, piece = self._layout(step_seconds)
        needs = f"S-H-ESD needs two periods of {period}, which is {2 * period} values"
        if present < 2 * period:
            raise SaladError(f"{needs}, and the series has {present}: set a lower detector.period")
        piece = n if piece is None else min(piece, n)
        if piece < 2 * period:
            raise SaladError(f"{needs}, and a long-term piece has {piece}: make the pieces longer")

        result = OfflineResult(np.full(n, np.nan), np.zeros(n, bool), {"expected": np.empty(n)})
        for start in range(0, n, piece):
            # A short last piece reaches back into the one before. Either may flag the shared rows.
            first = min(start, n - piece)
            rows = slice(first, first + piece)
            part = seasonal_hybrid_esd(
                values[rows], period, self.max_anoms, self.direction, self.alpha
            )
            result.alarms[rows] |= part.alarms
            result.scores[rows] = np.fmax(result.scores[rows], part.scores)
            result.traces["expected"][start : rows.stop] = part.traces["expected"][start - first :]
        return result


class Adv(_SeasonalHybridEsd):
    """``AnomalyDetectionVec``. Pieces of ``longterm_period`` rows are tested apart.

    Args:
        period: Steps in a season.
        max_anoms: The largest share of points that can alarm.
        direction: ``both``, or ``pos`` or ``neg`` for one tail.
        alpha: The test's significance level.
    """

    def __init__(
        self,
        period: int,
        max_anoms: float = 0.02,
        direction: str = "both",
        alpha: float = 0.05,
        longterm_period: int | None = None,
    ) -> None:
        super().__init__(max_anoms, direction, alpha)
        self.period = whole("period", period)
        self.piece = None if longterm_period is None else whole("longterm_period", longterm_period)

    def _layout(self, step_seconds: float | None) -> tuple[int, int | None]:
        return self.period, self.piece


class Adt(_SeasonalHybridEsd):
    """``AnomalyDetectionTs``, which takes its period from the sampling step.

    ``period`` overrides that rule, and ``untimed_period`` serves a series with no timestamps.
    Pieces of ``longterm_weeks`` weeks are tested apart. The rest is as in :class:`Adv`.
    """

    def __init__(
        self,
        period: int | None = None,
        max_anoms: float = 0.02,
        direction: str = "both",
        alpha: float = 0.05,
        longterm_weeks: int | None = None,
        untimed_period: int | str | None = None,
    ) -> None:
        super().__init__(max_anoms, direction, alpha)
        self.period = None if period is None else whole("period", period)
        self.weeks = None if longterm_weeks is None else whole("longterm_weeks", longterm_weeks)
        unknown = untimed_period in (None, "auto")
        self.untimed_period = None if unknown else whole("untimed_period", untimed_period)

    def _layout(self, step_seconds: float | None) -> tuple[int, int | None]:
        period = self.period or (period_for(step_seconds) if step_seconds else self.untimed_period)
        if period is None:
            raise SaladError("adt takes its period from timestamps, and there are none: set period")
        if self.weeks is None:
            return period, None
        if not step_seconds:
            raise SaladError("longterm_weeks needs timestamps: use adv with longterm_period")
        return period, round(self.weeks * 7 * _DAY / step_seconds)


def period_for(step_seconds: float) -> int:
    """Twitter's rule, which reads any step from a minute to under an hour as one minute.

    >>> [period_for(step) for step in (10, 60, 1800, 3600, 86_400)]
    [8640, 1440, 1440, 24, 7]
    """
    if step_seconds < _MINUTE:
        return round(_DAY / step_seconds)
    return 1440 if step_seconds < _HOUR else 24 if step_seconds < _DAY else 7
