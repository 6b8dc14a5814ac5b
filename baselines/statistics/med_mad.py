"""The robust three-sigma rule: score = |x - median| / (1.4826 MAD)."""

from baselines.pipeline import ResidualPipeline, window_size
from baselines.statistics.order import MAD_TO_SIGMA, WindowRule, median_mad
from salad.core.errors import number
from salad.core.state import Floats


class MedMadRule(WindowRule):
    def _estimate(self, ordered: Floats, x: float) -> tuple[float, float]:
        median, mad = median_mad(ordered)
        return median, MAD_TO_SIGMA * mad


class MedMad(ResidualPipeline):
    """Alarms ``sigmas`` robust deviations from the median."""

    def __init__(
        self,
        period: int,
        window: int | None = None,
        stl: bool = True,
        seasonal_span: int = 21,
        sigmas: float = 3.0,
    ) -> None:
        window = window_size(period, window)
        super().__init__(
            MedMadRule(window, number("sigmas", sigmas)), period, window, seasonal_span, stl
        )
