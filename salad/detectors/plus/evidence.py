"""Plain rules beside the network: what must alarm, and what may.

- ``OUTLIER`` above 1 is an alarm, whatever the network has learnt.
- ``EVIDENCE`` must be above 1 for the network to alarm: the point is in a tail, or a windowed view
  is past its peaks and still rising. So no alarm falls on an ordinary row after an incident.
- ``LASTING`` keeps an alarm on while the values are far from normal.
"""

import math
import re

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus import layout
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.layout import Singles

_WINDOWED = tuple(
    FEATURES.index(f"peak:{view}")
    for view in layout.VIEWS
    if not re.search("_1$|offset|envelope|studentised|cleaned|relative|nearest|typical", view)
)
#: These also rise where the period is a little off, so no rule rests on them.
_ON_SEASON = tuple(bool(re.search("bias|seasonal", FEATURES[place])) for place in _WINDOWED)
_LEVEL, _OFFSET, _FORECAST, _CLEANED, _DEVIATION, _ENVELOPE = (
    FEATURES.index(f"tail:{view}")
    for view in ("level_1", "offset", "forecast_1", "cleaned", "deviation_1", "envelope")
)
_SHAPE = FEATURES.index("tail:shape_8_nearest")
_LEVEL_Z, _SEASONAL_Z = FEATURES.index("z:level_1"), FEATURES.index("z:seasonal_1")
_LEVEL_RECORD, _ERROR_RECORD = FEATURES.index("record:level_1"), FEATURES.index("record:forecast_1")
_HEAVY, _SKEW, _TIES, _YOUTH = (
    FEATURES.index(f"trait:{name}") for name in ("forecast_tail", "skew", "ties", "youth")
)
_PEAK_MEAN = FEATURES.index("peak:level_16")
_HAS_SEASON, _GAP = FEATURES.index("context:season"), FEATURES.index("context:gap")

_PEAK, _TAIL, _Z = 1.25, 2.0, 4.0  # the ratios that count as evidence, to each of those scales
_OUTLIER, _RARE, _NEW_RECORD = 4.0, 1.3, 2.5  # and those that make an outlier
_FAR_PAST_PEAKS = 3.5  # at which a windowed view alarms: a shift, a frozen sensor, a new shape
_RISE = 0.02  # by which a feature must pass its recent highest, so that a plateau is no rise
_SPIKE, _ECHO = 3.0, 28  # after this ratio to a tail, windows hold that spike for so many points
_BRIDGED = 0.4  # while the gap feature is above this, windows hold much of a gap's filling
_EXPLAINED = 0.2  # of a spike may lie outside the envelope, for it to be a regular job
_SETTLED = 8 / math.sqrt(300)  # the youth of a stream of 300 points


class Evidence(Stateful):
    def __init__(self) -> None:
        #: Each windowed view's recent highest, and then the points of echo that are left.
        self.highest = np.zeros(len(_WINDOWED) + 1, np.float32)


@kernel
def weigh(highest: Singles, rows: Floats, readings: Singles, features: Singles) -> None:
    for row in range(len(rows)):
        own, rising, leader = features[row], np.float32(0), 0
        for i in range(len(_WINDOWED)):
            size = abs(own[_WINDOWED[i]])
            if size > highest[i] + _RISE:
                leader = i if size > rising else leader
                highest[i], rising = size, max(size, rising)
            elif size < math.log(2):  # back within its peaks
                highest[i] = max(0.998 * highest[i], 1e-9)
        error, echo = own[_FORECAST], highest[-1]
        if echo > 0:
            rising, error = np.float32(0), min(error, own[_OFFSET])
        if own[_GAP] > _BRIDGED:
            rising = np.float32(0)
        highest[-1] = _ECHO if error > math.log(1 + _SPIKE) else max(echo - 1, 0)

        evidence = outlier = 0.0
        if not _is_expected(own, readings[row]) and not _is_small_count(own, rows[row], echo > 0):
            tail, z = _ratio(max(own[_LEVEL], error)), _ratio(own[_LEVEL_Z])
            evidence = max(_ratio(rising) / _PEAK, tail / (_SPIKE if echo else _TAIL), z / _Z)
            outlier = _outlier(own, error)
            if own[_YOUTH] < _SETTLED and not _ON_SEASON[leader]:
                outlier = max(outlier, _ratio(rising) / (_FAR_PAST_PEAKS * (1 + 2 * own[_YOUTH])))
        rows[row, layout.EVIDENCE] = max(evidence, rows[row, layout.ROUTINE])
        rows[row, layout.OUTLIER] = outlier
        far = max(own[_LEVEL_Z], own[_SEASONAL_Z]) > math.log(1 + _Z)
        rows[row, layout.LASTING] = far or (not highest[-1] and own[_PEAK_MEAN] > math.log(3))


@kernel
def _is_expected(features: Singles, readings: Singles) -> bool:
    """A jump that earlier cycles had too: a nightly job, or the start of office hours."""
    beyond = readings[layout.ENVELOPE]
    if _ratio(features[_DEVIATION]) > _TAIL and beyond < _EXPLAINED * readings[layout.DEVIATION]:
        return True
    on_season = features[_HAS_SEASON] > 0 and _ratio(features[_OFFSET]) < 1
    jump = _ratio(features[_FORECAST]) > _TAIL and beyond < _EXPLAINED * readings[layout.FORECAST]
    return on_season and jump


@kernel
def _is_small_count(features: Singles, row: Floats, echo: bool) -> bool:
    """A 1 or a 2 among zeros, unless it is the first in a long time or one of a long run."""
    step = row[layout.UNIT] * row[layout.VALUE]
    if not features[_TIES] or row[layout.ORIGIN] != 0 or abs(abs(step - 1.5) - 0.5) > 1e-6:
        return False
    if echo or features[_YOUTH] > _SETTLED:
        return True
    return _ratio(features[_LEVEL_RECORD]) < _NEW_RECORD and features[_PEAK_MEAN] < math.log(3)


@kernel
def _outlier(features: Singles, error: float) -> float:
    """Two rules, which both ask more of a young stream.

    One is for a forecast error far beyond the 97th percentile: the farther, the heavier the tail
    below it. It passes at about seven deviations of Gaussian noise, also for the twentieth spike.
    A season must not explain it. Without one, the value must be rare or the shape new, which the
    edges of a machine's cycle are not. The other is for a value and an error far beyond any before.
    """
    error = min(error, features[_CLEANED])
    if features[_HAS_SEASON] or features[_GAP] > _BRIDGED:
        error = min(error + math.log(1.4), features[_OFFSET], features[_ENVELOPE])
    heaviness = max(math.exp(2 * features[_HEAVY]) / 1.5, 1.0) ** 1.5
    novel = math.inf
    if not features[_HAS_SEASON]:
        heaviness *= math.exp(min(abs(features[_SKEW]), 0.7))  # the root of the sides' ratio
        novel = _ratio(max(features[_DEVIATION], features[_SHAPE])) / _RARE
    beyond = 0.0 if features[_TIES] else min(_ratio(error) / (_OUTLIER * heaviness), novel)
    record = _ratio(min(features[_LEVEL_RECORD], features[_ERROR_RECORD])) / _NEW_RECORD
    return max(beyond / (1 + features[_YOUTH]), record / (1 + features[_YOUTH] / 3))


@kernel
def _ratio(feature: float | np.float32) -> float:
    return math.exp(feature) - 1
