"""A series' mismatch with itself at each lag, and the dips in it that may be seasons.

The mismatch at a lag is the mean of (x[t] - x[t - lag])². A season is a lag at which it dips well
below its own mean over the shorter lags, as in the YIN pitch estimator (de Cheveigné and Kawahara,
2002). A trend or a random walk only makes the mismatch grow, so neither looks like a season.

A young stream asks often, and about few values. NumPy's calls would then cost more than their
work, so all but its sorts and transforms is compiled.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel, kernel
from salad.core.state import Floats, Ints

_FEWEST_VALUES, _FEWEST_PAIRS = 12, 8
_LOCAL_PARTS = 8  # a trend must also show over this part of the stretch
_SPIKE_PARTS = 200  # one value in so many is cut off on either side
_FLAT, _EXACT = 1e-12, 1e-9  # a deviation and a mismatch that are only rounding
_LAG_SHARE, _LAST_LAG_SHARE = 0.6, 0.97  # of the length are compared; of those may hold a dip
_PAIR_SHARE = 0.1  # a lag with fewer pairs, as a share of the values, is interpolated
_UNRELATED = 2.0  # the mismatch of unrelated values of unit scale
_SHORTEST = 2
_LEAST_DEPTH, _MOST_DEPTH = 0.15, 0.9999  # of a dip, where 1 is an exact repeat
_MAIN = 0.7  # a shorter season is the main one if its dip is this share of the deepest
_CANDIDATES = 4
_MULTIPLES, _OFF_MULTIPLE = 16, 0.1  # the dips that sharpen a season, and how far off they may be
_SEVERAL, _NEARLY_BEST = 1.5, 1.25  # a longer season, in main ones; its mismatch, in the lowest
_GAIN = 0.8  # a longer season counts too if it leaves at most this share of the error
_LEAST_GAIN = 1e-3  # and saves at least this much of it for each value
_GAUSSIAN_KURTOSIS = 3


def cleaned(values: Floats) -> Floats | None:
    """The values with no linear trend and no lone spikes, at unit scale; None if that is flat."""
    x, rows = _present(np.array(values, float))
    if len(x) < _FEWEST_VALUES:
        return None
    slope, local = _slope(x, rows, len(x) // 2), _slope(x, rows, len(x) // _LOCAL_PARTS)
    if abs(local) > abs(slope) / 2:  # a step is no trend: less one, it would look like a sawtooth
        x -= rows * slope
    spikes, ordered = 1 + len(x) // _SPIKE_PARTS, np.sort(x)
    spaced = _standardised(x, rows, ordered[spikes], ordered[-1 - spikes])
    return spaced if len(spaced) else None


@exact_kernel
def _present(values: Floats) -> tuple[Floats, Floats]:
    """The finite values over the largest of them, and their rows, counted from the first."""
    x, rows, count, largest = np.empty(len(values)), np.empty(len(values)), 0, 0.0
    for row, value in enumerate(values):
        if math.isfinite(value):
            x[count], rows[count], count, largest = value, row, count + 1, max(largest, abs(value))
    first, unit = rows[0] if count else 0.0, largest if largest else 1.0
    for place in range(count):
        x[place], rows[place] = x[place] / unit, rows[place] - first
    return x[:count], rows[:count]


def _slope(x: Floats, rows: Floats, lag: int) -> float:
    """The median slope. On a short stretch, ``np.median`` takes ten times as long as this."""
    slopes = (x[lag:] - x[:-lag]) / (rows[lag:] - rows[:-lag])
    slopes.partition(len(slopes) // 2)
    return _median_of_partitioned(slopes)


@exact_kernel
def _median_of_partitioned(numbers: Floats) -> float:
    middle, below = len(numbers) // 2, -math.inf
    for number in numbers[: len(numbers) - middle]:
        below = max(below, number)
    return (below + numbers[middle]) / 2


@kernel
def _standardised(x: Floats, rows: Floats, low: float, high: float) -> Floats:
    """Clipped, and back in their rows with NaN between; empty if they are flat."""
    total = squares = 0.0
    for place in range(len(x)):
        x[place] = min(max(x[place], low), high)
        total += x[place]
    mean = total / len(x)
    for place in range(len(x)):
        squares += (x[place] - mean) ** 2
    deviation = math.sqrt(squares / len(x))
    if deviation < _FLAT or low == high:
        return np.empty(0)
    spaced = np.full(int(rows[-1]) + 1, math.nan)
    for place in range(len(x)):
        spaced[int(rows[place])] = (x[place] - mean) / deviation
    return spaced


def mismatch_of(x: Floats) -> Floats:
    """The mean squared difference at each lag to a little over half the length, gaps left out."""
    lags, present = int(_LAG_SHARE * len(x)), np.isfinite(x)
    size = _fft_size(len(x) + lags)
    if present.all():  # then one transform does the work of three
        return _mismatch_without_gaps(x, _autocorrelation(x, size)[:lags])
    x = np.where(present, x, 0.0)
    ones, values, squares = np.fft.rfft([present, x, x * x], size)
    spectra = [np.abs(ones) ** 2, 2 * (squares * ones.conj()).real - 2 * np.abs(values) ** 2]
    pairs, total = np.fft.irfft(spectra, size)[:, :lags]
    known = np.flatnonzero(pairs > _PAIR_SHARE * present.sum())
    return np.interp(np.arange(lags), known, total[known] / pairs[known]).clip(_EXACT)


@exact_kernel
def _mismatch_without_gaps(x: Floats, products: Floats) -> Floats:
    energy, mismatch = np.zeros(len(x) + 1), np.empty(len(products))
    for row in range(len(x)):
        energy[row + 1] = energy[row] + x[row] * x[row]
    for lag in range(len(products)):
        pairs = len(x) - lag
        total = energy[pairs] + energy[-1] - energy[lag] - 2 * products[lag]
        mismatch[lag] = max(total / pairs, _EXACT)
    return mismatch


def _autocorrelation(x: Floats, size: int) -> Floats:
    spectrum = np.fft.rfft(x, size)
    return np.fft.irfft(spectrum * spectrum.conj(), size)


def _fft_size(least: int) -> int:
    """An even length with small prime factors, which transforms quickly.

    >>> _fft_size(1025), _fft_size(1300), _fft_size(2048)
    (1280, 1536, 2048)
    """
    return min(odd << max((-(-least // odd) - 1).bit_length(), 1) for odd in (1, 3, 5))


@exact_kernel
def dips_in(mismatch: Floats) -> tuple[Floats, Ints, Ints]:
    """Each lag's depth, the lowest lag of each valley, and the first few that are nearly deepest.

    A valley ends where the mismatch is back at its mean.
    """
    lags = len(mismatch)
    depth, dips, count = np.zeros(lags + 1), np.empty(lags, np.int64), 0
    total, lowest, own_depth, deepest = 0.0, -1, 0.0, 0.0
    for lag in range(lags + 1):
        if lag < lags:
            total += mismatch[lag]
            depth[lag] = 1 - mismatch[lag] / min(total / max(lag, 1), _UNRELATED)
        if depth[lag] > 0:
            own_depth = max(own_depth, depth[lag])
            lowest = lag if lowest < 0 or mismatch[lag] < mismatch[lowest] else lowest
            continue
        if own_depth >= _LEAST_DEPTH and _SHORTEST <= lowest < _LAST_LAG_SHARE * lags - 1:
            dips[count], count, deepest = lowest, count + 1, max(deepest, depth[lowest])
        lowest, own_depth = -1, 0.0
    candidates, found = np.empty(_CANDIDATES, np.int64), 0
    for dip in dips[:count]:
        if found < _CANDIDATES and depth[dip] >= _MAIN * deepest:
            candidates[found], found = dip, found + 1
    return depth[:lags], dips[:count], candidates[:found]


@exact_kernel
def refined(lag: int, dips: Ints, depth: Floats) -> int:
    """Sharpen a season with the dips at its multiples, whose errors are as many times smaller."""
    period, weight, tried = float(lag), 1.0, 0
    for dip in dips:
        if dip > lag and depth[dip] > depth[lag] / 2 and tried < _MULTIPLES:
            times, tried = round(dip / period), tried + 1
            if abs(dip - times * period) <= _OFF_MULTIPLE * period:
                weight += times**2
                period += times**2 / weight * (dip / times - period)
    return round(period)


def evidence(x: Floats, lag: int, depth: float) -> float:
    """Fisher's z of a dip. A smooth remainder, or a few bursts, count as few independent points."""
    change, pairs, kurtosis = _changes(x, lag)
    if pairs < _FEWEST_PAIRS:
        return 0.0
    memory = _memory(_autocorrelation(change, _fft_size(len(change) + lag))[:lag], pairs)
    independent = pairs / (1 + 2 * memory) / max(kurtosis / _GAUSSIAN_KURTOSIS, 1)
    return math.atanh(min(depth, _MOST_DEPTH)) * math.sqrt(max(independent - 3, 0))


