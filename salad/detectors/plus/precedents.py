"""How often each symptom has been this large before.

The past is kept as each symptom's peak in each block of rows, and precedents are counted. So an
earlier incident is one precedent, however large it was.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel, inlined_kernel, kernel
from salad.core.simd import LANES, load, lower, lowest, zeros
from salad.detectors.plus.fields import Record, record
from salad.detectors.plus.layout import WARMUP, Singles
from salad.detectors.plus.symptoms import KINDS, LEAST, MEAN_4, MEAN_16, MEMORY, SIZES

#: Tuned: blocks double in width whenever they run out. A young series has fewer, to save memory.
FIRST_WIDTH, _YOUNG_WIDTH, _WIDEST = 4, 32, 64
YOUNG_BLOCKS, BLOCKS = 64, 256
YOUNG_ROWS = YOUNG_BLOCKS * _YOUNG_WIDTH  #: Principled: the rows that the young blocks hold.
_FORGOTTEN = BLOCKS // 8  #: Tuned: the oldest blocks that make room, once they are at their widest.
_USUAL_BLOCKS = 48  #: Tuned: the span of the usual peak.
_USUAL_CLIP = 3.0  #: Tuned: a peak counts as at most this many usual ones.
_SLOW_FALL = 0.25  #: Tuned: slow symptoms peak seldom, so their usual peak falls more slowly.
_SHORTEST_HOLD = 32  #: Tuned: a recent peak fades over twice its symptom's memory, or twice this.
_LEAST_HELD = 1e-6  #: Principled: keeps a fading number from becoming denormal, which is slow.
_AT_ONCE = (0,) * LANES

_KEPT = 1 - 0.5 / np.maximum(MEMORY, _SHORTEST_HOLD)
_SUDDEN = np.arange(SIZES) % KINDS < MEAN_4
_FALL = np.where(np.arange(SIZES) % KINDS < MEAN_16, 1.0, _SLOW_FALL)
HISTORY = record(
    used=1,  # whole blocks
    width=1,
    filled=1,  # rows of the newest block
    peak=SIZES,  # in the newest block
    usual=SIZES,  # a robust mean of the blocks' peaks
    held=SIZES,  # the recent peak, fading. For a sudden symptom, that before the present run
)


@inlined_kernel
def remember(history: Record, peaks: Singles, signs: Record, in_run: bool) -> None:
    """Add this row's sizes. ``peaks`` has a row for each symptom, and a column for each block."""
    for place in range(SIZES):
        size = signs.size[place]
        peak = history.peak[place] = max(history.peak[place], size)
        if not (in_run and _SUDDEN[place]):
            faded = max(history.held[place] * _KEPT[place], _LEAST_HELD)
            history.held[place] = max(faded, peak if _SUDDEN[place] else size)
    history.filled += 1
    if history.filled >= history.width:
        _close_block(history, peaks, signs)


@exact_kernel
def _close_block(history: Record, peaks: Singles, signs: Record) -> None:
    used, rate = int(history.used), max(1 / _USUAL_BLOCKS, 2 / (signs.count / history.width + 1))
    for place in range(SIZES):
        peak, usual = history.peak[place], history.usual[place]
        peaks[place, used], history.peak[place] = peak, -math.inf
        peak = min(peak, _USUAL_CLIP * max(usual, LEAST[place]))
        history.usual[place] += rate * (1.0 if peak > usual else _FALL[place]) * (peak - usual)
        signs.per_usual[place] = 1 / max(history.usual[place], LEAST[place])
    used += 1
    if used == (YOUNG_BLOCKS if history.width < _YOUNG_WIDTH else BLOCKS):
        merge = history.width < _WIDEST
        used = used // 2 if merge else used - _FORGOTTEN
        history.width *= 2 if merge else 1
        for place in range(SIZES):
            for block in range(used):
                older = 2 * block if merge else block + _FORGOTTEN
                peaks[place, block] = max(peaks[place, older], peaks[place, older + merge])
    history.used, history.filled = used, 0


@kernel
def precedents(
    history: Record, peaks: Singles, place: int, own_rows: float, high: float, low: float
) -> tuple[int, int, float]:
    """The blocks whose peak reached ``high``, those that reached ``low``, and the highest peak.

    The blocks of the warm-up and of the latest ``own_rows`` are left out.
    """
    first = int(WARMUP // history.width)
    stop = max(
        int(history.used) - max(math.ceil((own_rows - history.filled) / history.width), 0), first
    )
    above_high = above_low = np.int32(0)
    for block in range(np.uint64(first), np.uint64(stop)):
        above_high += np.int32(peaks[place, block] >= np.float32(high))
        above_low += np.int32(peaks[place, block] >= np.float32(low))
    negated, whole = zeros(_AT_ONCE) + np.inf, stop - (stop - first) % LANES
    for block in range(first, whole, LANES):
        negated = lower(negated, 0.0 - load(peaks, place, block, negated))
    highest = -lowest(negated)
    for block in range(whole, stop):
        highest = max(highest, peaks[place, block])
    return int(above_high), int(above_low), np.float64(highest)
