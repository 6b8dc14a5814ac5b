"""A situation is a kind of metric, an incident in it, and what came before that incident."""

import zlib
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from salad.core.errors import SaladError, choice, whole
from salad.core.period import DAY
from salad.core.state import Bools
from salad.data.generated.incidents import EARLIER, INCIDENTS, Course, NotPlain
from salad.data.generated.metrics import KINDS
from salad.data.generated.parts import START, Random, as_series, between
from salad.data.series import Series
from salad.evaluation.judging import GRACE_ROWS

#: A plain history has at most one earlier event. A crowded one has up to nineteen: "many" of the
#: same incident, or a "busy" mix.
PLAIN_HISTORIES, CROWDED_HISTORIES = ("clean", *EARLIER, "same"), ("many", "busy")
HISTORIES = (*PLAIN_HISTORIES, *CROWDED_HISTORIES)
#: Fits draw from this seed on, and studies below it.
FIRST_FITTED_SEED = 1000
AGES = ("young", "old")
#: For each sampling step, the range of a young series' length in days, and of an old one's.
_DAYS = {
    "1min": ((1.5, 3), (5, 9)),
    "5min": ((2.5, 5), (10, 21)),
    "15min": ((4, 7), (21, 35)),
    "1h": ((6, 14), (35, 84)),
    "1D": ((35, 70), (150, 730)),
}
STEPS = tuple(_DAYS)
_STEP_CHANCES, _OLD_CHANCE = (0.1, 0.3, 0.15, 0.25, 0.2), 0.7
_LOUD = {"freeze", "noise"}
_IMPOSSIBLE = {
    "errors": {"dip", "outage", "reversal", *_LOUD},
    "availability": {"spike", "surge", "reversal", *_LOUD},
    "sensor": {"drift"},
}
_ONLY_IN = {"missed_job": "jobs", "holiday": "traffic"}
_ASSORTED = ("spike", "spike", "surge", "dip", "outage", "shift", "noise", "freeze")
_ONSET = (0.7, 0.93)  # the range of the incident's place, as a share of the series
_DRIFT_ONSET = (0.55, 0.75)
_MANY, _RARE_ROWS = 19, 130  # "many" is up to this many before, at least this far apart
_FEWEST_ROWS = 24  # of ordinary values before any event
_LEAD, _LESSON_ROWS = 3, 12  # rows before and after an onset that must be free of other news
_TRIES, _HISTORY_TRIES = 200, 3


class Situation(NamedTuple):
    series: Series  #: its events are those of the history, and then those of the incident
    earlier: int  #: how many of the events belong to the history
    unlearnt: Bools  #: rows where an alert is neither right nor wrong
    due: list[int]  #: for each event, the row by which it is plain


def applies(kind: str, incident: str, history: str) -> bool:
    """Whether the combination makes sense: sparse errors cannot dip, nor a drift come twice."""
    if incident in _IMPOSSIBLE.get(kind, ()) or _ONLY_IN.get(incident, kind) != kind:
        return False
    if history == "many":
        return incident in ("spike", "dip", "outage", "shift")
    return history != "same" or incident not in ("drift", "none")


def load_situation(kind: str, incident: str, history: str, seed: int = 0) -> Series:
    """The series of :func:`situation`."""
    return situation(kind, incident, history, seed).series


def situation(kind: str, incident: str, history: str, seed: int = 0) -> Situation:
    """The seed draws the sampling step, the age, the level, the noise and the incident's size.

    With one seed, every history has the same metric and the same incident, wherever both fit.

    >>> situation("traffic", "outage", "shift", seed=1).series.events.shape
    (2, 2)
    """
    choice("dataset.kind", kind, KINDS)
    choice("dataset.incident", incident, INCIDENTS)
    choice("dataset.history", history, HISTORIES)
    if not applies(kind, incident, history):
        raise SaladError(f"{kind} has no {incident} with the history {history}")
    entropy = [whole("dataset.seed", seed, 0), zlib.crc32(f"{kind} {incident}".encode())]
    for attempt in range(_TRIES):
        with suppress(NotPlain):
            times, course, earlier = _drawn(kind, incident, history, [*entropy, attempt])
            break
    else:
        raise SaladError(f"no plain {incident} was found for {kind} with seed {seed}")
    name, events = f"{kind}-{incident}-{history}-{seed}", [event[:2] for event in course.events]
    series = as_series(name, course.values(), times, events, course.metric.period)
    return situation_of(series, course, earlier)


