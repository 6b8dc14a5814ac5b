"""How a detector or a filter that knows only numbers runs on channels: as a copy for each."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from salad.core.channels import (
    BLAME,
    MOST_BLAMED,
    Channels,
    own_traces,
    with_own_traces,
)
from salad.core.clock import Timestamp
from salad.core.detector import (
    WARMING_UP,
    Detector,
    OfflineDetector,
    OfflineResult,
    Verdict,
    Verdicts,
    blank_like,
)
from salad.core.joint import JointDetector, OfflineJointDetector
from salad.core.state import Floats, Ints

#: How much a channel has to say: nothing, a score, an alarm that its episode holds back, an alarm.
_SILENT, _SCORED, _HELD_BACK, _ALARMING = range(4)
#: The traces that the alerts stage compares. As with the score, the highest stands.
_HIGHEST = ("raw_score", "surprise")
#: This one is in a channel's own unit, so that the stage must not compare it between rows.
_DROPPED = "change"


class PerChannel(JointDetector):
    """The highest score stands, and a row alarms if any channel does.

    The channels that alarm are to blame. A row's other traces are those of its leading channel:
    the first to blame, or else the one with the highest score.
    """

    def __init__(self, channels: Iterable[str], make: Callable[[], Detector]) -> None:
        super().__init__(channels)
        self.copies = [make() for _ in self.channels]
        self.warmup_hint, self.grows_until = self.copies[0].warmup_hint, self.copies[0].grows_until
        self._mirror()

    def update(self, value: Any, timestamp: Timestamp | None = None) -> Verdict:
        cells = self.channels.read_row(value).tolist()
        verdicts = [copy.update(x, timestamp) for copy, x in zip(self.copies, cells, strict=True)]
        self._mirror()
        ready = any(verdict.ready for verdict in verdicts)
        levels = np.array([_level(verdict) for verdict in verdicts])
        if levels.max() == _SILENT:
            return Verdict(math.nan, False, ready)
        scores = np.array([verdict.score for verdict in verdicts])
        worst = _ranked(levels, scores)
        lead = verdicts[worst[0]]
        traces = {name: trace for name, trace in lead.traces.items() if name != _DROPPED}
        for name in traces.keys() & _HIGHEST:
            each = [verdict.traces.get(name, math.nan) for verdict in verdicts]
            traces[name] = float(np.fmax.reduce(np.array(each, float)))
        if blame := self.channels.blame(worst[levels[worst] >= _HELD_BACK]):
            traces[BLAME] = blame
        score, row = float(np.fmax.reduce(scores)), self.channels.traces(scores)
        return Verdict(score, bool(lead.alarm), ready, with_own_traces(row, traces))

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        rows, timestamps = self.read_rows(values, timestamps)
        pairs = zip(self.copies, rows.T, strict=True)
        each = (copy.update_many(column, timestamps) for copy, column in pairs)
        verdicts = _merged(self.channels, each, len(rows))
        self._mirror()
        return verdicts

    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        return self.update(row)

    def _mirror(self) -> None:
        self.ready = any(copy.ready for copy in self.copies)
        self.retrains = sum([copy.retrains for copy in self.copies])
        self.warmup = min([copy.warmup for copy in self.copies])


class OfflinePerChannel(OfflineJointDetector):
    """Like :class:`PerChannel`, for an offline method. A channel with no value is passed over."""

    def __init__(self, channels: Iterable[str], make: Callable[[], OfflineDetector]) -> None:
        super().__init__(channels)
        self.make = make

    def _detect(self, rows: Floats, step_seconds: float | None) -> OfflineResult:
        def each() -> Iterator[Verdicts]:
            for column in rows.T:
                found = OfflineResult(column, np.zeros(len(rows), bool))
                if not np.isnan(column).all():
                    found = self.make().detect(column.copy(), step_seconds)
                yield Verdicts(found.scores, found.alarms, np.ones(len(rows), bool), found.traces)

        score, alarm, _, traces = _merged(self.channels, each(), len(rows))
        return OfflineResult(score, alarm, traces)


def _level(verdict: Verdict) -> int:
    if verdict.alarm:
        return _ALARMING
    if verdict.traces.get("raw_alarm"):
        return _HELD_BACK
    return _SILENT if math.isnan(verdict.score) else _SCORED


def _ranked(levels: np.ndarray, scores: Floats) -> Ints:
    """The places of the channels that have most to say."""
    return np.lexsort((-scores, -levels))[:MOST_BLAMED]


def _merged(channels: Channels, each: Iterable[Verdicts], count: int) -> Verdicts:
    """What :meth:`PerChannel.update` does, with one channel's traces in memory at a time."""
    scores = np.empty((len(channels), count))
    levels = np.empty((len(channels), count), np.int8)
    lead_level, lead_score = np.full(count, _SILENT), np.full(count, math.nan)
    ready, traces = np.zeros(count, bool), dict[str, np.ndarray]()
    for at, found in enumerate(each):
        scores[at] = found.score
        level = np.where(np.isnan(scores[at]), _SILENT, _SCORED)
        level = np.where(found.traces.get("raw_alarm", False), _HELD_BACK, level)
        levels[at] = level = np.where(found.alarm, _ALARMING, level)
        leads = (level > lead_level) | ((level == lead_level) & (scores[at] > lead_score))
        lead_level[leads], lead_score[leads] = level[leads], scores[at, leads]
        ready |= found.ready
        _take_traces(traces, found.traces, leads)
    if alarming := np.flatnonzero(lead_level >= _HELD_BACK).tolist():
        traces[BLAME] = np.full(count, "", object)
    for row in alarming:
        worst = _ranked(levels[:, row], scores[:, row])
        traces[BLAME][row] = channels.blame(worst[levels[worst, row] >= _HELD_BACK])
    traces |= channels.columns(scores.T)
    return Verdicts(np.fmax.reduce(scores), lead_level == _ALARMING, ready, traces)


