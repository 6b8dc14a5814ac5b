"""Labelled events, from a 0/1 column or from a file of spans."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from salad.core.container import StrPath
from salad.core.errors import SaladError
from salad.core.state import Bools, Ints
from salad.read import column_names as names
from salad.read.cells.times import ORDERS
from salad.read.file.column import Column
from salad.read.file.opening import load_table, naming
from salad.read.file.options import Options
from salad.read.file.time_column import read_times
from salad.read.options import Report
from salad.read.series import rows_between, usual_step
from salad.read.wording import counted

_YES = r"(?i)^(1([.,]0*)?|true|yes|y|anomaly|anomalous|wahr|vrai)$"
_NO = r"(?i)^(0([.,]0*)?|false|no|n|normal|falsch|faux)$"


def read_flags(column: Column, options: Options, report: Report) -> Bools:
    """Which rows a label column marks as anomalous."""
    yes, empty = column.matches(_YES), column.missing(options.no_reading.words)
    column.reject_unless_missing(
        ~(yes | empty | column.matches(_NO)),
        "is not a label of 0 or 1; dataset.label_column=none ignores the column",
        options,
    )
    if empty.any():
        report.notes.append(f"{counted(int(empty.sum()), 'empty label')} taken as 0")
    return yes


def read_events(path: StrPath, timestamps: pd.DatetimeIndex | None, length: int) -> Ints:
    """The first and last row of each span in a file with a ``start`` and an ``end`` column.

    Spans are times, or row numbers from 0; both ends count. One column alone gives single points.
    An end with no time of day takes in that whole day.
    """
    with naming(path):
        try:
            columns = load_table(path, Options(), Report()).columns
        except SaladError as error:
            if "no rows of data" not in str(error):
                raise
            return np.zeros((0, 2), np.int64)
        start, end = _span_columns(columns)
        start.reject(start.missing(), "is empty, but an event needs a start")
        ends = np.where(end.missing(), start.cells.to_pylist(), end.cells.to_pylist())
        end = replace(end, cells=pa.array(ends.tolist(), start.cells.type))
        counts = all(column.matches(r"^-?[0-9]{1,7}(\.0*)?$").all() for column in (start, end))
        if timestamps is None or counts:
            spans = _by_number(start, end, length)
        else:
            spans = _by_time(start, end, timestamps)
    return np.unique(spans, axis=0)


def _span_columns(columns: list[Column]) -> tuple[Column, Column]:
    starts = [column for column in columns if names.means(names.START, column.name)]
    ends = [column for column in columns if names.means(names.END, column.name)]
    if len(starts) == 1 and len(ends) == 1:
        return starts[0], ends[0]
    dates = [column for column in columns if column.kind() == "date"]
    numbers = [column for column in columns if column.kind() == "number"]
    found = dates or numbers or columns
    per_row = any(names.means(r, c.name) for c in numbers for r in (names.VALUE, names.LABEL))
    if len(found) > 2 or per_row:
        raise SaladError("it needs the columns start and end, with one row for each event")
    return found[0], found[-1]


def _by_number(start: Column, end: Column, length: int) -> Ints:
    rows = []
    for column in (start, end):
        column.reject(
            ~column.matches(r"^-?[0-9]{1,15}(\.0*)?$"),
            "is not a row number, which a series without timestamps needs",
        )
        rows.append(column.cells.cast(pa.float64()).to_numpy().astype(np.int64))
        outside = (rows[-1] < 0) | (rows[-1] >= length)
        column.reject(outside, f"is outside the series, whose rows are 0 to {length - 1}")
    end.reject(rows[1] < rows[0], "comes before the event's start")
    return np.column_stack(rows)


def _by_time(start: Column, end: Column, timestamps: pd.DatetimeIndex) -> Ints:
    """Dates such as 01/02/2024 are read in the one order that puts them within the series."""
    found, errors = [], []
    for order in (None, *ORDERS):
        try:
            found.append(_rows_for(start, end, timestamps, order))
        except SaladError as error:
            errors.append(str(error))
        if order is None and (found or "no row tells" not in errors[0]):
            break
    if found and all(np.array_equal(found[0], other) for other in found):
        return found[0]
    problem = errors[0] if found or len(errors) == 1 else errors[1]
    raise SaladError(re.sub(r"; [^;]*dataset\..*$", "; write it like 2024-01-31 13:00", problem))


def _rows_for(start: Column, end: Column, times: pd.DatetimeIndex, order: str | None) -> Ints:
    both = Column(pa.concat_arrays([start.cells, end.cells]), np.tile(start.rows, 2), start.index)
    both.name = "/".join(dict.fromkeys(filter(None, [start.name, end.name])))
    zone = None if times.tz is None else str(times.tz)
    edges = read_times(both, Options(date_order=order, timezone=zone), Report())
    if edges is None:
        raise SaladError(f"{start.cite(0)} is neither a time nor a row number")
    if zone is None:  # the series has only a wall clock to compare with
        edges = edges.tz_localize(None)
    firsts, lasts = edges[: len(start)], edges[len(start) :]
    end.reject(lasts < firsts, "comes before the event's start")
    whole_days = ~end.matches(r":|^[0-9]{9,}|[0-9]T[0-9]| [0-9]{2}\.[0-9]{2}|(?i)[0-9] ?[ap]m")
    step = pd.Timedelta(seconds=usual_step(times) or 0)
    spans = []
    for first, last, whole_day in zip(firsts, lasts, whole_days, strict=True):
        if whole_day and last == last.normalize():
            last += pd.DateOffset(days=1)
            last -= pd.Timedelta(microseconds=1)
        # A short event between two rows belongs to the row before it.
        spans.append(rows_between(times, first, last) or rows_between(times, first - step, last))
    start.reject(
        np.array([not span for span in spans]),
        f"starts an event that covers no row of the series ({times.min()} to {times.max()})",
    )
    return np.array(spans, np.int64)
