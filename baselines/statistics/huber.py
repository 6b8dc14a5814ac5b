"""Huber's M-estimate of location with the MAD as scale, as ``huber`` in R's MASS.

The location is the fixed point of: clip the values to k scales around it, and take their mean.
"""

from baselines.pipeline import RulePipeline
from baselines.statistics.order import MAD_TO_SIGMA, SigmaRule, median_mad
from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.state import Floats

_TOLERANCE, _MOST_STEPS = 1e-6, 200


def huber_estimate(ordered: Floats, k: float = 1.5) -> tuple[float, float]:
    """The location and scale of sorted values."""
    median, mad = median_mad(ordered)
    scale = MAD_TO_SIGMA * mad
    return _locate(ordered, median, k * scale, _TOLERANCE * scale), scale


@kernel
def _locate(values: Floats, location: float, reach: float, tolerance: float) -> float:
    for _ in range(_MOST_STEPS):
        pull = 0.0
        for i in range(len(values)):
            distance = values[i] - location
            distance = distance if distance < reach else reach
            pull += distance if distance > -reach else -reach
        if abs(pull) <= tolerance * len(values):
            break
        location += pull / len(values)
    return location


class HuberRule(SigmaRule):
    def __init__(self, window: int, sigmas: float = 3.0, k: float = 1.5) -> None:
        super().__init__(window, sigmas)
        self.k = number("k", k)

    def _estimate(self, ordered: Floats, x: float) -> tuple[float, float]:
        return huber_estimate(ordered, self.k)


class Huber(RulePipeline):
    """Alarms ``sigmas`` robust deviations from Huber's location.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        k: Deviations beyond which a value pulls the location no harder.
    """

    rule = HuberRule
