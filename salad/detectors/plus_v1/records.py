"""Each view against its own history: how far past what it has often done is it now?"""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Bools, Floats, Stateful

BLOCK = 16  #: history is kept as the mean and the two extremes of this many readings
HIGH, LOW, MEAN = 0, 1, 2
_BLOCKS = 768
_UNSETTLED = 2  # the newest blocks are left out: an anomaly's onset must not excuse its peak
_INFANCY = 16  # so is this fraction of the stream at its start, when forecasts were still poor
_SLOW = 2.0
_LARGEST_RATIO = 1e3


class Records(Stateful):
    """A reading's *ratio* is its distance from the mean over a yardstick for that side.

    The yardstick is the mean of the lesser half of the ``rank`` largest distances in the blocks,
    so a few past anomalies do not lengthen it. After n readings it is stretched by
    ``1 + caution / √n + 2 / swings²``: a short or slow history shows little of the tail.
    """

    def __init__(self, watched: Bools, rank: int, caution: float) -> None:
        self.watched = watched  #: per reading and side
        self.rank, self.caution = rank, caution
        self.count = 0
        self.open = np.zeros((len(watched), 3))  #: the block being filled
        self.blocks = np.zeros((len(watched), 3, _BLOCKS + _UNSETTLED))
        self.usual = np.zeros((len(watched), 3))  #: two yardsticks and the mean

    def judge(self, readings: Floats, rounding: float) -> tuple[float, int]:
        """The 4-norm of the watched ratios, and the largest one's place in ``watched.flat``."""
        found = _judge(readings, self.usual, self.watched, self.open, self.count, rounding)
        self.count += 1
        if self.count % BLOCK == 0:
            closed = self.count // BLOCK
            _close(self.open, self.blocks, self.usual, closed, self.rank, self.caution)
        return found


@kernel
def _judge(
    readings: Floats, usual: Floats, watched: Bools, block: Floats, count: int, rounding: float
) -> tuple[float, int]:
    total, largest, leader = 0.0, 0.0, 0
    for view, reading in enumerate(readings):
        excess = reading - usual[view, MEAN]
        side = HIGH if excess > 0 else LOW
        if watched[view, side]:
            ratio = min(abs(excess) / max(usual[view, side], rounding), _LARGEST_RATIO)
            total += ratio**4
            if ratio > largest:
                largest, leader = ratio, 2 * view + side
        if count % BLOCK == 0:
            block[view, HIGH], block[view, LOW], block[view, MEAN] = reading, -reading, 0.0
        block[view, HIGH] = max(block[view, HIGH], reading)
        block[view, LOW] = max(block[view, LOW], -reading)
        block[view, MEAN] += reading / BLOCK
    return total**0.25, leader


@kernel
def _close(
    block: Floats, blocks: Floats, usual: Floats, closed: int, rank: int, caution: float
) -> None:
    size, settled = blocks.shape[2], closed - _UNSETTLED
    count = min(settled - settled // _INFANCY, _BLOCKS)
    top = np.empty(max(min(rank, 1 + count // 4), 1))
    for view in range(len(block)):
        for column in range(3):
            row = blocks[view, column]
            for age in range(min(closed, size) - 1, 0, -1):  # newest first
                row[np.uint64(age)] = row[np.uint64(age - 1)]
            row[0] = block[view, column]
        if settled < 1:
            continue
        history = blocks[view, :, _UNSETTLED : _UNSETTLED + count]
        means = blocks[view, MEAN, _UNSETTLED : _UNSETTLED + count]
        mean = usual[view, MEAN] = means.mean()
        stretch = 1 + caution / math.sqrt(count * BLOCK) + _SLOW / _swings(means, mean) ** 2
        usual[view, HIGH] = stretch * yardstick(history[HIGH], mean, top)
        usual[view, LOW] = stretch * yardstick(history[LOW], -mean, top)


@kernel
def yardstick(peaks: Floats, mean: float, top: Floats) -> float:
    """Of the ``len(top)`` highest peaks above the mean, how far above the lesser half are.

    >>> yardstick(np.array([9.0, 0, 3, 5, 90, 2]), 1.0, np.empty(4))
    3.0
    """
    top[:], found = 0.0, 0
    for i in range(len(peaks)):
        excess, place = peaks[i] - mean, len(top) - 1
        if excess > top[place]:
            while place and top[place - 1] < excess:
                top[place] = top[place - 1]
                place -= 1
            top[place], found = excess, min(found + 1, len(top))
    return top[found // 2 : found].mean() if found else 0.0


@kernel
def _swings(means: Floats, mean: float) -> float:
    """About how many independent values there are: few, in the first part of a slow season."""
    variance = moves = 0.0
    for i in range(len(means)):
        variance += (means[i] - mean) ** 2 / len(means)
    for i in range(len(means) - 1):
        moves += (means[i + 1] - means[i]) ** 2
    return moves / (2 * variance) if variance > (1e-12 * mean) ** 2 and moves > 0 else math.inf
