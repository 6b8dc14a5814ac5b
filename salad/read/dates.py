"""How a column writes its times: as spans, as numbers, day or month first, and in which hour.

Each choice is made on some cells. A file gives many of them, and a stream the one that it has.
"""

import math
import re
from collections.abc import Hashable, Sequence
from datetime import datetime, tzinfo
from statistics import median
from typing import TypeVar

from salad.core.clock import read_zone
from salad.core.errors import SaladError
from salad.core.state import Floats
from salad.read.cells import times
from salad.read.options import ReadOptions

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
NEARLY_ALL = 0.9  #: of a column's cells; the others may be damaged
_Numbers = TypeVar("_Numbers", float, Floats)


class TwoOrders(SaladError):
    """Dates fit several orders of day and month. The message is what to say after ``date``."""

    def __init__(self, message: str, date: str) -> None:
        super().__init__(message)
        self.date = date


def are_spans(cells: Sequence[str]) -> bool:
    """Whether the cells are spans of time, whose starts are then the times."""
    return 2 * sum(times.start_of(cell) != cell for cell in cells) > len(cells)


def number_form(cells: Sequence[str], numbers: Sequence[float], whole: bool) -> str | None:
    """The ``time_format`` of times that are written as numbers; None if they only count.

    Only a ``whole`` column can show that its numbers stay among a spreadsheet's day numbers.

    >>> [number_form([x], [float(x)], False) for x in ("20240131", "1706659200000", "45322")]
    ['%Y%m%d', 'ms', None]
    """
    pattern = times.COMPACT.get(len(cells[len(cells) // 2]))
    if pattern and sum(_is_compact(cell, pattern) for cell in cells) >= NEARLY_ALL * len(cells):
        return pattern
    low, high = times.DAY_NUMBERS
    days = whole and low < min(numbers) and max(numbers) < high
    return times.epoch_unit(median(numbers)) or ("excel" if days else None)


def _is_compact(cell: str, pattern: str) -> bool:
    try:
        return bool(re.match(times.COMPACT_START, cell) and datetime.strptime(cell, pattern))
    except ValueError:
        return False


def microseconds(numbers: _Numbers, unit: str, finest: float = 1e6) -> _Numbers:
    """Since 1970. Day numbers are rounded to ``finest``: five decimals make 00:10 00:09:59.6."""
    if unit != "excel":
        return numbers * times.UNITS[unit]
    return ((numbers - times.EXCEL_1970) * times.UNITS[unit] / finest + 0.5) // 1 * finest


def date_order(dates: dict[str, int], options: ReadOptions) -> str:
    """The order of day, month and year that most rows fit. ``dates`` has the rows of each.

    >>> date_order({"01/02/2024": 5, "01/13/2024": 1}, ReadOptions())
    'mdy'
    """
    if options.date_order:
        return options.date_order
    read = {date: times.read_date(date) for date in dates}
    faults = {
        o: sum(rows for date, rows in dates.items() if o not in read[date]) for o in ORDER_NAMES
    }
    fitting = [order for order in faults if faults[order] == min(faults.values())]
    if faults[fitting[0]]:
        return fitting[0]
    days = {order: [each[order] for each in read.values()] for order in fitting}
    span = {order: max(each) - min(each) for order, each in days.items()}
    if "ymd" in fitting and span["ymd"] > min(span.values()):
        fitting.remove("ymd")  # 13/01/24 and 14/01/24 are a day apart, not a year
    if span.get("dmy") == min(span.values()) and all(date.count(".") >= 2 for date in dates):
        return "dmy"  # no country puts the month first between dots
    for date, each in read.items():
        if len({each[order] for order in fitting}) > 1:
            ways = " or ".join(f"the {ORDER_NAMES[order]}" for order in fitting)
            fixes = " or ".join(options.setting("date_order", order) for order in fitting)
            raise TwoOrders(f"may have {ways}, and no row tells which; set {fixes}", date)
    return fitting[0]


def misfit(order: str, options: ReadOptions) -> str:
    """What to say after a date that does not fit the order."""
    source = f"{options.prefix}date_order says" if options.date_order else "other rows have it"
    return f"is not a date with the {ORDER_NAMES[order]}, as {source}"


class Zones:
    """The zone to convert to, and the one that times with no offset are in; None if not given."""

    def __init__(self, options: ReadOptions) -> None:
        self.local: tzinfo | None = None
        self.source: tzinfo | None = None
        if options.timezone is not None:
            self.local = read_zone(options.timezone, "timezone")
            self.source = read_zone(options.written_in or options.timezone, "written_in")
        #: What to say after a time in the hour that the clocks leave out.
        self.skipped = (
            f"does not exist in {self.source}, where the clocks skip it; if the times are in "
            f"another zone, such as UTC, name that as {options.prefix}written_in"
        )
        self._twice: dict[Hashable, tuple[float, float, bool]] = {}

    def is_second(
        self, wall: float, shift: float, key: Hashable = None, alone: bool = True
    ) -> bool:
        """Whether a time in the hour that comes twice is in the second, as the order of rows shows.

        It is if the clock has gone back. A time that merely repeats is a duplicate, unless it is
        ``alone`` in its hour, as in hourly data. ``shift`` is the length of that hour.
        """
        first, last, second = self._twice.get(key, (wall, math.inf, False))
        if abs(wall - last) > shift:
            first, second = wall, False
        else:
            second = second or wall < last or (wall == last == first and alone)
        self._twice[key] = first, wall, second
        return second
