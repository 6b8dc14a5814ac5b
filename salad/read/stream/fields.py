"""One cell as a value or a time. What a file learns from a whole column is learnt as it comes."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from salad.core.errors import SaladError
from salad.read.cells import numbers, times, units
from salad.read.options import ReadOptions
from salad.read.stream.faults import Ambiguous, BadLine
from salad.read.wording import quoted

_NAIVE_1970, _UTC_1970 = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_AS_MISSING = "if such cells stand for no reading, name them in missing=[...]"
_AS_PATTERN = "set time_format, time_column, or missing=[...] for cells that stand for no time"


@dataclass
class Learnt:
    """What the input has shown of its form. The names are part of the stored format."""

    header: list[str] | None = None
    above: str = ""  #: the text above the header
    date_order: str | None = None
    decimal: str | None = None  #: once a cell has left no doubt
    units: dict[Hashable, str] = field(default_factory=dict)  #: of each series


class ValueReader:
    def __init__(self, options: ReadOptions, learnt: Learnt) -> None:
        self.options, self.learnt, self.missing = options, learnt, options.no_reading
        self.delimiter: str | None = None
        self.remarks: dict[str, str] = {}  #: notes for the user, by their subject
        self.has_numbers = False  #: whether any cell has held one
        self._assumed: str | None = None  # the mark that a cell such as 1,234 was read with

    def read(self, cell: Any, series: Hashable = None, column: str = "") -> float:
        """NaN for a missing value.

        >>> reader = ValueReader(ReadOptions(), Learnt())
        >>> reader.read("950 ms"), reader.read("1.2 s")
        (950.0, 1200.0)
        """
        if self.options.counts_rows:
            return 1.0
        number, unit = self._number(cell, series)
        self.has_numbers = self.has_numbers or number == number
        if number != number or (self.missing.numbers and self.missing.has(number)):
            return math.nan
        target = self.options.unit or self.learnt.units.get(series)
        if unit == target or not (unit or number):
            return number
        if target is None:
            target = self.learnt.units[series] = units.series_unit(unit, column)
        way = units.conversion(unit, target, self.options.unit is not None)
        if way is None:
            fix = f"set unit=none to ignore units, or, {_AS_MISSING}"
            raise BadLine(f"the value {quoted(cell)} has another unit than the first", fix, series)
        if unit and target != "none":
            goal = f"in {quoted(target)}" if target else "plain numbers"
            self.remarks.setdefault("unit", f"values such as {quoted(cell)} are {goal} (unit=)")
        return number * way[0] + way[1]

    def _number(self, cell: Any, series: Hashable) -> tuple[float, str]:
        if type(cell) is not str:
            if type(cell) in (int, float):
                return float(cell) if abs(cell) <= 1.79e308 else math.nan, ""
            cell = "" if cell is None else str(cell)
        mark = self.options.decimal or self.learnt.decimal
        if (mark == "point" or "." not in cell) and "_" not in cell:
            try:
                number = float(cell)
            except ValueError:
                pass
            else:
                return number if math.isfinite(number) else math.nan, ""
        if cell.strip().lower() in self.missing.words:
            return math.nan, ""
        written = numbers.take_apart(cell)
        if not (found := numbers.digit_readings(written.digits)):
            fix = _AS_MISSING if self.has_numbers else self.options.how_to_count
            raise BadLine(f"the value {quoted(cell)} is not a number", fix, series)
        number = found[self._mark(cell, found, series)] * written.share
        if written.bound:
            self.remarks.setdefault("bound", f"the limit {quoted(cell)} is read as {number:g}")
        return number if math.isfinite(number) else math.nan, written.unit

    def _mark(self, cell: str, found: dict[str, float], series: Hashable) -> str:
        if given := self.options.decimal:
            if given not in found:
                problem = f"the value {quoted(cell)} is not a number with a decimal {given}"
                raise BadLine(problem, "set decimal to the other mark", series)
            return given
        if self.learnt.decimal in found or (len(found) == 2 and found["point"] == found["comma"]):
            return self.learnt.decimal or "point"
        doubt = f"the value {quoted(cell)} needs decimal=point or decimal=comma"
        if len(found) == 2:
            by_delimiter = {"comma": "point", "semicolon": "comma"}.get(self.delimiter or "")
            mark = by_delimiter if "," in cell else "point"
        else:  # a bare 1,2 may be two fields
            (mark,) = found
            bare = mark == "comma" and self.delimiter in ("none", None)
            mark = None if bare or self.learnt.decimal else mark
        if mark is None:
            raise Ambiguous(doubt)
        if self._assumed not in (None, mark):
            raise SaladError(f"{doubt}: earlier values were read with a decimal {self._assumed}")
        self._assumed = mark
        self.learnt.decimal = mark if len(found) == 1 else None
        return mark


class TimeReader:
    def __init__(self, options: ReadOptions, learnt: Learnt | None = None, name: str = "") -> None:
        self.learnt, self.name = learnt or Learnt(), name
        self.learnt.date_order = options.date_order or self.learnt.date_order
        self.format, self.missing = options.time_format, options.no_reading.words
        self._dated: bool | None = None  # or a counter, as the first time has it
        self._spans = False  # whether the cells are spans of time, as the first is
        self._twice: dict[Hashable, datetime] = {}  # each key's last time in a repeated hour
        self.zone, self.source = (
            times.read_zone(zone, "timezone") if zone else None
            for zone in (options.timezone, options.written_in or options.timezone)
        )

    def read(
        self, cell: Any, shift: float = 0, key: Hashable = None
    ) -> tuple[datetime | None, float]:
        """The time for the detector, and a number that rises with it.

        An empty cell gives (None, NaN), and a mere counter (None, its number). ``shift`` has
        microseconds to add to the time as it is written.
        """
        try:
            time = self._read(cell)
            if time is None or shift != shift:
                return None, math.nan
            if self._dated is None:
                self._dated = isinstance(time, datetime)
            if isinstance(time, float):
                if self._dated or not math.isfinite(time):
                    raise ValueError
                return None, time
            if shift:
                time += timedelta(microseconds=shift)
            if self.zone is not None:
                time = (time if time.tzinfo else self._placed(time, key)).astimezone(self.zone)
            return time, (time - (_UTC_1970 if time.tzinfo else _NAIVE_1970)).total_seconds()
        except (BadLine, SaladError):
            raise
        except (ValueError, OverflowError, TypeError):
            fault = f"does not fit time_format={self.format}" if self.format else "is not a time"
            raise BadLine(f"the timestamp {quoted(cell)} {fault}", _AS_PATTERN) from None

    def _placed(self, wall: datetime, key: Hashable) -> datetime:
        """In the hour that comes twice, the order of the lines says which one is meant."""
        first, second = (wall.replace(tzinfo=self.source, fold=fold) for fold in (0, 1))
        if first.utcoffset() == second.utcoffset():
            return first
        last = self._twice.get(key)
        again = last is not None and last.date() == first.date() and (last.fold or first <= last)
        self._twice[key] = second if again else first
        return self._twice[key]

    def _read(self, cell: Any) -> datetime | float | None:
        if type(cell) is not str:
            if type(cell) not in (int, float):
                raise TypeError
            cell = str(cell)
        if self._dated is None:
            self._spans = times.start_of(cell) != cell
        if self._spans:
            cell = times.start_of(cell, surely=True)
        if cell[4:5] == "-" and not self.format:
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                pass
        if cell.lower() in self.missing:
            return None
        if self.format and self.format not in times.UNITS:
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
        if self._dated is False and not self.format and not times.epoch_unit(number / 10):
            return number  # a counter stays one when it reaches the size of an epoch
        if not self.format and re.match(times.COMPACT_START, cell):
            if len(cell) != 10:
                return datetime.strptime(cell, times.COMPACT[len(cell)])
            if self._dated is None and int(cell[8:]) < 24:
                if not re.search("hour|hh", self.name, re.IGNORECASE):
                    raise SaladError(
                        f"the time {cell} may be a date with its hour, or epoch seconds; set "
                        "time_format=%Y%m%d%H or time_format=s"
                    )
                self.format = times.COMPACT[10]
                return datetime.strptime(cell, self.format)
        unit = self.format or times.epoch_unit(number)
        if unit is None:
            return number
        if unit == "excel":
            return _NAIVE_1970 + timedelta(seconds=round((number - times.EXCEL_1970) * 86_400))
        return _UTC_1970 + timedelta(microseconds=number * times.UNITS[unit])

    def _from_text(self, cell: str) -> datetime:
        date, clock = times.split(" ".join(cell[:200].split()))
        days, of_day = times.read_date(date), times.read_clock(clock) if clock else (0, None)
        if not days or of_day is None:
            raise ValueError
        order = self.learnt.date_order
        if order is None and (len(days) == 1 or len(set(days.values())) > 1):
            if len(days) > 1 and not ("dmy" in days and date.count(".") >= 2):
                fixes = " or ".join(f"date_order={each}" for each in days)
                raise SaladError(
                    f"the date {quoted(date)} can be read in several ways; set {fixes}"
                )
            order = self.learnt.date_order = next(iter(days))
        if order and order not in days:
            raise BadLine(
                f"the date {quoted(date)} does not fit date_order={order}", "set date_order"
            )
        time = _NAIVE_1970 + timedelta(days[order or next(iter(days))], microseconds=of_day[0])
        if of_day[1] is None:
            return time
        return time.replace(tzinfo=timezone(timedelta(seconds=of_day[1])))
