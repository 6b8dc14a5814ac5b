"""Replay a stored series through a detector: point by point and timed, or untimed in batches."""

import gc
import math
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numba.core import entrypoints, event
from tqdm import tqdm

from salad.alerts.stage import tell_times
from salad.config import Config
from salad.core.channels import VALUE
from salad.core.detector import Detector, OfflineDetector, Verdict, Verdicts
from salad.core.errors import SaladError
from salad.core.state import Floats
from salad.core.training import Training, listening
from salad.data.series import Series
from salad.detectors.auto_period import joined
from salad.recipe import build, given_prefix, on_channels

_CHUNK = 1024  # points between updates of the progress bar
_BATCHES = (16, 1 << 15)  # the first and the largest batch of an untimed run
_QUICK_SECONDS = 0.05  # a batch that takes less for each channel is followed by a larger one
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
    trainings: list[Training] = field(default_factory=list)  #: their time is not the stream's


@dataclass
class Batch:
    """What one detector said of one series, with no timing of single points."""

    verdicts: Verdicts
    seconds: float  #: wall time, without compilation
    cpu_seconds: float  #: processor time, likewise; other work on the machine hardly changes it
    retrains: int = 0
    trainings: list[Training] = field(default_factory=list)  #: their time is in neither

    @property
    def cpu_share(self) -> float:
        return min(1.0, self.cpu_seconds / self.seconds)


class _Pauses(event.Listener):
    """Adds up the time that is no point's: Numba's compiling and loading, and any training."""

    def __init__(self) -> None:
        entrypoints.init_all()  # or the first kernel's call would, before it takes the lock
        self.nanoseconds = self._depth = self._start = 0
        self._cpu_seconds = self._cpu_start = 0.0
        self.trainings: list[Training] = []

    @contextmanager
    def counting(self) -> Iterator[None]:
        with event.install_listener("numba:compiler_lock", self), listening(self._on_training):
            yield

    def _on_training(self, training: Training) -> None:
        self.trainings.append(training)
        self.nanoseconds += int(training.seconds * 1e9)
        self._cpu_seconds += training.cpu_seconds

    def on_start(self, _: object) -> None:
        if not self._depth:
            self._start, self._cpu_start = time.perf_counter_ns(), time.process_time()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self.nanoseconds += time.perf_counter_ns() - self._start
            self._cpu_seconds += time.process_time() - self._cpu_start

    def clocks(self) -> Floats:
        """Wall and processor seconds, on clocks that stand still meanwhile."""
        wall = (time.perf_counter_ns() - self.nanoseconds) / 1e9
        return np.array([wall, time.process_time() - self._cpu_seconds])


def run_detector(
    detector: Detector | OfflineDetector,
    series: Series,
    *,
    progress: bool = False,
    budget_seconds: float | None = None,
) -> Outcome:
    """Run to the end of the series, or raise :class:`TimedOut`."""
    if isinstance(detector, OfflineDetector):
        run = run_batch(detector, series)
        return Outcome(point_table(series, run), run.seconds, offline=True, cpu_share=run.cpu_share)
    pauses = _Pauses()
    wall, cpu = time.perf_counter(), time.process_time()
    with pauses.counting():
        outcome = _run_streaming(detector, series, pauses, progress, budget_seconds)
    outcome.trainings = pauses.trainings
    outcome.cpu_share = min(1.0, (time.process_time() - cpu) / (time.perf_counter() - wall))
    return outcome


def run_batch(
    detector: Detector | OfflineDetector,
    series: Series,
    *,
    budget_seconds: float | None = None,
    traces: Collection[str] | None = None,
) -> Batch:
    """The same verdicts, through ``update_many``. ``traces`` names those to keep; None is all."""
    pauses = _Pauses()
    with pauses.counting():
        began = pauses.clocks()
        if isinstance(detector, OfflineDetector):
            found = detector.detect(series.values.copy(), series.step_seconds)
            scores, alarms = np.asarray(found.scores, float), np.asarray(found.alarms, bool)
            parts = [Verdicts(scores, alarms, np.ones(len(series), bool), found.traces)]
        else:
            with _collector_paused():
                parts = list(_in_batches(detector, series, pauses, budget_seconds, traces))
        seconds, cpu_seconds = map(float, pauses.clocks() - began)
    verdicts = joined(parts)
    if any(column.shape != (len(series),) for column in verdicts[:3]):
        raise SaladError(f"{type(detector).__name__} must give one verdict for each point")
    return Batch(verdicts, seconds, cpu_seconds, getattr(detector, "retrains", 0), pauses.trainings)


def run_recipe(recipe: Config, series: Series, **options: Any) -> Outcome:
    """Build a detector and run it. A series that ends within the warm-up is refused."""
    detector = _built_for(recipe, series)
    outcome = run_detector(detector, series, **options)
    _require_ready(outcome.points["ready"].any(), detector, recipe, series)
    return outcome


