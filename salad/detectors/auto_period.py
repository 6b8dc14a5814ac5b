"""``period=auto`` and ``b=auto``: find the season at the start of a stream, then hand over."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta, timezone
from itertools import repeat
from typing import Any

import numpy as np

from salad.core.clock import Clock, Timestamp, local_seconds
from salad.core.detector import WARMING_UP, Detector, Verdict, Verdicts, blank_like, read_points
from salad.core.errors import SaladError
from salad.core.joint import JointDetector
from salad.core.period import DAY, estimate_period

_EPOCH = datetime(1970, 1, 1)
_FIRST_LOOK = 40  # values before the first estimate
_GROWTH = 1.1  # the stretch grows by this factor between estimates
_PATIENCE_DAYS = 3
_PATIENCE = (360, 4500)  # the least and most values to wait for a season


class AutoPeriod(Detector):
    """Holds back the first points, builds ``factory(period)``, replays them and then delegates.

    It decides once two estimates in a row agree. If none do within three days (at least 360
    values and at most 4,500), the period is a day if two were seen, and otherwise ``FALLBACK``.
    """

    FALLBACK = 24
    transient = ("factory",)

    def __init__(self, factory: Callable[[int], Detector]) -> None:
        self.factory = factory
        self.period: int | None = None
        self.inner: Detector | None = None
        self.warmup = _PATIENCE[0]  # until the period is known
        self.warmup_hint = "give period or b"
        self._clock = Clock()
        self._held: list[tuple[Any, float | None, float | None]] = []  # value, time, UTC offset
        self._spaced: list[Any] = []  # the same values on an even grid
        self._count = 0
        self._next_look = _FIRST_LOOK
        self._guess: int | None = None

    def update(self, value: float | None, timestamp: Timestamp | None = None) -> Verdict:
        if self.inner is None:
            self._hold(value, timestamp)
            period = self._decide()
            if period is None:
                return WARMING_UP
            self._hand_over(period)
        assert self.inner is not None
        verdict = self.inner.update(value, timestamp)
        self.ready, self.retrains = self.inner.ready, self.inner.retrains
        return verdict

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        """Point by point until the period is known; the rest goes to the detector at once."""
        numbers, timestamps = self._read_many(values, timestamps)
        times = repeat(None) if timestamps is None else iter(timestamps)
        early: list[Verdict] = []
        while self.inner is None and len(early) < len(numbers):
            early.append(self.update(numbers[len(early)], next(times)))
        first, count = Verdicts.collect(early, len(early)), len(early)
        if self.inner is None or count == len(numbers):
            return first
        if timestamps is not None:
            timestamps = timestamps[count:] if isinstance(timestamps, np.ndarray) else list(times)
        rest = self.inner.update_many(numbers[count:], timestamps)
        self.ready, self.retrains = self.inner.ready, self.inner.retrains
        return joined([first, rest])

    def _step(self, value: float) -> Verdict:
        return self.update(value)

    def _read(self, value: Any) -> Any:
        try:
            return math.nan if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            raise SaladError(f"the value {value!r} is not a number") from None

    def _read_many(self, values: Any, timestamps: Any) -> tuple[Any, Any]:
        return read_points(values, timestamps)

    def _hold(self, value: float | None, timestamp: Timestamp | None) -> None:
        x = self._read(value)
        present = bool(np.isfinite(x).any())
        seconds = None if timestamp is None else local_seconds(timestamp)
        if not self._count and not present:
            return
        steps = 1 if timestamp is None else self._clock.advance(timestamp)
        dated = timestamp == timestamp  # pandas' NaT is a datetime too
        offset = timestamp.utcoffset() if dated and isinstance(timestamp, datetime) else None
        self._held.append((x, seconds, None if offset is None else offset.total_seconds()))
        if steps < 1:
            del self._spaced[steps - 1 :]
        self._spaced += [self._read(None)] * min(steps - 1, _PATIENCE[1]) + [x]
        del self._spaced[: -4 * _PATIENCE[1]]
        self._count += present

    def _decide(self) -> int | None:
        step = self._clock.step or None
        day = round(DAY / step) if step else 0
        patience = int(np.clip(_PATIENCE_DAYS * day, *_PATIENCE))
        self.warmup = patience - 1
        last_chance = self._count >= patience or len(self._held) >= 4 * _PATIENCE[1]
        if self._count < self._next_look and not last_chance:
            return None
        self._next_look = math.ceil(_GROWTH * self._count)
        before, self._guess = self._guess, estimate_period(np.array(self._spaced), step)
        if last_chance:
            return self._guess or (day if 4 <= day <= self._count / 2 else self.FALLBACK)
        if before and self._guess and abs(self._guess - before) <= 0.02 * before:
            return self._guess
        return None

    def _hand_over(self, period: int) -> None:
        """Replay all but the newest point, which the caller passes on and answers for."""
        inner = self.factory(period)
        for value, seconds, offset in self._held[:-1]:
            inner.update(value, _timestamp(seconds, offset))
        self.period, self.inner, self._held, self._spaced = period, inner, [], []
        self.warmup = max(self._count - 1, inner.warmup)

    def _restore(self, fields: dict[str, Any]) -> None:
        self.inner = None if fields["period"] is None else self.factory(fields["period"])
        super()._restore(fields)


class JointAutoPeriod(AutoPeriod, JointDetector):  # type: ignore[misc]
    """The same for a joint detector, which gets the period that most channels have."""

    def __init__(self, channels: Iterable[str], factory: Callable[[int], Detector]) -> None:
        JointDetector.__init__(self, channels)
        AutoPeriod.__init__(self, factory)

    def _read(self, value: Any) -> Any:
        return self.channels.read_row(value)

    def _read_many(self, values: Any, timestamps: Any) -> tuple[Any, Any]:
        return self.read_rows(values, timestamps)


def joined(parts: list[Verdicts]) -> Verdicts:
    """Batches end to end. A trace that one lacks is NaN, false or empty text there."""

    def trace(part: Verdicts, name: str, like: np.ndarray) -> np.ndarray:
        if name in part.traces:
            return part.traces[name]
        return np.full(len(part.score), blank_like(like))

    known = {name: np.asarray(column) for part in parts for name, column in part.traces.items()}
    traces = {k: np.concatenate([trace(part, k, v) for part in parts]) for k, v in known.items()}
    score, alarm, ready = (np.concatenate([part[i] for part in parts]) for i in range(3))
    return Verdicts(score, alarm, ready, traces)


def _timestamp(seconds: float | None, offset: float | None) -> Timestamp | None:
    if seconds is None or offset is None:
        return seconds
    return (_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=timezone(timedelta(seconds=offset)))
