"""Series that mostly repeat themselves exactly: flat lines, idle counters, fixed schedules.

A smoother spreads one spike over the trend and the season, so the exact repeats after it get small
residuals. A robust spread of those is nearly zero but not zero, which makes every ripple an
outlier. These two functions find the repeats, whose residual is then taken to be zero.
"""

import numpy as np

from baselines.compiled import LEAST_SPREAD
from salad.core.jit import exact_kernel
from salad.core.state import Floats

_SHORTEST_RUN = 12


@exact_kernel
def _same(one: float, other: float) -> bool:
    return abs(one - other) <= LEAST_SPREAD * abs(one)


@exact_kernel
def is_repeat(value: float, earlier: Floats, period: int) -> bool:
    """Whether ``value`` is a usual one, where most of ``earlier`` equals the value a period before.

    It is usual if it equals half of the values at its phase, or all those of the last period.

    >>> earlier = np.array([0.0, 5, 0, 0, 5, 9, 0, 5, 0, 0, 5])
    >>> is_repeat(0.0, earlier, 3), is_repeat(5.0, earlier, 3)
    (True, False)
    """
    n, agree, known, run = len(earlier), 0, 0, 0
    for i in range(n - period, -1, -period):
        agree += _same(value, earlier[i])
        known += not np.isnan(earlier[i])
    needed = max(period, _SHORTEST_RUN)
    while run < min(n, needed) and _same(value, earlier[n - 1 - run]):
        run += 1
    if 2 * agree < max(known, 1) and run < needed:
        return False
    repeats = changes = 0
    later = earlier[period:]
    for i in range(len(later)):
        repeats += _same(later[i], earlier[i])
        changes += abs(later[i] - earlier[i]) > LEAST_SPREAD * abs(later[i])  # neither, if missing
    return repeats > changes


def repeated_season(values: Floats, period: int) -> Floats | None:
    """Each row's median over its phase, if most values equal that; else None.

    Values may be missing, and a phase with none is interpolated.
    """
    finite = np.where(np.isfinite(values), values, np.nan)
    seasons = np.append(finite, np.full(-len(values) % period, np.nan)).reshape(-1, period)
    counts = np.isfinite(seasons).sum(axis=0)
    phases, seen = np.arange(period), counts > 0
    # The lower of two middle values: their mean would tie with neither.
    medians = np.sort(seasons, axis=0)[(counts - 1) // 2, phases]
    ties = (np.abs(seasons - medians) <= LEAST_SPREAD * np.abs(medians)).sum(axis=0)
    if 2 * (ties - 1)[seen].sum() <= (counts - 1)[seen].sum():  # a median always ties with itself
        return None
    return np.resize(np.interp(phases, phases[seen], medians[seen], period=period), len(values))
