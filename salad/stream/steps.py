"""``resample``, ``aggregate`` and ``absent=zero``: points as they come, laid on even steps.

A step is judged once it is over. The series' next point shows that, or else the other series'
points do, or the time that the stream has waited for input.
"""

import heapq
import math
from bisect import insort
from collections.abc import Callable, Hashable, Iterator
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from salad.core.clock import read_zone
from salad.core.state import Floats, Stateful
from salad.read import steps
from salad.read.errors import BadLine
from salad.read.options import ReadOptions
from salad.read.stream.faults import Faults
from salad.read.stream.points import Point, parts_of
from salad.read.wording import quoted

_FARTHEST = 10_000  # steps to fill in; a longer jump is more likely a wrong clock
_GRACE = 0.25  # of a step, for its last points to arrive
_LEARNT = (3, 64)  # intervals before a step is known, and after which it stays
_FOLDS: dict[str, Callable[[float, float], float]] = {
    "min": min,
    "max": max,
    "first": lambda first, _: first,
    "last": lambda _, last: last,
}
#: The same for rows of channels, where both cells are present.
_ROW_FOLDS: dict[str, Any] = _FOLDS | {"min": np.minimum, "max": np.maximum}


class Track(Stateful):
    """One series' open step: the next one to be judged. Times are in seconds since 1970."""

    def __init__(self, number: int, step: float) -> None:
        self.number, self.step = number, step  #: the step is 0 until it is known
        self.start = self.end = math.nan  #: a point from ``end`` on belongs to a later step
        self.offset: float | None = None  #: from UTC, of the newest point
        self.rows = 0  #: in the step
        self.values: Any = 0  #: those that are not missing; with channels, an array of counts
        self.total: Any = 0.0  #: those values, folded into one
        self.lag = 0.0  #: the farthest that its points have been behind the stream's time
        self.last = math.nan
        self.intervals: list[float] = []
        self.queued = False

    @property
    def due(self) -> float:
        return self.end + self.lag + _GRACE * self.step


