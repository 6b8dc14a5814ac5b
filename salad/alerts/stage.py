"""A detector with the alerts stage after it."""

import math
from copy import deepcopy
from typing import Any

import numpy as np

from salad.alerts.episodes import Episodes
from salad.core.channels import Channels
from salad.core.clock import Timestamp
from salad.core.detector import (
    Detector,
    OfflineDetector,
    OfflineResult,
    Verdict,
    Verdicts,
    read_points,
)
from salad.core.joint import JointDetector, OfflineJointDetector
from salad.core.state import Floats

AnyDetector = Detector | OfflineDetector


def with_episodes(inner: AnyDetector, **options: Any) -> AnyDetector:
    """``inner``, followed by :class:`Episodes` with these options."""
    if isinstance(inner, OfflineDetector):
        return _OfflineTreated(inner, Episodes(**options))
    return Treated(inner, Episodes(**options))


def with_rules(
    inner: AnyDetector, direction: str | None = None, min_change: Any = None, mute: Any = None
) -> AnyDetector:
    """``inner``, less the alarms that these rules hold back. Its scores stay as they are."""
    episodes = Episodes(
        direction="both" if direction is None else direction, min_change=min_change, mute=mute
    )
    if isinstance(inner, OfflineDetector):
        return _OfflineTreated(inner, episodes, rules_only=True)
    return Ruled(inner, episodes)


def tell_times(detector: AnyDetector, timestamps: Any) -> None:
    """Give the muted spans each row's time, for a detector that gets no timestamps itself."""
    if isinstance(detector, Treated | _OfflineTreated) and detector.episodes.rules:
        detector.episodes.rules.timetable = timestamps


class Treated(Detector):
    """A streaming detector, and the stage after it."""

    def __init__(self, inner: Detector, episodes: Episodes) -> None:
        self.inner, self.episodes = inner, episodes
        self.warmup, self.warmup_hint = inner.warmup, inner.warmup_hint

    @property
    def channels(self) -> Channels | None:
        return self.inner.channels if isinstance(self.inner, JointDetector) else None

    def update(self, value: Any, timestamp: Timestamp | None = None) -> Verdict:
        if self.episodes.rules:  # before the detector learns the point
            self.episodes.rules.require(timestamp is not None)
        verdict = self.inner.update(value, timestamp)
        self._mirror()
        if channels := self.channels:
            return self._treat(verdict, channels.read_row(value), timestamp)
        return self._treat(verdict, math.nan if value is None else float(value), timestamp)

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        read = self.inner.read_rows if isinstance(self.inner, JointDetector) else read_points
        values, timestamps = read(values, timestamps)
        if self.episodes.rules and len(values):
            self.episodes.rules.require(timestamps is not None)
        verdicts = self.inner.update_many(values.copy(), timestamps)
        self._mirror()
        return self._treat_many(verdicts, values, timestamps)

    def _treat(self, verdict: Verdict, value: Any, timestamp: Timestamp | None) -> Verdict:
        return self.episodes.treat(verdict, value, timestamp)

    def _treat_many(self, verdicts: Verdicts, values: Floats, timestamps: Any) -> Verdicts:
        return self.episodes.treat_many(verdicts, values, timestamps)

    def _step(self, value: float) -> Verdict:
        return self.update(value)

    def _mirror(self) -> None:
        inner = self.inner
        self.ready, self.retrains, self.warmup = inner.ready, inner.retrains, inner.warmup

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(fields)
        self._mirror()


class Ruled(Treated):
    """A streaming detector with the rules alone.

    A detector that traces a ``raw_alarm`` has episodes built in, which an alarm that is held back
    must not open. So they are made again from the alarms that pass. The detector may have dropped
    further alarms, as a filter does. Those that ``unruled`` raises and it does not stay dropped.
    """

    _optional_around = "inner"

    def __init__(self, inner: Detector, episodes: Episodes) -> None:
        super().__init__(inner, episodes)
        self.unruled = Episodes()

    def _treat(self, verdict: Verdict, value: Any, timestamp: Timestamp | None) -> Verdict:
        treated = self.episodes.treat(verdict, value, timestamp)
        if "raw_alarm" in verdict.traces:
            dropped = self.unruled.treat(verdict).alarm and not verdict.alarm
            alarm = treated.alarm and not dropped
        else:
            alarm = verdict.alarm and not treated.traces.get("held_by")
        return Verdict(verdict.score, alarm, verdict.ready, treated.traces)

    def _treat_many(self, verdicts: Verdicts, values: Floats, timestamps: Any) -> Verdicts:
        treated = self.episodes.treat_many(verdicts, values, timestamps)
        if "raw_alarm" not in verdicts.traces:
            return _less_held(verdicts, treated)
        dropped = self.unruled.treat_many(verdicts).alarm & ~verdicts.alarm
        return verdicts._replace(alarm=treated.alarm & ~dropped, traces=treated.traces)


class _OfflineTreated(OfflineDetector):
    def __init__(
        self, inner: OfflineDetector, episodes: Episodes, rules_only: bool = False
    ) -> None:
        self.inner, self.episodes, self.rules_only = inner, episodes, rules_only

    def detect(
        self, values: Floats, step_seconds: float | None = None, timestamps: Any = None
    ) -> OfflineResult:
        if isinstance(self.inner, OfflineJointDetector):
            values = self.inner.channels.read_rows(values)
        episodes, kept = deepcopy(self.episodes), np.array(values, float)
        if episodes.rules:
            episodes.rules.require(timestamps is not None)
        found = self.inner.detect(values, step_seconds)
        verdicts = Verdicts(found.scores, found.alarms, np.ones(len(values), bool), found.traces)
        treated = episodes.treat_many(verdicts, kept, timestamps)
        score, alarm, _, traces = _less_held(verdicts, treated) if self.rules_only else treated
        return OfflineResult(score, alarm, traces)


def _less_held(verdicts: Verdicts, treated: Verdicts) -> Verdicts:
    alarm = np.asarray(verdicts.alarm, bool) & (treated.traces["held_by"] == "")
    return verdicts._replace(alarm=alarm, traces=treated.traces)
