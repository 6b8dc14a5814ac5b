"""The kinds of metric that operators watch, each with its ordinary course and noise.

Every number here bounds a random draw. The ranges are meant to be wide, and none is tuned.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from salad.core.period import DAY
from salad.core.state import Bools, Floats
from salad.data.generated.parts import Random, between, drifting

#: A routine may alert this many times before it must be known: a job, a weekend, a reset.
LESSONS = 3
#: A real series' course is the median of this many rows.
_COURSE_ROWS = 101
#: Its noise is taken to have this much memory, which errs towards large incidents.
_REAL_MEMORY = 0.7
#: Its season is part of the course if this many cycles have been seen.
_FEWEST_CYCLES = 5


@dataclass
class Metric:
    """An ordinary series, before any incident."""

    mean: Floats  #: its course without noise
    #: Values around any course, with the noise multiplied by the second argument.
    draw: Callable[[Floats, Floats], Floats]
    period: int  #: rows in its main season
    memory: float = 0.0  #: the correlation of neighbouring noise
    floor: float = 0.0
    ceiling: float = np.inf
    #: The rows of a routine that no detector can know yet, such as the first nights of a job.
    unlearnt: Bools = field(default_factory=lambda: np.zeros(0, bool))
    job: Floats | None = None  #: the part of ``mean`` that a scheduled job adds
    unforeseen: float = 0.0  #: how far its ordinary course may jump at no fixed time


def _rows_a_day(times: pd.DatetimeIndex) -> int:
    return round(DAY / (times[1] - times[0]).total_seconds())


def _period(times: pd.DatetimeIndex) -> int:
    return _rows_a_day(times) if _rows_a_day(times) > 1 else 7


def _daily(rng: Random, times: pd.DatetimeIndex) -> Floats:
    """A day's shape, from 0 at night to 1 at its peak; all 1 for daily steps."""
    if _rows_a_day(times) == 1:
        return np.ones(len(times))
    phase = 2 * np.pi * ((times.hour + times.minute / 60).to_numpy() - rng.uniform(0, 5)) / 24
    wave = (1 - np.cos(phase)) / 2
    shapes = (
        wave,
        wave ** rng.uniform(1, 2.5),
        wave + rng.uniform(0.1, 0.4) * np.sin(2 * phase + rng.uniform(0, 7)),  # two peaks
        np.tanh(between(rng, 3, 40) * (wave - 0.6)),  # office hours
    )
    shape = shapes[rng.integers(len(shapes))]
    return np.asarray((shape - shape.min()) / np.ptp(shape))


def _first_runs(flags: Bools, count: int = LESSONS) -> Bools:
    """The first ``count`` runs of true rows."""
    return np.asarray(flags & (np.cumsum(np.diff(flags, prepend=False) & flags) <= count))


def _weekly(rng: Random, times: pd.DatetimeIndex, chance: float) -> tuple[Floats, Bools]:
    """A factor that is lower at weekends, with that chance; and the rows that are new by it."""
    if rng.random() > chance:
        return np.ones(len(times)), np.zeros(len(times), bool)
    day = times.day_of_week.to_numpy()
    return np.where(day >= 5, rng.uniform(0.3, 0.85), 1.0), _first_runs((day >= 5) | (day == 0), 2)


def _gaussian(
    rng: Random, mean: Floats, share: float, memory: float = 0.0
) -> Callable[[Floats, Floats], Floats]:
    """Noise that is ``share`` of the level: of each row's own level, or of the lowest."""
    noise, lowest = share * drifting(rng, len(mean), memory), mean.min()
    if rng.random() < 0.6:
        return lambda course, loudness: course * (1 + loudness * noise)
    return lambda course, loudness: course + lowest * loudness * noise * (course > 0)


