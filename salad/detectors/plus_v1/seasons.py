"""The seasons of a stream, found on the fly, and what they predict."""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.period import DAY, repeating_lags, season_within
from salad.core.state import Floats, Stateful

STEPS = 24_576  #: how far back seasons are remembered: over two weeks of minutes
_CYCLES = 7  # a forecast is the median of this many
_DRIFT = 1.6
_FIRST_LOOK = 40
_LOOK_EVERY = (16, 2048)  # an eighth of the stream so far, within these bounds


class Timeline(Stateful):
    """One slot per sampling step, NaN where there was no value, so that seasons keep their phase.

    >>> line = Timeline()
    >>> for value in (1, 10, 2, 20, 3, 30):
    ...     line.push(value)
    >>> line.in_phase(period=2, cycles=3, rank=0), line.in_phase(period=2, cycles=3, rank=9)
    (3.0, 2.0)
    """

    def __init__(self) -> None:
        self.slots = np.full(STEPS, math.nan)
        self.now = 0  #: the slot of the next value

    def push(self, value: float) -> None:
        self.slots[self.now] = value
        self.now = (self.now + 1) % STEPS

    def jump(self, steps: int) -> None:
        """Leave slots empty or, if negative, go back to write over them."""
        if steps > 0:
            self.slots.put(np.arange(self.now, self.now + min(steps, STEPS)), math.nan, "wrap")
        self.now = (self.now + steps) % STEPS

    def in_phase(self, period: int, cycles: int, rank: int, least: int = 1) -> float:
        """Of the values 1 to ``cycles`` periods ago, the highest but ``rank``.

        It is never below their median, and NaN if there are fewer than ``least``.
        """
        return _in_phase(self.slots, self.now, period, cycles, rank, least)


class Seasons(Stateful, stored_as="salad:SeasonsV1"):
    """Looks for a main season and a longer one, such as a day and a week, at growing intervals."""

    def __init__(self) -> None:
        self.values = Timeline()
        self.main = self.longest = 0  #: in steps; 0 while the series does not recur
        self.drifts = False  #: whether the phase wanders, as a pulse's does and a day's does not
        self.count, self.next_look = 0, _FIRST_LOOK

    def forecast(self) -> float:
        """The median of the same phase in earlier cycles; NaN if there is none."""
        return self.values.in_phase(self.longest, _CYCLES, _CYCLES) if self.main else math.nan

    def learn(self, value: float, step_seconds: float) -> None:
        self.values.push(value)
        self.count += 1
        if self.count >= self.next_look:
            self.next_look += min(max(self.count // 8, _LOOK_EVERY[0]), _LOOK_EVERY[1])
            self._look(np.roll(self.values.slots, -self.values.now), step_seconds or None)

    def _look(self, history: Floats, step_seconds: float | None) -> None:
        found = repeating_lags(history, step_seconds) or [0]
        if len(found) > 1:
            self.main, self.longest = found
        elif found[0] != self.longest:
            self.main, self.longest = season_within(history, found[0], step_seconds), found[0]
        by_the_clock = step_seconds and self.longest * step_seconds % DAY == 0
        self.drifts = bool(self.main) and not by_the_clock and _drifts(history, self.longest)


def _drifts(history: Floats, period: int) -> bool:
    """Whether recent cycles match the third before them much worse than the one before them."""
    recent = history[-15 * period :]
    if len(recent) < 5 * period:
        return False
    now = recent[3 * period :]
    errors = np.abs([now - recent[2 * period : -period], now - recent[: -3 * period]])
    errors = errors[:, np.isfinite(errors).all(axis=0)]
    near, far = errors.sum(axis=1)
    return bool(errors.shape[1] >= 2 * period and far > _DRIFT * near)


@exact_kernel
def _in_phase(slots: Floats, now: int, period: int, cycles: int, rank: int, least: int) -> float:
    falling, count = np.empty(cycles), 0
    for lag in range(period, min(cycles * period + 1, len(slots)), period):
        value = slots[now - lag]
        if not math.isnan(value):
            place, count = count, count + 1
            while place and falling[place - 1] < value:
                falling[place] = falling[place - 1]
                place -= 1
            falling[place] = value
    if count < least:
        return math.nan
    return (falling[min(rank, (count - 1) // 2)] + falling[min(rank, count // 2)]) / 2
