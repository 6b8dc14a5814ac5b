"""The robust three-sigma rule: score = |x - median| / (1.4826 MAD)."""

from baselines.pipeline import RulePipeline
from baselines.statistics.order import MAD_TO_SIGMA, SigmaRule, median_mad
from salad.core.state import Floats


class MedMadRule(SigmaRule):
    def _estimate(self, ordered: Floats, x: float) -> tuple[float, float]:
        median, mad = median_mad(ordered)
        return median, MAD_TO_SIGMA * mad


class MedMad(RulePipeline):
    """Alarms ``sigmas`` robust deviations from the median."""

    rule = MedMadRule
