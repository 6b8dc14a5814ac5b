"""Labelled series of many kinds: the source for a user who has no labelled data."""

import numpy as np

from salad.core.state import Floats
from salad.data.series import Series

_PERIODS = (7, 12, 24, 24, 48, 48, 96, 144, 288)
_LENGTH = 1200  # after two periods of warm-up
_ONSET = 4  # of a lasting step, only these first points are anomalies


def generated_series(count: int = 120, seed: int = 0) -> list[Series]:
    return [_series(index, np.random.default_rng([seed, index])) for index in range(count)]


def _series(index: int, rng: np.random.Generator) -> Series:
    period = int(rng.choice(_PERIODS))
    n = 2 * period + _LENGTH
    season = _season(period, rng)[np.arange(n) % period]
    noise = _noise(season, rng)
    drift = rng.choice([0, 0, 1]) * rng.normal() * np.linspace(0, 1, n)
    values = rng.choice([0, 1, 3, 20]) + season + drift + noise
    usual = max(float(np.quantile(np.abs(noise), 0.995)), 0.03)  # what noise alone can reach
    starts = np.linspace(2 * period + 100, n - 150, 4).astype(int) + rng.integers(0, 100, 4)
    events = [(start, start + _disturb(values[start:], usual, rng) - 1) for start in starts]
    return Series(f"generated-{index}", values, events=np.array(events), period=period)


def _season(period: int, rng: np.random.Generator) -> Floats:
    """One period from 0 to 1: smooth, square or peaked; or no season."""
    orders = np.arange(1, 4)[:, None]
    angles = 2 * np.pi * (orders * np.arange(period) / period + rng.random((3, 1)))
    wave = (np.sin(angles) * rng.uniform(0.3, 1, (3, 1)) / orders**2).sum(axis=0)
    wave = (wave - wave.min()) / np.ptp(wave)
    shapes = (wave, wave, wave, (wave > 0.5) * 1.0, wave**6, 0 * wave, 0 * wave)
    return np.asarray(shapes[rng.integers(len(shapes))])


def _noise(season: Floats, rng: np.random.Generator) -> Floats:
    """White, heavy-tailed, correlated, growing with the season, counted, bursty, or none."""
    n, white = len(season), rng.standard_normal(len(season))
    memory = rng.uniform(0.5, 0.97) ** np.arange(100)
    kinds = (
        white,
        white,
        rng.standard_t(4, n),
        np.convolve(white, memory / np.linalg.norm(memory))[:n],
        white * (0.3 + season),
        rng.poisson(0.5 + 3 * season) - 0.5 - 3 * season,
        0.2 * white + (rng.random(n) < 0.05) * rng.exponential(3, n),
        0 * white,
    )
    return np.asarray(10 ** rng.uniform(-2, -0.8) * kinds[rng.integers(len(kinds))])


def _disturb(values: Floats, usual: float, rng: np.random.Generator) -> int:
    """Change the start of ``values`` in place, and return how many points are anomalous."""
    size = rng.choice([-1, 1, 1]) * usual * 2 * 10 ** rng.uniform(0, 1)
    kind, length = rng.choice(["spike", "spike", "shift", "burst", "step"]), rng.integers(4, 16)
    if kind == "step":
        values += size
        return _ONSET
    length = rng.integers(1, 3) if kind == "spike" else length
    signs = rng.choice([-1, 1], length) * rng.uniform(0.7, 1.3, length) if kind == "burst" else 1
    values[:length] += size * signs
    return int(length)
