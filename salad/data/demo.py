"""A generated recurrent series with known anomalies, so that a first run needs no data."""

import numpy as np
import pandas as pd

from salad.core.errors import whole
from salad.data.series import Series

_PER_DAY = 48
_DAYS = 42
# Day, first half-hour, length in rows, and the factor that scales the demand.
_ANOMALIES = ((15, 20, 3, 1.9), (22, 16, 12, 0.25), (29, 4, 6, 3.2), (36, 30, 8, 0.1))


def load_demo(period: int, b: int, tolerance: int, seed: int = 0) -> Series:
    """Six weeks of half-hourly demand with two daily peaks, two surges and two outages."""
    hour = np.arange(_DAYS * _PER_DAY) % _PER_DAY / 2
    shape = (
        100 - 45 * np.cos(2 * np.pi * (hour - 3) / 24) - 18 * np.cos(4 * np.pi * (hour - 2) / 24)
    )
    rng = np.random.default_rng(whole("dataset.seed", seed, 0))
    values = shape * (1 + 0.02 * rng.standard_normal(len(hour)))
    events = []
    for day, offset, length, factor in _ANOMALIES:
        start = day * _PER_DAY + offset
        values[start : start + length] *= factor
        events.append((start, start + length - 1))
    return Series(
        name="demo",
        values=values,
        timestamps=pd.date_range("2024-01-01", periods=len(values), freq="30min"),
        events=np.array(events),
        period=period,
        b=b,
        tolerance=tolerance,
        credit="Generated data; the events are the injected anomalies.",
    )
