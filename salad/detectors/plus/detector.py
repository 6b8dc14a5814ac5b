"""SALAD+, our own detector: it is not in the SALAD paper. docs/salad-plus.md explains it.

This module takes points and gives verdicts. :mod:`.pipeline` runs the stages.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from salad.core.clock import Clock, Timestamp
from salad.core.detector import WARMING_UP, Detector, Verdict, Verdicts, read_points
from salad.core.errors import whole
from salad.core.joint import JointDetector
from salad.core.state import Bools, Floats
from salad.detectors.plus.judge import CAUTION
from salad.detectors.plus.layout import WARMUP
from salad.detectors.plus.parts import parts_named
from salad.detectors.plus.pipeline import Judging, Pipeline, Tables
from salad.detectors.plus.reasons import explain
from salad.detectors.plus.seasonal import STEPS
from salad.detectors.plus.settings import Settings
from salad.detectors.plus.watch import Finding
from salad.detectors.plus_v1.detector import SaladPlusV1

_SHOWN = ("expected", "low", "high", "surprise", "change")  # findings that are traces


class SaladPlus(Settings, Detector):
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

    state_version = 3
    transient = ("source", "model", "value", "seconds", "tables")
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
        caution: float = CAUTION,
        without: tuple[str, ...] | list[str] = (),
        weights: str | None = None,
    ) -> None:
        parts = parts_named(without)
        self._configure(threshold, quiet, caution, parts, weights)
        self.rank, self.seasonal = whole("rank", rank, 1, 64), "seasons" not in parts
        self.value, self.seconds, self.tables = np.zeros(1), np.zeros(1), Tables.empty(1)
        self.first: list[float] = []  #: the values of the warm-up
        self.pipeline: Pipeline | None = None
        self.missed = 0  #: steps since the last value
        self.follow_time()

    @classmethod
    def on_channels(cls, channels: Sequence[str], **options: Any) -> JointDetector | None:
        """The detector that judges several channels as one system."""
        from salad.detectors.plus.joint.detector import JointSaladPlus

        apart = len(channels) == 1 or "system" in parts_named(options.get("without", ()))
        return None if apart else JointSaladPlus(channels, **options)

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
        self.value[0], self.seconds[0], seasons = value, self.clock.now, pipeline.seasons
        pipeline.read(self.value, self.seconds, missed, self._judging(), self.tables)
        found = Finding(*self.tables.findings.item())
        traces: dict[str, Any] = {
            "raw_score": found.score,
            "raw_alarm": found.alarm > 0,
            "expected": found.expected,
            "low": found.low,
            "high": found.high,
            "surprise": found.surprise,
            "change": found.change if found.change == found.change else math.nan,  # equals itself
            "threshold": self.threshold,
            "period": seasons.main,
            "long_period": seasons.longest,
        }
        if found.alarm:
            traces["kind"], traces["reason"] = explain(found, value, seasons.day)
        score, alarm = self.episodes.step(
            found.score, found.alarm > 0, found.surprise, found.change
        )
        if alarm and self.quiet:
            alarm = self.quiet.begins(pipeline.count, found.surprise)
        if pipeline.count == seasons.next_look:
            pipeline.look(self.clock.step, self.clock.now)
        return Verdict(score, alarm, True, traces)

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        if self.first_design or self.quiet:
            return super().update_many(values, timestamps)
        numbers, timestamps = read_points(values, timestamps)
        count = len(numbers)
        ready, alarm, score = (
            np.full(count, self.ready),
            np.zeros(count, bool),
            np.full(count, math.nan),
        )
        traces = {name: score.copy() for name in (*_SHOWN, "threshold", "period", "long_period")}
        traces |= {name: np.array([""], object).repeat(count) for name in ("kind", "reason")}
        for rows, tables in self.describe(numbers, timestamps, reuse=True):
            assert self.pipeline is not None
            seasons, found = self.pipeline.seasons, tables.findings
            score[rows], alarm[rows] = found["score"], found["alarm"]
            for name in _SHOWN:
                traces[name][rows] = found[name]
            traces["period"][rows], traces["long_period"][rows] = seasons.main, seasons.longest
            for place in alarm[rows].nonzero()[0].tolist():
                row, finding = rows.start + place, Finding._make(found.item(place))
                told = explain(finding, numbers.item(row), seasons.day)
                traces["kind"][row], traces["reason"][row] = told
            if not self.ready:
                self.ready = ready[rows.start :] = True
        traces["threshold"][~np.isnan(score)] = self.threshold
        return self.episodes.treat_many(Verdicts(score, alarm, ready, traces))

    def describe(
        self, values: Floats, timestamps: Any = None, reuse: bool = False
    ) -> Iterator[tuple[slice, Tables]]:
        """Learn these points, and yield what the stages make of them, a stretch at a time.

        With ``reuse``, a stretch's tables hold only until the next is asked for.
        """
        values = np.array(values, float)  # the kernel takes no other type or layout
        steps, step_seconds, seconds = self.clock.advance_many(timestamps, len(values))
        present: Bools = ~np.isnan(values)
        rows = np.flatnonzero(present)
        reached = np.concatenate([[-self.missed], steps.cumsum()[rows]])
        missed = reached[1:] - reached[:-1] - 1
        self.missed = int(steps[rows[-1] + 1 :].sum() if len(rows) else self.missed + steps.sum())
        warming = 0 if self.pipeline else WARMUP - len(self.first)
        for value in values[rows[:warming]].tolist():
            self._warm_up(value)
        if self.pipeline:
            rows, missed, points = rows[warming:], missed[warming:], (values, seconds, step_seconds)
            yield from self.pipeline.read_rows(rows, missed, points, self._judging(), reuse)

    def _warm_up(self, value: float) -> None:
        self.first.append(value)
        if len(self.first) == WARMUP:
            self.pipeline = Pipeline(self.first, self.rank, self.seasonal, self.model)
            self.first = []

    def _judging(self) -> Judging:
        """Made for each call, as the settings of a running detector may be changed."""
        return self.model, float(self.threshold), float(self.caution)

    def _skip(self) -> None:
        self.missed += 1

    def _jump(self, missed: int) -> None:
        self.missed += missed

    def _migrate(self, fields: dict[str, Any], version: int) -> dict[str, Any]:
        if version == 2:  # the pipeline's own migration does the rest
            return {name: field for name, field in fields.items() if name != "alarming"}
        old = {"class": SaladPlusV1._stored_as, "version": 1, "fields": fields}
        return {"first_design": old, "ready": fields.get("ready", False)}

    def _restore(self, fields: dict[str, Any]) -> None:
        vars(self).pop("first_design", None)
        super()._restore(fields)
        self._load_model()
        if self.pipeline and not self.first_design:
            self.pipeline.catch_up(self.clock.now)
