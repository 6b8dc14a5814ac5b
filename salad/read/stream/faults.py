"""A bad line is reported and skipped. A run of them means that an option is wrong."""

from collections import Counter
from collections.abc import Callable, Hashable

from salad.core.errors import SaladError
from salad.read.errors import ANY_SERIES, Ambiguous, BadLine

MAX_BAD_LINES = 10
Say = Callable[[str, str], None]  #: takes ``note`` or ``warning``, and a message


class Faults:
    def __init__(self, say: Say, limit: int = MAX_BAD_LINES) -> None:
        self.say, self.limit = say, limit
        self.line = 0  #: the number of the newest line, from 1
        self.started = False  #: whether a point has come
        self.quiet = False  #: an earlier run has dealt with these lines
        self.causes: Counter[str] = Counter()
        #: For each series whose newest lines were bad: their cause and their number.
        self.runs: dict[Hashable, tuple[str, int]] = {}
        self._doubts = 0

    def skip(self, error: BadLine, outcome: str = "skipped") -> None:
        if self.quiet:
            return
        self._doubts += isinstance(error, Ambiguous)
        if isinstance(error, Ambiguous) and (not self.started or self._doubts > 1):
            raise SaladError(f"{error}; {error.fix}")
        cause, count = self.runs.get(error.series, ("", 0))
        count = count + 1 if cause == error.fix else 1
        if count == self.limit and error.fix:
            raise SaladError(
                f"{error}; that is {count} lines in a row with this fault; "
                f"{error.fix}, or set max_bad_lines=0 to skip all such lines"
            )
        if error.fix:
            self.runs[error.series] = error.fix, count
        self.causes[error.fix] += 1
        advice = f"; {error.fix}" * isinstance(error, Ambiguous)
        self.say("warning", f"line {self.line} {outcome}: {error}{advice}")

    def end_run(self, series: Hashable) -> None:
        self.runs.pop(series, None)
        self.runs.pop(ANY_SERIES, None)

    def finish(self, points: int) -> None:
        """A short input can lose most of its lines before the limit is reached."""
        for fix, count in self.causes.items():
            if fix and self.limit and count > max(points, 2):
                raise SaladError(f"{count:,} lines were skipped for one cause, most of all; {fix}")
