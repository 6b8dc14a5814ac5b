"""Bring values to a unit of their own, and keep one glitch from drowning all else."""

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import COLUMNS, ORIGIN, UNIT, VALUE

_UNIT, _LEVEL, _FARTHEST = range(1, 4)  # in the state, after the origin

#: Tuned: a value counts as at most this many times the farthest that values have strayed.
_GLITCH = 30.0
#: Tuned: what each point leaves of that farthest distance.
_FORGETS = 1 - 1 / 4096
#: Tuned: how fast the level, from which they stray, follows the values.
_LEVEL_RATE = 1 / 32
#: Principled: at first they are taken to stray this many units, which is two Gaussian deviations.
_FIRST_FARTHEST = 3.0
#: Principled: differences must stay finite in double precision, and squares in single precision.
_LARGEST, _LARGEST_SCALED = 1e300, 1e15
#: Principled: a difference below this share of a value may be rounding.
_ROUNDING = 1e-12


class Scaling(Stateful):
    """The origin and unit come from the ``first`` values, or from the first that differs.

    >>> [Scaling([8.0, 10.0, 12.0]).scaled(value) for value in (10.0, 14.0, 1e9)]
    [0.0, 2.0, 90.0]
    """

    def __init__(self, first: list[float]) -> None:
        values = sorted(max(-_LARGEST, min(value, _LARGEST)) for value in first)
        origin = values[len(values) // 2]
        distances = sorted(abs(value - origin) for value in values)
        unit = distances[len(values) // 2]
        unit = unit if unit > _ROUNDING * abs(origin) else 0.0
        self.state = np.array([origin, unit, 0.0, _FIRST_FARTHEST if unit else 0.0])

    def scaled(self, value: float) -> float:
        """``value`` as :func:`scale` would give it, without learning from it."""
        rows = np.empty((1, COLUMNS))
        scale(self.state.copy(), np.array([value]), rows)
        return float(rows[0, VALUE])


@exact_kernel
def scale(state: Floats, values: Floats, rows: Floats) -> None:
    origin, unit, level, farthest = state
    for row in range(len(values)):
        distance = max(-_LARGEST, min(values[row], _LARGEST)) - origin
        if unit == 0 and abs(distance) > _ROUNDING * abs(origin):
            unit = abs(distance)
        x = max(-_LARGEST_SCALED, min(distance / unit, _LARGEST_SCALED)) if unit else 0.0
        if farthest > _ROUNDING * max(abs(level), 1.0):
            x = max(level - _GLITCH * farthest, min(x, level + _GLITCH * farthest))
        farthest = max(farthest * _FORGETS, abs(x - level))
        level += _LEVEL_RATE * (x - level)
        rows[row, VALUE] = x
        rows[row, ORIGIN], rows[row, UNIT] = origin, unit
    state[_UNIT], state[_LEVEL], state[_FARTHEST] = unit, level, farthest