def _gauge(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """A steady level, perhaps with a mild day, perhaps in whole numbers."""
    level, share = between(rng, 1, 1e4), between(rng, 0.003, 0.1)
    swing = between(rng, 0.03, 0.6) * (rng.random() < 0.5)
    mean, memory = level * (1 + swing * _daily(rng, times)), rng.choice([0, 0, 0, 0.5, 0.8])
    exact = _gaussian(rng, mean, share, memory)
    whole = level * share > 0.5 and rng.random() < 0.3
    draw = (lambda *given: exact(*given).round()) if whole else exact
    return Metric(mean, draw, _period(times), memory)


def _sensor(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """A reading that wanders, as a temperature does, and may be negative."""
    count, memory = len(times), 1 - 1 / between(rng, 20, 1000)
    wander = between(rng, 0.1, 1) * drifting(rng, count, memory) / np.sqrt(1 - memory**2)
    noise = wander + between(rng, 0.1, 1) * rng.standard_normal(count)
    swing = between(rng, 3, 100) * (rng.random() < 0.5)
    mean = between(rng, 10, 300) + swing * _daily(rng, times)
    return Metric(
        mean, lambda course, loud: course + _louder(noise, loud), _period(times), memory, -np.inf
    )


def _louder(noise: Floats, loudness: Floats) -> Floats:
    """Correlated noise, with its roughness multiplied."""
    return np.asarray(noise + (loudness - 1) * np.diff(noise, prepend=noise[0]))


def _traffic(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """Counts of requests, with a day and mostly a week."""
    peak, night, seed = between(rng, 60, 1e5), between(rng, 0.03, 0.6), rng.integers(1 << 32)
    week, unlearnt = _weekly(rng, times, 0.9 if _rows_a_day(times) == 1 else 0.5)
    mean, memory = peak * (night + (1 - night) * _daily(rng, times)) * week, rng.choice([0, 0, 0.7])
    noise = between(rng, 0.005, 0.1) * drifting(rng, len(times), memory)

    def draw(course: Floats, loudness: Floats) -> Floats:
        counts = np.random.default_rng(seed).poisson(course * np.exp(noise))
        return np.asarray(course + loudness * (counts - course)).round()

    return Metric(mean, draw, _period(times), memory, unlearnt=unlearnt)


def _errors(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """Small counts, often zero."""
    seed, swing = rng.integers(1 << 32), rng.choice([0, 0, 2])
    mean = between(rng, 0.002, 6) * (1 + swing * _daily(rng, times))
    bunching = rng.gamma(3, 1 / 3, len(times)) if rng.random() < 0.3 else 1.0

    def draw(course: Floats, _: Floats) -> Floats:
        return np.random.default_rng(seed).poisson(course * bunching).astype(float)

    return Metric(mean, draw, _period(times))


def _utilisation(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """A noisy percentage, as of a processor, which may touch its bounds."""
    mean = rng.uniform(8, 45) + rng.uniform(0, 45) * _daily(rng, times) * (rng.random() < 0.7)
    memory = rng.choice([0, 0, 0.5])
    noise = between(rng, 1, 14) * drifting(rng, len(times), memory)
    return Metric(
        mean,
        lambda course, loud: course + loud * noise * (course > 0),
        _period(times),
        memory,
        0,
        100,
    )


def _availability(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """100%, but for the odd failed request."""
    requests = rng.poisson(between(rng, 500, 50_000) * (0.4 + _daily(rng, times)))
    failed = 100 * rng.poisson(between(rng, 0.015, 2), len(times)) / requests
    digits, mean = rng.integers(2, 6), np.full(len(times), 100.0)
    return Metric(
        mean, lambda course, _: (course - failed).round(digits), _period(times), 0, 0, 100
    )


def _latency(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """Skewed noise, mostly with blips in more than one row of a hundred."""
    count, swing = len(times), between(rng, 0.05, 0.6) * (rng.random() < 0.4)
    mean = between(rng, 5, 2000) * (1 + swing * _daily(rng, times))
    blips = rng.random(count) < between(rng, 0.015, 0.08) * (rng.random() < 0.7)
    skew = between(rng, 0.004, 0.3) if blips.any() else rng.uniform(0.15, 0.8)
    noise = skew * rng.standard_normal(count)
    if not blips.any() and rng.random() < 0.5:  # a power law, with no line between noise and blips
        noise = noise / 5 + np.log1p(rng.uniform(0.2, 1) * rng.pareto(rng.uniform(1.5, 4), count))
    heights = (
        rng.uniform(0.5, 1.5, count),
        rng.exponential(size=count),
        rng.lognormal(0, 0.8, count),
        rng.pareto(rng.uniform(1.5, 3), count),
    )
    extra = (
        blips
        * heights[rng.integers(len(heights))]
        * max(between(rng, 5, 30) * skew, between(rng, 0.02, 3))
    )

    def draw(course: Floats, loudness: Floats) -> Floats:
        return course * (np.exp(loudness * noise) + extra)

    return Metric(mean, draw, _period(times), unlearnt=_first_runs(blips))


def _sawtooth(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """A heap or a queue that fills, and is emptied: by the clock, or when it is about full."""
    count = len(times)
    period = int(between(rng, 8, max(min(count / 15, rng.choice([40, 400])), 9)))
    unevenness = rng.choice([0, 0.05, 0.15, 0.2])
    lengths = period * (1 + unevenness * 0.6 * rng.standard_normal(count)).clip(0.6, 1.4)
    age = np.concatenate([np.arange(n) for n in lengths.round()[: 2 * count // period + 1]])[:count]
    teeth = np.cumsum(age == 0) - 1  # one that is emptied when it is full fills faster if short
    full = age / (lengths[teeth] if rng.random() < 0.5 else period)
    mean = between(rng, 10, 1e4) * (1 + rng.uniform(0.4, 4) * full)
    draw = _gaussian(rng, mean, between(rng, 0.002, 0.04))
    first, fall = _first_runs(age < 2, LESSONS + 1), np.ptp(mean) * (unevenness > 0)
    return Metric(mean, draw, period, unlearnt=first, unforeseen=fall)


def _growth(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """Users or disk space, which grow by a fixed amount or a fixed share."""
    progress, factor = np.linspace(0, 1, len(times)), between(rng, 1.2, 8)
    trend = factor**progress if rng.random() < 0.5 else 1 + (factor - 1) * progress
    week, unlearnt = _weekly(rng, times, 0.5 if _rows_a_day(times) == 1 else 0.1)
    swing = between(rng, 0.05, 1) * (rng.random() < 0.5)
    mean = between(rng, 10, 1e6) * trend * week * (1 + swing * _daily(rng, times))
    draw = _gaussian(rng, mean, between(rng, 0.001, 0.06))
    return Metric(mean, draw, _period(times), unlearnt=unlearnt)


def _jobs(rng: Random, times: pd.DatetimeIndex) -> Metric:
    """A gauge with a job that runs each hour, night, week or month."""
    count, day, base = len(times), _rows_a_day(times), _gauge(rng, times)
    schedules = {
        day // 24: times.minute == 0,
        day: times.hour + times.minute == 0,
        7 * day: times.hour + times.minute + (6 - times.day_of_week) == 0,
        30 * day: times.hour + times.minute + times.day == 1,
    }
    fitting = [every for every in schedules if 7 <= every <= count / (LESSONS + 2)] or [max(day, 7)]
    every = fitting[int(len(fitting) * rng.random() ** 0.6)]  # the rarer ones fit less often
    rows, lateness = 1 + int(rng.random() ** 2 * min(every, day) / 10), rng.choice([0, 0, 0, 1, 2])
    starts = np.flatnonzero(schedules[every]) + rng.integers(min(every, day))
    starts += rng.integers(0, 1 + lateness * (every > 200), len(starts))
    usual = base.draw(base.mean, np.ones(count)) - base.mean
    height, unevenness = (
        max(between(rng, 0.5, 10) * base.mean[0], 15 * usual.std()),
        rng.uniform(0, 0.1),
    )
    job = np.zeros(count)
    for start in starts:
        job[start : start + rows] = height * (1 + unevenness * rng.uniform(-1, 1))
    period = every if every < day else base.period
    return Metric(
        base.mean + job, base.draw, period, base.memory, unlearnt=_first_runs(job > 0), job=job
    )


def from_values(values: Floats, period: int, seasonal: bool = False) -> Metric:
    """A real series as a metric: its course is a running median, and the rest is noise.

    With ``seasonal`` the course has the season too, so that a smaller incident is plain. Missing
    values are drawn on the course. Rows that no incident touches keep their values exactly.
    """
    floor = 0 if np.nanmin(values) >= 0 else -np.inf
    season = np.zeros(len(values))
    if seasonal and len(values) >= _FEWEST_CYCLES * period:
        swing = pd.Series(values - _running_median(values, max(period, _COURSE_ROWS)))
        season = swing.groupby(swing.index % period).transform("median").fillna(0).to_numpy()
    mean = (_running_median(values - season, _COURSE_ROWS) + season).clip(floor)
    filled = np.where(np.isnan(values), mean, values)
    noise, scaled = filled - mean, floor == 0 and mean.min() > 0

    def draw(course: Floats, loudness: Floats) -> Floats:
        return filled + (course - mean) + noise * (loudness * (course / mean if scaled else 1) - 1)

    return Metric(mean, draw, period, _REAL_MEMORY, floor)


def _running_median(values: Floats, rows: int) -> Floats:
    return np.asarray(pd.Series(values).rolling(rows, 1, center=True).median().ffill().bfill())


KINDS: dict[str, Callable[[Random, pd.DatetimeIndex], Metric]] = {
    "gauge": _gauge,
    "sensor": _sensor,
    "traffic": _traffic,
    "errors": _errors,
    "utilisation": _utilisation,
    "availability": _availability,
    "latency": _latency,
    "sawtooth": _sawtooth,
    "growth": _growth,
    "jobs": _jobs,
}
