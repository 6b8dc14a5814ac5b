"""Decide which columns hold the time, the value and the labels."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats
from salad.data.files import cells, names, stamps
from salad.data.files.grid import Column
from salad.data.files.options import Name, Options, Report


@dataclass
class Roles:
    time: Column | None
    value: Column
    label: Column | None
    others: list[Column]


def assign(columns: list[Column], options: Options, report: Report) -> Roles:
    """Columns that the options name come first; the rest are told by name and content."""
    if options.key_column is not None:
        key = _named(columns, options.key_column, "key_column")
        rows = _rows_of(key, options.key, report)
        columns = [column.take(rows) for column in columns if column is not key]
    if options.value_column == "none":
        raise SaladError("dataset.value_column=none leaves nothing to judge; name a column")
    times = options.time_column if isinstance(options.time_column, list) else [options.time_column]
    parts = [_named(columns, name, "time_column") for name in times if name not in (None, "none")]
    value, label = (
        None if name in (None, "none") else _named(columns, name, option)
        for option, name in [
            ("value_column", options.value_column),
            ("label_column", options.label_column),
        ]
    )
    taken = [column.index for column in (*parts, value, label) if column is not None]
    if len(set(taken)) < len(taken):
        raise SaladError("one column is named for two roles; the time, value and labels differ")
    free = {column.index: column for column in columns if column.index not in taken}
    kinds = {index: column.kind() for index, column in free.items()}
    if options.time_column is None:
        parts = _find_time(list(free.values()), kinds, spare=value is not None)
    rest = [c for c in free.values() if c not in parts]
    labels = [column for column in rest if names.means(names.LABEL, column.name)]
    if value is None:
        candidates = [c for c in rest if c not in labels] or rest
        value = _find_value(candidates, kinds, columns)
    if options.label_column is None and options.events is None:
        label = _only([c for c in labels if c is not value], "labels", "label_column", " or none")
    others = [column for column in rest if column not in (value, label)]
    roles = Roles(_joined(parts) if parts else None, value, label, others)
    _describe(roles, parts, report)
    return roles


def _named(columns: list[Column], name: Name, option: str) -> Column:
    by_index = {column.index: column for column in columns}
    titles = [
        by_index[i].name if i in by_index else "" for i in range(max(by_index, default=0) + 1)
    ]
    index = names.find(titles, name, f"dataset.{option}")
    if index not in by_index:
        raise SaladError(f"dataset.{option}={name} names a column that is empty or is the key")
    return by_index[index]


def _rows_of(column: Column, key: Name, report: Report) -> Bools:
    rows = column.equals(str(key))
    if key is None or not rows.any():
        keys = names.listed([names.quoted(each) for each in column.cells.unique()[:1000].tolist()])
        raise SaladError(f"set dataset.key to a series in column {column.title}: {keys}")
    report.notes.append(f"the {rows.sum():,} of {len(rows):,} rows with the key {key!r}")
    return rows


def _only(found: list[Column], what: str, option: str, extra: str = "") -> Column | None:
    if len(found) > 1:
        titles = names.listed([column.title for column in found])
        raise SaladError(
            f"several columns may hold the {what}; set dataset.{option} to one of: {titles}{extra}"
        )
    return found[0] if found else None


def _find_time(columns: list[Column], kinds: dict[int, str], spare: bool) -> list[Column]:
    """One column, or a date and a time of day. ``spare``: the value is none of these."""
    dates, clocks, numbers, texts = (
        [column for column in columns if kinds[column.index] == kind]
        for kind in ("date", "clock", "number", "text")
    )
    if dates:
        found = [column for column in dates if column.matches(":").any()] or dates
    else:
        found = [c for c in numbers if _counts_time(c, spare or len(columns) > 1, c is numbers[0])]
        # Text under such a name is a time in a form that we do not know, and must not be ignored.
        found = found or [column for column in texts if names.hints_at_time(column.name)]
    named = [column for column in found if names.means(names.TIME, column.name)]
    time = _only(named or found, "time", "time_column", " or none")
    if time is None or not clocks or time.matches(r"[ T][0-9]+:[0-9:.]*[1-9]").any():
        return [] if time is None else [time]
    clock = _only(clocks, "time of day", "time_column", ", as a list such as [date,time]")
    return [time] if clock is None or time in numbers and not _is_compact(time) else [time, clock]


def _counts_time(column: Column, has_company: bool, leads: bool) -> bool:
    """Whether a column of numbers is the time. A ``time`` that goes up and down is a measure."""
    sample = _sample(column)
    if not len(sample):
        return False
    dated = _is_compact(column) or stamps.epoch_unit(float(np.median(sample))) is not None
    if names.hints_at_time(column.name):
        return dated or (has_company and _moves_one_way(sample))
    steps = np.diff(sample)
    ticks = len(steps) > 1 and (steps == np.median(steps)).mean() > 0.5  # unlike a running total
    return (
        leads
        and has_company
        and dated
        and _moves_one_way(sample)
        and (not column.name or bool(ticks))
    )


def _is_compact(column: Column) -> bool:
    return bool(column.matches(stamps.COMPACT_START).mean() >= 0.9)


def _sample(column: Column) -> Floats:
    found = (cells.readings(cell) for cell in column.cells[:200].to_pylist())
    numbers = np.array([next(iter(each.values())) for each in found if each])
    return numbers[np.abs(numbers) < 1e300]


def _moves_one_way(numbers: Floats) -> bool:
    signs = np.sign(np.diff(numbers))
    return bool(signs.any() and abs(signs.sum()) >= 0.8 * np.abs(signs).sum())


def _find_value(columns: list[Column], kinds: dict[int, str], every: list[Column]) -> Column:
    named = [column for column in columns if names.means(names.VALUE, column.name)]
    if len(named) > 1:
        named = [column for column in named if names.plain(column.name) == "value"] or named
    columns = [column for column in columns if kinds[column.index] not in ("date", "clock")]
    measures = [column for column in columns if not _is_counter(column)]
    # A column such as "21 °C" is not passed over for a serial number beside it.
    numbers = [c for c in measures if kinds[c.index] == "number" or _has_units(c)]
    varied = [column for column in numbers if not _is_binary(column)]
    found = named or varied or numbers or measures[-1:] or columns
    unnamed = len(every) == 2 and not every[0].name
    hint = "; if a line is one number, set dataset.decimal=comma (12,5) or point (1,200)" * unnamed
    value = _only(found, "value", "value_column", hint)
    if value is None:
        titles = names.listed([column.title for column in every])
        raise SaladError(f"no column holds values, only times; its columns are: {titles}")
    return value


def _has_units(column: Column) -> bool:
    return bool(column.matches(r"^[+-]?[0-9][0-9.,]* ?[^0-9]{1,6}$").mean() > 0.5)


def _is_binary(column: Column) -> bool:
    zeros = column.matches(r"^0(\.0*)?$")
    return bool(zeros.any() and (zeros | column.matches(r"^(1(\.0*)?)?$")).all())


def _is_counter(column: Column) -> bool:
    if not names.means(names.COUNTER, column.name):
        return False
    steps = np.diff(_sample(column))
    return bool(len(steps) and ((steps == 1).all() or (steps == -1).all()))


def _joined(parts: list[Column]) -> Column:
    if len(parts) == 1:
        return parts[0]
    date = pc.replace_substring_regex(parts[0].cells, r"[ T]00:00:00(\.0+)?$", "")
    space = pa.scalar(" ", date.type)
    text = pc.binary_join_element_wise(date, *(part.cells for part in parts[1:]), space)
    return replace(parts[0], cells=pc.utf8_trim_whitespace(text))


def _describe(roles: Roles, times: list[Column], report: Report) -> None:
    time = f"time from {' and '.join(part.title for part in times)}" if times else "no time column"
    text = f"values from column {roles.value.title}, {time}"
    text += f", labels from {roles.label.title}" if roles.label else ", no label column"
    if roles.others:
        text += f"; not used: {names.listed([column.title for column in roles.others], 6)}"
    report.notes.append(text)
    if not roles.label and (binary := next(filter(_is_binary, roles.others[:20]), None)):
        report.notes.append(
            f"if column {binary.title} holds labels, set dataset.label_column={binary.index + 1}"
        )
