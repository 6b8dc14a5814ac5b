"""SPOT (Siffer et al., 2017): thresholds from extreme value theory, here on both sides.

The excesses over a high quantile t follow a generalised Pareto distribution of shape γ and scale σ.
With n values, of which N were such peaks, a value passes this level with the probability q::

    z = t + σ / γ * ((q n / N) ** -γ - 1)

A value beyond z is an anomaly and is not learnt. One between t and z is a peak, and renews the fit.
"""

import math

import numpy as np

from baselines.compiled import LEAST_SPREAD, CompiledDetector
from salad.core.errors import number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats

_FIRST_FIT, _RECALIBRATE = 300, 50  # values before the first verdict, and between calibrations
_FEWEST_PEAKS = 5  # with fewer, as in tied data, a tail is exponential and learns from anomalies
# One row for the upper tail and one for the lower, which is the upper tail of the negated values.
_MEDIAN, _PEAK_LEVEL, _ALARM_LEVEL, _SEEN, _PEAKS = range(5)
_GRID = np.array([-7, -5, -3.5, -2.5, -1.5, -0.75, 0, 0.75, 1.5, 2.5, 4, 6, 9, 13, 18, 24])
_GOLDEN, _NARROWINGS = (math.sqrt(5) - 1) / 2, 24


class Spot(CompiledDetector):
    """The score is 0 at the median and 1 at either alarm level.

    Args:
        risk: The probability q that a normal value passes one of the two levels.
        quantile: Values beyond this quantile of the calibration are peaks.
        calibration: How many leading values set that quantile. Verdicts start after 300 of them.
        max_peaks: The newest peaks of each tail that a fit uses.
        depth: Above 0, this is DSPOT: it judges a value less the mean of the last ``depth`` normal
            ones, and so follows a drift.
    """

    traces = ("threshold", "low", "high")
    warmup_hint = "lower calibration or depth"

    def __init__(
        self,
        risk: float = 1e-4,
        quantile: float = 0.98,
        calibration: int = 1000,
        max_peaks: int = 256,
        depth: int = 0,
    ) -> None:
        self.quantile = number("quantile", quantile, 0.5, 1)
        self.risk = number("risk", risk, 0, 1 - self.quantile)
        self.sample = np.zeros(whole("calibration", calibration, 20))
        self.peaks = np.zeros((2, whole("max_peaks", max_peaks, _FEWEST_PEAKS)))
        self.recent = np.zeros(whole("depth", depth, 0))  #: normal values, oldest first
        self.tails = np.zeros((2, _PEAKS + 1))
        self.warmup = depth + min(calibration, _FIRST_FIT)

    def _judge(self, values: Floats, out: Floats) -> None:
        state = self.sample, self.peaks, self.recent, self.tails
        _stream(state, self.risk, self.quantile, self.count, values, out)


@exact_kernel
def _stream(
    state: tuple[Floats, Floats, Floats, Floats],
    risk: float,
    quantile: float,
    start: int,
    values: Floats,
    out: Floats,
) -> None:
    sample, peaks, recent, tails = state
    for i, value in enumerate(values):
        now, drift = start + i - len(recent), recent.mean() if len(recent) else 0.0
        x = value - drift
        if min(_FIRST_FIT, len(sample)) <= now <= len(sample) and (
            now % _RECALIBRATE == 0 or now == len(sample)
        ):
            for side in range(2):
                signed = (1 - 2 * side) * sample[:now]
                _calibrate(tails[side], peaks[side], signed, quantile, risk)
        side = int(x < tails[0, _MEDIAN])
        tail, beyond = tails[side], (1 - 2 * side) * x
        least = LEAST_SPREAD * max(abs(value), abs(drift + tails[0, _MEDIAN]))
        reach = max(tail[_ALARM_LEVEL] - tail[_MEDIAN], least) * (1 + 1e-9)
        out[i, 0], out[i, 1] = (beyond - tail[_MEDIAN]) / reach if reach else 0.0, 1.0
        out[i, 2], out[i, 3] = drift - tails[1, _ALARM_LEVEL], drift + tails[0, _ALARM_LEVEL]
        if 0 <= now < len(sample):
            sample[now] = x
        elif now >= 0:
            if out[i, 0] > 1 and tail[_PEAKS] >= _FEWEST_PEAKS:
                continue
            tails[0, _SEEN] = tails[1, _SEEN] = tail[_SEEN] + 1
            if _add_peak(tail, peaks[side], beyond, least):
                _refit(tail, peaks[side], risk)
        for k in range(len(recent)):
            recent[k] = recent[k + 1] if k + 1 < len(recent) else value