class Steps(Stateful):
    transient = ("options", "step", "zone", "zeros")

    def __init__(self) -> None:
        self.tracks: dict[Hashable, Track] = {}
        self.queue: list[tuple[float, int, Hashable]] = []  #: a heap, by the earliest it may be due
        self.now = -math.inf  #: the newest time of any series
        self.origin = math.nan  #: the first local midnight, from which steps count
        self.totals: dict[float, int] = {}  #: all series' rows in the two newest steps, by start

    def configure(self, options: ReadOptions) -> None:
        self.options, self.step, self.zeros = options, options.step, options.fills_zeros
        self.zone = read_zone(options.timezone, "timezone") if options.timezone else None

    def before(self, point: Point, waited: float) -> Iterator[Point]:
        """The steps of a point's series that it shows to be over."""
        if point.time is None:
            return
        if (track := self.tracks.get(point.series)) is None:
            track = self.tracks[point.series] = Track(len(self.tracks), self.step or 0.0)
        track.lag = max(track.lag, self.now + waited - point.moment)
        self._follow_offset(track, point.time)
        if self._is_far(track, point.moment):
            if track.rows:
                yield self._close(point.series, track)
            return
        while point.moment >= track.end:
            yield self._close(point.series, track)

    def add(self, point: Point, value: Any, faults: Faults) -> bool:
        """Whether the point is to be judged as it is. If not, it has gone into its step."""
        if point.time is None:
            if self.step:
                faults.skip(BadLine("it has no time, which resample needs"))
            return not self.step
        track = self.tracks[point.series]
        if far := self._is_far(track, point.moment):
            faults.say(
                "warning",
                f"line {faults.line}: the timestamp {quoted(point.written)} is over "
                f"{_FARTHEST:,} steps from the last; the steps between are left out",
            )
            self.now, track.lag, track.last = point.moment, 0.0, math.nan
        self.now = max(self.now, point.moment)
        if not self.step:
            self._expect_next(track, point.time, point.moment)
        else:
            if far or math.isnan(track.start):
                self._open(track, self._start_of(point.time, self.step))
            if point.moment >= track.start - self.step:  # a little late, it counts in this step
                self._fold(track, value)
            else:
                faults.skip(BadLine(f"the step of {quoted(point.written)} has been judged"))
        if not track.queued and track.step:
            self._enqueue(point.series, track)
        return not self.step

    def overdue(self, waited: float) -> Iterator[Point]:
        """The steps that are over by the stream's time, and the seconds it has waited since."""
        now, queue = self.now + waited, self.queue
        while queue and queue[0][0] <= now:
            series = heapq.heappop(queue)[2]
            track = self.tracks[series]
            track.queued = False
            if self._is_far(track, now) or not (track.rows or self.zeros):
                continue
            closed = self._close(series, track) if track.due <= now else None
            self._enqueue(series, track)
            if closed:
                yield closed

    def rest(self, faults: Faults) -> Iterator[Point]:
        """At the end of the input, every step up to its newest time."""
        cut = self.options.counts_rows and self._is_cut_short()
        if cut:
            faults.say("note", steps.CUT_SHORT)
        for series, track in self.tracks.items():
            near = self.zeros and not self._is_far(track, self.now)
            while track.rows or (near and track.start <= self.now):
                step = self._close(series, track)
                yield step._replace(value=math.nan) if cut and track.start > self.now else step

    def _is_cut_short(self) -> bool:
        if len(self.totals) < 2 or not self.step:
            return False
        (previous, before), (last, count) = sorted(self.totals.items())
        adjacent = last - previous < steps.GAP * self.step
        return adjacent and steps.is_cut_short(count, before, (self.now - last) / self.step)

    def _is_far(self, track: Track, moment: float) -> bool:
        return abs(moment - track.start) > _FARTHEST * track.step

    def _enqueue(self, series: Hashable, track: Track) -> None:
        heapq.heappush(self.queue, (track.due, track.number, series))
        track.queued = True

    def _follow_offset(self, track: Track, time: datetime) -> None:
        shift = time.utcoffset()
        offset = None if shift is None else shift.total_seconds()
        if offset != track.offset and self.zone is None and steps.follows_calendar(track.step):
            change = (track.offset or 0.0) - (offset or 0.0)  # a day still starts at midnight
            track.start, track.end = track.start + change, track.end + change
        track.offset = offset

    def _start_of(self, time: datetime, step: float) -> datetime:
        wall = steps.follows_calendar(step)
        position = steps.moment_of(time.replace(tzinfo=None) if wall else time)
        if math.isnan(self.origin):
            self.origin = position - steps.since_midnight(time)
        start = self.origin + (position - self.origin) // step * step
        if wall:
            return steps.time_at(start, None).replace(tzinfo=time.tzinfo)
        return steps.time_at(start, time.tzinfo)

    def _expect_next(self, track: Track, time: datetime, moment: float) -> None:
        if moment <= track.last:
            return
        if moment > track.last and len(track.intervals) < _LEARNT[1]:
            insort(track.intervals, moment - track.last)
            if len(track.intervals) >= _LEARNT[0]:
                track.step = steps.shortest_usual(track.intervals)
        behind, track.last = moment < track.start - track.step and track.last < moment, moment
        if track.step and not behind:  # or its step has been filled in already
            self._open(track, steps.after(time, track.step))

    def _open(self, track: Track, start: datetime) -> None:
        track.start, track.rows, track.values = steps.moment_of(start), 0, 0
        if self.step:
            track.end = steps.moment_of(steps.after(start, self.step, exact=True))
        else:  # a point belongs to the nearest step
            track.end = track.start + track.step / 2

    def _fold(self, track: Track, value: Any) -> None:
        track.rows += 1
        self.totals[track.start] = self.totals.get(track.start, 0) + 1
        if len(self.totals) > 2:
            del self.totals[min(self.totals)]
        if not isinstance(value, float):
            self._fold_row(track, value)
        elif value == value:
            fold = _FOLDS.get(self.options.aggregate or "mean", float.__add__)
            track.total = fold(track.total, value) if track.values else value
            track.values += 1

    def _fold_row(self, track: Track, row: Floats) -> None:
        fold, present = _ROW_FOLDS.get(self.options.aggregate or "mean", np.add), ~np.isnan(row)
        folded = np.where(present, fold(track.total, row), track.total)
        track.total, track.values = np.where(track.values, folded, row), track.values + present

    def _close(self, series: Hashable, track: Track) -> Point:
        value = 0.0 if self.zeros and not track.rows else math.nan
        if isinstance(track.values, np.ndarray):  # the total of a channel with no value is NaN
            means = self.options.aggregate in (None, "mean")
            value = track.total / (track.values.clip(1) if means else 1)
        elif track.values:
            value = track.total / (track.values if self.options.aggregate in (None, "mean") else 1)
        own = None if track.offset is None else timezone(timedelta(seconds=track.offset))
        time, moment = steps.time_at(track.start, self.zone or own), track.start
        self._open(track, steps.after(time, track.step, exact=bool(self.step)))
        return Point(value, series, *parts_of(series), time.isoformat(" "), time, moment, "")
