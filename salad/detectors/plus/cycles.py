"""What earlier cycles say of the present row: yesterday at this time, last week, last month.

Each earlier cycle is an *analogue*. It keeps the series' recent level and the level one lag
earlier, and is moved by their difference. So growth and lasting shifts do not spoil old cycles.
The analogues of one cycle *vote* by their median, and the votes give the series' *course*.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.period import DAY
from salad.detectors.plus.fields import Record, record
from salad.detectors.plus.layout import PIECE, WEEK, Singles
from salad.detectors.plus.seasonal import STEPS

CYCLES = 3  #: Principled: a day, a week, and one season of the series' own.
ANALOGUES = 7  #: Principled: of seven days, five are working days.
REACH = STEPS - 2 * PIECE  #: Principled: the oldest slots hold the next piece's values already.
LEVEL_SPAN = 64  #: Tuned: the rows over which a level is averaged.
_MONTHS = 5  #: Tuned: earlier months that vote.
_SAME = 0.05  #: Tuned: cycles that differ by less than this share are one.
_LOST = 8  #: Tuned: rows in a row that an analogue may be far off, before it takes a new level.
_MOST_GAIN = 20.0  #: Tuned: the most by which a change of level is multiplied at a peak.
_MOST_MONTHLY_GAIN = 4.0  #: Tuned: the same for a monthly peak.
_LEAST_GAIN = 0.05  #: Tuned: and the least, in a trough.
_APART = 4.0  #: Tuned: errors by which two forecasts must differ to contradict each other.
_AGREEING, _AGREES = 3, 0.35  #: Tuned: so many analogues within this share of a peak make it due.
_TRUSTED, _DOUBTED = 0.9, 0.6  #: Tuned: the trust at which two analogues decide, and one counts.
_TRUST_SPAN = 256  #: Tuned: the fewest rows over which a cycle's errors are averaged.
_TRUST_POWER = 8  #: Tuned: the odds of trust are the ratio of errors to this power.
_FRESH = 4  #: Tuned: after a change of level, the old level counts as this many rows.
_SCALING_RATE = 0.05  #: Tuned: how fast it is learnt whether changes add or multiply.
_MONTHLY = (27, 190)  #: Tuned: a season of so many days is left to the calendar's months.
_FURTHER = 3  #: Tuned: how often an analogue in a gap looks further back.
#: Tuned: a routine may be late by this share of a cycle longer than ``_PUNCTUAL``, up to 3 rows.
_LATE_SHARE, _PUNCTUAL, _LATEST = 48, 30, 3
_DAYS_A_MONTH = 365.2425 / 12  #: Principled: the Gregorian calendar's.
_EPOCH_MONTH, _EPOCH_DAY = 12 * 1970 - 2, 719_468  #: Principled: 1970, from March of the year 0.
_THURSDAY, _SATURDAY = 3, 5  #: Principled: 1970 began on a Thursday.

#: ``now`` and ``then`` are the two levels, each a mean over ``count`` rows. ``value`` is the
#: series ``lag`` ago, ``forecast`` is that at today's level, and ``misses`` counts far errors.
ANALOGUE = record(now=1, then=1, count=1, misses=1, lag=1, value=1, forecast=1)
VOTES = record(
    lags=CYCLES,  # in steps; 0 for none
    vote=CYCLES,  # each cycle's forecast
    voters=CYCLES,
    before=CYCLES,  # the course before that cycle had its say
    error_with=CYCLES,  # the mean error of the vote
    error_without=CYCLES,  # and that of the course before it
    compared=CYCLES,  # rows in those means
    trust=CYCLES,  # from 0 to 1
    scaling=1,  # 0 if a change of level adds to a cycle, and 1 if it multiplies
    pull=1,  # by how much the course would move if scaling rose by 1
    day=1,  # steps in a day; 0 without timestamps
    today=1,  # days since 1970
    weekend=1,
    month_lags=_MONTHS,
    monthly=1,  # what the earlier months add to the course
    due=1,  # the height of a peak that the analogues agree on; 0 for none
    ballots=ANALOGUES,  # room to sort in
)


def cycles_for(main: int, longest: int, day: int) -> tuple[int, ...]:
    """The cycles to compare with, shortest first and padded with 0. A week is always among them.

    >>> cycles_for(0, 0, day=24), cycles_for(18, 18, day=288), cycles_for(24, 24, day=0)
    ((24, 168, 0), (18, 288, 2016), (24, 168, 0))
    """
    found: list[int] = []
    for cycle in (day, WEEK * day, main, longest) if day else (main, longest, WEEK * main):
        by_months = _MONTHLY[0] * day < cycle < _MONTHLY[1] * day
        if (
            1 < cycle < REACH
            and not by_months
            and all(abs(cycle - other) > _SAME * other for other in found)
        ):
            found.append(cycle)
    return (*sorted(found[:CYCLES]), *[0] * (CYCLES - len(found)))


def same_cycles(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return all(abs(a - b) <= _SAME * b for a, b in zip(one, other, strict=True))


@inlined_kernel
def past(slots: Singles, now: int, lag: int) -> float:
    """The value ``lag`` steps ago; NaN if there is none."""
    if not 0 < lag <= min(now, REACH):
        return math.nan
    return np.float64(slots[np.uint64(now - lag) % np.uint64(STEPS)])


@inlined_kernel
def median_of_three(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@inlined_kernel
def course_of(
    votes: Record, level: Record, slots: Singles, now: int, x: float, zero: float, error: float
) -> float:
    """The flat level, as each cycle in turn corrects it. ``error`` is the course's usual one.

    Changes multiply the distance from ``zero``, which is infinite where they can only add.
    """
    course, votes.pull, votes.due = level.flat, 0.0, 0.0
    for cycle in range(CYCLES):
        count, lag, pull = 0, int(votes.lags[cycle]), 0.0
        for k in range(ANALOGUES if lag else 0):
            analogue = level.analogues[cycle * ANALOGUES + k]
            value = analogue.value = _analogue_value(analogue, slots, now, (k + 1) * lag, lag)
            if value == value and analogue.count:
                change = analogue.now - analogue.then
                scaled = change * (_gain(analogue, zero) - 1)
                analogue.forecast = value + change + votes.scaling * scaled
                count, pull = _cast(votes, count, analogue.forecast), pull + scaled
        votes.before[cycle], votes.vote[cycle], votes.voters[cycle] = course, course, count
        if count:
            trust = votes.trust[cycle]
            votes.vote[cycle], course = _count(votes, count, course, x, trust, error)
            if lag > _PUNCTUAL and abs(x - course) > _APART * error:
                course = _allowing_lateness(votes, level, slots, now, cycle, x, course)
            votes.pull += trust * (pull / count - votes.pull)
    votes.monthly = 0.0
    if 0 < votes.month_lags[0] < now:
        course = _with_months(votes, slots, now, x, zero, error, course)
    return course


@inlined_kernel
def _analogue_value(analogue: Record, slots: Singles, now: int, lag: int, cycle: int) -> float:
    """In a gap, the analogue looks further back: beyond all the others of its cycle."""
    value = past(slots, now, lag)
    for _ in range(_FURTHER):
        if value == value or lag > now:
            break
        lag += ANALOGUES * cycle
        value = past(slots, now, lag)
    analogue.lag = lag
    return value


@inlined_kernel
def lateness_of(cycle: int) -> int:
    """The rows by which a routine of that cycle may be early or late."""
    return min(max(cycle // _LATE_SHARE, cycle > _PUNCTUAL), _LATEST)


@exact_kernel
def _allowing_lateness(
    votes: Record, level: Record, slots: Singles, now: int, cycle: int, x: float, course: float
) -> float:
    """The course, or the forecast that explains ``x`` as a job that is a little early or late.

    A peak needs two analogues with one nearby. A peak's absence needs one that had it nearby only.
    """
    lateness, near = lateness_of(int(votes.lags[cycle])), _AGREES * abs(x - course)
    peak, count, total = abs(x - level.flat) > abs(course - level.flat), 0, 0.0
    for k in range(ANALOGUES):
        analogue = level.analogues[cycle * ANALOGUES + k]
        if not analogue.count or not (peak or abs(analogue.forecast - x) < near):
            continue
        edge = _across_edge(analogue, slots, now, lateness, x if peak else course, near)
        if edge == edge:
            count, total = count + 1, total + (edge if peak else analogue.forecast)
    if count < 1 + peak:
        return course
    votes.due = 0.0
    return total / count


@inlined_kernel
def _across_edge(
    analogue: Record, slots: Singles, now: int, lateness: int, wanted: float, near: float
) -> float:
    """The analogue's forecast a few rows away, if it gets near ``wanted`` in one step; or NaN.

    So the slope of a smooth season explains nothing.
    """
    if abs(analogue.forecast - wanted) < near:
        return analogue.forecast
    for way in (-1, 1):
        for late in range(1, lateness + 1):
            move = past(slots, now, int(analogue.lag) + way * late) - analogue.value
            opposite = past(slots, now, int(analogue.lag) - way * late) - analogue.value
            if not abs(move) < near:
                sloping = opposite * np.sign(move) < -near
                if abs(analogue.forecast + move - wanted) < near and not sloping:
                    return analogue.forecast + move
                break
    return math.nan


@inlined_kernel
def _gain(analogue: Record, zero: float) -> float:
    """How many times its level the analogue's value is."""
    if not analogue.then > zero:
        return 1.0
    return min((analogue.value - zero) / (analogue.then - zero), _MOST_GAIN)


