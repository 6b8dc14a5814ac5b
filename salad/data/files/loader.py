"""``dataset=csv``: a user's file as a :class:`Series`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salad.core.errors import SaladError
from salad.core.period import window_for
from salad.core.state import Floats, Ints
from salad.data.files import merging, names, ordering
from salad.data.files.columns import Roles, assign
from salad.data.files.labels import read_events, read_flags
from salad.data.files.numbers import read_numbers
from salad.data.files.options import Options, Report
from salad.data.files.season import choose_period
from salad.data.files.table import load_table, naming
from salad.data.files.times import read_times
from salad.data.series import Series, tolerance_for, usual_step
from salad.evaluation.fscores import runs

_NEED_TIMES = ("time_format", "date_order", "timezone", "resample", "repeats", "by_row")


def load_file(path: str | None, **keys: Any) -> Series:
    """Read a table. The keys are those of conf/dataset/csv.yaml."""
    if path is None:
        raise SaladError("give the file as dataset.path=FILE")
    path, options, report = str(path), Options(**keys), Report()
    with naming(path):
        table = load_table(path, options, report)
        roles = assign(table.columns, options, report)
        values = _read_values(roles, table.delimiter, options, report)
        times, order = _read_order(roles, options, report)
        values = values[order]
        events = None if roles.label is None else runs(read_flags(roles.label, report)[order])
    if options.events is not None:
        events = read_events(str(options.events), times, len(values))
        report.notes.append(f"{names.counted(len(events), 'event')} from {options.events}")
    if times is not None and (merged := _merged(values, times, options, report)):
        values, times = merged.values, merged.times
        events = None if events is None else np.sort(merged.new_row[events], axis=1)
    if events is not None and not len(events):
        report.warnings.append("the labels mark no anomaly, so the run has no accuracy figures")
        events = None
    return _series(_stem(path), values, times, events, options, report)


def _read_values(roles: Roles, delimiter: str, options: Options, report: Report) -> Floats:
    values = read_numbers(roles.value, delimiter, options.decimal, report)
    missing = np.isnan(values)
    if missing.all():
        raise SaladError(f"column {roles.value.title} holds no values")
    if missing.any():
        report.warnings.append(
            f"{names.counted(int(missing.sum()), 'missing value')}, the first at "
            f"{roles.value.cite(int(missing.argmax()))}; such rows are kept and raise no alarm"
        )
    return values


def _read_order(
    roles: Roles, options: Options, report: Report
) -> tuple[pd.DatetimeIndex | None, Ints]:
    """The timestamps in stream order, and the table's rows in that order."""
    column = roles.time
    if column is None:
        options.refuse("without a time column", *_NEED_TIMES, "order")
        return None, np.arange(len(roles.value))
    times = read_times(column, options, report)
    if times is None:
        options.refuse(f"to column {column.title}, which holds no dates", *_NEED_TIMES)
        report.notes.append(
            f"column {column.title} holds no dates, so it only orders the rows, which are "
            "numbered from 0; if it counts seconds, set dataset.time_format=s"
        )
        moments = read_numbers(column, "typed", None, Report())
    else:
        moments = np.where(times.isna(), np.nan, times.asi8)
    if (undated := np.isnan(moments)).any():
        report.warnings.append(
            f"{names.counted(int(undated.sum()), 'row')} without a time, the first at row "
            f"{column.rows[undated.argmax()]}; each is kept, one step after the row before it"
        )
    if options.repeats is None and not options.resample:
        ordering.require_one_series(moments, roles.others)
    order = ordering.stream_order(moments, column, options, report)
    ordering.report_repeats(moments, column, options, report)
    return None if times is None else times[order], order


def _merged(
    values: Floats, times: pd.DatetimeIndex, options: Options, report: Report
) -> merging.Merged | None:
    if options.resample:
        return merging.resample(values, times, options, report)
    if options.repeats in (None, "keep", "refuse"):
        return None
    return merging.merge_repeats(values, times, str(options.repeats))


def _series(
    name: str,
    values: Floats,
    times: pd.DatetimeIndex | None,
    events: Ints | None,
    options: Options,
    report: Report,
) -> Series:
    step = None if times is None else usual_step(times)
    if times is not None and step:
        report.notes.append(
            f"a step of {ordering.duration(step)}, from {times.min()} to {times.max()}"
        )
        ordering.report_spacing(times, step, options.by_row, report)
    if options.period is None:
        clock = (None, None) if options.by_row else (times, step)
        period, source = choose_period(values, *clock, options.estimate_rows)
    else:
        period, source = options.period, f"period {options.period}, as given"
    b = options.b or window_for(period)
    report.notes.append(f"{source}; b {b} (dataset.period, dataset.b)")
    tolerance = tolerance_for(step) if options.tolerance is None else options.tolerance
    if events is not None:
        report.notes.append(
            f"an alarm may miss an event by {names.counted(tolerance, 'row')} (dataset.tolerance)"
        )
    return Series(
        name=name,
        values=values,
        timestamps=times,
        events=events,
        period=period,
        b=b,
        tolerance=tolerance,
        by_row=options.by_row,
        notes=report.notes,
        warnings=report.warnings,
    )


def _stem(path: str) -> str:
    file = Path(path)
    return Path(file.stem).stem if file.suffix.lower() in (".gz", ".bz2", ".xz") else file.stem
