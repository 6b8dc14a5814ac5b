"""The stated rules that turn our figures and a paper's into verdicts."""

import math
from collections.abc import Sequence

import numpy as np

MARGIN = 0.05
RULE = (
    f"A figure is reproduced if our median is within {MARGIN} of the paper's, and better than "
    "claimed if it is higher still. Below that, the verdict is 'some seeds' if at least one seed "
    f"comes within {MARGIN}, and else 'not reproduced'. Where a chance level is given, a median "
    f"that does not pass it by {MARGIN} is marked 'no better than chance'."
)


def verdict(paper: float | None, ours: Sequence[float], chance: float | None = None) -> str:
    """Apply :data:`RULE` to the figures of all seeds.

    >>> verdict(0.9, [0.7, 0.8, 0.88]), verdict(0.8, [0.82], chance=0.8), verdict(0.9, [])
    ('some seeds', 'reproduced, no better than chance', 'no result')
    """
    values = [value for value in ours if not math.isnan(value)]
    if not values:
        return "no result"
    if paper is None or math.isnan(paper):
        return "no claim"
    median = float(np.median(values))
    if round(median - paper, 9) > MARGIN:
        word = "better than claimed"
    elif round(paper - median, 9) <= MARGIN:
        word = "reproduced"
    else:
        word = "some seeds" if round(paper - max(values), 9) <= MARGIN else "not reproduced"
    lucky = chance is not None and 0 < median < chance + MARGIN
    return f"{word}, no better than chance" if lucky else word


def within_factor(paper: float | None, ours: float, higher_is_better: bool = True) -> str:
    """For counts and for small figures, where a fixed margin says nothing: a factor of two.

    >>> within_factor(0.02, 0.03), within_factor(0.02, 0.05), within_factor(38, 90, False)
    ('reproduced', 'better than claimed', 'not reproduced')
    """
    if math.isnan(ours):
        return "no result"
    if paper is None:
        return "no claim"
    if paper / 2 <= ours <= paper * 2:
        return "reproduced"
    return "better than claimed" if (ours > paper) == higher_is_better else "not reproduced"


def holds(claim: bool) -> str:
    return "holds" if claim else "does not hold"


def spread(values: Sequence[float], digits: int = 3) -> str:
    """The median, and the range where the seeds differ.

    >>> spread([0.7, 0.9, 0.75]), spread([12.0], 0)
    ('0.750 (0.700 to 0.900)', '12')
    """
    known = [value for value in values if not math.isnan(value)]
    if not known:
        return ""
    low, median, high = (f"{value:,.{digits}f}" for value in np.quantile(known, [0, 0.5, 1]))
    return median if low == high else f"{median} ({low} to {high})"
