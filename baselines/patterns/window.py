"""How long a sliding window is, and when a model of it is due to be fitted again."""

from salad.core.errors import whole
from salad.core.state import Stateful


def window_length(window: int | None, period: int, shortest: int) -> int:
    """``window`` if given; otherwise the survey's ten periods, and at least 200 values.

    >>> window_length(None, 288, 80), window_length(None, 7, 80), window_length(100, 288, 80)
    (2880, 200, 100)
    """
    if window is None:
        return max(10 * period, 200, 2 * shortest)
    return whole("window", window, shortest)


class Schedule(Stateful):
    """A fit every ``every`` steps, and sooner while the data doubles in less time than that.

    >>> schedule = Schedule(every=40, default=1)
    >>> [size for size in range(10, 140) if schedule.due(size)]
    [10, 20, 40, 80, 120]
    """

    def __init__(self, every: int | None, default: int) -> None:
        self.every = default if every is None else whole("refit_every", every)
        self.next = 0

    def due(self, size: int) -> bool:
        """Whether to fit now that the stream has given ``size`` samples."""
        if size < self.next:
            return False
        self.next = size + min(self.every, size)
        return True
