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
from salad.core.simd import higher, if_positive, load, lower, root, rough_log, store, zeros
from salad.core.state import Floats, Ints, Stateful
from salad.detectors.plus.layout import FORECAST, LEVEL, MOVE, ROUTINE, SIGNED, VIEWS, Singles

SCALES = ("z", "tail", "peak", "record", "sigma")
#: Views whose z is also averaged and held, so that the networks know what has just happened.
_FOLLOWED = (
    "level_1",
    "forecast_1",
    "offset",
    "shape_8_inherited",
    "shape_32_inherited",
    "shape_32_relative",
    "course_48_inherited",
    "texture_96_relative",
)
_MEMORIES = ("mean_8", "mean_64", "mean_512", "held_16", "held_128")
#: Views whose usual size, over the series' spread, tells what kind of series this is.
_TELLING = (
    "move_1",
    "forecast_1",
    "seasonal_1",
    "shape_8_nearest",
    "shape_32_nearest",
    "shape_128_nearest",
)
_TRAITS = (
    *_TELLING,
    "forecast_tail",
    "forecast_peak",
    "level_peak",
    "skew",
    "age",
    "youth",
    "ties",
    "level_shoulder",
    "move_shoulder",
)
FEATURES = (
    *(f"{scale}:{view}" for scale in SCALES for view in VIEWS),
    *(f"{memory}:{view}" for memory in _MEMORIES for view in _FOLLOWED),
    *(f"trait:{name}" for name in _TRAITS),
    "sign:level_1",
    "sign:level_16",
    "context:routine",
    "context:gap",
    "context:first_day",
    "context:season",
)

_VIEWS, _SCALES = len(VIEWS), len(SCALES)
_FOLLOWED_AT, _TELLING_AT = (tuple(map(VIEWS.index, names)) for names in (_FOLLOWED, _TELLING))
VIEW_FEATURES = _FIRST_MEMORY = _SCALES * _VIEWS
_FIRST_TRAIT = _FIRST_MEMORY + len(_MEMORIES) * len(_FOLLOWED)
_SIGN_1, _SIGN_16, _ROUTINE, _GAP, _FIRST_DAY, _SEASON = range(-6, 0)  # of what is carried
_LARGEST = (1e5, 1e3, 100.0, 30.0, 100.0)  # ratio, for each scale
_SLOTS, _WIDEST = 256, 256  # so the past reaches back 65,536 points
_SAMPLE, _HIGH, _LOW = range(3)  # the planes of the past
_COUNT, _USED, _WIDTH, _FILLED, _DUE, _SEASONAL_SINCE, _PERIOD = range(7)
_SEASONAL_AT = tuple(
    i for i, v in enumerate(VIEWS) if v.startswith(("bias", "seas", "offs", "enve"))
)
_ENOUGH = 24  # blocks since a season was found, from which on the earlier ones do not count
_FIRST = 12
_EACH_VIEW, _EACH_SIGNED = (0,) * _VIEWS, (0,) * SIGNED  # the widths of vectors
_SIGMA_SPAN = 32_768
_SQUARE = 1 + 2 * _SCALES  # the last row of the scales: the mean square distance


