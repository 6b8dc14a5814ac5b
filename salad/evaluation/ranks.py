"""Compare many detectors over many series by their ranks, as Demšar (JMLR 2006) recommends."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from salad.core.state import Floats


class Ranking(NamedTuple):
    mean_ranks: Floats  #: 1 is best
    p_value: float  #: of Friedman's test that all detectors rank alike
    critical_difference: float  #: Nemenyi's: mean ranks further apart differ significantly


def rank(scores: Floats, alpha: float = 0.05) -> Ranking:
    """Rank a table with a row per series and a column per detector. NaN ranks last."""
    series, detectors = scores.shape
    ranks = stats.rankdata(-np.nan_to_num(scores, nan=-np.inf), axis=1)
    means, middle = ranks.mean(axis=0), (detectors + 1) / 2
    # This form of Friedman's statistic allows for ties, and for only two detectors.
    variance = ((ranks - middle) ** 2).sum()
    statistic = (detectors - 1) * series**2 * ((means - middle) ** 2).sum()
    p_value = stats.chi2.sf(statistic / variance, detectors - 1) if variance else 1.0
    q = stats.studentized_range.ppf(1 - alpha, detectors, np.inf) / math.sqrt(2)
    return Ranking(means, float(p_value), q * math.sqrt(detectors * (detectors + 1) / (6 * series)))


def cliques(mean_ranks: Floats, critical_difference: float) -> list[tuple[float, float]]:
    """The widest ranges of mean ranks within which no two differ significantly.

    >>> cliques(np.array([1.0, 1.5, 2.2, 4.0]), 1.0)
    [(1.0, 1.5), (1.5, 2.2)]
    """
    ordered = sorted(map(float, mean_ranks))
    found: list[tuple[float, float]] = []
    for index, low in enumerate(ordered):
        near = [high for high in ordered[index + 1 :] if high - low <= critical_difference]
        if near and (not found or near[-1] > found[-1][1]):
            found.append((low, near[-1]))
    return found
