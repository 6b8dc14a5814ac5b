"""The statistics of Tables 1 to 3, each a function of one window. A constant window is no error."""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats

_BINS = 10
_GARCH_SHOCK, _GARCH_MEMORY = 0.1, 0.8


@kernel
def moments(x: Floats) -> tuple[float, float]:
    """The mean and the variance. Measured from the first value, a constant's variance is 0."""
    total = squares = 0.0
    for i in range(len(x)):
        total += x[i] - x[0]
    mean = x[0] + total / len(x)
    for i in range(len(x)):
        squares += (x[i] - mean) ** 2
    return mean, squares / len(x)


@kernel
def extremes(x: Floats) -> tuple[float, float]:
    low = high = x[0]
    for i in range(len(x)):
        if x[i] < low:
            low = x[i]
        if x[i] > high:
            high = x[i]
    return low, high


@kernel
def crossings(x: Floats, level: float) -> float:
    count = 0
    for i in range(len(x) - 1):
        count += (x[i] <= level) != (x[i + 1] <= level)
    return float(count)


@kernel
def autocorrelation(x: Floats) -> float:
    """At lag 1."""
    mean, variance = moments(x)
    total = 0.0
    for i in range(len(x) - 1):
        total += (x[i] - mean) * (x[i + 1] - mean)
    return total / (len(x) * variance) if variance > 0 else 0.0


@kernel
def trend_strength(trend: Floats, remainder: Floats) -> float:
    """1 - var(remainder) / var(trend + remainder), and at least 0."""
    adjusted = np.empty(len(trend))
    for i in range(len(trend)):
        adjusted[i] = trend[i] + remainder[i]
    noise, total = moments(remainder)[1], moments(adjusted)[1]
    return 1 - noise / total if total > noise > 0 else 0.0


@kernel
def linearity_and_curvature(x: Floats) -> tuple[float, float]:
    """The coefficients of the orthonormal polynomials of degree 1 and 2."""
    n = float(len(x))
    spread = (n * n - 1) / 12
    linear = square = 0.0
    for i in range(len(x)):
        time = i - (n - 1) / 2
        linear += (x[i] - x[0]) * time
        square += (x[i] - x[0]) * (time * time - spread)
    return linear / math.sqrt(n * spread), square / math.sqrt(n * spread * (n * n - 4) / 15)


