"""Estimate the seasons of a series from a stretch of it.

The mismatch at a lag is the mean of (x[t] - x[t - lag])². A season is a lag at which it dips well
below its own mean over the shorter lags, as in the YIN pitch estimator (de Cheveigné and Kawahara,
2002). A trend or a random walk only makes the mismatch grow, so neither looks like a season.
Where bursts drown that dip, a rank test may still find the day.
"""

import math
from collections import Counter

import numpy as np

from salad.core.state import Floats

DAY = 86_400
_SHORTEST = 2
_LEAST_DEPTH = 0.15  # of a dip, where 1 is an exact repeat
_EVIDENCE = 5.0  # standard errors by which a dip must exceed chance
_CALENDAR_EVIDENCE = 3.0  # the same for a day or a week, which are not one lag among thousands
_MAIN = 0.7  # a shorter season is the main one if its dip is this share of the deepest
_GAIN = 0.8  # a longer season counts too if it leaves at most this share of the error
_PARTS, _LEAST_PARTS = 24, 6  # into which a day is cut, to ask whether it keeps its hours
_HOURS_EVIDENCE = 3.5
_SHORTEST_DAY = 16  # differences of noise alternate, and would pass for a shorter season
_SNAP = 0.045  # how near to a day or a week a dip must be to be taken for it


