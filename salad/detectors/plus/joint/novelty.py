"""A channel's *novelty*: how far its latest window is from the nearest earlier ones.

A window is described by six statistics that fade exponentially. The idea is DualRefKNN's, with the
whole past in the place of a training prefix. It has no weights, so it helps most on kinds of data
that the networks have not seen. Each number here was tuned on the open multivariate series.
"""

import math

import numpy as np

from salad.core.jit import inlined_kernel, kernel
from salad.detectors.plus.fields import Record, record

_SPAN, _SHORT_SPAN = 64, 16
_STRIDE = 8  #: rows between two comparisons, and at first between two windows that are kept
_KEPT = 256  #: windows. When they are that many, every second one goes
_NEAREST = 3
_RECENT_ROWS, _RECENT_SHARE = 2 * _SPAN, 0.05  #: windows this recent are no precedent
_FEWEST = 4  #: windows that count even so
_REMEASURE = 1.1  #: the statistics' deviations are measured again when the windows grow so much
#: Each of those deviations gets these shares of the largest one, and of the statistic's distance
#: from its first value. So a channel that was constant is far, but not infinitely.
_LARGEST_SHARE, _DISTANCE_SHARE, _LEAST = 0.05, 1e-4, 1e-12
_YOUNG_ROWS = 300  #: until then all is new, so novelty counts for less

_MEAN, _DEVIATION, _MOVE, _SLOPE, _HIGH, _LOW, _STATISTICS = range(7)
NOVELTY = record(
    count=1,
    last=1,
    now=_STATISTICS,
    windows=(np.float32, (_STATISTICS, _KEPT)),
    kept=1,
    halvings=1,
    deviations=_STATISTICS,
    measured=1,  # the windows that the deviations come from
    distance=1,
)


@kernel
def novelty(own: Record, x: float) -> float:
    """Learn ``x``, and give the distance, in deviations of the earlier windows."""
    count, kept = int(own.count), int(own.kept)
    _describe(own, x)
    own.count += 1
    every = _STRIDE << int(own.halvings)
    if count % _STRIDE == 0:
        old = (count - max(_RECENT_ROWS, int(_RECENT_SHARE * count))) // every
        usable = min(max(old, min(kept // 2, _FEWEST)), kept)
        if usable >= _NEAREST:
            own.distance = _distance(own, usable) * min(count / _YOUNG_ROWS, 1.0) ** 2
    if count % every == 0:
        for place in range(_STATISTICS):
            if kept == _KEPT:
                for at in range(_KEPT // 2):
                    own.windows[place, at] = own.windows[place, 2 * at]
            own.windows[place, _KEPT // 2 if kept == _KEPT else kept] = own.now[place]
        own.halvings += kept == _KEPT
        own.kept = 1 + (_KEPT // 2 if kept == _KEPT else kept)
    return float(own.distance)


@inlined_kernel
def _describe(own: Record, x: float) -> None:
    now, young = own.now, 1 / (own.count + 1)
    if not own.count:
        own.last = now[_HIGH] = now[_LOW] = x
    rate, short = max(2 / (_SPAN + 1), young), now[_MEAN] + now[_SLOPE]
    now[_MEAN] += rate * (x - now[_MEAN])
    now[_SLOPE] = short + max(2 / (_SHORT_SPAN + 1), young) * (x - short) - now[_MEAN]
    square = (x - now[_MEAN]) ** 2 + _LEAST**2  # a denormal number would be slow
    now[_DEVIATION] = math.sqrt((1 - rate) * now[_DEVIATION] ** 2 + rate * square)
    now[_MOVE] += rate * (abs(x - own.last) + _LEAST - now[_MOVE])
    now[_HIGH] = max(x, now[_HIGH] + rate / 2 * (now[_MEAN] - now[_HIGH]))
    now[_LOW] = min(x, now[_LOW] + rate / 2 * (now[_MEAN] - now[_LOW]))
    own.last = x


@kernel
def _distance(own: Record, usable: int) -> float:
    """The mean distance to the nearest of the first ``usable`` windows."""
    windows, deviations = own.windows, own.deviations
    if not own.measured <= usable <= _REMEASURE * own.measured:
        own.measured, floor = usable, _LEAST
        for place in range(_STATISTICS):
            total = square = 0.0
            for at in range(usable):
                step = np.float64(windows[place, at]) - windows[place, 0]
                total, square = total + step, square + step * step
            deviations[place] = math.sqrt(max(square / usable - (total / usable) ** 2, 0.0))
            floor = max(floor, _LARGEST_SHARE * deviations[place])
        for place in range(_STATISTICS):
            deviations[place] += floor
    squares = np.zeros(usable)
    for place in range(_STATISTICS):
        value = np.float64(np.float32(own.now[place]))
        weight = 1 / (deviations[place] + _DISTANCE_SHARE * abs(value - windows[place, 0]))
        for at in range(usable):
            squares[at] += ((value - windows[place, at]) * weight) ** 2
    total = 0.0
    for _ in range(_NEAREST):
        nearest = squares.argmin()
        total, squares[nearest] = total + math.sqrt(squares[nearest]), math.inf
    return total / _NEAREST