@kernel
def goertzel_factors(n: int) -> Floats:
    """2 cos(2 pi k / n) for each frequency k above zero."""
    factors = np.empty(n // 2)
    for k in range(n // 2):
        factors[k] = 2 * math.cos(2 * math.pi * (k + 1) / n)
    return factors


@kernel
def spectral_entropy(x: Floats, factors: Floats) -> float:
    """The entropy of the periodogram, from 0 for one frequency to 1 for all alike.

    Goertzel's recursion runs for all frequencies side by side, two values at a time.
    """
    mean, variance = moments(x)
    if variance <= 0:
        return 0.0
    newer, older = np.zeros(len(factors)), np.zeros(len(factors))
    for i in range(-(len(x) % 2), len(x), 2):
        first, second = x[i] - mean if i >= 0 else 0.0, x[i + 1] - mean
        for k in range(len(factors)):
            between = first + factors[k] * newer[k] - older[k]
            newer[k] = second + factors[k] * between - newer[k]
            older[k] = between
    total = weighted = 0.0
    for k in range(len(factors)):
        power = (newer[k] ** 2 + older[k] ** 2 - factors[k] * newer[k] * older[k]) / variance
        if power > 0:
            total += power
            weighted += power * math.log(power)
    return (math.log(total) - weighted / total) / math.log(len(factors))


@kernel
def arch_p(x: Floats, garch: bool) -> float:
    """Engle's test with two lags: n R² of the squares on their own past, against chi-squared.

    With ``garch``, each square is first divided by the variance that a GARCH(1,1) expects of it.
    """
    mean, variance = moments(x)
    if variance <= 0:
        return 1.0
    squares, expected = np.empty(len(x)), 1.0
    for i in range(len(x)):
        square = (x[i] - mean) ** 2 / variance
        squares[i] = square / expected if garch else square
        expected = 1 + _GARCH_SHOCK * (square - 1) + _GARCH_MEMORY * (expected - 1)
    y, a, b = squares[2:], squares[1:-1], squares[:-2]
    (mean_y, yy), (mean_a, aa), (mean_b, bb) = moments(y), moments(a), moments(b)
    ya = yb = ab = 0.0
    for i in range(len(y)):
        ya += (y[i] - mean_y) * (a[i] - mean_a) / len(y)
        yb += (y[i] - mean_y) * (b[i] - mean_b) / len(y)
        ab += (a[i] - mean_a) * (b[i] - mean_b) / len(y)
    determinant = aa * bb - ab * ab
    if min(yy, aa, bb) < 1e-12 or determinant < 1e-9 * aa * bb:
        return 1.0
    explained = (ya * ya * bb - 2 * ya * yb * ab + yb * yb * aa) / (determinant * yy)
    return math.exp(-len(y) * explained / 2)


@kernel
def error_metrics(errors: Floats, shares: Floats, out: Floats) -> None:
    """Write ME, RMSE, MAE, MPE and MAPE. ``shares`` are the errors as shares of their values."""
    signed = squared = absolute = signed_share = absolute_share = 0.0
    n = len(errors)
    for i in range(n):
        signed += errors[i]
        squared += errors[i] ** 2
        absolute += abs(errors[i])
        signed_share += shares[i]
        absolute_share += abs(shares[i])
    out[0], out[1], out[2] = signed / n, math.sqrt(squared / n), absolute / n
    out[3], out[4] = signed_share / n, absolute_share / n


@kernel
def trimmed_mean(x: Floats) -> float:
    """The mean without the highest and the lowest tenth."""
    n, cut, total = len(x), len(x) // 10, 0.0
    for i in range(n):
        rank = 0  # counting has no branches, and at these sizes beats a sort
        for j in range(n):
            rank += (x[j] < x[i]) | ((x[j] == x[i]) & (j < i))
        total += x[i] if cut <= rank < n - cut else 0.0
    return total / (n - 2 * cut)


@kernel
def _bin(value: float, low: float, high: float) -> int:
    """One of ten equal intervals. The nudge keeps a value on an edge there in any unit."""
    return min(int((value - low) / (high - low) * _BINS + 1e-9), _BINS - 1) if high > low else 0


@kernel
def divergence(x: Floats) -> float:
    """Kullback-Leibler, of the newer half's histogram from the older's; each bin starts at 1/2."""
    low, high = extremes(x)
    half, counts, total = len(x) // 2, np.zeros(2 * _BINS), 0.0
    for i in range(2 * half):
        counts[_bin(x[i], low, high) + _BINS * (i >= half)] += 1
    for k in range(_BINS):
        older, newer = counts[k] + 0.5, counts[_BINS + k] + 0.5
        total += newer * math.log(newer / older)
    return total / (half + _BINS / 2)


@kernel
def lumpiness(x: Floats, tile: int) -> float:
    """The variance of the variances of whole tiles, counted back from the newest value."""
    variances = np.empty(len(x) // tile)
    for k in range(len(variances)):
        variances[k] = moments(x[len(x) - (k + 1) * tile : len(x) - k * tile])[1]
    return moments(variances)[1]


@kernel
def flat_spots(x: Floats) -> float:
    """The longest run within one of ten equal intervals."""
    low, high = extremes(x)
    longest, run, previous = 0, 0, -1
    for i in range(len(x)):
        current = _bin(x[i], low, high)
        run = run * (current == previous) + 1
        longest, previous = max(longest, run), current
    return float(longest)
