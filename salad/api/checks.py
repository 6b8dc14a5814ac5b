"""The detector contract as checks, for ``salad.check_detector``.

Each rule is a function that runs detectors on generated points, and yields what they did wrong.
"""

import inspect
import json
import math
import tempfile
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salad import recipe
from salad.api import load
from salad.core.channels import SCORE, Channels
from salad.core.detector import Detector, OfflineDetector, Verdict, Verdicts, blank_like
from salad.core.errors import ContractError, SaladError, choice, number
from salad.core.state import Bools, Floats, encode

_PERIOD = 24
_JUDGED = 260  # points that follow the warm-up
_LONGEST_WARMUP = 50_000
_SLACK = 64  # points by which gaps and missing values may lengthen a warm-up
# Counted from the end of the warm-up and its slack: what happens in the series.
_SPIKE, _HOLE, _INFINITE, _DIP, _GAP = 10, slice(40, 70), 80, slice(120, 130), 160
_MISSED_STEPS = 30
_HORIZONS = (6_000, 24_000, 96_000)  # a state must have stopped growing by one of these points
_LOOKS, _JITTER, _JITTER_BYTES = 12, 1.25, 1024  # at its size, which may vary this much
_UNITS = (1e8, 1e-9, 1.0)
_RESERVED = frozenset(["timestamp", "value", "score", "alarm", "ready", "latency_us"])

Faults = Iterator[str]


class Trial:
    """Detectors from ``make``, a series that suits them, and their verdicts on it."""

    def __init__(self, make: Callable[..., Any], rtol: float) -> None:
        self.make, self.rtol, self.detector = make, rtol, make()
        names = getattr(self.detector, "channels", None)
        self.channels = names if isinstance(names, Channels) else None

    def ordinary(self, count: int, first: int = 0) -> Floats:
        """A season with noise, a column for each channel."""
        phase = 2 * np.pi * np.arange(first, first + count)[:, None] / _PERIOD
        noise = np.random.default_rng(first).standard_normal((count, len(self.channels or [0])))
        table = 100 + 30 * np.sin(phase) + 8 * np.cos(2 * phase) + noise
        return np.asarray(table if self.channels else table[:, 0])

    @cached_property
    def start(self) -> int:
        """A point by which the detector should be ready."""
        if isinstance(self.detector, OfflineDetector):
            return 2 * _JUDGED
        detector = self.make()
        for row, value in enumerate(self.ordinary(_LONGEST_WARMUP)):
            if _verdict(detector.update(value)).ready:
                return row + _SLACK
        return _SLACK  # the rule for warm-up will say so

    @cached_property
    def values(self) -> Floats:
        """With a spike, a dip, and missing and infinite values; with channels, also lone cells."""
        values = self.ordinary(self.start + _JUDGED)
        judged = values[self.start :].reshape(_JUDGED, -1)
        judged[_SPIKE, -1] += 90
        judged[_DIP] -= 60
        values[[0, 1, 30]] = judged[_HOLE] = math.nan
        judged[_INFINITE], judged[_INFINITE + 1] = math.inf, -math.inf
        if self.channels and len(self.channels) > 1:
            values[:20, 0] = judged[_SPIKE + 10 : _SPIKE + 14, 0] = math.nan
        return values

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        times = pd.date_range("2024-01-01", periods=len(self.values) + _MISSED_STEPS, freq="h")
        return times.delete(slice(self.start + _GAP, self.start + _GAP + _MISSED_STEPS))

    @cached_property
    def present(self) -> Bools:
        return np.asarray(np.isfinite(self.values).reshape(len(self.values), -1).any(axis=1))

    @cached_property
    def singly(self) -> list[Verdict]:
        return list(map(_verdict, map(self.make().update, self.values.copy(), self.times)))

    @cached_property
    def verdicts(self) -> Verdicts:
        """What every other way of running the detector is compared with."""
        if isinstance(self.detector, OfflineDetector):
            return self.whole(self.values)
        return Verdicts.collect(self.singly, len(self.values))

    def named(self, names: list[str]) -> Any:
        """A new detector of these channels; of the usual ones, where it cannot be given others."""
        if "channels" in inspect.signature(self.make).parameters:
            return self.make(channels=names)
        config = getattr(self.detector, "config", {})
        return recipe.build(recipe.on_channels(config, names)) if "name" in config else self.make()

    def whole(self, values: Floats, detector: Any = None) -> Verdicts:
        """A new detector's verdicts on these values, in one call."""
        detector = self.make() if detector is None else detector
        if not isinstance(detector, OfflineDetector):
            found: Verdicts = detector.update_many(values.copy(), self.times[: len(values)])
            return found
        result = detector.detect(np.where(np.isinf(values), math.nan, values), 3600.0)
        scores, alarms = np.asarray(result.scores, float), np.asarray(result.alarms, bool)
        return Verdicts(scores, alarms, np.ones(len(scores), bool), result.traces)

    def differences(self, found: Verdicts, rows: slice = slice(None)) -> Faults:
        """Where ``found`` is not those rows of :attr:`verdicts`. It may lack a blank trace."""
        expected = _columns(self.verdicts)
        given = {name: np.asarray(column) for name, column in _columns(found).items()}
        yield from (f"there is a further trace, {name}" for name in given.keys() - expected.keys())
        for name, whole in expected.items():
            wanted = whole[rows]
            column = given.get(name, np.full(len(wanted), blank_like(wanted)))
            if column.shape != wanted.shape:
                yield f"{name} has the shape {column.shape} for {len(wanted)} points"
                continue
            if wanted.dtype.kind == "f":
                same = np.isclose(column, wanted, self.rtol, self.rtol / 10, equal_nan=True)
            else:
                same = column == wanted
            for at in np.flatnonzero(~same)[:1]:
                point = (rows.start or 0) + at
                yield f"{name} at point {point} is {column[at]} instead of {wanted[at]}"


