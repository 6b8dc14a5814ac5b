"""Rosner's generalised extreme Studentised deviate test (1983).

Remove the value farthest from the mean, up to r times. Each removal has a statistic
R = |x - mean| / deviation and a critical value. The outliers are all the values removed up to the
last R that exceeds its critical value, so that one outlier cannot mask another.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from baselines.pipeline import RulePipeline, Scorer
from baselines.statistics.order import SortedWindow
from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.state import Floats


def critical_values(sizes: np.ndarray, alpha: float, tails: int = 2) -> Floats:
    """The critical value for the most extreme of n values, for each n of 3 or more.

    >>> critical_values(np.array([54, 53]), 0.05).round(3).tolist()
    [3.159, 3.151]
    """
    t = -stdtrit(sizes - 2, alpha / (tails * sizes))
    return (sizes - 1) * t / np.sqrt((sizes - 2 + t * t) * sizes)


@lru_cache(maxsize=8)
def critical_table(largest: int, alpha: float) -> Floats:
    """Two-tailed critical values, indexed by sample size."""
    return np.append(np.full(3, np.inf), critical_values(np.arange(3, largest + 1), alpha))


@kernel
def inliers(ordered: Floats, most: int, critical: Floats) -> tuple[int, int, float, float]:
    """Test sorted values for up to ``most`` outliers, which must be under half of them.

    Returns the slice that is left, as start and stop, and its mean and deviation.
    """
    n, median = len(ordered), ordered[len(ordered) // 2]
    # Sums run from the middle outwards, so a huge outlier is never added and then subtracted.
    core, core_sum, core_squares = ordered[most : n - most], 0.0, 0.0
    for i in range(len(core)):
        core_sum += core[i] - median
        core_squares += (core[i] - median) ** 2
    tails = np.zeros((most + 1, 4))
    for i in range(most - 1, -1, -1):
        below, above = ordered[i] - median, ordered[n - 1 - i] - median
        tails[i, 0], tails[i, 1] = tails[i + 1, 0] + below, tails[i + 1, 1] + below * below
        tails[i, 2], tails[i, 3] = tails[i + 1, 2] + above, tails[i + 1, 3] + above * above

    low = high = 0
    result, significant = (0, n, 0.0, 0.0), True
    for removed in range(most + 1):
        size = n - removed
        shift = (core_sum + tails[low, 0] + tails[high, 2]) / size
        squares = core_squares + tails[low, 1] + tails[high, 3] - size * shift * shift
        mean, sigma = median + shift, math.sqrt(max(squares, 0.0) / max(size - 1, 1))
        if significant:
            result = (low, n - high, mean, sigma)
        below, above = mean - ordered[low], ordered[n - 1 - high] - mean
        significant = sigma > 0 and max(below, above) > critical[size] * sigma
        if below > above:
            low += 1
        else:
            high += 1
    return result


class GesdRule(Scorer):
    """Tests the window with the newest number in it, and measures that against the inliers."""

    transient = ("critical",)

    def __init__(self, window: int, max_anoms: float = 0.02, alpha: float = 0.05) -> None:
        self.window = SortedWindow(window)
        self.max_anoms = number("max_anoms", max_anoms, 0, 0.5)
        self.critical = critical_table(window, number("alpha", alpha, 0, 1))
        self.threshold = math.inf
        self.rejected = False

    def judge(self, x: float) -> tuple[float, float]:
        self.window.push(x)
        ordered = self.window.ordered
        if len(ordered) < 3:
            return x, 0.0
        most = max(1, int(self.max_anoms * len(ordered)))
        start, stop, mean, sigma = inliers(ordered, most, self.critical)
        self.rejected = not ordered.item(start) <= x <= ordered.item(stop - 1)
        self.threshold = self.critical.item(stop - start)
        return mean, sigma

    def exceeds(self, score: float) -> bool:
        # The score is under 1 only where the whole window differs by rounding alone.
        return self.rejected and score > 1


class Gesd(RulePipeline):
    """Alarms if the newest point is among the window's outliers, at most ``max_anoms`` of it.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        alpha: The test's significance level.
    """

    rule = GesdRule
