"""The histogram-based outlier score (Goldstein and Dengel, 2012), as TSB-AD runs it."""

import math
from collections.abc import Iterable

import numpy as np

from baselines.compiled import LARGEST, LEAST_SPREAD
from baselines.rows.scales import by_name
from salad.core.detector import OfflineResult
from salad.core.errors import number, whole
from salad.core.jit import exact_kernel
from salad.core.joint import OfflineJointDetector
from salad.core.state import Floats


class Hbos(OfflineJointDetector):
    """Sums ``-log2(density + alpha)`` over one histogram for each channel.

    TSB-AD first standardises each row across its channels. That mixes their units, so this
    detector, unlike the others, depends on them. A single channel is standardised over time.

    A channel's score is its term less that of its fullest bin. A missing cell adds its channel's
    mean term to the row's score.

    Args:
        bins: Equal bins in a histogram.
        alpha: Added to each density, so that an empty bin has a finite score.
        sigmas: Standard deviations above the mean score, from which to alarm.
    """

    def __init__(
        self, channels: Iterable[str], bins: int = 30, alpha: float = 0.1, sigmas: float = 3.0
    ) -> None:
        super().__init__(channels)
        self.bins, self.alpha = whole("bins", bins, 2), number("alpha", alpha)
        self.sigmas = number("sigmas", sigmas)

    def _detect(self, rows: Floats, step_seconds: float | None) -> OfflineResult:
        order, absent = by_name(self.channels), np.isnan(rows).all(axis=1)
        if len(order) > 1:
            _standardise_each(rows, order)
        else:
            _standardise_each(rows.reshape(1, -1), np.arange(len(rows)))
        columns, scores = np.ascontiguousarray(rows.T), np.zeros(len(rows))
        for at in order:
            _add_terms(columns[at], self.bins, self.alpha, scores)
        scores[absent], known = np.nan, scores[~absent]
        threshold = known.mean() + self.sigmas * known.std() if len(known) else math.nan
        threshold += 1e-9 * abs(threshold)
        traces = {"threshold": np.full(len(rows), threshold)} | self.channels.columns(columns.T)
        return OfflineResult(scores, scores > threshold, traces)


@exact_kernel
def _standardise_each(rows: Floats, order: np.ndarray) -> None:
    """In place, by the row's own mean and sample deviation. A constant row becomes 0."""
    for i in range(len(rows)):
        count, total, squares = 0, 0.0, 0.0
        for j in order:
            if not np.isnan(rows[i, j]):
                rows[i, j] = max(-LARGEST, min(rows[i, j], LARGEST))
                count, total = count + 1, total + rows[i, j]
        mean = total / count
        for j in order:
            if not np.isnan(rows[i, j]):
                squares += (rows[i, j] - mean) ** 2
        deviation = math.sqrt(squares / max(count - 1, 1))
        if deviation <= LEAST_SPREAD * abs(mean):
            deviation = math.inf
        for j in range(len(order)):
            rows[i, j] = (rows[i, j] - mean) / deviation


@exact_kernel
def _add_terms(values: Floats, bins: int, alpha: float, scores: Floats) -> None:
    """Add one channel's terms to the scores, and put its own scores in place of its values.

    As in PyOD, a value on an edge is counted in the bin above it, and scored by the bin below.
    """
    low, high, count = math.inf, -math.inf, 0
    for x in values:
        if not np.isnan(x):
            low, high, count = min(low, x), max(high, x), count + 1
    if not count:
        return
    if high - low <= LEAST_SPREAD:
        for i in range(len(values)):
            values[i] = values[i] if np.isnan(values[i]) else low
        low, high = low - 0.5, low + 0.5
    width = (high - low) / bins
    edges, terms, below = np.empty(bins + 1), np.zeros(bins), np.zeros(len(values), np.uint32)
    for b in range(bins + 1):
        edges[b] = b * width + low if b < bins else high
    for i, x in enumerate(values):
        if not np.isnan(x):
            b = min(int((x - low) / width), bins - 1)
            b += (b < bins - 1 and x >= edges[b + 1]) - (x < edges[b])
            terms[b] += 1
            below[i] = b - (b > 0 and x == edges[b])
    least, mean = math.inf, 0.0
    for b in range(bins):
        share = terms[b] / count
        terms[b] = -math.log2(share / width + alpha)
        least, mean = min(least, terms[b]), mean + share * terms[b]
    for i, x in enumerate(values):
        scores[i] += mean if np.isnan(x) else terms[below[i]]
        values[i] = x if np.isnan(x) else terms[below[i]] - least
