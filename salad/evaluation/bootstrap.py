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


def mean_interval(
    values: Floats, groups: Sequence[str], sources: Sequence[str] | None = None
) -> tuple[float, float]:
    """Of the mean over series; NaN for one group. For a paired comparison, give the differences.

    With each series' source, it is of the mean over sources, and groups are drawn within each.
    """
    names, homes = np.asarray(groups, str), np.asarray(sources or [""] * len(groups), str)
    parts = [homes == source for source in np.unique(homes)]
    if all(len(set(names[own])) < 2 for own in parts):
        return math.nan, math.nan
    means = []
    for seed, own in enumerate(parts):
        counts = resamples(tuple(names[own]), seed)
        means.append(counts @ np.asarray(values)[own] / counts.sum(axis=1))
    return interval(np.mean(means, axis=0))
