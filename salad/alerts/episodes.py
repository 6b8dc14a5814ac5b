"""One alarm per episode, in which no incident hides another, and a score that fades."""

import math
from typing import Any

import numpy as np

from salad.alerts.channels import UsualRow, blamed_in_row, blamed_in_rows
from salad.alerts.rules import Facts, Rules
from salad.alerts.traces import EXPECTATION, expectation_in, number_in, numbers_in
from salad.alerts.usual import LASTING, Reading, Usual
from salad.core.channels import own_traces, with_own_traces
from salad.core.clock import Timestamp
from salad.core.detector import Verdict, Verdicts, read_points, read_timestamps
from salad.core.errors import SaladError, number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Stateful

CALM, ESCALATION, HALF_LIFE = 3, 3.0, 32.0  # tuned with SALAD+, on the open series
_LONGEST_EXTRA = 60  # points by which a long episode prolongs the calm that ends it; tuned likewise
_ADDED = ("raw_score", "raw_alarm", "held_by")
_CALM, _ESCALATION, _KEPT, _SINCE, _LENGTH, _PEAK, _FADED, _RISE, _DROP = range(9)
_UNREAD = Reading(math.nan, math.nan, False, False)


class Episodes(Stateful):
    """An episode begins with an alarm, and ends when the series has been normal again for a while.

    An alarm's change is its signed departure from what was expected. It is the detector's trace
    ``change``, or else it is derived from the value.

    Args:
        calm: How many points in a row without an alarm end an episode. A longer episode needs
            half its length more, up to 60, so that an incident that flickers stays one.
        escalation: Within an episode, an alarm stands again if its change is on a new side, or
            over this many times that side's largest so far. Without the trace ``change``, so does
            a score, or a trace ``surprise``, of over this many times the highest so far.
        half_life: A score rises at once, and then fades half way to the present score in this
            many points, so that a lasting event ranks high throughout. 0 is no fading.
        direction: "down" holds back every alarm but those on drops, and "up" but those on rises.
        min_change: Holds back alarms on smaller changes: a number, or a percentage such as "20%".
        mute: Spans in which every alarm is held back, such as "Sun 02:00-04:00".

    >>> episodes = Episodes(calm=1, half_life=1)
    >>> treated = [episodes.treat(Verdict(s, s > 3)) for s in (0.0, 4.0, 6.0, 0.0, 1.0, 4.0)]
    >>> [v.alarm for v in treated], [v.score for v in treated]
    ([False, True, False, False, False, True], [0.0, 4.0, 6.0, 3.0, 2.0, 4.0])
    """

    state_version = 2
    transient = ("rules",)
    rules: Rules | None = None

    def __init__(
        self,
        calm: int = CALM,
        escalation: float = ESCALATION,
        half_life: float = HALF_LIFE,
        direction: str | None = None,
        min_change: float | str | None = None,
        mute: Any = None,
    ) -> None:
        half_life = number("half_life", half_life, closed=True)
        kept = 0.5 ** (1 / half_life) if half_life else 0.0
        settings = whole("calm", calm, 0), number("escalation", escalation, 1), kept
        self.state = np.array([*settings, math.inf, 0.0, 0.0, -math.inf, 0.0, 0.0])
        self.usual: Usual | None = None  #: made when a change is first derived
        self.usual_row: UsualRow | None = None  #: likewise, on channels
        self.rows = 0  #: counted only where there are values or rules
        if any(rule is not None for rule in (direction, min_change, mute)):
            self.rules = Rules(direction, min_change, mute)

    def step(
        self, score: float, alarm: bool, size: float, change: float | None = None
    ) -> tuple[float, bool]:
        """The faded score, and whether an alarm stands. No rule is asked.

        ``change`` is NaN where the row shows none. Escalation compares ``size`` only if no change
        is given, not even NaN.
        """
        if change is None:
            return _treat(self.state, score, alarm, size, math.nan, False, False)
        return _treat_change(self.state, score, alarm, change)

    def treat(
        self, verdict: Verdict, value: Any = None, timestamp: Timestamp | None = None
    ) -> Verdict:
        """The next verdict. One that has had this treatment already does not get it twice.

        Give the value of every point or of none. A missing one is NaN, and a row is an array.
        """
        own = own_traces(verdict.traces)
        if getattr(value, "shape", ()) == (1,):  # a lone channel is a series like any other
            value = value[0]
        traces = {"raw_score": verdict.score, "raw_alarm": bool(verdict.alarm), **own}
        judged = verdict.ready and (verdict.score == verdict.score or verdict.alarm)
        alarm, given = bool(judged and traces["raw_alarm"]), number_in(own, "change")
        reading, rules, is_row = _UNREAD, self.rules, getattr(value, "ndim", 0) > 0
        if rules:
            rules.require(
                timestamp is not None, not alarm or value is not None or given is not None
            )
        if value is not None and given is None and not is_row:
            known = expectation_in(own if judged else {})
            reading = self._usual().read(float(value), alarm, *known)
        if rules:
            if is_row:
                blamed = {0: blamed_in_row(verdict.traces)} if alarm else {}
                facts = self._facts_of_rows(value[None], blamed).get(0, [])
            else:
                facts = [_facts(reading, given, value, number_in(own, "expected"))]
            traces["held_by"] = rules.holding(self.rows, timestamp, facts) if alarm else ""
            alarm = alarm and not traces["held_by"]
        self.rows += value is not None or rules is not None
        if not judged:
            return verdict
        raw = float(traces["raw_score"])
        if given is None:
            surprise = number_in(own, "surprise")
            size = raw if surprise is None else surprise
            treated = _treat(self.state, raw, alarm, size, reading.change, *reading[2:])
        else:
            treated = self.step(raw, alarm, 0.0, given)
        return Verdict(*treated, True, with_own_traces(verdict.traces, traces))

    def treat_many(
        self, verdicts: Verdicts, values: Any = None, timestamps: Any = None
    ) -> Verdicts:
        """The same as :meth:`treat` on each verdict."""
        score, raw, ready, own = untreated(verdicts)
        score, raw, ready = np.asarray(score, float), np.asarray(raw, bool), np.asarray(ready, bool)
        traces, count = {"raw_score": score, "raw_alarm": raw, **own}, len(score)
        if getattr(values, "shape", ())[1:] == (1,):
            values = values[:, 0]
        if values is not None and getattr(values, "ndim", 1) == 1:
            values, _ = read_points(values)
        if values is not None and len(values) != count:
            raise SaladError(f"there are {count} verdicts and {len(values)} values")
        timestamps = read_timestamps(getattr(timestamps, "array", timestamps), count)
        alarm, given = raw & ready, numbers_in(own, "change")
        judged, blank = ready & (raw | ~np.isnan(score)), np.full(count, math.nan)
        reading, rules = Reading(blank, blank, *np.zeros((2, count), bool)), self.rules
        if rules and count:
            changes = not alarm.any() or values is not None or given is not None
            rules.require(timestamps is not None, changes)
        if values is not None and given is None and values.ndim == 1:
            columns = (numbers_in(own, name) for name in EXPECTATION)
            known = [blank if each is None else np.where(judged, each, blank) for each in columns]
            reading = self._usual().read_many(values, alarm, *known)
        if rules:
            held = traces["held_by"] = np.full(count, "", object)
            for row, facts in self._facts_of_many(alarm, own, values, reading).items():
                time = None if timestamps is None else timestamps[row]
                held[row] = rules.holding(self.rows + row, time, facts)
            alarm &= held == ""
        self.rows += count * (values is not None or rules is not None)
        if given is None:
            surprise = numbers_in(own, "surprise")
            signs = score if surprise is None else surprise, reading.change, *reading[2:]
        else:
            signs = np.zeros(count), given, judged, reading.strays
        return Verdicts(*_treat_many(self.state, score, alarm, *signs, judged), ready, traces)

    def _usual(self) -> Usual:
        self.usual = self.usual or Usual()
        return self.usual

    def _facts_of_many(
        self, alarm: Bools, traces: dict[str, np.ndarray], values: Any, reading: Reading
    ) -> dict[int, list[Facts]]:
        rows = np.flatnonzero(alarm).tolist()
        if values is not None and values.ndim > 1:
            return self._facts_of_rows(values, blamed_in_rows(traces, rows))
        columns = numbers_in(traces, "change"), values, numbers_in(traces, "expected")
        return {
            row: [
                _facts(
                    Reading(*(column[row] for column in reading)),
                    *(None if column is None else column[row] for column in columns),
                )
            ]
            for row in rows
        }

    def _facts_of_rows(self, rows: Floats, blamed: dict[int, list[int]]) -> dict[int, list[Facts]]:
        """Episodes do not compare these changes, as each channel has its own unit."""
        if not (self.rules and self.rules.ask_changes):
            return {row: [] for row in blamed}
        self.usual_row = self.usual_row or UsualRow(rows.shape[1])
        return self.usual_row.facts(rows, blamed)

    def _migrate(self, fields: dict[str, Any], version: int) -> dict[str, Any]:
        """Version 1 kept no sides, so an episode that is open has had neither."""
        state = np.append(fields["state"], [0.0, 0.0])
        return {"state": state, "usual": None, "usual_row": None, "rows": 0}


