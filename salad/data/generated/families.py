"""Generated series of six kinds that NAB has few or none of, each with known anomalies."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from salad.core.errors import choice
from salad.core.state import Floats
from salad.data.generated.parts import START, Random, as_series, drifting, fading_sum, seeded
from salad.data.series import Series

_EVENTS = 4
_TOLERANCE = 12  # rows
_CLEAN_START = 0.3  # the share of the series before the first anomaly

#: Values, their period, and the rows of each anomaly.
_Made = tuple[Floats, int, list[slice]]


def load_generated(kind: str, seed: int = 0) -> Series:
    """One series of a family. The seed also draws its shape, its noise level and its anomalies."""
    make, step = _FAMILIES[choice("dataset.kind", kind, _FAMILIES)]
    values, period, spans = make(seeded(seed, KINDS.index(kind)))
    times = pd.date_range(START, periods=len(values), freq=step) if step else None
    events = [(span.start, span.stop - 1) for span in spans]
    return as_series(f"{kind}-{seed}", values, times, events, period, tolerance=_TOLERANCE)


def _spans(rng: Random, count: int, lengths: list[int]) -> list[slice]:
    """One span in each equal stretch after the clean start."""
    first = int(_CLEAN_START * count)
    stretch = (count - first) // len(lengths)
    starts = [first + int((i + rng.uniform(0.1, 0.7)) * stretch) for i in range(len(lengths))]
    return [slice(start, start + length) for start, length in zip(starts, lengths, strict=True)]


def _wave(rng: Random, count: int, period: float) -> Floats:
    """A random smooth season from -1 to 1."""
    phase = 2 * np.pi * np.arange(count) / period
    wave = np.sum([np.sin(k * phase + rng.uniform(0, 7)) / k**1.5 for k in (1, 2, 3)], axis=0)
    return wave / np.abs(wave).max()


def _traffic(rng: Random) -> _Made:
    """Requests with a day, a weekend and proportional noise: surges, dips and an outage."""
    day, count = 144, 144 * 42
    weekend = np.where(np.arange(count) // day % 7 >= 5, rng.uniform(0.7, 1), 1)
    noise = rng.uniform(0.02, 0.06) * (rng.standard_normal(count) + drifting(rng, count, 0.95))
    values = 1000 * (1 + 0.7 * _wave(rng, count, day)) * weekend * np.exp(noise)
    order = rng.permutation(_EVENTS)
    spans = _spans(rng, count, [(2, 30, 12, 6)[i] for i in order])
    for span, i in zip(spans, order, strict=True):
        values[span] *= (1.9, 1.5, 0.5, 0.05)[i]
    return values, day, spans


def _trend(rng: Random) -> _Made:
    """Two months of hours with a trend and three seasons: single outliers."""
    count, noise = 1680, rng.uniform(0.05, 0.2)
    values = np.linspace(0, rng.uniform(-6, 6), count) + noise * rng.standard_normal(count)
    for period in (12, 24, 168):
        values += rng.uniform(0.2, 1) * _wave(rng, count, period)
    spans = _spans(rng, count, [1] * _EVENTS)
    for span in spans:
        values[span] += rng.choice([-1, 1]) * rng.uniform(7, 14) * noise
    return values, 24, spans


def _walk(rng: Random) -> _Made:
    """A wandering sensor with no season: a spike, a jump, a noisy spell and a frozen one."""
    count = 5000
    steps, order = rng.standard_normal(count), rng.permutation(_EVENTS)
    spans = _spans(rng, count, [(2, 1, 50, 120)[i] for i in order])
    for span, i in zip(spans, order, strict=True):
        size = rng.choice([-1, 1]) * rng.uniform(7, 12)
        steps[span] = ([size, -size], size, 3.5 * steps[span], 0)[i]
    return steps.cumsum(), 100, spans


def _counts(rng: Random) -> _Made:
    """Small Poisson counts with a day: bursts and silences."""
    day, count = 96, 96 * 50
    rate = rng.uniform(5, 30) * (1 + 0.6 * _wave(rng, count, day))
    order = rng.permutation(_EVENTS)
    spans = _spans(rng, count, [(2, 24, 24, 60)[i] for i in order])
    for span, i in zip(spans, order, strict=True):
        rate[span] *= (4, 2.2, 0, 0.35)[i]
    return rng.poisson(rate).astype(float), day, spans


def _beats(rng: Random) -> _Made:
    """Pulses of slightly varying length, as in an ECG: a few have another shape."""
    period, noise = int(rng.integers(50, 130)), rng.uniform(0.01, 0.04)
    # Each pulse is three bumps: place, width and height.
    usual = np.array([[0.2, 0.04, 0.15], [0.4, 0.02, 1.0], [0.7, 0.06, 0.35]])
    odd = [(2, 2, -1.0), (1, 1, 3.0), (1, 2, 0.4), (0, 2, 4.0)]  # bump, column, factor
    beats, shapes = 90, np.tile(usual, (90, 1, 1))
    chosen = [span.start for span in _spans(rng, beats, [1] * _EVENTS)]
    for beat, i in zip(chosen, rng.permutation(_EVENTS), strict=True):
        shapes[beat, odd[i][0], odd[i][1]] *= odd[i][2]
    lengths = np.round(period * (1 + 0.04 * rng.standard_normal(beats))).astype(int)
    pulses = [
        shape[:, 2] @ np.exp(-0.5 * ((np.arange(n) / n - shape[:, :1]) / shape[:, 1:2]) ** 2)
        for shape, n in zip(shapes, lengths, strict=True)
    ]
    values, edges = np.concatenate(pulses), np.r_[0, lengths.cumsum()]
    values += noise * (rng.standard_normal(len(values)) + drifting(rng, len(values), 0.99))
    return values, period, [slice(edges[beat], edges[beat + 1]) for beat in chosen]


def _machine(rng: Random) -> _Made:
    """A duty cycle with loose timing: a run that is too strong, too weak, too long or shaky."""
    period, cycles = int(rng.integers(40, 100)), 90
    chosen = [span.start for span in _spans(rng, cycles, [1] * _EVENTS)]
    faults = dict(zip(chosen, rng.permutation(_EVENTS), strict=True))
    load: list[float] = []
    spans = []
    for cycle in range(cycles):
        on, off = np.round(period / 2 * rng.uniform(0.85, 1.15, 2)).astype(int)
        run = np.ones(on)
        if cycle in faults:
            shaky = 1 + 0.4 * rng.standard_normal(on)
            run = (1.35 * run, 0.6 * run, np.ones(3 * on), shaky)[faults[cycle]]
            spans.append(slice(len(load), len(load) + len(run)))
        load += [*run, *np.zeros(off)]
    values = fading_sum(0.4 * np.array(load), 0.6)
    return values + rng.uniform(0.01, 0.04) * rng.standard_normal(len(values)), period, spans


_FAMILIES: dict[str, tuple[Callable[[Random], _Made], str | None]] = {
    "traffic": (_traffic, "10min"),
    "trend": (_trend, "h"),
    "walk": (_walk, None),
    "counts": (_counts, "15min"),
    "beats": (_beats, None),
    "machine": (_machine, None),
}
KINDS = tuple(_FAMILIES)
