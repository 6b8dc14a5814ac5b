"""The seasons of a stream, found as it goes, and what the same phase held in earlier cycles."""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.period import DAY, estimate_seasons, season_within
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import ENVELOPE, SEASONAL, VALUE, Singles

VALUES, ERRORS = 0, 1  #: the rows of ``Seasons.slots``

#: Principled: how far back seasons are remembered. It is over two weeks of minutes.
STEPS = 24_576
#: Principled: the days in a week.
WEEK = 7
#: Principled: a forecast is the median of this many cycles, which for days is one of each weekday.
CYCLES = WEEK
#: Tuned: where values are missing, they are sought this many times as far back.
_REACH = 3

#: Principled: the first look for a season comes after four weeks of daily values.
_FIRST_LOOK = 4 * WEEK
#: Tuned: the next comes when the stream has grown by a fifth, or by half if the season stayed.
_LOOK_PARTS, _SETTLED_LOOK_PARTS = 5, 2
#: Tuned: but it comes within these many points.
_SOONEST_LOOK, _LATEST_LOOK = 16, 8192
#: Tuned: the looks that find nothing before a season is given up.
_PATIENCE = 3

#: Tuned: the bulk of the values is all but this share on either side.
_EXTREMES = 0.02
#: Tuned: a spike is this many widths of the bulk from the median.
_SPIKE = 3
#: Tuned: spikes whose heights differ by more than this share from cycle to cycle are no routine.
_UNEVEN = 0.1

#: Tuned: the envelope lets a cycle be early or late by this part of it (half an hour of a day),
#: and by at most this many steps.
_LATENESS_PARTS, _MOST_LATENESS = 48, 3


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
        settled = before and before == self.longest
        interval = count // (_SETTLED_LOOK_PARTS if settled else _LOOK_PARTS)
        self.next_look = count + min(max(interval, _SOONEST_LOOK), _LATEST_LOOK)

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
    low, middle, high = np.nanquantile(history, [_EXTREMES, 0.5, 1 - _EXTREMES])
    now, before = history[period:] - middle, history[:-period] - middle
    spikes = (np.abs(now) > _SPIKE * (high - low)) & ~np.isnan(before)
    if spikes.any() and np.mean(np.abs(1 - before[spikes] / now[spikes]).clip(max=1)) > _UNEVEN:
        return history.clip(low, high)
    return history[:0]


@exact_kernel
def in_phase(slots: Singles, now: int, period: int, falling: Floats) -> int:
    """Fill ``falling`` with the latest values at the phase of ``now``, and return their number."""
    count, lag = 0, period
    while count < len(falling) and lag <= min(now, STEPS - 1, _REACH * len(falling) * period):
        value = np.float64(slots[np.uint64(now - lag) % np.uint64(STEPS)])
        if not math.isnan(value):
            for place in range(count):  # without branches, which noise would defeat
                falling[place], value = max(falling[place], value), min(falling[place], value)
            falling[count], count = value, count + 1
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
    scratch = np.empty(CYCLES)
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
    lateness = min(cycle // _LATENESS_PARTS, _MOST_LATENESS)
    cycles = min((min(now, STEPS - 1) - lateness) // cycle, CYCLES) if cycle else 0
    highest = second_highest = -math.inf
    lowest = second_lowest = math.inf
    for back in range(1, cycles + 1):
        high, low = -math.inf, math.inf
        for step in range(now - back * cycle - lateness, now - back * cycle + lateness + 1):
            value = np.float64(slots[np.uint64(step) % np.uint64(STEPS)])
            high, low = value if value > high else high, value if value < low else low
        second_highest, highest = max(second_highest, min(highest, high)), max(highest, high)
        second_lowest, lowest = min(second_lowest, max(lowest, low)), min(lowest, low)
    if math.isinf(second_highest):
        return math.nan
    return max(x - second_highest, second_lowest - x, 0.0)