def run_recipe_untimed(recipe: Config, series: Series, **options: Any) -> Batch:
    """Like :func:`run_recipe`, with :func:`run_batch`."""
    detector = _built_for(recipe, series)
    run = run_batch(detector, series, **options)
    _require_ready(bool(run.verdicts.ready.any()), detector, recipe, series)
    return run


def _built_for(recipe: Config, series: Series) -> Detector | OfflineDetector:
    detector = build(on_channels(given_prefix(recipe, series.train_rows), series.channels))
    tell_times(detector, series.timestamps)
    if not series.present.any():
        raise SaladError(f"{series.name} holds no value")
    return detector


def _require_ready(
    ready: bool, detector: Detector | OfflineDetector, recipe: Config, series: Series
) -> None:
    if isinstance(detector, Detector) and not ready:
        present = int(series.present.sum())
        what = "values" if series.channels is None else "rows"
        hint = f"; to need fewer, {detector.warmup_hint}" if detector.warmup_hint else ""
        raise SaladError(
            f"{series.name} is too short for {recipe['name']}: it has {present} {what}, and the "
            f"minimum is {max(detector.warmup, present) + 1}{hint}"
        )


def _in_batches(
    detector: Detector,
    series: Series,
    pauses: _Pauses,
    budget_seconds: float | None,
    traces: Collection[str] | None,
) -> Iterator[Verdicts]:
    """Batches grow while they are quick, so that a slow detector cannot pass its budget by far."""
    times, (size, largest) = series.batch_times(), _BATCHES
    quick = _QUICK_SECONDS * len(series.channels or [None])
    row, began = 0, pauses.clocks()[0]
    while row < len(series):
        rows, start = slice(row, row + size), pauses.clocks()[0]
        if budget_seconds is not None and start - began > budget_seconds:
            raise TimedOut(f"past {budget_seconds:g} s at point {row} of {len(series)}")
        part = detector.update_many(
            series.values[rows].copy(), None if times is None else times[rows]
        )
        kept = {k: v for k, v in part.traces.items() if traces is None or k in traces}
        yield part._replace(traces=kept)
        row += size
        gc.collect(0)
        if pauses.clocks()[0] - start < quick:
            size = min(4 * size, largest)


def _run_streaming(
    detector: Detector,
    series: Series,
    pauses: _Pauses,
    progress: bool,
    budget_seconds: float | None,
) -> Outcome:
    latency, spent = np.empty(len(series)), 0
    update, clock = detector.update, time.perf_counter_ns
    budget = math.inf if budget_seconds is None else budget_seconds * 1e9

    def chunks() -> Iterator[list[Verdict]]:
        """Only the loop over a chunk's points counts as the stream's time."""
        nonlocal spent
        for first in range(0, len(series), _CHUNK):
            rows, verdicts, took = slice(first, first + _CHUNK), [], []
            values = series.values[rows]
            cells = values.tolist() if series.channels is None else list(values.copy())
            points = zip(cells, series.stream_times(rows), strict=True)
            began = clock() - pauses.nanoseconds - spent
            for value, stamp in points:
                paused, start = pauses.nanoseconds, clock()
                verdict = update(value, stamp)
                took.append(clock() - start - (pauses.nanoseconds - paused))
                verdicts.append(verdict)
                if start - paused - began > budget:
                    row = first + len(took) - 1
                    raise TimedOut(f"past {budget_seconds:g} s at point {row} of {len(series)}")
            spent, latency[rows] = clock() - pauses.nanoseconds - began, took
            bar.update(len(took))
            gc.collect(0)
            yield verdicts

    # disable=None shows the bar only on a terminal.
    bar = tqdm(total=len(series), unit=" points", leave=False, disable=None if progress else True)
    with bar, _collector_paused():
        found = Verdicts.collect(chain.from_iterable(chunks()), len(series))
    return Outcome(_table(series, found, latency / 1e3), spent / 1e9, detector.retrains)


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


def point_table(series: Series, run: Batch) -> pd.DataFrame:
    """The per-point table of an untimed run. Every point has the mean latency."""
    return _table(series, run.verdicts, np.full(len(series), run.seconds * 1e6 / len(series)))


def _table(series: Series, verdicts: Verdicts, latency_us: Floats) -> pd.DataFrame:
    scores, alarms, ready, traces = verdicts
    values = {"value": series.values.copy()}
    if series.channels is not None:
        names = (VALUE + name for name in series.channels)
        values = dict(zip(names, series.values.T.copy(), strict=True))
    if clash := (_OWN_COLUMNS | values.keys()) & traces.keys():
        raise SaladError(f"a detector's trace may not be called {', '.join(sorted(clash))}")
    return pd.DataFrame(
        {
            "timestamp": np.arange(len(series)) if series.timestamps is None else series.timestamps,
            **values,
            "score": np.asarray(scores, float),
            "alarm": np.asarray(alarms, bool),
            "ready": np.asarray(ready, bool),
            "latency_us": latency_us,
            **traces,
        },
        copy=False,
    )
