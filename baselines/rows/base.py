"""The base of the joint detectors that fit a model to a window of standardised rows."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.compiled import LARGEST
from baselines.gaps import empty_rows
from baselines.patterns.threshold import QuantileRule
from baselines.patterns.window import Schedule
from baselines.pipeline import FEWEST
from baselines.rows.scales import Scales, by_name
from salad.core.detector import WARMING_UP, Verdict, Verdicts
from salad.core.errors import whole
from salad.core.jit import exact_kernel
from salad.core.joint import JointDetector
from salad.core.state import Floats, Ints

TRAINING = 100  #: rows in the first fit
_MOST_AT_ONCE = 1000  # rows that a kernel gets, which bounds its working memory
_RESCALINGS = 10  # the most in one window: a model may be fitted far more often than that


class RowDetector(JointDetector):
    """Scores each row with a model of earlier ones. A subclass writes ``_fit`` and ``_score``.

    The model sees the channels in the order of their names. ``update`` and ``update_many`` call
    the same kernels, so their verdicts are the same to the bit. Timestamps are not read.

    Args:
        window: Rows that the model may use, and recent scores that set the threshold.
        refit_every: Rows between fits, and fewer while the stream doubles sooner. None is the
            window.
        contamination: The share of the recent scores above the threshold.
        training: Rows in the first fit. The scores of as many more set the first threshold.
    """

    warmup_hint = "lower window"
    least_threshold = 0.0

    def __init__(
        self,
        channels: Iterable[str],
        window: int = 1000,
        refit_every: int | None = 250,
        contamination: float = 0.0027,
        training: int = TRAINING,
    ) -> None:
        super().__init__(channels)
        self.order = by_name(self.channels)
        self.window = whole("window", window, 2 * FEWEST)
        self.training = min(whole("training", training, FEWEST), window)
        self.warmup = 2 * self.training
        self.schedule = Schedule(refit_every, default=window)
        self.rescaling = Schedule(None, default=window // _RESCALINGS)
        self.rule = QuantileRule(window, contamination)
        self.count = 0  #: rows seen so far
        self.rows = np.zeros((window, len(self.order)))  #: row ``i`` is at ``i % window``
        self.scales = Scales(self.rows[:0])

    def _rescale(self, earlier: Scales) -> None:
        """Hear that ``scales`` has changed. A fit follows."""

    def _fit(self) -> None:
        """Fit the model to the window."""

    @abstractmethod
    def _score(self, rows: Floats, scores: Floats, own: Floats) -> None:
        """Fill in the scores of the rows that follow the first ``count``, and of their cells."""

    def _thresholds(self, scores: Floats) -> Floats:
        return np.maximum(self.rule.thresholds(scores), self.least_threshold)

    def _recent(self) -> Floats:
        """The window's rows, as they are stored."""
        return self.rows[: self.count]

    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        scores, thresholds, own = self.run(row[None])
        if self.count <= self.warmup:
            return WARMING_UP
        score, threshold = scores.item(), thresholds.item()
        traces = self.channels.traces(own[0], threshold=threshold)
        return Verdict(score, score > threshold, True, traces)

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        rows, _ = self.read_rows(values, timestamps)
        present = ~empty_rows(rows)
        ready = self.count + present.cumsum() > self.warmup
        scores, thresholds = np.full((2, len(rows)), np.nan)
        if present.all():
            scores, thresholds, own = self.run(rows)
        else:
            own = rows
            scores[present], thresholds[present], own[present] = self.run(rows[present])
        scores[~ready] = thresholds[~ready] = own[~ready] = np.nan
        self.ready = self.count > self.warmup
        traces = {"threshold": thresholds} | self.channels.columns(own)
        return Verdicts(scores, scores > thresholds, ready, traces if ready[present].any() else {})

    def run(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """Scores, thresholds, and ``rows`` with each cell's score in place of its value."""
        scores, thresholds = np.zeros((2, len(rows)))
        first = 0
        while first < len(rows):
            span = slice(first, first + self._prepare())
            arrived, own = np.zeros((2, *rows[span].shape))
            _arrange(rows[span], self.order, arrived)
            if self.count >= self.training:
                self._score(arrived, scores[span], own)
                thresholds[span] = self._thresholds(scores[span])
            _put_back(own, self.order, rows[span])
            _store(arrived, self.count, self.rows)
            self.count, first = self.count + len(arrived), span.stop
        return scores, thresholds, rows

    def _prepare(self) -> int:
        """Fit the model if that is due, and return how many rows may pass before the next look."""
        count, since = self.count, self.count % self.training
        if count < self.training:
            return self.training - count
        joins = not since and self.scales.lacks and self._has_newcomer()
        if self.schedule.due(count) or joins:
            if self.rescaling.due(count) or joins:
                earlier, self.scales = self.scales, Scales(self._recent())
                self._rescale(earlier)
            self._fit()
            self.retrains += count > self.warmup
        return min(
            self.schedule.next - count,
            self.training - since if self.scales.lacks else _MOST_AT_ONCE,
        )

    def _has_newcomer(self) -> bool:
        """Whether a channel that the model lacks now has enough values."""
        lacking = self._recent()[:, np.isnan(self.scales.means)]
        return bool((~np.isnan(lacking)).sum(axis=0).max() >= FEWEST)


def row_options(window: int, schedule: Schedule, rule: QuantileRule) -> dict[str, Any]:
    """The options of a :class:`RowDetector`, from the parts of a detector of single values."""
    return {"window": window, "refit_every": schedule.every, "contamination": rule.contamination}


@exact_kernel
def _arrange(rows: Floats, order: Ints, arranged: Floats) -> None:
    for i in range(len(rows)):
        for j in range(len(order)):
            x = rows[i, order[j]]
            arranged[i, j] = LARGEST if x > LARGEST else -LARGEST if x < -LARGEST else x


@exact_kernel
def _put_back(own: Floats, order: Ints, rows: Floats) -> None:
    for i in range(len(rows)):
        for j in range(len(order)):
            if not np.isnan(rows[i, order[j]]):
                rows[i, order[j]] = own[i, j]


@exact_kernel
def _store(rows: Floats, count: int, window: Floats) -> None:
    for i in range(len(rows)):
        slot = (count + i) % len(window)
        for j in range(rows.shape[1]):
            window[slot, j] = rows[i, j]
