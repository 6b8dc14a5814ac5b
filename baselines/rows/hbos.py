"""The histogram-based outlier score (Goldstein and Dengel, 2012), as TSB-AD runs it."""

import math
from collections.abc import Iterable

import numpy as np

from baselines.compiled import LARGEST, LEAST_SPREAD
from baselines.gaps import empty_rows
from baselines.rows.scales import by_name
from salad.core.detector import OfflineResult
from salad.core.errors import number, whole
from salad.core.jit import exact_kernel
from salad.core.joint import OfflineJointDetector
from salad.core.state import Floats, Ints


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
        order, absent = by_name(self.channels), empty_rows(rows)
        if len(order) > 1:
            _standardise_each(rows, order)
        else:
            _standardise_each(rows.reshape(1, -1), np.arange(len(rows)))
        low, high = _ranges(rows)
        if (flat := high - low <= LEAST_SPREAD).any():
            rows[:, flat] *= 0
            low[flat], high[flat] = -0.5, 0.5
        counts = _bin(rows, np.linspace(low, high, self.bins + 1, axis=1).copy())
        shares = counts / counts.sum(axis=1, keepdims=True).clip(1)
        terms = -np.log2(shares / ((high - low) / self.bins)[:, None] + self.alpha)
        scores = _sum_terms(rows, order, terms, (shares * terms).sum(axis=1), terms.min(axis=1))
        scores[absent], known = np.nan, scores[~absent]
        threshold = known.mean() + self.sigmas * known.std() if len(known) else math.nan
        threshold += 1e-9 * abs(threshold)
        traces = {"threshold": np.full(len(rows), threshold)} | self.channels.columns(rows)
        return OfflineResult(scores, scores > threshold, traces)


@exact_kernel
def _standardise_each(rows: Floats, order: Ints) -> None:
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
def _ranges(rows: Floats) -> tuple[Floats, Floats]:
    low, high = np.full(rows.shape[1], np.inf), np.full(rows.shape[1], -np.inf)
    for i in range(len(rows)):
        for j in range(len(low)):
            x = rows[i, j]
            low[j], high[j] = x if x < low[j] else low[j], x if x > high[j] else high[j]
    return low, high


@exact_kernel
def _bin(rows: Floats, edges: Floats) -> Floats:
    """Count each channel's bins, and put each value's bin in its place.

    As in PyOD, a value on an edge is counted in the bin above it, and scored by the bin below.
    """
    bins = edges.shape[1] - 1
    counts = np.zeros((len(edges), bins))
    factors = np.empty(len(edges))
    for j in range(len(edges)):
        factors[j] = bins / (edges[j, bins] - edges[j, 0])
    for i in range(len(rows)):
        for j in range(len(edges)):
            x = rows[i, j]
            if not np.isnan(x):
                guess = np.uint32(min((x - edges[j, 0]) * factors[j], bins - 1.0))
                if edges[j, guess] < x < edges[j, guess + 1]:
                    counts[j, guess] += 1
                    rows[i, j] = guess
                else:
                    b = int(guess)
                    b += (b < bins - 1 and x >= edges[j, b + 1]) - (x < edges[j, b])
                    counts[j, b] += 1
                    rows[i, j] = b - (b > 0 and x == edges[j, b])
    return counts


@exact_kernel
def _sum_terms(rows: Floats, order: Ints, terms: Floats, means: Floats, least: Floats) -> Floats:
    """The rows' scores. Each cell's own score takes the place of its bin."""
    scores = np.empty(len(rows))
    for i in range(len(rows)):
        total = 0.0
        for j in order:
            if np.isnan(rows[i, j]):
                total += means[j]
            else:
                term = terms[j, np.uint32(rows[i, j])]
                total, rows[i, j] = total + term, term - least[j]
        scores[i] = total
    return scores
