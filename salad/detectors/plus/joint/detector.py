"""SALAD+ on rows of channels. This module takes rows and gives verdicts."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from salad.core.channels import BLAME, RowTraces
from salad.core.clock import Clock
from salad.core.detector import WARMING_UP, Verdict, Verdicts
from salad.core.errors import whole
from salad.core.joint import JointDetector
from salad.core.state import Floats
from salad.detectors.plus.joint.blame import explanation
from salad.detectors.plus.joint.pooling import Pool, Pooled
from salad.detectors.plus.joint.reader import Reader, Stretch
from salad.detectors.plus.judge import CAUTION
from salad.detectors.plus.layout import WARMUP
from salad.detectors.plus.parts import parts_named
from salad.detectors.plus.pipeline import Judging
from salad.detectors.plus.seasonal import STEPS
from salad.detectors.plus.settings import Settings

_NUMBERS = dict.fromkeys(("expected", "low", "high", "change"), math.nan)  # known at an alarm
_TEXTS = ("kind", "reason", BLAME)


class JointSaladPlus(Settings, JointDetector):
    """One verdict for a whole system, and the channels to blame. The options are SALAD+'s.

    >>> rows = np.random.default_rng(0).standard_normal((600, 3))
    >>> rows[500, 1] += 15
    >>> verdicts = JointSaladPlus(["a", "b", "c"]).update_many(rows)
    >>> np.flatnonzero(verdicts.alarm).tolist(), verdicts.traces["blame"][500]
    ([500], 'b')
    """

    transient = ("source", "model", "pooled")
    clock: Clock
    warmup, warmup_hint = WARMUP, "choose four_sigma"
    grows_until = STEPS

    def __init__(
        self,
        channels: Iterable[str],
        threshold: float = 1.0,
        quiet: int | None = None,
        rank: int = 6,
        caution: float = CAUTION,
        without: tuple[str, ...] | list[str] = (),
        weights: str | None = None,
    ) -> None:
        super().__init__(channels)
        parts, width = parts_named(without), len(self.channels)
        self._configure(threshold, quiet, caution, parts, weights)
        self.reader = Reader(width, whole("rank", rank, 1, 64), parts)
        self.pool = Pool(width, parts)
        self.pooled = Pooled.empty(1, width)
        self.follow_time()

    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        pooled, seconds = self.pooled, np.array([self.clock.now])
        for _, stretch in self.reader.read(row[None], seconds, self.clock.step, self._judging()):
            self.pool.read(self.threshold, stretch, pooled)
            told = {} if pooled.sign[0] < 0 else self._explain(stretch, pooled, 0)
        if self.reader.count <= WARMUP:
            return WARMING_UP
        raw, surprise, on = pooled.score.item(), pooled.surprise.item(), pooled.alarm.item()
        traces = {"raw_score": raw, "raw_alarm": on, "surprise": surprise, **_NUMBERS, **told}
        traces["threshold"] = self.threshold
        score, alarm = self.episodes.step(raw, on, surprise, traces["change"])
        if alarm and self.quiet:
            alarm = self.quiet.begins(self.reader.count, surprise)
        return Verdict(
            score, alarm, True, RowTraces(self.channels, pooled.scores[0].copy(), traces)
        )

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        if self.quiet:
            return super().update_many(values, timestamps)
        rows, timestamps = self.read_rows(values, timestamps)
        count, scores = len(rows), np.full(rows.shape, math.nan)
        score, alarm = np.full(count, math.nan), np.zeros(count, bool)
        traces = {name: score.copy() for name in ("surprise", *_NUMBERS, "threshold")}
        traces |= {name: np.full(count, "", object) for name in _TEXTS}
        ready = np.full(count, self.ready)
        for span, stretch in self.describe(rows, timestamps):
            pooled = Pooled.empty(*stretch.rows.shape)
            self.pool.read(self.threshold, stretch, pooled)
            score[span], alarm[span], scores[span] = pooled.score, pooled.alarm, pooled.scores
            traces["surprise"][span] = pooled.surprise
            for row in np.flatnonzero(pooled.sign >= 0).tolist():
                for name, trace in self._explain(stretch, pooled, row).items():
                    traces[name][span.start + row] = trace
            if not self.ready and stretch.first + len(stretch.rows) > WARMUP:
                self.ready = ready[span.start + WARMUP - stretch.first :] = True
        score[~ready] = scores[~ready] = traces["surprise"][~ready] = math.nan
        traces["threshold"][~np.isnan(score)] = self.threshold
        verdicts = Verdicts(score, alarm, ready, traces | self.channels.columns(scores))
        return self.episodes.treat_many(verdicts)

    def describe(self, rows: Floats, timestamps: Any = None) -> Iterator[tuple[slice, Stretch]]:
        """Learn these rows, and yield what is found in their channels, a stretch at a time."""
        steps, step_seconds, seconds = self.clock.advance_many(timestamps, len(rows))
        present = rows == rows
        breaks = (steps != 1) | (np.diff(step_seconds, prepend=math.nan) != 0)
        breaks[1:] |= (present[1:] != present[:-1]).any(axis=1)
        starts = np.flatnonzero(breaks).tolist()
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
            self._jump(int(steps[start]) - 1)
            if not present[start].any():
                self._jump(stop - start)
                continue
            given = rows[start:stop], seconds[start:stop], float(step_seconds[start])
            for span, stretch in self.reader.read(*given, self._judging()):
                yield slice(start + span.start, start + span.stop), stretch

    def _explain(self, stretch: Stretch, pooled: Pooled, row: int) -> dict[str, Any]:
        return explanation(self.channels, self.reader, stretch, pooled, row)

    def _judging(self) -> Judging:
        """A higher threshold raises the system's limits, and leaves each channel's own at 1."""
        return self.model, min(float(self.threshold), 1.0), float(self.caution)

    def _skip(self) -> None:
        self._jump(1)

    def _jump(self, missed: int) -> None:
        self.reader.jump(missed)