def untreated(verdicts: Verdicts) -> Verdicts:
    """The verdicts from before the stage, whether a detector has it built in or was given it."""
    score, alarm, ready, traces = verdicts
    rest = {name: column for name, column in traces.items() if name not in _ADDED}
    return Verdicts(traces.get("raw_score", score), traces.get("raw_alarm", alarm), ready, rest)


def _facts(
    reading: Reading, given: float | None, value: float | None, expected: float | None
) -> Facts:
    """An alarm without a direction still has a size: the value's distance from the expected."""
    if given is None:
        return reading.change, abs(reading.change), reading.expected
    value = math.nan if value is None else value
    if expected is None or math.isnan(expected):
        expected = value - given
    return given, abs(value - expected if math.isnan(given) else given), expected


@exact_kernel
def _treat(
    state: Floats,
    score: float,
    alarm: bool,
    size: float,
    change: float,
    outside: bool,
    strays: bool,
) -> tuple[float, bool]:
    raised = False
    if alarm:
        begins = state[_SINCE] >= state[_CALM] + min(state[_LENGTH] // 2, _LONGEST_EXTRA)
        raised = begins or size > state[_ESCALATION] * state[_PEAK] > 0
        # The sides are kept, or the return to the episode's level would alarm as well.
        raised |= strays and state[_LENGTH] + state[_SINCE] >= LASTING
        state[_PEAK] = size if begins else max(state[_PEAK], size)
        if begins:
            state[_RISE] = state[_DROP] = 0.0
        if abs(change) > 0:
            side = _RISE if change > 0 else _DROP
            raised |= outside and abs(change) > state[_ESCALATION] * state[side]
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
def _treat_change(state: Floats, score: float, alarm: bool, change: float) -> tuple[float, bool]:
    """Each argument of a call from Python takes time, and SALAD+ makes one call a point."""
    return _treat(state, score, alarm, 0.0, change, True, False)


@exact_kernel
def _treat_many(
    state: Floats,
    scores: Floats,
    alarms: Bools,
    sizes: Floats,
    changes: Floats,
    outside: Bools,
    strays: Bools,
    judged: Bools,
) -> tuple[Floats, Bools]:
    faded, raised = scores.copy(), alarms.copy()
    for row in np.flatnonzero(judged):
        faded[row], raised[row] = _treat(
            state, scores[row], alarms[row], sizes[row], changes[row], outside[row], strays[row]
        )
    return faded, raised
