"""The tau estimates of location and scale (Maronna and Zamar, 2002), as R's ``scaleTau2``.

With u = (x - median) / MAD, the location is the mean under weights (1 - (u / 4.5)²)², and the
scale is the root mean square distance from it, each distance capped at 3 MADs.
"""

import math
from statistics import NormalDist

from baselines.pipeline import RulePipeline
from baselines.statistics.order import SigmaRule, median_mad
from salad.core.jit import kernel
from salad.core.state import Floats

_REACH, _CAP = 4.5, 3.0
_NORMAL = NormalDist()
_B = _CAP * _NORMAL.inv_cdf(0.75)
# E[min(Z², b²)] of a standard Gaussian, whose scale this makes 1.
_CONSISTENCY = 2 * ((1 - _B**2) * _NORMAL.cdf(_B) - _B * _NORMAL.pdf(_B) + _B**2) - 1


def tau_estimate(ordered: Floats) -> tuple[float, float]:
    """The location and scale of sorted values."""
    median, mad = median_mad(ordered)
    return _tau(ordered, median, mad) if mad else (median, 0.0)


@kernel
def _tau(values: Floats, median: float, mad: float) -> tuple[float, float]:
    shift = total = squares = 0.0
    for i in range(len(values)):
        u = (values[i] - median) / (_REACH * mad)
        weight = (1.0 - u * u) ** 2 if abs(u) < 1.0 else 0.0
        shift += weight * (values[i] - median)
        total += weight
    location, cap = median + shift / total, _CAP * mad
    for i in range(len(values)):
        distance = abs(values[i] - location)
        squares += (distance if distance < cap else cap) ** 2
    return location, math.sqrt(squares / (len(values) * _CONSISTENCY))


class TauRule(SigmaRule):
    def _estimate(self, ordered: Floats, x: float) -> tuple[float, float]:
        return tau_estimate(ordered)


class Tau(RulePipeline):
    """Alarms ``sigmas`` tau scales from the tau location."""

    rule = TauRule
