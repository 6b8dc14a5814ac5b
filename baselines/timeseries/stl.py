"""STL as a detector: a residual outside the box plot of recent residuals is an anomaly."""

from baselines.decomposition.robust import RobustStreamingSTL
from baselines.pipeline import Pipeline, ResidualPipeline, settling_time, window_size
from baselines.statistics.boxplot import BoxplotRule


class Stl(ResidualPipeline):
    """Plain STL, in which an anomaly bends the trend and echoes in later seasons.

    Parameters not listed here are those of :class:`ResidualPipeline`.

    Args:
        whisker: How many box lengths a fence lies beyond the box.
    """

    def __init__(
        self, period: int, window: int | None = None, seasonal_span: int = 21, whisker: float = 1.5
    ) -> None:
        window = window_size(period, window)
        super().__init__(BoxplotRule(window, whisker), period, window, seasonal_span)


class RobustStl(Pipeline):
    """STL with robustness iterations, which keep anomalies out of the trend and the season.

    Parameters not listed here are those of :class:`Stl`.

    Args:
        robust_iterations: Passes in which large residuals count for less.
        refit_every: Points between whole decompositions. None is a fiftieth of the window.
    """

    def __init__(
        self,
        period: int,
        window: int | None = None,
        seasonal_span: int = 21,
        whisker: float = 1.5,
        robust_iterations: int = 4,
        refit_every: int | None = None,
    ) -> None:
        window = window_size(period, window)
        stl = RobustStreamingSTL(period, window, seasonal_span, robust_iterations, refit_every)
        super().__init__(BoxplotRule(window, whisker), settling_time(period), stl)
