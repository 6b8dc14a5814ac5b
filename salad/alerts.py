"""The alerts stage, which any detector can take: one alarm per episode, and a score that fades.

Every detector gets the same treatment. What the
detector itself said stays in the traces ``raw_score`` and ``raw_alarm``.
"""

import math
from typing import Any

import numpy as np

from salad.core.clock import Timestamp
from salad.core.detector import Detector, OfflineDetector, OfflineResult, Verdict, Verdicts
from salad.core.errors import number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Stateful

CALM, ESCALATION, HALF_LIFE = 3, 3.0, 32.0
_LONGEST_EXTRA = 60  # points by which a long episode prolongs the calm that ends it
_RAW = ("raw_score", "raw_alarm")
_CALM, _ESCALATION, _KEPT, _SINCE, _LENGTH, _PEAK, _FADED, _RISE, _DROP = range(9)


class Episodes(Stateful):
    """An episode begins with an alarm, and ends when the series has been normal again for a while.

    Args:
        calm: How many points in a row without an alarm end an episode. A longer episode needs
            half its length more, up to 60, so that an incident that flickers stays one.
        escalation: Within an episode, an alarm stands again if its ``change`` is on a new side, or
            over this many times that side's largest so far. Without that trace, the score is
            compared instead, or the trace ``surprise`` where a detector alarms on that.
        half_life: A score rises at once, and then fades half way to the present score in this
            many points, so that a lasting event ranks high throughout. 0 is no fading.

    >>> episodes = Episodes(calm=1, half_life=1)
    >>> treated = [episodes.treat(Verdict(s, s > 3)) for s in (0.0, 4.0, 6.0, 0.0, 1.0, 4.0)]
    >>> [v.alarm for v in treated], [v.score for v in treated]
    ([False, True, False, False, False, True], [0.0, 4.0, 6.0, 3.0, 2.0, 4.0])
    """

    state_version = 2

    def __init__(
        self, calm: int = CALM, escalation: float = ESCALATION, half_life: float = HALF_LIFE
    ) -> None:
        half_life = number("half_life", half_life, closed=True)
        kept = 0.5 ** (1 / half_life) if half_life else 0.0
        settings = whole("calm", calm, 0), number("escalation", escalation, 1), kept
        self.state = np.array([*settings, math.inf, 0.0, 0.0, -math.inf, 0.0, 0.0])

    def treat(self, verdict: Verdict) -> Verdict:
        """The next verdict. One that has had this treatment already does not get it twice."""
        if not verdict.ready or (verdict.score != verdict.score and not verdict.alarm):
            return verdict
        traces = {"raw_score": verdict.score, "raw_alarm": bool(verdict.alarm), **verdict.traces}
        raw = float(traces["raw_score"])
        size = float(traces.get("surprise", raw))
        change = float(traces["change"]) if "change" in traces else None
        return Verdict(*self.step(raw, traces["raw_alarm"], size, change), True, traces)

    def step(
        self, score: float, alarm: bool, size: float, change: float | None = None
    ) -> tuple[float, bool]:
        """The faded score, and whether an alarm stands.

        ``change`` is the signed departure from what was expected, and NaN where the row shows
        none. Escalation compares ``size`` only if no change is given, not even NaN.
        """
        if change is None:
            return _treat(self.state, score, alarm, size, math.nan)
        return _treat(self.state, score, alarm, 0.0, change)

    def treat_many(self, verdicts: Verdicts) -> Verdicts:
        """The same as :meth:`treat` on each verdict."""
        score, alarm, ready, traces = untreated(verdicts)
        score, alarm = np.asarray(score, float), np.asarray(alarm, bool)
        size = np.asarray(traces.get("surprise", score), float)
        change = np.full(len(score), math.nan)
        if "change" in traces:
            size, change = np.zeros(len(score)), np.asarray(traces["change"], float)
        treated = _treat_many(self.state, score, alarm, size, change, np.asarray(ready, bool))
        return Verdicts(*treated, ready, {"raw_score": score, "raw_alarm": alarm, **traces})

    def _migrate(self, fields: dict[str, Any], version: int) -> dict[str, Any]:
        """Version 1 kept no sides, so an episode that is open has had neither."""
        return fields | {"state": np.append(fields["state"], [0.0, 0.0])}


