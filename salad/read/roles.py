"""Decide which columns hold the time, the values and the labels, from their names and a sample."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read import header, wording
from salad.read.cells import numbers
from salad.read.options import EVERY, Name, ReadOptions, as_list
from salad.read.sample import Sample, named, require_one
from salad.read.time_roles import When, find_time, first_of, given_time, has_time_of_day, is_compact


@dataclass
class Roles:
    """Columns are given by their index."""

    columns: dict[int, Sample]
    keys: list[int]
    time: When
    values: list[int]
    several: bool = False  #: each of the value columns is a series
    label: int | None = None
    #: Where the value columns are one series: each one's microseconds after the row's time, or
    #: None if its name is the time.
    across: dict[int, int | None] = field(default_factory=dict)
    guessed: bool = False  #: neither an option nor a name says which column holds the values
    joint: bool = False  #: the value columns are the channels of one series
    marks: list[int] = field(default_factory=list)  #: 0/1 columns that are no channels

    @property
    def unused(self) -> list[Sample]:
        used = {*self.keys, *self.time.used, *self.values, self.label}
        return [column for at, column in self.columns.items() if at not in used]

    @cached_property
    def spare_hours(self) -> set[int]:
        """The columns of a 25th hour. They are empty on all days but one, and then no points."""
        first = next(iter(self.across.values()), 0) or 0
        return {at for at, shift in self.across.items() if (shift or 0) - first >= 86_400e6}

    def series_name(self, at: int) -> str | None:
        """What tells the series in a value column from the others, if there are others."""
        return (self.columns[at].name or str(at + 1)) if self.several else None

    def channel_names(self, indices: Iterable[int]) -> list[str]:
        """A column's name, or its number if it has none, or both if another has that name."""
        counts = Counter(column.name for column in self.columns.values())
        titles = ((at + 1, self.columns[at].name) for at in indices)
        return [
            f"{name} ({number})" if name and counts[name] > 1 else name or str(number)
            for number, name in titles
        ]

    def about_marks(self, options: ReadOptions) -> str:
        """A note, if ``channels=all`` has left out a column of 0 and 1."""
        return bool(self.marks) * (
            f"not taken for a channel, as its 0 and 1 look like labels: {self.titles(self.marks)}; "
            f"to judge it too, list it in {options.prefix}channels"
        )

    def about_siblings(self, options: ReadOptions) -> str:
        """A warning, if the values were found by their name, and columns like them are left out."""
        if options.value_column is not None or self.joint or self.across or options.counts_rows:
            return ""
        stem = re.escape(names.plain(self.columns[self.values[0]].name))
        alike = re.compile(rf"{stem}( ?\d+| [a-z])")
        found = [c.index for c in self.unused if stem and c.kind == "number" and c.means(alike)]
        return bool(found) * (
            f"only column {self.titles(self.values)} is judged, and not {self.titles(found)}; "
            f"{options.setting('channels', 'all')} judges them together, and "
            f"{options.setting('value_column', 'all')} each on its own"
        )

    def titles(self, indices: Iterable[int]) -> str:
        return wording.listed([self.columns[at].title for at in indices], 6)

    def describe(self, options: ReadOptions) -> str:
        times = [self.columns[at].title for at in self.time.used]
        text = f"values from {'each of' if self.several else 'column'} {self.titles(self.values)}"
        if self.joint:
            text = f"{wording.counted(len(self.values), 'channel')}: {self.titles(self.values)}"
        if self.across:
            ends = f"{self.titles(self.values[:1])} to {self.titles(self.values[-1:])}"
            text = f"one series along the columns {ends} ({options.prefix}value_column)"
            times.append("the header")
        text = "each row is an event" if options.counts_rows else text
        text += f", time from {' and '.join(times)}" if times else ", no time column"
        if self.label is not None:
            text += f", labels from {self.titles([self.label])}"
        elif hasattr(options, "label_column"):
            text += ", no label column"
        unused = self.titles(c.index for c in self.unused if c.name or c.complete or any(c.cells))
        return f"{text}; not used: {unused}" if unused else text


