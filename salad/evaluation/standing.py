"""The one rule by which a report may name a winner: it must be clear of its controls."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from salad.core.state import Floats
from salad.evaluation.bootstrap import mean_interval

#: The least lead over the control, as a share of a perfect figure.
LEAST_LEAD = 0.01
#: With fewer independent series, a bootstrap's interval is far too narrow.
FEW = 5
RULE = (
    "A detector is clear of its controls, which know nothing of the anomalies, if it leads the "
    f"best of them by {LEAST_LEAD:.0%} of a perfect figure and by more than luck. With {FEW} or "
    "more independent series, the 95% interval of its lead must lie above zero. With fewer, it "
    "must pass what a control reaches one time in twenty."
)


class Standing(NamedTuple):
    """A detector's figure, that of its best control, and whether its lead is more than luck."""

    figure: float
    control: float
    beyond_luck: bool
    perfect: float = 1.0

    @property
    def leads(self) -> bool:
        return bool(self.figure - self.control >= LEAST_LEAD * self.perfect)

    @property
    def clear(self) -> bool:
        return self.leads and self.beyond_luck


def standing(
    figures: Floats, controls: Floats, lucks: Floats, groups: Sequence[str], perfect: float = 1.0
) -> Standing:
    """From each series' figure, control and luck. Series that overlap share a group.

    Raising no alarm scores 0, so that is the control where the others do worse.

    >>> [standing(np.array([f]), np.array([0.1]), np.array([0.3]), "a").clear for f in (0.2, 0.4)]
    [False, True]
    """
    if not len(figures):
        return Standing(np.nan, np.nan, False, perfect)
    if controls.mean() < 0:
        controls = np.zeros(len(controls))
    if len(set(groups)) < FEW:
        least = figures.mean() - lucks.mean()
    else:
        least, _ = mean_interval(figures - controls, groups)
    return Standing(float(figures.mean()), float(controls.mean()), bool(least > 0), perfect)
