"""The stated rules that turn our figures and a paper's into verdicts.

A verdict counts only if something that knows nothing would fail it. So each rule takes a control,
and a claim that its control passes too is :data:`NO_BETTER`, not confirmed.
"""

import math
from collections.abc import Sequence

import numpy as np

MARGIN = 0.05
FACTOR = 1.5
_DIRECTED_FACTOR = 2
#: The share of seeds, or of pairs of seeds, that must agree. Of five or more seeds, luck reaches it
#: less than one time in twenty.
AGREEMENT = 0.85
#: The highest probability with which a control may match a result that still counts.
LUCK = 0.05

NO_BETTER = "no better than its control"
NO_RESULT = "no result"
RULE = (
    f"A figure is reproduced if our median is within {MARGIN} of the paper's. If it is lower, the "
    f"verdict is 'some seeds' if at least one seed comes within {MARGIN}, and else 'not "
    f"reproduced'. A median that does not pass its control by {MARGIN} is '{NO_BETTER}', however "
    "close it is to the paper's."
)
BEATS_RULE = (
    f"One method beats another if it is strictly ahead in {AGREEMENT:.0%} of all pairs of their "
    "seeds."
)


def verdict(paper: float | None, ours: Sequence[float], chance: float | None = None) -> str:
    """Apply :data:`RULE` to the figures of all seeds. ``chance`` is the control's figure.

    >>> verdict(0.9, [0.7, 0.8, 0.88]), verdict(0.8, [0.82], chance=0.8), verdict(0.9, [])
    ('some seeds', 'no better than its control', 'no result')
    """
    values = [value for value in ours if not math.isnan(value)]
    if not values:
        return NO_RESULT
    if paper is None or math.isnan(paper):
        return "no claim"
    median = float(np.median(values))
    lucky = chance is not None and not clears(median, chance) and not math.isnan(chance)
    if round(paper - max(values), 9) > MARGIN:
        return f"not reproduced, {NO_BETTER}" if lucky and median else "not reproduced"
    if lucky:
        return NO_BETTER
    if round(median - paper, 9) > MARGIN:
        return "higher than the paper's"
    return "reproduced" if round(paper - median, 9) <= MARGIN else "some seeds"


def within_factor(
    paper: float | None,
    ours: float,
    control: float = math.nan,
    *,
    higher_is_better: bool | None = None,
) -> str:
    """For counts and small figures, where a fixed margin says nothing: :data:`FACTOR`, either way.

    >>> within_factor(0.02, 0.03), within_factor(0.02, 0.05), within_factor(38, 40, control=45)
    ('reproduced', "higher than the paper's", 'no better than its control')

    With ``higher_is_better``, which may also stand in the control's place, the rule is that of
    release 0.1.0: a factor of two, beyond which the direction decides.

    >>> within_factor(1.0, 0.2, higher_is_better=False), within_factor(38, 90, False)
    ('better than claimed', 'not reproduced')
    """
    if isinstance(control, bool | np.bool_):
        higher_is_better, control = bool(control), math.nan
    if math.isnan(ours):
        return NO_RESULT
    if paper is None:
        return "no claim"
    if higher_is_better is not None:
        if paper / _DIRECTED_FACTOR <= ours <= paper * _DIRECTED_FACTOR:
            return NO_BETTER if is_near(paper, control) else "reproduced"
        return "better than claimed" if (ours > paper) == higher_is_better else "not reproduced"
    if not paper and not ours:
        return "no verdict, both are zero"
    if is_near(paper, ours):
        return NO_BETTER if is_near(paper, control) else "reproduced"
    return f"{'higher' if ours > paper else 'lower'} than the paper's"


def is_near(paper: float, ours: float) -> bool:
    return bool(0 < paper / FACTOR <= ours <= paper * FACTOR)


def clears(figure: float, control: float) -> bool:
    """Whether a figure passes its control's by :data:`MARGIN`."""
    return round(figure - control, 9) >= MARGIN


def most(flags: Sequence[bool]) -> bool:
    """Whether enough of the seeds agree."""
    return len(flags) > 0 and bool(np.mean(flags) >= AGREEMENT)


def beats(ours: Sequence[float], theirs: Sequence[float]) -> bool:
    """Apply :data:`BEATS_RULE`; higher is better.

    >>> beats([3, 4], [1, 2]), beats([3, 4], [3]), beats([1, 5, 6], [2, 3])
    (True, False, False)
    """
    return most([own > other for own in ours for other in theirs])


def holds(claim: bool, control_passes: bool = False) -> str:
    if not claim:
        return "does not hold"
    return NO_BETTER if control_passes else "holds"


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
