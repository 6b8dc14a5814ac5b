"""The adjusted box plot (Hubert and Vandervieren, 2008), whose whiskers follow the skew.

For a medcouple MC >= 0 the lower whisker is scaled by exp(-4 MC) and the upper by exp(3 MC);
a negative MC mirrors this.
"""

import math

from baselines.pipeline import RulePipeline
from baselines.statistics.boxplot import BoxplotRule
from baselines.statistics.medcouple import medcouple
from salad.core.errors import whole
from salad.core.state import Floats


class AdjustedBoxplotRule(BoxplotRule):
    """The box follows every point; the medcouple is renewed every ``refit_every``."""

    def __init__(self, window: int, whisker: float = 1.5, refit_every: int = 10) -> None:
        super().__init__(window, whisker)
        self.refit_every = whole("refit_every", refit_every)
        self.skew = 0.0

    def _stretch(self, ordered: Floats) -> tuple[float, float]:
        if self.window.count % self.refit_every == 0:
            self.skew = medcouple(ordered)
        down, up = (4, 3) if self.skew >= 0 else (3, 4)
        return math.exp(-down * self.skew), math.exp(up * self.skew)


class AdjBox(RulePipeline):
    """Alarms outside the fences of the adjusted box plot.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        whisker: How many box lengths a fence lies beyond the box, before the skew stretches it.
        refit_every: Points between estimates of the skew.
    """

    rule = AdjustedBoxplotRule
