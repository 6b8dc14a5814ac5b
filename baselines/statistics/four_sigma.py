"""The control for alerting: score = |x - mean| / standard deviation, both of all earlier values."""

import math

import numpy as np

from baselines.compiled import LEAST_SPREAD, CompiledDetector
from salad.core.errors import number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats


class FourSigma(CompiledDetector):
    """Alarms ``sigmas`` deviations from the mean, once ``warmup`` values are in.

    >>> FourSigma(warmup=4).update_many([1, 3, 1, 3, 7]).score[-1].item()
    5.0
    """

    traces = ("threshold", "expected")
    warmup_hint = "lower warmup"

    def __init__(self, sigmas: float = 4.0, warmup: int = 30) -> None:
        self.sigmas = number("sigmas", sigmas)
        self.warmup = whole("warmup", warmup, 2)
        self.moments = np.zeros(3)

    def _judge(self, values: Floats, out: Floats) -> None:
        _stream(self.moments, self.sigmas, values, out)


@exact_kernel
def learn_moments(moments: Floats, x: float) -> tuple[float, float]:
    """Return the mean and population deviation so far, then add ``x`` by Welford's recurrence."""
    count, mean, squares = moments[0], moments[1], moments[2]
    moments[0] += 1
    moments[1] += (x - mean) / moments[0]
    moments[2] += (x - mean) * (x - moments[1])
    return mean, math.sqrt(squares / max(count, 1.0))


@exact_kernel
def _stream(moments: Floats, sigmas: float, values: Floats, out: Floats) -> None:
    for i, x in enumerate(values):
        mean, sigma = learn_moments(moments, x)
        spread = max(sigma, LEAST_SPREAD * max(abs(x), abs(mean)))
        out[i, 0], out[i, 1], out[i, 2] = abs(x - mean) / spread if spread else 0.0, sigmas, mean
