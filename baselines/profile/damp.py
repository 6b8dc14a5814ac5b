"""DAMP (Lu et al., 2022), in its online form with a bounded memory and no look-ahead.

The newest subsequence is compared with those that end before it begins. The distance from the
nearest is its value in the *left* matrix profile, and it is a discord if that beats the best so
far. DAMP searches backwards in stretches that double, and may stop at the first match nearer than
the best so far, since the subsequence can then be no discord.
"""

import numpy as np

from baselines.compiled import CompiledDetector
from baselines.pipeline import FEWEST
from baselines.profile.correlation import (
    DF,
    DG,
    FLAT_MATCH,
    ROUNDING,
    SCALE,
    VALUE,
    covariance,
    describe,
    distance,
    larger,
)
from salad.core.errors import flag, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

_LENGTHS = (16, 256)  # the bounds of a default length
_FIRST_STRETCH = 8  # lengths
_TIE = 1e-6  # a distance this close to the best so far differs from it by rounding alone
_SCORE = DG + 1  # one more row of the table
_PEAK, _BEST = range(2)  # the largest norm since a fresh subsequence; the best distance so far
# How many subsequences were fresh; the times of the last flat candidate and of the best so far;
# and from there on, for each stretch, the time at which its covariances were last brought up.
_FRESH, _FLAT_AT, _BEST_AT, _SEARCHED_AT = range(4)


class Damp(CompiledDetector):
    """Alarms when the subsequence that ends at this point is the top discord within the memory.

    Args:
        period: Steps in a season. The warm-up gathers one season to compare with.
        length: Values in a subsequence. None is the period, held from 16 to 256.
        memory: Values kept, to search and to hold the best so far. None is 8,192, or four
            periods if that is more.
        prune: Whether to stop a search early. The discords' scores stay exact, and the others
            become upper bounds.
    """

    warmup_hint = "lower length or period"

    def __init__(
        self, period: int, length: int | None = None, memory: int | None = None, prune: bool = False
    ) -> None:
        usual = min(max(whole("period", period), _LENGTHS[0]), _LENGTHS[1])
        self.length = usual if length is None else whole("length", length, 3)
        if memory is None:
            memory = max(8192, 4 * period, 4 * self.length)
        memory = whole("memory", memory, 3 * self.length)
        self.stretch = _FIRST_STRETCH * self.length if flag("prune", prune) else memory
        self.warmup = min(2 * self.length + max(period, self.length), memory) + FEWEST
        #: Newest first, and each column twice, so that the memory is always one slice.
        self.table = np.zeros((_SCORE + 1, 2 * memory))
        self.sums = np.zeros(memory)  #: the newest subsequence's covariances, by lag
        self.fresh = np.zeros(memory, np.int64)  #: a ring of the times of fresh subsequences
        self.levels = np.zeros(2)
        self.marks = np.full(_SEARCHED_AT + memory.bit_length(), -memory)
        self.marks[_FRESH] = 0

    def _judge(self, values: Floats, out: Floats) -> None:
        state = self.table, self.sums, self.fresh, self.levels, self.marks
        _stream(state, self.length, self.stretch, self.warmup - FEWEST, self.count, values, out)


_State = tuple[Floats, Floats, Ints, Floats, Ints]


@exact_kernel
def _stream(
    state: _State, length: int, stretch: int, scored: int, start: int, values: Floats, out: Floats
) -> None:
    """Scores count towards the best so far from the time ``scored`` on."""
    table, sums, fresh, levels, marks = state
    memory = len(sums)
    for i in range(len(values)):
        now = start + i
        at = -now % memory
        table[VALUE, at] = table[VALUE, at + memory] = values[i]
        if now < length - 1:
            continue
        before = at + 1 if now >= length else at
        is_fresh, levels[_PEAK] = describe(table, at, before, length, levels[_PEAK])
        if is_fresh:
            fresh[marks[_FRESH] % memory] = now
            marks[_FRESH] += 1
        if now >= 2 * length - 1 and table[SCALE, at + length] == 0:
            marks[_FLAT_AT] = now - length
        if now - marks[_BEST_AT] >= memory:
            age = 1 + table[_SCORE, at + 1 : at + memory].argmax()
            levels[_BEST], marks[_BEST_AT] = table[_SCORE, at + age], now - age
        threshold = levels[_BEST] * (1 + _TIE)
        score = _search(state, length, stretch, now, threshold) if now >= scored else 0.0
        if score >= levels[_BEST]:
            levels[_BEST], marks[_BEST_AT] = score, now
        table[_SCORE, at], out[i, 0], out[i, 1] = score, score, threshold
        for row in range(len(table)):
            table[row, at + memory] = table[row, at]


@exact_kernel
def _search(state: _State, length: int, stretch: int, now: int, enough: float) -> float:
    """The least distance found by going back until one is under ``enough``."""
    table, sums, fresh, _, marks = state
    memory = len(sums)
    at, end = -now % memory, min(now + 1, memory) - length + 1  # lags stay below `end`
    meets_flat = now - marks[_FLAT_AT] < end
    is_fresh = fresh[(marks[_FRESH] - 1) % memory] == now
    for place in range(marks[_FRESH] - 1, max(marks[_FRESH] - memory, 0) - 1, -1):
        lag = now - fresh[place % memory]
        if lag >= end:
            break
        sums[lag] = covariance(table, at, at + lag, length)

    df, dg, scale = table[DF], table[DG], table[SCALE]
    own_df, own_dg, own_scale = df[at], dg[at], scale[at]
    best = FLAT_MATCH if meets_flat else -1.0
    if own_scale == 0:
        best = 1.0 if meets_flat else FLAT_MATCH
    low, mark = length, _SEARCHED_AT
    while low < end:
        high = min(low + stretch, end)
        moved_df, moved_dg, highest = own_df, own_dg, -1e300
        if is_fresh or marks[mark] != now - 1:
            moved_df = moved_dg = 0.0
            for lag in range(low, high):
                sums[lag] = covariance(table, at, at + lag, length)
        for lag in range(low, high):
            k, j = np.uint64(lag), np.uint64(at + lag)  # unsigned indices vectorise
            sums[k] = total = sums[k] + moved_df * dg[j] + moved_dg * df[j]
            highest = larger(highest, total * scale[j])
        best, marks[mark] = max(best, highest * own_scale), now
        if distance(best, length) < enough:
            break
        low, stretch, mark = high, 2 * stretch, mark + 1
    # A stream cannot sort its scores to find the ties, so they meet on a grid.
    return distance(np.rint(best / ROUNDING) * ROUNDING, length)
