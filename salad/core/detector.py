"""The detector contract.

A streaming detector takes one point and returns one final verdict. It never sees the future, the
labels, or the series' length or range. Its memory is bounded, and one seed gives one result.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, repeat
from operator import itemgetter
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from salad.core import checkpoint
from salad.core.calls import ShownAsCall
from salad.core.channels import RowTraces, own_traces
from salad.core.clock import Clock, Timestamp
from salad.core.container import StrPath
from salad.core.errors import SaladError
from salad.core.state import Bools, Floats, Stateful


class Verdict(NamedTuple):
    """What a detector says of one point."""

    score: float  #: higher is more anomalous; NaN during warm-up and for a missing value
    alarm: bool
    ready: bool = True  #: false during warm-up
    #: The detector's own figures, such as ``expected`` and ``threshold``: numbers, flags or text.
    traces: Mapping[str, Any] = MappingProxyType({})


class Verdicts(NamedTuple):
    """What a detector says of many points: the fields of :class:`Verdict`, as arrays."""

    score: Floats
    alarm: Bools
    ready: Bools
    #: One column for each trace. A point without that trace holds NaN, false or empty text.
    traces: dict[str, np.ndarray]

    @classmethod
    def collect(cls, verdicts: Iterable[Verdict], count: int) -> Self:
        """Gather ``count`` verdicts, a batch at a time, so that few objects live at once."""
        found = cls(np.empty(count), np.empty(count, bool), np.empty(count, bool), {})
        stream, of_channels = iter(verdicts), None
        for first in range(0, count, _BATCH):
            rows = slice(first, first + _BATCH)
            score, alarm, ready, traces = zip(*islice(stream, _BATCH), strict=True)
            found.score[rows], found.alarm[rows], found.ready[rows] = score, alarm, ready
            if RowTraces in map(type, traces):
                for row, own in enumerate(traces, first):
                    if isinstance(own, RowTraces):
                        if of_channels is None:
                            of_channels = np.full((len(own.channels), count), math.nan).T
                            columns = own.channels.columns(of_channels)
                        of_channels[row] = own.scores
                traces = tuple(map(own_traces, traces))
            for name, blank, column in _columns(traces):
                if name not in found.traces:
                    found.traces[name] = np.full(count, blank, object if blank == "" else None)
                try:
                    found.traces[name][rows] = column
                except (TypeError, ValueError):
                    found.traces[name] = _widened(name, found.traces[name], rows, column)
        if of_channels is not None:
            found.traces.update(columns)
        return found


def _columns(traces: tuple[Mapping[str, Any], ...]) -> Iterator[tuple[str, Any, Any]]:
    """Each trace's name, what stands in for it, and its values."""
    blanks = {name: _blank(value) for name, value in traces[0].items()}
    if len(blanks) > 1 and "" not in blanks.values() and len(set(map(len, traces))) == 1:
        with suppress(KeyError, TypeError, ValueError):  # as a rule, all have the same numbers
            numbers = chain.from_iterable(map(itemgetter(*blanks), traces))
            table = np.fromiter(numbers, float, len(blanks) * len(traces))
            return zip(blanks, blanks.values(), table.reshape(len(traces), -1).T, strict=True)
    for trace in traces:
        if not trace.keys() <= blanks.keys():
            blanks |= {name: _blank(value) for name, value in trace.items() if name not in blanks}
    return ((k, blank, [trace.get(k, blank) for trace in traces]) for k, blank in blanks.items())


def _widened(name: str, numbers: np.ndarray, rows: slice, column: list[Any]) -> np.ndarray:
    """A trace that began with None was taken for a number, and may yet turn out to be text."""
    texts = np.full(len(numbers), "", object)
    only_text = all(isinstance(x, str) or x is None or x is math.nan for x in column)
    if not only_text or not np.isnan(numbers[: rows.start]).all():
        raise SaladError(
            f"the trace {name} must be a number, a flag or text, the same at each point"
        )
    texts[rows] = column
    return texts


def _blank(value: Any) -> Any:
    if isinstance(value, str):
        return ""
    return False if isinstance(value, bool | np.bool_) else math.nan


def blank_like(column: np.ndarray) -> Any:
    """What a trace holds at a point that lacks it."""
    return {"b": False, "O": "", "U": ""}.get(column.dtype.kind, math.nan)


def read_points(values: Any, timestamps: Any = None) -> tuple[Floats, Any]:
    """The arguments of :meth:`Detector.update_many`, checked before any point is learnt.

    The values come back as a new array with NaN for each that is missing.
    """
    try:
        given = values if hasattr(values, "__len__") else list(values)
        if getattr(getattr(given, "dtype", None), "kind", "f") in "Mmc":
            raise TypeError(f"they are {given.dtype}")  # type: ignore[union-attr]
        numbers = np.array(given, float)
    except (TypeError, ValueError, OverflowError) as error:
        raise SaladError(f"the values must be numbers: {error}") from None
    if numbers.ndim != 1:
        hint = "; for rows, give the detector its channels" * (numbers.ndim == 2)
        raise SaladError(f"the values must be one series, not of the shape {numbers.shape}{hint}")
    numbers[np.isinf(numbers)] = np.nan
    return numbers, read_timestamps(timestamps, len(numbers))


