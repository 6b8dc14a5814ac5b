"""Symbolic aggregate approximation (Lin, Keogh, Lonardi and Chiu, 2003)."""

import math
from statistics import NormalDist

import numpy as np

from baselines.patterns.subsequences import mean, variance
from salad.core.errors import whole
from salad.core.jit import kernel
from salad.core.state import Floats, Ints, Stateful


class Sax(Stateful):
    """Turns a subsequence into a word of ``paa_size`` letters, written as one integer.

    The subsequence is z-normalised and averaged over equal parts. Each average becomes the number
    of its bin, out of ``alphabet_size`` that are equally likely under a normal distribution.

    >>> Sax(length=4, paa_size=2, alphabet_size=10).words(np.array([0.0, 0, 1, 1, 0])).tolist()
    [18, 55]
    """

    def __init__(self, length: int, paa_size: int, alphabet_size: int) -> None:
        self.length = length
        self.paa_size = whole("paa_size", paa_size, 1, min(length, 12))
        size = whole("alphabet_size", alphabet_size, 2, 20)
        # The shift puts an average that is on a cut, such as 0, above it however it was rounded.
        self.cuts = np.array([NormalDist().inv_cdf(i / size) for i in range(1, size)]) - 1e-9

    def words(self, values: Floats, floor: float = 0.0) -> Ints:
        """The word of every subsequence. One with a variance up to ``floor`` counts as flat."""
        return _words(values, self.length, self.paa_size, self.cuts, floor)


@kernel
def _words(values: Floats, length: int, parts: int, cuts: Floats, floor: float) -> Ints:
    words = np.zeros(len(values) - length + 1, np.int64)
    for start in range(len(words)):
        piece = values[start : start + length]
        centre, spread = mean(piece), variance(piece)
        gain = 1 / (math.sqrt(spread) * length) if spread > floor else 0.0
        for part in range(parts):
            # Positions count in 1 / parts of a step, so a value on a border is shared out exactly.
            low, high, total = part * length, (part + 1) * length, 0.0
            for i in range(low // parts, (high - 1) // parts + 1):
                total += (piece[i] - centre) * (min(high, (i + 1) * parts) - max(low, i * parts))
            words[start] *= len(cuts) + 1
            for cut in cuts:
                words[start] += total * gain >= cut
    return words