def _columns(verdicts: Verdicts) -> dict[str, np.ndarray]:
    score, alarm, ready, traces = verdicts
    return {"score": score, "alarm": alarm, "ready": ready, **traces}


def _verdict(given: object) -> Verdict:
    if not isinstance(given, Verdict):
        raise SaladError(f"update gave a {type(given).__name__}, and not a salad.Verdict")
    return given


def _at(wrong: Bools, what: str) -> Faults:
    yield from (f"{what}, first at point {row}" for row in np.flatnonzero(wrong)[:1])


def verdicts(trial: Trial) -> Faults:
    """Each point gets a score that is a number, an alarm that is a flag, and plain traces."""
    for row, verdict in enumerate(trial.singly if isinstance(trial.detector, Detector) else ()):
        flags = verdict.alarm, verdict.ready
        if not isinstance(verdict.score, Real):
            yield f"the score of point {row} is {verdict.score!r}"
        if not all(isinstance(flag, bool | np.bool_) for flag in flags):
            yield f"alarm and ready of point {row} are {flags!r}"
        json.dumps(dict(verdict.traces), default=np.generic.item)
    for name, column in _columns(trial.verdicts).items():
        if len(column) != len(trial.values):
            yield f"{name} has {len(column)} entries for {len(trial.values)} points"
    yield from (f"a trace is called {name}" for name in _RESERVED & trial.verdicts.traces.keys())


def warm_up(trial: Trial) -> Faults:
    """While it warms up, it says so and raises no alarm. After that it stays ready."""
    _, alarm, ready, _ = trial.verdicts
    yield from _at(alarm & ~ready, "it alarms while it is not ready")
    yield from _at(np.maximum.accumulate(ready) & ~ready, "it was ready, and is no longer")
    if not ready[-1]:
        yield f"it never gets ready; a warm-up may take up to {_LONGEST_WARMUP:,} points"


def missing_values(trial: Trial) -> Faults:
    """A missing value gets no alarm and no score, and leaves all later scores finite."""
    score, alarm, ready, _ = trial.verdicts
    yield from _at(alarm & ~trial.present, "a missing value has an alarm")
    yield from _at(~np.isnan(score) & ~trial.present, "a missing value has a score")
    yield from _at(~np.isfinite(score) & trial.present & ready, "a value has no finite score")


def same_seed(trial: Trial) -> Faults:
    """Two detectors that are made alike give the same verdicts."""
    if isinstance(trial.detector, OfflineDetector):
        yield from trial.differences(trial.whole(trial.values))
        return
    rows = slice(trial.start + _HOLE.start)
    again = map(trial.make().update, trial.values[rows].copy(), trial.times[rows])
    yield from trial.differences(Verdicts.collect(again, rows.stop), rows)


def no_future(trial: Trial) -> Faults:
    """``update_many`` gives the verdicts of ``update``, which cannot depend on later points."""
    yield from trial.differences(trial.whole(trial.values))
    detector, start = trial.make(), trial.start
    within = (start + _SPIKE + 1, start + _HOLE.start + 5, start + _DIP.start, len(trial.values))
    for first, stop in pairwise((0, 0, 1, 7, start, *within)):
        values = trial.values[rows := slice(first, stop)].copy()
        if first == start:  # the two may take turns
            found = Verdicts.collect(map(detector.update, values, trial.times[rows]), len(values))
        else:
            found = detector.update_many(values, trial.times[rows])
        yield from trial.differences(found, rows)
        if not np.array_equal(values, trial.values[rows], equal_nan=True):
            yield "it changes the array that it is given"


