"""Cells as the values of a series: its decimal mark, its unit, and what stands for no reading.

A stream shows the reader each cell in turn. A file first looks ahead for the mark and the unit,
and then asks it about each form of cell once.
"""

import math
from collections.abc import Hashable
from typing import Any

from salad.core.errors import SaladError
from salad.read.cells import numbers, units
from salad.read.errors import Ambiguous, BadValue
from salad.read.options import Learnt, ReadOptions
from salad.read.wording import quoted

OTHER_UNIT = "has another unit than the other cells"
TWO_READINGS = "may hold a decimal mark or a thousands separator"
#: The delimiters of tables that programs write, where a point is decimal. None is JSON's.
OF_PROGRAMS = ("comma", "typed", None)
_DOUBTS = 5  # cells such as 1.234, with none that shows the mark, before a stream warns
#: The decimal mark of a number such as 1,234, where its table's delimiter suggests one.
_MARK_BY_DELIMITER = {"comma": "point", "semicolon": "comma"}


class ValueReader:
    """
    >>> reader = ValueReader(ReadOptions(), Learnt())
    >>> reader.read("950 ms"), reader.read("1.2 s"), reader.read("n/a")
    (950.0, 1200.0, nan)
    """

    def __init__(self, options: ReadOptions, learnt: Learnt, delimiter: str | None = None) -> None:
        self.options, self.learnt, self.delimiter = options, learnt, delimiter
        self.remarks: dict[str, str] = {}  #: notes for the user, by their subject
        self.warning = ""  #: about a mark that stays in doubt
        self._doubts = 0
        self.has_numbers = False  #: whether the column has shown that it holds some
        self._missing, self._counts_rows = options.no_reading, options.counts_rows
        self._assumed: str | None = None  # the mark that a cell such as 1,234 was read with
        marks = (options.setting("decimal", mark) for mark in numbers.MARKS)
        self.settle_mark = f"set {' or '.join(marks)}"
        self.ignore_units = f"set {options.setting('unit', 'none')} to ignore units"

    def read(self, cell: Any, series: Hashable = None, column: str = "") -> float:
        """NaN for a missing value."""
        if self._counts_rows:
            return 1.0
        number, written = self._number(cell, series)
        if not math.isfinite(number) or (self._missing.numbers and self._missing.has(number)):
            return math.nan
        self.has_numbers = True
        if not (written.unit or written.bound) and (not number or self.unit_of(series) == ""):
            return number  # a bare 0 fits any unit
        if (way := self.scale(written, series, column)) is None:
            fix = f"{self.ignore_units}, or, {self._as_missing}"
            raise BadValue(cell, OTHER_UNIT, fix, series)
        if written.bound:
            limit = f"the limit {quoted(cell)} is read as {number * written.share:g}"
            self.remarks.setdefault("bound", limit)
        if "unit" not in self.remarks and written.unit:
            unit = self.unit_of(series)
            goal = f"in {quoted(unit)}" if unit else "plain numbers"
            note = f"values such as {quoted(cell)} are {goal} (unit=)"
            self.remarks["unit"] = note * (unit != "none")
        return number * way[0] + way[1]

    def unit_of(self, series: Hashable) -> str | None:
        return self.options.unit or self.learnt.units.get(series)

    def scale(
        self, written: numbers.Written, series: Hashable = None, column: str = ""
    ) -> tuple[float, float] | None:
        """The factor and the summand that take a cell to its series' unit; None if nothing does.

        The first cell that comes here sets that unit.
        """
        if (target := self.unit_of(series)) is None:
            target = self.learnt.units[series] = units.series_unit(written.unit, column)
        way = units.conversion(written.unit, target, self.options.unit is not None)
        return way and (written.share * way[0], way[1])

    def mark(self, cell: str, found: dict[str, float], series: Hashable = None) -> str:
        """Which decimal mark to take, of those that ``found`` has a reading for."""
        if not found:
            fix = self._as_missing if self.has_numbers else self.options.how_to_count
            raise BadValue(cell, "is not a number", fix, series)
        given = self.options.decimal
        if (known := given or self.learnt.decimal) in found:
            return known
        if len(found) == 2 and found["point"] == found["comma"]:
            return "point"
        if known:
            source = f"{self.options.prefix}decimal says" if given else "other cells have"
            problem = f"is not a number with a decimal {known}, as {source}"
            raise (BadValue if given else Ambiguous)(cell, problem, self.settle_mark, series)
        if len(found) == 2:
            mark = self.likely_mark(cell)
        else:  # a bare 1,2 may be two fields
            mark = None if "comma" in found and self.delimiter in ("none", None) else [*found][0]
        if mark is None:
            raise Ambiguous(cell, "can be read in two ways", self.settle_mark, series)
        if self._assumed not in (None, mark):
            raise SaladError(
                f"the value {quoted(cell)} has a decimal {mark}, but earlier values were read with "
                f"a decimal {self._assumed}; {self.settle_mark}"
            )
        self._assumed = mark
        self._doubts += len(found) == 2 and ("," in cell or self.delimiter not in OF_PROGRAMS)
        if self._doubts == _DOUBTS and len(found) == 2:
            self.warning = f"the value {quoted(cell)} {self.doubt(numbers.MARKS[mark] in cell)}"
        self.learnt.decimal = mark if len(found) == 1 else None
        return mark

    def likely_mark(self, cell: str) -> str | None:
        """For a cell such as 1,234 or 1.234, while no other shows the mark."""
        return _MARK_BY_DELIMITER.get(self.delimiter or "") if "," in cell else "point"

    def doubt(self, decimals: bool) -> str:
        """What to say after a cell that was read with the likely mark."""
        reading = "decimals" if decimals else "thousands"
        return f"{TWO_READINGS}; read as {reading}; to be sure, {self.settle_mark}"

    @property
    def _as_missing(self) -> str:
        return (
            f"if such cells stand for no reading, name them in {self.options.prefix}missing=[...]"
        )

    def _number(self, cell: Any, series: Hashable) -> tuple[float, numbers.Written]:
        if type(cell) is not str:
            if type(cell) in (int, float):
                return float(cell) if abs(cell) <= 1.79e308 else math.nan, numbers.BARE
            cell = "" if cell is None else str(cell)
        mark = self.options.decimal or self.learnt.decimal
        if (mark == "point" or "." not in cell) and "_" not in cell:
            try:
                return float(cell), numbers.BARE
            except ValueError:
                pass
        if cell.strip().lower() in self._missing.words:
            return math.nan, numbers.BARE
        written = numbers.take_apart(cell)
        found = numbers.digit_readings(written.digits)
        return found[self.mark(cell, found, series)], written