def window_for(period: int) -> int:
    """SALAD's b for a season: two periods, or one if that is long, and at least 32 points."""
    periods = 1 if period > 100 else max(2, -(-32 // period))
    return periods * period


def estimate_period(values: Floats, step_seconds: float | None = None) -> int | None:
    """The shortest main season of evenly spaced values (NaN for gaps); None if they do not recur.

    It takes about two seasons. With ``step_seconds``, a season near a day or a week snaps to it.
    Of rows of channels, it is the season that most channels have, and the shortest in a tie.

    >>> estimate_period(np.arange(100) % 7 + 0.1 * np.arange(100))
    7
    >>> estimate_period(np.random.default_rng(0).standard_normal(500)) is None
    True
    """
    if np.ndim(values) == 2:
        each = (estimate_period(column, step_seconds) for column in np.transpose(values))
        votes = Counter(sorted(period for period in each if period))
        return votes.most_common(1)[0][0] if votes else None
    seasons = estimate_seasons(values, step_seconds)
    return seasons[0] if seasons else None


def estimate_seasons(values: Floats, step_seconds: float | None = None) -> list[int]:
    """The main season, then a longer one if that repeats clearly better: a day and a week."""
    values = np.asarray(values, float)
    found = repeating_lags(values, step_seconds)
    day = round(DAY / step_seconds) if step_seconds else 0
    if day < 2 * _LEAST_PARTS or (day in found and day % found[0] == 0):
        return found
    if day in found:
        return [day]
    weeks = bool(found) and found[0] % day == 0
    # Where most lags have few pairs, as with office hours, the mismatch dips by chance.
    doubtful = not found or weeks or found[-1] * _PARTS <= day or np.isnan(values).mean() > 0.3
    if doubtful and _keeps_hours(values, day):
        return [day, found[0]] if weeks and len(values) >= 3 * found[0] else [day]
    return found


def _keeps_hours(values: Floats, day: int) -> bool:
    """Whether the same parts of each day run high and low, however noisy the single points are.

    This is Friedman's test on the means of ranks in each part, with the days as blocks.
    """
    values = values[np.isfinite(values).argmax() :]
    days, parts = len(values) // day, min(day // 2, _PARTS)
    if days < 3:
        return False
    values = values[-days * day :]
    present = np.isfinite(values)
    ranks = np.zeros(len(values))
    ranks[present] = _ranks(values[present])
    edges = np.arange(parts) * day // parts
    total, count = (np.add.reduceat(x.reshape(days, day), edges, 1) for x in (ranks, 1 * present))
    used = np.flatnonzero((count > 0).mean(axis=0) > 0.5 * (count > 0).mean(axis=0).max())
    if len(used) < _LEAST_PARTS or (full := (count[:, used] > 0).mean(axis=1) >= 2 / 3).sum() < 3:
        return False
    total, count = total[full][:, used], count[full][:, used]
    means = np.where(count, total / count.clip(1), (total.sum(axis=1) / count.sum(axis=1))[:, None])
    # A slow drift orders every day alike, so each day first loses the slope that it shares with
    # the days around it.
    means -= np.gradient(means.mean(axis=1))[:, None] * used / parts
    order = np.array([_ranks(each) for each in means])
    spread = (order**2).sum()
    if not spread:
        return False
    agreement = (order.sum(axis=0) ** 2).sum() / spread  # 1 by chance, and at most the days
    rest = order - order.mean(axis=0)
    memory = (rest[:, 1:] * rest[:, :-1]).sum() / max((rest**2).sum(), 1e-9 * spread)
    freedom = max((len(used) - 1) * (1 - memory**2) / (1 + memory**2), 1.0)
    # Wilson and Hilferty's normal form of a chi-squared variable.
    z = (agreement ** (1 / 3) - 1 + 2 / (9 * freedom)) / math.sqrt(2 / (9 * freedom))
    return bool(z > _HOURS_EVIDENCE)


def _ranks(values: Floats) -> Floats:
    """Centred on zero; ties share their mean rank."""
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (ties.cumsum() - (ties + len(values)) / 2)[place]


def repeating_lags(values: Floats, step_seconds: float | None = None) -> list[int]:
    """The seasons that show in the mismatch alone."""
    x = _cleaned(values)
    if x is None:
        return []
    mismatch = _mismatch(x)
    so_far = mismatch.cumsum() / np.arange(len(mismatch)).clip(1)
    depth = 1 - mismatch / so_far.clip(max=2.0)  # unrelated values of unit scale differ by 2
    dips = _dips(mismatch, depth)
    calendar = [days * DAY / step_seconds for days in (1, 7)] if step_seconds else []
    for lag in dips[depth[dips] >= _MAIN * depth[dips].max(initial=0)][:4].tolist():
        period = _refined(lag, dips, depth)
        expected = any(_is_near(period, steps) for steps in calendar)
        if _evidence(x, lag, depth[lag]) > (_CALENDAR_EVIDENCE if expected else _EVIDENCE):
            return [_snapped(each, calendar) for each in (period, *_longer(x, lag, dips, mismatch))]
    return []


def season_within(history: Floats, period: int, step_seconds: float | None) -> int:
    """A strong week hides the day within it, but not from the differences."""
    if period >= 2 * _SHORTEST_DAY:
        day, *_ = repeating_lags(np.diff(history[-period:]), step_seconds) or [0]
        if day >= _SHORTEST_DAY and period % day == 0:
            return day
    return period


def _longer(x: Floats, main: int, dips: np.ndarray, mismatch: Floats) -> list[int]:
    """A lag of several seasons that predicts the same points clearly better than one does."""
    dips = dips[(dips > 1.5 * main) & (2 * dips <= len(x))]
    if not len(dips):
        return []
    lag = int(dips[mismatch[dips] <= 1.25 * mismatch[dips].min()][0])
    errors = np.abs(x[lag:] - x[:-lag]), np.abs(x[lag:] - x[lag - main : -main])
    known = np.isfinite(errors[0] + errors[1])
    far, near = (each[known].sum() for each in errors)
    return [lag] if far < _GAIN * near - 1e-3 * len(x) else []


def _cleaned(values: Floats) -> Floats | None:
    """The values with no linear trend and no lone spikes, at unit scale; None if that is flat."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < 12:
        return None
    x, rows = values[rows] / (np.abs(values[rows]).max() or 1.0), rows - rows[0]
    slope, local = _slope(x, rows, len(x) // 2), _slope(x, rows, len(x) // 8)
    if abs(local) > 0.5 * abs(slope):  # a step is no trend: less one, it would look like a sawtooth
        x -= rows * slope
    spikes = 1 + len(x) // 200
    ordered = np.sort(x)
    x = x.clip(ordered[spikes], ordered[-1 - spikes])
    if (deviation := x.std()) < 1e-12:
        return None
    spaced = np.full(rows[-1] + 1, np.nan)
    spaced[rows] = (x - x.mean()) / deviation
    return spaced


def _slope(x: Floats, rows: np.ndarray, lag: int) -> float:
    """The median slope. On a short stretch, ``np.median`` takes ten times as long as this."""
    slopes = (x[lag:] - x[:-lag]) / (rows[lag:] - rows[:-lag])
    slopes.partition(middle := len(slopes) // 2)
    return float(slopes[: len(slopes) - middle].max() + slopes[middle]) / 2


def _mismatch(x: Floats) -> Floats:
    """The mean squared difference at each lag to a little over half the length, gaps left out."""
    lags, present = int(0.6 * len(x)), np.isfinite(x)
    size = _fft_size(len(x) + lags)
    if present.all():  # then one transform does the work of three
        energy, pairs = np.append(0.0, np.cumsum(x * x)), len(x) - np.arange(lags)
        total = energy[pairs] + energy[-1] - energy[:lags] - 2 * _autocorrelation(x, size)[:lags]
        return np.asarray(total / pairs).clip(1e-9)
    x = np.where(present, x, 0.0)
    ones, values, squares = np.fft.rfft([present, x, x * x], size)
    spectra = [np.abs(ones) ** 2, 2 * (squares * ones.conj()).real - 2 * np.abs(values) ** 2]
    pairs, total = np.fft.irfft(spectra, size)[:, :lags]
    known = np.flatnonzero(pairs > 0.1 * present.sum())
    return np.interp(np.arange(lags), known, total[known] / pairs[known]).clip(1e-9)


def _autocorrelation(x: Floats, size: int) -> Floats:
    spectrum = np.fft.rfft(x, size)
    return np.fft.irfft(spectrum * spectrum.conj(), size)


def _fft_size(least: int) -> int:
    """An even length with small prime factors, which transforms quickly.

    >>> _fft_size(1025), _fft_size(1300), _fft_size(2048)
    (1280, 1536, 2048)
    """
    return min(odd << max((-(-least // odd) - 1).bit_length(), 1) for odd in (1, 3, 5))


def _dips(mismatch: Floats, depth: Floats) -> np.ndarray:
    """The lowest lag of each valley. A valley ends where the mismatch is back at its mean."""
    inside = np.zeros(len(depth) + 2, bool)
    inside[1:-1] = depth > 0
    edges = (inside[1:] != inside[:-1]).nonzero()[0].reshape(-1, 2)
    edges = edges[np.maximum.reduceat(np.append(depth, 0), edges.ravel())[::2] >= _LEAST_DEPTH]
    lags = np.array([a + mismatch[a:b].argmin() for a, b in edges.tolist()], int)
    return lags[(lags >= _SHORTEST) & (lags < 0.97 * len(depth) - 1)]


def _evidence(x: Floats, lag: int, depth: float) -> float:
    """Fisher's z of a dip. A smooth remainder, or a few bursts, count as few independent points."""
    change = x[lag:] - x[:-lag]
    known = np.isfinite(change)
    count = int(known.sum())
    if count < 8:
        return 0.0
    change = np.where(known, change - change[known].mean(), 0.0)
    memory = _autocorrelation(change, _fft_size(len(change) + lag))[:lag]
    memory = np.minimum.accumulate(memory / (memory[0] + 1e-6 * count)).clip(0)
    kurtosis = (np.square(x[np.isfinite(x)]) ** 2).mean()
    independent = count / (1 + 2 * (memory[1:] ** 2).sum()) / max(kurtosis / 3, 1)
    return math.atanh(min(depth, 0.9999)) * math.sqrt(max(independent - 3, 0))


def _refined(lag: int, dips: np.ndarray, depth: Floats) -> int:
    """Sharpen a season with the dips at its multiples, whose errors are as many times smaller."""
    period, weight = float(lag), 1.0
    for dip in dips[(dips > lag) & (depth[dips] > 0.5 * depth[lag])][:16].tolist():
        times = round(dip / period)
        if abs(dip - times * period) <= 0.1 * period:
            weight += times**2
            period += times**2 / weight * (dip / times - period)
    return round(period)


def _is_near(lag: int, steps: float) -> bool:
    return abs(lag - steps) <= _SNAP * steps


def _snapped(lag: int, calendar: list[float]) -> int:
    return next((round(steps) for steps in calendar if _is_near(lag, steps)), lag)
