"""Fill a gap with ordinary values, so that the views do not take its two ends for neighbours.

The filling gets no verdicts, and stays out of the seasons and the calibration. A *residual* is a
value less its seasonal forecast, or the value itself where there is no season.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats
from salad.detectors.plus.layout import COLUMNS, SEASONAL, VALUE, Singles
from salad.detectors.plus.seasonal import CYCLES, STEPS, VALUES, WEEK, Seasons, forecast

#: Tuned: the points of filling where there is no season, and the residuals that a filling repeats.
_LONGEST = 64
#: Tuned: how many steps back those residuals are sought, and the fewest that make a filling.
_REACH, _FEWEST = 4 * _LONGEST, 4
#: Tuned: the level may have gone on at this many times its latest slope.
_SLOPES = 2
#: Tuned: residuals whose range is over this many mean moves wander. White noise spans about four.
_WANDERING = 6
#: Principled: a random walk stays within this many mean moves, times the root of the steps taken.
_WALK = 3
#: Tuned: the ramp stops this many mean moves short of the next value, which has noise of its own.
_SLACK = 2


def bridge(seasons: Seasons, missed: int, value: float) -> Floats:
    """Take ``seasons`` over the gap before ``value``, and return rows that fill it.

    Whole seasons drop out of a long gap, so that what was learnt before it stays in reach.
    """
    cycle = seasons.longest or seasons.day
    if seasons.day and seasons.longest == seasons.day and 2 * WEEK * seasons.day <= STEPS:
        cycle *= WEEK  # two weeks fit in the memory, so a week may yet be found
    if missed < 0:
        seasons.jump(-(-missed % cycle) if cycle else 0)
        return np.empty((0, COLUMNS))
    first, kept = seasons.now, min(missed, _LONGEST)
    kept += (missed - kept) % cycle if cycle else 0
    seasons.jump(kept)
    seasons.reserve(1)
    return _filling(seasons.slots[VALUES], first, kept, float(missed), seasons.longest, value)


@exact_kernel
def _filling(
    slots: Singles, first: int, kept: int, missed: float, period: int, value: float
) -> Floats:
    """The season, plus the last residuals to and fro, plus a ramp towards ``value``."""
    scratch = np.empty(CYCLES)
    if math.isnan(forecast(slots, first + kept, period, scratch)):
        period = 0
    residuals = _last_residuals(slots, first, period, scratch)
    length = 0 if len(residuals) < _FEWEST else kept if period else min(kept, _LONGEST)
    rows, filled, round_trip = np.zeros((length, COLUMNS)), 0, 2 * len(residuals) - 2
    for i in range(length):
        season = forecast(slots, first + i, period, scratch) if period else math.nan
        if not period or not math.isnan(season):  # hours that never have values are no gap
            turn = (i + 1) % round_trip
            residual = residuals[min(turn, round_trip - turn)]
            rows[filled, VALUE], rows[filled, SEASONAL] = residual, season
            filled += 1
    if not filled:
        return rows[:0]
    target = value - (forecast(slots, first + kept, period, scratch) if period else 0.0)
    ramp = _ramp(residuals, missed, rows[filled - 1, VALUE], target)
    for i in range(filled):
        rows[i, VALUE] += ramp * (i + 1) / filled + (rows[i, SEASONAL] if period else 0.0)
    return rows[:filled]


@exact_kernel
def _last_residuals(slots: Singles, first: int, period: int, scratch: Floats) -> Floats:
    """Those before the step ``first``, the newest first."""
    residuals, count = np.empty(_LONGEST), 0
    for step in range(first - 1, max(first - _REACH, 0) - 1, -1):
        season = forecast(slots, step, period, scratch) if period else 0.0
        if count < _LONGEST and not math.isnan(slots[step % STEPS] - season):
            residuals[count], count = slots[step % STEPS] - season, count + 1
    return residuals[:count]


@exact_kernel
def _ramp(residuals: Floats, missed: float, start: float, target: float) -> float:
    """As much of the way from ``start`` to ``target`` as the level could have gone in the gap.

    It may have gone on as it was going, or have wandered as a random walk does.
    """
    count, mean_move, low, high = len(residuals), 0.0, residuals.min(), residuals.max()
    for i in range(1, count):
        mean_move += abs(residuals[i] - residuals[i - 1]) / (count - 1)
    drift = _SLOPES * missed * abs(residuals[0] - residuals[-1]) / count
    if high - low > _WANDERING * mean_move:
        drift += _WALK * mean_move * math.sqrt(missed)
    ramp = max(low - drift, min(target, high + drift)) - start
    return math.copysign(max(abs(ramp) - _SLACK * mean_move, 0.0), ramp)
