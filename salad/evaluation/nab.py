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
from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Ints
from salad.evaluation.fscores import merged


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
    earned, count = _gain(alarms, windows, profile)
    return earned - count * _profile(profile).miss


def gains(placements: Ints, windows: Ints, length: int, profile: str) -> tuple[Floats, int]:
    """What each line of alarms' rows adds to the score of silence, and how many windows count.

    The windows are :func:`checked`.
    """
    skipped = probation(length)
    added = _summed(placements, windows, skipped, *_profile(profile))
    return added, int((windows[:, 1] >= skipped).sum())


def scores(placements: Ints, windows: Ints, length: int, profile: str = "standard") -> Floats:
    """One file's scaled score for each line, from the arguments of :func:`gains`."""
    added, count = gains(placements, windows, length, profile)
    return added * scaled(1.0, count, profile)


def corpus_score(
    alarms: Sequence[Bools], windows: Sequence[Ints], profile: str = "standard"
) -> float:
    """The score of several files: 0 for no alarms, 100 if perfect, NaN if there is no window."""
    files = [_gain(flags, spans, profile) for flags, spans in zip(alarms, windows, strict=True)]
    return scaled(sum(earned for earned, _ in files), sum(count for _, count in files), profile)


def best_threshold(
    files: Sequence[Floats], windows: Sequence[Ints], profile: str = "standard"
) -> tuple[float, float]:
    """The one threshold that scores best when ``score >= threshold`` alarms, and that score.

    It is picked with the labels, as on NAB's scoreboard. It is infinite if silence is best.
    """
    weights, count = _profile(profile), 0
    levels, added = [np.empty(0)], [np.empty(0)]
    for values, labelled in zip(files, windows, strict=True):
        values = np.asarray(values, float)
        # Turn each row's worth into what it adds when a falling threshold reaches it.
        spans, skipped = checked(labelled, len(values)), probation(len(values))
        adds = _worth(np.arange(len(values)), spans, weights.false_alarm)
        adds[:skipped], spans = 0.0, spans[spans[:, 1] >= skipped]
        for start, end in np.maximum(spans, skipped):
            rows = start + np.argsort(-values[start : end + 1], kind="stable")
            adds[rows] = np.diff(np.maximum.accumulate(adds[rows]), prepend=-weights.miss)
        count += len(spans)
        levels.append(values[~np.isnan(values)])
        added.append(adds[~np.isnan(values)])
    distinct, which = np.unique(np.concatenate(levels), return_inverse=True)
    totals = np.r_[0.0, np.bincount(which, np.concatenate(added), len(distinct))[::-1].cumsum()]
    best = int(totals.argmax())
    return float(distinct[-best]) if best else math.inf, scaled(totals[best], count, profile)


def scaled(gain: float, windows: int, profile: str = "standard") -> float:
    """The score of a raw ``gain`` over raising no alarm, on files with that many ``windows``."""
    return float(100 * gain / (windows * (1 + _profile(profile).miss))) if windows else math.nan


def checked(windows: Ints, length: int) -> Ints:
    """The windows in order. NAB's never overlap; a user's may, and are then joined."""
    spans = np.reshape(windows, (-1, 2))
    outside = (spans[:, 0] < 0) | (spans[:, 0] > spans[:, 1]) | (spans[:, 1] >= length)
    for start, end in spans[outside]:
        raise SaladError(f"the window {start} to {end} is not within the {length} rows")
    return merged(spans, bridge=-1)


def _profile(name: str) -> Profile:
    return PROFILES[choice("NAB profile", name, PROFILES)]


def _gain(alarms: Bools, windows: Ints, profile: str) -> tuple[float, int]:
    spans = checked(windows, len(alarms))
    added, count = gains(np.flatnonzero(alarms)[None], spans, len(alarms), profile)
    return float(added[0]), count


@exact_kernel
def _sigmoid(position: float) -> float:
    return -1.0 if position > 3 else 2 / (1 + math.exp(5 * position)) - 1


@exact_kernel
def _lone(row: int, start: int, end: int, false_alarm: float) -> float:
    """What a lone alarm earns, in or after this window. One of a single row softens nothing."""
    if row <= end:
        return _sigmoid((row - end - 1) / (end - start + 1)) / _sigmoid(-1.0)
    return false_alarm * (_sigmoid((row - end) / (end - start)) if end > start else -1.0)


@exact_kernel
def _worth(rows: Ints, windows: Ints, false_alarm: float) -> Floats:
    """What a lone alarm earns on each of these rising rows."""
    worth, begun, start, end = np.empty(len(rows)), 0, -1, -1
    for index, row in enumerate(rows):
        while begun < len(windows) and windows[begun, 0] <= row:
            start, end, begun = windows[begun, 0], windows[begun, 1], begun + 1
        worth[index] = _lone(row, start, end, false_alarm)
    return worth


@exact_kernel
def _summed(
    placements: Ints, windows: Ints, skipped: int, false_alarm: float, miss: float
) -> Floats:
    added = np.zeros(len(placements))
    for line in range(len(placements)):
        begun, start, end, found = 0, -1, -1, False
        for row in placements[line]:
            while begun < len(windows) and windows[begun, 0] <= row:
                start, end, begun, found = windows[begun, 0], windows[begun, 1], begun + 1, False
            if row >= skipped and (row > end or not found):
                added[line] += _lone(row, start, end, false_alarm) + miss * (row <= end)
                found = True
    return added
