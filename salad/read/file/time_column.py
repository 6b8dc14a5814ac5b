"""A column of text as times. :mod:`salad.read.dates` chooses their form, on all its cells."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read import dates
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
_SHOWN = 500  # cells, from top to bottom, that show the form of numbers
_STRAY = 1.5  # powers of ten between an epoch and the others, before it is in another unit
_WHOLE_SECONDS = 0.05e6  # microseconds that day numbers of six decimals or more may be off them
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
    if not dates.are_spans(column.cells[:40].to_pylist()):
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
    spaced = pc.replace_substring_regex(column.cells, "[\u00a0\u202f]", " ")
    coded, clocks, others = pc.extract_regex(spaced, times.SPLIT).flatten()
    coded = pc.utf8_slice_codeunits(coded, 0, 100).dictionary_encode()
    clocks = pc.if_else(pc.equal(others, ""), clocks, others).dictionary_encode()
    texts, date_of = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    readings = [times.read_date(text) for text in texts]
    of_day = [times.read_clock(text) if text else (0, None) for text in clocks.dictionary.tolist()]
    since, offsets = np.array([x or (None, None) for x in of_day], float)[clocks.indices].T
    bad = np.array([not each for each in readings])[date_of] | np.isnan(since)
    column.reject_unless_missing(bad, _NOT_A_TIME, options)
    try:
        order = dates.date_order(dict(zip(texts, np.bincount(date_of), strict=True)), options)
    except dates.TwoOrders as doubt:
        row = int((date_of == texts.index(doubt.date)).argmax())
        raise SaladError(f"{column.cite(row)} {doubt}") from None
    days = np.array([each.get(order, np.nan) for each in readings])[date_of]
    column.reject_unless_missing(np.isnan(days), dates.misfit(order, options), options)
    plain = all(each == dict.fromkeys(times.ORDERS, each[order]) for each in readings)
    form = f"dates like {quoted(column[0])}" + f", {dates.ORDER_NAMES[order]}" * (not plain)
    return _Written(days.astype(np.int64) * _DAY + since.astype(np.int64), offsets, form)


def _by_pattern(column: Column, pattern: str) -> _Written:
    zoned = "%z" in pattern or "%Z" in pattern
    text = column.cells.to_pylist()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = pd.to_datetime(text, format=pattern, errors="coerce", utc=zoned)
    except ValueError as error:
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
    numbers = read_counts(column, options)
    column.reject(np.isnan(numbers), _NOT_A_TIME)
    spread = np.arange(0, len(column), 1 + len(column) // _SHOWN)
    shown = [*numbers[spread], numbers.min(), numbers.max()]
    unit = options.time_format or dates.number_form(column.cells.take(spread).tolist(), shown, True)
    if unit is None or unit not in times.UNITS:
        return None if unit is None else _by_pattern(column, unit)
    if options.time_format is None and unit == "excel":
        report.warnings.append(
            f"{column.cite(0)} was read as a spreadsheet's day number; say so with "
            "dataset.time_format=excel, or set dataset.time_format=s if it counts seconds"
        )
    elif options.time_format is None:
        _require_epochs(column, numbers, unit, options)
    micros = dates.microseconds(numbers, unit, _finest(numbers) if unit == "excel" else 1.0)
    column.reject(
        ~(np.abs(micros) <= _FARTHEST), f"is too far from 1970 for dataset.time_format={unit}"
    )
    wall = micros.round().astype(np.int64)
    if unit == "excel":
        return _naive(wall, "a spreadsheet's day numbers")
    return _Written(wall, np.zeros(len(wall)), f"epoch {_UNIT_NAMES[unit]}")


def _require_epochs(column: Column, numbers: Floats, unit: str, options: Options) -> None:
    stray = np.abs(np.log10(numbers.clip(1) / np.median(numbers))) > _STRAY
    problem = f"is not in epoch {_UNIT_NAMES[unit]}, as other rows are"
    column.reject_unless_missing(stray, problem, options)
    if column.matches(r"^[0-9][.,][0-9]{1,5}E\+[0-9]+$").all():
        raise SaladError(
            f"{column.cite(0)} is a time that a spreadsheet has rounded; export it again "
            "with all its digits, or set dataset.time_column=none"
        )


def _finest(days: Floats) -> float:
    """In microseconds: a second, unless the day numbers are precise and show fractions of one."""
    fractions = np.abs(dates.microseconds(days, "excel", 1e3) - dates.microseconds(days, "excel"))
    return 1e3 if (days != days.round(5)).any() and fractions.max() > _WHOLE_SECONDS else 1e6
