"""The distance from a subsequence to its nearest non-self match: HOT SAX's inner loop."""

import math

import numpy as np

from baselines.patterns.subsequences import mean, variance
from salad.core.jit import kernel
from salad.core.state import Floats, Ints

_BLOCK = 8  # values between two checks of whether a comparison can be abandoned


@kernel
def running_sums(values: Floats) -> Floats:
    """Three rows: the values less their mean, and the sums of those and of their squares so far."""
    table, centre = np.zeros((3, len(values) + 1)), mean(values)
    total = squares = 0.0
    for i in range(len(values)):
        value = values[i] - centre
        total += value
        squares += value * value
        table[0, i], table[1, i + 1], table[2, i + 1] = value, total, squares
    return table


@kernel
def nearest_match(
    table: Floats,
    start: int,
    length: int,
    likely: Ints,
    floor: float,
    enough: float,
    normalise: bool,
) -> float:
    """The least Euclidean distance to a subsequence that does not overlap this one.

    Each subsequence loses its mean and, with ``normalise``, is divided by its deviation.

    ``table`` comes from :func:`running_sums`. The ``likely`` starts are tried first, so that most
    other comparisons are abandoned early. The search stops at a match within ``enough``. A
    subsequence with a variance up to ``floor`` counts as all zeros. With no match, the result is
    infinite.
    """
    values, starts = table[0], table.shape[1] - length
    floor = max(floor, 1e-14 * table[2, -1] / length)  # the sums resolve no smaller variance
    query = values[start : start + length].copy()
    centre, spread = mean(query), variance(query)
    for j in range(length):
        query[j] = (query[j] - centre) * _gain(spread, floor, normalise)
    least = math.inf
    for turn in range(len(likely) + starts):
        other = likely[turn] if turn < len(likely) else turn - len(likely)
        if abs(other - start) < length or not 0 <= other < starts:
            continue
        centre = (table[1, other + length] - table[1, other]) / length
        spread = (table[2, other + length] - table[2, other]) / length - centre * centre
        gain = _gain(spread, floor, normalise)
        total, done = 0.0, 0
        while done + _BLOCK <= length and total < least:
            for j in range(_BLOCK):
                # Unsigned indices spare the check for a negative one.
                value = values[np.uint64(other + done + j)]
                total += ((value - centre) * gain - query[np.uint64(done + j)]) ** 2
            done += _BLOCK
        if total < least:
            for j in range(done, length):
                total += ((values[other + j] - centre) * gain - query[j]) ** 2
            least = min(least, total)
            if least <= enough * enough:
                break
    return math.sqrt(least)


@kernel
def _gain(spread: float, floor: float, normalise: bool) -> float:
    if spread <= floor:
        return 0.0
    return 1 / math.sqrt(spread) if normalise else 1.0
