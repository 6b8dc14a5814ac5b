"""F-scores of alarms against events. An event is a first and a last row, both included."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Ints

#: Stray alarms cost one false alert for every so many rows that they last.
ALERT_ROWS = 10
#: The ways to count, in the order of the kernel. ``paper`` gives ``paper_f1``, and so on.
RULES = ("paper", "point", "event", "alert")


class Counts(NamedTuple):
    """True positives, false positives and false negatives."""

    tp: int
    fp: int
    fn: int

    @property
    def precision(self) -> float:
        return self.tp / (self.tp + self.fp) if self.tp else 0.0

    @property
    def recall(self) -> float:
        return self.tp / (self.tp + self.fn) if self.tp else 0.0

    def f(self, beta: float = 1.0) -> float:
        return float(f_score(self, beta))


def f_score(counts: ArrayLike, beta: float = 1.0) -> Floats:
    """The F-score of each (tp, fp, fn) along the last axis; 0 without a true positive."""
    table = np.asarray(counts, float)
    weighted, fp, fn = (1 + beta**2) * table[..., 0], table[..., 1], table[..., 2]
    return weighted / np.where(weighted > 0, weighted + beta**2 * fn + fp, 1)


def pooled_f(counts: ArrayLike, weights: Floats | None = None) -> Floats:
    """The F-score of counts that are summed over series, from a line (tp, fp, fn) per series.

    ``weights`` says how often each series counts. With a line of them for each resample of a
    bootstrap, the result has a figure for each.

    >>> counts = [Counts(1, 1, 0), Counts(2, 1, 0)]
    >>> float(pooled_f(counts)), pooled_f(counts, np.array([[1, 1], [0, 2]])).tolist()
    (0.75, [0.75, 0.8])
    """
    table = np.reshape(np.asarray(counts, float), (-1, 3))
    return f_score(table.sum(axis=0) if weights is None else weights @ table)


def span_mask(spans: Ints, length: int, margin: int = 0) -> Bools:
    """True for each row within ``margin`` rows of a span."""
    mask = np.zeros(length, bool)
    for start, end in np.asarray(spans).tolist():
        mask[max(start - margin, 0) : end + margin + 1] = True
    return mask


def runs(flags: Bools, bridge: int = 0) -> Ints:
    """The spans of true rows, with gaps of up to ``bridge`` rows closed.

    >>> runs(np.array([1, 1, 0, 1, 0, 0, 1], bool), bridge=1).tolist()
    [[0, 3], [6, 6]]
    """
    rows = np.flatnonzero(flags)
    if not len(rows):
        return np.empty((0, 2), np.int64)
    breaks = np.diff(rows) > bridge + 1
    return np.column_stack([rows[np.r_[True, breaks]], rows[np.r_[breaks, True]]])


def merged(spans: Ints, bridge: int = 0) -> Ints:
    """The same rows as spans in order, joined where they touch. -1 joins only those that overlap.

    >>> merged(np.array([[7, 9], [0, 5], [2, 3], [10, 11]])).tolist()
    [[0, 5], [7, 11]]
    """
    spans = np.reshape(spans, (-1, 2)).astype(np.int64)
    if not len(spans):
        return spans
    starts, ends = np.sort(spans, axis=0).T
    breaks = starts[1:] > ends[:-1] + bridge + 1
    return np.column_stack([starts[np.append(True, breaks)], ends[np.append(breaks, True)]])


def hits(alarms: Bools, events: Ints, tolerance: int) -> Bools:
    """For each event, whether an alarm falls within ``tolerance`` rows of it."""
    rows, spans = np.flatnonzero(alarms), np.reshape(events, (-1, 2))
    before = rows.searchsorted(spans[:, 0] - tolerance)
    return np.asarray(rows.searchsorted(spans[:, 1] + tolerance, "right") > before)


def paper_counts(alarms: Bools, events: Ints, tolerance: int) -> Counts:
    """The SALAD paper's count: a hit earns all the event's points; each stray alarm costs one."""
    return _counts("paper", alarms, events, tolerance)


def point_counts(alarms: Bools, events: Ints) -> Counts:
    """Row by row, with no tolerance."""
    return _counts("point", alarms, events, 0)


def event_counts(alarms: Bools, events: Ints, tolerance: int) -> Counts:
    """Each event counts once, and so does each run of stray alarms, however long it is.

    So alarming always scores about 2/3. Rank by :func:`alert_counts`.
    """
    return _counts("event", alarms, events, tolerance)


def alert_counts(alarms: Bools, events: Ints, tolerance: int) -> Counts:
    """Each event counts once. A stray alarm is a false alert, unless one was in the 9 rows before.

    >>> alert_counts(np.ones(100, bool), np.array([[95, 99]]), 0)
    Counts(tp=1, fp=10, fn=0)
    """
    return _counts("alert", alarms, events, tolerance)


def tally(placements: Ints, events: Ints, tolerance: int) -> dict[str, Ints]:
    """For each rule, a line (tp, fp, fn) per placement: a line of alarms' rows, in rising order."""
    spans = np.reshape(events, (-1, 2)).astype(np.int64)
    counts = _tally(placements, spans[np.argsort(spans[:, 0], kind="stable")], int(tolerance))
    return dict(zip(RULES, counts, strict=True))


def _counts(rule: str, alarms: Bools, events: Ints, tolerance: int) -> Counts:
    return Counts(*tally(np.flatnonzero(alarms)[None], events, tolerance)[rule][0].tolist())


@exact_kernel
def _tally(placements: Ints, events: Ints, tolerance: int) -> Ints:
    sizes = anomalous = 0  # they differ where events overlap
    covered = -1
    for event in range(len(events)):
        start, end = events[event, 0], events[event, 1]
        sizes += end - start + 1
        anomalous += max(end - max(start - 1, covered), 0)
        covered = max(covered, end)
    counts = np.empty((len(RULES), len(placements), 3), np.int64)
    for line in range(len(placements)):
        found = earned = inside = stray = bursts = alerts = 0
        opened = begun = 0  # the events whose valid period has begun, and those that have
        valid_until = anomalous_until = -1
        last_stray = last_alert = -tolerance - ALERT_ROWS
        for row in placements[line]:
            while opened < len(events) and events[opened, 0] - tolerance <= row:
                if row <= events[opened, 1] + tolerance:
                    found += 1
                    earned += events[opened, 1] - events[opened, 0] + 1
                    valid_until = max(valid_until, events[opened, 1] + tolerance)
                opened += 1
            while begun < opened and events[begun, 0] <= row:
                anomalous_until = max(anomalous_until, events[begun, 1])
                begun += 1
            inside += row <= anomalous_until
            if row > valid_until:
                stray += 1
                bursts += row - last_stray > tolerance + 1
                last_stray = row
                if row - last_alert >= ALERT_ROWS:
                    alerts, last_alert = alerts + 1, row
        missed, wrong = len(events) - found, placements.shape[1] - inside
        paper, point = (earned, stray, sizes - earned), (inside, wrong, anomalous - inside)
        for rule, own in enumerate(
            (paper, point, (found, bursts, missed), (found, alerts, missed))
        ):
            for column in range(3):  # assigning a whole line takes seconds to compile
                counts[rule, line, column] = own[column]
    return counts
