"""Lines of CSV or JSON as points."""

import json
import math
from datetime import datetime
from typing import Any, NamedTuple

from salad.core.errors import SaladError
from salad.data.files import cells, delimiters, names
from salad.data.files.limits import LIMITS
from salad.runner.stream.fields import Ambiguous, BadLine, TimeReader, read_value
from salad.runner.stream.layout import Layout, announce, find_layout
from salad.runner.stream.lines import LONGEST
from salad.runner.stream.messages import say
from salad.runner.stream.settings import Settings

_LONGEST_KEY = 1_000
_HELD = 3  # lines of text, one of which may turn out to be the header


class Point(NamedTuple):
    value: float
    key: str | None
    written: Any  #: the timestamp as it was given
    time: datetime | None
    moment: float  #: rises with the time; NaN if there is none


class Parser:
    """The first good point fixes the layout. ``header`` is one that an earlier run saw."""

    def __init__(self, settings: Settings, header: list[str] | None = None) -> None:
        self.settings, self.times, self.header = settings, TimeReader(settings), header
        self.number = 0  #: of the newest line, from 1
        self.started = False  #: whether a point has come
        self.held: dict[int, str] = {}  #: the last lines of text before the first point
        self._layout: Layout | None = None
        self._delimiter = settings.delimiter
        self._mark, self._width = "", 0
        self._fields: tuple[str, str | None, str | None] | None = None  # of JSON objects

    def parse(self, line: str) -> Point | None:
        """None for a blank line or a header. Raises :class:`BadLine`."""
        self.number += 1
        if len(line) > LONGEST:
            raise BadLine(f"it is past the limit of {LONGEST:,} characters")
        if self._layout is not None and '"' not in line:  # the fast path
            row = line.split(self._mark)
            if len(row) == self._width and row[self._layout.value].strip():
                return self._point_at(row, self._layout)
        line = line.strip(" \ufeff\x1a")
        if not line.strip().strip(",;|\t "):
            return None
        try:
            point = self._from_json(line) if line.lstrip()[0] == "{" else self._from_csv(line)
        except Ambiguous as error:
            if self.started:
                raise
            raise SaladError(f"line {self.number}: {error}") from None
        self.started |= point is not None
        return point

    def _point(self, value: Any, written: Any, key: str | None) -> Point:
        if key is not None and not 0 < len(key) <= _LONGEST_KEY:
            raise BadLine(f"a key has 1 to {_LONGEST_KEY:,} characters, not {len(key):,}")
        number = read_value(value, self.settings.decimal, self._delimiter)
        if written is None:
            return Point(number, key, None, None, math.nan)
        return Point(number, key, written, *self.times.read(written))

    def _point_at(self, row: list[str], layout: Layout) -> Point:
        value, time, key = layout
        return self._point(
            row[value],
            None if time is None else row[time].strip(),
            None if key is None else row[key].strip(),
        )

    def _from_csv(self, line: str) -> Point | None:
        if self._fields is not None:
            raise BadLine(f"it is not a JSON object: {names.quoted(line)}")
        if self._layout is None:
            return self._first_from_csv(line)
        row = delimiters.split_line(line, str(self._delimiter))
        _require_width(row, self._width, line)
        return self._point_at(row, self._layout) if any(row) or len(row) == 1 else None

    def _first_from_csv(self, line: str) -> Point | None:
        delimiter = self._delimiter = self.settings.delimiter or self._guess_delimiter(line)
        row = delimiters.split_line(line, delimiter)
        if len(row) > LIMITS["columns"]:
            raise BadLine(f"it is past the limit of {LIMITS['columns']:,} columns")
        above = {n: delimiters.split_line(text, delimiter) for n, text in self.held.items()}
        known = [each for each in above.values() if any(map(names.is_known, each))]
        if self.held and not known and not any(row):
            return None  # an empty row between a title and the header
        if _is_text(row):
            if known and not any(map(names.is_known, row)):
                raise BadLine(f"it holds no number: {names.quoted(line)}")
            self.held[self.number] = line
            self._release(list(self.held)[:-_HELD])
            return None
        fitting = [each for each in (self.header or [], *above.values()) if len(each) == len(row)]
        header = (known or fitting or [[""] * len(row)])[-1]
        _require_width(row, len(header), line)
        layout = find_layout(header, row[: len(header)], self.settings, named=any(header))
        point = self._point_at(row, layout)
        self._release([number for number, each in above.items() if each is not header])
        announce(layout, header, row, point.time is not None, self.settings)
        self._layout, self._width, self.header, self.held = layout, len(header), header, {}
        self._mark = "\0" if delimiter == "space" else delimiters.DELIMITERS[delimiter]
        return point

    def _guess_delimiter(self, line: str) -> str:
        last = list(self.held.values())[-1:]
        for name in ("tab", "semicolon", "pipe", "comma"):
            widths = {len(delimiters.split_line(text, name)) for text in (*last, line)}
            if len(widths) == 1 and min(widths) > 1 and (last or name != "comma"):
                return name
        return delimiters.guess([*last, line], self.settings.decimal)

    def _release(self, numbers: list[int]) -> None:
        for number in numbers:
            text = names.quoted(self.held.pop(number))
            say("warning", f"line {number} skipped: it is neither a point nor the header: {text}")

    def _from_json(self, line: str) -> Point:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            raise BadLine(f"it is not valid JSON: {names.quoted(line)}") from None
        if self._fields is not None:
            return self._point_in(record, *self._fields)
        if self._layout is not None:
            raise BadLine(f"it is JSON, and the lines before it are CSV: {names.quoted(line)}")
        if self.settings.delimiter is not None:
            raise SaladError("delimiter does not apply to JSON Lines")
        header, self._delimiter = list(record)[: LIMITS["columns"]], None
        row = ["" if record[name] is None else str(record[name]) for name in header]
        layout = find_layout(header, row, self.settings, named=False)
        time, key = (None if at is None else header[at] for at in layout[1:])
        point = self._point_in(record, header[layout.value], time, key)
        self._release(list(self.held))
        announce(layout, header, row, point.time is not None, self.settings)
        self._fields = header[layout.value], time, key
        return point

    def _point_in(self, record: Any, value: str, time: str | None, key: str | None) -> Point:
        if value not in record:
            raise BadLine(f"it has no field {names.quoted(value)}")
        if key is not None and type(record.get(key)) not in (str, int):
            raise BadLine(f"it has no text or whole number in the field {names.quoted(key)}")
        return self._point(record[value], record.get(time), key and str(record[key]))


def _is_text(row: list[str]) -> bool:
    """Whether a row before the first point is a title, a header or units."""
    kinds = set(map(cells.kind, row))
    if row == ["", "0"] or (set(row) <= {"", "-"} and any(row)):  # pandas' header; no units
        return True
    return "text" in kinds and not kinds & {"number", "date"}


def _require_width(row: list[str], width: int, line: str) -> None:
    if len(row) < width or any(row[width:]):
        found = names.counted(len(row), "field")
        raise BadLine(f"it has {found}, not {width}: {names.quoted(line)}")
