"""What the generators share: random draws, and the wrapping of values as a series."""

from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salad.core.errors import whole
from salad.core.period import window_for
from salad.core.state import Floats
from salad.data.series import Series

Random = np.random.Generator
#: The day on which a generated series with timestamps begins, unless it draws one.
START = pd.Timestamp("2024-01-01")


def seeded(seed: int, *more: int) -> Random:
    """The draws for a user's ``dataset.seed``. Other numbers in ``more`` give other draws."""
    return np.random.default_rng([whole("dataset.seed", seed, 0), *more])


def between(rng: Random, low: float, high: float) -> float:
    """A draw that is uniform in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def fading_sum(steps: Floats, memory: float) -> Floats:
    """Each value is its step, plus the share ``memory`` of the value before.

    ``scipy.signal.lfilter`` does the same, but its import would add a second to each run.

    >>> fading_sum(np.array([8.0, 0.0, 1.0]), 0.5).tolist()
    [8.0, 4.0, 3.0]
    """
    sums = accumulate(steps.tolist(), lambda before, step: memory * before + step)
    return np.fromiter(sums, float, len(steps))


def drifting(rng: Random, count: int, memory: float) -> Floats:
    """AR(1) noise of unit variance."""
    return fading_sum(np.sqrt(1 - memory**2) * rng.standard_normal(count), memory)


def as_series(
    name: str,
    values: Floats,
    times: pd.DatetimeIndex | None,
    events: ArrayLike,
    period: int,
    **settings: Any,
) -> Series:
    """``settings`` are further fields of the series. Unless they give b, it follows the period."""
    credit = "Generated data; the events are the injected anomalies."
    settings = {"credit": credit} | settings
    if "b" not in settings:
        settings["b"] = window_for(period)
    return Series(name, values, times, np.array(events), period=period, **settings)
