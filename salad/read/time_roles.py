"""Decide which columns make up a row's time."""

import re
from dataclasses import dataclass, field

import numpy as np

from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read import header
from salad.read.cells import times
from salad.read.dates import NEARLY_ALL
from salad.read.options import ReadOptions
from salad.read.sample import Sample, require_one

_MICROSECONDS = {"minute": 60e6, "hour": 3600e6, "day": 86_400e6}
_START_DATE = r"(?:Start date: |# (?=\d{8}-\d{8}))(\d{8})"


@dataclass
class When:
    """How a row's time is put together. Columns are given by their index."""

    columns: list[int] = field(default_factory=list)  #: whose cells are joined
    glue: str = " "
    origin: str = ""  #: the date, where no column has one
    #: Columns of numbers to add: the index, the microseconds in one, and the number that adds none.
    counts: list[tuple[int, float, int]] = field(default_factory=list)

    @property
    def used(self) -> list[int]:
        return [*self.columns, *(count[0] for count in self.counts)]


def given_time(parts: list[Sample], options: ReadOptions) -> When:
    """``[date,hour]`` and ``[year,month,day]`` need no pattern."""
    time = When([part.index for part in parts])
    if options.time_format or len(parts) < 2 or not parts[-1].counts:
        return time
    dated = 1 if parts[0].kind == "date" or is_compact(parts[0]) else 3
    sizes = zip(parts[dated:], (3600e6, 60e6, 1e6), strict=False)
    counts = [_interval(part, options.prefix) or (part.index, size, 0) for part, size in sizes]
    return When(time.columns[:dated], "-", counts=counts)


def find_time(columns: list[Sample], spare: bool, above: str, prefix: str) -> When:
    """One column, or a date and what gives its time of day. ``spare``: the value is elsewhere."""
    dates, clocks, figures = (
        [column for column in columns if column.kind == kind] for kind in header.DATA
    )
    company = spare or len(columns) > 1
    if dates:
        found = [column for column in dates if column.share(":")] or dates
    else:
        found = [c for c in figures if _counts_time(c, company, c is figures[0], columns)]
        # Text under such a name is a time in a form that we do not know, and must not be ignored.
        found = found or [
            column
            for column in columns
            if names.hints_at_time(column.name)
            and (column.kind == "text" or (column.kind == "missing" and not column.complete))
        ]
    calendar = [[c for c in figures if c.means(part) and c.is_whole] for part in names.CALENDAR]
    if not dates and calendar[0] and calendar[1] and (calendar[0][0].numbers > 1600).all():
        time = When([part[0].index for part in calendar if part], "-")
    elif not found:
        return When()
    else:
        date = first_of(found, "time", prefix)
        time = When([date.index])
        if date.kind == "number" and not is_compact(date):
            low, high = times.DAY_NUMBERS
            if not (date.is_whole and low < date.numbers.min() and date.numbers.max() < high):
                return _since_start(date, above) or time
            clocks = []
        if has_time_of_day(date):
            return time
    rest = [column for column in columns if column.index not in time.columns]
    if not spare and len(rest) < 2:  # the one column left is the value, even if it is a duration
        return time
    if clocks and time.glue == " ":
        return When([*time.columns, first_of(clocks, "time of day", prefix).index])
    time.counts = _counts_within_day([column for column in rest if column.counts], prefix)
    return time


def first_of(found: list[Sample], what: str, prefix: str) -> Sample:
    """The column that is called the time, or else the start of a span."""
    tiers = ([c for c in found if c.means(x)] for x in (names.TIME, names.START, names.CHANGED))
    found = next(filter(None, tiers), found)
    extra = " or none" if what == "time" else ", as a list such as [date,time]"
    require_one(found, what, f"{prefix}time_column", extra)
    return found[0]


def _counts_within_day(columns: list[Sample], prefix: str) -> list[tuple[int, float, int]]:
    """Hour 24 is the next midnight, so hours from 0 and from 1 are both simply added."""
    for hour in (c for c in columns if c.means(names.HOUR) and max(c.counts) <= 25):
        minutes = [c for c in columns if c.means(names.MINUTE) and max(c.counts) < 60]
        return [(hour.index, 3600e6, 0), *((c.index, 60e6, 0) for c in minutes[:1])]
    return [count for column in columns if (count := _interval(column, prefix))][:1]


def _interval(column: Sample, prefix: str) -> tuple[int, float, int] | None:
    """A day's intervals, numbered from 1."""
    if column.means(names.HALF_HOUR):
        return column.index, 1800e6, 1
    if not column.means(names.INTERVAL) or min(column.counts, default=0) != 1:
        return None
    if not column.complete:
        raise SaladError(
            f"column {column.title} may number the intervals of a day, whose length only a file "
            f"shows; use dataset=csv, or set {prefix}time_column"
        )
    size = header.interval_size(max(column.counts))
    return None if size is None else (column.index, size, 1)


def _since_start(column: Sample, above: str) -> When | None:
    """Google Analytics' ``Nth day``, under a comment that gives the first day."""
    nth, starts = names.NTH.fullmatch(names.plain(column.name)), re.findall(_START_DATE, above)
    size = _MICROSECONDS.get(nth[1] or nth[2]) if nth else None
    return When(origin=starts[-1], counts=[(column.index, size, 0)]) if size and starts else None


def has_time_of_day(column: Sample) -> bool:
    if column.kind == "number":
        return column.share(r"^[0-9]{9}") > 0
    return any(map(times.shows_time_of_day, column.cells))


def _counts_time(column: Sample, has_company: bool, leads: bool, every: list[Sample]) -> bool:
    """Whether a column of numbers is the time. A ``time`` that goes up and down is a measure."""
    sample = column.numbers
    if not len(sample):
        return False
    dated = is_compact(column) or times.epoch_unit(float(np.median(sample))) is not None
    steps = np.diff(sample)
    signs = np.sign(steps)
    one_way = abs(signs.sum()) >= 0.8 * np.abs(signs).sum() and (signs.any() or not column.complete)
    if names.hints_at_time(column.name):
        return dated or bool(has_company and one_way)
    if not (leads and has_company and one_way):
        return False
    if column.name:  # a running total does not tick evenly
        ticks = (steps == np.median(steps)).mean() > 0.5 if len(steps) > 1 else is_compact(column)
        return dated and bool(ticks)
    bare_pair = len(every) == 2 and column is every[0] and not every[1].name  # as in 7,12.5
    rises = column.is_whole and (steps >= 0).all()
    return dated or bool(bare_pair and rises and every[1].share(r"[^0-9]"))


def is_compact(column: Sample) -> bool:
    return column.share(times.COMPACT_START) >= NEARLY_ALL
