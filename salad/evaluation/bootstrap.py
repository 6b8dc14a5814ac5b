"""Intervals for figures over series that overlap: a bootstrap that draws whole groups."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from salad.core.state import Floats

DRAWS = 2000


@lru_cache(maxsize=2)
def resamples(groups: tuple[str, ...], seed: int = 0) -> Floats:
    """How often each series (a column) is in each resample (a row).

    >>> counts = resamples(("a", "a", "b"))
    >>> bool((counts[:, 0] == counts[:, 1]).all()), set(counts[:, 1:].sum(axis=1).tolist())
    (True, {2.0})
    """
    names, index = np.unique(np.asarray(groups, str), return_inverse=True)
    shares = np.full(len(names), 1 / len(names))
    return (
        np.random.default_rng(seed).multinomial(len(names), shares, DRAWS)[:, index].astype(float)
    )


def interval(figures: Floats) -> tuple[float, float]:
    """The middle 95% of the resamples' figures."""
    low, high = np.percentile(figures, [2.5, 97.5])
    return float(low), float(high)


def mean_interval(values: Floats, groups: Sequence[str]) -> tuple[float, float]:
    """Of the mean over series; NaN for one group. For a paired comparison, give the differences."""
    if len(set(groups)) < 2:
        return math.nan, math.nan
    counts = resamples(tuple(groups))
    return interval(counts @ values / counts.sum(axis=1))
