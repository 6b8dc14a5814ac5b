"""A random mix of generated metrics, which SALAD+ is fitted on beside the public data.

Public sets hold few short series, gaps, skewed noises or spikes that recur, and no clean series.
"""

import numpy as np
import pandas as pd

from salad.core.period import DAY
from salad.core.state import Bools, Floats
from salad.data.generated.parts import Random, as_series, between, drifting, fading_sum, seeded
from salad.data.series import Series
from salad.evaluation.fscores import runs

#: Steps in a season, and the range of the series' length.
_LENGTHS = {
    7: (90, 700),
    12: (48, 240),
    24: (600, 2500),
    48: (1500, 4000),
    288: (2500, 6000),
    1440: (6000, 14000),
}
_STEP_SECONDS = {7: DAY, 12: 30 * DAY}


def load_mixed(seed: int = 0, anomalies: bool = True) -> Series:
    """One series. The seed draws its length, seasons, trend, noise, gaps and anomalies."""
    rng = seeded(seed, anomalies)
    period = int(rng.choice([7, 12, 12, 24, 24, 24, 24, 48, 288, 288, 1440]))
    count = int(rng.uniform(*_LENGTHS[period]))
    base = _course(rng, count, period) if rng.random() < 0.7 else np.zeros(count)
    noise, skewed = _noise(rng, count)
    if skewed and not anomalies and rng.random() < 0.6:
        base[:] = 0
    elif rng.random() < 0.1:  # a random walk, or nearly
        base += 0.8 * fading_sum(rng.standard_normal(count), 0.998)
        noise *= 0.3
    scale = np.ones(count)
    if np.ptp(base) and rng.random() < 0.3:  # more noise where the level is high
        scale = 0.5 + (base - base.min()) / np.ptp(base) * between(rng, 0.5, 2)
    values, truth = base + scale * noise, np.zeros(count, bool)
    if rng.random() < 0.06:  # a count of errors: zero, or nearly always
        values = rng.poisson(between(rng, 1e-5, 0.05), count).astype(float)
        if anomalies:
            rows = rng.integers(count // 4, count, rng.integers(1, 4))
            values[rows], truth[rows] = np.ceil(between(rng, 8, 200)), True
    elif rng.random() < 0.2:  # a rate or a latency: positive, and all of it multiplies
        values = np.exp(rng.uniform(0, 0.7) * base / (np.abs(base).max() or 1))
        values *= np.exp(between(rng, 0.05, 0.45) * drifting(rng, count, rng.uniform(0, 0.7)))
        if anomalies:
            _bursts(rng, values, truth)
    elif anomalies:
        _inject(rng, values, truth, scale * (2 if skewed else 1), period)
    stamped = rng.random() < 0.6
    if anomalies and stamped and period >= 24 and rng.random() < 0.2:
        _nightly_job(rng, values, period)
    if rng.random() < 0.3:
        for first in rng.integers(count // 8, count, rng.integers(1, 8)):
            gap = slice(first, first + int(between(rng, 1, count / 12)))
            values[gap], truth[gap] = np.nan, False
    step = pd.Timedelta(seconds=_STEP_SECONDS.get(period, DAY / period))
    times = pd.date_range("2001-01-01", periods=count, freq=step) if stamped else None
    return as_series(f"mixed-{seed}", values, times, runs(truth), period)


def _season(rng: Random, count: int, period: float) -> Floats:
    harmonics = np.arange(1, rng.choice([2, 2, 4, 8]))[:, None]
    phase = 2 * np.pi * harmonics * np.arange(count) / period + rng.uniform(0, 7, harmonics.shape)
    wave = (np.sin(phase) / harmonics ** rng.uniform(1, 2)).sum(axis=0)
    return np.asarray(wave / np.abs(wave).max())


def _course(rng: Random, count: int, period: int) -> Floats:
    """Seasons, a trend and a slow wander, in deviations of the noise."""
    rows, height = np.arange(count), between(rng, 2, 60) * (rng.random() < 0.85)
    base = height * _season(rng, count, period)
    if period >= 24 and rng.random() < 0.4:
        ease = 1 / (1 + period / 8)
        weekend = fading_sum(np.where(rows // period % 7 >= 5, -ease, 0.0), 1 - ease)
        week = weekend if rng.random() < 0.5 else _season(rng, count, 7 * period)
        base += height * rng.uniform(0.1, 0.8) * week
    if rng.random() < 0.35:
        base += between(rng, 2, 200) * rng.choice([-1, 1]) * rows / count
    if rng.random() < 0.4:
        base += between(rng, 0.3, 4) * drifting(rng, count, 1 - 1 / between(rng, 10, 500))
    return base


def _noise(rng: Random, count: int) -> tuple[Floats, bool]:
    """Noise of about unit deviation, and whether it has a long tail."""
    kind, mean, width = rng.integers(14), between(rng, 0.05, 20), rng.uniform(0.3, 1.1)
    tailed = [
        rng.exponential(size=count) - 1,
        (rng.poisson(mean, count) - mean) / max(mean**0.5, 1),
        (rng.poisson(mean, count) - mean) / max(mean**0.5, 1),
        rng.lognormal(0, width, count) / np.expm1(width),
        rng.lognormal(0, width, count) / np.expm1(width),
        rng.standard_t(5, count) / 1.2,
    ]
    if kind < len(tailed):
        return tailed[kind], True
    return drifting(rng, count, rng.choice([0, 0, 0.3, 0.7])), False


def _inject(rng: Random, values: Floats, truth: Bools, scale: Floats, period: int) -> None:
    """Outliers alone in half of the series; in the rest also steps, bursts, noise and swells."""
    count, size, outliers = len(values), between(rng, 6, 40), rng.random() < 0.5
    for first in rng.integers(
        20 + count // 30, count - 3, rng.integers(1, min(count // 100, 16) + 2)
    ):
        kind = 0 if outliers else rng.integers(5)
        height = max(size * between(rng, 0.6, 1.7), 6) * scale[first] * rng.choice([-1, 1, 1])
        length = int(between(rng, 2, np.clip(period, 8, 120))) + 12 * (kind > 2) if kind else 1
        length = min(length, count - first, count // 12)
        share = (np.arange(length) + 1) / (length + 1)
        shapes = (1, 1, np.exp(0.1 - 1.5 * share), rng.standard_normal(length) / 2.5)
        values[first : first + length] += (
            height * (*shapes, 0.6 * np.sin(np.pi * share) ** 0.5)[kind]
        )
        truth[first : first + length] = True


def _bursts(rng: Random, values: Floats, truth: Bools) -> None:
    """Short incidents of very different heights, some in quick succession."""
    count, usual = len(values), np.quantile(values, 0.99) - np.median(values)
    first, size = count // 20 + 16, between(rng, 2, 12)
    for _ in range(rng.integers(1, min(count // 50, 20) + 2)):
        soon = first + rng.integers(8, 40)
        first = int(soon if soon < count and rng.random() < 0.4 else rng.integers(20, count))
        rows = slice(first, first + int(between(rng, 1, 9)))
        height = usual * max(size * between(rng, 0.3, 3), 1.3)
        values[rows] += height * rng.uniform(0.7, 1.3, len(values[rows]))
        truth[rows] = True


def _nightly_job(rng: Random, values: Floats, period: int) -> None:
    """A spike at about the same time each day, which is no anomaly."""
    rows = np.arange(rng.integers(period), len(values) - 4, period)
    rows += rng.integers(0, 1 + (period > 48), len(rows))
    height = between(rng, 10, 80) * np.abs(np.diff(values)).mean()
    for late in range(rng.integers(1, 3)):
        values[rows + late] += height * rng.uniform(0.97, 1.03, len(rows))
