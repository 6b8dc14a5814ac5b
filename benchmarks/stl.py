"""Streaming STL and S-H-ESD against the same work done with statsmodels."""

import math
from typing import Any

import numpy as np
from scipy import stats
from statsmodels.tsa.seasonal import STL

import salad
from baselines.decomposition.stl import Spans
from baselines.decomposition.streaming import StreamingSTL
from baselines.shesd.detectors import Adv
from benchmarks.harness import Row, best_time, speedup
from salad.core.state import Floats


def statsmodels_stl(values: Floats, spans: Spans, robust_iterations: int = 0) -> Any:
    """statsmodels' STL with R's defaults, which are much faster than its own."""
    windows = {"seasonal": spans.seasonal, "trend": spans.trend, "low_pass": spans.low_pass}
    jumps = {f"{name}_jump": math.ceil(span / 10) for name, span in windows.items()}
    model = STL(values, spans.period, seasonal_deg=0, **windows, **jumps)
    return model.fit(inner_iter=1 if robust_iterations else 2, outer_iter=robust_iterations)


def statsmodels_shesd(values: Floats, period: int, direction: str = "both") -> list[int]:
    """The rows that S-H-ESD flags, written plainly, for ``max_anoms`` 0.02 and ``alpha`` 0.05."""
    n, phases = len(values), np.arange(len(values)) % period
    seasonal = statsmodels_stl(values, Spans.of(period, 10 * n + 1), 15).seasonal
    rest = values - (np.bincount(phases, seasonal) / np.bincount(phases))[phases]
    rows, removed, outliers = np.arange(n), [], 0
    for size in range(n, n - int(0.02 * n), -1):
        distance = rest - np.median(rest)
        sigma = 1.4826 * np.median(np.abs(distance))
        if sigma == 0:
            break
        distance = {"both": np.abs(distance), "pos": distance, "neg": -distance}[direction]
        worst = distance.argmax()
        removed.append(int(rows[worst]))
        rest, rows = np.delete(rest, worst), np.delete(rows, worst)
        t = stats.t.isf(0.05 / size / (2 if direction == "both" else 1), size - 2)
        if distance[worst] / sigma > t * (size - 1) / math.sqrt((size - 2 + t * t) * size):
            outliers = len(removed)
    return sorted(removed[:outliers])


def _streaming(values: Floats, period: int) -> Row:
    window, points = 10 * period, values.tolist()
    stl = StreamingSTL(period, window)

    def stream() -> float:
        return [stl.residual(value) for value in points][-1]

    def refit() -> float:
        return float(statsmodels_stl(values[-window:], stl.spans).resid[-1])

    np.testing.assert_allclose(stream(), refit(), rtol=1e-8)
    what = f"Streaming STL, one residual, period {period}, window {window}"
    ours = best_time(stream) / len(points)
    return speedup(what, ours, "statsmodels refit", best_time(refit, 20), 100)


def _offline(values: Floats, period: int) -> Row:
    def ours() -> list[int]:
        return np.flatnonzero(Adv(period).detect(values).alarms).tolist()

    def theirs() -> list[int]:
        return statsmodels_shesd(values, period)

    np.testing.assert_array_equal(ours(), theirs())
    what = f"S-H-ESD on NYC, period {period}"
    return speedup(what, best_time(ours), "statsmodels recipe", best_time(theirs), 1)


def measure() -> list[Row]:
    values = salad.load_dataset("nyc").values
    streaming = [_streaming(values, period) for period in (48, 288)]
    return streaming + [_offline(values, period) for period in (48, 1440)]
