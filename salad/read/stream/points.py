"""The points in one row of cells."""

import math
import re
from collections.abc import Hashable
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from salad.core.errors import SaladError
from salad.read import header, keys
from salad.read.cells import times
from salad.read.errors import BadLine
from salad.read.options import EVERY, Learnt, ReadOptions
from salad.read.stream.faults import Faults
from salad.read.stream.fields import TimeReader
from salad.read.stream.layout import Layout, text_of
from salad.read.values import ValueReader
from salad.read.wording import JOINT, quoted

_LONGEST_KEY = 1_000


class Point(NamedTuple):
    value: Any  #: a number; with channels, an array
    series: Hashable  #: the key; with several value columns, the key and the column
    key: str | None
    column: str | None  #: only with several value columns
    written: Any  #: the timestamp as it was given
    time: datetime | None
    moment: float  #: rises with the time; NaN if there is none
    line: str  #: for checksums; empty for a line's further points

    @property
    def is_missing(self) -> bool:
        value = self.value
        return value != value if isinstance(value, float) else bool(np.isnan(value).all())


def parts_of(series: Any) -> tuple[str | None, str | None]:
    """The key and the column of a series."""
    return (series[0], series[1]) if isinstance(series, tuple) else (series, None)


class PointReader:
    def __init__(self, options: ReadOptions, faults: Faults, learnt: Learnt) -> None:
        self.options, self.faults = options, faults
        self.values, self._times = ValueReader(options, learnt), TimeReader(options, learnt)
        self.wanted = None if options.key in (None, *EVERY) else str(options.key)
        self.count = 0  #: points so far
        #: The first row without a time, which is a total if the input ends with it.
        self.held: list[Point] = []
        self._chosen: str | None = None  # the key that the option has picked
        self._dated = 0  # rows so far, or -1 once one had no time
        self._watching = True
        self._warned = {""}

    def release(self) -> list[Point]:
        """The points that were held back. Call it when the input goes on, or pauses."""
        points, self.held = self.held, []
        return points

    def probe(self, row: list[Any], layout: Layout) -> None:
        """Raise :class:`BadLine` if a first row's only value cannot be read. Nothing is learnt."""
        if len(layout.roles.values) == 1 and not layout.keys:
            scratch = Learnt(decimal=self.values.learnt.decimal)
            ValueReader(self.options, scratch, self.values.delimiter).read(row[layout.values[0][0]])

    def is_dated(self, row: list[Any], layout: Layout) -> bool:
        """Whether the first row has a date."""
        self._times.name = " ".join(layout.header[at] for at in layout.roles.time.columns)
        return self._time_of(row, layout, layout.roles.values[0], self)[1] is not None

    def read(self, row: list[Any], line: str, layout: Layout) -> list[Point]:
        key = JOINT.join([str(row[at]).strip() for at in layout.keys]) if layout.keys else None
        if key is not None and len(key) > _LONGEST_KEY:
            raise BadLine(f"its key is past {_LONGEST_KEY:,} characters", "set key_column")
        if self.wanted is not None and not self._is_wanted(str(key), self.wanted):
            return []
        if layout.channels is not None:
            return self._read_row(row, line, key, layout)
        points: list[Point] = []
        across, when = layout.roles.across, None
        for at, column in layout.values:
            series = key if column is None else (key, column)
            try:
                if across and at in layout.roles.spare_hours and not row[at].strip():
                    continue
                if across or when is None:
                    when = self._time_of(row, layout, at, key)
                value = self.values.read(row[at], series, layout.header[at])
            except BadLine as error:
                if self._is_no_data(row, layout):
                    return []
                if when is None:
                    raise
                self.faults.skip(error)
                continue
            points.append(Point(value, series, key, column, *when, "" if points else line))
            if self.faults.runs:
                self.faults.end_run(series)
        return self._checked(points, row, layout) if points else points

    def _read_row(self, row: list[Any], line: str, key: str | None, layout: Layout) -> list[Point]:
        """One point for all the channels. A cell that cannot be read is missing."""
        try:
            when = self._time_of(row, layout, layout.values[0][0], key)
        except BadLine:
            if self._is_no_data(row, layout):
                return []
            raise
        cells, faults = np.full(len(layout.values), math.nan), []
        for place, ((at, _), name) in enumerate(
            zip(layout.values, layout.channels or (), strict=True)
        ):
            try:
                cells[place] = self.values.read(row[at], (key, name), name)
            except BadLine as error:
                faults.append((name, error))
            else:
                if self.faults.runs:
                    self.faults.end_run((key, name))
        if faults and self._is_no_data(row, layout):
            return []
        if faults and np.isnan(cells).all():
            raise faults[0][1]
        for name, fault in faults:
            self.faults.skip(fault, f"is judged without {quoted(name)}")
        return self._checked([Point(cells, key, key, None, *when, line)], row, layout)

    def _checked(self, points: list[Point], row: list[Any], layout: Layout) -> list[Point]:
        first = points[0]
        if self._watching:
            self._watching = layout.watch(row, first.key, first.moment)
        for subject, remark in self.values.remarks.items():
            if remark:
                self.faults.say("note", remark)
                self.values.remarks[subject] = ""
        if self.values.warning or self._times.warning:
            self._warn()
        self.count += len(points)
        self.faults.started = True
        if self._dated < 0 or first.moment == first.moment:
            self._dated += self._dated >= 0
            return points
        may_be_total, self._dated = self._dated >= header.FEWEST_BEFORE_TOTAL, -1
        if may_be_total and self.values.delimiter:
            self.held = points
            return []
        return points

    def _warn(self) -> None:
        for warning in (self.values.warning, self._times.warning):
            if warning not in self._warned:
                self._warned.add(warning)
                self.faults.say("warning", f"line {self.faults.line}: {warning}")

    def _is_wanted(self, key: str, wanted: str) -> bool:
        if key != self._chosen and keys.fitting([key], wanted):
            if self._chosen not in (None, wanted):
                raise SaladError(f"key={wanted} fits both {quoted(self._chosen)} and {quoted(key)}")
            self._chosen = self._chosen or key
        return key == self._chosen

    def _is_no_data(self, row: list[Any], layout: Layout) -> bool:
        """The header again, as in files that were joined, or a total."""
        cells = [*map(text_of, row)]
        what = "the header again" if cells == layout.header else None
        if len(cells) > 1 and header.total_word(cells[:1]) and 0 not in layout.keys:
            what = "a total"
        if what and not self.faults.quiet:
            self.faults.say("note", f"line {self.faults.line} is {what}, and is skipped")
        return what is not None

    def _time_of(
        self, row: list[Any], layout: Layout, at: int, key: Hashable
    ) -> tuple[Any, datetime | None, float]:
        """For the value in column ``at``: the time as written, as a datetime and as a number."""
        when, across = layout.roles.time, layout.roles.across
        if len(when.columns) == 1:
            cell = row[when.columns[0]]
            cell = cell.strip() if type(cell) is str else cell
        elif when.columns:
            date, *rest = (text_of(row[index]) for index in when.columns)
            cell = when.glue.join([re.sub(times.MIDNIGHT, "", date), *rest]).strip()
        else:
            cell = layout.header[at] if across else when.origin or None
        if cell is None:
            return None, None, math.nan
        if not (when.counts or across):
            return cell, *self._times.read(cell, 0, key)
        shift = float(across.get(at) or 0)
        for index, size, first in when.counts:
            count = re.match(times.COUNT, text := text_of(row[index]))
            if text and not count:
                raise BadLine(f"the time {quoted(text)} is no whole number", "set time_column")
            shift += (int(count[1]) - first) * size if count else math.nan
        time, moment = self._times.read(cell, shift, key)
        return time and time.isoformat(" "), time, moment
