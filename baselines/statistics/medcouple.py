"""The medcouple (Brys, Hubert and Struyf, 2004), a robust measure of skew from -1 to 1.

It is the median of h = (a - b) / (a + b) over all pairs of a distance a above the median and a
distance b below it. One merge of the two sorted lists counts the pairs with h up to a bound, so a
few merges close in on the median without forming the n²/4 pairs.
"""

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

_RESOLUTION = 1e-13


def medcouple(ordered: Floats) -> float:
    """The medcouple of sorted values. Of two middle pairs it takes the lower, as R's ``mc`` does.

    >>> round(medcouple(np.array([1.0, 2.0, 3.0, 7.0, 20.0])), 3)
    0.6
    """
    n = len(ordered)
    distances = ordered - (ordered[(n - 1) // 2] + ordered[n // 2]) / 2
    above, below = distances[distances > 0], -distances[distances < 0][::-1]
    # A value at the median pairs to -1 with those below and 1 with those above. Among themselves,
    # such values give one 0 each and otherwise -1 and 1 in equal numbers.
    ties = n - len(above) - len(below)
    wanted = ((len(above) + ties) * (len(below) + ties) + 1) // 2
    wanted -= len(below) * ties + ties * (ties - 1) // 2
    if wanted <= 0:
        return -1.0
    if wanted > len(above) * len(below) + ties:
        return 1.0
    at_zero = _partners(above, below, 0.0)
    negative = int(at_zero.sum())
    if wanted <= negative:
        return _select(above, below, wanted, (-1.0, np.zeros_like(at_zero)), (0.0, at_zero))
    if wanted <= negative + ties:
        return 0.0
    everything = np.full_like(at_zero, len(above))
    return _select(above, below, wanted - ties, (0.0, at_zero), (1.0, everything))


def _select(
    above: Floats, below: Floats, wanted: int, start: tuple[float, Ints], end: tuple[float, Ints]
) -> float:
    """The ``wanted``-th smallest h, which lies between two bounds given with their partners."""
    (low, first), (high, last) = start, end
    under, upto = int(first.sum()), int(last.sum())
    while upto - under > 4 * len(below):
        if high - low < _RESOLUTION:  # many pairs share one h
            return high
        # Interpolate, but overshoot towards the farther bound so that both bounds close in.
        share = (wanted - under) / (upto - under)
        bound = low + (high - low) * (share + (0.05 if share < 0.5 else -0.05))
        partners = _partners(above, below, bound)
        count = int(partners.sum())
        if count < wanted:
            low, first, under = bound, partners, count
        else:
            high, last, upto = bound, partners, count
    place = wanted - under - 1
    return float(np.partition(_between(above, below, first, last, upto - under), place)[place])


@exact_kernel
def _partners(above: Floats, below: Floats, bound: float) -> Ints:
    """For each distance below, how many of those above give an h of at most ``bound``."""
    ratio = (1 + bound) / (1 - bound)
    counts, i = np.empty(len(below), np.int64), 0
    for j in range(len(below)):
        while i < len(above) and above[i] <= ratio * below[j]:
            i += 1
        counts[j] = i
    return counts


@exact_kernel
def _between(above: Floats, below: Floats, first: Ints, last: Ints, size: int) -> Floats:
    pairs, filled = np.empty(size), 0
    for j in range(len(below)):
        for i in range(first[j], last[j]):
            pairs[filled] = (above[i] - below[j]) / (above[i] + below[j])
            filled += 1
    return pairs
