"""A column of text as timetimes. The whole column decides on its format."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read.cells import times
from salad.read.file import zones
from salad.read.file.column import Column
from salad.read.file.number_column import read_counts
from salad.read.file.options import Options
from salad.read.options import Report
from salad.read.wording import quoted

_DAY = 86_400_000_000
_FARTHEST = 9e15  # microseconds from 1970; also what a float holds exactly
_NOT_A_TIME = "is not a date or time; give its pattern as dataset.time_format"
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


@dataclass
class _Written:
    """Times as the file has them."""

    wall: Ints  #: microseconds since 1970 on the clock that was written down
    offsets: Floats  #: seconds east of UTC; NaN where none is given
    form: str


def read_times(
    column: Column, options: Options, report: Report, shift: Floats | None = None
) -> pd.DatetimeIndex | None:
    """NaT for an empty cell. None if the column holds numbers that only count.

    ``shift`` has microseconds to add to each time as it is written.
    """
    present = ~column.missing(options.no_reading.words)
    if shift is not None:
        present &= ~np.isnan(shift)
    filled = _starts(column.take(present))
    if not len(filled):
        raise SaladError(f"the time column {column.title} is empty; set dataset.time_column=none")
    if options.time_format and options.time_format not in times.UNITS:
        written: _Written | None = _by_pattern(filled, options.time_format)
    elif options.time_format or filled.kind() == "number":
        options.refuse("to times that are written as numbers", "date_order")
        written = _from_numbers(filled, options, report)
    else:
        written = _from_iso(filled, options) or _from_text(filled, options)
    if written is None:
        return None
    wall = written.wall if shift is None else written.wall + shift[present].clip(-1e17, 1e17)
    filled.reject_unless_missing(
        np.abs(wall) > _FARTHEST, "is not within the years 1685 to 2255", options
    )
    report.notes.append(f"times are {written.form}")
    placed = zones.place(np.asarray(wall, np.int64), written.offsets, filled, options, report)
    if present.all():
        return placed
    return placed.take(np.where(present, present.cumsum() - 1, -1), fill_value=pd.NaT)


def _starts(column: Column) -> Column:
    """Where the cells are spans of time, their starts."""
    first = column.cells[:40].to_pylist()
    if 2 * sum(times.start_of(cell) != cell for cell in first) <= len(first):
        return column
    starts = [times.start_of(cell, surely=True) for cell in column.cells.to_pylist()]
    return replace(column, cells=pa.array(starts, column.cells.type))


def _naive(wall: Ints, form: str) -> _Written:
    return _Written(wall, np.full(len(wall), np.nan), form)


def _from_iso(column: Column, options: Options) -> _Written | None:
    """The fast path: ISO 8601 with no offset."""
    try:
        column.cells[:1].cast(pa.timestamp("us"))  # failing on every cell would be slow
        wall = column.cells.cast(pa.timestamp("us")).cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    if options.date_order != "ymd":
        options.refuse("to ISO dates, which start with the year", "date_order")
    return _naive(wall, "ISO dates")


def _from_text(column: Column, options: Options) -> _Written:
    """Each distinct date and each distinct time of day is read once."""
    order = options.date_order
    spaced = pc.replace_substring_regex(column.cells, "[\u00a0\u202f]", " ")
    dates, clocks, others = pc.extract_regex(spaced, times.SPLIT).flatten()
    dates = dates.dictionary_encode()
    clocks = pc.if_else(pc.equal(others, ""), clocks, others).dictionary_encode()
    date_of, clock_of = dates.indices.to_numpy(), clocks.indices.to_numpy()
    readings = [times.read_date(text[:100]) for text in dates.dictionary.to_pylist()]
    days = {o: np.array([r.get(o, np.nan) for r in readings])[date_of] for o in times.ORDERS}
    of_day = [times.read_clock(text) if text else (0, None) for text in clocks.dictionary.tolist()]
    since, offsets = np.array([each or (None, None) for each in of_day], float)[clock_of].T
    bad = np.isnan(list(days.values())).all(axis=0) | np.isnan(since)
    column.reject_unless_missing(bad, _NOT_A_TIME, options)
    chosen = order or _date_order(column, days)
    source = "dataset.date_order says" if order else "other rows have it"
    problem = f"is not a date with the {_ORDER_NAMES[chosen]}, as {source}"
    column.reject_unless_missing(np.isnan(days[chosen]), problem, options)
    wall = days[chosen].astype(np.int64) * _DAY + since.astype(np.int64)
    plain = all(np.array_equal(days[chosen], other) for other in days.values())
    form = f"dates like {quoted(column[0])}"
    return _Written(wall, offsets, form if plain else f"{form}, {_ORDER_NAMES[chosen]}")


def _date_order(column: Column, days: dict[str, Floats]) -> str:
    """The one order in which every cell is a date."""
    faults = {order: int(np.isnan(each).sum()) for order, each in days.items()}
    fitting = [order for order in days if faults[order] == min(faults.values())]
    if faults[fitting[0]]:
        return fitting[0]
    span = {order: np.ptp(days[order]) for order in fitting}
    if "ymd" in fitting and span["ymd"] > min(span.values()):
        fitting.remove("ymd")  # 13/01/24 and 14/01/24 are a day apart, not a year
    dotted = column.matches(r"^[0-9]{1,2}\. ?[0-9]{1,2}\.").all()
    if dotted and "dmy" in fitting and span["dmy"] == min(span.values()):
        return "dmy"  # no country puts the month first between dots
    differs = np.any([days[order] != days[fitting[0]] for order in fitting], axis=0)
    if differs.any():
        ways = " or ".join(f"the {_ORDER_NAMES[order]}" for order in fitting)
        fixes = " or ".join(f"dataset.date_order={order}" for order in fitting)
        cell = column.cite(int(differs.argmax()))
        raise SaladError(f"{cell} may have {ways}, and no row tells which; set {fixes}")
    return fitting[0]


def _by_pattern(column: Column, pattern: str) -> _Written:
    zoned = "%z" in pattern or "%Z" in pattern
    text = column.cells.to_pylist()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = pd.to_datetime(text, format=pattern, errors="coerce", utc=zoned)
    except Exception as error:  # a repeated field fails in the regular expression behind it
        raise SaladError(f"dataset.time_format={pattern} is not a pattern: {error}") from None
    column.reject(parsed.isna(), f"does not fit dataset.time_format={pattern}")
    micros = parsed.as_unit("us").asi8
    if not zoned:
        return _naive(micros, f"of the pattern {pattern}")
    tails = pd.Series(text).str.extract(r"([+-])(\d\d):?(\d\d)(?!.*[+-]\d\d:?\d\d)")
    size = tails[1].astype(float) * 3600 + tails[2].astype(float) * 60
    offsets = size.where(tails[0] == "+", -size).fillna(0).to_numpy()
    return _Written(micros + offsets.astype(np.int64) * 10**6, offsets, f"of the pattern {pattern}")


def _from_numbers(column: Column, options: Options, report: Report) -> _Written | None:
    numbers, unit = read_counts(column, options), options.time_format
    column.reject(np.isnan(numbers), _NOT_A_TIME)
    if unit is None:
        if compact := _compact(column):
            return compact
        middle = float(np.median(numbers))
        if unit := times.epoch_unit(middle):
            seconds = numbers * times.UNITS[unit] / 1e6
            stray = np.abs(np.log10(seconds.clip(1) / np.median(seconds))) > 1.5
            problem = f"is not in epoch {_UNIT_NAMES[unit]}, as other rows are"
            column.reject_unless_missing(stray, problem, options)
            if column.matches(r"^[0-9][.,][0-9]{1,5}E\+[0-9]+$").all():
                raise SaladError(
                    f"{column.cite(0)} is a time that a spreadsheet has rounded; export it again "
                    "with all its digits, or set dataset.time_column=none"
                )
        elif times.DAY_NUMBERS[0] < numbers.min() and numbers.max() < times.DAY_NUMBERS[1]:
            unit = "excel"
            report.warnings.append(
                f"{column.cite(0)} was read as a spreadsheet's day number; say so with "
                "dataset.time_format=excel, or set dataset.time_format=s if it counts seconds"
            )
        else:
            return None
    micros = (numbers - times.EXCEL_1970 * (unit == "excel")) * times.UNITS[unit]
    column.reject(
        np.abs(micros) > _FARTHEST, f"is too far from 1970 for dataset.time_format={unit}"
    )
    if unit == "excel":
        return _naive(_unrounded(micros), "a spreadsheet's day numbers")
    form = f"epoch {_UNIT_NAMES[unit]}"
    return _Written(micros.round().astype(np.int64), np.zeros(len(micros)), form)


def _compact(column: Column) -> _Written | None:
    """Dates of digits alone, such as 20240131, if nearly every cell is one."""
    pattern = times.COMPACT.get(len(column[len(column) // 2]))
    if pattern is None or column.matches(times.COMPACT_START).mean() < 0.9:
        return None
    sample = pd.to_datetime(column.cells[:500].tolist(), format=pattern, errors="coerce")
    return None if sample.isna().mean() > 0.1 else _by_pattern(column, pattern)


def _unrounded(micros: Floats) -> Ints:
    """Day numbers are saved with as few as five decimals, so 00:10 comes back as 00:09:59.6."""
    for size, error in ((60e6, 0.44e6), (1e6, 0.05e6), (1e3, 1e3)):
        rounded = (micros / size).round() * size
        if np.abs(rounded - micros).max() <= error:
            break
    return rounded.astype(np.int64)
