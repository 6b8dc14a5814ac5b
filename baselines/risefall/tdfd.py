"""Trend decomposition based on the first-order difference: the paper's Algorithm 1.

The smoothed series is cut into segments of nearly constant slope. A parabola is fitted to the
longest, and each further segment joins the fit only if that lowers the error. A peak's segments
do not, so the baseline passes under it.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

_WINDOWS = (2, 8)
_TIE = 1e-9  # figures this close differ by rounding, and must not depend on the unit


@exact_kernel
def baseline(values: Floats, parts: int = 1, as_printed: bool = False) -> Floats:
    """The trend of ``values``, one parabola in each of ``parts`` equal stretches.

    The printed error is a root sum of squares over the chosen segments. That can only grow, so no
    second segment would ever join. As the prose says, ours is the error of the whole stretch:
    the sum of the misses, each at most twice the median step, so that a peak weighs little.

    >>> values = np.arange(30.0)
    >>> values[18:24] += 50
    >>> float(baseline(values)[20].round(6))
    20.0
    """
    width, trend = best_window(values), np.empty(len(values))
    for part in range(parts):
        start, stop = part * len(values) // parts, (part + 1) * len(values) // parts
        trend[start:stop] = _grow(values[start:stop], width, as_printed)
    return trend


@exact_kernel
def moving_deviation(values: Floats, width: int) -> float:
    """The mean population deviation of all windows of ``width`` values (Equation i)."""
    count, total = len(values) - width + 1, 0.0
    for start in range(count):
        centre = squares = 0.0
        for i in range(start, start + width):
            centre += values[i] / width
        for i in range(start, start + width):
            squares += (values[i] - centre) ** 2
        total += math.sqrt(squares / width)
    return total / max(count, 1)


@exact_kernel
def best_window(values: Floats) -> int:
    """The width from 2 to 8 with the least moving deviation."""
    best, least = _WINDOWS[0], math.inf
    for width in range(_WINDOWS[0], min(_WINDOWS[1], len(values)) + 1):
        deviation = moving_deviation(values, width)
        if deviation < least * (1 - _TIE):
            best, least = width, deviation
    return best


@exact_kernel
def moving_average(values: Floats, width: int) -> Floats:
    """Entry i is the mean of ``values[i : i + width]``."""
    means = np.empty(len(values) - width + 1)
    for start in range(len(means)):
        means[start] = values[start : start + width].mean()
    return means


@exact_kernel
def segments(smooth: Floats, spread: float) -> Ints:
    """Start and stop of each run whose slopes differ by under ``spread``: long and flat first."""
    found, keys = np.empty((len(smooth), 2), np.int64), np.empty(len(smooth))
    steepest = (smooth.max() - smooth.min()) or 1.0
    count, start = 0, 0
    while start < len(smooth):
        stop, low, high, total = start, math.inf, -math.inf, 0.0
        while stop < len(smooth):
            slope = smooth[max(stop, 1)] - smooth[max(stop, 1) - 1]
            low, high = min(low, slope), max(high, slope)
            if stop > start and high - low > spread * (1 - _TIE):
                break
            stop, total = stop + 1, total + abs(slope)
        found[count, 0], found[count, 1] = start, stop
        keys[count] = start - stop + round(total / (stop - start) / steepest / 2, 9)
        count, start = count + 1, stop
    return found[np.argsort(keys[:count], kind="mergesort")]


@exact_kernel
def _grow(values: Floats, width: int, as_printed: bool) -> Floats:
    width = min(width, len(values) - 1)
    level, middle = values.mean(), (len(values) - 1) / 2
    smooth = moving_average(values - level, width)
    rows: Floats = (np.arange(len(values)).astype(np.float64) - middle) / middle
    times = moving_average(rows, width)
    cap = 2 * np.median(np.abs(np.diff(values)))
    core, best, least = np.zeros(len(smooth), np.bool_), np.zeros(3), math.inf
    for start, stop in segments(smooth, moving_deviation(smooth, min(width, len(smooth)))):
        core[start:stop] = True
        fit = _parabola(times, smooth, core)
        misses = np.abs(smooth - fit[0] - times * (fit[1] + times * fit[2]))
        error = (
            math.sqrt((misses[core] ** 2).sum()) if as_printed else np.minimum(misses, cap).sum()
        )
        if error < least * (1 - 1e-6):
            best, least = fit, error
        else:
            core[start:stop] = False
    return level + best[0] + rows * (best[1] + rows * best[2])


@exact_kernel
def _parabola(times: Floats, values: Floats, chosen: np.ndarray) -> Floats:
    """Least squares by orthogonal polynomials. One point gives a constant, two a line."""
    t, y = times[chosen], values[chosen]
    centre, level = t.mean(), y.mean()
    u, slope, bend, skew, spread = t - centre, 0.0, 0.0, 0.0, 0.0
    if len(t) > 1:
        spread = (u * u).mean()
        slope = (u * y).mean() / spread
    if len(t) > 2:
        skew = (u**3).mean() / spread
        square = u * u - skew * u - spread
        bend = (square * y).sum() / (square * square).sum()
    slope -= bend * skew
    constant = level - bend * spread - slope * centre + bend * centre**2
    return np.array([constant, slope - 2 * bend * centre, bend])
