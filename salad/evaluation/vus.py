"""Areas under the curves of a score: row by row (AUC), and with buffers around the events (VUS).

Volume under the surface (Paparrizos et al., VLDB 2022) is as the TSB-AD benchmark computes it.
For a buffer w, a row at a distance d <= w / 2 from an event is a partial label, sqrt(1 - d / w).
Recall is scaled by the share of buffered events that hold an alarm. The areas under the ROC and
precision-recall curves, at 250 thresholds, are averaged over w = 0 to ``max_buffer``.
"""

import math

import numpy as np

from salad.core.errors import whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints
from salad.evaluation.fscores import merged, span_mask

_THRESHOLDS = 250


def vus(scores: Floats, events: Ints, max_buffer: int = 100) -> tuple[float, float]:
    """VUS-ROC and VUS-PR. NaN scores rank lowest. NaN if no row, or every row, is in an event.

    >>> scores = np.zeros(200)
    >>> scores[50:60] = 1
    >>> vus(scores, np.array([[50, 59]]), max_buffer=0)
    (1.0, 1.0)
    """
    curves = Curves(scores, events, max_buffer)
    if not curves.defined:
        return math.nan, math.nan
    roc, pr = curves.volumes(curves.scores_at(curves.near[None]), curves.buffers)[0].tolist()
    return roc, pr


