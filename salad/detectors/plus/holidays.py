"""For series that keep to their day closely: is today off its routine?

A holiday is mild at each point, and holidays are frequent, so no other view finds them unusual.
"""

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import ROUTINE, SEASONAL, VALUE, Singles
from salad.detectors.plus.seasonal import STEPS, WEEK, in_phase

# The places in the state. A block is a few points in a row, and its peak is their highest error.
_COUNT, _MEAN, _DEVIATION = range(3)  # of the values
_ERROR, _ROUGHNESS, _LAST = range(3, 6)  # the residuals' mean size, their mean move, and the last
_PEAK, _FILLED, _BLOCKS = range(6, 9)  # the open block's peak and points; the blocks so far
_HIGH_PEAK, _MEDIAN_PEAK = range(9, 11)  # the upper quartile and the median of the kept peaks
_WORST, _PEAKS = range(11, 13)  # today's highest ratio; the first of the kept peaks

#: Tuned: the seasons that are checked, in steps. On finer steps, ordinary days wander too much.
_SHORTEST, _LONGEST = 16, 100
#: Tuned: the error and the roughness span 32 points. The values' mean and deviation are slower.
_RATE, _SLOW_RATE = 2 / (32 + 1), 1 / 512
#: Tuned: the points in a block, and the blocks whose peaks are kept.
_BLOCK, _KEPT = 16, 32
#: Tuned: a series has a routine if the median peak is below this share of its deviation.
_GOOD_FIT = 0.4
#: Tuned: the ordinary error counts as at least this share of the deviation.
_TRIVIAL = 0.05
#: Principled: the errors of two weeks are compared, without the two highest. The next is then a
#: weekend's, if weekends differ.
_CYCLES, _LEFT_OUT = 2 * WEEK, 2
#: Principled: one earlier cycle does not tell what is ordinary.
_FEWEST_CYCLES = 2


class Routine(Stateful):
    """The recent seasonal error, over its usual size lately and at this phase.

    An error below its own roughness is noise. The ratio is given only where it is the day's worst
    so far, so that each day off its routine gets one alert. Elsewhere it is 0.
    """

    def __init__(self) -> None:
        self.state = np.zeros(_PEAKS + _KEPT)
        self.state[_MEDIAN_PEAK] = np.inf


@exact_kernel
def read_routine(state: Floats, errors: Singles, now: int, period: int, rows: Floats) -> None:
    falling = np.empty(_KEPT)
    for row in range(len(rows)):
        x, season = rows[row, VALUE], rows[row, SEASONAL]
        count = state[_COUNT] = state[_COUNT] + 1
        slow = max(_SLOW_RATE, 1 / count)
        state[_MEAN] += slow * (x - state[_MEAN])
        state[_DEVIATION] += slow * (abs(x - state[_MEAN]) - state[_DEVIATION])
        rows[row, ROUTINE], errors[(now + row) % STEPS] = 0.0, np.nan
        if np.isnan(season) or not _SHORTEST <= period <= _LONGEST:
            continue
        if (now + row) % period == 0:
            state[_WORST] = 0.0
        residual = x - season
        state[_ERROR] += _RATE * (abs(residual) - state[_ERROR])
        state[_ROUGHNESS] += _RATE * (abs(residual - state[_LAST]) - state[_ROUGHNESS])
        state[_LAST] = residual
        ordinary = max(state[_HIGH_PEAK], state[_ROUGHNESS], _TRIVIAL * state[_DEVIATION])
        # The errors at this phase can only lower the ratio, so most rows need not look them up.
        may_be_worst = not state[_ERROR] / ordinary <= state[_WORST]
        if may_be_worst and state[_MEDIAN_PEAK] < _GOOD_FIT * state[_DEVIATION]:
            found = in_phase(errors, now + row, period, falling[:_CYCLES])
            if found >= _FEWEST_CYCLES:
                at_this_phase = falling[min(_LEFT_OUT, (found - 1) // 2)]
                ratio = state[_ERROR] / max(at_this_phase, ordinary)
                if ratio > state[_WORST]:
                    rows[row, ROUTINE] = state[_WORST] = ratio
        errors[(now + row) % STEPS] = state[_ERROR]
        state[_PEAK], state[_FILLED] = max(state[_PEAK], state[_ERROR]), state[_FILLED] + 1
        if state[_FILLED] >= _BLOCK:
            _close_block(state, falling)


@exact_kernel
def _close_block(state: Floats, falling: Floats) -> None:
    state[_PEAKS + int(state[_BLOCKS]) % _KEPT] = state[_PEAK]
    state[_PEAK], state[_FILLED], state[_BLOCKS] = 0.0, 0.0, state[_BLOCKS] + 1
    kept = in_phase(state[_PEAKS:], min(int(state[_BLOCKS]), _KEPT), 1, falling)  # sorts them all
    state[_HIGH_PEAK], state[_MEDIAN_PEAK] = falling[(kept - 1) // 4], falling[(kept - 1) // 2]