@exact_kernel
def _calibrate(tail: Floats, peaks: Floats, sample: Floats, quantile: float, risk: float) -> None:
    ordered, n = np.sort(sample), len(sample)
    tail[_MEDIAN] = (ordered[n // 2] + ordered[(n - 1) // 2]) / 2
    tail[_PEAK_LEVEL], tail[_SEEN], tail[_PEAKS] = ordered[math.ceil(quantile * n) - 1], n, 0
    for x in sample:
        _add_peak(tail, peaks, x, LEAST_SPREAD * abs(x))
    _refit(tail, peaks, risk)


@exact_kernel
def _add_peak(tail: Floats, peaks: Floats, x: float, rounding: float) -> bool:
    if x - tail[_PEAK_LEVEL] <= rounding:
        return False
    peaks[int(tail[_PEAKS]) % len(peaks)] = x - tail[_PEAK_LEVEL]
    tail[_PEAKS] += 1
    return True


@exact_kernel
def _refit(tail: Floats, peaks: Floats, risk: float) -> None:
    tail[_ALARM_LEVEL] = tail[_PEAK_LEVEL]
    if tail[_PEAKS] > risk * tail[_SEEN]:
        shape, scale = fit_pareto(peaks[: min(int(tail[_PEAKS]), len(peaks))])
        rarity = math.log(tail[_PEAKS] / (risk * tail[_SEEN]))
        growth = math.expm1(min(shape * rarity, 200.0)) / shape if shape else rarity
        tail[_ALARM_LEVEL] += scale * growth


@exact_kernel
def fit_pareto(excesses: Floats) -> tuple[float, float]:
    """The most likely shape and scale, or the exponential's if the likelihood has no higher peak.

    As Grimshaw (1993) showed, the search is over one number, θ = shape / scale. It runs on
    log(1 + θ * largest excess): first along a grid, then by golden sections.
    """
    largest, mean = excesses.max(), excesses.mean()
    if len(excesses) < _FEWEST_PEAKS:
        return 0.0, mean
    scaled, heights, top = excesses / largest, np.empty(len(_GRID)), 0
    for k in range(len(_GRID)):
        heights[k] = _profile(scaled, _GRID[k])[0]
    for k in range(1, len(_GRID) - 1):
        if heights[k - 1] <= heights[k] >= heights[k + 1] and (
            not top or heights[k] > heights[top]
        ):
            top = k
    if not top:
        return 0.0, mean
    # `near` and `far` are the bracket's ends, in either order; `best` lies nearer to the first.
    near, far = _GRID[top - 1], _GRID[top + 1]
    best = far + _GOLDEN * (near - far)
    found = _profile(scaled, best)
    for _ in range(_NARROWINGS):
        trial = near + _GOLDEN * (far - near)
        tried = _profile(scaled, trial)
        if tried[0] > found[0]:
            near, best, found = best, trial, tried
        else:
            near, far = trial, near
    if found[0] < _profile(scaled, 0.0)[0]:
        return 0.0, mean
    return found[1], found[2] * largest


@exact_kernel
def _profile(scaled: Floats, position: float) -> tuple[float, float, float]:
    """The mean log likelihood, and the best shape and scale, for θ = exp(position) - 1."""
    if abs(position) < 1e-7:
        return -math.log(scaled.mean()) - 1, 0.0, scaled.mean()
    theta, logs, product = math.expm1(position), 0.0, 1.0
    for k in range(len(scaled)):
        product *= 1 + theta * scaled[k]
        if k % 24 == 23:  # one logarithm serves as many factors as cannot overflow
            logs, product = logs + math.log(product), 1.0
    shape = (logs + math.log(product)) / len(scaled)
    return -math.log(shape / theta) - shape - 1, shape, shape / theta
