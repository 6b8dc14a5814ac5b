"""The runtime-efficacy survey's scoring (its Section 4.2.1)."""

from collections.abc import Iterable

import numpy as np

from salad.core.state import Bools, Floats, Ints
from salad.evaluation.fscores import Counts


def pattern_counts(alarms: Bools, anomalies: Ints, length: int = 1) -> Counts:
    """An alarm at row t flags the ``length`` rows that end at t; length 1 is the point rule.

    A labelled row inside a flagged pattern is one true positive, however many patterns cover it.
    Patterns that cover none are false positives, and overlapping ones are weeded out.

    >>> pattern_counts(np.isin(np.arange(30), [6, 7, 15, 16, 20]), np.array([5, 28]), 3)
    Counts(tp=1, fp=2, fn=1)
    """
    stray, found = alarms.copy(), 0
    for row in anomalies:
        found += bool(alarms[row : row + length].any())
        stray[row : row + length] = False
    false, free_from = 0, 0
    for row in np.flatnonzero(stray).tolist():
        if row >= free_from:
            false, free_from = false + 1, row + length
    return Counts(found, false, len(anomalies) - found)


def micro_average(counts: Iterable[Counts]) -> Counts:
    """The counts of a group of series, pooled."""
    return Counts(*(int(total) for total in np.sum([Counts(0, 0, 0), *counts], axis=0)))


def pareto_front(cost: Floats, gain: Floats) -> Ints:
    """The points that no other beats on both counts, cheapest first.

    >>> pareto_front(np.array([1.0, 2, 3, 4]), np.array([0.2, 0.1, 0.5, 0.5])).tolist()
    [0, 2]
    """
    order = np.lexsort((-gain, cost))
    best_before = np.r_[-np.inf, np.maximum.accumulate(gain[order])[:-1]]
    return np.asarray(order[gain[order] > best_before])
