"""Drift: a level that has moved the same way in three windows running.

A spike or a shift changes two neighbouring windows' difference at most, so neither is a drift, and
neither hides one. Each length of window has its own trend and its own usual difference.
"""

import math

from salad.core.jit import exact_kernel, inlined_kernel
from salad.detectors.plus.cycles import median_of_three
from salad.detectors.plus.fields import Record, record

_LENGTHS = (8, 32, 128, 512)  #: Tuned: of the windows, in rows. Each is rounded to whole cycles.
_LONGEST_CYCLE = 2000  #: Tuned: a longer cycle would take too long to tell anything.
RUN = 3  #: Principled: the fewest differences that one incident cannot move.
_KNOWN = 3  #: Tuned: earlier differences that a window needs before it is judged.
_SPAN = 64  #: Tuned: the differences over which the trend and the usual one are averaged.
_CLIP = 2.5  #: Tuned: a difference teaches as if it were at most this many usual ones.

_WINDOW = record(
    total=1,
    filled=1,
    mean=1,  # of the last whole window
    closed=1,  # windows so far
    differences=RUN,  # newest first
    trend=1,  # the usual difference, with its sign
    usual=1,  # the usual distance from that
    size=1,  # the least of the latest three such distances, in usual ones, if they have one sign
    rows=1,
)
DRIFTS = record(windows=(_WINDOW, len(_LENGTHS)), leading=1)


@inlined_kernel
def follow_drift(drifts: Record, x: float, cycle: float, error: float) -> Record:
    """Add a value, and return the window with the largest drift. ``error`` is the usual one."""
    for number, length in enumerate(_LENGTHS):
        window = drifts.windows[number]
        if not window.filled:
            by_cycles = 0 < cycle <= (_LONGEST_CYCLE if length == _LENGTHS[-1] else 2 * length)
            window.rows = max(round(length / cycle), 1) * cycle if by_cycles else length
        window.total, window.filled = window.total + x, window.filled + 1
        if window.filled >= window.rows:
            _close(window, error)
            for other in range(len(_LENGTHS)):
                if abs(drifts.windows[other].size) > abs(drifts.windows[int(drifts.leading)].size):
                    drifts.leading = other
    return drifts.windows[int(drifts.leading)]


@inlined_kernel
def drifted(window: Record) -> float:
    """How far the level has moved in the latest windows, beyond its trend."""
    return (
        window.differences[0] + window.differences[1] + window.differences[2] - RUN * window.trend
    )


@inlined_kernel
def slope(drifts: Record, cycle: float) -> float:
    """The size of the series' trend, for each row; 0 if it has no clear one.

    A window shorter than the ``cycle`` would take each morning's rise for a trend.
    """
    found = 0.0
    for window in drifts.windows:  # the longest that is known decides
        if window.closed > RUN + _KNOWN and window.rows >= cycle:
            found = abs(window.trend) / window.rows if abs(window.trend) > window.usual else 0.0
    return found


@inlined_kernel
def carry_over(drifts: Record, jump: float) -> None:
    """Move the values so far by ``jump``, so that what a series grew during a gap is no drift."""
    for window in drifts.windows:
        window.mean, window.total = window.mean + jump, window.total + jump * window.filled


@inlined_kernel
def least_usual(window: Record, error: float) -> float:
    """The usual difference of two such windows of independent errors."""
    return error * math.sqrt(2 / window.rows)


@exact_kernel
def _close(window: Record, error: float) -> None:
    """The oldest of the three differences teaches, so a drift's start does not excuse it."""
    mean, earlier, least = (
        window.total / window.filled,
        window.closed - RUN,
        least_usual(window, error),
    )
    if earlier > 0:
        rate, distance = max(1 / _SPAN, 1 / earlier), window.differences[2] - window.trend
        if earlier > _KNOWN:
            reach = _CLIP * max(window.usual, least)
            distance = median_of_three(-reach, reach, distance)
        window.trend += rate * distance
        window.usual += rate * (abs(distance) - window.usual)
    a, b, c = mean - window.mean, window.differences[0], window.differences[1]
    window.differences[0], window.differences[1], window.differences[2] = a, b, c
    window.mean, window.closed, window.total, window.filled = mean, window.closed + 1, 0.0, 0.0
    if earlier >= _KNOWN:
        steady = median_of_three(min(a, b, c) - window.trend, max(a, b, c) - window.trend, 0.0)
        window.size = steady / max(window.usual, least)
