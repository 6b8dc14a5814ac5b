"""The seasons of a stream, found as it goes, and what the same phase held in earlier cycles."""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.period import DAY, estimate_seasons, season_within
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import ENVELOPE, SEASONAL, VALUE, Singles

STEPS = 24_576  #: how far back seasons are remembered: over two weeks of minutes
VALUES, ERRORS = 0, 1  #: the rows of ``Seasons.slots``
_CYCLES = 7  # a forecast is the median of this many
_FIRST_LOOK, _LOOK_EVERY = 28, (16, 8192)
_PATIENCE = 3  # looks that find nothing before a season is given up


class Seasons(Stateful):
    """A main season and a longer one, such as a day and a week, sought at growing intervals.

    ``slots`` has a column for each sampling step, NaN where there was no value, so that seasons
    keep their phase. It grows until it holds ``STEPS`` of them, and is a ring from then on.
    """

    def __init__(self) -> None:
        self.slots = np.full((2, 0), math.nan, np.float32)
        self.now = 0  #: the step of the next value
        self.main = self.longest = 0  #: in steps; 0 while the series does not recur
        self.day = 0  #: in steps; 0 without timestamps
        self.next_look, self.misses = _FIRST_LOOK, 0

    def reserve(self, steps: int) -> None:
        size, wanted = self.slots.shape[1], min(self.now + steps, STEPS)
        if wanted > size:
            more = np.full((2, min(max(wanted, 2 * size), STEPS) - size), math.nan, np.float32)
            self.slots = np.hstack([self.slots, more])

    def jump(self, steps: int) -> None:
        """Leave slots empty or, if negative, go back to write over them."""
        if steps > 0:
            self.reserve(steps)
            self.slots[:, np.arange(self.now, self.now + steps) % STEPS] = math.nan
        self.now = max(self.now + steps, 0)

    def history(self, steps: int = STEPS) -> Floats:
        rows = np.arange(max(self.now - steps, 0), self.now)
        return self.slots[VALUES].take(rows % STEPS).astype(float)

    def look(self, count: int, step_seconds: float, search: bool) -> None:
        """Estimate the seasons, after ``count`` values. It looks less often while they stay."""
        before = self.longest
        if search:
            self._estimate(self.history(), step_seconds or None)
        interval = count // (2 if before and before == self.longest else 5)
        self.next_look = count + min(max(interval, _LOOK_EVERY[0]), _LOOK_EVERY[1])

    def _estimate(self, history: Floats, step_seconds: float | None) -> None:
        self.day = round(min(DAY / step_seconds, STEPS)) if step_seconds else 0
        found = estimate_seasons(history, step_seconds)
        if found and found[0] != self.day and (calm := _without_spikes(history, found[0])).size:
            found = estimate_seasons(calm, step_seconds)
        self.misses = 0 if found else self.misses + 1
        if len(found) > 1:
            self.main, self.longest = found
        elif found and found[0] != self.longest:
            self.main, self.longest = season_within(history, found[0], step_seconds), found[0]
        elif self.misses >= _PATIENCE:
            self.main = self.longest = 0


def _without_spikes(history: Floats, period: int) -> Floats:
    """The history with its extremes cut off, if the season is only spikes of differing heights.

    Those are incidents that recur, and no part of the routine. Otherwise the result is empty.
    """
    low, middle, high = np.nanquantile(history, [0.02, 0.5, 0.98])
    now, before = history[period:] - middle, history[:-period] - middle
    spikes = (np.abs(now) > 3 * (high - low)) & ~np.isnan(before)
    if spikes.any() and np.mean(np.abs(1 - before[spikes] / now[spikes]).clip(max=1)) > 0.1:
        return history.clip(low, high)
    return history[:0]


@exact_kernel
def in_phase(slots: Singles, now: int, period: int, falling: Floats) -> int:
    """Fill ``falling`` with the latest values at the phase of ``now``, and return their number."""
    count, lag = 0, period
    while count < len(falling) and lag <= min(now, STEPS - 1, 3 * len(falling) * period):
        value = slots[(now - lag) % STEPS]
        if not math.isnan(value):
            place, count = count, count + 1
            while place and falling[place - 1] < value:
                falling[place] = falling[place - 1]
                place -= 1
            falling[place] = value
        lag += period
    return count


@exact_kernel
def forecast(slots: Singles, now: int, period: int, scratch: Floats) -> float:
    """The median of the same phase in earlier cycles; NaN if there is none.

    >>> forecast(np.array([1.0, 10, 2, 20, 9, 30]), 6, 2, np.empty(7))
    2.0
    """
    count = in_phase(slots, now, period, scratch) if period else 0
    return (scratch[(count - 1) // 2] + scratch[count // 2]) / 2 if count else math.nan


@exact_kernel
def read_seasons(
    slots: Singles, now: int, period: int, cycle: int, rows: Floats, readings: Singles
) -> None:
    scratch = np.empty(_CYCLES)
    for row in range(len(rows)):
        x = rows[row, VALUE]
        rows[row, SEASONAL] = forecast(slots, now + row, period, scratch)
        readings[row, ENVELOPE] = _beyond_envelope(slots, now + row, cycle, x)
        slots[(now + row) % STEPS] = x


@exact_kernel
def _beyond_envelope(slots: Singles, now: int, cycle: int, x: float) -> float:
    """How far ``x`` is outside what two earlier cycles reached at about this phase; or NaN.

    So a nightly job is no anomaly on its third night, even if it starts a little late.
    """
    width = min(cycle // 48, 3)
    cycles = min((min(now, STEPS - 1) - width) // cycle, _CYCLES) if cycle else 0
    highest = second_highest = -math.inf
    lowest = second_lowest = math.inf
    for back in range(1, cycles + 1):
        high, low = -math.inf, math.inf
        for step in range(now - back * cycle - width, now - back * cycle + width + 1):
            value = np.float64(slots[np.uint64(step) % np.uint64(STEPS)])
            high, low = value if value > high else high, value if value < low else low
        second_highest, highest = max(second_highest, min(highest, high)), max(highest, high)
        second_lowest, lowest = min(second_lowest, max(lowest, low)), min(lowest, low)
    if math.isinf(second_highest):
        return math.nan
    return max(x - second_highest, second_lowest - x, 0.0)
