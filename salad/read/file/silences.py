"""The silences among a table's series. Looking ahead, a habit is known from its first gap on."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from salad.core.state import Floats
from salad.read.file.ordering import seconds
from salad.read.options import ReadOptions
from salad.read.series import Series
from salad.read.silence import MISSED, Silence, Watch, Watched
from salad.read.wording import duration

_NEIGHBOURS = 16  # gaps on either side that may show a habit


class Silent(NamedTuple):
    series: str
    start: pd.Timestamp  #: the time of its last value
    end: pd.Timestamp  #: and of its next one, or else of the table's last
    came_back: bool

    def describe(self) -> str:
        length = duration((self.end - self.start).total_seconds())
        until = f"until {self.end}" if self.came_back else "to the end"
        return f"silent for {length} after {self.start}, {until}, while other series went on"


def find_silences(series: Mapping[str, Series], options: ReadOptions) -> list[Silent]:
    """Oldest first."""
    times = {
        name: valued.sort_values()
        for name, each in series.items()
        if each.timestamps is not None and len(valued := each.timestamps[each.present].dropna())
    }
    if len(times) < 2 or not options.watches_for_silence:
        return []
    moments = {name: seconds(each) for name, each in times.items()}
    latest = max(moments, key=lambda name: moments[name][-1])
    watch, last = Watch(), moments[latest][-1]
    watch.given = options.patience
    if not any(_has_a_gap(np.append(own, last), watch.given) for own in moments.values()):
        return []
    found = []
    for name, row in _watched(watch, moments):
        own = times[name]
        if row + 1 == len(own):
            end = times[latest][-1].tz_localize(None) if own.tz is None else times[latest][-1]
            end = end.tz_localize(own.tz) if end.tz is None else end.tz_convert(own.tz)
            found.append(Silent(name, own[row], end, came_back=False))
        elif watch.given or not _is_a_habit(watch.series[name], moments[name], row):
            found.append(Silent(name, own[row], own[row + 1], came_back=True))
    return sorted(found, key=lambda silent: silent.start.value)


def _has_a_gap(moments: Floats, given: float | None) -> bool:
    intervals = np.diff(moments)
    return bool(intervals.max() > (given or MISSED * np.median(intervals)))


def _watched(watch: Watch, moments: dict[str, Floats]) -> list[tuple[str, int]]:
    """Show it all the points in the order of time. Gives each silence's series and last row."""
    names, every = list(moments), np.concatenate(list(moments.values()))
    owners = np.repeat(np.arange(len(names)), [len(own) for own in moments.values()])
    rows = np.concatenate([np.arange(len(own)) for own in moments.values()])
    order, found = every.argsort(kind="stable"), list[Silence]()
    points = zip(owners[order].data, every[order].data, rows[order].data, strict=True)
    for owner, moment, row in points:
        watch.see(names[owner], moment, row)
        if watch.may_be_overdue:
            found += watch.overdue()
    return [(str(each.series), each.since) for each in (*found, *watch.rest())]


def _is_a_habit(rhythm: Watched, moments: Floats, row: int) -> bool:
    """Whether the series has other gaps like the one after this row, earlier or later."""
    intervals = np.diff(moments)
    others = np.flatnonzero(intervals > rhythm.limit)
    at = int(others.searchsorted(row))
    near = others[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]
    alike = near[(near != row) & (intervals[near] < 2 * intervals[row])]
    gaps = [(moments[other], intervals[other], False) for other in alike]
    return len(gaps) > 1 and bool(intervals[row] <= rhythm.habit(moments[row], gaps))
