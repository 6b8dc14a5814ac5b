"""Two plain seasonal series: the demo of a first run, and one that changes for good."""

import numpy as np
import pandas as pd

from salad.core.errors import choice, whole
from salad.data.generated.parts import START, as_series, seeded
from salad.data.series import Series

#: The ways in which a series may change.
KINDS = ("level_shift", "variance_change", "seasonal_drift", "seasonal_level_shift", "jitter")
UNCHANGED = "none"  #: a control: the same season and noise
SEASONS = 40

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
    values = shape * (1 + 0.02 * seeded(seed).standard_normal(len(hour)))
    events = []
    for day, offset, length, factor in _ANOMALIES:
        start = day * _PER_DAY + offset
        values[start : start + length] *= factor
        events.append((start, start + length - 1))
    times = pd.date_range(START, periods=len(values), freq="30min")
    return as_series("demo", values, times, events, period, b=b, tolerance=tolerance)


def load_change(kind: str, period: int, b: int, tolerance: int, seed: int = 0) -> Series:
    """Forty seasons. The event is the season in which the change begins; the rest is normal."""
    choice("dataset.kind", kind, (*KINDS, UNCHANGED))
    rng = seeded(seed)
    count = SEASONS * whole("dataset.period", period, 2)
    start = count // 2
    after = np.arange(count) >= start
    speed, level, amplitude, noise = np.ones(count), np.zeros(count), np.ones(count), np.ones(count)
    if kind == "level_shift":
        level[after] = 25
    elif kind == "variance_change":
        noise[after] = 3
    elif kind == "seasonal_drift":
        amplitude[after] = np.linspace(1, 2, count - start)
    elif kind == "seasonal_level_shift":
        amplitude[after] = 1.8
    elif kind == "jitter":  # each season is up to 15% longer or shorter
        speed[after] = np.repeat(rng.uniform(0.85, 1.15, SEASONS), period)[after]
    phase = 2 * np.pi * np.cumsum(speed) / period
    season = 20 * np.sin(phase) + 6 * np.cos(2 * phase)
    values = 100 + level + amplitude * season + noise * rng.standard_normal(count)
    events = [] if kind == UNCHANGED else [[start, start + period - 1]]
    credit = "Generated data; the event is where the change begins."
    return as_series(kind, values, None, events, period, b=b, tolerance=tolerance, credit=credit)
