"""``filter=rise_fall``: a second opinion on any streaming detector's alarms."""

import math

import numpy as np

from baselines.gaps import bridged
from baselines.risefall import weights as regression
from baselines.risefall.shape import FEATURES, Curve, curves
from salad.core.clock import Timestamp
from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import SaladError, whole
from salad.core.ring import Ring
from salad.core.state import Floats

SUPPRESSED = "suppressed: a rise fell back"
TOO_EARLY = "let through: too little history"
NO_FALL = "let through: not a fall"
TOO_DEEP = "let through: fell below its trend"

_WINDOW = (12, 60)  # the paper's 60 points, or a quarter of a period if that is less
_AHEAD = 0.3  # a reference goes on for this share of the window: 18 points after 60
_LEAST_PRESENT = 0.75


class RiseFall(Detector):
    """Suppresses an alarm if at least ``votes`` curves show a rise that only fell back.

    The curves are the last ``window`` values less their own baseline, and less the baseline of
    the same stretch on each reference day that the stream has seen. Scores pass unchanged.

    Args:
        inner: The detector whose alarms are filtered.
        period: Steps in a day.
        window: None is the paper's 60, or a quarter of a shorter period, and at least 12.
        days: The reference days, counted back from today.
        weights: A file from ``salad fit-filter``. None is the paper's Table I.
    """

    def __init__(
        self,
        inner: Detector,
        period: int,
        window: int | None = None,
        days: tuple[int, ...] | list[int] = (1, 3, 7, 14),
        votes: int = 2,
        weights: str | None = None,
    ) -> None:
        self.inner = inner
        self.follow_time(whole("period", period))
        usual = int(np.clip(period // 4, *_WINDOW))
        self.window = usual if window is None else whole("window", window, _WINDOW[0], 10_000)
        if not isinstance(days, list | tuple) or not days:
            raise SaladError(f"days must be a list such as [1,3,7,14], not {days!r}")
        self.lags = sorted({period * whole("each of days", day, 1, 366) for day in days})
        self.votes = whole("votes", votes, 1, len(self.lags) + 1)
        self.weights = regression.TABLE_I if weights is None else regression.load(str(weights))
        self.history = Ring(self.lags[-1] + self.window)
        self.warmup, self.warmup_hint = inner.warmup, inner.warmup_hint

    def update(self, value: float | None, timestamp: Timestamp | None = None) -> Verdict:
        verdict = self.inner.update(value, timestamp)
        super().update(value, timestamp)
        self.ready, self.retrains = self.inner.ready, self.inner.retrains
        self.warmup = self.inner.warmup
        if not verdict.ready:
            return verdict
        reason = self._decide() if verdict.alarm else ""
        traces = {**verdict.traces, "suppressed": reason == SUPPRESSED, "filter": reason}
        return Verdict(verdict.score, verdict.alarm and reason != SUPPRESSED, True, traces)

    def curves(self) -> list[Curve]:
        """The curves that would vote now; none if there are too few to reach a decision."""
        today = self._stretch(0)
        references = [day for lag in self.lags if (day := self._stretch(lag)) is not None]
        if today is None or len(references) < max(self.votes - 1, 1):
            return []
        return curves(today, references)

    def features(self, found: list[Curve]) -> Floats:
        """A row for today and for each reference day; the last rows are NaN if days are absent."""
        rows = np.full((1 + len(self.lags), len(FEATURES)), math.nan)
        rows[: len(found)] = [curve.features for curve in found]
        return rows

    def _decide(self) -> str:
        if not (found := self.curves()):
            return TOO_EARLY
        if not found[0].fell:
            return NO_FALL
        votes = regression.votes(self.features(found), self.weights)
        return SUPPRESSED if votes >= self.votes else TOO_DEEP

    def _stretch(self, lag: int) -> Floats | None:
        """The window as it was ``lag`` steps ago and a little more, with short gaps bridged."""
        if len(self.history) < lag + self.window:
            return None
        values = self.history.last(lag + self.window)[: round((1 + _AHEAD) * self.window)]
        if np.isfinite(values).sum() < _LEAST_PRESENT * len(values):
            return None
        return bridged(values)

    def _step(self, value: float) -> Verdict:
        self.history.push(value)
        return WARMING_UP

    def _skip(self) -> None:
        self.history.push(math.nan)

    def _jump(self, missed: int) -> None:
        """Whole days of a gap count too, so that a week ago stays a week ago."""
        for _ in range(min(missed, self.history.capacity)):
            self._skip()
        if missed < 0:
            super()._jump(missed)
