"""Give timestamps their time zone, so that seasons follow local time and alerts show it."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from salad.core.clock import read_zone
from salad.core.state import Floats, Ints
from salad.read.dates import Zones
from salad.read.file.column import Column
from salad.read.file.options import Options
from salad.read.options import Report

# Many zones share one set of rules. These are tried first, for a name that people know.
_FAMILIAR = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "Australia/Sydney", "Pacific/Auckland"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
)


def place(
    wall: Ints, offsets: Floats, column: Column, options: Options, report: Report
) -> pd.DatetimeIndex:
    """Timestamps from wall-clock microseconds and UTC offsets in seconds (NaN for none)."""
    bare = np.isnan(offsets)
    instants = wall - np.nan_to_num(offsets).astype(np.int64) * 10**6
    if not bare.any():
        options.refuse("to times that carry their own offset", "written_in")
    if (zone := (zones := Zones(options)).local) is not None:
        instants[bare] = _localised(wall[bare], zones, column.take(bare))
        report.notes.append(f"seasons and alerts follow local time in {zone}")
    elif bare.all():
        return _index(wall)
    else:
        rare = bare if 2 * bare.sum() <= len(bare) else ~bare
        column.reject(
            rare, "mixes times with and without a UTC offset; name the zone as dataset.timezone"
        )
        zone = _zone_of(instants, offsets, column, report)
    return _index(instants).tz_localize("UTC").tz_convert(zone)


def _index(micros: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(micros.astype("datetime64[us]"))


def _localised(wall: Ints, zones: Zones, column: Column) -> Ints:
    one, other = (
        _index(wall).tz_localize(zones.source, np.full(len(wall), summer), nonexistent="NaT")
        for summer in (True, False)
    )
    column.reject(one.isna(), zones.skipped)
    early, late = np.minimum(one.asi8, other.asi8), np.maximum(one.asi8, other.asi8)
    twice = np.flatnonzero(early != late)
    distinct = np.unique(wall[twice])
    for at in twice[:: -1 if np.sign(np.diff(wall)).sum() < 0 else 1].tolist():
        shift = late[at] - early[at]
        first, stop = distinct.searchsorted([wall[at] - shift, wall[at] + shift])
        if zones.is_second(wall[at], shift, alone=stop - first == 1):
            early[at] = late[at]
    return np.asarray(early)


def _zone_of(instants: Ints, offsets: Floats, column: Column, report: Report) -> tzinfo:
    if column.zone:
        return read_zone(column.zone, "the file's zone")
    if np.ptp(offsets) == 0:
        if not offsets[0]:
            report.notes.append("seasons follow UTC; for local time, set dataset.timezone")
        return timezone(timedelta(seconds=offsets[0]))
    changes = np.flatnonzero(np.diff(offsets))
    probes = [
        (datetime.fromtimestamp(0, UTC) + timedelta(microseconds=int(instants[at])), offsets[at])
        for at in np.concatenate([changes[:20], changes[:20] + 1])
    ]
    times = _index(instants).tz_localize("UTC")
    for name in (*_FAMILIAR, *sorted(name for name in available_timezones() if "/" in name)):
        zone = ZoneInfo(name)
        if all(time.astimezone(zone).utcoffset() == timedelta(seconds=s) for time, s in probes):
            local = times.tz_convert(zone).tz_localize(None).asi8
            if np.array_equal(local - instants, offsets * 1e6):
                report.notes.append(
                    f"the UTC offset changes as it does in {name}; seasons and alerts follow "
                    "that local time (dataset.timezone)"
                )
                return zone
    values, counts = np.unique(offsets, return_counts=True)
    usual = timezone(timedelta(seconds=values[counts.argmax()]))
    report.warnings.append(
        f"the UTC offset changes as in no known zone, first at {column.cite(changes[0] + 1)}; "
        f"every time is shown in {usual}; to choose, set dataset.timezone"
    )
    return usual