def untreated(verdicts: Verdicts) -> Verdicts:
    """The verdicts from before the stage, whether a detector has it built in or was given it."""
    score, alarm, ready, traces = verdicts
    rest = {name: column for name, column in traces.items() if name not in _RAW}
    return Verdicts(traces.get("raw_score", score), traces.get("raw_alarm", alarm), ready, rest)


def with_episodes(inner: Detector | OfflineDetector, **options: Any) -> Detector | OfflineDetector:
    """``inner``, followed by :class:`Episodes` with these options."""
    if isinstance(inner, OfflineDetector):
        return _OfflineTreated(inner, Episodes(**options))
    return Treated(inner, Episodes(**options))


class Treated(Detector):
    """A streaming detector, and the stage after it."""

    def __init__(self, inner: Detector, episodes: Episodes) -> None:
        self.inner, self.episodes = inner, episodes
        self.warmup, self.warmup_hint = inner.warmup, inner.warmup_hint

    def update(self, value: float | None, timestamp: Timestamp | None = None) -> Verdict:
        verdict = self.inner.update(value, timestamp)
        self._mirror()
        return self.episodes.treat(verdict)

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        verdicts = self.inner.update_many(values, timestamps)
        self._mirror()
        return self.episodes.treat_many(verdicts)

    def _step(self, value: float) -> Verdict:
        return self.update(value)

    def _mirror(self) -> None:
        inner = self.inner
        self.ready, self.retrains, self.warmup = inner.ready, inner.retrains, inner.warmup


class _OfflineTreated(OfflineDetector):
    def __init__(self, inner: OfflineDetector, episodes: Episodes) -> None:
        self.inner, self.episodes, self.start = inner, episodes, episodes.state.copy()

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        found = self.inner.detect(values, step_seconds)
        self.episodes.state[:] = self.start
        verdicts = Verdicts(found.scores, found.alarms, np.ones(len(values), bool), found.traces)
        score, alarm, _, traces = self.episodes.treat_many(verdicts)
        return OfflineResult(score, alarm, traces)


@exact_kernel
def _treat(
    state: Floats, score: float, alarm: bool, size: float, change: float
) -> tuple[float, bool]:
    raised = False
    if alarm:
        begins = state[_SINCE] >= state[_CALM] + min(state[_LENGTH] // 2, _LONGEST_EXTRA)
        raised = begins or size > state[_ESCALATION] * state[_PEAK] > 0
        state[_PEAK] = size if begins else max(state[_PEAK], size)
        if begins:
            state[_RISE] = state[_DROP] = 0.0
        if abs(change) > 0:
            side = _RISE if change > 0 else _DROP
            raised |= state[side] == 0 or abs(change) > state[_ESCALATION] * state[side]
            state[side] = max(state[side], abs(change))
        state[_LENGTH] = 1 if begins else state[_LENGTH] + state[_SINCE] + 1
    state[_SINCE] = 0.0 if alarm else state[_SINCE] + 1
    if not math.isfinite(score):
        return score, raised
    if state[_FADED] > score:
        score += state[_KEPT] * (state[_FADED] - score)
    state[_FADED] = score
    return score, raised


@exact_kernel
def _treat_many(
    state: Floats, scores: Floats, alarms: Bools, sizes: Floats, changes: Floats, ready: Bools
) -> tuple[Floats, Bools]:
    faded, raised = scores.copy(), alarms.copy()
    for row in range(len(scores)):
        if ready[row] and (alarms[row] or not math.isnan(scores[row])):
            faded[row], raised[row] = _treat(
                state, scores[row], alarms[row], sizes[row], changes[row]
            )
    return faded, raised
