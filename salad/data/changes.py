"""Generated series that change for good at their midpoint, each in one way."""

import numpy as np

from salad.core.errors import choice, whole
from salad.data.series import Series

KINDS = ("level_shift", "variance_change", "seasonal_drift", "seasonal_level_shift", "jitter")
UNCHANGED = "none"  #: a control: the same season and noise
SEASONS = 40


def load_change(kind: str, period: int, b: int, tolerance: int, seed: int = 0) -> Series:
    """Forty seasons. The event is the season in which the change begins; the rest is normal."""
    choice("dataset.kind", kind, (*KINDS, UNCHANGED))
    rng = np.random.default_rng(whole("dataset.seed", seed, 0))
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
    return Series(
        name=kind,
        values=100 + level + amplitude * season + noise * rng.standard_normal(count),
        events=np.array([] if kind == UNCHANGED else [[start, start + period - 1]]),
        period=period,
        b=b,
        tolerance=tolerance,
        credit="Generated data; the event is where the change begins.",
    )
