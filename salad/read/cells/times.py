"""How people write a date and a time in a cell."""

import contextlib
import re
import unicodedata
from datetime import date, datetime
from functools import lru_cache

from salad.core.errors import SaladError

ORDERS = ("dmy", "mdy", "ymd")
#: Microseconds in each unit that a number in a time column may count.
UNITS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3, "excel": 86_400e6}
EXCEL_1970 = 25_569  # a spreadsheet's serial number for 1970-01-01
DAY_NUMBERS = (20_000, 80_000)  # and those for the years 1954 to 2119
#: Digits alone, by their count.
COMPACT = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
COMPACT_START = "^(19|20)[0-9]{2}(0[1-9]|1[0-2])[0-3][0-9]([0-9]{2}){0,3}$"
#: A date, then whatever starts like a time of day. RE2 reads it too.
SPLIT = (
    r"(?s)^(?P<date>.*?)(?:(?:^|[ ,_T]+|:| at | @ | - )(?P<clock>[0-9]{1,2}:[0-9]{2}.*)"
    r"|[ T](?P<other>[0-9]{2}\.[0-9]{2}(?:\.[0-9]{2})?|[0-9]{6}(?:Z|[+-][0-9]{4})?"
    r"|[0-9]{1,2} ?[AaPp][Mm]))?$"
)
#: What a date with no time of day is often given. RE2 reads it too.
MIDNIGHT = r"[ T]00:00:00(\.0+)?$"
#: The number of an hour or an interval: ``7``, ``HE07``, ``7-8``. RE2 reads it too.
COUNT = r"(?i)^(?:he|hr?|hour)? ?([0-9]{1,9})(?:\.0|h| ?- ?[0-9]{1,2})?$"
_SPLIT = re.compile(SPLIT)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.]?(\d\d)(?:[:.]?(\d\d)(?:[.,](\d+))?)?)? ?(?:([ap])\.? ?m\.?)?"
    r" ?([a-z]{1,4})? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?"
    r"(?: ([a-z]{3,4})|\[[\w/+-]+\]| \([\w/ ]+\))?"
)
# Hours east of UTC. CST, IST and BST each name several zones, and so are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1}
_ZONES |= {"mesz": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FROM = re.compile(r"^(from|von|du|de|desde) ", re.IGNORECASE)
_UNTIL = re.compile(r" (?:to|until|bis|à|au|a|al|tot|-|/) | ?[–—~] ?|(?<=[\dZ])/(?=\d{4}-)", re.I)
_TIGHT_SPAN = re.compile(r"((?:.* )?(\d\d?):(\d\d))-(\d\d?):(\d\d)")
_EPOCH = date(1970, 1, 1).toordinal()


def split(cell: str) -> tuple[str, str]:
    """
    >>> split("5 Jan 2024, 1:30 PM"), split("2024-01-05"), split("13:30")
    (('5 Jan 2024', '1:30 PM'), ('2024-01-05', ''), ('', '13:30'))
    """
    parts = _SPLIT.match(cell)
    assert parts is not None
    return parts["date"], parts["clock"] or parts["other"] or ""


def kind(cell: str) -> str | None:
    """``date`` (with or without a time of day), ``clock``, or None."""
    day, clock = split(cell)
    if clock and read_clock(clock) is None:
        return None
    if not day:
        return "clock" if clock else None
    return "date" if read_date(day) else None


def start_of(cell: str, surely: bool = False) -> str:
    """The start of a cell that gives a span of time; any other cell as it is.

    ``00:00-01:00`` could also be a time with a UTC offset. It is a span if it lasts up to an hour,
    or if the cells around it are spans (``surely``).

    >>> start_of("from 1.2.2024 10:00 to 11:00"), start_of("23:45-00:00"), start_of("10:00-05:00")
    ('1.2.2024 10:00', '23:45', '10:00-05:00')
    """
    if tight := _TIGHT_SPAN.fullmatch(cell):
        hour, minute, last_hour, last_minute = map(int, tight.groups()[1:])
        length = ((last_hour - hour) * 60 + last_minute - minute) % 1440
        return tight[1] if surely or 0 < length <= 60 else cell
    text = _FROM.sub("", cell[:200])
    for until in _UNTIL.finditer(text):
        start, end = text[: until.start()], text[until.end() :]
        if kind(start) and (kind(end) == "date" or (kind(end) and ":" in start)):
            return start
    return cell


def shows_time_of_day(cell: str) -> bool:
    """Whether a date's cell has a time other than midnight."""
    clock = read_clock(split(start_of(cell))[1])
    return bool(clock and clock[0])


@lru_cache(maxsize=4096)
def read_date(text: str) -> dict[str, int]:
    """Days since 1970, for each order of day, month and year in which the text is a date.

    A form that leaves no doubt has the same day under every order.

    >>> read_date("02/01/1970"), read_date("2 Jan 1970")["mdy"], read_date("31/02/1970")
    ({'dmy': 1, 'mdy': 31}, 1, {})
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).lower())
    text = unicodedata.normalize("NFC", _WEEKDAY.sub("", text))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b| de |[年月日년월일]", " ", text).strip()
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    elif part := re.fullmatch(r"(\d{4})[ :-]?([qmw])(\d\d?)|([qw])(\d\d?)[ /-](\d{4})", text):
        text = _first_day(*(part.group(1, 2, 3) if part[1] else part.group(6, 4, 5)))
    fields = re.split(r"[-/., ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)", text.rstrip("."))
    if len(fields) == 2:  # a month: the year has four digits
        fields = [*sorted(fields, key=lambda field: not re.fullmatch(r"\d{4}", field)), "1"]
        if not re.fullmatch(r"\d{4}", fields[0]):
            return {}
    if len(fields) != 3:
        return {}
    days = {order: _day(**dict(zip(order, fields, strict=True))) for order in ORDERS}
    valid = {order: day for order, day in days.items() if day is not None}
    certain = re.fullmatch(r"\d{4}", fields[0]) or (len(valid) == 1 and re.search("[a-z]", text))
    return dict.fromkeys(ORDERS, *valid.values()) if certain and valid else valid


def _first_day(year: str, part: str, number: str) -> str:
    """Of a quarter, a month or an ISO week."""
    if part != "w":
        return f"{year}-{3 * int(number) - 2 if part == 'q' else number}"
    try:
        return date.fromisocalendar(int(year), int(number), 1).isoformat()
    except ValueError:
        return ""


def _day(y: str, m: str, d: str) -> int | None:
    if not (y.isdecimal() and len(y) in (2, 4) and d.isdecimal() and len(d) <= 2):
        return None
    year = int(y) if len(y) == 4 else int(y) + (1900 if int(y) >= 69 else 2000)
    months = [int(m)] if m.isdecimal() and len(m) <= 2 else []
    if len(m) >= 3:
        months = [i + 1 for i, names in enumerate(_MONTH_NAMES) if f" {m}" in f" {names}"]
    try:
        return date(year, months[0], int(d)).toordinal() - _EPOCH if len(months) == 1 else None
    except ValueError:
        return None


def read_clock(text: str) -> tuple[int, int | None] | None:
    """Microseconds since midnight and the UTC offset in seconds, if any; None if it is no time.

    >>> read_clock("12:00:01 AM"), read_clock("00:00+05:30"), read_clock("25:00")
    ((1000000, None), (0, 19800), None)
    """
    parts = _CLOCK.fullmatch(unicodedata.normalize("NFKC", text).lower().replace("−", "-"))
    if not parts:
        return None
    hour, minute, second = (int(parts[i] or 0) for i in (1, 2, 3))
    fraction, half, zone, sign, hours, minutes = parts.groups()[3:9]
    if half:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half == "p")
    seconds = (hour * 60 + minute) * 60 + second
    if minute > 59 or second > 60 or seconds > 86_400:
        return None
    offset = None
    if sign:
        offset = (int(hours) * 60 + int(minutes or 0)) * (60 if sign == "+" else -60)
        if abs(offset) > 18 * 3600 or _ZONES.get(zone or "z") != 0:
            return None
    elif zone := zone or parts[10]:
        if zone not in _ZONES:
            return None
        offset = _ZONES[zone] * 3600
    return seconds * 10**6 + int((fraction or "").ljust(6, "0")[:6]), offset


def epoch_unit(number: float) -> str | None:
    """The unit in which a number is a time from 1973 to 2128, if there is one.

    >>> epoch_unit(1.7e9), epoch_unit(1.7e12), epoch_unit(42)
    ('s', 'ms', None)
    """
    units = ("s", "ms", "us", "ns")
    return next((unit for unit in units if 1e14 <= number * UNITS[unit] < 5e15), None)


def require_time_format(text: object, option: str) -> None:
    if not isinstance(text, str) or (text not in UNITS and "%" not in text):
        raise SaladError(
            f"{option} must be one of {', '.join(UNITS)}, or a pattern such as '%d.%m.%Y %H:%M', "
            f"not {text!r}"
        )
    try:
        with contextlib.suppress(ValueError):
            datetime.strptime("", text)
    except re.error as error:  # as with a field that comes twice
        raise SaladError(f"{option}={text} is not a pattern: {error}") from None
