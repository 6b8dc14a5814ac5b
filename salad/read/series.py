"""One univariate series, with all that a run needs to know about it."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from salad.core.errors import SaladError, whole
from salad.core.state import Floats, Ints

_TOLERANCE_SECONDS = 3 * 3600  # the SALAD paper's rule


@dataclass
class Series:
    """Values in stream order. Spans have the shape (k, 2): first and last row, both included."""

    name: str
    values: Floats  #: NaN where a value is missing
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
    train_rows: int = 0  #: a benchmark's training prefix; metrics may know it, detectors never
    hindsight: bool = False  #: a run judges the warm-up rows afterwards; for unlabelled files

    def __post_init__(self) -> None:
        self.values = np.array(self.values, dtype=np.float64)
        self.values[np.isinf(self.values)] = np.nan
        self.period = whole("dataset.period", self.period, 1)
        self.b = whole("dataset.b", self.b, 1)
        self.tolerance = whole("dataset.tolerance", self.tolerance, 0)
        if self.timestamps is not None and len(self.timestamps) != len(self):
            raise SaladError(f"{self.name} has {len(self)} values and {len(self.timestamps)} times")
        self.events, self.windows = self._spans(self.events), self._spans(self.windows)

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
    def step_seconds(self) -> float | None:
        """The usual time from one point to the next."""
        return None if self.timestamps is None else usual_step(self.timestamps)

    @property
    def checksum(self) -> str:
        """SHA-256 of the values, times and labels."""
        digest = hashlib.sha256(self.values.tobytes())
        if self.timestamps is not None:
            digest.update(self.timestamps.as_unit("us").to_numpy("int64").tobytes())
            digest.update(str(self.timestamps.tz).encode())
        for spans in (self.events, self.windows):
            digest.update(b"none" if spans is None else spans.tobytes() + b";")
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
        return np.asarray((times.tz_localize(None) - pd.Timestamp(0).as_unit("s")).total_seconds())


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
