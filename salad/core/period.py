"""Estimate the seasons of a series from a stretch of it.

A season is a lag at which the series' :mod:`.mismatch` with itself dips. Where bursts drown that
dip, a rank test may still find the day.
"""

import math
from collections import Counter

import numpy as np

from salad.core.state import Floats

DAY = 86_400
_EVIDENCE = 5.0  # standard errors by which a dip must exceed chance
_CALENDAR_EVIDENCE = 3.0  # the same for a day or a week, which are not one lag among thousands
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
    from salad.core import mismatch as lags  # it brings Numba, which a reader of DAY does without

    x = lags.cleaned(values)
    if x is None:
        return []
    mismatch = lags.mismatch_of(x)
    depth, dips, candidates = lags.dips_in(mismatch)
    calendar = [days * DAY / step_seconds for days in (1, 7)] if step_seconds else []
    for lag in candidates.tolist():
        period = lags.refined(lag, dips, depth)
        expected = any(_is_near(period, steps) for steps in calendar)
        if lags.evidence(x, lag, depth[lag]) > (_CALENDAR_EVIDENCE if expected else _EVIDENCE):
            seasons = period, lags.longer(x, lag, dips, mismatch)
            return [_snapped(each, calendar) for each in seasons if each]
    return []


def season_within(history: Floats, period: int, step_seconds: float | None) -> int:
    """A strong week hides the day within it, but not from the differences."""
    if period >= 2 * _SHORTEST_DAY:
        day, *_ = repeating_lags(np.diff(history[-period:]), step_seconds) or [0]
        if day >= _SHORTEST_DAY and period % day == 0:
            return day
    return period


def _is_near(lag: int, steps: float) -> bool:
    return abs(lag - steps) <= _SNAP * steps


def _snapped(lag: int, calendar: list[float]) -> int:
    return next((round(steps) for steps in calendar if _is_near(lag, steps)), lag)
