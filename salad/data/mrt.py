"""Passengers at one station of Taipei's metro, around Chinese New Year 2019."""

import numpy as np
import pandas as pd

from salad.data import catalogue
from salad.data.series import Series, rows_between

_OPENS = 5  # earlier hours carry the date of the service day before


def load_mrt(period: int, b: int, tolerance: int, folders: list[str] | None = None) -> Series:
    """Entries plus exits per hour. The station closes at night, so a day is 21 rows."""
    entry = catalogue.source("taipei_mrt")
    columns = ["station", "time", "entries", "exits"]
    table = pd.concat(
        pd.read_csv(catalogue.fetch(entry, file, folders), names=columns) for file in entry["files"]
    )
    table = table[table["station"] == entry["station"]]
    stamp = pd.to_datetime(table["time"], format="%Y-%m-%d %H")
    table = table.assign(
        day=stamp.dt.normalize(),
        time=stamp + pd.to_timedelta((stamp.dt.hour < _OPENS).astype(int), unit="D"),
    )
    table = table[table["day"].between(*entry["service_days"])].sort_values("time")
    days = pd.DatetimeIndex(table["day"])
    events = [rows_between(days, *map(pd.Timestamp, span)) for span in entry["events"].values()]
    return Series(
        name="mrt",
        values=(table["entries"] + table["exits"]).to_numpy(),
        timestamps=pd.DatetimeIndex(table["time"]),
        events=np.array(events),
        period=period,
        b=b,
        tolerance=tolerance,
        by_row=True,
        credit=entry["credit"],
    )
