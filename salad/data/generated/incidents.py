"""What can happen to a metric. Each incident is drawn large enough to be plain to the eye.

Plain means :data:`PLAIN` standard errors of the metric's own noise, over the rows that the incident
lasts. Where no such incident fits between the metric's bounds, :class:`NotPlain` is raised. The
numbers in each incident bound its random draws.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from salad.core.state import Floats
from salad.data.generated.metrics import Metric
from salad.data.generated.parts import Random, between
from salad.evaluation.fscores import runs

PLAIN = 7.5
_PAST_BLIPS = 2.5  # a short incident is this many times the highest that noise reaches
_TELLING_ROWS = 16  # a change of level is plain within this many rows
_SHIFT_ROWS = 24  # in which a lasting shift must be found
_LEAST_SHARE = 0.05  # a change of less than this share of the level concerns nobody
_BUSY = 0.9  # the quantile of a season that this level is taken from
_SHORT_ROWS = 4  # an incident of fewer rows must stand out in each of them
_SKEWED = 6  # noise that reaches this many deviations has blips
_BULK = 0.99  # the quantile of the noise's size beyond which it is a blip
_PER_MEDIAN = 1.5  # Gaussian noise's deviation is about this many times its median size
_WANDERS = 0.9  # noise with more memory than this has no level to return to
_PAST_MOVES = 1.5  # there, a change is this much more than plain among the ordinary moves
_PAST_JUMPS = 1.3  # a change is this many times the jumps that are part of the course
_MOST_SCALED = 10  # a change of more than this many times the level is added, not multiplied
_SHOWN = 0.99  # the share of the least change that must be left within the bounds
_SPARSE_TOTAL, _SPARSE_LEAST = 12, 3  # the least change of sparse counts: in one row, and in any
_ROUGHER = 2.5  # louder noise has moves this many times the usual ones
_LONGEST_PARTS = 40  # an incident lasts at most one part in this many of the series


class NotPlain(Exception):
    """This incident, at this place, would be lost in the noise or beyond the bounds."""


class Event(NamedTuple):
    first: int
    last: int
    due: int  #: the row by which it is plain


class Course:
    """A metric, and the incidents that have been put into it so far."""

    def __init__(self, metric: Metric) -> None:
        self.metric, self.mean, count = metric, metric.mean.copy(), len(metric.mean)
        self.loudness, self.frozen = np.ones(count), np.zeros(count, bool)
        self.missing = np.zeros(count, bool)
        self.fixed = np.full(count, np.nan)  #: values that stand as they are, with no noise
        self.events: list[Event] = []
        self.only_falls = bool(metric.mean[0] == metric.ceiling)  #: as an availability does

    def copy(self) -> Self:
        other = copy.copy(self)
        vars(other).update({k: v.copy() for k, v in vars(self).items() if hasattr(v, "copy")})
        return other

    def values(self) -> Floats:
        """The series as it stands. Its noise is the same at each call."""
        metric = self.metric
        values = metric.draw(self.mean.clip(metric.floor), self.loudness)
        values = np.where(np.isnan(self.fixed), values, self.fixed)
        for first, last in runs(self.frozen):
            values[first : last + 1] = values[first]
        return np.where(self.missing, np.nan, values.clip(metric.floor, metric.ceiling))

    def least_change(self, row: int, rows: int) -> float:
        """The smallest change of level that is plain if it lasts that many rows."""
        return max(self._beyond_noise(row, rows), _PAST_JUMPS * self.metric.unforeseen)

    def _beyond_noise(self, row: int, rows: int) -> float:
        count, memory = len(self.mean), self.metric.memory
        noise = self.metric.draw(np.full(count, self.mean[row : row + rows].max()), np.ones(count))
        noise -= np.median(noise)
        reach = np.quantile(np.abs(noise), _BULK)
        deviation, rows = noise.clip(-reach, reach).std(), min(rows, _TELLING_ROWS)
        if memory > _WANDERS:  # what tells is the first move
            return float(PLAIN * np.diff(noise).std() * _PAST_MOVES)
        independent = max(rows * (1 - memory) / (1 + memory), 1)
        typical = _PER_MEDIAN * np.median(np.abs(noise)) or max(deviation, np.abs(noise).max() / 4)
        if rows < _SHORT_ROWS:
            skewed = np.abs(noise).max() > _SKEWED * noise.std()
            return float(max(PLAIN * deviation, skewed * _PAST_BLIPS * np.abs(noise).max()))
        return float(PLAIN * max(typical, min(deviation, 2 * typical)) / np.sqrt(independent))

    def change(self, row: int, rows: int, amount: float, lasting: bool = False) -> None:
        """Change the level by ``amount`` at ``row``, and by the same share of it in later rows."""
        span, metric = slice(row, None if lasting else row + rows), self.metric
        level = self.mean[row]
        if self.is_scaled(row) and abs(amount) < _MOST_SCALED * level:
            changed = self.mean[span] * (1 + amount / level)
        else:
            changed = self.mean[span] + amount
        self.mark(row, rows)
        shown = changed[:rows].clip(metric.floor, metric.ceiling) - self.mean[row : row + rows]
        hidden = np.abs(shown).mean() < _SHOWN * self.least_change(row, rows)
        within = metric.floor < changed.min() and changed.max() <= metric.ceiling
        if hidden or (lasting and not within):
            raise NotPlain
        self.mean[span] = changed

    def is_scaled(self, row: int) -> bool:
        """Whether a change multiplies the course, as with traffic, or adds to it."""
        return self.metric.floor == 0 and self.mean[row] > 0

    def mark(self, row: int, rows: int, telling: int = _TELLING_ROWS) -> None:
        """Record an event, which is plain after at most ``telling`` of its rows."""
        if row + rows > len(self.mean):
            raise NotPlain
        self.events.append(Event(row, row + rows - 1, row + min(rows, telling) - 1))

    def amount(self, rng: Random, row: int, rows: int, shares: tuple[float, float]) -> float:
        """A plain change: a share of the level, or else a few times the least that is plain."""
        least, level = self.least_change(row, rows), abs(self.mean[row])
        if self.only_falls:
            return least * between(rng, 2, 30) + between(rng, 0.05, 3)
        if level < 1 and self.metric.draw(self.mean, self.loudness).min() == 0:  # sparse counts
            least = max(least, _SPARSE_TOTAL / np.sqrt(rows), _SPARSE_LEAST)
        peak = self._peak(row) if self.is_scaled(row) else 0.0
        if rng.random() < 0.4:
            return max(least * between(rng, 1, 3), _LEAST_SHARE * peak)
        return max(least, level * between(rng, *shares), _LEAST_SHARE * peak)

    def _peak(self, row: int) -> float:
        """The busy level of the last season, which an earlier incident in it does not raise."""
        ordinary = self.metric.mean
        peak = np.quantile(ordinary[max(row - self.metric.period, 0) : row + 1], _BUSY)
        return float(peak * (self.mean[row] / ordinary[row] if ordinary[row] > 0 else 1))


def _rows(rng: Random, course: Course, least: int, most: int) -> int:
    """A duration, which leaves most of a short series ordinary."""
    return int(between(rng, least, np.clip(len(course.mean) // _LONGEST_PARTS, least, most) + 1))


def _spike(course: Course, rng: Random, row: int) -> None:
    rows = _rows(rng, course, 1, 3)
    course.change(row, rows, course.amount(rng, row, rows, (0.3, 5)))


def _huge_spike(course: Course, rng: Random, row: int) -> None:
    rows, level = _rows(rng, course, 1, 12), course.mean[row]
    amount = between(rng, 20, 1000) * max(abs(level), course.least_change(row, 1), 1)
    course.change(row, rows, -level / 2 if course.only_falls else amount)


def _surge(course: Course, rng: Random, row: int) -> None:
    rows = _rows(rng, course, 4, 120)
    course.change(row, rows, course.amount(rng, row, rows, (0.3, 3)))


def _dip(course: Course, rng: Random, row: int) -> None:
    rows = _rows(rng, course, 1, 48)
    amount = course.amount(rng, row, rows, (0.25, 0.8))
    if course.is_scaled(row) and amount > 0.9 * course.mean[row]:
        raise NotPlain
    course.change(row, rows, -amount)


def _holiday(course: Course, rng: Random, row: int) -> None:
    """A whole day, from its quietest hour on, at a fraction of its usual level."""
    day, count = course.metric.period, len(course.mean)
    rows = 1 if day == 7 else day
    row += int(course.metric.mean[row : row + rows].argmin())
    if row + rows > count or row < 3 * day or not course.is_scaled(row):
        raise NotPlain
    busiest, share = row + int(course.mean[row : row + rows].argmax()), rng.uniform(0.3, 0.7)
    if share * course.mean[busiest] < course.least_change(busiest, max(rows // 4, 1)):
        raise NotPlain
    course.mean[row : row + rows] *= 1 - share
    course.mark(row, rows, rows)


def _outage(course: Course, rng: Random, row: int) -> None:
    rows = _rows(rng, course, 1, 120)
    course.mark(row, rows)
    if np.abs(course.mean[row : row + rows]).min() <= course.least_change(row, rows):
        raise NotPlain
    course.fixed[row : row + rows] = 0.0


def _shift(course: Course, rng: Random, row: int) -> None:
    amount, level = course.amount(rng, row, _SHIFT_ROWS, (0.2, 1.5)), course.mean[row]
    room = course.metric.ceiling - course.mean[row:].max()
    if amount > room or course.only_falls or (level > 2 and rng.random() < 0.4):
        amount = -amount * (level / (level + amount) if amount > 0.5 * level > 0 else 1)
    rows = min(_SHIFT_ROWS, len(course.mean) // 10)
    course.change(row, rows, amount, lasting=True)


def _worsening(course: Course, rng: Random, row: int) -> None:
    """A rise, and then one several times as large."""
    mild, severe, before = _rows(rng, course, 3, 48), _rows(rng, course, 2, 24), course.mean.copy()
    sign = -1 if course.only_falls else 1
    amount = sign * course.amount(rng, row, mild, (0.3, 5))
    course.change(row, mild, amount)
    if row + mild + severe >= len(before):
        raise NotPlain
    rise = (course.mean - before)[row : row + mild].mean()
    worse = before[row + mild] + rise * between(rng, 5, 12)
    if not course.metric.floor <= worse <= course.metric.ceiling:
        raise NotPlain
    course.change(row + mild, severe, worse - before[row + mild])


def _reversal(course: Course, rng: Random, row: int) -> None:
    """A surge, and at once or soon after it an outage."""
    rows = _rows(rng, course, 1, 12)
    course.change(row, rows, course.amount(rng, row, rows, (0.5, 5)))
    _outage(course, rng, row + rows + int(rng.integers(3)))


def _drift(course: Course, rng: Random, row: int) -> None:
    """A leak: the level leaves its course slowly, and ends far from it."""
    count = len(course.mean)
    if course.metric.memory > _WANDERS or count - row < _SHIFT_ROWS:
        raise NotPlain
    recent = course.metric.mean[max(row - 2 * (count - row), 0) :]
    amount = max(course.amount(rng, row, 1, (0.3, 1.5)), np.ptp(recent) * rng.uniform(0.7, 2))
    amount *= -1 if course.only_falls else 1
    course.mean[row:] += np.linspace(0, amount, count - row)
    if not course.metric.floor <= course.mean[-1] <= course.metric.ceiling:
        raise NotPlain
    course.mark(row, count - row, count)


def _freeze(course: Course, rng: Random, row: int) -> None:
    """The value sticks: where it is, or at the metric's ceiling."""
    rows, values = _rows(rng, course, 12, 200), Course(course.metric).values()
    ties = runs(np.diff(values) == 0)
    if len(ties) and rows < 3 * (np.ptp(ties, axis=1).max() + 2):
        raise NotPlain
    course.frozen[row : row + rows] = True
    if np.isfinite(course.metric.ceiling) and rng.random() < 0.7:
        course.fixed[row : row + rows] = course.metric.ceiling
    course.mark(row, rows, 2 * _TELLING_ROWS)


