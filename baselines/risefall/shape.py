"""The four key points of a curve whose baseline is removed, and Table I's eight features."""

import math
from typing import NamedTuple

import numpy as np

from baselines.risefall.tdfd import baseline, best_window, moving_average, moving_deviation
from salad.core.jit import exact_kernel
from salad.core.state import Floats

FEATURES = (
    "down_zero",
    "down",
    "before_mean",
    "in",
    "rise_before",
    "now",
    "now_before_min",
    "max_before_mean",
)
REFERENCE_PARTS = 4
_EDGE = 5.0  # a move of this many fluctuations is a rise or a fall, not noise
_NEAR = 0.1  # within this share of an edge's height is its top or its foot
_SETTLED = 4  # a rise began where this many earlier points go no lower
_FLAT = 1e-9  # of the largest value: the least fluctuation


class KeyPoints(NamedTuple):
    """Rows, in this order: the calm begins, the rise begins, its top, the foot of the fall."""

    start: int
    growing: int
    maximum: int
    falling: int


class Curve(NamedTuple):
    """Today's values less one baseline."""

    baseline: Floats
    values: Floats
    points: KeyPoints
    features: Floats
    fell: bool  #: whether there was a fall, which the curve has not yet half made up


def curves(today: Floats, references: list[Floats]) -> list[Curve]:
    """Today against its own baseline, then against each reference day's.

    A reference begins at the same time of day as ``today``, and may go on for longer.
    """
    unit = float(np.abs(today).max()) or 1.0
    today, found = today / unit, []
    width = best_window(today)
    for day in [None, *references]:
        trend = baseline(today) if day is None else baseline(day / unit, REFERENCE_PARTS)
        rest = today - trend[: len(today)]
        deviation = max(moving_deviation(rest, width), _FLAT)
        jitter = 0.0 if day is None else np.diff(moving_average(day / unit, width)).std()
        *rows, fell = key_points(rest, math.hypot(deviation, jitter) / math.sqrt(2))
        measured = features(rest, *rows) / deviation
        found.append(Curve(trend * unit, rest * unit, KeyPoints(*rows), measured, fell))
    return found


@exact_kernel
def key_points(curve: Floats, fluctuation: float) -> tuple[int, int, int, int, bool]:
    """Walk back from now: up the latest fall, over the peak, down its rise, along the calm.

    Returns the :class:`KeyPoints`, and whether the curve is still down from a fall.

    >>> key_points(np.array([0.0, 0, 0, 0, 5, 10, 10, 5, 0, 0]), 0.1)
    (0, 3, 5, 8, True)
    """
    now, edge = len(curve) - 1, _EDGE * fluctuation
    row, foot = now, curve[now]
    while row >= 0 and curve[row] <= foot + edge:
        row, foot = row - 1, min(foot, curve[row])
    if row < 0:
        top = int(curve.argmax())
        return 0, top, top, now, False

    top = row
    while row >= 0 and curve[row] >= curve[top] - max(edge, (curve[top] - foot) / 2):
        row, top = row - 1, row if curve[row] > curve[top] else top
    falling = top
    while curve[falling] > foot + min(fluctuation, _NEAR * (curve[top] - foot)):
        falling += 1
    fell = curve[now] < (curve[top] + foot) / 2

    # The rise is looked for apart from the fall, which may be far deeper than the rise was high.
    row = top
    while row >= 0 and curve[row] >= curve[top] - edge:
        row -= 1
    if row < 0:
        return 0, top, top, falling, fell
    lowest = row
    while row >= 0 and (lowest - row <= _SETTLED or _is_plateau(curve, lowest, top, foot)):
        row, lowest = row - 1, row if curve[row] < curve[lowest] - fluctuation else lowest
    margin = _NEAR * (curve[top] - curve[lowest])
    growing = top
    while curve[growing] > curve[lowest] + min(2 * fluctuation, margin):
        growing -= 1
    maximum = growing
    while curve[maximum] < curve[top] - margin:
        maximum += 1
    start = growing
    while start > 0 and curve[start - 1] <= curve[growing] + edge:
        start -= 1
    return start, growing, maximum, falling, fell


@exact_kernel
def _is_plateau(curve: Floats, lowest: int, top: int, foot: float) -> bool:
    """Whether ``lowest`` is only a dent in the peak: the curve was much lower before it."""
    half = (curve[top] + max(foot, curve[: lowest + 1].min())) / 2
    return curve[lowest] > half


@exact_kernel
def features(curve: Floats, start: int, growing: int, maximum: int, falling: int) -> Floats:
    """The differences of Table I, in the order of ``FEATURES``. A span stands for its mean."""
    before = curve[start : growing + 1]
    calm, now, foot = before.mean(), curve[-1], curve[falling]
    return np.array(
        [
            foot,
            foot - curve[growing],
            foot - calm,
            curve[growing : falling + 1].mean() - calm,
            curve[growing : maximum + 1].mean() - calm,
            now - curve[growing],
            now - before.min(),
            curve[maximum] - calm,
        ]
    )
