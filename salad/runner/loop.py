"""Feed a series to a detector, point by point, and time each verdict."""

import gc
import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numba.core import event
from tqdm import tqdm

from salad.config import Config
from salad.core.detector import Detector, OfflineDetector, Verdict
from salad.core.errors import SaladError
from salad.data.series import Series
from salad.recipe import build

_CHUNK = 256  # points between updates of the progress bar
_OWN_COLUMNS = {"timestamp", "value", "score", "alarm", "ready", "latency_us"}


class TimedOut(SaladError):
    """A run went past its time budget."""


@dataclass
class Outcome:
    """What one detector said of one series."""

    points: pd.DataFrame  #: one row per point, as in points.parquet
    seconds: float  #: wall time of the stream, without compilation
    retrains: int = 0
    offline: bool = False
    #: The share of the time in which the process had a core. Well under 1, latencies are inflated.
    cpu_share: float = 1.0


class _Compilation(event.Listener):
    """Adds up the time that Numba spends compiling kernels or loading them from its cache."""

    def __init__(self) -> None:
        self.nanoseconds = self._depth = self._start = 0

    def on_start(self, _: object) -> None:
        if not self._depth:
            self._start = time.perf_counter_ns()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self.nanoseconds += time.perf_counter_ns() - self._start


def run_detector(
    detector: Detector | OfflineDetector,
    series: Series,
    *,
    progress: bool = False,
    budget_seconds: float | None = None,
) -> Outcome:
    """Run to the end of the series, or raise :class:`TimedOut`."""
    compilation = _Compilation()
    wall, cpu = time.perf_counter(), time.process_time()
    with event.install_listener("numba:compiler_lock", compilation):
        if isinstance(detector, OfflineDetector):
            outcome = _run_offline(detector, series, compilation)
        else:
            outcome = _run_streaming(detector, series, compilation, progress, budget_seconds)
    outcome.cpu_share = min(1.0, (time.process_time() - cpu) / (time.perf_counter() - wall))
    return outcome


def run_recipe(recipe: Config, series: Series, **options: Any) -> Outcome:
    """Build a detector and run it. A series that ends within the warm-up is refused."""
    detector = build(recipe)
    present = int(np.isfinite(series.values).sum())
    if not present:
        raise SaladError(f"{series.name} holds no value")
    outcome = run_detector(detector, series, **options)
    if isinstance(detector, Detector) and not outcome.points["ready"].any():
        hint = f"; to need fewer, {detector.warmup_hint}" if detector.warmup_hint else ""
        raise SaladError(
            f"{series.name} is too short for {recipe['name']}: it has {present} values, and the "
            f"minimum is {max(detector.warmup, present) + 1}{hint}"
        )
    return outcome


def _run_streaming(
    detector: Detector,
    series: Series,
    compilation: _Compilation,
    progress: bool,
    budget_seconds: float | None,
) -> Outcome:
    values, times = series.values.tolist(), series.stream_times()
    latency = np.empty(len(series))
    verdicts: list[Verdict] = []
    update, clock = detector.update, time.perf_counter_ns
    # disable=None shows the bar only on a terminal.
    bar = tqdm(total=len(series), unit=" points", leave=False, disable=None if progress else True)
    with bar, _collector_paused():
        began = clock()
        deadline = math.inf if budget_seconds is None else began + budget_seconds * 1e9
        for first in range(0, len(series), _CHUNK):
            chunk = range(first, min(first + _CHUNK, len(series)))
            for row in chunk:
                value, stamp, compiled = values[row], times[row], compilation.nanoseconds
                start = clock()
                verdict = update(value, stamp)
                latency[row] = clock() - start - (compilation.nanoseconds - compiled)
                verdicts.append(verdict)
                if start - compiled > deadline:
                    raise TimedOut(f"past {budget_seconds:g} s at point {row} of {len(series)}")
            bar.update(len(chunk))
            gc.collect(0)
        seconds = (clock() - began - compilation.nanoseconds) / 1e9
    scores, alarms, ready, traces = zip(*verdicts, strict=True)
    points = _table(series, scores, alarms, ready, latency / 1e3, _columns(traces))
    return Outcome(points, seconds, detector.retrains)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Keep the garbage collector's walks over our stored verdicts out of the detector's timings."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _run_offline(detector: OfflineDetector, series: Series, compilation: _Compilation) -> Outcome:
    start = time.perf_counter_ns()
    result = detector.detect(series.values.copy(), series.step_seconds)
    seconds = (time.perf_counter_ns() - start - compilation.nanoseconds) / 1e9
    latency = np.full(len(series), seconds * 1e6 / len(series))
    ready = np.ones(len(series), bool)
    points = _table(series, result.scores, result.alarms, ready, latency, result.traces)
    return Outcome(points, seconds, offline=True)


def _columns(traces: tuple[Mapping[str, Any], ...]) -> dict[str, Any]:
    """One column per trace. A row without it holds NaN, false or empty text."""
    blanks: dict[str, Any] = {}
    for trace in traces:
        if not trace.keys() <= blanks.keys():
            for name, value in trace.items():
                blank = type(value)() if isinstance(value, bool | np.bool_ | str) else np.nan
                blanks.setdefault(name, blank)
    return {name: [trace.get(name, blank) for trace in traces] for name, blank in blanks.items()}


def _table(
    series: Series, scores: Any, alarms: Any, ready: Any, latency_us: Any, traces: Mapping[str, Any]
) -> pd.DataFrame:
    if clash := _OWN_COLUMNS & traces.keys():
        raise SaladError(f"a detector's trace may not be called {', '.join(sorted(clash))}")
    return pd.DataFrame(
        {
            "timestamp": np.arange(len(series)) if series.timestamps is None else series.timestamps,
            "value": series.values,
            "score": np.asarray(scores, float),
            "alarm": np.asarray(alarms, bool),
            "ready": np.asarray(ready, bool),
            "latency_us": latency_us,
            **traces,
        }
    )
