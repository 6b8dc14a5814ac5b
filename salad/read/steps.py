"""Even steps of time: how long one is, and which comes next."""

import re
from bisect import bisect_left
from calendar import monthrange
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from salad.core.clock import local_seconds
from salad.core.errors import SaladError
from salad.core.period import DAY
from salad.read.wording import months_in

GAP = 1.5  #: an interval of this many steps leaves one out
CUT_SHORT = "the rows end within the last step, so its count is left out"

NAIVE_1970, UTC_1970 = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
_JITTER = 0.02  # of a step
_ODD_SHARE = 0.1  # of the intervals may be shorter than the step, as after a restart
_ROUND_STEPS = (1, 10, 60, 300, 900, 3600, DAY)
_EVENTS_IN_A_STEP = 5  # on average; with fewer, a count is mostly chance
_FEWEST_STEPS = 100  # for a detector to warm up and then judge
_EVENTS_LOST = 10  # more than chance leaves out at the end of a whole step


def read_duration(text: object, option: str, what: str = "a length of time") -> float:
    """
    >>> read_duration("10min", "resample"), read_duration("h", "resample")
    (600.0, 3600.0)
    """
    found = re.fullmatch(r"(\d{0,6}(?:\.\d+)?) ?(ms|s|min|h|d|w)", str(text).lower())
    seconds = float(found[1] or 1) * _SECONDS[found[2]] if found else 0.0
    if seconds < 1e-6 or str(text).endswith("MS"):  # which pandas takes for a month
        raise SaladError(f"{option} must be {what} such as 30s, 10min, 1h or 1d, not {text!r}")
    return seconds


def moment_of(time: datetime) -> float:
    """Seconds since 1970. A time with no zone counts as UTC."""
    return (time - (UTC_1970 if time.tzinfo else NAIVE_1970)).total_seconds()


def time_at(moment: float, zone: tzinfo | None) -> datetime:
    since = timedelta(seconds=moment)
    return NAIVE_1970 + since if zone is None else (UTC_1970 + since).astimezone(zone)


def since_midnight(time: datetime) -> float:
    return local_seconds(time) % DAY


def follows_calendar(step: float) -> bool:
    """A step of days follows the local calendar, and a shorter one real time."""
    return step % DAY == 0


def after(time: datetime, step: float, exact: bool = False) -> datetime:
    """The time one step later. A step of about a month is one, unless it is ``exact``.

    >>> str(after(datetime(2024, 2, 29), 30 * DAY)), str(after(datetime(2024, 2, 29), 3600))
    ('2024-03-31 00:00:00', '2024-02-29 01:00:00')
    """
    if not exact and (months := months_in(step)):
        year, month = divmod(12 * time.year + time.month - 1 + months, 12)
        last, at_end = monthrange(year, month + 1)[1], (time + timedelta(1)).day == 1
        return time.replace(year, month + 1, last if at_end else min(time.day, last))
    if follows_calendar(step):
        return time + timedelta(seconds=step)
    return time_at(moment_of(time) + step, time.tzinfo)


def rounded(step: float) -> float:
    """Jitter makes a measured step a little off: 299.7 s stands for 5 min."""
    sizes = (DAY, 3600, 60, 1, 1e-6)
    near = (round(step / size) * size for size in sizes)
    return next((each for each in near if abs(step - each) < _JITTER * step), step)


def shortest_usual(intervals: Sequence[float]) -> float:
    """The step of rows that leave many steps out, from two or more sorted intervals.

    >>> shortest_usual([1, 59, 60, 61, 120, 180, 180, 240, 600])
    60
    """
    first = max(1, int(_ODD_SHARE * len(intervals)))
    return rounded(intervals[(first + bisect_left(intervals, GAP * intervals[first]) - 1) // 2])


def step_for_events(seconds: float, events: float) -> float:
    """The shortest round step that holds several events, if the log lasts for enough of those."""
    wanted = _EVENTS_IN_A_STEP * seconds / events
    steps = [step for step in _ROUND_STEPS if step * _FEWEST_STEPS <= seconds] or [_ROUND_STEPS[0]]
    return next((step for step in steps if step >= wanted), steps[-1])


def is_cut_short(count: float, before: float, share: float) -> bool:
    """Whether a log's last count is low only because its rows end at this share of the step."""
    return count < before and (1 - share) * before >= _EVENTS_LOST
