"""Choose a file's period from the start of its data."""

import numpy as np
import pandas as pd

from salad.core.period import DAY, estimate_period
from salad.core.state import Floats
from salad.read.wording import duration

DEFAULT = 24
_STRETCH = (500, 10_000)  # the fewest and most rows in a week's stretch
_UNTIMED = (1_000, 4_000, 16_000)  # stretches to try in turn where no calendar helps
_CALENDAR = {"a day": DAY, "a week": 7 * DAY, "a year": 365.25 * DAY}
_LONGEST = 2_000  # steps in a season that the calendar alone suggests


def choose_period(
    values: Floats, times: pd.DatetimeIndex | None, step: float | None, rows: int | None
) -> tuple[int, str]:
    """The period, and where it came from. With ``times``, gaps count as steps."""
    calendar = _calendar_season(step)
    if rows is not None:
        stretches: tuple[int, ...] = (rows,)
    elif step and calendar:
        stretches = (int(np.clip(7 * DAY / step, *_STRETCH)),)
    else:
        stretches = _UNTIMED
    blank = (
        int(np.isfinite(values).argmax()) // values[0].size
    )  # empty first rows use up no stretch
    for stretch in stretches:
        end = min(blank + stretch, len(values))
        source = f"the first {end:,} rows" + ("" if times is None else f", to {times[:end].max()}")
        if times is not None and step and _keeps_hours(times[:end], step):
            day = round(DAY / step)
            return day, f"period {day} (a day), as {source}, keep to the same hours each day"
        lead = (
            values[:end] if times is None or not step else _on_grid(values[:end], times[:end], step)
        )
        period = estimate_period(lead, step)
        if period and (not calendar or _outweighs_calendar(period, len(lead), step)):
            length = f" ({duration(step, period)})" if step else ""
            return period, f"period {period}{length}, estimated from {source}"
        if end == len(values):
            break
    period, name = calendar or (DEFAULT, "the default")
    return period, f"period {period} ({name}), as no season shows in {source}"


def _keeps_hours(times: pd.DatetimeIndex, step: float) -> bool:
    """Whether the same part of each day has no rows, as in an office or on a stock exchange."""
    wall = times.dropna().tz_localize(None)
    if DAY / step < 4 or wall.normalize().nunique() < 3:
        return False
    of_day = np.unique((wall - wall.normalize()).total_seconds())
    closed = np.diff(of_day, append=of_day[0] + DAY).max()
    return bool(closed >= max(DAY / 6, 3 * step) and len(wall) >= 2 * (DAY - closed) / step)


def _calendar_season(step: float | None) -> tuple[int, str] | None:
    if not step or DAY / step > _LONGEST:
        return None
    seasons = ((round(size / step), name) for name, size in _CALENDAR.items())
    return next(((steps, name) for steps, name in seasons if steps >= 4), None)


def _outweighs_calendar(period: int, steps: int, step: float | None) -> bool:
    """Two bursts some days apart look like a season. One off the calendar must recur more often."""
    on_calendar = any(step and period == round(size / step) for size in _CALENDAR.values())
    return on_calendar or steps >= 4 * period


def _on_grid(values: Floats, times: pd.DatetimeIndex, step: float) -> Floats:
    """The mean value at each step of the local clock; NaN where there is none."""
    if values.ndim == 2:
        grids = [_on_grid(column, times, step) for column in values.T]
        longest = max(map(len, grids))
        return np.column_stack([np.r_[grid, [np.nan] * (longest - len(grid))] for grid in grids])
    known = np.isfinite(values) & times.notna()
    if step >= 28 * DAY or not known.any():  # months are uneven, and are counted as they come
        return values
    wall = times[known].tz_localize(None).as_unit("us").asi8
    slots = np.round((wall - wall[0]) / (step * 1e6)).astype(np.int64)
    near = np.abs(slots - np.median(slots)) < 4 * len(values)  # not a stray date in 1970
    if not near.any():
        return values
    slots = slots[near] - slots[near].min()
    counts = np.bincount(slots)
    return np.bincount(slots, values[known][near]) / np.where(counts, counts, np.nan)