class Calibration(Stateful):
    """The past is up to 256 blocks, which double in width as it grows.

    A block keeps one reading as a sample, and its highest and lowest.
    """

    def __init__(self, rank: int) -> None:
        self.rank = rank
        self.counters = np.array([0, 0, 1, 0, _FIRST, 0, 0])
        self.past = np.zeros((1, 0, _VIEWS), np.float32)  #: one plane while blocks are points
        self.scales = np.zeros((2 + 2 * _SCALES, _VIEWS), np.float32)  #: the median; reciprocals
        self.carried = np.zeros(len(FEATURES) - _FIRST_MEMORY, np.float32)

    def reserve(self, points: int) -> None:
        wanted = self.counters[_COUNT] + points + 1
        planes, size, _ = self.past.shape
        if wanted > size and size < _SLOTS:
            more = np.zeros((planes, min(wanted, _SLOTS) - size, _VIEWS), np.float32)
            self.past = np.concatenate([self.past, more], axis=1)
        if wanted > _SLOTS and planes == 1:
            self.past = self.past.repeat(3, axis=0)

    def note_gap(self, points: int) -> None:
        self.carried[_GAP] = max(self.carried[_GAP], math.log1p(min(points, 64)) / 2)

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
    followed, views, signed = len(_FOLLOWED_AT), zeros(_EACH_VIEW), zeros(_EACH_SIGNED)
    samples, highs, lows = past[_SAMPLE], past[_HIGH % len(past)], past[_LOW % len(past)]
    for row in range(len(rows)):
        distance = load(readings, row, 0, views) - load(scales, 0, 0, views)
        for scale in range(_SCALES):
            above = load(scales, 1 + 2 * scale, 0, views)
            below = load(scales, 2 + 2 * scale, 0, views)
            ratio = distance * if_positive(distance, above, 0.0 - below)
            size = rough_log(1.0 + lower(ratio, _LARGEST[scale]))
            store(features, row, scale * _VIEWS, if_positive(distance, size, 0.0 - size))
        carried[_SIGN_1], carried[_SIGN_16] = features[row, LEVEL], features[row, LEVEL + 2]
        for scale in range(_SCALES):
            size_of_signed = load(features, row, scale * _VIEWS, signed)
            store(features, row, scale * _VIEWS, higher(size_of_signed, 0.0 - size_of_signed))
        for i in range(followed):
            z = features[row, _FOLLOWED_AT[i]]
            for memory, span in enumerate((8, 64, 512)):
                carried[memory * followed + i] += (
                    2 / (span + 1) * (z - carried[memory * followed + i])
                )
            carried[3 * followed + i] = max(z, 0.96 * carried[3 * followed + i], 1e-9)
            carried[4 * followed + i] = max(z, 0.995 * carried[4 * followed + i], 1e-9)
        count = counters[_COUNT] = counters[_COUNT] + 1
        carried[_ROUTINE] = min(rows[row, ROUTINE], 4.0)
        carried[_FIRST_DAY] = max(1 - count / (2 * day), 0.0) if day else 0.0
        if period and abs(period - counters[_PERIOD]) > 0.2 * period:
            counters[_SEASONAL_SINCE] = count
        counters[_PERIOD], carried[_SEASON] = period, period > 0
        for i in range(len(carried)):
            features[row, np.uint64(_FIRST_MEMORY + i)] = carried[i]
        square = load(scales, _SQUARE, 0, views)
        square = square + (distance * distance + 1e-36 - square) * (1 / min(count, _SIGMA_SPAN))
        least = 0.3 / higher(load(scales, 1, 0, views), 1e-30)
        per_sigma = 1.0 / higher(root(square), least)
        store(scales, _SQUARE, 0, square)
        store(scales, _SQUARE - 2, 0, per_sigma)
        store(scales, _SQUARE - 1, 0, per_sigma)
        carried[_GAP] = 0.98 * carried[_GAP] if carried[_GAP] > 1e-3 else 0.0

        slot, opens = counters[_USED], counters[_FILLED] == 0
        x = load(readings, row, 0, views)
        store(samples, slot, 0, x)
        if len(past) > 1:
            store(highs, slot, 0, x if opens else higher(load(highs, slot, 0, x), x))
            store(lows, slot, 0, x if opens else lower(load(lows, slot, 0, x), x))
        counters[_FILLED] += 1
        if counters[_FILLED] == counters[_WIDTH]:
            counters[_USED], counters[_FILLED] = slot + 1, 0
            if slot + 1 == _SLOTS:
                _make_room(counters, past)
        if count >= counters[_DUE]:
            counters[_DUE] += min(max(count // 10, 4), 1024)
            _refresh(counters, past, rank, scales, carried[_FIRST_TRAIT - _FIRST_MEMORY :])


@kernel
def _make_room(counters: Ints, past: Singles) -> None:
    """Merge the blocks in pairs or, once they are at their widest, forget the oldest eighth."""
    merge = counters[_WIDTH] < _WIDEST
    counters[_USED] = _SLOTS // 2 if merge else _SLOTS - _SLOTS // 8
    counters[_WIDTH] *= 2 if merge else 1
    for slot in range(counters[_USED]):
        later = slot + _SLOTS // 8
        older, newer = (2 * slot, 2 * slot + 1) if merge else (later, later)
        for view in range(_VIEWS):
            past[_SAMPLE, slot, view] = past[_SAMPLE, newer, view]
            past[_HIGH, slot, view] = max(past[_HIGH, older, view], past[_HIGH, newer, view])
            past[_LOW, slot, view] = min(past[_LOW, older, view], past[_LOW, newer, view])


@kernel
def _refresh(counters: Ints, past: Singles, rank: int, scales: Singles, traits: Singles) -> None:
    """Leaves out the first blocks, when the views were still settling, and the newest ones.

    So an anomaly's onset does not excuse its peak.
    """
    used, width = counters[_USED], counters[_WIDTH]
    first, stop = min(used // 12, 600 // width + 1), used - min(used // 16, 48 // width + 1)
    count = stop - first
    stale = used - first - (counters[_COUNT] - counters[_SEASONAL_SINCE]) // width + 64 // width
    stale = stale if counters[_SEASONAL_SINCE] and stale <= count - _ENOUGH else 0
    samples, trimmed, peak = (
        _fresh(past[_SAMPLE, first:stop], stale),
        count // 32,
        min(rank - 1, count // 12),
    )
    highs = _largest(_fresh(past[_HIGH, first:stop], stale) if width > 1 else samples, peak + 1, 1)
    lows = _largest(_fresh(past[_LOW, first:stop], stale) if width > 1 else samples, peak + 1, -1)
    sort_columns(samples)
    deviation = np.zeros(_VIEWS, np.float32)
    for i in range(trimmed, count - trimmed):
        for view in range(_VIEWS):
            deviation[view] += abs(samples[i, view] - samples[count // 2, view])
    rounding = 1e-5 * (samples[-1 - trimmed, LEVEL] - samples[trimmed, LEVEL]) + 1e-20
    for view in range(_VIEWS):
        median = scales[0, view] = samples[count // 2, view]
        floor = 0.003 * (highs[peak, view] + lows[peak, view])
        floor += (
            1e-4 * (highs[0, view] + lows[0, view])
            + min(rounding, 1e-3 + 1e-3 * abs(median))
            + 1e-6 * abs(median)
        )
        above = max(samples[-1 - count // 10, view] - median, 0.5 * deviation[view] / count, floor)
        below = max(median - samples[count // 10, view], 0.15 * above, floor)
        highest = (samples[-1 - trimmed, view], highs[peak, view], highs[0, view])
        lowest = (samples[trimmed, view], -lows[peak, view], -lows[0, view])
        for scale in range(_SCALES - 1):
            if scale:
                above = max(above, highest[scale - 1] - median)
                below = max(below, median - lowest[scale - 1])
            scales[1 + 2 * scale, view], scales[2 + 2 * scale, view] = 1 / above, 1 / below

    spread, told = 1 / scales[1, LEVEL] + 1 / scales[2, LEVEL], len(_TELLING_AT)
    for i in range(told):
        usual = scales[0, _TELLING_AT[i]] + 1 / scales[1, _TELLING_AT[i]]
        traits[i] = math.log(max(min(usual / spread, 10.0), 1e-3)) / 2
    traits[told] = math.log(scales[1, FORECAST] / scales[3, FORECAST]) / 2
    traits[told + 1] = math.log(scales[1, FORECAST] / scales[5, FORECAST]) / 2
    traits[told + 2] = math.log(scales[1, LEVEL] / scales[5, LEVEL]) / 2
    traits[told + 3] = max(min(math.log(scales[1, LEVEL] / scales[2, LEVEL]), 4.0), -4.0) / 2
    traits[told + 4] = (math.log(min(counters[_COUNT], 16_000)) - 8) / 2
    traits[told + 5] = 8 / math.sqrt(counters[_COUNT])
    traits[told + 6] = samples[count // 2, MOVE] <= rounding
    for i, view in enumerate((LEVEL, MOVE)):  # high where anomalies are over a tenth of the past
        quartile = (samples[-1 - count // 4, view] - scales[0, view]) * scales[1, view]
        traits[told + 7 + i] = -math.log(max(quartile, 0.02)) / 2


@kernel
def _fresh(blocks: Singles, stale: int) -> Singles:
    """A copy in which the seasonal views' ``stale`` first blocks repeat the later ones."""
    table = blocks.copy()
    for i in range(stale):
        for view in _SEASONAL_AT:
            table[i, view] = table[stale + i % (len(table) - stale), view]
    return table


@kernel
def _largest(table: Singles, count: int, sign: int) -> Singles:
    """The ``count`` largest of each view's readings times ``sign``, the largest first."""
    top, views = np.full((count, _VIEWS), -np.inf, np.float32), zeros(_EACH_VIEW)
    for row in range(len(table)):
        passing = load(table, row, 0, views) * sign
        for place in range(count):
            held = load(top, place, 0, views)
            store(top, place, 0, higher(held, passing))
            passing = lower(held, passing)
    return top


@kernel
def sort_columns(table: Singles) -> Singles:
    """Sort each view's readings in place, all at once, by Batcher's odd-even merge."""
    count, run, views = len(table), 1, zeros(_EACH_VIEW)
    while run < count:
        gap = run
        while gap:
            for first in range(gap % run, count - gap, 2 * gap):
                for i in range(first, min(first + gap, count - gap)):
                    if i ^ (i + gap) < 2 * run:
                        a, b = load(table, i, 0, views), load(table, i + gap, 0, views)
                        store(table, i, 0, lower(a, b))
                        store(table, i + gap, 0, higher(a, b))
            gap //= 2
        run *= 2
    return table
