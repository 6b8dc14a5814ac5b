"""One more view, for series that keep to their season closely: is today off its routine?

Records forgive what has happened a few times, and holidays happen often. So where the forecast is
good, its recent error is also compared with an ordinary day's.
"""

import math

from salad.core.state import Stateful
from salad.detectors.plus_v1.records import BLOCK
from salad.detectors.plus_v1.seasons import Timeline

_BLOCKS = 32
_GOOD_FIT = 0.4  # the usual error must be below this share of the series' deviation
_TRIVIAL = 0.05  # and counts as at least this share
_CYCLES, _RANK = 14, 2  # the third highest of two weeks is a weekend's, if weekends differ


class Routine(Stateful, stored_as="salad:RoutineV1"):
    def __init__(self) -> None:
        self.errors = Timeline()
        self.peaks: list[float] = []  #: the highest error in each of the last blocks
        self.peak, self.count = 0.0, 0
        self.usual = math.inf  #: the upper quartile of the peaks
        self.holds = False  #: whether the season is long enough, and forecasts well

    def judge(self, error: float, roughness: float, spread: float, period: int) -> float:
        """``error`` over its usual size, lately and at this phase; 0 where there is no routine.

        An error below its own ``roughness`` is noise: a run of large ones is no change of routine.
        """
        ratio, self.holds = 0.0, period >= BLOCK and self.usual < _GOOD_FIT * spread
        if self.holds:
            at_this_phase = self.errors.in_phase(period, _CYCLES, _RANK, 2)
            if not math.isnan(at_this_phase):
                ratio = error / max(self.usual, at_this_phase, roughness, _TRIVIAL * spread)
        self.errors.push(error)
        self.count += 1
        if error > self.peak:
            self.peak = error
        if self.count % BLOCK == 0:
            self.peaks = [*self.peaks[1 - _BLOCKS :], self.peak]
            self.usual, self.peak = sorted(self.peaks)[3 * len(self.peaks) // 4], 0.0
        return ratio
