"""Measure from the past each view's median and scales, and the traits of the series.

The table ``scales`` has a column for each view. Its rows are the median, then for each scale its
reciprocal above and below the median, and last the mean square distance from the median.
"""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Ints
from salad.detectors.plus.features import SCALES, TELLING, TRAITS
from salad.detectors.plus.layout import FORECAST, LEVEL, MOVE, VIEWS, Singles
from salad.detectors.plus.past import (
    COUNT,
    HIGH,
    LOW,
    SAMPLE,
    SEASONAL_SINCE,
    USED,
    WIDTH,
    largest,
    padded,
    sort_columns,
)

Z, TAIL, PEAK, RECORD, SIGMA = map(SCALES.index, ("z", "tail", "peak", "record", "sigma"))
MEDIAN, SQUARE = 0, 1 + 2 * len(SCALES)
ABOVE, BELOW = tuple(range(1, SQUARE, 2)), tuple(range(2, SQUARE, 2))  #: the rows, by scale
_VIEWS = len(VIEWS)
_TELLING_AT = tuple(map(VIEWS.index, TELLING))
_FORECAST_TAIL, _FORECAST_PEAK, _LEVEL_PEAK = map(
    TRAITS.index, ("forecast_tail", "forecast_peak", "level_peak")
)
_SKEW, _AGE, _YOUTH, _TIES = map(TRAITS.index, ("skew", "age", "youth", "ties"))
_SHOULDERS = (TRAITS.index("level_shoulder"), LEVEL), (TRAITS.index("move_shoulder"), MOVE)
#: The views that read the season. What they read before it was found says nothing of them.
_SEASONAL_VIEWS = (
    "bias",
    "seasonal_1",
    "seasonal_4",
    "seasonal_16",
    "seasonal_64",
    "seasonal_256",
    "offset",
    "envelope",
)
_SEASONAL_AT = tuple(map(VIEWS.index, _SEASONAL_VIEWS))

#: Tuned: the oldest twelfth of the past is left out, up to about this many points.
_SETTLING_PARTS, _SETTLING = 12, 600
#: Tuned: so is the newest sixteenth, up to about this many points.
_ONSET_PARTS, _ONSET = 16, 48
#: Tuned: the points that the seasonal views take to settle on a new season.
_SEASON_SETTLING = 64
#: Tuned: the blocks after that, from which on the earlier ones do not count.
_ENOUGH = 24

#: Tuned: z reaches to all but a tenth of the samples, and the tail to all but one in 32.
_Z_PARTS, _TAIL_PARTS = 10, 32
#: Tuned: at most one block in this many lies beyond the peak, whatever the rank.
_PEAK_PARTS = 12
#: Tuned: the least scale holds these shares of the range between the peaks, and the records.
_PEAK_SHARE, _RECORD_SHARE = 0.003, 1e-4
#: Tuned: z above the median is at least this share of the mean deviation, for views with ties.
_DEVIATION_SHARE = 0.5
#: Tuned: z below the median is at least this share of z above it.
_BELOW_SHARE = 0.15
#: Principled: single precision blurs differences below this share of the values' range, and below
#: this share of a view's median. A constant series still gets a scale above zero.
_RANGE_ROUNDING, _MEDIAN_ROUNDING, _LEAST_SCALE = 1e-5, 1e-6, 1e-20
#: Tuned: the blur of the values counts for at most this share of a view's median plus one unit.
_MOST_ROUNDING = 1e-3

#: Tuned: the traits are logarithms, times this to bring them near the other features' range.
_TRAIT_WEIGHT = 0.5
#: Tuned: the bounds of a telling view's ratio, of the skew's logarithm, and of a shoulder's ratio.
_LEAST_TELLING, _MOST_TELLING, _MOST_SKEW, _LEAST_SHOULDER = 1e-3, 10.0, 4.0, 0.02
#: Tuned: the age stops at this many points, and is 0 where their logarithm is this.
_OLDEST, _MIDDLE_AGE = 16_000, 8
#: Tuned: the youth is this over the root of the number of points.
_YOUTH_WEIGHT = 8


