"""Volume under the surface (Paparrizos et al., VLDB 2022), as the TSB-AD benchmark computes it.

For a buffer w, a row at a distance d <= w / 2 from an event is a partial label, sqrt(1 - d / w).
Recall is scaled by the share of buffered events that hold an alarm. The areas under the ROC and
precision-recall curves, at 250 thresholds, are averaged over w = 0 to ``max_buffer``.
"""

import math

import numpy as np

from salad.core.errors import whole
from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Ints
from salad.evaluation.fscores import runs, span_mask

_THRESHOLDS = 250


def vus(scores: Floats, events: Ints, max_buffer: int = 100) -> tuple[float, float]:
    """VUS-ROC and VUS-PR. NaN scores rank lowest. NaN if no row, or every row, is in an event.

    >>> scores = np.zeros(200)
    >>> scores[50:60] = 1
    >>> vus(scores, np.array([[50, 59]]), max_buffer=0)
    (1.0, 1.0)
    """
    buffers = whole("max_buffer", max_buffer, 0) + 1
    truth = span_mask(np.reshape(events, (-1, 2)), len(scores))
    if truth.all() or not truth.any():
        return math.nan, math.nan
    spans = runs(truth)
    near = span_mask(spans, len(truth), max_buffer // 2)
    alarms, level = _levels(np.asarray(scores, float), near)
    around = np.flatnonzero(near & ~truth)

    # One row per buffer, one column per threshold.
    partial = _partial_labels(level[around], *_distances(spans, around), buffers).cumsum(axis=1)
    found = _share_found(level, spans, buffers).cumsum(axis=1)
    hits = np.bincount(level[truth], minlength=_THRESHOLDS).cumsum() + partial
    positives = truth.sum() + partial / 2
    recall = np.minimum(hits / positives, 1) * found
    fallout = (alarms - hits) / (len(truth) - positives)
    x, y = (np.pad(rate, ((0, 0), (1, 1)), constant_values=(0, 1)) for rate in (fallout, recall))
    roc = (np.diff(x) * (y[:, 1:] + y[:, :-1]) / 2).sum(axis=1)
    pr = (np.diff(recall, prepend=0) * hits / alarms).sum(axis=1)
    return float(roc.mean()), float(pr.mean())


def _levels(scores: Floats, wanted: Bools) -> tuple[Ints, Ints]:
    """The alarms at each of the falling thresholds, and the first at which a wanted row alarms."""
    falling = np.where(np.isnan(scores), np.inf, -scores)
    ordered = np.sort(falling)
    thresholds = ordered[np.linspace(0, len(scores) - 1, _THRESHOLDS).astype(int)]
    level = np.zeros(len(scores), np.int64)
    level[wanted] = thresholds.searchsorted(falling[wanted])
    return ordered.searchsorted(thresholds, "right"), level


def _distances(spans: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """From each of these unlabelled rows to the nearest event, and to the second nearest."""
    far = np.full(2, 1 << 60)
    starts, ends = np.concatenate([spans[:, 0], far]), np.concatenate([-far, spans[:, 1]])
    following = spans[:, 0].searchsorted(rows)
    ahead, behind = starts[following] - rows, rows - ends[following + 1]
    beyond = np.minimum(starts[following + 1] - rows, rows - ends[following])
    return np.minimum(ahead, behind), np.minimum(np.maximum(ahead, behind), beyond)


@exact_kernel
def _partial_labels(level: Ints, nearest: Ints, second: Ints, buffers: int) -> Floats:
    """The sum of the partial labels that first alarm at each threshold."""
    sums = np.zeros((buffers, _THRESHOLDS))
    for row in range(len(level)):
        for buffer in range(2 * nearest[row], buffers):
            alone = second[row] > buffer // 2  # two partial labels always add up to the cap
            sums[buffer, level[row]] += math.sqrt(1 - nearest[row] / buffer) if alone else 1.0
    return sums


@exact_kernel
def _share_found(level: Ints, spans: Ints, buffers: int) -> Floats:
    """The share of events first found at each threshold, once widened and merged on overlap."""
    shares, first = np.zeros((buffers, _THRESHOLDS)), np.full(len(spans), _THRESHOLDS)
    for event in range(len(spans)):
        for row in range(spans[event, 0], spans[event, 1] + 1):
            first[event] = min(first[event], level[row])
    for buffer in range(buffers):
        reach, merged, count = buffer // 2, _THRESHOLDS, 0
        for event in range(len(spans)):
            start, end = spans[event, 0] - reach, spans[event, 1] + reach
            edges = min(level[max(start, 0)], level[min(end, len(level) - 1)])
            first[event] = min(first[event], edges)
            merged = min(merged, first[event])
            if event + 1 == len(spans) or end < spans[event + 1, 0] - reach:
                shares[buffer, merged] += 1
                merged, count = _THRESHOLDS, count + 1
        for threshold in range(_THRESHOLDS):
            shares[buffer, threshold] /= count
    return shares
