"""Nine views of the newest point. Each is one number in the unit of the values."""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats, Stateful

#: Each view's name, and what an alert calls a high and a low reading; None is no anomaly.
VIEWS = {
    "range": ("spike", "dip"),
    "level": ("high level", "low level"),
    "step": ("step up", "step down"),
    "shift": ("shift up", "shift down"),
    "bias": ("above forecast", "below forecast"),
    "jolt": ("erratic", None),
    "jitter": ("erratic", None),
    "stillness": (None, "too still"),
    "shape": ("new shape", None),
}

# The state begins with exponential averages, named for what they average and their span.
_X4, _X8, _X16, _X32, _X128, _X64, _X1024 = range(7)
_MOVE4, _MOVE8, _MOVE64, _BIAS64, _MISS32, _ROUGH32, _SPREAD1024 = range(7, 14)
_SPANS = np.array([4, 8, 16, 32, 128, 64, 1024, 4, 8, 64, 64, 32, 32, 1024], float)
_LAST, _LAST_RESIDUAL, _REACH = range(14, 17)  # the reach is the farthest that values have strayed
_SHAPE_SPAN, _SHAPE_MEMORY = 4, 2048
_GLITCH = 20.0  # a value counts as at most this many times the reach, so one cannot blind the rest
_FIRST_CLIPPED = 8
_REACH_FADES = 1 - 1 / 4096
_LARGEST = 1e140  # squares must stay finite
_ROUNDING = 1e-12


class Views(Stateful):
    """
    >>> views = Views()
    >>> for value in [5.0] * 20 + [7.0]:
    ...     _ = views.look(value, math.nan)
    >>> float(views.readings[list(VIEWS).index("jolt")])
    0.8
    """

    def __init__(self) -> None:
        self.count = 0
        self.state = np.zeros(_REACH + 1)
        self.readings = np.zeros(len(VIEWS))
        self.shapes = np.zeros(2 * _SHAPE_MEMORY)  #: newest first, and stored twice
        self.distances = np.zeros(_SHAPE_MEMORY)  #: squared, from now to each earlier moment

    def look(self, value: float, forecast: float) -> tuple[float, float, float, float, float]:
        """Update ``readings``. Without a seasonal ``forecast``, the recent level stands in for it.

        Returns the forecast; its recent absolute error; how much that error moves from one point
        to the next; the series' mean absolute deviation; and the size of rounding errors.
        """
        self.count += 1
        return _look(
            self.state, self.readings, self.shapes, self.distances, self.count, value, forecast
        )

    def carry(self, change: float) -> None:
        """The season moved on by ``change`` in a gap. That is no step, shift or jolt."""
        self.state[: _X128 + 1] += change
        self.state[_LAST] += change


@kernel
def _look(
    state: Floats,
    readings: Floats,
    shapes: Floats,
    distances: Floats,
    count: int,
    x: float,
    forecast: float,
) -> tuple[float, float, float, float, float]:
    x = max(-_LARGEST, min(x, _LARGEST))
    if count == 1:
        state[: _X1024 + 1] = state[_LAST] = x
    level, reach = state[_X64], state[_REACH]
    if count > _FIRST_CLIPPED and reach > _ROUNDING * abs(level):
        x = max(level - _GLITCH * reach, min(x, level + _GLITCH * reach))
    forecast = level if math.isnan(forecast) else max(-_LARGEST, min(forecast, _LARGEST))
    residual, move = x - forecast, abs(x - state[_LAST])
    rough = abs(residual - state[_LAST_RESIDUAL])
    state[_LAST], state[_LAST_RESIDUAL] = x, residual
    state[_REACH] = max(reach * _REACH_FADES, abs(x - level))

    before_step, before_shift = state[_X32], state[_X128]
    inputs = (x, x, x, x, x, x, x, move, move, move, residual, abs(residual), rough)
    for i in range(len(_SPANS)):
        new = abs(x - state[_X1024]) if i == _SPREAD1024 else inputs[i]
        state[i] += max(2 / (_SPANS[i] + 1), 1 / count) * (new - state[i])

    readings[0] = x
    readings[1] = state[_X16]
    readings[2] = state[_X4] - before_step
    readings[3] = state[_X16] - before_shift
    readings[4] = state[_BIAS64]
    readings[5] = state[_MOVE4]
    readings[6] = state[_MOVE8]
    readings[7] = state[_MOVE64]
    readings[8] = novelty(shapes, distances, count - 1, x - state[_X8])
    rounding = max(_ROUNDING * max(abs(x), abs(level), state[_REACH]), 1e-300)
    return forecast, state[_MISS32], state[_ROUGH32], state[_SPREAD1024], rounding


@kernel
def novelty(shapes: Floats, distances: Floats, seen: int, value: float) -> float:
    """The distance from the last few values to their nearest earlier match.

    Differences fade exponentially, so the distance at each lag needs one update per point.
    """
    size = len(distances)
    known, newest = min(seen, size), -seen % size
    past = shapes[newest : newest + known]
    if 0 < seen <= size:
        distances[known - 1] = (value - past[known - 1]) ** 2
    for lag in range(known):
        distances[lag] += 2 / (_SHAPE_SPAN + 1) * ((value - past[lag]) ** 2 - distances[lag])
    shapes[(newest - 1) % size] = shapes[(newest - 1) % size + size] = value
    # The nearest lags overlap the present, and the farthest have not yet seen a whole span.
    stop = min(known, max(seen - _SHAPE_SPAN, _SHAPE_SPAN + 1))
    if stop <= _SHAPE_SPAN:
        return 0.0
    # Floats that are not negative order as their bits do, and a minimum of integers vectorises.
    bits = distances[_SHAPE_SPAN:stop].view(np.int64)
    least = bits[0]
    for lag in range(len(bits)):
        least = min(least, bits[lag])
    return math.sqrt(max(np.int64(least).view(np.float64), 0.0))
