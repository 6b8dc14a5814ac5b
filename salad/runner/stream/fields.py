"""One cell of a stream as a number or a time. Unlike a file's reader, this cannot look ahead."""

import math
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from salad.core.errors import SaladError
from salad.data.files import cells, stamps
from salad.data.files.names import quoted
from salad.runner.stream.settings import Settings

_NAIVE_1970, _UTC_1970 = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)


class BadLine(ValueError):
    """A line that is reported and skipped."""


class Ambiguous(BadLine):
    """A line that only an option can settle. As the first point, it ends the stream."""


def read_value(cell: Any, decimal: str | None, delimiter: str | None) -> float:
    """NaN for a missing value.

    >>> read_value("12,5", None, "semicolon"), read_value("1,200", None, "comma")
    (12.5, 1200.0)
    """
    if type(cell) is not str:
        if cell is None:
            return math.nan
        if type(cell) not in (int, float):
            raise BadLine(f"the value {quoted(cell)} is not a number")
        return float(cell) if abs(cell) <= 1.79e308 else math.nan
    if decimal != "comma" and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    if cell.strip().lower() in cells.MISSING:
        return math.nan
    found = cells.readings(cell)
    if not found or (decimal and decimal not in found):
        mark = f" with a decimal {decimal}" if found else ""
        raise BadLine(f"the value {quoted(cell)} is not a number{mark}")
    if decimal:
        return found[decimal]
    if "," not in cell and "point" in found:
        return found["point"]
    if len(found) == 2 and delimiter in ("comma", "semicolon"):
        return found["point" if delimiter == "comma" else "comma"]
    # 1.234,5 needs the option, or a later 1.234 would be misread. A bare 1,2 may be two fields.
    if "comma" in found and (len(found) == 2 or "." in cell or delimiter in ("none", None)):
        raise Ambiguous(f"the value {quoted(cell)} needs decimal=point or decimal=comma")
    return next(iter(found.values()))


class TimeReader:
    def __init__(self, settings: Settings) -> None:
        self.format = settings.time_format
        #: Given, or learned from the first date that can be read in one way only.
        self.order = settings.date_order
        self._dated: bool | None = None  # or a counter, as the first time has it
        self.zone, self.source = (
            stamps.read_zone(name, "timezone") if name else None
            for name in (settings.timezone, settings.written_in or settings.timezone)
        )

    def read(self, cell: Any) -> tuple[datetime | None, float]:
        """The time for the detector, and a number that rises with it.

        An empty cell gives (None, NaN), and a mere counter (None, its number).
        """
        try:
            time = self._read(cell)
            if time is None:
                return None, math.nan
            if self._dated is None:
                self._dated = isinstance(time, datetime)
            if isinstance(time, float):
                if self._dated or not math.isfinite(time):
                    raise ValueError
                return None, time
            if self.zone is not None:
                time = time if time.tzinfo else time.replace(tzinfo=self.source)
                time = time.astimezone(self.zone)
            return time, (time - (_UTC_1970 if time.tzinfo else _NAIVE_1970)).total_seconds()
        except BadLine:
            raise
        except (ValueError, OverflowError, TypeError):
            fix = f"does not fit time_format={self.format}" if self.format else "is not a time"
            raise BadLine(f"the timestamp {quoted(cell)} {fix}") from None

    def _read(self, cell: Any) -> datetime | float | None:
        if type(cell) is not str:
            if type(cell) not in (int, float):
                raise TypeError
            cell = str(cell)
        elif cell[4:5] == "-" and not self.format:
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                pass
        if cell.lower() in cells.MISSING:
            return None
        if self.format and self.format not in stamps.UNITS:
            return self._by_pattern(cell, self.format)
        try:
            number = float(cell.replace(",", "."))
        except ValueError:
            if self.format:
                raise
            return self._from_text(cell)
        return self._from_number(number, cell)

    def _by_pattern(self, cell: str, pattern: str) -> datetime:
        try:
            return datetime.strptime(cell, pattern)
        except ValueError:
            raise
        except Exception as error:  # a repeated field fails in the regular expression behind it
            raise SaladError(f"time_format={pattern} is not a pattern: {error}") from None

    def _from_number(self, number: float, cell: str) -> datetime | float:
        if self._dated is False and not self.format and not stamps.epoch_unit(number / 10):
            return number  # a counter stays one when it reaches the size of an epoch
        # Ten digits are left out: 2024013113 is also an epoch second, and one cell cannot tell.
        if not self.format and len(cell) in (8, 12, 14) and cell.isdecimal() and "19" < cell < "21":
            try:
                return datetime.strptime(cell, stamps.COMPACT[len(cell)])
            except ValueError:
                pass
        unit = self.format or stamps.epoch_unit(number)
        if unit is None:
            return number
        if unit == "excel":
            return _NAIVE_1970 + timedelta(seconds=round((number - stamps.EXCEL_1970) * 86_400))
        return _UTC_1970 + timedelta(microseconds=number * stamps.UNITS[unit])

    def _from_text(self, cell: str) -> datetime:
        date, clock = stamps.split(" ".join(cell[:200].split()))
        days, of_day = stamps.read_date(date), stamps.read_clock(clock) if clock else (0, None)
        if not days or of_day is None:
            raise ValueError
        if self.order is None and len(days) == 1:
            (self.order,) = days
        order = self.order or ("dmy" if "dmy" in days and date.count(".") >= 2 else None)
        if order is None and len(set(days.values())) > 1:
            fixes = " or ".join(f"date_order={each}" for each in days)
            raise Ambiguous(f"the date {quoted(date)} can be read in several ways; set {fixes}")
        if order and order not in days:
            raise BadLine(f"the date {quoted(date)} does not fit date_order={order}")
        time = _NAIVE_1970 + timedelta(days[order or next(iter(days))], microseconds=of_day[0])
        if of_day[1] is None:
            return time
        return time.replace(tzinfo=timezone(timedelta(seconds=of_day[1])))