@kernel
def _changes(x: Floats, lag: int) -> tuple[Floats, int, float]:
    """The changes over ``lag`` less their mean, 0 in a gap; their number; the kurtosis of ``x``."""
    later, change = x[lag:], np.empty(len(x) - lag)
    total, pairs, fourths, values = 0.0, 0, 0.0, 0
    for row in range(len(change)):
        step = change[row] = later[row] - x[row]
        total, pairs = total + (step if step == step else 0.0), pairs + (step == step)
    for row in range(len(change)):
        change[row] = change[row] - total / pairs if change[row] == change[row] else 0.0
    for row in range(len(x)):
        known = x[row] == x[row]
        fourths, values = fourths + (x[row] ** 4 if known else 0.0), values + known
    return change, pairs, fourths / values


@exact_kernel
def _memory(products: Floats, pairs: int) -> float:
    """The sum of the squared autocorrelations, which are made to fall and to end at 0."""
    energy = products[0] + 1e-6 * pairs  # an exact repeat leaves no change at all
    least, total = products[0] / energy, 0.0
    for product in products[1:]:
        least = min(least, product / energy)
        total += max(least, 0.0) ** 2
    return total


@kernel
def longer(x: Floats, main: int, dips: Ints, mismatch: Floats) -> int:
    """A lag of several seasons that predicts the same points clearly better than one does; or 0."""
    lowest, lag = math.inf, 0
    for dip in dips[::-1]:
        if dip > _SEVERAL * main and 2 * dip <= len(x):
            lowest = min(lowest, mismatch[dip])
            lag = dip if mismatch[dip] <= _NEARLY_BEST * lowest else lag
    far = near = 0.0
    now, one_season_ago = x[lag:], x[max(lag - main, 0) :]
    for row in range(len(now) if lag else 0):
        by_lag, by_main = abs(now[row] - x[row]), abs(now[row] - one_season_ago[row])
        known = not math.isnan(by_lag + by_main)
        far, near = far + (by_lag if known else 0.0), near + (by_main if known else 0.0)
    return lag if far < _GAIN * near - _LEAST_GAIN * len(x) else 0
