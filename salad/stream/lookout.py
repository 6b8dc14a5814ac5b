"""Report a series that falls silent, and an input that stops altogether."""

import math
import time
from typing import Any

from salad.read.silence import Rhythm, Silence, Watch
from salad.read.stream.points import Point, parts_of
from salad.read.wording import duration, quoted
from salad.stream.messages import say
from salad.stream.output import Output, silence_line
from salad.stream.settings import Settings

_LEAST_WAIT = 3.0  # seconds with no input, before they count as time that has passed
_PACED = 0.005  # seconds that the stream usually waits for a line, if its source is live


class Wait:
    """How long the stream waits for its input, on the process' own clock."""

    def __init__(self) -> None:
        self.arrivals = Rhythm()  #: on a clock that runs only while it waits
        self.seconds = 0.0  #: since the last new point; 0 while that is too short to count
        self._total, self._since = 0.0, math.nan

    def pause(self) -> bool:
        """Whether it has waited long enough to count."""
        waited = time.monotonic() - self._since
        self.seconds = waited if waited >= _LEAST_WAIT else 0.0
        return bool(self.seconds)

    def end(self) -> float:
        """A new point has come. Returns the seconds that counted before it."""
        if self._since == self._since:
            self._total += time.monotonic() - self._since
            self.arrivals.beat(self._total)
        waited, self.seconds, self._since = self.seconds, 0.0, math.nan
        return waited

    def begin(self) -> None:
        """Every point that has come is judged."""
        self._since = time.monotonic()


class Lookout:
    def __init__(self, watch: Watch, settings: Settings, output: Output) -> None:
        self.watch, self.settings, self.output = watch, settings, output
        watch.given = settings.patience
        self._last: Point | None = None
        self._stopped = False

    def see(self, point: Point) -> None:
        self._last = point
        if self._stopped:
            self._stopped = False
            say("note", "the input is back")
        if point.time is None or point.is_missing:
            return
        if ended := self.watch.see(point.series, point.moment, point.written):
            say("note", f"{_name(ended.series)} is back after {duration(max(ended.seconds, 0))}")

    def look(self, last: bool = False) -> None:
        """At the series that the others have left behind. ``last``: the input has ended."""
        for silence in self.watch.rest() if last else self.watch.overdue():
            since = f"since {quoted(silence.since)}, for {duration(silence.seconds)}"
            self._report(silence, f"{_name(silence.series)} is silent: it has had no value {since}")

    def listen(self, wait: Wait) -> None:
        """While no input comes."""
        if self._last and not self._stopped and wait.seconds > self._patience(self._last, wait):
            self._stopped = True
            message = f"the input is silent: no point has come for {duration(wait.seconds)}"
            self._report(Silence(None, self._last.written, wait.seconds), message)

    def _patience(self, last: Point, wait: Wait) -> float:
        """By the pace at which lines arrive, and by their timestamps, if those keep that pace."""
        if self.watch.given:
            return self.watch.given
        arrivals, whole = wait.arrivals, self.watch.whole
        by_arrival = arrivals.patience()
        if last.time is None:
            return by_arrival
        own = self.watch.series.get(last.series)
        by_time = max(own.limit if own else math.inf, whole.habit(whole.last, whole.gaps))
        if arrivals.step < _PACED or not own or not own.step:  # a backlog says nothing of the pace
            return by_time
        return max(by_arrival, by_time * min(1.0, arrivals.step / (whole.step or own.step)))

    def _report(self, silence: Silence, message: str) -> None:
        say("warning", message)
        if self.settings.silence_alarms:
            self.output.write(silence_line(silence))


def _name(series: Any) -> str:
    parts = zip(("key", "column"), parts_of(series), strict=True)
    named = [f"{what} {quoted(name)}" for what, name in parts if name is not None]
    return ", ".join(named) or "the series"
