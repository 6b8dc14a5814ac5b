"""The three-sigma rule: score = |x - mean| / standard deviation, both of the moving window."""

import math

from baselines.pipeline import RulePipeline, Scorer
from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.ring import Ring
from salad.core.state import Floats


@kernel
def mean_sigma(values: Floats) -> tuple[float, float]:
    """The mean and sample deviation. Unlike running sums, they keep no trace of a past spike."""
    n, origin = len(values), values[0]
    total = squares = 0.0
    for i in range(n):
        total += values[i] - origin
    mean = origin + total / n
    for i in range(n):
        squares += (values[i] - mean) ** 2
    return mean, math.sqrt(squares / max(n - 1, 1))


class MuSigmaRule(Scorer):
    def __init__(self, window: int, sigmas: float = 3.0) -> None:
        self.window = Ring(window)
        self.threshold = number("sigmas", sigmas)

    def judge(self, x: float) -> tuple[float, float]:
        window = self.window
        estimate = mean_sigma(window.last()) if window.count else (x, 0.0)
        window.push(x)
        return estimate


class MuSigma(RulePipeline):
    """Alarms ``sigmas`` standard deviations from the mean."""

    rule = MuSigmaRule
