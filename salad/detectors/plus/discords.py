"""The shape views: left matrix profiles, which say how far the latest stretch is from earlier ones.

Squared differences fade exponentially, so the distance at each lag takes one update per point.
Each view gives four readings:

- ``nearest``: the distance to the best earlier match, as in a left matrix profile.
- ``inherited``: the same, where a match is no better than that earlier stretch was itself. So an
  anomaly that lasts, or comes again, does not excuse itself.
- ``typical``: the mean over blocks of lags of the best match in each. It is high for a rare shape.
- ``relative``: the nearest distance over the stretch's own deviation.
"""

import math
from typing import Any

import numpy as np

from salad.core.jit import kernel
from salad.core.simd import LANES, higher, load, lower, lowest, store, zeros
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import DISTANCES, SHAPE, SHAPES, VALUE, Singles

_SETTINGS = tuple(SHAPES.values())
_KINDS = len(DISTANCES)
_AT_ONCE = (0,) * 2 * LANES  # two registers, so that a minimum does not wait for the one before
# The places in a view's state, which ends with its readings; and the rows of its memory.
_MEAN, _VARIANCE, _USUAL_VARIANCE, _SMOOTH, _KNOWN, _READINGS = range(6)
_NEAREST, _INHERITED, _TYPICAL, _RELATIVE = (
    _READINGS + DISTANCES.index(name) for name in ("nearest", "inherited", "typical", "relative")
)
_MEMORY_ROWS = _VALUES, _UNUSUAL = range(2)

#: Tuned: the most lags that a view compares. Time and memory grow with it.
LAGS = 4096
#: Tuned: the lags in a block. A view whose lags are at least ``_SPARSE`` points apart has half.
_BLOCK, _SPARSE = 256, 4
#: Tuned: the lags up to half a span, and this many more, overlap the stretch and are no match.
_MARGIN = 2
#: Tuned: a view that skips points first smooths them, over this many strides.
_SMOOTHING = 1.5
#: Tuned: how fast the usual variance follows the values.
_USUAL_RATE = 1 / 2048
#: Tuned: a stretch's own variance has this share of the usual one added, so a flat one is not odd.
_USUAL_SHARE = 0.01
#: Tuned: this many first points have little to match, which is not held against them.
_TRUSTED = 500
#: Tuned: the half-life in points of what a stretch hands down, or the stream's age if that is less.
_HALF_LIFE = 20_000
#: Principled: that fading is slow, so it is applied only once in this many stored values.
_FADES_EVERY = 128
#: Principled: ``_TINY`` keeps squares from becoming denormal, which is slow. What it can add up to
#: is taken off again before a root.
_TINY, _TINY_SUM = np.float32(1e-30), 1e-26
#: Principled: it keeps a constant series from dividing by zero.
_LEAST_VARIANCE = 1e-20


class Discords(Stateful):
    """``memory`` holds for each view its values, newest first, and how unusual each one was.

    It grows to ``LAGS`` and is then a ring, whose first block is repeated after its end.
    """

    most_lags = LAGS  #: the channels of a large system compare fewer

    def __init__(self) -> None:
        self.count = 0
        self.state = np.zeros((len(SHAPES), _READINGS + _KINDS))
        self.distances = np.zeros((len(SHAPES), 0), np.float32)  #: squared, by lag
        self.memory = np.zeros((len(SHAPES), len(_MEMORY_ROWS), 0), np.float32)

    def reserve(self, points: int) -> None:
        size, wanted = self.distances.shape[1], min(self.count + points + 1, LAGS)
        if wanted > size:
            more = min(max(wanted, 2 * size), LAGS) - size
            repeated = _BLOCK if size + more == LAGS else 0
            distances = np.zeros((len(SHAPES), size + more), np.float32)
            memory = np.zeros((*self.memory.shape[:-1], size + more + repeated), np.float32)
            distances[:, :size], memory[:, :, more : more + size] = self.distances, self.memory
            memory[:, :, LAGS:] = memory[:, :, :repeated]
            self.distances, self.memory = distances, memory

    def arrays(self) -> tuple[Floats, Singles, Singles]:
        return self.state, self.distances, self.memory


