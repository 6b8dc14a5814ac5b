"""How early or late each event is noticed."""

import numpy as np

from salad.core.state import Bools, Ints


def search_spans(events: Ints, windows: Ints | None, tolerance: int) -> Ints:
    """Where an alarm counts toward each event: within the tolerance, or in a window around it."""
    spans = events + np.array([-tolerance, tolerance])
    for first, last in [] if windows is None else windows:
        inside = (first <= events[:, 0]) & (events[:, 1] <= last)
        spans[inside, 0] = np.minimum(spans[inside, 0], first)
        spans[inside, 1] = np.maximum(spans[inside, 1], last)
    return np.maximum(spans, 0)


def first_alarms(alarms: Bools, spans: Ints) -> Ints:
    """The row of the first alarm in each span; -1 where there is none.

    >>> first_alarms(np.array([0, 0, 1, 1, 0, 0], bool), np.array([[1, 3], [4, 9]])).tolist()
    [2, -1]
    """
    rows = np.append(np.flatnonzero(alarms), np.iinfo(np.int64).max)
    following = rows[rows.searchsorted(spans[:, 0])]
    return np.where(following <= spans[:, 1], following, -1)
