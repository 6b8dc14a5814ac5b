"""What a series teaches the network for alarms: bags of candidates, each with one label.

A bag alarms if any of its candidates does. So an event needs to be caught only once, and each
stretch of ordinary rows can cost only one false alert.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Ints
from salad.data.generated.incidents import EARLIER, INCIDENTS, Course, NotPlain
from salad.data.generated.metrics import from_values
from salad.data.generated.situations import Situation
from salad.data.series import Series
from salad.detectors.plus import symptoms
from salad.detectors.plus.baseline import RECOVERY, SETTLE
from salad.detectors.plus.judge import ECHO_ROWS, KIN
from salad.detectors.plus.layout import Singles
from salad.evaluation.fscores import span_mask
from salad.studies.plus.samples import Described

# Every number here is tuned.
_STRETCH = 24  # ordinary rows in a bag
_TOLERANCE = 3  # rows by which an alarm may be late, and on real labels early
_PROMPT = 0.2  # the share of an event's weight that asks for an early alarm
_EARLIER, _CROWDED = 0.6, 0.4  # the weight of an earlier event, and of one among many
_AGAIN = 0.6  # that of a further alarm late in an event
_UNLEARNT = 0.08  # and of an alarm on a routine that no detector can know yet
_SLOW = (symptoms.MEAN_64, symptoms.MEAN_256, symptoms.DRIFT)
_PLANTED = ("outage",) * 3 + ("spike", "surge", "dip", "shift", "shift", "huge_spike")
_PLANTED_ROWS, _SHORTEST, _PLANTED_FROM, _APART = (1500, 6000), 600, 0.4, (30, 400)
_ROWS_A_COPY, _COPIES = 4000, (2, 8)


class Lesson(NamedTuple):
    inputs: Singles  #: a row for each candidate
    members: Ints  #: candidates, bag after bag. One may be in two bags
    sizes: Ints  #: for each bag, as are the next two
    anomalous: Bools
    weights: Floats


_Bag = tuple[Ints, bool, float]


def from_labels(series: Series, seen: Described) -> Lesson:
    """An alarm anywhere in an event, or in NAB's window around it, is right."""
    events = series.events if series.windows is None else series.windows
    margin = _TOLERANCE if series.windows is None else 0
    assert events is not None
    bags = [(_within(seen, first - margin, last + margin), True, 1.0) for first, last in events]
    weights = np.where(span_mask(events, len(series), margin), 0.0, 1.0)
    return _lesson(seen, [*bags, *_ordinary(seen, events, weights)])


def from_situation(situation: Situation, seen: Described, ordinary: bool = True) -> Lesson:
    """An event must be caught by the time it is plain, and better sooner; then no more.

    Without ``ordinary``, the other rows teach nothing: they may hold real anomalies.
    """
    events, count = situation.series.events, len(situation.series)
    assert events is not None
    weights, bags = np.where(span_mask(events, count), _AGAIN, 1.0), []
    for number, ((first, last), due) in enumerate(zip(events, situation.due, strict=True)):
        weight = (
            1.0 if number >= situation.earlier else _EARLIER if situation.earlier < 3 else _CROWDED
        )
        early = (
            min(first + _TOLERANCE, due)
            if due - first < ECHO_ROWS + SETTLE
            else (first + 2 * due) // 3
        )
        if (
            due == count - 1 and due - first > ECHO_ROWS + SETTLE
        ):  # a drift, which slow symptoms find
            slow = np.isin(seen.leaders % symptoms.KINDS, _SLOW)
            halves = (_within(seen, first, stop) for stop in (due, (first + due) // 2))
            bags += [(each[slow[each]], True, 1.0) for each in halves]
            weights[seen.candidates[slow & (seen.candidates >= first)]] = 0.0
            weights[first : (3 * first + due) // 4] = 0.0
            continue
        bags.append((_within(seen, first, due), True, weight * (1 - _PROMPT)))
        bags.append((_within(seen, first, early), True, weight * _PROMPT))
        weights[first : due + 1] = 0.0
        if last - first > RECOVERY - SETTLE:  # its end is a change of level too
            weights[last : last + SETTLE] = 0.0
    unlearnt = np.convolve(situation.unlearnt, np.ones(1 + _TOLERANCE))[:count] > 0
    weights[unlearnt] = weights[unlearnt].clip(max=_UNLEARNT)
    return _lesson(seen, [*bags, *(_ordinary(seen, events, weights) if ordinary else ())])


def planted(series: Series, rng: np.random.Generator) -> Iterator[Situation]:
    """Stretches of a real series, with plain incidents put into them one after another."""
    copies = int(np.clip(len(series) // _ROWS_A_COPY, *_COPIES)) if len(series) > _SHORTEST else 0
    for _ in range(copies):
        count = min(len(series), int(rng.integers(*_PLANTED_ROWS)))
        start = int(rng.integers(len(series) - count + 1))
        values, times = series.values[start : start + count], series.timestamps
        course, row = Course(from_values(values, series.period)), int(_PLANTED_FROM * count)
        course.missing = np.isnan(values)
        while row < count:
            with suppress(NotPlain):
                tried = course.copy()
                (INCIDENTS | EARLIER)[rng.choice(_PLANTED)](tried, rng, row)
                course, row = tried, tried.events[-1].last
            row += int(rng.integers(*_APART))
        copy = replace(
            series,
            values=course.values(),
            timestamps=None if times is None else times[start : start + count],
            events=np.array([event[:2] for event in course.events]),
            windows=None,
        )
        yield Situation(copy, 0, np.zeros(count, bool), [event.due for event in course.events])


def _within(seen: Described, first: int, last: int) -> Ints:
    return np.arange(*seen.candidates.searchsorted([first, last + 1]))


def _ordinary(seen: Described, events: Ints, weights: Floats) -> list[_Bag]:
    """The candidates with a weight. An event's echoes are left out: its alarm would mute them."""
    during = span_mask(np.add(events, (0, ECHO_ROWS)), len(weights))[seen.rows]
    muted = (
        _latched(seen.elevated, during)[seen.rows.searchsorted(seen.candidates)] & KIN[seen.leaders]
    )
    rows = seen.candidates
    kept = np.flatnonzero((weights[rows] > 0) & ((muted == 0) | seen.outliers))
    stretches = np.split(kept, np.flatnonzero(np.diff(rows[kept] // _STRETCH)) + 1)
    return [(each, False, weights[rows[each]].max()) for each in stretches if len(each)]


@exact_kernel
def _latched(elevated: Ints, alarmed: Bools) -> Ints:
    found, latched = np.zeros_like(elevated), 0
    for row in range(len(found)):
        found[row] = latched = elevated[row] if alarmed[row] else latched & elevated[row]
    return found


def _lesson(seen: Described, bags: list[_Bag]) -> Lesson:
    bags = [bag for bag in bags if len(bag[0])]
    used, members = np.unique(
        np.concatenate([np.zeros(0, int), *(bag[0] for bag in bags)]), return_inverse=True
    )
    sizes, anomalous, weights = np.reshape([(len(rows), *rest) for rows, *rest in bags], (-1, 3)).T
    return Lesson(seen.inputs[used], members, sizes.astype(int), anomalous > 0, weights)
