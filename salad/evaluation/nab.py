"""The score of the Numenta Anomaly Benchmark (Lavin and Ahmad, 2015).

With g(y) = 2 / (1 + e^(5y)) - 1, the earliest alarm in a window earns from 1 at its first row to
nearly 0 at its last. A window with no alarm costs the miss weight. Any other alarm costs the
false-alarm weight, less if it closely follows a window. Each file's probation is not scored.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from salad.core.errors import SaladError, choice
from salad.core.state import Bools, Floats, Ints


class Profile(NamedTuple):
    """What a false alarm and a missed window cost, where a perfect detection earns 1."""

    false_alarm: float
    miss: float


PROFILES = {
    "standard": Profile(0.11, 1.0),
    "reward_low_FP_rate": Profile(0.22, 1.0),
    "reward_low_FN_rate": Profile(0.11, 2.0),
}


def probation(length: int) -> int:
    """How many leading rows are not scored.

    >>> probation(1000), probation(20_000)
    (150, 750)
    """
    return min(math.floor(0.15 * length), 750)


def raw_score(alarms: Bools, windows: Ints, profile: str = "standard") -> float:
    """One file's score before scaling.

    >>> rows = np.arange(100)
    >>> round(raw_score((rows == 20) | (rows == 50), np.array([[50, 59]])), 2)
    0.89
    """
    weights, alarms = _profile(profile), np.asarray(alarms, bool)
    worth, spans = _worth(len(alarms), windows, weights)
    stray, total = alarms.copy(), 0.0
    for start, stop in spans:
        total += worth[start:stop][alarms[start:stop]].max(initial=-weights.miss)
        stray[start:stop] = False
    return float(total + worth[stray].sum())


def corpus_score(
    alarms: Sequence[Bools], windows: Sequence[Ints], profile: str = "standard"
) -> float:
    """The score of several files: 0 for no alarms, 100 if perfect, NaN if there is no window."""
    files = list(zip(alarms, windows, strict=True))
    null = sum(raw_score(np.zeros(len(flags), bool), spans, profile) for flags, spans in files)
    raw = sum(raw_score(flags, spans, profile) for flags, spans in files)
    return scaled(raw - null, round(-null / _profile(profile).miss), profile)


def best_threshold(
    scores: Sequence[Floats], windows: Sequence[Ints], profile: str = "standard"
) -> tuple[float, float]:
    """The one threshold that scores best when ``score >= threshold`` alarms, and that score.

    It is picked with the labels, as on NAB's scoreboard. It is infinite if silence is best.
    """
    weights, count = _profile(profile), 0
    levels, gains = [np.empty(0)], [np.empty(0)]
    for values, labelled in zip(scores, windows, strict=True):
        values = np.asarray(values, float)
        # Turn each row's worth into what it adds when a falling threshold reaches it.
        gain, spans = _worth(len(values), labelled, weights)
        for start, stop in spans:
            rows = start + np.argsort(-values[start:stop], kind="stable")
            gain[rows] = np.diff(np.maximum.accumulate(gain[rows]), prepend=-weights.miss)
        count += len(spans)
        levels.append(values[~np.isnan(values)])
        gains.append(gain[~np.isnan(values)])
    distinct, which = np.unique(np.concatenate(levels), return_inverse=True)
    totals = np.r_[0.0, np.bincount(which, np.concatenate(gains), len(distinct))[::-1].cumsum()]
    best = int(totals.argmax())
    return float(distinct[-best]) if best else math.inf, scaled(totals[best], count, profile)


def scaled(gain: float, windows: int, profile: str = "standard") -> float:
    """The score of a raw ``gain`` over raising no alarm, on files with that many ``windows``."""
    return float(100 * gain / (windows * (1 + _profile(profile).miss))) if windows else math.nan


def _profile(name: str) -> Profile:
    return PROFILES[choice("NAB profile", name, PROFILES)]


def _sigmoid(position: Floats) -> Floats:
    return np.where(position > 3, -1.0, -np.tanh(2.5 * position))


def _worth(length: int, windows: Ints, weights: Profile) -> tuple[Floats, list[tuple[int, int]]]:
    """What a lone alarm earns on each row, and the scored slice of each window."""
    merged: list[list[int]] = []
    for start, end in sorted(np.reshape(windows, (-1, 2)).tolist()):
        if not 0 <= start <= end < length:
            raise SaladError(f"the window {start} to {end} is not within the {length} rows")
        if merged and start <= merged[-1][1]:  # NAB's windows never overlap; a user's may
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    worth, skipped = np.full(length, -weights.false_alarm), probation(length)
    for index, (start, end) in enumerate(merged, 1):
        following = merged[index][0] if index < len(merged) else length
        width = end - start + 1
        inside = _sigmoid(np.arange(-width, 0) / width)
        worth[start : end + 1] = inside / inside[0]
        after = np.arange(1, following - end)
        position = after / (width - 1) if width > 1 else np.full(len(after), np.inf)
        worth[end + after] = weights.false_alarm * _sigmoid(position)
    worth[:skipped] = 0.0
    return worth, [(max(start, skipped), end + 1) for start, end in merged if end >= skipped]
