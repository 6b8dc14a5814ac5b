"""What as many alarms achieve when they know nothing of the anomalies.

There are three controls. *Chance* places the alarms at random, *blind* spaces them evenly, and
*shifted* moves a detector's own alarms by whole seasons, which keeps their bursts and their time
of day. A figure says something only if it passes the highest of the three.

The last two never build their alarms. They count how many fall before each edge of an event, so
their cost follows the number of events and not the length of the series.
"""

import math
from collections.abc import Callable

import numpy as np

from salad.core.state import Bools, Ints
from salad.evaluation.fscores import chance_f1, runs, span_mask

#: For some rows, how many alarms lie before each: one line of counts per placement of the alarms.
Placements = Callable[[Ints], Ints]

_MOST_PLACEMENTS, _FEWEST_PLACEMENTS, _MOST_COUNTS = 500, 16, 500_000


def control_scores(
    alarms: Bools, ready: Bools, events: Ints, tolerance: int, period: int
) -> dict[str, float]:
    """The paper's F-score of each control, and the highest as ``control_f1``."""
    count = int(alarms.sum())
    scores = {
        "chance_f1": chance_f1(count, ready, events, tolerance),
        "blind_f1": blind_f1(count, ready, events, tolerance),
        "shifted_f1": shifted_f1(alarms, ready, events, tolerance, period),
    }
    return scores | {"control_f1": float(np.nanmax(list(scores.values())))}


def blind_f1(count: int, ready: Bools, events: Ints, tolerance: int) -> float:
    """The paper's F-score of ``count`` alarms spaced evenly over the ready rows: the phases' mean.

    >>> blind_f1(10, np.ones(100, bool), np.array([[40, 49]]), 0)  # 10 points found, 9 stray alarms
    0.689655...
    """
    if not count or not ready.any():
        return 0.0
    return _paper_f1(_evenly(count, ready, _affordable(events)), len(ready), events, tolerance)


def shifted_f1(alarms: Bools, ready: Bools, events: Ints, tolerance: int, period: int) -> float:
    """The paper's F-score of the alarms moved by 1, 2, ... seasons of ``period`` rows: the mean.

    Alarms that pass the end start again after the warm-up. NaN with under two seasons to move in.
    """
    if not alarms.any():
        return 0.0
    placements = _shifted(alarms, ready, period, _affordable(events))
    return _paper_f1(placements, len(ready), events, tolerance) if placements else math.nan


def hit_chances(
    alarms: Bools, ready: Bools, first: int, last: int, period: int
) -> dict[str, float]:
    """For each control, the probability of an alarm from row ``first`` to row ``last``."""
    first, end = max(first, 0), min(last + 1, len(ready))
    rows, inside = int(ready.sum()), int(ready[first : max(end, 0)].sum())
    count = min(int(alarms.sum()), rows)
    if not count or not inside:
        return dict.fromkeys(("chance", "blind", "shifted"), 0.0)

    def share(placements: Placements | None) -> float:
        if placements is None:
            return math.nan
        return float((np.diff(placements(np.array([first, end]))) > 0).mean())

    all_miss = np.prod(np.maximum(1 - count / (rows - np.arange(inside)), 0))
    return {
        "chance": float(1 - all_miss),
        "blind": share(_evenly(count, ready, _MOST_PLACEMENTS)),
        "shifted": share(_shifted(alarms, ready, period, _MOST_PLACEMENTS)),
    }


def _evenly(count: int, ready: Bools, most: int) -> Placements:
    """Of m ready rows, alarm k takes number (phase + k·m) // count, for a phase below m."""
    rows = np.flatnonzero(ready)
    count, phases = min(count, len(rows)), _spread(len(rows), most)[:, None]
    return lambda edges: -((phases - rows.searchsorted(edges) * count) // len(rows))


def _shifted(alarms: Bools, ready: Bools, period: int, most: int) -> Placements | None:
    start = int((ready | alarms).argmax())
    seasons, rest = divmod(len(alarms) - start, period)
    if seasons < 2:
        return None
    rows = np.flatnonzero(alarms) - start
    shifts = (1 + _spread(seasons - 1, most))[:, None] * period
    # The phases of the last, partial season come round once more than the others.
    longer = rows % period < rest
    circles = ((rows[longer], (seasons + 1) * period), (rows[~longer], seasons * period))

    def before(edges: Ints) -> Ints:
        counts = np.zeros((len(shifts), len(edges)), np.int64)
        for own, length in circles:
            turns, places = np.divmod(
                np.clip(np.r_[start, edges] - start, 0, length) - shifts, length
            )
            passed = turns * len(own) + own.searchsorted(places)
            counts += passed[:, 1:] - passed[:, :1]
        return counts

    return before


def _paper_f1(placements: Placements, length: int, events: Ints, tolerance: int) -> float:
    if not len(events):
        return 0.0

    def within(spans: Ints) -> Ints:
        edges = np.clip(spans + np.array([0, 1]), 0, length)
        return placements(edges[:, 1]) - placements(edges[:, 0])

    sizes = events[:, 1] - events[:, 0] + 1
    tp = (within(events + np.array([-tolerance, tolerance])) > 0) @ sizes
    fp = within(runs(~span_mask(events, length, tolerance))).sum(axis=1)
    return float(np.mean(2 * tp / (tp + sizes.sum() + fp)))


def _affordable(events: Ints) -> int:
    """Many events average out within each placement, so fewer placements do."""
    return int(np.clip(_MOST_COUNTS // max(len(events), 1), _FEWEST_PLACEMENTS, _MOST_PLACEMENTS))


def _spread(count: int, most: int) -> Ints:
    """The numbers below ``count``; if they are too many, ``most`` at even distances."""
    taken = min(count, most)
    return (2 * np.arange(taken) + 1) * count // (2 * taken)
