"""The matrix profile (Yeh et al., 2016) as an offline detector, as the TSB-AD benchmark runs it."""

import math

import numpy as np

from baselines.compiled import LARGEST
from baselines.gaps import bridged
from baselines.profile.correlation import (
    DF,
    DG,
    FLAT_MATCH,
    ROUNDING,
    SCALE,
    VALUE,
    covariance,
    describe,
    distance,
    larger,
)
from salad.core.detector import OfflineDetector, OfflineResult
from salad.core.errors import SaladError, number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints
from salad.evaluation.window import tsb_ad_window

_BAND = 512  # diagonals that advance together: their terms fit in the first-level cache


class MatrixProfile(OfflineDetector):
    """Scores a point by how far the subsequence around it is from its nearest match anywhere.

    Args:
        window: The length of a subsequence. None takes it from the series, by TSB-AD's rule.
        sigmas: A score this many standard deviations above the mean score is an alarm.
    """

    def __init__(self, window: int | None = None, sigmas: float = 3.0) -> None:
        self.window = None if window is None else whole("window", window, 3)
        self.sigmas = number("sigmas", sigmas)

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        values = np.asarray(values, float)
        window, rows = self.window or tsb_ad_window(values), np.flatnonzero(np.isfinite(values))
        if len(rows) < 2 * window:
            raise SaladError(
                f"the matrix profile needs two windows of {window}, which is {2 * window} values, "
                f"and the series has {len(rows)}: set a lower detector.window"
            )
        filled = bridged(np.where(np.isfinite(values), values.clip(-LARGEST, LARGEST), np.nan))
        profile = self_join(filled, window)
        centred = np.pad(profile, (window // 2, (window - 1) // 2), constant_values=profile.min())
        scores = np.where(np.isfinite(values), centred, np.nan)
        threshold = np.nanmean(scores) + self.sigmas * np.nanstd(scores)
        alarms = scores > threshold * (1 + 1e-9)
        return OfflineResult(scores, alarms, {"threshold": np.full(len(values), threshold)})


def self_join(values: Floats, length: int) -> Floats:
    """Each subsequence's least distance from those that start over a quarter of its length away.

    >>> self_join(np.array([0.0, 1, 0, 1, 0, 1, 2]), 3).round(2).tolist()
    [0.0, 0.0, 0.0, 0.0, 2.45]
    """
    table = np.zeros((DG + 1, len(values)))
    table[VALUE] = values
    best = _self_join(table, length, math.ceil(length / 4) + 1)
    return _distances(best, np.argsort(-best), length)


@exact_kernel
def _self_join(table: Floats, length: int, least_lag: int) -> Floats:
    """Each subsequence's highest correlation."""
    n = table.shape[1] - length + 1
    is_fresh, peak = np.ones(n + 1, np.bool_), 0.0  # the last ends every search for the next
    for i in range(n):
        is_fresh[i], peak = describe(table, i, max(i - 1, 0), length, peak)
    best, fresh = np.full(n, -1.0), np.flatnonzero(is_fresh)
    for lag in range(least_lag, n, _BAND):
        _join_band(table, length, lag, fresh, best)
    flat = np.flatnonzero(table[SCALE, :n] == 0)
    for i in range(n):
        meets_flat = len(flat) > 0 and max(i - flat[0], flat[-1] - i) >= least_lag
        if table[SCALE, i] == 0:
            best[i] = 1.0 if meets_flat else FLAT_MATCH
        elif meets_flat:
            best[i] = max(best[i], FLAT_MATCH)
    return best


@exact_kernel
def _distances(correlations: Floats, falling: Ints, length: int) -> Floats:
    """A correlation within rounding of the next higher one gets that one's distance."""
    distances, above, shared = np.empty(len(correlations)), math.inf, 0.0
    for i in falling:
        if above - correlations[i] > ROUNDING:
            shared = distance(correlations[i], length)
        above, distances[i] = correlations[i], shared
    return distances


@exact_kernel
def _join_band(table: Floats, length: int, lag: int, fresh: Ints, best: Floats) -> None:
    """Raise ``best`` by the correlations of all pairs from ``lag`` to ``lag + _BAND - 1`` apart."""
    df, dg, scale, sums = table[DF], table[DG], table[SCALE], np.zeros(_BAND)
    row = column = 0  # the places in `fresh` of the next fresh row and column
    for i in range(len(best) - lag):
        first = i + lag
        width = min(_BAND, len(best) - first)
        if fresh[row] == i:
            row += 1
            for k in range(width):
                sums[k] = covariance(table, i, first + k, length)
        while fresh[column] < first:
            column += 1
        place = column
        while fresh[place] < first + width:
            sums[fresh[place] - first] = covariance(table, i, fresh[place], length)
            place += 1
        own_df, own_dg, own_scale, highest = df[i], dg[i], scale[i], best[i]
        for k in range(width):
            j = np.uint64(first + k)  # unsigned indices vectorise
            sums[k] = total = sums[k] + own_df * dg[j] + own_dg * df[j]
            correlation = total * scale[j] * own_scale
            highest, best[j] = larger(highest, correlation), larger(best[j], correlation)
        best[i] = highest