def checkpoints(trial: Trial) -> Faults:
    """A detector that is restored from a checkpoint continues with the same verdicts."""
    detector, start = trial.make(), trial.start
    saved_at = (7, start + _SPIKE + 1, start + _HOLE.start + 5)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "state.ckpt")
        for first, stop in pairwise((0, *saved_at, len(trial.values))):
            if first:
                detector.save(file)
                by_name = "name" in detector.config and first != saved_at[1]
                detector = load(file) if by_name else trial.make().restore(file)
            rows = slice(first, stop)
            found = detector.update_many(trial.values[rows].copy(), trial.times[rows])
            yield from trial.differences(found, rows)


def bounded_memory(trial: Trial) -> Faults:
    """Its state stops growing. ``grows_until`` gives it longer for that."""
    detector = trial.make()
    first = seen = detector.grows_until
    detector.update_many(trial.ordinary(seen))
    for horizon in _HORIZONS:
        sizes, step = [], (first + horizon - seen) // _LOOKS
        for _ in range(_LOOKS):
            detector.update_many(trial.ordinary(step, seen))
            seen += step
            sizes.append(_bytes(encode(detector)))
        early, late = sizes[: _LOOKS // 2], sizes[_LOOKS // 2 :]
        creeping = all(before < after for before, after in pairwise(sizes))
        if max(late) <= _JITTER * max(early) + _JITTER_BYTES and not creeping:
            return
    yield f"it has {sizes[-1]:,} bytes after {seen:,} points, and is still growing"


def _bytes(node: Any) -> int:
    if isinstance(node, np.ndarray):
        return node.nbytes
    if isinstance(node, dict | list):
        return sum(map(_bytes, node.values() if isinstance(node, dict) else node))
    return len(node) if isinstance(node, str) else np.dtype(float).itemsize


def channels(trial: Trial) -> Faults:
    """Each channel has its own score. The channels' order and units change no alarm."""
    assert trial.channels is not None
    _, alarm, ready, traces = trial.verdicts
    for name, cells in zip(trial.channels, trial.values.T, strict=True):
        if SCORE + name not in traces:
            yield f"there is no trace {SCORE}{name}; make the traces with self.channels.traces"
        scored, present = ~np.isnan(traces[SCORE + name]), np.isfinite(cells)
        yield from _at(scored & ~present, f"a missing cell of {name} has a score")
        if not (scored & ready).any():
            yield f"{name} never has a score"
    units = np.resize(_UNITS, len(trial.channels))
    *others, last = trial.channels
    moved = trial.whole(np.roll(trial.values, 1, axis=1), trial.named([last, *others]))
    yield from _at(moved.alarm != alarm, "in another order, an alarm differs")
    rescaled = trial.whole(trial.values * units)
    yield from _at(rescaled.alarm != alarm, "in other units, an alarm differs")


RULES: dict[str, Callable[[Trial], Faults]] = {
    "verdicts": verdicts,
    "warm-up": warm_up,
    "missing values": missing_values,
    "same seed": same_seed,
    "no future": no_future,
    "checkpoints": checkpoints,
    "bounded memory": bounded_memory,
    "channels": channels,
}


def check(make: Any, skip: Collection[str], rtol: float) -> None:
    if isinstance(make, Detector | OfflineDetector) or not callable(make):
        raise SaladError("give a function that makes a new detector, such as lambda: Mine()")
    skipped = {choice("rule", name, RULES) for name in ([skip] if isinstance(skip, str) else skip)}
    trial = Trial(make, number("rtol", rtol, closed=True))
    detector, kind = trial.detector, type(trial.detector).__name__
    if not isinstance(detector, Detector | OfflineDetector):
        raise SaladError(f"{kind} must be a subclass of salad.Detector or salad.OfflineDetector")
    if make() is detector:
        raise SaladError("the function gives the same detector each time, and must make a new one")
    if isinstance(detector, OfflineDetector):
        skipped |= {"warm-up", "no future", "checkpoints", "bounded memory"}
    elif detector.unsavable:  # then its state cannot be measured either
        skipped |= {"checkpoints", "bounded memory"}
    if trial.channels is None:
        skipped.add("channels")
    for name, rule in RULES.items():
        if name in skipped:
            continue
        broken = f"{kind} breaks the rule '{name}'. {rule.__doc__} But "
        try:
            fault = next(rule(trial), None)
        except Exception as error:
            what = "" if isinstance(error, SaladError) else f"it raises {type(error).__name__}: "
            raise ContractError(f"{broken}{what}{error}", name) from error
        if fault:
            raise ContractError(f"{broken}{fault}.", name)
