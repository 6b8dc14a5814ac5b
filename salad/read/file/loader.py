"""``dataset=csv``: a user's file as a :class:`Series`, or as one for each key and column."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from salad.core.errors import SaladError
from salad.core.period import window_for
from salad.core.state import Floats, Ints
from salad.evaluation.fscores import runs
from salad.read import counter
from salad.read.file import channels, merging, ordering
from salad.read.file.labels import read_events, read_flags
from salad.read.file.number_column import read_counts, read_values
from salad.read.file.opening import load_table, naming
from salad.read.file.options import Options
from salad.read.file.season import choose_period
from salad.read.file.selection import Part, select
from salad.read.file.time_column import read_times
from salad.read.options import NEED_DATES, Report
from salad.read.series import Series, tolerance_for, usual_step
from salad.read.wording import counted, duration

_NEED_TIMES = (*NEED_DATES, "repeats", "by_row")


def load_file(path: str | None, *, keep_normal: bool = False, **keys: Any) -> Series:
    """Read one series. The keys are those of conf/dataset/csv.yaml.

    With ``keep_normal``, labels that mark no anomaly are kept as such.
    """
    options = Options(**keys)
    parts, several = _parts(path, options)
    if several:
        raise SaladError(
            f"{path}: several series at once need a run of their own, with no -m and no study; "
            "here, name one with dataset.key and dataset.value_column"
        )
    options.refuse("to a single series; set dataset.key=all", "silent_after")
    with naming(str(path)):
        series = _load(parts.pop(), _stem(str(path)), options, keep_normal)
    pa.default_memory_pool().release_unused()  # or Arrow keeps the cells' memory all run
    return series


def load_every(path: str | None, **keys: Any) -> dict[str, Series | SaladError] | None:
    """Each series that ``key`` and ``value_column`` ask for, or what is wrong with it, by name.

    None if they ask for a single one.
    """
    options = Options(**keys)
    if not options.may_ask_for_several:
        return None
    parts, several = _parts(path, options)
    if not several:
        return None
    found: dict[str, Series | SaladError] = {}
    for part in parts:
        name = part.name or _stem(str(path))
        name += f" ({part.value.index + 1})" * (name in found)
        try:
            found[name] = _load(part, name, options, keep_normal=False)
        except SaladError as error:
            found[name] = error
    return found


def _parts(path: str | None, options: Options) -> tuple[list[Part], bool]:
    if path is None:
        raise SaladError("give the file as dataset.path=FILE")
    report = Report()
    with naming(str(path)):
        return select(load_table(str(path), options, report), options, report)


def _load(part: Part, name: str, options: Options, keep_normal: bool) -> Series:
    report, names, count = part.report, list(part.channels) or None, len(part.value)
    if names:
        values = channels.read_rows(part.channels, count, part.delimiter, options, report)
    else:
        values = read_values(part.value, part.delimiter, options, report)
    times, order = _read_order(part, options, report)
    values = values[order]
    events, faulty = _labelled_events(part, order, options)
    if options.events is not None and not options.fills_zeros:
        events = _listed_events(times, len(values), options, report)
    if times is not None and options.repeats not in (None, "keep", "refuse"):
        values, times, events = merging.merge_repeats(values, times, events, str(options.repeats))
    channels.inspect(values, names, options, report)
    if options.counter:
        dated = times is not None and not options.by_row
        values, note = counter.rates(values, ordering.seconds(times) if dated else None)
        report.notes.append(note)
    if times is not None:
        rows = merging.Merged(values, times, events)
        values, times, events = _on_steps(rows, part, order, options)
    if options.events is not None and options.fills_zeros:  # an outage may cover no row of the file
        events = _listed_events(times, len(values), options, report)
    if events is not None and not len(events) and not keep_normal:
        report.warnings.append("the labels mark no anomaly, so the run has no accuracy figures")
        events = None
    series = _series(name, values, times, events, options, report, names, faulty)
    series.hindsight = options.hindsight and events is None and not keep_normal
    return series


def _labelled_events(
    part: Part, order: Ints, options: Options
) -> tuple[Ints | None, list[list[str]] | None]:
    """The events, and the faulty channels of each if a long table's labels tell them apart."""
    if part.label is None:
        return None, None
    if not part.is_long:
        return runs(read_flags(part.label, options, part.report)[order]), None
    flags = channels.read_labels(part.channels, len(order), options, part.report)[order]
    events, names = runs(np.asarray(flags.any(axis=1))), np.array(list(part.channels))
    faulty = [names[flags[first : last + 1].any(axis=0)].tolist() for first, last in events]
    return events, faulty if any(len(each) < len(names) for each in faulty) else None


def _on_steps(rows: merging.Merged, part: Part, order: Ints, options: Options) -> merging.Merged:
    """In a long table, a step may have rows for some channels and be absent for others."""
    merged = merging.on_steps(rows, options, part.report, part.table)
    if part.is_long and options.fills_zeros and options.resample and not options.counts_rows:
        cells = rows._replace(values=channels.has_cell(part.channels, len(order))[order])
        absent = np.isnan(merging.on_steps(cells, options, Report(), part.table).values)
        merged.values[absent] = 0
    return merged


def _listed_events(
    times: pd.DatetimeIndex | None, length: int, options: Options, report: Report
) -> Ints:
    events = read_events(str(options.events), times, length)
    report.notes.append(f"{counted(len(events), 'event')} from {options.events}")
    return events


def _read_order(
    part: Part, options: Options, report: Report
) -> tuple[pd.DatetimeIndex | None, Ints]:
    """The timestamps in stream order, and the table's rows in that order."""
    column = part.time
    if column is None:
        options.refuse("without a time column", *_NEED_TIMES, "order")
        return None, np.arange(len(part.value))
    times = read_times(column, options, report, part.shift)
    if times is None:
        options.refuse(f"to column {column.title}, which holds no dates", *_NEED_TIMES)
        report.notes.append(
            f"column {column.title} holds no dates, so it only orders the rows, which are "
            "numbered from 0; if it counts seconds, set dataset.time_format=s"
        )
        moments = read_counts(column, options)
    else:
        moments = ordering.seconds(times)
    if (undated := np.isnan(moments)).any():
        report.warnings.append(
            f"{counted(int(undated.sum()), 'row')} without a time, the first at row "
            f"{column.rows[undated.argmax()]}; each is kept, one step after the row before it"
        )
    ordering.require_one_series(moments, part.others, options, report)
    order = ordering.stream_order(moments, column, options, report)
    ordering.report_repeats(moments, column, options, report)
    return None if times is None else times[order], order


def _series(
    name: str,
    values: Floats,
    times: pd.DatetimeIndex | None,
    events: Ints | None,
    options: Options,
    report: Report,
    names: list[str] | None,
    faulty: list[list[str]] | None,
) -> Series:
    step = None if times is None else usual_step(times)
    if times is not None and step:
        report.notes.append(f"a step of {duration(step)}, from {times.min()} to {times.max()}")
        ordering.report_spacing(times, step, options, report)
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
            f"an alarm may miss an event by {counted(tolerance, 'row')} (dataset.tolerance)"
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
        channels=names,
        faulty_channels=faulty,
    )


def _stem(path: str) -> str:
    file = Path(path)
    return Path(file.stem).stem if file.suffix.lower() in (".gz", ".bz2", ".xz") else file.stem
