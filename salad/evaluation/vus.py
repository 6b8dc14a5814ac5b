"""Volume under the surface (Paparrizos et al., VLDB 2022), as the TSB-AD benchmark computes it.

For a buffer w, a row at a distance d <= w / 2 from an event is a partial label, sqrt(1 - d / w).
Recall is scaled by the share of buffered events that hold an alarm. The areas under the ROC and
precision-recall curves, at 250 thresholds, are averaged over w = 0 to ``max_buffer``.
"""

import math

import numpy as np

from salad.core.errors import whole
from salad.core.state import Floats, Ints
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
    spans, level = runs(truth), _levels(np.asarray(scores, float))
    nearest, second = _distances(spans, len(truth))
    near = ~truth & (nearest <= max_buffer // 2)
    nearest, second, near_level = nearest[near], second[near], level[near]

    # One row per buffer, one column per threshold.
    partial, found = np.empty((2, buffers, _THRESHOLDS))
    for buffer in range(buffers):
        reach = buffer // 2
        label = np.sqrt(1 - np.minimum(nearest, reach) / max(buffer, 1)) * (nearest <= reach)
        label[second <= reach] = 1.0  # two partial labels always add up to the cap
        partial[buffer] = _reached(near_level, label)
        found[buffer] = found[buffer - 1] if buffer % 2 else _share_found(level, spans, reach)

    alarms, hits = _reached(level), _reached(level[truth]) + partial
    positives = truth.sum() + partial / 2
    recall = np.minimum(hits / positives, 1) * found
    fallout = (alarms - hits) / (len(truth) - positives)
    x, y = (np.pad(rate, ((0, 0), (1, 1)), constant_values=(0, 1)) for rate in (fallout, recall))
    roc = (np.diff(x) * (y[:, 1:] + y[:, :-1]) / 2).sum(axis=1)
    pr = (np.diff(recall, prepend=0) * hits / alarms).sum(axis=1)
    return float(roc.mean()), float(pr.mean())


def _levels(scores: Floats) -> Ints:
    """For each row, the first of the falling thresholds at which it alarms."""
    falling = np.where(np.isnan(scores), np.inf, -scores)
    picks = np.linspace(0, len(scores) - 1, _THRESHOLDS).astype(int)
    return np.sort(falling)[picks].searchsorted(falling)


def _reached(levels: Ints, weights: Floats | None = None) -> Floats:
    """The weight of these rows that alarms at each threshold."""
    return np.bincount(levels, weights, _THRESHOLDS).cumsum(dtype=float)


def _distances(spans: Ints, length: int) -> tuple[Floats, Floats]:
    """From each row outside the events to the nearest event, and to the second nearest."""
    rows, far = np.arange(length), [np.inf, np.inf]
    starts, ends = np.r_[spans[:, 0], far], np.r_[np.negative(far), spans[:, 1]]
    following = spans[:, 0].searchsorted(rows)
    ahead, behind = starts[following] - rows, rows - ends[following + 1]
    beyond = np.minimum(starts[following + 1] - rows, rows - ends[following])
    return np.minimum(ahead, behind), np.minimum(np.maximum(ahead, behind), beyond)


def _share_found(level: Ints, spans: Ints, reach: int) -> Floats:
    """The share of events with an alarm, once widened by ``reach`` and merged on overlap."""
    starts, stops = spans[:, 0] - reach, spans[:, 1] + reach + 1
    apart = stops[:-1] <= starts[1:]
    edges = np.column_stack([starts[np.append(True, apart)], stops[np.append(apart, True)]])
    padded = np.append(level, _THRESHOLDS - 1)
    first = np.minimum.reduceat(padded, edges.clip(0, len(level)).ravel())[::2]
    return _reached(first) / len(first)
