"""After a restart, tell the points that the checkpoint covers from the new ones."""

import math
from zlib import crc32

from salad.core.errors import SaladError
from salad.read.stream.points import Point
from salad.read.wording import counted
from salad.stream.messages import say
from salad.stream.store import State

_WAYS_ON = (
    "the checkpoint is unchanged; feed the same input, or set resume=live if all of it is new, "
    "or resume=after to skip by time"
)


def checksum(line: str, before: int) -> int:
    return crc32(line.strip().encode("utf-8", "replace") + b"\n", before)


def advance(state: State, line: str) -> None:
    """Count a point as read. The marks let a replay that differs be noticed early."""
    state.points += 1
    state.crc = checksum(line, state.crc)
    if not state.points & (state.points - 1):
        state.marks.append(state.crc)


class Resume:
    """Sees each point until ``active`` turns false."""

    def __init__(self, state: State, mode: str) -> None:
        self.state, self.mode = state, mode
        self.active = state.points > 0
        self.replaying = False
        self._seen = self._crc = self._skipped = 0
        self._covered = dict(state.latest)

    def covers(self, point: Point) -> bool:
        if not self._seen:
            self._begin(point)
        self._seen += 1
        if self.replaying:
            self._check(point.line)
            return True
        if self.mode == "after":
            return self._is_old(point)
        self.active = False
        return False

    def finish(self) -> None:
        """At the end of the input."""
        if self.replaying:
            raise SaladError(
                f"the input ends after {counted(self._seen, 'point')}, but the checkpoint covers "
                f"{self.state.points:,}; {_WAYS_ON}"
            )
        self._report_skipped()

    def _begin(self, point: Point) -> None:
        state = self.state
        if self.mode == "replay" or (
            self.mode == "auto" and checksum(point.line, 0) == state.marks[0]
        ):
            say("note", f"skipping the {counted(state.points, 'point')} that the checkpoint covers")
            self.replaying = True
            return
        if self.mode == "auto":
            newest = max(state.latest.values(), default=math.nan)
            own = state.latest.get(point.series)
            if not (point.moment >= newest if own is None else point.moment > own):
                raise SaladError(
                    "the input neither starts as the checkpoint's did nor has a later time than "
                    f"its last point; {_WAYS_ON}"
                )
        say("note", f"continuing after {counted(state.rows, 'point')}, with new input")
        state.points, state.crc, state.marks = 0, 0, []

    def _check(self, line: str) -> None:
        seen, state = self._seen, self.state
        self._crc = checksum(line, self._crc)
        done, marked = seen == state.points, not seen & (seen - 1)
        expected = state.crc if done else state.marks[seen.bit_length() - 1]
        if (done or marked) and self._crc != expected:
            raise SaladError(
                f"the first {counted(seen, 'point')} of the input and of the checkpoint differ; "
                f"{_WAYS_ON}"
            )
        self.active = self.replaying = not done

    def _is_old(self, point: Point) -> bool:
        if point.series in self._covered and not point.moment > self._covered[point.series]:
            self._skipped += 1
            advance(self.state, point.line)
            return True
        self._covered.pop(point.series, None)
        self.active = bool(self._covered)
        if not self.active:
            self._report_skipped()
        return False

    def _report_skipped(self) -> None:
        if self._skipped:
            say("note", f"skipped {counted(self._skipped, 'point')} no later than the checkpoint's")
        self._skipped = 0
