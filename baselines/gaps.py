"""Where values are missing, and stand-ins for the methods that need one at every step."""

import numpy as np

from salad.core.state import Bools, Floats


def bridged(values: Floats) -> Floats:
    """With a line across each gap, and level ends; zeros if all are missing.

    >>> bridged(np.array([np.nan, 1, np.nan, np.inf, 4])).tolist()
    [1.0, 1.0, 2.0, 3.0, 4.0]
    """
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.zeros(len(values))
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))


def empty_rows(rows: Floats) -> Bools:
    """Which rows miss every cell. Only those that miss their first are read further.

    >>> empty_rows(np.array([[np.nan, 1], [np.nan, np.nan], [1, 1]])).tolist()
    [False, True, False]
    """
    empty = np.isnan(rows[:, 0])
    empty[empty] = np.isnan(rows[empty]).all(axis=1)
    return np.asarray(empty)
