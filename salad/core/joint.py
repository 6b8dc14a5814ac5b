"""The contract for a detector that judges a row of named channels as one.

It is that of :mod:`salad.core.detector`, and more. A row with some cells missing is still judged.
A change in the channels' order or units changes no alarm. Each channel has its own score, which is
comparable between channels, and NaN where its cell is missing.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable
from itertools import repeat
from typing import Any, ClassVar

import numpy as np

from salad.core.channels import Channels
from salad.core.clock import Timestamp
from salad.core.detector import (
    Detector,
    OfflineDetector,
    OfflineResult,
    Verdict,
    Verdicts,
    read_timestamps,
)
from salad.core.state import Floats


class JointDetector(Detector):
    """A streaming detector of rows. A subclass passes on ``channels``, and writes ``_step``.

    >>> class Spread(JointDetector):
    ...     def _step(self, row):
    ...         scores = np.abs(row - np.nanmedian(row))
    ...         score = float(np.nanmax(scores))
    ...         return Verdict(score, score > 5, True, self.channels.traces(scores))
    >>> verdict = Spread(["a", "b", "c"]).update({"a": 1, "b": 2, "c": 9})
    >>> verdict.alarm, verdict.traces["score:c"]
    (True, 7.0)
    """

    transient: ClassVar[tuple[str, ...]] = ("channels",)

    def __init__(self, channels: Iterable[str]) -> None:
        self.channels = Channels(channels)
        self.config["channels"] = list(self.channels)

    def update(self, value: Any, timestamp: Timestamp | None = None) -> Verdict:
        """Judge one row, a sequence or a mapping by name, and then learn from it.

        None, NaN, infinity and a name that is left out count as missing.
        """
        row = self.channels.read_row(value)
        if timestamp is not None and self.clock is not None:
            steps = self.clock.advance(timestamp)
            if steps != 1:
                self._jump(steps - 1)
        if np.isnan(row).all():
            self._skip()
            return Verdict(math.nan, False, self.ready)
        verdict = self._step(row)
        self.ready = verdict.ready
        return verdict

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        """The verdicts that :meth:`update` would give rows of the shape (rows, channels).

        This is a loop. A subclass may replace it with a compiled one, after :meth:`read_rows`.
        """
        rows, timestamps = self.read_rows(values, timestamps)
        times = repeat(None) if timestamps is None else timestamps
        return Verdicts.collect(map(self.update, rows, times), len(rows))

    def read_rows(self, values: Any, timestamps: Any = None) -> tuple[Floats, Any]:
        """The arguments of :meth:`update_many`, checked before any row is learnt."""
        rows = self.channels.read_rows(values)
        return rows, read_timestamps(timestamps, len(rows))

    @abstractmethod
    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        """Judge one row and learn from it. Missing cells are NaN, and at least one is not.

        ``self.channels.traces(scores)`` makes the verdict's traces. It also takes ``blame``, the
        places of the channels to blame, and any other trace, such as the text ``reason``.
        """


class OfflineJointDetector(OfflineDetector):
    """A method that sees all rows at once. A subclass writes ``_detect``."""

    def __init__(self, channels: Iterable[str]) -> None:
        self.channels = Channels(channels)

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        return self._detect(self.channels.read_rows(values), step_seconds)

    @abstractmethod
    def _detect(self, rows: Floats, step_seconds: float | None) -> OfflineResult:
        """Judge every row. ``self.channels.columns(scores)`` makes the channels' traces."""
