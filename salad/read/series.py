"""One series, of single values or of rows, with all that a run needs to know about it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import compress

import numpy as np
import pandas as pd

from salad.core.channels import Channels
from salad.core.errors import SaladError, whole
from salad.core.state import Bools, Floats, Ints

_TOLERANCE_SECONDS = 3 * 3600  # the SALAD paper's rule


@dataclass
class Series:
    """Values in stream order. Spans have the shape (k, 2): first and last row, both included."""

    name: str
    values: Floats  #: NaN where missing; with channels, of the shape (rows, channels)
    timestamps: pd.DatetimeIndex | None = None
    events: Ints | None = None  #: the labelled anomalies; None if the series is unlabelled
    windows: Ints | None = None  #: wider spans for the NAB score and VUS, where the source has them
    period: int = 24  #: steps in a season
    b: int = 48  #: SALAD's training window
    tolerance: int = 3  #: X, the rows by which an alarm may miss an event
    by_row: bool = False  #: seasons count rows, so detectors get no timestamps
    credit: str = ""  #: whose data and labels these are
    notes: list[str] = field(default_factory=list)  #: what the loader assumed
    warnings: list[str] = field(default_factory=list)  #: what it found wrong
    vus_buffer: int = 100  #: the longest buffer of VUS
    train_rows: int = 0  #: a benchmark's training prefix; only a detector that asks is told it
    hindsight: bool = False  #: a run judges the warm-up rows afterwards; for unlabelled files
    channels: Sequence[str] | None = None  #: the names of a row's values; None for single values
    #: For each event, the channels that are at fault, or none where that is not known.
    faulty_channels: Sequence[Sequence[str]] | None = None
    #: The first row that metrics count. Earlier rows are only streamed, and lose their labels.
    scored_from: int = 0

    def __post_init__(self) -> None:
        self.values = np.array(self.values, dtype=np.float64, order="C")
        self.values[np.isinf(self.values)] = np.nan
        self.period = whole("dataset.period", self.period, 1)
        self.b = whole("dataset.b", self.b, 1)
        self.tolerance = whole("dataset.tolerance", self.tolerance, 0)
        if self.timestamps is not None and len(self.timestamps) != len(self):
            raise SaladError(f"{self.name} has {len(self)} values and {len(self.timestamps)} times")
        self._check_channels()
        self.events, self.windows = self._spans(self.events), self._spans(self.windows)
        if whole("scored_from", self.scored_from, 0):
            self._drop_unscored_labels()

    def _drop_unscored_labels(self) -> None:
        start = self.scored_from
        if start >= len(self):
            raise SaladError(
                f"{self.name} has {len(self):,} rows, and none from {start:,} to score"
            )
        if self.events is not None and self.faulty_channels is not None:
            self.faulty_channels = [*compress(self.faulty_channels, self.events[:, 1] >= start)]
        self.events, self.windows = (
            None if spans is None else np.maximum(spans[spans[:, 1] >= start], start)
            for spans in (self.events, self.windows)
        )

    def _check_channels(self) -> None:
        channels = self.channels = None if self.channels is None else Channels(self.channels)
        if self.values.shape[1:] != (() if channels is None else (len(channels),)):
            raise SaladError(
                f"{self.name} has values of the shape {self.values.shape}, and names for "
                f"{len(channels or ())} channels"
            )
        if (faulty := self.faulty_channels) is None:
            return
        starts = np.reshape([] if self.events is None else self.events, (-1, 2))[:, 0]
        if channels is None or len(faulty) != len(starts):
            raise SaladError(f"faulty_channels of {self.name} need channels, and one list an event")
        self.faulty_channels = [
            tuple(channels[channels.place(name)] for name in faulty[at])
            for at in np.argsort(starts, kind="stable")  # as the events are sorted
        ]

    def _spans(self, rows: Ints | None) -> Ints | None:
        if rows is None:
            return None
        spans = np.array(rows, dtype=np.int64).reshape(-1, 2)
        if ((spans < 0) | (spans >= len(self))).any() or (spans[:, 0] > spans[:, 1]).any():
            raise SaladError(f"{self.name} has a labelled span outside its {len(self)} rows")
        return spans[np.argsort(spans[:, 0], kind="stable")]

    def __len__(self) -> int:
        return len(self.values)

    @property
    def present(self) -> Bools:
        """The rows that have a value, in any channel."""
        finite = np.isfinite(self.values)
        return finite if self.channels is None else np.asarray(finite.any(axis=1))

    def require_single_values(self, purpose: str) -> None:
        """Refuse a series with channels."""
        if self.channels is not None:
            raise SaladError(
                f"{purpose} takes a series of single values, and {self.name} has channels; in a "
                "file, name one with dataset.value_column"
            )

    def channel(self, name: str) -> "Series":
        """One channel as a series of its own, with the labels of the whole."""
        values = self.values[:, Channels(self.channels or ()).place(name)]
        return replace(
            self, name=f"{self.name} {name}", values=values, channels=None, faulty_channels=None
        )

    def scored_part(self) -> "Series":
        """The rows that metrics count, as a series of their own."""
        if not (start := self.scored_from):
            return self
        return replace(
            self,
            values=self.values[start:],
            timestamps=None if self.timestamps is None else self.timestamps[start:],
            events=None if self.events is None else self.events - start,
            windows=None if self.windows is None else self.windows - start,
            train_rows=max(self.train_rows - start, 0),
            scored_from=0,
        )

    def scored(self, flags: Bools) -> Bools:
        """A flag for each row, such as its alarm, without those of the rows that are not scored."""
        return np.asarray(flags & (np.arange(len(self)) >= self.scored_from))

    @property
    def step_seconds(self) -> float | None:
        """The usual time from one point to the next."""
        return None if self.timestamps is None else usual_step(self.timestamps)

    @property
    def checksum(self) -> str:
        """SHA-256 of the values, times and labels, and of the channels' names."""
        digest = hashlib.sha256(self.values.tobytes())
        if self.timestamps is not None:
            digest.update(self.timestamps.as_unit("us").to_numpy("int64").tobytes())
            digest.update(str(self.timestamps.tz).encode())
        for spans in (self.events, self.windows):
            digest.update(b"none" if spans is None else spans.tobytes() + b";")
        if self.channels is not None:
            digest.update(json.dumps([self.channels, self.faulty_channels]).encode())
        if self.scored_from:
            digest.update(f"scored from {self.scored_from}".encode())
        return digest.hexdigest()

    def stream_times(self, rows: slice = slice(None)) -> list[datetime] | list[None]:
        """The second argument of ``Detector.update``, for each of these points."""
        if self.timestamps is None or self.by_row:
            return [None] * len(self.values[rows])
        times = self.timestamps[rows]
        if times.tz is None and not times.hasnans:  # NumPy is several times as fast
            return list(times.to_numpy().astype("datetime64[us]").tolist())
        return list(times.to_pydatetime())

    def batch_times(self) -> np.ndarray | None:
        """The same for ``Detector.update_many``: epoch seconds, unless the clocks may change."""
        times = self.timestamps
        if times is None or self.by_row:
            return None
        if times.tz is not None and str(times.tz) != "UTC":
            return np.asarray(times.to_pydatetime())
        since_epoch = times.tz_localize(None).to_numpy() - np.datetime64(0, "s")
        return np.asarray(since_epoch / np.timedelta64(1, "s"))


def usual_step(timestamps: pd.DatetimeIndex) -> float | None:
    """The median of the positive intervals, in seconds."""
    steps = (timestamps[1:] - timestamps[:-1]).total_seconds().to_numpy()
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else None


def tolerance_for(step_seconds: float | None) -> int:
    """Three hours in rows, as in the SALAD paper, from 1 to 36; 3 rows without timestamps."""
    return int(np.clip(round(_TOLERANCE_SECONDS / step_seconds), 1, 36)) if step_seconds else 3


def rows_between(timestamps: pd.DatetimeIndex, start: pd.Timestamp, end: pd.Timestamp) -> list[int]:
    """The first and last row from ``start`` to ``end``, both included; empty if there is none."""
    rows = np.flatnonzero((timestamps >= start) & (timestamps <= end))
    return [int(rows[0]), int(rows[-1])] if len(rows) else []