def _noise(course: Course, rng: Random, row: int) -> None:
    rows, before = _rows(rng, course, 24, 300), course.values()
    course.loudness[row : row + rows] = between(rng, 3.5, 8)
    usual, louder = (np.diff(x[row : row + rows]) for x in (before, course.values()))
    if not louder.std() > _ROUGHER * usual.std():  # also in a gap, where they are NaN
        raise NotPlain
    course.mark(row, rows, 3 * _TELLING_ROWS)


def _missed_job(course: Course, rng: Random, row: int) -> None:
    job = course.metric.job
    later = [] if job is None else [span for span in runs(job > 0) if span[0] >= row]
    if job is None or not later or later[0][1] + _TELLING_ROWS // 2 > len(job):
        raise NotPlain
    span = slice(later[0][0], later[0][1] + 1)
    course.mean[span] *= 1 - job[span] / course.metric.mean[span]
    course.mark(span.start, span.stop - span.start)


def _gap(course: Course, rng: Random, row: int) -> None:
    course.missing[row : row + _rows(rng, course, 2, 600)] = True


Incident = Callable[[Course, Random, int], None]
INCIDENTS: dict[str, Incident] = {
    "spike": _spike,
    "surge": _surge,
    "dip": _dip,
    "holiday": _holiday,
    "outage": _outage,
    "shift": _shift,
    "worsening": _worsening,
    "reversal": _reversal,
    "drift": _drift,
    "freeze": _freeze,
    "noise": _noise,
    "missed_job": _missed_job,
    "none": lambda course, rng, row: None,
}
#: What may have come before an incident, besides the same incident.
EARLIER: dict[str, Incident] = {"shift": _shift, "huge_spike": _huge_spike, "gap": _gap}
