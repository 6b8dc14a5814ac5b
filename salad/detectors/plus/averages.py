"""The views that are exponential averages: of the value, its moves, and its seasonal error.

A *move* is the difference between neighbouring values, and a *deviation* is the distance from an
average of them. The *offset* is how far the series has lately run above its season.
"""

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import (
    BIAS,
    DEVIATION,
    ENVELOPE,
    LEVEL,
    MOVE,
    OFF_SEASON,
    OFFSET,
    SEASONAL,
    SHIFT,
    SPANS,
    STEP,
    VALUE,
    Singles,
)

# The state's first four rows have an average for each of the spans. The rest are single numbers.
_LEVELS, _MOVES, _DEVIATIONS, _ERRORS = range(4)
_OVER_4, _OVER_16, _OVER_64, _OVER_256 = map(SPANS.index, (4, 16, 64, 256))
_COUNT, _LAST, _BIAS, _OFFSET = ((4, place) for place in range(4))
_USUAL_ERROR = (5, 0)  # of the season plus the offset
_ROWS = 6

#: Tuned: the bias averages the signed seasonal error over 64 points, and the offset over 32.
_BIAS_RATE, _OFFSET_RATE = 2 / (64 + 1), 2 / (32 + 1)
#: Tuned: how fast the usual error follows the errors.
_USUAL_RATE = 1 / 128
#: Principled: an error counts as at most this many usual ones, so a spike leaves the offset alone.
_LARGEST_PULL = 3


class Averages(Stateful):
    def __init__(self) -> None:
        self.state = np.zeros((_ROWS, len(SPANS)))


@kernel
def read_averages(state: Floats, rows: Floats, readings: Singles) -> None:
    for row in range(len(rows)):
        x, season = rows[row, VALUE], rows[row, SEASONAL]
        count = state[_COUNT] = state[_COUNT] + 1
        move, deviation = abs(x - state[_LAST]), abs(x - state[_LEVELS, _OVER_64])
        error = x - (season if season == season else state[_LEVELS, _OVER_256])
        offset, usual = state[_OFFSET], state[_USUAL_ERROR]
        readings[row, LEVEL], readings[row, MOVE], readings[row, DEVIATION] = x, move, deviation
        readings[row, OFF_SEASON], readings[row, OFFSET] = abs(error), abs(error - offset)
        if readings[row, ENVELOPE] != readings[row, ENVELOPE]:  # no two cycles have been seen
            readings[row, ENVELOPE] = deviation

        for i in range(len(SPANS)):  # each view's averages follow its reading of one point
            rate, distance = max(2 / (SPANS[i] + 1), 1 / count), x - state[_LEVELS, i]
            state[_LEVELS, i] += rate * distance
            state[_MOVES, i] += rate * (move - state[_MOVES, i])
            state[_DEVIATIONS, i] += rate * (abs(distance) - state[_DEVIATIONS, i])
            state[_ERRORS, i] += rate * (abs(error) - state[_ERRORS, i])
            readings[row, LEVEL + 1 + i] = state[_LEVELS, i]
            readings[row, MOVE + 1 + i] = state[_MOVES, i]
            readings[row, DEVIATION + 1 + i] = state[_DEVIATIONS, i]
            readings[row, OFF_SEASON + 1 + i] = state[_ERRORS, i]
        state[_BIAS] += _BIAS_RATE * (error - state[_BIAS])
        readings[row, STEP] = state[_LEVELS, _OVER_4] - state[_LEVELS, _OVER_64]
        readings[row, SHIFT] = state[_LEVELS, _OVER_16] - state[_LEVELS, _OVER_256]
        readings[row, BIAS] = state[_BIAS]

        usual += max(_USUAL_RATE, 1 / count) * (abs(error - offset) - usual)
        pull = max(-_LARGEST_PULL * usual, min(error - offset, _LARGEST_PULL * usual))
        state[_OFFSET] += _OFFSET_RATE * pull
        state[_USUAL_ERROR], state[_LAST] = usual, x