def _take_traces(traces: dict[str, np.ndarray], own: dict[str, np.ndarray], leads: Any) -> None:
    """Give the rows that a channel leads its own traces."""
    for name in traces.keys() - own.keys() - set(_HIGHEST):
        traces[name][leads] = blank_like(traces[name])
    for name, given in own.items():
        column = np.asarray(given)
        if name == _DROPPED:
            continue
        if name not in traces:
            blank = blank_like(column)
            traces[name] = np.full(len(leads), blank, object if blank == "" else None)
        if name in _HIGHEST:
            traces[name] = np.fmax(traces[name], column)
        else:
            traces[name] = np.where(leads, column, traces[name])


class Relay(Detector):
    """Stands where a filter expects its detector, and says what it is told to."""

    transient = ("verdict",)
    verdict = WARMING_UP

    def update(self, value: float | None, timestamp: Timestamp | None = None) -> Verdict:
        self.ready = self.verdict.ready
        return self.verdict

    def _step(self, value: float) -> Verdict:
        return self.verdict


class FilteredJoint(JointDetector):
    """A joint detector, and a filter for each channel.

    An alarm stands if the filter of any channel that is to blame lets it through.
    """

    transient = ("relays",)

    def __init__(self, inner: JointDetector, make: Callable[[Detector], Detector]) -> None:
        super().__init__(inner.channels)
        self.inner, self.relays = inner, [Relay() for _ in self.channels]
        self.filters = [make(relay) for relay in self.relays]
        self.warmup, self.warmup_hint = inner.warmup, inner.warmup_hint

    def update(self, value: Any, timestamp: Timestamp | None = None) -> Verdict:
        row, inner = self.channels.read_row(value), self.inner
        score, alarm, ready, traces = verdict = inner.update(row, timestamp)
        self.ready, self.retrains, self.warmup = inner.ready, inner.retrains, inner.warmup
        blamed: list[int] = []
        if alarm:
            blamed = self.channels.blamed(self.channels.scores(traces), traces.get(BLAME, ""))
            blamed = blamed or np.flatnonzero(~np.isnan(row)).tolist()
        opinions = []
        for at, x in enumerate(row.tolist()):
            self.relays[at].verdict = Verdict(score, at in blamed, ready)
            opinions.append(self.filters[at].update(x, timestamp))
        if not ready:
            return verdict
        lead = max((opinions[at] for at in blamed or [0]), key=lambda opinion: opinion.alarm)
        own = {**own_traces(traces), **lead.traces}
        return Verdict(score, lead.alarm, True, with_own_traces(traces, own))

    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        return self.update(row)
