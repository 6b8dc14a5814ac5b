"""Notice a series that stops while the others go on.

Time is the other series' timestamps, so a file, a replay and a live stream give the same answer.
A gap that all series share is no one's silence, and does not count as time.
"""

import heapq
import math
from collections import deque
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from salad.core.period import DAY
from salad.core.state import Stateful

MISSED = 5  #: steps with no value, before the most regular series is silent
_SPREADS = 15  # interquartile ranges of its intervals; random arrivals then pass it once in 10^7
_DROPOUTS = 3  # times its second longest usual interval
_INTERVALS = 32  # the newest ones, which give the step
_KNOWN = (4, 8)  # intervals that show an even step, and any other
_EVEN = 1.2  # the longest of even intervals, over the shortest
_GAPS = 16  # the newest ones: enough for a week of nights and lunch breaks
_MARGIN = 1.5  # times a habitual gap
_HABIT = (3, 50)  # so many gaps, within so many times their length, are a habit
_REMEMBERED = 8 * DAY  # a gap at one time of day, so that a weekend is known the next week
_SAME_TIME = 900.0  # seconds between two times of day, at least
_TURNS = 3  # times that a series must have waited for the others, which shows how it is sent
#: Its start, its length, and whether it began at the time of day of an earlier one.
Gap = tuple[float, float, bool]


class Rhythm(Stateful):
    """When a series has its points, and so how long it may go without one.

    >>> rhythm = Rhythm()
    >>> for minute in range(10):
    ...     rhythm.beat(60.0 * minute)
    >>> rhythm.patience()
    300.0
    """

    def __init__(self) -> None:
        self.last = math.nan
        self.intervals: deque[float] = deque(maxlen=_INTERVALS)
        self.step, self.limit = 0.0, math.inf  #: the usual interval, and the longest that is no gap
        self.gaps: list[Gap] = []

    def beat(self, moment: float, waited: float | None = None) -> None:
        """``waited`` is the time without a point, where that is not the whole interval."""
        interval = moment - self.last
        if interval > 0:
            waited = interval if waited is None else waited
            if waited > self.limit:
                daily = waited <= _MARGIN * self._daily(self.last, self.gaps)
                self.gaps = [*self.gaps[1 - _GAPS :], (self.last, waited, daily)]
            self.intervals.append(interval)
            if interval > self.limit or len(self.intervals) <= _KNOWN[1]:
                self.measure()
        self.last = moment

    def measure(self) -> None:
        ordered, count = sorted(self.intervals), len(self.intervals)
        if count < _KNOWN[0] or (count < _KNOWN[1] and ordered[-1] > _EVEN * ordered[0]):
            return
        self.step = ordered[count // 2]
        spread = ordered[3 * count // 4] - ordered[count // 4]
        usual = max(MISSED * self.step, self.step + _SPREADS * spread)
        while ordered[-1] > usual:
            ordered.pop()
        self.limit = max(usual, _DROPOUTS * ordered[-2])

    def patience(self) -> float:
        """Seconds after the last point, from which on the series is silent."""
        self.measure()
        return max(self.limit, self.habit(self.last, self.gaps))

    def habit(self, start: float, gaps: list[Gap]) -> float:
        """The longest gap from ``start`` that these others make a habit."""
        if not gaps:
            return 0.0
        count, reach = _HABIT
        lengths = [n for at, n, daily in gaps if not daily and abs(start - at) < reach * n]
        frequent = sorted(lengths)[-count] if len(lengths) >= count else 0.0
        return _MARGIN * max(frequent, self._daily(start, gaps))

    def _daily(self, start: float, gaps: list[Gap]) -> float:
        near, longest = max(_SAME_TIME, self.limit / MISSED), 0.0
        for at, length, daily in gaps if near < DAY / 4 else ():
            off = abs(math.remainder(start - at, DAY))
            clocks_changed = daily and abs(off - 3600) < near
            if DAY / 2 < abs(start - at) < _REMEMBERED and (off < near or clocks_changed):
                longest = max(longest, length)
        return longest


class Watched(Rhythm):
    """One of several series."""

    def __init__(self, number: int) -> None:
        super().__init__()
        self.number = number
        self.written: Any = None  #: the time of its last value, as it was given
        self.seen = math.nan  #: and on the watch's clock
        self.turns = 0
        self.silent = self.queued = False


class Silence(NamedTuple):
    series: Hashable
    since: Any  #: the time of its last value, as it was given
    seconds: float  #: so far


class Watch(Stateful):
    """Looks at a series only when it could be overdue, so that many series cost little.

    >>> watch = Watch()
    >>> for minute in range(30):
    ...     for host in "ab" if minute < 20 else "a":
    ...         _ = watch.see(host, 60.0 * minute, f"10:{minute}")
    >>> list(watch.overdue())
    [Silence(series='b', since='10:19', seconds=600.0)]
    """

    transient = ("given",)
    given: float | None = None  #: a patience in seconds for every series, in place of its own

    def __init__(self) -> None:
        self.series: dict[Hashable, Watched] = {}
        self.queue: list[tuple[float, int, Hashable]] = []  #: a heap, by when to look again
        self.clock = 0.0  #: the seconds in which some series kept its rhythm
        self.whole = Rhythm()  #: of the newest time of all
        self.reports = 0

    def see(self, series: Hashable, moment: float, written: Any) -> Silence | None:
        """Take the time of a value. If it ends a silence, that is returned."""
        if (own := self.series.get(series)) is None:
            own = self.series[series] = Watched(len(self.series))
        interval = moment - own.last
        # A jump moves no clock: it may be a wrong time, or a gap that every series has.
        if not moment <= self.whole.last and 0 < interval <= own.limit < math.inf:
            self.clock += min(interval, moment - self.whole.last)
            self.whole.beat(moment)
        waited = self.clock - own.seen
        own.turns += waited > 0
        own.beat(moment, waited)
        ended = Silence(series, own.written, interval) if own.silent else None
        own.seen, own.written, own.silent = self.clock, written, False
        if not own.queued and (self.given or own.step):
            self._look_again(series, own, self.clock + (self.given or own.limit))
        return ended

    @property
    def may_be_overdue(self) -> bool:
        return bool(self.queue) and self.queue[0][0] < self.clock

    def overdue(self) -> Iterator[Silence]:
        """The series that have fallen silent since the last call."""
        while self.may_be_overdue:
            series = heapq.heappop(self.queue)[2]
            own = self.series[series]
            own.queued = False
            due = own.seen + (self.given or own.patience())
            if due >= self.clock:
                # A point that comes meanwhile may bring a shorter patience.
                self._look_again(series, own, min(due, self.clock + (self.given or own.limit)))
            elif self.given or own.turns >= _TURNS:
                yield self._report(series, own)

    def rest(self) -> Iterator[Silence]:
        """At the end of the input, those that did not take turns with the others, and end early."""
        for series, own in self.series.items():
            behind = self.whole.last - own.last
            if own.turns < _TURNS and not own.silent and behind > (self.given or own.patience()):
                yield self._report(series, own)

    def _report(self, series: Hashable, own: Watched) -> Silence:
        own.silent, self.reports = True, self.reports + 1
        return Silence(series, own.written, max(self.whole.last - own.last, self.clock - own.seen))

    def _look_again(self, series: Hashable, own: Watched, when: float) -> None:
        heapq.heappush(self.queue, (when, own.number, series))
        own.queued = True
