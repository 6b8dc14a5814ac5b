"""Each reading against that view's own past. The results are the networks' features.

A reading's distance from the past median is divided by five scales, on its side of the median:

- ``z``: the distance to the 90th percentile. It is robust, so a spike that recurs stays large.
- ``tail``: the distance to the 97th.
- ``peak``: the distance to the ``rank``-th highest of the peaks in blocks of the past.
- ``record``: the distance to the highest of them.
- ``sigma``: the root mean square distance, as in a four-sigma rule.

Each ratio r becomes log(1 + r), with r's sign.
"""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.simd import (
    higher,
    if_positive,
    load,
    lower,
    maximum,
    minimum,
    root,
    rough_log,
    store,
    zeros,
)
from salad.core.state import Floats, Ints, Stateful
from salad.detectors.plus.features import (
    CARRIED,
    FEATURES,
    FOLLOWED,
    HOLDS,
    MEAN_SPANS,
    SCALES,
    TRAITS,
    VIEW_FEATURES,
)
from salad.detectors.plus.layout import LEVEL, ROUTINE, SIGNED, VIEWS, Singles
from salad.detectors.plus.past import (
    BLOCKS,
    COUNT,
    COUNTERS,
    DUE,
    EACH_VIEW,
    FILLED,
    HIGH,
    LOW,
    PERIOD,
    PLANES,
    SAMPLE,
    SEASONAL_SINCE,
    USED,
    WIDTH,
    make_room,
)
from salad.detectors.plus.scales import ABOVE, BELOW, MEDIAN, SIGMA, SQUARE, Z, refresh

__all__ = ["FEATURES", "SCALES", "VIEW_FEATURES", "Calibration", "calibrate"]

_VIEWS, _SCALES = len(VIEWS), len(SCALES)
_EACH_SIGNED = (0,) * SIGNED  # the width of a vector
_LEVEL_16 = VIEWS.index("level_16")
_FOLLOWED_AT, _HOLDS = tuple(map(VIEWS.index, FOLLOWED)), tuple(HOLDS.values())
# The places in what is carried. It begins with the means and the held values of the followed views.
_FIRST_TRAIT = CARRIED.index(f"trait:{TRAITS[0]}")
_SIGN_1, _SIGN_16 = map(CARRIED.index, ("sign:level_1", "sign:level_16"))
_ROUTINE, _GAP, _FIRST_DAY, _SEASON = (
    CARRIED.index(f"context:{name}") for name in ("routine", "gap", "first_day", "season")
)

#: Tuned: the largest ratio on each of the scales, and the largest that the routine gives.
_LARGEST, _LARGEST_ROUTINE = (1e5, 1e3, 100.0, 30.0, 100.0), 4.0
#: Tuned: sigma forgets over this many points, and is at least this share of z.
_SIGMA_SPAN, _LEAST_SIGMA = 32_768, 0.3
#: Principled: these keep a held value and a square from becoming denormal, which is slow, and a
#: scale that is not yet measured from dividing by zero.
_LEAST_HELD, _LEAST_SQUARE, _LEAST_RECIPROCAL = 1e-9, 1e-36, 1e-30
#: Principled: the scales are first measured when the warm-up ends.
_FIRST_REFRESH = 12
#: Tuned: they are measured again when the stream has grown by a tenth, within these many points.
_REFRESH_PARTS, _SOONEST_REFRESH, _LATEST_REFRESH = 10, 4, 1024
#: Tuned: a period that changes by more than this share is a new season.
_NEW_SEASON = 0.2
#: Principled: ``first_day`` falls to 0 over this many days, the fewest that can show a season.
_FIRST_DAYS = 2
#: Tuned: ``gap`` starts at this weight times the logarithm of the gap's points, up to this many.
_GAP_WEIGHT, _LONGEST_GAP = 0.5, 64
#: Tuned: each point leaves this share of it, until it is below the least.
_GAP_KEPT, _LEAST_GAP = 0.98, 1e-3


class Calibration(Stateful):
    """It holds the tables that :mod:`.past` and :mod:`.scales` describe."""

    def __init__(self, rank: int) -> None:
        self.rank = rank
        self.counters = np.zeros(len(COUNTERS), np.int64)
        self.counters[[WIDTH, DUE]] = 1, _FIRST_REFRESH
        self.past = np.zeros((1, 0, _VIEWS), np.float32)  #: one plane while blocks are points
        self.scales = np.zeros((SQUARE + 1, _VIEWS), np.float32)
        self.carried = np.zeros(len(CARRIED), np.float32)

    def reserve(self, points: int) -> None:
        wanted = self.counters[COUNT] + points + 1
        planes, size, _ = self.past.shape
        if wanted > size and size < BLOCKS:
            more = np.zeros((planes, min(wanted, BLOCKS) - size, _VIEWS), np.float32)
            self.past = np.concatenate([self.past, more], axis=1)
        if wanted > BLOCKS and planes == 1:
            self.past = self.past.repeat(len(PLANES), axis=0)

    def note_gap(self, points: int) -> None:
        size = _GAP_WEIGHT * math.log1p(min(points, _LONGEST_GAP))
        self.carried[_GAP] = max(self.carried[_GAP], size)

    def arrays(self) -> tuple[Ints, Singles, Singles, Singles]:
        return self.counters, self.past, self.scales, self.carried