@inlined_kernel
def _cast(votes: Record, count: int, forecast: float) -> int:
    """Add a forecast to the ``count`` sorted ones. Without branches, which noise would defeat."""
    for place in range(count):
        held = votes.ballots[place]
        votes.ballots[place], forecast = min(held, forecast), max(held, forecast)
    votes.ballots[count] = forecast
    return count + 1


@inlined_kernel
def _count(
    votes: Record, count: int, before: float, x: float, trust: float, error: float
) -> tuple[float, float]:
    """The vote, and the course after it.

    A cycle moves the course as far as it is trusted. A peak that its analogues agree on, such as a
    job, is due in full. Where they are too few to tell, the nearer forecast stands.
    """
    low, high = votes.ballots[(count - 1) // 2], votes.ballots[count // 2]
    vote = (low + high) / 2 if high - low < _APART * error else median_of_three(low, high, before)
    gap = vote - before
    if abs(gap) < _APART * error:
        return vote, before + trust * gap
    agreeing = 0
    for place in range(count):
        agreeing += abs(votes.ballots[place] - vote) < _AGREES * abs(gap)
    due = agreeing >= _AGREEING and 2 * agreeing > count
    if due or (trust > _TRUSTED and count > 1):
        votes.due = gap if due else 0.0
        return vote, vote
    if count == 1 and trust < _DOUBTED:
        return vote, before
    return vote, vote if abs(x - vote) < abs(x - before) else before


@exact_kernel
def _with_months(
    votes: Record, slots: Singles, now: int, x: float, zero: float, error: float, course: float
) -> float:
    """Months are no whole weeks, so each gives its excess over the three weeks after it."""
    week, count = WEEK * int(votes.day), 0
    for k in range(_MONTHS):
        lag = int(votes.month_lags[k])
        a, b = past(slots, now, lag - week), past(slots, now, lag - 2 * week)
        value, c = past(slots, now, lag), past(slots, now, lag - 3 * week)
        if not math.isnan(value + a + b + c):
            usual, gain = median_of_three(a, b, c), 1.0
            if min(usual, course) > zero:
                gain = min((course - zero) / (usual - zero), _MOST_MONTHLY_GAIN)
            count = _cast(votes, count, course + gain * (value - usual))
    if not count:
        return course
    vote, said = _count(votes, count, course, x, 0.0, error)
    votes.monthly = vote - course
    return said


@inlined_kernel
def learn_cycles(votes: Record, level: Record, x: float, cleaned: float, far: float) -> None:
    """``cleaned`` is ``x`` with an outlier pulled in. An analogue ``far`` off had an incident."""
    for cycle in range(CYCLES):
        for k in range(ANALOGUES if votes.lags[cycle] else 0):
            analogue = level.analogues[cycle * ANALOGUES + k]
            if analogue.value == analogue.value:
                _learn_levels(analogue, cleaned, far)
        if votes.voters[cycle]:
            compared = votes.compared[cycle] = votes.compared[cycle] + 1
            rate = max(1 / max(votes.lags[cycle], _TRUST_SPAN), 3 / (2 * compared + 1))
            error = min(abs(x - votes.vote[cycle]), 2 * far)
            votes.error_with[cycle] += rate * (error - votes.error_with[cycle])
            error = min(abs(x - votes.before[cycle]), 2 * far)
            votes.error_without[cycle] += rate * (error - votes.error_without[cycle])
            both = votes.error_with[cycle] + votes.error_without[cycle]
            share = votes.error_without[cycle] / both if both else 0.5
            odds, against = share**_TRUST_POWER, (1 - share) ** _TRUST_POWER
            votes.trust[cycle] = odds * compared / ((odds + against) * (compared + 1))


@inlined_kernel
def _learn_levels(analogue: Record, x: float, far: float) -> None:
    if analogue.count and abs(x - analogue.forecast) > far:
        analogue.misses += 1
        if analogue.misses < _LOST:
            return
        analogue.count = 0
    analogue.count, analogue.misses = analogue.count + 1, 0
    rate = 2 / (LEVEL_SPAN + 1) if 2 * analogue.count > LEVEL_SPAN else 1 / analogue.count
    analogue.now += rate * (x - analogue.now)
    analogue.then += rate * (analogue.value - analogue.then)


@inlined_kernel
def learn_scaling(votes: Record, miss: float, error: float) -> None:
    """A step of least mean squares: would multiplying have left a smaller ``miss`` than adding?"""
    step = _SCALING_RATE * votes.pull * miss / (votes.pull**2 + _APART * error**2)
    votes.scaling = median_of_three(
        0.0, 1.0, votes.scaling + min(abs(step), _SCALING_RATE) * np.sign(step)
    )


@exact_kernel
def shift_levels(votes: Record, level: Record, jump: float, zero: float) -> None:
    """Take a new level at once, such that this row's forecasts all move by ``jump``."""
    level.flat, level.flat_count = level.flat + jump, min(level.flat_count, _FRESH)
    for analogue in level.analogues:
        gain = _gain(analogue, zero) if analogue.value == analogue.value else 1.0
        analogue.now += jump / max(1 + votes.scaling * (gain - 1), _LEAST_GAIN)
        analogue.count, analogue.misses = min(analogue.count, _FRESH), 0


@inlined_kernel
def note_date(votes: Record, seconds: float) -> None:
    today = np.floor(seconds / DAY)
    if votes.day and math.isfinite(today) and today != votes.today:
        votes.today, votes.weekend = today, (today + _THURSDAY) % WEEK >= _SATURDAY
        for k in range(_MONTHS):
            votes.month_lags[k] = votes.day * days_since_this_date(int(today), k + 1)


@exact_kernel
def days_since_this_date(day: int, months: int) -> int:
    """Days since the same date, ``months`` earlier. Only last days go with last days.

    ``day`` counts from 1970.

    >>> days_since_this_date(59, 1), days_since_this_date(89, 1)  # 1 and 31 March
    (28, 31)
    """
    month = math.floor(day / _DAYS_A_MONTH) + 1
    for _ in range(2):  # the estimate is that far off at most
        month -= _first_day(month) > day
    last = _first_day(month - months + 1) - 1
    if day + 1 == _first_day(month + 1):
        return day - last
    return day - min(_first_day(month - months) + day - _first_day(month), last - 1)


@exact_kernel
def _first_day(month: int) -> int:
    """Of a month that is counted from January 1970. Years start in March, so leap days end them."""
    year, since_march = divmod(month + _EPOCH_MONTH, 12)
    leap_days = year // 4 - year // 100 + year // 400
    # From March on, every five months have 153 days.
    return 365 * year + leap_days + (153 * since_march + 2) // 5 - _EPOCH_DAY
