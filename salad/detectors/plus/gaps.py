"""Fill a gap with ordinary values, so that the views do not take its two ends for neighbours.

The filling gets no verdicts, and stays out of the seasons and the calibration.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats
from salad.detectors.plus.layout import COLUMNS, SEASONAL, VALUE, Singles
from salad.detectors.plus.seasonal import STEPS, VALUES, Seasons, forecast

_LONGEST = 64  # points of filling where there is no season


def bridge(seasons: Seasons, missed: int, value: float) -> Floats:
    """Move ``seasons`` over the gap before ``value``, and return rows that fill it.

    Whole seasons drop out of a long gap, so that what was learnt before it stays in reach.
    """
    cycle = seasons.longest or seasons.day
    if seasons.day and seasons.longest == seasons.day and 7 * seasons.day <= STEPS // 2:
        cycle *= 7  # a week may yet be found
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
    """The season, plus the last residuals in reverse, plus a ramp towards ``value``."""
    scratch, residuals, count = np.empty(7), np.empty(_LONGEST), 0
    if math.isnan(forecast(slots, first + kept, period, scratch)):
        period = 0
    for step in range(first - 1, max(first - 4 * _LONGEST, 0) - 1, -1):
        season = forecast(slots, step, period, scratch) if period else 0.0
        if count < _LONGEST and not math.isnan(slots[step % STEPS] - season):
            residuals[count], count = slots[step % STEPS] - season, count + 1
    length = 0 if count < 4 else kept if period else min(kept, _LONGEST)
    rows, filled = np.zeros((length, COLUMNS)), 0
    if not length:
        return rows
    move, low, high = 0.0, residuals[0], residuals[0]
    for i in range(1, count):
        move += abs(residuals[i] - residuals[i - 1]) / (count - 1)
        low, high = min(low, residuals[i]), max(high, residuals[i])
    for i in range(length):
        season = forecast(slots, first + i, period, scratch) if period else math.nan
        if not period or not math.isnan(season):  # hours that never have values are no gap
            turn = (i + 1) % (2 * count - 2)
            residual = residuals[min(turn, 2 * count - 2 - turn)]
            rows[filled, VALUE], rows[filled, SEASONAL] = residual, season
            filled += 1
    if not filled:
        return rows[:0]
    # The level may have gone on as it was going, or have wandered as a random walk does.
    drift = 2 * missed * abs(residuals[0] - residuals[count - 1]) / count
    if high - low > 6 * move:
        drift += 3 * move * math.sqrt(missed)
    target = value - (forecast(slots, first + kept, period, scratch) if period else 0.0)
    ramp = max(low - drift, min(target, high + drift)) - rows[filled - 1, VALUE]
    ramp = math.copysign(max(abs(ramp) - 2 * move, 0.0), ramp)
    for i in range(filled):
        rows[i, VALUE] += ramp * (i + 1) / filled + (rows[i, SEASONAL] if period else 0.0)
    return rows[:filled]
