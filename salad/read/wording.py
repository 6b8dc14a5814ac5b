"""How messages show cells, columns, counts and lengths of time."""

import re
from collections.abc import Sequence

JOINT = "/"  #: between the parts of a key that several columns or names make up
_DAY = 86_400
_MONTH = 365.25 / 12 * _DAY
_CALENDAR = {1: "a month", 3: "a quarter", 12: "a year"}


def title(name: str, index: int) -> str:
    """How a message calls a column."""
    return quoted(name) if name else str(index + 1)


def quoted(cell: object) -> str:
    """A cell as a message shows it: short, and with control characters spelled out."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Sequence[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def list_option(option: str, items: Sequence[str]) -> str:
    """An option that takes a list, ready to paste into a shell.

    >>> print(list_option("missing", ["-9999", "#DIV/0!"]))
    'missing=[-9999,"#DIV/0!"]'
    """
    cells = (x if re.fullmatch(r"[\w.+-]{1,60}", x) else f'"{quoted(x)[1:-1]}"' for x in items)
    return f"'{option}=[{','.join(cells)}]'"


def months_in(seconds: float) -> int:
    """The number of calendar months that last about this long; 0 if none does."""
    months = round(seconds / _MONTH)
    return months if abs(seconds - months * _MONTH) < 1.6 * _DAY else 0


def duration(seconds: float, steps: int = 1) -> str:
    """The length of some steps. Months differ in length, so a step near one counts as one.

    >>> duration(600), duration(3.5 * 86400), duration(31 * 86400), duration(31 * 86400, 12)
    ('10 min', '3.5 d', 'a month', 'a year')
    """
    if months := months_in(seconds):
        months *= steps
        years, rest = divmod(months, 12)
        return _CALENDAR.get(months) or (f"{months} months" if rest else f"{years} years")
    seconds *= steps
    units = (("d", _DAY), ("h", 3600), ("min", 60))
    unit, size = next((each for each in units if seconds >= each[1]), ("s", 1))
    return f"{seconds / size:.4g} {unit}"
