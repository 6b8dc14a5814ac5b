"""Correlations of subsequences at a constant cost per pair (MPX; Zimmerman et al., 2019).

Moving both subsequences on by one step changes their covariance by::

    df[i] * dg[j] + df[j] * dg[i]

where df is half of the value that enters less the one that leaves, and dg is the sum of the two's
distances from their means. A running sum keeps the rounding of its largest term, so after a large
spike a *fresh* subsequence gets its covariances directly, and has 0 for df and dg.

The terms of all subsequences are the rows of one table, and a column is a subsequence.

Counts and switches repeat their shapes, so many distances are equal, and a ranking metric would
reward whichever of them rounding had raised. So correlations within ``ROUNDING`` become one value.
The arithmetic is also in a fixed order, which gives the same bits on every processor.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from baselines.compiled import LEAST_SPREAD
from salad.core.jit import exact_kernel
from salad.core.state import Floats

#: Rows: the values; the mean less the first value; 1 / norm, or 0 if flat; df; dg.
VALUE, SHIFT, SCALE, DF, DG = range(5)
#: A flat subsequence cannot be normalised. As in STUMPY, two of them are at distance 0, and one is
#: at √length from any other: that is this correlation.
FLAT_MATCH = 0.5
_DROP = 1e4  # a subsequence is fresh if its norm is this many times below an earlier one
ROUNDING = 2.0**-32  #: correlations closer than this differ by rounding alone


@intrinsic
def _larger(_: Any, left: Any, right: Any) -> Any:
    """``max`` of two numbers that are not NaN. Unlike Numba's, it lets a loop vectorise."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        above = builder.fcmp_ordered(">", *args, flags=("fast",))
        return builder.select(above, *args, flags=("fast",))

    return types.float64(types.float64, types.float64), build


larger: Any = _larger


@exact_kernel
def describe(table: Floats, at: int, before: int, length: int, peak: float) -> tuple[bool, float]:
    """Fill column ``at``, whose neighbour ``before`` is ``at - 1``, ``at + 1`` or, if none, ``at``.

    ``peak`` is the largest norm since the last fresh subsequence. Returns whether this one is
    fresh, and the new peak.
    """
    values = table[VALUE, at : at + length]
    first, total, squares = values[0], 0.0, 0.0
    for k in range(length):
        total += values[k] - first
    shift = total / length
    for k in range(length):
        squares += (values[k] - first - shift) ** 2
    norm = math.sqrt(squares)
    flat = norm <= LEAST_SPREAD * abs(first) * math.sqrt(length)
    table[SHIFT, at], table[SCALE, at] = shift, 0.0 if flat else 1 / norm
    if before == at or (not flat and norm * _DROP < peak):
        table[DF, at] = table[DG, at] = 0.0
        return True, norm
    enters = values[length - 1] if before < at else first
    leaves = table[VALUE, before if before < at else before + length - 1]
    table[DF, at] = (enters - leaves) / 2
    left = (leaves - table[VALUE, before]) - table[SHIFT, before]
    table[DG, at] = (enters - first) - shift + left
    return False, max(peak, norm)


@exact_kernel
def covariance(table: Floats, i: int, j: int, length: int) -> float:
    """Of the subsequences in two columns, directly."""
    one, other = table[VALUE, i : i + length], table[VALUE, j : j + length]
    mean, other_mean = one[0] + table[SHIFT, i], other[0] + table[SHIFT, j]
    a = b = c = d = 0.0  # four sums, as each addition waits for the last in its own
    for k in range(0, length - 3, 4):
        a += (one[k] - mean) * (other[k] - other_mean)
        b += (one[k + 1] - mean) * (other[k + 1] - other_mean)
        c += (one[k + 2] - mean) * (other[k + 2] - other_mean)
        d += (one[k + 3] - mean) * (other[k + 3] - other_mean)
    for k in range(length - length % 4, length):
        a += (one[k] - mean) * (other[k] - other_mean)
    return (a + b) + (c + d)


@exact_kernel
def distance(correlation: float, length: int) -> float:
    """Between two z-normalised subsequences."""
    return math.sqrt(2 * length * (1 - correlation)) if correlation < 1 - ROUNDING else 0.0
