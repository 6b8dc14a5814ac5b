"""Stand-ins for missing values, for the methods that need one at every step."""

import numpy as np

from salad.core.state import Floats


def bridged(values: Floats) -> Floats:
    """With a line across each gap, and level ends; zeros if all are missing.

    >>> bridged(np.array([np.nan, 1, np.nan, np.inf, 4])).tolist()
    [1.0, 1.0, 2.0, 3.0, 4.0]
    """
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.zeros(len(values))
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))
