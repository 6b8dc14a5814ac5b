"""An alarm's kind, and a sentence that says what is odd in the user's units."""

import math
from functools import lru_cache

from salad.core.period import DAY
from salad.detectors.plus import symptoms as s
from salad.detectors.plus.judge import ROUTINE_ROWS
from salad.detectors.plus.layout import WEEK
from salad.detectors.plus.watch import Finding

#: Principled: 1970 began on a Thursday.
_DAYS = ("Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday")
_UNITS = {"day": DAY, "hour": 3600, "minute": 60, "second": 1}
_DIGITS, _MOST_DIGITS = 4, 15  # significant ones; more than 4 only to tell two amounts apart
_SHARES = (0.01, 10)  # a smaller or larger change says little as a percentage


def explain(found: Finding, value: float, day: int) -> tuple[str, str]:
    """``day`` is the rows in a day; 0 without timestamps."""
    leader, span = int(found.leader), _duration(found.rows, day)
    if found.off_routine and not math.isnan(found.change):
        return "off routine", _off_routine(found, day)
    if leader == s.SHAPE:
        return "new shape", f"the last {span} have a shape that the series has not had"
    if math.isnan(found.change) and (leader < 0 or leader % s.KINDS < s.NOISE):
        return "erratic", "the values still move far more than usual"
    if leader < 0 or leader % s.KINDS <= s.RUN_8:
        return _sudden(found, value, span)
    if leader == s.DOWN + s.TIES:
        return "too still", f"the value has been {_number(value, value)} for {span}"
    if leader == s.DOWN + s.NOISE:
        return "too still", f"in the last {span} it moved 1/{found.usual:.2g} as much as usual"
    if leader == s.UP + s.NOISE:
        return "erratic", f"in the last {span} it moved {found.usual:.2g} times as much as usual"
    return _gradual(found, leader % s.KINDS, span)


def _off_routine(found: Finding, day: int) -> str:
    dated = day and not math.isnan(found.today)
    name = _DAYS[int(found.today) % WEEK] if dated else "cycle"
    span, side = _duration(ROUTINE_ROWS, day), "above" if found.change > 0 else "below"
    amount = _amount(found.change, found.routine_level)
    return f"the last {span} are {amount} off a usual {name}, now {side} it"


def _gradual(found: Finding, kind: int, span: str) -> tuple[str, str]:
    way, side, height = ("up", "above", "high") if found.change > 0 else ("down", "below", "low")
    amount = _amount(found.change, found.usual)
    if kind == s.DRIFT:
        text = f"in the last {span} it has drifted {way} by {amount}, from {_usual(found)}"
        return f"shift {way}", text
    text = f"the last {span} are about {amount} {side} their usual {_usual(found)}"
    return f"{side} forecast" if kind <= s.MEAN_16 else f"{height} level", text


def _sudden(found: Finding, value: float, span: str) -> tuple[str, str]:
    up, amount = value > found.expected, _amount(found.change, found.usual)
    side, shown = "above" if up else "below", _number(value, found.change)
    text = f"{shown} is {amount} {side} the expected {_usual(found)}"
    if found.run == 1 or found.rows <= 1:
        return "spike" if up else "dip", text
    kind = f"step {'up' if up else 'down'}" if found.run else f"{side} forecast"
    return kind, f"{text}, and it has been {side} for {span}"


def _usual(found: Finding) -> str:
    return _number(found.usual, found.change)


def _amount(change: float, usual: float) -> str:
    """The change as a percentage, where that says something; or else as it is."""
    change = abs(change)
    if usual > 0 and _SHARES[0] <= change / usual <= _SHARES[1]:
        return f"{change / usual:.0%}"
    return _number(change, change)


def _number(value: float, change: float) -> str:
    """With enough digits to show a change of that size.

    >>> _number(13777.4, 2000), _number(99.98, 0.004), _number(0.000123456, 1e-4), _number(0, 5)
    ('13,777', '99.98', '0.0001235', '0')
    """
    if not value or not math.isfinite(value):
        return f"{value:g}"
    magnitude = math.floor(math.log10(abs(value)))
    finest = math.floor(math.log10(abs(change))) if 0 < abs(change) < math.inf else magnitude
    digits = max(_DIGITS, magnitude + 1, magnitude - finest + 2)
    return f"{value:,.{min(digits, _MOST_DIGITS)}g}"


@lru_cache(maxsize=256)
def _duration(rows: float, day: int) -> str:
    """
    >>> _duration(16, 48), _duration(16, 288), _duration(16, 0), _duration(1, 1)
    ('8 hours', '80 minutes', '16 points', '24 hours')
    """
    if not day:
        return f"{rows:,.0f} points"
    seconds = rows * DAY / day
    fitting = (name for name, size in _UNITS.items() if seconds >= 2 * size)
    unit = next(fitting, "second")
    return f"{seconds / _UNITS[unit]:,.0f} {unit}s"
