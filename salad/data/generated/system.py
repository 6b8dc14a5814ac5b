"""The demo with channels: one web server, with the ordinary troubles of real tables."""

import numpy as np
import pandas as pd

from salad.data.generated.parts import START, as_series, seeded
from salad.data.series import Series

_PER_DAY, _DAYS = 48, 35
_LATE_DAYS = 6  # before the cache is measured
_MISSED = 0.003  # the share of cells that no one collected


def load_system(period: int, b: int, tolerance: int, seed: int = 0) -> Series:
    """Five weeks of nine metrics, and five incidents with the channels that each touches.

    Most channels follow the requests. One is a flag, one is constant, and one starts late.
    """
    rng, count = seeded(seed), _PER_DAY * _DAYS
    hour = np.arange(count) % _PER_DAY / 2

    def noisy(values: np.ndarray, share: float) -> np.ndarray:
        return np.asarray(values * (1 + share * rng.standard_normal(count)))

    def rows(day: int, first_hour: float, hours: float) -> slice:
        first = day * _PER_DAY + round(2 * first_hour)
        return slice(first, first + round(2 * hours))

    spike, outage, unbound = rows(15, 11, 1), rows(19, 13, 3), rows(23, 9, 5)
    leak, stall = rows(27, 6, 10), rows(31, 16, 2)
    daily = 1 - 0.55 * np.cos(2 * np.pi * (hour - 3) / 24)
    requests = noisy(900 * daily, 0.08)
    requests[outage] *= 0.1
    served = requests.copy()  # for five hours, the network's traffic is that of other requests
    served[unbound] = 2 * 900 * daily[unbound] - requests[unbound]
    backup = (hour >= 2) & (hour < 3)
    channels = {
        "requests": requests.round(),
        "cpu": noisy(0.05 + requests / 2500 + 0.1 * backup, 0.02),
        "memory": noisy(6e9 + 1e6 * requests, 0.005),
        "network": noisy(42e3 * served, 0.01),
        "latency": noisy(80 + requests / 30, 0.04),
        "errors": rng.poisson(4, count).astype(float),
        "cache_hits": noisy(np.full(count, 0.9), 0.01),
        "backup": backup.astype(float),
        "replicas": np.full(count, 3.0),
    }
    channels["latency"][spike] *= 3
    channels["memory"][leak] += np.linspace(3e8, 2e9, leak.stop - leak.start)
    channels["cache_hits"][stall] *= 0.6
    channels["latency"][stall] *= 1.6
    channels["errors"][stall] += 40
    channels["cache_hits"][: _LATE_DAYS * _PER_DAY] = np.nan
    incidents = [
        (spike, ["latency"]),
        (outage, ["requests", "cpu", "memory", "network", "latency"]),
        (unbound, ["network"]),
        (leak, ["memory"]),
        (stall, ["cache_hits", "latency", "errors"]),
    ]
    values = np.column_stack(list(channels.values()))
    values[rng.random(values.shape) < _MISSED] = np.nan
    return as_series(
        "system",
        values,
        pd.date_range(START, periods=count, freq="30min"),
        [(span.start, span.stop - 1) for span, _ in incidents],
        period,
        b=b,
        tolerance=tolerance,
        channels=list(channels),
        faulty_channels=[names for _, names in incidents],
    )
