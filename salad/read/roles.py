"""Decide which columns hold the time, the values and the labels, from their names and a sample."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from salad.core.errors import SaladError
from salad.core.state import Floats
from salad.read import cells, header, wording
from salad.read import column_names as names
from salad.read.cells import numbers, times
from salad.read.options import EVERY, Name, ReadOptions, as_list

SAMPLE = 300  #: leading rows that the roles are decided on
_MICROSECONDS = {"minute": 60e6, "hour": 3600e6, "day": 86_400e6}


@dataclass(eq=False)
class Sample:
    """A column's name and first cells. What only looking ahead can tell is optional."""

    index: int
    name: str
    cells: list[str]
    kind: str = ""  #: what most cells hold, by :func:`salad.read.cells.kind`
    complete: bool = False  #: the whole column was seen, so one that is empty stays so
    binary: bool = False  #: the whole column is 0 or 1

    def __post_init__(self) -> None:
        self.kind = self.kind or commonest_kind(self.cells[:: 1 + len(self.cells) // 40])

    @property
    def title(self) -> str:
        return wording.title(self.name, self.index)

    def means(self, role: re.Pattern[str]) -> bool:
        return names.means(role, self.name)

    def share(self, pattern: str) -> float:
        return sum(bool(re.search(pattern, cell)) for cell in self.cells) / len(self.cells)

    @cached_property
    def numbers(self) -> Floats:
        found = np.array([next(iter(x.values())) for x in map(numbers.readings, self.cells) if x])
        return found[np.abs(found) < 1e300]

    @property
    def is_whole(self) -> bool:
        return self.kind == "number" and self.share(r"^[0-9]*(\.0)?$") == 1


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


@dataclass
class Roles:
    time: When
    values: list[int]
    label: int | None = None
    #: Where the value columns are one series: each one's microseconds after the row's time, or
    #: None if its name is the time.
    across: dict[int, int | None] = field(default_factory=dict)
    guessed: bool = False  #: neither an option nor a name says which column holds the values


def commonest_kind(sample: list[str]) -> str:
    kinds = [kind for kind in map(cells.kind, sample) if kind != "missing"]
    return max(("date", "number", "clock", "text"), key=kinds.count) if kinds else "missing"


def named(columns: list[Sample], name: Name, option: str) -> Sample:
    """The column that an option gives by name or number."""
    by_index = {column.index: column for column in columns}
    titles = [by_index[i].name if i in by_index else "" for i in range(max(by_index) + 1)]
    index = names.find(titles, name, option)
    if index not in by_index:
        raise SaladError(f"{option}={name} names a column that is empty")
    return by_index[index]


def wants_every_column(titles: list[str], options: ReadOptions) -> bool:
    return options.value_column in EVERY and options.value_column not in map(str.lower, titles)


def assign(
    columns: list[Sample],
    keys: list[int],
    options: ReadOptions,
    above: str = "",
    label: Name = None,
) -> Roles:
    """Columns that the options name come first; the rest are told by name and content.

    ``above`` is the text above the header, and ``label`` the option that names the labels.
    """
    prefix, every = options.prefix, wants_every_column([c.name for c in columns], options)
    if options.value_column == "none":
        raise SaladError(f"{prefix}value_column=none leaves nothing to judge; name a column")
    parts, values, labels = (
        [named(columns, name, prefix + option) for name in as_list(given) if name != "none"]
        for option, given in [
            ("time_column", options.time_column),
            ("value_column", None if every else options.value_column),
            ("label_column", label),
        ]
    )
    taken = [*keys, *(column.index for column in (*parts, *values, *labels))]
    if len(set(taken)) < len(taken):
        raise SaladError("one column is named for two roles; time, value, key and labels differ")
    free = [column for column in columns if column.index not in taken]
    if options.value_column is None and (roles := _across(columns, parts, free, options)):
        return roles
    if options.time_column is None:
        time = _find_time(free, bool(values), above, prefix)
    else:
        time = _given_time(parts, options)
    rest = [column for column in free if column.index not in time.used]
    flagged = [column for column in rest if column.means(names.LABEL)]
    guessed = False
    if not values:
        others = [column for column in rest if column not in flagged] or rest
        values = [] if every else _named_values(others, columns)
        guessed, values = not values, values or _measures(others, every)
        if not values:
            titles = wording.listed([column.title for column in columns])
            raise SaladError(f"no column holds values, only times; its columns are: {titles}")
        if not every:
            _only(values, "value", f"{prefix}value_column", _value_hint(columns, prefix))
    if label is None:
        labels = [column for column in flagged if column not in values]
        _only(labels, "labels", f"{prefix}label_column", " or none")
    label_index = labels[0].index if labels else None
    return Roles(time, [column.index for column in values], label_index, guessed=guessed)


def _only(found: list[Sample], what: str, option: str, extra: str = "") -> None:
    if len(found) > 1:
        titles = wording.listed([column.title for column in found])
        raise SaladError(
            f"several columns may hold the {what}; set {option} to one of: {titles}{extra}"
        )


def _value_hint(columns: list[Sample], prefix: str) -> str:
    if len(columns) == 2 and not columns[0].name:
        return f"; if a line is one number, set {prefix}decimal=comma (12,5) or point (1,200)"
    return f"; {prefix}value_column=all judges each"


def _across(
    columns: list[Sample], parts: list[Sample], free: list[Sample], options: ReadOptions
) -> Roles | None:
    """A table whose header holds times: a row for each day, or one for each series."""
    titles = [column.name for column in columns]
    if not parts and (dated := header.dates_across(titles)):
        indices = [columns[at].index for at in dated]
        return Roles(When(), indices, across=dict.fromkeys(indices))
    slots = header.times_across(titles)
    dates = parts or [column for column in free if column.kind == "date" or _is_compact(column)]
    if not slots or not dates or options.time_column == "none" or _has_time_of_day(dates[0]):
        return None
    across: dict[int, int | None] = {columns[at].index: shift for at, shift in slots.items()}
    return Roles(When([_first_of(dates, "time", options.prefix).index]), [*across], across=across)


def _given_time(parts: list[Sample], options: ReadOptions) -> When:
    """``[date,hour]`` and ``[year,month,day]`` need no pattern."""
    time = When([part.index for part in parts])
    if options.time_format or len(parts) < 2 or not parts[-1].is_whole:
        return time
    dated = 1 if parts[0].kind == "date" or _is_compact(parts[0]) else 3
    sizes = zip(parts[dated:], (3600e6, 60e6, 1e6), strict=False)
    counts = [_interval(part, options.prefix) or (part.index, size, 0) for part, size in sizes]
    return When(time.columns[:dated], "-", counts=counts)


def _find_time(columns: list[Sample], spare: bool, above: str, prefix: str) -> When:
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
        date = _first_of(found, "time", prefix)
        time = When([date.index])
        if date.kind == "number" and not _is_compact(date):
            return _since_start(date, above) or time
        if _has_time_of_day(date):
            return time
    rest = [column for column in columns if column.index not in time.columns]
    if not spare and len(rest) < 2:  # the one column left is the value, even if it is a duration
        return time
    if clocks and time.glue == " ":
        return When([*time.columns, _first_of(clocks, "time of day", prefix).index])
    time.counts = _counts_within_day([column for column in rest if column.is_whole], prefix)
    return time


def _first_of(found: list[Sample], what: str, prefix: str) -> Sample:
    """The column that is called the time, or else the start of a span."""
    tiers = ([c for c in found if c.means(x)] for x in (names.TIME, names.START, names.CHANGED))
    found = next(filter(None, tiers), found)
    extra = " or none" if what == "time" else ", as a list such as [date,time]"
    _only(found, what, f"{prefix}time_column", extra)
    return found[0]


def _counts_within_day(columns: list[Sample], prefix: str) -> list[tuple[int, float, int]]:
    """Hour 24 is the next midnight, so hours from 0 and from 1 are both simply added."""
    for hour in (c for c in columns if c.means(names.HOUR) and c.numbers.max() <= 25):
        minutes = [c for c in columns if c.means(names.MINUTE) and c.numbers.max() < 60]
        return [(hour.index, 3600e6, 0), *((c.index, 60e6, 0) for c in minutes[:1])]
    return [count for column in columns if (count := _interval(column, prefix))][:1]


def _interval(column: Sample, prefix: str) -> tuple[int, float, int] | None:
    """A day's intervals, numbered from 1."""
    if column.means(names.HALF_HOUR):
        return column.index, 1800e6, 1
    if not column.means(names.INTERVAL) or column.numbers.min() != 1:
        return None
    if not column.complete:
        raise SaladError(
            f"column {column.title} may number the intervals of a day, whose length only a file "
            f"shows; use dataset=csv, or set {prefix}time_column"
        )
    size = header.interval_size(column.numbers.max())
    return None if size is None else (column.index, size, 1)


def _since_start(column: Sample, above: str) -> When | None:
    """Google Analytics' ``Nth day``, under a comment that gives the first day."""
    nth, starts = names.NTH.fullmatch(names.plain(column.name)), re.findall(_START_DATE, above)
    size = _MICROSECONDS.get(nth[1] or nth[2]) if nth else None
    return When(origin=starts[-1], counts=[(column.index, size, 0)]) if size and starts else None


_START_DATE = r"(?:Start date: |# (?=\d{8}-\d{8}))(\d{8})"


def _has_time_of_day(column: Sample) -> bool:
    if column.kind == "number":
        return column.share(r"^[0-9]{9}") > 0
    return any(map(times.shows_time_of_day, column.cells))


def _counts_time(column: Sample, has_company: bool, leads: bool, every: list[Sample]) -> bool:
    """Whether a column of numbers is the time. A ``time`` that goes up and down is a measure."""
    sample = column.numbers
    if not len(sample):
        return False
    dated = _is_compact(column) or times.epoch_unit(float(np.median(sample))) is not None
    steps = np.diff(sample)
    signs = np.sign(steps)
    one_way = abs(signs.sum()) >= 0.8 * np.abs(signs).sum() and (signs.any() or not column.complete)
    if names.hints_at_time(column.name):
        return dated or bool(has_company and one_way)
    if not (leads and has_company and one_way):
        return False
    if column.name:  # a running total does not tick evenly
        ticks = (steps == np.median(steps)).mean() > 0.5 if len(steps) > 1 else _is_compact(column)
        return dated and bool(ticks)
    bare_pair = len(every) == 2 and column is every[0] and not every[1].name  # as in 7,12.5
    rises = column.is_whole and (steps >= 0).all()
    return dated or bool(bare_pair and rises and every[1].share(r"[^0-9]"))


def _is_compact(column: Sample) -> bool:
    return column.share(times.COMPACT_START) >= 0.9


def _named_values(columns: list[Sample], every: list[Sample]) -> list[Sample]:
    found = [column for column in columns if column.means(names.VALUE)]
    if any(names.plain(column.name) == "entity id" for column in every):  # Home Assistant
        found = found or [column for column in columns if names.plain(column.name) == "state"]
    return [column for column in found if names.plain(column.name) == "value"] or found


def _measures(columns: list[Sample], every: bool) -> list[Sample]:
    """The columns that may hold values. One with units is not passed over for a bare one."""
    durations = [column for column in columns if column.share(r"^[0-9]+:[0-9]{2}:[0-9]{2}$")]
    columns = [column for column in columns if column.kind not in ("date", "clock")]
    measures = [column for column in columns if not _only_numbers_rows(column)]
    found = [column for column in measures if _may_hold_numbers(column)]
    if not every:
        found = [column for column in found if not column.binary] or found
    blank = [c for c in measures if c.kind == "missing" and not c.complete]
    return found or durations or blank[:1] or measures[-1:] or columns


def _may_hold_numbers(column: Sample) -> bool:
    if column.kind == "missing":
        return not column.complete and (any(column.cells) or not column.means(names.REMARK))
    if column.kind == "text":
        amounts = [numbers.is_amount(cell, any_unit=True) for cell in column.cells[:40]]
        return 2 * sum(amounts) > len(amounts)
    return True


def _only_numbers_rows(column: Sample) -> bool:
    if not column.is_whole:
        return False
    if column.means(names.IDENTIFIER):
        return True
    steps = np.diff(column.numbers)
    if not column.name and not len(steps):
        return column.index == 0 and column.numbers[0] <= 1
    return column.means(names.ROW_NUMBER) and bool((steps == 1).all() or (steps == -1).all())
