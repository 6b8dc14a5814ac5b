"""Muted spans: of dates, of each day or week, or of rows."""

import math
import re
from datetime import UTC, date, datetime, time, tzinfo
from typing import Any, NamedTuple

import numpy as np

from salad.core.clock import Timestamp, local_seconds, read_zone
from salad.core.errors import SaladError

_DAY, _WEEK = 86_400, 7 * 86_400
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FIRST_WEEKDAY = 3  # 1 January 1970 was a Thursday
_EXAMPLES = (
    "write 2024-03-01T22:00/2024-03-02T06:00, 2024-12-25, 02:00-04:00, Sun 02:00-04:00, Sat-Sun "
    "or rows 100-200"
)

_TO = r"(?:\s*(?:-|/|\.\.)\s*|\s+to\s+)"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?"
_ROWS = re.compile(rf"rows?\s*(\d+)(?:{_TO}(\d+))?", re.I)
_DATES = re.compile(rf"({_DATE})(?:{_TO}({_DATE}))?", re.I)
_ON_A_DATE = re.compile(rf"(\d{{4}}-\d\d-\d\d)[T ]({_CLOCK}){_TO}({_CLOCK})", re.I)
_DAILY = re.compile(rf"(?:daily\s+)?({_CLOCK}){_TO}({_CLOCK})", re.I)
_DAYS = re.compile(rf"({_WEEKDAY})(?:{_TO}({_WEEKDAY}))?(?:\s+({_CLOCK}){_TO}({_CLOCK}))?", re.I)
_ACROSS_DAYS = re.compile(rf"({_WEEKDAY})\s+({_CLOCK}){_TO}({_WEEKDAY})\s+({_CLOCK})", re.I)
_ZONE = re.compile(r"(.+)\s+([a-z]\S*|[+-]\d\d:\d\d)", re.I)


class _Span(NamedTuple):
    """Seconds on a wall clock, with the start and without the end."""

    start: float
    length: float
    every: float = math.inf  #: after which it recurs
    zone: tzinfo | None = None  #: of that clock; None is the series' own

    def covers(self, timestamp: Timestamp) -> bool:
        now = local_seconds(timestamp) if self.zone is None else _seconds_in(self.zone, timestamp)
        return (now - self.start) % self.every < self.length


class Mute:
    """One span or a list of them. A span is text, or a pair of its ends.

    >>> mute = Mute(["Sun 23:00-01:00", "2024-12-25", "rows 5-9"])
    >>> [mute.covers(0, t) for t in ("2024-12-23T00:30", "2024-12-24T00:30", "2024-12-25T23:59")]
    [True, False, True]
    """

    def __init__(self, spans: Any) -> None:
        self.rows: list[range] = []
        self.times: list[_Span] = []
        for span in spans if isinstance(spans, list | tuple) else [spans]:
            text = _as_text(span)
            try:
                if rows := _ROWS.fullmatch(text):
                    self.rows.append(range(int(rows[1]), int(rows[2] or rows[1]) + 1))
                    _require_order(self.rows[-1].start, self.rows[-1].stop)
                else:
                    self.times += _zoned(text)
            except ValueError as error:
                raise SaladError(f"alerts.mute cannot use {text!r}: {error}") from None

    def covers(self, row: int, timestamp: Timestamp | None) -> bool:
        if any(row in rows for rows in self.rows):
            return True
        return timestamp is not None and any(span.covers(timestamp) for span in self.times)


def _as_text(span: Any) -> str:
    if not isinstance(span, list | tuple) or len(span) != 2:
        return str(span).strip()
    return "rows " * all(isinstance(end, int | np.integer) for end in span) + "{}/{}".format(*span)


def _zoned(text: str) -> list[_Span]:
    if spans := _spans(text):
        return spans
    if (parts := _ZONE.fullmatch(text)) and (spans := _spans(parts[1].strip())):
        if spans[0].zone:
            raise ValueError("it has both an offset and a zone")
        return [span._replace(zone=read_zone(parts[2], "zone")) for span in spans]
    raise ValueError(f"it is not a span; {_EXAMPLES}")


def _spans(text: str) -> list[_Span]:
    if found := _ON_A_DATE.fullmatch(text):
        hours = _recurring(_clock(found[2]), _clock(found[3]), _DAY)
        return [_Span(_between_dates(found[1], None).start + hours.start, hours.length)]
    if found := _DATES.fullmatch(text):
        return [_between_dates(found[1].upper(), found[2] and found[2].upper())]
    if found := _DAILY.fullmatch(text):
        return [_recurring(_clock(found[1]), _clock(found[2]), _DAY)]
    if found := _ACROSS_DAYS.fullmatch(text):
        start, end = (_weekday(found[i]) * _DAY + _clock(found[i + 1]) for i in (1, 3))
        return [_recurring(start, end, _WEEK)]
    if found := _DAYS.fullmatch(text):
        first, last = _weekday(found[1]), _weekday(found[2] or found[1])
        hours = _recurring(_clock(found[3] or "0:00"), _clock(found[4] or "24:00"), _DAY)
        days = range(first, first + (last - first) % len(_NAMES) + 1)
        return [_Span(day * _DAY + hours.start, hours.length, _WEEK) for day in days]
    return []


def _between_dates(first: str, last: str | None) -> _Span:
    """A date with no time of day counts whole."""
    whole_day = ":" not in (last or first)
    if last is None and not whole_day:
        raise ValueError("it is one moment; give its end too, after a /")
    start, end = datetime.fromisoformat(first), datetime.fromisoformat(last or first)
    zone = start.tzinfo or end.tzinfo
    begins, ends = (
        _seconds_in(zone, t) if zone and t.tzinfo else local_seconds(t) for t in (start, end)
    )
    ends += _DAY * whole_day
    _require_order(begins, ends)
    return _Span(begins, ends - begins, zone=zone)


def _recurring(start: float, end: float, every: float) -> _Span:
    """An end before the start is on the next day, or in the next week."""
    if start == end:
        raise ValueError("it ends when it starts")
    return _Span(start, (end - start) % every or every, every)


def _require_order(start: float, end: float) -> None:
    if end <= start:
        raise ValueError("it must end after it starts")


def _clock(text: str) -> float:
    """Seconds since midnight."""
    if text in ("24:00", "24:00:00"):
        return _DAY
    hour, minute, second = map(int, f"{text}:0".split(":")[:3])
    return local_seconds(datetime.combine(date(1970, 1, 1), time(hour, minute, second)))


def _weekday(text: str) -> int:
    """Days from 1 January 1970 to such a day."""
    for day, name in enumerate(_NAMES):
        if f"{name}s".startswith(text.lower()):
            return day - _FIRST_WEEKDAY
    raise ValueError(f"{text} is not a day of the week")


def _seconds_in(zone: tzinfo, timestamp: Timestamp) -> float:
    """A time on the zone's wall clock. A time that has no zone of its own is taken for UTC."""
    seconds = local_seconds(timestamp)
    if not math.isfinite(seconds):
        return math.nan
    moment = datetime.fromisoformat(timestamp) if isinstance(timestamp, str) else timestamp
    if not (isinstance(moment, datetime) and moment.tzinfo):
        try:
            moment = datetime.fromtimestamp(seconds, UTC)
        except (ValueError, OverflowError, OSError):
            raise SaladError(f"the timestamp {timestamp!r} is not in epoch seconds") from None
    return local_seconds(moment.astimezone(zone))
