"""Spectral residual (Ren et al., 2019), on a window that slides.

The window, extended by copies of an estimated next value, is Fourier transformed. Its log amplitude
less a moving average of that is the spectral residual, and the transform back is the saliency map::

    S = |inverse(exp(log A - average(log A) + i * phase))|

The score is ``(S - mean) / mean``, with S at the newest point and the mean over the ones before it.
The transform slides with the window, and only those few points are transformed back.
"""

import math

import numpy as np
from numpy.typing import NDArray

from baselines.compiled import CompiledDetector
from salad.core.errors import SaladError, number, whole
from salad.core.jit import kernel
from salad.core.state import Floats

Complexes = NDArray[np.complex128]

_TREND_POINTS = 5  # the paper's m: gradients behind the estimated value
_FAINT = 1e-9  # an amplitude below this share of the window's absolute sum is rounding
_LEAST_MEAN = 1e-6  # of the saliency, whose unit is that of a lone spike
_DROP = 1e3  # the transform starts afresh when a value this many times the rest's sum leaves


class SpectralResidual(CompiledDetector):
    """Alarms where the newest point is salient.

    Args:
        window: Values in a transform: the paper's ω.
        smoothing: Frequencies in the moving average of the log amplitude, an odd number: q.
        local: Preceding points whose mean saliency is the reference: z.
        estimated: Points added after the newest, so that it is not at the window's edge: κ.
        threshold: The score above which a point is an anomaly: τ.
    """

    transient = ("model",)
    warmup_hint = "lower window"

    def __init__(
        self,
        window: int = 64,
        smoothing: int = 3,
        local: int = 21,
        estimated: int = 5,
        threshold: float = 3.0,
    ) -> None:
        self.warmup = whole("window", window, _TREND_POINTS + 2) - 1
        if whole("smoothing", smoothing, 3, window) % 2 == 0:
            raise SaladError(f"smoothing must be odd, not {smoothing}")
        self.threshold = number("threshold", threshold)
        size = window + whole("estimated", estimated, 0)
        bins, lags = np.arange(size // 2 + 1), np.arange(whole("local", local, 1, window - 1) + 1)

        def wave(positions: np.ndarray) -> Complexes:
            return np.exp(-2j * np.pi / size * (np.outer(positions, bins) % size))

        # Rows: one step back in position; the newest value's position; all estimated points.
        waves = np.vstack([wave(np.array([-1, window - 1])), wave(np.r_[window:size]).sum(0)])
        # The inverse transform at the newest points. Each frequency but the ends stands for two.
        back = wave(window - 1 - lags) * np.where(2 * bins % size, 2, 1) / size
        self.model = waves, back.view(float), size, smoothing // 2
        self.values = np.zeros(2 * window)  #: a ring, with each value twice
        self.spectrum = np.zeros(len(bins), complex)  #: of the window alone

    def _judge(self, values: Floats, out: Floats) -> None:
        _stream(self.model, self.values, self.spectrum, self.count, values, out)
        out[:, 1] = self.threshold


@kernel
def _stream(
    model: tuple[Complexes, Floats, int, int],
    ring: Floats,
    spectrum: Complexes,
    start: int,
    values: Floats,
    out: Floats,
) -> None:
    waves, back, size, reach = model
    n, residual, logs = len(ring) // 2, np.empty_like(spectrum), np.empty(size + 2 * reach)
    for i in range(len(values)):
        slot = (start + i) % n
        leaves, ring[slot], ring[slot + n] = ring[slot], values[i], values[i]
        window, total = ring[slot + 1 : slot + 1 + n], 0.0
        for k in range(n):
            total += abs(window[k])
        if slot == n - 1 or abs(leaves) > _DROP * total:
            spectrum[:] = 0
            for k in range(n):
                _slide(spectrum, waves, 0.0, window[k])
        else:
            _slide(spectrum, waves, leaves, values[i])
        if total and start + i >= n - 1:
            estimate = _estimate(window)
            for k in range(len(spectrum)):
                residual[k] = (spectrum[k] + estimate * waves[2, k]) * (1 / total)
            _flatten(residual, logs, reach)
            out[i, 0] = _score(back, residual.view(np.float64))


@kernel
def _slide(spectrum: Complexes, waves: Complexes, leaves: float, enters: float) -> None:
    for k in range(len(spectrum)):
        spectrum[k] = (spectrum[k] - leaves) * waves[0, k] + enters * waves[1, k]


@kernel
def _estimate(window: Floats) -> float:
    """The paper's extrapolation, but from before the newest value: a spike would hide in it."""
    last, gradients = len(window) - 2, 0.0
    for lag in range(1, _TREND_POINTS + 1):
        gradients += (window[last] - window[last - lag]) / lag
    return window[last + 1 - _TREND_POINTS] + gradients


@kernel
def _flatten(spectrum: Complexes, logs: Floats, reach: int) -> None:
    """Divide each frequency by the geometric mean of the amplitudes around it, on a circle."""
    size = len(logs) - 2 * reach
    for k in range(len(spectrum)):
        power = spectrum[k].real ** 2 + spectrum[k].imag ** 2
        if power <= _FAINT**2:
            spectrum[k], power = 0, _FAINT**2
        logs[reach + k] = logs[reach + size - k] = math.log(power)
    for k in range(1, reach + 1):
        logs[reach - k] = logs[reach + k]
    for k in range(len(spectrum)):
        total = 0.0
        for near in range(k, k + 2 * reach + 1):
            total += logs[near]
        spectrum[k] *= math.exp(-total / (4 * reach + 2))


@kernel
def _score(back: Floats, residual: Floats) -> float:
    newest = mean = 0.0
    for lag in range(len(back)):
        saliency = 0.0
        for k in range(len(residual)):
            saliency += back[lag, k] * residual[k]
        if lag:
            mean += abs(saliency) / (len(back) - 1)
        else:
            newest = abs(saliency)
    return (newest - mean) / max(mean, _LEAST_MEAN)
