"""Plant known anomalies in an unlabelled series, so that detectors can be compared on it."""

import dataclasses

import numpy as np

from salad.core.errors import SaladError
from salad.data.series import Series

KINDS = ("spike", "level", "stuck", "dip", "noise")
_CLEAN_START = 0.35  # the share of the series left for warm-up
_MOST = 20


def inject(series: Series, seed: int) -> Series:
    """A copy with up to twenty anomalies of five kinds, one in each stretch, as its only events."""
    rng, values = np.random.default_rng(seed), series.values.copy()
    start, width = int(_CLEAN_START * len(series)), int(np.clip(series.period // 4, 4, 36))
    count = min(_MOST, (len(series) - start) // max(10 * width, 150))
    if count < 1:
        raise SaladError(f"{series.name} is too short to inject anomalies into: give it labels")
    low, high = np.nanquantile(values, [0.05, 0.95])
    scale = high - low or np.nanstd(values) or abs(high) or 1.0
    stretch, events = (len(series) - start) // count, []
    for index in range(count):
        kind = KINDS[(index + seed) % len(KINDS)]
        first = start + index * stretch + int(rng.integers(width, stretch - 2 * width))
        span = values[first : first + (1 if kind in ("spike", "dip") else width)]
        size = scale * rng.uniform(0.5, 1.2)
        if kind == "stuck":
            span[:] = span[0]
        elif kind == "noise":
            span += size / 2 * rng.standard_normal(len(span))
        else:
            span += size * {"spike": 1, "dip": -1, "level": rng.choice([-0.6, 0.6])}[kind]
        if (np.abs(span - series.values[first : first + len(span)]) > 0).any():
            events.append((first, first + len(span) - 1))
    return dataclasses.replace(series, values=values, events=np.array(events), windows=None)