def read_timestamps(timestamps: Any, count: int) -> Any:
    """None, or one timestamp for each of ``count`` points."""
    if timestamps is not None and not hasattr(timestamps, "__len__"):
        timestamps = list(timestamps)
    if timestamps is not None and len(timestamps) != count:
        raise SaladError(f"there are {count} values and {len(timestamps)} timestamps")
    return timestamps


_BATCH = 512
WARMING_UP = Verdict(math.nan, False, False, {})
_MISSING = Verdict(math.nan, False, True, {})


class Detector(ShownAsCall, Stateful, ABC):
    """A streaming detector. A subclass writes ``_step``; a seasonal one also ``_skip``.

    Missing values, timestamps and checkpoints are handled here, alike for every detector.

    On channels, each gets its own copy. A class that can judge them together says so with a class
    method ``on_channels(channels, **options)``. It gets the constructor's options, and returns a
    :class:`~salad.core.joint.JointDetector`, or None for the copies. It is not inherited.
    """

    transient: ClassVar[tuple[str, ...]] = ("config", "_call_text")

    #: How many points come before the first ready verdict, and the setting that lowers it.
    warmup = 0
    warmup_hint = ""
    #: The number of points up to which the state may grow, if it is not at its full size early.
    grows_until = 0
    #: How often a model was trained again after warm-up.
    retrains = 0
    #: The season, in steps, whose phase must survive gaps and clock changes; 0 for none.
    season = 0
    #: Set by :meth:`follow_time`.
    clock: Clock | None = None
    #: Whether the last verdict on a value was ready.
    ready = False
    #: What built this detector. A checkpoint of another config is refused.
    config: dict[str, Any]

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        detector = super().__new__(cls, *args, **kwargs)
        given = {**{f"argument {i + 1}": value for i, value in enumerate(args)}, **kwargs}
        plain = {k: v for k, v in given.items() if isinstance(v, bool | int | float | str)}
        detector.config = {"class": cls.__name__, "arguments": repr(sorted(plain.items()))}
        return detector

    def follow_time(self, season: int = 0) -> None:
        """Ask, in a constructor, to hear of gaps in the timestamps through :meth:`_jump`."""
        self.season, self.clock = season, Clock()

    def update(self, value: float | None, timestamp: Timestamp | None = None) -> Verdict:
        """Judge one point, then learn from it. None, NaN and infinity count as missing."""
        try:
            x = math.nan if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            raise SaladError(f"the value {value!r} is not a number") from None
        if timestamp is not None and self.clock is not None:
            steps = self.clock.advance(timestamp)
            if steps != 1:
                self._jump(steps - 1)
        if not math.isfinite(x):
            self._skip()
            return _MISSING if self.ready else WARMING_UP
        verdict = self._step(x)
        self.ready = verdict.ready
        return verdict

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        """The verdicts that :meth:`update` would give these points one by one, as arrays.

        This is a loop. A subclass may replace it with a compiled one.
        """
        numbers, timestamps = read_points(values, timestamps)
        times = repeat(None) if timestamps is None or not self._reads_time() else timestamps
        return Verdicts.collect(map(self.update, numbers.data, times), len(numbers))

    def _reads_time(self) -> bool:
        return self.clock is not None or type(self).update is not Detector.update

    @abstractmethod
    def _step(self, value: float) -> Verdict:
        """Judge one finite value and learn from it. Return ``WARMING_UP`` until ready."""

    def _skip(self) -> None:
        """Let one step pass with no value."""

    def _jump(self, missed: int) -> None:
        """Let ``missed`` steps pass; negative if the clock went back. Whole seasons drop out."""
        for _ in range(missed % self.season if self.season else 0):
            self._skip()

    def save(self, path: StrPath) -> None:
        """Write a checkpoint, atomically. :func:`salad.load` reads it."""
        checkpoint.save(path, self.config, self)

    def restore(self, path: StrPath) -> Self:
        """Continue from a checkpoint that a detector of the same config wrote."""
        checkpoint.restore(path, self.config, self)
        return self


@dataclass
class OfflineResult:
    """One score and one alarm flag per point, and any further columns."""

    scores: Floats
    alarms: Bools
    traces: dict[str, np.ndarray] = field(default_factory=dict)


class OfflineDetector(ShownAsCall, ABC):
    """A method that sees the whole series at once. Every table marks it as offline."""

    @abstractmethod
    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        """Judge every point. Missing values are NaN; they get no alarm and a NaN score."""
