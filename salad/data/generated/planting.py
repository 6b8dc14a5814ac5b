"""Put incidents into a real series, so that detectors can be compared on it without labels."""

import dataclasses
import zlib
from contextlib import suppress
from typing import Any

import numpy as np

from salad.core.errors import SaladError
from salad.core.period import DAY
from salad.data.generated.incidents import EARLIER, INCIDENTS, Course, NotPlain
from salad.data.generated.metrics import from_values
from salad.data.generated.parts import Random, seeded
from salad.data.generated.situations import Situation, require_apart, situation_of
from salad.data.series import Series
from salad.evaluation.fscores import span_mask

#: The incidents that :func:`inject` takes in turn. After each, the series is as it was.
KINDS = ("spike", "surge", "freeze", "dip", "noise")
_CLEAN_START = 0.35  # the share of the series left for warm-up
_MOST, _ROOM = 20, 150  # the most incidents, and the fewest rows for each
_MARGIN = 20  # rows at the end of an incident's share of the series that stay ordinary
_TRIES = 8

#: What may come a day before a planted outage.
BEFORE_OUTAGE = {
    "shift": EARLIER["shift"],
    "huge_spike": EARLIER["huge_spike"],
    "same": INCIDENTS["outage"],
}
_STRETCH_DAYS, _STRETCH_ROWS = 14, (600, 4000)  # a stretch lasts two weeks, within these rows
_ONSET = (0.8, 0.95)  # the range of the outage's place, as a share of the stretch
_SHORTEST_DAY = 32  # in rows, so that the earlier event is over before the outage
_LEARNING = 0.3  # the share of the stretch that must come before the earlier event


def inject(series: Series, seed: int) -> Series:
    """A copy with up to twenty incidents, one in each equal share, as its only events.

    With channels, each incident is in one of them.
    """
    start = int(_CLEAN_START * len(series))
    count = min(_MOST, (len(series) - start) // _ROOM)
    if count < 1 or np.isnan(series.values).all():
        raise SaladError(f"{series.name} is too short to inject anomalies into: give it labels")
    rng, rows = seeded(seed), (len(series) - start) // count
    courses: dict[str | None, Course] = {}  # by channel
    for index in range(count):
        turn, first = (index + seed) % len(KINDS), start + index * rows
        name = None if series.channels is None else _measured_channel(series, rng)
        if name not in courses:
            courses[name] = _course(series if name is None else series.channel(name))
        for kind in np.repeat(KINDS[turn:] + KINDS[:turn], _TRIES):
            with suppress(NotPlain):
                courses[name] = _with_incident(
                    courses[name], rng, kind, first, first + rows - _MARGIN
                )
                break
    if not any(course.events for course in courses.values()):
        raise SaladError(f"no anomaly could be injected into {series.name}: give it labels")
    return _planted(series, courses[None]) if None in courses else _planted_rows(series, courses)


def _measured_channel(series: Series, rng: Random) -> str:
    """One at random that is neither constant nor a flag."""
    for at in rng.permutation(series.values.shape[1]):
        column = series.values[:, at]
        if len(np.unique(column[~np.isnan(column)])) > 2:
            return list(series.channels or ())[at]
    raise SaladError(f"each channel of {series.name} is constant or a flag: give it labels")


def _with_incident(course: Course, rng: Random, kind: str, first: int, stop: int) -> Course:
    """A copy with one more incident, which lies within these rows and changes some value."""
    tried = course.copy()
    INCIDENTS[kind](tried, rng, int(rng.integers(first, stop)))
    onset, last, _ = tried.events[-1]
    changes = (tried.values() - course.values())[onset : last + 1]
    if last >= stop or not (np.abs(changes) > 0).any():
        raise NotPlain
    return tried


def outages(series: Series, seed: int) -> dict[str, Situation]:
    """One outage in a stretch of the series: alone ("clean"), and a day after each earlier event.

    The outage is in the same rows each time, and no labelled anomaly is near it. A history that
    does not fit is left out. The result is empty if no outage is plain, as among many zeros.
    """
    rng = seeded(seed, zlib.crc32(series.name.encode()))
    day = round(DAY / series.step_seconds) if series.step_seconds else series.period
    day = max(day, _SHORTEST_DAY)
    rows = min(int(np.clip(_STRETCH_DAYS * day, *_STRETCH_ROWS)), len(series))
    labelled = np.zeros(len(series), bool)
    if series.events is not None:
        labelled = span_mask(series.events, len(series))
    for _ in range(_TRIES):
        first, row = int(rng.integers(len(series) - rows + 1)), int(rows * rng.uniform(*_ONSET))
        span = slice(first, first + rows)
        young = np.isfinite(series.values[span][: max(row - day, 0)]).sum() < _LEARNING * rows
        if young or labelled[span][row - day :].any():
            continue
        times = None if series.timestamps is None else series.timestamps[span]
        stretch = dataclasses.replace(
            series, values=series.values[span], timestamps=times, events=None, windows=None
        )
        with suppress(NotPlain):
            return _histories(stretch, rng, row, day)
    return {}


def _histories(stretch: Series, rng: Random, row: int, day: int) -> dict[str, Situation]:
    ordinary, own = _course(stretch), int(rng.integers(1 << 32))

    def with_outage(course: Course) -> Situation:
        earlier = len(course.events)
        INCIDENTS["outage"](course, np.random.default_rng(own), row)
        require_apart(course, earlier)
        return situation_of(_planted(stretch, course), course, earlier)

    found = {"clean": with_outage(ordinary.copy())}
    for history, event in BEFORE_OUTAGE.items():
        for _ in range(_TRIES):
            with suppress(NotPlain):
                course = ordinary.copy()
                event(course, rng, row - day)
                found[history] = with_outage(course)
                break
    return found


def _course(series: Series) -> Course:
    course = Course(from_values(series.values, series.period, seasonal=True))
    course.missing = np.isnan(series.values)
    return course


def _planted(series: Series, course: Course) -> Series:
    events = np.array([event[:2] for event in course.events])
    return dataclasses.replace(series, values=course.values(), events=events, windows=None)


def _planted_rows(series: Series, courses: dict[Any, Course]) -> Series:
    values, channels = series.values.copy(), list(series.channels or ())
    for name, course in courses.items():
        values[:, channels.index(name)] = course.values()
    found = [(event[:2], [name]) for name, course in courses.items() for event in course.events]
    events, faulty = zip(*found, strict=True)
    return dataclasses.replace(
        series, values=values, events=np.array(events), windows=None, faulty_channels=faulty
    )
