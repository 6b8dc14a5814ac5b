"""``counter=true``: the rate of a counter, or of a meter's total."""

import math

import numpy as np

from salad.core.state import Floats, Stateful

#: The unit of time of a rate, by the longest first interval, in seconds, that gets it.
_PER = {600: ("second", 1), 80_000: ("hour", 3600), math.inf: ("day", 86_400)}
_GAP = 4.0  # usual intervals
_GLITCH = 10.0  # usual increases that a total must have held for its return to be no coincidence


class Rate(Stateful):
    """Turns each total into its increase per unit of time, and looks at no later one.

    There is no rate for the first total, nor at a reset. The mean rate over a long gap is unlike
    that of any one step, so it counts only if it is the highest yet.

    >>> rate = Rate()
    >>> totals = {0: 10, 1: 15, 3: 27, 4: 2, 5: 9}
    >>> [rate.of(total, 3600.0 * hour) for hour, total in totals.items()]
    [nan, 5.0, 6.0, nan, 7.0]
    """

    def __init__(self) -> None:
        self.per, self.seconds = "row", 0.0  #: the unit of time; no seconds until it is chosen
        self.resets = 0
        self.total = self.moment = math.nan
        self.rows = 0  #: since the last total
        self.interval = self.increase = self.highest = 0.0  #: usual, usual, and of the rates
        self.before_fall: tuple[float, float] | None = None  #: a total and its moment

    def of(self, total: float, moment: float = math.nan) -> float:
        """``moment`` is in seconds. Without one, a row counts as the usual interval."""
        self.rows += 1
        if not math.isfinite(total) or moment == self.moment:
            return math.nan
        dated = not math.isnan(moment)
        if not dated:
            moment = (0.0 if math.isnan(self.moment) else self.moment) + self.rows * (
                self.interval or 1.0
            )
        last, since = self.total, self.moment
        self.total, self.moment, self.rows = total, moment, 0
        if total < last:
            self.resets += 1
            self.before_fall = (last, since) if last > _GLITCH * self.increase else None
            return math.nan
        if self.before_fall and total > last:
            if total >= self.before_fall[0]:  # a meter that read 0 for a moment is back
                last, since = self.before_fall
                self.resets -= 1
            self.before_fall = None
        return self._rate(total - last, moment - since, dated) if moment > since else math.nan

    def _rate(self, increase: float, interval: float, dated: bool) -> float:
        if not self.seconds:
            units = (unit for longest, unit in _PER.items() if interval < longest)
            self.per, self.seconds = next(units) if dated else ("row", 1.0)
            self.interval, self.increase = interval, increase
        rate, gap = increase * self.seconds / interval, interval > _GAP * self.interval
        self.interval += 0.2 * (min(interval, 2 * _GAP * self.interval) - self.interval)
        if gap and rate <= self.highest:
            return math.nan
        self.increase += 0.2 * (increase - self.increase)
        self.highest = max(self.highest, rate)
        return rate


def rates(totals: Floats, moments: Floats | None) -> tuple[Floats, str]:
    """The rates of a whole series, and a note on them. Each channel is a counter."""
    if totals.ndim == 2:
        columns = [rates(np.ascontiguousarray(column), moments)[0] for column in totals.T]
        return np.column_stack(columns), "each channel is a counter, so its values are its rate"
    rate = Rate()
    times = np.full(len(totals), np.nan) if moments is None else moments
    values = np.fromiter(map(rate.of, totals.data, times.data), float, len(totals))
    resets = f"; no rate at its resets ({rate.resets:,})" if rate.resets else ""
    return values, f"a counter, so values are its increase per {rate.per}{resets}"
