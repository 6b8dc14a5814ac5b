"""Which rows are not data: the header, titles, units, comments, totals and further tables."""

import re
from itertools import pairwise

from salad.read import cells, column_names
from salad.read.cells import numbers, times, units

TOP = 200  #: rows in which the header is looked for
DATA = ("date", "clock", "number")
#: The first cell of a comment. ``#N/A`` is none. RE2 reads it too.
COMMENT = r"^#($|[ #=-]|(group|datatype|default)$)"
FEWEST_BEFORE_TOTAL = 5  #: rows with a time, before a last one without counts as their total
Row = list[str]
Kinds = dict[int, str]  #: for each column of data, which of ``DATA`` it holds

_HOUR = 3_600_000_000
_UNIT = re.compile(r"[(\[].*[)\]]|[-=+ :]*|[%°$€].{0,2}|units?|utc|deg ?[cf]|y{2,4}\W.*", re.I)
_LOWER_CASE_UNIT = re.compile(r"[kmg]?(wh?|b|g|m|s|v|a|pa|hz)", re.I)
_TOTAL = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|average|mean|合计|合計)\b.{0,20}|```|\(\d+ rows\)",
    re.I,
)
_LOGGERS = ("TOA5", "TOACI1")  # Campbell's: a row about the station, then the names
_SLOT = re.compile(r"(?:h|he|hh|hr|hour|stunde|p|period|interval|kwh|v)?[ _]?(\d{1,3})h?", re.I)
_FEWEST_ROWS = 3  # of a table; fewer are details of the export


def choose_header(above: dict[int, Row], kinds: Kinds) -> tuple[int, int] | None:
    """Among the rows above the data, the header's number and that of the first row after it.

    Rows of units may lie between the two.
    """
    headers: list[int] = []
    for at, row in above.items():
        # A row with nothing where the data is, is data with its values missing.
        empty = kinds and all(cells.kind(row[index]) == "missing" for index in kinds)
        if _is_header(row, kinds) and (not empty or (headers and _is_units(row))):
            headers.append(at)
    if not headers:
        return None
    header, start = headers[-1], headers[-1] + 1
    for at, below in pairwise(above):
        if above[at][0] in _LOGGERS:
            return below, start
    while header - 1 in headers:
        upper, under = above[header - 1], above[header]
        if not _is_units(under) and _known(upper) <= _known(under):
            break
        header -= 1
        if sum(map(bool, upper)) == 1 and not _is_units(under):
            start -= 1  # in a single column, a word may as well be a broken value
    return header, start


def is_data(row: Row, kinds: Kinds) -> bool:
    if row == ["", "0"]:  # how pandas heads a Series that has no name
        return False
    found = {index: cells.kind(row[index]) for index in kinds}
    if any(kind not in (kinds[index], "missing") for index, kind in found.items()):
        return False
    if all(kind == "missing" for kind in found.values()):  # unless dashes stand for no units
        return all(cells.kind(cell) == "missing" for cell in row) and not _is_units(row)
    return _spans(row, kinds) and not any(column_names.means(column_names.TIME, x) for x in row)


def is_broken_data(row: Row, kinds: Kinds) -> bool:
    """A first row with a bad or an empty cell is still data, so that its fault is reported."""
    dated = any(kind == "date" == cells.kind(row[index]) for index, kind in kinds.items())
    return dated or (_has_numbers(row, kinds) and _spans(row, kinds))


def is_wordy(row: Row) -> bool:
    """Whether a row, seen alone, is a title, a header or units."""
    if row == ["", "0"] or (set(row) <= {"", "-"} and any(row)):  # pandas' header; no units
        return True
    kinds = set(map(cells.kind, row))
    if "text" not in kinds or not kinds & {"number", "date"}:
        return "text" in kinds or bool(dates_across(row))
    if "date" in kinds:
        return bool(dates_across(row))
    return column_names.means(column_names.TIME, row[0]) or bool(times_across(row))


def is_comment(row: Row) -> bool:
    return bool(row and re.match(COMMENT, row[0]))


def total_word(row: Row) -> str | None:
    """The cell that calls a row a total, if it has one and no date."""
    word = next((cell for cell in row if _TOTAL.fullmatch(cell)), None)
    return None if word is None or "date" in map(cells.kind, row) else word


def times_across(header: Row) -> dict[int, int]:
    """Where a row is a day and a column a time of day: each such column's microseconds since 0:00.

    >>> times_across(["Day", *(f"H{hour}" for hour in range(1, 25)), "Total"])[24] / 3600e6
    24.0
    """
    clocks: dict[int, int] = {}
    for index, cell in enumerate(header):
        start = times.start_of(re.sub(r"^(\d\d?)-(?=\d\d?:)", r"\1:00-", cell))
        if times.kind(start) == "clock" and (clock := times.read_clock(start)):
            clocks[index] = clock[0] or (24 * _HOUR if clocks else 0)
    if len(clocks) >= 6:
        return clocks if all(a <= b for a, b in pairwise(clocks.values())) else {}
    found = {i: int(slot[1]) for i, cell in enumerate(header) if (slot := _SLOT.fullmatch(cell))}
    counts, size = list(found.values()), interval_size(len(found))
    if not size or counts[0] > 1 or counts != list(range(counts[0], counts[0] + len(counts))):
        return {}
    return {i: (n if size == _HOUR else n - counts[0]) * size for i, n in found.items()}


def interval_size(per_day: float) -> int | None:
    """Microseconds in each of a day's numbered intervals. A day of 25 hours may add some."""
    sizes = (_HOUR // share for share in (1, 2, 4, 6, 12))
    return next((size for size in sizes if 24 * _HOUR <= per_day * size <= 25 * _HOUR), None)


def dates_across(header: Row) -> list[int]:
    """Where a row is a series and a column a date: those columns."""
    count = next((n for n, cell in enumerate(header[::-1]) if cells.kind(cell) != "date"), 0)
    first = len(header) - count
    if count < 4 or len(set(header[first:])) < count or "number" in map(cells.kind, header[:first]):
        return []
    return list(range(first, len(header)))


class Tables:
    """Counts the tables of an input. A new one has other names, after a blank row or a comment.

    >>> tables = Tables()
    >>> rows = [["Day", "a"], *[["1", "5"]] * 3, [], ["Day", "b"], ["1", "7"]]
    >>> [tables.begins(row) for row in rows].index(True), tables.number
    (5, 2)
    """

    def __init__(self) -> None:
        self.number = 1
        self.header: Row = []
        self._rows = 0
        self._gap = self._comment = False

    @property
    def is_settled(self) -> bool:
        """Whether a row of data would change nothing, so that it need not be shown."""
        return self._rows >= _FEWEST_ROWS and not self._gap

    def begins(self, row: Row) -> bool:
        """Take the next row, and say if it is the header of a further table."""
        names = [cell for cell in row if cell]
        if not names or is_comment(row):
            self._gap, self._comment = True, self._comment or bool(names)
            return False
        if not is_wordy(row):
            self._rows += 1
            self._gap = self._comment = False
            return False
        if len(names) < 2 or names == self.header:
            return False
        if self._rows < _FEWEST_ROWS:
            self.header, self._rows = names, 0
            return False
        likely = self._comment or set(names) & set(self.header)
        if not self._gap or not (likely or any(map(column_names.hints_at_time, names))):
            return False
        self.number, self.header, self._rows = self.number + 1, names, 0
        return True


def _is_header(row: Row, kinds: Kinds) -> bool:
    if row == ["", "0"] or times_across(row) or dates_across(row):
        return True
    if any(cells.kind(cell) in ("date", "clock") for cell in row):
        return False
    return (_known(row) > 0 or not _has_numbers(row, kinds)) and _spans(row, kinds)


def _has_numbers(row: Row, kinds: Kinds) -> bool:
    return any(kind == "number" and numbers.readings(row[at]) for at, kind in kinds.items())


def _spans(row: Row, kinds: Kinds) -> bool:
    """Whether a row is as wide as the data, unlike a title. An index column may lack a name."""
    return sum(map(bool, row)) > 1 or all(row[index] for index in list(kinds)[-1:])


def _known(row: Row) -> int:
    return sum(map(column_names.is_known, row))


def _is_units(row: Row) -> bool:
    return all(
        _UNIT.fullmatch(cell) or _LOWER_CASE_UNIT.fullmatch(cell) or units.read_unit(cell).known
        for cell in row
    )