@kernel
def read_shapes(
    state: Floats,
    distances: Singles,
    memory: Singles,
    seen: int,
    most_lags: int,
    rows: Floats,
    readings: Singles,
) -> None:
    size = distances.shape[1]
    for view in range(len(_SETTINGS)):
        stride, spacing, lags, span, baseline = _SETTINGS[view]
        own, by_lag, past = state[view], distances[view : view + 1], memory[view]
        values, unusual = past[_VALUES], past[_UNUSUAL]
        for row in range(len(rows)):
            count = seen + row + 1
            own[_MEAN] += max(2 / (baseline + 1), 1 / count) * (rows[row, VALUE] - own[_MEAN])
            x = rows[row, VALUE] - own[_MEAN]
            own[_VARIANCE] += max(2 / (span + 1), 1 / count) * (x * x - own[_VARIANCE])
            own[_USUAL_VARIANCE] += max(_USUAL_RATE, 1 / count) * (x * x - own[_USUAL_VARIANCE])
            own[_SMOOTH] += 2 / (_SMOOTHING * stride + 0.5) * (x - own[_SMOOTH])
            if count & (spacing - 1) == 0:  # spacings and strides are powers of two
                stored = count // spacing - 1
                newest = -stored % size
                if count & (stride - 1) == 0:
                    rate, overlap = 2 / (span / stride + 1), span // (2 * spacing) + _MARGIN
                    block = _BLOCK if spacing < _SPARSE else _BLOCK // 2
                    known = min(stored, lags, most_lags)
                    _compare(own, by_lag, past, newest, overlap, known, block, rate)
                handed_down = own[_INHERITED] ** 2 if count > _TRUSTED else 0.0
                for place in range((newest - 1) % size, len(values), LAGS):
                    values[place], unusual[place] = own[_SMOOTH], handed_down
                if stored % _FADES_EVERY == 0:
                    kept = np.float32(0.5 ** (_FADES_EVERY * spacing / min(_HALF_LIFE, count)))
                    for place in range(len(unusual)):
                        unusual[place] = unusual[place] * kept + _TINY
            for kind in range(_KINDS):
                readings[row, SHAPE + _KINDS * view + kind] = own[_READINGS + kind]


@kernel
def _compare(
    own: Floats,
    by_lag: Singles,
    past: Singles,
    newest: int,
    overlap: int,
    known: int,
    block: int,
    rate: float,
) -> None:
    """Update the distances at the lags from ``overlap`` to ``known``, and take the readings.

    ``by_lag`` is a table of one row, since vectors are loaded from tables.
    """
    for lag in range(int(own[_KNOWN]), known):
        by_lag[0, lag] = 2 * own[_VARIANCE]  # as between unrelated stretches
    own[_KNOWN] = known
    if known <= overlap:
        own[_NEAREST] = own[_INHERITED] = own[_TYPICAL] = math.sqrt(2 * own[_VARIANCE])
        return
    x, step = np.float32(own[_SMOOTH]), np.float32(rate)
    far, size = zeros(_AT_ONCE) + np.inf, by_lag.shape[1]
    nearest, inherited, total, blocks = np.float32(np.inf), far, 0.0, 0
    for first in range(overlap, known, block):
        stop, least = min(first + block, known), far
        shift = newest - size * (newest + first >= size)
        whole = stop - (stop - first) % len(_AT_ONCE)
        for lag in range(first, whole, len(_AT_ONCE)):
            before, value = load(by_lag, 0, lag, far), load(past, _VALUES, lag + shift, far)
            distances = _faded(before, x - value, step)
            store(by_lag, 0, lag, distances)
            least = lower(least, distances)
            inherited = lower(inherited, higher(distances, load(past, _UNUSUAL, lag + shift, far)))
        best = lowest(least)
        for lag in range(whole, stop):
            difference = x - past[_VALUES, lag + shift]
            distance = by_lag[0, lag] = _faded(by_lag[0, lag], difference, step)
            best = min(best, distance)
            inherited = lower(inherited, max(distance, past[_UNUSUAL, lag + shift]))
        nearest = min(nearest, best)
        if stop - first == block or not blocks:
            total, blocks = total + _root(best), blocks + 1
    own[_NEAREST], own[_INHERITED] = _root(nearest), _root(lowest(inherited))
    own[_TYPICAL] = total / blocks
    deviation = math.sqrt(own[_VARIANCE] + _USUAL_SHARE * own[_USUAL_VARIANCE] + _LEAST_VARIANCE)
    own[_RELATIVE] = _root(nearest) / deviation


@kernel
def _faded(distance: Any, difference: Any, rate: np.float32) -> Any:
    return distance + rate * (difference * difference + _TINY - distance)


@kernel
def _root(square: np.float32) -> float:
    return math.sqrt(max(np.float64(square) - _TINY_SUM, 0.0))
