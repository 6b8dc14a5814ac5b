"""The options that change the rows: merging repeated times, resampling, and absent steps."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from salad.core.errors import SaladError
from salad.core.period import DAY
from salad.core.state import Floats, Ints
from salad.read import steps
from salad.read.file.ordering import seconds
from salad.read.limits import require_within
from salad.read.options import ReadOptions, Report
from salad.read.series import usual_step
from salad.read.wording import counted, duration


class Extent(NamedTuple):
    """The times of a whole table. A key that has no row in some of that time had none to give."""

    times: pd.DatetimeIndex
    keys: int


class Merged(NamedTuple):
    values: Floats
    times: pd.DatetimeIndex
    events: Ints | None


def merge_repeats(values: Floats, times: pd.DatetimeIndex, events: Ints | None, how: str) -> Merged:
    """One row for each time, where that time first came. Rows without a time stay apart."""
    alone = np.where(times.isna(), np.arange(len(times)), -1)
    new_row = pd.MultiIndex.from_arrays([times.asi8, alone]).factorize()[0]
    firsts = np.unique(new_row, return_index=True)[1]
    return Merged(
        _combined(values, new_row, how, len(firsts)), times[firsts], _moved(events, new_row)
    )


def on_steps(rows: Merged, options: ReadOptions, report: Report, table: Extent | None) -> Merged:
    """Apply ``resample``, ``aggregate`` and ``absent``."""
    if not (options.resample or options.fills_zeros):
        return rows
    times = rows.times
    if times.hasnans:
        option = options.prefix + ("resample" if options.resample else "absent")
        raise SaladError(f"{option} needs a time in every row, and some have none")
    if table is None or (table.times.tz is None) != (times.tz is None):
        table = Extent(times, 1)
    elif times.tz is not None:
        table = table._replace(times=table.times.tz_convert(times.tz))
    return (_resampled if options.resample else _filled)(rows, options, report, table)


def _resampled(rows: Merged, options: ReadOptions, report: Report, table: Extent) -> Merged:
    """One row for each step, counted from the first local midnight.

    ``auto`` counts from the first row instead, unless the rows are events.
    """
    values, times, events = rows
    step, how = options.step or _step(times, options, table), options.aggregate or "mean"
    first = (table.times if options.counts_rows else times).min()
    last = (table.times if options.fills_zeros else times).max()
    by_calendar, size = steps.follows_calendar(step), round(step * 1e6)

    def micros(stamps: pd.DatetimeIndex) -> Ints:
        return np.asarray((stamps.tz_localize(None) if by_calendar else stamps).as_unit("us").asi8)

    ends = micros(pd.DatetimeIndex([first, last]))
    origin, starts_at = ends[0] - round(steps.since_midnight(first) * 1e6), 0
    if not (options.step or options.counts_rows):  # the nearest step, as stamps jitter
        origin, starts_at = ends[0] - size // 2, size // 2
    origin += (ends[0] - origin) // size * size
    count = int((ends[1] - origin) // size) + 1
    require_within("rows", count, f"the series at {options.setting('resample', options.resample)}")
    grid = pd.DatetimeIndex((origin + starts_at + np.arange(count) * size).astype("datetime64[us]"))
    if times.tz is not None and by_calendar:
        grid = grid.tz_localize(times.tz, np.ones(count, bool), "shift_forward")
    elif times.tz is not None:
        grid = grid.tz_localize("UTC").tz_convert(times.tz)
    new_row = ((micros(times) - origin) // size).clip(0, count - 1)
    merged = _combined(values, new_row, how, count)
    empty = np.bincount(new_row, minlength=count) == 0
    if options.fills_zeros:
        merged[empty] = 0
    empty |= np.isnan(merged).reshape(count, -1).all(axis=1)
    report.notes.append(
        f"resampled {len(values):,} rows to {count:,} steps of {duration(step)} by their {how} "
        f"({options.prefix}resample); {int(empty.sum()):,} of those are empty"
        + ", and count as 0"
        * options.fills_zeros
    )
    if options.counts_rows and count > 1:
        totals = np.bincount((micros(table.times) - origin) // size, minlength=count)
        if steps.is_cut_short(totals[-1], totals[-2], (ends[1] - origin) % size / size):
            merged[-1] = np.nan
            report.notes.append(steps.CUT_SHORT)
    return Merged(merged, grid, _moved(events, new_row))


def _step(times: pd.DatetimeIndex, options: ReadOptions, table: Extent) -> float:
    if options.counts_rows:
        span = (table.times.max() - table.times.min()).total_seconds()
        return steps.step_for_events(span, len(table.times) / table.keys)
    step = _shortest_step(times) if options.fills_zeros else usual_step(times.sort_values())
    if step is None or step >= 28 * DAY:
        auto = options.setting("resample", "auto")
        raise SaladError(f"{auto} needs a usual step, of less than a month")
    return steps.rounded(step)


def _shortest_step(times: pd.DatetimeIndex) -> float | None:
    intervals = np.diff(np.unique(seconds(times)))
    return steps.shortest_usual(np.sort(intervals).tolist()) if len(intervals) > 1 else None


def _filled(rows: Merged, options: ReadOptions, report: Report, table: Extent) -> Merged:
    """The rows as they are, and one of 0 for each step that has none."""
    values, times, events = rows
    if (step := _shortest_step(times)) is None:
        raise SaladError(f"{options.setting('absent', 'zero')} needs rows at three times or more")
    end = seconds(table.times).max() + step  # where the row after the table's last would be
    moments = np.maximum.accumulate(np.append(seconds(times), end))
    require_within("rows", (end - moments[0]) / step, "the series with its absent steps")
    places, added = [], []
    for at in np.flatnonzero(np.diff(moments) >= steps.GAP * step).tolist():
        time = times[moments.searchsorted(moments[at])].to_pydatetime()
        while steps.moment_of(time := steps.after(time, step)) <= moments[at + 1] - step / 2:
            places.append(at + 1)
            added.append(time)
    report.notes.append(f"{counted(len(added), 'absent step')} of {duration(step)}, counted as 0")
    if not added:
        return rows
    order = np.insert(np.arange(len(times)), places, len(times) + np.arange(len(added)))
    times = times.append(pd.DatetimeIndex(added).as_unit(times.unit))[order]
    return Merged(np.insert(values, places, 0.0, axis=0), times, _moved(events, order.argsort()))


def _moved(events: Ints | None, new_row: Ints) -> Ints | None:
    return None if events is None else np.sort(new_row[events], axis=1)


def _combined(values: Floats, new_row: Ints, how: str, count: int) -> Floats:
    groups = (pd.Series if values.ndim == 1 else pd.DataFrame)(values).groupby(new_row)
    merged = groups.sum(min_count=1) if how == "sum" else groups.agg(how)
    return np.array(merged.reindex(range(count)), float)