def situation_of(series: Series, course: Course, earlier: int) -> Situation:
    """``series`` has the values and the events of ``course``."""
    unlearnt = np.zeros(len(series), bool)
    unlearnt[: len(course.metric.unlearnt)] = course.metric.unlearnt
    return Situation(series, earlier, unlearnt, [event.due for event in course.events])


def step_and_age(series: Series) -> tuple[str, str]:
    """Which of the ``STEPS`` and the ``AGES`` were drawn for a situation's series."""
    assert series.timestamps is not None
    interval = series.timestamps[1] - series.timestamps[0]
    step = next(each for each in STEPS if pd.Timedelta(each) == interval)
    (_, oldest_young), _ = _DAYS[step]
    return step, AGES[len(series) * interval.total_seconds() > oldest_young * DAY]


def is_pair(alone: Situation, later: Situation) -> bool:
    """Whether both have the same metric, with the incident in the same rows.

    They do not if the history of ``later`` did not fit, so that another metric was drawn for it.
    """
    one, other = alone.series, later.series
    assert one.events is not None and other.events is not None
    return (
        len(one) == len(other)
        and np.array_equal(one.values[:_FEWEST_ROWS], other.values[:_FEWEST_ROWS], equal_nan=True)
        and np.array_equal(one.events[alone.earlier :], other.events[later.earlier :])
    )


def _drawn(
    kind: str, incident: str, history: str, entropy: list[int]
) -> tuple[pd.DatetimeIndex, Course, int]:
    rng = np.random.default_rng(entropy)
    step = str(rng.choice(STEPS, p=_STEP_CHANCES))
    days = rng.uniform(*_DAYS[step][int(rng.random() < _OLD_CHANCE)])
    day = pd.Timedelta(days=1) // pd.Timedelta(step)
    start = START + pd.Timedelta(days=int(rng.integers(365)))
    times = pd.date_range(start, periods=int(days * day), freq=step)
    course = Course(KINDS[kind](rng, times))
    row = int(len(times) * rng.uniform(*(_DRIFT_ONSET if incident == "drift" else _ONSET)))
    own = [*entropy, 1]  # the incident's size and length do not depend on the history
    INCIDENTS[incident](course.copy(), np.random.default_rng(own), row)
    for _ in range(_HISTORY_TRIES):
        with suppress(NotPlain):
            tried = course.copy()
            _add_history(tried, rng, kind, incident, history, row, day, own)
            earlier = len(tried.events)
            INCIDENTS[incident](tried, np.random.default_rng(own), row)
            require_apart(tried, earlier)
            return times, tried, earlier
    raise NotPlain


def _add_history(
    course: Course,
    rng: Random,
    kind: str,
    incident: str,
    history: str,
    row: int,
    day: int,
    own: list[int],
) -> None:
    known = max(_FEWEST_ROWS, 2 * course.metric.period)
    if history in CROWDED_HISTORIES:
        spacing = between(rng, _RARE_ROWS, 3 * _RARE_ROWS)
        back = np.cumsum(spacing * rng.uniform(1, 1.6, _MANY)).astype(int)
        rows = row - back[back < row - known][::-1]
        for earlier in rows:
            name, tried = incident if history == "many" else rng.choice(_ASSORTED), course.copy()
            with suppress(NotPlain):
                if applies(kind, name, "clean"):
                    INCIDENTS[name](tried, rng, int(earlier))
                    require_apart(tried, len(course.events))
                    vars(course).update(vars(tried))
        if len(course.events) < 2:
            raise NotPlain
    elif history != "clean":
        distances = [between(rng, 8, 100), max(day, 7), 7 * day, rng.uniform(0.1, 0.6) * row]
        if not (distances := [each for each in distances if each < row - known]):
            raise NotPlain
        earlier = row - int(rng.choice(distances))
        if history == "same":
            INCIDENTS[incident](course, np.random.default_rng(own), earlier)
        else:
            EARLIER[history](course, rng, earlier)


def require_apart(course: Course, earlier: int) -> None:
    """No event lies in a gap, in a routine that is still new, or right after an earlier event."""
    metric, events = course.metric, course.events
    for number, (first, last, _) in enumerate(events):
        since = max(first - _LEAD, 0)
        in_gap = course.missing[since : last + 1].any()
        if in_gap or metric.unlearnt[since : first + _LESSON_ROWS].any():
            raise NotPlain
        if 0 < number == earlier and first - events[number - 1][1] < GRACE_ROWS:
            raise NotPlain
