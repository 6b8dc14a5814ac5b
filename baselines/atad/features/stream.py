"""Features for a stream or a whole series, by the same code, with the period found on the way.

The period starts as the prior. Each time the series has doubled in length, and later at fixed
intervals, the DFT of the recent past reviews it. A new period replays that past.
"""

from typing import TYPE_CHECKING

import numpy as np

from baselines.atad.features.extractor import WIDTH, Extractor
from baselines.atad.features.names import COUNT
from baselines.atad.features.period import CYCLES, SHORTEST, find_season
from baselines.gaps import bridged
from salad.core.clock import Clock
from salad.core.errors import whole
from salad.core.state import Floats, Stateful

if TYPE_CHECKING:
    from salad.data.series import Series

_HISTORY = 4096  # points that a review sees, or four prior periods if that is more
_SETTLING = 48  # the fewest points that the running means see before a row counts
_LARGEST = 1e70  # the fourth power must stay finite
_LONGEST = 1_000_000


class FeatureStream(Stateful):
    """``prior`` is the period that is known beforehand, the paper's w_pr; 1 to 3 are read as 12."""

    def __init__(self, prior: int) -> None:
        self.prior = prior if whole("period", prior, 1, _LONGEST) >= SHORTEST else 12
        self.period, self.seasonal = self.prior, True
        self.warmup = self.prior + max(self.prior, _SETTLING)
        self.count = 0  #: steps since the first value
        self.review_at = self.prior
        self.history = np.full(max(_HISTORY, 4 * self.prior), np.nan)  #: a ring
        self.extractor: Extractor | None = None

    def push(self, value: float) -> Floats | None:
        """The extractor's row for one value, or None during warm-up."""
        row = self._advance(np.array([min(max(value, -_LARGEST), _LARGEST)]))
        return row[0] if self.count > self.warmup else None

    def extend(self, values: Floats) -> Floats:
        """A row for each value; NaN during warm-up and where the value is missing."""
        values = np.where(np.isfinite(values), np.clip(values, -_LARGEST, _LARGEST), np.nan)
        rows = np.full((len(values), WIDTH), np.nan)
        done = 0 if self.count else int(np.r_[~np.isnan(values), True].argmax())
        ready_from = done + max(self.warmup - self.count, 0)
        while done < len(values):
            piece = values[done : done + self.review_at - self.count]
            rows[done : done + len(piece)] = self._advance(piece)
            done += len(piece)
        rows[:ready_from] = np.nan
        return rows

    def skip(self, steps: int) -> None:
        """Let steps pass with no value; fewer than none if the clock went back."""
        self.extend(np.full(steps % max(self.period, self.prior), np.nan))

    def _advance(self, piece: Floats) -> Floats:
        """Take values that reach no further than the next review."""
        rows = self.extractor.run(piece) if self.extractor else np.empty((len(piece), WIDTH))
        start = self.count % len(self.history)
        self.history[start : start + len(piece)] = piece
        self.count += len(piece)
        if self.count == self.review_at:
            self._review()
        return rows

    def _review(self) -> None:
        size, before = len(self.history), (self.period, self.seasonal)
        past = self.history[: self.count].copy()  # every review of a full ring finds it in order
        if self.extractor:
            season = find_season(past, (self.period, self.prior))
            self.period, self.seasonal = season or self.prior, season is not None
        if not self.extractor or before != (self.period, self.seasonal):
            self.extractor = Extractor(bridged(past)[: self.period], self.prior, self.seasonal)
            self.extractor.run(past[self.period :])
        doubled = max(2 * self.count, CYCLES * self.prior, 2 * _SETTLING)
        self.review_at = min(doubled, size) if self.count < size else self.count + size


def extract(series: "Series") -> np.ndarray:
    """The normalised features that a stream of this series would see, as float32, a row a point."""
    stream, clock = FeatureStream(series.period), Clock()
    features = np.empty((len(series), COUNT), np.float32)
    steps = [1 if time is None else clock.advance(time) for time in series.stream_times()]
    starts = [row for row, step in enumerate(steps) if step != 1 or row % _HISTORY == 0]
    for start, end in zip(starts, [*starts[1:], len(series)], strict=False):
        stream.skip(steps[start] - 1)
        features[start:end] = stream.extend(series.values[start:end])[:, :COUNT]
    return features
