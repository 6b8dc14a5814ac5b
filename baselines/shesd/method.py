"""Seasonal Hybrid ESD (Vallis, Hochenbaum and Kejariwal, 2014).

Take the seasonal part of a robust STL and the median out of the series, but not the trend. Then run
the generalised ESD test with the median and MAD in place of the mean and deviation.
"""

import numpy as np

from baselines.decomposition.stl import ROUNDING, Spans, decompose
from baselines.decomposition.ties import repeated_season
from baselines.gaps import bridged
from baselines.statistics.gesd import critical_values
from baselines.statistics.order import MAD_TO_SIGMA, fallback_sigma, median_mad, robust_sigma
from salad.core.detector import OfflineResult
from salad.core.state import Floats, Ints

_ROBUST_ITERATIONS = 15


def seasonal_hybrid_esd(
    values: Floats, period: int, max_anoms: float, direction: str, alpha: float
) -> OfflineResult:
    """Judge two or more periods. The score is the residual in robust deviations."""
    n, rows = len(values), np.flatnonzero(np.isfinite(values))
    result = OfflineResult(np.full(n, np.nan), np.zeros(n, bool), {"expected": np.full(n, np.nan)})
    if not len(rows):
        return result
    level = np.median(values[rows])
    centred = _filled(values - level, period)
    exact = repeated_season(values, period)
    seasonal, trend = _periodic_stl(centred, period) if exact is None else (exact - level, 0.0)
    result.traces["expected"] = level + seasonal + trend

    residuals = (centred - seasonal)[rows]
    residuals -= np.median(residuals)
    residuals[np.abs(residuals) <= ROUNDING * np.abs(centred).mean()] = 0.0
    distances = {"pos": residuals, "neg": -residuals, "both": np.abs(residuals)}[direction]
    result.scores[rows] = distances / (robust_sigma(residuals)[1] or 1.0)
    most = max(1, int(len(rows) * max_anoms))
    result.alarms[rows[hybrid_esd(residuals, most, direction, alpha)]] = True
    return result


def hybrid_esd(sample: Floats, most: int, direction: str, alpha: float) -> Ints:
    """The positions of up to ``most`` outliers, the most extreme first. Ties go to the earliest."""
    n = len(sample)
    rising, falling = np.argsort(sample, kind="stable"), np.argsort(-sample, kind="stable")
    ordered = sample[rising]
    sizes = np.arange(n, max(n - most, 2), -1)
    removed: list[int] = []
    low = high = outliers = 0
    for critical in critical_values(sizes, alpha, 2 if direction == "both" else 1):
        rest = ordered[low : n - high]
        median, mad = median_mad(rest)
        sigma = MAD_TO_SIGMA * mad or fallback_sigma(rest, median)
        if not sigma:
            break
        below, above = median - ordered[low], ordered[n - 1 - high] - median
        upper_first = (above, rising[low]) > (below, falling[high])
        if direction == "pos" or (direction == "both" and upper_first):
            removed.append(falling[high])
            distance, high = above, high + 1
        else:
            removed.append(rising[low])
            distance, low = below, low + 1
        if distance > critical * sigma:
            outliers = len(removed)
    return np.array(removed[:outliers], dtype=np.int64)


def _periodic_stl(values: Floats, period: int) -> tuple[Floats, Floats]:
    """The seasonal part and the trend of R's ``stl(s.window="periodic", robust=TRUE)``."""
    if period == 1:
        return np.zeros(len(values)), np.zeros(len(values))
    parts = decompose(values, Spans.of(period, 10 * len(values) + 1), _ROBUST_ITERATIONS)
    phases = np.arange(len(values)) % period
    return (np.bincount(phases, parts.seasonal) / np.bincount(phases))[phases], parts.trend


def _filled(values: Floats, period: int) -> Floats:
    """Stand-ins for missing values: the phase's mean, plus a line across the gap."""
    present = np.isfinite(values)
    if present.all():
        return values
    rows = np.arange(len(values))
    phases = rows % period
    counts = np.bincount(phases[present], minlength=period)
    seen = np.flatnonzero(counts)
    means = np.bincount(phases[present], values[present], period)[seen] / counts[seen]
    shape = np.interp(phases, seen, means, period=period)
    return np.where(present, values, shape + bridged(values - shape))
