"""The period p: that of the strongest frequency in the discrete Fourier transform."""

import numpy as np

from baselines.gaps import bridged
from salad.core.state import Floats

SHORTEST = 4  #: STL needs this many steps in a season
CYCLES = 3  #: a period counts once it has been seen so often
_PADDING = 8  # zeros make the frequency grid this much finer
_SEASONAL = 0.3  # the least strength of a season
_FAVOUR = 0.1  # a preferred period is forgiven this share of what it leaves unexplained


def find_season(values: Floats, preferred: tuple[int, ...] = ()) -> int | None:
    """The dominant period, or None if the series does not repeat. Missing values are NaN.

    A ``preferred`` period wins unless the dominant one is clearly stronger.

    >>> wave = np.sin(2 * np.pi * np.arange(400) / 37)
    >>> find_season(wave), find_season(wave, (24,)), find_season(np.arange(400.0))
    (37, 37, None)
    """
    shape = _detrended(values)
    if not shape.any() or len(shape) < CYCLES * SHORTEST:
        return None
    n = len(shape)
    power = np.abs(np.fft.rfft(shape, _PADDING * n)) ** 2
    # Scaled by the energy of the two stretches that overlap, it is 1 only for an exact repeat.
    energy = np.cumsum(shape**2)[::-1] + np.cumsum(shape[::-1] ** 2)[::-1]
    correlation = 2 * np.fft.irfft(power)[:n] / np.maximum(energy, 1e-12)

    def strength(period: int) -> float:
        """The correlation after one period, less any that slow drift gives within the period."""
        return float(correlation[period] - max(correlation[1:period].min(), 0))

    lowest = CYCLES * _PADDING
    cycles = (lowest + int(power[lowest:].argmax())) / _PADDING
    # The transform places a period only to within a fraction of a cycle over the whole stretch.
    first, last = int(n / (cycles + 0.25)), int(n / (cycles - 0.25)) + 1
    dominant = first + int(correlation[first : last + 1].argmax())
    dominant *= -(-SHORTEST // dominant)
    scores = {dominant: strength(dominant)}
    for period in (each for each in preferred if SHORTEST <= each <= n // CYCLES):
        scores[period] = _FAVOUR + (1 - _FAVOUR) * strength(period)
    best = max(scores, key=lambda period: round(scores[period], 9))
    return best if scores[best] >= _SEASONAL else None


def _detrended(values: Floats) -> Floats:
    """Without the line and the most extreme values, which would swamp the spectrum."""
    if len(values) < 2:
        return np.zeros(len(values))
    shape = bridged(values)
    low, high = np.quantile(shape, [0.01, 0.99])
    if low == high:
        return np.zeros(len(shape))
    time = np.linspace(-1, 1, len(shape))
    shape = (np.clip(shape, low, high) - low) / (high - low)
    shape = shape - shape.mean() - time * (time @ shape) / (time @ time)
    return shape if shape.std() > 0.01 else np.zeros(len(shape))
