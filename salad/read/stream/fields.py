"""One cell as a time. Its form is chosen as for a file, on the cells that have come so far."""

import math
import re
from collections.abc import Hashable
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from salad.core.errors import SaladError
from salad.read import dates
from salad.read.cells import times
from salad.read.errors import BadLine
from salad.read.options import Learnt, ReadOptions
from salad.read.steps import NAIVE_1970, UTC_1970, moment_of
from salad.read.wording import quoted

_AS_PATTERN = "set time_format, time_column, or missing=[...] for cells that stand for no time"


class TimeReader:
    def __init__(self, options: ReadOptions, learnt: Learnt | None = None, name: str = "") -> None:
        self.options, self.learnt, self.name = options, learnt or Learnt(), name
        self.learnt.date_order = options.date_order or self.learnt.date_order
        self.format, self.missing = options.time_format, options.no_reading.words
        self.zones = dates.Zones(options)
        self.warning = ""  #: about the first time that the clocks skip
        self._dated: bool | None = None  # or a counter, as the first time has it
        self._spans = False
        self._forms: dict[int, str | None] = {}  # of numbers, by how many digits they have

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
            if self.zones.local is not None:
                time = (time if time.tzinfo else self._placed(time, key)).astimezone(UTC)
                time = time.astimezone(self.zones.local)
            return time, moment_of(time)
        except (BadLine, SaladError):
            raise
        except (ValueError, OverflowError, TypeError):
            fault = f"does not fit time_format={self.format}" if self.format else "is not a time"
            raise BadLine(f"the timestamp {quoted(cell)} {fault}", _AS_PATTERN) from None

    def _placed(self, wall: datetime, key: Hashable) -> datetime:
        first = wall.replace(tzinfo=self.zones.source)
        second = first.replace(fold=1)
        if first.utcoffset() == second.utcoffset():
            return first
        if (shift := moment_of(second) - moment_of(first)) < 0:
            self.warning = self.warning or f"the time {wall} {self.zones.skipped}"
            return first
        return second if self.zones.is_second(moment_of(wall), shift, key) else first

    def _read(self, cell: Any) -> datetime | float | None:
        if type(cell) is not str:
            if type(cell) not in (int, float):
                raise TypeError
            cell = str(cell)
        if self._dated is None:
            self._spans = dates.are_spans([cell])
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
            return datetime.strptime(cell, self.format)
        try:
            number = float(cell.replace(",", "."))
        except ValueError:
            if self.format:
                raise
            return self._from_text(cell)
        if (form := self.format or self._form_of(cell, number)) is None:
            return number
        if form not in times.UNITS:
            return datetime.strptime(cell, form)
        since = timedelta(microseconds=dates.microseconds(number, form))
        return (NAIVE_1970 if form == "excel" else UTC_1970) + since

    def _form_of(self, cell: str, number: float) -> str | None:
        if self._dated is False and not times.epoch_unit(number / 10):
            return None  # a counter stays one when it reaches the size of an epoch
        if form := self._forms.get(digits := len(str(int(number)))):
            return form
        form = dates.number_form([cell], [number], whole=False)
        if form == times.COMPACT[10] and not re.search("hour|hh", self.name, re.IGNORECASE):
            if self._dated is None:
                raise SaladError(
                    f"the time {cell} may be a date with its hour, or epoch seconds; set "
                    "time_format=%Y%m%d%H or time_format=s"
                )
            form = "s"
        self._forms[digits] = form
        return form

    def _from_text(self, cell: str) -> datetime:
        date, clock = times.split(" ".join(cell[:200].split()))
        days, of_day = times.read_date(date), times.read_clock(clock) if clock else (0, None)
        if not days or of_day is None:
            raise ValueError
        order = self.learnt.date_order
        if order is None and (len(days) == 1 or len(set(days.values())) > 1):
            try:
                order = self.learnt.date_order = dates.date_order({date: 1}, self.options)
            except dates.TwoOrders as doubt:
                raise SaladError(f"the date {quoted(date)} {doubt}") from None
        if order and order not in days:
            problem = f"the date {quoted(date)} {dates.misfit(order, self.options)}"
            raise BadLine(problem, "set date_order")
        time = NAIVE_1970 + timedelta(days[order or next(iter(days))], microseconds=of_day[0])
        if of_day[1] is None:
            return time
        return time.replace(tzinfo=timezone(timedelta(seconds=of_day[1])))
