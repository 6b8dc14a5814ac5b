"""Which way a value departs, and how far, for a detector that gives no trace ``change``.

A value is measured against the detector's ``expected``. Failing that, it is measured against the
near level if it has jumped from there, and otherwise against the far level. Each of the three has
its own spread. Only rows without an alarm teach the levels and the spreads.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Stateful

# Tuned among 4, 6 and 8, on the open ms_cloud and NAB series. It is 4.8 sigmas of normal noise.
_REACH = 6.0  # mean absolute deviations from a level to the end of the usual range
# These follow from a principle.
_NEAR = 5  # values whose median is the near level: the fewest that two stray ones do not move
_CLEAR = 3.0  # a clear departure is this many times the largest before it, as an escalation is
# These are round numbers, set by judgement and not tuned.
LASTING = 48  # rows after which an episode has a level of its own
_MEMORY = 256  # rows that the far level and the spreads average over
_YOUNG = 10  # rows that are learnt whole, before a spread is trusted to clip them
_LEAST_LEARNT = 1e-3  # the share of a distance that is never clipped, so a spread of 0 can grow
_ECHO = 8  # calm rows after which an alarm may still be about a value that had a side
_OVERSHOOT = 2.0  # a rebound is at most this many times the change that caused it

_SPREAD, _NEAR_SPREAD, _FAR_SPREAD, _FAR, _LEARNT, _SEEN, _RUN, _AGE, _LAST, _LAST_FROM = range(10)
_CALM_VALUES = 10
_VALUES = _CALM_VALUES + _NEAR


class Reading(NamedTuple):
    """What is made of one row, or as arrays of many."""

    change: Any  #: the signed departure that an alarm on this row would be about
    expected: Any  #: what that is a departure from
    outside: Any  #: whether the value is outside the usual range, and so has a side
    strays: Any  #: whether an alarm's value is clear of the last ``LASTING`` values


class Usual(Stateful):
    """
    >>> usual, nothing = Usual(), (math.nan,) * 3
    >>> [usual.read(x, x > 20, *nothing) for x in (9.0, 11.0, 10.0, 10.0, 30.0)][-1]
    Reading(change=20.0, expected=10.0, outside=True, strays=False)
    """

    def __init__(self) -> None:
        self.state = np.zeros(_VALUES + LASTING)
        self.state[_AGE] = math.inf

    def read(self, value: float, alarm: bool, expected: float, low: float, high: float) -> Reading:
        """Measure a value, then learn it. A trace that the detector lacks is NaN."""
        return Reading(*_read(self.state, value, alarm, expected, low, high))

    def read_many(
        self, values: Floats, alarms: Bools, expected: Floats, low: Floats, high: Floats
    ) -> Reading:
        return Reading(*_read_many(self.state, values, alarms, expected, low, high))


@exact_kernel
def _read(
    state: Floats, value: float, alarm: bool, expected: float, low: float, high: float
) -> tuple[float, float, bool, bool]:
    if not math.isfinite(value):
        return math.nan, math.nan, False, False
    near = _near_level(state)
    origin, outside = _measure(state, value, near, expected, low, high)
    change, strays = value - origin, False

    # A forecast follows a spike, so the return to the near level looks like a dip. It is none.
    echoes = state[_AGE] < _ECHO
    if outside and echoes and change * state[_LAST] < 0:
        back = math.copysign(1.0, change) * (value - near) <= _REACH * state[_NEAR_SPREAD]
        if back and abs(change) <= _OVERSHOOT * abs(state[_LAST]):
            outside, state[_AGE] = False, 0.0
    if outside:
        state[_AGE], state[_LAST], state[_LAST_FROM] = 0.0, change, origin
    else:
        state[_AGE] += not alarm
        if echoes:
            change, origin = state[_LAST], state[_LAST_FROM]

    if alarm and state[_SEEN] >= LASTING:
        level = _level_left(state[_VALUES:], value)
        strays = not math.isnan(level)
        if strays and state[_RUN] >= LASTING:
            change, origin = value - level, level
    state[_VALUES + int(state[_SEEN]) % LASTING] = value
    state[_SEEN] += 1
    state[_RUN] = state[_RUN] + 1 if alarm else 0.0
    if not alarm:
        _learn(state, value, near, expected if math.isfinite(expected) else near)
    return change, origin, outside, strays


@exact_kernel
def _near_level(state: Floats) -> float:
    """The median of the last calm values. Counting ranks needs no copy to sort."""
    for i in range(_CALM_VALUES, _VALUES if state[_LEARNT] else 0):
        below = above = 0
        for j in range(_CALM_VALUES, _VALUES):
            below += state[j] < state[i]
            above += state[j] > state[i]
        if max(below, above) <= _NEAR // 2:
            return float(state[i])
    return math.nan


@exact_kernel
def _measure(
    state: Floats, value: float, near: float, expected: float, low: float, high: float
) -> tuple[float, bool]:
    """What the value is measured against, and whether it is outside the usual range."""
    if math.isfinite(expected):
        origin, spread = expected, state[_SPREAD]
    elif abs(value - near) <= _REACH * state[_NEAR_SPREAD]:
        origin, spread = state[_FAR], state[_FAR_SPREAD]
    else:
        origin, spread = near, state[_NEAR_SPREAD]
    if low <= high:
        return min(max(origin, low), high), not low <= value <= high
    return origin, abs(value - origin) > _REACH * spread


@exact_kernel
def _level_left(values: Floats, value: float) -> float:
    """The median of the values if this one has clearly left them, or else NaN."""
    least, most = values.min(), values.max()
    if least <= value <= most:
        return math.nan
    level = float(np.median(values))
    largest = most - level if value > most else level - least
    return level if abs(value - level) > _CLEAR * largest else math.nan


@exact_kernel
def _learn(state: Floats, value: float, near: float, expected: float) -> None:
    learnt = state[_LEARNT]
    state[_LEARNT] += 1
    if not learnt:
        state[_CALM_VALUES:_VALUES] = value
        state[_FAR] = value
        return
    state[_CALM_VALUES + int(learnt) % _NEAR] = value
    far, weight = state[_FAR], 1 / min(learnt, _MEMORY)
    for spread, origin in ((_SPREAD, expected), (_NEAR_SPREAD, near), (_FAR_SPREAD, far)):
        distance = abs(value - origin)
        if learnt > _YOUNG:
            distance = min(distance, max(_REACH * state[spread], _LEAST_LEARNT * distance))
        state[spread] += weight * (distance - state[spread])
    state[_FAR] += weight * math.copysign(distance, value - far)


@exact_kernel
def _read_many(
    state: Floats, values: Floats, alarms: Bools, expected: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Bools, Bools]:
    numbers, flags = np.empty((2, len(values))), np.empty((2, len(values)), np.bool_)
    for row in range(len(values)):
        numbers[0, row], numbers[1, row], flags[0, row], flags[1, row] = _read(
            state, values[row], alarms[row], expected[row], low[row], high[row]
        )
    return numbers[0], numbers[1], flags[0], flags[1]