def wants_every_column(titles: list[str], options: ReadOptions) -> bool:
    wanted = options.value_column if options.channels is None else options.channels
    return wanted in EVERY and wanted not in map(str.lower, titles)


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
    if joint := options.channels is not None:
        where = f"with {prefix}channels, unless a column of names holds the channels"
        options.refuse(where, "value_column")
        if options.counts_rows:
            options.refuse(where, "aggregate")
    chosen = ("channels", options.channels) if joint else ("value_column", options.value_column)
    parts, values, labels = (
        [named(columns, name, prefix + option) for name in as_list(given) if name != "none"]
        for option, given in [
            ("time_column", options.time_column),
            (chosen[0], None if every else chosen[1]),
            ("label_column", label),
        ]
    )
    taken = [*keys, *(column.index for column in (*parts, *values, *labels))]
    if joint and len(set(values)) < len(values):
        raise SaladError(f"{prefix}channels names one column twice")
    if len(set(taken)) < len(taken):
        raise SaladError("one column is named for two roles; time, value, key and labels differ")
    free = [column for column in columns if column.index not in taken]
    may_lie_across = chosen[1] is None and not options.counts_rows
    by_index = {column.index: column for column in columns}
    if may_lie_across and (found := _across(columns, parts, free, options)):
        return Roles(by_index, keys, found[0], [*found[1]], across=found[1])
    if options.time_column is None:
        time = find_time(free, bool(values) or options.counts_rows, above, prefix)
    else:
        time = given_time(parts, options)
    rest = [column for column in free if column.index not in time.used]
    flagged = [column for column in rest if column.means(names.LABEL)]
    guessed, marks = False, _marks(columns, rest, labels or flagged) if joint and every else []
    if options.counts_rows:  # a row counts by its time, whatever else it holds
        values = [column for column in columns if column.index in time.used[:1]]
        if not values:
            count = options.setting("aggregate", "count")
            raise SaladError(f"{count} needs a column of times; name it as {prefix}time_column")
    if not values:
        others = [column for column in rest if column not in flagged + marks] or rest
        values = [] if every else _named_values(others, columns)
        guessed, values = not values, values or _measures(others, every)
        if not values:
            titles = wording.listed([column.title for column in columns])
            raise SaladError(
                f"no column holds values, only times; its columns are: {titles}; "
                + options.how_to_count
            )
        if not every:
            require_one(values, "value", f"{prefix}value_column", _value_hint(columns, options))
    if label is None:
        labels = [column for column in flagged if column not in values]
        require_one(labels, "labels", f"{prefix}label_column", " or none")
    label_index = labels[0].index if labels else None
    indices, several = [column.index for column in values], every or len(values) > 1
    found_roles = Roles(by_index, keys, time, indices, several and not joint, label_index)
    found_roles.guessed, found_roles.joint = guessed, joint
    found_roles.marks = [column.index for column in marks if column not in values]
    return found_roles


def _marks(columns: list[Sample], free: list[Sample], labels: list[Sample]) -> list[Sample]:
    """The 0/1 columns that annotate the rows, while any other is a channel like a valve's state.

    Their names say so, or they follow the labels at the end of the table.
    """
    after = [column for column in columns if labels and column.index > labels[0].index]
    trailing = after if all(column.is_flag for column in after) else []
    flags = (column for column in free if column not in labels and column.is_flag)
    return [column for column in flags if column.means(names.MARK) or column in trailing]


def _value_hint(columns: list[Sample], options: ReadOptions) -> str:
    prefix = options.prefix
    if len(columns) == 2 and not columns[0].name:
        return f"; if a line is one number, set {prefix}decimal=comma (12,5) or point (1,200)"
    log = any(column.kind == "text" and column.means(names.OF_A_LOG) for column in columns)
    ways = f"; {prefix}value_column=all judges each, and {prefix}channels=all judges them together"
    return ways + f"; {options.how_to_count}" * log


def _across(
    columns: list[Sample], parts: list[Sample], free: list[Sample], options: ReadOptions
) -> tuple[When, dict[int, int | None]] | None:
    """A table whose header holds times: a row for each day, or one for each series."""
    titles = [column.name for column in columns]
    if not parts and (dated := header.dates_across(titles)):
        return When(), dict.fromkeys(columns[at].index for at in dated)
    slots = header.times_across(titles)
    dates = parts or [column for column in free if column.kind == "date" or is_compact(column)]
    if not slots or not dates or options.time_column == "none" or has_time_of_day(dates[0]):
        return None
    across: dict[int, int | None] = {columns[at].index: shift for at, shift in slots.items()}
    return When([first_of(dates, "time", options.prefix).index]), across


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