class Curves:
    """One series' scores, sorted once. An area then depends only on the rows ``near`` an event.

    ``areas`` and ``volumes`` take lines of scores for those rows, from ``scores_at`` or ``rising``.
    The rows' own scores give the detector's figure, and any other line gives a control's.
    """

    def __init__(self, scores: Floats, events: Ints, max_buffer: int) -> None:
        self.buffers = np.arange(whole("max_buffer", max_buffer, 0) + 1)
        self._spans, length = merged(events), len(scores)
        truth = span_mask(self._spans, length)
        self.defined = bool(truth.any() and not truth.all())
        self.near = np.flatnonzero(span_mask(self._spans, length, max_buffer // 2))
        self._anomalous = truth[self.near]
        self._falling = np.fmin(-np.asarray(scores, float), np.inf)  # NaN comes last
        self._ordered = np.sort(self._falling)
        self._distances = _distances(self._spans, self.near)

    def scores_at(self, rows: Ints) -> Floats:
        return self._falling[rows]

    def rising(self) -> Floats:
        """One line, in which the series' scores are sorted to rise with the row number."""
        return self._ordered[::-1][self.near[None]]

    def areas(self, lines: Floats) -> Floats:
        """AUC-ROC and AUC-PR, which is the average precision, for each line."""
        positives = np.sort(np.compress(self._anomalous, lines, axis=1), axis=1)
        return _areas(positives, self._ordered)

    def volumes(self, lines: Floats, buffers: Ints) -> Floats:
        """VUS-ROC and VUS-PR over these rising ``buffers``, for each line."""
        ordered = self._ordered
        thresholds = ordered[np.linspace(0, len(ordered) - 1, _THRESHOLDS).astype(int)]
        alarms = ordered.searchsorted(thresholds, "right")
        places = self.near.searchsorted(self._spans)
        figures = []
        for line in lines:
            level = _levels(line, thresholds)
            partial, whole_labels = _labels(level, *self._distances, buffers)
            found = _share_found(level, self._spans, places, buffers, len(ordered))
            figures.append(_volumes(partial, whole_labels, found, alarms, int(whole_labels.sum())))
        return np.reshape(figures, (-1, 2))


@exact_kernel
def _areas(positives: Floats, ordered: Floats) -> Floats:
    """Each line holds the anomalous rows' scores, and ``ordered`` all rows', both best first."""
    areas, (lines, count) = np.zeros((len(positives), 2)), positives.shape
    for line in range(lines):
        found = alarms = 0
        while found < count:
            before, threshold = found, positives[line, found]
            while found < count and positives[line, found] == threshold:
                found += 1
            above = _passed(ordered, alarms, threshold, False)
            alarms = _passed(ordered, above, threshold, True)
            # A normal row with the same score counts half.
            areas[line, 0] += (found - before) * (above - before + alarms - found) / 2
            areas[line, 1] += (found - before) * found / alarms
        areas[line, 0] = 1 - areas[line, 0] / (count * (len(ordered) - count))
        areas[line, 1] /= count
    return areas


@exact_kernel
def _passed(ordered: Floats, known: int, threshold: float, ties: bool) -> int:
    """How many scores are better than the threshold, or as good. At least ``known`` are."""
    step, growing = 1, True
    while step:
        ahead = known + step
        if ahead <= len(ordered) and (
            ordered[ahead - 1] <= threshold if ties else ordered[ahead - 1] < threshold
        ):
            known = ahead
        else:
            growing = False
        step = 2 * step if growing else step // 2
    return known


@exact_kernel
def _levels(falling: Floats, thresholds: Floats) -> Ints:
    """The first threshold at which each score alarms. It bisects all at once, without branches."""
    level, size = np.zeros(len(falling), np.int64), len(thresholds)
    while size > 1:
        half = size // 2
        for row in range(len(falling)):
            level[row] += half * (thresholds[level[row] + half - 1] < falling[row])
        size -= half
    return level


@exact_kernel
def _distances(spans: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """From each of these rising rows to the nearest event, and to the second nearest."""
    nearest, second, far = np.empty_like(rows), np.empty_like(rows), 1 << 60
    event = 0  # the first that has not ended
    for index, row in enumerate(rows):
        while event < len(spans) and spans[event, 1] < row:
            event += 1
        ahead = max(spans[event, 0] - row, 0) if event < len(spans) else far
        behind = row - spans[event - 1, 1] if event else far
        beyond = spans[event + 1, 0] - row if event + 1 < len(spans) else far
        beyond = min(beyond, row - spans[event - 2, 1]) if event > 1 else beyond
        nearest[index], second[index] = min(ahead, behind), min(max(ahead, behind), beyond)
    return nearest, second


@exact_kernel
def _labels(level: Ints, nearest: Ints, second: Ints, buffers: Ints) -> tuple[Floats, Ints]:
    """What first alarms at each threshold: the partial labels, by buffer, and the whole ones."""
    sums, counts = np.zeros((len(buffers), _THRESHOLDS)), np.zeros(_THRESHOLDS, np.int64)
    for row in range(len(level)):
        if not nearest[row]:
            counts[level[row]] += 1
            continue
        for index in range(len(buffers) - 1, -1, -1):
            buffer = buffers[index]
            if buffer < 2 * nearest[row]:
                break
            alone = second[row] > buffer // 2  # two partial labels always add up to the cap
            sums[index, level[row]] += math.sqrt(1 - nearest[row] / buffer) if alone else 1.0
    return sums, counts


@exact_kernel
def _share_found(level: Ints, spans: Ints, places: Ints, buffers: Ints, length: int) -> Floats:
    """The share of events first found at each threshold, once widened and merged on overlap.

    ``places`` are the events' first and last rows as indices of ``level``.
    """
    shares, first = np.zeros((len(buffers), _THRESHOLDS)), np.empty(len(spans), np.int64)
    for event in range(len(spans)):
        first[event] = _THRESHOLDS
        for place in range(places[event, 0], places[event, 1] + 1):
            first[event] = min(first[event], level[place])
    widened = 0
    for index in range(len(buffers)):
        reach, joint, count = buffers[index] // 2, _THRESHOLDS, 0
        for event in range(len(spans)):
            start, end = spans[event, 0], spans[event, 1]
            for step in range(widened + 1, reach + 1):
                before = level[places[event, 0] - min(step, start)]
                after = level[places[event, 1] + min(step, length - 1 - end)]
                first[event] = min(first[event], before, after)
            joint = min(joint, first[event])
            if event + 1 == len(spans) or end + reach < spans[event + 1, 0] - reach:
                shares[index, joint] += 1
                joint, count = _THRESHOLDS, count + 1
        for threshold in range(_THRESHOLDS):
            shares[index, threshold] /= count
        widened = reach
    return shares


@exact_kernel
def _volumes(
    partial: Floats, labels: Ints, found: Floats, alarms: Ints, anomalous: int
) -> tuple[float, float]:
    """The mean areas of the buffers' curves, from what each falling threshold adds."""
    roc = pr = 0.0
    length = alarms[-1]
    for buffer in range(len(partial)):
        whole_hits = partial_hits = share = recall = fallout = 0.0
        for threshold in range(_THRESHOLDS):
            whole_hits += labels[threshold]
            partial_hits += partial[buffer, threshold]
            share += found[buffer, threshold]
            hits, positives = whole_hits + partial_hits, anomalous + partial_hits / 2
            new_recall = min(hits / positives, 1.0) * share
            new_fallout = (alarms[threshold] - hits) / (length - positives)
            roc += (new_fallout - fallout) * (new_recall + recall) / 2
            pr += (new_recall - recall) * hits / alarms[threshold]
            recall, fallout = new_recall, new_fallout
        roc += (1 - fallout) * (1 + recall) / 2
    return roc / len(partial), pr / len(partial)
