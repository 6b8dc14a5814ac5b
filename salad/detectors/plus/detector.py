"""SALAD+, our own detector: it is not in the SALAD paper. docs/salad-plus.md explains it.

Each point is seen through many views (:mod:`.pipeline`), and each reading is measured against that
view's own past. One small network ranks the point, and another decides on an alarm (:mod:`.judge`).
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from salad.alerts import HALF_LIFE, Episodes
from salad.core.clock import Clock, Timestamp
from salad.core.detector import WARMING_UP, Detector, Verdict, Verdicts, read_points
from salad.core.errors import SaladError, choice, number, whole
from salad.core.state import Bools, Floats
from salad.detectors.plus import network
from salad.detectors.plus.judge import KINDS, SURPRISE, sustained
from salad.detectors.plus.parts import PARTS
from salad.detectors.plus.pipeline import WARMUP, Pipeline, Tables
from salad.detectors.plus.seasonal import STEPS
from salad.detectors.plus_v1.detector import SaladPlusV1
from salad.detectors.plus_v1.episodes import Episodes as Quiet

_CAUTION = 14.0  # what the networks have built in


class SaladPlus(Detector):
    """Needs no labels, period or window.

    Args:
        threshold: The sensitivity setting. A point alarms if its ``surprise`` is above it.
        quiet: If given, an alarm also holds back others for this many points, unless they are five
            times as surprising.
        rank: Which of the past's highest peaks is a view's ``peak`` scale.
        caution: More than 14 damps a young detector's surprise, and less lifts it.
        without: Parts to switch off, for ablations.
        weights: A file from ``salad fit-plus``; None is the bundled one.

    >>> noise = np.random.default_rng(0).standard_normal(600)
    >>> verdicts = SaladPlus().update_many(noise + 12 * (np.arange(600) == 500))
    >>> np.flatnonzero(verdicts.alarm).tolist(), verdicts.traces["kind"][500]
    ([500], 'spike')
    """

    state_version = 2
    transient = ("source", "model", "value", "tables")
    clock: Clock
    warmup, warmup_hint = WARMUP, "choose four_sigma"
    grows_until = STEPS
    #: A checkpoint of release 0.1.0 continues with that release's detector.
    first_design: SaladPlusV1 | None = None

    def __init__(
        self,
        threshold: float = 1.0,
        quiet: int | None = None,
        rank: int = 6,
        caution: float = _CAUTION,
        without: tuple[str, ...] | list[str] = (),
        weights: str | None = None,
    ) -> None:
        if not isinstance(without, list | tuple):
            raise SaladError(f"without must be a list of: {', '.join(PARTS)}; not {without!r}")
        parts = tuple(choice("part", part, PARTS) for part in without)
        self.threshold, self.rank = number("threshold", threshold), whole("rank", rank, 1, 64)
        self.caution = number("caution", caution, closed=True)
        self.quiet = None if quiet is None else Quiet(threshold, quiet)
        self.source = None if weights is None else str(weights), parts
        self.model = network.load(*self.source)
        self.seasonal = "seasons" not in parts
        self.value, self.tables = np.zeros(1), Tables.empty(1)
        self.episodes = Episodes(half_life=0 if "afterglow" in without else HALF_LIFE)
        self.first: list[float] = []  #: the values of the warm-up
        self.pipeline: Pipeline | None = None
        self.missed = 0  #: steps since the last value
        self.alarming = False  #: an alarm stays on while the values are far from normal
        self.follow_time()

    def update(self, value: float | None, timestamp: Timestamp | None = None) -> Verdict:
        if self.first_design is None:
            return Detector.update(self, value, timestamp)
        verdict = self.first_design.update(value, timestamp)
        self.ready = self.first_design.ready
        return verdict

    def _step(self, value: float) -> Verdict:
        missed, self.missed, pipeline = self.missed, 0, self.pipeline
        if pipeline is None:
            self._warm_up(value)
            return WARMING_UP
        self.value[0], seasons = value, pipeline.seasons
        pipeline.read(self.value, missed, self.model, self.tables)
        ((score, surprise, expected, low, high, kind, lasting),) = self.tables.judged.tolist()
        if self.caution != _CAUTION:
            surprise *= self._damping(pipeline.count)
        raw = self.alarming = surprise > self.threshold or (self.alarming and lasting > 0)
        traces = {
            "raw_score": score,
            "raw_alarm": raw,
            "expected": expected,
            "low": low,
            "high": high,
            "surprise": surprise,
            "threshold": self.threshold,
            "period": seasons.main,
            "long_period": seasons.longest,
        }
        if raw:
            traces["kind"] = KINDS[int(kind)]
        score, alarm = self.episodes.step(score, raw, surprise)
        if alarm and self.quiet:
            alarm = self.quiet.begins(pipeline.count, surprise)
        if pipeline.count == seasons.next_look:
            pipeline.look(self.clock.step)
        return Verdict(score, alarm, True, traces)

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        if self.first_design or self.quiet:
            return super().update_many(values, timestamps)
        numbers, timestamps = read_points(values, timestamps)
        ready, columns = np.full(len(numbers), self.ready), np.full((9, len(numbers)), math.nan)
        for rows, tables in self.describe(numbers, timestamps):
            assert self.pipeline is not None
            seasons, count = self.pipeline.seasons, self.pipeline.count
            columns[:7, rows] = tables.judged.T
            columns[7, rows], columns[8, rows] = seasons.main, seasons.longest
            if self.caution != _CAUTION:
                columns[SURPRISE, rows] *= self._damping(count - np.arange(len(tables.rows))[::-1])
            if not self.ready:
                self.ready = ready[rows.start :] = True
        score, surprise, expected, low, high, kind, lasting, period, long_period = columns
        alarm, self.alarming = sustained(surprise, lasting, self.threshold, self.alarming)
        traces = {
            "expected": expected,
            "low": low,
            "high": high,
            "surprise": surprise,
            "threshold": np.where(np.isnan(score), math.nan, self.threshold),
            "period": period,
            "long_period": long_period,
            "kind": np.array(KINDS, object)[np.where(alarm, kind, 0).astype(int)],
        }
        return self.episodes.treat_many(Verdicts(score, alarm, ready, traces))

    def describe(self, values: Floats, timestamps: Any = None) -> Iterator[tuple[slice, Tables]]:
        """Learn these points, and yield what the stages make of them, a stretch at a time."""
        values = np.array(values, float)  # the kernel takes no other type or layout
        steps, step_seconds = self.clock.advance_many(timestamps, len(values))
        present: Bools = ~np.isnan(values)
        rows = np.flatnonzero(present)
        missed = np.diff(steps.cumsum()[rows], prepend=-self.missed) - 1
        self.missed = int(steps[rows[-1] + 1 :].sum() if len(rows) else self.missed + steps.sum())
        warming = 0 if self.pipeline else WARMUP - len(self.first)
        for value in values[rows[:warming]].tolist():
            self._warm_up(value)
        rows, missed = rows[warming:], missed[warming:]
        if (pipeline := self.pipeline) is None or not len(rows):
            return
        starts = np.flatnonzero((missed != 0) | (np.diff(rows, prepend=-2) != 1)).tolist()
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=True):
            gap = int(missed[start])
            for piece in pipeline.pieces(int(rows[start]), int(rows[stop - 1]) + 1):
                tables = Tables.empty(piece.stop - piece.start)
                pipeline.read(values[piece], gap, self.model, tables)
                yield piece, tables
                if pipeline.count == pipeline.seasons.next_look:
                    pipeline.look(float(step_seconds[piece.stop - 1]))
                gap = 0

    def _warm_up(self, value: float) -> None:
        self.first.append(value)
        if len(self.first) == WARMUP:
            self.pipeline = Pipeline(self.first, self.rank, self.seasonal, self.model)
            self.first = []

    def _damping(self, count: Any) -> Any:
        root = np.sqrt(count) if isinstance(count, np.ndarray) else math.sqrt(count)
        return (root + _CAUTION) / (root + self.caution)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"model": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, model=network.load(*state["source"]))

    def _skip(self) -> None:
        self.missed += 1

    def _jump(self, missed: int) -> None:
        self.missed += missed

    def _migrate(self, fields: dict[str, Any], version: int) -> dict[str, Any]:
        old = {"class": SaladPlusV1._stored_as, "version": 1, "fields": fields}
        return {"first_design": old, "ready": fields.get("ready", False)}

    def _restore(self, fields: dict[str, Any]) -> None:
        vars(self).pop("first_design", None)
        super()._restore(fields)
