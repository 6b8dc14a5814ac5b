"""Decide which columns hold the time, the value and the labels."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats
from salad.data.files import cells, names, stamps
from salad.data.files.grid import Column, flags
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
    rest = [c for c in free.values() if all(c is not part for part in parts)]
    labels = [column for column in rest if names.means(names.LABEL, column.name)]
    if value is None:
        candidates = [c for c in rest if all(c is not each for each in labels)] or rest
        value = _find_value(candidates, kinds, columns)
    if options.label_column is None and options.events is None:
        label = _only([c for c in labels if c is not value], "labels", "label_column", " or none")
    others = [column for column in rest if column is not value and column is not label]
    time = _joined(parts) if parts else None
    _describe(Roles(time, value, label, others), parts, report)
    return Roles(time, value, label, others)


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
    rows = flags(pc.equal(column.cells, str(key)))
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
    """One column, or a date and a time of day. ``spare``: the value needs none of these."""
    dates = [column for column in columns if kinds[column.index] == "date"]
    clocks = [column for column in columns if kinds[column.index] == "clock"]
    named = [c for c in columns if names.means(names.TIME, c.name)]
    if dates:
        timed = [column for column in dates if column.matches(":").any()]
        dates = timed or dates
        date = _only(
            [c for c in dates if any(c is n for n in named)] or dates, "time", "time_column"
        )
        assert date is not None
        midnights = not date.matches(r"[ T][0-9:.]*[1-9]").any() or not timed
        clock = _only(clocks, "time of day", "time_column") if midnights else None
        return [date, clock] if clock else [date]
    if len(columns) < 2 - spare:
        return []
    numbers = [column for column in columns if kinds[column.index] == "number"]
    rising = [column for column in numbers if _moves_one_way(_sample(column))]
    hinted = [c for c in rising if names.hints_at_time(c.name)]
    epochs = [c for c in rising[:1] if not c.name and stamps.epoch_unit(np.median(_sample(c)))]
    if len(numbers) < 2 - spare:  # the only numbers are the values, even if they are called "time"
        named, hinted, epochs = [c for c in named if kinds[c.index] != "number"], [], []
    named = [c for c in named if kinds[c.index] != "clock"]
    if len(named) > 1:
        named = [c for c in named if any(c is each for each in rising)] or named
    time = _only(named or hinted or epochs, "time", "time_column", " or none")
    return [] if time is None else [time, *clocks[:1]]


def _sample(column: Column) -> Floats:
    found = (cells.readings(cell) for cell in column.cells[:200].to_pylist())
    return np.array([next(iter(each.values())) for each in found if each])


def _moves_one_way(numbers: Floats) -> bool:
    signs = np.sign(np.diff(numbers))
    return bool(signs.any() and abs(signs.sum()) >= 0.8 * np.abs(signs).sum())


def _find_value(columns: list[Column], kinds: dict[int, str], every: list[Column]) -> Column:
    named = [column for column in columns if names.means(names.VALUE, column.name)]
    if len(named) > 1:
        named = [column for column in named if names.plain(column.name) == "value"] or named
    columns = [column for column in columns if kinds[column.index] not in ("date", "clock")]
    measures = [column for column in columns if not _is_counter(column)]
    numbers = [column for column in measures if kinds[column.index] == "number"]
    varied = [column for column in numbers if not column.matches(r"^([01](\.0*)?)?$").all()]
    found = named or varied or numbers or measures[-1:] or columns
    unnamed = len(every) == 2 and not every[0].name
    hint = "; if each line is one number such as 12,5, set dataset.decimal=comma" if unnamed else ""
    value = _only(found, "value", "value_column", hint)
    if value is None:
        titles = names.listed([column.title for column in every])
        raise SaladError(f"no column holds values, only times; its columns are: {titles}")
    return value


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
