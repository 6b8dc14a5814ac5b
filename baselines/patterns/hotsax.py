"""HOT SAX (Keogh, Lin and Fu, 2005) on a stream: is the newest subsequence a discord?"""

from typing import Any

import numpy as np

from baselines.patterns.base import PatternDetector
from baselines.patterns.neighbours import nearest_match, running_sums
from baselines.patterns.sax import Sax
from salad.core.errors import flag
from salad.core.ring import Ring


class HotSax(PatternDetector):
    """Scores a subsequence by the distance to its nearest non-self match.

    Subsequences with the same SAX word are compared first. That makes the search quicker and leaves
    its result exact.

    Parameters not listed here are those of :class:`PatternDetector`.

    Args:
        paa_size, alphabet_size: Letters in a SAX word, and in its alphabet.
        normalise: Whether to compare z-normalised subsequences, and so ignore their size.
    """

    def __init__(
        self, paa_size: int = 4, alphabet_size: int = 5, normalise: bool = False, **shared: Any
    ) -> None:
        super().__init__(**shared)
        self.scores_have_unit = not flag("normalise", normalise)
        self.sax = Sax(self.length, paa_size, alphabet_size)
        self.words = Ring(self.window - self.length + 1)

    def _learn(self) -> None:
        self.words.push(self.sax.words(self.seen.values.last(self.length), self.seen.floor).item())

    def _score(self) -> float:
        words, table = self.words.last(), running_sums(self.seen.values.last())
        alike = np.flatnonzero(words == words[-1])
        rules = self.seen.floor, 0.0, not self.scores_have_unit
        return nearest_match(table, len(words) - 1, self.length, alike, *rules)
