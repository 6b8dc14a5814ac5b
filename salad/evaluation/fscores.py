"""F-scores of alarms against events. An event is a first and a last row, both included."""

from typing import NamedTuple

import numpy as np

from salad.core.state import Bools, Ints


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
        weighted = (1 + beta**2) * self.tp
        return weighted / (weighted + beta**2 * self.fn + self.fp) if self.tp else 0.0


def span_mask(spans: Ints, length: int, margin: int = 0) -> Bools:
    """True for each row within ``margin`` rows of a span."""
    mask = np.zeros(length, bool)
    for start, end in spans:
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


def hits(alarms: Bools, events: Ints, tolerance: int) -> Bools:
    """For each event, whether an alarm falls within ``tolerance`` rows of it."""
    return np.array(
        [alarms[max(s - tolerance, 0) : e + tolerance + 1].any() for s, e in events], bool
    )


def paper_counts(alarms: Bools, events: Ints, tolerance: int) -> Counts:
    """The SALAD paper's count: a hit earns all the event's points; each stray alarm costs one."""
    hit, sizes = hits(alarms, events, tolerance), events[:, 1] - events[:, 0] + 1
    stray = alarms & ~span_mask(events, len(alarms), tolerance)
    return Counts(int(sizes[hit].sum()), int(stray.sum()), int(sizes[~hit].sum()))


def chance_f1(count: int, ready: Bools, events: Ints, tolerance: int, draws: int = 500) -> float:
    """The mean paper F-score of ``count`` alarms placed uniformly at random on ready rows."""
    rows = np.flatnonzero(ready)
    count = min(count, len(rows))
    if not count or not len(events):
        return 0.0
    rng = np.random.default_rng(0)
    valid = span_mask(events, len(ready), tolerance)[rows]
    inside, sizes = rows[valid], events[:, 1] - events[:, 0] + 1
    total = 0.0
    # Where the stray alarms fall does not matter, so draw only how many land near an event.
    for landed in rng.hypergeometric(len(inside), len(rows) - len(inside), count, draws):
        placed = np.sort(rng.choice(inside, landed, replace=False, shuffle=False))
        first = placed.searchsorted(events[:, 0] - tolerance)
        tp = int(sizes[placed.searchsorted(events[:, 1] + tolerance, "right") > first].sum())
        total += Counts(tp, count - int(landed), int(sizes.sum()) - tp).f()
    return total / draws


def point_counts(alarms: Bools, events: Ints) -> Counts:
    """Row by row, with no tolerance."""
    truth = span_mask(events, len(alarms))
    return Counts(
        int((alarms & truth).sum()), int((alarms & ~truth).sum()), int((~alarms & truth).sum())
    )


def event_counts(alarms: Bools, events: Ints, tolerance: int) -> Counts:
    """Each event counts once, and so does each run of stray alarms."""
    hit = hits(alarms, events, tolerance)
    stray = alarms & ~span_mask(events, len(alarms), tolerance)
    return Counts(int(hit.sum()), len(runs(stray, tolerance)), int((~hit).sum()))
