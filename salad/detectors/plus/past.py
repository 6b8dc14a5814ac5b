"""The past of every view's readings, in a fixed space.

It is a row of blocks, which double in width as the stream grows. A block keeps one reading as a
sample, and its highest and lowest: those are the three planes of the table ``past``.
"""

import numpy as np

from salad.core.jit import kernel
from salad.core.simd import LANES, load, maximum, minimum, store, zeros
from salad.core.state import Ints
from salad.detectors.plus.layout import VIEWS, Singles

PLANES = SAMPLE, HIGH, LOW = range(3)
#: The places in ``counters``: the points so far, the full blocks, the points in a block and in the
#: open one, the count at which the scales are due, the count at which the season last changed, and
#: that season.
COUNTERS = COUNT, USED, WIDTH, FILLED, DUE, SEASONAL_SINCE, PERIOD = range(7)
EACH_VIEW = (0,) * len(VIEWS)  #: the width of a vector
_VIEWS = len(VIEWS)
_PADDED = (0,) * (_VIEWS + -_VIEWS % LANES)

#: Tuned: the most blocks, and the most points in one. So the past reaches back 65,536 points.
BLOCKS, _WIDEST = 256, 256
#: Tuned: how many of the oldest blocks are forgotten at a time from then on.
_FORGOTTEN = BLOCKS // 8


@kernel
def make_room(counters: Ints, past: Singles) -> None:
    """Merge the blocks in pairs or, once they are at their widest, forget the oldest."""
    merge = counters[WIDTH] < _WIDEST
    counters[USED] = BLOCKS // 2 if merge else BLOCKS - _FORGOTTEN
    counters[WIDTH] *= 2 if merge else 1
    for block in range(counters[USED]):
        later = block + _FORGOTTEN
        older, newer = (2 * block, 2 * block + 1) if merge else (later, later)
        for view in range(_VIEWS):
            past[SAMPLE, block, view] = past[SAMPLE, newer, view]
            past[HIGH, block, view] = max(past[HIGH, older, view], past[HIGH, newer, view])
            past[LOW, block, view] = min(past[LOW, older, view], past[LOW, newer, view])


@kernel
def padded(blocks: Singles) -> Singles:
    """A copy whose rows fill whole registers, for :func:`largest` and :func:`sort_columns`.

    They read what they have just written, which stalls where two registers overlap.
    """
    table = np.zeros((len(blocks), len(_PADDED)), np.float32)
    for row in range(len(blocks)):
        store(table, row, 0, load(blocks, row, 0, zeros(EACH_VIEW)))
    return table


@kernel
def largest(table: Singles, count: int, sign: float) -> Singles:
    """The ``count`` largest of each view's readings times ``sign``, the largest first."""
    top, views = np.full((count, len(_PADDED)), -np.inf, np.float32), zeros(_PADDED)
    for row in range(len(table)):
        passing = load(table, row, 0, views) * sign
        for place in range(count):
            held = load(top, place, 0, views)
            store(top, place, 0, maximum(held, passing))
            passing = minimum(held, passing)
    return top


@kernel
def sort_columns(table: Singles) -> Singles:
    """Sort each view's readings in place, all at once, by Batcher's odd-even merge."""
    count, run, views = len(table), 1, zeros(_PADDED)
    while run < count:
        gap = run
        while gap:
            for first in range(gap % run, count - gap, 2 * gap):
                for i in range(first, min(first + gap, count - gap)):
                    if i ^ (i + gap) < 2 * run:
                        a, b = load(table, i, 0, views), load(table, i + gap, 0, views)
                        store(table, i, 0, minimum(a, b))
                        store(table, i + gap, 0, maximum(a, b))
            gap //= 2
        run *= 2
    return table
