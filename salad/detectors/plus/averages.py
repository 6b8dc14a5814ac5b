"""The views that are exponential averages: of the value, its moves, and its seasonal error."""

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import (
    BIAS,
    DEVIATION,
    ENVELOPE,
    EXPECTED,
    LEVEL,
    MOVE,
    OFF_SEASON,
    OFFSET,
    SEASONAL,
    SHIFT,
    SPANS,
    STEP,
    USUAL_ERROR,
    VALUE,
    Singles,
)

_LEVELS, _MOVES, _DEVIATIONS, _ERRORS, _REST = range(5)  # the rows of the state
_COUNT, _LAST, _BIAS, _OFFSET = range(4)  # the places in its last row
_SCALE = 0  # and in one more


class Averages(Stateful):
    def __init__(self) -> None:
        self.state = np.zeros((_REST + 2, len(SPANS)))


@kernel
def read_averages(state: Floats, rows: Floats, readings: Singles) -> None:
    for row in range(len(rows)):
        x, season = rows[row, VALUE], rows[row, SEASONAL]
        count = state[_REST, _COUNT] = state[_REST, _COUNT] + 1
        move, local = abs(x - state[_REST, _LAST]), abs(x - state[_LEVELS, 2])
        error = x - (season if season == season else state[_LEVELS, 3])
        offset, scale = state[_REST, _OFFSET], state[_REST + 1, _SCALE]
        readings[row, LEVEL], readings[row, MOVE], readings[row, DEVIATION] = x, move, local
        readings[row, OFF_SEASON], readings[row, OFFSET] = abs(error), abs(error - offset)
        if readings[row, ENVELOPE] != readings[row, ENVELOPE]:
            readings[row, ENVELOPE] = local
        if season == season and scale < 2 * rows[row, USUAL_ERROR]:  # the plainer explanation
            rows[row, EXPECTED], rows[row, USUAL_ERROR] = season + offset, scale

        for i in range(len(SPANS)):
            rate, distance = max(2 / (SPANS[i] + 1), 1 / count), x - state[_LEVELS, i]
            state[_LEVELS, i] += rate * distance
            state[_MOVES, i] += rate * (move - state[_MOVES, i])
            state[_DEVIATIONS, i] += rate * (abs(distance) - state[_DEVIATIONS, i])
            state[_ERRORS, i] += rate * (abs(error) - state[_ERRORS, i])
            readings[row, LEVEL + 1 + i] = state[_LEVELS, i]
            readings[row, MOVE + 1 + i] = state[_MOVES, i]
            readings[row, DEVIATION + 1 + i] = state[_DEVIATIONS, i]
            readings[row, OFF_SEASON + 1 + i] = state[_ERRORS, i]
        state[_REST, _BIAS] += 2 / 65 * (error - state[_REST, _BIAS])
        readings[row, STEP] = state[_LEVELS, 0] - state[_LEVELS, 2]
        readings[row, SHIFT] = state[_LEVELS, 1] - state[_LEVELS, 3]
        readings[row, BIAS] = state[_REST, _BIAS]
        scale += max(1 / 128, 1 / count) * (abs(error - offset) - scale)
        state[_REST, _OFFSET] += 2 / 33 * max(-3 * scale, min(error - offset, 3 * scale))
        state[_REST + 1, _SCALE], state[_REST, _LAST] = scale, x
