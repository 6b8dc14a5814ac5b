"""Count the sampling steps between timestamps, in local time, so that seasons keep their phase."""

import math
import re
from datetime import datetime, timedelta, timezone, tzinfo
from statistics import median_low
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints, Stateful

#: A datetime (naive or with a zone), ISO 8601 text, or seconds since 1970.
Timestamp = datetime | np.datetime64 | str | float

_EPOCH_DAY = datetime(1970, 1, 1).toordinal()
_ESTIMATES = (15, 63, 255)  # the step is the median of this many first intervals, then of more
_STEADY = 100  # this many even steps in a row show a regular stream
_PULL = 0.1  # how fast the grid follows stamps that jitter or drift


def local_seconds(timestamp: Timestamp) -> float:
    """Seconds since 1970 on the local wall clock; NaN for a missing time.

    >>> local_seconds("1970-01-02T01:00:00+09:00")
    90000.0
    """
    if isinstance(timestamp, datetime):
        if timestamp != timestamp:  # pandas' NaT
            return math.nan
        hours = (timestamp.toordinal() - _EPOCH_DAY) * 24 + timestamp.hour
        return (hours * 60 + timestamp.minute) * 60 + timestamp.second + timestamp.microsecond / 1e6
    if isinstance(timestamp, np.datetime64):
        return float((timestamp - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    try:
        if isinstance(timestamp, str):
            return local_seconds(datetime.fromisoformat(timestamp))
        return float(timestamp)
    except (TypeError, ValueError):
        raise SaladError(
            f"the timestamp {timestamp!r} is not a datetime, ISO 8601 text or epoch seconds"
        ) from None


def read_zone(name: object, option: str) -> tzinfo:
    """A zone by its name in the tz database, or a fixed offset such as ``+05:30``."""
    text = str(name)
    if fixed := re.fullmatch(r"(?:UTC|GMT)?([+-])(0?\d|1[0-8])(?::?([0-5]\d))?", text):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(offset if fixed[1] == "+" else -offset)
    try:
        return ZoneInfo("UTC" if text.lower() == "utc" else text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise SaladError(
            f"{option}={text} is not a time zone; give one such as Europe/Berlin, UTC or UTC+05:30"
        ) from None


def _plain_seconds(timestamps: Any) -> Floats | None:
    """An array of numbers or of times without a zone, as :func:`local_seconds` reads each."""
    dtype = getattr(timestamps, "dtype", None)
    if not isinstance(dtype, np.dtype) or dtype.kind not in "Mfiu":
        return None
    given = np.asarray(timestamps)
    if dtype.kind == "M":
        return np.asarray((given - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    return given.astype(float)


class Clock(Stateful):
    """Learns the sampling step from the first intervals, then says how far each point moved on.

    >>> clock = Clock()
    >>> [clock.advance(60.0 * minute) for minute in [*range(16), 16, 20, 21, 19]][-4:]
    [1, 4, 1, -2]
    """

    def __init__(self) -> None:
        self.step = 0.0  #: seconds from one point to the next; 0 until known
        self.now = math.nan  #: local seconds of the newest point
        self._grid = math.nan
        self._first: list[float] | None = []
        self._offset = 0.0
        self._surplus = 0
        self._even = _STEADY

    def advance(self, timestamp: Timestamp) -> int:
        """Steps since the last point: 1 as a rule, more after a gap, less if the clock went back.

        Extra points within one step count as 1 each. In a regular stream the next step takes them
        back. In an uneven one only later gaps do, as each step back costs a season of filling in.
        """
        now = local_seconds(timestamp)
        if not math.isfinite(now):
            self._grid += self.step
            return 1
        interval, self.now = now - self.now, now
        shift = timestamp.utcoffset() if isinstance(timestamp, datetime) else None
        offset = shift.total_seconds() if shift else 0.0
        clocks_changed, self._offset = offset != self._offset, offset
        steps = self._count(now, clocks_changed) if self.step else 1
        if self._first is not None and interval > 0:
            self._learn(self._first, interval)
        return steps

    def advance_many(self, timestamps: Any, count: int) -> tuple[Ints, Floats, Floats]:
        """:meth:`advance` for each of ``count`` points, and ``step`` and ``now`` after each.

        Evenly spaced stretches of an array without a zone take no loop.
        """
        steps, lengths = np.ones(count, np.int64), np.full(count, self.step)
        times = np.full(count, self.now)
        if timestamps is None:
            return steps, lengths, times
        seconds = _plain_seconds(timestamps)
        if seconds is None:
            for row, each in enumerate(timestamps):
                steps[row] = 1 if each is None else self.advance(each)
                lengths[row], times[row] = self.step, self.now
            return steps, lengths, times
        row, breaks, even_at = 0, None, 0.0
        while row < count:
            steps[row], stop = self.advance(float(seconds[row])), row + 1
            if self.step and self._grid == self.now == seconds[row] and not self._surplus:
                if breaks is None or even_at != self.step:
                    even_at, uneven = self.step, seconds[:-1] + self.step != seconds[1:]
                    breaks = np.append(np.flatnonzero(uneven) + 1, count)
                stop = int(breaks[breaks.searchsorted(stop)])
                if self._first is not None:  # up to the point that renews the estimate
                    due = next(size for size in _ESTIMATES if size > len(self._first))
                    stop = min(stop, row + due - len(self._first))
                    self._first += np.diff(seconds[row:stop]).tolist()
                self._even += stop - row - 1
                self._grid = self.now = float(seconds[stop - 1])
            lengths[row:stop], times[row:stop], times[stop - 1] = (
                self.step,
                seconds[row:stop],
                self.now,
            )
            row = stop
        return steps, lengths, times

    def _count(self, now: float, clocks_changed: bool) -> int:
        if now == self._grid + self.step and not self._surplus:  # as nearly always
            self._grid = now
            self._even += 1
            return 1
        steps = round((now - self._grid) / self.step)
        if steps == 0 and not clocks_changed:
            if self._even < _STEADY:
                self._even = 0
            self._surplus += 1
            return 1
        self._grid += steps * self.step
        self._grid += _PULL * (now - self._grid)
        if steps == 1 and not self._surplus:
            self._even += 1
            return 1
        repaid = self._surplus if self._even >= _STEADY else min(self._surplus, max(steps - 1, 0))
        self._even = 0 if repaid or steps != 1 else self._even + 1
        self._surplus -= repaid
        return steps - repaid

    def _learn(self, intervals: list[float], interval: float) -> None:
        intervals.append(interval)
        if len(intervals) in _ESTIMATES:
            self.step, self._grid = median_low(intervals), self.now
        if len(intervals) == _ESTIMATES[-1]:
            self._first = None
