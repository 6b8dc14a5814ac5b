"""The two options that change the rows: merging repeated times, and resampling."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from salad.core.errors import SaladError
from salad.core.period import DAY
from salad.core.state import Floats, Ints
from salad.data.series import usual_step
from salad.read.file.options import Options
from salad.read.limits import require_within
from salad.read.options import Report
from salad.read.wording import duration

_SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": DAY, "w": 7 * DAY}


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


def resample(
    values: Floats, times: pd.DatetimeIndex, events: Ints | None, options: Options, report: Report
) -> Merged:
    """One row for each step, counted from the first local midnight; NaN where no row falls.

    ``auto`` counts from the first row instead. A step of days follows the local calendar, and a
    shorter one real time.
    """
    step, how = _step(options.resample, times), options.aggregate or "mean"
    if times.hasnans:
        raise SaladError("dataset.resample needs a time in every row, and some have none")
    by_calendar = step % DAY == 0
    clock = times.tz_localize(None) if by_calendar else times
    size, micros = round(step * 1e6), clock.as_unit("us").asi8
    oldest = clock.min().tz_localize(None)
    origin = micros.min() - (oldest - oldest.normalize()) // pd.Timedelta(microseconds=1)
    starts_at = 0
    if options.resample in (True, "auto"):  # the nearest step, as stamps jitter to either side
        origin, starts_at = micros.min() - size // 2, size // 2
    bins = (micros - origin) // size
    count = int(np.ptp(bins)) + 1
    require_within("rows", count, f"the series at dataset.resample={options.resample}")
    edges = origin + starts_at + (bins.min() + np.arange(count)) * size
    grid = pd.DatetimeIndex(edges.astype("datetime64[us]"))
    if times.tz is not None and by_calendar:
        grid = grid.tz_localize(times.tz, np.ones(count, bool), "shift_forward")
    elif times.tz is not None:
        grid = grid.tz_localize("UTC").tz_convert(times.tz)
    new_row = bins - bins.min()
    merged = _combined(values, new_row, how, count)
    report.notes.append(
        f"resampled {len(values):,} rows to {count:,} steps of {duration(step)} by their {how}; "
        f"{int(np.isnan(merged).sum()):,} of those are empty"
    )
    return Merged(merged, grid, _moved(events, new_row))


def _step(rule: object, times: pd.DatetimeIndex) -> float:
    if rule is True or rule == "auto":
        step = usual_step(times.sort_values())
        if step is None or step >= 28 * DAY:
            raise SaladError("dataset.resample=auto needs a usual step, of less than a month")
        # Jitter makes the median a little off: 299.7 s stands for 5 min.
        sizes = (
            size
            for size in (DAY, 3600, 60, 1)
            if abs(step - round(step / size) * size) < 0.02 * step
        )
        size = next(sizes, 1e-6)
        return round(step / size) * size
    found = re.fullmatch(r"(\d{0,6}(?:\.\d+)?) ?(ms|s|min|h|d|w)", str(rule).lower())
    if not found or str(rule).endswith("MS") or float(found[1] or 1) * _SECONDS[found[2]] < 1e-6:
        raise SaladError(
            f"dataset.resample must be auto or a step such as 30s, 10min, 1h or 1d, not {rule!r}"
        )
    return float(found[1] or 1) * _SECONDS[found[2]]


def _moved(events: Ints | None, new_row: Ints) -> Ints | None:
    return None if events is None else np.sort(new_row[events], axis=1)


def _combined(values: Floats, new_row: Ints, how: str, count: int) -> Floats:
    groups = pd.Series(values).groupby(new_row)
    merged = groups.sum(min_count=1) if how == "sum" else groups.agg(how)
    return np.asarray(merged.reindex(range(count)), float)
