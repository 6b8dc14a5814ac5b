"""One alarm per episode."""

from salad.core.errors import number, whole
from salad.core.state import Stateful

_ESCALATION = 5.0  # a score this many times the last alarm's breaks the quiet


class Episodes(Stateful, stored_as="salad:EpisodesV1"):
    """
    >>> episodes = Episodes(threshold=1.0, quiet=10)
    >>> [episodes.begins(*point) for point in [(0, 0.9), (1, 1.1), (2, 3), (3, 6), (13, 1.1)]]
    [False, True, False, True, True]
    """

    def __init__(self, threshold: float, quiet: int) -> None:
        self.threshold = number("threshold", threshold)
        self.quiet = whole("quiet", quiet, 0)
        self.quiet_until, self.last = 0, 0.0

    def begins(self, row: int, score: float) -> bool:
        if score <= self.threshold or (row < self.quiet_until and score <= _ESCALATION * self.last):
            return False
        self.quiet_until, self.last = row + self.quiet, score
        return True
