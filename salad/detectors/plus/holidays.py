"""For series that keep to their day closely: is today off its routine?

A holiday is mild at each point, and holidays are frequent, so no other view finds them unusual.
"""

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import ROUTINE, SEASONAL, VALUE, Singles
from salad.detectors.plus.seasonal import STEPS, in_phase

(
    _COUNT,
    _MEAN,
    _SPREAD,
    _ERROR,
    _ROUGHNESS,
    _LAST,
    _PEAK,
    _FILLED,
    _BLOCKS,
    _USUAL,
    _TYPICAL,
    _WORST,
) = range(12)
_PEAKS, _KEPT = 12, 32
_SHORTEST, _LONGEST = 16, 100  # seasons; on finer steps, ordinary days wander too much
_SPAN = 32
_GOOD_FIT = 0.4  # the typical error must be below this share of the series' deviation
_TRIVIAL = 0.05  # and counts as at least this share
_CYCLES, _RANK = 14, 2  # the third highest of two weeks is a weekend's, if weekends differ


class Routine(Stateful):
    """The recent seasonal error, over its usual size lately and at this phase.

    An error below its own roughness is noise. The ratio is given only where it is the day's worst
    so far, so that each day off its routine gets one alert. Elsewhere it is 0.
    """

    def __init__(self) -> None:
        self.state = np.zeros(_PEAKS + _KEPT)
        self.state[_TYPICAL] = np.inf


@exact_kernel
def read_routine(state: Floats, errors: Singles, now: int, period: int, rows: Floats) -> None:
    falling = np.empty(_KEPT)
    for row in range(len(rows)):
        x, season = rows[row, VALUE], rows[row, SEASONAL]
        count = state[_COUNT] = state[_COUNT] + 1
        slow, rate = max(1 / (16 * _SPAN), 1 / count), 2 / (_SPAN + 1)
        state[_MEAN] += slow * (x - state[_MEAN])
        state[_SPREAD] += slow * (abs(x - state[_MEAN]) - state[_SPREAD])
        rows[row, ROUTINE], errors[(now + row) % STEPS] = 0.0, np.nan
        if np.isnan(season) or not _SHORTEST <= period <= _LONGEST:
            continue
        if (now + row) % period == 0:
            state[_WORST] = 0.0
        residual = x - season
        error = state[_ERROR] = state[_ERROR] + rate * (abs(residual) - state[_ERROR])
        state[_ROUGHNESS] += rate * (abs(residual - state[_LAST]) - state[_ROUGHNESS])
        state[_LAST] = residual
        if state[_TYPICAL] < _GOOD_FIT * state[_SPREAD]:
            found = in_phase(errors, now + row, period, falling[:_CYCLES])
            if found >= 2:
                ordinary = max(falling[min(_RANK, (found - 1) // 2)], state[_USUAL])
                floor = max(state[_ROUGHNESS], _TRIVIAL * state[_SPREAD])
                ratio = error / max(ordinary, floor)
                if ratio > state[_WORST]:
                    rows[row, ROUTINE] = state[_WORST] = ratio
        errors[(now + row) % STEPS] = error
        state[_PEAK], state[_FILLED] = max(state[_PEAK], error), state[_FILLED] + 1
        if state[_FILLED] >= _SPAN // 2:
            state[_PEAKS + int(state[_BLOCKS]) % _KEPT] = state[_PEAK]
            state[_PEAK], state[_FILLED], state[_BLOCKS] = 0.0, 0.0, state[_BLOCKS] + 1
            kept = in_phase(state[_PEAKS:], min(int(state[_BLOCKS]), _KEPT), 1, falling)
            state[_USUAL] = falling[(kept - 1) // 4]  # the upper quartile of the blocks' peaks
            state[_TYPICAL] = falling[(kept - 1) // 2]
