"""The three-sigma rule: score = |x - mean| / standard deviation, both of the moving window."""

import math

from baselines.pipeline import Scorer, SigmaPipeline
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
    def __init__(self, window: int, sigmas: float) -> None:
        self.window = Ring(window)
        self.threshold = sigmas

    def judge(self, x: float) -> tuple[float, float]:
        window = self.window
        estimate = mean_sigma(window.last()) if window.count else (x, 0.0)
        window.push(x)
        return estimate


class MuSigma(SigmaPipeline):
    """Alarms ``sigmas`` standard deviations from the mean."""

    rule = MuSigmaRule