@kernel
def refresh(counters: Ints, past: Singles, rank: int, scales: Singles, traits: Singles) -> None:
    """Leaves out the first blocks, when the views were still settling, and the newest ones.

    So an anomaly's onset does not excuse its peak.
    """
    used, width = counters[USED], counters[WIDTH]
    first = min(used // _SETTLING_PARTS, _SETTLING // width + 1)
    stop = used - min(used // _ONSET_PARTS, _ONSET // width + 1)
    count = stop - first
    seasonal = (counters[COUNT] - counters[SEASONAL_SINCE]) // width - _SEASON_SETTLING // width
    stale = used - first - seasonal
    stale = stale if counters[SEASONAL_SINCE] and stale <= count - _ENOUGH else 0
    samples, peaks = _fresh(past[SAMPLE, first:stop], stale), min(rank, count // _PEAK_PARTS + 1)
    highs = largest(_fresh(past[HIGH, first:stop], stale) if width > 1 else samples, peaks, 1.0)
    lows = largest(_fresh(past[LOW, first:stop], stale) if width > 1 else samples, peaks, -1.0)
    sort_columns(samples)
    tail = count // _TAIL_PARTS
    rounding = _RANGE_ROUNDING * (samples[-1 - tail, LEVEL] - samples[tail, LEVEL]) + _LEAST_SCALE
    _measure_scales(samples, highs, lows, rounding, scales)
    _measure_traits(samples, scales, rounding, counters[COUNT], traits)


@kernel
def _fresh(blocks: Singles, stale: int) -> Singles:
    """A copy in which the seasonal views' ``stale`` first blocks repeat the later ones."""
    table = padded(blocks)
    for i in range(stale):
        for view in _SEASONAL_AT:
            table[i, view] = table[stale + i % (len(table) - stale), view]
    return table


@kernel
def _measure_scales(
    samples: Singles, highs: Singles, lows: Singles, rounding: float, scales: Singles
) -> None:
    """All but sigma, each at least as wide as the one before.

    ``samples`` are sorted. ``highs`` and the negated ``lows`` run from the record to the peak.
    """
    count, record, peak = len(samples), 0, len(highs) - 1
    middle, z, tail = count // 2, count // _Z_PARTS, count // _TAIL_PARTS
    deviation = np.zeros(_VIEWS, np.float32)
    for i in range(tail, count - tail):
        for view in range(_VIEWS):
            deviation[view] += abs(samples[i, view] - samples[middle, view])
    for view in range(_VIEWS):
        median = scales[MEDIAN, view] = samples[middle, view]
        floor = _PEAK_SHARE * (highs[peak, view] + lows[peak, view])
        floor += (
            _RECORD_SHARE * (highs[record, view] + lows[record, view])
            + min(rounding, _MOST_ROUNDING + _MOST_ROUNDING * abs(median))
            + _MEDIAN_ROUNDING * abs(median)
        )
        above = max(
            samples[-1 - z, view] - median, _DEVIATION_SHARE * deviation[view] / count, floor
        )
        below = max(median - samples[z, view], _BELOW_SHARE * above, floor)
        highest = (samples[-1 - tail, view], highs[peak, view], highs[record, view])
        lowest = (samples[tail, view], -lows[peak, view], -lows[record, view])
        for scale in range(Z, SIGMA):
            if scale >= TAIL:
                above = max(above, highest[scale - TAIL] - median)
                below = max(below, median - lowest[scale - TAIL])
            scales[ABOVE[scale], view], scales[BELOW[scale], view] = 1 / above, 1 / below


@kernel
def _measure_traits(
    samples: Singles, scales: Singles, rounding: float, points: int, traits: Singles
) -> None:
    count, per_z = len(samples), scales[ABOVE[Z]]
    spread = 1 / per_z[LEVEL] + 1 / scales[BELOW[Z], LEVEL]
    for trait, view in enumerate(_TELLING_AT):
        usual = scales[MEDIAN, view] + 1 / per_z[view]
        ratio = max(min(usual / spread, _MOST_TELLING), _LEAST_TELLING)
        traits[trait] = _TRAIT_WEIGHT * math.log(ratio)
    per_tail, per_peak = scales[ABOVE[TAIL]], scales[ABOVE[PEAK]]
    traits[_FORECAST_TAIL] = _TRAIT_WEIGHT * math.log(per_z[FORECAST] / per_tail[FORECAST])
    traits[_FORECAST_PEAK] = _TRAIT_WEIGHT * math.log(per_z[FORECAST] / per_peak[FORECAST])
    traits[_LEVEL_PEAK] = _TRAIT_WEIGHT * math.log(per_z[LEVEL] / per_peak[LEVEL])
    skew = math.log(per_z[LEVEL] / scales[BELOW[Z], LEVEL])
    traits[_SKEW] = _TRAIT_WEIGHT * max(min(skew, _MOST_SKEW), -_MOST_SKEW)
    traits[_AGE] = _TRAIT_WEIGHT * (math.log(min(points, _OLDEST)) - _MIDDLE_AGE)
    traits[_YOUTH] = _YOUTH_WEIGHT / math.sqrt(points)
    traits[_TIES] = samples[count // 2, MOVE] <= rounding
    for trait, view in _SHOULDERS:  # high where anomalies are over a tenth of the past
        quartile = (samples[-1 - count // 4, view] - scales[MEDIAN, view]) * per_z[view]
        traits[trait] = -_TRAIT_WEIGHT * math.log(max(quartile, _LEAST_SHOULDER))