@kernel
def calibrate(
    counters: Ints,
    past: Singles,
    scales: Singles,
    carried: Singles,
    rank: int,
    day: int,
    period: int,
    rows: Floats,
    readings: Singles,
    features: Singles,
) -> None:
    samples, highs, lows = past[SAMPLE], past[HIGH % len(past)], past[LOW % len(past)]
    for row in range(len(rows)):
        count = counters[COUNT] = counters[COUNT] + 1
        _compare(scales, readings, features, row)
        carried[_SIGN_1], carried[_SIGN_16] = features[row, LEVEL], features[row, _LEVEL_16]
        _drop_signs(features, row)
        _follow(carried, features, row)
        carried[_ROUTINE] = min(rows[row, ROUTINE], _LARGEST_ROUTINE)
        carried[_FIRST_DAY] = max(1 - count / (_FIRST_DAYS * day), 0.0) if day else 0.0
        carried[_SEASON] = period > 0
        for i in range(len(carried)):
            features[row, np.uint64(VIEW_FEATURES + i)] = carried[i]

        carried[_GAP] = _GAP_KEPT * carried[_GAP] if carried[_GAP] > _LEAST_GAP else 0.0
        if period and abs(period - counters[PERIOD]) > _NEW_SEASON * period:
            counters[SEASONAL_SINCE] = count
        counters[PERIOD] = period
        _update_sigma(scales, readings, row, count)

        block, opens = counters[USED], counters[FILLED] == 0
        x = load(readings, row, 0, zeros(EACH_VIEW))
        store(samples, block, 0, x)
        if len(past) > 1:
            store(highs, block, 0, x if opens else maximum(load(highs, block, 0, x), x))
            store(lows, block, 0, x if opens else minimum(load(lows, block, 0, x), x))
        counters[FILLED] += 1
        if counters[FILLED] == counters[WIDTH]:
            counters[USED], counters[FILLED] = block + 1, 0
            if counters[USED] == BLOCKS:
                make_room(counters, past)
        if count >= counters[DUE]:
            counters[DUE] += min(max(count // _REFRESH_PARTS, _SOONEST_REFRESH), _LATEST_REFRESH)
            refresh(counters, past, rank, scales, carried[_FIRST_TRAIT:])


@kernel
def _compare(scales: Singles, readings: Singles, features: Singles, row: int) -> None:
    """Write each view's feature on each scale, with its sign."""
    views = zeros(EACH_VIEW)
    distance = load(readings, row, 0, views) - load(scales, MEDIAN, 0, views)
    for scale in range(_SCALES):
        above, below = load(scales, ABOVE[scale], 0, views), load(scales, BELOW[scale], 0, views)
        ratio = distance * if_positive(distance, above, 0.0 - below)
        size = rough_log(1.0 + lower(ratio, _LARGEST[scale]))
        store(features, row, scale * _VIEWS, if_positive(distance, size, 0.0 - size))


@kernel
def _drop_signs(features: Singles, row: int) -> None:
    """Of the views that are unusual on either side."""
    for scale in range(_SCALES):
        signed = load(features, row, scale * _VIEWS, zeros(_EACH_SIGNED))
        store(features, row, scale * _VIEWS, higher(signed, 0.0 - signed))


@kernel
def _follow(carried: Singles, features: Singles, row: int) -> None:
    """Update the means and the held values of the followed views' z."""
    followed = len(_FOLLOWED_AT)
    for i in range(followed):
        z = features[row, _FOLLOWED_AT[i]]
        for memory, span in enumerate(MEAN_SPANS):
            place = memory * followed + i
            carried[place] += 2 / (span + 1) * (z - carried[place])
        for memory, kept in enumerate(_HOLDS):
            place = (len(MEAN_SPANS) + memory) * followed + i
            carried[place] = max(z, kept * carried[place], _LEAST_HELD)


@kernel
def _update_sigma(scales: Singles, readings: Singles, row: int, count: int) -> None:
    """Unlike the other scales, it takes in every point at once."""
    views = zeros(EACH_VIEW)
    distance = load(readings, row, 0, views) - load(scales, MEDIAN, 0, views)
    square, rate = load(scales, SQUARE, 0, views), 1 / min(count, _SIGMA_SPAN)
    square = square + (distance * distance + _LEAST_SQUARE - square) * rate
    least = _LEAST_SIGMA / higher(load(scales, ABOVE[Z], 0, views), _LEAST_RECIPROCAL)
    per_sigma = 1.0 / higher(root(square), least)
    store(scales, SQUARE, 0, square)
    store(scales, ABOVE[SIGMA], 0, per_sigma)
    store(scales, BELOW[SIGMA], 0, per_sigma)
